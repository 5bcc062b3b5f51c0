//! The earliest signals of one wiring, by the tables and the wires of the fast corner.

use super::simulation::{Signal, Stage};
use crate::design::netlist::edge::{Edge, RiseFall};
use crate::design::netlist::graph::{Graph, Tree};
use crate::design::netlist::wiring::Wiring;
use crate::model::{Fallible, OutOfMemory, least};

/// It is empty while hold time is modelled in the slow corner.
#[derive(Default)]
pub(crate) struct FastSimulation {
    stages: Vec<Stage>,
    /// The delay of each arc of the driver.
    pub arcs: Vec<f64>,
    pub sinks: Vec<Signal>,
}

impl FastSimulation {
    #[inline]
    pub fn run(
        &mut self,
        graph: &Graph,
        (tree, wiring): (&Tree, &Wiring),
        input_slews: Option<&[f64]>,
    ) -> Result<(), OutOfMemory> {
        self.arcs.clear();
        self.sinks.clear();
        let (Some(input_slews), Some(corner)) = (input_slews, &graph.catalog.fast) else {
            return Ok(());
        };
        self.stages.assign(wiring.wires.iter().map(|wire| Stage {
            load: RiseFall::both(wire.load * corner.wire_share),
            slew: RiseFall::both(if tree.arcs().is_empty() { 0.0 } else { 1e75 }),
            ..Stage::default()
        }))?;
        for (sink, feed) in graph.sinks_of(tree).iter().zip(&wiring.feeds) {
            self.stages[feed.stage as usize].load += corner.loads[sink.cell_pin as usize];
        }
        for cell in &wiring.cells {
            self.stages[cell.feed.stage as usize].load +=
                corner.input_load(&graph.catalog, cell.master);
        }
        let (root, grids) = (&mut self.stages[0], &corner.grids[wiring.driver as usize]);
        self.arcs.assign(graph.arcs_of(tree).iter().zip(input_slews).map(|(arc, &slew)| {
            let form = graph.form(wiring.form);
            let (edge, grid) = (form.edge(arc), &grids[form.arc(arc)]);
            let tables = grid.at(slew, root.load[edge]);
            root.slew[edge] = least(tables.value.slew, root.slew[edge]);
            tables.value.delay
        }))?;
        // A gate may have arcs to one edge only.
        root.slew = root.slew.map(|slew| if slew < 1e75 { slew } else { root.slew.min() });
        for (index, cell) in wiring.cells.iter().enumerate() {
            let (kind, grids) =
                (graph.catalog.repeater(cell.master), &corner.grids[cell.master as usize]);
            let input = self.stages[cell.feed.stage as usize].at(&cell.feed, corner.wire_share);
            let stage = &mut self.stages[index + 1];
            for edge in Edge::BOTH {
                let from = edge.through(kind.inverting);
                let tables = grids[kind.arcs[edge]].at(input.slew[from], stage.load[edge]);
                (stage.delay[edge], stage.slew[edge]) =
                    (input.delay[from] + tables.value.delay, tables.value.slew);
            }
        }
        let signals = wiring
            .feeds
            .iter()
            .map(|feed| self.stages[feed.stage as usize].at(feed, corner.wire_share));
        self.sinks.assign(signals)
    }
}
