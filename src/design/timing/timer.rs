//! Predicts how the host's slacks change, without knowing its clocks or its exceptions.
//!
//! The slacks alone hold all that is needed. Say a gate's inputs have the slacks -3 and 2, and its
//! output -3. Then the second input's signal has a *gap* of 5: only when it gets more than 5 later
//! does the output notice. So the output's *lateness*, which is how much later than in the host's
//! last timing it is, is the greatest over its arcs of the input's lateness, plus the change in the
//! arc's delay, less the gap. The tables are only used for those changes, and so are their errors.
//! Hold time is the mirror image.

use crate::design::netlist::graph::{Graph, Tree};
use crate::design::netlist::input::PinTiming;
use crate::design::netlist::wiring::Wiring;
use crate::design::timing::simulation::{Signal, Simulation};
use crate::model::{Fallible, NONE, OutOfMemory, filled, least, most};

const INF: f64 = f64::INFINITY;
/// In typical slews. Few libraries have tables that reach further.
const OVERLOADED_SLEW: f64 = 12.0;

/// Pairs are for a rising and a falling signal at the sink.
#[derive(Clone, Copy, Default)]
pub(in crate::design) struct SinkState {
    /// As the host last gave them.
    pub slack: [f64; 2],
    pub hold_slack: f64,
    /// The signal in the model: at that timing, and now.
    pub timed: Signal,
    pub now: Signal,
    /// What the host's slew has over the model's, on a net that cannot change.
    slew_offset: f64,
    /// The change in the latest and in the earliest arrival.
    pub late: [f64; 2],
    pub early: f64,
    /// Whether its net was so overloaded at that timing that the tables say little of its earliest
    /// signal. Until the next timing, hold time through it is left to the host to judge.
    pub overloaded: bool,
    /// How much more load its net can take within the limits.
    pub spare_load: f64,
}

#[derive(Clone, Copy, Default)]
pub(in crate::design) struct ArcState {
    pub gap: f64,
    pub hold_gap: f64,
    /// Its delay in the model at the host's last timing, and the change since.
    timed: f64,
    pub change: f64,
    /// The input slew, if it starts at no sink.
    slew: f64,
    /// By how much its signal is now ahead of the output's latest.
    pub lead: f64,
}

/// The changes at a tree's driver, for each edge.
pub(in crate::design) struct Output {
    pub late: [f64; 2],
    pub early: f64,
}

#[derive(Default)]
pub(in crate::design) struct Timer {
    pub sinks: Vec<SinkState>,
    pub arcs: Vec<ArcState>,
    /// Per tree: the share of its limits on slew and load that it may use.
    pub shares: Vec<f64>,
    input_slews: Vec<f64>,
}

/// Tools spell "no constraint" in many ways.
pub(in crate::design) fn or_unconstrained(slack: f64) -> f64 {
    if slack < 1e29 { slack } else { INF }
}

impl Timer {
    pub fn new(graph: &Graph, share: f64) -> Result<Self, OutOfMemory> {
        let (sinks, arcs) = (
            filled(graph.sinks.len(), SinkState::default())?,
            filled(graph.arcs.len(), ArcState::default())?,
        );
        Ok(Timer {
            sinks,
            arcs,
            shares: filled(graph.trees.len(), share)?,
            input_slews: Vec::new(),
        })
    }

    /// Simulates a wiring of a tree, with the slews that its driver sees now.
    pub fn simulate(
        &mut self,
        graph: &Graph,
        index: usize,
        wiring: &Wiring,
        simulation: &mut Simulation,
    ) -> Result<(), OutOfMemory> {
        self.load_input_slews(graph, &graph.trees[index])?;
        simulation.run(graph, &graph.trees[index], wiring, &self.input_slews, self.shares[index])
    }

    fn load_input_slews(&mut self, graph: &Graph, tree: &Tree) -> Result<(), OutOfMemory> {
        let arcs = graph.arcs[tree.arcs.clone()].iter().zip(&self.arcs[tree.arcs.clone()]);
        self.input_slews.assign(arcs.map(|(arc, state)| match self.sinks.get(arc.from as usize) {
            Some(sink) => most(sink.now.slew[arc.from_edge] + sink.slew_offset, 0.0),
            None => state.slew,
        }))
    }

    /// Those of the tree that was last simulated.
    pub fn input_slews(&self) -> &[f64] {
        &self.input_slews
    }

    /// Takes the host's timing of a tree as it was just simulated. Earlier trees must have theirs.
    pub fn calibrate(
        &mut self,
        graph: &Graph,
        tree: &Tree,
        simulation: &Simulation,
        pins: &[PinTiming],
        first: bool,
    ) {
        let (mut slack, mut hold_slack) = ([INF; 2], INF);
        for ((sink, state), &signal) in graph
            .sinks_of(tree)
            .iter()
            .zip(&mut self.sinks[tree.sinks.clone()])
            .zip(&simulation.sinks)
        {
            let given = pins[sink.pin as usize];
            state.slack = [given.rise_slack, given.fall_slack].map(or_unconstrained);
            (state.hold_slack, state.timed) = (or_unconstrained(given.hold_slack), signal);
            let slow =
                most(signal.slew[0], signal.slew[1]) > OVERLOADED_SLEW * graph.catalog.typical_slew;
            state.overloaded = tree.editable && (slow || simulation.broken[..2] != [0; 2]);
            if first && !tree.editable && given.slew > 0.0 {
                state.slew_offset = given.slew - most(signal.slew[0], signal.slew[1]);
            }
            slack = [0, 1]
                .map(|edge| least(state.slack[edge ^ usize::from(sink.inverted)], slack[edge]));
            hold_slack = least(state.hold_slack, hold_slack);
        }
        let (arcs, states) = (&graph.arcs[tree.arcs.clone()], &mut self.arcs[tree.arcs.clone()]);
        let gap = |input: f64, output: f64| {
            if input == INF || output == INF { INF } else { most(input - output, 0.0) }
        };
        let (mut least_gaps, mut least_hold_gap) = ([INF; 2], INF);
        for ((arc, state), tables) in arcs.iter().zip(&mut *states).zip(&simulation.arcs) {
            state.timed = tables[0].value;
            let quickest = arcs
                .iter()
                .zip(&simulation.arcs)
                .filter(|(other, _)| other.from == arc.from)
                .map(|(_, tables)| tables[0].value)
                .fold(INF, least);
            (state.gap, state.hold_gap) =
                self.sinks.get(arc.from as usize).map_or((INF, INF), |sink| {
                    (
                        gap(sink.slack[arc.from_edge], slack[arc.to_edge]),
                        gap(sink.hold_slack, hold_slack),
                    )
                });
            state.hold_gap += state.timed - quickest;
            least_gaps[arc.to_edge] = least(state.gap, least_gaps[arc.to_edge]);
            least_hold_gap = least(state.hold_gap, least_hold_gap);
        }
        // Some arc sets the output's time. If none from a sink does, it is one from a clock.
        let noise = 0.01 * graph.catalog.library().tau;
        let starts_here = arcs.iter().any(|arc| arc.from == NONE);
        for (arc, state) in arcs.iter().zip(states) {
            for (gap, least) in
                [(&mut state.gap, least_gaps[arc.to_edge]), (&mut state.hold_gap, least_hold_gap)]
            {
                if least == INF || starts_here && least > noise {
                    *gap = if arc.from == NONE || !starts_here { 0.0 } else { *gap };
                } else {
                    *gap -= least;
                }
            }
        }
    }

    /// Gives the arcs that start at no sink the host's slews.
    pub fn take_slews(&mut self, graph: &Graph, pins: &[PinTiming]) {
        for (arc, state) in graph.arcs.iter().zip(&mut self.arcs) {
            state.slew = pins.get(arc.pin as usize).map_or(0.0, |pin| pin.slew);
        }
    }

    /// The lateness and the earliness that an arc brings, with this delay.
    #[inline]
    fn through(&self, graph: &Graph, index: usize, delay: f64) -> (f64, f64) {
        let (arc, state) = (&graph.arcs[index], &self.arcs[index]);
        let (late, early) = self
            .sinks
            .get(arc.from as usize)
            .map_or((0.0, 0.0), |sink| (sink.late[arc.from_edge], sink.early));
        (late + (delay - state.timed) - state.gap, early + (delay - state.timed) + state.hold_gap)
    }

    #[inline]
    pub fn output(&self, graph: &Graph, tree: &Tree, simulation: &Simulation) -> Output {
        let (mut late, mut early) = ([-INF; 2], INF);
        for (index, tables) in tree.arcs.clone().zip(&simulation.arcs) {
            let (edge, brought) =
                (graph.arcs[index].to_edge, self.through(graph, index, tables[0].value));
            (late[edge], early) = (most(brought.0, late[edge]), least(brought.1, early));
        }
        let finite = |change: f64| if change.is_finite() { change } else { 0.0 };
        Output { late: late.map(finite), early: finite(early) }
    }

    /// Makes the simulated wiring the tree's own.
    pub fn commit(
        &mut self,
        graph: &Graph,
        index: usize,
        wiring: &Wiring,
        simulation: &Simulation,
    ) {
        let tree = &graph.trees[index];
        let output = self.output(graph, tree, simulation);
        for (index, tables) in tree.arcs.clone().zip(&simulation.arcs) {
            let lead = output.late[graph.arcs[index].to_edge]
                - self.through(graph, index, tables[0].value).0;
            (self.arcs[index].change, self.arcs[index].lead) =
                (tables[0].value - self.arcs[index].timed, lead);
        }
        let states = self.sinks[tree.sinks.clone()].iter_mut().zip(&simulation.sinks);
        for ((sink, feed), (state, signal)) in
            graph.sinks_of(tree).iter().zip(&wiring.feeds).zip(states)
        {
            (state.late, state.early) = output.at(sink.inverted, state, signal);
            state.now = *signal;
            let stage = &simulation.stages[feed.stage as usize];
            state.spare_load = least(stage.load[0] * (self.shares[index] / stage.usage - 1.0), INF);
        }
    }
}

impl Output {
    /// The lateness and the earliness at a sink that gets this signal. Hold time is set by the
    /// quicker edge: say a rise of 9 and a fall of 4 both become 3, then only 1 of it is lost.
    #[inline]
    pub fn at(&self, inverted: bool, state: &SinkState, signal: &Signal) -> ([f64; 2], f64) {
        let late = [0, 1].map(|edge| {
            self.late[edge ^ usize::from(inverted)] + (signal.delay[edge] - state.timed.delay[edge])
        });
        (
            late,
            if state.overloaded {
                INF
            } else {
                self.early + signal.quickest() - state.timed.quickest()
            },
        )
    }
}

impl SinkState {
    /// At an endpoint, a slower edge costs setup time as it would cost a gate delay.
    #[inline]
    pub fn lateness(&self, edge: usize, per_slew: f64) -> f64 {
        self.late[edge] + per_slew * (self.now.slew[edge] - self.timed.slew[edge])
    }

    /// The predicted slack of an endpoint.
    pub fn end_slacks(&self, per_slew: f64) -> [f64; 2] {
        [0, 1].map(|edge| self.slack[edge] - self.lateness(edge, per_slew))
    }
}
