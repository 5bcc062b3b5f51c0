//! The result of a solve: a strict binary tree that owns its data.

use super::{Driver, Layout, Point, Shape, StepModel, rounding};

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
    /// The slack is below the bound, and no search was asked for: the topology is the caller's
    /// own or the greedy engine's.
    Unsearched,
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
    pub(crate) model: StepModel,
    /// Required times, less the driver's arrival and the delay of a direct wire.
    pub(crate) required: Vec<f64>,
    placement: Option<Placement>,
    /// The bound as proven, before noise is taken out.
    pub(crate) exact_bound: f64,
    slack: f64,
    /// By how much the slack rises if each sink is granted the rounding error of its own wires.
    rounding: f64,
    pub(crate) outcome: Outcome,
    pub(crate) work: u64,
}

impl Tree {
    pub(crate) fn new(shape: Shape, model: StepModel, required: Vec<f64>, bound: f64) -> Self {
        let slack = shape.slack(model, &required);
        let outcome = Outcome::GoodEnough;
        Tree {
            shape,
            model,
            required,
            placement: None,
            exact_bound: bound,
            slack,
            rounding: 0.0,
            outcome,
            work: 0,
        }
    }

    /// A placed tree. `required` has the driver's arrival and a direct wire taken off.
    pub(crate) fn placed(
        layout: Layout,
        model: StepModel,
        required: Vec<f64>,
        bound: f64,
        driver: &Driver,
        wire_delay: f64,
    ) -> Self {
        let Layout { shape, at, mut detour, length } = layout;
        for (node, link) in shape.links.iter().enumerate() {
            detour[node] += detour.get(link.parent as usize).copied().unwrap_or(0.0);
        }
        let mut tree = Tree::new(shape, model, required, bound);
        let (driver, departure) = (driver.at(), driver.arrival);
        tree.placement = Some(Placement { driver, departure, wire_delay, at, detour, length });
        let (mut worst, mut granted) = (f64::INFINITY, f64::INFINITY);
        for sink in 0..tree.sink_count() {
            let slack = tree.sink_slack(sink);
            (worst, granted) = (worst.min(slack), granted.min(slack + tree.sink_rounding(sink)));
        }
        (tree.slack, tree.rounding) = (worst, if worst < granted { granted - worst } else { 0.0 });
        // Splits chosen on sums of times can lose to the best ones in the last bits.
        if tree.meets(bound) {
            tree.slack = bound;
        }
        tree
    }

    fn sink_slack(&self, sink: usize) -> f64 {
        let node = self.shape.first_leaf() + sink;
        let detour = self.placement.as_ref().map_or(0.0, |p| p.wire_delay * p.detour[node]);
        self.model.slack(self.required[sink], self.shape.links[node].depth as usize) - detour
    }

    /// The rounding error that the driver's arrival and its wires leave in one sink's slack. It is
    /// not shared, or a far sink would excuse a near one's miss.
    fn sink_rounding(&self, sink: usize) -> f64 {
        let node = self.shape.first_leaf() + sink;
        self.placement.as_ref().map_or(0.0, |p| {
            rounding(
                p.departure.abs() + p.wire_delay * (p.driver.distance(p.at[node]) + p.detour[node]),
            )
        })
    }

    /// The rounding noise in a slack near `slack`.
    pub(crate) fn noise_at(&self, slack: f64) -> f64 {
        self.rounding + self.model.noise(if slack.is_finite() { slack } else { 0.0 })
    }

    /// Reports 0 for what differs from 0 by rounding noise alone.
    fn clean(&self, slack: f64) -> f64 {
        if slack.abs() <= self.noise_at(0.0) { 0.0 } else { slack }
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
        self.slack >= target - self.noise_at(target)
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
            let (slack, noise) = (self.sink_slack(sink), self.sink_rounding(sink));
            let slack = if slack.abs() <= noise + self.model.noise(0.0) { 0.0 } else { slack };
            SinkTiming { node, arrival: self.node_at(node).arrival, slack }
        })
    }

    fn node_at(&self, index: usize) -> Node {
        let link = self.shape.links[index];
        let parent = (index > 0).then_some(link.parent as usize);
        let (at, wires) = self.placement.as_ref().map_or((Point::default(), 0.0), |p| {
            (
                p.at[index],
                p.departure + p.wire_delay * (p.driver.distance(p.at[index]) + p.detour[index]),
            )
        });
        Node {
            parent,
            sink: index.checked_sub(self.shape.first_leaf()),
            steps: self.shape.steps(index) as u32,
            x: at.x,
            y: at.y,
            arrival: wires + self.model.time(link.depth as usize),
        }
    }
}
