pub(super) mod catalog;
pub(super) mod edits;
pub(super) mod graph;
pub(super) mod input;
pub(super) mod master;
pub(super) mod wiring;
