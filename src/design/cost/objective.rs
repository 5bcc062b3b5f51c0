//! The endpoints, what each must reach, and what a design's state is worth.

use crate::design::netlist::graph::Graph;
use crate::design::timing::timer::Timer;
use crate::model::{Fallible, NONE, OutOfMemory, filled, least, most};

const INF: f64 = f64::INFINITY;

pub(in crate::design) struct Endpoint {
    pub sink: usize,
    /// How much of a change in slew it pays as delay.
    pub per_slew: f64,
    pub first_slack: f64,
    /// The least slack and hold slack that do no harm.
    pub floor: f64,
    pub hold_floor: f64,
    /// What is added to each, once the host has found the model too hopeful.
    pub margin: f64,
    pub hold_margin: f64,
    /// How often the host has found it harmed.
    pub strikes: u32,
}

impl Endpoint {
    /// By how much these slacks are below its floors.
    pub fn harm(&self, slack: f64, hold_slack: f64) -> f64 {
        most(self.floor - slack, 0.0) + most(self.hold_floor - hold_slack, 0.0)
    }
}

/// What is being made least: area, plus a price on each shortfall of slack.
#[derive(Clone, Copy)]
pub(in crate::design) struct Objective {
    /// The slack that every endpoint is to reach. With none, each keeps what it has up to 0.
    pub target: Option<f64>,
    /// The worst slack to reach.
    pub worst: f64,
    /// In area for a unit of time: of each endpoint's shortfall, and of the worst slack's.
    pub each_price: f64,
    pub worst_price: f64,
    /// The time over which one path comes to matter more than another.
    pub softness: f64,
}

/// A state of the design, as the host timed it or as the model predicts.
#[derive(Default)]
pub(in crate::design) struct Standing {
    /// Of all repeaters in trees and all driving gates.
    pub area: f64,
    /// The trees in which a limit is broken.
    pub broken: usize,
    /// By how much met constraints are missed, summed, in `tau`.
    pub harm: f64,
    /// For each endpoint.
    pub slacks: Vec<f64>,
}

impl Standing {
    pub fn worst(&self) -> f64 {
        self.slacks.iter().copied().fold(INF, least)
    }

    pub fn total_negative(&self) -> f64 {
        self.slacks.iter().map(|slack| slack.min(0.0)).sum()
    }
}

impl Objective {
    pub fn target_of(&self, endpoint: &Endpoint) -> f64 {
        self.target.unwrap_or(endpoint.first_slack.min(0.0)).max(endpoint.floor)
    }

    fn cost(&self, endpoints: &[Endpoint], standing: &Standing) -> f64 {
        let short =
            |(endpoint, &slack): (&Endpoint, &f64)| 0.0_f64.max(self.target_of(endpoint) - slack);
        let each: f64 = endpoints.iter().zip(&standing.slacks).map(short).sum();
        let worst = Some(standing.worst()).filter(|worst| worst.is_finite());
        // To miss a target by a hair is still to miss it, so that counts as some softness more.
        let missed = self.target.is_some_and(|target| standing.worst() < target);
        let miss = if missed { 0.5 * self.softness * self.worst_price } else { 0.0 };
        standing.area + miss + self.each_price * each
            - self.worst_price * worst.map_or(0.0, |worst| worst.min(self.worst))
    }

    /// Limits come before speed and area. A harm of one `tau` weighs as much on the worst slack.
    pub fn prefers(
        &self,
        endpoints: &[Endpoint],
        (new, old): (&Standing, &Standing),
        tau: f64,
    ) -> bool {
        let rank = |standing: &Standing| {
            (
                standing.broken,
                self.cost(endpoints, standing) + self.worst_price * tau * standing.harm,
            )
        };
        rank(new) < rank(old)
    }
}

/// The sinks with a constraint of their own: those with less slack than all that they feed.
pub(in crate::design) fn endpoints(
    graph: &Graph,
    timer: &Timer,
) -> Result<Vec<Endpoint>, OutOfMemory> {
    let slacks = |sink: usize| {
        [
            least(timer.sinks[sink].slack[0], timer.sinks[sink].slack[1]),
            timer.sinks[sink].hold_slack,
        ]
    };
    let both = |a: [f64; 2], b: [f64; 2]| [least(a[0], b[0]), least(a[1], b[1])];
    let mut fed = filled(graph.sinks.len(), [INF; 2])?;
    for tree in &graph.trees {
        let worst = tree.sinks.clone().map(slacks).fold([INF; 2], both);
        for arc in graph.arcs[tree.arcs.clone()].iter().filter(|arc| arc.from != NONE) {
            fed[arc.from as usize] = both(fed[arc.from as usize], worst);
        }
    }
    let (library, mut endpoints) = (graph.catalog.library(), Vec::new());
    let worst = (0..graph.sinks.len()).map(|sink| slacks(sink)[0]).fold(INF, least);
    for (sink, fed) in fed.iter().enumerate() {
        let ([slack, hold], noise) = (slacks(sink), 0.01 * library.tau);
        if slack < fed[0] - noise || hold < fed[1] - noise {
            let per_slew = if graph.sinks[sink].is_port { 0.0 } else { library.slew.cost };
            let floor = if slack >= 0.0 { worst.clamp(0.0, f64::MAX) } else { worst };
            let (first_slack, hold_floor) = (slack, hold.min(0.0));
            endpoints.try_push(Endpoint {
                sink,
                per_slew,
                first_slack,
                floor,
                hold_floor,
                margin: 0.0,
                hold_margin: 0.0,
                strikes: 0,
            })?;
        }
    }
    Ok(endpoints)
}
