pub(super) mod fastest;
pub(super) mod state;
