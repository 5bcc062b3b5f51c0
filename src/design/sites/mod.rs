//! Rows, which of their sites are free, and what room is worth.

pub(super) mod floor;
pub(super) mod input;
mod layout;
pub(super) mod room;
mod rows;
mod search;
