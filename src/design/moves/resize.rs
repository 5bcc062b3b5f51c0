//! Other sizes and thresholds for the cells that a tree has. All are scored by their tables and the
//! prices alone, which is quick, and only the best are simulated.

use super::menu::Menus;
use super::rule::Rule;
use super::view::View;
use super::visit::Visit;
use crate::design::cost::prices::{StagePrices, sum_by_stage};
use crate::design::netlist::edge::{Edge, RiseFall};
use crate::design::netlist::grid::Lookup;
use crate::design::netlist::wiring::Wiring;
use crate::design::timing::simulation::{Simulation, shielded};
use crate::design::tuning::*;
use crate::model::{Fallible, Result, most};

#[derive(Default)]
pub(super) struct Resizer {
    stages: Vec<StagePrices>,
    /// What each other size would gain, where that is anything.
    gains: Vec<(f64, u32, u32)>,
}

/// What some size of the driver does to its first net.
struct Drive {
    cost: f64,
    late: RiseFall,
    slew: RiseFall,
}

impl Resizer {
    fn price_stages(
        &mut self,
        view: &View,
        wiring: &Wiring,
        simulation: &Simulation,
    ) -> Result<()> {
        let shared = (view.graph, view.context.costs);
        Ok(sum_by_stage(shared, (view.tree, wiring), view.prices, simulation, &mut self.stages)?)
    }

    /// What another size and form of a simulated wiring's driver does. `None` if it costs `limit` or more.
    #[inline]
    fn drive(
        &self,
        view: &View,
        (wiring, simulation): (&Wiring, &Simulation),
        gate: (u32, u32),
        limit: f64,
    ) -> Option<Drive> {
        let (grids, form) = (&view.graph.catalog.cell(gate.0).grids[..], view.graph.form(gate.1));
        let shielding = wiring.wires[0].shielding * view.conditions().elmore_scale();
        let load = simulation.stages[0].load;
        let tables =
            view.graph.arcs_of(view.tree).iter().zip(view.input_slews).map(|(arc, &slew)| {
                let load = load[form.edge(arc)];
                shielded(grids[form.arc(arc)].at(slew, load), load, shielding)
            });
        self.drive_by(view, (gate, load), tables, limit)
    }

    /// The same for the driver that it has.
    fn drive_as_now(
        &self,
        view: &View,
        (wiring, simulation): (&Wiring, &Simulation),
    ) -> Option<Drive> {
        let own = (wiring.gate(), simulation.stages[0].load);
        self.drive_by(view, own, simulation.arcs.iter().copied(), f64::INFINITY)
    }

    /// `tables` has those of each arc, and is read no further than it must be.
    #[inline]
    fn drive_by(
        &self,
        view: &View,
        (gate, load): ((u32, u32), RiseFall),
        mut tables: impl Iterator<Item = Lookup>,
        limit: f64,
    ) -> Option<Drive> {
        let (graph, tree, costs, root) =
            (view.graph, view.tree, view.context.costs, &self.stages[0]);
        let mut cost = costs.fixed(gate.0)
            + view.size_cost(gate)?
            + costs.resizing(graph, tree, view.first(), gate);
        let (mut late, mut slew) = (RiseFall::both(f64::NEG_INFINITY), RiseFall::both(0.0));
        let form = graph.form(gate.1);
        for (arc, share) in view.timer.arcs_of(graph, tree).zip(view.arc_shares) {
            if cost >= limit {
                return None;
            }
            let (edge, tables) = (form.edge(arc.0), tables.next()?);
            cost += share * root.delay[edge] * tables.value.delay;
            late[edge] = most(view.timer.through(arc, tables.value.delay), late[edge]);
            slew[edge] = most(tables.value.slew, slew[edge]);
        }
        cost += Edge::BOTH.iter().map(|&edge| root.slew[edge] * slew[edge]).sum::<f64>();
        if costs.prices_dynamic() && cost < limit {
            let output = costs.power.output(graph, tree, gate, load.max(), |_, _| {});
            cost += costs.prices.dynamic
                * (output.value + costs.power.inputs(graph, tree.instance, gate));
        }
        (cost < limit).then_some(Drive { cost, late, slew })
    }

    /// The best of some other sizes and forms of a wiring's driver, if it gains `worthwhile`. The
    /// lateness of its output has `late_price`, on top of what the sinks pay.
    pub fn best_driver(
        &mut self,
        view: &View,
        (wiring, simulation): (&Wiring, &Simulation),
        others: impl Iterator<Item = (u32, u32)>,
        (late_price, worthwhile): (f64, f64),
    ) -> Result<Option<(u32, u32)>> {
        self.price_stages(view, wiring, simulation)?;
        let cost = |gate| {
            let drive = self.drive(view, (wiring, simulation), gate, f64::MAX)?;
            Some((drive.cost + late_price * drive.late.map(|late| most(late, -1e75)).mean(), gate))
        };
        let best =
            others.filter_map(cost).min_by(|a, b| a.0.total_cmp(&b.0)).zip(cost(wiring.gate()));
        Ok(best.filter(|(best, now)| best.0 < now.0 - worthwhile).map(|(best, _)| best.1))
    }

    pub fn resize_driver(
        &mut self,
        view: &View,
        visit: &mut Visit,
        present: &Wiring,
        simulation: &mut Simulation,
    ) -> Result<()> {
        let wiring = visit.best(present);
        let sizes = &view.graph.catalog.cell(wiring.driver).sizes;
        if !view.tree.resizable || sizes.len() < 2 {
            return Ok(());
        }
        self.price_stages(view, wiring, simulation)?;
        let (conditions, stage) = (view.conditions(), &simulation.stages[0]);
        let Some(now) = self.drive_as_now(view, (wiring, simulation)) else { return Ok(()) };
        let slew_cost = view.graph.catalog.library().slew.cost;
        let penalty = |master: u32, drive: &Drive| {
            let slower = |edge| {
                drive.late[edge] - now.late[edge] + slew_cost * (drive.slew[edge] - now.slew[edge])
            };
            let slower = Edge::BOTH.into_iter().map(slower).fold(f64::NEG_INFINITY, f64::max);
            let over = most(slower - visit.appraisal.spare, 0.0) / view.overshoot();
            let limits = view.graph.output_limits(view.tree, (master, wiring.form));
            let usage = most(drive.slew.max() / limits.slew, stage.load.max() / limits.load);
            let excess = most(usage - conditions.limit_share, 0.0);
            view.smallest() * over * over
                + BROKEN_PRICE * excess * (view.smallest() + visit.price * view.tau())
        };
        let (present_score, worthwhile) =
            (now.cost + penalty(wiring.driver, &now), 0.5 * visit.worthwhile);
        self.gains.clear();
        let (mut limit, relief) = (present_score - worthwhile, view.most_relief());
        for &size in sizes.iter().filter(|&&size| size != wiring.driver) {
            // Most gates are in no hurry, and then a larger size is ruled out by its own cost.
            if view.context.costs.fixed(size) - relief >= limit {
                continue;
            }
            let Some(drive) = self.drive(view, (wiring, simulation), (size, wiring.form), limit)
            else {
                continue;
            };
            let score = drive.cost + penalty(size, &drive);
            if score < limit {
                limit = score;
                self.gains.try_push((present_score - score, 0, size))?;
            }
        }
        visit.work += 20 * sizes.len() * view.tree.arcs().len();
        for &(_, _, size) in self.gains.iter().rev().take(SIZES_SIMULATED) {
            visit.copy_best(present)?;
            visit.trial.driver = size;
            if visit
                .offer(view, "sizing", Rule::LessCost { by: worthwhile }, simulation)?
                .is_taken()
            {
                break;
            }
        }
        Ok(())
    }

    /// Each repeater keeps its place. All that gain are changed at once, or else the best alone.
    pub fn resize_repeaters(
        &mut self,
        view: &View,
        visit: &mut Visit,
        present: &Wiring,
        simulation: &mut Simulation,
    ) -> Result<()> {
        let wiring = visit.best(present);
        if wiring.cells.is_empty() {
            return Ok(());
        }
        self.price_stages(view, wiring, simulation)?;
        let arcs = view.graph.arcs_of(view.tree).iter().zip(view.arc_shares).zip(&simulation.arcs);
        let root = self.stages[0];
        self.stages[0].load = arcs.fold(view.switching_price(), |sum, ((arc, share), tables)| {
            let edge = arc.output_edge();
            sum + share
                * (root.delay[edge] * tables.per_load.delay
                    + root.slew[edge] * tables.per_load.slew)
        });
        self.gains.clear();
        for index in (0..wiring.cells.len()).filter(|&i| view.may_replace_at(wiring.cells[i].at)) {
            if let Some((gain, master)) = self.better_repeater(view, wiring, index, simulation) {
                self.gains.try_push((gain, index as u32, master))?;
            }
        }
        self.gains.retain(|gain| gain.0 > 0.5 * visit.worthwhile / wiring.cells.len() as f64);
        self.gains.sort_unstable_by(|a, b| b.0.total_cmp(&a.0).then(a.1.cmp(&b.1)));
        let (mut count, mut tries) = (self.gains.len(), 0);
        while count > 0 && tries <= SIZES_SIMULATED {
            visit.copy_best(present)?;
            for &(_, cell, master) in &self.gains[..count] {
                visit.trial.cells[cell as usize].master = master;
            }
            let rule = Rule::LessCost { by: 0.5 * visit.worthwhile };
            if visit.offer(view, "sizing repeaters", rule, simulation)?.is_taken() {
                break;
            }
            (count, tries) = (count / 3 + usize::from(count == 2), tries + 1);
        }
        Ok(())
    }

    fn better_repeater(
        &self,
        view: &View,
        wiring: &Wiring,
        index: usize,
        simulation: &Simulation,
    ) -> Option<(f64, u32)> {
        let (catalog, costs, cell) =
            (&view.graph.catalog, view.context.costs, &wiring.cells[index]);
        let (prices, stage) = (&self.stages[index + 1], &simulation.stages[index + 1]);
        let above = &self.stages[cell.feed.stage as usize];
        let load_price = above.load + DELAY_PER_ELMORE * cell.feed.resistance * above.delay.sum();
        let share = view.timer.trees[0].limit_share;
        let score = |master: u32| {
            let (kind, mut cost) =
                (catalog.repeater(master), costs.fixed(master) + view.room_cost(master, cell.at));
            for edge in Edge::BOTH {
                let tables = catalog.cell(master).grids[kind.arcs[edge]]
                    .at(stage.input_slew, stage.load[edge]);
                cost +=
                    prices.delay[edge] * tables.value.delay + prices.slew[edge] * tables.value.slew;
                let within = tables.value.slew <= share * kind.output.slew
                    && stage.load[edge] <= share * kind.output.load;
                cost += if within || master == cell.master { 0.0 } else { f64::INFINITY };
            }
            if costs.prices_dynamic() {
                let power = &costs.power.cells[master as usize];
                cost +=
                    view.energy_price() * power.repeater(stage.input_slew, stage.load.max()).value;
            }
            cost + load_price * kind.input.load.mean()
        };
        let level = Menus::level(prices.delay.sum() * view.tau() / view.smallest());
        let menus = view.context.menus;
        let offers = menus.offers_on(menus.menu(level, stage.load.mean(), f64::INFINITY)).iter();
        let inverting = catalog.repeater(cell.master).inverting;
        let others =
            offers.filter(|offer| offer.inverting == inverting && offer.master != cell.master);
        let best = others
            .map(|offer| (score(offer.master), offer.master))
            .min_by(|a, b| a.0.total_cmp(&b.0))?;
        Some((score(cell.master) - best.0, best.1))
    }
}
