//! Makes the nodes of a plan, once, from the deepest level up.
//!
//! Each level has a pool of finished subtrees. A branching takes one from each of its children's
//! levels. If one pool is empty, the branching is pruned and the other subtree moves up.

use super::frontier::RING;
use super::plan::Plan;
use super::sorted::Sorted;
use crate::model::{Fallible, Link, OutOfMemory, Shape, Splits, filled};

/// This many leaves fit a processor's second cache.
const BLOCK: usize = 1 << 15;

#[derive(Default)]
pub(crate) struct Builder {
    pools: Vec<Vec<u32>>,
    ranked: Vec<Link>,
}

impl Builder {
    pub fn build(
        &mut self,
        splits: Splits,
        plan: &Plan,
        sorted: &Sorted,
    ) -> Result<Shape, OutOfMemory> {
        let order = &sorted.order[..];
        let by_rank = order.len() > 2 * BLOCK && sorted.groups.len() <= BLOCK / 16;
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
                let (pool, first) =
                    (&mut self.pools[run.level & (ring - 1)], first_leaf + unpooled.len() as u32);
                match by_rank {
                    true => pool.try_extend(first..first + run.count as u32)?,
                    false => pool.try_extend(sinks.iter().map(|sink| first_leaf + sink))?,
                }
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
        let mut shape = shape.finish();
        if by_rank {
            self.unrank(&mut shape.links[first_leaf as usize..], sorted)?;
        }
        Ok(shape)
    }

    /// Moves leaves that were made in order of time to their sinks' places. Going there directly
    /// would fetch each cache line once for every group of sinks, so it is done a block at a time.
    fn unrank(&mut self, leaves: &mut [Link], sorted: &Sorted) -> Result<(), OutOfMemory> {
        self.ranked.assign(leaves.iter().copied())?;
        let mut next = filled(sorted.groups.len(), 0)?;
        next[1..].iter_mut().zip(&sorted.groups).for_each(|(next, before)| *next = before.end);
        for end in (BLOCK..leaves.len() + BLOCK).step_by(BLOCK) {
            for (next, group) in next.iter_mut().zip(&sorted.groups) {
                let waiting = sorted.order[*next..group.end].iter().zip(&self.ranked[*next..]);
                let moved = waiting.take_while(|(sink, _)| (**sink as usize) < end);
                *next += moved.map(|(&sink, &link)| leaves[sink as usize] = link).count();
            }
        }
        Ok(())
    }
}
