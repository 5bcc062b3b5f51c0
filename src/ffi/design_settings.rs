//! What a host may add to a design. The solver of each call only takes the message of an error.

use super::design::{lt_design, with_design};
use super::masters::{lt_detail, lt_master};
use super::pointers::{input, one};
use super::solver::{lt_solver, with_solver};
use super::status::{Fault, lt_status};
use crate::Rectangle;
use crate::design::{
    Corners, Cost, Design, Footprint, MAX_ITEMS, Margins, NamedEndpoint, Padding, Place, Placement,
    Rewrites, Row, Segment,
};
use crate::model::{Fallible, check};

/// The rows of a design, and all that stands in them.
#[repr(C)]
pub struct lt_placement {
    /// In any order.
    pub rows: *const Row,
    /// Their number.
    pub row_count: usize,
    /// One for each master.
    pub footprints: *const Footprint,
    /// Their number.
    pub footprint_count: usize,
    /// One for each instance.
    pub places: *const Place,
    /// Their number.
    pub place_count: usize,
    /// What takes sites, but is no instance of the netlist: taps, halos and hard blockages.
    pub obstacles: *const Rectangle,
    /// Their number.
    pub obstacle_count: usize,
    /// Any value but 0 if two cells must never be one site apart, as where no filler is that narrow.
    pub no_single_gaps: u32,
}

/// What sets a design's corners apart. The netlist's masters are those of the slowest corner, with
/// the tightest limits of any, as lt_liberty_read gives them for the files of all corners.
#[repr(C)]
pub struct lt_corners {
    /// The same masters in the fastest corner, where delay for hold time is measured: each with the
    /// same pins and arcs, or else with none.
    pub fast_masters: *const lt_master,
    /// That of the netlist's masters, or 0 if only the derates differ.
    pub fast_master_count: usize,
    /// The load of a wire in that corner, as a share of the solver's. Give 1 if it is the same.
    pub fast_wire_share: f64,
    /// What the cells' delays are multiplied by on the earliest paths. Give 1 for no derate.
    pub early_derate: f64,
    /// The same on the latest.
    pub late_derate: f64,
}

unsafe fn set(
    solver: *mut lt_solver,
    design: *mut lt_design,
    body: impl FnOnce(&mut Design) -> Result<(), Fault>,
) -> lt_status {
    unsafe { with_solver(solver, |_| with_design(design, body)) }
}

/// Sets how many threads each pass runs on, yours included: from 1, the default, to 1,024. The
/// others start and end within lt_design_step, and never call your cancel callback. The result is
/// the same for any number. Here and below, the solver only takes the message of an error.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lt_design_set_threads(
    solver: *mut lt_solver,
    design: *mut lt_design,
    threads: usize,
) -> lt_status {
    unsafe { set(solver, design, |design| Ok(design.set_threads(threads)?)) }
}

/// Sets the prices, before the first pass. One on power needs lt_design_set_details, and one on
/// dynamic power lt_design_set_activities too, or the first pass refuses it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lt_design_set_cost(
    solver: *mut lt_solver,
    design: *mut lt_design,
    cost: *const Cost,
) -> lt_status {
    unsafe { set(solver, design, |design| Ok(design.set_cost(*one(cost, "cost")?)?)) }
}

/// Sets the masters' power and timing checks, before the first pass. They are copied.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lt_design_set_details(
    solver: *mut lt_solver,
    design: *mut lt_design,
    details: *const lt_detail,
    count: usize,
) -> lt_status {
    unsafe {
        set(solver, design, |design| {
            let mut copies = Vec::new();
            for (index, detail) in input(details, count, "details", MAX_ITEMS)?.iter().enumerate() {
                copies.try_push(detail.copy(index)?)?;
            }
            Ok(design.set_details(copies)?)
        })
    }
}

/// Sets the transitions a second of each pin of the netlist. Only those of outputs, and of pins
/// with no net, are read. They may be set anew before any pass.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lt_design_set_activities(
    solver: *mut lt_solver,
    design: *mut lt_design,
    activities: *const f64,
    count: usize,
) -> lt_status {
    unsafe {
        set(solver, design, |design| {
            Ok(design.set_activities(input(activities, count, "activities", MAX_ITEMS)?)?)
        })
    }
}

/// Gives the latest arrival times of each pin of the netlist, rising and then falling, for the next
/// pass: twice as many numbers as pins. Infinity is one that is not known, and that of an input port
/// is with no load on it. With them, the first pass on a design with overloaded nets comes much
/// nearer to its goal, which saves timings. NaN is refused.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lt_design_set_arrivals(
    solver: *mut lt_solver,
    design: *mut lt_design,
    arrivals: *const f64,
    count: usize,
) -> lt_status {
    unsafe {
        set(solver, design, |design| {
            Ok(design.set_arrivals(input(arrivals, count, "arrivals", 2 * MAX_ITEMS)?)?)
        })
    }
}

/// Names endpoints, with their own slacks, for the next pass. Without names, a pin is only taken for
/// an endpoint if it has less slack than all that it feeds. That misses a check which ends where a
/// tighter path goes on, as at a reset. Name the same pins before every pass, each once.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lt_design_set_endpoints(
    solver: *mut lt_solver,
    design: *mut lt_design,
    endpoints: *const NamedEndpoint,
    count: usize,
) -> lt_status {
    unsafe {
        set(solver, design, |design| {
            Ok(design.set_endpoints(input(endpoints, count, "endpoints", MAX_ITEMS)?)?)
        })
    }
}

/// Gives single instances a padding of their own, which they keep at any size. It must come before
/// lt_design_set_placement.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lt_design_set_paddings(
    solver: *mut lt_solver,
    design: *mut lt_design,
    paddings: *const Padding,
    count: usize,
) -> lt_status {
    unsafe {
        set(solver, design, |design| {
            Ok(design.set_paddings(input(paddings, count, "paddings", MAX_ITEMS)?)?)
        })
    }
}

/// Sets, before the first pass, the share by which wires are taken to be longer than you have
/// them, to leave room for routing, and the resistance between each pin and its wire. Both are 0
/// by default. The margin is at most 10.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lt_design_set_wires(
    solver: *mut lt_solver,
    design: *mut lt_design,
    margin: f64,
    via_resistance: f64,
) -> lt_status {
    unsafe { set(solver, design, |design| Ok(design.set_wires(margin, via_resistance)?)) }
}

/// Sets the margins, once, before the first pass.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lt_design_set_margins(
    solver: *mut lt_solver,
    design: *mut lt_design,
    margins: *const Margins,
) -> lt_status {
    unsafe { set(solver, design, |design| Ok(design.set_margins(*one(margins, "margins")?)?)) }
}

/// Sets the fast corner and the derates, once, before the first pass. They are copied. You still
/// give each pin's worst slacks of all corners.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lt_design_set_corners(
    solver: *mut lt_solver,
    design: *mut lt_design,
    corners: *const lt_corners,
) -> lt_status {
    unsafe {
        set(solver, design, |design| {
            let (given, mut masters) = (one(corners, "corners")?, Vec::new());
            let fast =
                input(given.fast_masters, given.fast_master_count, "fast_masters", MAX_ITEMS)?;
            for (index, master) in fast.iter().enumerate() {
                masters.try_push(master.copy(index)?)?;
            }
            let &lt_corners { fast_wire_share, early_derate, late_derate, .. } = given;
            Ok(design.set_corners(&Corners {
                fast_masters: &masters,
                fast_wire_share,
                early_derate,
                late_derate,
            })?)
        })
    }
}

/// A gate's inputs may change places. With both flags, signals may also move among the gates of a
/// wide AND, OR or XOR. A gate with LT_KEPT then keeps the function of its output.
pub const LT_REWRITE_PINS: u32 = 1;
/// A gate's pins may carry the opposite signal, for which the trees make up.
pub const LT_REWRITE_POLARITY: u32 = 2;
/// In place of a truth table: a register of up to seven pins, whose two outputs are always opposite.
pub const LT_OPPOSITE_OUTPUTS: u64 = 1;
const _: () = assert!(LT_OPPOSITE_OUTPUTS == crate::design::OPPOSITE_OUTPUTS);

/// Lets gates be rewritten, before the first pass, in the ways that the LT_REWRITE_ flags in `kinds`
/// name. The design needs LT_DESIGN_RESIZE, and its edits then include LT_EDIT_REWRITE.
///
/// There is one function for each master: 0, or the truth table of a cell with one output, no state,
/// and two to six inputs. Bit i is the output when the inputs, in the order of the pins, are the
/// bits of i. So a NAND of two inputs is 7. A register may have LT_OPPOSITE_OUTPUTS. An output of it
/// that you give with no net is then taken to drive nothing, unless the register is LT_FIXED.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lt_design_set_rewrites(
    solver: *mut lt_solver,
    design: *mut lt_design,
    functions: *const u64,
    count: usize,
    kinds: u32,
) -> lt_status {
    unsafe {
        set(solver, design, |design| {
            let is_known = kinds < 2 * LT_REWRITE_POLARITY;
            check::that(is_known, "kinds", kinds.into(), "of the LT_REWRITE_ flags")?;
            Ok(design.set_rewrites(&Rewrites {
                functions: input(functions, count, "functions", MAX_ITEMS)?,
                pins: kinds & LT_REWRITE_PINS != 0,
                polarity: kinds & LT_REWRITE_POLARITY != 0,
            })?)
        })
    }
}

/// Gives the rows, before the first pass. A legal placement then stays legal, and any other keeps
/// its density. The edits then include LT_EDIT_MOVE, and a gate that is resized must keep its lower
/// left corner. Rows that overlap are refused.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lt_design_set_placement(
    solver: *mut lt_solver,
    design: *mut lt_design,
    placement: *const lt_placement,
) -> lt_status {
    unsafe {
        set(solver, design, |design| {
            let given = one(placement, "placement")?;
            Ok(design.set_placement(&Placement {
                rows: input(given.rows, given.row_count, "rows", MAX_ITEMS)?,
                footprints: input(
                    given.footprints,
                    given.footprint_count,
                    "footprints",
                    MAX_ITEMS,
                )?,
                places: input(given.places, given.place_count, "places", MAX_ITEMS)?,
                obstacles: input(given.obstacles, given.obstacle_count, "obstacles", MAX_ITEMS)?,
                no_single_gaps: given.no_single_gaps != 0,
            })?)
        })
    }
}

/// Gives the global routes of the nets as they are now. Call it before each pass, once you have
/// rerouted what the last one changed. The solver must have had a wire at lt_design_new. A net
/// whose segments all have no length gets their capacitance, on wires that are estimated. That
/// serves for a load that is extracted or given.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lt_design_set_routes(
    solver: *mut lt_solver,
    design: *mut lt_design,
    segments: *const Segment,
    count: usize,
) -> lt_status {
    unsafe {
        set(solver, design, |design| {
            Ok(design.set_routes(input(segments, count, "segments", MAX_ITEMS)?)?)
        })
    }
}
