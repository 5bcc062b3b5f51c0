//! Rewritten gates, through a host that simulates its logic.
#![cfg(feature = "liberty")]

mod support;

use std::collections::BTreeMap;

use leaftime::design::{Design, Edit, FIXED, Master, Netlist, Options, Rewrites, Role, Timing};
use leaftime::{Liberty, Solver};
use support::host::{Host, WIRE_CAPACITANCE};
use support::random::Random;

const NAND: u64 = 0b0111;
const AND: u64 = 0b1000;

/// Random logic of NANDs and ANDs whose second pin is slow, with the masters' functions.
fn design(seed: u64, gates: usize) -> (Host, Vec<u64>) {
    let (liberty, random) =
        (Liberty::read(&["tests/data/small.lib"], 1e-12, 1e-15).unwrap(), &mut Random(seed));
    let (mut masters, mut functions) = (liberty.masters().to_vec(), liberty.functions().to_vec());
    assert_eq!(functions[4..7], [0, NAND, NAND]);
    let arcs = masters[5..7].iter_mut().flat_map(|master| &mut master.arcs);
    arcs.filter(|arc| arc.from == Some(1))
        .flat_map(|arc| &mut arc.delays)
        .for_each(|own| *own += 6.0);
    let mut and = Master { family: 99, area: masters[5].area + 0.5, ..masters[5].clone() };
    for arc in &mut and.arcs {
        arc.to_falls = !arc.to_falls;
        arc.delays.iter_mut().for_each(|own| *own += 25.0);
    }
    masters.push(and);
    functions.extend([AND, 0, 0]);
    let mut host = Host::new(random, &masters, gates);
    for cell in host.cells.values_mut().filter(|cell| cell.master == 5) {
        cell.master = random.pick(&[5, masters.len() - 1]);
    }
    let period = random.pick(&[0.4, 0.8, 2.0]) * host.time().critical_delay;
    host.windows.values_mut().for_each(|window| window.0 = period);
    (host, functions)
}

/// The outputs, for all 16 values of the four inputs at once.
fn outputs(host: &Host, functions: &[u64]) -> Vec<u16> {
    let mut values = BTreeMap::new();
    while values.len() < host.nets.len() {
        for (&id, cell) in &host.cells {
            let inputs: Option<Vec<u16>> =
                host.input_nets(cell).iter().map(|net| values.get(net).copied()).collect();
            let (Some(inputs), Some(net)) = (inputs, host.output_net(cell)) else { continue };
            let value = match (host.masters[cell.master].role, &inputs[..], functions[cell.master])
            {
                (_, [], _) => [0xaaaa, 0xcccc, 0xf0f0, 0xff00][id as usize],
                (Role::Buffer, &[a], _) => a,
                (Role::Inverter, &[a], _) => !a,
                (_, &[a, b], AND) => a & b,
                (_, &[a, b], NAND) => !(a & b),
                other => panic!("{other:?}"),
            };
            values.insert(net, value);
        }
    }
    host.windows.keys().map(|id| values[&host.cells[id].nets[0]]).collect()
}

fn start(host: &Host, resize: bool) -> (Solver, Design) {
    let (mut solver, (instances, pins, nets)) = (Solver::new(6).unwrap(), host.describe());
    solver.set_wire_rc(0.0, if host.placed { WIRE_CAPACITANCE } else { 0.0 }).unwrap();
    let masters = &host.masters;
    let netlist =
        Netlist { masters, instances: &instances, pins: &pins, nets: &nets, ..Netlist::default() };
    let mut options = Options::default();
    (options.target, options.resize) = (Some(0.0), resize);
    let design = Design::new(&solver, &netlist, options).unwrap();
    (solver, design)
}

/// Gives the design at the end, and all edits. The logic is checked after each pass, and the undo too.
fn run(
    (first, functions): &(Host, Vec<u64>),
    [pins, polarity]: [bool; 2],
    threads: usize,
) -> (Host, Vec<Edit>) {
    let (mut host, (mut solver, mut design), mut edits) =
        (first.clone(), start(first, true), Vec::new());
    design.set_rewrites(&Rewrites { functions, pins, polarity }).unwrap();
    design.set_threads(threads).unwrap();
    while !design.is_finished() {
        let timed = host.time();
        let (pins, critical_delay) = (&timed.pins, timed.critical_delay);
        design
            .step(&mut solver, &Timing { pins, broken_nets: &timed.broken, critical_delay })
            .unwrap();
        design.edits().iter().for_each(|&edit| host.edit(edit, first));
        edits.extend(design.edits());
        assert_eq!(outputs(&host, functions), outputs(first, functions));
    }
    let mut undone = host.clone();
    design.undo().unwrap();
    design.edits().iter().for_each(|&edit| undone.edit(edit, first));
    assert!(undone == *first);
    (host, edits)
}

#[test]
fn rewrites_keep_the_logic_and_the_marks_and_gain_time_or_area() {
    let (mut delays, mut areas) = ([0.0; 2], [0.0; 2]);
    for seed in 0..40 {
        let mut first = design(seed, 90);
        first.0.nets.values_mut().step_by(23).for_each(|flags| *flags = FIXED);
        for (kind, host) in
            [[false; 2], [true; 2]].map(|kinds| run(&first, kinds, 1).0).iter().enumerate()
        {
            assert!(host.time().worst() >= first.0.time().worst().min(0.0), "seed {seed}");
            match first.0.time().worst() < 0.0 {
                true => delays[kind] -= host.time().worst().min(0.0),
                false => areas[kind] += host.area(),
            }
        }
    }
    assert!(delays[1] < 0.8 * delays[0] && areas[1] < areas[0], "{delays:?} {areas:?}");
}

#[test]
fn a_host_only_gets_the_kinds_that_it_allows() {
    let first = design(1, 200);
    let seen = |kinds| {
        let (last, edits) = run(&first, kinds, 1);
        let function = |host: &Host, id| first.1[host.cells[id].master];
        let gates = first.0.cells.keys().filter(|&id| function(&first.0, id) != 0);
        [
            edits.iter().any(|edit| matches!(edit, Edit::Rewrite { .. })),
            last.pins != first.0.pins,
            gates.into_iter().any(|id| function(&last, id) != function(&first.0, id)),
        ]
    };
    assert_eq!(seen([false, false]), [false; 3]);
    assert_eq!(seen([true, false]), [true, true, false]);
    assert_eq!(seen([false, true]), [true, false, true]);
}

#[test]
fn threads_change_no_rewrite() {
    let first = design(2, 600);
    assert!(run(&first, [true; 2], 1) == run(&first, [true; 2], 3));
}

#[test]
fn bad_functions_are_refused_with_their_cause() {
    let (host, functions) = design(0, 10);
    let said = |functions: &[u64], resize| {
        let rewrites = Rewrites { functions, pins: true, polarity: true };
        start(&host, resize).1.set_rewrites(&rewrites).unwrap_err().to_string()
    };
    assert!(said(&functions[1..], true).contains("count of functions"));
    assert!(said(&vec![NAND; functions.len()], true).starts_with("master 0 has a function"));
    assert!(said(&functions, false).contains("resized"));
}
