//! Cuts a large tree into connected pieces, and hands each out as a small net.
//!
//! A piece's sinks are the subtrees that hang from it, and its driver is the node above it. The
//! best splits of the whole tree fix when the signal enters each piece. A piece that meets its
//! own goal from then on keeps the whole tree meeting its goal, however it is rewired.

use super::wiring::{WireNode, Wiring};
use crate::model::{Budget, Fallible, Halt, OutOfMemory};

/// A piece ends once it has this many sinks, so it has fewer than twice as many. The second
/// round cuts elsewhere, and mends the seams of the first.
const ROUNDS: [u32; 2] = [56, 90];

#[derive(Default)]
pub(super) struct Windows {
    order: Vec<u32>,
    /// Per node: when the signal enters its edge.
    entry: Vec<f64>,
    /// Per node: the sinks of the unfinished piece below it.
    size: Vec<u32>,
    window: Wiring,
    /// The nodes of the tree that the window's nodes stand for.
    global: Vec<u32>,
    inner: Vec<u32>,
    local_order: Vec<u32>,
}

impl Windows {
    pub fn visit(
        &mut self,
        tree: &mut Wiring,
        budget: &mut Budget,
        mut improve: impl FnMut(&mut Wiring, &mut Budget) -> Result<(), Halt>,
    ) -> Result<(), Halt> {
        for enough in ROUNDS {
            budget.spend(40 * tree.nodes.len())?;
            self.time(tree)?;
            self.size.refill(tree.nodes.len(), 1)?;
            for index in (0..self.order.len()).rev() {
                let top = self.order[index];
                let size = tree[top].children.iter().map(|&c| self.size[c as usize]).sum();
                self.size[top as usize] = size;
                if size >= enough || index == 0 {
                    self.cut_out(tree, top, size)?;
                    improve(&mut self.window, budget)?;
                    self.put_back(tree)?;
                    self.size[top as usize] = 1;
                }
            }
        }
        Ok(())
    }

    fn time(&mut self, tree: &Wiring) -> Result<(), OutOfMemory> {
        tree.branchings(&mut self.order)?;
        self.entry.refill(tree.nodes.len(), 0.0)?;
        for &node in &self.order {
            let arrival = self.entry[node as usize] + tree.delays.per_length * tree[node].wire;
            let [a, b] = tree[node].children;
            let steps = tree.delays.steps(tree.due(a), tree.due(b));
            self.entry[a as usize] = arrival + steps;
            self.entry[b as usize] = arrival + (tree.delays.k - steps);
        }
        Ok(())
    }

    fn cut_out(&mut self, tree: &Wiring, top: u32, sinks: u32) -> Result<(), OutOfMemory> {
        self.global.clear();
        self.global.room(2 * sinks as usize)?;
        self.inner.refill(1, top)?;
        self.inner.room(sinks as usize)?;
        for index in 0..sinks as usize - 1 {
            for child in tree[self.inner[index]].children {
                if self.size[child as usize] == 1 { &mut self.global } else { &mut self.inner }
                    .push(child);
            }
        }
        let entry = self.entry[top as usize];
        let leaves =
            self.global.iter().map(|&node| WireNode::new(tree[node].at, tree[node].time - entry));
        self.window.load(tree.delays, tree[tree[top].parent].at, leaves)?;
        self.global.extend(&self.inner);
        // The walk above, backwards: both kinds of children were numbered as it met them.
        let mut next = [sinks, 2 * sinks - 1];
        for (local, &node) in (sinks..2 * sinks - 1).zip(&self.inner).rev() {
            let [a, b] = tree[node].children;
            let [b, a] = [b, a].map(|child| {
                let next = &mut next[usize::from(self.size[child as usize] != 1)];
                *next -= 1;
                *next
            });
            self.window.branch(local, tree[node].at, [a, b]);
        }
        self.window.link(self.window.driver(), 0, sinks);
        Ok(())
    }

    fn put_back(&mut self, tree: &mut Wiring) -> Result<(), OutOfMemory> {
        let window = &self.window;
        self.global.swap(window.sinks() as usize, window.top() as usize);
        window.branchings(&mut self.local_order)?;
        for &node in self.local_order.iter().rev() {
            let children = window[node].children.map(|child| self.global[child as usize]);
            tree.branch(self.global[node as usize], window[node].at, children);
        }
        tree.measure_edge(self.global[window.top() as usize]);
        Ok(())
    }
}
