//! One way to wire a tree, and the store of all that are in use.

use std::ops::Range;

use smallvec::SmallVec;

use super::graph::{Graph, Tree};
use super::window::touch;
use crate::buffer::plan::Node;
use crate::model::{Fallible, NONE, Point, Result, collect, filled, small_copy};

/// Where a pin hangs. Stage 0 is the driver's net, and stage `i + 1` that of repeater `i`.
/// There is one for each sink of each wiring, so it has no padding.
#[derive(Clone, Copy, Debug, Default)]
#[repr(Rust, packed(4))]
pub(crate) struct Feed {
    pub stage: u32,
    /// The Elmore delay, and the resistance, from the stage's driver.
    pub elmore: f64,
    pub resistance: f64,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Repeater {
    pub master: u32,
    pub feed: Feed,
    /// Its middle.
    pub at: Point,
}

/// The wire of a stage, as its driver sees it.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct StageWire {
    pub load: f64,
    /// The mean Elmore delay to all its load, wire and pins.
    pub shielding: f64,
    /// The length of the wire to its furthest pin.
    pub reach: f64,
}

/// The host's numbers for a wiring's nets, and after them for its cells. Empty until it has been
/// given some.
#[derive(Default, PartialEq)]
pub(crate) struct Names(SmallVec<[u32; 4]>);

impl Names {
    /// For a wiring with this many repeaters. All are [`NONE`].
    pub fn blank(cells: usize) -> Result<Self> {
        let mut names = Names::default();
        names.0.refill(2 * cells + 1, NONE)?;
        Ok(names)
    }

    pub fn new(nets: &[u32], instances: &[u32]) -> Result<Self> {
        let mut names = Names::blank(instances.len())?;
        let (own_nets, own_instances) = names.nets_and_instances_mut();
        own_nets.copy_from_slice(nets);
        own_instances.copy_from_slice(instances);
        Ok(names)
    }

    pub fn copy(&self) -> Result<Self> {
        Names::new(self.nets(), self.instances())
    }

    /// One for each stage.
    pub fn nets(&self) -> &[u32] {
        &self.0[..self.0.len().div_ceil(2)]
    }

    pub fn instances(&self) -> &[u32] {
        &self.0[self.0.len().div_ceil(2)..]
    }

    pub fn nets_and_instances_mut(&mut self) -> (&mut [u32], &mut [u32]) {
        let stages = self.nets().len();
        self.0.split_at_mut(stages)
    }
}

#[derive(Default)]
pub(crate) struct Wiring {
    /// The master of the driving gate, and its [form](super::forms).
    pub driver: u32,
    pub form: u32,
    /// Parents come first.
    pub cells: Vec<Repeater>,
    /// One for each sink of the tree, and one for each stage. Most trees have one of each, which
    /// then takes no block of memory.
    pub feeds: SmallVec<[Feed; 1]>,
    pub wires: SmallVec<[StageWire; 1]>,
    pub names: Names,
}

/// A pin that a stage drives: sink `i`, or after the sinks, a repeater.
#[derive(Clone, Copy)]
pub(crate) struct Member {
    pub stage: u32,
    pub index: u32,
    pub at: Point,
    pub load: f64,
}

impl Wiring {
    /// The driver's master and form.
    #[inline]
    pub fn gate(&self) -> (u32, u32) {
        (self.driver, self.form)
    }

    /// Becomes a copy that the host has not seen.
    pub fn copy_from(&mut self, other: &Wiring) -> Result<()> {
        (self.driver, self.form) = other.gate();
        self.cells.assign(other.cells.iter().copied())?;
        self.feeds.assign(other.feeds.iter().copied())?;
        self.wires.assign(other.wires.iter().copied())?;
        self.names = Names::default();
        Ok(())
    }

    pub fn unnamed_copy(&self) -> Result<Wiring> {
        Ok(Wiring {
            driver: self.driver,
            form: self.form,
            cells: collect(self.cells.iter().copied())?,
            feeds: small_copy(&self.feeds)?,
            wires: small_copy(&self.wires)?,
            names: Names::default(),
        })
    }

    /// Whether the two have the same repeaters in the same places, and the same connections.
    pub fn is_like(&self, other: &Wiring) -> bool {
        let cell = |cell: &Repeater| (cell.master, cell.feed.stage, cell.at);
        self.cells.iter().map(cell).eq(other.cells.iter().map(cell))
            && self.feeds.iter().zip(&other.feeds).all(|(a, b)| a.stage == b.stage)
    }

    /// Of its repeaters.
    pub fn area(&self, graph: &Graph) -> f64 {
        self.cells.iter().fold(0.0, |sum, cell| sum + graph.catalog.cell(cell.master).area)
    }

    /// Where a stage is driven from.
    pub fn source(&self, tree: &Tree, stage: u32) -> Point {
        stage.checked_sub(1).map_or(tree.origin, |cell| self.cells[cell as usize].at)
    }

    /// The repeaters from a stage up to the driver.
    pub fn above(&self, stage: u32) -> impl Iterator<Item = &Repeater> {
        let cell = |stage: u32| stage.checked_sub(1).map(|cell| &self.cells[cell as usize]);
        std::iter::successors(cell(stage), move |own| cell(own.feed.stage))
    }

    /// Whether a stage has the opposite of the signal that the driver gave at the start.
    pub fn inverts(&self, graph: &Graph, stage: u32) -> bool {
        let inverters =
            self.above(stage).filter(|cell| graph.catalog.repeater(cell.master).inverting);
        graph.form(self.form).inverts != (inverters.count() % 2 == 1)
    }

    /// The count of pins that a stage drives.
    pub fn fanout(&self, stage: u32) -> usize {
        let feeds = self.feeds.iter().chain(self.cells.iter().map(|cell| &cell.feed));
        feeds.filter(|feed| feed.stage == stage).count()
    }

    /// Takes out the repeaters that drive nothing. The wires are left stale.
    pub fn prune(&mut self) {
        for cell in (0..self.cells.len()).rev() {
            if self.fanout(cell as u32 + 1) == 0 {
                self.remove(cell);
            }
        }
    }

    /// The feed of a [`Member`].
    pub fn feed_mut(&mut self, member: u32) -> &mut Feed {
        match (member as usize).checked_sub(self.feeds.len()) {
            Some(cell) => &mut self.cells[cell].feed,
            None => &mut self.feeds[member as usize],
        }
    }

    /// Puts a repeater between a stage and some of its [members](Member). It becomes the next stage,
    /// and those after it move up by one. The wires are left stale.
    pub fn insert(
        &mut self,
        stage: u32,
        members: impl Iterator<Item = u32>,
        (master, at): (u32, Point),
    ) -> Result<()> {
        self.cells.room(1)?;
        self.feeds_mut().for_each(|feed| feed.stage += u32::from(feed.stage > stage));
        for member in members {
            debug_assert_eq!(self.feed_mut(member).stage, stage);
            self.feed_mut(member).stage = stage + 1;
        }
        self.cells.insert(
            stage as usize,
            Repeater { master, feed: Feed { stage, ..Feed::default() }, at },
        );
        Ok(())
    }

    /// Puts a repeater between the driver and all that it drives. The wires are left stale.
    pub fn insert_first(&mut self, (master, at): (u32, Point)) -> Result<()> {
        self.cells.room(1)?;
        self.feeds_mut().for_each(|feed| feed.stage += 1);
        self.cells.insert(0, Repeater { master, feed: Feed::default(), at });
        Ok(())
    }

    /// Takes out a repeater, whose pins go to the net that fed it. The wires are left stale.
    pub fn remove(&mut self, cell: usize) {
        let (own, above) = (cell as u32 + 1, self.cells.remove(cell).feed.stage);
        for Feed { stage, .. } in self.feeds_mut() {
            *stage = if *stage == own { above } else { *stage - u32::from(*stage > own) };
        }
    }

    fn feeds_mut(&mut self) -> impl Iterator<Item = &mut Feed> {
        self.feeds.iter_mut().chain(self.cells.iter_mut().map(|cell| &mut cell.feed))
    }

    /// Lists the pins that are driven, stage by stage.
    pub fn members(&self, graph: &Graph, tree: &Tree, members: &mut Vec<Member>) -> Result<()> {
        let sinks = graph.sinks_of(tree).iter().zip(&self.feeds);
        let sinks = sinks.map(|(sink, feed)| (feed.stage, sink.at, graph.input(sink).load.mean()));
        let cells = self.cells.iter().map(|cell| {
            (cell.feed.stage, cell.at, graph.catalog.repeater(cell.master).input.load.mean())
        });
        members.clear();
        members.room(self.feeds.len() + self.cells.len())?;
        let member = |((stage, at, load), index)| Member { stage, index, at, load };
        members.extend(sinks.chain(cells).zip(0..).map(member));
        if !self.cells.is_empty() {
            members.sort_unstable_by_key(|member| (member.stage, member.index));
        }
        Ok(())
    }

    /// Takes the cells and connections of a plan. `leaders` are the sinks that its sinks stand for.
    pub fn follow(
        &mut self,
        graph: &Graph,
        tree: &Tree,
        plan: &[Node],
        leaders: &[u32],
        stages: &mut Vec<u32>,
    ) -> Result<()> {
        let sinks = graph.sinks_of(tree);
        self.cells.clear();
        self.feeds.refill(sinks.len(), Feed::default())?;
        stages.clear();
        for node in plan {
            let stage = stages.get(node.parent as usize).copied().unwrap_or(0);
            let feed = Feed { stage, ..Feed::default() };
            if node.cell != NONE {
                let master = graph.catalog.usable[node.cell as usize];
                self.cells.try_push(Repeater { master, feed, at: node.at })?;
            } else if node.sink != NONE {
                self.feeds[leaders[node.sink as usize] as usize] = feed;
            }
            stages.try_push(if node.cell == NONE { stage } else { self.cells.len() as u32 })?;
        }
        for (index, sink) in sinks.iter().enumerate() {
            self.feeds[index].stage =
                self.feeds.get(sink.leader as usize).map_or(0, |leader| leader.stage);
        }
        Ok(())
    }
}

/// Every wiring in use. A state of the design is one *slot* of this store for each tree. The first
/// slots hold the trees' own first wirings, in order.
pub(crate) struct Wirings {
    slots: Vec<Wiring>,
    unused: Vec<u32>,
    /// Per tree: its slot now.
    pub now: Vec<u32>,
}

impl Wirings {
    pub fn new(first: Vec<Wiring>) -> Result<Self> {
        Ok(Wirings { now: collect(0..first.len() as u32)?, slots: first, unused: Vec::new() })
    }

    #[inline]
    pub fn of(&self, tree: usize) -> &Wiring {
        self.slot(self.now[tree])
    }

    #[inline]
    pub fn slot(&self, slot: u32) -> &Wiring {
        &self.slots[slot as usize]
    }

    /// As [`Share::warm`](super::window::Share::warm).
    #[inline]
    pub fn warm(&self, trees: Range<usize>) {
        touch(trees.clone().map(|tree| f64::from(self.of(tree).driver)));
        touch(trees.map(|tree| self.of(tree)).map(|wiring| {
            wiring.feeds.first().map_or(0.0, |feed| feed.elmore)
                + wiring.wires.first().map_or(0.0, |wire| wire.load)
        }));
    }

    pub(super) fn of_mut(&mut self, tree: usize) -> &mut Wiring {
        &mut self.slots[self.now[tree] as usize]
    }

    pub(super) fn switch(&mut self, graph: &mut Graph, tree: usize, slot: u32) {
        debug_assert_eq!(
            self.slot(slot).feeds.len(),
            graph.trees[tree].sinks().len(),
            "a freed slot"
        );
        let (old, new) = (self.of(tree).gate(), self.slot(slot).gate());
        self.now[tree] = slot;
        if old != new {
            graph.resize(graph.trees[tree].instance, new);
        }
    }

    pub(super) fn switch_all(&mut self, graph: &mut Graph, slots: &[u32]) {
        for (tree, &slot) in slots.iter().enumerate() {
            if slot != self.now[tree] {
                self.switch(graph, tree, slot);
            }
        }
    }

    /// Gives a tree a new wiring.
    pub(super) fn adopt(&mut self, graph: &mut Graph, tree: usize, wiring: Wiring) -> Result<()> {
        debug_assert_eq!(wiring.feeds.len(), graph.trees[tree].sinks().len());
        debug_assert!((0..).zip(&wiring.cells).all(|(index, cell)| cell.feed.stage <= index));
        let slot = match self.unused.pop() {
            Some(slot) => slot,
            None => self.slots.try_push(Wiring::default()).map(|()| self.slots.len() as u32 - 1)?,
        };
        self.slots[slot as usize] = wiring;
        self.switch(graph, tree, slot);
        Ok(())
    }

    /// Frees the wirings that are neither a first one, nor in use now, nor in any of `states`.
    pub(super) fn free_all_but(&mut self, states: &[&[u32]]) -> Result<()> {
        let mut used = filled(self.slots.len(), false)?;
        let all = self.now.iter().chain(states.iter().copied().flatten());
        all.for_each(|&slot| used[slot as usize] = true);
        self.unused.clear();
        for slot in (self.now.len()..used.len()).filter(|&slot| !used[slot]) {
            self.slots[slot] = Wiring::default();
            self.unused.try_push(slot as u32)?;
        }
        Ok(())
    }
}
