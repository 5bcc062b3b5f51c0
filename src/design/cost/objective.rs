//! What a design's state is worth.

use crate::design::timing::endpoint::Endpoint;
use crate::design::tuning::MISSED_TARGET;
use crate::model::least;

/// What is being made least: the cost of the cells, plus a price on each shortfall of slack.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Objective {
    /// The slack that every endpoint is to reach. With none, each keeps what it has up to 0.
    pub target: Option<f64>,
    /// The worst slack to reach.
    pub worst: f64,
    /// For a unit of time: of each endpoint's shortfall, and of the worst slack's.
    pub each_price: f64,
    pub worst_price: f64,
    /// The same for a miss of what must be kept.
    pub regression_price: f64,
    /// The time over which one path comes to matter more than another.
    pub softness: f64,
}

/// A state of the design, as the model has it.
#[derive(Default)]
pub(crate) struct Metrics {
    /// Of all repeaters in trees and all driving gates.
    pub cost: f64,
    /// The trees in which a limit is broken.
    pub broken: usize,
    /// The time by which what must be kept is missed, summed.
    pub regression: f64,
    /// The time by which the goals for hold are missed, summed.
    pub hold_shortfall: f64,
    /// For each endpoint.
    pub slacks: Vec<f64>,
}

impl Metrics {
    pub fn worst(&self) -> f64 {
        self.slacks.iter().copied().fold(f64::INFINITY, least)
    }

    pub fn total_negative(&self) -> f64 {
        self.slacks.iter().map(|slack| slack.min(0.0)).sum()
    }
}

impl std::fmt::Display for Metrics {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        let (Metrics { cost, broken, regression, hold_shortfall, .. }, worst, total) =
            (self, self.worst(), self.total_negative());
        write!(f, "worst slack {worst:.3e}, total {total:.3e}, cost {cost:.4e}, ")?;
        write!(
            f,
            "{broken} broken trees, regression {regression:.2e}, hold to fix {hold_shortfall:.2e}"
        )
    }
}

impl Objective {
    /// With this share of its prices for a shortfall. That for harm stays.
    pub fn scaled(self, share: f64) -> Self {
        Objective {
            each_price: share * self.each_price,
            worst_price: share * self.worst_price,
            ..self
        }
    }

    pub fn target_of(&self, endpoint: &Endpoint) -> f64 {
        self.target.unwrap_or(endpoint.first_slack.min(0.0)).max(endpoint.model_floor())
    }

    pub fn value(&self, endpoints: &[Endpoint], metrics: &Metrics) -> f64 {
        let short =
            |(endpoint, &slack): (&Endpoint, &f64)| 0.0_f64.max(self.target_of(endpoint) - slack);
        let each: f64 = endpoints.iter().zip(&metrics.slacks).map(short).sum();
        let worst = Some(metrics.worst().min(self.worst)).filter(|worst| worst.is_finite());
        let missed = self.target.is_some_and(|target| metrics.worst() < target);
        let miss = if missed { MISSED_TARGET * self.softness * self.worst_price } else { 0.0 };
        metrics.cost
            + miss
            + self.each_price * each
            + self.regression_price * (metrics.regression + metrics.hold_shortfall)
            - self.worst_price * worst.unwrap_or(0.0)
    }

    /// Limits come before all else.
    pub fn prefers(&self, endpoints: &[Endpoint], new: &Metrics, old: &Metrics) -> bool {
        (new.broken, self.value(endpoints, new)) < (old.broken, self.value(endpoints, old))
    }
}
