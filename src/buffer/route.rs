//! A topology as the dynamic programs read it: sinks, wires, forks and the sites where a cell may
//! stand, with every subtree before what feeds it.

use super::Technology;
use super::floorplan::Floorplan;
use super::plan::{self, Node};
use crate::model::{Fallible, NONE, OutOfMemory, Point, most};

/// With the two of the top edge, a weak driver can have a chain of four growing cells.
const SITES_AT_DRIVER: usize = 2;
/// Sites on a wire, for each repeater that it would best have.
const SITES_PER_REPEATER: f64 = 4.0;
/// An edge to a sink, and one to a fork, needs no site at its lower end if its wire weighs less
/// than this many of the lightest cell. That halves the sites, for 0.001 branch delays.
const SHORTEST_WITH_END_SITE: [f64; 2] = [3.0, 1.5];
/// But a short wire gets that site if a heavy sink behind it makes it this slow, in `tau`.
const SLOWEST_WITHOUT_END_SITE: f64 = 0.25;
/// Sites along wires are spread out if there would be more than this many, and 4 more a sink.
const MOST_WIRE_SITES: f64 = 2000.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Step {
    /// Starts a subtree.
    Sink(u32),
    /// Feeds the last two subtrees from one point.
    Fork(Point),
    /// Feeds the last subtree through this length of wire.
    Wire(f64),
    /// May feed the last subtree through a cell.
    Site(Point),
}

/// Where sites go. Each edge has one at its top.
#[derive(Clone, Copy)]
pub(crate) struct Sites<'a> {
    pub floorplan: &'a Floorplan,
    /// The greatest distance between sites on a wire.
    pub spacing: f64,
    /// The sites in a row at the driver, where a weak cell may need a chain of growing ones.
    pub at_driver: usize,
    /// The sites in a row at each node.
    pub at_node: usize,
    /// An edge to a sink, and one to a fork, has no site at its lower end if it is shorter.
    pub shortest: [f64; 2],
    /// Unless its length times the load of the heaviest sink behind it is more than this.
    pub most_moment: f64,
    /// Whether a blocked site moves to a free point at any cost in wire, or only at none.
    pub detours: bool,
}

impl<'a> Sites<'a> {
    /// The usual sites. An inverted sink may need one of its own.
    pub fn new(floorplan: &'a Floorplan, technology: &Technology, any_inverted: bool) -> Self {
        let Technology { library, wire, spacing, .. } = technology;
        let plain = floorplan.is_open() && wire.capacitance > 0.0 && !any_inverted;
        let shortest = SHORTEST_WITH_END_SITE
            .map(|loads| if plain { loads * library.lightest / wire.capacitance } else { 0.0 });
        let spacing = if wire.matters() { spacing / SITES_PER_REPEATER } else { f64::INFINITY };
        Sites {
            floorplan,
            spacing,
            at_driver: SITES_AT_DRIVER,
            at_node: 1,
            shortest,
            most_moment: SLOWEST_WITHOUT_END_SITE * library.tau / wire.resistance,
            detours: false,
        }
    }

    /// Sites that are `factor` times as far apart, for a search that comes back to the net.
    pub fn sparse(
        floorplan: &'a Floorplan,
        technology: &Technology,
        any_inverted: bool,
        factor: f64,
    ) -> Self {
        let usual = Sites::new(floorplan, technology, any_inverted);
        let Technology { library, wire, .. } = technology;
        let plain = wire.capacitance > 0.0 && !any_inverted;
        let length = if plain { factor * library.lightest / wire.capacitance } else { 0.0 };
        let shortest = SHORTEST_WITH_END_SITE.map(|loads| loads * length);
        Sites { spacing: factor * usual.spacing, at_driver: 1, shortest, ..usual }
    }
}

#[derive(Default)]
pub(crate) struct Router {
    children: Vec<[u32; 2]>,
    size: Vec<u32>,
    /// Per node: the load of the heaviest sink below it.
    heaviest: Vec<f64>,
    waiting: Vec<(u32, Point)>,
}

/// Writes steps from the driver down.
struct Writer<'a> {
    sites: Sites<'a>,
    steps: &'a mut Vec<Step>,
    at: Point,
    lost_a_site: bool,
}

impl Writer<'_> {
    #[inline]
    fn wire_to(&mut self, at: Point) -> Result<(), OutOfMemory> {
        let length = std::mem::replace(&mut self.at, at).distance(at);
        if length > 0.0 { self.steps.try_push(Step::Wire(length)) } else { Ok(()) }
    }

    #[inline]
    fn site(&mut self, at: Point) -> Result<(), OutOfMemory> {
        self.wire_to(at)?;
        self.steps.try_push(Step::Site(at))
    }

    /// A site at or near `wanted`, on a wire that goes on to `end`.
    #[inline]
    fn site_near(&mut self, wanted: Point, end: Point) -> Result<(), OutOfMemory> {
        let Sites { floorplan, detours, spacing, .. } = self.sites;
        if floorplan.is_open() {
            return self.site(wanted);
        }
        let wanted = if detours { wanted } else { wanted.clamp(self.at, end) };
        let free = floorplan.nearest_free(wanted);
        self.lost_a_site |= free != Some(wanted);
        let Some(free) = free.filter(|&free| detours || free == free.clamp(self.at, end)) else {
            return Ok(());
        };
        // A way round a blockage needs sites too, by whichever corner is free.
        let corners = [Point { x: self.at.x, ..free }, Point { y: self.at.y, ..free }];
        let far = detours && self.at.distance(free) > 2.0 * spacing;
        if let Some(corner) = corners.into_iter().find(|&corner| far && floorplan.is_free(corner)) {
            for (from, to) in [(self.at, corner), (corner, free)] {
                for at in along(from, to, spacing.max(from.distance(to) / MOST_SITES_ROUND)) {
                    if floorplan.is_free(at) {
                        self.site(at)?;
                    }
                }
            }
        }
        self.site(free)
    }
}

/// The most sites on one leg of a way round a blockage.
const MOST_SITES_ROUND: f64 = 16.0;

/// Points at most `spacing` apart, from `from` to just before `to`.
#[inline]
fn along(from: Point, to: Point, spacing: f64) -> impl Iterator<Item = Point> {
    let pieces = 1 + (from.distance(to) / spacing) as u32;
    (0..pieces).map(move |piece| {
        let share = f64::from(piece) / f64::from(pieces);
        Point { x: from.x + share * (to.x - from.x), y: from.y + share * (to.y - from.y) }
    })
}

impl Router {
    /// Lists the steps of a topology. The larger subtree of a fork comes first, so few subtrees
    /// are unfinished at any time. True if a site was blocked.
    pub fn list(
        &mut self,
        nodes: &[Node],
        origin: Point,
        sink_load: impl Fn(u32) -> f64,
        mut sites: Sites,
        steps: &mut Vec<Step>,
    ) -> Result<bool, OutOfMemory> {
        let own_load = |node: &Node| if node.sink == NONE { 0.0 } else { sink_load(node.sink) };
        self.heaviest.assign(nodes.iter().map(own_load))?;
        self.order_children(nodes)?;
        let most_sites = MOST_WIRE_SITES + 2.0 * nodes.len() as f64;
        sites.spacing = sites.spacing.max(plan::length(nodes, origin) / most_sites).max(1e-300);
        steps.clear();
        let mut writer = Writer { sites, steps, at: origin, lost_a_site: false };
        for _ in 0..sites.at_driver {
            writer.site_near(origin, nodes[0].at)?;
        }
        self.waiting.refill(1, (0, writer.at))?;
        while let Some((node, from)) = self.waiting.pop() {
            let Node { sink, mut at, .. } = nodes[node as usize];
            if sites.detours && sink == NONE {
                at = sites.floorplan.nearest_free(at).unwrap_or(at);
            }
            writer.at = from;
            let length = from.distance(at);
            let long = node == 0
                || length >= sites.shortest[usize::from(sink == NONE)]
                || length * self.heaviest[node as usize] > sites.most_moment;
            let at_end = std::iter::repeat_n(at, sites.at_node * usize::from(long));
            along(from, at, sites.spacing)
                .chain(at_end)
                .try_for_each(|site| writer.site_near(site, at))?;
            writer.wire_to(at)?;
            if sink == NONE {
                writer.steps.try_push(Step::Fork(at))?;
                self.waiting.try_extend(
                    self.children[node as usize].into_iter().map(|child| (child, at)),
                )?;
            } else {
                writer.steps.try_push(Step::Sink(sink))?;
            }
        }
        writer.steps.reverse();
        Ok(writer.lost_a_site)
    }

    fn order_children(&mut self, nodes: &[Node]) -> Result<(), OutOfMemory> {
        let Router { children, size, heaviest, .. } = self;
        children.refill(nodes.len(), [NONE; 2])?;
        size.refill(nodes.len(), 1)?;
        for node in (1..nodes.len()).rev() {
            let parent = nodes[node].parent as usize;
            debug_assert!(parent < node && children[parent][1] == NONE, "a topology is binary");
            let other = children[parent][0];
            let larger = other == NONE || size[node] >= size[other as usize];
            children[parent] = if larger { [node as u32, other] } else { [other, node as u32] };
            size[parent] += size[node];
            heaviest[parent] = most(heaviest[node], heaviest[parent]);
        }
        Ok(())
    }

    /// The plan that has `cells` at the steps of `route`. Each subtree is one run of it.
    pub fn plan(
        &mut self,
        route: &[Step],
        cells: &[u32],
        sink_at: impl Fn(u32) -> Point,
        plan: &mut Vec<Node>,
    ) -> Result<(), OutOfMemory> {
        let (forks, mut parent) = (&mut self.size, NONE);
        plan.clear();
        forks.clear();
        for (&step, &cell) in route.iter().zip(cells).rev() {
            let node = match step {
                Step::Site(at) if cell != NONE => Node { parent, sink: NONE, cell, at },
                Step::Site(_) | Step::Wire(_) => continue,
                Step::Fork(at) => {
                    forks.try_push(plan.len() as u32)?;
                    Node::fork(parent, at)
                }
                Step::Sink(sink) => Node { parent, sink, cell: NONE, at: sink_at(sink) },
            };
            parent =
                if node.sink == NONE { plan.len() as u32 } else { forks.pop().unwrap_or(NONE) };
            plan.try_push(node)?;
        }
        Ok(())
    }
}
