pub(super) mod simulation;
pub(super) mod timer;
