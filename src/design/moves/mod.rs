pub(super) mod appraisal;
pub(super) mod program;
pub(super) mod rebuild;
pub(super) mod single;
pub(super) mod topology;
