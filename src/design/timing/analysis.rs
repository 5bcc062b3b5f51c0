//! The timing of the design: the timer, and what each endpoint must keep.

use super::endpoint::{self, Endpoint, NamedEndpoint};
use super::timer::Timer;
use super::wires::WireModel;
use crate::design::netlist::circuit::Circuit;
use crate::design::netlist::graph::Graph;
use crate::design::tuning::*;
use crate::model::{Result, least, most};

/// Invariants: the endpoints are in the order of their sinks, and are fixed at the first timing.
/// Their margins only widen, and the trees' shares of their limits only shrink. After each sweep
/// the timer has what a walk over all trees would give it.
pub(crate) struct Analysis {
    timer: Timer,
    endpoints: Vec<Endpoint>,
}

impl Analysis {
    pub fn new(graph: &Graph) -> Result<Self> {
        let is_placed = graph.catalog.wire().matters();
        let limit_share = if is_placed { PLACED_LIMIT_SHARE } else { UNPLACED_LIMIT_SHARE };
        Ok(Analysis { timer: Timer::new(graph, limit_share)?, endpoints: Vec::new() })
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
        keep_setup: bool,
        hold_goal: f64,
    ) -> Result<()> {
        self.endpoints = endpoint::find(graph, &self.timer, named, keep_setup, hold_goal)?;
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

    /// The host finds a limit broken in a tree of which the model uses only this share.
    pub fn tighten_limits(&mut self, tree: usize, usage: f64) {
        let share = &mut self.timer.trees[tree].limit_share;
        *share = (LIMIT_TIGHTENING * least(usage, *share)).max(LEAST_LIMIT_SHARE);
    }

    /// One net whose route is long breaks a limit, where a path only feels the mean of many. So
    /// the more of a tree's load is wire, the less of its limits it may use.
    pub fn leave_room_in_limits(&mut self, circuit: &Circuit, wires: &WireModel) {
        let (usual, worst) = (wires.scale(), 1.0 + LIMIT_WIRE_MARGINS * wires.margin());
        let graph = circuit.graph();
        for (index, (tree, state)) in graph.trees.iter().zip(&mut self.timer.trees).enumerate() {
            let wire: f64 = circuit.wirings().of(index).wires.iter().map(|stage| stage.load).sum();
            let sinks = graph.sinks_of(tree).iter();
            let pins: f64 = sinks.map(|sink| graph.input(sink).load.mean()).sum();
            if wire > 0.0 {
                let share = state.limit_share * (pins + usual * wire) / (pins + worst * wire);
                state.limit_share = most(share, LEAST_LIMIT_SHARE);
            }
        }
    }
}
