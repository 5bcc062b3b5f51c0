//! The walks that time and price all trees, and change none.

use super::model::Model;
use super::pool::{Effort, Pool};
use crate::design::cost::objective::Objective;
use crate::design::cost::prices::Pricing;
use crate::design::netlist::edge::RiseFall;
use crate::design::netlist::groups::Groups;
use crate::design::netlist::input::PinTiming;
use crate::design::timing::routes::{Routes, Segment};
use crate::design::tuning::*;
use crate::model::{Result, collect, most};

impl Model {
    /// Estimates anew the wires of the trees that pass `stale`.
    pub fn estimate_wires(&mut self, pool: &mut Pool, stale: impl Fn(usize) -> bool) -> Result<()> {
        let Model { graph, wirings, wires, .. } = self;
        let mut trees = collect(0..graph.trees.len())?;
        trees.retain(|&tree| stale(tree));
        let mut lent = collect(trees.iter().map(|&tree| std::mem::take(wirings.of_mut(tree))))?;
        let done = pool.each(
            (graph, Effort::Heavy),
            0..trees.len(),
            &mut lent[..],
            |worker, place, own| {
                worker.mover.visit.estimator.estimate(graph, wires, trees[place], &mut own[0])
            },
        );
        trees.iter().zip(lent).for_each(|(&tree, wiring)| *wirings.of_mut(tree) = wiring);
        done
    }

    /// Takes the routes of the settled wirings, which the host must have.
    pub fn take_routes(&mut self, pool: &mut Pool, segments: &[Segment]) -> Result<()> {
        let by_net = Groups::new(
            self.numbering.tree_of_net.len(),
            segments.iter().map(|segment| segment.net),
        )?;
        let mut routes = Routes::new(self.graph.trees.len(), self.graph.catalog.wire())?;
        let (estimator, mut members) = (&mut pool.first_worker().mover.visit.estimator, Vec::new());
        for (index, tree) in self.graph.trees.iter().enumerate() {
            let wiring = self.wirings.of(index);
            wiring.members(&self.graph, tree, &mut members)?;
            for members in members.chunk_by(|a, b| a.stage == b.stage) {
                let (own, origin) = (
                    by_net.of(wiring.names.nets[members[0].stage as usize]),
                    wiring.source(tree, members[0].stage),
                );
                if !own.is_empty() {
                    let stage = (origin, members, estimator.length(origin, members)?);
                    routes.add(
                        index,
                        stage,
                        own.iter().map(|&segment| &segments[segment as usize]),
                    )?;
                }
            }
        }
        routes.seal();
        self.wires.routes = routes;
        Ok(())
    }

    pub fn retime(&mut self, pool: &mut Pool) -> Result<()> {
        let Model { graph, wirings, wires, timer, costs, spent, .. } = self;
        for batch in &graph.batches {
            let share = ((timer.of(graph, batch.clone()), &*wirings), &mut spent[batch.clone()]);
            pool.each(
                (graph, Effort::Light),
                batch.clone(),
                share,
                |worker, index, ((mut timer, wirings), spent)| {
                    let (tree, wiring) = (&graph.trees[index], wirings.of(index));
                    timer.simulate(graph, (tree, wiring), wires.scale(), &mut worker.probe)?;
                    timer.commit(graph, tree, &worker.probe.simulation);
                    spent[0] = costs.wiring(graph, tree, wiring, &worker.probe.simulation);
                    Ok(())
                },
            )?;
        }
        Ok(())
    }

    /// Makes the model agree with the host's timing of the wirings now.
    pub fn calibrate(&mut self, pool: &mut Pool, pins: &[PinTiming], first: bool) -> Result<()> {
        let Model { graph, wirings, wires, timer, .. } = self;
        for with_margin in [false, true] {
            for batch in &graph.batches {
                let share = timer.of(graph, batch.clone());
                pool.each(
                    (graph, Effort::Light),
                    batch.clone(),
                    share,
                    |worker, index, mut timer| {
                        let (tree, scale) =
                            (&graph.trees[index], if with_margin { wires.scale() } else { 1.0 });
                        timer.simulate(
                            graph,
                            (tree, wirings.of(index)),
                            scale,
                            &mut worker.probe,
                        )?;
                        if with_margin {
                            timer.calibrate_hold(graph, tree, &worker.probe.simulation, first);
                            timer.commit(graph, tree, &worker.probe.simulation);
                        } else {
                            timer.calibrate(graph, tree, &worker.probe.simulation, pins, first);
                        }
                        Ok(())
                    },
                )?;
            }
        }
        self.costs.power.take_slews(&self.graph, &self.timer, |sink| sink.slew);
        self.retime(pool)?;
        self.note_wire_losses();
        Ok(())
    }

    /// Corrects the last calibration by the host's arrival times, of each pin.
    pub fn take_arrivals(&mut self, pool: &mut Pool, arrivals: &mut [RiseFall]) -> Result<()> {
        let Model { graph, wirings, timer, .. } = self;
        timer.complete_arrivals(graph, arrivals);
        let arrivals = &*arrivals;
        for batch in &graph.batches {
            let share = timer.of(graph, batch.clone());
            pool.each((graph, Effort::Light), batch.clone(), share, |worker, index, mut timer| {
                let (tree, probe) = (&graph.trees[index], &mut worker.probe);
                timer.simulate(graph, (tree, wirings.of(index)), 1.0, probe)?;
                timer.take_arrivals(graph, tree, probe, arrivals);
                timer.commit(graph, tree, &probe.simulation);
                Ok(())
            })?;
        }
        self.retime(pool)
    }

    /// One net whose route is long breaks a limit, where a path only feels the mean of many. So
    /// the more of a tree's load is wire, the less of its limits it may use.
    pub fn leave_room_in_limits(&mut self) {
        let (usual, worst) = (self.wires.scale(), 1.0 + LIMIT_WIRE_MARGINS * self.wires.margin);
        for (index, (tree, state)) in self.graph.trees.iter().zip(&mut self.timer.trees).enumerate()
        {
            let wire: f64 = self.wirings.of(index).wires.iter().map(|stage| stage.load).sum();
            let sinks = self.graph.sinks_of(tree).iter();
            let pins: f64 = sinks.map(|sink| self.graph.input(sink).load.mean()).sum();
            if wire > 0.0 {
                let share = state.limit_share * (pins + usual * wire) / (pins + worst * wire);
                state.limit_share = most(share, LEAST_LIMIT_SHARE);
            }
        }
    }

    pub fn note_wire_losses(&mut self) {
        for endpoint in &mut self.endpoints {
            let loss = self.timer.sinks[endpoint.sink].slack.min() - endpoint.slack(&self.timer);
            endpoint.wire_loss = most(loss, 0.0);
        }
    }

    /// The dynamic power of the design now, on the wires as the host has them.
    pub fn dynamic_power(&mut self, pool: &mut Pool) -> Result<f64> {
        let Model { graph, wirings, timer, costs, watts, .. } = self;
        if !costs.power.has_activities() {
            return Ok(0.0);
        }
        costs.power.take_slews(graph, timer, |sink| sink.timed_slew);
        for batch in &graph.batches {
            let share = (timer.of(graph, batch.clone()), &mut watts[batch.clone()]);
            pool.each(
                (graph, Effort::Light),
                batch.clone(),
                share,
                |worker, index, (timer, watts)| {
                    let (tree, wiring) = (&graph.trees[index], wirings.of(index));
                    timer.simulate(graph, (tree, wiring), 1.0, &mut worker.probe)?;
                    watts[0] = costs.power.tree(graph, tree, wiring, &worker.probe.simulation);
                    Ok(())
                },
            )?;
        }
        let mut masters = collect(graph.gates.iter().map(|gate| gate.master))?;
        for (index, tree) in graph.trees.iter().enumerate().filter(|(_, tree)| tree.resizable) {
            masters[tree.instance as usize] = wirings.of(index).driver;
        }
        let gates = (0..).zip(&graph.gates).filter(|(_, gate)| !gate.absorbed);
        let inputs = gates
            .map(|(instance, _)| costs.power.inputs(graph, instance, masters[instance as usize]));
        Ok(watts.iter().sum::<f64>() + inputs.sum::<f64>())
    }

    /// Moves all prices on by one step. `slack_margin` is added to every goal.
    pub fn reprice(
        &mut self,
        pool: &mut Pool,
        objective: &Objective,
        slack_margin: f64,
    ) -> Result<()> {
        let Model { graph, wirings, wires, timer, costs, prices, ends, endpoints, menus, .. } =
            self;
        let (layout, room, smallest) = (&self.layout, &mut self.room, costs.smallest);
        pool.both(
            || {
                ends.update(timer, endpoints, objective, slack_margin);
                costs.power.take_slews(graph, timer, |sink| sink.slew);
                prices.open(graph)
            },
            || layout.iter().for_each(|layout| room.update(graph, wirings, layout, smallest)),
        )?;
        let least_hold_delay = menus.least_hold_delay;
        let pricing = &Pricing {
            graph,
            costs,
            objective,
            endpoints,
            ends,
            slack_margin,
            least_hold_delay,
            by_slack: false,
        };
        for batch in graph.batches.iter().rev() {
            let share =
                ((timer.of(graph, batch.clone()), &*wirings), prices.of(graph, batch.clone()));
            pool.each(
                (graph, Effort::Light),
                batch.clone(),
                share,
                |worker, index, ((timer, wirings), mut prices)| {
                    let (tree, wiring) = (&graph.trees[index], wirings.of(index));
                    timer.simulate(graph, (tree, wiring), wires.scale(), &mut worker.probe)?;
                    prices.gather(pricing, tree, &timer);
                    Ok(prices.carry_back(
                        pricing,
                        (tree, wiring),
                        (&timer, &worker.probe),
                        &mut worker.stages,
                    )?)
                },
            )?;
            prices.pass_back(graph, batch);
        }
        Ok(())
    }
}
