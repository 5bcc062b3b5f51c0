//! What a unit of delay is worth at each sink, in area: Lagrangian relaxation.
//!
//! Each endpoint has a price, which rises while it is late and falls while it is early. Prices flow
//! backwards. A gate shares its output's among its arcs, the more to one the longer it has been the
//! latest. Then the whole objective is, to first order, a sum over the trees of area plus priced
//! delay, and each tree can be rebuilt on its own. Say a buffer has area 3, and makes a sink of
//! price 2 sooner by 4, and one of price 0.1 later by 10: it gains 8 - 1 - 3.

use crate::design::cost::objective::{Endpoint, Objective};
use crate::design::netlist::graph::Graph;
use crate::design::netlist::wiring::Wiring;
use crate::design::timing::simulation::{DELAY_PER_ELMORE, Simulation};
use crate::design::timing::timer::Timer;
use crate::model::{Fallible, OutOfMemory, exp, filled, least, most};

const INF: f64 = f64::INFINITY;
/// In one step a price at most doubles or halves, or it would swing.
const MOST_GROWTH: f64 = 0.7;
/// A price that has fallen to nothing must be able to rise again. So what is critical gets at
/// least this share.
const REVIVED: f64 = 0.02;
/// Once an endpoint is out of danger, its price sinks by this factor a step to the usual cap.
const COOLING: f64 = 0.7;

/// Pairs are for a rising and a falling signal at the sink.
#[derive(Clone, Copy)]
pub(in crate::design) struct SinkPrices {
    pub delay: [f64; 2],
    pub slew: [f64; 2],
    pub load: f64,
    /// The most lateness that leaves every endpoint at its target, or no worse than it is.
    pub allowed: [f64; 2],
    /// The same for the endpoints' floors.
    pub harmless: [f64; 2],
    /// The lateness that leaves it no slack.
    pub due: [f64; 2],
    /// The least earliness that does no harm to hold time.
    pub earliest: f64,
    /// The slew that those three are for, and what each unit more costs in delay.
    pub at_slew: [f64; 2],
    pub per_slew: f64,
    /// A gate's output has the slowest slew of any arc, so a slow edge at one input delays the
    /// paths through the others. Past this slew, those are later than is allowed.
    pub calm_slew: [f64; 2],
}

const UNPRICED: SinkPrices = SinkPrices {
    delay: [0.0; 2],
    slew: [0.0; 2],
    load: 0.0,
    allowed: [INF; 2],
    harmless: [INF; 2],
    due: [INF; 2],
    earliest: -INF,
    at_slew: [0.0; 2],
    per_slew: 0.0,
    calm_slew: [INF; 2],
};

#[derive(Clone, Copy, Default)]
struct EndPrices {
    /// For its own target, and its part of the price of the worst slack.
    own: f64,
    shared: f64,
    /// The part of both that is for a rising signal.
    rising: f64,
}

#[derive(Clone, Copy, Default)]
struct StagePrices {
    delay: [f64; 2],
    slew: [f64; 2],
    load: f64,
}

#[derive(Default)]
pub(in crate::design) struct Prices {
    pub sinks: Vec<SinkPrices>,
    /// Per arc: its share of the price at its output's edge.
    pub shares: Vec<f64>,
    ends: Vec<EndPrices>,
    stages: Vec<StagePrices>,
}

/// What a price is multiplied by when a signal is this late.
fn growth(lateness: f64, objective: &Objective) -> f64 {
    exp((lateness / objective.softness).clamp(-MOST_GROWTH, MOST_GROWTH))
}

/// 1 for a signal that is late, and less the earlier it is.
fn nearness(lateness: f64, objective: &Objective) -> f64 {
    exp(3.0 * least(lateness / objective.softness, 0.0))
}

impl Prices {
    pub fn new(graph: &Graph, endpoints: usize) -> Result<Self, OutOfMemory> {
        let ends = filled(endpoints, EndPrices { rising: 0.5, ..EndPrices::default() })?;
        Ok(Prices {
            sinks: Vec::new(),
            shares: filled(graph.arcs.len(), 0.0)?,
            ends,
            stages: Vec::new(),
        })
    }

    /// Moves the endpoints' prices on, and starts the sinks' anew from them. `pad` is added to
    /// every target.
    pub fn start(
        &mut self,
        timer: &Timer,
        endpoints: &[Endpoint],
        objective: &Objective,
        pad: f64,
    ) -> Result<(), OutOfMemory> {
        let slacks = |endpoint: &Endpoint| timer.sinks[endpoint.sink].end_slacks(endpoint.per_slew);
        let slack = |endpoint: &Endpoint| least(slacks(endpoint)[0], slacks(endpoint)[1]);
        let worst = endpoints.iter().map(slack).fold(f64::MAX, least);
        let (level, fresh) =
            (least(objective.worst + pad, worst + objective.softness), self.sinks.is_empty());
        let revived =
            |lateness: f64| if fresh { 1.0 } else { REVIVED } * nearness(lateness, objective);
        let mut total = 0.0;
        for (endpoint, prices) in endpoints.iter().zip(&mut self.ends) {
            let ([rise, fall], slack) = (slacks(endpoint), slack(endpoint));
            let short = objective.target_of(endpoint) + endpoint.margin + pad - slack;
            let at_risk = slack < endpoint.floor + endpoint.margin + pad;
            let cooled = if short > 0.0 { COOLING * prices.own } else { prices.own };
            let cap =
                if at_risk { objective.worst_price } else { most(objective.each_price, cooled) };
            prices.own = least(
                most(prices.own * growth(short, objective), objective.each_price * revived(short)),
                cap,
            );
            prices.shared = most(
                prices.shared * growth(level - slack, objective),
                objective.worst_price / endpoints.len() as f64 * revived(level - slack),
            );
            total += prices.shared;
            let rising =
                prices.rising * if rise == fall { 1.0 } else { growth(fall - rise, objective) };
            prices.rising = (rising / (rising + 1.0 - prices.rising)).clamp(0.02, 0.98);
        }
        self.sinks.assign(
            timer.sinks.iter().map(|state| SinkPrices { at_slew: state.now.slew, ..UNPRICED }),
        )?;
        for (endpoint, prices) in endpoints.iter().zip(&mut self.ends) {
            // A goal that is out of reach takes the whole price.
            if total > objective.worst_price || level < objective.worst && total > 0.0 {
                prices.shared *= objective.worst_price / total;
            }
            let (state, sink, slacks) =
                (&timer.sinks[endpoint.sink], &mut self.sinks[endpoint.sink], slacks(endpoint));
            sink.delay = [prices.rising, 1.0 - prices.rising]
                .map(|part| part * (prices.own + prices.shared));
            sink.slew = sink.delay.map(|price| price * endpoint.per_slew);
            sink.per_slew = endpoint.per_slew;
            let allowing = |wanted: f64| {
                let kept = least(wanted + endpoint.margin + pad, least(slacks[0], slacks[1]));
                [0, 1].map(|edge| {
                    if slacks[edge] == INF { INF } else { state.late[edge] + slacks[edge] - kept }
                })
            };
            sink.allowed = allowing(most(
                objective.target_of(endpoint),
                least(objective.worst, worst + objective.softness),
            ));
            sink.harmless = allowing(endpoint.floor);
            sink.due = [0, 1].map(|edge| state.late[edge] + slacks[edge]);
            // The pad only takes from what the endpoint has to spare.
            let missing = endpoint.hold_floor - state.hold_slack;
            sink.earliest = most(least(missing + pad, 0.0), missing) + endpoint.hold_margin;
        }
        Ok(())
    }

    /// Carries the prices of a tree's sinks back to its driver's inputs. Later trees must be done.
    pub fn carry_back(
        &mut self,
        graph: &Graph,
        timer: &Timer,
        (index, wiring): (usize, &Wiring),
        simulation: &Simulation,
        objective: &Objective,
    ) -> Result<(), OutOfMemory> {
        let tree = &graph.trees[index];
        self.stages.refill(simulation.stages.len(), StagePrices::default())?;
        let (mut allowed, mut harmless, mut due, mut earliest) =
            ([INF; 2], [INF; 2], [INF; 2], -INF);
        let mut spare = [INF; 2];
        for (sink, feed) in tree.sinks.clone().zip(&wiring.feeds) {
            let (prices, state, stage) =
                (&self.sinks[sink], &timer.sinks[sink], &mut self.stages[feed.stage as usize]);
            for edge in 0..2 {
                stage.delay[edge] += prices.delay[edge];
                stage.slew[edge] += prices.slew[edge];
                let (root, change) = (
                    edge ^ usize::from(graph.sinks[sink].inverted),
                    state.now.delay[edge] - state.timed.delay[edge],
                );
                allowed[root] = least(prices.allowed[edge] - change, allowed[root]);
                harmless[root] = least(prices.harmless[edge] - change, harmless[root]);
                due[root] = least(prices.due[edge] - change, due[root]);
                spare[root] = least(prices.allowed[edge] - state.late[edge], spare[root]);
            }
            if !state.overloaded {
                earliest = most(
                    prices.earliest - (state.now.quickest() - state.timed.quickest()),
                    earliest,
                );
            }
        }
        for (below, cell) in wiring.cells.iter().enumerate().rev() {
            let (own, inverting) = (self.stages[below + 1], graph.repeater(cell.master).inverting);
            for (edge, [delay, slew]) in simulation.stages[below + 1].tables.into_iter().enumerate()
            {
                self.stages[below + 1].load +=
                    own.delay[edge] * delay.per_load + own.slew[edge] * slew.per_load;
                let (above, from) =
                    (&mut self.stages[cell.feed.stage as usize], edge ^ usize::from(inverting));
                above.delay[from] += own.delay[edge];
                above.slew[from] +=
                    own.delay[edge] * delay.per_slew + own.slew[edge] * slew.per_slew;
            }
        }
        self.share_out(graph, timer, index, objective);
        let (root, mut slowest_found) = (self.stages[0], [false; 2]);
        for (index, [delay, slew]) in tree.arcs.clone().zip(&simulation.arcs) {
            let (arc, state) = (&graph.arcs[index], &timer.arcs[index]);
            let (to, from) = (arc.to_edge, arc.from_edge);
            // The slowest arc sets the slew for every path through the output.
            let slowest = slew.value >= simulation.stages[0].slew[to]
                && !std::mem::replace(&mut slowest_found[to], true);
            let (price, slew_price) =
                (self.shares[index] * root.delay[to], if slowest { root.slew[to] } else { 0.0 });
            self.stages[0].load += price * delay.per_load + slew_price * slew.per_load;
            let Some(sink) = self.sinks.get_mut(arc.from as usize) else { continue };
            sink.delay[from] += price;
            sink.slew[from] += price * delay.per_slew + slew_price * slew.per_slew;
            sink.per_slew = most(delay.per_slew, sink.per_slew);
            sink.allowed[from] = least(allowed[to] - state.change + state.gap, sink.allowed[from]);
            sink.harmless[from] =
                least(harmless[to] - state.change + state.gap, sink.harmless[from]);
            // Toward a target the prices are settled enough to see to that.
            if objective.target.is_none() {
                let room = simulation.stages[0].slew[to] - slew.value
                    + most(spare[to], 0.0) / most(graph.catalog.library().slew.cost, 1e-3);
                sink.calm_slew[from] = least(
                    sink.at_slew[from] + room / most(slew.per_slew, 1e-3),
                    sink.calm_slew[from],
                );
            }
            sink.due[from] = least(due[to] - state.change + state.gap, sink.due[from]);
            sink.earliest = most(earliest - state.change - state.hold_gap, sink.earliest);
        }
        for (sink, feed) in self.sinks[tree.sinks.clone()].iter_mut().zip(&wiring.feeds) {
            // About half of a sink's wire is shared with any other.
            let (stage, own) = (&self.stages[feed.stage as usize], sink.delay[0] + sink.delay[1]);
            sink.load = stage.load
                + DELAY_PER_ELMORE
                    * feed.resistance
                    * own.midpoint(stage.delay[0] + stage.delay[1]);
        }
        Ok(())
    }

    fn share_out(&mut self, graph: &Graph, timer: &Timer, tree: usize, objective: &Objective) {
        let (arcs, mut totals) = (graph.trees[tree].arcs.clone(), [0.0; 2]);
        for index in arcs.clone() {
            let lead = most(timer.arcs[index].lead, 0.0);
            self.shares[index] = self.shares[index] * growth(-lead, objective)
                + REVIVED * nearness(-lead, objective);
            totals[graph.arcs[index].to_edge] += self.shares[index];
        }
        arcs.for_each(|index| {
            self.shares[index] /= most(totals[graph.arcs[index].to_edge], 1e-300)
        });
    }
}
