//! Keeps hold time while other moves speed a tree up: a chain of buffers in front of each sink that
//! is too early. Violations that were there are for the [rounds](super::delay).
//!
//! A sink only gets what later pins cannot take, so delay goes as near to the endpoint as its setup
//! slack allows, and holds up no other path.

use super::appraisal::Appraisal;
use super::rule::Rule;
use super::view::View;
use super::visit::Visit;
use crate::design::netlist::edge::RiseFall;
use crate::design::netlist::wiring::{Feed, Repeater, Wiring};
use crate::design::timing::simulation::Simulation;
use crate::design::tuning::*;
use crate::model::{Fallible, Result, least, most};

/// What a sink lacks, and how much later it may be.
#[derive(Clone, Copy)]
struct Need {
    delay: f64,
    room: f64,
    load: f64,
}

#[derive(Default)]
pub(super) struct Chainer {
    needs: Vec<Need>,
    /// From the sink back.
    chain: Vec<u32>,
}

/// Adds delay to the best wiring so far.
pub(super) fn repair(
    view: &View,
    visit: &mut Visit,
    present: &Wiring,
    simulation: &mut Simulation,
) -> Result<()> {
    visit.copy_best(present)?;
    let old = visit.simulate(view)?;
    add_delay(view, visit, old)?;
    visit
        .offer(view, "a chain for hold", Rule::MoreHoldSlack { at_any_cost: false }, simulation)
        .map(drop)
}

/// Adds delay to the trial, which has this appraisal, and gives its new one.
pub(super) fn add_delay(
    view: &View,
    visit: &mut Visit,
    mut appraisal: Appraisal,
) -> Result<Appraisal> {
    let sinks = view.graph.sinks_of(view.tree);
    for _ in 0..CHAIN_ROUNDS {
        let Visit { chainer, trial, trial_simulation, .. } = visit;
        chainer.needs.refill(sinks.len(), Need { delay: 0.0, room: f64::INFINITY, load: 0.0 })?;
        view.appraise(trial, trial_simulation, |sink, outcome| {
            let Some(need) = chainer.needs.get_mut(sinks[sink].leader as usize) else { return };
            let to_floor = view.context.settings.delay_to_floor;
            need.delay = most(outcome.too_early, need.delay);
            need.room =
                least(if to_floor { outcome.harmless_spare } else { outcome.spare }, need.room);
            need.load += view.graph.input(&sinks[sink]).load.mean();
        });
        let cells = trial.cells.len();
        for (index, sink) in sinks.iter().enumerate() {
            let need = chainer.needs[index];
            let Some(at) = (need.delay > view.noise())
                .then(|| view.floorplan().nearest_free(sink.at))
                .flatten()
            else {
                continue;
            };
            chainer.choose_chain(view, need, trial_simulation.sinks[index].slew.mean())?;
            for &master in chainer.chain.iter().rev() {
                trial.cells.try_push(Repeater { master, feed: trial.feeds[index], at })?;
                trial.feeds[index] = Feed { stage: trial.cells.len() as u32, ..Feed::default() };
            }
        }
        if trial.cells.len() == cells {
            break;
        }
        for (index, sink) in sinks.iter().enumerate() {
            trial.feeds[index].stage =
                trial.feeds.get(sink.leader as usize).map_or(0, |feed| feed.stage);
        }
        visit.estimate_wires(view)?;
        appraisal = visit.simulate(view)?;
    }
    Ok(appraisal)
}

impl Chainer {
    /// The cheapest chain that gives the delay, or as much of it as there is room for.
    fn choose_chain(&mut self, view: &View, mut need: Need, slew: f64) -> Result<()> {
        let (catalog, context) = (&view.graph.catalog, view.context);
        let wanted = need.delay + CHAIN_OVERSHOOT * view.tau();
        let mut missing = wanted;
        self.chain.clear();
        while missing > wanted - need.delay && self.chain.len() < LONGEST_CHAIN {
            let timed = context.menus.delay_cells.iter().filter_map(|&master| {
                let kind = catalog.repeater(master);
                let tables = kind.arcs.map(|arc| {
                    catalog.cell(master).grids[arc].at(least(slew, catalog.typical_slew), need.load)
                });
                let (delays, slews): (RiseFall, _) =
                    (tables.map(|own| own.value.delay), tables.map(|own| own.value.slew));
                let share = view.timer.trees[0].limit_share;
                let within = need.load <= share * kind.output.load
                    && slews.max() <= share * kind.output.slew;
                (within && delays.max() <= need.room && delays.min() > 0.0)
                    .then_some((master, delays))
            });
            // What is still missing after a cell is at least one more.
            let total = |&(master, delays): &(u32, RiseFall)| {
                let (rest, own) =
                    (missing - delays.min(), context.costs.typical(view.graph, master));
                own + if rest > 0.0 {
                    most(rest * context.menus.hold_delay_price, view.smallest())
                } else {
                    0.0
                }
            };
            let order = |a: &(u32, RiseFall), b: &(u32, RiseFall)| total(a).total_cmp(&total(b));
            let Some((master, delays)) = timed.min_by(order) else { break };
            self.chain.try_push(master)?;
            missing -= delays.min();
            need.room -= delays.max();
            need.load = catalog.repeater(master).input.load.mean();
        }
        Ok(())
    }
}
