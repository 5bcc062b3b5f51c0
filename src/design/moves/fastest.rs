//! A tree becomes its fastest single net, whatever that costs.
//!
//! Prices spread slowly through deep logic with many paths of nearly one length, and stop some
//! percent short of the best slack. This move needs none: in a sweep from the outputs back, all that
//! the tree feeds is final, so each sink's required time is known. The priced sweeps after it take
//! back what was not needed.

use super::Mover;
use super::rule::Rule;
use super::single::{SingleNet, bufferer};
use super::view::View;
use crate::buffer::plan::Node;
use crate::design::netlist::wiring::Wiring;
use crate::design::timing::simulation::Simulation;
use crate::design::tuning::{FASTEST_LEAST_GAIN, FASTEST_MARGIN, LIGHT_LOAD};
use crate::model::{Budget, Fallible, Limits, Point, Result, Sink, or_none};

impl Mover {
    /// As [`Mover::improve`], for prices that allow each sink its slack. Only a tree whose slack is
    /// below `near` is changed.
    pub fn speed_up(
        &mut self,
        view: &View,
        present: &Wiring,
        simulation: &mut Simulation,
        near: f64,
    ) -> Result<Option<Wiring>> {
        let (Mover { visit, rebuilder, bufferer: made, .. }, library) =
            (self, view.graph.catalog.library());
        visit.start(view, present, simulation);
        let is_light = present.cells.is_empty()
            && simulation.stages[0].load.mean() < LIGHT_LOAD * library.lightest;
        if visit.appraisal.spare >= near || is_light || view.tree.is_rigid {
            return Ok(None);
        }
        // A sink is required at its slack plus its delay, with its slew charged as for a single net.
        let required = |sink: usize| {
            let signal = &simulation.sinks[sink];
            view.prices[sink].spare + signal.delay.mean() + library.slew.cost * signal.slew.mean()
        };
        let single = SingleNet::new(view, &mut rebuilder.demands, present, required)?;
        let (mut limits, bufferer) = (Limits::default(), bufferer(made, view)?);
        let budget = &mut Budget::buffered(&mut limits, single.sinks.len());
        let wanted = (FASTEST_MARGIN * view.tau(), f64::INFINITY);
        let solve = |fit, sinks: &[Sink], _: &mut Budget| {
            rebuilder.shaper.grouped(fit, view.tau(), &single.driver, sinks)
        };
        let found =
            single.with(|net| bufferer.buffer(net, view.floorplan(), wanted, budget, solve))?;
        visit.work += budget.used() as usize;
        let Some(found) = found else { return Ok(None) };
        rebuilder.plan.assign(found.nodes.iter().map(|node| Node {
            parent: or_none(node.parent),
            sink: or_none(node.sink),
            cell: or_none(node.cell),
            at: Point { x: node.x, y: node.y },
        }))?;
        visit.trial.follow(
            view.graph,
            view.tree,
            &rebuilder.plan,
            &rebuilder.demands.leaders,
            &mut Vec::new(),
        )?;
        if visit.trial.cells.iter().any(|cell| view.graph.catalog.is_delay_cell(cell.master)) {
            return Ok(None);
        }
        (visit.trial.driver, visit.trial.form) = present.gate();
        visit.estimate_wires(view)?;
        let rule = Rule::MoreSlack { by: FASTEST_LEAST_GAIN * view.tau() };
        visit.offer(view, "the fastest net", rule, simulation)?;
        visit.proposal()
    }
}
