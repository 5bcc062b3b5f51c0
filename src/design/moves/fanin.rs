//! New shapes for a fan-in tree: a wide AND or XOR that is built of several gates.
//!
//! It is the paper's problem run backwards. A signal that comes at time `t` is a leaf that is required
//! at `-t`, and a gate's fast and slow pins are the two edges of a branching. The gates stay as they
//! are, each with its count of inputs, and only the signals move. So a shape is a way to fill them,
//! from the first to the last, and each gate can only take what is in an earlier batch.

use crate::design::netlist::graph::Graph;
use crate::design::netlist::hookup::Hookup;
use crate::design::tuning::{FANIN_STEPS, STEP_MODEL_WORK};
use crate::model::{Fallible, NONE, Result, collect, most, or_none};
use crate::solver::Solver;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Shape {
    /// Each gate keeps its signals, and only polarities and cells change.
    Kept,
    /// Each gate takes the earliest signals that are left. That is best if all pins are alike.
    Huffman,
    /// Each gate takes signals that are next to each other in the step model's best tree.
    Steps,
}

/// A signal that is yet to be given a pin.
#[derive(Clone, Copy)]
pub(super) struct Signal {
    pub sink: u32,
    pub time: f64,
    /// Where it is in the step model's tree.
    node: u32,
}

impl Signal {
    pub fn new(sink: u32, time: f64) -> Self {
        Signal { sink, time, node: NONE }
    }
}

pub(super) struct Regrouper {
    pub signals: Vec<Signal>,
    steps: Solver,
    /// Of the nodes of the step model's tree.
    parents: Vec<u32>,
}

impl Regrouper {
    pub fn new() -> Result<Self> {
        let mut steps = Solver::new(FANIN_STEPS)?;
        steps.set_work_limit(Some(STEP_MODEL_WORK));
        Ok(Regrouper { signals: Vec::new(), steps, parents: Vec::new() })
    }

    /// A node, and all above it.
    fn path(&self, node: u32) -> impl Iterator<Item = u32> {
        let known = |node: u32| (node != NONE).then_some(node);
        std::iter::successors(known(node), move |&own| known(self.parents[own as usize]))
    }

    fn lowest_above(&self, one: u32, other: u32) -> u32 {
        self.path(one).find(|&node| self.path(other).any(|own| own == node)).unwrap_or(NONE)
    }

    /// `level` is the mean delay of a gate of two inputs.
    fn solve_steps(&mut self, level: f64) -> Result<()> {
        // A signal that is earlier than any tree is deep may as well be just that early.
        let latest = self.signals.iter().map(|signal| signal.time).fold(-1e75, most);
        let deepest = 2.0 * self.signals.len() as f64;
        let required = |signal: &Signal| ((latest - signal.time) / level).min(deepest);
        self.steps.set_branch_delay(2.0)?;
        let tree = self.steps.solve(&collect(self.signals.iter().map(required))?)?;
        self.parents.assign(tree.nodes().map(|node| or_none(node.parent)))?;
        self.signals.iter_mut().zip(tree.sinks()).for_each(|(own, at)| own.node = at.node as u32);
        Ok(())
    }

    /// Gives the signals, which are the tree's inputs, to its gates. Those are in their order, each
    /// with its delay. A signal that stays at its gate keeps its pin.
    pub fn fill(
        &mut self,
        graph: &Graph,
        shape: Shape,
        (hookups, delays): (&mut [Hookup], &[f64]),
    ) -> Result<()> {
        if shape == Shape::Steps {
            // A gate of three or four inputs counts for one and a half levels, or two.
            let levels = hookups.iter().map(|own| 0.5 * own.inputs().count() as f64).sum::<f64>();
            self.solve_steps(most(delays.iter().sum::<f64>() / levels, 1e-75))?;
        }
        for (hookup, delay) in hookups.iter_mut().zip(delays) {
            let (batch, count) = (graph.batch_of(hookup.tree as usize), hookup.inputs().count());
            let output = graph.trees[hookup.tree as usize].sinks().start as u32;
            let (mut output, mut taken) =
                (Signal::new(output, f64::NEG_INFINITY), hookup.sinks.map(|_| NONE));
            for sink in &mut taken[..count] {
                let is_ready = |own: &Signal| {
                    graph.batch_of(graph.sinks[own.sink as usize].tree as usize) < batch
                };
                let depths = |own: &Signal| {
                    [self.lowest_above(output.node, own.node), own.node]
                        .map(|node| self.path(node).count())
                };
                let ready = self.signals.iter().enumerate().filter(|(_, own)| is_ready(own));
                let best = ready.min_by(|(_, a), (_, b)| {
                    depths(b).cmp(&depths(a)).then(a.time.total_cmp(&b.time))
                });
                let place = best.expect("any order leaves a gate as many signals as it has now").0;
                let signal = self.signals.remove(place);
                output.node = if output.node == NONE {
                    signal.node
                } else {
                    self.lowest_above(output.node, signal.node)
                };
                (*sink, output.time) = (signal.sink, most(signal.time + delay, output.time));
            }
            let old = hookup.sinks;
            let new = taken.into_iter().filter(|sink| !old.contains(sink));
            let free =
                hookup.sinks.iter_mut().filter(|sink| **sink != NONE && !taken.contains(sink));
            free.zip(new).for_each(|(own, sink)| *own = sink);
            self.signals.try_push(output)?;
        }
        Ok(())
    }
}
