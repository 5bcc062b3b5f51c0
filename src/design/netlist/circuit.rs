//! The design's trees, every version of their wirings that is in use, and the host's numbers.

use super::catalog::Catalog;
use super::corners::Margins;
use super::edits::Numbering;
use super::forms::{self, Rewrites};
use super::graph::{Graph, Sink, Terminal, Tree};
use super::hookup::Hookup;
use super::input::{Netlist, PinTiming};
use super::split::split;
use super::wiring::{Wiring, Wirings};
use crate::buffer::Wire;
use crate::model::{Fallible, NONE, Point, Result, collect, filled};

/// Invariants, which [`Circuit::check`] tests:
/// - Each sink has the load and the limits of the size that its gate has now.
/// - Each settled wiring has a number for every cell and net. No two cells share one, and each net
///   is known to be of its tree.
/// - The wirings now, and the settled ones, suit the gates' hookups.
pub(crate) struct Circuit {
    graph: Graph,
    wirings: Wirings,
    numbering: Numbering,
    /// Per tree: the last wiring whose cells were given names and places.
    settled: Vec<u32>,
    /// Of each gate that has had another, in the order of that change: its hookup at the start.
    first_hookups: Vec<Hookup>,
    /// Per tree: whether its driver is among those. Empty unless gates are rewritten.
    is_rehooked: Vec<bool>,
}

impl Circuit {
    pub fn new(netlist: &Netlist, wire: Wire, resize: bool) -> Result<Self> {
        let (graph, wirings) = split(netlist, wire, resize)?;
        let mut tree_of_net = filled(netlist.nets.len(), NONE)?;
        for (tree, wiring) in (0..).zip(&wirings) {
            wiring.names.nets().iter().for_each(|&net| tree_of_net[net as usize] = tree);
        }
        Ok(Circuit {
            wirings: Wirings::new(wirings)?,
            numbering: Numbering { instances: netlist.instances.len(), tree_of_net },
            settled: collect(0..graph.trees.len() as u32)?,
            first_hookups: Vec::new(),
            is_rehooked: Vec::new(),
            graph,
        })
    }

    #[inline]
    pub fn graph(&self) -> &Graph {
        &self.graph
    }

    /// For what the host adds before the first pass.
    pub fn catalog_mut(&mut self) -> &mut Catalog {
        &mut self.graph.catalog
    }

    /// Tightens every limit. Must come only once, before any tree has changed.
    pub fn take_margins(&mut self, margins: &Margins) {
        self.graph.catalog.take_margins(margins);
        self.graph.own_limits.take_margins(margins);
    }

    /// Takes the host's slews at the pins where paths start.
    pub fn take_start_slews(&mut self, pins: &[PinTiming]) {
        for start in &mut self.graph.starts {
            start.slew = pins.get(start.pin as usize).map_or(0.0, |pin| pin.slew);
        }
    }

    /// Gives the gates their forms. Must come only once. One keeps its pins if any of its nets must.
    pub fn find_forms(
        &mut self,
        rewrites: &Rewrites,
        fits: impl Fn(u32, u32) -> bool,
    ) -> Result<()> {
        let graph = &mut self.graph;
        let is_free = |tree: &Tree| tree.editable && !tree.is_rigid;
        let may_change = |tree: &Tree| {
            let mut terminals = (0..).zip(graph.terminals_of(tree.instance));
            let is_open =
                |sink: &Sink| is_free(&graph.trees[sink.tree as usize]) && !graph.is_tap(sink);
            // A register's clock and its idle output are no sinks.
            let may_move = |own: &Terminal| {
                let sink = graph.sinks.get(own.sink as usize);
                sink.map_or(tree.has_idle_output && own.pin != NONE, is_open)
            };
            (tree.resizable || tree.has_idle_output)
                && is_free(tree)
                && terminals.all(|(place, own)| place == tree.master_pin || may_move(own))
        };
        let masters = collect(
            graph
                .trees
                .iter()
                .map(|tree| may_change(tree).then(|| graph.gates[tree.instance as usize].master)),
        )?;
        let gates = masters.iter().copied().flatten();
        graph.repertoires = forms::find((&graph.catalog, rewrites), gates, fits, &mut graph.forms)?;
        for index in (0..masters.len()).filter(|&index| masters[index].is_some()) {
            let tree = &graph.trees[index];
            let may_rehook = tree.resizable
                && rewrites.polarity
                && !graph.repertoire(tree).forms.is_empty()
                && graph.arcs_of(tree).iter().all(|arc| arc.from() != NONE)
                && graph
                    .fanin_trees(tree.instance)
                    .all(|before| graph.batch_of(before) < graph.batch_of(index));
            graph.take_forms(index, 0);
            let tree = &mut graph.trees[index];
            (tree.may_rehook, tree.resizable) =
                (may_rehook, tree.resizable || !tree.forms.is_empty());
        }
        self.is_rehooked = filled(masters.len(), false)?;
        Ok(())
    }

    /// As [`Graph::rehook`]. The trees of those gates and sinks must get wirings to suit.
    pub fn rehook(&mut self, hookups: &mut [Hookup]) -> Result<()> {
        self.graph.rehook(hookups)?;
        for own in hookups {
            let tree = own.tree as usize;
            self.graph.resize(self.graph.trees[tree].instance, self.wirings.of(tree).gate());
        }
        Ok(())
    }

    /// Makes a change of hookups last. These are the ones that it has replaced.
    pub fn note_rehooked(&mut self, old: &[Hookup]) -> Result<()> {
        for own in old {
            if !std::mem::replace(&mut self.is_rehooked[own.tree as usize], true) {
                self.first_hookups.try_push(*own)?;
            }
        }
        Ok(())
    }

    /// All hookups that have ever changed, as they are now.
    pub fn hookups(&self) -> impl ExactSizeIterator<Item = Hookup> {
        self.first_hookups.iter().map(|first| self.graph.hookup(first.tree as usize))
    }

    /// Those of an earlier value of [`Self::hookups`] that are different now, as they were then.
    pub fn hookups_unlike<'a>(
        &'a self,
        earlier: &'a [Hookup],
    ) -> impl Iterator<Item = Hookup> + 'a {
        let then = earlier.iter().chain(&self.first_hookups[earlier.len()..]).copied();
        then.filter(|then| *then != self.graph.hookup(then.tree as usize))
    }

    #[inline]
    pub fn wirings(&self) -> &Wirings {
        &self.wirings
    }

    pub fn settled(&self) -> &[u32] {
        &self.settled
    }

    pub fn settled_wiring(&self, tree: usize) -> &Wiring {
        self.wirings.slot(self.settled[tree])
    }

    /// With all that have been added since the start, even if they are gone again.
    pub fn instance_count(&self) -> usize {
        self.numbering.instances
    }

    /// The same for nets.
    pub fn net_count(&self) -> usize {
        self.numbering.tree_of_net.len()
    }

    /// The tree that a net is or was in.
    pub fn tree_of(&self, net: u32) -> Option<usize> {
        crate::model::present(self.numbering.tree_of_net[net as usize])
    }

    /// Gives a tree a new wiring.
    pub fn adopt(&mut self, tree: usize, wiring: Wiring) -> Result<()> {
        self.wirings.adopt(&mut self.graph, tree, wiring)
    }

    /// Gives a tree an earlier wiring.
    pub fn switch(&mut self, tree: usize, slot: u32) {
        self.wirings.switch(&mut self.graph, tree, slot);
    }

    pub fn switch_all(&mut self, slots: &[u32]) {
        self.wirings.switch_all(&mut self.graph, slots);
    }

    /// Frees the wirings that are in none of `states`, and are neither first, settled nor in use.
    pub fn free_all_but(&mut self, states: [&[u32]; 3]) -> Result<()> {
        self.wirings.free_all_but(&[states[0], states[1], states[2], &self.settled])
    }

    /// Names the cells and nets of each tree that differs from its settled wiring, and lists those.
    pub fn name_changes(&mut self) -> Result<Vec<usize>> {
        let mut changed = Vec::new();
        for tree in 0..self.settled.len() {
            if self.wirings.now[tree] == self.settled[tree] {
                continue;
            }
            let (old, new) = (self.settled_wiring(tree), self.wirings.of(tree));
            if old.gate() == new.gate() && old.is_like(new) {
                self.wirings.now[tree] = self.settled[tree];
            } else {
                self.name(tree)?;
                changed.try_push(tree)?;
            }
        }
        Ok(changed)
    }

    /// Names the cells and nets of the wiring that a tree has now.
    pub fn name(&mut self, tree: usize) -> Result<()> {
        let (first, old, new) = (
            self.wirings.slot(tree as u32),
            self.wirings.slot(self.settled[tree]),
            self.wirings.of(tree),
        );
        if new.names.nets().is_empty() {
            let names = match [old, first].into_iter().find(|known| known.is_like(new)) {
                Some(known) => known.names.copy()?,
                None => {
                    self.numbering.name(&self.graph, (tree, first.names.nets()[0]), old, new)?
                }
            };
            self.wirings.of_mut(tree).names = names;
        }
        Ok(())
    }

    /// The wiring that a tree has now, which must have its names, becomes its settled one.
    pub fn settle_tree(&mut self, tree: usize) {
        self.settled[tree] = self.wirings.now[tree];
    }

    /// The wirings now, which must have their names, become the settled ones.
    pub fn settle(&mut self) {
        self.settled.copy_from_slice(&self.wirings.now);
    }

    /// Moves the pins of each gate for which `pin` gives a new point, and puts each repeater at its
    /// `middle`. Both take the instance. Gives for each tree whether anything has moved.
    pub fn move_pins(
        &mut self,
        pin: impl Fn(u32, Point) -> Option<Point>,
        middle: impl Fn(u32) -> Point,
    ) -> Result<Vec<bool>> {
        let mut moved = filled(self.graph.trees.len(), false)?;
        let mut follow = |instance: u32, at: &mut Point, tree: usize| {
            if let Some(new) = pin(instance, *at) {
                (*at, moved[tree]) = (new, true);
            }
        };
        for sink in &mut self.graph.sinks {
            follow(sink.instance, &mut sink.at, sink.tree as usize);
        }
        for (index, tree) in self.graph.trees.iter_mut().enumerate() {
            follow(tree.instance, &mut tree.origin, index);
        }
        for (tree, moved) in moved.iter_mut().enumerate() {
            let wiring = self.wirings.of_mut(tree);
            for (cell, &instance) in wiring.cells.iter_mut().zip(wiring.names.instances()) {
                let middle = middle(instance);
                *moved |= std::mem::replace(&mut cell.at, middle) != middle;
            }
        }
        Ok(moved)
    }

    /// Lends the wirings of some trees to `estimate`, which may change nothing but their wires.
    pub fn with_wirings_of(
        &mut self,
        trees: &[usize],
        estimate: impl FnOnce(&Graph, &mut [Wiring]) -> Result<()>,
    ) -> Result<()> {
        let wirings = &mut self.wirings;
        let mut lent = collect(trees.iter().map(|&tree| std::mem::take(wirings.of_mut(tree))))?;
        let done = estimate(&self.graph, &mut lent);
        trees.iter().zip(lent).for_each(|(&tree, wiring)| *wirings.of_mut(tree) = wiring);
        done
    }

    /// Panics if an invariant does not hold.
    pub fn check(&self) -> Result<()> {
        let (graph, mut named) = (&self.graph, filled(self.numbering.instances, false)?);
        for (index, tree) in graph.trees.iter().enumerate() {
            let wiring = self.settled_wiring(index);
            assert_eq!(wiring.names.instances().len(), wiring.cells.len(), "each cell has a name");
            assert_eq!(wiring.names.nets().len(), wiring.cells.len() + 1, "each net has a name");
            for &instance in wiring.names.instances() {
                assert!(!std::mem::replace(&mut named[instance as usize], true), "names differ");
            }
            assert!(wiring.names.nets().iter().all(|&net| self.tree_of(net) == Some(index)));
            let now = self.wirings.of(index);
            let (first_pin, form) =
                (graph.catalog.cell(now.driver).first_pin, graph.form(now.form));
            for own in [wiring, now] {
                assert_eq!(graph.form(own.form).negated, tree.negated, "a form suits its hookup");
                for (sink, feed) in graph.sinks_of(tree).iter().zip(&own.feeds) {
                    assert_eq!(
                        own.inverts(graph, feed.stage),
                        sink.inverted,
                        "a sink has its polarity"
                    );
                }
            }
            for (place, terminal) in (0..).zip(graph.terminals_of(tree.instance)) {
                let cell_pin = first_pin + form.place(place);
                let sink = graph.sinks.get(terminal.sink as usize);
                assert!(sink.is_none_or(|sink| sink.cell_pin == cell_pin), "loads follow sizes");
                assert!(sink.is_none_or(|sink| sink.pin == terminal.pin), "a sink is its pin");
            }
        }
        Ok(())
    }
}
