pub(super) mod passes;
pub(super) mod report;
pub(super) mod schedule;
