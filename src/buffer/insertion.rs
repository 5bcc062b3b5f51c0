//! A topology grown one sink at a time, each on the edge where it costs least.
//!
//! The cost is the new wire, a price on any detour from the driver, and a price on hanging from a
//! wire that serves a far more urgent sink. It takes quadratic time, and suits the small nets that
//! designs mostly have.

use super::plan::{Node, Sorter};
use crate::model::{Fallible, NONE, OutOfMemory, Point, least};

/// Larger nets get their topologies from the step model, in near-linear time.
pub(crate) const INSERTED_UP_TO: usize = 160;

#[derive(Clone, Copy)]
pub(crate) struct Pin {
    pub at: Point,
    /// The logarithm of how much its delay matters.
    pub urgency: f64,
}

#[derive(Clone, Copy)]
pub(crate) struct Prices {
    /// The lead in the order of insertion, as a length, for each unit of urgency. With none, it is
    /// Prim's order.
    pub lead: f64,
    /// The price of a unit of detour, in units of wire.
    pub detour: f64,
    /// The price, as a length, of each unit of urgency by which an edge is above the sink.
    pub mismatch: f64,
}

/// The edge above a node.
#[derive(Clone, Copy)]
struct Edge {
    from: Point,
    to: Point,
    /// The length of the path from the driver to `from`.
    path: f64,
    /// That of its most urgent sink.
    urgency: f64,
}

#[derive(Default)]
pub(crate) struct Inserter {
    nodes: Vec<Node>,
    edges: Vec<Edge>,
    /// The sinks not yet in the tree, with their distance from its pins.
    outside: Vec<(f64, u32)>,
    sorter: Sorter,
}

impl Inserter {
    pub fn grow(
        &mut self,
        origin: Point,
        pins: &[Pin],
        prices: Prices,
        out: &mut Vec<Node>,
    ) -> Result<(), OutOfMemory> {
        debug_assert!(!pins.is_empty());
        self.outside.assign((0..pins.len() as u32).map(|sink| (f64::INFINITY, sink)))?;
        self.nodes.clear();
        self.nodes.room(2 * pins.len())?;
        self.edges.clear();
        self.edges.room(2 * pins.len())?;
        let mut last = origin;
        while !self.outside.is_empty() {
            let mut next = (0, f64::INFINITY);
            for (index, (gap, sink)) in self.outside.iter_mut().enumerate() {
                let pin = pins[*sink as usize];
                *gap = least(pin.at.distance(last), *gap);
                let rank = *gap - prices.lead * pin.urgency;
                next = if rank < next.1 { (index, rank) } else { next };
            }
            let sink = self.outside.swap_remove(next.0).1;
            last = pins[sink as usize].at;
            self.insert(origin, sink, pins[sink as usize], prices);
        }
        self.sorter.sort(&self.nodes, |_| true, out)
    }

    fn insert(&mut self, origin: Point, sink: u32, Pin { at, urgency }: Pin, prices: Prices) {
        let mut best = (0, f64::INFINITY);
        for (index, edge) in self.edges.iter().enumerate() {
            let cost = at.distance(at.clamp(edge.from, edge.to))
                + prices.detour * (edge.path + edge.from.distance(at))
                + prices.mismatch * (edge.urgency - urgency).abs();
            best = if cost < best.1 { (index, cost) } else { best };
        }
        let (mut parent, mut from, mut path) = (NONE, origin, 0.0);
        if let Some(&edge) = self.edges.get(best.0) {
            (parent, from) = (self.nodes.len() as u32, at.clamp(edge.from, edge.to));
            path = edge.path + edge.from.distance(from);
            self.nodes.push(Node::fork(self.nodes[best.0].parent, from));
            self.edges.push(Edge { to: from, urgency: edge.urgency.max(urgency), ..edge });
            self.nodes[best.0].parent = parent;
            self.edges[best.0] = Edge { from, path, ..edge };
        }
        self.nodes.push(Node { parent, sink, cell: NONE, at });
        self.edges.push(Edge { from, to: at, path, urgency });
    }
}
