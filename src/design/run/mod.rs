//! A run from the first timing to the last: its passes, and its report.

mod causes;
mod descent;
mod design;
mod pass;
mod report;
mod schedule;
mod search;
mod settings;
mod step;
mod trace;

pub use causes::Cause;
pub use design::{Design, Options};
pub use report::{PowerSummary, Problem, ProblemKind, Rewritten, Summary, Unfixable};
