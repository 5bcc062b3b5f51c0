//! Rows, which of their sites are free, and what room is worth.

pub(super) mod input;
pub(super) mod layout;
pub(super) mod room;
pub(super) mod rows;
pub(super) mod search;
