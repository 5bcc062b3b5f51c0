//! The result of a solve: a strict binary tree that owns its data.

use super::{Clock, OutOfMemory, Point, filled};

pub(crate) const NONE: u32 = u32::MAX;

/// How a solve ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Outcome {
    /// The slack equals the bound.
    Optimal,
    /// The slack is below the bound, but as good as the target or the margin asks.
    GoodEnough,
    /// The work limit ended the search.
    WorkLimit,
    /// The time limit ended the search.
    TimeLimit,
    /// The memory limit ended the search.
    MemoryLimit,
    /// The cancel callback ended the search.
    Cancelled,
    /// The topology is the caller's, and its slack is below the bound.
    Scored,
}

/// One node of a [`Tree`].
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Node {
    /// The parent's index, which is below this node's. `None` for the top node.
    pub parent: Option<usize>,
    /// The sink's position in the input. `None` for a branching.
    pub sink: Option<usize>,
    /// The steps on the edge from the parent.
    pub steps: u32,
    /// Position; 0 in an unplaced tree.
    pub x: f64,
    /// Position; 0 in an unplaced tree.
    pub y: f64,
    /// When the signal gets here.
    pub arrival: f64,
}

/// The timing of one sink.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct SinkTiming {
    /// The index of the sink's node.
    pub node: usize,
    /// When the signal gets here.
    pub arrival: f64,
    /// Required time less arrival.
    pub slack: f64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Link {
    pub parent: u32,
    /// Steps from the top node. While a [`Shape`] is being joined: steps from the parent.
    pub depth: u32,
}

/// A topology with its splits. Of its `2n - 1` nodes, the first `n - 1` are the branchings,
/// parents first, and node `n - 1 + j` is sink `j`.
#[derive(Clone, Debug)]
pub(crate) struct Shape {
    pub links: Vec<Link>,
    /// Branchings are numbered downwards as they are made, so a parent precedes its children.
    unmade: u32,
}

impl Shape {
    /// `sinks` leaves, not yet joined.
    pub fn new(sinks: usize) -> Result<Self, OutOfMemory> {
        let links = filled(2 * sinks - 1, Link { parent: NONE, depth: 0 })?;
        Ok(Shape { links, unmade: sinks as u32 - 1 })
    }

    #[inline]
    pub fn first_leaf(&self) -> usize {
        self.links.len() / 2
    }

    /// Makes a branching above two nodes, each given with the steps on its edge.
    #[inline]
    pub fn join(&mut self, children: [(u32, usize); 2]) -> u32 {
        self.unmade -= 1;
        for (child, steps) in children {
            self.links[child as usize] = Link { parent: self.unmade, depth: steps as u32 };
        }
        self.unmade
    }

    /// Sums the steps into depths, once all nodes are joined.
    pub fn finish(mut self) -> Self {
        assert_eq!(self.unmade, 0, "a tree has n - 1 branchings");
        for node in 1..self.links.len() {
            self.links[node].depth += self.links[self.links[node].parent as usize].depth;
        }
        self
    }

    /// The worst slack over the sinks.
    pub fn slack(&self, clock: Clock, required: &[f64]) -> f64 {
        let leaves = self.links[self.first_leaf()..].iter().zip(required);
        leaves.fold(f64::INFINITY, |worst, (link, &required)| {
            let slack = clock.slack(required, link.depth as usize);
            if slack < worst { slack } else { worst }
        })
    }
}

/// Where the nodes of a placed tree are.
#[derive(Clone, Debug)]
struct Placement {
    driver: Point,
    departure: f64,
    wire_delay: f64,
    at: Vec<Point>,
    /// How much longer the path to each node is than its distance from the driver.
    detour: Vec<f64>,
    length: f64,
}

/// A repeater tree with its slack and a proven bound.
///
/// Node 0 is the top node, and parents come before their children.
#[derive(Clone, Debug)]
pub struct Tree {
    pub(crate) shape: Shape,
    pub(crate) clock: Clock,
    /// Required times, less the driver's arrival and the delay of a direct wire.
    pub(crate) required: Vec<f64>,
    placement: Option<Placement>,
    /// The bound as proven, before noise is taken out.
    pub(crate) exact_bound: f64,
    slack: f64,
    /// What the driver's arrival and the wires contribute to the size of rounding errors.
    magnitude: f64,
    pub(crate) outcome: Outcome,
    pub(crate) work: u64,
}

impl Tree {
    pub(crate) fn new(shape: Shape, clock: Clock, required: Vec<f64>, bound: f64) -> Self {
        let slack = shape.slack(clock, &required);
        let outcome = Outcome::GoodEnough;
        Tree {
            shape,
            clock,
            required,
            placement: None,
            exact_bound: bound,
            slack,
            magnitude: 0.0,
            outcome,
            work: 0,
        }
    }

    /// Puts the nodes at `at`, and times the tree with its wires.
    pub(crate) fn place(
        &mut self,
        driver: &super::Driver,
        wire_delay: f64,
        at: Vec<Point>,
    ) -> Result<(), OutOfMemory> {
        let source = driver.at();
        let mut detour = filled(at.len(), 0.0)?;
        let mut length = source.to(at[0]);
        let mut farthest = length;
        for (node, link) in self.shape.links.iter().enumerate().skip(1) {
            let (up, here) = (at[link.parent as usize], at[node]);
            let extra = backtrack(source.x, up.x, here.x) + backtrack(source.y, up.y, here.y);
            detour[node] = detour[link.parent as usize] + 2.0 * extra;
            length += up.to(here);
            farthest = farthest.max(source.to(here) + detour[node]);
        }
        self.magnitude = driver.arrival.abs() + wire_delay * farthest;
        let departure = driver.arrival;
        self.placement =
            Some(Placement { driver: source, departure, wire_delay, at, detour, length });
        self.slack =
            (0..self.sink_count()).map(|sink| self.sink_slack(sink)).fold(f64::INFINITY, f64::min);
        Ok(())
    }

    fn sink_slack(&self, sink: usize) -> f64 {
        let node = self.shape.first_leaf() + sink;
        let detour = self.placement.as_ref().map_or(0.0, |p| p.wire_delay * p.detour[node]);
        self.clock.slack(self.required[sink], self.shape.links[node].depth as usize) - detour
    }

    pub(crate) fn noise(&self) -> f64 {
        self.clock.noise(self.magnitude)
    }

    /// Reports 0 for what differs from 0 by rounding noise alone.
    fn clean(&self, slack: f64) -> f64 {
        if slack.abs() <= self.noise() { 0.0 } else { slack }
    }

    /// The worst slack over the sinks. A slack within rounding noise of 0 is exactly 0.
    pub fn slack(&self) -> f64 {
        self.clean(self.slack)
    }

    /// A proven bound: no tree for this net has more slack.
    pub fn slack_bound(&self) -> f64 {
        self.clean(self.exact_bound)
    }

    /// Whether the slack reaches `target`, allowing for rounding noise.
    pub fn meets(&self, target: f64) -> bool {
        self.slack >= target - self.noise()
    }

    /// How the solve ended.
    pub fn outcome(&self) -> Outcome {
        self.outcome
    }

    /// The work that the solve counted, in the units of the work limit.
    pub fn work(&self) -> u64 {
        self.work
    }

    /// The Manhattan length of all edges, the driver's included. 0 for an unplaced tree.
    pub fn length(&self) -> f64 {
        self.placement.as_ref().map_or(0.0, |placement| placement.length)
    }

    /// The number of sinks, `n`.
    pub fn sink_count(&self) -> usize {
        self.required.len()
    }

    /// The number of nodes, `2n - 1`.
    pub fn node_count(&self) -> usize {
        self.shape.links.len()
    }

    /// The node at `index`, if there is one.
    pub fn node(&self, index: usize) -> Option<Node> {
        (index < self.node_count()).then(|| self.node_at(index))
    }

    /// All nodes, in index order.
    pub fn nodes(&self) -> impl ExactSizeIterator<Item = Node> + '_ {
        (0..self.node_count()).map(|index| self.node_at(index))
    }

    /// The timing of every sink, in input order.
    pub fn sinks(&self) -> impl ExactSizeIterator<Item = SinkTiming> + '_ {
        (0..self.sink_count()).map(|sink| {
            let node = self.shape.first_leaf() + sink;
            let slack = self.clean(self.sink_slack(sink));
            SinkTiming { node, arrival: self.node_at(node).arrival, slack }
        })
    }

    fn node_at(&self, index: usize) -> Node {
        let link = self.shape.links[index];
        let parent = (index > 0).then_some(link.parent as usize);
        let (at, wires) = self.placement.as_ref().map_or((Point::default(), 0.0), |p| {
            (p.at[index], p.departure + p.wire_delay * (p.driver.to(p.at[index]) + p.detour[index]))
        });
        Node {
            parent,
            sink: index.checked_sub(self.shape.first_leaf()),
            steps: parent.map_or(0, |parent| link.depth - self.shape.links[parent].depth),
            x: at.x,
            y: at.y,
            arrival: wires + self.clock.time(link.depth as usize),
        }
    }
}

/// How far a move from `from` to `to` runs back towards `source`. It is exactly 0 for a move
/// outwards, so a tree without detours has the slack of the unplaced problem to the last bit.
fn backtrack(source: f64, from: f64, to: f64) -> f64 {
    (from - from.clamp(source.min(to), source.max(to))).abs()
}
