//! What the tests share.
#![allow(dead_code, reason = "each test program uses a part")]

pub mod cells;
pub mod floor;
pub mod host;
pub mod optimum;
pub mod oracle;
pub mod random;

use leaftime::{Driver, Sink};
use random::Random;

pub const INF: f64 = f64::INFINITY;

pub fn whole_times(random: &mut Random, count: usize, latest: usize) -> Vec<f64> {
    (0..count).map(|_| random.whole(0, latest) as f64).collect()
}

/// Real times of either sign, with ties and unconstrained sinks among them.
pub fn real_times(random: &mut Random, count: usize, spread: f64) -> Vec<f64> {
    let tie = random.real(-spread, spread);
    (0..count)
        .map(|_| {
            let fresh = random.real(-spread, spread);
            random.pick(&[fresh, fresh, fresh, fresh, tie, INF])
        })
        .collect()
}

/// The depths of the leaves of a random tree that wastes little: it can just meet them.
pub fn tight_times(random: &mut Random, k: u32, count: usize) -> Vec<f64> {
    let mut leaves = vec![0];
    while leaves.len() < count {
        leaves.sort_unstable();
        let depth = leaves.remove(random.whole(0, leaves.len().min(3) - 1));
        let any = random.whole(1, k as usize - 1);
        let split = random.pick(&[1, 1, 1, any]);
        leaves.extend([depth + split, depth + k as usize - split]);
    }
    leaves.into_iter().map(|depth| depth as f64).collect()
}

/// Pins in a square of this side. They may be on a coarse grid, or on one line.
pub fn placed_net(
    random: &mut Random,
    count: usize,
    side: f64,
    spread: f64,
) -> (Driver, Vec<Sink>) {
    let (lines, height) =
        (random.pick(&[3, 1_000_000, 1_000_000]), random.pick(&[0.0, side, side, side]));
    let times = real_times(random, count, spread);
    let mut along = |most: f64| most * random.whole(0, lines) as f64 / lines as f64;
    let driver = Driver { x: along(side), y: along(height), arrival: along(spread), slew: 0.0 };
    let sink = |required| Sink {
        x: along(side),
        y: along(height),
        required,
        capacitance: 0.5 + along(3.0),
        inverted: 0,
    };
    (driver, times.into_iter().map(sink).collect())
}

/// Times in a few tight clusters, with wide gaps between them.
pub fn clustered_times(random: &mut Random, count: usize) -> Vec<f64> {
    let (gap, width) =
        (random.pick(&[10.0, 40.0, 150.0, 600.0]), random.pick(&[0.0, 0.3, 2.0, 6.0]));
    let centres: Vec<f64> = (0..random.whole(2, 8)).map(|_| random.real(0.0, gap)).collect();
    (0..count).map(|_| random.pick(&centres) + random.real(0.0, width)).collect()
}
