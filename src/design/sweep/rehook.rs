//! The walk that gives gates other [hookups](crate::design::netlist::hookup).
//!
//! Such a change spans several trees, so it is no move of a sweep. It is made in the model, timed, and
//! either taken back or settled at once, places and all. So no state has half of one. One thread does it.

use super::model::Model;
use super::pool::Pool;
use crate::buffer::floorplan::Floorplan;
use crate::design::cost::prices::{SinkPrices, UNPRICED};
use crate::design::moves::appraisal::Appraisal;
use crate::design::moves::fanin::Shape;
use crate::design::moves::remap::{Draft, Remapper};
use crate::design::moves::rule::{Rule, Terms};
use crate::design::moves::supply::Scene;
use crate::design::moves::view::{Context, SweepSettings, View};
use crate::design::netlist::edge::{Edge, RiseFall};
use crate::design::sites::floor::Urgency;
use crate::design::timing::rehook::Saved;
use crate::design::timing::timer::Probe;
use crate::design::timing::wires::Estimator;
use crate::design::tuning::*;
use crate::model::{Budget, Fallible, NONE, Result, collect, filled, most};

/// The changes of one walk.
#[derive(Default)]
pub(crate) struct Rehooked {
    pub twins: usize,
    /// Of fan-in trees, by [`Shape`].
    pub shapes: [usize; 3],
}

struct Walk<'a> {
    settings: SweepSettings,
    floorplan: &'a Floorplan,
    urgency: Urgency,
    is_loose: Vec<bool>,
    remapper: Remapper,
    draft: Draft,
    /// Those of the draft.
    trees: Vec<u32>,
    probe: Probe,
    estimator: Estimator,
    saved: Saved,
    prices: Vec<SinkPrices>,
    no_shares: Vec<f64>,
    work: usize,
}

impl Model {
    /// Needs prices. Once a limit stops the search, the rest of the trees are only timed.
    pub fn rehook(
        &mut self,
        pool: &mut Pool,
        settings: SweepSettings,
        floorplan: &Floorplan,
        budget: &mut Budget,
    ) -> Result<Rehooked> {
        let walk = &mut Walk {
            settings,
            floorplan,
            urgency: self.urgency()?,
            is_loose: self.loose_sinks()?,
            remapper: Remapper::new()?,
            draft: Draft::default(),
            trees: Vec::new(),
            probe: Probe::default(),
            estimator: Estimator::default(),
            saved: Saved::default(),
            prices: Vec::new(),
            no_shares: Vec::new(),
            work: 0,
        };
        self.floor.set_stiffness(&self.circuit, &walk.urgency)?;
        let mut done = Rehooked::default();
        for index in 0..self.graph().trees.len() {
            if budget.spend(std::mem::take(&mut walk.work)).is_err() {
                break;
            }
            self.retime_tree(index, &mut walk.probe)?;
            let tree = &self.graph().trees[index];
            let is_constrained =
                self.timer().sinks[tree.sinks()].iter().any(|sink| sink.is_constrained());
            if tree.may_rehook && is_constrained && !self.search.is_frozen(index) {
                done.twins += self.try_shapes(walk, (index, 1), &[Shape::Kept])?[0];
                let shapes = [Shape::Kept, Shape::Huffman, Shape::Steps];
                let taken = self.try_shapes(walk, (index, MOST_FANIN_GATES), &shapes)?;
                done.shapes.iter_mut().zip(taken).for_each(|(sum, own)| *sum += own);
            }
        }
        let moved = self.floor.follow_cells(&mut self.circuit)?;
        self.estimate_wires(pool, |tree| moved[tree])?;
        self.retime(pool).map(|()| done)
    }

    /// Per sink: whether it may become another pin, or get the opposite signal.
    fn loose_sinks(&self) -> Result<Vec<bool>> {
        let graph = self.graph();
        let mut is_loose = filled(graph.sinks.len(), true)?;
        self.endpoints().iter().for_each(|endpoint| is_loose[endpoint.sink] = false);
        for (index, tree) in graph.trees.iter().enumerate() {
            let own = &mut is_loose[tree.sinks()];
            for (place, sink) in graph.sinks_of(tree).iter().enumerate() {
                if sink.leader != place as u32 || self.search.is_frozen(index) {
                    own[place] = false;
                    own.get_mut(sink.leader as usize)
                        .into_iter()
                        .for_each(|leader| *leader = false);
                }
            }
        }
        Ok(is_loose)
    }

    fn retime_tree(&mut self, index: usize, probe: &mut Probe) -> Result<()> {
        let (graph, wiring) = (self.circuit.graph(), self.circuit.wirings().of(index));
        let mut timer = self.analysis.timer_mut().of(graph, index..index + 1);
        timer.simulate(graph, (&graph.trees[index], wiring), self.wires.scale(), probe)?;
        timer.commit(graph, &graph.trees[index], &probe.simulation);
        Ok(())
    }

    /// Tries each shape, against the best so far, for up to `most` gates that end in the driver of
    /// `last`. The probe has that tree, before and after. Gives 1 for each shape that was taken.
    fn try_shapes(
        &mut self,
        walk: &mut Walk,
        (last, most): (usize, usize),
        shapes: &[Shape],
    ) -> Result<[usize; 3]> {
        let (mut taken, mut is_surveyed) = ([0; 3], false);
        for &shape in shapes {
            let (context, graph, prices, timer) = self.lend(walk.settings, walk.floorplan);
            let context = &Context { sink_prices: &prices.sinks, ..context };
            let remapper = &mut walk.remapper;
            let scene = &Scene { context, graph, timer, is_loose: &walk.is_loose };
            if !std::mem::replace(&mut is_surveyed, true) {
                remapper.gather(scene, last, most)?;
                let is_wanted = most == 1 || remapper.gates.len() > 1;
                if !is_wanted || !remapper.survey(scene, &walk.probe.simulation, &mut walk.draft)? {
                    break;
                }
            }
            let prices = context.sink_prices[graph.trees[last].sinks()].iter();
            let price = prices.map(|own| own.delay.sum()).sum::<f64>();
            let smallest = context.costs.smallest;
            let worthwhile =
                REHOOKING_GAIN * smallest + walk.settings.min_gain * graph.catalog.tau * price;
            walk.work += REMAPPING_WORK * remapper.gates.len();
            let Some(gain) = remapper.draft(scene, shape, worthwhile, &mut walk.draft)? else {
                continue;
            };
            let sinks = walk.draft.wirings.iter().map(|(_, wiring)| wiring.feeds.len());
            let work = TRIAL_WORK * sinks.sum::<usize>();
            if gain > worthwhile + smallest * work as f64 / WORK_PER_CELL {
                walk.work += work;
                taken[shape as usize] = usize::from(self.try_draft(walk, worthwhile)?);
                self.retime_tree(last, &mut walk.probe)?;
                is_surveyed = taken[shape as usize] == 0;
            }
        }
        Ok(taken)
    }

    /// Whether the draft is taken, which it is if it gains `worthwhile` and finds room.
    fn try_draft(&mut self, walk: &mut Walk, worthwhile: f64) -> Result<bool> {
        walk.trees.assign(walk.draft.wirings.iter().map(|own| own.0))?;
        let (old, inputs) = (self.appraise_draft(walk)?, self.outer_inputs(&walk.trees)?);
        let slots =
            collect(walk.trees.iter().map(|&tree| self.circuit.wirings().now[tree as usize]))?;
        walk.saved.take(self.graph(), self.timer(), &walk.trees)?;
        self.circuit.rehook(&mut walk.draft.hookups)?;
        for (tree, wiring) in walk.draft.wirings.drain(..) {
            self.circuit.adopt(tree as usize, wiring)?;
        }
        let trees = collect(walk.trees.iter().map(|&tree| tree as usize))?;
        self.circuit.with_wirings_of(&trees, |graph, wirings| {
            let mut all = trees.iter().zip(wirings);
            all.try_for_each(|(&tree, wiring)| {
                walk.estimator.estimate(graph, &self.wires, tree, wiring)
            })
        })?;
        walk.remapper.frame.give(self.circuit.graph(), self.analysis.timer_mut());
        let mut new = self.appraise_draft(walk)?;
        for (sink, load) in inputs {
            let prices = &self.ledger.prices().sinks[sink];
            let more = self.graph().input(&self.graph().sinks[sink]).load.mean() - load;
            new.cost += if more > most(prices.spare_load, 0.0) {
                f64::INFINITY
            } else {
                prices.load * more
            };
        }
        let terms =
            Terms { settings: &walk.settings, noise: TIME_NOISE * self.graph().catalog.tau };
        let is_taken = Rule::LessCost { by: worthwhile }.judge(terms, &new, &old).is_ok()
            && self.floor.settle_together(&mut self.circuit, &walk.trees, &walk.urgency)?;
        if is_taken {
            self.circuit.note_rehooked(&walk.draft.hookups)?;
            let (graph, prices) = (self.circuit.graph(), self.ledger.for_pricing().2);
            walk.remapper.frame.flipped(graph).for_each(|sink| prices.sinks[sink].flip());
            if walk.remapper.gates.len() > 1 {
                prices.flow_through(graph, &walk.remapper.gates);
            }
        } else {
            trees.into_iter().zip(slots).for_each(|(tree, slot)| self.circuit.switch(tree, slot));
            self.circuit.rehook(&mut walk.draft.hookups)?;
            walk.saved.give(self.circuit.graph(), self.analysis.timer_mut(), &walk.trees);
        }
        Ok(is_taken)
    }

    /// The inputs of these trees' drivers that are sinks of other trees, with their loads.
    fn outer_inputs(&self, trees: &[u32]) -> Result<Vec<(usize, f64)>> {
        let (graph, mut inputs) = (self.graph(), Vec::new());
        let terminals =
            trees.iter().flat_map(|&tree| graph.terminals_of(graph.trees[tree as usize].instance));
        for index in terminals.filter(|own| own.sink != NONE).map(|own| own.sink as usize) {
            let sink = &graph.sinks[index];
            if !trees.contains(&sink.tree) {
                inputs.try_push((index, graph.input(sink).load.mean()))?;
            }
        }
        Ok(inputs)
    }

    /// Times the trees of the draft as they are, and appraises them as one. The inputs of its gates
    /// have no price there. All that they bring shows in the lateness of the last gate's output.
    fn appraise_draft(&mut self, walk: &mut Walk) -> Result<Appraisal> {
        let (context, graph, prices, timer) = self.lend(walk.settings, walk.floorplan);
        let (context, gates) = (&context, &walk.remapper.gates);
        let mut all = Appraisal::default();
        for &own in &walk.trees {
            let (index, probe) = (own as usize, &mut walk.probe);
            let (tree, wiring) = (&graph.trees[index], context.wirings.of(index));
            let mut timer = timer.of(graph, index..index + 1);
            timer.simulate(graph, (tree, wiring), context.wires.scale(), probe)?;
            let is_inner = |instance| {
                gates.iter().any(|&gate| graph.trees[gate as usize].instance == instance)
            };
            let sinks = graph.sinks_of(tree).iter().zip(&prices.sinks[tree.sinks()]);
            walk.prices.assign(
                sinks.map(|(sink, &own)| if is_inner(sink.instance) { UNPRICED } else { own }),
            )?;
            walk.no_shares.refill(tree.arcs().len(), 0.0)?;
            let is_gate = gates.contains(&own);
            let view = View {
                context,
                graph,
                index,
                tree,
                timer: &timer,
                prices: &walk.prices,
                arc_shares: if is_gate { &walk.no_shares } else { &prices.shares[tree.arcs()] },
                input_slews: &probe.input_slews,
                fast_slews: &probe.fast_slews,
            };
            all = all.and(view.appraise(wiring, &probe.simulation, |_, _| {}));
            if is_gate {
                let late = timer.output(graph, tree, &probe.simulation).late;
                let sinks = graph.sinks_of(tree).iter().zip(&walk.prices);
                let price = sinks.fold(RiseFall::both(0.0), |sum, (sink, own)| {
                    sum + own.delay.through(sink.inverted)
                });
                all.cost += Edge::BOTH.iter().map(|&edge| price[edge] * late[edge]).sum::<f64>();
            }
            timer.commit(graph, tree, &probe.simulation);
        }
        Ok(all)
    }
}
