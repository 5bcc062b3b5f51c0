//! Buffering a net, and the handle of its result.

use libc::c_int;

use super::cells::{borrow_cells, lt_cell};
use super::handle::{Handle, borrow, guard, publish, read, status};
use super::pointers::{copy_out, index, input, one, output, present};
use super::solver::{lt_solver, with_solver};
use super::status::{Fault, lt_status};
use super::tree::{lt_outcome, outcome};
use crate::model::collect;
use crate::place::MAX_HOST_NODES;
use crate::{BufferedNode, Buffering, Driver, HostBufferedNode, MAX_SINKS, Net, Sink};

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
/// Every sink gets its polarity. Limits on load, fanout and slew are kept, or else exceeded as
/// little as can be found. Within that, the result has the least area whose predicted slack is at
/// least the best found less the slack margin, or the slack target if that is lower. Of
/// `driving_cell`, only the delay and the limits are read.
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

/// A net to buffer, with more than lt_buffer_net takes.
#[repr(C)]
pub struct lt_net {
    /// The driver.
    pub driver: Driver,
    /// The sizes that the driving gate may have. The one chosen counts in the area that is made
    /// least, but not in lt_buffering_area.
    pub driving_cells: *const lt_cell,
    /// From 1 to 1,024.
    pub driving_cell_count: usize,
    /// The delay per unit of load of whatever drives that gate. Each size is later by this times
    /// its capacitance.
    pub input_resistance: f64,
    /// The sinks.
    pub sinks: *const Sink,
    /// Their number.
    pub sink_count: usize,
    /// The most slew at any pin of the net. 0 is no limit.
    pub max_slew: f64,
    /// NULL, or the most slew at each sink. 0 is no limit.
    pub sink_max_slews: *const f64,
}

/// Runs `body` on the net as Rust sees it, and hands out its result.
unsafe fn with_net(
    net: *const lt_net,
    out: *mut *mut lt_buffering,
    body: impl FnOnce(&Net) -> Result<Buffering, Fault>,
) -> Result<(), Fault> {
    unsafe {
        let (given, out) = (one(net, "net")?, output(out, "out")?);
        let cells = borrow_cells(given.driving_cells, given.driving_cell_count, "driving_cells")?;
        let sinks = input(given.sinks, given.sink_count, "sinks", MAX_SINKS)?;
        let limits = if given.sink_max_slews.is_null() { 0 } else { sinks.len() };
        let mut net = Net::new(&given.driver, &cells, sinks);
        (net.input_resistance, net.max_slew) = (given.input_resistance, given.max_slew);
        net.sink_max_slews = input(given.sink_max_slews, limits, "sink_max_slews", MAX_SINKS)?;
        publish(lt_buffering(body(&net)?), out)
    }
}

/// lt_buffer_net, for a net with limits on slew or several sizes of its driver.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lt_buffer(
    solver: *mut lt_solver,
    net: *const lt_net,
    out: *mut *mut lt_buffering,
) -> lt_status {
    unsafe { with_solver(solver, |solver| with_net(net, out, |net| Ok(solver.buffer_net(net)?))) }
}

/// Times the caller's own buffered tree as lt_buffer times its own, with the first of the net's
/// driving cells. The result has the same nodes, and the net's bound.
///
/// Only `parent`, `sink`, `cell`, `x` and `y` of each node are read. Parents come first, and have
/// any number of children. Each sink is at exactly one node, which has its position.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lt_time_buffered(
    solver: *mut lt_solver,
    net: *const lt_net,
    nodes: *const lt_buffered_node,
    node_count: usize,
    out: *mut *mut lt_buffering,
) -> lt_status {
    let convert = |node: &lt_buffered_node| {
        let [parent, sink, cell] = [node.parent, node.sink, node.cell].map(present);
        HostBufferedNode { parent, sink, cell, x: node.x, y: node.y }
    };
    unsafe {
        with_solver(solver, |solver| {
            let nodes =
                collect(input(nodes, node_count, "nodes", MAX_HOST_NODES)?.iter().map(convert))?;
            with_net(net, out, |net| Ok(solver.time_buffered(net, &nodes)?))
        })
    }
}

/// A proven ceiling: in the delay model, no tree with these cells has more slack. That model gives
/// every cell one typical input slew. Under a timer that propagates slews, a tree can beat it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lt_buffering_bound(buffering: *const lt_buffering) -> f64 {
    unsafe { read(buffering, f64::NAN, |buffering| buffering.0.bound) }
}

/// The index of the chosen size among the net's driving cells.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lt_buffering_driving_cell(buffering: *const lt_buffering) -> usize {
    unsafe { read(buffering, 0, |buffering| buffering.0.driving_cell) }
}

/// The predicted worst slack. It is proven to be the best only if it equals the bound.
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

/// 1 if every limit on load, fanout and slew is kept, and otherwise 0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lt_buffering_within_limits(buffering: *const lt_buffering) -> c_int {
    unsafe { read(buffering, 0, |buffering| buffering.0.within_limits.into()) }
}

/// Which limit stopped the call, if any. It is only LT_OUTCOME_OPTIMAL if the slack equals
/// lt_buffering_bound.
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

/// Copies the predicted slew at each node. The capacity of `out` must be at least
/// lt_buffering_node_count.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lt_buffering_slews(
    buffering: *const lt_buffering,
    out: *mut f64,
    capacity: usize,
) -> lt_status {
    status(guard(|| unsafe {
        copy_out(
            borrow(buffering, "buffering")?.0.nodes.iter().map(|node| node.slew),
            out,
            capacity,
        )
    }))
}
