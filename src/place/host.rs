//! Checks the caller's own tree, and puts its nodes in order.

use super::net::Net;
use super::resolve::Junction;
use crate::model::{Error, Fallible, MAX_SINKS, NONE, Point, Result, check, filled};

/// Room for a bend on every edge of a binary tree.
pub(crate) const MAX_HOST_NODES: usize = 4 * MAX_SINKS;

/// A node of the caller's own tree: a pin, a Steiner point or a bend.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct HostNode {
    /// The parent's index. `None` for a node that the driver feeds.
    pub parent: Option<usize>,
    /// The sink that stands here, if any. The node may have children as well.
    pub sink: Option<usize>,
    /// Position.
    pub x: f64,
    /// Position.
    pub y: f64,
}

fn malformed<T>(item: &'static str, index: usize, fault: &'static str) -> Result<T> {
    Err(Error::Malformed { item, index, fault })
}

/// Lists the nodes after the driver, parents first.
pub(super) fn order(net: &Net, nodes: &[HostNode], junctions: &mut Vec<Junction>) -> Result<()> {
    const ON_PATH: u32 = NONE - 1;
    check_nodes(net, nodes)?;
    junctions.clear();
    junctions.room(nodes.len() + 1)?;
    junctions.push(Junction { at: net.driver.at(), parent: NONE, sink: NONE });
    let (mut junction_of, mut path) = (filled(nodes.len(), NONE)?, Vec::new());
    for start in 0..nodes.len() {
        let mut next = Some(start);
        while let Some(index) = next.filter(|&index| junction_of[index] >= ON_PATH) {
            if std::mem::replace(&mut junction_of[index], ON_PATH) == ON_PATH {
                return malformed("node", index, "is its own ancestor");
            }
            path.try_push(index)?;
            next = nodes[index].parent;
        }
        while let Some(index) = path.pop() {
            let HostNode { parent, sink, x, y } = nodes[index];
            junction_of[index] = junctions.len() as u32;
            let parent = parent.map_or(0, |parent| junction_of[parent]);
            junctions.push(Junction {
                at: Point { x, y },
                parent,
                sink: sink.map_or(NONE, |s| s as u32),
            });
        }
    }
    Ok(())
}

fn check_nodes(net: &Net, nodes: &[HostNode]) -> Result<()> {
    check::at_most("nodes", nodes.len(), MAX_HOST_NODES)?;
    let (mut served, mut feeds) = (filled(net.sinks.len(), false)?, filled(nodes.len(), false)?);
    for (index, node) in nodes.iter().enumerate() {
        let at = Point { x: node.x, y: node.y };
        at.check().map_err(|error| error.of("node", index))?;
        match node.parent.map(|parent| feeds.get_mut(parent)) {
            Some(None) => return malformed("node", index, "has a parent that is not a node"),
            Some(Some(feeds)) => *feeds = true,
            None => {}
        }
        let Some(sink) = node.sink else { continue };
        if sink >= net.sinks.len() {
            return malformed("node", index, "has a sink that is not in the net");
        } else if std::mem::replace(&mut served[sink], true) {
            return malformed("node", index, "has the same sink as an earlier node");
        } else if at != net.sinks[sink].at() {
            return malformed("node", index, "is not at the position of its sink");
        }
    }
    if let Some(sink) = served.iter().position(|&served| !served) {
        return malformed("sink", sink, "is at no node");
    }
    match nodes.iter().zip(feeds).position(|(node, feeds)| !feeds && node.sink.is_none()) {
        Some(index) => malformed("node", index, "has no sink and no children"),
        None => Ok(()),
    }
}
