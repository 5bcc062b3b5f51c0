//! Where the nodes go in the picture.

use crate::solved::Solved;

pub type Point = (f64, f64);

pub struct Geometry {
    pub driver: Point,
    pub nodes: Vec<Point>,
    /// The size of the drawing, whose corner is at 0, 0.
    pub size: Point,
    /// For a placed net: picture units per unit of length.
    pub scale: Option<f64>,
}

const WIDTH: f64 = 680.0;
const MOST_HEIGHT: f64 = 560.0;

/// The net to scale, with y upwards.
pub fn map(solved: &Solved, driver: Point) -> Geometry {
    let points = || solved.tree.nodes().map(|node| (node.x, node.y)).chain([driver]);
    let (low, high) = points().fold((driver, driver), |(low, high), (x, y)| {
        ((low.0.min(x), low.1.min(y)), (high.0.max(x), high.1.max(y)))
    });
    let scale = (WIDTH / (high.0 - low.0)).min(MOST_HEIGHT / (high.1 - low.1));
    let scale = if scale.is_finite() { scale } else { 1.0 };
    let indent = 0.5 * (WIDTH - scale * (high.0 - low.0));
    let mut nodes: Vec<Point> =
        points().map(|(x, y)| (indent + scale * (x - low.0), scale * (high.1 - y))).collect();
    let driver = nodes.pop().unwrap_or_default();
    Geometry { driver, nodes, size: (WIDTH, scale * (high.1 - low.1)), scale: Some(scale) }
}

/// A diagram with the sinks side by side, and each node as far down as its signal is late.
pub fn diagram(solved: &Solved) -> Geometry {
    const STEM: f64 = 30.0;
    let tree: Vec<_> = solved.tree.nodes().collect();
    let latest = tree.iter().map(|node| node.arrival).fold(f64::MIN_POSITIVE, f64::max);
    let height = (70.0 * (tree.len().ilog2() as f64)).min(MOST_HEIGHT);
    let mut nodes: Vec<Point> =
        tree.iter().map(|node| (0.0, STEM + height * (node.arrival / latest))).collect();
    let leaves = solved.walk().into_iter().filter(|&(node, ..)| tree[node].sink.is_some());
    for (rank, (leaf, ..)) in leaves.enumerate() {
        nodes[leaf].0 = WIDTH * (rank as f64 + 0.5) / solved.tree.sink_count() as f64;
    }
    for (node, parent) in
        tree.iter().enumerate().rev().filter_map(|(index, node)| Some((index, node.parent?)))
    {
        nodes[parent].0 += 0.5 * nodes[node].0;
    }
    Geometry { driver: (nodes[0].0, 0.0), nodes, size: (WIDTH, STEM + height), scale: None }
}
