//! What each sweep of a pass does.

use crate::design::cost::objective::Objective;
use crate::design::moves::view::SweepSettings;
use crate::design::tuning::*;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Purpose {
    /// The best worst slack: with prices, and then with each tree as its fastest single net.
    Speed,
    Fastest,
    /// The least cost at the target, or with a price on `late` the least sum.
    Target,
    /// The least cost a little below the best slack.
    Recovery,
    /// Once setup time has had its passes: delay for the endpoints that miss hold.
    Hold,
    /// Only while the host finds harm, or a limit or hold violation that can be fixed.
    FixViolations,
}

/// The sweeps of the model between two timings by the host.
#[derive(Clone, Copy)]
pub(super) struct Pass {
    pub purpose: Purpose,
    pub sweeps: usize,
    pub tuning: PassTuning,
    pub is_last: bool,
    /// Whether it starts with rounds of hold repair.
    pub repairs_hold: bool,
    /// Whether gates may get other hookups in it.
    pub rehooks: bool,
    /// How many passes for fixing came before it.
    pub fixing_passes: usize,
}

impl Pass {
    pub fn settings(&self, sweep: usize) -> SweepSettings {
        let PassTuning {
            first_overshoot,
            last_overshoot,
            min_gain,
            min_saving,
            revisit_chance,
            is_hasty,
            ..
        } = self.tuning;
        let (done, fixing) = (
            sweep as f64 / (self.sweeps - 1).max(1) as f64,
            self.purpose == Purpose::FixViolations,
        );
        SweepSettings {
            overshoot: first_overshoot + done * (last_overshoot - first_overshoot),
            min_gain,
            min_saving,
            revisit_chance,
            violations_only: fixing,
            limits_first: !fixing || self.fixing_passes == 0,
            delay_to_floor: fixing || self.purpose == Purpose::Hold,
            keeps_floors: self.repairs_hold,
            hold_round: None,
            trim_delay: self.purpose == Purpose::Hold,
            recover_leakage: self.is_last && sweep + LEAKAGE_SWEEPS >= self.sweeps,
            is_hasty,
            is_rough: is_hasty && sweep + LEAKAGE_SWEEPS < self.sweeps,
        }
    }

    /// The walks that price the trees before a sweep, and the steps by which each moves the prices.
    pub fn repricings(&self, sweep: usize) -> (usize, usize) {
        let steps = if sweep < self.tuning.sweeps_repriced_twice { 2 } else { 1 };
        if self.tuning.is_hasty { (1, steps) } else { (steps, 1) }
    }

    /// The objective by which its prices move.
    pub fn softened(&self, objective: &Objective) -> Objective {
        Objective { softness: self.tuning.softening * objective.softness, ..*objective }
    }

    /// How often this sweep may be run again, while the objective is still falling.
    pub fn most_repeats(&self, sweep: usize) -> usize {
        if sweep + LEAKAGE_SWEEPS + 1 == self.sweeps { self.tuning.most_extra_sweeps } else { 0 }
    }

    /// Whether gates are offered other hookups after this sweep.
    pub fn rehooks_after(&self, sweep: usize) -> bool {
        let every = SWEEPS_BETWEEN_REHOOKINGS.max(self.sweeps / MOST_REHOOKINGS);
        let all = SWEEPS_BEFORE_REHOOKING..self.sweeps.saturating_sub(SWEEPS_AFTER_REHOOKING);
        self.rehooks && all.step_by(every).any(|own| own == sweep)
    }

    /// Whether the cells get their places after this sweep, and not only at the end.
    pub fn settles_after(&self, sweep: usize) -> bool {
        self.tuning.settled_sweeps > 0 && sweep + 1 + self.tuning.settled_sweeps == self.sweeps
    }
}
