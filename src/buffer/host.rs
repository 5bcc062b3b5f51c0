//! Checks the caller's own buffered tree.

use super::plan::Node;
use super::problem::Problem;
use crate::model::{Error, Fallible, Point, Result, check, filled, or_none};
use crate::place::MAX_HOST_NODES;

/// A node of the caller's own buffered tree: a cell, a sink, a Steiner point or a bend.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct HostBufferedNode {
    /// The node that the wire comes from, which must be earlier. `None` for the driver.
    pub parent: Option<usize>,
    /// The sink that stands here, if any. The node may have children as well.
    pub sink: Option<usize>,
    /// The cell that stands here, if any: its position among the solver's cells.
    pub cell: Option<usize>,
    /// Position.
    pub x: f64,
    /// Position.
    pub y: f64,
}

pub(super) fn plan(
    problem: &Problem,
    nodes: &[HostBufferedNode],
    plan: &mut Vec<Node>,
) -> Result<()> {
    check::at_most("nodes", nodes.len(), MAX_HOST_NODES)?;
    let (mut served, mut inverted) =
        (filled(problem.sinks.len(), false)?, filled(nodes.len(), false)?);
    plan.clear();
    for (index, &HostBufferedNode { parent, sink, cell, x, y }) in nodes.iter().enumerate() {
        let malformed = |fault| Error::Malformed { item: "node", index, fault };
        let at = Point { x, y };
        at.check().map_err(|error| error.of("node", index))?;
        if parent.is_some_and(|parent| parent >= index) {
            return Err(malformed("has a parent that does not come before it"));
        }
        let stage = cell.map(|cell| problem.library.stages.get(cell));
        let stage = stage
            .map(|stage| stage.ok_or(malformed("has a cell that the solver has not")))
            .transpose()?;
        inverted[index] =
            parent.is_some_and(|parent| inverted[parent]) != stage.is_some_and(|s| s.inverting);
        if let Some(sink) = sink {
            let load =
                problem.sinks.get(sink).ok_or(malformed("has a sink that is not in the net"))?;
            let faults = [
                (cell.is_some(), "has both a cell and a sink"),
                (
                    std::mem::replace(&mut served[sink], true),
                    "has the same sink as an earlier node",
                ),
                (at != load.at, "is not at the position of its sink"),
                (inverted[index] != load.inverted, "gives its sink the wrong polarity"),
            ];
            faults
                .into_iter()
                .find(|fault| fault.0)
                .map_or(Ok(()), |fault| Err(malformed(fault.1)))?;
        }
        let [parent, sink, cell] = [parent, sink, cell].map(or_none);
        plan.try_push(Node { parent, sink, cell, at })?;
    }
    match served.iter().position(|&served| !served) {
        Some(index) => Err(Error::Malformed { item: "sink", index, fault: "is at no node" }),
        None => Ok(()),
    }
}
