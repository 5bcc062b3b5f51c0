//! One visit to a tree: a topology, the best cells on it, and a closer look at the result.

use crate::buffer::floorplan::Floorplan;
use crate::buffer::insertion::Prices;
use crate::buffer::plan::{Node, Sorter};
use crate::buffer::route::{Router, Sites, Step};
use crate::design::moves::appraisal::{Appraisal, NOISE, View};
use crate::design::moves::program::{Choice, Demand, Program, Setting};
use crate::design::moves::topology::{Item, Shaper, Style};
use crate::design::netlist::catalog::Limits;
use crate::design::netlist::wiring::{Estimator, Member, Wiring};
use crate::design::timing::simulation::{Simulation, driver_arc};
use crate::model::{Fallible, NONE, Result, least, most};

/// The most runs of the program in one visit. Each prices the sinks that the last made too late.
const ATTEMPTS: usize = 3;
// No one kind of topology is best for all trees, and the result is flat in these chances.
/// That an unplaced tree is shaped by the step model, which is the slowest way.
const STEPS_CHANCE: f64 = 0.2;
/// That only the insides of the present stages are shaped anew.
const KEEP_STAGES_CHANCE: f64 = 0.5;
/// That the sinks of each polarity get a subtree of their own.
const APART_CHANCE: f64 = 0.8;

pub(in crate::design) struct Rebuilder {
    pub shaper: Shaper,
    pub estimator: Estimator,
    pub trial: Wiring,
    pub plan: Vec<Node>,
    /// The sinks that the program's stand for. The rest follow them.
    pub leaders: Vec<u32>,
    demands: Vec<Demand>,
    /// Per sink of the tree: its place in `leaders`, or that of its leader.
    places: Vec<u32>,
    /// The load and the fanout of the sinks that stay on the driver's net.
    at_driver: (f64, f64),
    topology: Vec<Node>,
    members: Vec<Member>,
    stages: Vec<(f64, u32)>,
    numbers: [Vec<u32>; 2],
    route: Vec<Step>,
    router: Router,
    sorter: Sorter,
    pub program: Program,
    simulation: Simulation,
}

/// What a visit works with, beside the view.
pub(in crate::design) struct Visit<'a> {
    pub floorplan: &'a Floorplan,
    pub present: &'a Wiring,
    pub appraisal: Appraisal,
    /// The least gain for which the tree is changed.
    pub worthwhile: f64,
    /// Per sink of the tree: what earlier visits had to add to its price.
    pub surcharges: &'a mut [f64],
}

impl Rebuilder {
    pub fn new(shaper: Shaper) -> Self {
        let (estimator, trial, plan, leaders, demands, places, topology, members) =
            Default::default();
        let (stages, numbers, route, router, sorter, program, simulation) = Default::default();
        Rebuilder {
            shaper,
            estimator,
            trial,
            plan,
            leaders,
            demands,
            places,
            at_driver: (0.0, 0.0),
            topology,
            members,
            stages,
            numbers,
            route,
            router,
            sorter,
            program,
            simulation,
        }
    }

    pub fn appraise(&mut self, view: &View, wiring: &Wiring) -> Result<Appraisal> {
        self.simulation.run(
            view.graph,
            &view.graph.trees[view.index],
            wiring,
            view.timer.input_slews(),
            view.timer.shares[view.index],
        )?;
        Ok(view.appraise(wiring, &self.simulation, |_, _| {}))
    }

    /// Makes a wiring in `self.trial`. Gives its appraisal if it is to replace the present one.
    pub fn visit(&mut self, view: &View, visit: &mut Visit) -> Result<Option<Appraisal>> {
        let (graph, tree) = (view.graph, &view.graph.trees[view.index]);
        let (library, wire) = (graph.catalog.library(), graph.catalog.wire());
        self.list_demands(view, visit.surcharges)?;
        if self.leaders.is_empty() {
            return Ok(None);
        }
        self.shape(view, visit.present)?;
        let mut sites = Sites::new(
            visit.floorplan,
            &graph.catalog.nets.technology,
            self.demands.iter().any(|demand| demand.inverted),
        );
        sites.at_driver = 1;
        let load = |sink: u32| self.demands[sink as usize].pin.load;
        if self.router.list(&self.topology, tree.origin, load, sites, &mut self.route)?
            && self.shaper.dice.roll() < 0.5
        {
            self.router.list(
                &self.topology,
                tree.origin,
                load,
                Sites { detours: true, ..sites },
                &mut self.route,
            )?;
        }
        let fanouts =
            graph.catalog.usable.iter().map(|&master| graph.repeater(master).output.fanout);
        let mut setting = Setting {
            graph,
            share: view.timer.shares[view.index],
            most_fanout: fanouts.fold(0.0, most),
            least_resistance: if tree.arcs.is_empty() {
                0.0
            } else {
                0.5 * library.least_resistance
            },
            broken_price: 0.0,
        };
        for _ in 0..ATTEMPTS {
            setting.broken_price = Setting::broken_price(
                graph,
                self.demands.iter().flat_map(|demand| demand.delay_price).sum(),
            );
            if !self.choose_cells(view, &setting, visit.present)? {
                return Ok(None);
            }
            self.estimator.estimate(graph, tree, &mut self.trial, &mut self.shaper)?;
            self.simulation.run(
                graph,
                tree,
                &self.trial,
                view.timer.input_slews(),
                view.timer.shares[view.index],
            )?;
            self.program.work += if wire.matters() { 400 } else { 100 } * tree.sinks.len();
            let (old, new) =
                (visit.appraisal, view.appraise(&self.trial, &self.simulation, |_, _| {}));
            let noise = NOISE * library.tau;
            if new.replaces(&old, visit.worthwhile, noise) {
                return Ok(Some(new));
            }
            // What it would have gained, were it not for the sinks that it made too late.
            let gain = if old.excess > 0.0 {
                f64::INFINITY
            } else {
                (old.cost - old.overrun) - (new.cost - new.overrun)
            };
            if gain <= visit.worthwhile && old.overrun < library.smallest && old.too_early <= noise
            {
                break;
            }
            setting.share *= if new.excess > 0.0 { 0.85 } else { 1.0 };
            let part = least(3.0 * most(gain, library.smallest) / new.overrun, 1.0);
            view.appraise(&self.trial, &self.simulation, |sink, miss| {
                let Some(demand) = self.demands.get_mut(self.places[sink] as usize) else { return };
                let more = part * miss.overrun / most(miss.slowed, view.give);
                demand.delay_price = demand.delay_price.map(|price| price + 0.5 * more);
                demand.pin.slew_price =
                    demand.pin.slew_price.map(|price| price + 0.5 * more * library.slew.cost);
                demand.padded |= miss.too_early > noise;
                visit.surcharges[sink] += more;
            });
        }
        Ok(None)
    }

    pub fn list_demands(&mut self, view: &View, surcharges: &[f64]) -> Result<()> {
        let tree = &view.graph.trees[view.index];
        self.leaders.clear();
        self.demands.clear();
        self.places.clear();
        self.at_driver = (0.0, 0.0);
        for (own, (sink, prices)) in
            view.graph.sinks_of(tree).iter().zip(&view.prices.sinks[tree.sinks.clone()]).enumerate()
        {
            if sink.leader == own as u32 {
                self.leaders.try_push(own as u32)?;
                let pin = Choice {
                    max_slew: f64::INFINITY,
                    trace: NONE,
                    pending: NONE,
                    ..Choice::default()
                };
                self.demands.try_push(Demand {
                    delay_price: [0.0; 2],
                    inverted: sink.inverted,
                    padded: false,
                    pin,
                })?;
            }
            let place = if sink.leader == own as u32 {
                Some(self.leaders.len() as u32 - 1)
            } else {
                self.places.get(sink.leader as usize).copied()
            };
            self.places.try_push(place.unwrap_or(NONE))?;
            let Some(demand) = place.map(|place| &mut self.demands[place as usize]) else {
                self.at_driver = (
                    self.at_driver.0 + sink.mean_load(),
                    self.at_driver.1 + sink.input.fanout_load,
                );
                continue;
            };
            for edge in 0..2 {
                let root = edge ^ usize::from(sink.inverted);
                demand.delay_price[root] += prices.delay[edge] + 0.5 * surcharges[own];
                demand.pin.slew_price[root] +=
                    prices.slew[edge] + 0.5 * surcharges[own] * prices.per_slew;
            }
            demand.pin.load += sink.mean_load();
            demand.pin.fanout += sink.input.fanout_load;
            demand.pin.max_slew = least(sink.input.max_slew, demand.pin.max_slew);
        }
        Ok(())
    }

    fn style(&mut self, view: &View) -> Style {
        let (catalog, dice) = (&view.graph.catalog, &mut self.shaper.dice);
        if !catalog.wire().matters() {
            return if dice.roll() < STEPS_CHANCE {
                Style::Steps
            } else {
                Style::Halved(dice.pick(&[0.0, 0.3, 0.6, 0.9]))
            };
        }
        // Lengths are in the wire that weighs as much as the lightest cell.
        let unit = least(catalog.library().lightest / catalog.wire().capacitance, 1e80);
        let [lead, detour, mismatch] = dice.pick(&[
            [0.0, 0.1, 0.0],
            [0.0, 0.3, 0.3],
            [2.0, 0.3, 0.7],
            [5.0, 0.5, 1.5],
            [3.0, 0.25, 4.0],
        ]);
        Style::Inserted(Prices { lead: lead * unit, detour, mismatch: mismatch * unit })
    }

    /// Fills `self.topology`: anew, or with the present stages kept and only their insides new.
    fn shape(&mut self, view: &View, present: &Wiring) -> Result<()> {
        let (tree, style) = (&view.graph.trees[view.index], self.style(view));
        if !present.cells.is_empty() && self.shaper.dice.roll() < KEEP_STAGES_CHANCE {
            self.follow_stages(view, present, style)?;
            return Ok(self.sorter.sort(
                &self.plan,
                |node| self.plan[node].cell == NONE,
                &mut self.topology,
            )?);
        }
        let mixed = self.demands.iter().any(|demand| demand.inverted != self.demands[0].inverted);
        let apart = mixed && self.shaper.dice.roll() < APART_CHANCE;
        self.topology.clear();
        self.topology.try_extend((0..usize::from(apart)).map(|_| Node::fork(NONE, tree.origin)))?;
        for inverted in [false, true].into_iter().take(1 + usize::from(apart)) {
            let item = |index: usize| {
                let (demand, at) = (
                    &self.demands[index],
                    view.graph.sinks_of(tree)[self.leaders[index] as usize].at,
                );
                Item {
                    index: index as u32,
                    at,
                    load: demand.pin.load,
                    price: demand.delay_price[0] + demand.delay_price[1],
                }
            };
            self.shaper.items.assign((0..self.demands.len()).map(item))?;
            self.shaper
                .items
                .retain(|item| !apart || self.demands[item.index as usize].inverted == inverted);
            let first = self.topology.len();
            self.shaper.connect(
                (tree.origin, if apart { 0 } else { NONE }),
                style,
                &mut self.topology,
            )?;
            if inverted {
                self.topology[0].at =
                    tree.origin.clamp(self.topology[1].at, self.topology[first].at);
            }
        }
        Ok(())
    }

    /// Fills `self.plan` with a wiring's cells, and a topology for each of its stages.
    pub fn follow_stages(&mut self, view: &View, wiring: &Wiring, style: Style) -> Result<()> {
        let (graph, tree, sinks) =
            (view.graph, &view.graph.trees[view.index], wiring.feeds.len() as u32);
        wiring.members(graph, tree, &mut self.members)?;
        self.members.retain(|member| {
            member.index >= sinks
                || graph.sinks_of(tree)[member.index as usize].leader == member.index
        });
        // Per stage: the price of its sinks and all below, and the node of its cell.
        self.stages.refill(wiring.cells.len() + 1, (0.0, NONE))?;
        let price = |stages: &[(f64, u32)], member: &Member| match member.index.checked_sub(sinks) {
            Some(cell) => stages[cell as usize + 1].0,
            None => {
                self.demands[self.places[member.index as usize] as usize].delay_price.iter().sum()
            }
        };
        for member in self.members.iter().rev() {
            self.stages[member.stage as usize].0 += price(&self.stages, member);
        }
        self.plan.clear();
        for members in self.members.chunk_by(|a, b| a.stage == b.stage) {
            let (stage, first) = (members[0].stage, self.plan.len());
            self.shaper.items.assign(members.iter().map(|m| Item {
                index: m.index,
                at: m.at,
                load: m.load,
                price: price(&self.stages, m),
            }))?;
            self.shaper.connect(
                (wiring.source(tree, stage), self.stages[stage as usize].1),
                style,
                &mut self.plan,
            )?;
            for (index, node) in
                self.plan.iter_mut().enumerate().skip(first).filter(|(_, node)| node.sink != NONE)
            {
                let Some(cell) = node.sink.checked_sub(sinks) else {
                    node.sink = self.places[node.sink as usize];
                    continue;
                };
                let master = wiring.cells[cell as usize].master;
                (node.sink, node.cell) =
                    (NONE, graph.catalog.usable.partition_point(|&usable| usable < master) as u32);
                self.stages[cell as usize + 1].1 = index as u32;
            }
        }
        Ok(())
    }

    /// Runs the program, and wires `self.trial` as its best choice has it. False if that is how
    /// the tree is wired already, or if there is no choice.
    fn choose_cells(&mut self, view: &View, setting: &Setting, present: &Wiring) -> Result<bool> {
        let (graph, tree, slews) =
            (view.graph, &view.graph.trees[view.index], view.timer.input_slews());
        let prices = self
            .demands
            .iter()
            .fold([0.0; 2], |sum, demand| [0, 1].map(|edge| sum[edge] + demand.delay_price[edge]));
        let choices = self.program.solve(setting, &self.route, &self.demands)?;
        let mut best = (f64::INFINITY, NONE, present.driver);
        let others = graph.catalog.sizes[present.driver as usize]
            .iter()
            .filter(|&&size| tree.resizable && size != present.driver);
        for &size in [present.driver].iter().chain(others) {
            let Some(fixed) = view.size_cost(size) else { continue };
            let limits: Limits = tree.limits.with(&graph.masters[size as usize], tree.master_pin);
            for choice in choices {
                let choice = Choice {
                    load: choice.load + self.at_driver.0,
                    fanout: choice.fanout + self.at_driver.1,
                    ..*choice
                };
                let (mut cost, mut output) = (fixed + choice.cost, [0.0; 2]);
                for ((arc, &share), &slew) in graph.arcs[tree.arcs.clone()]
                    .iter()
                    .zip(&view.prices.shares[tree.arcs.clone()])
                    .zip(slews)
                {
                    let [delay, slew] = driver_arc(graph, size, arc.index, slew, choice.load);
                    cost += share * prices[arc.to_edge] * delay.value;
                    output[arc.to_edge] = most(slew.value, output[arc.to_edge]);
                }
                cost += (0..2)
                    .map(|edge| {
                        choice.slew_price[edge] * (output[edge] - graph.catalog.typical_slew)
                    })
                    .sum::<f64>();
                cost += setting.broken_price
                    * choice.excess(&limits, most(output[0], output[1]), setting.share);
                best = if cost < best.0 { (cost, choice.trace, size) } else { best };
            }
        }
        if best.0 == f64::INFINITY {
            return Ok(false);
        }
        let ([cells, stages], sinks) = (&mut self.numbers, graph.sinks_of(tree));
        self.program.records.cells(best.1, self.route.len(), cells)?;
        self.router.plan(
            &self.route,
            cells,
            |sink| sinks[self.leaders[sink as usize] as usize].at,
            &mut self.plan,
        )?;
        self.trial.follow(graph, tree, &self.plan, &self.leaders, stages)?;
        self.trial.driver = best.2;
        Ok(best.2 != present.driver || !self.trial.is_like(present))
    }
}
