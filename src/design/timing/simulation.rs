//! The delays, slews and loads of one wiring of a tree, from the tables, rising and falling.

use crate::buffer::stage::{excess, slew_after_wire};
use crate::design::netlist::catalog::Limits;
use crate::design::netlist::graph::{Graph, Tree};
use crate::design::netlist::master::Sloped;
use crate::design::netlist::wiring::{Feed, Wiring};
use crate::model::{Fallible, OutOfMemory, least, most};

/// The delay of a wire at the threshold, in Elmore delays. It is ln 2 for a step, and nears 1 for
/// a slow edge.
pub(in crate::design) const DELAY_PER_ELMORE: f64 = 0.8;

/// A cell's output and the net that it drives. Pairs are for a rising and a falling signal there.
#[derive(Clone, Copy, Default)]
pub(in crate::design) struct Stage {
    pub load: [f64; 2],
    pub fanout: f64,
    /// The time since the signal left the tree's driver.
    pub delay: [f64; 2],
    pub slew: [f64; 2],
    /// For a repeater: its delay and its slew, for each edge.
    pub tables: [[Sloped; 2]; 2],
    /// The greatest share of a limit on load or slew that is used.
    pub usage: f64,
}

/// The signal at an input pin.
#[derive(Clone, Copy, Default)]
pub(in crate::design) struct Signal {
    pub delay: [f64; 2],
    pub slew: [f64; 2],
}

/// The pins that break their limit on slew, load and fanout.
pub(in crate::design) type Broken = [usize; 3];

#[derive(Default)]
pub(in crate::design) struct Simulation {
    pub stages: Vec<Stage>,
    pub sinks: Vec<Signal>,
    /// For each arc of the driver: its delay, and its slew.
    pub arcs: Vec<[Sloped; 2]>,
    /// The shares by which the limits, tightened by the margin, are exceeded.
    pub excess: f64,
    /// By the limits as they are.
    pub broken: Broken,
}

impl Stage {
    #[inline]
    pub fn at(&self, feed: &Feed) -> Signal {
        if feed.elmore == 0.0 {
            return Signal { delay: self.delay, slew: self.slew };
        }
        Signal {
            delay: self.delay.map(|delay| delay + DELAY_PER_ELMORE * feed.elmore),
            slew: self.slew.map(|slew| slew_after_wire(slew, feed.elmore)),
        }
    }
}

/// The driver's tables for one arc. A table of one row says nothing of input slew, so the
/// repeaters' mean is used for that.
#[inline]
pub(in crate::design) fn driver_arc(
    graph: &Graph,
    master: u32,
    arc: u32,
    slew: f64,
    load: f64,
) -> [Sloped; 2] {
    let arc = &graph.masters[master as usize].arcs[arc as usize];
    let [mut delay, output] = arc.at(slew, load);
    if arc.slews.len() == 1 {
        delay.per_slew = graph.catalog.library().slew.cost;
        delay.value += delay.per_slew * slew;
    }
    [delay, output]
}

impl Simulation {
    /// `input_slews` has one for each arc. Only `share` of each limit on load and slew may be used.
    pub fn run(
        &mut self,
        graph: &Graph,
        tree: &Tree,
        wiring: &Wiring,
        input_slews: &[f64],
        share: f64,
    ) -> Result<(), OutOfMemory> {
        let sinks = graph.sinks_of(tree);
        self.stages.assign(
            wiring.wire_loads.iter().map(|&load| Stage { load: [load; 2], ..Stage::default() }),
        )?;
        let cells =
            wiring.cells.iter().map(|cell| (&graph.repeater(cell.master).input, &cell.feed));
        for (input, feed) in sinks.iter().map(|sink| &sink.input).zip(&wiring.feeds).chain(cells) {
            let stage = &mut self.stages[feed.stage as usize];
            stage.load = [stage.load[0] + input.load[0], stage.load[1] + input.load[1]];
            stage.fanout += input.fanout_load;
        }
        (self.excess, self.broken) = (0.0, [0; 3]);
        let root = &mut self.stages[0];
        self.arcs.assign(graph.arcs[tree.arcs.clone()].iter().zip(input_slews).map(
            |(arc, &slew)| {
                let tables =
                    driver_arc(graph, wiring.driver, arc.index, slew, root.load[arc.to_edge]);
                root.slew[arc.to_edge] = most(tables[1].value, root.slew[arc.to_edge]);
                tables
            },
        ))?;
        self.check_output(
            0,
            tree.limits.with(&graph.masters[wiring.driver as usize], tree.master_pin),
            share,
        );
        for (index, cell) in wiring.cells.iter().enumerate() {
            let (kind, input) =
                (graph.repeater(cell.master), self.stages[cell.feed.stage as usize].at(&cell.feed));
            self.check(cell.feed.stage as usize, 0, input.slew, kind.input.max_slew, share);
            let stage = &mut self.stages[index + 1];
            for edge in 0..2 {
                let (from, arc) = (
                    edge ^ usize::from(kind.inverting),
                    &graph.masters[cell.master as usize].arcs[kind.arcs[edge]],
                );
                stage.tables[edge] = arc.at(input.slew[from], stage.load[edge]);
                stage.delay[edge] = input.delay[from] + stage.tables[edge][0].value;
                stage.slew[edge] = most(stage.tables[edge][1].value, 0.0);
            }
            self.check_output(index + 1, kind.output, share);
        }
        self.sinks
            .assign(wiring.feeds.iter().map(|feed| self.stages[feed.stage as usize].at(feed)))?;
        for (index, (sink, feed)) in sinks.iter().zip(&wiring.feeds).enumerate() {
            self.check(feed.stage as usize, 0, self.sinks[index].slew, sink.input.max_slew, share);
        }
        Ok(())
    }

    #[inline]
    fn check_output(&mut self, index: usize, limits: Limits, share: f64) {
        let Stage { slew, load, fanout, .. } = self.stages[index];
        self.check(index, 0, slew, limits.slew, share);
        self.check(index, 1, load, limits.load, share);
        if fanout > limits.fanout * (1.0 + 1e-9) {
            self.excess += excess(fanout, limits.fanout);
            self.broken[2] += 1;
        }
    }

    #[inline]
    fn check(&mut self, stage: usize, kind: usize, used: [f64; 2], limit: f64, share: f64) {
        let usage = most(used[0], used[1]) / limit;
        self.stages[stage].usage = most(usage, self.stages[stage].usage);
        self.excess += excess(usage, share);
        self.broken[kind] += usize::from(usage > 1.0);
    }
}

impl Signal {
    pub fn quickest(&self) -> f64 {
        least(self.delay[0], self.delay[1])
    }
}
