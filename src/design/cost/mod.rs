//! What cells and wires cost in area and power, and what delay is worth in those terms.

pub(super) mod cells;
pub(super) mod ends;
pub(super) mod hold;
pub(super) mod ledger;
pub(super) mod objective;
pub(super) mod power;
pub(super) mod prices;
