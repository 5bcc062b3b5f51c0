//! One way to wire a tree, with its wires estimated as a host would estimate them.

use crate::buffer::plan::{self, Node};
use crate::design::moves::topology::Shaper;
use crate::design::netlist::graph::{Graph, Tree};
use crate::model::{Fallible, NONE, Point, Result, collect, filled};

/// Where a pin hangs. Stage 0 is the driver's net, and stage `i + 1` that of repeater `i`.
#[derive(Clone, Copy, Debug, Default)]
pub(in crate::design) struct Feed {
    pub stage: u32,
    /// The Elmore delay, and the resistance, from the stage's driver.
    pub elmore: f64,
    pub resistance: f64,
}

#[derive(Clone, Copy, Debug)]
pub(in crate::design) struct Repeater {
    pub master: u32,
    pub feed: Feed,
    /// The positions of its input and its output.
    pub at: [Point; 2],
}

/// The host's numbers for a wiring's cells and nets, once it has had them.
#[derive(Default)]
pub(in crate::design) struct Names {
    pub instances: Vec<u32>,
    /// One for each stage.
    pub nets: Vec<u32>,
}

#[derive(Default)]
pub(in crate::design) struct Wiring {
    /// The master of the driving gate.
    pub driver: u32,
    /// Parents come first.
    pub cells: Vec<Repeater>,
    /// One for each sink of the tree.
    pub feeds: Vec<Feed>,
    /// The load of each stage's wire.
    pub wire_loads: Vec<f64>,
    pub names: Names,
}

/// A pin that a stage drives: sink `i`, or after the sinks, a repeater.
#[derive(Clone, Copy)]
pub(in crate::design) struct Member {
    pub stage: u32,
    pub index: u32,
    pub at: Point,
    pub load: f64,
}

impl Wiring {
    /// A copy that the host has not seen.
    pub fn unnamed_copy(&self) -> Result<Wiring> {
        Ok(Wiring {
            driver: self.driver,
            cells: collect(self.cells.iter().copied())?,
            feeds: collect(self.feeds.iter().copied())?,
            wire_loads: collect(self.wire_loads.iter().copied())?,
            names: Names::default(),
        })
    }

    /// Whether the two have the same cells in the same places, and the same connections.
    pub fn is_like(&self, other: &Wiring) -> bool {
        let cell = |cell: &Repeater| (cell.master, cell.feed.stage, cell.at);
        self.cells.iter().map(cell).eq(other.cells.iter().map(cell))
            && self.feeds.iter().zip(&other.feeds).all(|(a, b)| a.stage == b.stage)
    }

    pub fn area(&self, graph: &Graph) -> f64 {
        self.cells
            .iter()
            .map(|cell| graph.masters[cell.master as usize].area)
            .fold(0.0, |sum, area| sum + area)
    }

    /// Where a stage is driven from.
    pub fn source(&self, tree: &Tree, stage: u32) -> Point {
        stage.checked_sub(1).map_or(tree.origin, |cell| self.cells[cell as usize].at[1])
    }

    /// Lists the pins that are driven, stage by stage.
    pub fn members(&self, graph: &Graph, tree: &Tree, members: &mut Vec<Member>) -> Result<()> {
        let sinks = graph
            .sinks_of(tree)
            .iter()
            .zip(&self.feeds)
            .map(|(sink, feed)| (feed.stage, sink.at, sink.mean_load()));
        let cells = self
            .cells
            .iter()
            .map(|cell| (cell.feed.stage, cell.at[0], graph.repeater(cell.master).mean_load()));
        members.clear();
        members.room(self.feeds.len() + self.cells.len())?;
        members.extend(sinks.chain(cells).zip(0..).map(|((stage, at, load), index)| Member {
            stage,
            index,
            at,
            load,
        }));
        members.sort_unstable_by_key(|member| (member.stage, member.index));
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
            let feed = Feed {
                stage: stages.get(node.parent as usize).copied().unwrap_or(0),
                ..Feed::default()
            };
            if node.cell != NONE {
                self.cells.try_push(Repeater {
                    master: graph.catalog.usable[node.cell as usize],
                    feed,
                    at: [node.at; 2],
                })?;
            } else if node.sink != NONE {
                self.feeds[leaders[node.sink as usize] as usize] = feed;
            }
            stages.try_push(if node.cell == NONE {
                feed.stage
            } else {
                self.cells.len() as u32
            })?;
        }
        for (index, sink) in sinks.iter().enumerate() {
            self.feeds[index].stage =
                self.feeds.get(sink.leader as usize).map_or(0, |leader| leader.stage);
        }
        Ok(())
    }
}

/// Scratch memory for estimating wires.
#[derive(Default)]
pub(in crate::design) struct Estimator {
    members: Vec<Member>,
    nodes: Vec<Node>,
    /// Per node: the load behind it; then its Elmore delay and its resistance.
    sums: Vec<[f64; 3]>,
}

impl Estimator {
    /// A host times each net on a Steiner tree of its own, whatever wires a cell was chosen on.
    pub fn estimate(
        &mut self,
        graph: &Graph,
        tree: &Tree,
        wiring: &mut Wiring,
        shaper: &mut Shaper,
    ) -> Result<()> {
        let wire = graph.catalog.wire();
        wiring.wire_loads = filled(wiring.cells.len() + 1, 0.0)?;
        if !wire.matters() {
            return Ok(());
        }
        wiring.members(graph, tree, &mut self.members)?;
        for members in self.members.chunk_by(|a, b| a.stage == b.stage) {
            let (stage, origin) = (members[0].stage, wiring.source(tree, members[0].stage));
            shaper.like_host(origin, members, &mut self.nodes)?;
            let (nodes, root) = (&self.nodes, self.nodes.len());
            let length = |node: &Node| plan::start(nodes, origin, node).distance(node.at);
            self.sums.refill(root + 1, [0.0; 3])?;
            for (index, node) in nodes.iter().enumerate().rev() {
                self.sums[index][0] +=
                    members.get(node.sink as usize).map_or(0.0, |member| member.load);
                self.sums[(node.parent as usize).min(root)][0] +=
                    self.sums[index][0] + wire.capacitance * length(node);
                wiring.wire_loads[stage as usize] += wire.capacitance * length(node);
            }
            for (index, node) in nodes.iter().enumerate() {
                let ([_, elmore, resistance], load) =
                    (self.sums[(node.parent as usize).min(root)], self.sums[index][0]);
                let feed = Feed {
                    stage,
                    elmore: elmore + wire.delay(length(node), load),
                    resistance: resistance + wire.resistance * length(node),
                };
                self.sums[index] = [load, feed.elmore, feed.resistance];
                match members.get(node.sink as usize).map(|member| member.index as usize) {
                    Some(sink) if sink < wiring.feeds.len() => wiring.feeds[sink] = feed,
                    Some(cell) => wiring.cells[cell - wiring.feeds.len()].feed = feed,
                    None => {}
                }
            }
        }
        Ok(())
    }
}
