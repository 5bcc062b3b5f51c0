//! Rewritten gates, through a host that simulates its logic.
#![cfg(feature = "liberty")]

mod support;

use std::collections::BTreeMap;

use leaftime::design::{
    Design, Edit, FIXED, KEPT, Master, Netlist, Options, Rewrites, Rewritten, Role, Timing,
    TimingArc,
};
use leaftime::{Liberty, Solver};
use support::host::{Cell, Host, WIRE_CAPACITANCE};
use support::random::Random;

const NAND: u64 = 0b0111;
const AND: u64 = 0b1000;
const NOR: u64 = 0b0001;
const OR: u64 = 0b1110;
const XOR: u64 = 0b0110;
const XNOR: u64 = 0b1001;

/// The library's NAND as a cell of another function, which takes `slower` longer.
fn gate(nand: &Master, function: u64, slower: f64) -> Master {
    let mut arcs = nand.arcs.clone();
    let flipped = nand.arcs.iter().map(|arc| TimingArc { to_falls: !arc.to_falls, ..arc.clone() });
    match function {
        AND | OR => arcs = flipped.collect(),
        XOR | XNOR => arcs.extend(flipped),
        _ => {}
    }
    arcs.iter_mut().flat_map(|arc| &mut arc.delays).for_each(|own| *own += slower);
    Master { family: 100 + function as u32, area: nand.area + slower / 50.0, arcs, ..nand.clone() }
}

/// Random logic of gates with some of these functions, whose second pin is slow, and the masters' functions.
fn design_of(seed: u64, gates: usize, used: &[u64]) -> (Host, Vec<u64>) {
    let (liberty, random) =
        (Liberty::read(&["tests/data/small.lib"], 1e-12, 1e-15).unwrap(), &mut Random(seed));
    let (mut masters, mut functions) = (liberty.masters().to_vec(), liberty.functions().to_vec());
    assert_eq!(functions[4..7], [0, NAND, NAND]);
    let arcs = masters[5..7].iter_mut().flat_map(|master| &mut master.arcs);
    arcs.filter(|arc| arc.from == Some(1))
        .flat_map(|arc| &mut arc.delays)
        .for_each(|own| *own += 6.0);
    for (function, slower) in [(AND, 25.0), (NOR, 5.0), (OR, 45.0), (XOR, 30.0), (XNOR, 20.0)] {
        masters.push(gate(&masters[5], function, slower));
        functions.push(function);
    }
    functions.extend([0, 0]);
    let mut host = Host::new(random, &masters, gates);
    for cell in host.cells.values_mut().filter(|cell| cell.master == 5) {
        let function = random.pick(used);
        cell.master = functions.iter().position(|&own| own == function).unwrap();
    }
    let period = random.pick(&[0.4, 0.8, 2.0]) * host.time().critical_delay;
    host.windows.values_mut().for_each(|window| window.0 = period);
    (host, functions)
}

fn design(seed: u64, gates: usize) -> (Host, Vec<u64>) {
    let kinds: [&[u64]; 4] =
        [&[NAND, AND], &[NAND, AND, NOR, OR, XOR, XNOR], &[AND, OR], &[XOR, XNOR]];
    design_of(seed, gates, kinds[seed as usize % kinds.len()])
}

/// A chain of gates of one function, each with one more input, and its output. The first input is late.
fn chain(function: u64) -> (Host, Vec<u64>) {
    let (mut host, functions) = design_of(0, 0, &[]);
    let (output, master) =
        (host.cells.remove(&4).unwrap(), functions.iter().position(|&own| own == function));
    let mut late = host.masters[host.cells[&0].master].clone();
    late.arcs.iter_mut().flat_map(|arc| &mut arc.delays).for_each(|own| *own += 500.0);
    host.cells.get_mut(&0).unwrap().master = host.masters.len();
    host.masters.push(late);
    for (id, before) in [(4, 0), (5, 4), (6, 5)] {
        let nets = vec![before, id - 3, id];
        host.cells.insert(id, Cell { master: master.unwrap(), nets, flags: 0, ..output.clone() });
        host.nets.insert(id, 0);
    }
    host.cells.insert(7, Cell { nets: vec![6], ..output });
    let pins = |(&id, cell): (&u32, &Cell)| (0..cell.nets.len()).map(move |place| (id, place));
    host.pins = host.cells.iter().flat_map(pins).collect();
    host.windows = [(7, (0.0, f64::NEG_INFINITY))].into();
    (host, [&functions[..], &[0]].concat())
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
                (_, &[a, b], function) => {
                    let rows = (0..).zip([!a & !b, a & !b, !a & b, a & b]);
                    rows.filter(|(row, _)| function >> row & 1 == 1).map(|(_, bits)| bits).sum()
                }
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
    (options.target, options.resize, options.trace) = (Some(0.0), resize, true);
    let design = Design::new(&solver, &netlist, options).unwrap();
    (solver, design)
}

#[derive(PartialEq)]
struct Run {
    last: Host,
    edits: Vec<Edit>,
    counts: Rewritten,
    trace: String,
}

fn run(first: &(Host, Vec<u64>), kinds: [bool; 2], threads: usize) -> Run {
    run_in(&first.0, first, kinds, threads)
}

/// The logic is checked after each pass, and the undo too.
/// `first` is the host as it is, and `told` as the library takes it to be.
fn run_in(
    first: &Host,
    (told, functions): &(Host, Vec<u64>),
    [pins, polarity]: [bool; 2],
    threads: usize,
) -> Run {
    let (mut host, (mut solver, mut design), mut edits) =
        (first.clone(), start(told, true), Vec::new());
    design.set_rewrites(&Rewrites { functions, pins, polarity }).unwrap();
    design.set_threads(threads).unwrap();
    let mut trace = String::new();
    while !design.is_finished() {
        let timed = host.time();
        let (pins, critical_delay) = (&timed.pins, timed.critical_delay);
        design
            .step(&mut solver, &Timing { pins, broken_nets: &timed.broken, critical_delay })
            .unwrap();
        design.edits().iter().for_each(|&edit| host.edit(edit, first));
        edits.extend(design.edits());
        trace += design.trace();
        assert_eq!(outputs(&host, functions), outputs(first, functions));
    }
    let (mut undone, counts) = (host.clone(), design.rewritten());
    design.undo().unwrap();
    design.edits().iter().for_each(|&edit| undone.edit(edit, first));
    assert!(undone == *first);
    assert_eq!(design.rewritten(), Rewritten::default());
    Run { last: host, edits, counts, trace }
}

#[test]
fn rewrites_keep_the_logic_and_the_marks_and_gain_time_or_area() {
    let (mut delays, mut areas) = ([0.0; 2], [0.0; 2]);
    for seed in 0..40 {
        let mut first = design(seed, 90);
        first.0.nets.values_mut().step_by(23).for_each(|flags| *flags = FIXED);
        for (kind, host) in
            [[false; 2], [true; 2]].map(|kinds| run(&first, kinds, 1).last).iter().enumerate()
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
    let first = design(1, 400);
    let seen = |kinds| {
        let Run { last, edits, counts, .. } = run(&first, kinds, 1);
        let function = |host: &Host, id| first.1[host.cells[id].master];
        let gates = first.0.cells.keys().filter(|&id| function(&first.0, id) != 0);
        [
            edits.iter().any(|edit| matches!(edit, Edit::Rewrite { .. })),
            last.pins != first.0.pins,
            gates.into_iter().any(|id| function(&last, id) != function(&first.0, id)),
            counts.twin > 0,
        ]
    };
    assert_eq!(seen([false, false]), [false; 4]);
    assert_eq!(seen([true, false]), [true, true, false, false]);
    assert_eq!(seen([false, true]), [true, false, true, true]);
}

#[test]
fn the_late_signal_of_a_wide_gate_passes_one_gate_unless_one_is_kept() {
    for function in [AND, OR, XOR] {
        let mut first = chain(function);
        let gates_passed = |first: &(Host, Vec<u64>), kinds| {
            let Run { last: host, counts, .. } = run(first, kinds, 1);
            let next =
                |net: &u32| host.cells.values().find(|cell| host.input_nets(cell).contains(net));
            let path = std::iter::successors(next(&0), |cell| next(&host.output_net(cell)?));
            (path.filter(|cell| first.1[cell.master] != 0).count(), counts.fanin > 0)
        };
        assert_eq!(gates_passed(&first, [true; 2]), (1, true), "{function:04b}");
        assert_eq!(gates_passed(&first, [true, false]), (3, false));
        assert_eq!(gates_passed(&first, [false, true]), (3, false));
        first.0.cells.get_mut(&5).unwrap().flags = KEPT;
        assert_eq!(gates_passed(&first, [true; 2]), (2, true), "{function:04b}");
    }
}

#[test]
fn twins_that_the_host_finds_slow_do_no_harm() {
    let mut restarts = 0;
    for seed in 0..12 {
        let told = design_of(seed, 90, &[AND, NAND]);
        let mut real = told.0.clone();
        let twins = real.masters.iter_mut().zip(&told.1).filter(|own| [NOR, OR].contains(own.1));
        let arcs = twins.flat_map(|(master, _)| &mut master.arcs);
        arcs.flat_map(|arc| &mut arc.delays).for_each(|own| *own += 2000.0);
        let Run { last, trace, .. } = run_in(&real, &told, [true; 2], 1);
        restarts += usize::from(trace.contains("start again"));
        for (new, old) in last.time().ends.iter().zip(real.time().ends) {
            assert!(
                new.0 >= real.time().worst().min(0.0) && (new.0 >= 0.0 || old.0 < 0.0),
                "seed {seed}"
            );
        }
    }
    assert!(restarts > 0);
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
