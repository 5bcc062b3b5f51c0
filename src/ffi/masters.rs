//! Library cells for a design, as C gives them.

use libc::c_char;

use super::cells::lt_table;
use super::pointers::{input, present};
use super::status::Fault;
use crate::design::{MAX_ITEMS, Master, MasterPin, Role, TimingArc};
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
    /// Its load for a rising signal.
    pub rise_capacitance: f64,
    /// The same for a falling one.
    pub fall_capacitance: f64,
    /// What an input counts for in a fanout. That is mostly 1.
    pub fanout_load: f64,
    /// The most slew at the pin.
    pub max_slew: f64,
    /// The most load that an output may drive.
    pub max_load: f64,
    /// The most that the fanout loads on an output may add up to.
    pub max_fanout: f64,
}

/// The delay from one edge at an input to one edge at an output.
#[repr(C)]
pub struct lt_arc {
    /// The input's index among the pins, or LT_NONE for a signal that starts here, as at a port.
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
            let table = TimingArc::with_table(unsafe { arc.table.borrow() }.map_err(in_master)?)?;
            let (from, to, from_falls, to_falls) =
                (present(arc.from), arc.to as usize, arc.from_falls != 0, arc.to_falls != 0);
            arcs.try_push(TimingArc { from, to, from_falls, to_falls, ..table })?;
        }
        let (area, role, family, barred) =
            (self.area, ROLES[self.role as usize], self.family, self.barred != 0);
        Ok(Master { name: String::new(), area, role, family, barred, pins, arcs })
    }
}
