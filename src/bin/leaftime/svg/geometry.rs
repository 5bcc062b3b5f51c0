//! Where the nodes go in the picture.

use leaftime::Rectangle;

use crate::solved::Solved;

pub type Point = (f64, f64);
/// Left, top, right and bottom.
pub type Frame = [f64; 4];

pub struct Geometry {
    pub driver: Point,
    pub nodes: Vec<Point>,
    /// Those near the net, cut to the drawing.
    pub blockages: Vec<Frame>,
    /// The size of the drawing, whose corner is at 0, 0.
    pub size: Point,
    /// For a placed net: picture units per unit of length.
    pub scale: Option<f64>,
}

const WIDTH: f64 = 680.0;
const MOST_HEIGHT: f64 = 560.0;
/// How far beyond the net a blockage is drawn.
const RIM: f64 = 24.0;

/// The net to scale, with y upwards.
pub fn map(driver: Point, nodes: Vec<Point>, blockages: &[Rectangle]) -> Geometry {
    let (low, high) = nodes.iter().fold((driver, driver), |(low, high), &(x, y)| {
        ((low.0.min(x), low.1.min(y)), (high.0.max(x), high.1.max(y)))
    });
    let scale = (WIDTH / (high.0 - low.0)).min(MOST_HEIGHT / (high.1 - low.1));
    let scale = if scale.is_finite() { scale } else { 1.0 };
    let indent = 0.5 * (WIDTH - scale * (high.0 - low.0));
    let shown = |(x, y): Point| (indent + scale * (x - low.0), scale * (high.1 - y));
    let size = (WIDTH, scale * (high.1 - low.1));
    let frames = blockages.iter().map(|blockage| {
        let (a, b) = (shown((blockage.x0, blockage.y0)), shown((blockage.x1, blockage.y1)));
        [
            a.0.min(b.0).max(-RIM),
            a.1.min(b.1).max(-RIM),
            a.0.max(b.0).min(size.0 + RIM),
            a.1.max(b.1).min(size.1 + RIM),
        ]
    });
    let blockages = frames.filter(|frame| frame[0] <= frame[2] && frame[1] <= frame[3]).collect();
    Geometry {
        driver: shown(driver),
        nodes: nodes.into_iter().map(shown).collect(),
        blockages,
        size,
        scale: Some(scale),
    }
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
    Geometry {
        driver: (nodes[0].0, 0.0),
        nodes,
        blockages: Vec::new(),
        size: (WIDTH, STEM + height),
        scale: None,
    }
}
