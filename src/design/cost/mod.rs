pub(super) mod objective;
pub(super) mod prices;
