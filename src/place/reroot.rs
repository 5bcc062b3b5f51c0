//! Feeds a subtree from another of its edges: the edge substitution of Borah, Owens and Irwin.
//!
//! A wire between two near edges closes a loop, and the loop's longest edge can then go. The part
//! that hung from it is turned round, and grafted like any other subtree.

use super::boxes::LEAST_GAIN;
use super::graft::Grafter;
use super::wiring::Wiring;
use crate::model::{Budget, Fallible, Halt, OutOfMemory, Point};

/// The cut is sought among this many ancestors. Farther ones are seldom on a loop worth closing.
const MOST_TURNED: usize = 12;

#[derive(Default)]
pub(super) struct Rerooter {
    order: Vec<u32>,
    /// Per node: its number in a depth-first walk, and how many nodes its subtree has.
    spans: Vec<(u32, u32)>,
    /// The ancestors whose edge is longer than any below them, with that length.
    cuts: Vec<(u32, f32)>,
}

impl Rerooter {
    /// Tries each edge once as a new way in.
    pub fn pass(&mut self, grafter: &mut Grafter, budget: &mut Budget) -> Result<(), Halt> {
        self.number(grafter)?;
        for entry in 0..grafter.tree.driver() {
            if self.best_cut(grafter, entry).is_some_and(|cut| substitute(grafter, cut, entry)) {
                self.number(grafter)?;
            }
            budget.spend(std::mem::take(&mut grafter.work))?;
        }
        Ok(())
    }

    fn number(&mut self, grafter: &mut Grafter) -> Result<(), OutOfMemory> {
        let tree = &grafter.tree;
        tree.branchings(&mut self.order)?;
        self.spans.refill(tree.nodes.len(), (0, 1))?;
        self.cuts.clear();
        self.cuts.room(self.order.len())?;
        for &node in self.order.iter().rev() {
            let [a, b] = tree[node].children.map(|child| self.spans[child as usize].1);
            self.spans[node as usize].1 += a + b;
        }
        for &node in &self.order {
            let [a, b] = tree[node].children.map(|child| child as usize);
            self.spans[a].0 = self.spans[node as usize].0 + 1;
            self.spans[b].0 = self.spans[a].0 + self.spans[a].1;
        }
        grafter.work += 8 * self.order.len();
        Ok(())
    }

    /// The edge above `entry` whose removal would save most, if `entry` were fed from outside it.
    fn best_cut(&mut self, grafter: &mut Grafter, entry: u32) -> Option<u32> {
        let Grafter { tree, boxes, work, .. } = grafter;
        let (mut node, mut longest) = (tree[entry].parent, 0.0);
        self.cuts.clear();
        for _ in 0..MOST_TURNED {
            if node == tree.driver() || node == tree.top() {
                break;
            }
            // A cut just above the entry's parent is an ordinary graft.
            if tree[node].wire > longest && node != tree[entry].parent {
                longest = tree[node].wire;
                self.cuts.push((node, boxes.scaled(longest)));
            }
            (node, *work) = (tree[node].parent, *work + 3);
        }
        let longest = self.cuts.last()?.1;
        *work += 2 * boxes.scan(tree[tree[entry].parent].at, tree[entry].at);
        let (mut best, mut gain) = (None, LEAST_GAIN);
        for block in 0..boxes.blocks() {
            for edge in boxes.within(block, longest - gain) {
                let outside = |cut: &&(u32, f32)| {
                    let (first, count) = self.spans[cut.0 as usize];
                    self.spans[edge as usize].0.wrapping_sub(first) >= count
                };
                if let Some(&(cut, length)) = self.cuts.iter().take_while(outside).last()
                    && length - boxes.gap(edge) > gain
                {
                    (best, gain) = (Some(cut), length - boxes.gap(edge));
                }
                *work += 6;
            }
        }
        best
    }
}

/// Turns the subtree of `top` so that it is entered at `entry`, if it can then be grafted for less.
fn substitute(grafter: &mut Grafter, top: u32, entry: u32) -> bool {
    let at = grafter.tree[top].at;
    let (old_entry, added) = turn(grafter, top, entry, at);
    let moved = grafter.regraft(top, added);
    if !moved {
        turn(grafter, top, old_entry, at);
    }
    moved
}

/// Takes the branching `top` out from between its children, and puts it at `at`, on the edge
/// `entry` below them. Returns the edge that it left, and the wire that this adds.
fn turn(grafter: &mut Grafter, top: u32, entry: u32, at: Point) -> (u32, f64) {
    let tree = &mut grafter.tree;
    let wires =
        |tree: &Wiring| tree[top].children.iter().map(|&child| tree[child].wire).sum::<f64>();
    let (first, mut added) = (tree[entry].parent, -wires(tree) - tree[entry].wire);
    let (mut below, mut node, mut parent) = (entry, first, top);
    let left = loop {
        let above = tree[node].parent;
        let child = if above == top { tree.sibling(node) } else { above };
        let side = usize::from(tree[node].children[0] != below);
        (tree[node].children[side], tree[node].parent) = (child, parent);
        if above == top {
            break child;
        }
        (below, parent, node) = (node, node, above);
    };
    (tree[left].parent, tree[entry].parent) = (node, top);
    (tree[top].children, tree[top].at) = ([entry, first], at);
    let mut node = left;
    grafter.tree.measure_edge(entry);
    grafter.record_box(entry);
    while node != top {
        grafter.tree.measure_edge(node);
        grafter.record_box(node);
        node = grafter.tree[node].parent;
        grafter.tree.time(node);
        grafter.work += 24;
    }
    added += wires(&grafter.tree) + grafter.tree[left].wire;
    (left, added)
}
