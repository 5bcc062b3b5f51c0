//! Takes back leakage that timing does not need.

use super::rule::{Rejection, Rule};
use super::view::View;
use super::visit::{Verdict, Visit};
use crate::design::netlist::wiring::Wiring;
use crate::design::timing::simulation::Simulation;
use crate::design::tuning::{LESS_LEAKAGE, TWIN_PREMIUM};
use crate::model::{Result, most};

/// Gives each cell the least leaky master of its area with which no sink is later than is allowed.
/// Leakage is only worth paying for setup time: where a limit alone needs more, a larger cell serves.
pub(super) fn take_twins(
    view: &View,
    visit: &mut Visit,
    present: &Wiring,
    simulation: &mut Simulation,
) -> Result<()> {
    let (graph, costs) = (view.graph, view.context.costs);
    for place in usize::from(!view.tree.resizable)..=visit.best(present).cells.len() {
        if place > 0 && !view.may_replace_at(visit.best(present).cells[place - 1].at) {
            continue;
        }
        let master_now = |visit: &Visit| {
            let wiring = visit.best(present);
            place.checked_sub(1).map_or(wiring.driver, |cell| wiring.cells[cell].master)
        };
        // Gives whether it is refused although it is fast enough.
        let mut offer = |visit: &mut Visit, master: u32, is_for_limit: bool| -> Result<_> {
            let before = master_now(visit);
            if place == 0 && !graph.catalog.cell(before).sizes.contains(&master) {
                return Ok(false);
            }
            let allowance = if is_for_limit { TWIN_PREMIUM * view.smallest() } else { 0.0 };
            visit.copy_best(present)?;
            match place.checked_sub(1) {
                Some(cell) => visit.trial.cells[cell].master = master,
                None => visit.trial.driver = master,
            }
            let area_cost = most(costs.fixed(master) - costs.fixed(before), 0.0);
            let rule = Rule::LessLeakage { area_cost, allowance };
            Ok(match visit.offer(view, "a less leaky twin", rule, simulation)? {
                Verdict::Refused(Rejection::Overrun | Rejection::Gain, _) | Verdict::Taken => false,
                Verdict::Refused(..) => true,
            })
        };
        let mut is_for_limit = false;
        for twin in costs.twins(graph, master_now(visit)) {
            if costs.leakage(twin) < costs.leakage(master_now(visit)) {
                is_for_limit = offer(visit, twin, false)?;
            }
        }
        let (leaky, area) = (master_now(visit), |master: u32| graph.catalog.cell(master).area);
        for size in graph.catalog.stand_ins(leaky).filter(|_| is_for_limit) {
            let is_better = master_now(visit) == leaky || area(size) < area(master_now(visit));
            if is_better && costs.leakage(size) < LESS_LEAKAGE * costs.leakage(leaky) {
                offer(visit, size, true)?;
            }
        }
    }
    Ok(())
}
