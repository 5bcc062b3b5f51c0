//! Hangs a subtree on the nearest edge that has time for it. Growing a tree and improving one
//! are both made of this move.
//!
//! New branchings stand at the median of their neighbours, which adds the least wire and no
//! detour. An edge has time if the signal can enter it early enough while every other sink just
//! meets the goal. That is worked out on demand, down the path to each edge that is near enough.
//!
//! Take an edge from (0, 0) to (10, 0), and a sink at (4, 3). The new branching stands at (4, 0)
//! and adds 3 of wire. With k = 6, say the edge's old subtree is due 5 steps after the signal can
//! enter it, and the sink 2. The split 4:2 serves both, so the edge has time.

use super::boxes::{Boxes, LEAST_GAIN};
use super::wiring::Wiring;
use super::worklist::Worklist;
use crate::model::{Budget, Fallible, Halt, NONE, OutOfMemory, Point};

#[derive(Default)]
pub(super) struct Grafter {
    pub tree: Wiring,
    pub boxes: Boxes,
    pub worklist: Worklist,
    /// Per edge: when the signal can enter it, and the epoch in which that was true.
    early: Vec<(f64, u32)>,
    epoch: u32,
    path: Vec<u32>,
    pub work: usize,
}

impl Grafter {
    /// Takes a copy of `tree`, with no box recorded yet.
    pub fn load(&mut self, tree: &Wiring) -> Result<(), OutOfMemory> {
        self.tree.copy(tree)?;
        self.boxes.reset(tree.nodes.len(), tree[tree.driver()].at, tree.reach())?;
        (self.epoch, self.work) = (0, 0);
        self.path.refill(tree.nodes.len(), 0)?;
        self.early.refill(tree.nodes.len(), (0.0, 0))
    }

    /// Records the box of the edge above `node`.
    #[inline]
    pub fn record_box(&mut self, node: u32) {
        self.boxes.set(node, self.tree[self.tree[node].parent].at, self.tree[node].at);
    }

    pub fn record_all_boxes(&mut self) {
        (0..self.tree.driver()).for_each(|node| self.record_box(node));
    }

    /// Grows a tree by adding the sinks in `order`. False if one finds no edge with time for it.
    pub fn grow(&mut self, order: &[u32], budget: &mut Budget) -> Result<bool, Halt> {
        let (driver, sinks) = (self.tree.driver(), self.tree.sinks());
        let anywhere = self.boxes.scaled(f64::INFINITY);
        self.tree.link(driver, 0, order[0]);
        self.record_box(order[0]);
        for (branching, &sink) in (sinks..).zip(&order[1..]) {
            let at = self.tree[sink].at;
            self.work += self.boxes.scan(at, at);
            let Some(edge) = self.nearest_with_time(sink, anywhere, 0.0) else { return Ok(false) };
            self.attach(sink, branching, edge);
            budget.spend(std::mem::take(&mut self.work))?;
        }
        Ok(self.tree.slack() >= 0.0)
    }

    /// Regrafts the nodes that are awake, until none is.
    pub fn settle(&mut self, budget: &mut Budget) -> Result<(), Halt> {
        while let Some(node) = self.worklist.next() {
            self.regraft(node, 0.0);
            budget.spend(std::mem::take(&mut self.work))?;
        }
        Ok(())
    }

    /// Wakes the nodes whose gain depends on the edge above `node`.
    fn wake_around(&mut self, node: u32) {
        let parent = self.tree[node].parent;
        for near in
            [parent].into_iter().chain(self.tree[parent].children).chain(self.tree[node].children)
        {
            self.worklist.wake(near);
        }
    }

    /// The ends of the box that a subtree can be reached at: a branching may slide along the
    /// wire between its children.
    #[inline]
    fn span(&self, node: u32) -> (Point, Point) {
        match self.tree[node].children {
            [NONE, _] => (self.tree[node].at, self.tree[node].at),
            [a, b] => (self.tree[a].at, self.tree[b].at),
        }
    }

    /// Moves the subtree of `node` if that saves more wire than `added_wire`.
    pub fn regraft(&mut self, node: u32, added_wire: f64) -> bool {
        let parent = self.tree[node].parent;
        if parent == self.tree.driver() {
            return false;
        }
        let radius = self.boxes.scaled(self.freed(node) - added_wire) - LEAST_GAIN;
        self.work += 12;
        if radius <= 0.0 {
            return false;
        }
        self.scan(node);
        if self.boxes.least() >= radius {
            self.record_box(self.tree.sibling(node));
            return false;
        }
        let sibling = self.prune(node);
        let edge = self.nearest_with_time(node, radius, 0.0);
        match edge {
            Some(edge) => {
                self.attach(node, parent, edge);
                [node, edge, parent, sibling]
                    .into_iter()
                    .for_each(|changed| self.wake_around(changed));
            }
            None => self.restore(node, sibling),
        }
        edge.is_some()
    }

    /// The wire that pruning `node` would free.
    #[inline]
    pub fn freed(&self, node: u32) -> f64 {
        let (tree, (a, b)) = (&self.tree, self.span(node));
        let (own, sibling) = (&tree[node], &tree[tree.sibling(node)]);
        let parent = &tree[own.parent];
        (own.wire + (own.at.distance(a) + own.at.distance(b) - a.distance(b)))
            + (parent.wire + sibling.wire - tree[parent.parent].at.distance(sibling.at))
    }

    /// Measures the gaps from `node` to the edges that pruning it would leave.
    #[inline]
    pub fn scan(&mut self, node: u32) {
        let (tree, (a, b)) = (&self.tree, self.span(node));
        let (parent, sibling) = (tree[node].parent, tree.sibling(node));
        self.boxes.set(sibling, tree[tree[parent].parent].at, tree[sibling].at);
        self.work += self.boxes.scan(a, b);
        for own in [parent, node].into_iter().chain(tree[node].children) {
            self.boxes.ignore(if own == NONE { node } else { own });
        }
    }

    /// Takes `node` and its parent out of the tree. Returns its sibling.
    #[inline]
    pub fn prune(&mut self, node: u32) -> u32 {
        let (parent, sibling) = (self.tree[node].parent, self.tree.sibling(node));
        self.tree.replace(parent, sibling);
        self.work += 8 * self.tree.time_upwards(self.tree[sibling].parent);
        sibling
    }

    /// Undoes [`prune`](Self::prune).
    #[inline]
    pub fn restore(&mut self, node: u32, sibling: u32) {
        let parent = self.tree[node].parent;
        self.tree.replace(sibling, parent);
        self.tree[sibling].parent = parent;
        self.tree.measure_edge(sibling);
        self.record_box(sibling);
        self.work += 8 * self.tree.time_upwards(self.tree[parent].parent);
    }

    /// Among the scanned edges within `radius`, the nearest with time for the loose `subtree`.
    pub fn nearest_with_time(&mut self, subtree: u32, radius: f32, slack: f64) -> Option<u32> {
        self.epoch += 1;
        self.early[self.tree.top() as usize] = (slack, self.epoch);
        self.early[subtree as usize] = (f64::INFINITY, self.epoch);
        let mut best = None;
        // The very nearest edge usually has time, and trying it first spares timing the others.
        for mut reach in [self.boxes.least().next_up(), radius] {
            reach = reach.min(radius);
            for block in 0..self.boxes.blocks() {
                for edge in self.boxes.within(block, reach) {
                    if self.boxes.gap(edge) < reach && self.has_time(edge, subtree) {
                        (best, reach) = (Some(edge), self.boxes.gap(edge));
                    }
                }
            }
            if best.is_some() {
                break;
            }
        }
        best
    }

    #[inline]
    fn has_time(&mut self, edge: u32, subtree: u32) -> bool {
        let early = self.earliest(edge);
        let tree = &self.tree;
        let from = tree[tree[edge].parent].at;
        let due = match tree[subtree].children {
            [NONE, _] => tree.due_from(from, subtree),
            [a, b] => tree.delays.join(tree.due_from(from, a), tree.due_from(from, b)),
        };
        early <= tree.delays.join(tree.due(edge), due)
    }

    /// The earliest time at which the signal can enter `edge`. Infinite inside the loose subtree.
    #[inline]
    fn earliest(&mut self, edge: u32) -> f64 {
        let (tree, mut node, mut unknown) = (&self.tree, edge, 0);
        while self.early[node as usize].1 != self.epoch {
            self.path[unknown] = node;
            (node, unknown) = (tree[node].parent, unknown + 1);
        }
        let mut early = self.early[node as usize].0;
        for &child in self.path[..unknown].iter().rev() {
            early += tree.delays.per_length * tree[node].wire;
            early += tree.delays.fewest_steps_beside(tree.due(tree.sibling(child)) - early);
            self.early[child as usize] = (early, self.epoch);
            node = child;
        }
        self.work += 16 + 8 * unknown;
        early
    }

    /// Hangs the loose `subtree` on `edge`, from the unused `branching`.
    pub fn attach(&mut self, subtree: u32, branching: u32, edge: u32) {
        let above = self.tree[edge].parent;
        let (from, (a, b)) = (self.tree[above].at, self.span(subtree));
        let entry = from.clamp(a, b);
        if subtree >= self.tree.sinks() {
            let children = self.tree[subtree].children;
            self.tree.branch(subtree, entry, children);
            children.into_iter().for_each(|child| self.record_box(child));
        }
        let at = entry.clamp(from, self.tree[edge].at);
        self.tree[branching].at = at;
        self.tree.replace(edge, branching);
        self.tree.branch(branching, at, [edge, subtree]);
        [branching, edge, subtree].into_iter().for_each(|node| self.record_box(node));
        self.work += 40 + 8 * self.tree.time_upwards(above);
    }
}
