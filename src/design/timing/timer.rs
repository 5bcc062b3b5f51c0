//! Predicts how the host's slacks change, without knowing its clocks or its exceptions.
//!
//! The slacks alone hold all that is needed. Say a gate's inputs have the slacks -3 and 2, and its
//! output -3. Then the second input's signal has a *gap* of 5: only when it gets more than 5 later
//! does the output notice. So the output's *lateness*, which is how much later than in the host's
//! last timing it is, is the greatest over its arcs of the input's lateness, plus the change in the
//! arc's delay, less the gap. The tables are only used for those changes, and so are their errors.
//! Hold time is the mirror image.
//!
//! With a margin on the wires, the host's timing is matched on the wires as it has them, and then
//! the margin makes signals late. Hold time is not helped by it.
//!
//! The host gives each pin's worst hold slack, of whatever corner. Delay that is taken away is worth
//! the most in the slow corner, and delay that is added the least in the fast one. So earliness is
//! by the slow tables while setup is repaired and hold gets its first cells, and then by the fast.
//! A design with one corner has no such doubt, and takes its early derate for all cells for hold.

use std::iter::Zip;
use std::ops::Range;
use std::slice::Iter;

use super::simulation::{Conditions, Simulation, Violations};
use crate::design::netlist::arc::{Arc, Source};
use crate::design::netlist::edge::RiseFall;
use crate::design::netlist::graph::{Graph, Tree};
use crate::design::netlist::input::{PORT, PinTiming};
use crate::design::netlist::packed::Packed;
use crate::design::netlist::window::{Share, Window, touch};
use crate::design::netlist::wiring::Wiring;
use crate::design::tuning::*;
use crate::model::{Fallible, NONE, OutOfMemory, filled, least, most};

const INF: f64 = f64::INFINITY;

/// What later trees read of it comes first, so that it is mostly in one cache line.
#[derive(Clone, Copy, Default)]
#[repr(C)]
pub(crate) struct SinkState {
    /// In the model now.
    pub slew: RiseFall,
    /// What the host's slew has over the model's, on a net that cannot change.
    slew_offset: f64,
    /// The change in the latest and in the earliest arrival. The second is infinite while its net
    /// was so overloaded at the first timing that the tables say little of it.
    pub late: RiseFall,
    pub early: f64,
    /// As the host last gave them.
    pub slack: RiseFall,
    pub hold_slack: f64,
    /// In the model at that timing: the delay from the tree's driver with the setup time added,
    /// the same for hold time, and the slew.
    pub(super) timed_late: RiseFall,
    pub(super) timed_early: f64,
    pub timed_slew: RiseFall,
    /// That of its earliest signal.
    early_slew: f64,
}

#[derive(Clone, Copy, Default)]
pub(crate) struct ArcState {
    /// What turns the arc's delay, after an input's lateness or earliness, into the output's.
    pub late_offset: f64,
    pub early_offset: f64,
}

#[derive(Clone, Copy, Default)]
pub(crate) struct TreeState {
    /// The share of its limits on slew and load that it may use.
    pub limit_share: f64,
    /// By the model now, and on the host's wires at its last timing.
    pub broken: Violations,
    pub timed_broken: Violations,
}

/// The changes at a tree's driver, or at one sink.
#[derive(Clone, Copy)]
pub(crate) struct Change {
    pub late: RiseFall,
    pub early: f64,
}

pub(crate) struct Timer {
    pub sinks: Vec<SinkState>,
    pub(super) arcs: Vec<ArcState>,
    pub trees: Vec<TreeState>,
    /// Whether earliness is by the fast corner. It may only change before a calibration.
    pub is_fast: bool,
    /// While it is closed: the sinks' `slew_offset`.
    lasting: Option<Packed<f64>>,
}

/// The timer's state for a run of trees. Its methods are for a run of one.
pub(crate) struct TreeTimer<'a> {
    pub sinks: Window<'a, SinkState>,
    pub arcs: Window<'a, ArcState>,
    pub trees: &'a mut [TreeState],
    pub is_fast: bool,
}

/// Scratch memory for timing a tree.
#[derive(Default)]
pub(crate) struct Probe {
    pub input_slews: Vec<f64>,
    pub fast_slews: Vec<f64>,
    pub simulation: Simulation,
}

/// Tools spell "no constraint" in many ways.
pub(super) fn or_unconstrained(slack: f64) -> f64 {
    if slack < 1e29 { slack } else { INF }
}

impl Timer {
    /// It starts closed.
    pub fn new(graph: &Graph, limit_share: f64) -> Result<Self, OutOfMemory> {
        Ok(Timer {
            sinks: Vec::new(),
            arcs: Vec::new(),
            trees: filled(graph.trees.len(), TreeState { limit_share, ..TreeState::default() })?,
            is_fast: false,
            lasting: Some(Packed::new(std::iter::empty())?),
        })
    }

    /// One that is open, and may use all of each limit.
    #[cfg(test)]
    pub fn opened(graph: &Graph) -> Self {
        let mut timer = Timer::new(graph, 1.0).unwrap();
        timer.open(graph).unwrap();
        timer
    }

    /// Frees what the next calibration works out anew, since the host needs memory for its turn.
    pub fn close(&mut self) -> Result<(), OutOfMemory> {
        self.lasting = Some(Packed::new(self.sinks.iter().map(|sink| sink.slew_offset))?);
        (self.sinks, self.arcs) = Default::default();
        Ok(())
    }

    /// Must come before a calibration.
    pub fn open(&mut self, graph: &Graph) -> Result<(), OutOfMemory> {
        let Some(offsets) = self.lasting.take() else { return Ok(()) };
        self.sinks = filled(graph.sinks.len(), SinkState::default())?;
        self.arcs = filled(graph.arcs.len(), ArcState::default())?;
        self.sinks.iter_mut().zip(offsets.values()).for_each(|(sink, own)| sink.slew_offset = own);
        Ok(())
    }

    pub fn of(&mut self, graph: &Graph, trees: Range<usize>) -> TreeTimer<'_> {
        debug_assert!(self.lasting.is_none(), "the timer is open");
        TreeTimer {
            sinks: Window::new(&mut self.sinks, graph.sink_range(&trees)),
            arcs: Window::new(&mut self.arcs, graph.arc_range(&trees)),
            trees: &mut self.trees[trees],
            is_fast: self.is_fast,
        }
    }

    /// A sink whose arrival is not known gets its driver's, and the delay of the last calibration.
    pub fn complete_arrivals(&self, graph: &Graph, arrivals: &mut [RiseFall]) {
        for (sink, state) in graph.sinks.iter().zip(&self.sinks) {
            let from =
                arrivals[graph.trees[sink.tree as usize].pin as usize].through(sink.inverted);
            let (own, setup) = (&mut arrivals[sink.pin as usize], graph.input(sink).setup);
            if !own.min().is_finite() {
                *own = RiseFall::from_fn(|edge| from[edge] + state.timed_late[edge] - setup[edge]);
            }
        }
    }
}

impl Share for TreeTimer<'_> {
    #[inline]
    fn take(&mut self, graph: &Graph, trees: Range<usize>) -> Self {
        TreeTimer {
            sinks: self.sinks.front(graph.sink_range(&trees).len()),
            arcs: self.arcs.front(graph.arc_range(&trees).len()),
            trees: self.trees.take(graph, trees),
            is_fast: self.is_fast,
        }
    }

    #[inline]
    fn warm(&self, graph: &Graph, trees: Range<usize>) {
        let arcs = graph.arcs[graph.arc_range(&trees)].iter();
        touch(
            arcs.filter_map(|arc| self.sinks.earlier(arc.from()))
                .map(|sink| sink.slew.0[0] + sink.early),
        );
    }
}

impl TreeTimer<'_> {
    #[inline]
    pub fn conditions<'a>(
        &self,
        [input_slews, fast_slews]: [&'a [f64]; 2],
        wire_scale: f64,
    ) -> Conditions<'a> {
        let fast_slews = self.is_fast.then_some(fast_slews);
        Conditions { input_slews, fast_slews, limit_share: self.trees[0].limit_share, wire_scale }
    }

    /// Simulates a wiring, with the slews that its driver sees now.
    pub fn simulate(
        &self,
        graph: &Graph,
        (tree, wiring): (&Tree, &Wiring),
        wire_scale: f64,
        probe: &mut Probe,
    ) -> Result<(), OutOfMemory> {
        let arcs = graph.arcs_of(tree).iter();
        if self.is_fast {
            probe.fast_slews.assign(arcs.clone().map(|arc| match arc.source() {
                Source::Sink(sink) => self.sinks.before(sink).early_slew,
                Source::Start(start) => graph.starts[start as usize].slew,
            }))?;
        }
        probe.input_slews.assign(arcs.map(|arc| match arc.source() {
            Source::Sink(sink) => {
                let sink = self.sinks.before(sink);
                most(sink.slew[arc.input_edge()] + sink.slew_offset, 0.0)
            }
            Source::Start(start) => graph.starts[start as usize].slew,
        }))?;
        probe.simulation.run(
            graph,
            tree,
            wiring,
            self.conditions([&probe.input_slews, &probe.fast_slews], wire_scale),
        )
    }

    /// Takes the host's timing of a tree as it was just simulated, with no margin. Earlier trees
    /// must have theirs.
    pub fn calibrate(
        &mut self,
        graph: &Graph,
        tree: &Tree,
        simulation: &Simulation,
        pins: &[PinTiming],
        first: bool,
    ) {
        let (mut slack, mut hold_slack) = (RiseFall::both(INF), INF);
        let states = self.sinks.own.iter_mut().zip(&simulation.sinks);
        for (index, (sink, (state, signal))) in graph.sinks_of(tree).iter().zip(states).enumerate()
        {
            state.early_slew = simulation.early_sink(index).slew.min();
            // A host need not time outputs.
            let given =
                Some(pins[sink.pin as usize]).filter(|&own| !graph.is_tap(sink) || own.is_given());
            let given = given.unwrap_or(PinTiming::UNCONSTRAINED);
            state.slack = RiseFall([given.rise_slack, given.fall_slack]).map(or_unconstrained);
            state.hold_slack = or_unconstrained(given.hold_slack);
            state.timed_late = signal.delay + graph.input(sink).setup;
            (state.timed_slew, state.slew) = (signal.slew, signal.slew);
            if first && !tree.editable && given.slew > 0.0 {
                state.slew_offset = given.slew - signal.slew.max();
            }
            slack.lower(state.slack.through(sink.inverted));
            hold_slack = least(state.hold_slack, hold_slack);
        }
        self.trees[0].timed_broken = simulation.broken;
        self.find_gaps(graph, tree, simulation, Change { late: slack, early: hold_slack });
    }

    /// Leaves each arc's gap for hold time in `early_offset`, for [`Self::calibrate_hold`].
    fn find_gaps(&mut self, graph: &Graph, tree: &Tree, simulation: &Simulation, slacks: Change) {
        let gap = |input: f64, output: f64| {
            if input == INF || output == INF { INF } else { most(input - output, 0.0) }
        };
        let arcs = graph.arcs_of(tree);
        let (mut least_gaps, mut least_hold_gap) = (RiseFall::both(INF), INF);
        for (index, arc) in arcs.iter().enumerate() {
            let siblings = (0..arcs.len()).filter(|&other| arcs[other].from() == arc.from());
            let quickest = siblings.map(|other| simulation.early_arc(other)).fold(INF, least);
            let (late, early) = self.sinks.earlier(arc.from()).map_or((INF, INF), |sink| {
                (
                    gap(sink.slack[arc.input_edge()], slacks.late[arc.output_edge()]),
                    gap(sink.hold_slack, slacks.early),
                )
            });
            let state = &mut self.arcs.own[index];
            (state.late_offset, state.early_offset) =
                (late, early + simulation.early_arc(index) - quickest);
            least_gaps[arc.output_edge()] = least(late, least_gaps[arc.output_edge()]);
            least_hold_gap = least(state.early_offset, least_hold_gap);
        }
        // Some arc sets the output's time. If none from a sink does, it is one from a clock.
        let noise = SLACK_NOISE * graph.catalog.tau;
        let starts_here = arcs.iter().any(|arc| arc.from() == NONE);
        for ((arc, state), tables) in arcs.iter().zip(&mut *self.arcs.own).zip(&simulation.arcs) {
            let settled = |gap: f64, least: f64| match least == INF || starts_here && least > noise
            {
                true if arc.from() == NONE || !starts_here => 0.0,
                true => gap,
                false => gap - least,
            };
            state.late_offset =
                -tables.value.delay - settled(state.late_offset, least_gaps[arc.output_edge()]);
            state.early_offset = settled(state.early_offset, least_hold_gap);
        }
    }

    /// Completes [`Self::calibrate`], for the tree as it was just simulated with the margin.
    pub fn calibrate_hold(
        &mut self,
        graph: &Graph,
        tree: &Tree,
        simulation: &Simulation,
        first: bool,
    ) {
        for (index, state) in self.arcs.own.iter_mut().enumerate() {
            state.early_offset -= simulation.early_arc(index);
        }
        let suspect = first && tree.editable;
        let overloaded = suspect && simulation.usage() > OVERLOADED_USAGE;
        let states = self.sinks.own.iter_mut().zip(&simulation.sinks);
        for (index, (sink, (state, signal))) in graph.sinks_of(tree).iter().zip(states).enumerate()
        {
            let slow = suspect && signal.slew.max() > OVERLOADED_SLEW * graph.catalog.typical_slew;
            state.timed_early = if slow || overloaded {
                -INF
            } else {
                simulation.early_sink(index).delay.min() - graph.input(sink).hold
            };
        }
    }

    /// Corrects [`Self::calibrate`] by the host's arrival times, where edges are so slow that the
    /// model's error is large. Say it has 900 for a delay of 1,000, which a buffer cuts to 50: then
    /// the gain is 950, and not 850. A difference that no error explains comes from an exception.
    pub fn take_arrivals(
        &mut self,
        graph: &Graph,
        tree: &Tree,
        probe: &Probe,
        arrivals: &[RiseFall],
    ) {
        let (simulation, at_driver) = (&probe.simulation, arrivals[tree.pin as usize]);
        let slow = SLOW_SLEW * graph.catalog.typical_slew;
        let error = |host: f64, model: f64, delay: f64| {
            if (host - model).abs() <= MOST_MODEL_ERROR * delay { host - model } else { 0.0 }
        };
        let arcs = graph.arcs_of(tree).iter().zip(&simulation.arcs).zip(&probe.input_slews);
        for (((arc, tables), &input_slew), state) in arcs.zip(&mut *self.arcs.own) {
            let pin = graph.pin_before(arc);
            if !tree.is_whole || pin == NONE {
                continue;
            }
            let host = at_driver[arc.output_edge()] - arrivals[pin as usize][arc.input_edge()];
            let (model, scale) = (-state.late_offset, most(tables.value.delay, tables.value.slew));
            // An input's slack is that of the worst of its arcs, so for the rest the gap was too small.
            let forks = || graph.forks(tree, arc);
            if arc.from() != NONE && host.is_finite() && host - model > WIDER_GAP * scale && forks()
            {
                state.late_offset = -host;
            } else if most(input_slew, tables.value.slew) > slow {
                state.late_offset -= error(host, model, scale + input_slew);
            }
        }
        // A port's arrival is that with no load, so what the load adds is part of the way to a sink.
        let mut loading = RiseFall::both(0.0);
        for (arc, tables) in graph.arcs_of(tree).iter().zip(&simulation.arcs) {
            let gate = &graph.gates[tree.instance as usize];
            if gate.flags & PORT != 0 {
                let unloaded = graph.catalog.cell(gate.master).grids[arc.index()].at(0.0, 0.0);
                loading[arc.output_edge()] =
                    most(tables.value.delay - unloaded.value.delay, loading[arc.output_edge()]);
            }
        }
        // So far outside its tables, a repeater with a slow input can have any slew at its output.
        let slews = simulation.stages.iter().map(|stage| stage.slew.max());
        let slowest =
            slews.chain(simulation.sinks.iter().map(|sink| sink.slew.max())).fold(0.0, most);
        let is_slow = slowest > slow;
        let states = self.sinks.own.iter_mut().zip(&simulation.sinks);
        for (sink, (state, signal)) in graph.sinks_of(tree).iter().zip(states).filter(|_| is_slow) {
            let (from, to) = (at_driver.through(sink.inverted), arrivals[sink.pin as usize]);
            state.timed_late += graph.catalog.setup_curvature(sink.cell_pin, signal.slew);
            state.timed_late += RiseFall::from_fn(|edge| {
                let delay = loading.through(sink.inverted)[edge] + signal.delay[edge];
                error(to[edge] - from[edge], delay, delay.abs() + slowest)
            });
        }
    }

    /// The tree's arcs, each with its state.
    #[inline]
    pub fn arcs_of<'a>(
        &'a self,
        graph: &'a Graph,
        tree: &Tree,
    ) -> Zip<Iter<'a, Arc>, Iter<'a, ArcState>> {
        graph.arcs_of(tree).iter().zip(&*self.arcs.own)
    }

    /// The lateness that an arc brings, with this delay.
    #[inline]
    pub fn through(&self, (arc, state): (&Arc, &ArcState), delay: f64) -> f64 {
        self.at_input(arc).0 + delay + state.late_offset
    }

    /// The lateness and the earliness where an arc comes from.
    #[inline]
    fn at_input(&self, arc: &Arc) -> (f64, f64) {
        let input = self.sinks.earlier(arc.from());
        input.map_or((0.0, 0.0), |sink| (sink.late[arc.input_edge()], sink.early))
    }

    #[inline]
    pub fn output(&self, graph: &Graph, tree: &Tree, simulation: &Simulation) -> Change {
        let mut output = Change { late: RiseFall::both(-INF), early: INF };
        for (index, ((arc, state), tables)) in
            self.arcs_of(graph, tree).zip(&simulation.arcs).enumerate()
        {
            let late = self.through((arc, state), tables.value.delay);
            let early = self.at_input(arc).1 + simulation.early_arc(index) + state.early_offset;
            output.late[arc.output_edge()] = most(late, output.late[arc.output_edge()]);
            output.early = least(early, output.early);
        }
        let finite = |change: f64| if change.is_finite() { change } else { 0.0 };
        let early = if simulation.arcs.is_empty() { 0.0 } else { output.early };
        Change { late: output.late.map(finite), early }
    }

    /// Whether to [`commit`](Self::commit) this simulation would change nothing.
    pub fn has(&self, graph: &Graph, tree: &Tree, simulation: &Simulation) -> bool {
        let output = self.output(graph, tree, simulation);
        let bits = |late: RiseFall, early: f64, slew: RiseFall| {
            (late.map(f64::to_bits), early.to_bits(), slew.map(f64::to_bits))
        };
        self.sinks.own.iter().zip(&simulation.sinks).enumerate().all(|(index, (state, signal))| {
            let change = output.at((graph, tree), index, state, simulation);
            bits(state.late, state.early, state.slew)
                == bits(change.late, change.early, signal.slew)
        }) && self.trees[0].broken == simulation.broken
    }

    /// Makes the simulated wiring the tree's own.
    pub fn commit(&mut self, graph: &Graph, tree: &Tree, simulation: &Simulation) {
        let output = self.output(graph, tree, simulation);
        let states = self.sinks.own.iter_mut().zip(&simulation.sinks);
        for (index, (state, signal)) in states.enumerate() {
            let change = output.at((graph, tree), index, state, simulation);
            state.early_slew = simulation.early_sink(index).slew.min();
            (state.late, state.early, state.slew) = (change.late, change.early, signal.slew);
        }
        self.trees[0].broken = simulation.broken;
    }
}

impl Change {
    /// From the change at the driver, that at one of its sinks. Hold time is set by
    /// the quicker edge: say a rise of 9 and a fall of 4 both become 3, then only 1 of it is lost.
    #[inline]
    pub fn at(
        &self,
        (graph, tree): (&Graph, &Tree),
        index: usize,
        state: &SinkState,
        simulation: &Simulation,
    ) -> Change {
        let (sink, signal) = (&graph.sinks[tree.sinks().start + index], &simulation.sinks[index]);
        let (input, from_driver) = (graph.input(sink), self.late.through(sink.inverted));
        Change {
            late: RiseFall::from_fn(|edge| {
                from_driver[edge]
                    + (signal.delay[edge] + input.setup[edge] - state.timed_late[edge])
            }),
            early: self.early
                + (simulation.early_sink(index).delay.min() - input.hold - state.timed_early),
        }
    }
}

impl SinkState {
    pub fn is_constrained(&self) -> bool {
        self.slack.min() < INF
    }
}
