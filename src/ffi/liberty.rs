//! The handle of the cells that were read from Liberty files.

use std::ffi::{CStr, OsStr};
use std::os::unix::ffi::OsStrExt;

use libc::c_char;

use super::cells::{lt_cell, lt_table};
use super::handle::{Handle, borrow, guard, publish, read, status};
use super::masters::{DETAIL_KINDS, ROLES, lt_arc, lt_detail, lt_master, lt_master_pin};
use super::pointers::{copy_out, index, input, one, output};
use super::solver::{lt_solver, with_solver};
use super::status::{Fault, LT_ERR_INDEX, lt_status};
use crate::design::{Detail, MAX_ITEMS, TimingArc};
use crate::model::{Fallible, OutOfMemory, collect};
use crate::{Liberty, LibertyError, Table};

/// The cells of some Liberty files. It owns its data.
pub struct lt_liberty {
    liberty: Liberty,
    /// These point into each other's and into `liberty`'s heap memory, which never moves.
    masters: Vec<lt_master>,
    means: Vec<Option<lt_table>>,
    thresholds: Vec<*const c_char>,
    _parts: (Vec<u8>, Vec<lt_master_pin>, Vec<lt_arc>),
}

impl Handle for lt_liberty {
    const TAG: u64 = u64::from_be_bytes(*b"ltlibrty");
}

fn table(Table { slews, loads, delays, output_slews }: Table) -> lt_table {
    lt_table {
        slews: slews.as_ptr(),
        slew_count: slews.len(),
        loads: loads.as_ptr(),
        load_count: loads.len(),
        delays: delays.as_ptr(),
        output_slews: if output_slews.is_empty() {
            std::ptr::null()
        } else {
            output_slews.as_ptr()
        },
    }
}

fn arc(arc: &TimingArc) -> lt_arc {
    lt_arc {
        from: index(arc.from),
        to: arc.to as u32,
        from_falls: arc.from_falls.into(),
        to_falls: arc.to_falls.into(),
        table: table(arc.table()),
    }
}

impl lt_liberty {
    fn new(liberty: Liberty) -> Result<Self, OutOfMemory> {
        let (all, mut text, mut pins, mut arcs) =
            (liberty.masters(), Vec::<u8>::new(), Vec::new(), Vec::new());
        // With all room made first, nothing moves once it is pointed at.
        let thresholds = (0..all.len()).map(|master| liberty.threshold(master).unwrap_or_default());
        let names =
            all.iter().flat_map(|own| own.pins.iter().map(|pin| &*pin.name).chain([&*own.name]));
        text.room(names.chain(thresholds.clone()).map(|name| name.len() + 1).sum())?;
        pins.room(all.iter().map(|master| master.pins.len()).sum())?;
        arcs.room(all.iter().map(|master| master.arcs.len()).sum())?;
        let mut name = |name: &str| {
            let start = text.len();
            text.extend(name.bytes().chain([0]));
            text.as_ptr().wrapping_add(start).cast::<c_char>()
        };
        let masters = collect(all.iter().map(|master| {
            let (first_pin, first_arc) = (pins.len(), arcs.len());
            pins.extend(master.pins.iter().map(|pin| lt_master_pin {
                name: name(&pin.name),
                output: pin.output.into(),
                rise_capacitance: pin.capacitance[0],
                fall_capacitance: pin.capacitance[1],
                fanout_load: pin.fanout_load,
                max_slew: pin.max_slew,
                max_load: pin.max_load,
                max_fanout: pin.max_fanout,
            }));
            arcs.extend(master.arcs.iter().map(arc));
            lt_master {
                name: name(&master.name),
                area: master.area,
                role: index(ROLES.iter().position(|&role| role == master.role)),
                family: master.family,
                barred: master.barred.into(),
                pins: pins.as_ptr().wrapping_add(first_pin),
                pin_count: master.pins.len(),
                arcs: arcs.as_ptr().wrapping_add(first_arc),
                arc_count: master.arcs.len(),
            }
        }))?;
        let thresholds = collect(thresholds.map(name))?;
        let means = collect(
            (0..all.len())
                .map(|master| liberty.cell(master).and_then(|cell| cell.table).map(table)),
        )?;
        Ok(lt_liberty { liberty, masters, means, thresholds, _parts: (text, pins, arcs) })
    }
}

/// Reads Liberty files, which may be gzipped, into the units given in seconds and in farads. A
/// cell that several define, as for several corners, gets its slowest tables and tightest limits.
///
/// A file that cannot be read, or is damaged, gives LT_ERR_FILE, and lt_solver_error has its path,
/// the line and the cause. A file has at most 2 GiB once unpacked, groups nest at most 64 deep,
/// and include_file at most 8 deep. The lt_liberty functions need the Cargo feature `liberty`,
/// which is on by default.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lt_liberty_read(
    solver: *mut lt_solver,
    paths: *const *const c_char,
    path_count: usize,
    time_unit: f64,
    load_unit: f64,
    out: *mut *mut lt_liberty,
) -> lt_status {
    unsafe {
        read_with(solver, (paths, path_count), out, |files| {
            Liberty::read(files, time_unit, load_unit)
        })
    }
}

/// The same with the tables of internal power, which take about as long again.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lt_liberty_read_power(
    solver: *mut lt_solver,
    paths: *const *const c_char,
    path_count: usize,
    time_unit: f64,
    load_unit: f64,
    out: *mut *mut lt_liberty,
) -> lt_status {
    unsafe {
        read_with(solver, (paths, path_count), out, |files| {
            Liberty::read_power(files, time_unit, load_unit)
        })
    }
}

unsafe fn read_with(
    solver: *mut lt_solver,
    (paths, path_count): (*const *const c_char, usize),
    out: *mut *mut lt_liberty,
    read: impl FnOnce(&[&OsStr]) -> Result<Liberty, LibertyError>,
) -> lt_status {
    unsafe {
        with_solver(solver, |solver| {
            let (_, out, mut files) = (solver, output(out, "out")?, Vec::new());
            for &path in input(paths, path_count, "paths", MAX_ITEMS)? {
                one(path, "a path")?;
                files.try_push(OsStr::from_bytes(CStr::from_ptr(path).to_bytes()))?;
            }
            publish(lt_liberty::new(read(&files).map_err(Fault::Liberty)?)?, out)
        })
    }
}

/// The number of cells.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lt_liberty_master_count(liberty: *const lt_liberty) -> usize {
    unsafe { read(liberty, 0, |liberty| liberty.masters.len()) }
}

/// Copies all cells, by name, as lt_design_new takes them. What they point at lasts as long as the
/// handle. The capacity of `out` must be at least lt_liberty_master_count.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lt_liberty_masters(
    liberty: *const lt_liberty,
    out: *mut lt_master,
    capacity: usize,
) -> lt_status {
    status(guard(|| unsafe {
        copy_out(
            borrow(liberty, "liberty")?.masters.iter().map(|master| lt_master { ..*master }),
            out,
            capacity,
        )
    }))
}

/// Gives one of them as lt_solver_set_cells and lt_buffer_net take it: its first output, with the
/// mean of its slowest rising and falling arcs. The table lasts as long as the handle. A cell with
/// no arc gives LT_ERR_INDEX.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lt_liberty_cell(
    liberty: *const lt_liberty,
    master: usize,
    out: *mut lt_cell,
) -> lt_status {
    status(guard(|| unsafe {
        let liberty = borrow(liberty, "liberty")?;
        let cell = liberty.liberty.cell(master).ok_or(Fault::Plain(LT_ERR_INDEX))?;
        let crate::Cell { capacitance, area, delay, resistance, max_load, max_fanout, .. } = cell;
        let (inverting, table) = (
            cell.inverting.into(),
            liberty.means[master].as_ref().map_or(std::ptr::null(), std::ptr::from_ref),
        );
        copy_out(
            [lt_cell {
                capacitance,
                area,
                delay,
                resistance,
                max_load,
                max_fanout,
                inverting,
                table,
            }]
            .into_iter(),
            out,
            1,
        )
    }))
}

/// The number of details: the cells' power and timing checks.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lt_liberty_detail_count(liberty: *const lt_liberty) -> usize {
    unsafe { read(liberty, 0, |liberty| liberty.liberty.details().len()) }
}

/// Copies them, in the order of their masters, as lt_design_set_details takes them. What they point
/// at lasts as long as the handle. The capacity of `out` must be at least lt_liberty_detail_count.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lt_liberty_details(
    liberty: *const lt_liberty,
    out: *mut lt_detail,
    capacity: usize,
) -> lt_status {
    let detail = |own: &Detail| lt_detail {
        master: own.master as u32,
        kind: index(DETAIL_KINDS.iter().position(|&kind| kind == own.kind)),
        value: own.value,
        arc: arc(&own.arc),
    };
    status(guard(|| unsafe {
        copy_out(borrow(liberty, "liberty")?.liberty.details().iter().map(detail), out, capacity)
    }))
}

/// A master's threshold voltage group, or else the name of its library, less that of a corner. It
/// lasts as long as the handle, and is empty if there is no such master.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lt_liberty_threshold(
    liberty: *const lt_liberty,
    master: usize,
) -> *const c_char {
    unsafe { read(liberty, None, |liberty| liberty.thresholds.get(master).copied()) }
        .unwrap_or(c"".as_ptr())
}

/// A master's truth table, for lt_design_set_rewrites. It is 0 if it has none, or if there is no
/// such master.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lt_liberty_function(liberty: *const lt_liberty, master: usize) -> u64 {
    unsafe { read(liberty, None, |own| own.liberty.functions().get(master).copied()) }.unwrap_or(0)
}
