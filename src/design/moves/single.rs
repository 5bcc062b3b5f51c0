//! One tree of a design, as the search and the ceiling for a single net take it.

use crate::buffer::{Cell, Net};
use crate::design::moves::appraisal::View;
use crate::design::moves::rebuild::Rebuilder;
use crate::design::netlist::master::TimingArc;
use crate::design::netlist::wiring::Wiring;
use crate::model::{Driver, Error, Result, Sink, collect, filled};

pub(in crate::design) struct SingleNet {
    pub driver: Driver,
    /// One for each of [`Rebuilder::leaders`].
    pub sinks: Vec<Sink>,
    table: Option<TimingArc>,
}

impl SingleNet {
    /// For the tree that was just simulated. `required` takes a sink's position in the tree.
    pub fn new(
        view: &View,
        rebuilder: &mut Rebuilder,
        wiring: &Wiring,
        required: impl Fn(usize) -> f64,
    ) -> Result<Self> {
        let (graph, tree) = (view.graph, &view.graph.trees[view.index]);
        rebuilder.list_demands(view, &filled(tree.sinks.len(), 0.0)?)?;
        let sinks = collect(rebuilder.leaders.iter().map(|&leader| {
            let (sink, required) =
                (&graph.sinks_of(tree)[leader as usize], required(leader as usize));
            Sink {
                x: sink.at.x,
                y: sink.at.y,
                required,
                capacitance: sink.mean_load(),
                inverted: sink.inverted.into(),
            }
        }))?;
        let slew = view.timer.input_slews().iter().copied().fold(0.0, f64::max).min(1e75);
        let driver = Driver { x: tree.origin.x, y: tree.origin.y, arrival: 0.0, slew };
        Ok(SingleNet {
            driver,
            sinks,
            table: graph.masters[wiring.driver as usize].mean_arc(tree.master_pin)?,
        })
    }

    pub fn with<T>(&self, work: impl FnOnce(&Net) -> T) -> T {
        let cell = [Cell { table: self.table.as_ref().map(TimingArc::table), ..Cell::default() }];
        work(&Net::new(&self.driver, &cell, &self.sinks))
    }
}

/// The single net's model may refuse a tree, as for a table out of its range. That is no error.
pub(in crate::design) fn unless_refused<T>(result: Result<T>) -> Result<Option<T>> {
    match result {
        Err(Error::OutOfMemory) => Err(Error::OutOfMemory),
        other => Ok(other.ok()),
    }
}
