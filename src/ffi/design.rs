//! The handle of a design that is being buffered.

use libc::c_int;

use super::handle::{Exclusive, Handle, borrow, guard, publish, status};
use super::masters::lt_master;
use super::pointers::{copy_out, input, one, output};
use super::solver::{lt_solver, with_solver};
use super::status::{Fault, LT_NONE, lt_status};
use crate::design::{
    self, Design, Edit, Hold, Instance, MAX_ITEMS, Netlist, Options, Pin, PinTiming, Timing,
};
use crate::model::{Error, Fallible, check};

/// For an instance or a net: it must stay as it is.
pub const LT_FIXED: u32 = 1;
/// For an instance: its pins cannot move to other nets, as those of a port of the design cannot.
pub const LT_PORT: u32 = 2;
/// For a net: if any net has this, only the trees that hold such a net are changed.
pub const LT_SELECTED: u32 = 4;
/// For a repeater: it is never removed, but may change size as a gate does. For a net: it keeps its
/// pins, but the gates on it may change size.
pub const LT_KEPT: u32 = 8;
/// For an instance with one pin: it stays with the nearest input pin or port of its net.
pub const LT_DIODE: u32 = 16;
/// For an instance: its pins with no net are open, constant or on an ideal clock, so it may change
/// size and place.
pub const LT_SIZABLE: u32 = 32;
/// For an instance: its pins with no net are on a propagated clock. It may take a size that puts
/// about the same load on them, or less, and no other cell pushes it aside.
pub const LT_CLOCKED: u32 = 64;

const _: () = assert!(matches!(
    [
        design::FIXED,
        design::PORT,
        design::SELECTED,
        design::KEPT,
        design::DIODE,
        design::SIZABLE,
        design::CLOCKED
    ],
    [LT_FIXED, LT_PORT, LT_SELECTED, LT_KEPT, LT_DIODE, LT_SIZABLE, LT_CLOCKED]
));

/// A design that is being buffered. It serves one call at a time.
pub struct lt_design(pub(super) Exclusive<Design>);

impl Handle for lt_design {
    const TAG: u64 = u64::from_be_bytes(*b"ltdesign");
}

/// A design to buffer. A port is an instance too, with the flag LT_PORT, and a master that has
/// one pin: an output with the tables of whatever drives the port, or an input with its load.
#[repr(C)]
pub struct lt_netlist {
    /// The cells of its instances, their other sizes, and the repeaters that may be added.
    pub masters: *const lt_master,
    /// Their number.
    pub master_count: usize,
    /// Its instances.
    pub instances: *const Instance,
    /// Their number.
    pub instance_count: usize,
    /// Their pins, in any order.
    pub pins: *const Pin,
    /// Their number.
    pub pin_count: usize,
    /// For each net, any of the flags LT_FIXED, LT_SELECTED and LT_KEPT.
    pub nets: *const u32,
    /// Their number.
    pub net_count: usize,
    /// The most slew at any pin, new cells included. 0 is no limit.
    pub max_slew: f64,
    /// The same for load.
    pub max_load: f64,
    /// The same for fanout.
    pub max_fanout: f64,
}

/// Pushes every endpoint toward the slack `target`, the worst first, and spends no area beyond it.
pub const LT_DESIGN_TARGET: u32 = 1;
/// With no target: gives up the share `relax` of the fastest critical path for area.
pub const LT_DESIGN_RELAX: u32 = 2;
/// Lets the gate that drives a tree change size.
pub const LT_DESIGN_RESIZE: u32 = 4;
/// Also repairs the hold violations that were there, at no cost to setup time that is met.
pub const LT_DESIGN_HOLD_FIX: u32 = 8;
/// Does not read hold slacks. This is for use before a clock tree exists.
pub const LT_DESIGN_HOLD_IGNORE: u32 = 16;
/// Makes each pass leave an lt_design_trace.
pub const LT_DESIGN_TRACE: u32 = 32;
/// Repairs hold violations whatever it costs setup time.
pub const LT_DESIGN_HOLD_FIRST: u32 = 64;
/// For a design with detailed wires: makes the fewest changes that reach the target, or else slack
/// 0, and pushes no cell aside. Give each net's load with lt_design_set_routes. A net that is
/// removed may come back in a later pass, so keep its wires until the run is finished.
pub const LT_DESIGN_ECO: u32 = 128;

/// What a run is to reach. With no flag, it is the best worst slack, less a little for area.
#[repr(C)]
pub struct lt_design_options {
    /// Any of the LT_DESIGN_ flags.
    pub flags: u32,
    /// Ignored unless `flags` has LT_DESIGN_TARGET. lt_design_options_for sets both.
    pub target: f64,
    /// Ignored unless `flags` has LT_DESIGN_RELAX.
    pub relax: f64,
}

/// Options for a run to this target, with its flag set. Add any other flags with `|=`.
#[unsafe(no_mangle)]
pub extern "C" fn lt_design_options_for(target: f64) -> lt_design_options {
    lt_design_options { flags: LT_DESIGN_TARGET, target, relax: 0.0 }
}

/// The timing of a pin with no constraint. Start from this, and not from zeros, which say that the
/// signal may come neither sooner nor later.
#[unsafe(no_mangle)]
pub extern "C" fn lt_pin_timing_default() -> PinTiming {
    let none = f64::INFINITY;
    PinTiming { rise_slack: none, fall_slack: none, hold_slack: none, slew: 0.0 }
}

/// Disconnects and deletes the repeater `instance`.
pub const LT_EDIT_REMOVE_CELL: u32 = 1;
/// Makes `net`, with no pins.
pub const LT_EDIT_ADD_NET: u32 = 2;
/// Moves the netlist's `pin` to `net`.
pub const LT_EDIT_CONNECT: u32 = 3;
/// Makes the repeater `instance` of `master`, from `net` to `output_net`, with its middle at `x`,
/// `y`. One of the netlist's own goes where it was.
pub const LT_EDIT_ADD_CELL: u32 = 4;
/// Deletes `net`, which has no pins left.
pub const LT_EDIT_REMOVE_NET: u32 = 5;
/// Gives the gate `instance` another `master` of its family.
pub const LT_EDIT_RESIZE: u32 = 6;
/// Puts the lower left corner of `instance` at `x`, `y`, and turns it over as the row there
/// requires. You only get these after lt_design_set_placement.
pub const LT_EDIT_MOVE: u32 = 7;
/// Takes all pins of the gate `instance` off their nets, and gives it a `master` that may have
/// another function. It keeps its lower left corner. An LT_EDIT_ATTACH for each of its pins follows
/// at once. You only get these two after lt_design_set_rewrites.
pub const LT_EDIT_REWRITE: u32 = 8;
/// From now on, the netlist's `pin` is the pin at the index `master` among those of its gate's
/// master, and it is on `net`. For a register's clock or idle output that is LT_NONE, which means the
/// net that it had, if any.
pub const LT_EDIT_ATTACH: u32 = 9;

/// A change that you are to make. New instances and nets are numbered after the netlist's, and a
/// number that was removed may come back. An index that an edit does not use is LT_NONE.
#[repr(C)]
pub struct lt_edit {
    /// One of the LT_EDIT_ constants.
    pub kind: u32,
    /// The cell that is removed, added, resized or moved: an index among the instances.
    pub instance: u32,
    /// What a cell is added as, or resized to: an index among the masters.
    pub master: u32,
    /// The pin that is connected: an index among the pins.
    pub pin: u32,
    /// The net that is added, removed or connected to, or that feeds a new cell.
    pub net: u32,
    /// The net that a new cell drives.
    pub output_net: u32,
    /// The middle of a cell that is added, or the lower left corner of one that is moved.
    pub x: f64,
    /// The same point's other coordinate.
    pub y: f64,
}

impl From<&Edit> for lt_edit {
    fn from(edit: &Edit) -> Self {
        let [instance, master, pin, net, output_net] = [LT_NONE; 5];
        let none = lt_edit { kind: 0, instance, master, pin, net, output_net, x: 0.0, y: 0.0 };
        match *edit {
            Edit::RemoveCell { instance } => {
                lt_edit { kind: LT_EDIT_REMOVE_CELL, instance, ..none }
            }
            Edit::AddNet { net } => lt_edit { kind: LT_EDIT_ADD_NET, net, ..none },
            Edit::Connect { pin, net } => lt_edit { kind: LT_EDIT_CONNECT, pin, net, ..none },
            Edit::AddCell { instance, master, input_net: net, output_net, x, y } => {
                lt_edit { kind: LT_EDIT_ADD_CELL, instance, master, pin, net, output_net, x, y }
            }
            Edit::RemoveNet { net } => lt_edit { kind: LT_EDIT_REMOVE_NET, net, ..none },
            Edit::Resize { instance, master } => {
                lt_edit { kind: LT_EDIT_RESIZE, instance, master, ..none }
            }
            Edit::Rewrite { instance, master } => {
                lt_edit { kind: LT_EDIT_REWRITE, instance, master, ..none }
            }
            Edit::Attach { pin, master_pin: master, net } => {
                lt_edit { kind: LT_EDIT_ATTACH, pin, master, net, ..none }
            }
            Edit::Move { instance, x, y } => lt_edit { kind: LT_EDIT_MOVE, instance, x, y, ..none },
        }
    }
}

pub(super) unsafe fn with_design<T>(
    design: *const lt_design,
    body: impl FnOnce(&mut Design) -> Result<T, Fault>,
) -> Result<T, Fault> {
    unsafe { borrow(design, "design") }?.0.with(|design| guard(|| body(design)))?
}

/// Starts to buffer a design, with the solver's wire and engine as they are now: a wire that is
/// set later is not seen. The netlist is copied. `options` may be NULL.
/// Each count is at most 2^28.
///
/// Then, until lt_design_finished: time the design, call lt_design_step, and make all of
/// lt_design_edits. The run ends on the best design that your timer has confirmed. No setup check,
/// hold check or limit that was met is broken, and the worst slack is no lower than at the start, but
/// for slack above the target, or above 0 if hold is repaired, which is spent on violations.
/// LT_DESIGN_HOLD_FIRST, and a price on late, may give up any setup slack.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lt_design_new(
    solver: *mut lt_solver,
    netlist: *const lt_netlist,
    options: *const lt_design_options,
    out: *mut *mut lt_design,
) -> lt_status {
    unsafe {
        with_solver(solver, |solver| {
            let (given, out, mut masters) =
                (one(netlist, "netlist")?, output(out, "out")?, Vec::new());
            for (index, master) in
                input(given.masters, given.master_count, "masters", MAX_ITEMS)?.iter().enumerate()
            {
                masters.try_push(master.copy(index)?)?;
            }
            let netlist = Netlist {
                masters: &masters,
                instances: input(given.instances, given.instance_count, "instances", MAX_ITEMS)?,
                pins: input(given.pins, given.pin_count, "pins", MAX_ITEMS)?,
                nets: input(given.nets, given.net_count, "nets", MAX_ITEMS)?,
                max_slew: given.max_slew,
                max_load: given.max_load,
                max_fanout: given.max_fanout,
            };
            let &lt_design_options { flags, target, relax } = options
                .as_ref()
                .unwrap_or(&lt_design_options { flags: 0, target: 0.0, relax: 0.0 });
            check::that(
                flags < 2 * LT_DESIGN_ECO,
                "flags",
                flags.into(),
                "of the LT_DESIGN_ flags",
            )?;
            let has = |flag| flags & flag != 0;
            let hold = match (
                has(LT_DESIGN_HOLD_FIX | LT_DESIGN_HOLD_FIRST),
                has(LT_DESIGN_HOLD_IGNORE),
            ) {
                (true, true) => {
                    return Err(Error::Unsupported("hold cannot be both fixed and ignored").into());
                }
                (true, false) if has(LT_DESIGN_HOLD_FIRST) => Hold::First,
                (true, false) => Hold::Fix,
                (false, true) => Hold::Ignore,
                (false, false) => Hold::Keep,
            };
            let options = Options {
                hold,
                eco: has(LT_DESIGN_ECO),
                trace: has(LT_DESIGN_TRACE),
                target: has(LT_DESIGN_TARGET).then_some(target),
                relax: has(LT_DESIGN_RELAX).then_some(relax),
                resize: has(LT_DESIGN_RESIZE),
            };
            publish(lt_design(Exclusive::new(Design::new(solver, &netlist, options)?)), out)
        })
    }
}

/// One pass, with the solver's blockages, region and limits, given your timing of the design as it
/// is now, in its worst corner.
///
/// `pins` has one entry for each pin of the netlist. Those of outputs and of removed cells are not
/// read. `broken_nets` are the nets on which your timer finds a limit on slew, load or fanout
/// broken. `critical_delay` is the arrival at the end of the path with the worst slack.
///
/// A pass that a limit or a cancel stops gives what it has, and the next only judges that. After
/// LT_ERR_MEMORY, only lt_design_undo is left.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lt_design_step(
    solver: *mut lt_solver,
    design: *mut lt_design,
    pins: *const PinTiming,
    pin_count: usize,
    broken_nets: *const u32,
    broken_net_count: usize,
    critical_delay: f64,
) -> lt_status {
    unsafe {
        with_solver(solver, |solver| {
            let pins = input(pins, pin_count, "pins", MAX_ITEMS)?;
            let broken_nets = input(broken_nets, broken_net_count, "broken_nets", MAX_ITEMS)?;
            with_design(design, |design| {
                Ok(design.step(solver, &Timing { pins, broken_nets, critical_delay })?)
            })
        })
    }
}

/// Finishes the run with the edits that bring back the design as it was at the start. You must
/// have made all edits so far.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lt_design_undo(design: *mut lt_design) -> lt_status {
    status(unsafe { with_design(design, |design| Ok(design.undo()?)) })
}

/// The number of edits that the last pass asks for.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lt_design_edit_count(design: *const lt_design) -> usize {
    unsafe { with_design(design, |design| Ok(design.edits().len())) }.unwrap_or(0)
}

/// Copies those edits, in the order in which to make them. The capacity of `out` must be at least
/// lt_design_edit_count.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lt_design_edits(
    design: *const lt_design,
    out: *mut lt_edit,
    capacity: usize,
) -> lt_status {
    status(unsafe {
        with_design(design, |design| copy_out(design.edits().iter().map(Into::into), out, capacity))
    })
}

/// 1 if those edits are the last, and otherwise 0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lt_design_finished(design: *const lt_design) -> c_int {
    unsafe { with_design(design, |design| Ok(design.is_finished().into())) }.unwrap_or(0)
}
