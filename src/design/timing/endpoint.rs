//! The endpoints, and the slacks that each must keep.

use super::timer::{SinkState, Timer};
use crate::design::netlist::graph::Graph;
use crate::design::tuning::SLACK_NOISE;
use crate::model::{Fallible, NONE, OutOfMemory, filled, least, most};

const INF: f64 = f64::INFINITY;

/// What is done about hold time.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Hold {
    /// An endpoint that met hold still does, and one that failed is no worse.
    #[default]
    Keep,
    /// The same, and those that failed get delay, at no cost to setup time that is met.
    Fix,
    /// Hold slacks are not read. This is for use before a clock tree exists.
    Ignore,
}

#[derive(Clone, Copy)]
pub(crate) struct Endpoint {
    pub sink: usize,
    /// How much of a change in slew it pays as delay.
    pub per_slew: f64,
    /// At the start, with the margin on the wires.
    pub first_slack: f64,
    /// The least slack and hold slack, in the host's timing, that do no harm.
    pub floor: f64,
    pub hold_floor: f64,
    /// The hold slack to reach.
    pub hold_goal: f64,
    /// What the margin on the wires took from its slack at the host's last timing.
    pub wire_loss: f64,
    /// What is added to each goal, once the host has found the model too hopeful.
    pub margin: f64,
    pub hold_margin: f64,
}

impl Endpoint {
    /// By how much the host's last slacks are below its floors: for setup, and for hold.
    pub fn misses(&self, sink: &SinkState) -> (f64, f64) {
        (most(self.floor - sink.slack.min(), 0.0), most(self.hold_floor - sink.hold_slack, 0.0))
    }

    /// In the model.
    pub fn slack(&self, timer: &Timer) -> f64 {
        timer.sinks[self.sink].end_slacks(self.per_slew).min()
    }

    /// Its floor for that slack.
    pub fn model_floor(&self) -> f64 {
        self.floor - self.wire_loss
    }
}

/// The sinks with a constraint of their own: those with less slack than all that they feed. If
/// `keep_setup`, the worst slack must not fall, and no endpoint that meets setup may fail.
pub(crate) fn find(
    graph: &Graph,
    timer: &Timer,
    keep_setup: bool,
    least_hold_goal: f64,
) -> Result<Vec<Endpoint>, OutOfMemory> {
    let slacks = |sink: &SinkState| (sink.slack.min(), sink.hold_slack);
    let worse = |a: (f64, f64), b: (f64, f64)| (least(a.0, b.0), least(a.1, b.1));
    let mut fed = filled(graph.sinks.len(), (INF, INF))?;
    for tree in &graph.trees {
        let worst = timer.sinks[tree.sinks.clone()].iter().map(slacks).fold((INF, INF), worse);
        for arc in graph.arcs_of(tree).iter().filter(|arc| arc.from != NONE) {
            fed[arc.from as usize] = worse(fed[arc.from as usize], worst);
        }
    }
    let worst = timer.sinks.iter().map(|sink| sink.slack.min()).fold(INF, least);
    let (noise, mut endpoints) = (SLACK_NOISE * graph.catalog.tau, Vec::new());
    for (index, (sink, state)) in graph.sinks.iter().zip(&timer.sinks).enumerate() {
        let (slack, hold) = slacks(state);
        if slack >= fed[index].0 - noise && hold >= fed[index].1 - noise || graph.is_tap(sink) {
            continue;
        }
        let usual = if sink.is_port { 0.0 } else { graph.catalog.library().slew.cost };
        let per_slew = graph.input(sink).setup_per_slew.unwrap_or(usual);
        let floor = if slack >= 0.0 { worst.clamp(0.0, f64::MAX) } else { worst };
        endpoints.try_push(Endpoint {
            sink: index,
            per_slew,
            first_slack: state.end_slacks(per_slew).min(),
            floor: if keep_setup { floor } else { -INF },
            hold_floor: hold.min(0.0),
            hold_goal: hold.min(0.0).max(least_hold_goal),
            wire_loss: 0.0,
            margin: 0.0,
            hold_margin: 0.0,
        })?;
    }
    Ok(endpoints)
}
