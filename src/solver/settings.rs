//! The settings of the step model, and the engines run with them on checked input.

use crate::exact::Exact;
use crate::model::{Budget, Driver, Outcome, Result, Shape, Sink, StepModel, Tree, goal};
use crate::paper;
use crate::place::{Goal, Net, Placer};

/// Which algorithm finds the best slack.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Engine {
    /// The exact engine for nets of any size.
    #[default]
    Fast,
    /// The paper's Algorithm 1, with dominated signatures removed (its line 13).
    Paper,
    /// Algorithm 1 without its optional line 13.
    PaperUnpruned,
    /// Huffman's greedy, for comparison. It is seldom the best for `k > 2`, and its bound is weak.
    Greedy,
}

#[derive(Clone, Copy)]
pub(super) struct Settings {
    pub model: StepModel,
    pub engine: Engine,
    pub target: f64,
    pub margin: f64,
    pub wire_delay: f64,
}

impl Settings {
    /// The selected engine's best shape, or its first to reach `target`, and a bound.
    pub fn best(
        &self,
        exact: &mut Exact,
        required: &[f64],
        target: f64,
        budget: &mut Budget,
    ) -> Result<(Shape, f64)> {
        let (model, target) = (self.model, target - self.model.noise(0.0));
        Ok(match self.engine {
            Engine::Fast => exact.solve(required, model, target, budget)?,
            Engine::Greedy => exact.greedy(required, model)?,
            Engine::Paper | Engine::PaperUnpruned => {
                let (floor, _) = exact.greedy(required, model)?;
                paper::solve(required, model, target, self.engine == Engine::Paper, floor, budget)?
            }
        })
    }

    pub fn place(
        &self,
        exact: &mut Exact,
        placer: &mut Placer,
        driver: &Driver,
        sinks: &[Sink],
        budget: &mut Budget,
    ) -> Result<Tree> {
        let Settings { model, target, margin, wire_delay, .. } = *self;
        let net = Net::new(driver, sinks, model, wire_delay)?;
        // Past this, the target is what counts, and the best slack need not be known.
        let enough = if margin == f64::INFINITY { margin } else { target + margin };
        let (shape, bound) = self.best(exact, &net.required, enough, budget)?;
        let best = shape.slack(model, &net.required);
        let slack = goal(best, margin, target);
        let goal = Goal { slack, room: (best - slack) / model.time(model.splits.k()) };
        let tree = placer.place(&net, (shape, bound), goal, exact, budget)?;
        Ok(conclude(tree, self.below_bound(), budget))
    }

    /// A tree with the best slack that groups sinks by time, whatever that costs in wire.
    pub fn group(
        &self,
        exact: &mut Exact,
        driver: &Driver,
        sinks: &[Sink],
        budget: &mut Budget,
    ) -> Result<Tree> {
        let net = Net::new(driver, sinks, self.model, self.wire_delay)?;
        let (mut shape, bound) = self.best(exact, &net.required, self.target, budget)?;
        if self.engine != Engine::Greedy {
            shape = exact.regroup(&net.required, self.model, shape, budget)?;
        }
        Ok(conclude(net.tree(net.lay_out(shape)?, bound)?, self.below_bound(), budget))
    }

    /// The outcome of a solve that ran to its end, and is not optimal.
    pub fn below_bound(&self) -> Outcome {
        if self.engine == Engine::Greedy { Outcome::Unsearched } else { Outcome::GoodEnough }
    }
}

/// Records how the call ended.
pub(super) fn conclude(mut tree: Tree, below_bound: Outcome, budget: &Budget) -> Tree {
    let finished = if tree.slack() == tree.slack_bound() { Outcome::Optimal } else { below_bound };
    (tree.outcome, tree.work) = (budget.stopped().unwrap_or(finished), budget.used());
    tree
}
