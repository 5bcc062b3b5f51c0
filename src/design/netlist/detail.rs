//! What a library says of its cells beyond pins and delays: power, and timing checks.

use super::master::{Master, TimingArc};
use crate::model::{Result, check};

/// What a [`Detail`] says.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum DetailKind {
    /// `value` is the cell's leakage in watts, as the mean over its states.
    Leakage,
    /// `value` is the joules that one transition of an output takes for each unit of load.
    Switching,
    /// The table has the joules inside the cell for one transition of the pin `to`, by the slew at
    /// `from` and the load on `to`. For an input, `from` is `to`. An output takes the mean of its
    /// tables, each weighted by its `value` times the activity of its `from`.
    Energy,
    /// The table has the setup time of one edge at the pin `to`. Its rows are by that pin's slew,
    /// and its columns by the clock's.
    Setup,
    /// The same for hold time.
    Hold,
}

/// One fact about a master.
#[derive(Clone, Debug, PartialEq)]
pub struct Detail {
    /// The index of the master.
    pub master: usize,
    /// What it says.
    pub kind: DetailKind,
    /// See [`DetailKind`].
    pub value: f64,
    /// The pins, the edge, and in `delays` the table. Leakage and switching do not read it.
    pub arc: TimingArc,
}

impl Detail {
    pub(crate) fn has_table(&self) -> bool {
        !matches!(self.kind, DetailKind::Leakage | DetailKind::Switching)
    }

    pub(crate) fn check(&self, masters: &[Master]) -> Result<()> {
        check::index("master", self.master, masters.len(), "the index of a master")?;
        check::non_negative("value", self.value)?;
        if !self.has_table() {
            return Ok(());
        }
        let pins = masters[self.master].pins.len();
        check::index("to", self.arc.to, pins, "the index of a pin of its master")?;
        let from = self.arc.from.unwrap_or(self.arc.to);
        check::index("from", from, pins, "the index of a pin of its master")?;
        self.arc.table().check()
    }
}
