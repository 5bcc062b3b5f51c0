//! Local search among trees without detours, for nets with little time to spare.
//!
//! In such a tree each branching stands at the point of its sinks' bounding box that is nearest
//! the driver. The length is then the sum of the sinks' distances from the driver less the sum of
//! the branchings', and timing is in whole steps. So the exact effect of moving a subtree, or of
//! exchanging two, takes one short walk, even where it lets a whole chain of branchings slide
//! outwards. Exchanges matter most: a tight tree has no free place to move anything to.
//!
//! With the driver at (0, 0), sinks at (4, 1) and (3, 5) need 5 + 8 of wire on their own. Their
//! branching stands at (3, 1), and *saves* 4, since that much is shared. A sink at (-2, 2) that
//! joins them moves the next branching to (0, 1), which saves only 1. A move's *gain* is by how
//! much it raises the sum of all savings. A node's *limit* is the paper's: the greatest depth at
//! which its subtree still meets the goal.

use super::boxes::LEAST_GAIN;
use super::wiring::Wiring;
use super::worklist::Worklist;
use crate::model::{Budget, Fallible, Halt, NONE, OutOfMemory, least};

/// How much a compact subtree counts for, beside wire. It leads the search across the plateaus
/// where a branching's sinks surround the driver.
const COMPACTNESS: f32 = 0.1;
/// A limit that never binds, and leaves room for sums in 32 bits.
const LATEST: f64 = (1 << 28) as f64;

/// How far a subtree's bounding box lies beyond the driver: east, west, north and south.
#[derive(Clone, Copy, Default)]
#[repr(align(16))]
struct Reach([f32; 4]);

impl Reach {
    #[inline]
    fn zip(self, other: Reach, each: impl Fn(f32, f32) -> f32) -> Reach {
        Reach(std::array::from_fn(|side| each(self.0[side], other.0[side])))
    }

    /// The reach of two subtrees together.
    #[inline]
    fn with(self, other: Reach) -> Reach {
        self.zip(other, least)
    }

    #[inline]
    fn plus(self, other: Reach) -> Reach {
        self.zip(other, |a, b| a + b)
    }

    /// The wire that a branching with this reach saves.
    #[inline]
    fn saving(self) -> f32 {
        (self.0[0] + self.0[2]) + (self.0[1] + self.0[3])
    }
}

#[derive(Clone, Copy)]
struct Node {
    reach: Reach,
    limit: i32,
    parent: u32,
    children: [u32; 2],
}

/// An ancestor of the subtree that is to move.
#[derive(Clone, Copy, Default)]
struct Ancestor {
    /// Its reach and limit without that subtree.
    rest: Reach,
    rest_limit: i32,
    node: u32,
    /// Its child that does not lead to the subtree.
    other: u32,
    /// The least depth that it can have.
    depth: i32,
}

#[derive(Clone, Copy)]
enum Move {
    /// Hang the subtree from a new branching on the edge above this node.
    Above(u32),
    /// Trade places with this node's subtree.
    Exchange(u32),
}

/// The best move so far of the subtree `node`.
struct BestMove {
    node: Node,
    gain: f32,
    best: Option<Move>,
}

#[derive(Default)]
pub(super) struct Outward {
    k: i32,
    nodes: Vec<Node>,
    ancestors: Vec<Ancestor>,
    /// Edges to visit: node, least depth, and the gain of a move to there but for its branching.
    stack: Vec<(u32, i32, f32)>,
    order: Vec<u32>,
    worklist: Worklist,
    work: usize,
}

impl Outward {
    /// Improves a tree that meets its goal. It is left without detours, and still meets it.
    pub fn improve(&mut self, tree: &mut Wiring, budget: &mut Budget) -> Result<(), Halt> {
        self.load(tree)?;
        self.worklist.start(tree.driver(), true)?;
        let mut searched = Ok(());
        while let Some(node) = self.worklist.next().filter(|_| searched.is_ok()) {
            self.move_best(node);
            searched = budget.spend(std::mem::take(&mut self.work));
        }
        self.store(tree)?;
        searched
    }

    fn load(&mut self, tree: &Wiring) -> Result<(), OutOfMemory> {
        let (source, scale) = (tree[tree.driver()].at, tree.reach().recip());
        self.k = tree.delays.k as i32;
        self.nodes.assign(tree.nodes.iter().map(|wire_node| {
            let [x, y] =
                [wire_node.at.x - source.x, wire_node.at.y - source.y].map(|d| (d * scale) as f32);
            let time = wire_node.time - tree.delays.per_length * source.distance(wire_node.at);
            Node {
                reach: Reach([x, -x, y, -y].map(|beyond| beyond.max(COMPACTNESS * beyond))),
                limit: time.clamp(0.0, LATEST) as i32,
                parent: wire_node.parent,
                children: wire_node.children,
            }
        }))?;
        tree.branchings(&mut self.order)?;
        for index in (0..self.order.len()).rev() {
            self.update(self.order[index]);
        }
        self.ancestors.refill(tree.sinks() as usize, Ancestor::default())?;
        self.stack.refill(tree.sinks() as usize + 2, (0, 0, 0.0))
    }

    fn store(&mut self, tree: &mut Wiring) -> Result<(), OutOfMemory> {
        for (wire_node, node) in tree.nodes.iter_mut().zip(&self.nodes) {
            (wire_node.parent, wire_node.children) = (node.parent, node.children);
        }
        tree.branchings(&mut self.order)?;
        let source = tree[tree.driver()].at;
        for &branching in self.order.iter().rev() {
            let [a, b] = tree[branching].children;
            tree.branch(branching, source.clamp(tree[a].at, tree[b].at), [a, b]);
        }
        tree.measure_edge(tree.top());
        Ok(())
    }

    #[inline]
    fn node(&self, node: u32) -> &Node {
        &self.nodes[node as usize]
    }

    #[inline]
    fn driver(&self) -> u32 {
        self.nodes.len() as u32 - 1
    }

    #[inline]
    fn sibling(&self, node: u32) -> u32 {
        let [a, b] = self.node(self.node(node).parent).children;
        a ^ b ^ node
    }

    /// The paper's ω: the limit of a branching whose children have these limits.
    #[inline]
    fn omega(&self, a: i32, b: i32) -> i32 {
        a.min(b) - ((self.k + 1 - (a - b).abs()) >> 1).max(1)
    }

    /// The least depth of a child of a node at `depth`, whose other child has `limit`.
    #[inline]
    fn least_child_depth(&self, depth: i32, limit: i32) -> i32 {
        depth + (self.k - (limit - depth)).max(1)
    }

    #[inline]
    fn update(&mut self, branching: u32) {
        let [a, b] = self.node(branching).children.map(|child| *self.node(child));
        let limit = self.omega(a.limit, b.limit);
        let node = &mut self.nodes[branching as usize];
        (node.reach, node.limit) = (a.reach.with(b.reach), limit);
    }

    /// Updates `node` and its ancestors, and puts those whose reach changed back on the worklist.
    fn update_upwards(&mut self, mut node: u32) {
        let mut first = true;
        while node != self.driver() {
            let before = self.node(node).reach.0;
            self.update(node);
            if std::mem::take(&mut first) || self.node(node).reach.0 != before {
                let [a, b] = self.node(node).children;
                [node, a, b].into_iter().for_each(|changed| self.worklist.wake(changed));
            }
            (node, self.work) = (self.node(node).parent, self.work + 6);
        }
    }

    /// Makes the best move of one subtree, if any gains.
    fn move_best(&mut self, node: u32) {
        let height = self.list_ancestors(node);
        let mut trial = BestMove { node: *self.node(node), gain: 8.0 * LEAST_GAIN, best: None };
        // What the ancestors passed so far save now, and would save without the subtree.
        let (mut saved, mut freed) = (0.0, 0.0);
        for level in 0..height {
            let ancestor = self.ancestors[level];
            self.search_below(level, saved, freed, &mut trial);
            let own = self.node(ancestor.node).reach.saving();
            saved += own;
            freed += ancestor.rest.saving();
            let gain = freed - self.ancestors[0].rest.saving() - saved + own;
            if gain > trial.gain
                && ancestor.depth <= self.omega(ancestor.rest_limit, trial.node.limit)
            {
                (trial.gain, trial.best) = (gain, Some(Move::Above(ancestor.node)));
            }
        }
        if let Some(best) = trial.best {
            self.apply(node, best);
        }
    }

    /// Lists the ancestors of `node`, nearest first. Returns their number.
    #[inline]
    fn list_ancestors(&mut self, mut node: u32) -> usize {
        let mut height = 0;
        while self.node(node).parent != self.driver() {
            let other = self.sibling(node);
            let Node { reach: mut rest, limit: mut rest_limit, parent, .. } = *self.node(other);
            if let Some(below) = self.ancestors[..height].last() {
                (rest, rest_limit) =
                    (rest.with(below.rest), self.omega(rest_limit, below.rest_limit));
            }
            self.ancestors[height] = Ancestor { rest, rest_limit, node: parent, other, depth: 0 };
            (node, height) = (parent, height + 1);
        }
        for level in (1..height).rev() {
            let above = self.ancestors[level];
            self.ancestors[level - 1].depth =
                self.least_child_depth(above.depth, self.node(above.other).limit);
        }
        self.work += 8 + 16 * height;
        height
    }

    /// Tries the places below the other child of the ancestor at `level`.
    #[inline]
    fn search_below(&mut self, level: usize, saved: f32, freed: f32, trial: &mut BestMove) {
        let (ancestor, own) = (self.ancestors[level], trial.node);
        let (depth, gain) = match level {
            0 => (ancestor.depth, -self.node(ancestor.node).reach.saving()),
            _ => (
                self.least_child_depth(ancestor.depth, self.ancestors[level - 1].rest_limit),
                freed - self.ancestors[0].rest.saving() - saved,
            ),
        };
        // An exchange that gains is found from the side that gains more.
        let may_exchange = 2.0 * (freed - saved) > trial.gain;
        let (most, mut waiting) = (own.reach.saving(), usize::from(depth <= own.limit));
        self.stack[0] = (ancestor.other, depth, gain);
        while waiting > 0 {
            waiting -= 1;
            let (place, depth, gain) = self.stack[waiting];
            let there = *self.node(place);
            let shared = there.reach.with(own.reach).saving();
            if gain + shared > trial.gain && depth <= self.omega(there.limit, own.limit) {
                (trial.gain, trial.best) = (gain + shared, Some(Move::Above(place)));
            }
            if may_exchange && there.limit >= self.ancestors[0].depth {
                self.try_exchange(level, saved, place, trial);
            }
            self.work += 12;
            let gain = gain + shared - there.reach.saving();
            if there.children[0] != NONE && (may_exchange || gain + most > trial.gain) {
                let [a, b] = there.children;
                for (child, other) in [(a, b), (b, a)] {
                    let depth = self.least_child_depth(depth, self.node(other).limit);
                    self.stack[waiting] = (child, depth, gain);
                    waiting += usize::from(depth <= own.limit);
                }
            }
        }
    }

    /// Tries trading places with the subtree at `place`. Only the ancestors of either, below the
    /// one at `level` where their paths meet, change their reach.
    #[inline]
    fn try_exchange(&mut self, level: usize, saved: f32, place: u32, trial: &mut BestMove) {
        let (there, meeting) = (*self.node(place), self.ancestors[level]);
        let below = &self.ancestors[..level];
        let sum = below.iter().fold(Reach::default(), |sum, a| sum.plus(a.rest.with(there.reach)));
        let mut gain = sum.saving() - saved;
        self.work += 2 * level;
        if 2.0 * gain <= trial.gain {
            return;
        }
        let (mut node, Node { mut reach, mut limit, .. }) = (place, trial.node);
        while node != meeting.other {
            let sibling = self.node(self.sibling(node));
            (reach, limit) = (reach.with(sibling.reach), self.omega(limit, sibling.limit));
            node = sibling.parent;
            gain += reach.saving() - self.node(node).reach.saving();
            self.work += 8;
        }
        if gain > trial.gain {
            let here =
                below.iter().fold(there.limit, |l, a| self.omega(l, self.node(a.other).limit));
            if meeting.depth <= self.omega(here, limit) {
                (trial.gain, trial.best) = (gain, Some(Move::Exchange(place)));
            }
        }
    }

    /// Puts `new` where `old` hangs from `parent`.
    fn hang(&mut self, parent: u32, old: u32, new: u32) {
        let children = &mut self.nodes[parent as usize].children;
        children[usize::from(children[0] != old)] = new;
        self.nodes[new as usize].parent = parent;
    }

    fn apply(&mut self, node: u32, best: Move) {
        let parent = self.node(node).parent;
        match best {
            Move::Above(place) => {
                let (sibling, above) = (self.sibling(node), self.node(parent).parent);
                self.hang(above, parent, sibling);
                self.update_upwards(above);
                self.hang(self.node(place).parent, place, parent);
                self.hang(parent, sibling, place);
            }
            Move::Exchange(place) => {
                let above = self.node(place).parent;
                self.hang(parent, node, place);
                self.hang(above, place, node);
                self.update_upwards(above);
            }
        }
        self.update_upwards(parent);
    }
}
