//! A sweep for speed alone, from the outputs back: each tree becomes its fastest single net.
//!
//! Prices spread slowly through deep logic with many paths of nearly one length, and stop some
//! percent short of the best slack. This sweep needs none: when it comes to a tree, all that the
//! tree feeds is final, so each sink's required time is known. It spends area freely, and the
//! priced sweeps after it take back what was not needed.

use crate::buffer::floorplan::Floorplan;
use crate::buffer::plan::Node;
use crate::design::cost::objective::Objective;
use crate::design::moves::appraisal::{NOISE, View};
use crate::design::moves::single::{SingleNet, unless_refused};
use crate::design::netlist::wiring::Wiring;
use crate::design::sweep::state::State;
use crate::design::timing::simulation::Simulation;
use crate::model::{Budget, Fallible, Point, Result, Sink, least, or_none};

/// A bare net with less load than this many of the lightest cell gains nothing from one.
const LIGHT_LOAD: f64 = 2.0;
/// In `tau`: the slack that a tree gives up for area, and the least gain for which it is changed.
const MARGIN: f64 = 0.01;
const LEAST_GAIN: f64 = 0.002;

impl State {
    /// Only trees whose slack is below `near` are changed.
    pub fn hasten(
        &mut self,
        objective: &Objective,
        near: f64,
        floorplan: &Floorplan,
        budget: &mut Budget,
    ) -> Result<()> {
        self.prices.start(&self.timer, &self.endpoints, objective, 0.0)?;
        for tree in (0..self.now.len()).rev() {
            self.simulate(tree)?;
            if self.may_change(tree, budget)
                && let Some(faster) = self.faster(tree, near, floorplan, budget)?
            {
                self.adopt(tree, faster)?;
                self.commit(tree);
            }
            self.carry_back(tree, objective)?;
        }
        self.retime()
    }

    fn faster(
        &mut self,
        index: usize,
        near: f64,
        floorplan: &Floorplan,
        budget: &mut Budget,
    ) -> Result<Option<Wiring>> {
        let State { graph, timer, prices, rebuilder, simulation, .. } = self;
        let (view, present) = (
            &View { graph, timer, prices, index, give: f64::INFINITY },
            &self.wirings[self.now[index] as usize],
        );
        let (old, library) =
            (view.appraise(present, simulation, |_, _| {}), graph.catalog.library());
        let is_light = present.cells.is_empty()
            && simulation.stages[0].load[0] < LIGHT_LOAD * library.lightest;
        if old.slack >= near || is_light {
            return Ok(None);
        }
        let (single, tau) = (
            SingleNet::new(view, rebuilder, present, |sink| required(view, simulation, sink))?,
            library.tau,
        );
        let solve = |fit, sinks: &[Sink], _: &mut Budget| {
            rebuilder.shaper.grouped(fit, tau, &single.driver, sinks)
        };
        let found = single.with(|net| {
            graph.catalog.nets.buffer(net, floorplan, (MARGIN * tau, f64::INFINITY), budget, solve)
        });
        let Some(found) = unless_refused(found)? else { return Ok(None) };
        rebuilder.plan.assign(found.nodes.iter().map(|node| Node {
            parent: or_none(node.parent),
            sink: or_none(node.sink),
            cell: or_none(node.cell),
            at: Point { x: node.x, y: node.y },
        }))?;
        let (view, mut trial) =
            (&View { graph, timer, prices, index, give: f64::INFINITY }, Wiring::default());
        trial.follow(
            graph,
            &graph.trees[index],
            &rebuilder.plan,
            &rebuilder.leaders,
            &mut Vec::new(),
        )?;
        trial.driver = present.driver;
        rebuilder.estimator.estimate(
            graph,
            &graph.trees[index],
            &mut trial,
            &mut rebuilder.shaper,
        )?;
        let new = rebuilder.appraise(view, &trial)?;
        Ok((new.slack > old.slack + LEAST_GAIN * tau && new.keeps_what(&old, NOISE * tau))
            .then_some(trial))
    }
}

/// A sink is required at its slack plus its delay, with its slew charged as for a single net.
fn required(view: &View, simulation: &Simulation, sink: usize) -> f64 {
    let (own, signal) = (view.graph.trees[view.index].sinks.start + sink, &simulation.sinks[sink]);
    let (due, late, per_slew) = (
        view.prices.sinks[own].due,
        view.timer.sinks[own].late,
        view.graph.catalog.library().slew.cost,
    );
    least(due[0] - late[0], due[1] - late[1])
        + signal.delay[0].midpoint(signal.delay[1])
        + per_slew * signal.slew[0].midpoint(signal.slew[1])
}
