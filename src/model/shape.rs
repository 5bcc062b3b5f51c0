//! A topology with its splits, as the engines build it.

use std::ops::Range;

use super::{OutOfMemory, Point, StepModel, collect, filled, least};

pub(crate) const NONE: u32 = u32::MAX;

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

    /// Copies the branchings of `part`, whose sinks stand for `nodes`. Returns those branchings.
    pub fn adopt(&mut self, part: &Shape, nodes: &[u32]) -> Range<u32> {
        let made = self.unmade - part.first_leaf() as u32..self.unmade;
        self.unmade = made.start;
        for (own, node) in made.clone().chain(nodes.iter().copied()).enumerate().skip(1) {
            let parent = made.start + part.links[own].parent;
            self.links[node as usize] = Link { parent, depth: part.steps(own) as u32 };
        }
        made
    }

    /// A finished shape with its first branchings replaced by `top`, whose sinks stand for `nodes`.
    pub fn with_top(&self, top: &Shape, nodes: &[u32]) -> Result<Shape, OutOfMemory> {
        let links = (0..self.links.len())
            .map(|node| Link { depth: self.steps(node) as u32, ..self.links[node] });
        let mut shape = Shape { links: collect(links)?, unmade: top.first_leaf() as u32 };
        shape.adopt(top, nodes);
        Ok(shape.finish())
    }

    /// The steps on the edge above a node of a finished shape.
    #[inline]
    pub fn steps(&self, node: usize) -> usize {
        let link = self.links[node];
        self.links.get(link.parent as usize).map_or(0, |parent| link.depth - parent.depth) as usize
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
    pub fn slack(&self, model: StepModel, required: &[f64]) -> f64 {
        let leaves = self.links[self.first_leaf()..].iter().zip(required);
        leaves.fold(f64::INFINITY, |worst, (link, &required)| {
            least(model.slack(required, link.depth as usize), worst)
        })
    }
}

/// A shape with a position for each node.
pub(crate) struct Layout {
    pub shape: Shape,
    pub at: Vec<Point>,
    /// Per edge: how much of its length brings the signal no farther from the driver.
    pub detour: Vec<f64>,
    pub length: f64,
}
