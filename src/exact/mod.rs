//! The fast exact engine.
//!
//! A trial slack turns required times into a signature ([`demand`]), which [`search`] realizes or
//! refutes. Either answer moves one end of an interval to the nearest slack that a tree could
//! have, so the ends meet exactly. All of this works on counts per level; [`build`] makes the
//! nodes at the end. `docs/algorithm.md` has the whole argument, and the words used here.
//!
//! With k = 6 and times {5, 7.5, 8.2}, the trial slack 1.9 gives the depth limits {3, 5, 6}. A
//! tree that meets them has at least min(5 - 3, 7.5 - 5, 8.2 - 6) = 2. If none does, some sink is
//! a step deeper in every tree, and none has more than max(5 - 4, 7.5 - 6, 8.2 - 7) = 1.5.

mod basis;
mod build;
mod cuts;
mod demand;
mod explain;
mod frontier;
mod greedy;
mod horizons;
mod memo;
mod odometer;
mod plan;
mod regroup;
mod relaxation;
mod search;
mod small;
mod sorted;

use crate::model::{Budget, Halt, OutOfMemory, Shape, Splits, StepModel, between};
use build::Builder;
use demand::Demand;
pub use explain::KraftProof;
use plan::{Branchings, Plan};
use search::{Search, Verdict};
use small::Small;
use sorted::Sorted;

/// The work first allowed for one trial slack. It grows in rounds, so that one hard trial does
/// not use up the limit before easier ones have brought the two ends close.
const FIRST_EFFORT: u64 = 4_000_000;

pub(crate) struct Exact {
    sorted: Sorted,
    demand: Demand,
    small: Small,
    search: Search,
    plan: Plan,
    /// The branchings that realized the best trial. Empty if even splits did.
    found: Vec<Branchings>,
    /// Whether they come from the full search, which pays no heed to balance.
    skewed: bool,
    builder: Builder,
}

/// What is known of the best slack.
struct Interval {
    /// Some tree reaches this, if it is not minus infinity.
    reached: f64,
    /// No tree exceeds this.
    bound: f64,
}

impl Exact {
    pub fn new(splits: Splits) -> Result<Self, OutOfMemory> {
        let (sorted, demand, plan, found, builder) = Default::default();
        let search = Search::new(splits)?;
        let small = Small::new(splits, &search.horizons)?;
        Ok(Exact { sorted, demand, small, search, plan, found, skewed: false, builder })
    }

    /// The best tree, or the first to reach `target`, and a bound on all trees.
    pub fn solve(
        &mut self,
        required: &[f64],
        model: StepModel,
        target: f64,
        budget: &mut Budget,
    ) -> Result<(Shape, f64), OutOfMemory> {
        self.sorted.load(required, model)?;
        let mut known = Interval { reached: f64::NEG_INFINITY, bound: self.first_bound(model) };
        let target = target.max(f64::MIN);
        if Halt::allow(self.settle(&mut known, required, model, target, budget))?.is_none() {
            let shape = greedy::greedy(&self.sorted, required, model)?;
            if shape.slack(model, required) > known.reached {
                return Ok((shape, known.bound));
            }
        }
        if self.demand.reached != known.reached {
            self.load(model, known.reached)?;
        }
        self.plan.follow(model.splits, &self.demand, &self.found, self.skewed)?;
        let shape = self.builder.build(model.splits, &self.plan, &self.sorted)?;
        debug_assert!(shape.slack(model, required) >= known.reached, "the tree keeps its limits");
        Ok((shape, known.bound))
    }

    /// Huffman's greedy tree, and a weak bound.
    pub fn greedy(
        &mut self,
        required: &[f64],
        model: StepModel,
    ) -> Result<(Shape, f64), OutOfMemory> {
        self.sorted.load(required, model)?;
        Ok((greedy::greedy(&self.sorted, required, model)?, self.first_bound(model)))
    }

    /// The most critical sink is at least one step down, unless it is alone.
    fn first_bound(&self, model: StepModel) -> f64 {
        model.slack(self.sorted.groups[0].required, usize::from(self.sorted.order.len() > 1))
    }

    fn load(&mut self, model: StepModel, slack: f64) -> Result<(), OutOfMemory> {
        self.demand.load(&self.sorted.groups, self.sorted.order.len(), model, slack)
    }

    /// The stages of a solve, cheapest first.
    fn settle(
        &mut self,
        known: &mut Interval,
        required: &[f64],
        model: StepModel,
        target: f64,
        budget: &mut Budget,
    ) -> Result<(), Halt> {
        budget.spend(10 * required.len())?;
        if self.small.suits(required.len()) {
            known.bound = self.small.bound(&self.sorted, required, model, known.bound);
        } else {
            self.apply_horizons(known, model, budget)?;
        }
        self.narrow(known, model, target, budget)
    }

    /// Narrows the interval until its ends meet or `target` is reached.
    fn narrow(
        &mut self,
        known: &mut Interval,
        model: StepModel,
        target: f64,
        budget: &mut Budget,
    ) -> Result<(), Halt> {
        let mut effort = FIRST_EFFORT;
        // Trials above the ceiling are refuted, or too hard for this round.
        let mut ceiling = known.bound.min(target);
        let mut stride = 0.0;
        while known.reached < known.bound.min(target) {
            if ceiling <= known.reached {
                (effort, ceiling, stride) =
                    (effort.saturating_mul(4), known.bound.min(target), 0.0);
            }
            let trial = between(known.reached, ceiling).max(ceiling - stride);
            stride = (4.0 * stride).max(model.step / self.sorted.groups.len().min(64) as f64);
            self.load(model, trial)?;
            budget.spend(16 * self.demand.runs.len())?;
            match self.decide(model.splits, effort, budget)? {
                Verdict::Realizable => known.reached = self.demand.reached,
                Verdict::Refuted => (known.bound, ceiling) = (self.demand.below, self.demand.below),
                Verdict::Open => ceiling = self.demand.below,
            }
            debug_assert!(known.reached <= known.bound, "no tree beats the bound");
        }
        Ok(())
    }

    /// Decides the loaded demand, and keeps the branchings that realize it.
    fn decide(
        &mut self,
        splits: Splits,
        effort: u64,
        budget: &mut Budget,
    ) -> Result<Verdict, Halt> {
        if self.small.suits(self.demand.sinks) {
            let (verdict, work) = self.small.decide(&self.demand, &mut self.found)?;
            budget.count(work);
            self.skewed &= verdict != Verdict::Realizable;
            if verdict != Verdict::Open {
                return Ok(verdict);
            }
        }
        if self.plan.complete(splits, &self.demand, &[])? {
            self.found.clear();
            return Ok(Verdict::Realizable);
        }
        let verdict = self.search.decide(&self.demand, effort, budget)?;
        if verdict == Verdict::Realizable {
            self.search.branchings(&mut self.found)?;
            self.skewed = true;
        }
        Ok(verdict)
    }

    /// Lowers the bound to the greatest slack that the horizons allow.
    fn apply_horizons(
        &mut self,
        known: &mut Interval,
        model: StepModel,
        budget: &mut Budget,
    ) -> Result<(), Halt> {
        let (mut allowed, mut stride) = (f64::NEG_INFINITY, 0.0);
        while allowed < known.bound {
            self.load(model, between(allowed, known.bound).max(known.bound - stride))?;
            stride = (2.0 * stride).max(model.step);
            budget.spend(16 * self.demand.runs.len())?;
            if self.search.refuted_at_once(&self.demand, budget)? {
                known.bound = self.demand.below;
            } else {
                allowed = self.demand.reached;
            }
        }
        Ok(())
    }
}
