//! Of the trees with the best slack, one that keeps sinks of similar times together.
//!
//! The engine's own tree serves the worst sink, and spends the others' spare time on balance.
//! Buffering needs that time, since a buffer can only shield a subtree whose sinks can all wait.
//! Huffman's greedy groups sinks in just that way. So its subtrees are kept, as large as they can
//! be without losing slack, and only the top of the tree is solved exactly.

use super::Exact;
use crate::model::{Budget, OutOfMemory, Shape, StepModel, collect, filled};

impl Exact {
    /// A tree that is as good as `best`, up to rounding noise.
    pub fn regroup(
        &mut self,
        required: &[f64],
        model: StepModel,
        best: Shape,
        budget: &mut Budget,
    ) -> Result<Shape, OutOfMemory> {
        let slack = best.slack(model, required);
        let goal = slack - 0.5 * model.noise(slack.min(f64::MAX));
        let (greedy, _) = self.greedy(required, model)?;
        let latest = latest_arrivals(&greedy, required, model)?;
        // The greedy's last joins are its first branchings. Undoing more of them never hurts.
        let (mut too_few, mut enough, mut found) = (0, required.len(), best);
        while too_few + 1 < enough && budget.spend(20 * required.len()).is_ok() {
            let subtrees = (2 * too_few + 1).min(too_few.midpoint(enough));
            let kept = |&node: &u32| {
                node == 0 || (greedy.links[node as usize].parent as usize) < subtrees - 1
            };
            let mut tops = collect(subtrees as u32 - 1..greedy.links.len() as u32)?;
            tops.retain(kept);
            let times = collect(tops.iter().map(|&node| latest[node as usize]))?;
            let (top, _) = self.solve(&times, model, goal, budget)?;
            if top.slack(model, &times) >= goal {
                (enough, found) = (subtrees, greedy.with_top(&top, &tops)?);
            } else {
                too_few = subtrees;
            }
        }
        Ok(found)
    }
}

/// Per node: the latest time at which the signal may get there.
fn latest_arrivals(
    shape: &Shape,
    required: &[f64],
    model: StepModel,
) -> Result<Vec<f64>, OutOfMemory> {
    let mut latest = filled(shape.links.len(), f64::INFINITY)?;
    latest[shape.first_leaf()..].copy_from_slice(required);
    for (node, link) in shape.links.iter().enumerate().skip(1).rev() {
        let parent = link.parent as usize;
        latest[parent] = latest[parent].min(model.slack(latest[node], shape.steps(node)));
    }
    Ok(latest)
}
