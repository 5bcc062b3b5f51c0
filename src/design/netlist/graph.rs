//! A design as trees and arcs.
//!
//! A *tree* is a gate's output with all the repeaters behind it. Its *sinks* are the gate inputs and
//! the ports that it reaches. An *arc* leads from a sink through its gate to the next tree. Trees
//! are listed so that arcs lead forwards, and in *batches*: no arc joins two trees of one batch, so
//! they can be worked on at once.

use std::ops::Range;

use super::arc::{Arc, Source, Start};
use super::catalog::{Catalog, CellPin};
use super::forms::{Form, Repertoire};
use super::limits::{OwnLimits, PinLimits};
use super::master::TimingArc;
use crate::model::{NONE, Point, present};

pub(crate) struct Sink {
    pub at: Point,
    /// Its number in the netlist, and under its present master in [`Catalog::pins`].
    pub pin: u32,
    pub cell_pin: u32,
    pub instance: u32,
    pub tree: u32,
    /// The sink of its tree whose net it must share: itself, or with [`NONE`] the driver. Ports
    /// cannot move to another net, so those of one net stay together. A diode follows its gate.
    pub leader: u32,
    /// Whether its tree must invert the signal.
    pub inverted: bool,
    pub is_port: bool,
}

pub(crate) struct Tree {
    pub pin: u32,
    pub instance: u32,
    pub master_pin: u32,
    /// The net of the ports in it, or [`NONE`]. Whatever cell drives them takes over that net.
    pub anchor: u32,
    pub origin: Point,
    pub(super) sinks: Range<u32>,
    pub(super) arcs: Range<u32>,
    /// The other forms that its driver may take with its present [hookup](super::hookup), in
    /// [`Graph::forms`], and the inputs that this negates.
    pub forms: Range<u32>,
    pub negated: u8,
    /// Whether its driver is a gate that may get another hookup.
    pub may_rehook: bool,
    /// Whether its driver has one other output, which drives nothing, and would else be resizable.
    pub has_idle_output: bool,
    /// Whether `arcs` are all the arcs to its driver.
    pub is_whole: bool,
    /// Whether it is one net that must keep its pins. Then all its sinks follow the driver.
    pub is_rigid: bool,
    pub editable: bool,
    pub resizable: bool,
}

impl Tree {
    /// Its part of [`Graph::sinks`], and of each array that has an item for each sink.
    #[inline]
    pub fn sinks(&self) -> Range<usize> {
        self.sinks.start as usize..self.sinks.end as usize
    }

    #[inline]
    pub fn arcs(&self) -> Range<usize> {
        self.arcs.start as usize..self.arcs.end as usize
    }
}

/// A pin of an instance's master: its number in the netlist, and as a sink. Each may be [`NONE`].
#[derive(Clone, Copy)]
pub(crate) struct Terminal {
    pub pin: u32,
    pub sink: u32,
}

/// An instance of the netlist.
pub(crate) struct Gate {
    /// At the start.
    pub master: u32,
    pub flags: u32,
    pub first_terminal: u32,
    /// Whether neither a mark on it nor any of its nets holds it in its place.
    pub movable: bool,
    /// Whether it is a repeater inside a tree.
    pub absorbed: bool,
}

pub(crate) struct Graph {
    pub catalog: Catalog,
    pub gates: Vec<Gate>,
    pub terminals: Vec<Terminal>,
    pub trees: Vec<Tree>,
    pub sinks: Vec<Sink>,
    pub arcs: Vec<Arc>,
    pub starts: Vec<Start>,
    pub batches: Vec<Range<usize>>,
    /// The first is every gate as it was given.
    pub forms: Vec<Form>,
    /// Per master. Empty unless gates are rewritten.
    pub repertoires: Vec<Repertoire>,
    pub own_limits: OwnLimits,
    pub pin_count: usize,
}

impl Graph {
    #[inline]
    pub fn sinks_of(&self, tree: &Tree) -> &[Sink] {
        &self.sinks[tree.sinks()]
    }

    #[inline]
    pub fn arcs_of(&self, tree: &Tree) -> &[Arc] {
        &self.arcs[tree.arcs()]
    }

    #[inline]
    pub fn form(&self, form: u32) -> &Form {
        &self.forms[form as usize]
    }

    /// That of a tree's driver as it was given.
    #[inline]
    pub fn repertoire(&self, tree: &Tree) -> &Repertoire {
        &self.repertoires[self.gates[tree.instance as usize].master as usize]
    }

    /// The number of the batch that a tree is in.
    pub fn batch_of(&self, tree: usize) -> usize {
        self.batches.partition_point(|batch| batch.end <= tree)
    }

    /// The pin that an arc comes from, even if that is no sink, or [`NONE`].
    #[inline]
    pub fn pin_before(&self, arc: &Arc) -> u32 {
        match arc.source() {
            Source::Sink(sink) => self.sinks[sink as usize].pin,
            Source::Start(start) => self.starts[start as usize].pin,
        }
    }

    /// For each arc of a tree that comes from a sink: that sink. A register's data and reset have none.
    pub fn inputs_of(&self, tree: &Tree) -> impl Iterator<Item = usize> {
        self.arcs_of(tree).iter().filter_map(|arc| present(arc.from()))
    }

    /// For each arc that comes from a pin which is no sink: that pin.
    pub fn start_pins(&self) -> impl Iterator<Item = usize> + Clone {
        self.starts.iter().filter_map(|start| present(start.pin))
    }

    /// Whether the edge that an arc starts with has other arcs too.
    pub fn forks(&self, tree: &Tree, arc: &Arc) -> bool {
        let arcs = &self.catalog.masters[self.gates[tree.instance as usize].master as usize].arcs;
        let start = |own: &TimingArc| (own.from, own.from_falls);
        arcs.iter().filter(|own| start(own) == start(&arcs[arc.index()])).count() > 1
    }

    /// How many of a tree's arcs start at the same edge of the same pin as this one, which is among them.
    #[inline]
    pub fn siblings(&self, tree: &Tree, arc: &Arc) -> usize {
        let start = |own: &Arc| (self.pin_before(own), own.input_edge());
        self.arcs_of(tree).iter().filter(|own| start(own) == start(arc)).count()
    }

    /// The forms of a tree's driver that have one polarity, and suit its hookup.
    pub fn forms_of(&self, tree: &Tree, inverts: bool) -> impl Iterator<Item = u32> + Clone {
        (0..u32::from(tree.negated == 0))
            .chain(tree.forms.clone())
            .filter(move |&form| self.form(form).inverts == inverts)
    }

    /// The sizes that a tree's driver can have in one form.
    pub fn sizes_in(&self, tree: &Tree, form: u32) -> &[u32] {
        let master = match form {
            0 => &self.gates[tree.instance as usize].master,
            _ => &self.form(form).master,
        };
        Some(&self.catalog.cell(*master).sizes[..])
            .filter(|sizes| !sizes.is_empty())
            .unwrap_or(std::slice::from_ref(master))
    }

    /// In the order of the first master's pins.
    #[inline]
    pub fn terminals_of(&self, instance: u32) -> &[Terminal] {
        let gate = &self.gates[instance as usize];
        let count = self.catalog.masters[gate.master as usize].pins.len();
        &self.terminals[gate.first_terminal as usize..][..count]
    }

    /// The trees that feed an instance.
    pub fn fanin_trees(&self, instance: u32) -> impl Iterator<Item = usize> {
        let terminals = self.terminals_of(instance).iter().filter(|terminal| terminal.sink != NONE);
        terminals.map(|terminal| self.sinks[terminal.sink as usize].tree as usize)
    }

    /// What a sink asks of its net, under its gate's present size.
    #[inline]
    pub fn input(&self, sink: &Sink) -> &CellPin {
        &self.catalog.pins[sink.cell_pin as usize]
    }

    /// Whether a sink is its tree's own driver, from which another output has arcs.
    pub fn is_tap(&self, sink: &Sink) -> bool {
        sink.pin == self.trees[sink.tree as usize].pin
    }

    /// The limit on slew that a sink is held to.
    #[inline]
    pub fn max_slew(&self, sink: &Sink) -> f64 {
        let input = self.input(sink);
        match self.own_limits.of(sink.pin) {
            Some(own) if !self.is_tap(sink) => input.reachable(own.slew.min(input.limits.slew)),
            _ => input.max_slew,
        }
    }

    /// Whether a sink has a limit on slew that no cell can meet.
    pub fn is_out_of_reach(&self, sink: &Sink) -> bool {
        let own = self.own_limits.of(sink.pin).map_or(f64::INFINITY, |own| own.slew);
        !self.is_tap(sink) && self.max_slew(sink) > own.min(self.input(sink).limits.slew)
    }

    /// The limits at the output of a tree's driver, in this size and form.
    #[inline]
    pub fn output_limits(&self, tree: &Tree, (master, form): (u32, u32)) -> PinLimits {
        let limits = self.catalog.pin(master, self.form(form).place(tree.master_pin)).limits;
        self.own_limits.of(tree.pin).map_or(limits, |own| own.and(limits))
    }

    /// Gives an instance's sinks the loads and limits of this size and form of it.
    pub fn resize(&mut self, instance: u32, (master, form): (u32, u32)) {
        for place in 0..self.terminals_of(instance).len() {
            let index = self.terminals_of(instance)[place].sink;
            let Some(sink) = self.sinks.get_mut(index as usize) else { continue };
            let own = self.forms[form as usize].place(place as u32);
            sink.cell_pin = self.catalog.cell(master).first_pin + own;
        }
    }
}
