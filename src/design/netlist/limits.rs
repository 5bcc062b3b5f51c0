//! Limits on slew, load and fanout, and the pins that have some whatever their master.

use super::corners::Margins;
use super::input::Pin;
use crate::model::{Fallible, NONE, Result, check, least};

/// Limits in which infinity is none.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct PinLimits {
    pub slew: f64,
    pub load: f64,
    pub fanout: f64,
}

impl PinLimits {
    pub fn new(slew: f64, load: f64, fanout: f64) -> Self {
        let [slew, load, fanout] = [slew, load, fanout].map(check::or_no_limit);
        PinLimits { slew, load, fanout }
    }

    #[inline]
    pub fn and(self, other: Self) -> Self {
        PinLimits {
            slew: least(self.slew, other.slew),
            load: least(self.load, other.load),
            fanout: least(self.fanout, other.fanout),
        }
    }

    pub fn less(self, margins: &Margins) -> Self {
        PinLimits {
            slew: self.slew * (1.0 - margins.slew),
            load: self.load * (1.0 - margins.load),
            ..self
        }
    }
}

/// The limits that the netlist gives its pins. Most designs have none, or a few values.
#[derive(Default)]
pub(crate) struct OwnLimits {
    /// Per pin, up to the last that has any: its place in `all`, or [`NONE`].
    places: Vec<u32>,
    all: Vec<PinLimits>,
}

impl OwnLimits {
    pub fn new(pins: &[Pin]) -> Result<Self> {
        let (mut own, none) = (OwnLimits::default(), PinLimits::new(0.0, 0.0, 0.0));
        let given =
            pins.iter().map(|pin| PinLimits::new(pin.max_slew, pin.max_load, pin.max_fanout));
        for (pin, limits) in given.enumerate().filter(|&(_, limits)| limits != none) {
            if own.all.last() != Some(&limits) {
                own.all.try_push(limits)?;
            }
            own.places.try_extend((own.places.len()..pin).map(|_| NONE))?;
            own.places.try_push(own.all.len() as u32 - 1)?;
        }
        Ok(own)
    }

    #[inline]
    pub fn of(&self, pin: u32) -> Option<&PinLimits> {
        self.all.get(*self.places.get(pin as usize)? as usize)
    }

    pub(super) fn take_margins(&mut self, margins: &Margins) {
        self.all.iter_mut().for_each(|limits| *limits = limits.less(margins));
    }
}

#[test]
fn each_pin_has_the_limits_that_it_was_given() {
    let slews = [0.0, 2.0, f64::INFINITY, 2.0, 3.0, 0.0];
    let own = OwnLimits::new(&slews.map(|max_slew| Pin { max_slew, ..Pin::default() })).unwrap();
    let found: Vec<_> = (0..6).map(|pin| own.of(pin).map(|limits| limits.slew)).collect();
    assert_eq!(found, [None, Some(2.0), None, Some(2.0), Some(3.0), None]);
}
