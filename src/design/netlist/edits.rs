//! The edits that turn one wiring of a tree into another.

use super::graph::{Graph, Tree};
use super::input::MAX_ITEMS;
use super::wiring::{Names, Wiring};
use crate::model::{Fallible, NONE, Result, check, collect};

/// A change that the host is to make. New instances and nets are numbered after the netlist's. A
/// number that was removed may come back, for the same cell or net.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each field is an index of what it is named after")]
pub enum Edit {
    /// Disconnects and deletes a repeater.
    RemoveCell { instance: u32 },
    /// Makes a net with no pins.
    AddNet { net: u32 },
    /// Moves a pin of the netlist to a net.
    Connect { pin: u32, net: u32 },
    /// Makes a repeater whose middle is at `x`, `y`. One of the netlist's own goes where it was.
    AddCell { instance: u32, master: u32, input_net: u32, output_net: u32, x: f64, y: f64 },
    /// Deletes a net that has no pins left.
    RemoveNet { net: u32 },
    /// Gives a gate another master of its family.
    Resize { instance: u32, master: u32 },
    /// Puts a cell's lower left corner at `x`, `y`, and turns it over as the row there requires.
    /// Only a host that has given a [`Placement`](crate::design::Placement) gets these.
    Move { instance: u32, x: f64, y: f64 },
    /// Takes all pins of a gate off their nets, and gives it a master that may have another function.
    /// It keeps its lower left corner. An [`Edit::Attach`] for each of its pins follows at once. Only
    /// a host that has allowed [`Rewrites`](crate::design::Rewrites) gets these two.
    Rewrite { instance: u32, master: u32 },
    /// From now on, this pin of the netlist is the pin at `master_pin` of its gate's master, on `net`.
    /// For a register's clock or idle output that is `u32::MAX`, which means the net that it had, if any.
    Attach { pin: u32, master_pin: u32, net: u32 },
}

/// Hands out the numbers of new instances and nets.
pub(super) struct Numbering {
    pub instances: usize,
    /// For each net: the tree that it is or was in, or [`NONE`].
    pub tree_of_net: Vec<u32>,
}

impl Numbering {
    /// Names for a wiring that follows `old`, in a tree that first had the net `root`. Cells that
    /// have not changed keep their names, and so do nets where they can, which saves the host work.
    pub fn name(
        &mut self,
        graph: &Graph,
        (index, root): (usize, u32),
        old: &Wiring,
        new: &Wiring,
    ) -> Result<Names> {
        let tree = &graph.trees[index];
        let mut names = Names::blank(new.cells.len())?;
        let (nets, instances) = names.nets_and_instances_mut();
        let ports = graph.sinks_of(tree).iter().zip(&new.feeds).find(|(sink, _)| sink.is_port);
        if tree.anchor != NONE {
            nets[ports.map_or(0, |(_, feed)| feed.stage as usize)] = tree.anchor;
        }
        if nets[0] == NONE && root != tree.anchor {
            nets[0] = root;
        }
        let mut spare =
            collect(old.names.nets().iter().map(|&net| net != root && net != tree.anchor))?;
        let mut inherit = |nets: &mut [u32], stage: usize, from: usize| {
            if nets[stage] == NONE && std::mem::take(&mut spare[from]) {
                nets[stage] = old.names.nets()[from];
            }
        };
        inherit(nets, 0, 0);
        let key = |wiring: &Wiring, cell: usize| {
            let own = &wiring.cells[cell];
            (own.master, own.at.x.to_bits(), own.at.y.to_bits())
        };
        let mut known = collect((0..old.cells.len()).map(|cell| (key(old, cell), cell, true)))?;
        known.sort_unstable();
        for (cell, instance) in instances.iter_mut().enumerate() {
            let first = known.partition_point(|known| known.0 < key(new, cell));
            let mut same = known[first..].iter_mut().take_while(|known| known.0 == key(new, cell));
            if let Some((_, was, unclaimed)) = same.find(|known| known.2) {
                (*instance, *unclaimed) = (old.names.instances()[*was], false);
            }
        }
        // By way of a sink, a name stays with its polarity.
        for (was, now) in old.feeds.iter().zip(&new.feeds) {
            inherit(nets, now.stage as usize, was.stage as usize);
        }
        for instance in instances.iter_mut().filter(|instance| **instance == NONE) {
            (*instance, self.instances) = (self.instances as u32, self.instances + 1);
        }
        for net in nets.iter_mut().filter(|net| **net == NONE) {
            *net = self.tree_of_net.len() as u32;
            self.tree_of_net.try_push(index as u32)?;
        }
        check::at_most("the instances", self.instances.max(self.tree_of_net.len()), 8 * MAX_ITEMS)?;
        Ok(names)
    }
}

/// Each repeater of a named wiring, as its number and the nets at its input and its output.
fn connections(wiring: &Wiring) -> impl ExactSizeIterator<Item = [u32; 3]> {
    let (instances, nets) = (wiring.names.instances(), wiring.names.nets());
    let cells = wiring.cells.iter().enumerate();
    cells.map(|(index, cell)| [instances[index], nets[cell.feed.stage as usize], nets[index + 1]])
}

fn sorted<T: Ord>(items: impl ExactSizeIterator<Item = T>) -> Result<Vec<T>> {
    let mut items = collect(items)?;
    items.sort_unstable();
    Ok(items)
}

/// Gives a driver its new form. `net_of` takes a sink, and these edits must come before those of
/// [`between`].
pub(crate) fn rewrite(
    (graph, tree): (&Graph, &Tree),
    [old, new]: [&Wiring; 2],
    net_of: impl Fn(usize) -> u32,
    edits: &mut Vec<Edit>,
) -> Result<()> {
    if old.form != new.form {
        edits.try_push(Edit::Rewrite { instance: tree.instance, master: new.driver })?;
        for (place, own) in (0..).zip(graph.terminals_of(tree.instance)) {
            let net = match own.sink {
                NONE if place == tree.master_pin => old.names.nets()[0],
                NONE => NONE,
                sink => net_of(sink as usize),
            };
            let master_pin = graph.form(new.form).place(place);
            edits.try_push(Edit::Attach { pin: own.pin, master_pin, net })?;
        }
    }
    Ok(())
}

pub(crate) fn between(
    graph: &Graph,
    tree: &Tree,
    [old, new]: [&Wiring; 2],
    edits: &mut Vec<Edit>,
) -> Result<()> {
    let (before, after) = (old.names.nets(), new.names.nets());
    edits.room(2 * (before.len() + after.len()) + new.feeds.len())?;
    if old.driver != new.driver && old.form == new.form {
        edits.push(Edit::Resize { instance: tree.instance, master: new.driver });
    }
    let (old_cells, new_cells) = (sorted(connections(old))?, sorted(connections(new))?);
    let (old_nets, new_nets) = (sorted(before.iter())?, sorted(after.iter())?);
    let removed = connections(old).filter(|cell| new_cells.binary_search(cell).is_err());
    edits.extend(removed.map(|[instance, ..]| Edit::RemoveCell { instance }));
    let added = after.iter().filter(|net| old_nets.binary_search(net).is_err());
    edits.extend(added.map(|&net| Edit::AddNet { net }));
    if before[0] != after[0] {
        edits.push(Edit::Connect { pin: tree.pin, net: after[0] });
    }
    for ((sink, old), new) in graph.sinks_of(tree).iter().zip(&old.feeds).zip(&new.feeds) {
        let net = after[new.stage as usize];
        if before[old.stage as usize] != net && !graph.is_tap(sink) {
            debug_assert!(!sink.is_port, "a port stays on its net");
            edits.push(Edit::Connect { pin: sink.pin, net });
        }
    }
    for (cell, own @ [instance, input_net, output_net]) in new.cells.iter().zip(connections(new)) {
        if old_cells.binary_search(&own).is_err() {
            let (master, x, y) = (cell.master, cell.at.x, cell.at.y);
            edits.push(Edit::AddCell { instance, master, input_net, output_net, x, y });
        }
    }
    let emptied = before.iter().filter(|net| new_nets.binary_search(net).is_err());
    edits.extend(emptied.map(|&net| Edit::RemoveNet { net }));
    Ok(())
}
