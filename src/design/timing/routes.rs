//! The global routes of the nets that the host has now.
//!
//! A route is only true while its net has the pins that it was made for. So each is kept with a
//! fingerprint of their positions, and any stage of any wiring with that fingerprint gets it. Other
//! stages of the tree get wires that are as heavy, for their length, as its routed ones.

use std::ops::Range;

use crate::buffer::Wire;
use crate::buffer::plan::Node;
use crate::design::netlist::wiring::Member;
use crate::design::tuning::OWN_DETOUR_LENGTHS;
use crate::model::{Fallible, NONE, Point, Result, check, collect, filled};

/// A straight piece of a net's global route. Pieces join where their ends are equal, on
/// whatever layers they are.
#[repr(C)]
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Segment {
    /// The index of its net.
    pub net: u32,
    /// One end.
    pub x0: f64,
    /// One end.
    pub y0: f64,
    /// The other end.
    pub x1: f64,
    /// The other end.
    pub y1: f64,
    /// Of the whole piece.
    pub resistance: f64,
    /// Of the whole piece.
    pub capacitance: f64,
}

impl Segment {
    fn ends(&self) -> [Point; 2] {
        [Point { x: self.x0, y: self.y0 }, Point { x: self.x1, y: self.y1 }]
    }

    /// Whether it only stands for a load.
    pub(crate) fn is_lumped(&self) -> bool {
        self.ends()[0] == self.ends()[1]
    }

    pub(crate) fn check(&self, nets: usize) -> Result<()> {
        check::index("net", self.net as usize, nets, "the index of a net")?;
        self.ends().into_iter().try_for_each(Point::check)?;
        check::non_negative("resistance", self.resistance)?;
        check::non_negative("capacitance", self.capacitance)
    }
}

/// A node of a route, with the wire above it. Its sink is a position among the stage's members.
#[derive(Clone, Copy)]
pub(crate) struct Piece {
    pub node: Node,
    pub resistance: f64,
    pub capacitance: f64,
}

/// What some routed nets add up to, beside the length of their Steiner trees.
#[derive(Clone, Copy, Default)]
struct Totals {
    length: f64,
    resistance: f64,
    capacitance: f64,
    nets: usize,
}

#[derive(Default)]
pub(crate) struct Routes {
    pieces: Vec<Piece>,
    /// Each route's tree, fingerprint and pieces, sorted.
    routes: Vec<(u32, u64, Range<usize>)>,
    /// Per tree, and of all. The first is empty while nothing is routed.
    totals: Vec<Totals>,
    all: Totals,
    /// The wire that stands in where the host gave no route at all.
    unrouted: Wire,
}

fn fingerprint(origin: Point, members: &[Member]) -> u64 {
    let points = [origin].into_iter().chain(members.iter().map(|member| member.at));
    points.flat_map(|at| [at.x, at.y]).fold(0, |hash: u64, value| {
        (hash.rotate_left(23) ^ value.to_bits()).wrapping_mul(0x9e37_79b9_7f4a_7c15)
    })
}

impl Routes {
    pub fn new(trees: usize, unrouted: Wire) -> Result<Self> {
        Ok(Routes { totals: filled(trees, Totals::default())?, unrouted, ..Routes::default() })
    }

    pub fn exist(&self) -> bool {
        !self.routes.is_empty()
    }

    /// Adds the route of one stage, whose Steiner tree has this `length`.
    pub fn add(
        &mut self,
        tree: usize,
        (origin, members, length): (Point, &[Member], f64),
        pieces: impl ExactSizeIterator<Item = Piece>,
    ) -> Result<()> {
        let first = self.pieces.len();
        self.pieces.try_extend(pieces)?;
        let (resistance, capacitance) = self.pieces[first..]
            .iter()
            .fold((0.0, 0.0), |sum, piece| (sum.0 + piece.resistance, sum.1 + piece.capacitance));
        for totals in [&mut self.totals[tree], &mut self.all] {
            totals.nets += 1;
            totals.length += length;
            totals.resistance += resistance;
            totals.capacitance += capacitance;
        }
        let route = (tree as u32, fingerprint(origin, members), first..self.pieces.len());
        Ok(self.routes.try_push(route)?)
    }

    /// Must follow the last [`add`](Self::add).
    pub fn seal(&mut self) {
        self.routes.sort_unstable_by_key(|route| (route.0, route.1, route.2.start));
    }

    pub fn find(&self, tree: usize, origin: Point, members: &[Member]) -> Option<&[Piece]> {
        if self.routes.is_empty() {
            return None;
        }
        let key = (tree as u32, fingerprint(origin, members));
        let place = self.routes.binary_search_by_key(&key, |route| (route.0, route.1)).ok()?;
        Some(&self.pieces[self.routes[place].2.clone()])
    }

    /// The load that a tree of one net has beyond what [`Self::wire`] gives its length.
    pub fn surplus(&self, tree: usize) -> f64 {
        let own = self.totals.get(tree).filter(|own| own.nets == 1).zip(self.wire(tree));
        own.map_or(0.0, |(own, wire)| own.capacitance - wire.capacitance * own.length)
    }

    /// A unit length of a tree's new wires. A short tree says little, so the design's mean counts
    /// as some more length of it.
    pub fn wire(&self, tree: usize) -> Option<Wire> {
        let own = self.totals.get(tree)?;
        if self.all.length <= 0.0 {
            return Some(self.unrouted);
        }
        let share = OWN_DETOUR_LENGTHS / self.routes.len() as f64;
        let length = own.length + share * self.all.length;
        Some(Wire {
            resistance: ((own.resistance + share * self.all.resistance) / length).min(1e75),
            capacitance: ((own.capacitance + share * self.all.capacitance) / length).min(1e75),
        })
    }
}

/// The segments as a tree from the end nearest to `origin`, with each member hung from the end
/// nearest to it. Layers are not told apart, and the resistance of vias is that of the model.
pub(super) fn walk<'a>(
    origin: Point,
    members: &[Member],
    segments: impl ExactSizeIterator<Item = &'a Segment> + Clone,
) -> Result<Vec<Piece>> {
    let key = |at: Point| (at.x.to_bits(), at.y.to_bits());
    let (all, mut ends) = (collect(segments)?, Vec::new());
    for (index, segment) in all.iter().enumerate() {
        ends.try_extend(segment.ends().map(|at| (key(at), index)).into_iter())?;
    }
    ends.sort_unstable();
    let length = |segment: &Segment| segment.ends()[0].distance(segment.ends()[1]);
    let nearest = |a: &Point, b: &Point| a.distance(origin).total_cmp(&b.distance(origin));
    let start = all.iter().flat_map(|segment| segment.ends()).min_by(nearest).unwrap_or(origin);
    // The wire between a pin and its point of the route is like the rest.
    let (total, resistance, capacitance) =
        all.iter().filter(|own| length(own) > 0.0).fold((1e-300, 0.0, 0.0), |sum, own| {
            (sum.0 + length(own), sum.1 + own.resistance, sum.2 + own.capacitance)
        });
    let stub = |node: Node, from: Point| {
        let share = (from.distance(node.at) / total).min(1e75);
        Piece { node, resistance: share * resistance, capacitance: share * capacitance }
    };
    let mut pieces = filled(1, stub(Node::fork(NONE, start), origin))?;
    let mut walked = filled(all.len(), false)?;
    for index in 0.. {
        let Some(at) = pieces.get(index).map(|piece| piece.node.at) else { break };
        let here = &ends[ends.partition_point(|end| end.0 < key(at))..];
        for &(_, segment) in here.iter().take_while(|end| end.0 == key(at)) {
            if std::mem::replace(&mut walked[segment], true) {
                continue;
            }
            let Segment { resistance, capacitance, .. } = *all[segment];
            match all[segment].ends().into_iter().find(|&end| end != at) {
                Some(end) => pieces.try_push(Piece {
                    node: Node::fork(index as u32, end),
                    resistance,
                    capacitance,
                })?,
                None => pieces[index].capacitance += capacitance,
            }
        }
    }
    let points = pieces.len();
    for (place, member) in (0..).zip(members) {
        let gap = |&index: &usize| pieces[index].node.at.distance(member.at).to_bits();
        let parent = (0..points).min_by_key(gap).unwrap_or(0);
        let node = Node { parent: parent as u32, sink: place, cell: NONE, at: member.at };
        pieces.try_push(stub(node, pieces[parent].node.at))?;
    }
    Ok(pieces)
}

#[test]
fn a_route_is_found_only_for_the_pins_that_it_was_made_for() {
    let at = |x, y| Point { x, y };
    let piece =
        |x0, y0, x1, y1| Segment { net: 0, x0, y0, x1, y1, resistance: 1.0, capacitance: 2.0 };
    // A detour by way of y = 10, for two pins that are 10 apart.
    let detour =
        [piece(10.0, 10.0, 10.0, 0.0), piece(0.0, 0.0, 0.0, 10.0), piece(10.0, 10.0, 0.0, 10.0)];
    let sink = Member { stage: 0, index: 0, at: at(10.0, 0.0), load: 1.0 };
    let mut routes = Routes::new(1, Wire::default()).unwrap();
    let pieces = walk(at(0.0, 0.0), &[sink], detour.iter()).unwrap();
    routes.add(0, (at(0.0, 0.0), &[sink], 10.0), pieces.into_iter()).unwrap();
    routes.seal();
    let route = routes.find(0, at(0.0, 0.0), &[sink]).unwrap();
    assert_eq!(route.iter().map(|piece| piece.capacitance).sum::<f64>(), 6.0);
    assert_eq!(route[route[4].node.parent as usize].node.at, sink.at);
    assert!(routes.find(0, at(0.0, 1.0), &[sink]).is_none());
    assert!((routes.wire(0).unwrap().capacitance - 0.6).abs() < 1e-12);
}
