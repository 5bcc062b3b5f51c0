//! Buffers a whole design, with the host's timer as the judge.
//!
//! The host describes its [`Netlist`] once. Then, until the [`Design`] is finished, it gives its
//! [`Timing`] and makes the [`Edit`]s that come back. The run ends on the best state that the host
//! has confirmed, which at worst is the first.

// Each folder knows only those after it. docs/architecture.md is the guide to them.
mod run;

mod guard;

mod sweep;

mod moves;

mod cost;

mod timing;

mod sites;

mod netlist;

#[cfg(test)]
mod fixture;
mod tuning;

pub use cost::cells::Cost;
pub use netlist::corners::{Corners, Margins};
pub use netlist::detail::{Detail, DetailKind};
pub use netlist::edits::Edit;
pub use netlist::forms::Rewrites;
pub use netlist::functions::OPPOSITE_OUTPUTS;
pub(crate) use netlist::input::MAX_ITEMS;
pub use netlist::input::{
    CLOCKED, DIODE, FIXED, Instance, KEPT, Netlist, PORT, Pin, PinTiming, SELECTED, SIZABLE, Timing,
};
pub use netlist::master::{Master, MasterPin, Role, TimingArc};
pub use run::{
    Cause, Design, Options, PowerSummary, Problem, ProblemKind, Rewritten, Summary, Unfixable,
};
pub use sites::input::{Footprint, Padding, Place, Placement, Row};
pub use timing::endpoint::{Hold, NamedEndpoint};
pub use timing::routes::Segment;
