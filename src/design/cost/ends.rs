//! The endpoints' prices, from which all others flow. Each rises while its endpoint is late, and
//! falls while it is early.

use super::objective::Objective;
use crate::design::netlist::edge::{Edge, RiseFall};
use crate::design::timing::endpoint::Endpoint;
use crate::design::timing::timer::Timer;
use crate::design::tuning::*;
use crate::model::{OutOfMemory, exp, filled, least, most};

#[derive(Clone, Copy)]
struct EndPrice {
    /// For its own target, and its part of the price of the worst slack.
    own: f64,
    shared: f64,
    /// The part of both that is for a rising signal.
    rising: f64,
}

#[derive(Default)]
pub(crate) struct EndPrices {
    all: Vec<EndPrice>,
    moved: bool,
    was_in_reach: bool,
    /// The worst slack when they were last moved.
    pub worst: f64,
}

/// What a price is multiplied by when a signal is this late.
#[inline]
pub(crate) fn growth(lateness: f64, objective: &Objective) -> f64 {
    exp(least(most(lateness / objective.softness, -MOST_GROWTH), MOST_GROWTH))
}

/// 1 for a signal that is late, and less the earlier it is.
#[inline]
pub(crate) fn nearness(lateness: f64, objective: &Objective) -> f64 {
    exp(NEARNESS * least(lateness / objective.softness, 0.0))
}

impl EndPrices {
    pub fn new(endpoints: usize) -> Result<Self, OutOfMemory> {
        let all = filled(endpoints, EndPrice { own: 0.0, shared: 0.0, rising: 0.5 })?;
        Ok(EndPrices { all, ..EndPrices::default() })
    }

    pub fn of(&self, endpoint: usize) -> RiseFall {
        let EndPrice { own, shared, rising } = self.all[endpoint];
        RiseFall([rising, 1.0 - rising]).map(|part| part * (own + shared))
    }

    /// Moves the prices on by one step. `slack_margin` is added to every goal.
    pub fn update(
        &mut self,
        timer: &Timer,
        endpoints: &[Endpoint],
        objective: &Objective,
        slack_margin: f64,
    ) {
        self.worst = endpoints.iter().map(|endpoint| endpoint.slack(timer)).fold(f64::MAX, least);
        let level = least(objective.worst + slack_margin, self.worst + objective.softness);
        let least_share = if std::mem::replace(&mut self.moved, true) { REVIVED } else { 1.0 };
        let revived = |lateness: f64| least_share * nearness(lateness, objective);
        let mut total = 0.0;
        for (endpoint, price) in endpoints.iter().zip(&mut self.all) {
            let slacks = endpoint.slacks(&timer.sinks[endpoint.sink]);
            let slack = slacks.min();
            let short = objective.target_of(endpoint) + endpoint.margin + slack_margin - slack;
            let at_risk = slack < endpoint.model_floor() + endpoint.margin + slack_margin;
            let cooled = if short > 0.0 { COOLING * price.own } else { price.own };
            let cap =
                most(objective.each_price, if at_risk { objective.worst_price } else { cooled });
            let grown = price.own * growth(short, objective);
            price.own = least(most(grown, objective.each_price * revived(short)), cap);
            price.shared = most(
                price.shared * growth(level - slack, objective),
                objective.worst_price / endpoints.len() as f64 * revived(level - slack),
            );
            total += price.shared;
            let (rise, fall) = (slacks[Edge::Rise], slacks[Edge::Fall]);
            let rising =
                price.rising * if rise == fall { 1.0 } else { growth(fall - rise, objective) };
            price.rising = (rising / (rising + 1.0 - price.rising)).clamp(REVIVED, 1.0 - REVIVED);
        }
        // A goal that is out of reach takes the whole price. Once it has been within reach, the price
        // gets there step by step, since a leap would buy cells that the last sweeps cannot give back.
        self.was_in_reach |= level >= objective.worst;
        if total > objective.worst_price || level < objective.worst && total > 0.0 {
            let most_factor = if self.was_in_reach { exp(MOST_GROWTH) } else { f64::INFINITY };
            let factor = least(objective.worst_price / total, most_factor);
            self.all.iter_mut().for_each(|price| price.shared *= factor);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::design::fixture;
    use crate::design::timing::endpoint;

    const TO_ZERO: Objective = Objective {
        target: Some(0.0),
        worst: 0.0,
        each_price: 2.0,
        worst_price: 10.0,
        regression_price: 10.0,
        softness: 1.0,
    };

    #[test]
    fn a_price_rises_to_its_cap_while_late_and_falls_away_while_early() {
        let (graph, _) = fixture::chain(1);
        let mut timer = Timer::opened(&graph);
        timer.sinks[0].slack = RiseFall::both(-9.0);
        let mut endpoints =
            endpoint::find(&graph, &timer, &[], crate::design::timing::endpoint::Promises::PLAIN)
                .unwrap();
        let mut prices = EndPrices::new(1).unwrap();
        let mut after_steps = |rise, fall| {
            endpoints[0].timed = RiseFall([rise, fall]);
            (0..40).for_each(|_| prices.update(&timer, &endpoints, &TO_ZERO, 0.0));
            prices.of(0)
        };
        let late = after_steps(-3.0, 4.0);
        assert!((late.sum() - 12.0).abs() < 1e-9 && late[Edge::Rise] > 10.0 * late[Edge::Fall]);
        assert!(after_steps(4.0, 4.0).sum() < 1e-3);
    }

    #[test]
    fn a_price_that_has_fallen_does_not_leap_back() {
        let (graph, _) = fixture::chain(1);
        let mut timer = Timer::opened(&graph);
        timer.sinks[0].slack = RiseFall::both(0.5);
        let mut endpoints = endpoint::find(&graph, &timer, &[], endpoint::Promises::PLAIN).unwrap();
        let mut prices = EndPrices::new(1).unwrap();
        (0..40).for_each(|_| prices.update(&timer, &endpoints, &TO_ZERO, 0.0));
        endpoints[0].timed = RiseFall::both(-1.1);
        prices.update(&timer, &endpoints, &TO_ZERO, 0.0);
        assert!(prices.all[0].shared < 0.1 * TO_ZERO.worst_price);
    }

    #[test]
    fn a_sum_with_no_goal_for_the_worst_slack_is_a_number() {
        use crate::design::cost::objective::Metrics;
        let objective = Objective { worst: f64::NEG_INFINITY, worst_price: 0.0, ..TO_ZERO };
        let metrics = |cost| Metrics { cost, slacks: vec![-1.0], ..Metrics::default() };
        assert!(objective.prefers(&[], &metrics(1.0), &metrics(2.0)));
    }
}
