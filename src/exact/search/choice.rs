//! How one level's spare nodes are shared among the splits: the first guess, then every other way.

use super::{Frame, Search};
use crate::exact::demand::{Demand, Run};
use crate::exact::odometer::Digit;
use crate::exact::relaxation::{Advice, TOLERANCE};
use crate::model::{Budget, Fallible, Halt, OutOfMemory};

impl Search {
    /// Makes a frame's first choice. False if it has none.
    pub(super) fn choose(
        &mut self,
        frame: &mut Frame,
        demand: &Demand,
        budget: &mut Budget,
    ) -> Result<bool, Halt> {
        if !self.memo.is_empty() {
            self.memo.describe(self.splits, frame.level, demand.last_level(), &self.open)?;
            let (refuted, work) = self.memo.refutes();
            budget.spend(work)?;
            if refuted {
                return Ok(false);
            }
        }
        self.list_splits(frame.level, demand, budget)?;
        if self.ranked.is_empty() {
            return Ok(false);
        }
        // Past its window, the relaxation's solution says nothing, and it is solved anew.
        self.follows_relaxation &= self.relaxation.has_counts_at(frame.level);
        if self.guided && self.ranked.len() > 1 {
            if !self.follows_relaxation
                && !self.solve_relaxation(
                    frame.level,
                    &demand.runs[frame.run..],
                    demand,
                    frame.spare > 1,
                    budget,
                )?
            {
                return Ok(false);
            }
        } else {
            self.follows_relaxation = false;
            if self.split_greedily(*frame, budget)? {
                return Ok(true);
            }
            self.apply(*frame, -1);
            self.list_splits(frame.level, demand, budget)?;
        }
        self.complete(frame)?;
        self.turn(frame, false, budget)
    }

    /// Lists the splits that a node at `level` could take.
    pub(super) fn list_splits(
        &mut self,
        level: usize,
        demand: &Demand,
        budget: &mut Budget,
    ) -> Result<(), Halt> {
        self.ranked.clear();
        for split in self.splits.all() {
            // A child below every limit is of no use, so its sibling may as well be the earliest.
            let useful = split == 1 || level + self.splits.other(split) <= demand.last_level();
            if useful && self.horizons.has_room_for(level, split, 1) {
                self.ranked.push((split, 0.0));
            }
        }
        budget.spend(self.horizons.surplus(level).len() * self.splits.even() / 2)
    }

    /// Splits the spare nodes greedily, in batches that use at most half of any surplus.
    fn split_greedily(&mut self, frame: Frame, budget: &mut Budget) -> Result<bool, Halt> {
        let (level, mut left) = (frame.level, frame.spare);
        while left > 0 {
            let (mut best, mut count) = (0, left);
            if self.ranked.len() > 1 {
                budget.spend(self.horizons.surplus(level).len() * (2 + self.ranked.len() / 2))?;
                self.horizons.rank(level, &mut self.ranked);
                for index in 1..self.ranked.len() {
                    best = if self.ranked[index].1 <= self.ranked[best].1 { index } else { best };
                }
                count = ((0.5 / self.ranked[best].1) as usize).clamp(1, left);
            }
            let Some(&(split, _)) = self.ranked.get(best) else { return Ok(false) };
            let listed_as_fit = count == 1 && left == frame.spare;
            if !listed_as_fit && !self.horizons.has_room_for(level, split, count) {
                self.ranked.remove(best);
                continue;
            }
            match self.digits[frame.digits..].iter_mut().find(|digit| digit.split as usize == split)
            {
                Some(digit) => digit.count += count as u32,
                None => self.digits.try_push(Digit {
                    split: split as u32,
                    count: count as u32,
                    centre: 0,
                })?,
            }
            self.horizons.take_waste(level, split, count as i64);
            self.open.split(self.splits, level, split, count);
            left -= count;
        }
        Ok(true)
    }

    /// Solves the relaxation. False if its duals refute the state. They are then kept as a cut, and
    /// with `always_cut` in any case, since they rule out most ways to share many nodes.
    pub(super) fn solve_relaxation(
        &mut self,
        level: usize,
        waiting: &[Run],
        demand: &Demand,
        always_cut: bool,
        budget: &mut Budget,
    ) -> Result<bool, Halt> {
        let rows = self.horizons.levels_for(256 * demand.sinks);
        self.relaxation.cover(
            level,
            demand.last_level(),
            &self.horizons.leaves()[..rows],
            self.seed,
        )?;
        let advice = self.relaxation.solve(level, &self.open, waiting, budget)?;
        let feasible = matches!(advice, Advice::Feasible);
        self.follows_relaxation = feasible && self.relaxation.has_counts_at(level);
        if matches!(advice, Advice::None) || (feasible && !always_cut) {
            return Ok(true);
        }
        budget.spend(rows * self.splits.even())?;
        let cut =
            self.cuts.learn(self.splits, level, self.relaxation.weights(level), &demand.runs)?;
        Ok(cut.surplus(level, &self.open).is_none_or(|surplus| surplus >= 0))
    }

    /// Gives the frame a digit for each listed split, the most promising last. The centres are
    /// the relaxation's counts if it has any, or else the counts in use.
    pub(super) fn complete(&mut self, frame: &mut Frame) -> Result<(), OutOfMemory> {
        self.horizons.rank(frame.level, &mut self.ranked);
        let in_use = &self.digits[frame.digits..];
        let wanted = |split: usize| match self.follows_relaxation {
            true => self.relaxation.count(frame.level, split).max(0.0),
            false => in_use
                .iter()
                .find(|digit| digit.split as usize == split)
                .map_or(0.0, |digit| digit.count.into()),
        };
        let mut counts = [0.0; crate::MAX_K as usize / 2 + 1];
        self.ranked.iter().for_each(|&(split, _)| counts[split] = wanted(split));
        self.ranked.sort_unstable_by(|a, b| {
            counts[a.0].total_cmp(&counts[b.0]).then(b.1.total_cmp(&a.1)).then(a.0.cmp(&b.0))
        });
        self.digits.truncate(frame.digits);
        frame.complete = true;
        self.digits.try_extend(self.ranked.iter().map(|&(split, _)| {
            let centre = (counts[split] + 0.5 - TOLERANCE) as u32;
            Digit { split: split as u32, count: centre, centre }
        }))
    }

    /// Applies the frame's first or next distribution. False when there is none.
    pub(super) fn turn(
        &mut self,
        frame: &mut Frame,
        resume: bool,
        budget: &mut Budget,
    ) -> Result<bool, Halt> {
        let Frame { level, spare, .. } = *frame;
        let digits = &mut self.digits[frame.digits..];
        let splits = || digits.iter().map(|digit| digit.split as usize);
        self.odometer.clear();
        for (index, cut) in self.cuts.all().iter().enumerate() {
            let Some(surplus) = cut.surplus(level, &self.open) else { continue };
            if surplus < 0 {
                self.cuts.promote(index);
                return Ok(false);
            }
            self.odometer.add_row(
                surplus,
                spare,
                splits().map(|split| cut.weights.waste(self.splits, level, split)),
            )?;
        }
        // The listed splits each fit the horizons once.
        let horizons = if spare > 1 { self.horizons.surplus(level) } else { &[] };
        for (ahead, &surplus) in horizons.iter().enumerate() {
            self.odometer.add_row(
                surplus.into(),
                spare,
                splits().map(|split| self.horizons.waste(split)[ahead]),
            )?;
        }
        budget.spend((horizons.len() + 2 * self.cuts.all().len()) * (8 + 2 * digits.len()))?;
        self.odometer.steps_left = frame.steps_left;
        let found = self.odometer.turn(digits, spare, resume, budget)?;
        frame.steps_left = self.odometer.steps_left;
        if !found {
            self.skipped |= frame.steps_left == 0;
            return Ok(false);
        }
        let follows = |digit: &Digit| {
            (self.relaxation.count(level, digit.split as usize) - f64::from(digit.count)).abs()
                < TOLERANCE
        };
        self.follows_relaxation = self.follows_relaxation && digits.iter().all(follows);
        self.apply(*frame, 1);
        Ok(true)
    }
}
