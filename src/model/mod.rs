//! What every engine shares: splits, trees, errors and the limits on a search.

mod budget;
mod error;
mod exponential;
mod memory;
mod net;
mod shape;
mod splits;
mod tree;

pub(crate) use budget::{Budget, Halt, Limits};
pub use error::Error;
pub(crate) use error::{Result, check};
pub(crate) use exponential::{exp, ln};
#[cfg(feature = "liberty")]
pub(crate) use memory::owned;
pub(crate) use memory::{Fallible, OutOfMemory, collect, filled, small_copy};
pub(crate) use net::Point;
pub use net::{Driver, Sink};
pub(crate) use shape::{Layout, Link, NONE, Shape};
pub(crate) use splits::{Splits, StepModel, between, rounding};
pub use tree::{Node, Outcome, SinkTiming, Tree};

/// The largest `k`.
pub const MAX_K: u32 = 128;

/// The most sinks in a net. With [`MAX_K`], it keeps every depth in steps within 32 bits.
pub const MAX_SINKS: usize = 1 << 25;

/// The largest magnitude of a finite time, coordinate, load or delay. Sums of products of three
/// such numbers stay finite.
pub(crate) const MAX_MAGNITUDE: f64 = 1e75;

/// The slack that must be kept when `best` can be had.
pub(crate) fn goal(best: f64, margin: f64, target: f64) -> f64 {
    if margin == f64::INFINITY { f64::NEG_INFINITY } else { (best - margin).min(target) }
}

/// `min` in one instruction, for hot loops. Unlike `f64::min`, it gives `b` if either is NaN.
#[inline]
pub(crate) fn least<T: PartialOrd>(a: T, b: T) -> T {
    if a < b { a } else { b }
}

/// The same for `max`.
#[inline]
pub(crate) fn most<T: PartialOrd>(a: T, b: T) -> T {
    if a > b { a } else { b }
}

/// An index that may be [`NONE`], as an option.
#[inline]
pub(crate) fn present(index: u32) -> Option<usize> {
    (index != NONE).then_some(index as usize)
}

/// The reverse of [`present`].
#[inline]
pub(crate) fn or_none(index: Option<usize>) -> u32 {
    index.map_or(NONE, |index| index as u32)
}
