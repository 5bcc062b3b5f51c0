//! The cells and wires that buffering uses.

use super::pointers::{BadArray, input, output};
use super::solver::{lt_solver, with_solver};
use super::status::{Fault, lt_status};
use crate::buffer::floorplan::MAX_BLOCKAGES;
use crate::buffer::{MAX_AXIS, MAX_CELLS};
use crate::model::Fallible;
use crate::{Cell, Rectangle, Table};

/// A cell's delay by input slew and load, interpolated and extrapolated linearly. Each axis has
/// from 1 to 256 rising values.
#[repr(C)]
pub struct lt_table {
    /// The input slew of each row.
    pub slews: *const f64,
    /// The number of rows.
    pub slew_count: usize,
    /// The load of each column.
    pub loads: *const f64,
    /// The number of columns.
    pub load_count: usize,
    /// slew_count * load_count delays, row by row.
    pub delays: *const f64,
    /// As many output slews, or NULL if they are not known.
    pub output_slews: *const f64,
}

/// A buffer, an inverter, or the cell that drives a net. Its delay is
/// delay + resistance * load, plus the table's value if it has a table.
#[repr(C)]
pub struct lt_cell {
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
    /// 0 for a buffer, any other value for an inverter.
    pub inverting: u32,
    /// May be NULL.
    pub table: *const lt_table,
}

impl lt_table {
    pub(super) unsafe fn borrow<'a>(&self) -> Result<Table<'a>, BadArray> {
        unsafe {
            let slews = input(self.slews, self.slew_count, "a table's slews", MAX_AXIS)?;
            let loads = input(self.loads, self.load_count, "a table's loads", MAX_AXIS)?;
            let size = slews.len() * loads.len();
            let delays = input(self.delays, size, "a table's delays", size)?;
            let known = if self.output_slews.is_null() { 0 } else { size };
            Ok(Table {
                slews,
                loads,
                delays,
                output_slews: input(self.output_slews, known, "", size)?,
            })
        }
    }
}

impl lt_cell {
    pub(super) unsafe fn borrow<'a>(&self) -> Result<Cell<'a>, BadArray> {
        let lt_cell { capacitance, area, delay, resistance, max_load, max_fanout, .. } = *self;
        // SAFETY: the caller vouches for a table that is not NULL.
        let table = unsafe { self.table.as_ref().map(|table| table.borrow()) }.transpose()?;
        let inverting = self.inverting != 0;
        Ok(Cell { capacitance, area, delay, resistance, max_load, max_fanout, inverting, table })
    }
}

pub(super) unsafe fn borrow_cells<'a>(
    cells: *const lt_cell,
    count: usize,
    name: &'static str,
) -> Result<Vec<Cell<'a>>, Fault> {
    let mut borrowed = Vec::new();
    for (index, cell) in unsafe { input(cells, count, name, MAX_CELLS) }?.iter().enumerate() {
        borrowed.try_push(
            unsafe { cell.borrow() }.map_err(|fault| Fault::Within("cell", index, fault))?,
        )?;
    }
    Ok(borrowed)
}

/// Sets the buffers and inverters that buffering may use, up to 1,024. They are copied, tables and
/// all, and have no limits on slew. This takes a millisecond or so, so do it once.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lt_solver_set_cells(
    solver: *mut lt_solver,
    cells: *const lt_cell,
    count: usize,
) -> lt_status {
    unsafe {
        with_solver(solver, |solver| Ok(solver.set_cells(&borrow_cells(cells, count, "cells")?)?))
    }
}

/// Sets the most slew at the input and the output of each of the solver's cells. 0 is no limit.
/// The count is that of the cells, or 0 to remove all limits.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lt_solver_set_cell_max_slews(
    solver: *mut lt_solver,
    limits: *const f64,
    count: usize,
) -> lt_status {
    unsafe {
        with_solver(solver, |solver| {
            Ok(solver.set_cell_max_slews(input(limits, count, "limits", MAX_CELLS)?)?)
        })
    }
}

/// Sets the rectangles in which, and on whose edges, no cell may stand. Wires may cross them. They
/// are copied. The default is none.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lt_solver_set_blockages(
    solver: *mut lt_solver,
    blockages: *const Rectangle,
    count: usize,
) -> lt_status {
    unsafe {
        with_solver(solver, |solver| {
            Ok(solver.set_blockages(input(blockages, count, "blockages", MAX_BLOCKAGES)?)?)
        })
    }
}

/// Sets the rectangle in which every cell must stand. NULL, the default, is anywhere.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lt_solver_set_region(
    solver: *mut lt_solver,
    region: *const Rectangle,
) -> lt_status {
    unsafe { with_solver(solver, |solver| Ok(solver.set_region(region.as_ref())?)) }
}

/// Sets the resistance and capacitance of a unit length of wire, for lt_buffer_net. The default
/// is 0 for both, which suits a design that is not placed yet.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lt_solver_set_wire_rc(
    solver: *mut lt_solver,
    resistance: f64,
    capacitance: f64,
) -> lt_status {
    unsafe { with_solver(solver, |solver| Ok(solver.set_wire_rc(resistance, capacitance)?)) }
}

/// Gives the branch delay and the wire delay that fit the solver's k, cells and wire.
/// lt_buffer_net works from these, and not from the solver's own two settings.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lt_solver_fitted_delays(
    solver: *mut lt_solver,
    branch_delay: *mut f64,
    wire_delay: *mut f64,
) -> lt_status {
    unsafe {
        with_solver(solver, |solver| {
            let outputs =
                (output(branch_delay, "branch_delay")?, output(wire_delay, "wire_delay")?);
            let (branch, wire) = solver.fitted_delays()?;
            outputs.0.write(branch);
            outputs.1.write(wire);
            Ok(())
        })
    }
}
