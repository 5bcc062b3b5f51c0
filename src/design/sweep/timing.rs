//! The walks that time and price all trees, and change none.

use super::model::Model;
use super::pool::{Effort, Pool};
use crate::design::cost::hold::HoldRound;
use crate::design::cost::objective::Objective;
use crate::design::cost::prices::Pricing;
use crate::design::netlist::edge::RiseFall;
use crate::design::netlist::input::PinTiming;
use crate::design::timing::endpoint::NamedEndpoint;
use crate::design::tuning::ESTIMATED_AT_ONCE;
use crate::model::{Result, collect, filled};

impl Model {
    /// Estimates anew the wires of the trees that pass `stale`.
    pub fn estimate_wires(&mut self, pool: &mut Pool, stale: impl Fn(usize) -> bool) -> Result<()> {
        let mut trees = collect(0..self.graph().trees.len())?;
        trees.retain(|&tree| stale(tree));
        trees.chunks(ESTIMATED_AT_ONCE).try_for_each(|trees| {
            self.circuit.with_wirings_of(trees, |graph, wirings| {
                let places = 0..trees.len();
                pool.share_out(
                    (graph, Effort::Heavy),
                    drop,
                    places,
                    wirings,
                    |worker, place, own| {
                        worker.mover.visit.estimator.estimate(
                            graph,
                            &self.wires,
                            trees[place],
                            &mut own[0],
                        )
                    },
                )
            })
        })
    }

    pub fn retime(&mut self, pool: &mut Pool) -> Result<()> {
        let Model { circuit, wires, analysis, ledger, .. } = self;
        let (graph, (costs, _, spent)) = (circuit.graph(), ledger.for_spending());
        for batch in &graph.batches {
            let share = (analysis.timer_mut().of(graph, batch.clone()), &mut spent[batch.clone()]);
            let walk = (&*circuit, Effort::Light);
            pool.each(walk, batch.clone(), share, |worker, index, (mut timer, spent)| {
                let (tree, wiring) = (&graph.trees[index], circuit.wirings().of(index));
                timer.simulate(graph, (tree, wiring), wires.scale(), &mut worker.probe)?;
                timer.commit(graph, tree, &worker.probe.simulation);
                spent[0] = costs.wiring(graph, tree, wiring, &worker.probe.simulation);
                Ok(())
            })?;
        }
        Ok(())
    }

    /// Makes the model agree with the host's timing of the wirings now.
    pub fn calibrate(
        &mut self,
        pool: &mut Pool,
        (pins, named): (&[PinTiming], &[NamedEndpoint]),
        first: bool,
    ) -> Result<()> {
        let Model { circuit, wires, analysis, ledger, .. } = self;
        let (graph, walk) = (circuit.graph(), (&*circuit, Effort::Light));
        let (costs, _, spent) = ledger.for_spending();
        for with_margin in [false, true] {
            let scale = if with_margin { wires.scale() } else { 1.0 };
            for batch in &graph.batches {
                let share =
                    (analysis.timer_mut().of(graph, batch.clone()), &mut spent[batch.clone()]);
                pool.each(walk, batch.clone(), share, |worker, index, (mut timer, spent)| {
                    let (tree, probe) = (&graph.trees[index], &mut worker.probe);
                    let wiring = circuit.wirings().of(index);
                    timer.simulate(graph, (tree, wiring), scale, probe)?;
                    if with_margin {
                        timer.calibrate_hold(graph, tree, &probe.simulation, first);
                        timer.commit(graph, tree, &probe.simulation);
                        spent[0] = costs.wiring(graph, tree, wiring, &probe.simulation);
                    } else {
                        timer.calibrate(graph, tree, &probe.simulation, pins, first);
                    }
                    Ok(())
                })?;
            }
        }
        ledger.costs_mut().power.take_slews(graph, analysis.timer(), |sink| sink.slew);
        // Power depends on those slews.
        if ledger.costs().prices_dynamic() {
            self.retime(pool)?;
        }
        self.analysis.time_endpoints(self.circuit.graph(), named);
        Ok(())
    }

    /// Corrects the last calibration by the host's arrival times, of each pin.
    pub fn take_arrivals(&mut self, pool: &mut Pool, arrivals: &mut [RiseFall]) -> Result<()> {
        let (circuit, timer) = (&self.circuit, self.analysis.timer_mut());
        let (graph, walk) = (circuit.graph(), (circuit, Effort::Light));
        for (index, tree) in graph.trees.iter().enumerate() {
            let (own, form) = (&mut arrivals[tree.pin as usize], circuit.wirings().of(index).form);
            *own = own.through(graph.form(form).inverts);
        }
        timer.complete_arrivals(graph, arrivals);
        let arrivals = &*arrivals;
        for batch in &graph.batches {
            let share = timer.of(graph, batch.clone());
            pool.each(walk, batch.clone(), share, |worker, index, mut timer| {
                let (tree, probe) = (&graph.trees[index], &mut worker.probe);
                timer.simulate(graph, (tree, circuit.wirings().of(index)), 1.0, probe)?;
                timer.take_arrivals(graph, tree, probe, arrivals);
                timer.commit(graph, tree, &probe.simulation);
                Ok(())
            })?;
        }
        self.retime(pool)
    }

    /// The dynamic power of the design now, on the wires as the host has them.
    pub fn dynamic_power(&mut self, pool: &mut Pool) -> Result<f64> {
        let (circuit, timer) = (&self.circuit, self.analysis.timer_mut());
        let (graph, wirings) = (circuit.graph(), circuit.wirings());
        let power = &mut self.ledger.costs_mut().power;
        if !power.has_activities() {
            return Ok(0.0);
        }
        power.take_slews(graph, timer, |sink| sink.timed_slew);
        let (mut watts, walk) = (filled(graph.trees.len(), 0.0)?, (circuit, Effort::Light));
        for batch in &graph.batches {
            let share = (timer.of(graph, batch.clone()), &mut watts[batch.clone()]);
            pool.each(walk, batch.clone(), share, |worker, index, (timer, watts)| {
                let (tree, wiring) = (&graph.trees[index], wirings.of(index));
                timer.simulate(graph, (tree, wiring), 1.0, &mut worker.probe)?;
                watts[0] = power.tree(graph, tree, wiring, &worker.probe.simulation);
                Ok(())
            })?;
        }
        let mut masters = collect(graph.gates.iter().map(|gate| (gate.master, 0)))?;
        for (index, tree) in graph.trees.iter().enumerate().filter(|(_, tree)| tree.resizable) {
            masters[tree.instance as usize] = wirings.of(index).gate();
        }
        let gates = (0..).zip(&graph.gates).filter(|(_, gate)| !gate.absorbed);
        let inputs =
            gates.map(|(instance, _)| power.inputs(graph, instance, masters[instance as usize]));
        Ok(watts.iter().sum::<f64>() + inputs.sum::<f64>())
    }

    /// Moves all prices on by some `steps`. `slack_margin` is added to every goal. Before a round of
    /// hold repair the endpoints keep their prices, and the short paths get their costs.
    pub fn reprice(
        &mut self,
        pool: &mut Pool,
        objective: &Objective,
        (slack_margin, hold_round): (f64, Option<HoldRound>),
        steps: usize,
    ) -> Result<()> {
        let Model { circuit, wires, analysis, ledger, floor, search } = self;
        let may_wait = !analysis.is_at_hold();
        let ((timer, endpoints), (costs, ends, prices)) =
            (analysis.timer_and_endpoints(), ledger.for_pricing());
        let (graph, smallest, walk) = (circuit.graph(), costs.smallest, (&*circuit, Effort::Light));
        pool.both(
            || {
                for _ in (0..steps).filter(|_| hold_round.is_none()) {
                    ends.update(timer, endpoints, objective, slack_margin);
                }
                costs.power.take_slews(graph, timer, |sink| sink.slew);
                prices.open(graph)
            },
            || floor.reprice(circuit, smallest),
        )?;
        let pricing = &Pricing {
            graph,
            costs,
            objective,
            endpoints,
            ends,
            slack_margin,
            least_hold_delay: search.menus().least_hold_delay,
            may_wait,
            by_slack: false,
            hold_round,
            steps,
        };
        for batch in graph.batches.iter().rev() {
            let share = (timer.of(graph, batch.clone()), prices.of(graph, batch.clone()));
            pool.each(walk, batch.clone(), share, |worker, index, (timer, mut prices)| {
                let tree = (&graph.trees[index], circuit.wirings().of(index));
                timer.simulate(graph, tree, wires.scale(), &mut worker.probe)?;
                prices.gather(pricing, tree.0, &timer);
                prices.carry_back(pricing, tree, (&timer, &worker.probe), &mut worker.stages)?;
                Ok(prices.carry_hold_back(pricing, tree, &timer, &mut worker.shortfalls)?)
            })?;
            prices.pass_back(graph, batch);
        }
        Ok(())
    }
}
