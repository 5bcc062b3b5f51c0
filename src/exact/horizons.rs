//! Horizon inequalities: the Kraft weights that need no solver.
//!
//! `N(r)` is the most leaves within `r` steps of a node. For any horizon `T`, the weights
//! `w[t] = N(T - t)` never grow when a node is split, so the open nodes must outweigh the waiting
//! sinks. The difference is the horizon's *surplus*, and what a split takes from it is *waste*.
//!
//! With k = 4, N(0), N(1), ... are 1, 1, 2, 2, 4, 4. At the horizon T = 4 the top node weighs
//! N(4) = 4, and sinks with the limits {2, 4, 4} weigh N(2) + 2 N(0) = 4: the surplus is 0. The
//! split 1:3 leaves N(3) + N(1) = 3, a waste of 1, so it is ruled out. 2:2 wastes nothing.
//!
//! All of this is integer arithmetic. Only [`Horizons::rank`] uses floating point, to order moves.

use std::ops::Range;

use super::demand::Run;
use super::frontier::Frontier;
use crate::model::{Fallible, OutOfMemory, Splits, collect, filled};

/// Counts of nodes stay below 2^33, so sums of counts times weights stay within 63 bits.
const MOST_LEAVES: i64 = 1 << 29;
/// How far the search may descend before the stored surpluses are moved to the buffer's start.
const SLIDE: usize = 1024;

pub(crate) struct Horizons {
    splits: Splits,
    /// `N(r)`.
    leaves: Vec<i64>,
    /// One row per split: `N(r) - N(r - i) - N(r - k + i)`.
    waste: Vec<i64>,
    rough_waste: Vec<f32>,
    /// The surpluses of the horizons `start..end`. Index 0 is horizon `base`.
    surplus: Vec<i64>,
    prices: Vec<f32>,
    base: usize,
    start: usize,
    end: usize,
    /// How many horizons are watched at once, and where they stop.
    reach: usize,
    stop: usize,
}

impl Horizons {
    pub fn new(splits: Splits) -> Result<Self, OutOfMemory> {
        let below = |leaves: &[i64], r: usize, split: usize| -> i64 {
            let edges = [split, splits.other(split)];
            edges.iter().filter_map(|&edge| r.checked_sub(edge)).map(|r| leaves[r]).sum()
        };
        let mut leaves = Vec::new();
        loop {
            let most =
                splits.all().map(|split| below(&leaves, leaves.len(), split)).fold(1, i64::max);
            if most > MOST_LEAVES {
                break;
            }
            leaves.try_push(most)?;
        }
        let mut waste = Vec::new();
        for split in splits.all() {
            waste.try_extend((0..leaves.len()).map(|r| leaves[r] - below(&leaves, r, split)))?;
        }
        debug_assert!(waste.iter().all(|&waste| waste >= 0), "no split adds weight");
        Ok(Horizons {
            splits,
            rough_waste: collect(waste.iter().map(|&waste| waste as f32))?,
            surplus: filled(SLIDE + leaves.len(), 0)?,
            prices: filled(leaves.len(), 0.0)?,
            leaves,
            waste,
            base: 0,
            start: 0,
            end: 0,
            reach: 0,
            stop: 0,
        })
    }

    pub fn leaves(&self) -> &[i64] {
        &self.leaves
    }

    /// The levels needed for `count` leaves, as far as the table goes.
    pub fn levels_for(&self, count: usize) -> usize {
        self.leaves.partition_point(|&leaves| leaves < count as i64)
    }

    /// Forgets all surpluses. From now on, `reach` horizons are watched, up to `last_level + k`.
    pub fn reset(&mut self, reach: usize, last_level: usize) {
        self.reach = reach.min(self.leaves.len());
        (self.base, self.start, self.end, self.stop) = (0, 0, 0, last_level + self.splits.k());
    }

    /// Moves the window to `level`, given the open nodes and waiting sinks. Returns the work done.
    #[inline]
    pub fn focus(&mut self, level: usize, open: &Frontier, waiting: &[Run]) -> usize {
        if level < self.base || level > self.base + SLIDE {
            (self.base, self.start, self.end) = (level.saturating_sub(SLIDE / 2), level, level);
        }
        let end = (level + self.reach).min(self.stop);
        let mut work = 0;
        for missing in [level..self.start.min(end), self.end..end] {
            if !missing.is_empty() {
                work += self.compute(missing, level, open, waiting);
            }
        }
        (self.start, self.end) = (self.start.min(level), end);
        work
    }

    fn compute(
        &mut self,
        horizons: Range<usize>,
        level: usize,
        open: &Frontier,
        waiting: &[Run],
    ) -> usize {
        let (from, end) = (horizons.start, horizons.end);
        let fresh = &mut self.surplus[from - self.base..end - self.base];
        fresh.fill(0);
        let mut work = 0;
        let mut count_in = |run: &Run, sign: i64| {
            let start = from.max(run.level);
            add_multiple(
                &mut fresh[start - from..],
                &self.leaves[start - run.level..],
                sign * run.count as i64,
            );
            work += end - start + 4;
        };
        open.from(level).take_while(|run| run.level < end).for_each(|run| count_in(&run, 1));
        waiting.iter().take_while(|run| run.level < end).for_each(|run| count_in(run, -1));
        work
    }

    /// The surpluses of the horizons from `level` on.
    #[inline]
    pub fn surplus(&self, level: usize) -> &[i64] {
        debug_assert!((self.start..=self.end).contains(&level), "`focus` was given the level");
        &self.surplus[level - self.base..self.end - self.base]
    }

    /// What `split` takes from each horizon, counted from the level of the node.
    #[inline]
    pub fn waste(&self, split: usize) -> &[i64] {
        &self.waste[(split - 1) * self.leaves.len()..][..self.leaves.len()]
    }

    #[inline]
    pub fn violated(&self, level: usize) -> bool {
        self.surplus(level).iter().fold(0, |signs, surplus| signs | surplus) < 0
    }

    /// Whether the surpluses can bear `count` such splits.
    #[inline]
    pub fn has_room_for(&self, level: usize, split: usize, count: usize) -> bool {
        let pairs = self.surplus(level).iter().zip(self.waste(split));
        let signs = match count {
            1 => pairs.fold(0, |signs, (surplus, waste)| signs | (surplus - waste)),
            _ => pairs.fold(0, |signs, (surplus, waste)| signs | (surplus - waste * count as i64)),
        };
        signs >= 0
    }

    /// Charges `count` splits to the surpluses, or refunds them if `count` is negative.
    #[inline]
    pub fn take_waste(&mut self, level: usize, split: usize, count: i64) {
        let waste = &self.waste[(split - 1) * self.leaves.len()..];
        add_multiple(&mut self.surplus[level - self.base..self.end - self.base], waste, -count);
    }

    /// Sets the cost of each split in `ranked` to the shares of the surpluses that it would use.
    #[inline]
    pub fn rank(&mut self, level: usize, ranked: &mut [(usize, f32)]) {
        let surplus = &self.surplus[level - self.base..self.end - self.base];
        let prices = &mut self.prices[..surplus.len()];
        prices.iter_mut().zip(surplus).for_each(|(price, &surplus)| *price = surplus as f32);
        prices.iter_mut().for_each(|price| *price = (*price + 0.5).recip());
        for (split, cost) in ranked {
            *cost =
                dot(prices, &self.rough_waste[(*split - 1) * self.leaves.len()..][..prices.len()]);
        }
    }
}

/// The cases without a product compile to vector instructions on every 64-bit processor.
#[inline]
fn add_multiple(sums: &mut [i64], terms: &[i64], factor: i64) {
    let pairs = sums.iter_mut().zip(terms);
    match factor {
        1 => pairs.for_each(|(sum, term)| *sum += term),
        -1 => pairs.for_each(|(sum, term)| *sum -= term),
        _ => pairs.for_each(|(sum, term)| *sum += term * factor),
    }
}

/// Four fixed lanes: vector instructions, and the same rounding on every machine.
#[inline]
fn dot(a: &[f32], b: &[f32]) -> f32 {
    let ((a_blocks, a_rest), (b_blocks, b_rest)) = (a.as_chunks::<4>(), b.as_chunks::<4>());
    let mut lanes = [0.0; 4];
    for (a, b) in a_blocks.iter().zip(b_blocks) {
        lanes = std::array::from_fn(|lane| lanes[lane] + a[lane] * b[lane]);
    }
    let rest: f32 = a_rest.iter().zip(b_rest).map(|(a, b)| a * b).sum();
    (lanes[0] + lanes[2]) + (lanes[1] + lanes[3]) + rest
}

#[test]
fn the_longest_window_fits_a_proof_in_c() {
    let horizons = Horizons::new(Splits::new(crate::MAX_K).unwrap()).unwrap();
    assert!(horizons.leaves().len() <= 1024, "LT_MAX_WEIGHTS is too small");
}
