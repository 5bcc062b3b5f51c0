//! A slack that no tree with these cells exceeds, whatever its shape, its limits and its blockages.
//!
//! If the signal leaves the driver at time `q`, the driver's load is at least what the sinks weigh
//! then (see [`gains`](super::gains)). Wire weighs too: the `k` most critical sinks need at least a
//! Steiner tree, and all of it has the signal by the time that the `k`-th is required. The slack is
//! at most the greatest `q` less the driver's delay under that load. A far sink gives a second
//! bound, by the least time that any chain of cells takes to cover its distance.

use super::gains::{EITHER, TICKS};
use super::library::Wire;
use super::problem::Problem;
use super::stage::Stage;
use crate::model::{Fallible, OutOfMemory, Point, least};

/// Spanning trees take quadratic time, so they are only made of this many sinks.
const MOST_SPANNED: usize = 256;

/// Load of one kind that is required up to `tick` after the most critical sink.
#[derive(Clone, Copy)]
struct Weight {
    kind: usize,
    tick: usize,
    load: f64,
}

#[derive(Default)]
pub(super) struct Ceiling {
    /// The sinks that weigh anything, with their ticks, most critical first.
    order: Vec<(u32, u32)>,
    weights: Vec<Weight>,
    outside: Vec<(f64, Point)>,
}

impl Ceiling {
    /// The bound, for a signal that reaches the driving cell at time 0.
    pub fn of(&mut self, problem: &Problem) -> Result<f64, OutOfMemory> {
        let gains = &problem.library.gains;
        let earliest = problem.sinks.iter().map(|sink| sink.required).fold(f64::INFINITY, least);
        if gains.weights[0].is_empty() || earliest == f64::INFINITY {
            return Ok(f64::INFINITY);
        }
        self.weigh(problem, earliest)?;
        let lightest =
            problem.sinks.iter().map(|s| s.capacitance).fold(problem.library.lightest, least);
        let bounds = problem.drivers.iter().map(|driver| {
            let by_load = earliest - self.least_delay(problem, driver, lightest);
            let bound = by_load.min(by_distance(problem, driver, lightest));
            // Rounding in a tree's own sums must not lift it above the bound.
            let noise =
                1e-9 * (problem.library.tau + (earliest - bound).abs()) + 1e-14 * bound.abs();
            bound + noise - problem.input_delay(driver)
        });
        Ok(bounds.fold(f64::NEG_INFINITY, f64::max))
    }

    fn weigh(&mut self, problem: &Problem, earliest: f64) -> Result<(), OutOfMemory> {
        let per_tick = problem.library.gains.tick.recip();
        self.order.clear();
        self.order.room(problem.sinks.len())?;
        for (sink, load) in (0..).zip(problem.sinks) {
            let ticks = (load.required - earliest) * per_tick;
            if ticks < TICKS as f64 {
                self.order.push((ticks as u32 + u32::from(ticks > 0.0), sink));
            }
        }
        self.order.sort_unstable();
        self.weights.clear();
        let (mut low, mut high, mut length) = (problem.origin, problem.origin, 0.0);
        let (mut loads, mut spanned) = ([0.0; 3], self.order.len().min(MOST_SPANNED));
        // The spanning trees are of all those sinks, and of a half and a quarter of them.
        let mut halvings = (spanned / 4).max(1).ilog2().min(2);
        for index in 0..self.order.len() {
            let (tick, sink) = (self.order[index].0, &problem.sinks[self.order[index].1 as usize]);
            (low, high) = (low.min(sink.at), high.max(sink.at));
            let mut needed = low.distance(high);
            if index + 1 == spanned >> halvings && index > 2 && problem.wire.capacitance > 0.0 {
                // Hwang: a rectilinear Steiner tree is at least two thirds of the spanning tree.
                needed = needed.max(self.spanning_length(problem, index + 1)? * (2.0 / 3.0));
                (spanned, halvings) = if halvings > 0 { (spanned, halvings - 1) } else { (0, 0) };
            }
            loads[usize::from(sink.inverted)] += sink.capacitance;
            loads[EITHER] += problem.wire.capacitance * (needed - length).max(0.0);
            length = needed.max(length);
            if self.order.get(index + 1).is_none_or(|next| next.0 > tick) {
                for (kind, load) in std::mem::take(&mut loads).into_iter().enumerate() {
                    if load > 0.0 {
                        self.weights.try_push(Weight { kind, tick: tick as usize, load })?;
                    }
                }
            }
        }
        Ok(())
    }

    /// The length of the minimum spanning tree of the driver and the most critical sinks.
    fn spanning_length(&mut self, problem: &Problem, count: usize) -> Result<f64, OutOfMemory> {
        let pin = |&(_, sink): &(u32, u32)| (f64::INFINITY, problem.sinks[sink as usize].at);
        self.outside.assign(self.order[..count].iter().map(pin))?;
        let (mut last, mut length) = (problem.origin, 0.0);
        while !self.outside.is_empty() {
            let mut nearest = (0, f64::INFINITY);
            for (index, (gap, at)) in self.outside.iter_mut().enumerate() {
                *gap = least(at.distance(last), *gap);
                nearest = if *gap < nearest.1 { (index, *gap) } else { nearest };
            }
            (last, length) = (self.outside.swap_remove(nearest.0).1, length + nearest.1);
        }
        Ok(length)
    }

    /// The least time from the driver's input to the most critical sink's required time. If the
    /// signal leaves between `first` and `last` ticks before that, it is at least `first` ticks and
    /// the delay under the load at `last`. Ranges that could hold the least are halved.
    fn least_delay(&self, problem: &Problem, driver: &Stage, lightest: f64) -> f64 {
        let gains = &problem.library.gains;
        let delay = |lead: usize| {
            let weight = |w: &Weight| w.load * gains.weights[w.kind][(w.tick + lead).min(TICKS)];
            driver.delay(self.weights.iter().map(weight).sum::<f64>().clamp(lightest, 1e200))
        };
        let mut best = TICKS as f64 * gains.tick + driver.delay(lightest);
        let (mut ranges, mut count) = ([(0, TICKS, delay(TICKS)); TICKS.ilog2() as usize + 3], 1);
        while count > 0 {
            count -= 1;
            let (first, last, at_last) = ranges[count];
            let least = first as f64 * gains.tick + at_last;
            if least < best && last == first + 1 {
                best = least;
            } else if least < best {
                let middle = first.midpoint(last);
                let mut halves = [(middle, last, at_last), (first, middle, delay(middle))];
                if halves[1].2 - at_last > (last - first) as f64 * gains.tick {
                    halves.reverse();
                }
                ranges[count..count + 2].copy_from_slice(&halves);
                count += 2;
            }
        }
        best
    }
}

/// The least of `delay(wire's load) + the wire's own delay - pace * length`, up to `most` length.
fn least_over_length(stage: &Stage, wire: Wire, beyond: f64, pace: f64, most: f64) -> f64 {
    let Wire { resistance: r, capacitance: c } = wire;
    let cost =
        |length: f64| stage.delay(beyond + c * length) + wire.delay(length, 0.0) - pace * length;
    // On each straight piece of the delay, the cost is a parabola.
    let lengths = stage
        .curve
        .iter()
        .flat_map(|piece| [(piece.load - beyond) / c, (pace - piece.slope * c) / (r * c)]);
    let lengths = lengths.filter(|&length| 0.0 < length && length < most).chain([0.0, most]);
    lengths.map(cost).fold(f64::INFINITY, least)
}

/// A delay per unit length that no cell and the wire behind it can beat.
pub(super) fn least_pace(stages: &[Stage], wire: Wire, usual: f64) -> f64 {
    let (mut low, mut high) = (0.0, usual);
    let holds =
        |pace| stages.iter().all(|stage| least_over_length(stage, wire, 0.0, pace, 1e76) >= 0.0);
    for _ in 0..8 {
        let middle = f64::midpoint(low, high);
        if holds(middle) { low = middle } else { high = middle }
    }
    low
}

/// The bound from the one sink that its distance makes most critical.
fn by_distance(problem: &Problem, driver: &Stage, lightest: f64) -> f64 {
    let pace = problem.least_pace;
    let per_length = pace + problem.wire.resistance * lightest;
    let sinks = problem.sinks.iter().map(|sink| {
        let distance = problem.origin.distance(sink.at);
        (sink.required - per_length * distance, distance)
    });
    let (time, distance) = sinks.fold((f64::INFINITY, 0.0), |a, b| if b.0 < a.0 { b } else { a });
    let noise = 1e-12 * per_length * distance;
    time + noise - least_over_length(driver, problem.wire, lightest, pace, distance)
}
