//! The passes of a run, and the price of speed in each.

use crate::design::Options;
use crate::design::cost::objective::{Objective, Standing};
use crate::design::sweep::state::{Boldness, State};

/// The sweeps of the model between two timings by the host.
#[derive(Clone, Copy)]
pub(in crate::design) struct Pass {
    pub kind: Kind,
    pub sweeps: usize,
    /// At the first sweep and at the last. Those between go in even steps.
    gives: [f64; 2],
    doubt: f64,
}

#[derive(Clone, Copy, PartialEq)]
pub(in crate::design) enum Kind {
    /// For the best worst slack: with prices, and then [without](crate::design::sweep::fastest).
    Speed,
    Haste,
    /// For the least area at the target.
    Target,
    /// For the least area a little below the best slack. Each sweep is followed by a hasty one of
    /// the trees that it left short of that.
    Recovery,
    /// Only while the host finds harm, or a limit that can be mended.
    Mending,
}

const fn pass(kind: Kind, sweeps: usize, gives: [f64; 2], doubt: f64) -> Pass {
    Pass { kind, sweeps, gives, doubt }
}

/// The early passes let sinks overshoot, so that their prices are found. The late ones settle.
const WITH_TARGET: &[Pass] = &[
    pass(Kind::Target, 14, [0.6, 0.4], 0.005),
    pass(Kind::Target, 10, [0.4, 0.15], 0.01),
    pass(Kind::Target, 6, [0.15, 0.05], 0.03),
];
const WITHOUT_TARGET: &[Pass] = &[pass(Kind::Speed, 6, [0.15, 0.05], 0.005), HASTE, RECOVERY];
const HASTE: Pass = pass(Kind::Haste, 4, [0.0; 2], 0.0);
/// Speed that is given away here is dear to win back, so it gives little.
const RECOVERY: Pass = pass(Kind::Recovery, 14, [0.012, 0.001], 0.005);
const MENDING: Pass = pass(Kind::Mending, 3, [0.03, 0.02], 0.1);
const MOST_FURTHER_PASSES: usize = 8;
/// Toward a target, a design with fewer sinks gets up to three times the sweeps, which are cheap.
const SMALL_DESIGN: f64 = 20_000.0;

/// By default this share of the fastest critical path is given up for area, or this share of the
/// gain if that is less.
const RELAXED_DELAY: f64 = 0.01;
const RELAXED_GAIN: f64 = 0.1;

// The percent of area that one percent of the critical delay is worth.
/// At all endpoints together, each short of its own target.
const EACH_PRICE: f64 = 2.0;
/// At the worst endpoint: with a target, in the search for the best slack, and after it.
const TARGET_PRICE: f64 = 3.0;
const SPEED_PRICE: f64 = 30.0;
const RECOVERY_PRICE: f64 = 3.0;

/// [`Objective::softness`] as a share of the critical delay, and at least in `tau`. Less makes
/// prices swing, and more makes them slow to settle. The high price of speed needs more.
const SOFTNESS: [f64; 2] = [0.03, 0.5];
const SOFTNESS_WITHOUT_TARGET: [f64; 2] = [0.06, 1.5];

impl Pass {
    pub fn boldness(&self, sweep: usize) -> Boldness {
        let done = sweep as f64 / (self.sweeps - 1) as f64;
        let give = self.gives[0] + done * (self.gives[1] - self.gives[0]);
        Boldness { give, doubt: self.doubt, mending_only: self.kind == Kind::Mending }
    }
}

pub(in crate::design) struct Schedule {
    options: Options,
    passes: usize,
    last: Option<Kind>,
    /// The worst slack at the start, and the goal once it is known.
    pub first_worst: f64,
    goal: Option<f64>,
    /// The critical delay plus the worst slack, which changes to buffers leave about as it is.
    pub period: f64,
}

impl Schedule {
    pub fn new(options: Options) -> Self {
        Schedule { options, passes: 0, last: None, first_worst: 0.0, goal: None, period: 0.0 }
    }

    /// The next pass, or `None` after the last. `worst` is the slack that the host has just found.
    pub fn next(&mut self, state: &State, worst: f64, needs_mending: bool) -> Option<Pass> {
        let (target, smallness) =
            (self.options.target, SMALL_DESIGN / state.graph.sinks.len() as f64);
        let planned = if target.is_some() { WITH_TARGET } else { WITHOUT_TARGET };
        let effort = if target.is_some() { smallness.clamp(1.0, 3.0) } else { 1.0 };
        let is_unplaced = !state.graph.catalog.wire().matters();
        let is_short = self.is_short(worst);
        self.passes += 1;
        let pass = match (planned.get(self.passes - 1), self.last) {
            (Some(&pass), _) => Pass { sweeps: (effort * pass.sweeps as f64) as usize, ..pass },
            // Prices can stop short of a target that is within reach. On a placed design, haste adds
            // so many cells that legalising them can cost more than it gained.
            (None, Some(Kind::Target)) if is_short && is_unplaced && !needs_mending => HASTE,
            (None, Some(Kind::Haste)) if !is_short => RECOVERY,
            (None, _) if needs_mending && self.passes <= planned.len() + MOST_FURTHER_PASSES => {
                MENDING
            }
            (None, _) => return None,
        };
        self.last = Some(pass.kind);
        Some(pass)
    }

    /// Whether the last pass spent area freely to reach a target, and `worst` is still short of it.
    pub fn hastened_in_vain(&self, worst: f64) -> bool {
        self.last == Some(Kind::Haste) && self.is_short(worst)
    }

    fn is_short(&self, worst: f64) -> bool {
        self.options.target.is_some_and(|target| worst < target)
    }

    fn delay(&self, state: &State, worst: f64) -> f64 {
        let delay = if worst.is_finite() { self.period - worst } else { 0.0 };
        delay.max(2.0 * state.graph.catalog.library().tau)
    }

    /// Fixes the goal, from the fastest state that the host has confirmed.
    pub fn settle_goal(&mut self, state: &State, fastest: &Standing) {
        let (worst, delay) = (fastest.worst(), self.delay(state, fastest.worst()));
        let relaxed = match self.options.relax {
            Some(relax) => relax.min(1e30) * delay,
            None => (RELAXED_DELAY * delay).min(RELAXED_GAIN * (worst - self.first_worst)),
        };
        self.goal
            .get_or_insert(self.options.target.unwrap_or(worst - relaxed).max(self.first_worst));
    }

    /// The objective for a state whose worst slack is `worst`. Prices are in shares of the whole
    /// area for shares of the critical delay, so they suit any library and any size of design.
    pub fn objective(&self, state: &State, worst: f64) -> Objective {
        let (delay, library) = (self.delay(state, worst), state.graph.catalog.library());
        let unit = state.graph.area.max(library.smallest * state.now.len() as f64) / delay;
        let (price, [of_delay, of_tau]) = match (self.options.target, self.goal) {
            (Some(_), _) => (TARGET_PRICE, SOFTNESS),
            (None, None) => (SPEED_PRICE, SOFTNESS_WITHOUT_TARGET),
            (None, Some(_)) => (RECOVERY_PRICE, SOFTNESS_WITHOUT_TARGET),
        };
        Objective {
            target: self.options.target,
            worst: self.goal.unwrap_or(f64::INFINITY),
            each_price: EACH_PRICE * unit / state.endpoints.len().max(1) as f64,
            worst_price: price * unit,
            softness: (of_delay * delay).max(of_tau * library.tau),
        }
    }
}
