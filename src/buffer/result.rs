//! A buffered net, as the caller gets it.

use super::plan::{self, Node};
use super::problem::Problem;
use super::timing::Timer;
use crate::model::{Fallible, OutOfMemory, Outcome, collect, present};

/// A cell, a sink, or a point where the wire forks.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct BufferedNode {
    /// The node that the wire comes from, which is earlier in the list. `None` for the driver.
    pub parent: Option<usize>,
    /// The nearest cell above, whose output net this node is on. `None` for the driver's net.
    pub source: Option<usize>,
    /// For a sink: its position in the input.
    pub sink: Option<usize>,
    /// For a cell: its position among the solver's cells.
    pub cell: Option<usize>,
    /// Position.
    pub x: f64,
    /// Position.
    pub y: f64,
    /// When the signal is predicted to get here; for a cell, to its input.
    pub arrival: f64,
    /// The slew that it is predicted to have here.
    pub slew: f64,
}

/// The cells that buffer a net, and what is predicted of them. It owns its data.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Buffering {
    /// Every cell and sink, and the forks between them. Parents come first.
    pub nodes: Vec<BufferedNode>,
    /// The predicted worst slack.
    pub slack: f64,
    /// A proven ceiling: in the delay model, no tree with these cells has more slack. Under a
    /// timer that propagates slews, a tree can beat it.
    pub bound: f64,
    /// The area of the new cells.
    pub area: f64,
    /// The Manhattan length of all wires.
    pub length: f64,
    /// The position of the chosen size among the net's driving cells.
    pub driving_cell: usize,
    /// Whether every limit on load, fanout and slew is kept.
    pub within_limits: bool,
    /// Which limit stopped the call, if any. It is only optimal if the slack equals the bound.
    pub outcome: Outcome,
}

impl Buffering {
    /// Times a plan. Its slack and arrivals are for a signal that comes at `arrival`. The bound is
    /// left at infinity.
    pub(super) fn new(
        problem: &Problem,
        (plan, driving_cell): (&[Node], usize),
        arrival: f64,
        timer: &mut Timer,
    ) -> Result<Self, OutOfMemory> {
        let driver = &problem.drivers[driving_cell];
        let slack = timer.time(problem, driver, plan)? - arrival;
        let within_limits = timer.excess(problem, driver, plan)? == 0.0;
        let timed = plan.iter().zip(&timer.nodes).zip(&timer.slews);
        let mut nodes = collect(timed.map(|((node, timed), &slew)| BufferedNode {
            parent: present(node.parent),
            source: None,
            sink: present(node.sink),
            cell: present(node.cell),
            x: node.at.x,
            y: node.at.y,
            arrival: arrival + timed.arrival,
            slew,
        }))?;
        for index in 0..nodes.len() {
            let source =
                |parent: usize| nodes[parent].cell.map_or(nodes[parent].source, |_| Some(parent));
            nodes[index].source = nodes[index].parent.and_then(source);
        }
        let stages = nodes.iter().filter_map(|node| Some(&problem.library.stages[node.cell?]));
        let area = stages.fold(0.0, |sum, stage| sum + stage.area);
        let (length, bound, outcome) =
            (plan::length(plan, problem.origin), f64::INFINITY, Outcome::Unsearched);
        Ok(Buffering { nodes, slack, bound, area, length, driving_cell, within_limits, outcome })
    }
}

/// Leaves out the forks that stand where their parent does.
pub(super) fn tidy(
    problem: &Problem,
    plan: &[Node],
    sorter: &mut plan::Sorter,
    out: &mut Vec<Node>,
) -> Result<(), OutOfMemory> {
    out.room(plan.len())?;
    let moves = |node: &Node| node.at != plan::start(plan, problem.origin, node);
    sorter.sort(plan, |index| !plan[index].is_fork() || moves(&plan[index]), out)
}
