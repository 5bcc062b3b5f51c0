//! Library cells for a design, as C gives them.

use libc::c_char;

use super::cells::lt_table;
use super::pointers::{input, present};
use super::status::Fault;
use crate::design::{Detail, DetailKind, MAX_ITEMS, Master, MasterPin, Role, TimingArc};
use crate::model::{Fallible, check, collect};

/// Anything that is not one of the others: logic, a register, a macro, or a port of the design.
pub const LT_ROLE_GATE: u32 = 0;
/// A buffer, with one input and one output.
pub const LT_ROLE_BUFFER: u32 = 1;
/// An inverter, with one input and one output.
pub const LT_ROLE_INVERTER: u32 = 2;
/// A pad. A net between one and a port is never changed.
pub const LT_ROLE_PAD: u32 = 3;

pub(super) const ROLES: [Role; 4] = [Role::Gate, Role::Buffer, Role::Inverter, Role::Pad];
const _: () = assert!(matches!(
    [
        ROLES[LT_ROLE_GATE as usize],
        ROLES[LT_ROLE_BUFFER as usize],
        ROLES[LT_ROLE_INVERTER as usize],
        ROLES[LT_ROLE_PAD as usize]
    ],
    [Role::Gate, Role::Buffer, Role::Inverter, Role::Pad]
));

/// A pin of a master. A limit of 0 is none.
#[repr(C)]
pub struct lt_master_pin {
    /// For your own use: the library does not read it.
    pub name: *const c_char,
    /// 0 for an input, any other value for an output.
    pub output: u32,
    /// Its load for a rising signal. That of an output adds to what it drives.
    pub rise_capacitance: f64,
    /// The same for a falling one.
    pub fall_capacitance: f64,
    /// What an input counts for in a fanout. That is mostly 1: with 0, no limit on fanout sees it.
    pub fanout_load: f64,
    /// The most slew at the pin.
    pub max_slew: f64,
    /// The most load that an output may drive.
    pub max_load: f64,
    /// The most that the fanout loads on an output may add up to.
    pub max_fanout: f64,
}

/// An input with no load and no limits, which counts for 1 in a fanout. Start from this, and not
/// from zeros.
#[unsafe(no_mangle)]
pub extern "C" fn lt_master_pin_default() -> lt_master_pin {
    lt_master_pin {
        name: std::ptr::null(),
        output: 0,
        rise_capacitance: 0.0,
        fall_capacitance: 0.0,
        fanout_load: 1.0,
        max_slew: 0.0,
        max_load: 0.0,
        max_fanout: 0.0,
    }
}

/// The delay from one edge at an input to one edge at an output.
#[repr(C)]
pub struct lt_arc {
    /// The index among the pins of an input, or of another output, or
    /// LT_NONE for a signal that starts here, as at a port.
    pub from: u32,
    /// The output's index among the pins.
    pub to: u32,
    /// 0 if the input rises, any other value if it falls.
    pub from_falls: u32,
    /// The same for the output.
    pub to_falls: u32,
    /// A gate's table with one row gets the repeaters' mean delay per unit of input slew.
    pub table: lt_table,
}

/// A library cell.
#[repr(C)]
pub struct lt_master {
    /// For your own use: the library does not read it.
    pub name: *const c_char,
    /// Its area.
    pub area: f64,
    /// One of the LT_ROLE_ constants. A repeater has one arc to each edge of its output.
    pub role: u32,
    /// Masters with the same family, other than 0, are sizes of one gate. They list their pins and
    /// arcs in the same order.
    pub family: u32,
    /// Any value but 0 if it must be neither added nor removed.
    pub barred: u32,
    /// Its signal pins.
    pub pins: *const lt_master_pin,
    /// Their number.
    pub pin_count: usize,
    /// Its arcs.
    pub arcs: *const lt_arc,
    /// Their number.
    pub arc_count: usize,
}

impl lt_master {
    /// A copy with no names. `index` is for messages.
    pub(super) unsafe fn copy(&self, index: usize) -> Result<Master, Fault> {
        let in_master = |bad| Fault::Within("master", index, bad);
        let known = check::that(
            (self.role as usize) < ROLES.len(),
            "role",
            self.role.into(),
            "an LT_ROLE_ constant",
        );
        known.map_err(|error| error.of("master", index))?;
        let pins =
            unsafe { input(self.pins, self.pin_count, "pins", MAX_ITEMS) }.map_err(in_master)?;
        let pins = collect(pins.iter().map(|pin| MasterPin {
            name: String::new(),
            output: pin.output != 0,
            capacitance: [pin.rise_capacitance, pin.fall_capacitance],
            fanout_load: pin.fanout_load,
            max_slew: pin.max_slew,
            max_load: pin.max_load,
            max_fanout: pin.max_fanout,
        }))?;
        let mut arcs = Vec::new();
        for arc in
            unsafe { input(self.arcs, self.arc_count, "arcs", MAX_ITEMS) }.map_err(in_master)?
        {
            arcs.try_push(unsafe { arc.copy("master", index) }?)?;
        }
        let (area, role, family, barred) =
            (self.area, ROLES[self.role as usize], self.family, self.barred != 0);
        Ok(Master { name: String::new(), area, role, family, barred, pins, arcs })
    }
}

impl lt_arc {
    unsafe fn copy(&self, item: &'static str, index: usize) -> Result<TimingArc, Fault> {
        let table =
            unsafe { self.table.borrow() }.map_err(|bad| Fault::Within(item, index, bad))?;
        let (from, to, from_falls, to_falls) =
            (present(self.from), self.to as usize, self.from_falls != 0, self.to_falls != 0);
        Ok(TimingArc { from, to, from_falls, to_falls, ..TimingArc::with_table(table)? })
    }
}

/// `value` is the cell's leakage in watts, as the mean over its states.
pub const LT_DETAIL_LEAKAGE: u32 = 0;
/// `value` is the joules that one transition of an output takes for each unit of load.
pub const LT_DETAIL_SWITCHING: u32 = 1;
/// The table has the joules inside the cell for one transition of the pin `to`, by the slew at
/// `from` and the load on `to`. For an input, `from` is `to`. An output takes the mean of its
/// tables, each weighted by its `value` times the activity of its `from`.
pub const LT_DETAIL_ENERGY: u32 = 2;
/// The table has the setup time of one edge at the pin `to`. Its rows are by that pin's slew, and
/// its columns by the clock's.
pub const LT_DETAIL_SETUP: u32 = 3;
/// The same for hold time.
pub const LT_DETAIL_HOLD: u32 = 4;

/// In the order of their constants.
pub(super) const DETAIL_KINDS: [DetailKind; 5] = [
    DetailKind::Leakage,
    DetailKind::Switching,
    DetailKind::Energy,
    DetailKind::Setup,
    DetailKind::Hold,
];
const _: () = assert!(matches!(
    [LT_DETAIL_LEAKAGE, LT_DETAIL_SWITCHING, LT_DETAIL_ENERGY, LT_DETAIL_SETUP, LT_DETAIL_HOLD],
    [0, 1, 2, 3, 4]
));

/// One fact about a master's power or its timing checks.
#[repr(C)]
pub struct lt_detail {
    /// The index of the master.
    pub master: u32,
    /// One of the LT_DETAIL_ constants.
    pub kind: u32,
    /// See those.
    pub value: f64,
    /// The pins, the edge, and in its table's `delays` the values. Leakage and switching do not
    /// read it.
    pub arc: lt_arc,
}

impl lt_detail {
    pub(super) unsafe fn copy(&self, index: usize) -> Result<Detail, Fault> {
        let known =
            check::index("kind", self.kind as usize, DETAIL_KINDS.len(), "an LT_DETAIL_ constant");
        known.map_err(|error| error.of("detail", index))?;
        let (master, kind) = (self.master as usize, DETAIL_KINDS[self.kind as usize]);
        let mut detail = Detail { master, kind, value: self.value, arc: TimingArc::default() };
        if detail.has_table() {
            detail.arc = unsafe { self.arc.copy("detail", index) }?;
        }
        Ok(detail)
    }
}
