//! A timing by the host, kept for coming back to its state.

use crate::design::netlist::graph::Graph;
use crate::design::netlist::input::PinTiming;
use crate::model::{OutOfMemory, collect, filled};

/// The slacks of all sinks, with no loss. Most timers work in single precision, which halves them.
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
    pub fn assign(&mut self, graph: &Graph, pins: &[PinTiming]) -> Result<(), OutOfMemory> {
        *self = Self::default();
        // A pin that the host need not time may hold anything.
        let slacks = graph.sinks.iter().map(|sink| pins[sink.pin as usize]).map(|pin| {
            let pin = if pin.check().is_ok() { pin } else { PinTiming::UNCONSTRAINED };
            [pin.rise_slack, pin.fall_slack, pin.hold_slack]
        });
        *self = match slacks.clone().flatten().all(|slack| f64::from(slack as f32) == slack) {
            true => Self::Single(collect(slacks.map(|own| own.map(|slack| slack as f32)))?),
            false => Self::Double(collect(slacks)?),
        };
        Ok(())
    }

    /// With no slews, which only the first timing needs. The graph must have the hookups that it had.
    pub fn pins(&self, graph: &Graph) -> Result<Vec<PinTiming>, OutOfMemory> {
        let mut pins = filled(graph.pin_count, PinTiming::UNCONSTRAINED)?;
        for (index, sink) in graph.sinks.iter().enumerate() {
            let [rise_slack, fall_slack, hold_slack] = match self {
                Self::Single(all) => all[index].map(f64::from),
                Self::Double(all) => all[index],
            };
            pins[sink.pin as usize] = PinTiming { rise_slack, fall_slack, hold_slack, slew: 0.0 };
        }
        Ok(pins)
    }
}

#[test]
fn slacks_come_back_exactly_in_either_precision() {
    let (graph, _) = crate::design::fixture::chain(2);
    for (slack, is_single) in [(f64::from(0.1_f32), true), (0.1, false), (1e300, false)] {
        let mut pins = vec![PinTiming::UNCONSTRAINED; graph.pin_count];
        pins[graph.sinks[1].pin as usize].fall_slack = slack;
        let mut stored = StoredTiming::default();
        stored.assign(&graph, &pins).unwrap();
        assert_eq!(matches!(stored, StoredTiming::Single(_)), is_single);
        assert_eq!(stored.pins(&graph).unwrap(), pins);
    }
}
