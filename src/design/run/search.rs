//! The sweeps of one pass, between two timings by the host.

use super::design::Design;
use super::pass::{Pass, Purpose};
use super::step::Lent;
use crate::design::cost::hold::HoldRound;
use crate::design::cost::objective::Metrics;
use crate::design::moves::view::SweepSettings;
use crate::design::sweep::pool::Pool;
use crate::design::timing::endpoint::Hold;
use crate::design::tuning::*;
use crate::model::{Fallible, Result};

impl Design {
    /// What is added to every goal.
    fn slack_margin(&self) -> f64 {
        self.schedule.tau
            * match (self.model.is_placed(), self.options.target) {
                _ if self.options.eco => 0.0,
                (true, _) => PLACED_SLACK_MARGIN,
                (false, Some(_)) => TARGET_SLACK_MARGIN,
                (false, None) => LEAST_SLACK_MARGIN,
            }
    }

    /// Gives each short path one cell after another, with as little of setup time as will do.
    fn repair_hold(
        &mut self,
        pool: &mut Pool,
        pass: Pass,
        (floorplan, budget): Lent,
    ) -> Result<()> {
        let (slack_margin, model, mut metrics) =
            (self.slack_margin(), &mut self.model, Metrics::default());
        model.metrics(&mut metrics)?;
        let objective = &self.schedule.objective(model, metrics.worst());
        let kinds =
            [HoldRound::WithinGoals, HoldRound::ToFloors, HoldRound::Early, HoldRound::AtAnyCost];
        let mut rounds = 0;
        for round in kinds.into_iter().take(3 + usize::from(self.options.hold == Hold::First)) {
            while rounds < MOST_HOLD_ROUNDS
                && budget.stopped().is_none()
                && model.misses_hold_goals()
            {
                // The margin is what a repair may not take from setup time, while it can do without.
                let margin = if round == HoldRound::WithinGoals {
                    slack_margin
                } else {
                    0.25 * slack_margin
                };
                model.reprice(pool, objective, (margin, Some(round)), 1)?;
                let settings = SweepSettings { hold_round: Some(round), ..pass.settings(0) };
                let changed = model.sweep(pool, settings, floorplan, budget)?;
                model.check(pool)?;
                model.metrics(&mut metrics)?;
                self.trace.rejections(model, pool, changed == 0)?;
                self.trace.line(format_args!(
                    "hold repair {round:?} changes {changed} trees: {metrics}"
                ))?;
                model.circuit.free_all_but([&[], &self.applied.slots, &self.kept.state.slots])?;
                if changed == 0 {
                    break;
                }
                rounds += 1;
            }
        }
        Ok(())
    }

    /// Runs the sweeps of a pass, and settles the model at the one that it likes best.
    pub(super) fn search(
        &mut self,
        pool: &mut Pool,
        pass: Pass,
        (floorplan, budget): Lent,
    ) -> Result<()> {
        self.trace
            .line(format_args!("a pass for {:?}, of {} sweeps", pass.purpose, pass.sweeps))?;
        self.model.open_for_sweeps()?;
        let (slack_margin, tau) = (self.slack_margin(), self.schedule.tau);
        if let Some(target) = self.options.target.filter(|_| self.options.eco) {
            self.model.analysis.aim_beyond(target, ECO_SLACK_MARGIN * tau);
        }
        if pass.repairs_hold {
            self.repair_hold(pool, pass, (floorplan, budget))?;
        }
        if self.options.eco {
            return self.descend(pool, pass, (floorplan, budget));
        }
        let model = &mut self.model;
        let (mut best, mut best_metrics, mut metrics) =
            (Vec::new(), Metrics::default(), Metrics::default());
        model.metrics(&mut metrics)?;
        let mut worst = metrics.worst();
        if pass.repairs_hold {
            best.assign(model.circuit.wirings().now.iter().copied())?;
            std::mem::swap(&mut best_metrics, &mut metrics);
        }
        let (mut sweep, mut extra, mut values) = (0, 0, [f64::INFINITY; 3]);
        while sweep < pass.sweeps {
            let objective = &self.schedule.objective(model, worst);
            let mut changed = if pass.purpose == Purpose::Fastest {
                let near = if sweep == 0 { f64::INFINITY } else { worst + NEAR_WORST * tau };
                model.sweep_for_speed(pool, (objective, near), floorplan, budget)?
            } else {
                let (walks, steps) = pass.repricings(sweep);
                for _ in 0..walks {
                    model.reprice(pool, &pass.softened(objective), (slack_margin, None), steps)?;
                }
                model.sweep(pool, pass.settings(sweep), floorplan, budget)?
            };
            if pass.purpose == Purpose::Recovery && !model.is_placed() {
                changed += model.sweep_for_speed(
                    pool,
                    (objective, objective.worst + slack_margin),
                    floorplan,
                    budget,
                )?;
            }
            let rehooking = pass.rehooks_after(sweep) && extra == 0;
            if rehooking {
                model.reprice(pool, &pass.softened(objective), (slack_margin, None), 1)?;
                let done = model.rehook(pool, pass.settings(sweep), floorplan, budget)?;
                let (twins, [kept, huffman, steps]) = (done.twins, done.shapes);
                self.trace.line(format_args!(
                    "{twins} gates get opposite signals; of fan-in trees, {kept} get other cells, \
                     {huffman} Huffman's shape, and {steps} the step model's"
                ))?;
            }
            // The last sweeps see the places that the cells really get.
            let settling = model.floor.has_rows() && pass.settles_after(sweep);
            if settling {
                model.settle(pool)?;
                model.retime(pool)?;
            }
            if settling || rehooking || !pass.settings(sweep).is_rough {
                model.check(pool)?;
            }
            model.metrics(&mut metrics)?;
            worst = metrics.worst();
            self.trace.rejections(model, pool, sweep + 1 == pass.sweeps)?;
            self.trace.line(format_args!("sweep {sweep} changes {changed} trees: {metrics}"))?;
            let objective = self.schedule.objective(model, worst.max(best_metrics.worst()));
            values = [values[1], values[2], objective.value(model.endpoints(), &metrics)];
            let again = extra < pass.most_repeats(sweep)
                && values[0] - values[2] > STILL_GAINING * metrics.cost;
            if settling
                || rehooking
                || sweep == 0 && !pass.repairs_hold
                || pass.settings(sweep).recover_leakage
                    != pass.settings(sweep.max(1) - 1).recover_leakage
                || objective.prefers(model.endpoints(), &metrics, &best_metrics)
            {
                best.assign(model.circuit.wirings().now.iter().copied())?;
                std::mem::swap(&mut best_metrics, &mut metrics);
            }
            model.circuit.free_all_but([&best, &self.applied.slots, &self.kept.state.slots])?;
            if budget.stopped().is_some() || changed == 0 && pass.purpose == Purpose::FixViolations
            {
                break;
            }
            *(if again { &mut extra } else { &mut sweep }) += 1;
        }
        model.circuit.switch_all(&best);
        model.settle_last(pool)?;
        model.circuit.free_all_but([&[], &self.applied.slots, &self.kept.state.slots])?;
        model.retime(pool)
    }
}
