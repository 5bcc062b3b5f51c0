//! The endpoints, and the slacks that each must keep.

use super::timer::{SinkState, Timer, or_unconstrained};
use crate::design::netlist::edge::{Edge, RiseFall};
use crate::design::netlist::graph::Graph;
use crate::design::tuning::{OVERLOADED_SLEW, SLACK_NOISE};
use crate::model::{Fallible, OutOfMemory, filled, least, most};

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
    /// The same, whatever it costs setup time, since a chip that misses hold works at no speed.
    First,
    /// Hold slacks are not read. This is for use before a clock tree exists.
    Ignore,
}

impl Hold {
    pub(crate) fn repairs(self) -> bool {
        matches!(self, Hold::Fix | Hold::First)
    }
}

/// What the endpoints must keep from the start.
#[derive(Clone, Copy)]
pub(crate) struct Promises {
    /// Whether the worst slack must not fall, and no endpoint that meets setup may fail.
    pub keep_setup: bool,
    /// The slack down to which a positive worst slack may fall all the same, to repair a violation.
    pub spend_to: f64,
    /// The hold slack that is kept where there is as much.
    pub hold_margin: f64,
}

impl Promises {
    #[cfg(test)]
    pub const PLAIN: Self = Promises { keep_setup: true, spend_to: INF, hold_margin: 0.0 };
}

/// A pin at which a check ends, with the slacks of that check alone. Infinity is no constraint.
#[repr(C)]
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct NamedEndpoint {
    /// The index of an input pin that has a net, and is not that of a repeater which may be removed.
    pub pin: u32,
    /// The worst setup slack of the paths that end there.
    pub setup_slack: f64,
    /// The same for hold.
    pub hold_slack: f64,
}

#[derive(Clone, Copy, Default)]
pub(crate) struct Endpoint {
    pub sink: usize,
    /// Whether the host gives its slacks. If not, they are those of all paths through its pin.
    pub is_named: bool,
    /// At the host's last timing.
    pub timed: RiseFall,
    pub timed_hold: f64,
    /// How much of a change in slew it pays as delay.
    pub per_slew: f64,
    /// At the start, with the margin on the wires.
    pub first_slack: f64,
    /// The least slack and hold slack, in the host's timing, that do no harm.
    pub floor: f64,
    pub hold_floor: f64,
    /// The slack that no saving in cost may take, though a repair may.
    pub kept: f64,
    /// Whether a slack below its floor is a regression. It is none once hold comes first.
    pub is_guarded: bool,
    /// The hold slack that it must have, and the one that the model aims for.
    pub hold_wanted: f64,
    pub hold_goal: f64,
    /// What the margin on the wires took from its slack at the host's last timing.
    pub wire_loss: f64,
    /// What is added to each goal, once the host has found the model too hopeful.
    pub margin: f64,
    pub hold_margin: f64,
}

impl Endpoint {
    /// Takes the host's timing. `named` is sorted by pin.
    pub fn take(&mut self, graph: &Graph, state: &SinkState, named: &[NamedEndpoint]) {
        (self.timed, self.timed_hold) = (state.slack, state.hold_slack);
        if let Some(own) = named_at(graph, self.sink, named).filter(|_| self.is_named) {
            // No edge has less slack in this check than it has in all.
            let setup = or_unconstrained(own.setup_slack);
            let by_edge = state.slack.map(|slack| most(slack, setup));
            self.timed = if by_edge.min() > setup { RiseFall::both(setup) } else { by_edge };
            self.timed_hold = or_unconstrained(own.hold_slack);
        }
    }

    /// By how much the host's last slacks are below its floors: for setup, and for hold.
    pub fn misses(&self) -> (f64, f64) {
        let late = if self.is_guarded { most(self.floor - self.timed.min(), 0.0) } else { 0.0 };
        (late, most(self.hold_floor - self.timed_hold, 0.0))
    }

    /// In the model, where a slower edge costs setup time.
    #[inline]
    pub fn slacks(&self, sink: &SinkState) -> RiseFall {
        RiseFall::from_fn(|edge| {
            self.timed[edge]
                - sink.late[edge]
                - self.per_slew * (sink.slew[edge] - sink.timed_slew[edge])
        })
    }

    /// The worse of those.
    pub fn slack(&self, timer: &Timer) -> f64 {
        self.slacks(&timer.sinks[self.sink]).min()
    }

    /// What its setup time had beyond the usual at the host's last timing, if its net was overloaded.
    /// Say a reset arrives at 28 with a slew of 39, and misses a clock of 11 by 28. Its arrival and
    /// its slack alone would make the period 0, and so every price of delay far too high.
    pub fn overloaded_setup(&self, graph: &Graph, timer: &Timer) -> f64 {
        let (sink, slews) = (&graph.sinks[self.sink], timer.sinks[self.sink].timed_slew);
        let edge = Edge::new(self.timed[Edge::Fall] < self.timed[Edge::Rise]);
        let typical = graph.catalog.typical_slew;
        if slews[edge] <= OVERLOADED_SLEW * typical {
            return 0.0;
        }
        let straight = graph.input(sink).setup_per_slew.unwrap_or(0.0) * (slews[edge] - typical);
        most(straight + graph.catalog.setup_curvature(sink.cell_pin, slews)[edge], 0.0)
    }

    /// Its floor for that slack.
    pub fn model_floor(&self) -> f64 {
        self.floor - self.wire_loss
    }

    /// The same for what is kept.
    pub fn model_kept(&self) -> f64 {
        self.kept - self.wire_loss
    }

    /// By how much a hold slack misses what is wanted, beyond any miss of the floor.
    pub fn hold_shortfall(&self, hold_slack: f64) -> f64 {
        most(self.hold_wanted - most(hold_slack, self.hold_floor), 0.0)
    }
}

fn named_at<'a>(
    graph: &Graph,
    sink: usize,
    named: &'a [NamedEndpoint],
) -> Option<&'a NamedEndpoint> {
    named
        .binary_search_by_key(&graph.sinks[sink].pin, |own| own.pin)
        .ok()
        .map(|place| &named[place])
}

/// The sinks with a constraint of their own: those that are `named`, and those with less slack than
/// all that they feed. A sink is both if its paths also go on where the netlist does not.
pub(crate) fn find(
    graph: &Graph,
    timer: &Timer,
    named: &[NamedEndpoint],
    Promises { keep_setup, spend_to, hold_margin }: Promises,
) -> Result<Vec<Endpoint>, OutOfMemory> {
    let slacks = |sink: &SinkState| (sink.slack.min(), sink.hold_slack);
    let worse = |a: (f64, f64), b: (f64, f64)| (least(a.0, b.0), least(a.1, b.1));
    let mut fed = filled(graph.sinks.len(), (INF, INF))?;
    for tree in &graph.trees {
        let worst = timer.sinks[tree.sinks()].iter().map(slacks).fold((INF, INF), worse);
        graph.inputs_of(tree).for_each(|input| fed[input] = worse(fed[input], worst));
    }
    let worst = timer.sinks.iter().map(|sink| sink.slack.min()).fold(INF, least);
    let (noise, mut endpoints) = (SLACK_NOISE * graph.catalog.tau, Vec::new());
    for (index, (sink, state)) in graph.sinks.iter().zip(&timer.sinks).enumerate() {
        let (slack, hold) = slacks(state);
        let own = named_at(graph, index, named);
        let (setup, hold_known) =
            own.map_or(fed[index], |own| worse(fed[index], (own.setup_slack, own.hold_slack)));
        let is_inferred =
            (slack < setup - noise || hold < hold_known - noise) && !graph.is_tap(sink);
        for is_named in [false, true]
            .into_iter()
            .filter(|&named| if named { own.is_some() } else { is_inferred })
        {
            let usual = if sink.is_port { 0.0 } else { graph.catalog.library().slew.cost };
            let per_slew = graph.input(sink).setup_per_slew.unwrap_or(usual);
            let mut end = Endpoint { sink: index, is_named, per_slew, ..Endpoint::default() };
            end.take(graph, state, named);
            let floor = if end.timed.min() >= 0.0 {
                worst.clamp(0.0, f64::MAX)
            } else {
                least(end.timed.min(), worst)
            };
            endpoints.try_push(Endpoint {
                first_slack: end.slacks(state).min(),
                floor: if keep_setup { least(floor, spend_to) } else { -INF },
                kept: if keep_setup { floor } else { -INF },
                is_guarded: true,
                hold_wanted: -INF,
                hold_floor: end.timed_hold.min(0.0),
                hold_goal: end.timed_hold.min(hold_margin.max(0.0)),
                ..end
            })?;
        }
    }
    Ok(endpoints)
}
