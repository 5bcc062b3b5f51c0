//! A shortcut for the nets that designs mostly have: a few dozen sinks, a few branchings deep.
//!
//! Their horizons fit 32 lanes of 16 bits, so each test is a few vector instructions with no loop.
//! The shortcut proves a bound and searches briefly. What it leaves open goes to the full search.
//!
//! Lane `T` stands for the horizon `T` of [`horizons`](super::horizons), which has the words used
//! here. With k = 4, `N` is 1, 1, 2, 2, 4, so a node at level 0 is the lanes `[1 1 2 2 4]`, and a
//! sink with limit 2 is the same moved two lanes on, `[0 0 1 1 2]`. The surpluses are the top
//! node's lanes less those of all sinks, and one negative lane refutes the signature.

use super::demand::{Demand, Run};
use super::frontier::Frontier;
use super::horizons::Horizons;
use super::plan::Branchings;
use super::search::Verdict;
use super::sorted::Sorted;
use crate::model::{Fallible, OutOfMemory, Splits, StepModel, collect, most};

const LANES: usize = 32;
const MOST_SINKS: usize = 64;
/// With `MOST_SINKS`, this keeps the weight of all sinks within 16 bits.
const MOST_LEAVES: i64 = 500;

/// The brief search stops at this depth of recursion, or after this many splits. A net of
/// `MOST_SINKS` that needs no backtracking stays within both.
const MOST_BRANCHINGS: usize = 80;
const MOST_TRIES: usize = 160;
/// A horizon with this surplus is not tight, and its waste costs nothing.
const AMPLE_SURPLUS: i16 = 16;

type Lanes = [i16; LANES];

/// Values by distance to the horizon, after zeros for the horizons above a level.
struct Table([i16; 2 * LANES]);

impl Table {
    fn new(values: &[i64]) -> Self {
        let value = |index: usize| values.get(index.checked_sub(LANES)?);
        Table(std::array::from_fn(|index| value(index).map_or(0, |&value| value as i16)))
    }

    /// The value at each horizon, for a node at `level`.
    #[inline]
    fn at(&self, level: usize) -> Lanes {
        let window = &self.0[LANES - level.min(LANES)..][..LANES];
        std::array::from_fn(|lane| window[lane])
    }
}

#[inline]
fn minus(a: Lanes, b: Lanes) -> Lanes {
    std::array::from_fn(|lane| a[lane].wrapping_sub(b[lane]))
}

pub(super) struct Small {
    splits: Splits,
    /// How many lanes hold a horizon. `watched` is -1 in those, and 0 in the rest.
    reach: usize,
    watched: Lanes,
    most_sinks: usize,
    /// All bits set, as a mask of the horizons from a level on.
    everywhere: Table,
    leaves: Table,
    waste: Vec<Table>,
    open: Frontier,
    path: Vec<Branchings>,
    tried: usize,
}

impl Small {
    pub fn new(splits: Splits, horizons: &Horizons) -> Result<Self, OutOfMemory> {
        let reach = horizons.levels_for(MOST_LEAVES as usize + 1).min(LANES);
        let leaves = &horizons.leaves()[..reach];
        Ok(Small {
            splits,
            path: Vec::new(),
            tried: 0,
            reach,
            watched: std::array::from_fn(|lane| -i16::from(lane < reach)),
            most_sinks: MOST_SINKS.min(leaves[reach - 1] as usize / 2),
            everywhere: Table::new(&[-1; LANES]),
            leaves: Table::new(leaves),
            waste: collect(splits.all().map(|split| Table::new(&horizons.waste(split)[..reach])))?,
            open: Frontier::default(),
        })
    }

    #[inline]
    pub fn suits(&self, sinks: usize) -> bool {
        sinks <= self.most_sinks
    }

    #[inline]
    fn violated(&self, surplus: Lanes) -> bool {
        surplus
            .iter()
            .zip(self.watched)
            .fold(0, |signs, (surplus, watched)| signs | (surplus & watched))
            < 0
    }

    /// Lowers `bound` to the greatest slack that the watched horizons allow.
    pub fn bound(&self, sorted: &Sorted, required: &[f64], model: StepModel, bound: f64) -> f64 {
        // The sinks within reach, with their limits at `bound`, and less their weight.
        let (mut near, mut count) = ([(0.0, 0); MOST_SINKS], 0);
        let mut sink_weight = [0; LANES];
        for time in sorted.order.iter().map(|&sink| required[sink as usize]) {
            let Some(limit) =
                model.limit(time, bound, self.reach).filter(|&limit| limit < self.reach)
            else {
                break;
            };
            sink_weight = minus(sink_weight, self.leaves.at(limit));
            near[count] = (time, limit);
            count += 1;
        }
        let mut weight = Table([0; 2 * LANES]);
        weight.0[LANES..].copy_from_slice(&minus([0; LANES], sink_weight));
        let surplus_at = |shift| minus(self.leaves.at(0), weight.at(shift));
        let shift = (0..).find(|&shift| !self.violated(surplus_at(shift))).unwrap_or(0);
        if shift == 0 {
            return bound;
        }
        // Give all of them `shift` more steps, which is enough. Then take one back from each,
        // starting with the sink that has least slack, until a horizon fails.
        let near = &mut near[..count];
        let mut kept = [0.0; MOST_SINKS];
        for (kept, (time, limit)) in kept.iter_mut().zip(near.iter_mut()) {
            *limit += shift;
            *kept = model.slack(*time, *limit);
        }
        let (mut surplus, kept) = (surplus_at(shift), &mut kept[..count]);
        while !self.violated(surplus) {
            let least = (0..count)
                .fold(
                    (0, f64::MAX),
                    |least, j| if kept[j] < least.1 { (j, kept[j]) } else { least },
                )
                .0;
            let limit = &mut near[least].1;
            surplus = minus(surplus, minus(self.leaves.at(*limit - 1), self.leaves.at(*limit)));
            (*limit, kept[least]) = (*limit - 1, f64::INFINITY);
        }
        // Every tree puts one of these sinks past its limit.
        let past = near.iter().map(|&(time, limit)| model.slack(time, limit + 1));
        past.fold(f64::NEG_INFINITY, |best, slack| most(slack, best)).min(bound)
    }

    /// Searches as the full search does, but node by node and only briefly. Gives the verdict
    /// and the work done, and on success the branchings in `found`.
    pub fn decide(
        &mut self,
        demand: &Demand,
        found: &mut Vec<Branchings>,
    ) -> Result<(Verdict, usize), OutOfMemory> {
        let mut surplus = self.leaves.at(0);
        for run in demand.runs.iter().take_while(|run| run.level < self.reach) {
            surplus =
                minus(surplus, self.leaves.at(run.level).map(|leaves| leaves * run.count as i16));
        }
        self.path.clear();
        self.path.room(MOST_BRANCHINGS)?;
        self.open.reset();
        self.tried = 0;
        let verdict = self.descend(0, &demand.runs, demand.sinks, &surplus);
        if verdict == Verdict::Realizable {
            std::mem::swap(found, &mut self.path);
        }
        Ok((verdict, 64 * self.tried))
    }

    /// Goes to the next level with open nodes, and serves its sinks.
    fn descend(&mut self, from: usize, runs: &[Run], waiting: usize, surplus: &Lanes) -> Verdict {
        let Some(here) = self.open.from(from).next() else { return Verdict::Refuted };
        if self.open.serves(here.level, runs, waiting) {
            return Verdict::Realizable;
        }
        let served = if runs[0].level == here.level { runs[0].count } else { 0 };
        if runs[0].level < here.level || here.count < served {
            return Verdict::Refuted;
        }
        self.open.remove(here.level, served);
        let verdict =
            self.branch(here.level, &runs[usize::from(served > 0)..], waiting - served, surplus, 0);
        self.open.add(here.level, served);
        verdict
    }

    /// Splits one spare node, first in the way that leaves most room at the tight horizons. Bit
    /// `split - 1` of `barred` is set for a split that failed earlier at this level: the order
    /// of a level's splits makes no difference. The recursion ends after `MOST_BRANCHINGS`.
    fn branch(
        &mut self,
        level: usize,
        runs: &[Run],
        waiting: usize,
        surplus: &Lanes,
        mut barred: u64,
    ) -> Verdict {
        if self.open.at(level) == 0 {
            return self.descend(level, runs, waiting, surplus);
        }
        let prices = self.prices(runs, surplus);
        loop {
            let Some(best) = self.cheapest_split(level, surplus, &prices, barred) else {
                return Verdict::Refuted;
            };
            self.tried += 1;
            if self.tried > MOST_TRIES || self.path.len() == MOST_BRANCHINGS {
                return Verdict::Open;
            }
            self.open.split(self.splits, level, best, 1);
            self.path.push(Branchings { level, split: best, count: 1 });
            let verdict = self.branch(
                level,
                runs,
                waiting,
                &minus(*surplus, self.waste[best - 1].at(level)),
                barred,
            );
            if verdict != Verdict::Refuted {
                return verdict;
            }
            self.path.pop();
            self.open.unsplit(self.splits, level, best, 1);
            barred |= 1 << (best - 1);
        }
    }

    /// What a unit of waste costs at each horizon: the more, the less surplus is left. Horizons
    /// with no waiting sink are free, so the even split wins wherever there is room.
    #[inline]
    fn prices(&self, runs: &[Run], surplus: &Lanes) -> Lanes {
        let priced = self.everywhere.at(runs.first().map_or(LANES, |run| run.level));
        std::array::from_fn(|lane| {
            let shortage = AMPLE_SURPLUS - surplus[lane].clamp(0, AMPLE_SURPLUS);
            shortage.pow(2) & priced[lane] & self.watched[lane]
        })
    }

    /// Of the splits that keep every horizon and are not barred, the one whose waste costs least.
    #[inline]
    fn cheapest_split(
        &self,
        level: usize,
        surplus: &Lanes,
        prices: &Lanes,
        barred: u64,
    ) -> Option<usize> {
        let (mut best, mut least) = (0, u16::MAX);
        for (split, waste) in self.splits.all().zip(&self.waste) {
            let waste = waste.at(level);
            let cost = (0..LANES)
                .fold(0i16, |cost, lane| cost.wrapping_add(waste[lane].wrapping_mul(prices[lane])))
                as u16;
            let allowed = (barred >> (split - 1) & 1 == 0) & !self.violated(minus(*surplus, waste));
            if allowed & (cost <= least) {
                (best, least) = (split, cost);
            }
        }
        (best > 0).then_some(best)
    }
}
