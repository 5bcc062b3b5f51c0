//! The tree handle.

use libc::c_int;

use super::handle::{Handle, borrow, guard, read, status};
use super::pointers::{copy_out, index};
use super::status::{Fault, LT_ERR_INDEX, lt_status};
use crate::{Node, Outcome, SinkTiming, Tree};

/// A tree with its slack and a proven bound. It owns its data.
pub struct lt_tree(pub(super) Tree);

impl Handle for lt_tree {
    const TAG: u64 = u64::from_be_bytes(*b"lt__tree");
}

/// How a call that succeeded came to its end: one of the LT_OUTCOME_ codes.
pub type lt_outcome = u32;

/// The slack equals the bound: proven optimal.
pub const LT_OUTCOME_OPTIMAL: lt_outcome = 1;
/// The call finished with the slack that the target or the margin asks for, below the bound.
pub const LT_OUTCOME_GOOD_ENOUGH: lt_outcome = 2;
/// The work limit stopped the search.
pub const LT_OUTCOME_WORK_LIMIT: lt_outcome = 3;
/// The time limit stopped the search.
pub const LT_OUTCOME_TIME_LIMIT: lt_outcome = 4;
/// The memory limit stopped the search.
pub const LT_OUTCOME_MEMORY_LIMIT: lt_outcome = 5;
/// The cancel callback stopped the search.
pub const LT_OUTCOME_CANCELLED: lt_outcome = 6;
/// The slack is below the bound, and no search was asked for: the topology is the caller's own
/// or the greedy engine's.
pub const LT_OUTCOME_UNSEARCHED: lt_outcome = 7;

pub(super) fn outcome(outcome: Outcome) -> lt_outcome {
    match outcome {
        Outcome::Optimal => LT_OUTCOME_OPTIMAL,
        Outcome::GoodEnough => LT_OUTCOME_GOOD_ENOUGH,
        Outcome::WorkLimit => LT_OUTCOME_WORK_LIMIT,
        Outcome::TimeLimit => LT_OUTCOME_TIME_LIMIT,
        Outcome::MemoryLimit => LT_OUTCOME_MEMORY_LIMIT,
        Outcome::Cancelled => LT_OUTCOME_CANCELLED,
        Outcome::Unsearched => LT_OUTCOME_UNSEARCHED,
    }
}

/// A branching or a sink. Node 0 is the top node, which the driver feeds at no step cost.
/// Parents come before their children.
#[repr(C)]
pub struct lt_node {
    /// The parent's index, or LT_NONE for the top node.
    pub parent: u32,
    /// The sink's index in the input, or LT_NONE for a branching.
    pub sink: u32,
    /// The steps on the edge from the parent. Those of two siblings add up to k.
    pub steps: u32,
    /// Position; 0 in a tree from lt_solve.
    pub x: f64,
    /// Position; 0 in a tree from lt_solve.
    pub y: f64,
    /// When the signal gets here.
    pub arrival: f64,
}

impl From<Node> for lt_node {
    fn from(node: Node) -> Self {
        let Node { steps, x, y, arrival, .. } = node;
        lt_node { parent: index(node.parent), sink: index(node.sink), steps, x, y, arrival }
    }
}

/// The timing of one sink.
#[repr(C)]
pub struct lt_sink_timing {
    /// The index of the sink's node.
    pub node: u32,
    /// When the signal gets here.
    pub arrival: f64,
    /// Required time less arrival.
    pub slack: f64,
}

impl From<SinkTiming> for lt_sink_timing {
    fn from(timing: SinkTiming) -> Self {
        lt_sink_timing { node: timing.node as u32, arrival: timing.arrival, slack: timing.slack }
    }
}

/// The worst slack over the sinks. A slack that differs from 0 by rounding noise alone, about
/// 1e-9 of a step, is reported as 0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lt_tree_slack(tree: *const lt_tree) -> f64 {
    unsafe { read(tree, f64::NAN, |tree| tree.0.slack()) }
}

/// A proven bound: no tree for this net has more slack. If the slack equals it, it is optimal.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lt_tree_slack_bound(tree: *const lt_tree) -> f64 {
    unsafe { read(tree, f64::NAN, |tree| tree.0.slack_bound()) }
}

/// 1 if the slack reaches `target`, allowing for rounding noise, and otherwise 0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lt_tree_meets(tree: *const lt_tree, target: f64) -> c_int {
    unsafe { read(tree, 0, |tree| tree.0.meets(target).into()) }
}

/// How the call ended. A limit that stopped it is reported even if the slack is optimal.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lt_tree_outcome(tree: *const lt_tree) -> lt_outcome {
    unsafe { read(tree, 0, |tree| outcome(tree.0.outcome())) }
}

/// The work that the call counted, in the units of the work limit.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lt_tree_work(tree: *const lt_tree) -> u64 {
    unsafe { read(tree, 0, |tree| tree.0.work()) }
}

/// The Manhattan length of all edges, the driver's included. 0 for a tree from lt_solve.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lt_tree_length(tree: *const lt_tree) -> f64 {
    unsafe { read(tree, f64::NAN, |tree| tree.0.length()) }
}

/// The number of nodes: 2n - 1 for n sinks.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lt_tree_node_count(tree: *const lt_tree) -> usize {
    unsafe { read(tree, 0, |tree| tree.0.node_count()) }
}

/// Copies one node.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lt_tree_node(
    tree: *const lt_tree,
    index: usize,
    out: *mut lt_node,
) -> lt_status {
    status(guard(|| unsafe {
        let node = borrow(tree, "tree")?.0.node(index).ok_or(Fault::Plain(LT_ERR_INDEX))?;
        copy_out([node.into()].into_iter(), out, 1)
    }))
}

/// Copies all nodes. The capacity of `out` must be at least lt_tree_node_count.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lt_tree_nodes(
    tree: *const lt_tree,
    out: *mut lt_node,
    capacity: usize,
) -> lt_status {
    status(guard(|| unsafe {
        copy_out(borrow(tree, "tree")?.0.nodes().map(Into::into), out, capacity)
    }))
}

/// Copies the timing of all sinks, in input order. The capacity of `out` must be at least n.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lt_tree_sinks(
    tree: *const lt_tree,
    out: *mut lt_sink_timing,
    capacity: usize,
) -> lt_status {
    status(guard(|| unsafe {
        copy_out(borrow(tree, "tree")?.0.sinks().map(Into::into), out, capacity)
    }))
}
