//! The timing of the design: the timer, and what each endpoint must keep.

use super::endpoint::{self, Endpoint, NamedEndpoint, Promises};
use super::timer::Timer;
use super::wires::WireModel;
use crate::design::netlist::circuit::Circuit;
use crate::design::netlist::graph::Graph;
use crate::design::tuning::*;
use crate::model::{Result, least, most};

/// Invariants: the endpoints are in the order of their sinks, and are fixed at the first timing.
/// Their floors only rise, their margins only widen, and the trees' shares of their limits only
/// shrink. After each sweep but a rough one, the timer has what a walk over all trees would give it.
pub(crate) struct Analysis {
    timer: Timer,
    endpoints: Vec<Endpoint>,
    /// While hold is repaired: the target and the worst slack, which setup time is to keep.
    kept_slacks: Option<[f64; 2]>,
}

impl Analysis {
    pub fn new(graph: &Graph) -> Result<Self> {
        let is_placed = graph.catalog.wire().matters();
        let limit_share = if is_placed { PLACED_LIMIT_SHARE } else { UNPLACED_LIMIT_SHARE };
        let timer = Timer::new(graph, limit_share)?;
        Ok(Analysis { timer, endpoints: Vec::new(), kept_slacks: None })
    }

    #[inline]
    pub fn timer(&self) -> &Timer {
        &self.timer
    }

    /// For a walk over the trees.
    pub fn timer_mut(&mut self) -> &mut Timer {
        &mut self.timer
    }

    /// For a walk that prices them too.
    pub fn timer_and_endpoints(&mut self) -> (&mut Timer, &[Endpoint]) {
        (&mut self.timer, &self.endpoints)
    }

    pub fn endpoints(&self) -> &[Endpoint] {
        &self.endpoints
    }

    /// From the host's first timing. See [`endpoint::find`].
    pub fn find_endpoints(
        &mut self,
        graph: &Graph,
        named: &[NamedEndpoint],
        promises: Promises,
    ) -> Result<()> {
        self.endpoints = endpoint::find(graph, &self.timer, named, promises)?;
        debug_assert!(self.endpoints.is_sorted_by_key(|endpoint| endpoint.sink));
        self.time_endpoints(graph, named);
        Ok(())
    }

    /// Must follow each calibration.
    pub fn time_endpoints(&mut self, graph: &Graph, named: &[NamedEndpoint]) {
        for endpoint in &mut self.endpoints {
            endpoint.take(graph, &self.timer.sinks[endpoint.sink], named);
            endpoint.wire_loss = most(endpoint.timed.min() - endpoint.slack(&self.timer), 0.0);
        }
    }

    /// Once setup time has had its passes: each endpoint keeps what it has reached of `target`, and is
    /// to have the hold slack `wanted`. One that misses it aims for `extra` more.
    pub fn start_hold_repair(
        &mut self,
        (target, is_first): (f64, bool),
        (wanted, extra): (f64, f64),
        tau: f64,
    ) {
        let worst = self.endpoints.iter().map(|end| end.timed.min()).fold(f64::INFINITY, least);
        self.kept_slacks = Some([target, worst.min(target)]);
        for end in &mut self.endpoints {
            let reached = match end.timed.min() {
                slack if slack >= target => target,
                slack if slack >= 0.0 => 0.0,
                _ => worst - WORST_SLACK_GIVEN_TO_HOLD * tau,
            };
            end.floor = if end.floor.is_finite() {
                most(end.floor, least(reached, end.timed.min()))
            } else {
                end.floor
            };
            end.kept = end.floor;
            (end.is_guarded, end.hold_wanted) = (!is_first, wanted);
            let aim = if end.timed_hold < wanted {
                wanted + extra
            } else {
                least(end.timed_hold, wanted + extra)
            };
            end.hold_goal = most(aim, end.hold_goal);
        }
    }

    pub fn is_at_hold(&self) -> bool {
        self.kept_slacks.is_some()
    }

    /// Whether a cell for hold time must leave the cells of a tree where they are. No undo brings
    /// back a cell that was pushed, and a path with no slack to spare would lose by it.
    pub fn is_tight(&self, graph: &Graph, tree: usize) -> bool {
        let near = |kept: f64| {
            let mut sinks = self.timer.sinks[graph.trees[tree].sinks()].iter();
            sinks.any(|sink| (sink.slack.min() - kept).abs() < TIGHT_SLACK * graph.catalog.tau)
        };
        self.kept_slacks.is_some_and(|kept| kept.into_iter().any(near))
    }

    /// Has each endpoint that is short of `target` aim for this much more.
    pub fn aim_beyond(&mut self, target: f64, margin: f64) {
        let short = self.endpoints.iter_mut().filter(|end| end.timed.min() < target);
        short.for_each(|end| end.margin = most(margin, end.margin));
    }

    /// Asks more of an endpoint by as much as the host finds it below its floors. Gives whether it is.
    pub fn widen_margins(&mut self, endpoint: usize, tau: f64) -> bool {
        let endpoint = &mut self.endpoints[endpoint];
        let (late, early) = endpoint.misses();
        let widening = |miss: f64| {
            if miss > 0.0 { least(miss, MOST_MARGIN * tau) + LEAST_MARGIN * tau } else { 0.0 }
        };
        endpoint.margin += widening(late);
        endpoint.hold_margin += widening(early);
        late > 0.0 || early > 0.0
    }

    /// Delay for hold time that has gone back is added again by the next pass, up to the endpoint's
    /// margin on setup time. If its places have made it too long once more, that margin grows quickly.
    pub fn leave_room_for_places(&mut self, endpoint: usize) {
        let late = self.endpoints[endpoint].misses().0;
        if self.is_at_hold() && late > 0.0 {
            let margin = &mut self.endpoints[endpoint].margin;
            *margin = CHAIN_MARGIN_GROWTH * *margin + late;
        }
    }

    /// The host finds a limit broken in a tree of which the model uses only this share.
    pub fn tighten_limits(&mut self, tree: usize, usage: f64) {
        let share = &mut self.timer.trees[tree].limit_share;
        *share = (LIMIT_TIGHTENING * least(usage, *share)).max(LEAST_LIMIT_SHARE);
    }

    /// One net whose route is long breaks a limit, where a path only feels the mean of many. So
    /// the more of a tree's load is wire, the less of its limits it may use. The user's
    /// `margin` on them counts toward that.
    pub fn leave_room_in_limits(&mut self, circuit: &Circuit, wires: &WireModel, margin: f64) {
        let (usual, worst) = (wires.scale(), 1.0 + LIMIT_WIRE_MARGINS * wires.margin());
        let graph = circuit.graph();
        for (index, (tree, state)) in graph.trees.iter().zip(&mut self.timer.trees).enumerate() {
            let wire: f64 = circuit.wirings().of(index).wires.iter().map(|stage| stage.load).sum();
            let sinks = graph.sinks_of(tree).iter();
            let pins: f64 = sinks.map(|sink| graph.input(sink).load.mean()).sum();
            if wire > 0.0 {
                let for_wire = (pins + usual * wire) / (pins + worst * wire);
                let share = state.limit_share * least(for_wire / (1.0 - margin), 1.0);
                state.limit_share = most(share, LEAST_LIMIT_SHARE);
            }
        }
    }
}
