//! Repairs the timing of a chip design: see [`design`]. For one net, it finds the repeater tree with
//! the best possible slack, and a proven bound.
//!
//! There, a driver feeds its sinks through a binary tree. Each branching costs one *branch delay*, split
//! between its two edges in `k` *steps*. Given when each sink needs its signal, a [`Solver`] finds
//! the [`Tree`] whose worst slack is greatest.
//!
//! ```
//! let mut solver = leaftime::Solver::new(6)?;
//! let tree = solver.solve(&[5.0, 7.0, 7.0, 8.0, 8.0, 9.0])?;
//! assert_eq!((tree.slack(), tree.slack_bound()), (0.0, 0.0));
//! # Ok::<(), leaftime::Error>(())
//! ```
//!
//! C programs use the same library through `include/leaftime.h`.

mod buffer;
pub mod design;
mod exact;
#[allow(unsafe_code)]
mod ffi;
#[cfg(feature = "liberty")]
mod liberty;
mod model;
pub mod paper;
mod place;
#[allow(unsafe_code)]
mod pthreads;
#[cfg(test)]
#[allow(dead_code)]
#[path = "../tests/support/random.rs"]
mod random;
mod solver;

pub use buffer::{BufferedNode, Buffering, Cell, HostBufferedNode, Net, Rectangle, Table};
pub use exact::KraftProof;
#[cfg(feature = "liberty")]
pub use liberty::{Liberty, LibertyError};
pub use model::{Driver, Error, MAX_K, MAX_SINKS, Node, Outcome, Sink, SinkTiming, Tree};
pub use place::HostNode;
pub use solver::{Engine, Solver};
