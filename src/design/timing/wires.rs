//! The wires of a wiring, as the host will time them.
//!
//! A host times each net on a Steiner tree or a route of its own, whatever wires a cell was chosen
//! on. So each stage gets such a tree here, and its pins their Elmore delays on it.

use super::routes::{Piece, Routes, Segment, walk};
use crate::buffer::Wire;
use crate::buffer::insertion::{INSERTED_UP_TO, Inserter, Pin, Prices};
use crate::buffer::plan::{self, Node};
use crate::design::netlist::circuit::Circuit;
use crate::design::netlist::graph::Graph;
use crate::design::netlist::groups::Groups;
use crate::design::netlist::wiring::{Feed, Member, StageWire, Wiring};
use crate::design::tuning::HOST_DETOUR_PRICE;
use crate::model::{Fallible, NONE, Point, Result, most};

/// What the host's wires are like, beyond the solver's resistance and capacitance.
///
/// Invariants: the margin and the vias are fixed by the first pass. The routes are those of the
/// wirings that the host last timed, or there are none.
#[derive(Default)]
pub(crate) struct WireModel {
    /// Between each pin and its wire.
    via_resistance: f64,
    /// The share by which wires are taken to be longer than the host has them now.
    margin: f64,
    routes: Routes,
    /// Whether those are only loads. Then a net that changes keeps what it has beyond its length's.
    is_extracted: bool,
    /// In the order of the trees: the wire load of each rigid one that has it wherever its pins are.
    given_loads: Vec<(usize, f64)>,
}

impl WireModel {
    pub fn new(margin: f64, via_resistance: f64) -> Self {
        WireModel { via_resistance, margin, ..WireModel::default() }
    }

    pub fn margin(&self) -> f64 {
        self.margin
    }

    pub fn routes(&self) -> &Routes {
        &self.routes
    }

    /// Takes the routes of the settled wirings, which the host must have.
    pub fn take_routes(&mut self, circuit: &Circuit, segments: &[Segment]) -> Result<()> {
        let graph = circuit.graph();
        let by_net = Groups::new(circuit.net_count(), segments.iter().map(|segment| segment.net))?;
        let mut routes = Routes::new(graph.trees.len(), graph.catalog.wire())?;
        let (mut estimator, mut members) = (Estimator::default(), Vec::new());
        self.given_loads.clear();
        for (index, tree) in graph.trees.iter().enumerate() {
            let wiring = circuit.settled_wiring(index);
            wiring.members(graph, tree, &mut members)?;
            for members in members.chunk_by(|a, b| a.stage == b.stage) {
                let own = by_net.of(wiring.names.nets()[members[0].stage as usize]);
                let origin = wiring.source(tree, members[0].stage);
                if own.is_empty() {
                    continue;
                }
                let own = own.iter().map(|&piece| &segments[piece as usize]);
                let load: f64 = own.clone().map(|segment| segment.capacitance).sum();
                let stage = (origin, members, estimator.length(origin, members)?);
                if !own.clone().all(Segment::is_lumped) {
                    routes.add(index, stage, walk(origin, members, own)?.into_iter())?;
                } else if tree.is_rigid {
                    self.given_loads.try_push((index, load))?;
                } else {
                    routes.add(
                        index,
                        stage,
                        estimator.spread(origin, graph.catalog.wire(), load),
                    )?;
                }
            }
        }
        routes.seal();
        self.routes = routes;
        self.is_extracted = segments.iter().all(Segment::is_lumped);
        Ok(())
    }

    /// A unit length of a tree's new wires, without the margin.
    pub fn wire(&self, graph: &Graph, tree: usize) -> Wire {
        self.routes.wire(tree).unwrap_or(graph.catalog.wire())
    }

    pub fn scale(&self) -> f64 {
        1.0 + self.margin
    }
}

/// A pin to connect. `index` is what its node gets as a sink.
#[derive(Clone, Copy)]
pub(crate) struct Item {
    pub index: u32,
    pub at: Point,
    pub load: f64,
    /// The logarithm of how much its delay matters.
    pub urgency: f64,
}

/// Grows Steiner trees. A large one is first halved by position, again and again.
#[derive(Default)]
pub(crate) struct Grower {
    inserter: Inserter,
    pins: Vec<Pin>,
    part: Vec<Node>,
}

/// With the price of a detour with which OpenROAD's estimates grow a Steiner tree.
pub(crate) const LIKE_HOST: Prices = Prices { lead: 0.0, detour: HOST_DETOUR_PRICE, mismatch: 0.0 };

impl Grower {
    /// Appends a topology of the items, fed from the node `parent` at `origin`. It recurses to the
    /// logarithm of their number.
    pub fn grow(
        &mut self,
        (origin, parent): (Point, u32),
        items: &mut [Item],
        prices: Prices,
        nodes: &mut Vec<Node>,
    ) -> Result<()> {
        let (start, leaf) = (nodes.len() as u32, |parent, item: Item| Node {
            parent,
            sink: item.index,
            cell: NONE,
            at: item.at,
        });
        match *items {
            [only] => nodes.try_push(leaf(parent, only))?,
            [a, b] => {
                let fork = Node::fork(parent, origin.clamp(a.at, b.at));
                nodes.try_extend([fork, leaf(start, a), leaf(start, b)].into_iter())?;
            }
            _ if items.len() > INSERTED_UP_TO => {
                let (at, middle) = (nearest_corner(origin, items), cut_by_position(items));
                nodes.try_push(Node::fork(parent, at))?;
                let (first, second) = items.split_at_mut(middle);
                self.grow((at, start), first, prices, nodes)?;
                self.grow((at, start), second, prices, nodes)?;
            }
            _ => {
                self.pins
                    .assign(items.iter().map(|item| Pin { at: item.at, urgency: item.urgency }))?;
                self.inserter.grow(origin, &self.pins, prices, &mut self.part)?;
                append(nodes, parent, &self.part, items)?;
            }
        }
        Ok(())
    }
}

/// Hangs a topology whose sinks are positions in `items` from the node `parent`.
pub(crate) fn append(
    nodes: &mut Vec<Node>,
    parent: u32,
    part: &[Node],
    items: &[Item],
) -> Result<()> {
    let start = nodes.len() as u32;
    Ok(nodes.try_extend(part.iter().map(|node| Node {
        parent: if node.parent == NONE { parent } else { start + node.parent },
        sink: items.get(node.sink as usize).map_or(NONE, |item| item.index),
        ..*node
    }))?)
}

fn bounds(items: &[Item]) -> (Point, Point) {
    let first = items[0].at;
    items.iter().fold((first, first), |(low, high), item| (low.min(item.at), high.max(item.at)))
}

/// The point of the items' box that is nearest to `from`.
pub(crate) fn nearest_corner(from: Point, items: &[Item]) -> Point {
    let (low, high) = bounds(items);
    from.clamp(low, high)
}

/// Halves across the longer side of the box.
pub(crate) fn cut_by_position(items: &mut [Item]) -> usize {
    let (low, high) = bounds(items);
    let along = |item: &Item| if high.x - low.x > high.y - low.y { item.at.x } else { item.at.y };
    items.select_nth_unstable_by(items.len() / 2, |a, b| {
        along(a).total_cmp(&along(b)).then(a.index.cmp(&b.index))
    });
    items.len() / 2
}

#[derive(Clone, Copy, Default)]
struct NodeSums {
    /// Of the wire above it.
    resistance: f64,
    capacitance: f64,
    /// All that is behind it.
    load: f64,
    /// From the driver.
    elmore: f64,
    path_resistance: f64,
    path_length: f64,
}

/// Scratch memory for estimating wires.
#[derive(Default)]
pub(crate) struct Estimator {
    pub grower: Grower,
    members: Vec<Member>,
    items: Vec<Item>,
    nodes: Vec<Node>,
    sums: Vec<NodeSums>,
}

impl Estimator {
    /// Fills in a wiring's wires. A stage that is a routed net gets that route.
    pub fn estimate(
        &mut self,
        graph: &Graph,
        model: &WireModel,
        index: usize,
        wiring: &mut Wiring,
    ) -> Result<()> {
        let (tree, wire) = (&graph.trees[index], model.wire(graph, index));
        wiring.wires.refill(wiring.cells.len() + 1, StageWire::default())?;
        let given = model.given_loads.binary_search_by_key(&index, |own| own.0);
        if let Ok(place) = given {
            wiring.wires[0].load = model.given_loads[place].1;
        }
        if !wire.matters() || given.is_ok() {
            return Ok(());
        }
        let mut members = std::mem::take(&mut self.members);
        wiring.members(graph, tree, &mut members)?;
        for members in members.chunk_by(|a, b| a.stage == b.stage) {
            let origin = wiring.source(tree, members[0].stage);
            self.nodes.clear();
            if let Some(route) = model.routes.find(index, origin, members) {
                self.nodes.assign(route.iter().map(|piece| piece.node))?;
                self.sums.assign(route.iter().map(|piece| NodeSums {
                    resistance: piece.resistance,
                    capacitance: piece.capacitance,
                    ..NodeSums::default()
                }))?;
            } else {
                self.steiner_tree(origin, members)?;
                let mut wire = wire;
                if model.is_extracted && members[0].stage == 0 {
                    let length = most(plan::length(&self.nodes, origin), 1e-9);
                    let surplus = model.routes.surplus(index) / length;
                    wire.capacitance += most(surplus, -0.5 * wire.capacitance);
                }
                self.sums.assign(self.nodes.iter().map(|node| {
                    let length = plan::start(&self.nodes, origin, node).distance(node.at);
                    let (resistance, capacitance) =
                        (wire.resistance * length, wire.capacitance * length);
                    NodeSums { resistance, capacitance, ..NodeSums::default() }
                }))?;
            }
            self.time((origin, members), model.via_resistance, wiring)?;
        }
        self.members = members;
        Ok(())
    }

    /// The length of the Steiner tree of one stage.
    fn length(&mut self, origin: Point, members: &[Member]) -> Result<f64> {
        self.nodes.clear();
        self.steiner_tree(origin, members).map(|()| plan::length(&self.nodes, origin))
    }

    /// The last Steiner tree as a route, with this load spread along it.
    fn spread(&self, origin: Point, wire: Wire, load: f64) -> impl ExactSizeIterator<Item = Piece> {
        let whole = plan::length(&self.nodes, origin);
        self.nodes.iter().map(move |node| {
            let length = plan::start(&self.nodes, origin, node).distance(node.at);
            let share =
                if whole > 0.0 { length / whole } else { (self.nodes.len() as f64).recip() };
            Piece { node: *node, resistance: wire.resistance * length, capacitance: share * load }
        })
    }

    fn steiner_tree(&mut self, origin: Point, members: &[Member]) -> Result<()> {
        let item = |(place, member): (usize, &Member)| Item {
            index: place as u32,
            at: member.at,
            load: member.load,
            urgency: 0.0,
        };
        self.items.assign(members.iter().enumerate().map(item))?;
        self.grower.grow((origin, NONE), &mut self.items, LIKE_HOST, &mut self.nodes)
    }

    /// Works out the delays on the nodes, whose sinks are positions in `members`.
    fn time(
        &mut self,
        (origin, members): (Point, &[Member]),
        via: f64,
        wiring: &mut Wiring,
    ) -> Result<()> {
        let (stage, root) = (members[0].stage, self.nodes.len());
        self.sums.try_push(NodeSums::default())?;
        let mut wire_load = 0.0;
        for (index, node) in self.nodes.iter().enumerate().rev() {
            self.sums[index].load += members.get(node.sink as usize).map_or(0.0, |pin| pin.load);
            let own = self.sums[index];
            self.sums[(node.parent as usize).min(root)].load += own.load + own.capacitance;
            wire_load += own.capacitance;
        }
        let total = self.sums[root].load;
        (self.sums[root].elmore, self.sums[root].path_resistance) = (via * total, via);
        let (mut moment, mut reach) = (0.0, 0.0);
        for (index, node) in self.nodes.iter().enumerate() {
            let (above, own) = (self.sums[(node.parent as usize).min(root)], &mut self.sums[index]);
            let delay = own.resistance * (0.5 * own.capacitance + own.load);
            own.elmore = (above.elmore + delay).min(1e150);
            own.path_resistance = above.path_resistance + own.resistance;
            own.path_length =
                above.path_length + plan::start(&self.nodes, origin, node).distance(node.at);
            moment += own.capacitance * above.elmore.midpoint(own.elmore);
            if let Some(member) = members.get(node.sink as usize) {
                let elmore = own.elmore + via * member.load;
                reach = most(own.path_length, reach);
                moment += member.load * elmore;
                *wiring.feed_mut(member.index) =
                    Feed { stage, elmore, resistance: own.path_resistance + via };
            }
        }
        let shielding = if total > 0.0 { (moment / total).min(1e150) } else { 0.0 };
        wiring.wires[stage as usize] = StageWire { load: wire_load, shielding, reach };
        Ok(())
    }
}
