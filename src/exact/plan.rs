//! A tree as counts per level, and its completion by even splits.
//!
//! The search favours skewed splits, which waste least but make long paths. A plan keeps only as
//! many of them as the slack needs. From there on every spare node splits evenly, so sinks with
//! time to spare end up in shallow, balanced subtrees.

use super::demand::{Demand, Run};
use super::frontier::Frontier;
use crate::model::{Fallible, OutOfMemory, Splits};

/// `count` nodes at `level` that take `split`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Branchings {
    pub level: usize,
    pub split: usize,
    pub count: usize,
}

/// Both lists go by rising level. The leaves serve the sinks in order of required time. Nodes
/// that are in neither list stay unused, and are pruned when the tree is built.
#[derive(Default)]
pub(crate) struct Plan {
    pub branchings: Vec<Branchings>,
    pub leaves: Vec<Run>,
    open: Frontier,
}

impl Plan {
    /// Follows `found`, which must realize the demand: all of it, or with `shorten` only the
    /// shortest start that even splits can complete.
    pub fn follow(
        &mut self,
        splits: Splits,
        demand: &Demand,
        found: &[Branchings],
        shorten: bool,
    ) -> Result<(), OutOfMemory> {
        let (mut low, mut works, mut current) = (0, found.len(), false);
        while shorten && low < works {
            let middle = low.midpoint(works);
            current = self.complete(splits, demand, &found[..middle])?;
            if current { works = middle } else { low = middle + 1 }
        }
        if !current {
            assert!(self.complete(splits, demand, &found[..works])?, "the search found a tree");
        }
        Ok(())
    }

    /// Follows `start`, then splits evenly. False if a sink is left unserved.
    pub fn complete(
        &mut self,
        splits: Splits,
        demand: &Demand,
        mut start: &[Branchings],
    ) -> Result<bool, OutOfMemory> {
        self.branchings.clear();
        self.leaves.clear();
        self.open.reset();
        let (mut level, mut waiting) = (0, demand.sinks);
        // The first run with sinks still waiting, and how many of them have been served.
        let (mut run, mut taken) = (0, 0);
        while waiting > 0 {
            let Some(here) = self.open.from(level).next() else { return Ok(false) };
            level = here.level;
            if demand.runs[run].level < level {
                return Ok(false);
            }
            while let Some((&first, rest)) =
                start.split_first().filter(|(first, _)| first.level == level)
            {
                self.branch(splits, first)?;
                start = rest;
            }
            let nodes = self.open.at(level);
            let mut leaves = nodes.min(waiting);
            if start.is_empty() && self.open.total() < waiting {
                // A sink can wait if either child of an even split is early enough for it.
                let later = level + splits.other(splits.even());
                let urgent = demand.runs[run..].iter().take_while(|run| run.level < later);
                let urgent = urgent.map(|run| run.count).sum::<usize>().saturating_sub(taken);
                let count = nodes.saturating_sub(urgent).min(waiting - self.open.total());
                if count > 0 {
                    self.branch(splits, Branchings { level, split: splits.even(), count })?;
                }
                leaves = nodes - count;
            }
            if leaves > 0 {
                self.open.remove(level, self.open.at(level));
                self.leaves.try_push(Run { level, count: leaves })?;
                waiting -= leaves;
                taken += leaves;
                while waiting > 0 && taken >= demand.runs[run].count {
                    taken -= demand.runs[run].count;
                    run += 1;
                }
            }
        }
        Ok(true)
    }

    #[inline]
    fn branch(&mut self, splits: Splits, branchings: Branchings) -> Result<(), OutOfMemory> {
        self.open.split(splits, branchings.level, branchings.split, branchings.count);
        self.branchings.try_push(branchings)
    }
}
