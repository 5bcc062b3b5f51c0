//! Which signal is on each input of a gate, and in which polarity: all that can change in the graph.
//!
//! A sink belongs to its tree for good, but may become another pin. Say `g = a & b` feeds `h = g & c`,
//! and `a` is late. Then the sinks of `a` and `c` change pins, and `a` passes one gate and not two.
//! Or `g` becomes a NOR, and the sinks of `a` and `b` keep their pins but need the opposite signal.
//! Either way the trees of those sinks need other wirings, in the same step.

use super::arc::{Arc, Source};
use super::edge::Edge;
use super::functions::MOST_PINS;
use super::graph::{Graph, Tree};
use crate::model::{Fallible, NONE, Result, collect};

/// The inputs of the gate that drives a tree.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Hookup {
    pub tree: u32,
    /// As [`Form::negated`](super::forms::Form::negated).
    pub negated: u8,
    /// For each of its pins, or [`NONE`].
    pub sinks: [u32; MOST_PINS],
}

impl Hookup {
    /// The place and the sink of each input.
    pub fn inputs(&self) -> impl Iterator<Item = (usize, u32)> + Clone + use<> {
        self.sinks.into_iter().enumerate().filter(|&(_, sink)| sink != NONE)
    }

    /// Whether its gate has the same signals, in any order.
    pub fn has_sinks_of(&self, other: &Hookup) -> bool {
        self.sinks.iter().all(|sink| other.sinks.contains(sink))
    }
}

impl Graph {
    /// For a tree whose driver may be rewritten.
    pub fn hookup(&self, index: usize) -> Hookup {
        let (tree, mut sinks) = (&self.trees[index], [NONE; MOST_PINS]);
        sinks.iter_mut().zip(self.terminals_of(tree.instance)).for_each(|(own, at)| *own = at.sink);
        Hookup { tree: index as u32, negated: tree.negated, sinks }
    }

    /// Whether a pin of a tree's driver is inverted, under a mask of negated inputs. The signal with
    /// that undone is *plain*, and so are its edges: a fan-in tree is an AND or an XOR of plain signals.
    #[inline]
    pub fn is_inverted(&self, tree: &Tree, negated: u8, place: usize) -> bool {
        let own = self.repertoire(tree).junction.unwrap_or_default().inverted;
        (own ^ negated) >> place & 1 == 1
    }

    /// The place of the pin that an arc starts at, and its plain edges there and at the output.
    #[inline]
    pub fn plain_arc(&self, tree: &Tree, arc: &Arc) -> (usize, Edge, Edge) {
        let master = &self.catalog.masters[self.gates[tree.instance as usize].master as usize];
        let own = &master.arcs[arc.index()];
        let place = own.from.expect("the arcs of a gate with a function start at its pins");
        let inverted = |place| self.is_inverted(tree, 0, place);
        let from = Edge::new(own.from_falls).through(inverted(place));
        (place, from, arc.output_edge().through(inverted(own.to)))
    }

    /// Gives some gates new hookups, which have the same sinks among them, and leaves the old ones in
    /// `hookups`. Those gates must then be [resized](Self::resize).
    pub(super) fn rehook(&mut self, hookups: &mut [Hookup]) -> Result<()> {
        let old = collect(hookups.iter().map(|new| self.hookup(new.tree as usize)))?;
        let mut pins = Vec::new();
        pins.room(MOST_PINS * old.len())?;
        for own in &old {
            for (place, sink) in own.inputs() {
                let inverted = self.is_inverted(&self.trees[own.tree as usize], own.negated, place);
                let sink = &mut self.sinks[sink as usize];
                sink.inverted ^= inverted;
                pins.push((sink.at, sink.pin, sink.instance));
            }
        }
        let mut pins = pins.into_iter();
        for (new, old) in hookups.iter_mut().zip(old) {
            let index = new.tree as usize;
            let gate = &self.gates[self.trees[index].instance as usize];
            let (first_terminal, master) = (gate.first_terminal as usize, gate.master as usize);
            for ((place, own), pin) in new.inputs().zip(&mut pins) {
                let inverted = self.is_inverted(&self.trees[index], new.negated, place);
                let sink = &mut self.sinks[own as usize];
                debug_assert!((sink.tree as usize) < index, "arcs lead forwards");
                sink.inverted ^= inverted;
                (sink.at, sink.pin, sink.instance) = pin;
                self.terminals[first_terminal + place].sink = own;
            }
            for arc in &mut self.arcs[self.trees[index].arcs()] {
                let given = &self.catalog.masters[master].arcs[arc.index()];
                let place =
                    given.from.expect("the arcs of a gate with a function start at its pins");
                let edge = Edge::new(given.from_falls).through(new.negated >> place & 1 == 1);
                *arc =
                    Arc::new(Source::Sink(new.sinks[place]), arc.index(), edge, arc.output_edge());
            }
            self.take_forms(index, new.negated);
            *new = old;
        }
        Ok(())
    }

    /// Gives a tree the forms that suit these negated inputs.
    pub(super) fn take_forms(&mut self, index: usize, negated: u8) {
        let all = self.repertoire(&self.trees[index]).forms.clone();
        let forms = &self.forms[all.start as usize..all.end as usize];
        let first = forms.partition_point(|form| form.negated < negated) as u32;
        let end = forms.partition_point(|form| form.negated <= negated) as u32;
        let tree = &mut self.trees[index];
        (tree.negated, tree.forms) = (negated, all.start + first..all.start + end);
    }
}
