//! Small designs for unit tests: a chain of gates behind an input port, and a star of them.

use super::netlist::graph::Graph;
use super::netlist::split::split;
use super::netlist::wiring::{Repeater, StageWire, Wiring};
use super::{Instance, Master, MasterPin, Netlist, PORT, Pin, PinTiming, Role, TimingArc};
use crate::buffer::Wire;
use crate::model::{NONE, Point};

pub const BUFFER: usize = 0;
pub const GATE: usize = 1;
const INPUT: usize = 2;
/// Only a star has these. The first two are a quarter as slow for their load, at twice the area.
pub const STRONG_GATE: usize = 3;
pub const STRONG_BUFFER: usize = 4;
/// It is like [`GATE`], but takes 1 longer.
pub const SLOW_GATE: usize = 5;

/// Its delay is `own` plus its load, on both edges and at any slew. Each input has a load of 1.
fn master(role: Role, inputs: usize, own: f64) -> Master {
    let input = MasterPin { capacitance: [1.0; 2], fanout_load: 1.0, ..MasterPin::default() };
    let mut pins = vec![input; inputs];
    pins.push(MasterPin { output: true, ..MasterPin::default() });
    let arcs = [false, true].map(|falls| TimingArc {
        from: inputs.checked_sub(1),
        to: inputs,
        from_falls: falls,
        to_falls: falls,
        slews: vec![0.0, 10.0],
        loads: vec![0.0, 10.0],
        delays: vec![own, own + 10.0, own, own + 10.0],
        output_slews: vec![1.0; 4],
    });
    Master { area: 1.0, role, pins, arcs: arcs.to_vec(), ..Master::default() }
}

/// Gate `i`, from 1, is instance `i`, and has the pins `2i - 1` and `2i`. Tree `i` drives gate `i + 1`.
pub fn with_chain<T>(gates: u32, work: impl FnOnce(&Netlist) -> T) -> T {
    let masters =
        [master(Role::Buffer, 1, 2.0), master(Role::Gate, 1, 3.0), master(Role::Gate, 0, 0.0)];
    let mut instances = vec![Instance { master: INPUT as u32, flags: PORT }];
    let mut pins = vec![Pin::default()];
    for instance in 1..=gates {
        instances.push(Instance { master: GATE as u32, flags: 0 });
        let net = if instance == gates { NONE } else { instance };
        pins.push(Pin { instance, master_pin: 0, net: instance - 1, ..Pin::default() });
        pins.push(Pin { instance, master_pin: 1, net, ..Pin::default() });
    }
    let nets = vec![0; gates as usize];
    work(&Netlist {
        masters: &masters,
        instances: &instances,
        pins: &pins,
        nets: &nets,
        ..Netlist::default()
    })
}

/// An input, gate 1 behind it, and this many gates behind that. Tree 1 is the one that drives them.
pub fn with_star<T>(sinks: u32, work: impl FnOnce(&Netlist) -> T) -> T {
    let gate = |own| Master { family: 1, ..master(Role::Gate, 1, own) };
    let strong = |mut master: Master| {
        master.arcs.iter_mut().for_each(|arc| arc.loads[1] *= 4.0);
        Master { area: 2.0, ..master }
    };
    let (buffer, input) = (master(Role::Buffer, 1, 2.0), master(Role::Gate, 0, 0.0));
    let masters = [buffer.clone(), gate(3.0), input, strong(gate(3.0)), strong(buffer), gate(4.0)];
    with_chain(sinks + 1, |chain| {
        let mut pins = chain.pins.to_vec();
        pins[3..].iter_mut().for_each(|pin| pin.net = if pin.master_pin == 0 { 1 } else { NONE });
        work(&Netlist { masters: &masters, pins: &pins, nets: &[0; 2], ..*chain })
    })
}

/// Gives a wiring one more buffer, at the origin, in front of some sinks that share a net.
pub fn add_buffer(wiring: &mut Wiring, sinks: std::ops::Range<usize>) {
    let feed = wiring.feeds[sinks.start];
    wiring.cells.push(Repeater { master: BUFFER as u32, feed, at: Point::default() });
    wiring.wires.push(StageWire::default());
    wiring.feeds[sinks].iter_mut().for_each(|feed| feed.stage = wiring.cells.len() as u32);
}

pub fn chain(gates: u32) -> (Graph, Vec<Wiring>) {
    with_chain(gates, |netlist| split(netlist, Wire::default(), false)).unwrap()
}

/// The timing of a chain, whose pins all have the slacks of its one path.
pub fn timing(gates: u32, slack: f64, hold_slack: f64) -> Vec<PinTiming> {
    vec![
        PinTiming { rise_slack: slack, fall_slack: slack, hold_slack, slew: 1.0 };
        2 * gates as usize + 1
    ]
}
