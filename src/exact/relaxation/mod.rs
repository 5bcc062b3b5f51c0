//! The linear relaxation of the level program, over a window of levels.
//!
//! It asks how many spare nodes can reach the window's last level while all sinks are served. Its
//! duals are Kraft weights. Between two states of the search only the right-hand side changes, so
//! the dual simplex method goes on from the last basis, and it starts from the horizon weights.
//!
//! Take k = 4, levels 0 to 4, and one sink at level 1. The top node must take the split 1:3, which
//! serves that sink. The node left at level 3 then splits 1:3 too, so one spare node reaches
//! level 4. A second sink at level 1 would need a negative count, and the duals then refute it.
//!
//! This is floating point, so it only gives advice: counts to try, or weights to be checked.

use super::basis::{Basis, Column};
use super::demand::Run;
use super::frontier::Frontier;
use crate::model::{Budget, Fallible, Halt, OutOfMemory, Splits};

/// Counts within this of a whole number are taken as whole.
pub(super) const TOLERANCE: f64 = 1e-6;
/// Relative size of the costs that break ties, without which the method would stall.
const JITTER: f64 = 1e-10;
const SMALLEST_PIVOT: f64 = 1e-9;

pub(super) enum Advice {
    /// [`Relaxation::count`] has a fractional solution.
    Feasible,
    /// [`Relaxation::weights`] seem to refute the state.
    Refuted,
    /// Rounding got in the way.
    None,
}

pub(super) struct Relaxation {
    splits: Splits,
    basis: Basis,
    /// The level of row 0.
    pub top: usize,
    rows: usize,
    /// Per row: the most leaves that one of its nodes can have in the window.
    scale: Vec<f64>,
    jitter: Vec<f64>,
    supply: Vec<f64>,
    counts: Vec<f64>,
    extra_counts: Vec<f64>,
    weights: Vec<f64>,
    ray: Vec<f64>,
}

impl Relaxation {
    pub fn new(splits: Splits) -> Self {
        let (scale, jitter, supply, counts, extra_counts, weights, ray) = Default::default();
        let basis = Basis::new(splits);
        Relaxation {
            splits,
            basis,
            top: 0,
            rows: 0,
            scale,
            jitter,
            supply,
            counts,
            extra_counts,
            weights,
            ray,
        }
    }

    pub fn clear(&mut self) {
        self.rows = 0;
    }

    /// Makes sure that the window starts at or above `level`, and reaches well below it.
    /// `leaves` is `N(r)` for as many levels as a window may have.
    pub fn cover(
        &mut self,
        level: usize,
        last_level: usize,
        leaves: &[i64],
        seed: u64,
    ) -> Result<(), OutOfMemory> {
        let reaches = self.top + self.rows > last_level || level <= self.top + self.rows / 4;
        if self.rows > 0 && level >= self.top && reaches {
            return Ok(());
        }
        self.top = level.saturating_sub(leaves.len() / 8);
        self.rows = leaves.len().min(last_level + 1 - self.top);
        self.scale.assign(leaves[..self.rows].iter().rev().map(|&leaves| leaves as f64))?;
        for vector in [&mut self.supply, &mut self.counts, &mut self.weights, &mut self.ray] {
            vector.refill(self.rows + self.splits.k(), 0.0)?;
        }
        let (mut state, width, scale) = (seed, self.splits.even(), &self.scale);
        self.jitter.assign((0..self.rows * width).map(|index| {
            state = state.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
            JITTER * scale[index / width] * (1.0 + (state >> 40) as f64 / (1 << 24) as f64)
        }))?;
        self.restart()
    }

    /// The basis of the last row's horizon: each row takes its most valuable split.
    fn restart(&mut self) -> Result<(), OutOfMemory> {
        self.basis.extras.clear();
        self.basis.keys.refill(self.rows - 1, 0)?;
        self.weights.fill(0.0);
        self.weights[self.rows - 1] = 1.0;
        for row in (0..self.rows - 1).rev() {
            for split in self.splits.all() {
                let (a, b) = self.basis.children(Column { row, split });
                let value = self.weights[a]
                    + self.weights[b]
                    + self.jitter[row * self.splits.even() + split - 1];
                if value > self.weights[row] {
                    (self.weights[row], self.basis.keys[row]) = (value, split as u8);
                }
            }
        }
        Ok(())
    }

    /// Solves for the open nodes from `level` on and the `waiting` sinks.
    pub fn solve(
        &mut self,
        level: usize,
        open: &Frontier,
        waiting: &[Run],
        budget: &mut Budget,
    ) -> Result<Advice, Halt> {
        let (top, end) = (self.top, self.top + self.rows);
        debug_assert!((top..end).contains(&level), "`cover` has moved the window to the level");
        self.supply.fill(0.0);
        for run in open.from(level).take_while(|run| run.level < end) {
            self.supply[run.level - top] += run.count as f64;
        }
        for run in waiting.iter().take_while(|run| run.level < end) {
            self.supply[run.level - top] -= run.count as f64;
        }
        for _ in 0..20 * self.rows {
            budget.hold(self.bytes())?;
            let Some(work) = self.basis.factor(&self.scale)? else { break };
            budget.spend(work + 20 * self.rows)?;
            self.basis.counts(
                &self.scale,
                &self.supply,
                &mut self.counts,
                &mut self.extra_counts,
            )?;
            if self.counts[self.rows - 1] < -TOLERANCE {
                self.basis.weights(&self.scale, 1.0, |_| 0.0, &mut self.weights);
                return Ok(Advice::Refuted);
            }
            let (jitter, width) = (&self.jitter, self.splits.even());
            self.basis.weights(
                &self.scale,
                1.0,
                |c| jitter[c.row * width + c.split - 1],
                &mut self.weights,
            );
            let Some(leaving) = self.leaving() else { return Ok(Advice::Feasible) };
            self.basis.weights(&self.scale, 0.0, |c| f64::from(c == leaving), &mut self.ray);
            budget.spend(self.rows * width)?;
            let Some(entering) = self.entering() else {
                self.weights.copy_from_slice(&self.ray);
                return Ok(Advice::Refuted);
            };
            self.basis.exchange(leaving, entering)?;
        }
        self.restart()?;
        Ok(Advice::None)
    }

    /// The negative count that weighs most.
    fn leaving(&self) -> Option<Column> {
        let keys =
            (0..self.rows - 1).filter_map(|row| Some((self.basis.key(row)?, self.counts[row])));
        let extras = self.basis.extras.iter().copied().zip(self.extra_counts.iter().copied());
        let negative = keys.chain(extras).filter(|&(_, count)| count < -TOLERANCE);
        let weighed = negative.map(|(column, count)| (column, count * self.scale[column.row]));
        weighed.min_by(|a, b| a.1.total_cmp(&b.1)).map(|(column, _)| column)
    }

    /// The ratio test: the first split to become tight as the weights move along the ray.
    fn entering(&self) -> Option<Column> {
        let (k, width) = (self.splits.k(), self.splits.even());
        let size = self
            .ray
            .iter()
            .zip(&self.scale)
            .fold(0.0, |most: f64, (ray, scale)| most.max(ray.abs() / scale));
        let moving = self.ray[..self.rows - 1].iter().rposition(|&ray| ray != 0.0)?;
        let (mut best, mut ratio) = (None, f64::INFINITY);
        for row in 0..=moving {
            let (ray, weights) = (&self.ray[row..row + k], &self.weights[row..row + k]);
            let (jitter, least) =
                (&self.jitter[row * width..][..width], SMALLEST_PIVOT * size * self.scale[row]);
            for split in 1..=width {
                let loss = ray[split] + ray[k - split] - ray[0];
                let waste = weights[0] - weights[split] - weights[k - split] - jitter[split - 1];
                if (loss > least) & (waste < ratio * loss) {
                    (best, ratio) = (Some(Column { row, split }), waste / loss);
                }
            }
        }
        best
    }

    /// Whether nodes at `level` are split in the window. Those in its last row are not.
    pub fn has_counts_at(&self, level: usize) -> bool {
        level >= self.top && level + 1 < self.top + self.rows
    }

    /// How many nodes at `level` take `split` in the last solution.
    pub fn count(&self, level: usize, split: usize) -> f64 {
        debug_assert!(self.has_counts_at(level), "the level is in the window");
        let column = Column { row: level - self.top, split };
        if self.basis.key(column.row) == Some(column) {
            return self.counts[column.row];
        }
        self.basis
            .extras
            .iter()
            .position(|&extra| extra == column)
            .map_or(0.0, |extra| self.extra_counts[extra])
    }

    /// The last duals, for the levels from `level` on.
    pub fn weights(&self, level: usize) -> &[f64] {
        &self.weights[level - self.top..self.rows]
    }

    pub fn bytes(&self) -> usize {
        if self.rows == 0 {
            0
        } else {
            self.basis.bytes() + self.rows * (self.splits.even() + 5) * size_of::<f64>()
        }
    }
}

#[cfg(test)]
mod tests;
