//! A buffered net, as the caller gets it.

use super::program::{Problem, Solution};
use super::route::Step;
use crate::model::{Driver, Fallible, NONE, OutOfMemory, Outcome, Point, Sink, filled};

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
}

/// The cells that buffer a net, and what is predicted of them. It owns its data.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Buffering {
    /// Every cell and sink, and the forks between them. Parents come first.
    pub nodes: Vec<BufferedNode>,
    /// The predicted worst slack.
    pub slack: f64,
    /// The area of the new cells.
    pub area: f64,
    /// The Manhattan length of all wires.
    pub length: f64,
    /// Whether every cell, and the driver, keeps its limits on load and fanout.
    pub within_limits: bool,
    /// How the search for the topology ended, or which limit stopped the call. It speaks of the
    /// step model: the predicted slack is never proven to be the best.
    pub outcome: Outcome,
}

/// What the signal has been through on its way to a step.
#[derive(Clone, Copy)]
struct Way {
    parent: Option<usize>,
    source: Option<usize>,
    at: Point,
    arrival: f64,
}

impl Buffering {
    /// Lists and times the nodes of `solution`, which has `cells` at the steps of `route`.
    pub(super) fn new(
        problem: &Problem,
        (driver, sinks): (&Driver, &[Sink]),
        route: &[Step],
        cells: &[u32],
        solution: Solution,
        outcome: Outcome,
    ) -> Result<Self, OutOfMemory> {
        let loads = loads(problem, route, cells)?;
        let arrival = driver.arrival + problem.driver.delay(loads[route.len()]);
        let mut way = Way { parent: None, source: None, at: driver.at(), arrival };
        let (mut nodes, mut forks, mut length) = (Vec::new(), Vec::new(), 0.0);
        let mut add = |way: &mut Way, at: Point, sink, cell| {
            let Way { parent, source, arrival, .. } = *way;
            (way.parent, way.at) = (Some(nodes.len()), at);
            nodes.try_push(BufferedNode { parent, source, sink, cell, x: at.x, y: at.y, arrival })
        };
        for ((&step, &cell), &load) in route.iter().zip(cells).zip(&loads).rev() {
            match step {
                Step::Wire(piece) => {
                    way.arrival += problem.wire.delay(piece, load);
                    length += piece;
                }
                Step::Site(_) if cell == NONE => {}
                Step::Site(at) => {
                    add(&mut way, at, None, Some(cell as usize))?;
                    way.source = way.parent;
                    way.arrival += problem.stages[cell as usize].delay(load);
                }
                Step::Fork(at) => {
                    if at != way.at {
                        add(&mut way, at, None, None)?;
                    }
                    forks.try_push(way)?;
                }
                Step::Sink(sink) => {
                    add(&mut way, sinks[sink as usize].at(), Some(sink as usize), None)?;
                    way = forks.pop().unwrap_or(way);
                }
            }
        }
        let Solution { slack, area, excess, .. } = solution;
        Ok(Buffering {
            nodes,
            slack: slack - driver.arrival,
            area,
            length,
            within_limits: excess == 0.0,
            outcome,
        })
    }
}

/// The load that each step drives, and last the driver's.
fn loads(problem: &Problem, route: &[Step], cells: &[u32]) -> Result<Vec<f64>, OutOfMemory> {
    let (mut loads, mut others) = (filled(route.len() + 1, 0.0)?, Vec::new());
    for (index, (&step, &cell)) in route.iter().zip(cells).enumerate() {
        let load = loads[index];
        loads[index + 1] = match step {
            Step::Sink(sink) => {
                others.try_push(load)?;
                problem.sinks[sink as usize].capacitance
            }
            Step::Fork(_) => load + others.pop().unwrap_or(0.0),
            Step::Wire(length) => load + problem.wire.capacitance * length,
            Step::Site(_) => {
                problem.stages.get(cell as usize).map_or(load, |stage| stage.capacitance)
            }
        };
    }
    Ok(loads)
}
