//! Decides whether a signature is realizable, by a depth-first search from the top node down.
//!
//! At each level the sinks that can wait no longer take their nodes, and all spare nodes are
//! split. That loses nothing, since a split leaves a node one step further down. What remains to
//! choose is how many nodes take each split, and the search tries every choice that no Kraft
//! weight and no dominating failure rules out. So running out of choices is a proof.
//!
//! With k = 4 and the limits {1, 5, 5}: the top node is spare, and only the split 1:3 serves the
//! first sink. That sink takes the node at level 1. The one at level 3 is spare, 1:3 would leave a
//! node at 6, and 2:2 leaves two at level 5, which serve the rest.
//!
//! A first, *quick* pass uses the horizons alone, and settles most signatures with no
//! backtracking. A *guided* pass then consults the linear relaxation at each real choice.

mod choice;

use super::cuts::Cuts;
use super::demand::Demand;
use super::frontier::Frontier;
use super::horizons::Horizons;
use super::memo::Memo;
use super::odometer::{Digit, Odometer};
use super::plan::Branchings;
use super::relaxation::Relaxation;
use crate::model::{Budget, Fallible, Halt, OutOfMemory, Splits, collect};

/// The quick pass gives up after this many second thoughts.
const QUICK_RETRIES: usize = 12;
/// The odometer steps of each frame in the quick pass: enough for the ways near the first guess.
const QUICK_ODOMETER_STEPS: usize = 100;
/// In the guided pass, no one frame may take more than about a hundredth of the effort.
const EFFORT_PER_ODOMETER_STEP: u64 = 10_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Verdict {
    Realizable,
    Refuted,
    /// The effort allowed did not settle it.
    Open,
}

/// A level at which the search has served sinks and split the spare nodes.
#[derive(Clone, Copy)]
struct Frame {
    level: usize,
    served: usize,
    spare: usize,
    /// The first run below this level, and the sinks in all runs from there on.
    run: usize,
    waiting: usize,
    /// Where this frame's digits start.
    digits: usize,
    /// Whether the digits cover every split worth trying, or only those in use.
    complete: bool,
    /// The odometer steps left to it. With many nodes, the choices are too many to try at once.
    steps_left: usize,
}

enum Entered {
    Done,
    Alive,
    Dead,
}

pub(super) struct Search {
    splits: Splits,
    pub horizons: Horizons,
    open: Frontier,
    frames: Vec<Frame>,
    digits: Vec<Digit>,
    ranked: Vec<(usize, f32)>,
    odometer: Odometer,
    cuts: Cuts,
    memo: Memo,
    relaxation: Relaxation,
    guided: bool,
    /// Whether the search has followed the relaxation's last solution exactly.
    follows_relaxation: bool,
    /// Whether a frame ran out of odometer steps, so that the pass can find a tree but refute nothing.
    skipped: bool,
    steps_left: usize,
    seed: u64,
}

impl Search {
    pub fn new(splits: Splits) -> Result<Self, OutOfMemory> {
        let (open, frames, digits, odometer, cuts, memo) = Default::default();
        let mut ranked = Vec::new();
        ranked.room(splits.even())?;
        let (horizons, relaxation) = (Horizons::new(splits)?, Relaxation::new(splits));
        Ok(Search {
            splits,
            horizons,
            open,
            frames,
            digits,
            ranked,
            odometer,
            cuts,
            memo,
            relaxation,
            guided: false,
            follows_relaxation: false,
            skipped: false,
            steps_left: 0,
            seed: 0,
        })
    }

    /// Whether the horizons alone refute the signature.
    pub fn refuted_at_once(&mut self, demand: &Demand, budget: &mut Budget) -> Result<bool, Halt> {
        self.start(demand);
        budget.spend(self.horizons.focus(0, &self.open, &demand.runs))?;
        Ok(self.horizons.violated(0))
    }

    fn start(&mut self, demand: &Demand) {
        self.open.reset();
        self.frames.clear();
        self.digits.clear();
        let reach = self.horizons.levels_for(4 * demand.sinks) + self.splits.k();
        self.horizons.reset(reach, demand.last_level());
    }

    /// Searches, with at most about `effort` units of work in the guided pass.
    pub fn decide(
        &mut self,
        demand: &Demand,
        effort: u64,
        budget: &mut Budget,
    ) -> Result<Verdict, Halt> {
        self.cuts.clear();
        self.relaxation.clear();
        (self.guided, self.steps_left) = (false, QUICK_ODOMETER_STEPS);
        let mut retries = 0;
        let verdict = self.pass(demand, budget, |_| {
            retries += 1;
            retries > QUICK_RETRIES
        })?;
        if verdict != Verdict::Open || effort == 0 {
            return Ok(verdict);
        }
        (self.guided, self.seed, self.steps_left) =
            (true, effort, (effort / EFFORT_PER_ODOMETER_STEP) as usize);
        let end = budget.used().saturating_add(effort);
        self.pass(demand, budget, |budget| budget.used() > end)
    }

    /// The branchings of the tree just found, by rising level.
    pub fn branchings(&self, out: &mut Vec<Branchings>) -> Result<(), OutOfMemory> {
        out.clear();
        out.room(self.digits.len())?;
        for (index, frame) in self.frames.iter().enumerate() {
            let end = self.frames.get(index + 1).map_or(self.digits.len(), |next| next.digits);
            for digit in self.digits[frame.digits..end].iter().filter(|digit| digit.count > 0) {
                out.push(Branchings {
                    level: frame.level,
                    split: digit.split as usize,
                    count: digit.count as usize,
                });
            }
        }
        Ok(())
    }

    /// Weights that refute the signature on their own: a horizon's, or else the relaxation's.
    pub fn certificate(
        &mut self,
        demand: &Demand,
        budget: &mut Budget,
    ) -> Result<Option<Vec<u64>>, Halt> {
        self.refuted_at_once(demand, budget)?;
        if let Some(horizon) = self.horizons.surplus(0).iter().position(|&surplus| surplus < 0) {
            return Ok(Some(collect(
                self.horizons.leaves()[..=horizon].iter().rev().map(|&w| w as u64),
            )?));
        }
        self.cuts.clear();
        self.relaxation.clear();
        if self.solve_relaxation(0, &demand.runs, demand, false, budget)? {
            return Ok(None);
        }
        Ok(Some(collect(self.cuts.all()[0].weights.values.iter().map(|&w| w as u64))?))
    }

    fn pass(
        &mut self,
        demand: &Demand,
        budget: &mut Budget,
        mut gives_up: impl FnMut(&Budget) -> bool,
    ) -> Result<Verdict, Halt> {
        self.start(demand);
        self.memo.clear();
        (self.follows_relaxation, self.skipped) = (false, false);
        loop {
            match self.enter(demand, budget)? {
                Entered::Done => return Ok(Verdict::Realizable),
                Entered::Alive => {}
                Entered::Dead if !self.backtrack(demand, budget)? => {
                    return Ok(if self.skipped { Verdict::Open } else { Verdict::Refuted });
                }
                Entered::Dead if gives_up(budget) => return Ok(Verdict::Open),
                Entered::Dead => {}
            }
        }
    }

    /// Goes to the next level with open nodes, serves its sinks and splits the rest.
    fn enter(&mut self, demand: &Demand, budget: &mut Budget) -> Result<Entered, Halt> {
        let (from, run, waiting) =
            self.frames.last().map_or((0, 0, demand.sinks), |f| (f.level, f.run, f.waiting));
        let runs = &demand.runs[run..];
        let Some(here) = self.open.from(from).next() else { return Ok(Entered::Dead) };
        let level = here.level;
        if self.open.serves(level, runs, waiting) {
            return Ok(Entered::Done);
        }
        let served = if runs[0].level == level { runs[0].count } else { 0 };
        if runs[0].level < level || here.count < served {
            return Ok(Entered::Dead);
        }
        budget.spend(32 + self.horizons.focus(level, &self.open, runs))?;
        if self.horizons.violated(level) {
            return Ok(Entered::Dead);
        }
        self.open.remove(level, served);
        let mut frame = Frame {
            level,
            served,
            spare: here.count - served,
            run: run + usize::from(served > 0),
            waiting: waiting - served,
            digits: self.digits.len(),
            complete: false,
            steps_left: self.steps_left,
        };
        if frame.spare > 0 && !self.choose(&mut frame, demand, budget)? {
            self.digits.truncate(frame.digits);
            self.open.add(level, served);
            return Ok(Entered::Dead);
        }
        debug_assert_eq!(self.open.at(level), 0, "each node of the level is served or split");
        debug_assert!(!self.horizons.violated(level), "a choice keeps every horizon");
        self.frames.try_push(frame)?;
        budget.hold(self.bytes())?;
        Ok(Entered::Alive)
    }

    /// Makes the top frame's splits, or with `sign` -1 takes them back.
    fn apply(&mut self, frame: Frame, sign: i64) {
        for digit in self.digits[frame.digits..].iter().filter(|digit| digit.count > 0) {
            let (split, count) = (digit.split as usize, digit.count as usize);
            self.horizons.take_waste(frame.level, split, sign * count as i64);
            let change = if sign > 0 { Frontier::split } else { Frontier::unsplit };
            change(&mut self.open, self.splits, frame.level, split, count);
        }
    }

    /// Moves to the next choice of the deepest frame that has one. False if none has.
    fn backtrack(&mut self, demand: &Demand, budget: &mut Budget) -> Result<bool, Halt> {
        self.follows_relaxation = false;
        while let Some(mut frame) = self.frames.pop() {
            budget.spend(
                32 + self.horizons.focus(frame.level, &self.open, &demand.runs[frame.run..]),
            )?;
            self.apply(frame, -1);
            if frame.spare > 0 && !frame.complete {
                self.list_splits(frame.level, demand, budget)?;
                self.complete(&mut frame)?;
            }
            if self.digits.len() - frame.digits > 1 {
                if self.turn(&mut frame, true, budget)? {
                    self.frames.push(frame);
                    return Ok(true);
                }
                self.memo.describe(self.splits, frame.level, demand.last_level(), &self.open)?;
                self.memo.insert(budget.memory() / 2)?;
            }
            self.digits.truncate(frame.digits);
            self.open.add(frame.level, frame.served);
        }
        Ok(false)
    }

    #[inline]
    fn bytes(&self) -> usize {
        let stack = size_of_val(&self.frames[..]) + size_of_val(&self.digits[..]);
        stack + self.memo.bytes() + self.cuts.bytes() + self.relaxation.bytes()
    }
}
