//! The model of changes in setup and hold time, and its calibration to the host.

pub(super) mod analysis;
pub(super) mod endpoint;
mod fast;
pub(super) mod rehook;
pub(super) mod routes;
pub(super) mod simulation;
pub(super) mod stored;
#[cfg(test)]
mod tests;
pub(super) mod timer;
pub(super) mod wires;
