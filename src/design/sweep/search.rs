//! The walks that offer each tree a better wiring.

use super::model::Model;
use super::pool::{Effort, Pool};
use crate::buffer::floorplan::Floorplan;
use crate::design::cost::objective::Objective;
use crate::design::cost::prices::Pricing;
use crate::design::moves::view::{Context, Memory, SweepSettings, View};
use crate::design::netlist::window::Share;
use crate::model::{Budget, Fallible, Result};

/// Counts the work so far, and says whether there may be more.
fn may_go_on(pool: &Pool, budget: &mut Budget) -> bool {
    budget.spend(pool.workers().map(|mut worker| worker.mover.take_work()).sum()).is_ok()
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
        let Model { circuit, wires, analysis, ledger, floor, search } = self;
        let ((costs, prices, spent), (sweep, menus, mut memories)) =
            (ledger.for_spending(), search.start_sweep());
        let sink_prices = &prices.sinks;
        let context = &Context {
            wires,
            costs,
            menus,
            floor,
            wirings: circuit.wirings(),
            floorplan,
            sink_prices,
            settings,
            sweep,
        };
        let (graph, wirings) = (circuit.graph(), circuit.wirings());
        for batch in &graph.batches {
            let searching = may_go_on(pool, budget);
            let timer = analysis.timer_mut().of(graph, batch.clone());
            let memories = memories.take(graph, batch.clone());
            let share = ((timer, &mut spent[batch.clone()]), (context, memories));
            pool.each(
                (circuit, Effort::Heavy),
                batch.clone(),
                share,
                |worker, index, ((mut timer, spent), (context, memories))| {
                    let (tree, present, probe) =
                        (&graph.trees[index], wirings.of(index), &mut worker.probe);
                    timer.simulate(graph, (tree, present), context.wires.scale(), probe)?;
                    let view = &View {
                        context,
                        graph,
                        index,
                        tree,
                        timer: &timer,
                        prices: &prices.sinks[tree.sinks()],
                        arc_shares: &prices.shares[tree.arcs()],
                        input_slews: &probe.input_slews,
                        fast_slews: &probe.fast_slews,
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
        if resized && !settings.is_rough {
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
        let Model { circuit, wires, analysis, ledger, floor, search } = self;
        let ((timer, endpoints), (costs, ends, prices)) =
            (analysis.timer_and_endpoints(), ledger.for_pricing());
        ends.update(timer, endpoints, objective, 0.0);
        let settings = SweepSettings { overshoot: f64::INFINITY, ..SweepSettings::default() };
        let (menus, sweep) = (search.menus(), search.sweeps());
        let context = &Context {
            wires,
            costs,
            menus,
            floor,
            wirings: circuit.wirings(),
            floorplan,
            sink_prices: &[],
            settings,
            sweep,
        };
        let (graph, wirings) = (circuit.graph(), circuit.wirings());
        let pricing = &Pricing {
            graph,
            costs,
            objective,
            endpoints,
            ends,
            slack_margin: 0.0,
            least_hold_delay: f64::INFINITY,
            may_wait: false,
            by_slack: true,
            hold_round: None,
            steps: 1,
        };
        prices.open(graph)?;
        for batch in graph.batches.iter().rev() {
            let searching = may_go_on(pool, budget);
            let share = (timer.of(graph, batch.clone()), prices.of(graph, batch.clone()));
            pool.each(
                (circuit, Effort::Heavy),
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
                        fast_slews: &probe.fast_slews,
                    };
                    let proposal = match searching && tree.editable && !search.is_frozen(index) {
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
            prices.pass_back(graph, batch);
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
            resized |= wiring.gate() != self.circuit.wirings().of(tree).gate();
            self.circuit.adopt(tree, wiring)?;
        }
        Ok((count, resized))
    }
}
