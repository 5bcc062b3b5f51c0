//! One net to buffer: as the caller gives it, and checked, as the searches read it.

use super::cell::Cell;
use super::library::{Library, Wire};
use super::stage::Stage;
use crate::model::{Driver, Error, Fallible, Point, Result, Sink, check};

/// A net to buffer, with more than [`Solver::buffer`](crate::Solver::buffer) takes.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Net<'a> {
    /// The driver.
    pub driver: &'a Driver,
    /// The sizes that the driving gate may have. The one chosen counts in the area that is made
    /// least, but not in the area that is reported.
    pub driving_cells: &'a [Cell<'a>],
    /// The delay per unit of load of whatever drives that gate. Each size is later by this times
    /// its capacitance.
    pub input_resistance: f64,
    /// The sinks.
    pub sinks: &'a [Sink],
    /// The most slew at any pin of the net. 0 is no limit.
    pub max_slew: f64,
    /// Empty, or the most slew at each sink. 0 is no limit.
    pub sink_max_slews: &'a [f64],
}

impl<'a> Net<'a> {
    /// A net with no limits on slew, whose driving gate's input costs nothing.
    pub fn new(driver: &'a Driver, driving_cells: &'a [Cell<'a>], sinks: &'a [Sink]) -> Self {
        Net {
            driver,
            driving_cells,
            input_resistance: 0.0,
            sinks,
            max_slew: 0.0,
            sink_max_slews: &[],
        }
    }

    /// Checks the net, and fills `loads` with its sinks and the first of `drivers` with its cells.
    pub(super) fn load(
        &self,
        library: &Library,
        loads: &mut Vec<Load>,
        drivers: &mut Vec<Stage>,
    ) -> Result<()> {
        self.driver.check_net(self.sinks)?;
        check::non_negative("driver slew", self.driver.slew)?;
        check::non_negative("input resistance", self.input_resistance)?;
        check::limit("max_slew", self.max_slew)?;
        let (sizes, limits) = (self.driving_cells.len(), self.sink_max_slews.len());
        check::that(
            (1..=super::MAX_CELLS).contains(&sizes),
            "driving cell count",
            sizes as f64,
            "from 1 to 1024",
        )?;
        let fits = limits == 0 || limits == self.sinks.len();
        check::that(fits, "sink slew limit count", limits as f64, "0 or the number of sinks")?;
        drivers.try_extend((drivers.len()..sizes).map(|_| Stage::default()))?;
        for (index, (cell, stage)) in self.driving_cells.iter().zip(drivers).enumerate() {
            cell.check().map_err(|error| match sizes {
                1 => error.of_driving_cell(),
                _ => error.of("driving cell", index),
            })?;
            stage.load(cell, library.slew, library.slew.or_typical(self.driver.slew))?;
        }
        let can_invert = library.stages.iter().any(|stage| stage.inverting);
        loads.clear();
        loads.room(self.sinks.len())?;
        for (index, sink) in self.sinks.iter().enumerate() {
            let (&Sink { required, capacitance, .. }, inverted) = (sink, sink.inverted != 0);
            let own = self.sink_max_slews.get(index).copied().unwrap_or(0.0);
            let (flag, rule) = (sink.inverted.into(), "0, since no cell inverts");
            check::non_negative("capacitance", capacitance)
                .and(check::that(can_invert || !inverted, "inverted", flag, rule))
                .and(check::limit("max_slew", own))
                .map_err(|error: Error| error.of("sink", index))?;
            let max_slew = check::or_no_limit(own).min(check::or_no_limit(self.max_slew));
            loads.push(Load { at: sink.at(), required, capacitance, max_slew, inverted });
        }
        Ok(())
    }
}

/// A sink, as the searches see it.
#[derive(Clone, Copy, Debug)]
pub(super) struct Load {
    pub at: Point,
    pub required: f64,
    pub capacitance: f64,
    pub max_slew: f64,
    pub inverted: bool,
}

/// All times are for a signal that reaches the driving cell at time 0.
#[derive(Clone, Copy)]
pub(super) struct Problem<'a> {
    pub library: &'a Library,
    pub wire: Wire,
    /// The delay per unit length of a wire with the best repeaters.
    pub pace: f64,
    /// A delay per unit length that no chain of cells beats.
    pub least_pace: f64,
    pub origin: Point,
    pub drivers: &'a [Stage],
    pub input_resistance: f64,
    pub sinks: &'a [Load],
    pub max_slew: f64,
}

impl Problem<'_> {
    /// What a size of the driving gate costs the net before it.
    #[inline]
    pub fn input_delay(&self, driver: &Stage) -> f64 {
        self.input_resistance * driver.capacitance
    }
}
