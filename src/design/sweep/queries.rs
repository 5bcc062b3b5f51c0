//! Questions about one tree, for the guard and the report.

use super::model::Model;
use super::pool::Pool;
use crate::buffer::floorplan::Floorplan;
use crate::design::cost::prices::UNPRICED;
use crate::design::moves::view::{SweepSettings, View};
use crate::model::{Result, filled};

impl Model {
    /// The ceiling on a tree's slack as the host last timed it.
    pub fn ceiling(
        &mut self,
        pool: &Pool,
        index: usize,
        floorplan: &Floorplan,
    ) -> Result<Option<f64>> {
        let (context, graph, _, timer) = self.lend(SweepSettings::default(), floorplan);
        let (context, worker) = (&context, &mut *pool.first_worker());
        let (tree, wiring) = (&graph.trees[index], context.wirings.of(index));
        let timer = &timer.of(graph, index..index + 1);
        timer.simulate(graph, (tree, wiring), 1.0, &mut worker.probe)?;
        let view = &View {
            context,
            graph,
            index,
            tree,
            timer,
            prices: &filled(tree.sinks().len(), UNPRICED)?,
            arc_shares: &[],
            input_slews: &worker.probe.input_slews,
            fast_slews: &worker.probe.fast_slews,
        };
        worker.mover.ceiling(view, wiring)
    }

    /// The greatest share of a limit on slew or load that a tree uses.
    pub fn usage(&mut self, pool: &Pool, index: usize) -> Result<f64> {
        let (graph, probe) = (self.circuit.graph(), &mut pool.first_worker().probe);
        let tree = (&graph.trees[index], self.circuit.wirings().of(index));
        let timer = self.analysis.timer_mut().of(graph, index..index + 1);
        timer.simulate(graph, tree, self.wires.scale(), probe)?;
        Ok(probe.simulation.usage())
    }

    /// The delay from the inputs of a tree's driver to one of its sinks, under the wiring `slot`.
    pub fn delay_to(&mut self, pool: &Pool, sink: usize, slot: u32) -> Result<f64> {
        let (graph, probe) = (self.circuit.graph(), &mut pool.first_worker().probe);
        let index = graph.sinks[sink].tree as usize;
        let (tree, timer) =
            (&graph.trees[index], self.analysis.timer_mut().of(graph, index..index + 1));
        timer.simulate(graph, (tree, self.circuit.wirings().slot(slot)), 1.0, probe)?;
        let driver = probe.simulation.arcs.iter().map(|tables| tables.value.delay);
        let mean = driver.sum::<f64>() / probe.simulation.arcs.len().max(1) as f64;
        Ok(mean + probe.simulation.sinks[sink - tree.sinks().start].delay.mean())
    }
}
