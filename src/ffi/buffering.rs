//! Buffering a net, and the handle of its result.

use libc::c_int;

use super::cells::lt_cell;
use super::handle::{Handle, borrow, guard, publish, read, status};
use super::pointers::{copy_out, index, input, one, output};
use super::solver::{lt_solver, with_solver};
use super::status::lt_status;
use super::tree::{lt_outcome, outcome};
use crate::{BufferedNode, Buffering, Driver, MAX_SINKS, Sink};

/// The cells that buffer a net, and what is predicted of them. It owns its data.
pub struct lt_buffering(Buffering);

impl Handle for lt_buffering {
    const TAG: u64 = u64::from_be_bytes(*b"ltbuffer");
}

/// A cell, a sink, or a point where the wire forks. Parents come before their children.
#[repr(C)]
pub struct lt_buffered_node {
    /// The node that the wire comes from, or LT_NONE for the driver.
    pub parent: u32,
    /// The nearest cell above, whose output net this node is on, or LT_NONE for the driver's net.
    pub source: u32,
    /// The sink's index in the input, or LT_NONE.
    pub sink: u32,
    /// The cell's index among the solver's cells, or LT_NONE.
    pub cell: u32,
    /// Position.
    pub x: f64,
    /// Position.
    pub y: f64,
    /// When the signal is predicted to get here; for a cell, to its input.
    pub arrival: f64,
}

impl From<&BufferedNode> for lt_buffered_node {
    fn from(node: &BufferedNode) -> Self {
        let [parent, source, sink, cell] =
            [node.parent, node.source, node.sink, node.cell].map(index);
        lt_buffered_node { parent, source, sink, cell, x: node.x, y: node.y, arrival: node.arrival }
    }
}

/// Buffers a net with the solver's cells: builds topologies, and chooses cells on them.
///
/// Every sink gets its polarity. Limits on load and fanout are kept, or else exceeded as little as
/// can be found. Within that, the result has the least area whose predicted slack is at least the
/// best found less the slack margin, or the slack target if that is lower. Of `driving_cell`, only
/// the delay and the limits are read.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lt_buffer_net(
    solver: *mut lt_solver,
    driver: *const Driver,
    driving_cell: *const lt_cell,
    sinks: *const Sink,
    n: usize,
    out: *mut *mut lt_buffering,
) -> lt_status {
    unsafe {
        with_solver(solver, |solver| {
            let (driver, cell) =
                (one(driver, "driver")?, one(driving_cell, "driving_cell")?.borrow()?);
            let (sinks, out) = (input(sinks, n, "sinks", MAX_SINKS)?, output(out, "out")?);
            publish(lt_buffering(solver.buffer(driver, &cell, sinks)?), out)
        })
    }
}

/// The predicted worst slack. It is not proven to be the best.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lt_buffering_slack(buffering: *const lt_buffering) -> f64 {
    unsafe { read(buffering, f64::NAN, |buffering| buffering.0.slack) }
}

/// The area of the new cells.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lt_buffering_area(buffering: *const lt_buffering) -> f64 {
    unsafe { read(buffering, f64::NAN, |buffering| buffering.0.area) }
}

/// The Manhattan length of all wires.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lt_buffering_length(buffering: *const lt_buffering) -> f64 {
    unsafe { read(buffering, f64::NAN, |buffering| buffering.0.length) }
}

/// 1 if every cell, and the driver, keeps its limits on load and fanout, and otherwise 0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lt_buffering_within_limits(buffering: *const lt_buffering) -> c_int {
    unsafe { read(buffering, 0, |buffering| buffering.0.within_limits.into()) }
}

/// Which limit stopped the call, or else how the search for the topology ended. It speaks of the
/// step model, and not of the predicted slack.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lt_buffering_outcome(buffering: *const lt_buffering) -> lt_outcome {
    unsafe { read(buffering, 0, |buffering| outcome(buffering.0.outcome)) }
}

/// The number of nodes.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lt_buffering_node_count(buffering: *const lt_buffering) -> usize {
    unsafe { read(buffering, 0, |buffering| buffering.0.nodes.len()) }
}

/// Copies all nodes. The capacity of `out` must be at least lt_buffering_node_count.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lt_buffering_nodes(
    buffering: *const lt_buffering,
    out: *mut lt_buffered_node,
    capacity: usize,
) -> lt_status {
    status(guard(|| unsafe {
        copy_out(borrow(buffering, "buffering")?.0.nodes.iter().map(Into::into), out, capacity)
    }))
}
