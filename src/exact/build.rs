//! Makes the nodes of a plan, once, from the deepest level up.
//!
//! Each level has a pool of finished subtrees. A branching takes one from each of its children's
//! levels. If one pool is empty, the branching is pruned and the other subtree moves up.

use super::frontier::RING;
use super::plan::Plan;
use crate::model::{Fallible, OutOfMemory, Shape, Splits};

#[derive(Default)]
pub(crate) struct Builder {
    pools: Vec<Vec<u32>>,
}

impl Builder {
    /// `order` lists the sinks by required time.
    pub fn build(
        &mut self,
        splits: Splits,
        plan: &Plan,
        order: &[u32],
    ) -> Result<Shape, OutOfMemory> {
        let mut shape = Shape::new(order.len())?;
        let ring = splits.k().next_power_of_two().min(RING);
        self.pools.try_extend((self.pools.len()..ring).map(|_| Vec::new()))?;
        self.pools.iter_mut().for_each(Vec::clear);
        let first_leaf = shape.first_leaf() as u32;
        let (mut leaves, mut unpooled) = (plan.leaves.iter().rev().peekable(), order);
        for branchings in plan.branchings.iter().rev() {
            while let Some(run) = leaves.next_if(|run| run.level > branchings.level) {
                let sinks;
                (unpooled, sinks) = unpooled.split_at(unpooled.len() - run.count);
                self.pools[run.level & (ring - 1)]
                    .try_extend(sinks.iter().map(|sink| first_leaf + sink))?;
            }
            let steps = [branchings.split, splits.other(branchings.split)];
            let [here, near, far] =
                [0, steps[0], steps[1]].map(|steps| (branchings.level + steps) & (ring - 1));
            self.pools[here].room(branchings.count)?;
            for _ in 0..branchings.count {
                let subtree = match (self.pools[near].pop(), self.pools[far].pop()) {
                    (Some(a), Some(b)) => shape.join([(a, steps[0]), (b, steps[1])]),
                    (Some(only), None) | (None, Some(only)) => only,
                    (None, None) => break,
                };
                self.pools[here].push(subtree);
            }
        }
        Ok(shape.finish())
    }
}
