//! Placed nets: solving one, and scoring the caller's own tree.

use super::handle::publish;
use super::pointers::{input, one, output, present};
use super::solver::{lt_solver, with_solver};
use super::status::lt_status;
use super::tree::{lt_node, lt_tree};
use crate::model::collect;
use crate::place::MAX_HOST_NODES;
use crate::{Driver, HostNode, MAX_SINKS, Sink};

/// Builds a tree for a placed net, with a position for every branching. Each edge also costs the
/// wire delay times its Manhattan length.
///
/// The slack is guaranteed to be at least the best slack less the slack margin, or the slack
/// target if that is lower. Within that, the wire is as short as the search can make it. If a
/// limit stops the call before the best slack is known, the best found so far takes its place.
/// Positions and the arrival are from -1e75 to 1e75. Required times are as for lt_solve.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lt_solve_net(
    solver: *mut lt_solver,
    driver: *const Driver,
    sinks: *const Sink,
    n: usize,
    out: *mut *mut lt_tree,
) -> lt_status {
    unsafe {
        with_solver(solver, |solver| {
            let (driver, sinks) = (one(driver, "driver")?, input(sinks, n, "sinks", MAX_SINKS)?);
            let out = output(out, "out")?;
            publish(lt_tree(solver.solve_net(driver, sinks)?), out)
        })
    }
}

/// Scores the caller's own tree: gives it the best splits, and the net's bound. The bound less
/// the slack is what its topology and wires lose.
///
/// Only `parent`, `sink`, `x` and `y` of each node are read. Nodes come in any order and have any
/// number of children. Those whose parent is LT_NONE are fed by the driver. Each sink is at
/// exactly one node, which has its position and may have children too.
///
/// The result is binary: where more than two wires or sinks leave a node, it has the best tree
/// that fits in that place. Bends have no node in it, but count in its length and timing.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lt_score_tree(
    solver: *mut lt_solver,
    driver: *const Driver,
    sinks: *const Sink,
    n: usize,
    nodes: *const lt_node,
    node_count: usize,
    out: *mut *mut lt_tree,
) -> lt_status {
    let convert = |node: &lt_node| HostNode {
        parent: present(node.parent),
        sink: present(node.sink),
        x: node.x,
        y: node.y,
    };
    unsafe {
        with_solver(solver, |solver| {
            let (driver, sinks) = (one(driver, "driver")?, input(sinks, n, "sinks", MAX_SINKS)?);
            let (nodes, out) =
                (input(nodes, node_count, "nodes", MAX_HOST_NODES)?, output(out, "out")?);
            let nodes = collect(nodes.iter().map(convert))?;
            publish(lt_tree(solver.score(driver, sinks, &nodes)?), out)
        })
    }
}
