//! Kraft weights learned from the linear relaxation.
//!
//! The relaxation only suggests weights. [`Weights::repair`] rounds them to integers and raises
//! each until `w[t] >= w[t + i] + w[t + k - i]` holds for every split. Whatever was suggested,
//! the result is valid, and every state that it refutes is refuted in exact arithmetic.

use super::demand::Run;
use super::frontier::Frontier;
use crate::model::{Fallible, OutOfMemory, Splits};

/// Each cut is checked at every choice, so only the most recently useful are kept.
const MOST_CUTS: usize = 48;
/// The heaviest suggested weight becomes this. Repair may raise weights up to `HEAVIEST`.
const SCALE: f64 = (1u64 << 46) as f64;
const HEAVIEST: i64 = 1 << 60;

/// Valid weights for the levels from `top` on. Past the end of `values` they are 0.
#[derive(Default)]
pub(crate) struct Weights {
    pub top: usize,
    pub values: Vec<i64>,
}

impl Weights {
    /// Makes valid weights from those suggested for the levels from `first` on, and continues
    /// them towards the top node for as long as they fit.
    pub fn repair(
        &mut self,
        splits: Splits,
        first: usize,
        suggested: &[f64],
    ) -> Result<(), OutOfMemory> {
        let scale = SCALE / suggested.iter().fold(f64::MIN_POSITIVE, |most, &w| most.max(w));
        let mut level = first + suggested.len();
        // Built deepest first, after zeros that stand for the levels beyond.
        let values = &mut self.values;
        values.refill(splits.k(), 0)?;
        while level > 0 {
            let deeper = &values[values.len() - splits.longest()..];
            let pairs = deeper.iter().zip(deeper.iter().rev()).take(splits.even());
            let wanted =
                (level - 1).checked_sub(first).map_or(0, |row| (suggested[row] * scale) as i64);
            let weight = pairs.fold(wanted, |weight, (a, b)| weight.max(a + b));
            if weight > HEAVIEST || (weight == 0 && level <= first) {
                break;
            }
            values.try_push(weight)?;
            level -= 1;
        }
        values.reverse();
        values.truncate(values.iter().take_while(|&&weight| weight > 0).count());
        self.top = level;
        debug_assert!(
            (level..level + self.values.len())
                .all(|level| splits.all().all(|split| self.waste(splits, level, split) >= 0)),
            "no split adds weight"
        );
        Ok(())
    }

    /// The weight of a level from `top` on.
    #[inline]
    pub fn at(&self, level: usize) -> i64 {
        self.values.get(level - self.top).copied().unwrap_or(0)
    }

    #[inline]
    pub fn waste(&self, splits: Splits, level: usize, split: usize) -> i64 {
        self.at(level) - self.at(level + split) - self.at(level + splits.other(split))
    }
}

#[derive(Default)]
pub(crate) struct Cut {
    pub weights: Weights,
    /// Entry `j` is the weight of the sinks below level `top + j`.
    sink_weight: Vec<i128>,
}

impl Cut {
    /// The weight of the open nodes less that of the sinks below `level`. `None` outside the
    /// levels that the cut covers.
    #[inline]
    pub fn surplus(&self, level: usize, open: &Frontier) -> Option<i128> {
        let sink_weight = self.sink_weight.get(level.checked_sub(self.weights.top)?)?;
        let weigh = |run: Run| i128::from(self.weights.at(run.level)) * run.count as i128;
        Some(open.from(level).map(weigh).sum::<i128>() - sink_weight)
    }
}

/// The most recently useful cuts, newest first.
#[derive(Default)]
pub(crate) struct Cuts {
    cuts: Vec<Cut>,
    live: usize,
}

impl Cuts {
    pub fn clear(&mut self) {
        self.live = 0;
    }

    pub fn all(&self) -> &[Cut] {
        &self.cuts[..self.live]
    }

    /// Moves a cut to the front, so that it is the last to be replaced.
    pub fn promote(&mut self, index: usize) {
        self.cuts[..=index].rotate_right(1);
    }

    pub fn learn(
        &mut self,
        splits: Splits,
        first: usize,
        suggested: &[f64],
        runs: &[Run],
    ) -> Result<&Cut, OutOfMemory> {
        if self.live == self.cuts.len() && self.live < MOST_CUTS {
            self.cuts.try_push(Cut::default())?;
        }
        self.live = self.cuts.len().min(self.live + 1);
        self.promote(self.live - 1);
        let Cut { weights, sink_weight } = &mut self.cuts[0];
        sink_weight.clear();
        weights.repair(splits, first, suggested)?;
        sink_weight.refill(weights.values.len(), 0)?;
        let covered = &runs[runs.partition_point(|run| run.level <= weights.top)..];
        for run in covered.iter().take_while(|run| run.level < weights.top + weights.values.len()) {
            sink_weight[run.level - 1 - weights.top] =
                i128::from(weights.at(run.level)) * run.count as i128;
        }
        for row in (1..sink_weight.len()).rev() {
            sink_weight[row - 1] += sink_weight[row];
        }
        Ok(&self.cuts[0])
    }

    pub fn bytes(&self) -> usize {
        self.all()
            .iter()
            .map(|cut| cut.sink_weight.len() * (size_of::<i128>() + size_of::<i64>()))
            .sum()
    }
}
