//! A timing by the host, kept for coming back to its state.

use crate::design::netlist::input::PinTiming;
use crate::model::{OutOfMemory, collect};

/// The slacks of all pins, with no loss. Most timers work in single precision, which halves them.
pub(crate) enum StoredTiming {
    Single(Vec<[f32; 3]>),
    Double(Vec<[f64; 3]>),
}

impl Default for StoredTiming {
    fn default() -> Self {
        StoredTiming::Single(Vec::new())
    }
}

impl StoredTiming {
    pub fn assign(&mut self, pins: &[PinTiming]) -> Result<(), OutOfMemory> {
        *self = Self::default();
        // A pin that the host need not time may hold anything.
        let slacks = pins.iter().map(|&pin| {
            let pin = if pin.check().is_ok() { pin } else { PinTiming::UNCONSTRAINED };
            [pin.rise_slack, pin.fall_slack, pin.hold_slack]
        });
        *self = match slacks.clone().flatten().all(|slack| f64::from(slack as f32) == slack) {
            true => Self::Single(collect(slacks.map(|own| own.map(|slack| slack as f32)))?),
            false => Self::Double(collect(slacks)?),
        };
        Ok(())
    }

    /// With no slews, which only the first timing needs.
    pub fn pins(&self) -> Result<Vec<PinTiming>, OutOfMemory> {
        let pin = |[rise_slack, fall_slack, hold_slack]: [f64; 3]| PinTiming {
            rise_slack,
            fall_slack,
            hold_slack,
            slew: 0.0,
        };
        match self {
            Self::Single(all) => collect(all.iter().map(|own| pin(own.map(f64::from)))),
            Self::Double(all) => collect(all.iter().copied().map(pin)),
        }
    }
}

#[test]
fn slacks_come_back_exactly_in_either_precision() {
    for (slack, is_single) in [(f64::from(0.1_f32), true), (0.1, false), (1e300, false)] {
        let pins = [PinTiming { fall_slack: slack, ..PinTiming::UNCONSTRAINED }; 2];
        let mut stored = StoredTiming::default();
        stored.assign(&pins).unwrap();
        assert_eq!(matches!(stored, StoredTiming::Single(_)), is_single);
        assert_eq!(stored.pins().unwrap(), pins);
    }
}
