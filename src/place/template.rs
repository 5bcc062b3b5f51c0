//! The *template*: the exact engine's tree, with its subtrees paired anew by position. It has no
//! detours, so it always meets the goal, and it is the fallback for every other tree.
//!
//! Subtrees that start at the same depth can trade places without changing any sink's depth. Say
//! the engine paired the sinks (a, b) and (c, d), all six steps down, but a lies beside c. The
//! pairs (a, c) and (b, d) have the same slack, and less wire.
//!
//! So the engine's tree only says how many branchings of each split each level has. Each level
//! keeps a pool of finished subtrees, and its branchings pick neighbours from the pools of their
//! children's levels, deepest level first.

use super::curve::Curve;
use super::net::Net;
use crate::model::{Fallible, Layout, MAX_K, MAX_SINKS, OutOfMemory, Point, Shape};

/// A finished subtree, with its place on a curve through the net.
#[derive(Clone, Copy)]
struct Subtree {
    key: u64,
    node: u32,
    /// The middle of its sinks.
    centre: Point,
}

#[derive(Default)]
pub(super) struct Template {
    /// Depth, split and node, in one number. Sinks have split 0.
    nodes: Vec<u64>,
    pools: Vec<Vec<Subtree>>,
    /// The distance of each pair, and its places in the two pools.
    pairs: Vec<(f64, [u32; 2])>,
    /// The pool and the place of each subtree that the walk has passed and not yet paired.
    unpaired: Vec<(usize, u32)>,
}

const USED: u32 = u32::MAX;
/// In the number of a node, the sink has the low bits, and the split the rest of the low half.
const SINK_BITS: u32 = MAX_SINKS.ilog2();
const _: () = assert!(MAX_SINKS == 1 << SINK_BITS && MAX_K / 2 < 1 << (32 - SINK_BITS));

fn level_and_split(node: u64) -> (usize, usize) {
    ((node >> 32) as usize, (node as u32 >> SINK_BITS) as usize)
}

impl Template {
    pub fn build(&mut self, net: &Net, exact: &Shape) -> Result<Layout, OutOfMemory> {
        let splits = net.model.splits;
        self.list(exact, splits.k())?;
        let ring = splits.k().next_power_of_two();
        self.pools.try_extend((self.pools.len()..ring).map(|_| Vec::new()))?;
        self.pools.iter_mut().for_each(Vec::clear);
        let (curve, mut shape) = (Curve::new(net), Shape::new(net.sinks.len())?);
        let nodes = std::mem::take(&mut self.nodes);
        for group in nodes.chunk_by(|a, b| a >> SINK_BITS == b >> SINK_BITS).rev() {
            let (level, split) = level_and_split(group[0]);
            self.pools[level % ring].room(group.len())?;
            if split == 0 {
                for sink in group.iter().map(|node| (node % (1 << SINK_BITS)) as usize) {
                    let (node, centre) = (shape.first_leaf() + sink, net.sinks[sink].at());
                    let key = curve.key(centre);
                    self.pools[level % ring].push(Subtree { key, node: node as u32, centre });
                }
                continue;
            }
            let steps = [split, splits.other(split)];
            let from = steps.map(|steps| (level + steps) % ring);
            self.pair(from, group.len())?;
            for &(_, pair) in &self.pairs {
                let [a, b] = [0, 1].map(|side| {
                    let subtree = &mut self.pools[from[side]][pair[side] as usize];
                    std::mem::replace(subtree, Subtree { node: USED, ..*subtree })
                });
                let node = shape.join([(a.node, steps[0]), (b.node, steps[1])]);
                let centre = a.centre.halfway(b.centre);
                self.pools[level % ring].push(Subtree { key: curve.key(centre), node, centre });
            }
            from.into_iter().for_each(|pool| self.pools[pool].retain(|s| s.node != USED));
        }
        self.nodes = nodes;
        debug_assert_eq!(self.pools.iter().map(Vec::len).sum::<usize>(), 1, "one tree is left");
        net.lay_out(shape.finish())
    }

    /// Sorts the exact tree's nodes by depth, then split.
    fn list(&mut self, exact: &Shape, k: usize) -> Result<(), OutOfMemory> {
        let (links, first_leaf) = (&exact.links, exact.first_leaf());
        let sink = |node: usize| node.saturating_sub(first_leaf) as u64;
        let start =
            links.iter().enumerate().map(|(node, link)| u64::from(link.depth) << 32 | sink(node));
        self.nodes.assign(start)?;
        for (node, link) in links.iter().enumerate().skip(1) {
            let steps = exact.steps(node);
            self.nodes[link.parent as usize] |= (steps.min(k - steps) as u64) << SINK_BITS;
        }
        self.nodes.sort_unstable();
        Ok(())
    }

    /// Picks `count` close pairs, each with one subtree from either pool. It walks both pools
    /// along the curve, and pairs each subtree with the last unpaired one of the other kind.
    fn pair(&mut self, from: [usize; 2], count: usize) -> Result<(), OutOfMemory> {
        for pool in from {
            self.pools[pool].sort_unstable_by_key(|subtree| (subtree.key, subtree.node));
        }
        let (pools, one_pool) = (from.map(|pool| &self.pools[pool]), from[0] == from[1]);
        self.pairs.clear();
        self.unpaired.clear();
        let mut next = [0, if one_pool { pools[1].len() } else { 0 }];
        let key = |side: usize, index: usize| pools[side].get(index).map(|subtree| subtree.key);
        loop {
            let side = match (key(0, next[0]), key(1, next[1])) {
                (None, None) => break,
                (Some(a), Some(b)) => usize::from(b < a),
                (a, _) => usize::from(a.is_none()),
            };
            let index = next[side] as u32;
            next[side] += 1;
            match self.unpaired.pop_if(|last| one_pool || last.0 != side) {
                Some((_, other)) => {
                    let pair = if side == 0 { [index, other] } else { [other, index] };
                    let [a, b] = [0, 1].map(|side| pools[side][pair[side] as usize].centre);
                    self.pairs.try_push((a.distance(b), pair))?;
                }
                None => self.unpaired.try_push((side, index))?,
            }
        }
        if count < self.pairs.len() {
            self.pairs.sort_unstable_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
            self.pairs.truncate(count);
        }
        Ok(())
    }
}
