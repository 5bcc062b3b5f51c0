//! The goal of a run, and the price of speed on the way to it.

use super::Schedule;
use crate::design::cost::objective::{Metrics, Objective};
use crate::design::sweep::model::Model;
use crate::design::tuning::*;

impl Schedule {
    /// The critical delay at this worst slack.
    pub fn delay(&self, worst: f64) -> f64 {
        let delay = if worst.is_finite() { self.period - worst } else { 0.0 };
        delay.max(2.0 * self.tau)
    }

    /// Fixes the goal, from the fastest state that the host has confirmed. It is no less than the
    /// first worst slack, or than what that may be spent down to.
    pub fn settle_goal(&mut self, fastest: &Metrics, spend_to: f64) {
        let (worst, delay) = (fastest.worst(), self.delay(fastest.worst()));
        let relaxed = match self.options.relax {
            Some(relax) => relax.min(1e30) * delay,
            None => (RELAXED_DELAY * delay).min(RELAXED_GAIN * (worst - self.first_worst)),
        };
        self.goal.get_or_insert(
            self.options.target.unwrap_or(worst - relaxed).max(self.first_worst.min(spend_to)),
        );
    }

    /// The objective for a state whose worst slack is `worst`. Prices are in shares of the whole
    /// cost for shares of the critical delay, so they suit any library and any size of design.
    pub fn objective(&self, model: &Model, worst: f64) -> Objective {
        let (delay, late) = (self.delay(worst), model.ledger.costs().prices.late);
        let cost =
            self.cost.max(model.ledger.costs().smallest * model.circuit.settled().len() as f64);
        let unit = (model.ledger.costs().at_stake(cost) / delay).min(1e150);
        let (price, softness) = match (self.options.target, self.goal, model.is_placed()) {
            (Some(_), ..) => (TARGET_PRICE, TARGET_SOFTNESS),
            (None, None, true) => (PLACED_SPEED_PRICE, TARGET_SOFTNESS),
            (None, Some(_), true) => (PLACED_RECOVERY_PRICE, TARGET_SOFTNESS),
            (None, None, false) => (SPEED_PRICE, SPEED_SOFTNESS),
            (None, Some(_), false) => (RECOVERY_PRICE, SPEED_SOFTNESS),
        };
        let aim = self.goal.unwrap_or((worst + SPEED_REACH * delay).max(0.0));
        let aim = Some(aim).filter(|aim| model.is_placed() && aim.is_finite());
        let objective = Objective {
            target: self.options.target.or(aim),
            worst: self.goal.unwrap_or(f64::INFINITY),
            each_price: EACH_PRICE * unit / model.endpoints().len().max(1) as f64,
            worst_price: price * unit,
            regression_price: price * unit,
            softness: (softness.of_delay * delay).max(softness.of_tau * self.tau),
        };
        if self.options.eco {
            let unit = REROUTING_COST * model.ledger.costs().smallest / self.tau;
            return Objective {
                each_price: ECO_EACH_PRICE * unit,
                worst_price: ECO_WORST_PRICE * unit,
                regression_price: ECO_WORST_PRICE * unit,
                softness: ECO_SOFTNESS * self.tau,
                ..objective
            };
        } else if late == 0.0 {
            return objective;
        }
        let target = self.options.target.unwrap_or(0.0);
        Objective {
            target: Some(target),
            worst: f64::NEG_INFINITY,
            each_price: late,
            worst_price: 0.0,
            ..objective
        }
    }
}
