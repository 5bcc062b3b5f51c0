//! A run from the first timing to the last: its passes, and its report.

mod design;
mod passes;
mod report;
mod schedule;
mod settings;
mod trace;

pub use design::{Design, Options};
pub use report::{PowerSummary, Problem, ProblemKind, Summary, Unfixable};
