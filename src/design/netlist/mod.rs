//! Masters, gates, trees, and the edits that lead from one state of them to another.

pub(super) mod arc;
pub(super) mod catalog;
pub(super) mod circuit;
pub(super) mod corners;
pub(super) mod detail;
pub(super) mod edge;
pub(super) mod edits;
pub(super) mod forms;
pub(super) mod functions;
pub(super) mod graph;
pub(super) mod grid;
pub(super) mod groups;
pub(super) mod hookup;
pub(super) mod input;
pub(super) mod limits;
pub(super) mod master;
pub(super) mod packed;
pub(super) mod split;
pub(super) mod window;
pub(super) mod wiring;
