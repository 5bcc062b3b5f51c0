//! A small design for unit tests: an input port, and a chain of gates behind it.

use super::netlist::graph::Graph;
use super::netlist::split::split;
use super::netlist::wiring::Wiring;
use super::{Instance, Master, MasterPin, Netlist, PORT, Pin, PinTiming, Role, TimingArc};
use crate::buffer::Wire;
use crate::model::NONE;

pub const BUFFER: usize = 0;
pub const GATE: usize = 1;
const INPUT: usize = 2;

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
