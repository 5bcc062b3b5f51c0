//! Carries the timer's calibration over a change of [hookups](crate::design::netlist::hookup).
//!
//! An arc's offset is the time of its input less that of its gate's output, both as the host last had
//! them. Say a signal came 7 before the output of a gate, which came 4 before that of the last gate.
//! So it came 11 before that, and if it moves to the last gate, its arc there gets the offset -11.

use super::timer::{ArcState, SinkState, Timer, TreeState};
use crate::design::netlist::edge::{Edge, RiseFall};
use crate::design::netlist::graph::Graph;
use crate::model::{Fallible, OutOfMemory, least, most};

/// Of the latest and of the earliest signal, from the output of the last gate.
#[derive(Clone, Copy, Default)]
struct Times {
    late: f64,
    early: f64,
}

struct Input {
    sink: u32,
    /// Whether its tree inverts it, and whether its pin is inverted.
    inverted: bool,
    pin_inverted: bool,
    /// By the plain edges at the pin and at the gate's output.
    arcs: RiseFall<RiseFall<Option<Times>>>,
}

/// The times of some gates that lead to one output, and of their inputs.
#[derive(Default)]
pub(crate) struct Frame {
    /// From the last gate to the first: its tree, and its times by the plain edge.
    outputs: Vec<(u32, RiseFall<Times>)>,
    inputs: Vec<Input>,
}

/// The timer's state for some trees.
#[derive(Default)]
pub(crate) struct Saved {
    sinks: Vec<SinkState>,
    arcs: Vec<ArcState>,
    trees: Vec<TreeState>,
}

impl Frame {
    fn input(&self, sink: u32) -> &Input {
        let found = self.inputs.iter().find(|input| input.sink == sink);
        found.expect("new hookups have the same sinks")
    }

    /// When a signal comes now, on any one scale for all inputs.
    pub fn arrival(&self, timer: &Timer, sink: u32) -> f64 {
        let input = self.input(sink);
        let late = timer.sinks[sink as usize].late.through(input.pin_inverted);
        let by_edge = RiseFall::from_fn(|edge| {
            let arcs = input.arcs[edge].0.into_iter().flatten();
            late[edge] + arcs.map(|times| times.late).fold(f64::NEG_INFINITY, most)
        });
        by_edge.max()
    }

    /// `gates` are trees in their order, of which each but the last has one sink, on a later one. False
    /// if one of those has no constraint, and so no time.
    pub fn take(
        &mut self,
        graph: &Graph,
        timer: &Timer,
        gates: &[u32],
    ) -> Result<bool, OutOfMemory> {
        self.outputs.clear();
        self.inputs.clear();
        for &index in gates.iter().rev() {
            let tree = &graph.trees[index as usize];
            let mut output = RiseFall::both(Times::default());
            if !self.outputs.is_empty() {
                let (input, state) =
                    (self.input(tree.sinks().start as u32), &timer.sinks[tree.sinks().start]);
                let inverts =
                    graph.is_inverted(tree, 0, tree.master_pin as usize) != input.inverted;
                output = RiseFall::from_fn(|plain| {
                    let edge = plain.through(inverts);
                    let arcs = input.arcs[edge.through(input.pin_inverted)].0.into_iter().flatten();
                    let late =
                        arcs.clone().map(|own| own.late).sum::<f64>() / arcs.clone().count() as f64;
                    let early =
                        arcs.map(|own| own.early).fold(f64::INFINITY, least) - state.timed_early;
                    let late = late - state.timed_late[edge];
                    Times { late, early: if early.is_finite() { early } else { late } }
                });
            }
            if Edge::BOTH.iter().any(|&edge| !output[edge].late.is_finite()) {
                return Ok(false);
            }
            self.outputs.try_push((index, output))?;
            let first = self.inputs.len();
            for (place, sink) in graph.hookup(index as usize).inputs() {
                self.inputs.try_push(Input {
                    sink,
                    inverted: graph.sinks[sink as usize].inverted,
                    pin_inverted: graph.is_inverted(tree, tree.negated, place),
                    arcs: RiseFall::default(),
                })?;
            }
            for (arc, state) in graph.arcs_of(tree).iter().zip(&timer.arcs[tree.arcs()]) {
                let (_, from, to) = graph.plain_arc(tree, arc);
                let late = output[to].late + state.late_offset;
                let times = Times { late, early: output[to].early + state.early_offset };
                let own = self.inputs[first..].iter_mut().filter(|input| input.sink == arc.from());
                own.for_each(|input| input.arcs[from][to] = Some(times));
            }
        }
        Ok(true)
    }

    /// The inputs that have the opposite signal now.
    pub fn flipped<'a>(&'a self, graph: &'a Graph) -> impl Iterator<Item = usize> + 'a {
        let flipped = self
            .inputs
            .iter()
            .filter(|own| own.inverted != graph.sinks[own.sink as usize].inverted);
        flipped.map(|input| input.sink as usize)
    }

    /// Calibrates the timer for the hookups that the same gates have now.
    pub fn give(&self, graph: &Graph, timer: &mut Timer) {
        for &(index, output) in &self.outputs {
            let tree = &graph.trees[index as usize];
            for (arc, state) in graph.arcs_of(tree).iter().zip(&mut timer.arcs[tree.arcs()]) {
                let (_, from, to) = graph.plain_arc(tree, arc);
                let times = self.input(arc.from()).arcs[from][to];
                let times = times.expect("the gates of a fan-in tree have the same plain arcs");
                state.late_offset = times.late - output[to].late;
                state.early_offset = times.early - output[to].early;
            }
        }
        for sink in self.flipped(graph) {
            let SinkState { slew, late, slack, timed_late, timed_slew, .. } =
                &mut timer.sinks[sink];
            for pair in [slew, late, slack, timed_late, timed_slew] {
                *pair = pair.through(true);
            }
        }
    }
}

impl Saved {
    pub fn take(&mut self, graph: &Graph, timer: &Timer, trees: &[u32]) -> Result<(), OutOfMemory> {
        self.sinks.clear();
        self.arcs.clear();
        for tree in trees.iter().map(|&index| &graph.trees[index as usize]) {
            self.sinks.try_extend(timer.sinks[tree.sinks()].iter().copied())?;
            self.arcs.try_extend(timer.arcs[tree.arcs()].iter().copied())?;
        }
        self.trees.assign(trees.iter().map(|&index| timer.trees[index as usize]))
    }

    /// For the same trees.
    pub fn give(&self, graph: &Graph, timer: &mut Timer, trees: &[u32]) {
        let (mut sinks, mut arcs) = (self.sinks.iter(), self.arcs.iter());
        for (&index, &state) in trees.iter().zip(&self.trees) {
            let tree = &graph.trees[index as usize];
            timer.sinks[tree.sinks()].iter_mut().zip(&mut sinks).for_each(|(own, old)| *own = *old);
            timer.arcs[tree.arcs()].iter_mut().zip(&mut arcs).for_each(|(own, old)| *own = *old);
            timer.trees[index as usize] = state;
        }
    }
}
