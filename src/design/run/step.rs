//! One step of a run: the host's verdict on the last edits, and the sweeps that find the next.

use super::causes;
use super::design::{Design, Phase};
use super::pass::Purpose;
use super::report::{self, ProblemKind};
use crate::buffer::floorplan::Floorplan;
use crate::design::cost::objective::Metrics;
use crate::design::guard::Undone;
use crate::design::netlist::forms::Rewrites;
use crate::design::netlist::input::Timing;
use crate::design::sweep::pool::Pool;
use crate::design::timing::endpoint::{Hold, Promises};
use crate::design::tuning::*;
use crate::model::{Budget, Fallible, Outcome, Result, least};

/// What the solver lends to a step.
pub(super) type Lent<'a, 'b> = (&'a Floorplan, &'a mut Budget<'b>);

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
            let has_fast_corner = self.model.graph().catalog.fast.is_some();
            self.model.analysis.timer_mut().is_fast = has_fast_corner && self.schedule.is_at_hold;
            self.model.calibrate(pool, (timing.pins, &self.named), false)?;
        }
        let (mut worst, mut needs_fixing) = self.judge(timing, phase == Phase::Untimed)?;
        let mut arrivals = std::mem::take(&mut self.arrivals);
        if !arrivals.is_empty() {
            self.model.take_arrivals(pool, &mut arrivals)?;
        }
        drop(arrivals);
        if self.respond(pool)? {
            (worst, needs_fixing) = (self.kept.metrics.worst(), false);
        }
        while phase != Phase::Ending && budget.stopped().is_none() {
            let Some(pass) = self.schedule.next(&self.model, worst, needs_fixing) else {
                if self.schedule.is_at_hold || !self.options.hold.repairs() {
                    break;
                }
                self.start_hold_repair(pool)?;
                (worst, needs_fixing) = (self.kept.metrics.worst(), false);
                continue;
            };
            if matches!(pass.purpose, Purpose::Target | Purpose::Recovery) {
                self.schedule.settle_goal(&self.kept.metrics, self.spend_to);
            }
            let to_mend = self.schedule.is_for_limits_alone(&self.model, pass);
            let to_mend = to_mend.then(|| self.guard.broken(&self.model)).transpose()?;
            self.search(pool, pass, (floorplan, budget))?;
            self.outcome = budget.stopped().unwrap_or(self.outcome);
            if self.model.circuit.settled() != self.applied.slots {
                self.model.metrics(&mut self.expected)?;
                if pass.purpose == Purpose::Target && !self.options.eco && self.is_in_vain() {
                    self.trace.line(format_args!("it is dropped, since it gains too little"))?;
                    self.drop_pass(pool)?;
                    self.schedule.try_again(&self.model);
                    continue;
                }
                if to_mend.is_some_and(|before| !before.is_lessened(&self.model, &self.applied)) {
                    self.trace.line(format_args!("it is dropped, since it mends no limit"))?;
                    self.drop_pass(pool)?;
                    needs_fixing = false;
                    continue;
                }
                return Ok(if budget.stopped().is_some() { Phase::Ending } else { Phase::Running });
            }
            if pass.purpose == Purpose::FixViolations && self.schedule.has_regressed {
                // The host has nothing new to time, and the harm is as it was.
                if self.respond(pool)? {
                    (worst, needs_fixing) = (self.kept.metrics.worst(), false);
                }
            }
        }
        self.finish(pool, floorplan).map(|()| Phase::Finished)
    }

    /// Gives the model what the host has again.
    fn drop_pass(&mut self, pool: &mut Pool) -> Result<()> {
        if !self.model.is_hooked_as(&self.applied) {
            self.return_to_kept(pool)?;
        }
        self.model.restore(&self.applied)?;
        self.model.estimate_wires(pool, |_| true)?;
        self.model.retime(pool)
    }

    /// Has the guard answer any harm. Gives whether the passes start again from the confirmed state.
    fn respond(&mut self, pool: &mut Pool) -> Result<bool> {
        let response = self.schedule.response();
        match self.guard.respond(&mut self.model, pool, response, &self.kept.state)? {
            Undone::Trees(0) => return Ok(false),
            Undone::Trees(count) => {
                self.trace
                    .line(format_args!("{count} trees go back to their confirmed wirings"))?;
                self.model.settle(pool)?;
                return self.model.retime(pool).map(|()| false);
            }
            Undone::Entangled => {}
        }
        self.trace
            .line(format_args!("new hookups do harm, so the passes start again without any"))?;
        self.return_to_kept(pool)?;
        self.schedule.start_again();
        Ok(true)
    }

    /// Goes on from the best state for setup time, whose gains are kept from now on.
    fn start_hold_repair(&mut self, pool: &mut Pool) -> Result<()> {
        self.return_to_kept(pool)?;
        let (model, tau) = (&mut self.model, self.schedule.tau);
        if model.graph().catalog.fast.as_ref().is_some_and(|corner| corner.is_only_derated) {
            model.analysis.timer_mut().is_fast = true;
            model.calibrate(
                pool,
                (&self.kept.timing.pins(model.graph())?, &self.kept.named),
                false,
            )?;
        }
        // A margin that the user gives is there for what routing will change.
        let for_routing = if self.margins.hold > 0.0 { 0.0 } else { model.wires.margin() };
        let extra = match (model.is_placed(), self.options.eco) {
            (_, true) => ECO_SLACK_MARGIN * tau,
            (true, _) => (PLACED_HOLD_GOAL + for_routing) * tau,
            _ => 0.0,
        };
        let setup = (self.options.target.unwrap_or(0.0), self.options.hold == Hold::First);
        model.analysis.start_hold_repair(setup, (self.margins.hold, extra), tau);
        self.guard.judge(model, &mut self.kept.metrics)?;
        self.schedule.start_hold_repair(self.kept.metrics.hold_shortfall);
        Ok(())
    }

    /// Gives the model the best confirmed state, with the host's timing of it.
    fn return_to_kept(&mut self, pool: &mut Pool) -> Result<()> {
        let (model, kept) = (&mut self.model, &self.kept);
        if model.circuit.settled() != kept.state.slots || self.applied.slots != kept.state.slots {
            model.restore(&kept.state)?;
            model.estimate_wires(pool, |_| true)?;
            model.calibrate(pool, (&kept.timing.pins(model.graph())?, &kept.named), false)?;
            self.guard.take(model, &kept.broken_nets)?;
        }
        Ok(())
    }

    /// Whether the design is untouched, and the model expects too little of the pass. Edits are not
    /// free even if they are undone, since a router may then find other routes.
    fn is_in_vain(&self) -> bool {
        let (start, expected) = (&self.kept.metrics, &self.expected);
        let objective = self.schedule.objective(&self.model, start.worst().max(expected.worst()));
        self.applied.slots == self.first.slots
            && self.kept.state.slots == self.first.slots
            && start.broken == 0
            && !(objective.prefers(self.model.endpoints(), expected, start)
                && self.schedule.pays(&self.model, start, expected))
    }

    /// Takes the first timing, from which follows what must be kept.
    fn prepare(&mut self, pool: &mut Pool, timing: &Timing) -> Result<()> {
        let model = &mut self.model;
        if let Some((functions, [pins, polarity])) = self.rewrites.take() {
            let rewrites = Rewrites { functions: &functions, pins, polarity };
            model.circuit.find_forms(&rewrites, |gate, cell| model.floor.is_as_high(gate, cell))?;
            self.schedule.may_rehook = model.graph().trees.iter().any(|tree| tree.may_rehook);
        }
        model.circuit.take_start_slews(timing.pins);
        let slews = model.graph().start_pins().map(|pin| timing.pins[pin].slew);
        let clock_slew = slews.clone().sum::<f64>() / slews.count().max(1) as f64;
        model.circuit.catalog_mut().take_checks(&std::mem::take(&mut self.details), clock_slew)?;
        let (graph, costs) = (model.circuit.graph(), model.ledger.costs_mut());
        costs.power.take_host_slews(graph, timing.pins);
        costs.prepare(graph, timing.critical_delay)?;
        model.search.write_menus(graph, costs)?;
        model.analysis.leave_room_in_limits(
            &model.circuit,
            &model.wires,
            least(self.margins.slew, self.margins.load),
        );
        model.calibrate(pool, (timing.pins, &self.named), true)?;
        let hold_slacks = model.timer().sinks.iter().map(|sink| sink.hold_slack);
        let misses_hold = self.options.hold.repairs()
            && hold_slacks.fold(f64::INFINITY, least) < self.margins.hold;
        let is_broken = !timing.broken_nets.is_empty()
            || model.timer().trees.iter().any(|tree| tree.broken.any());
        self.spend_to = match self.options.target {
            Some(target) if misses_hold || is_broken => target.max(0.0),
            None if self.options.hold.repairs() && (misses_hold || is_broken) => 0.0,
            _ => f64::INFINITY,
        };
        let promises = Promises {
            keep_setup: model.ledger.costs().prices.late == 0.0,
            spend_to: self.spend_to,
            hold_margin: self.margins.hold,
        };
        model.analysis.find_endpoints(model.circuit.graph(), &self.named, promises)?;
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
            self.kept.timing.assign(model.graph(), timing.pins)?;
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
        let fixes = timed.broken < kept.broken || self.schedule.is_at_hold;
        let is_nearer_to_hold =
            timed.broken <= kept.broken && timed.hold_shortfall < kept.hold_shortfall;
        if timed.regression > 0.0 {
            Some("it is rejected, since it harms what was met")
        } else if is_nearer_to_hold {
            None
        } else if timed.hold_shortfall > kept.hold_shortfall && timed.broken >= kept.broken {
            Some("it is rejected, since an earlier one is nearer to meeting hold")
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

    /// Comes back to the best confirmed state, and says what is still wrong with it.
    fn finish(&mut self, pool: &mut Pool, floorplan: &Floorplan) -> Result<()> {
        self.return_to_kept(pool)?;
        let (model, kept) = (&mut self.model, &self.kept);
        let (target, guard) = (self.options.target.unwrap_or(0.0), &self.guard);
        let given_up = self.schedule.has_regressed;
        let undone = |tree: usize| {
            guard.trees[tree].undone
                || given_up && self.applied.slots[tree] != kept.state.slots[tree]
        };
        self.findings.problems =
            report::problems(model, guard, (target, self.margins.hold), undone)?;
        let is_stopped = self.outcome != Outcome::GoodEnough;
        causes::explain(
            model,
            &mut self.findings.problems,
            (self.options.hold, is_stopped),
            undone,
        )?;
        self.findings.goal_met = !self.findings.problems.iter().any(|problem| match problem.kind {
            ProblemKind::Setup | ProblemKind::Limit | ProblemKind::OutOfReach => true,
            ProblemKind::Hold => self.options.hold.repairs(),
            ProblemKind::Undone | ProblemKind::NoRoom => false,
        });
        let delay = self.schedule.delay(kept.metrics.worst());
        self.findings.unfixable = report::unfixable(model, pool, (target, delay), floorplan)?;
        self.findings.dynamic[1] = model.dynamic_power(pool)?;
        Ok(())
    }
}
