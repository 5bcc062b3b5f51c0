//! One step of a run: the host's verdict on the last edits, and the sweeps that find the next.

use super::design::{Design, Phase};
use super::report::{self, ProblemKind};
use super::schedule::{Pass, Purpose};
use crate::buffer::floorplan::Floorplan;
use crate::design::cost::objective::Metrics;
use crate::design::netlist::input::Timing;
use crate::design::sweep::pool::Pool;
use crate::design::timing::endpoint::Hold;
use crate::design::tuning::*;
use crate::model::{Budget, Fallible, NONE, Result};

/// What the solver lends to a step.
type Lent<'a, 'b> = (&'a Floorplan, &'a mut Budget<'b>);

impl Design {
    /// Judges the last edits, and leaves the model settled at what the host is to have next.
    pub(super) fn advance(
        &mut self,
        pool: &mut Pool,
        phase: Phase,
        timing: &Timing,
        (floorplan, budget): Lent,
    ) -> Result<Phase> {
        let segments = self.segments.take();
        let routes = segments.map(|all| self.model.wires.take_routes(&self.model.circuit, &all));
        let routed = routes.transpose()?.is_some();
        self.model.estimate_wires(pool, |_| routed || phase == Phase::Untimed)?;
        if phase == Phase::Untimed {
            self.prepare(pool, timing)?;
        } else {
            self.model.calibrate(pool, (timing.pins, &self.named), false)?;
        }
        let (worst, needs_fixing) = self.judge(timing, phase == Phase::Untimed)?;
        let mut arrivals = std::mem::take(&mut self.arrivals);
        if !arrivals.is_empty() {
            self.model.take_arrivals(pool, &mut arrivals)?;
        }
        drop(arrivals);
        let undone = self.guard.respond(
            &mut self.model,
            pool,
            self.schedule.response(),
            &self.kept.state.slots,
        )?;
        if undone > 0 {
            self.trace.line(format_args!("{undone} trees go back to their confirmed wirings"))?;
            self.model.settle(pool)?;
            self.model.retime(pool)?;
        }
        while phase != Phase::Ending && budget.stopped().is_none() {
            let Some(pass) = self.schedule.next(&self.model, worst, needs_fixing) else { break };
            if matches!(pass.purpose, Purpose::Target | Purpose::Recovery) {
                self.schedule.settle_goal(&self.kept.metrics);
            }
            self.search(pool, pass, (floorplan, budget))?;
            self.outcome = budget.stopped().unwrap_or(self.outcome);
            if self.model.circuit.settled() != self.applied.slots {
                self.model.metrics(&mut self.expected)?;
                if pass.purpose == Purpose::Target && self.is_in_vain() {
                    self.trace.line(format_args!("it is dropped, since the start is better"))?;
                    self.model.restore(&self.applied)?;
                    self.model.estimate_wires(pool, |_| true)?;
                    self.model.retime(pool)?;
                    self.schedule.try_again();
                    continue;
                }
                return Ok(if budget.stopped().is_some() { Phase::Ending } else { Phase::Running });
            }
            if pass.purpose == Purpose::FixViolations && self.schedule.has_regressed {
                // The host has nothing new to time, and the harm is as it was.
                self.guard.respond(
                    &mut self.model,
                    pool,
                    self.schedule.response(),
                    &self.kept.state.slots,
                )?;
                self.model.settle(pool)?;
                self.model.retime(pool)?;
            }
        }
        self.finish(pool, floorplan).map(|()| Phase::Finished)
    }

    /// Whether the design is untouched, and the model expects nothing of the pass. Edits are not
    /// free even if they are undone, since a router may then find other routes.
    fn is_in_vain(&self) -> bool {
        let (start, expected) = (&self.kept.metrics, &self.expected);
        let objective = self.schedule.objective(&self.model, start.worst().max(expected.worst()));
        self.applied.slots == self.first.slots
            && self.kept.state.slots == self.first.slots
            && start.broken == 0
            && !objective.prefers(self.model.endpoints(), expected, start)
    }

    /// Takes the first timing, from which follows what must be kept.
    fn prepare(&mut self, pool: &mut Pool, timing: &Timing) -> Result<()> {
        let model = &mut self.model;
        let clock_pins =
            model.graph().arcs.iter().filter(|arc| arc.from == NONE && arc.pin != NONE);
        let slews = clock_pins.map(|arc| timing.pins[arc.pin as usize].slew);
        let clock_slew = slews.clone().sum::<f64>() / slews.count().max(1) as f64;
        model.circuit.catalog_mut().take_checks(&std::mem::take(&mut self.details), clock_slew)?;
        let (graph, costs) = (model.circuit.graph(), model.ledger.costs_mut());
        model.analysis.timer_mut().take_slews(graph, timing.pins);
        costs.power.take_host_slews(graph, timing.pins);
        costs.prepare(graph, timing.critical_delay)?;
        model.search.write_menus(graph, costs)?;
        model.analysis.leave_room_in_limits(&model.circuit, &model.wires);
        model.calibrate(pool, (timing.pins, &self.named), true)?;
        let hold_goal = match (self.options.hold, model.is_placed()) {
            (Hold::Fix, true) => {
                (PLACED_HOLD_GOAL + model.wires.margin()) * model.graph().catalog.tau
            }
            (Hold::Fix, false) => 0.0,
            _ => f64::NEG_INFINITY,
        };
        let keep_setup = model.ledger.costs().prices.late == 0.0;
        model.analysis.find_endpoints(model.circuit.graph(), &self.named, keep_setup, hold_goal)?;
        model.ledger.open_endpoints(model.endpoints().len())?;
        self.findings.dynamic = [model.dynamic_power(pool)?; 2];
        Ok(())
    }

    /// Keeps the state that the host has timed, if it is the best. Gives its worst slack, and
    /// whether it needs fixing.
    fn judge(&mut self, timing: &Timing, first: bool) -> Result<(f64, bool)> {
        let (model, mut timed) = (&self.model, Metrics::default());
        self.guard.take(model, timing.broken_nets)?;
        self.guard.judge(model, &mut timed)?;
        let has_more_to_fix = self.guard.has_more_to_fix(model);
        let needs_fixing =
            self.schedule.take(model, &timed, timing.critical_delay, has_more_to_fix);
        let (worst, objection) = (timed.worst(), if first { None } else { self.objection(&timed) });
        let verdict = objection.unwrap_or("it is kept");
        self.trace.line(format_args!("the host's timing: {timed}: {verdict}"))?;
        if !first {
            let surprise = self.schedule.compare(model, &timed, &self.expected);
            let errors = timed
                .slacks
                .iter()
                .zip(&self.expected.slacks)
                .map(|(timed, expected)| timed - expected);
            let errors = errors.filter(|error| error.is_finite());
            let count = errors.clone().count().max(1) as f64;
            let (mean, square) = (
                errors.clone().sum::<f64>() / count,
                errors.map(|error| error * error).sum::<f64>() / count,
            );
            self.trace.line(format_args!(
                "its slacks are {mean:.2e} above the model's, give or take {:.2e}, which costs {:.2} %",
                (square - mean * mean).max(0.0).sqrt(),
                100.0 * surprise
            ))?;
        }
        if objection.is_none() {
            model.take_snapshot(&mut self.kept.state)?;
            self.kept.timing.assign(timing.pins.iter().copied())?;
            self.kept.named.assign(self.named.iter().copied())?;
            self.kept.broken_nets.assign(timing.broken_nets.iter().copied())?;
            self.kept.metrics = timed;
        }
        Ok((worst, needs_fixing))
    }

    /// Why a state that the host has timed is not to be kept.
    fn objection(&self, timed: &Metrics) -> Option<&'static str> {
        let (kept, model) = (&self.kept.metrics, &self.model);
        let objective = self.schedule.objective(model, timed.worst().max(kept.worst()));
        let fixes =
            timed.broken < kept.broken || timed.hold_shortfall < self.schedule.first_hold_shortfall;
        if timed.regression > 0.0 {
            Some("it is rejected, since it harms what was met")
        } else if self.schedule.is_only_later(model)
            && !fixes
            && model.ledger.costs().prices.late == 0.0
        {
            Some("it is rejected, since its total slack is worse, for no better worst slack")
        } else if self.schedule.sped_up_in_vain(timed.worst()) {
            Some("it is rejected, since it spends freely and still misses the target")
        } else if !objective.prefers(model.endpoints(), timed, kept) {
            Some("it is rejected, since an earlier one is better")
        } else {
            None
        }
    }

    /// Runs the sweeps of a pass, and settles the model at the one that it likes best.
    fn search(&mut self, pool: &mut Pool, pass: Pass, (floorplan, budget): Lent) -> Result<()> {
        let (model, tau) = (&mut self.model, self.schedule.tau);
        let slack_margin = tau
            * match (model.is_placed(), self.options.target) {
                (true, _) => PLACED_SLACK_MARGIN,
                (false, Some(_)) => TARGET_SLACK_MARGIN,
                (false, None) => LEAST_SLACK_MARGIN,
            };
        self.trace
            .line(format_args!("a pass for {:?}, of {} sweeps", pass.purpose, pass.sweeps))?;
        let (mut best, mut best_metrics, mut metrics) =
            (Vec::new(), Metrics::default(), Metrics::default());
        model.metrics(&mut metrics)?;
        let mut worst = metrics.worst();
        let (mut sweep, mut extra, mut values) = (0, 0, [f64::INFINITY; 3]);
        while sweep < pass.sweeps {
            let objective = &self.schedule.objective(model, worst);
            let mut changed = if pass.purpose == Purpose::Fastest {
                let near = if sweep == 0 { f64::INFINITY } else { worst + NEAR_WORST * tau };
                model.sweep_for_speed(pool, (objective, near), floorplan, budget)?
            } else {
                for _ in 0..pass.repricings(sweep) {
                    model.reprice(pool, objective, slack_margin)?;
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
            // The last sweeps see the places that the cells really get.
            let settling = model.floor.has_rows() && pass.settles_after(sweep);
            if settling {
                model.settle(pool)?;
                model.retime(pool)?;
            }
            model.check(pool)?;
            model.metrics(&mut metrics)?;
            worst = metrics.worst();
            self.trace.rejections(model, pool, sweep + 1 == pass.sweeps)?;
            self.trace.line(format_args!("sweep {sweep} changes {changed} trees: {metrics}"))?;
            let objective = self.schedule.objective(model, worst.max(best_metrics.worst()));
            values = [values[1], values[2], objective.value(model.endpoints(), &metrics)];
            let again = extra < pass.most_repeats(sweep)
                && values[0] - values[2] > STILL_GAINING * metrics.cost;
            if sweep == 0
                || settling
                || pass.settings(sweep).recover_leakage != pass.settings(sweep - 1).recover_leakage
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
        model.settle(pool)?;
        model.ledger.close_prices();
        model.circuit.free_all_but([&[], &self.applied.slots, &self.kept.state.slots])?;
        model.retime(pool)
    }

    /// Comes back to the best confirmed state, and says what is still wrong with it.
    fn finish(&mut self, pool: &mut Pool, floorplan: &Floorplan) -> Result<()> {
        let (model, kept) = (&mut self.model, &self.kept);
        if model.circuit.settled() != kept.state.slots || self.applied.slots != kept.state.slots {
            model.restore(&kept.state)?;
            model.estimate_wires(pool, |_| true)?;
            model.calibrate(pool, (&kept.timing, &kept.named), false)?;
            self.guard.take(model, &kept.broken_nets)?;
        }
        let (target, guard) = (self.options.target.unwrap_or(0.0), &self.guard);
        let given_up = self.schedule.has_regressed;
        let undone = |tree: usize| {
            guard.trees[tree].undone
                || given_up && self.applied.slots[tree] != kept.state.slots[tree]
        };
        self.findings.problems = report::problems(model, guard, target, undone)?;
        self.findings.goal_met = !self.findings.problems.iter().any(|problem| match problem.kind {
            ProblemKind::Setup | ProblemKind::Limit | ProblemKind::OutOfReach => true,
            ProblemKind::Hold => self.options.hold == Hold::Fix,
            ProblemKind::Undone | ProblemKind::NoRoom => false,
        });
        let delay = self.schedule.delay(kept.metrics.worst());
        self.findings.unfixable = report::unfixable(model, pool, (target, delay), floorplan)?;
        self.findings.dynamic[1] = model.dynamic_power(pool)?;
        Ok(())
    }
}
