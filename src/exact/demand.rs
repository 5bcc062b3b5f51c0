//! The leaf signature of one trial slack, as counts per level.

use super::sorted::Group;
use crate::model::{Fallible, OutOfMemory, StepModel, least, most};

/// The sinks that share a depth limit.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Run {
    pub level: usize,
    pub count: usize,
}

#[derive(Default)]
pub(crate) struct Demand {
    /// By rising level. Empty levels take no room.
    pub runs: Vec<Run>,
    pub sinks: usize,
    /// The slack of a tree that meets these limits is at least this.
    pub reached: f64,
    /// If no tree meets these limits, none has more slack than this.
    pub below: f64,
}

impl Demand {
    /// The limits at which the `sinks` most critical sinks keep `slack`, which must not exceed
    /// the earliest required time.
    pub fn load(
        &mut self,
        groups: &[Group],
        sinks: usize,
        model: StepModel,
        slack: f64,
    ) -> Result<(), OutOfMemory> {
        let cap = model.splits.deepest(sinks);
        self.runs.clear();
        let (mut reached, mut below) = (f64::INFINITY, f64::NEG_INFINITY);
        let (mut first, mut done) = (0, 0);
        while done < sinks {
            let required = groups[first].required;
            let level =
                model.limit(required, slack, cap).expect("the slack is within reach at depth 0");
            let kept = model.slack(required, level);
            reached = least(kept, reached);
            let mut last = groups.len() - 1;
            if level < cap {
                last = first
                    + leading(&groups[first + 1..], |g| model.slack(g.required, level + 1) < slack);
                let next = model.slack(groups[last].required, level + 1);
                below = most(next, below);
            }
            let end = groups[last].end.min(sinks);
            self.runs.try_push(Run { level, count: end - done })?;
            (first, done) = (last + 1, end);
        }
        debug_assert!(self.runs.is_sorted_by(|a, b| a.level < b.level), "one run for each level");
        debug_assert!(below < slack && slack <= reached, "either verdict moves an end");
        (self.sinks, self.reached, self.below) = (sinks, reached, below);
        Ok(())
    }

    pub fn last_level(&self) -> usize {
        self.runs[self.runs.len() - 1].level
    }
}

/// `partition_point`, in time logarithmic in the answer.
#[inline]
pub(super) fn leading<T>(items: &[T], holds: impl Fn(&T) -> bool) -> usize {
    let (mut known, mut stride) = (0, 1);
    while known + stride <= items.len() && holds(&items[known + stride - 1]) {
        known += stride;
        stride = known;
    }
    known + items[known..items.len().min(known + stride - 1)].partition_point(holds)
}
