//! The model of a design, and the walks over all its trees: which, in what order, and on which
//! thread. Trees of one batch do not see each other, and their proposals are committed in the order
//! of the trees, so the result is the same for any number of threads.

pub(super) mod model;
pub(super) mod pool;
mod queries;
mod rehook;
mod search;
mod timing;
