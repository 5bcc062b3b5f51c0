//! A cell as buffering works with it: a delay that depends on the load alone, and its limits.

use super::cell::{Cell, Slew, Table};
use crate::model::{Fallible, OutOfMemory, check};

/// An RC edge takes this many time constants from 10 % to 90 %: the logarithm of 9.
pub(crate) const SLEW_PER_ELMORE: f64 = 2.197_224_577_336_219_6;

/// The slew at the end of a wire with this Elmore delay.
#[inline]
pub(crate) fn slew_after_wire(slew: f64, elmore: f64) -> f64 {
    let (slew, added) = (slew.min(1e150), (SLEW_PER_ELMORE * elmore).min(1e150));
    (slew * slew + added * added).sqrt()
}

/// By what share `used` exceeds `limit`, or 0.
#[inline]
pub(crate) fn excess(used: f64, limit: f64) -> f64 {
    if used <= limit { 0.0 } else { ((used - limit) / limit).min(1e75) }
}

/// One straight piece of a delay curve, from `load` on.
#[derive(Clone, Copy, Debug)]
pub(super) struct Piece {
    pub load: f64,
    pub delay: f64,
    pub slope: f64,
}

/// A cell whose delay is a function of its load that never falls.
#[derive(Clone, Debug, Default)]
pub(super) struct Stage {
    pub capacitance: f64,
    pub area: f64,
    /// The area, and a little more, so that no cell is free.
    pub cost: f64,
    pub max_load: f64,
    pub max_fanout: u32,
    /// At its input, and at its output.
    pub max_slew: f64,
    pub inverting: bool,
    /// The input slew that its delay is for.
    pub input_slew: f64,
    /// The first piece starts at load 0.
    pub curve: Vec<Piece>,
    /// The table's slews, loads and output slews, one after another. Empty if it has none.
    slew_table: Vec<f64>,
    slew_axes: (usize, usize),
}

impl Stage {
    pub fn load(&mut self, cell: &Cell, slew: Slew, input_slew: f64) -> Result<(), OutOfMemory> {
        let loads = cell.table.map_or(&[][..], |table| table.loads);
        self.curve.clear();
        self.curve.room(loads.len() + 1)?;
        for load in [0.0].into_iter().chain(loads.iter().copied().filter(|&load| load > 0.0)) {
            // The credit for a sharp edge does not make a delay negative.
            let floor = cell.delay_at(input_slew, load).min(0.0);
            let delay = slew.stage_delay(cell, input_slew, load).max(floor);
            let mut piece = Piece { load, delay, slope: cell.resistance };
            if let Some(last) = self.curve.last_mut() {
                piece.delay = delay.max(last.delay);
                last.slope = ((piece.delay - last.delay) / (load - last.load)).min(1e75);
                piece.slope = last.slope;
            }
            self.curve.push(piece);
        }
        self.slew_table.clear();
        if let Some(table) = cell.table.filter(|table| !table.output_slews.is_empty()) {
            self.slew_axes = (table.slews.len(), table.loads.len());
            for part in [table.slews, table.loads, table.output_slews] {
                self.slew_table.try_extend(part.iter().copied())?;
            }
        }
        (self.capacitance, self.area, self.cost) = (cell.capacitance, cell.area, cell.area);
        (self.inverting, self.input_slew) = (cell.inverting, input_slew);
        (self.max_load, self.max_slew) = (check::or_no_limit(cell.max_load), f64::INFINITY);
        self.max_fanout = if cell.max_fanout > 0 { cell.max_fanout } else { u32::MAX };
        Ok(())
    }

    /// The index of the piece that holds at `load`.
    #[inline]
    pub fn piece_at(&self, load: f64) -> usize {
        self.curve[1..].iter().take_while(|piece| piece.load <= load).count()
    }

    #[inline]
    pub fn delay(&self, load: f64) -> f64 {
        self.delay_and_slope(load).0
    }

    #[inline]
    pub fn delay_and_slope(&self, load: f64) -> (f64, f64) {
        let piece = &self.curve[self.piece_at(load)];
        (piece.delay + piece.slope * (load - piece.load), piece.slope)
    }

    pub fn least_slope(&self) -> f64 {
        self.curve.iter().map(|piece| piece.slope).fold(f64::INFINITY, f64::min)
    }

    /// The most load that it drives within `delay`: infinity if there is no most, and 0 if none.
    pub fn most_load(&self, delay: f64) -> f64 {
        match self.curve.iter().rfind(|piece| piece.delay <= delay) {
            Some(piece) if piece.slope > 0.0 => piece.load + (delay - piece.delay) / piece.slope,
            Some(_) => f64::INFINITY,
            None => 0.0,
        }
    }

    /// A cell with no table of output slews is taken to be a resistor.
    pub fn output_slew(&self, input_slew: f64, load: f64) -> f64 {
        if self.slew_table.is_empty() {
            return SLEW_PER_ELMORE * (self.delay(load) - self.curve[0].delay);
        }
        let (slews, rest) = self.slew_table.split_at(self.slew_axes.0);
        let (loads, values) = rest.split_at(self.slew_axes.1);
        Table { slews, loads, ..Table::default() }.look_up(values, input_slew, load).max(0.0)
    }

    /// The greatest input slew up to `cap` below which the output's is at most `allowed`. If even
    /// a perfect input is not enough, the error is the output slew with it.
    pub fn most_input_slew(&self, load: f64, allowed: f64, cap: f64) -> Result<f64, f64> {
        if allowed == f64::INFINITY {
            return Ok(cap);
        }
        let mut kept = (0.0, self.output_slew(0.0, load));
        if kept.1 > allowed {
            return Err(kept.1);
        }
        let rows = &self.slew_table[..self.slew_axes.0.min(self.slew_table.len())];
        // The output's slew is straight between the rows, and beyond the last.
        let beyond = rows.last().map(|last| cap.min(1e3 * last));
        for input in rows.iter().copied().filter(|&row| row < cap).chain(beyond) {
            let output = self.output_slew(input, load);
            if output > allowed {
                return Ok(kept.0 + (input - kept.0) * (allowed - kept.1) / (output - kept.1));
            }
            kept = (input, output);
        }
        Ok(beyond.unwrap_or(cap))
    }

    /// By what share the limits on load and fanout are exceeded: 0 if they are kept.
    #[inline]
    pub fn excess(&self, load: f64, fanout: u32) -> f64 {
        excess(load, self.max_load) + excess(fanout.into(), self.max_fanout.into())
    }
}
