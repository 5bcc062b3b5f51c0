//! A tree of wires with cells on it, as a list in which parents come first.
//!
//! A *topology* is a plan with no cells, whose first node is the only one that the driver feeds,
//! and whose other nodes are sinks, and forks with two children.

use crate::model::{Fallible, NONE, OutOfMemory, Point, or_none};

/// A sink, a cell, or with neither a point of the wire. [`NONE`] as the parent is the driver.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Node {
    pub parent: u32,
    pub sink: u32,
    pub cell: u32,
    pub at: Point,
}

impl Node {
    #[inline]
    pub fn fork(parent: u32, at: Point) -> Self {
        Node { parent, sink: NONE, cell: NONE, at }
    }

    #[inline]
    pub fn is_fork(&self) -> bool {
        self.sink == NONE && self.cell == NONE
    }
}

impl From<crate::Node> for Node {
    fn from(node: crate::Node) -> Self {
        let [parent, sink] = [node.parent, node.sink].map(or_none);
        Node { parent, sink, cell: NONE, at: Point { x: node.x, y: node.y } }
    }
}

/// Where the wire to `node` starts.
#[inline]
pub(crate) fn start(plan: &[Node], origin: Point, node: &Node) -> Point {
    plan.get(node.parent as usize).map_or(origin, |parent| parent.at)
}

pub(crate) fn length(plan: &[Node], origin: Point) -> f64 {
    plan.iter().map(|node| start(plan, origin, node).distance(node.at)).sum()
}

/// Scratch memory for putting nodes in order.
#[derive(Default)]
pub(crate) struct Sorter {
    /// Per node, and last for the driver: its first child and its next sibling.
    links: Vec<(u32, u32)>,
    /// Nodes to list, each with the new index of its parent.
    waiting: Vec<(u32, u32)>,
}

impl Sorter {
    /// Lists the nodes that the driver reaches depth first, so that each subtree is one run. Those
    /// that fail `keep` are left out, and their children move up.
    pub fn sort(
        &mut self,
        nodes: &[Node],
        keep: impl Fn(usize) -> bool,
        out: &mut Vec<Node>,
    ) -> Result<(), OutOfMemory> {
        self.links.refill(nodes.len() + 1, (NONE, NONE))?;
        for (index, node) in nodes.iter().enumerate().rev() {
            let parent = (node.parent as usize).min(nodes.len());
            self.links[index].1 = std::mem::replace(&mut self.links[parent].0, index as u32);
        }
        out.clear();
        out.room(nodes.len())?;
        self.waiting.refill(1, (self.links[nodes.len()].0, NONE))?;
        self.waiting.room(nodes.len() + 1)?;
        while let Some((index, parent)) = self.waiting.pop() {
            let Some(&node) = nodes.get(index as usize) else { continue };
            let (child, sibling) = self.links[index as usize];
            let kept = keep(index as usize);
            self.waiting.push((sibling, parent));
            self.waiting.push((child, if kept { out.len() as u32 } else { parent }));
            if kept {
                out.push(Node { parent, ..node });
            }
        }
        Ok(())
    }
}
