//! Times a plan in the delay model, and checks its limits with slews as they really propagate.

use super::plan::{self, Node};
use super::problem::Problem;
use super::stage::{Stage, excess, slew_after_wire};
use crate::model::{Fallible, NONE, OutOfMemory, least};

#[derive(Clone, Copy, Default)]
pub(super) struct Timed {
    /// The length of the wire from its parent.
    pub length: f64,
    /// The load at its input, and that which it drives.
    pub input: f64,
    pub output: f64,
    /// When the signal gets to its input, and when it leaves.
    pub arrival: f64,
    pub departure: f64,
}

#[derive(Clone, Copy, Default)]
struct Edge {
    /// The slew where the signal left the last cell, and the Elmore delay since.
    slew: f64,
    elmore: f64,
    pins: u32,
}

/// Its lists have an entry for each node of the last plan, and then one for the driver.
#[derive(Default)]
pub(super) struct Timer {
    pub nodes: Vec<Timed>,
    /// At each node's input.
    pub slews: Vec<f64>,
    edges: Vec<Edge>,
}

impl Timer {
    /// The worst slack.
    pub fn time(
        &mut self,
        problem: &Problem,
        driver: &Stage,
        plan: &[Node],
    ) -> Result<f64, OutOfMemory> {
        let (stages, root) = (&problem.library.stages, plan.len());
        self.nodes.refill(root + 1, Timed::default())?;
        for (index, node) in plan.iter().enumerate().rev() {
            let own = &mut self.nodes[index];
            own.length = plan::start(plan, problem.origin, node).distance(node.at);
            own.output +=
                problem.sinks.get(node.sink as usize).map_or(0.0, |sink| sink.capacitance);
            own.input =
                stages.get(node.cell as usize).map_or(own.output, |stage| stage.capacitance);
            let load = own.input + problem.wire.capacitance * own.length;
            self.nodes[(node.parent as usize).min(root)].output += load;
        }
        self.nodes[root].departure =
            problem.input_delay(driver) + driver.delay(self.nodes[root].output);
        let mut slack = f64::INFINITY;
        for (index, node) in plan.iter().enumerate() {
            let start = self.nodes[(node.parent as usize).min(root)].departure;
            let own = &mut self.nodes[index];
            own.arrival = start + problem.wire.delay(own.length, own.input);
            own.departure =
                own.arrival + stages.get(node.cell as usize).map_or(0.0, |s| s.delay(own.output));
            if let Some(sink) = problem.sinks.get(node.sink as usize) {
                slack = least(sink.required - own.arrival, slack);
            }
        }
        Ok(slack)
    }

    /// The shares by which the plan that was just timed exceeds its limits, summed.
    pub fn excess(
        &mut self,
        problem: &Problem,
        driver: &Stage,
        plan: &[Node],
    ) -> Result<f64, OutOfMemory> {
        let (stages, root) = (&problem.library.stages, plan.len());
        self.edges.refill(root + 1, Edge::default())?;
        self.slews.refill(root, 0.0)?;
        for (index, node) in plan.iter().enumerate().rev() {
            let pins = if node.cell == NONE {
                self.edges[index].pins + u32::from(node.sink != NONE)
            } else {
                1
            };
            self.edges[(node.parent as usize).min(root)].pins += pins;
        }
        // Sums in another order may differ in the last bits.
        let over = |used: f64, limit: f64| excess(used * (1.0 - 1e-12), limit);
        let drive = |stage: &Stage, input_slew: f64, load: f64, edge: &mut Edge| {
            (edge.slew, edge.elmore) = (stage.output_slew(input_slew, load), 0.0);
            over(load, stage.max_load)
                + stage.excess(0.0, edge.pins)
                + over(edge.slew, stage.max_slew.min(problem.max_slew))
        };
        let mut total =
            drive(driver, driver.input_slew, self.nodes[root].output, &mut self.edges[root]);
        for (index, (node, timed)) in plan.iter().zip(&self.nodes).enumerate() {
            let above = self.edges[(node.parent as usize).min(root)];
            let elmore = above.elmore + problem.wire.delay(timed.length, timed.input);
            let (slew, edge) = (slew_after_wire(above.slew, elmore), &mut self.edges[index]);
            (self.slews[index], edge.slew, edge.elmore) = (slew, above.slew, elmore);
            if let Some(stage) = stages.get(node.cell as usize) {
                total += over(slew, stage.max_slew.min(problem.max_slew))
                    + drive(stage, slew, timed.output, edge);
            } else if let Some(sink) = problem.sinks.get(node.sink as usize) {
                total += over(slew, sink.max_slew);
            }
        }
        Ok(total)
    }
}
