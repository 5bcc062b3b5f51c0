//! The paper's horizons, carried over to real cells.
//!
//! `G(t)` is the most load that one unit of input load can drive within the time `t`, through any
//! chain of cells. With no cell it is 1. A cell with input `c` that drives `C` in the time `d`
//! gives `(C / c) * G(t - d)`. So a sink with load `s` and time `t` to spare weighs `s / G(t)`, as
//! a leaf with limit `r` weighs `N(T - r)` in the paper, and no tree's input is lighter than its
//! sinks weigh. Say an inverter's delay is 1 + gain. Two of them give `G(8) = 3 * 3`, so a sink of
//! load 18 that may wait 8 weighs 2.
//!
//! `G` is tabled at whole ticks, and always rounded up, so the weights are never too heavy.

use super::stage::Stage;
use crate::model::{OutOfMemory, filled, most};

/// Each cell of a chain gains up to one tick from the rounding.
const TICKS_PER_TAU: f64 = 48.0;
/// Past this, gains are above a million, and sinks are taken to weigh nothing.
pub(super) const TICKS: usize = 700;

/// The kinds of load: one that needs a true signal, an inverted one, or either.
pub(super) const EITHER: usize = 2;

#[derive(Default)]
pub(super) struct Gains {
    pub tick: f64,
    /// Per kind of load: `1 / G` at each tick, and then 0. Empty if a cell can have a negative
    /// delay, since a chain of those has no least delay.
    pub weights: [Vec<f64>; 3],
}

impl Gains {
    pub fn new(stages: &[Stage], tau: f64) -> Result<Self, OutOfMemory> {
        let tick = tau / TICKS_PER_TAU;
        if stages.iter().any(|stage| stage.delay(0.0) < 0.0) {
            return Ok(Gains { tick, ..Gains::default() });
        }
        // The best gain of one buffer and of one inverter whose delay is at most `index + 1` ticks.
        let mut single = [filled(TICKS, 0.0)?, filled(TICKS, 0.0)?];
        for stage in stages {
            for (index, gain) in single[usize::from(stage.inverting)].iter_mut().enumerate() {
                let time = (index + 1) as f64 * tick * (1.0 + 1e-9);
                if stage.delay(0.0) <= time {
                    *gain = most((stage.most_load(time) / stage.capacitance).min(HUGE), *gain);
                }
            }
        }
        let gains = chains(&single)?;
        let mut weights =
            [filled(TICKS + 1, 0.0)?, filled(TICKS + 1, 0.0)?, filled(TICKS + 1, 0.0)?];
        for index in 0..TICKS {
            let [even, odd] = [gains[0][index], gains[1][index]];
            for (weights, gain) in weights.iter_mut().zip([even, odd, even.max(odd)]) {
                weights[index] = if gain >= HUGE { 0.0 } else { gain.recip().min(HUGE) };
            }
        }
        Ok(Gains { tick, weights })
    }
}

/// Stands for an infinite gain or weight, and can be multiplied by 0.
const HUGE: f64 = 1e100;

/// `G` for an even and for an odd number of inverters. A cell whose delay is above `used` ticks,
/// and at most one more, leaves less than `index - used` to the rest of the chain.
fn chains(single: &[Vec<f64>; 2]) -> Result<[Vec<f64>; 2], OutOfMemory> {
    if single[0][0] > 1.0 || single[1][0] > 1.0 {
        return Ok([filled(TICKS, HUGE)?, filled(TICKS, HUGE)?]);
    }
    let mut gains = [filled(TICKS, 0.0)?, filled(TICKS, 0.0)?];
    for index in 0..TICKS {
        let through = |first: &[f64], rest: &[f64]| {
            let pairs = first[1..].iter().zip(rest[..index].iter().rev());
            pairs.fold(0.0, |best, (first, rest)| most(first * rest, best))
        };
        let [even, odd] = [0, 1].map(|parity| {
            through(&single[0], &gains[parity]).max(through(&single[1], &gains[1 - parity]))
        });
        // A cell that takes less than a tick has no gain, but may turn the signal over.
        let (even, instant) = (even.max(1.0), single[1][0]);
        gains[0][index] = even.max(instant * odd).min(HUGE);
        gains[1][index] = odd.max(instant * even).min(HUGE);
    }
    Ok(gains)
}
