//! One tree of a design, as the search and the ceiling for a single net take it.

use super::Mover;
use super::rebuild::Demands;
use super::topology::Style;
use super::view::View;
use crate::buffer::{Bufferer, Cell, HostBufferedNode, Net};
use crate::design::netlist::master::TimingArc;
use crate::design::netlist::wiring::Wiring;
use crate::design::timing::wires::LIKE_HOST;
use crate::model::{Driver, Error, Result, Sink, collect, present};

pub(super) struct SingleNet {
    pub driver: Driver,
    /// One for each of [`Demands::leaders`].
    pub sinks: Vec<Sink>,
    table: Option<TimingArc>,
}

impl SingleNet {
    /// `required` takes a sink's position in the tree.
    pub fn new(
        view: &View,
        demands: &mut Demands,
        wiring: &Wiring,
        required: impl Fn(usize) -> f64,
    ) -> Result<Self> {
        let (graph, tree) = (view.graph, view.tree);
        demands.list(view, &[])?;
        let sinks = collect(demands.leaders.iter().map(|&leader| {
            let sink = &graph.sinks_of(tree)[leader as usize];
            Sink {
                x: sink.at.x,
                y: sink.at.y,
                required: required(leader as usize),
                capacitance: graph.input(sink).load.mean(),
                inverted: (sink.inverted != graph.form(wiring.form).inverts).into(),
            }
        }))?;
        let slew = view.input_slews.iter().copied().fold(0.0, f64::max).min(1e75);
        let driver = Driver { x: tree.origin.x, y: tree.origin.y, arrival: 0.0, slew };
        let output = graph.form(wiring.form).place(tree.master_pin);
        let table = graph.catalog.masters[wiring.driver as usize].mean_arc(output as usize)?;
        Ok(SingleNet { driver, sinks, table })
    }

    /// The single net's model may refuse a tree, as for a table out of its range. That is no error.
    pub fn with<T>(&self, work: impl FnOnce(&Net) -> Result<T>) -> Result<Option<T>> {
        let cell = [Cell { table: self.table.as_ref().map(TimingArc::table), ..Cell::default() }];
        match work(&Net::new(&self.driver, &cell, &self.sinks)) {
            Err(Error::OutOfMemory) => Err(Error::OutOfMemory),
            other => Ok(other.ok()),
        }
    }
}

pub(super) fn bufferer<'a>(
    made: &'a mut Option<Bufferer>,
    view: &View,
) -> Result<&'a mut Bufferer> {
    match made {
        Some(bufferer) => Ok(bufferer),
        none => Ok(none.insert(view.graph.catalog.bufferer()?)),
    }
}

impl Mover {
    /// The ceiling on a tree's slack. A sink is required at its slack in the host plus its arrival
    /// in the single net's model.
    pub fn ceiling(&mut self, view: &View, wiring: &Wiring) -> Result<Option<f64>> {
        let slack = |sink: usize| view.timer.sinks.own[sink].slack.min();
        let mut single = SingleNet::new(view, &mut self.rebuilder.demands, wiring, slack)?;
        self.rebuilder.follow_stages(view, wiring, Style::Inserted(LIKE_HOST))?;
        let nodes = collect(self.rebuilder.plan.iter().map(|node| HostBufferedNode {
            parent: present(node.parent),
            sink: present(node.sink),
            cell: present(node.cell),
            x: node.at.x,
            y: node.at.y,
        }))?;
        let bufferer = bufferer(&mut self.bufferer, view)?;
        let Some(timed) = single.with(|net| bufferer.time(net, &nodes))? else { return Ok(None) };
        for node in &timed.nodes {
            node.sink.into_iter().for_each(|sink| single.sinks[sink].required += node.arrival);
        }
        single.with(|net| bufferer.bound(net))
    }
}
