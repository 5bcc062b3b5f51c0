//! The edits that turn one wiring of a tree into another.

use crate::design::netlist::graph::{Graph, Tree};
use crate::design::netlist::input::MAX_ITEMS;
use crate::design::netlist::wiring::{Names, Wiring};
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
}

/// Hands out the numbers of new instances and nets.
pub(in crate::design) struct Numbering {
    pub instances: usize,
    /// For each net: the tree that it is or was in, or [`NONE`].
    pub tree_of_net: Vec<u32>,
}

impl Numbering {
    /// Names for a wiring of a tree that first had the net `root`.
    pub fn name(
        &mut self,
        graph: &Graph,
        index: usize,
        root: u32,
        wiring: &Wiring,
    ) -> Result<Names> {
        let (tree, first) = (&graph.trees[index], self.instances);
        self.instances += wiring.cells.len();
        check::at_most("the instances", self.instances.max(self.tree_of_net.len()), 8 * MAX_ITEMS)?;
        let mut names =
            Names { instances: collect(first as u32..self.instances as u32)?, nets: Vec::new() };
        let ports = graph.sinks_of(tree).iter().zip(&wiring.feeds).find(|(sink, _)| sink.is_port);
        let anchored =
            (tree.anchor != NONE).then(|| ports.map_or(0, |(_, feed)| feed.stage as usize));
        for stage in 0..=wiring.cells.len() {
            names.nets.try_push(match stage {
                _ if anchored == Some(stage) => tree.anchor,
                0 if root != tree.anchor => root,
                _ => {
                    self.tree_of_net.try_push(index as u32)?;
                    self.tree_of_net.len() as u32 - 1
                }
            })?;
        }
        Ok(names)
    }
}

pub(in crate::design) fn between(
    graph: &Graph,
    tree: &Tree,
    [old, new]: [&Wiring; 2],
    edits: &mut Vec<Edit>,
) -> Result<()> {
    if old.driver != new.driver {
        edits.try_push(Edit::Resize { instance: tree.instance, master: new.driver })?;
    }
    let (before, after) = (&old.names.nets, &new.names.nets);
    if (&old.names.instances, before) == (&new.names.instances, after) {
        return Ok(());
    }
    edits.room(2 * (before.len() + after.len()) + new.feeds.len())?;
    // Only the driver's net and the ports' can be in both.
    let only_in = |nets: &[u32], others: &[u32], net: u32| {
        !(net == tree.anchor || net == nets[0] && others[0] == net)
    };
    edits.extend(old.names.instances.iter().map(|&instance| Edit::RemoveCell { instance }));
    edits.extend(
        after.iter().filter(|&&net| only_in(after, before, net)).map(|&net| Edit::AddNet { net }),
    );
    if before[0] != after[0] {
        edits.push(Edit::Connect { pin: tree.pin, net: after[0] });
    }
    for ((sink, old), new) in graph.sinks_of(tree).iter().zip(&old.feeds).zip(&new.feeds) {
        let net = after[new.stage as usize];
        if before[old.stage as usize] != net {
            debug_assert!(!sink.is_port, "a port stays on its net");
            edits.push(Edit::Connect { pin: sink.pin, net });
        }
    }
    for ((cell, &instance), &output_net) in
        new.cells.iter().zip(&new.names.instances).zip(&after[1..])
    {
        let (input_net, at) = (after[cell.feed.stage as usize], cell.at[0].halfway(cell.at[1]));
        edits.push(Edit::AddCell {
            instance,
            master: cell.master,
            input_net,
            output_net,
            x: at.x,
            y: at.y,
        });
    }
    edits.extend(
        before
            .iter()
            .filter(|&&net| only_in(before, after, net))
            .map(|&net| Edit::RemoveNet { net }),
    );
    Ok(())
}
