//! A topology as the dynamic program reads it: sinks, wires, forks and the sites where a cell may
//! stand, with every subtree before what feeds it.

use crate::model::{Fallible, NONE, OutOfMemory, Point, filled};

/// Sites in a row at the driver, where a weak cell may need a chain of growing ones.
const SITES_AT_DRIVER: usize = 2;
/// Sites in a row at each node: two, so that a pair of inverters fits.
const SITES_AT_NODE: usize = 2;
/// Sites along wires are spread out if there would be more than this many, and 4 more a sink.
const MOST_WIRE_SITES: f64 = 2000.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Step {
    /// Starts a subtree.
    Sink(u32),
    /// Feeds the last two subtrees from one point.
    Fork(Point),
    /// Feeds the last subtree through this length of wire.
    Wire(f64),
    /// May feed the last subtree through a cell.
    Site(Point),
}

/// A node of a binary tree. In a list of them, node 0 is the top and parents come first.
#[derive(Clone, Copy)]
pub(super) struct Node {
    pub parent: u32,
    pub sink: u32,
    pub at: Point,
}

/// Lists the steps of a tree, with sites about `spacing` apart on its wires. With no spacing,
/// wires have no effect, and get no sites. The larger subtree of a fork comes first, so few
/// subtrees are unfinished at any time.
pub(super) fn list(
    nodes: &[Node],
    driver: Point,
    spacing: Option<f64>,
) -> Result<Vec<Step>, OutOfMemory> {
    let above =
        |node: usize| nodes.get(nodes[node].parent as usize).map_or(driver, |parent| parent.at);
    let (mut children, mut size) = (filled(nodes.len(), [NONE; 2])?, filled(nodes.len(), 1u32)?);
    for node in (1..nodes.len()).rev() {
        let parent = nodes[node].parent as usize;
        let other = children[parent][0];
        let larger = other == NONE || size[node] >= size[other as usize];
        children[parent] = if larger { [node as u32, other] } else { [other, node as u32] };
        size[parent] += size[node];
    }
    let length: f64 = (0..nodes.len()).map(|node| above(node).distance(nodes[node].at)).sum();
    let spacing = spacing.map(|s| s.max(length / (MOST_WIRE_SITES + 2.0 * nodes.len() as f64)));
    // Written from the driver down, and then reversed.
    let (mut steps, mut waiting) = (filled(SITES_AT_DRIVER, Step::Site(driver))?, filled(1, 0)?);
    while let Some(node) = waiting.pop() {
        let (Node { sink, at, .. }, from) = (nodes[node as usize], above(node as usize));
        let pieces = spacing.map_or(0, |spacing| 1 + (from.distance(at) / spacing) as usize);
        steps.room(2 * pieces + SITES_AT_NODE + 2)?;
        if from != at && pieces == 0 {
            steps.push(Step::Wire(from.distance(at)));
        }
        for piece in (0..pieces).filter(|_| from != at) {
            let share = piece as f64 / pieces as f64;
            let site =
                Point { x: from.x + share * (at.x - from.x), y: from.y + share * (at.y - from.y) };
            steps.extend([Step::Site(site), Step::Wire(from.distance(at) / pieces as f64)]);
        }
        let sites = SITES_AT_NODE - usize::from(from != at && pieces > 0);
        steps.extend(std::iter::repeat_n(Step::Site(at), sites));
        if sink == NONE {
            steps.push(Step::Fork(at));
            waiting.try_extend(children[node as usize].into_iter())?;
        } else {
            steps.push(Step::Sink(sink));
        }
    }
    steps.reverse();
    Ok(steps)
}
