//! A tree made anew: a topology, the best cells on it, and a closer look at the result.

use super::program::{Candidate, Demand, NO_PINS, Program, Setting};
use super::rewrite;
use super::rule::Rule;
use super::topology::{Dice, Shaper, Style};
use super::view::View;
use super::visit::{Verdict, Visit};
use crate::buffer::Wire;
use crate::buffer::insertion::Prices;
use crate::buffer::plan::{Node, Sorter};
use crate::buffer::route::{Router, Sites, Step};
use crate::design::netlist::edge::{Edge, RiseFall};
use crate::design::netlist::wiring::{Member, Wiring};
use crate::design::timing::simulation::Simulation;
use crate::design::timing::wires::Item;
use crate::design::tuning::*;
use crate::model::{Fallible, NONE, Result, least, most};
use crate::solver::Engine;

/// The sinks of a tree as the program sees them: those that must share a net count as one.
#[derive(Default)]
pub(super) struct Demands {
    all: Vec<Demand>,
    /// The sink that each stands for. The rest follow them.
    pub leaders: Vec<u32>,
    /// Per sink of the tree: its place in `leaders`, or that of its leader.
    places: Vec<u32>,
    /// The load and the fanout of the sinks that stay on the driver's net.
    at_driver: (f64, f64),
}

#[derive(Default)]
struct Scratch {
    topology: Vec<Node>,
    members: Vec<Member>,
    /// Per stage: the price of its sinks and all below, and the node of its cell.
    stages: Vec<(f64, u32)>,
    numbers: [Vec<u32>; 2],
    route: Vec<Step>,
    router: Router,
    sorter: Sorter,
    program: Program,
}

pub(super) struct Rebuilder {
    pub shaper: Shaper,
    pub plan: Vec<Node>,
    pub demands: Demands,
    scratch: Scratch,
}

impl Demands {
    /// `surcharges` has one for each sink, or none.
    pub fn list(&mut self, view: &View, surcharges: &[f64]) -> Result<()> {
        let sinks = view.graph.sinks_of(view.tree);
        self.leaders.clear();
        self.all.clear();
        self.places.refill(sinks.len(), NONE)?;
        self.at_driver = (0.0, 0.0);
        for (own, sink) in (0..).zip(sinks).filter(|(own, sink)| sink.leader == *own) {
            self.places[own as usize] = self.leaders.len() as u32;
            self.leaders.try_push(own)?;
            self.all.try_push(Demand {
                delay_price: RiseFall::both(0.0),
                inverted: sink.inverted,
                pin: NO_PINS,
            })?;
        }
        for (own, (sink, prices)) in sinks.iter().zip(view.prices).enumerate() {
            let input = view.graph.input(sink);
            self.places[own] = self.places.get(sink.leader as usize).copied().unwrap_or(NONE);
            let Some(demand) = self.all.get_mut(self.places[own] as usize) else {
                self.at_driver.0 += input.load.mean();
                self.at_driver.1 += input.fanout_load;
                continue;
            };
            let surcharge = 0.5 * surcharges.get(own).unwrap_or(&0.0);
            demand.delay_price += prices.delay.through(sink.inverted) + RiseFall::both(surcharge);
            demand.pin.slew_price +=
                prices.slew.through(sink.inverted) + RiseFall::both(surcharge * prices.per_slew);
            demand.pin.load += input.load.mean();
            demand.pin.fanout += input.fanout_load;
            demand.pin.max_slew = least(view.graph.max_slew(sink), demand.pin.max_slew);
        }
        Ok(())
    }

    fn price(&self) -> RiseFall {
        self.all.iter().fold(RiseFall::both(0.0), |sum, demand| sum + demand.delay_price)
    }
}

impl Rebuilder {
    pub fn new(engine: Engine) -> Result<Self> {
        let shaper = Shaper::new(engine)?;
        Ok(Rebuilder {
            shaper,
            plan: Vec::new(),
            demands: Demands::default(),
            scratch: Scratch::default(),
        })
    }

    /// The random choices depend on the tree and the sweep alone, and so not on any thread.
    pub fn seed(&mut self, view: &View) {
        self.shaper.dice = Dice(view.context.sweep << 32 | u64::from(view.tree.pin));
    }

    pub fn roll(&mut self) -> f64 {
        self.shaper.dice.roll()
    }

    pub fn rebuild(
        &mut self,
        view: &View,
        visit: &mut Visit,
        (present, simulation): (&Wiring, &mut Simulation),
        surcharges: &mut [f64],
    ) -> Result<()> {
        self.demands.list(view, surcharges)?;
        if self.demands.all.is_empty() {
            return Ok(());
        }
        self.shape(view, visit.best(present))?;
        self.list_sites(view)?;
        let (library, wires) = (view.graph.catalog.library(), view.context.wires);
        let (wire, scale) = (wires.wire(view.graph, view.index), wires.scale());
        let mut setting = Setting {
            view,
            wire: Wire {
                resistance: scale * wire.resistance,
                capacitance: scale * wire.capacitance,
            },
            share: view.timer.trees[0].limit_share,
            least_resistance: if view.tree.arcs().is_empty() {
                0.0
            } else {
                0.5 * library.least_resistance
            },
            broken_price: 0.0,
        };
        for _ in 0..REBUILD_ATTEMPTS {
            setting.broken_price =
                BROKEN_PRICE * (view.smallest() + self.demands.price().sum() * view.tau());
            let chosen =
                self.choose_cells(&setting, visit.best(present).gate(), &mut visit.trial)?;
            visit.work += std::mem::take(&mut self.scratch.program.work);
            let best = visit.best(present);
            if !chosen || visit.trial.gate() == best.gate() && visit.trial.is_like(best) {
                // The program takes the mean of rise and fall, and so can miss a broken limit.
                if chosen && visit.appraisal.excess > 0.0 {
                    setting.share *= LIMIT_BACKOFF;
                    continue;
                }
                break;
            }
            visit.estimate_wires(view)?;
            let old = visit.appraisal;
            let rule = Rule::LessCost { by: visit.worthwhile };
            let Verdict::Refused(_, new) = visit.offer(view, "rebuilding", rule, simulation)?
            else {
                break;
            };
            // What it would have gained, were it not for the sinks that it made too late.
            let gain = (old.cost - old.overrun) - (new.cost - new.overrun);
            let gain = if old.excess > 0.0 { f64::INFINITY } else { gain };
            if gain <= visit.worthwhile && old.overrun < view.smallest() {
                break;
            }
            if new.excess > 0.0 {
                setting.share *= LIMIT_BACKOFF;
            }
            let part = least(SURCHARGE_PER_GAIN * most(gain, view.smallest()) / new.overrun, 1.0);
            view.appraise(&visit.trial, &visit.trial_simulation, |sink, outcome| {
                let Some(demand) = self.demands.all.get_mut(self.demands.places[sink] as usize)
                else {
                    return;
                };
                let more = part * outcome.overrun / most(outcome.slowed, view.overshoot());
                demand.delay_price += RiseFall::both(0.5 * more);
                demand.pin.slew_price += RiseFall::both(0.5 * more * library.slew.cost);
                surcharges[sink] += more;
            });
        }
        Ok(())
    }

    fn list_sites(&mut self, view: &View) -> Result<()> {
        let (demands, Scratch { router, topology, route, .. }) =
            (&self.demands.all, &mut self.scratch);
        let any_inverted = demands.iter().any(|demand| demand.inverted)
            || view.graph.forms_of(view.tree, true).next().is_some();
        let technology = &view.graph.catalog.technology;
        let mut sites = Sites::sparse(view.floorplan(), technology, any_inverted, 1.0);
        sites.spacing =
            least(sites.spacing, view.graph.catalog.max_wire_length / SITES_PER_WIRE_LENGTH);
        let load = |sink: u32| demands[sink as usize].pin.load;
        let blocked = router.list(topology, view.tree.origin, load, sites, route)?;
        if blocked && self.shaper.dice.roll() < DETOUR_CHANCE {
            router.list(
                topology,
                view.tree.origin,
                load,
                Sites { detours: true, ..sites },
                route,
            )?;
        }
        Ok(())
    }

    fn style(&mut self, view: &View) -> Style {
        let (catalog, dice) = (&view.graph.catalog, &mut self.shaper.dice);
        if !catalog.wire().matters() {
            return match dice.roll() < STEPS_CHANCE {
                true => Style::Steps,
                false => Style::Halved(dice.pick(&HALVING_SHARES)),
            };
        }
        // Lengths are in the wire that weighs as much as the lightest cell.
        let unit = least(catalog.library().lightest / catalog.wire().capacitance, 1e80);
        let [lead, detour, mismatch] = dice.pick(&INSERTION_PRICES);
        Style::Inserted(Prices { lead: lead * unit, detour, mismatch: mismatch * unit })
    }

    /// Fills the topology: anew, or with the present stages kept and only their insides new.
    fn shape(&mut self, view: &View, present: &Wiring) -> Result<()> {
        let (tree, style) = (view.tree, self.style(view));
        let has_shape = !present.cells.is_empty() || view.context.wires.routes().exist();
        if has_shape && self.roll() < KEEP_STAGES_CHANCE {
            self.follow_stages(view, present, style)?;
            let (plan, Scratch { sorter, topology, .. }) = (&self.plan, &mut self.scratch);
            return Ok(sorter.sort(plan, |node| plan[node].cell == NONE, topology)?);
        }
        let (demands, topology) = (&self.demands, &mut self.scratch.topology);
        let mixed = demands.all.iter().any(|demand| demand.inverted != demands.all[0].inverted);
        let apart = mixed && self.shaper.dice.roll() < APART_CHANCE;
        topology.refill(usize::from(apart), Node::fork(NONE, tree.origin))?;
        for inverted in [false, true].into_iter().take(1 + usize::from(apart)) {
            let items = demands.all.iter().zip(&demands.leaders).enumerate();
            self.shaper.items.assign(items.map(|(index, (demand, &leader))| Item {
                index: index as u32,
                at: view.graph.sinks_of(tree)[leader as usize].at,
                load: demand.pin.load,
                urgency: demand.delay_price.sum(),
            }))?;
            self.shaper
                .items
                .retain(|item| !apart || demands.all[item.index as usize].inverted == inverted);
            let first = topology.len();
            self.shaper.connect((tree.origin, if apart { 0 } else { NONE }), style, topology)?;
            if inverted {
                topology[0].at = tree.origin.clamp(topology[1].at, topology[first].at);
            }
        }
        Ok(())
    }

    /// Fills `self.plan` with a wiring's cells, and for each stage its route or a new topology.
    pub fn follow_stages(&mut self, view: &View, wiring: &Wiring, style: Style) -> Result<()> {
        let (graph, tree, sinks) = (view.graph, view.tree, wiring.feeds.len() as u32);
        let (demands, Scratch { members, stages, .. }) = (&self.demands, &mut self.scratch);
        wiring.members(graph, tree, members)?;
        members.retain(|member| {
            member.index >= sinks
                || graph.sinks_of(tree)[member.index as usize].leader == member.index
        });
        stages.refill(wiring.cells.len() + 1, (0.0, NONE))?;
        let price = |stages: &[(f64, u32)], member: &Member| match member.index.checked_sub(sinks) {
            Some(cell) => stages[cell as usize + 1].0,
            None => demands.all[demands.places[member.index as usize] as usize].delay_price.sum(),
        };
        for member in members.iter().rev() {
            stages[member.stage as usize].0 += price(stages, member);
        }
        self.plan.clear();
        for members in members.chunk_by(|a, b| a.stage == b.stage) {
            let (origin, first) = (wiring.source(tree, members[0].stage), self.plan.len());
            let parent = stages[members[0].stage as usize].1;
            let item = |own: &Member| Item {
                index: own.index,
                at: own.at,
                load: own.load,
                urgency: price(stages, own),
            };
            self.shaper.items.assign(members.iter().map(item))?;
            match view.context.wires.routes().find(view.index, origin, members) {
                Some(route) => self.shaper.follow_route(route, parent, &mut self.plan)?,
                None => self.shaper.connect((origin, parent), style, &mut self.plan)?,
            }
            for (index, node) in
                self.plan.iter_mut().enumerate().skip(first).filter(|(_, node)| node.sink != NONE)
            {
                let Some(cell) = node.sink.checked_sub(sinks) else {
                    node.sink = demands.places[node.sink as usize];
                    continue;
                };
                let (master, usable) = (wiring.cells[cell as usize].master, &graph.catalog.usable);
                let place = usable.partition_point(|&usable| usable < master).min(usable.len() - 1);
                (node.sink, node.cell) = (NONE, place as u32);
                stages[cell as usize + 1].1 = index as u32;
            }
        }
        Ok(())
    }

    /// What a candidate costs behind a size and form of the driver, beyond that one's own cost.
    fn driven(
        &self,
        setting: &Setting,
        (size, form): (u32, u32),
        candidate: &Candidate,
        prices: RiseFall,
    ) -> f64 {
        let (view, catalog) = (setting.view, &setting.view.graph.catalog);
        let (load, fanout) = (
            candidate.load + self.demands.at_driver.0,
            candidate.fanout + self.demands.at_driver.1,
        );
        let (mut cost, mut slews) = (candidate.cost, RiseFall::both(0.0));
        let arcs = view.graph.arcs_of(view.tree).iter().zip(view.arc_shares).zip(view.input_slews);
        for ((arc, share), &slew) in arcs {
            let tables = catalog.cell(size).grids[view.graph.form(form).arc(arc)].at(slew, load);
            cost += share * prices[arc.output_edge()] * tables.value.delay;
            slews[arc.output_edge()] = most(tables.value.slew, slews[arc.output_edge()]);
        }
        for edge in Edge::BOTH {
            cost += candidate.slew_price[edge] * (slews[edge] - catalog.typical_slew);
        }
        let costs = view.context.costs;
        if costs.prices_dynamic() {
            let watts =
                costs.power.output(view.graph, view.tree, (size, form), load, |_, _| {}).value;
            cost += costs.prices.dynamic * watts - view.switching_price() * load;
        }
        let limits = view.graph.output_limits(view.tree, (size, form));
        let whole = Candidate { load, fanout, ..*candidate };
        cost + setting.broken_price * whole.excess(&limits, slews.max(), setting.share)
    }

    /// Runs the program, and wires `trial` as its best candidate has it. False if there is none.
    fn choose_cells(
        &mut self,
        setting: &Setting,
        gate: (u32, u32),
        trial: &mut Wiring,
    ) -> Result<bool> {
        let (view, prices) = (setting.view, self.demands.price());
        let (graph, tree) = (view.graph, view.tree);
        let mut program = std::mem::take(&mut self.scratch.program);
        let candidates = program.solve(setting, &self.scratch.route, &self.demands.all)?;
        let (mut best, (driver, form)) = ((f64::INFINITY, NONE, gate), gate);
        let sizes = graph.catalog.cell(driver).sizes.iter();
        let sizes =
            sizes.filter(|&&size| tree.resizable && size != driver).map(|&size| (size, form));
        // A sink that must stay on the driver's net needs its polarity there.
        let may_invert = !tree.forms.is_empty() && !self.demands.places.contains(&NONE);
        let opposite =
            rewrite::complements(view, form).take(if may_invert { usize::MAX } else { 0 });
        let opposite =
            opposite.flat_map(|own| graph.sizes_in(tree, own).iter().map(move |&size| (size, own)));
        for gate in [gate].into_iter().chain(sizes).chain(opposite) {
            let Some(inputs) = view.size_cost(gate) else { continue };
            let fixed = inputs
                + view.context.costs.resizing(graph, tree, view.first(), gate)
                + view.context.costs.driver(graph, tree, gate);
            for candidate in &candidates[usize::from(graph.form(gate.1).inverts)] {
                let cost = fixed + self.driven(setting, gate, candidate, prices);
                best = if cost < best.0 { (cost, candidate.trace, gate) } else { best };
            }
        }
        self.scratch.program = program;
        let Scratch { numbers: [cells, stages], route, router, program, .. } = &mut self.scratch;
        program.records.cells(best.1, route.len(), cells)?;
        if best.0 == f64::INFINITY {
            return Ok(false);
        }
        let leaders = &self.demands.leaders;
        let at = |sink: u32| graph.sinks_of(tree)[leaders[sink as usize] as usize].at;
        router.plan(route, cells, at, &mut self.plan)?;
        trial.follow(graph, tree, &self.plan, leaders, stages)?;
        (trial.driver, trial.form) = best.2;
        Ok(true)
    }
}
