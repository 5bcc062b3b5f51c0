//! A design as the host describes it, and what the host's timer says of it.

use crate::design::netlist::master::Master;
use crate::design::{FIXED, PORT, SELECTED};
use crate::model::{Error, Fallible, NONE, Point, Result, check, filled};

/// The most instances, pins or nets of a design. New ones are numbered after them, in 32 bits.
pub(crate) const MAX_ITEMS: usize = 1 << 28;

/// A cell of a design, or one of its ports.
#[repr(C)]
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Instance {
    /// The index of its master.
    pub master: u32,
    /// Any of the flags for an instance: fixed, and port.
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
    /// several drivers, give no net: 0xffffffff. Its instance then keeps its place and its size.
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
    /// For each net, any of the flags [`FIXED`] and [`SELECTED`].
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
    /// The worst hold slack through it.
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
    pub(in crate::design) fn at(&self) -> Point {
        Point { x: self.x, y: self.y }
    }
}

/// Items sorted into numbered groups.
#[derive(Default)]
pub(in crate::design) struct Groups {
    starts: Vec<u32>,
    items: Vec<u32>,
}

impl Groups {
    /// Item `i` is in the group `keys[i]`, or in none if that is past `count`.
    pub fn new(
        count: usize,
        keys: impl ExactSizeIterator<Item = u32> + DoubleEndedIterator + Clone,
    ) -> Result<Self> {
        let mut starts = filled(count + 1, 0)?;
        keys.clone()
            .filter(|&key| (key as usize) < count)
            .for_each(|key| starts[key as usize] += 1);
        (0..count).for_each(|group| starts[group + 1] += starts[group]);
        let mut items = filled(starts[count] as usize, 0)?;
        for (item, key) in keys.enumerate().rev().filter(|&(_, key)| (key as usize) < count) {
            starts[key as usize] -= 1;
            items[starts[key as usize] as usize] = item as u32;
        }
        Ok(Groups { starts, items })
    }

    #[inline]
    pub fn of(&self, group: u32) -> &[u32] {
        &self.items[self.starts[group as usize] as usize..self.starts[group as usize + 1] as usize]
    }
}

impl Netlist<'_> {
    /// Checks everything. Gives each net's driving pin, or [`NONE`] for a net with no pins.
    pub(in crate::design) fn check(&self) -> Result<Vec<u32>> {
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
                    instance.flags & !(FIXED | PORT) == 0,
                    "flags",
                    instance.flags.into(),
                    "of FIXED and PORT",
                ))
                .map_err(|error| error.of("instance", index))?;
        }
        let (mut drivers, mut seen) = (filled(self.nets.len(), NONE)?, Vec::new());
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
            seen.try_push((pin.instance, pin.master_pin, index))?;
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
        seen.sort_unstable();
        if let Some(pair) =
            seen.windows(2).find(|pair| (pair[0].0, pair[0].1) == (pair[1].0, pair[1].1))
        {
            return Err(Error::Malformed {
                item: "pin",
                index: pair[1].2,
                fault: "is given twice",
            });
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
                flags & !(FIXED | SELECTED) == 0,
                "flags",
                flags.into(),
                "of FIXED and SELECTED",
            )
            .map_err(|e| e.of("net", index))?;
        }
        Ok(drivers)
    }
}

fn check_limits(max_slew: f64, max_load: f64, max_fanout: f64) -> Result<()> {
    check::limit("max_slew", max_slew)
        .and(check::limit("max_load", max_load))
        .and(check::limit("max_fanout", max_fanout))
}

impl PinTiming {
    pub(in crate::design) fn check(&self) -> Result<()> {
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
