//! A placed tree that can be edited, and that knows whether it meets its goal.
//!
//! Times are in steps after the signal leaves the driver, with the goal already taken off. Splits
//! are not stored: each node keeps the latest time at which the best splits below it still serve
//! its sinks. So the tree meets its goal exactly when the top node's time is not negative.

use crate::model::{Fallible, Layout, NONE, OutOfMemory, Point, least, most};

/// A time that never binds. It is finite, so that differences of times are never NaN.
pub(super) const UNCONSTRAINED: f64 = 1e300;

/// The delay model, with time in steps.
#[derive(Clone, Copy, Default)]
pub(super) struct StepDelays {
    pub k: f64,
    pub per_length: f64,
}

impl StepDelays {
    /// The best steps for the edge due at `a`, beside one due at `b`.
    #[inline]
    pub fn steps(self, a: f64, b: f64) -> f64 {
        // Adding and removing 2^52 rounds to a whole number, with no call and no conversion.
        const ROUND: f64 = (1u64 << 52) as f64;
        least(most(0.5 * (a - b + self.k), 1.0), self.k - 1.0) + ROUND - ROUND
    }

    /// The paper's ω on real times.
    #[inline]
    pub fn join(self, a: f64, b: f64) -> f64 {
        let steps = self.steps(a, b);
        least(a - steps, b - (self.k - steps))
    }

    /// The fewest steps left to one edge, when its sibling has `spare` time for its own.
    #[inline]
    pub fn fewest_steps_beside(self, spare: f64) -> f64 {
        if spare < 1.0 {
            UNCONSTRAINED
        } else {
            self.k - f64::from(least(spare, self.k - 1.0) as i32)
        }
    }
}

#[derive(Clone, Copy)]
pub(super) struct WireNode {
    pub at: Point,
    /// The latest time at which the signal may get here.
    pub time: f64,
    /// The length of the edge from the parent.
    pub wire: f64,
    pub parent: u32,
    pub children: [u32; 2],
}

impl WireNode {
    pub fn new(at: Point, time: f64) -> Self {
        WireNode { at, time, wire: 0.0, parent: NONE, children: [NONE; 2] }
    }
}

/// For `n` sinks, nodes `0..n` are the sinks, the next `n - 1` the branchings, and the last the
/// driver, whose first child is the top node. An edge is named by its lower end.
#[derive(Default)]
pub(super) struct Wiring {
    pub nodes: Vec<WireNode>,
    pub delays: StepDelays,
}

impl std::ops::Index<u32> for Wiring {
    type Output = WireNode;

    #[inline]
    fn index(&self, node: u32) -> &WireNode {
        &self.nodes[node as usize]
    }
}

impl std::ops::IndexMut<u32> for Wiring {
    #[inline]
    fn index_mut(&mut self, node: u32) -> &mut WireNode {
        &mut self.nodes[node as usize]
    }
}

impl Wiring {
    /// Starts a net, with nothing connected.
    pub fn load(
        &mut self,
        delays: StepDelays,
        driver: Point,
        sinks: impl ExactSizeIterator<Item = WireNode>,
    ) -> Result<(), OutOfMemory> {
        let count = sinks.len();
        self.delays = delays;
        self.nodes.clear();
        self.nodes.room(2 * count)?;
        self.nodes.extend(sinks);
        self.nodes.resize(2 * count, WireNode::new(driver, 0.0));
        Ok(())
    }

    /// Connects the loaded net as `layout` does.
    pub fn follow(&mut self, layout: &Layout) {
        let (sinks, first_leaf) = (self.sinks(), layout.shape.first_leaf() as u32);
        let wire_node = |node: u32| node.checked_sub(first_leaf).unwrap_or(sinks + node);
        for branching in 0..first_leaf {
            self[wire_node(branching)] = WireNode::new(layout.at[branching as usize], 0.0);
        }
        self.link(self.driver(), 0, wire_node(0));
        for (node, link) in (0..).zip(&layout.shape.links).skip(1) {
            let parent = wire_node(link.parent);
            self.link(parent, usize::from(self[parent].children[0] != NONE), wire_node(node));
        }
        for branching in (sinks..self.driver()).rev() {
            self.time(branching);
        }
    }

    pub fn copy(&mut self, other: &Wiring) -> Result<(), OutOfMemory> {
        self.delays = other.delays;
        self.nodes.assign(other.nodes.iter().copied())
    }

    #[inline]
    pub fn sinks(&self) -> u32 {
        self.nodes.len() as u32 / 2
    }

    #[inline]
    pub fn driver(&self) -> u32 {
        self.nodes.len() as u32 - 1
    }

    #[inline]
    pub fn top(&self) -> u32 {
        self[self.driver()].children[0]
    }

    #[inline]
    pub fn sibling(&self, node: u32) -> u32 {
        let [a, b] = self[self[node].parent].children;
        a ^ b ^ node
    }

    /// The latest time at which the signal may enter the edge above `node`.
    #[inline]
    pub fn due(&self, node: u32) -> f64 {
        self[node].time - self.delays.per_length * self[node].wire
    }

    /// The same, if the edge started at `from`.
    #[inline]
    pub fn due_from(&self, from: Point, node: u32) -> f64 {
        self[node].time - self.delays.per_length * from.distance(self[node].at)
    }

    /// The child that sets a branching's time.
    pub fn critical_child(&self, branching: u32) -> u32 {
        let [a, b] = self[branching].children;
        let steps = self.delays.steps(self.due(a), self.due(b));
        if self.due(a) - steps == self[branching].time { a } else { b }
    }

    /// By how many steps the tree beats its goal.
    pub fn slack(&self) -> f64 {
        self.due(self.top())
    }

    pub fn is_connected(&self) -> bool {
        self.top() != NONE
    }

    /// The distance of the farthest sink from the driver, or a tiny one if that is 0.
    pub fn reach(&self) -> f64 {
        let (source, sinks) = (self[self.driver()].at, &self.nodes[..self.sinks() as usize]);
        sinks.iter().map(|sink| source.distance(sink.at)).fold(1e-300, most)
    }

    /// Trades places with `other` if that is shorter, or this one unconnected. True if so.
    pub fn keep_shorter(&mut self, other: &mut Wiring) -> bool {
        let shorter = !self.is_connected() || other.length() < self.length();
        if shorter {
            std::mem::swap(self, other);
        }
        shorter
    }

    pub fn length(&self) -> f64 {
        self.nodes.iter().map(|wire_node| wire_node.wire).sum()
    }

    /// Measures the edge above `node` anew.
    #[inline]
    pub fn measure_edge(&mut self, node: u32) {
        self[node].wire = self[self[node].parent].at.distance(self[node].at);
    }

    /// Makes `child` the child of `parent` on the given side.
    #[inline]
    pub fn link(&mut self, parent: u32, side: usize, child: u32) {
        self[parent].children[side] = child;
        self[child].parent = parent;
        self.measure_edge(child);
    }

    /// Puts `new` in the place of `old` under `old`'s parent.
    #[inline]
    pub fn replace(&mut self, old: u32, new: u32) {
        let parent = self[old].parent;
        self.link(parent, usize::from(self[parent].children[0] != old), new);
    }

    /// Makes `branching`, at `at`, the parent of two finished subtrees.
    #[inline]
    pub fn branch(&mut self, branching: u32, at: Point, [a, b]: [u32; 2]) {
        self[branching].at = at;
        self.link(branching, 0, a);
        self.link(branching, 1, b);
        self.time(branching);
    }

    /// Times a branching from its children. True if that changed it.
    #[inline]
    pub fn time(&mut self, branching: u32) -> bool {
        let [a, b] = self[branching].children;
        let time = self.delays.join(self.due(a), self.due(b));
        std::mem::replace(&mut self[branching].time, time) != time
    }

    /// Times `node` and its ancestors, as far as they change. Returns how many it visited.
    #[inline]
    pub fn time_upwards(&mut self, mut node: u32) -> usize {
        let mut visited = 1;
        while node != self.driver() && self.time(node) {
            (node, visited) = (self[node].parent, visited + 1);
        }
        visited
    }

    /// Lists the branchings, parents first.
    pub fn branchings(&self, order: &mut Vec<u32>) -> Result<(), OutOfMemory> {
        // One slot more than is needed, so that a child is written first and counted after.
        order.refill(self.sinks() as usize + 1, self.top())?;
        let (mut next, mut count) = (0, usize::from(self.sinks() > 1));
        while next < count {
            for child in self[order[next]].children {
                order[count] = child;
                count += usize::from(child >= self.sinks());
            }
            next += 1;
        }
        order.truncate(count);
        Ok(())
    }

    /// Measures and times the whole tree, given its branchings, parents first.
    pub fn refresh(&mut self, order: &[u32]) {
        for &branching in order.iter().rev() {
            self[branching].children.into_iter().for_each(|child| self.measure_edge(child));
            self.time(branching);
        }
        self.measure_edge(self.top());
    }
}
