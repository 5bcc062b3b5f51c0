//! What a unit of delay is worth at each sink: Lagrangian relaxation.
//!
//! Prices flow backwards from the [endpoints](super::ends). A gate shares its output's among its
//! arcs, the more to one the longer it has been the latest. Then the whole objective is, to first
//! order, a sum over the trees of cost plus priced delay, and each tree can be rebuilt on its own.
//! Say a buffer costs 3, and makes a sink of price 2 sooner by 4, and one of price 0.1 later by 10:
//! it gains 8 - 1 - 3. Prices are only true for small changes, so windows of time flow with them.

use std::ops::Range;

use super::cells::Costs;
use super::ends::{EndPrices, growth, nearness};
use super::hold::{HoldRound, Shortfall, Shortfalls};
use super::objective::Objective;
use crate::design::netlist::edge::{Edge, RiseFall};
use crate::design::netlist::graph::{Graph, Tree};
use crate::design::netlist::grid::Lookup;
use crate::design::netlist::window::{Share, Window, touch};
use crate::design::netlist::wiring::Wiring;
use crate::design::timing::endpoint::Endpoint;
use crate::design::timing::simulation::Simulation;
use crate::design::timing::timer::{Probe, SinkState, TreeTimer};
use crate::design::tuning::*;
use crate::model::{Fallible, NONE, OutOfMemory, filled, least, most};

const INF: f64 = f64::INFINITY;

/// Times are changes since the host's last timing, at the slew that the sink has now. What arcs bring
/// comes first, so that it takes few cache lines.
#[derive(Clone, Copy)]
#[repr(C)]
pub(crate) struct SinkPrices {
    pub delay: RiseFall,
    pub slew: RiseFall,
    /// The most lateness that leaves every endpoint at its target, or no worse than it is.
    pub allowed: RiseFall,
    /// The same for the endpoints' floors.
    pub harmless: RiseFall,
    /// The least earliness that meets the goals for hold time: as the design is, and if later pins
    /// get what delay their setup slack allows.
    pub earliest: f64,
    pub earliest_if_delayed: f64,
    /// What each unit more of slew costs in delay.
    pub per_slew: f64,
    /// A gate's output has the slowest slew of any arc, so a slow edge at one input delays the
    /// paths through the others. Past this slew, those are later than is allowed.
    pub calm_slew: RiseFall,
    pub load: f64,
    /// How much more load its net can take within the limits.
    pub spare_load: f64,
    /// How much later than now it may be.
    pub spare: f64,
    /// In a round of hold repair: see [`Shortfall::behind`].
    pub hold_cost: f64,
}

pub(crate) const UNPRICED: SinkPrices = SinkPrices {
    delay: RiseFall::both(0.0),
    slew: RiseFall::both(0.0),
    load: 0.0,
    spare_load: INF,
    spare: INF,
    hold_cost: 0.0,
    allowed: RiseFall::both(INF),
    harmless: RiseFall::both(INF),
    earliest: -INF,
    earliest_if_delayed: -INF,
    per_slew: 0.0,
    calm_slew: RiseFall::both(INF),
};

impl SinkPrices {
    /// For a sink that gets the opposite signal.
    pub fn flip(&mut self) {
        let SinkPrices { delay, slew, allowed, harmless, calm_slew, .. } = self;
        for pair in [delay, slew, allowed, harmless, calm_slew] {
            *pair = pair.through(true);
        }
    }

    /// As the sink is now. Less delay than `noise` is none.
    pub fn shortfall(&self, state: &SinkState, round: HoldRound, noise: f64) -> Shortfall {
        let limit = if round == HoldRound::WithinGoals { self.allowed } else { self.harmless };
        let delay = self.earliest - state.early;
        Shortfall {
            delay: if delay > noise { delay } else { 0.0 },
            room: RiseFall::from_fn(|edge| limit[edge] - state.late[edge]).min(),
            behind: self.hold_cost,
        }
    }
}

/// What an arc brings to the fields of those names at its sink.
#[derive(Clone, Copy, Default)]
struct ArcPrices {
    delay: f64,
    slew: f64,
    per_slew: f64,
    allowed: f64,
    harmless: f64,
    earliest: f64,
    earliest_if_delayed: f64,
    calm_slew: f64,
    hold_cost: f64,
}

#[derive(Clone, Copy, Default)]
pub(crate) struct StagePrices {
    pub delay: RiseFall,
    pub slew: RiseFall,
    pub load: f64,
}

#[derive(Default)]
pub(crate) struct Prices {
    /// Per arc: its share of the price at its output's edge.
    pub shares: Vec<f64>,
    /// These follow from the shares, and are large. So they are empty while the host has its turn.
    pub sinks: Vec<SinkPrices>,
    /// Of the batch that is being priced.
    arcs: Vec<ArcPrices>,
}

/// The prices of a run of trees. Its methods are for a run of one.
pub(crate) struct TreePrices<'a> {
    pub sinks: Window<'a, SinkPrices>,
    pub shares: Window<'a, f64>,
    arcs: Window<'a, ArcPrices>,
}

/// What pricing reads.
#[derive(Clone, Copy)]
pub(crate) struct Pricing<'a> {
    pub graph: &'a Graph,
    pub costs: &'a Costs,
    pub objective: &'a Objective,
    /// In the order of their sinks.
    pub endpoints: &'a [Endpoint],
    pub ends: &'a EndPrices,
    /// What is added to every goal.
    pub slack_margin: f64,
    /// The delay of the quickest cell that can delay a pin.
    pub least_hold_delay: f64,
    /// Whether a tree may leave delay for hold time to later pins. Once that is being repaired it may
    /// not, since the rounds have chosen where it is cheapest.
    pub may_wait: bool,
    /// Whether `allowed` is to be the lateness that leaves no slack, whatever the goals.
    pub by_slack: bool,
    pub hold_round: Option<HoldRound>,
    /// By how many steps the arcs' shares move.
    pub steps: usize,
}

impl Prices {
    pub fn new(graph: &Graph) -> Result<Self, OutOfMemory> {
        Ok(Prices { shares: filled(graph.arcs.len(), 0.0)?, ..Prices::default() })
    }

    /// Must come before each walk over the batches, from the last to the first.
    pub fn open(&mut self, graph: &Graph) -> Result<(), OutOfMemory> {
        let most_arcs = graph.batches.iter().map(|batch| graph.arc_range(batch).len()).max();
        if self.arcs.is_empty() {
            self.arcs.refill(most_arcs.unwrap_or(0), ArcPrices::default())?;
        }
        self.sinks.refill(graph.sinks.len(), UNPRICED)
    }

    /// Adds what the arcs of a priced batch bring to the sinks that they start at.
    pub fn pass_back(&mut self, graph: &Graph, batch: &Range<usize>) {
        let runs = graph.arcs[graph.arc_range(batch)].chunks(WARMED_ARCS);
        for (arcs, brought) in runs.zip(self.arcs.chunks(WARMED_ARCS)) {
            let starts = arcs.iter().filter_map(|arc| self.sinks.get(arc.from() as usize));
            touch(starts.map(|own| own.delay.0[0] + own.earliest + own.calm_slew.0[1]));
            for (arc, brought) in arcs.iter().zip(brought) {
                let Some(own) = self.sinks.get_mut(arc.from() as usize) else { continue };
                let edge = arc.input_edge();
                own.delay[edge] += brought.delay;
                own.slew[edge] += brought.slew;
                own.hold_cost += brought.hold_cost;
                own.per_slew = most(brought.per_slew, own.per_slew);
                own.allowed[edge] = least(brought.allowed, own.allowed[edge]);
                own.harmless[edge] = least(brought.harmless, own.harmless[edge]);
                own.earliest = most(brought.earliest, own.earliest);
                own.earliest_if_delayed =
                    most(brought.earliest_if_delayed, own.earliest_if_delayed);
                own.calm_slew[edge] = least(brought.calm_slew, own.calm_slew[edge]);
            }
        }
    }

    /// For the gates of a fan-in tree with new hookups, in their order: the inputs keep their prices,
    /// which add up from gate to gate.
    pub fn flow_through(&mut self, graph: &Graph, gates: &[u32]) {
        for (place, tree) in gates.iter().map(|&gate| &graph.trees[gate as usize]).enumerate() {
            let (arcs, mut totals) = (graph.arcs_of(tree), RiseFall::both(0.0));
            let shares = &mut self.shares[tree.arcs()];
            for (arc, share) in arcs.iter().zip(&mut *shares) {
                *share = most(self.sinks[arc.from() as usize].delay[arc.input_edge()], 1e-300)
                    / graph.siblings(tree, arc) as f64;
                totals[arc.output_edge()] += *share;
            }
            arcs.iter().zip(shares).for_each(|(arc, share)| *share /= totals[arc.output_edge()]);
            if place + 1 < gates.len() {
                self.sinks[tree.sinks().start].delay =
                    totals.through(graph.sinks[tree.sinks().start].inverted);
            }
        }
    }

    pub fn close(&mut self) {
        (self.sinks, self.arcs) = Default::default();
    }

    pub fn of(&mut self, graph: &Graph, trees: Range<usize>) -> TreePrices<'_> {
        TreePrices {
            sinks: Window::new(&mut self.sinks, graph.sink_range(&trees)),
            shares: Window::new(&mut self.shares, graph.arc_range(&trees)),
            arcs: Window::new(&mut self.arcs, 0..graph.arc_range(&trees).len()),
        }
    }
}

impl Share for TreePrices<'_> {
    #[inline]
    fn take(&mut self, graph: &Graph, trees: Range<usize>) -> Self {
        TreePrices {
            sinks: self.sinks.front(graph.sink_range(&trees).len()),
            shares: self.shares.front(graph.arc_range(&trees).len()),
            arcs: self.arcs.front(graph.arc_range(&trees).len()),
        }
    }
}

impl Pricing<'_> {
    fn at_endpoint(&self, index: usize, state: &SinkState) -> SinkPrices {
        let (endpoint, objective, slack_margin) =
            (&self.endpoints[index], self.objective, self.slack_margin);
        let (slacks, delay) = (endpoint.slacks(state), self.ends.of(index));
        let keeping = |kept: f64| {
            RiseFall::from_fn(|edge| match slacks[edge] {
                INF => INF,
                slack => state.late[edge] + slack - kept,
            })
        };
        let allowing =
            |wanted: f64| keeping(least(wanted + endpoint.margin + slack_margin, slacks.min()));
        let level = least(objective.worst, self.ends.worst + objective.softness);
        // The margin only takes from what the endpoint has to spare.
        let missing = endpoint.hold_goal - endpoint.timed_hold;
        let earliest = most(least(missing + slack_margin, 0.0), missing) + endpoint.hold_margin;
        SinkPrices {
            delay,
            slew: delay.map(|price| price * endpoint.per_slew),
            per_slew: endpoint.per_slew,
            allowed: match self.by_slack {
                true => keeping(0.0),
                false => allowing(most(
                    objective.target_of(endpoint),
                    most(level, endpoint.model_kept()),
                )),
            },
            harmless: allowing(endpoint.model_floor()),
            hold_cost: if earliest > state.early + TIME_NOISE * self.graph.catalog.tau {
                INF
            } else {
                0.0
            },
            earliest,
            earliest_if_delayed: earliest,
            ..UNPRICED
        }
    }
}

impl TreePrices<'_> {
    /// Adds the endpoints' prices to what later trees have passed back.
    pub fn gather(&mut self, pricing: &Pricing, tree: &Tree, timer: &TreeTimer) {
        let mut end = pricing.endpoints.partition_point(|end| end.sink < tree.sinks().start);
        for (sink, (own, state)) in
            tree.sinks().zip(self.sinks.own.iter_mut().zip(&*timer.sinks.own))
        {
            while pricing.endpoints.get(end).is_some_and(|end| end.sink == sink) {
                let at_end = pricing.at_endpoint(end, state);
                own.delay += at_end.delay;
                own.slew += at_end.slew;
                own.hold_cost += at_end.hold_cost;
                own.per_slew = most(at_end.per_slew, own.per_slew);
                own.allowed.lower(at_end.allowed);
                own.harmless.lower(at_end.harmless);
                own.earliest = most(at_end.earliest, own.earliest);
                own.earliest_if_delayed = most(at_end.earliest, own.earliest_if_delayed);
                end += 1;
            }
            own.spare = RiseFall::from_fn(|edge| own.allowed[edge] - state.late[edge]).min();
        }
    }

    /// Carries the sinks' prices back to the driver's arcs, for the wiring that the timer has.
    pub fn carry_back(
        &mut self,
        pricing: &Pricing,
        (tree, wiring): (&Tree, &Wiring),
        (timer, probe): (&TreeTimer, &Probe),
        stages: &mut Vec<StagePrices>,
    ) -> Result<(), OutOfMemory> {
        let (graph, simulation) = (pricing.graph, &probe.simulation);
        sum_by_stage((graph, pricing.costs), (tree, wiring), self.sinks.own, simulation, stages)?;
        let output = timer.output(graph, tree, simulation);
        let room = self.room_at_driver(pricing, tree, timer);
        self.share_out(pricing, tree, timer, (simulation, output.late));
        let (root, mut slowest_found) = (&mut stages[0], RiseFall::both(false));
        let slew_cost = most(graph.catalog.library().slew.cost, 1e-3);
        for (index, (arc, tables)) in graph.arcs_of(tree).iter().zip(&simulation.arcs).enumerate() {
            let (own, state, to) =
                (&mut self.arcs.own[index], &timer.arcs.own[index], arc.output_edge());
            // The slowest arc sets the slew for every path through the output.
            let edge = graph.form(wiring.form).edge(arc);
            let sharper = simulation.stages[0].slew[edge] - tables.value.slew;
            let slowest = sharper <= 0.0 && !std::mem::replace(&mut slowest_found[to], true);
            let slew_price = if slowest { root.slew[edge] } else { 0.0 };
            own.delay = self.shares.own[index] * root.delay[edge];
            own.slew = own.delay * tables.per_slew.delay + slew_price * tables.per_slew.slew;
            (own.per_slew, own.hold_cost) = (tables.per_slew.delay, 0.0);
            root.load += own.delay * tables.per_load.delay + slew_price * tables.per_load.slew;
            let latest = output.late[to] - (tables.value.delay + state.late_offset);
            (own.allowed, own.harmless) = (latest + room.allowed[to], latest + room.harmless[to]);
            let earliest = output.early - (simulation.early_arc(index) + state.early_offset);
            let finite = |time: f64| if time.is_finite() { time } else { -INF };
            own.earliest = finite(earliest + room.earliest);
            own.earliest_if_delayed = finite(earliest + room.earliest_if_delayed);
            // Toward a target the prices are settled enough to see to that.
            own.calm_slew = match pricing.objective.target {
                Some(_) => INF,
                None => {
                    let slower = sharper + most(room.allowed[to], 0.0) / slew_cost;
                    probe.input_slews[index] + slower / most(tables.per_slew.slew, 1e-3)
                }
            };
        }
        if pricing.costs.prices_dynamic() {
            let (price, load) = (pricing.costs.prices.dynamic, simulation.stages[0].load.max());
            let watts =
                pricing.costs.power.output(graph, tree, wiring.gate(), load, |pin, per_slew| {
                    let arcs = graph.arcs_of(tree).iter().zip(&mut *self.arcs.own);
                    let from_pin = arcs.filter(|(arc, _)| graph.pin_before(arc) == pin).take(2);
                    from_pin.for_each(|(_, own)| own.slew += 0.5 * price * most(per_slew, 0.0));
                });
            root.load += price * most(watts.per_load, 0.0);
        }
        for (own, feed) in self.sinks.own.iter_mut().zip(&wiring.feeds) {
            let (prices, stage) =
                (&stages[feed.stage as usize], &simulation.stages[feed.stage as usize]);
            // About half of a sink's wire is shared with any other.
            let behind = own.delay.sum().midpoint(prices.delay.sum());
            own.load = prices.load + DELAY_PER_ELMORE * feed.resistance * behind;
            own.spare_load =
                least(stage.load.max() * (timer.trees[0].limit_share / stage.usage - 1.0), INF);
        }
        Ok(())
    }

    /// In a round of hold repair, after [`Self::carry_back`]: shares the cost of the tree's short
    /// paths among the inputs that are too early.
    pub fn carry_hold_back(
        &mut self,
        pricing: &Pricing,
        (tree, wiring): (&Tree, &Wiring),
        timer: &TreeTimer,
        scratch: &mut Shortfalls,
    ) -> Result<(), OutOfMemory> {
        let (graph, Some(round)) = (pricing.graph, pricing.hold_round) else { return Ok(()) };
        let noise = TIME_NOISE * graph.catalog.tau;
        let of_sink =
            |sink: usize| self.sinks.own[sink].shortfall(&timer.sinks.own[sink], round, noise);
        let step = ROOM_FOR_A_CELL * pricing.least_hold_delay;
        let cost = scratch.find((graph, tree, wiring), (round, step), of_sink)?.behind;
        let (arcs, mut inputs) = (graph.arcs_of(tree), 0.0);
        for (index, arc) in arcs.iter().enumerate() {
            let is_short = timer
                .sinks
                .earlier(arc.from())
                .is_some_and(|sink| self.arcs.own[index].earliest > sink.early + noise);
            let is_counted = (0..index).any(|other| {
                arcs[other].from() == arc.from() && self.arcs.own[other].hold_cost > 0.0
            });
            if is_short && !is_counted {
                (self.arcs.own[index].hold_cost, inputs) = (1.0, inputs + 1.0);
            }
        }
        for own in self.arcs.own.iter_mut().filter(|own| own.hold_cost > 0.0) {
            own.hold_cost = cost / inputs;
        }
        Ok(())
    }

    /// The sinks' windows of time, as changes from now at the driver.
    fn room_at_driver(&self, pricing: &Pricing, tree: &Tree, timer: &TreeTimer) -> SinkPrices {
        let mut room = UNPRICED;
        let states = self.sinks.own.iter().zip(&*timer.sinks.own);
        for (sink, (own, state)) in pricing.graph.sinks_of(tree).iter().zip(states) {
            let left = |limit: RiseFall| RiseFall::from_fn(|edge| limit[edge] - state.late[edge]);
            let spare = left(own.allowed);
            room.allowed.lower(spare.through(sink.inverted));
            room.harmless.lower(left(own.harmless).through(sink.inverted));
            let may_wait = pricing.may_wait
                && tree.editable
                && sink.leader != NONE
                && spare.min() >= pricing.least_hold_delay;
            let delay = if may_wait { USABLE_FOR_HOLD * spare.min() } else { 0.0 };
            let if_delayed = least(own.earliest - delay, own.earliest_if_delayed);
            room.earliest = most(own.earliest - state.early, room.earliest);
            room.earliest_if_delayed = most(if_delayed - state.early, room.earliest_if_delayed);
        }
        room
    }

    fn share_out(
        &mut self,
        pricing: &Pricing,
        tree: &Tree,
        timer: &TreeTimer,
        (simulation, output): (&Simulation, RiseFall),
    ) {
        let (graph, objective) = (pricing.graph, pricing.objective);
        let (shares, mut totals) = (&mut *self.shares.own, RiseFall::both(0.0));
        let arcs = timer.arcs_of(graph, tree).zip(&simulation.arcs);
        for (((arc, state), tables), share) in arcs.zip(&mut *shares) {
            let brought = timer.through((arc, state), tables.value.delay);
            let lateness = least(brought - output[arc.output_edge()], 0.0);
            let (factor, revived) =
                (growth(lateness, objective), REVIVED * nearness(lateness, objective));
            *share = (0..pricing.steps).fold(*share, |share, _| share * factor + revived);
            totals[arc.output_edge()] += *share;
        }
        for (arc, share) in graph.arcs_of(tree).iter().zip(shares) {
            *share /= most(totals[arc.output_edge()], 1e-300);
            debug_assert!((0.0..=1.0).contains(share));
        }
    }
}

/// The prices at each stage's driver. That of the first one's load is left at 0.
pub(crate) fn sum_by_stage(
    (graph, costs): (&Graph, &Costs),
    (tree, wiring): (&Tree, &Wiring),
    sinks: &[SinkPrices],
    simulation: &Simulation,
    stages: &mut Vec<StagePrices>,
) -> Result<(), OutOfMemory> {
    stages.refill(simulation.stages.len(), StagePrices::default())?;
    for (own, feed) in sinks.iter().zip(&wiring.feeds) {
        stages[feed.stage as usize].delay += own.delay;
        stages[feed.stage as usize].slew += own.slew;
    }
    for (index, cell) in wiring.cells.iter().enumerate().rev() {
        let (own, stage) = (stages[index + 1], &simulation.stages[index + 1]);
        let inverting = graph.catalog.repeater(cell.master).inverting;
        for edge in Edge::BOTH {
            let Lookup { per_slew, per_load, .. } = stage.tables[edge];
            stages[index + 1].load +=
                own.delay[edge] * per_load.delay + own.slew[edge] * per_load.slew;
            let (above, from) = (&mut stages[cell.feed.stage as usize], edge.through(inverting));
            above.delay[from] += own.delay[edge];
            above.slew[from] += own.delay[edge] * per_slew.delay + own.slew[edge] * per_slew.slew;
        }
        if costs.prices_dynamic() {
            let rate = costs.prices.dynamic * costs.power.activity(tree.pin);
            let power = &costs.power.cells[cell.master as usize];
            let joules = power.repeater(stage.input_slew, stage.load.max());
            stages[index + 1].load += rate * most(joules.per_load, 0.0);
        }
    }
    Ok(())
}
