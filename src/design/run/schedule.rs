//! The order of the passes of a run, and when it stops.

mod pricing;

use super::design::Options;
use super::pass::{Pass, Purpose};
use crate::design::cost::objective::Metrics;
use crate::design::guard::Response;
use crate::design::sweep::model::Model;
use crate::design::tuning::*;
use crate::model::least;

/// What a run is after, which decides its passes.
#[derive(Clone, Copy, PartialEq)]
enum Plan {
    Target,
    /// With a price on `late`.
    LeastSum,
    /// The fewest changes that reach the target.
    Eco,
    BestPlaced,
    BestUnplaced,
}

impl Plan {
    fn passes(self) -> &'static [(Purpose, PassTuning)] {
        use Purpose::{Recovery, Speed, Target};
        match self {
            Plan::Target => &[(Target, TARGET_PASS), (Target, FINE_PASS), (Target, FINE_PASS)],
            Plan::Eco => &[(Target, ECO_PASS); 3],
            Plan::LeastSum => &[
                (Target, PRICED_PASSES[0]),
                (Target, PRICED_PASSES[1]),
                (Target, PRICED_PASSES[2]),
                (Target, PRICED_PASSES[3]),
            ],
            Plan::BestPlaced => &[
                (Speed, TARGET_PASS),
                (Speed, MAIN_PASS),
                (Speed, FINE_PASS),
                (Recovery, PLACED_RECOVERY_PASS),
            ],
            Plan::BestUnplaced => &[(Speed, SPEED_PASS), FASTEST, RECOVERY],
        }
    }
}

const FASTEST: (Purpose, PassTuning) = (Purpose::Fastest, FASTEST_PASS);
const RECOVERY: (Purpose, PassTuning) = (Purpose::Recovery, RECOVERY_PASS);

pub(super) struct Schedule {
    options: Options,
    pub tau: f64,
    passes: usize,
    fixing_passes: usize,
    restarted: bool,
    /// Whether any gate may get another hookup.
    pub may_rehook: bool,
    /// Whether setup time has had its passes, and hold is being repaired.
    pub is_at_hold: bool,
    /// The shortfall that it began with. Infinite once a second pass has been given to it.
    hold_to_fix: f64,
    last: Option<Purpose>,
    /// At the start: the worst slack in the model, and the host's worst and total slack.
    first_worst: f64,
    first_timed: Option<(f64, f64)>,
    /// The worst slack to reach, once it is known.
    goal: Option<f64>,
    /// The critical delay plus the worst slack, which changes to buffers leave about as it is.
    period: f64,
    /// Of the host's last timing.
    cost: f64,
    surprise: f64,
    pub has_regressed: bool,
    left_to_fix: (usize, f64),
}

/// The host's worst slack, and its total negative slack.
fn timed_slacks(model: &Model) -> (f64, f64) {
    let slacks = model.endpoints().iter().map(|endpoint| endpoint.timed.min());
    slacks.fold((f64::INFINITY, 0.0), |(worst, total), slack| {
        (least(slack, worst), total + slack.min(0.0))
    })
}

/// Whether a timing by the host takes longer than all the sweeps of a pass.
fn is_large(model: &Model) -> bool {
    model.graph().sinks.len() > LARGE_DESIGN
}

impl Schedule {
    pub fn new(options: Options) -> Self {
        Schedule {
            options,
            tau: 0.0,
            passes: 0,
            fixing_passes: 0,
            restarted: false,
            may_rehook: false,
            is_at_hold: false,
            hold_to_fix: 0.0,
            last: None,
            first_worst: 0.0,
            first_timed: None,
            goal: None,
            period: 0.0,
            cost: 0.0,
            surprise: 0.0,
            has_regressed: false,
            left_to_fix: (usize::MAX, f64::INFINITY),
        }
    }

    /// Takes a timing of the host. Gives whether it needs fixing: for harm, or for violations as
    /// long as fixing brings them down.
    pub fn take(
        &mut self,
        model: &Model,
        timed: &Metrics,
        critical_delay: f64,
        limits_to_fix: bool,
    ) -> bool {
        let slacks = timed_slacks(model);
        if self.first_timed.is_none() {
            (self.first_timed, self.first_worst) = (Some(slacks), timed.worst());
        }
        (self.tau, self.cost, self.has_regressed) =
            (model.graph().catalog.tau, timed.cost, timed.regression > 0.0);
        let worst = model.endpoints().iter().find(|end| end.timed.min() == slacks.0);
        let setup = worst.map_or(0.0, |end| end.overloaded_setup(model.graph(), model.timer()));
        self.period = critical_delay + setup + slacks.0;
        let (broken, early) =
            std::mem::replace(&mut self.left_to_fix, (timed.broken, timed.hold_shortfall));
        let fresh = self.fixing_passes < TRIES_BEFORE_UNDO as usize;
        self.has_regressed
            || limits_to_fix && (fresh || timed.broken < broken)
            || timed.hold_shortfall > 0.0 && (fresh || timed.hold_shortfall < LESS_EXCESS * early)
    }

    /// Notes, and gives, by what share of its cost a timed state is worse than was expected.
    pub fn compare(&mut self, model: &Model, timed: &Metrics, expected: &Metrics) -> f64 {
        let objective = self.objective(model, timed.worst());
        let worse = objective.value(model.endpoints(), timed)
            - objective.value(model.endpoints(), expected);
        self.surprise = if worse > 0.0 { self.weight(model) * worse } else { worse } / timed.cost;
        self.surprise
    }

    /// What slack in the model counts for, when the question is whether to go on.
    fn weight(&self, model: &Model) -> f64 {
        if self.is_short(timed_slacks(model).0) { 1.0 } else { MARGIN_WORTH }
    }

    /// Whether a better state gains enough on the host's `start` to be worth its edits and a timing.
    /// On the way to a target for a large design, those take longer than all the sweeps. A host that
    /// lets only a small part change has asked for a small gain.
    pub fn pays(&self, model: &Model, start: &Metrics, expected: &Metrics) -> bool {
        let is_priced = model.ledger.costs().prices.late > 0.0;
        let open = model.graph().trees.iter().filter(|tree| tree.editable);
        let is_wide = open.map(|tree| tree.sinks().len()).sum::<usize>() as f64 > SMALL_DESIGN;
        let Some(target) = self.options.target.filter(|_| is_wide && !is_priced) else {
            return true;
        };
        let (objective, ends) = (self.objective(model, start.worst()), model.endpoints());
        let gain = objective.value(ends, start) - objective.value(ends, expected);
        let shortfall = |metrics: &Metrics| -> f64 {
            let slacks = ends.iter().zip(&metrics.slacks).map(|(end, slack)| slack + end.wire_loss);
            slacks.map(|slack| (target - slack).max(0.0)).sum()
        };
        expected.cost < (1.0 - WORTH_EDITS_COST) * start.cost
            || shortfall(expected) < (1.0 - WORTH_EDITS_SHORTFALL) * shortfall(start)
            || self.weight(model) * gain > WORTH_A_PASS * start.cost
    }

    /// Whether a pass has only broken limits to fix, in a design so large that it is not worth a
    /// timing unless the model expects it to mend one.
    pub fn is_for_limits_alone(&self, model: &Model, pass: Pass) -> bool {
        pass.purpose == Purpose::FixViolations
            && is_large(model)
            && !(self.has_regressed || self.is_at_hold || self.options.eco)
    }

    /// The last pass was dropped. If it was the first, and the target is missed, a finer one is
    /// worth its time at any size of design.
    pub fn try_again(&mut self, model: &Model) {
        let is_worth_it = self.passes == 1 && self.is_short(timed_slacks(model).0);
        self.surprise = if is_worth_it { f64::INFINITY } else { 0.0 };
    }

    /// Starts the passes again, without new hookups.
    pub fn start_again(&mut self) {
        (self.passes, self.fixing_passes, self.last) = (0, 0, None);
        (self.may_rehook, self.has_regressed) = (false, false);
    }

    pub fn response(&self) -> Response {
        match self.last {
            _ if self.passes <= 1 && self.fixing_passes == 0 && !self.is_at_hold => {
                Response::Recalibrate
            }
            Some(Purpose::FixViolations) => Response::Escalate,
            _ => Response::WidenMargins,
        }
    }

    /// The next pass, or `None` after the last. `worst` is the slack that the host has just found.
    pub fn next(&mut self, model: &Model, worst: f64, needs_fixing: bool) -> Option<Pass> {
        let plan = match (self.options.target, model.is_placed()) {
            _ if self.options.eco => Plan::Eco,
            _ if model.ledger.costs().prices.late > 0.0 => Plan::LeastSum,
            (Some(_), _) => Plan::Target,
            (None, true) => Plan::BestPlaced,
            (None, false) => Plan::BestUnplaced,
        };
        if self.is_at_hold {
            return self.next_for_hold(needs_fixing);
        }
        if plan == Plan::Eco && !self.is_short(worst) && self.left_to_fix.0 == 0 {
            self.passes = self.passes.max(plan.passes().len());
        }
        if self.passes == 1
            && model.is_placed()
            && self.surprise < -MISLED
            && !std::mem::replace(&mut self.restarted, true)
        {
            self.passes = 0;
        }
        let is_large = is_large(model);
        if plan == Plan::Target
            && self.passes > 0
            && is_large
            && self.surprise < WORTH_A_PASS
            && !self.nearly_closes(timed_slacks(model).0)
            && !self.has_regressed
        {
            self.passes = self.passes.max(plan.passes().len());
        }
        let is_short = self.is_short(worst) && plan == Plan::Target;
        // Recovery starts from the fastest state that is confirmed, so harm is fixed before it.
        let is_held = self.has_regressed && self.fixing_passes < MOST_FIXING_PASSES / 2;
        let planned =
            plan.passes().get(self.passes).filter(|pass| pass.0 != Purpose::Recovery || !is_held);
        let (purpose, tuning) = match (planned, self.last) {
            (Some(_), _) if plan == Plan::Target && is_large && self.passes == 0 => {
                (Purpose::Target, LARGE_TARGET_PASS)
            }
            (Some(&pass), _) => pass,
            // Prices can stop short of a target that is within reach. On a placed design the
            // fastest nets take so much room that the places they get cost more than they gain.
            (None, Some(Purpose::Target)) if is_short && !model.is_placed() && !needs_fixing => {
                FASTEST
            }
            (None, Some(Purpose::Fastest)) if !is_short => RECOVERY,
            (None, _) if needs_fixing && self.fixing_passes < MOST_FIXING_PASSES => {
                (Purpose::FixViolations, FIXING_PASS)
            }
            (None, _) => return None,
        };
        let effort = match planned.is_some() && plan != Plan::BestUnplaced {
            true => (SMALL_DESIGN / model.graph().sinks.len() as f64).clamp(1.0, MOST_EFFORT),
            false => 1.0,
        };
        self.passes += usize::from(purpose != Purpose::FixViolations);
        self.last = Some(purpose);
        let is_last = (self.passes >= plan.passes().len() || plan == Plan::Target)
            && plan != Plan::Eco
            && purpose != Purpose::FixViolations;
        let sweeps = (effort * tuning.sweeps as f64) as usize;
        let pass = Pass {
            purpose,
            sweeps,
            tuning,
            is_last,
            repairs_hold: false,
            rehooks: self.may_rehook
                && plan != Plan::Eco
                && matches!(purpose, Purpose::Speed | Purpose::Target),
            fixing_passes: self.fixing_passes,
        };
        self.fixing_passes =
            if purpose == Purpose::FixViolations { self.fixing_passes + 1 } else { 0 };
        Some(pass)
    }

    /// From now on the passes are for hold time. The host's timing has this shortfall.
    pub fn start_hold_repair(&mut self, shortfall: f64) {
        (self.is_at_hold, self.fixing_passes, self.last) = (true, 0, None);
        (self.has_regressed, self.left_to_fix.1, self.hold_to_fix) = (false, shortfall, shortfall);
    }

    fn next_for_hold(&mut self, needs_fixing: bool) -> Option<Pass> {
        let (purpose, tuning) = match self.last {
            None if self.left_to_fix.1 > 0.0 => (Purpose::Hold, HOLD_PASS),
            // The fast corner may need many more cells, and then those are worth trimming too.
            Some(Purpose::Hold) if self.left_to_fix.1 > MUCH_HOLD_LEFT * self.hold_to_fix => {
                self.hold_to_fix = f64::INFINITY;
                (Purpose::Hold, HOLD_PASS)
            }
            Some(_) if needs_fixing && self.fixing_passes < MOST_FIXING_PASSES => {
                (Purpose::FixViolations, FIXING_PASS)
            }
            _ => return None,
        };
        let fixing_passes = self.fixing_passes;
        self.fixing_passes += usize::from(purpose == Purpose::FixViolations);
        self.last = Some(purpose);
        Some(Pass {
            purpose,
            sweeps: tuning.sweeps,
            tuning,
            is_last: false,
            repairs_hold: true,
            rehooks: false,
            fixing_passes,
        })
    }

    /// Whether the host's total slack is worse than at the start, and its worst slack no better.
    pub fn is_only_later(&self, model: &Model) -> bool {
        let now = timed_slacks(model);
        self.first_timed.is_some_and(|first| now.1 < first.1 && now.0 <= first.0)
    }

    /// Whether the last pass spent freely to reach a target, and `worst` is still short of it.
    pub fn sped_up_in_vain(&self, worst: f64) -> bool {
        self.last == Some(Purpose::Fastest) && self.is_short(worst)
    }

    fn is_short(&self, worst: f64) -> bool {
        self.options.target.is_some_and(|target| worst < target)
    }

    fn nearly_closes(&self, worst: f64) -> bool {
        self.is_short(worst) && !self.is_short(worst + NEARLY_CLOSED * self.delay(worst))
    }
}

#[cfg(test)]
mod tests;
