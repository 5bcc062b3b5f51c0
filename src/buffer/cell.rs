//! Cells as the caller describes them, and how their slew turns into delay.

use crate::model::{Result, check};

/// The most cells that a solver holds, and the most points on an axis of a table.
pub(crate) const MAX_CELLS: usize = 1024;
pub(crate) const MAX_AXIS: usize = 256;

/// A buffer, an inverter, or the cell that drives a net. Its delay is `delay + resistance * load`,
/// plus the table's value if it has a table.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Cell<'a> {
    /// The load of its input pin.
    pub capacitance: f64,
    /// Its area, or any other cost.
    pub area: f64,
    /// Its delay with no load.
    pub delay: f64,
    /// Its delay per unit of load.
    pub resistance: f64,
    /// The most load that it may drive. 0 is no limit.
    pub max_load: f64,
    /// The most pins that it may drive. 0 is no limit.
    pub max_fanout: u32,
    /// Whether it is an inverter.
    pub inverting: bool,
    /// Its delay by input slew and load.
    pub table: Option<Table<'a>>,
}

/// Delay by input slew and load. Values are interpolated, and extrapolated, linearly.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Table<'a> {
    /// Input slews, rising: one for each row.
    pub slews: &'a [f64],
    /// Loads, rising: one for each column.
    pub loads: &'a [f64],
    /// Delays, row by row.
    pub delays: &'a [f64],
    /// Output slews, row by row. Empty if they are not known.
    pub output_slews: &'a [f64],
}

impl Cell<'_> {
    pub(crate) fn check(&self) -> Result<()> {
        check::non_negative("capacitance", self.capacitance)?;
        check::non_negative("area", self.area)?;
        check::finite("delay", self.delay)?;
        check::non_negative("resistance", self.resistance)?;
        check::limit("max_load", self.max_load)?;
        self.table.as_ref().map_or(Ok(()), Table::check)
    }

    pub(super) fn delay_at(&self, slew: f64, load: f64) -> f64 {
        let table = self.table.map_or(0.0, |table| table.look_up(table.delays, slew, load));
        self.delay + self.resistance * load + table
    }

    pub(super) fn slew_at(&self, slew: f64, load: f64) -> Option<f64> {
        let table = self.table.filter(|table| !table.output_slews.is_empty())?;
        Some(table.look_up(table.output_slews, slew, load))
    }
}

impl Table<'_> {
    pub(crate) fn check(&self) -> Result<()> {
        let axes = [
            ("table slew", "table slew count", self.slews),
            ("table load", "table load count", self.loads),
        ];
        for (name, count, axis) in axes {
            check::that(
                (1..=MAX_AXIS).contains(&axis.len()),
                count,
                axis.len() as f64,
                "from 1 to 256",
            )?;
            axis.iter().try_for_each(|&value| check::non_negative(name, value))?;
            let rising = |pair: &[f64]| {
                check::that(pair[1] - pair[0] >= 1e-75, name, pair[1], "above the one before")
            };
            axis.windows(2).try_for_each(rising)?;
        }
        let (size, rule) = (self.slews.len() * self.loads.len(), "slews times loads");
        check::that(
            self.delays.len() == size,
            "table delay count",
            self.delays.len() as f64,
            rule,
        )?;
        let slews = self.output_slews.len();
        check::that(slews == size || slews == 0, "table output slew count", slews as f64, rule)?;
        self.delays.iter().try_for_each(|&delay| check::finite("table delay", delay))?;
        self.output_slews
            .iter()
            .try_for_each(|&slew| check::non_negative("table output slew", slew))
    }

    pub(crate) fn look_up(&self, values: &[f64], slew: f64, load: f64) -> f64 {
        let width = self.loads.len();
        along(self.slews, slew, |row| {
            along(self.loads, load, |column| values[row * width + column])
        })
    }
}

/// Interpolates between the two nearest points of an axis. The result is kept in the range of
/// the inputs, so that nothing computed from it overflows.
fn along(axis: &[f64], at: f64, value: impl Fn(usize) -> f64) -> f64 {
    if axis.len() == 1 {
        return value(0);
    }
    let low = axis[1..axis.len() - 1].partition_point(|&point| point <= at);
    let share = (at - axis[low]) / (axis[low + 1] - axis[low]);
    (value(low) + share * (value(low + 1) - value(low))).clamp(-1e75, 1e75)
}

/// How slew turns into delay. Every input is taken to see the typical slew, and an output that is
/// slower than that is charged, where it is made, for what it will cost the next cell. That is
/// slew propagation to first order, and it leaves delay a function of load alone.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Slew {
    pub typical: f64,
    /// Delay per unit of input slew.
    pub cost: f64,
}

impl Slew {
    /// The slew that the caller gave, where 0 stands for the typical one.
    pub fn or_typical(self, slew: f64) -> f64 {
        if slew > 0.0 { slew } else { self.typical }
    }

    fn charge(self, slew: f64) -> f64 {
        self.cost * (slew - self.typical)
    }

    pub fn stage_delay(self, cell: &Cell, input_slew: f64, load: f64) -> f64 {
        cell.delay_at(input_slew, load)
            + cell.slew_at(input_slew, load).map_or(0.0, |slew| self.charge(slew))
    }
}
