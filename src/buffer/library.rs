//! The available cells, and the step model that fits them.
//!
//! Through its best chain of cells, a signal takes `tau * ln(gain)` to drive `gain` times more
//! load. So a sink that may be `t` later costs the driver `exp(-t / tau)` as much load. In the step
//! model a sink one step later weighs `x` as much, where `x + x^(k - 1) = 1`. Setting the two
//! equal gives the length of a step.

use super::cell::{Cell, MAX_CELLS, Slew};
use super::gains::Gains;
use super::menu::Menu;
use super::stage::Stage;
use crate::model::{Fallible, Result, Splits, check, ln};

/// Gains at which a cell is tried, in search of its best.
const GAINS: [f64; 9] = [2.0, 3.0, 4.0, 6.0, 9.0, 14.0, 20.0, 32.0, 64.0];

/// Resistance and capacitance per unit length.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Wire {
    pub resistance: f64,
    pub capacitance: f64,
}

impl Wire {
    pub fn matters(self) -> bool {
        self.resistance > 0.0 || self.capacitance > 0.0
    }

    /// The Elmore delay of `length` into `load`.
    #[inline]
    pub fn delay(self, length: f64, load: f64) -> f64 {
        (self.resistance * length * (0.5 * self.capacitance * length + load)).min(1e250)
    }
}

#[derive(Default)]
pub(crate) struct Library {
    pub(super) stages: Vec<Stage>,
    pub(crate) slew: Slew,
    /// The delay, through the best chain of cells, for each factor of e in gain.
    pub(crate) tau: f64,
    /// The least input load of a cell.
    pub(crate) lightest: f64,
    /// The least cost of a cell.
    pub(crate) smallest: f64,
    /// The least delay per unit of load of any cell, at any load.
    pub(crate) least_resistance: f64,
    pub(super) for_speed: Menu,
    pub(crate) for_area: Menu,
    pub(super) complete: Menu,
    pub(super) gains: Gains,
}

impl Library {
    pub fn new(cells: &[Cell]) -> Result<Self> {
        check::at_most("cells", cells.len(), MAX_CELLS)?;
        cells
            .iter()
            .enumerate()
            .try_for_each(|(index, cell)| cell.check().map_err(|e| e.of("cell", index)))?;
        let (mut slew, mut tau) = (Slew::default(), 0.0);
        // Slew and the best working point depend on each other, but settle at once.
        for _ in 0..4 {
            let points = cells.iter().map(|cell| (cell, working_point(cell, slew)));
            let Some((best, (least, load))) = points.clone().min_by(|a, b| a.1.0.total_cmp(&b.1.0))
            else {
                break;
            };
            let (mut cost, mut count, mut typical) = (0.0, 0.0, best.slew_at(slew.typical, load));
            for (cell, (_, load)) in points {
                let Some(slews) = cell.table.map(|table| table.slews) else { continue };
                typical =
                    typical.or(cell.slew_at(slew.typical, load)).or(Some(slews[slews.len() / 2]));
                let at = slew.typical.max(1e-75);
                cost += (cell.delay_at(2.0 * at, load) - cell.delay_at(at, load)) / at;
                count += 1.0;
            }
            slew.typical = typical.unwrap_or(0.0).max(0.0);
            (slew.cost, tau) = ((cost / f64::max(count, 1.0)).clamp(0.0, 1.0), least);
        }
        let mut stages = Vec::new();
        // Of two results with the same area, the one with fewer cells wins.
        let smallest = cells.iter().map(|cell| cell.area).filter(|&area| area > 0.0);
        let least_cost = smallest.reduce(f64::min).map_or(1.0, |area| 1e-7 * area);
        for cell in cells {
            let mut stage = Stage::default();
            stage.load(cell, slew, slew.typical)?;
            stage.cost += least_cost;
            stages.try_push(stage)?;
        }
        let tau = tau.clamp(1e-70, 1e70);
        Ok(Library {
            lightest: stages.iter().map(|stage| stage.capacitance).fold(1e75, f64::min),
            smallest: stages.iter().map(|stage| stage.cost).fold(1e75, f64::min).max(1e-200),
            least_resistance: stages.iter().map(Stage::least_slope).fold(1e75, f64::min),
            for_speed: Menu::for_speed(&stages, tau)?,
            for_area: Menu::for_area(&stages, tau)?,
            complete: Menu::complete(&stages, tau)?,
            gains: Gains::new(&stages, tau)?,
            stages,
            slew,
            tau,
        })
    }

    /// Sets each cell's limit on slew, or with an empty list removes them.
    pub fn set_max_slews(&mut self, limits: &[f64]) -> Result<()> {
        let fits = limits.is_empty() || limits.len() == self.stages.len();
        check::that(fits, "count", limits.len() as f64, "0 or the number of cells")?;
        for (index, &limit) in limits.iter().enumerate() {
            check::limit("max_slew", limit).map_err(|error| error.of("cell", index))?;
        }
        for (index, stage) in self.stages.iter_mut().enumerate() {
            stage.max_slew = check::or_no_limit(limits.get(index).copied().unwrap_or(0.0));
        }
        Ok(())
    }

    pub fn branch_delay(tau: f64, splits: Splits) -> f64 {
        let (mut low, mut high) = (0.5_f64, 1.0);
        for _ in 0..24 {
            let x = low.midpoint(high);
            if x + (0..splits.longest()).fold(1.0, |power, _| power * x) < 1.0 {
                low = x
            } else {
                high = x
            }
        }
        splits.k() as f64 * tau * -ln(low)
    }

    /// The delay per unit length of a wire with the best repeaters, and their spacing.
    pub fn repeated_wire(&self, wire: Wire) -> (f64, f64) {
        let Wire { resistance: r, capacitance: c } = wire;
        let repeated = self.stages.iter().map(|stage| {
            let (input, load) = (stage.capacitance, stage.capacitance.max(1e-75));
            let own = stage.delay(input).max(0.0);
            let drive = (stage.delay(8.0 * load) - stage.delay(load)) / (7.0 * load);
            let delay = drive * c + r * input + (2.0 * own * r * c).sqrt();
            // `min` drops the NaN that a wire with no resistance or no capacitance can give.
            let spacing = f64::INFINITY.min((2.0 * own / (r * c)).sqrt()).min(stage.max_load / c);
            (delay.clamp(0.0, 1e75), spacing)
        });
        repeated.min_by(|a, b| a.0.total_cmp(&b.0)).unwrap_or((0.0, f64::INFINITY))
    }
}

/// A cell's least delay per logarithm of gain, and the load at which it has that.
fn working_point(cell: &Cell, slew: Slew) -> (f64, f64) {
    let points = GAINS.iter().map(|gain| {
        let load = gain * cell.capacitance;
        (slew.stage_delay(cell, slew.typical, load) / ln(*gain), load)
    });
    points.fold((f64::INFINITY, 0.0), |best, point| if point.0 < best.0 { point } else { best })
}
