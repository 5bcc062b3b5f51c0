//! The open nodes of a tree that grows from the top, as counts per level.
//!
//! No edge is longer than `k - 1`, so they lie within `k` levels and fit a small ring.

use super::demand::Run;
use crate::model::{MAX_K, Splits};

pub(super) const RING: usize = MAX_K as usize;

pub(crate) struct Frontier {
    counts: [u32; RING],
    /// Bit `level % RING` is set where the count is not zero.
    occupied: u128,
    total: usize,
}

impl Default for Frontier {
    fn default() -> Self {
        Frontier { counts: [0; RING], occupied: 0, total: 0 }
    }
}

impl Frontier {
    /// Leaves only the top node open.
    #[inline]
    pub fn reset(&mut self) {
        while self.occupied != 0 {
            self.counts[self.occupied.trailing_zeros() as usize % RING] = 0;
            self.occupied &= self.occupied - 1;
        }
        self.total = 0;
        self.add(0, 1);
    }

    #[inline]
    pub fn total(&self) -> usize {
        self.total
    }

    #[inline]
    pub fn at(&self, level: usize) -> usize {
        self.counts[level % RING] as usize
    }

    #[inline]
    pub fn add(&mut self, level: usize, count: usize) {
        self.counts[level % RING] += count as u32;
        self.occupied |= u128::from(count > 0) << (level % RING);
        self.total += count;
    }

    #[inline]
    pub fn remove(&mut self, level: usize, count: usize) {
        debug_assert!(count <= self.at(level), "only open nodes are removed");
        self.counts[level % RING] -= count as u32;
        self.occupied &= !(u128::from(self.at(level) == 0) << (level % RING));
        self.total -= count;
    }

    /// Turns `count` nodes at `level` into branchings.
    #[inline]
    pub fn split(&mut self, splits: Splits, level: usize, split: usize, count: usize) {
        debug_assert!(splits.all().contains(&split), "a split is named by its shorter edge");
        self.remove(level, count);
        self.add(level + split, count);
        self.add(level + splits.other(split), count);
    }

    #[inline]
    pub fn unsplit(&mut self, splits: Splits, level: usize, split: usize, count: usize) {
        self.remove(level + split, count);
        self.remove(level + splits.other(split), count);
        self.add(level, count);
    }

    /// The open nodes by rising level. None may lie above `from`.
    #[inline]
    pub fn from(&self, from: usize) -> impl Iterator<Item = Run> + '_ {
        let mut left = self.occupied.rotate_right((from % RING) as u32);
        std::iter::from_fn(move || {
            (left != 0).then(|| {
                let level = from + left.trailing_zeros() as usize;
                left &= left - 1;
                Run { level, count: self.at(level) }
            })
        })
    }

    /// Whether the open nodes can serve `waiting` sinks in `runs` with no further branching.
    #[inline]
    pub fn serves(&self, from: usize, runs: &[Run], waiting: usize) -> bool {
        if self.total < waiting {
            return false;
        }
        let (mut runs, mut usable) = (runs.iter().peekable(), 0);
        for open in self.from(from) {
            while let Some(run) = runs.next_if(|run| run.level < open.level) {
                if usable < run.count {
                    return false;
                }
                usable -= run.count;
            }
            usable += open.count;
        }
        true
    }
}
