//! The walks that offer each tree a better wiring.

use super::model::Model;
use super::pool::{Effort, Pool};
use crate::buffer::floorplan::Floorplan;
use crate::design::cost::objective::Objective;
use crate::design::cost::prices::{Pricing, UNPRICED};
use crate::design::moves::view::{Context, Memories, Memory, SweepSettings, View};
use crate::model::{Budget, Fallible, Result, filled};

/// Counts the work so far, and says whether there may be more.
fn may_go_on(pool: &Pool, budget: &mut Budget) -> bool {
    budget.spend(pool.workers().map(|mut worker| worker.mover.take_work()).sum()).is_ok()
}

/// The fields of a [`Context`] that are the model's own.
macro_rules! context {
    ($model:ident, $floorplan:expr, $settings:expr, $sink_prices:expr) => {
        Context {
            wires: &$model.wires,
            costs: &$model.costs,
            menus: &$model.menus,
            room: &$model.room,
            floorplan: $floorplan,
            region_floorplans: &$model.region_floorplans,
            regions: $model.layout.as_ref().map_or(&[], |layout| &layout.regions),
            sink_prices: $sink_prices,
            settings: $settings,
            sweep: $model.sweeps,
        }
    };
}

impl Model {
    /// From the inputs on, so that each tree sees the changes before it. Once a limit stops the
    /// search, the rest are only timed. Gives the number of trees that changed.
    pub fn sweep(
        &mut self,
        pool: &mut Pool,
        settings: SweepSettings,
        floorplan: &Floorplan,
        budget: &mut Budget,
    ) -> Result<usize> {
        self.sweeps += 1;
        let context = &context!(self, floorplan, settings, &self.prices.sinks);
        let (graph, wirings, prices) = (&self.graph, &self.wirings, &self.prices);
        for batch in &graph.batches {
            let searching = may_go_on(pool, budget);
            let surcharges = &mut self.surcharges[graph.sink_range(batch)];
            let memories = Memories { trees: &mut self.memories[batch.clone()], surcharges };
            let share = (
                ((self.timer.of(graph, batch.clone()), wirings), (context, memories)),
                &mut self.spent[batch.clone()],
            );
            pool.each(
                (graph, Effort::Heavy),
                batch.clone(),
                share,
                |worker, index, (((mut timer, wirings), (context, memories)), spent)| {
                    let (tree, present, probe) =
                        (&graph.trees[index], wirings.of(index), &mut worker.probe);
                    timer.simulate(graph, (tree, present), context.wires.scale(), probe)?;
                    let view = &View {
                        context,
                        graph,
                        index,
                        tree,
                        timer: &timer,
                        prices: &prices.sinks[tree.sinks.clone()],
                        arc_shares: &prices.shares[tree.arcs.clone()],
                        input_slews: &probe.input_slews,
                    };
                    let memory =
                        Memory { tree: &mut memories.trees[0], surcharges: memories.surcharges };
                    let proposal = match searching && tree.editable {
                        true => {
                            worker.mover.improve(view, present, &mut probe.simulation, memory)?
                        }
                        false => None,
                    };
                    timer.commit(graph, tree, &probe.simulation);
                    spent[0] = context.costs.wiring(
                        graph,
                        tree,
                        proposal.as_ref().unwrap_or(present),
                        &probe.simulation,
                    );
                    Ok(worker
                        .proposals
                        .try_extend(proposal.map(|wiring| (index, wiring)).into_iter())?)
                },
            )?;
        }
        let (changed, resized) = self.adopt_proposals(pool)?;
        // A new size loads trees that were timed before it.
        if resized {
            self.retime(pool)?;
        }
        Ok(changed)
    }

    /// From the outputs back, each tree whose slack is below `near` becomes its fastest single net.
    pub fn sweep_for_speed(
        &mut self,
        pool: &mut Pool,
        (objective, near): (&Objective, f64),
        floorplan: &Floorplan,
        budget: &mut Budget,
    ) -> Result<usize> {
        self.ends.update(&self.timer, &self.endpoints, objective, 0.0);
        let settings = SweepSettings { overshoot: f64::INFINITY, ..SweepSettings::default() };
        let context = &context!(self, floorplan, settings, &[]);
        let (graph, wirings, memories) = (&self.graph, &self.wirings, &self.memories);
        let pricing = &Pricing {
            graph,
            costs: &self.costs,
            objective,
            endpoints: &self.endpoints,
            ends: &self.ends,
            slack_margin: 0.0,
            least_hold_delay: f64::INFINITY,
            by_slack: true,
        };
        self.prices.open(graph)?;
        for batch in graph.batches.iter().rev() {
            let searching = may_go_on(pool, budget);
            let share = (self.timer.of(graph, batch.clone()), self.prices.of(graph, batch.clone()));
            pool.each(
                (graph, Effort::Heavy),
                batch.clone(),
                share,
                |worker, index, (mut timer, mut prices)| {
                    let (tree, present, probe) =
                        (&graph.trees[index], wirings.of(index), &mut worker.probe);
                    timer.simulate(graph, (tree, present), context.wires.scale(), probe)?;
                    prices.gather(pricing, tree, &timer);
                    let view = &View {
                        context,
                        graph,
                        index,
                        tree,
                        timer: &timer,
                        prices: prices.sinks.own,
                        arc_shares: prices.shares.own,
                        input_slews: &probe.input_slews,
                    };
                    let proposal = match searching && tree.editable && !memories[index].frozen {
                        true => {
                            worker.mover.speed_up(view, present, &mut probe.simulation, near)?
                        }
                        false => None,
                    };
                    timer.commit(graph, tree, &probe.simulation);
                    let wiring = proposal.as_ref().unwrap_or(present);
                    prices.carry_back(
                        pricing,
                        (tree, wiring),
                        (&timer, probe),
                        &mut worker.stages,
                    )?;
                    Ok(worker
                        .proposals
                        .try_extend(proposal.map(|wiring| (index, wiring)).into_iter())?)
                },
            )?;
            self.prices.pass_back(graph, batch);
        }
        let (changed, _) = self.adopt_proposals(pool)?;
        self.retime(pool).map(|()| changed)
    }

    /// Gives the number of proposals, and whether any has another size of its driver.
    fn adopt_proposals(&mut self, pool: &Pool) -> Result<(usize, bool)> {
        let mut all = std::mem::take(&mut pool.first_worker().proposals);
        for mut worker in pool.workers().skip(1) {
            all.try_extend(worker.proposals.drain(..))?;
        }
        all.sort_unstable_by_key(|proposal| proposal.0);
        let (count, mut resized) = (all.len(), false);
        for (tree, wiring) in all {
            resized |= wiring.driver != self.wirings.of(tree).driver;
            self.wirings.adopt(&mut self.graph, tree, wiring)?;
        }
        Ok((count, resized))
    }

    /// The ceiling on a tree's slack as the host last timed it.
    pub fn ceiling(
        &mut self,
        pool: &Pool,
        index: usize,
        floorplan: &Floorplan,
    ) -> Result<Option<f64>> {
        let context = &context!(self, floorplan, SweepSettings::default(), &[]);
        let (graph, worker) = (&self.graph, &mut *pool.first_worker());
        let (tree, wiring, timer) =
            (&graph.trees[index], self.wirings.of(index), &self.timer.of(graph, index..index + 1));
        timer.simulate(graph, (tree, wiring), 1.0, &mut worker.probe)?;
        let view = &View {
            context,
            graph,
            index,
            tree,
            timer,
            prices: &filled(tree.sinks.len(), UNPRICED)?,
            arc_shares: &[],
            input_slews: &worker.probe.input_slews,
        };
        worker.mover.ceiling(view, wiring)
    }

    /// The greatest share of a limit on slew or load that a tree uses.
    pub fn usage(&mut self, pool: &Pool, index: usize) -> Result<f64> {
        let (tree, probe) =
            ((&self.graph.trees[index], self.wirings.of(index)), &mut pool.first_worker().probe);
        self.timer.of(&self.graph, index..index + 1).simulate(
            &self.graph,
            tree,
            self.wires.scale(),
            probe,
        )?;
        Ok(probe.simulation.usage())
    }

    /// The delay from the inputs of a tree's driver to one of its sinks, under the wiring `slot`.
    pub fn delay_to(&mut self, pool: &Pool, sink: usize, slot: u32) -> Result<f64> {
        let (index, probe) = (self.graph.sinks[sink].tree as usize, &mut pool.first_worker().probe);
        let (tree, timer) =
            (&self.graph.trees[index], self.timer.of(&self.graph, index..index + 1));
        timer.simulate(&self.graph, (tree, self.wirings.slot(slot)), 1.0, probe)?;
        let driver = probe.simulation.arcs.iter().map(|tables| tables.delay.value);
        let mean = driver.sum::<f64>() / probe.simulation.arcs.len().max(1) as f64;
        Ok(mean + probe.simulation.sinks[sink - tree.sinks.start].delay.mean())
    }
}
