//! Evidence for "no": the sinks that rule a slack out, and Kraft weights that show it.
//!
//! The `m` most critical sinks are at least as hard to serve as any other `m`. So the shortest
//! run of them that fails is a smallest set that fails, and bisection finds it.

use super::Exact;
use super::search::Verdict;
use crate::model::{Budget, Fallible, Halt, OutOfMemory, StepModel, collect};

/// Integer weights that prove a bound: `docs/algorithm.md` says how to check them.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct KraftProof {
    /// The sinks that the proof speaks of.
    pub sinks: Vec<usize>,
    /// For each, the greatest depth at which its slack would exceed the bound, capped at the
    /// depth that a tree on these sinks can have.
    pub limits: Vec<usize>,
    /// The weight of each depth from 0 on. Deeper ones weigh 0.
    pub weights: Vec<u64>,
}

impl Exact {
    /// The fewest sinks that cannot all keep `slack`, given that the whole net cannot. If a limit
    /// stops the search, they are a set that cannot, but perhaps not the smallest.
    pub fn conflict(
        &mut self,
        required: &[f64],
        model: StepModel,
        slack: f64,
        budget: &mut Budget,
    ) -> Result<Vec<usize>, OutOfMemory> {
        self.sorted.load(required, model)?;
        let mut failing = if self.sorted.groups[0].required < slack { 1 } else { required.len() };
        Halt::allow(self.shrink(&mut failing, model, slack, budget))?;
        self.most_critical(failing)
    }

    fn shrink(
        &mut self,
        failing: &mut usize,
        model: StepModel,
        slack: f64,
        budget: &mut Budget,
    ) -> Result<(), Halt> {
        let mut passing = 1;
        while *failing > passing + 1 {
            let sinks = (2 * passing).min(passing.midpoint(*failing));
            self.demand.load(&self.sorted.groups, sinks, model, slack)?;
            let mut effort = super::FIRST_EFFORT;
            loop {
                match self.search.decide(&self.demand, effort, budget)? {
                    Verdict::Realizable => break passing = sinks,
                    Verdict::Refuted => break *failing = sinks,
                    Verdict::Open => effort = effort.saturating_mul(4),
                }
            }
        }
        Ok(())
    }

    /// Weights that refute `slack`, on the smallest failing set or else on the whole net.
    pub fn proof(
        &mut self,
        required: &[f64],
        model: StepModel,
        slack: f64,
        budget: &mut Budget,
    ) -> Result<Option<KraftProof>, Halt> {
        let fewest = self.conflict(required, model, slack, budget)?.len();
        if fewest == 1 {
            return Ok(None);
        }
        for count in [fewest, required.len()] {
            self.demand.load(&self.sorted.groups, count, model, slack)?;
            if let Some(mut weights) = self.search.certificate(&self.demand, budget)? {
                reduce(&mut weights);
                let mut limits = Vec::new();
                for run in &self.demand.runs {
                    limits.try_extend(std::iter::repeat_n(run.level, run.count))?;
                }
                return Ok(Some(KraftProof { sinks: self.most_critical(count)?, limits, weights }));
            }
        }
        Ok(None)
    }

    fn most_critical(&self, count: usize) -> Result<Vec<usize>, OutOfMemory> {
        collect(self.sorted.order[..count].iter().map(|&sink| sink as usize))
    }
}

/// Divides the weights by their greatest common divisor.
fn reduce(weights: &mut [u64]) {
    let divisor = weights.iter().fold(0, |mut a, &(mut b)| {
        while b > 0 {
            (a, b) = (b, a % b);
        }
        a
    });
    weights.iter_mut().for_each(|weight| *weight /= divisor.max(1));
}
