//! What the benchmarks share.
#![allow(dead_code, reason = "each benchmark uses a part")]

#[path = "../../tests/support/cells.rs"]
pub mod cells;
#[path = "../../src/bin/leaftime/input/mod.rs"]
pub mod input;
#[path = "../../tests/support/random.rs"]
pub mod random;

use std::time::Instant;

/// The command's arguments, without the flag that Cargo adds.
pub fn arguments() -> Vec<String> {
    std::env::args().skip(1).filter(|argument| argument != "--bench").collect()
}

/// The last result of several runs, and the least time of one in seconds.
pub fn fastest<T>(runs: usize, mut run: impl FnMut() -> T) -> (T, f64) {
    let mut once = || {
        let start = Instant::now();
        (std::hint::black_box(run()), start.elapsed().as_secs_f64())
    };
    let least = (1..runs).map(|_| once().1).fold(f64::INFINITY, f64::min);
    let (result, seconds) = once();
    (result, least.min(seconds))
}
