//! A design as the host describes it, and what the host's timer says of it.

use super::master::Master;
use crate::model::{Error, Fallible, NONE, Point, Result, check, filled};

/// The most instances, pins or nets of a design. New ones are numbered after them, in 32 bits.
pub(crate) const MAX_ITEMS: usize = 1 << 28;

/// For an instance or a net: it must stay as it is.
pub const FIXED: u32 = 1;
/// For an instance: its pins cannot move to other nets, as those of a port of the design cannot.
pub const PORT: u32 = 2;
/// For a net: if any net has this, only the trees that hold such a net are changed.
pub const SELECTED: u32 = 4;
/// For a repeater: it is never removed, but may change size as a gate does. For a net: it keeps its
/// pins, but the gates on it may change size.
pub const KEPT: u32 = 8;
/// For an instance with one pin: it stays with the nearest input pin or port of its net.
pub const DIODE: u32 = 16;
/// For an instance: its pins with no net are open, constant or on an ideal clock, so it may change
/// size and place.
pub const SIZABLE: u32 = 32;
/// For an instance: its pins with no net are on a propagated clock. It may take a size that puts
/// about the same load on them, or less, and no other cell pushes it aside.
pub const CLOCKED: u32 = 64;
const INSTANCE_FLAGS: u32 = FIXED | PORT | KEPT | DIODE | SIZABLE | CLOCKED;

/// A cell of a design, or one of its ports.
#[repr(C)]
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Instance {
    /// The index of its master.
    pub master: u32,
    /// Any of the flags for an instance: fixed, port, kept, diode, sizable and clocked.
    pub flags: u32,
}

/// A pin of an instance. Its limits come on top of its master's, and 0 is none.
#[repr(C)]
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Pin {
    /// The index of its instance.
    pub instance: u32,
    /// Its index among the pins of the instance's master.
    pub master_pin: u32,
    /// The index of its net. A net has one driver. For a pin on a clock, a constant or a net with
    /// several drivers, give no net: 0xffffffff. Its instance then keeps its place and its size,
    /// unless it has the flag sizable or clocked.
    pub net: u32,
    /// Position.
    pub x: f64,
    /// Position.
    pub y: f64,
    /// The most slew.
    pub max_slew: f64,
    /// For an output: the most load.
    pub max_load: f64,
    /// For an output: the most fanout.
    pub max_fanout: f64,
}

/// A design to buffer.
#[derive(Clone, Copy, Debug, Default)]
pub struct Netlist<'a> {
    /// The cells of its instances, their other sizes, and the repeaters that may be added.
    pub masters: &'a [Master],
    /// Its instances.
    pub instances: &'a [Instance],
    /// Their pins, in any order.
    pub pins: &'a [Pin],
    /// For each net, any of the flags [`FIXED`], [`SELECTED`] and [`KEPT`].
    pub nets: &'a [u32],
    /// The most slew at any pin, new cells included. 0 is no limit.
    pub max_slew: f64,
    /// The same for load.
    pub max_load: f64,
    /// The same for fanout.
    pub max_fanout: f64,
}

/// What the host's timer says of an input pin. Infinity is no constraint.
#[repr(C)]
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct PinTiming {
    /// The worst setup slack through it, for a rising signal.
    pub rise_slack: f64,
    /// The same for a falling one.
    pub fall_slack: f64,
    /// The worst hold slack through it. If you do not check hold time, give infinity: 0 says that
    /// the signal may not come any sooner, which blocks most of the gain.
    pub hold_slack: f64,
    /// Its slew, or 0 if that is not known. Only the first pass reads it.
    pub slew: f64,
}

/// What the host's timer says of a design as it is now, in its worst corner.
#[derive(Clone, Copy, Debug, Default)]
pub struct Timing<'a> {
    /// One for each pin of the netlist. Those of outputs and of removed cells are not read.
    pub pins: &'a [PinTiming],
    /// The nets on which a limit on slew, load or fanout is broken, as far as the host checks.
    pub broken_nets: &'a [u32],
    /// The arrival time at the end of the path with the worst slack.
    pub critical_delay: f64,
}

impl Pin {
    pub(crate) fn at(&self) -> Point {
        Point { x: self.x, y: self.y }
    }
}

impl Netlist<'_> {
    /// Checks everything. Gives each net's driving pin, or [`NONE`] for a net with no pins.
    pub(crate) fn check(&self) -> Result<Vec<u32>> {
        let counts = [
            ("masters", self.masters.len()),
            ("instances", self.instances.len()),
            ("pins", self.pins.len()),
            ("nets", self.nets.len()),
        ];
        counts.into_iter().try_for_each(|(what, count)| check::at_most(what, count, MAX_ITEMS))?;
        check_limits(self.max_slew, self.max_load, self.max_fanout)?;
        for (index, master) in self.masters.iter().enumerate() {
            master.check().map_err(|error| error.of("master", index))?;
        }
        let below = |name, index: u32, count: usize, rule| {
            check::that((index as usize) < count, name, index.into(), rule)
        };
        for (index, instance) in self.instances.iter().enumerate() {
            below("master", instance.master, self.masters.len(), "the index of a master")
                .and(check::that(
                    instance.flags & !INSTANCE_FLAGS == 0,
                    "flags",
                    instance.flags.into(),
                    "of the flags for an instance",
                ))
                .map_err(|error| error.of("instance", index))?;
        }
        let mut drivers = filled(self.nets.len(), NONE)?;
        let starts = self.terminal_starts()?;
        let mut seen = filled(starts[self.instances.len()] as usize, false)?;
        for (index, pin) in self.pins.iter().enumerate() {
            let of_pin = |error: Error| error.of("pin", index);
            below("instance", pin.instance, self.instances.len(), "the index of an instance")
                .map_err(of_pin)?;
            let master = &self.masters[self.instances[pin.instance as usize].master as usize];
            below(
                "master_pin",
                pin.master_pin,
                master.pins.len(),
                "the index of a pin of its master",
            )
            .and(if pin.net == NONE {
                Ok(())
            } else {
                below("net", pin.net, self.nets.len(), "the index of a net, or none")
            })
            .and(pin.at().check())
            .and(check_limits(pin.max_slew, pin.max_load, pin.max_fanout))
            .map_err(of_pin)?;
            let terminal = starts[pin.instance as usize] + pin.master_pin;
            if std::mem::replace(&mut seen[terminal as usize], true) {
                return Err(Error::Malformed { item: "pin", index, fault: "is given twice" });
            }
            let driver = drivers
                .get_mut(pin.net as usize)
                .filter(|_| master.pins[pin.master_pin as usize].output);
            if driver.is_some_and(|driver| std::mem::replace(driver, index as u32) != NONE) {
                return Err(Error::Malformed {
                    item: "net",
                    index: pin.net as usize,
                    fault: "has more than one driver",
                });
            }
        }
        if let Some(pin) = self.pins.iter().find(|pin| drivers.get(pin.net as usize) == Some(&NONE))
        {
            return Err(Error::Malformed {
                item: "net",
                index: pin.net as usize,
                fault: "has no driver",
            });
        }
        for (index, &flags) in self.nets.iter().enumerate() {
            check::that(
                flags & !(FIXED | SELECTED | KEPT) == 0,
                "flags",
                flags.into(),
                "of FIXED, SELECTED and KEPT",
            )
            .map_err(|e| e.of("net", index))?;
        }
        Ok(drivers)
    }

    /// A *terminal* is a pin of an instance's master, whether the host gave it or not. This gives
    /// the number of each instance's first, and last the count of all.
    pub(crate) fn terminal_starts(&self) -> Result<Vec<u32>> {
        let (mut starts, mut count) = (filled(1, 0)?, 0);
        for instance in self.instances {
            count += self.masters[instance.master as usize].pins.len();
            check::at_most("the pins of all instances' masters", count, 8 * MAX_ITEMS)?;
            starts.try_push(count as u32)?;
        }
        Ok(starts)
    }
}

fn check_limits(max_slew: f64, max_load: f64, max_fanout: f64) -> Result<()> {
    check::limit("max_slew", max_slew)
        .and(check::limit("max_load", max_load))
        .and(check::limit("max_fanout", max_fanout))
}

impl PinTiming {
    pub(crate) const UNCONSTRAINED: Self = PinTiming {
        rise_slack: f64::INFINITY,
        fall_slack: f64::INFINITY,
        hold_slack: f64::INFINITY,
        slew: 0.0,
    };

    /// For a pin that may have been left out, with zeros or with anything else.
    pub(crate) fn is_given(&self) -> bool {
        [self.rise_slack, self.fall_slack] != [0.0; 2] && self.check().is_ok()
    }

    pub(crate) fn check(&self) -> Result<()> {
        let slacks = [
            ("rise_slack", self.rise_slack),
            ("fall_slack", self.fall_slack),
            ("hold_slack", self.hold_slack),
        ];
        for (name, slack) in slacks {
            check::that(slack >= -1e75, name, slack, "a number from -1e75 up, or infinity")?;
        }
        check::non_negative("slew", self.slew)
    }
}
