//! The results on generated designs, pinned: a change of the optimiser that alters one fails here.
#![cfg(feature = "liberty")]

mod support;

use leaftime::design::{Cost, Design, Detail, DetailKind, Hold, Netlist, Options, Timing};
use leaftime::{Liberty, Solver};
use support::host::{Host, WIRE_CAPACITANCE};
use support::random::Random;

#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Stage {
    Unplaced,
    Placed,
    Routed,
}

#[derive(Clone, Copy)]
struct Case {
    gates: usize,
    stage: Stage,
    /// The clock period, as a share of the first critical delay.
    period: f64,
    target: Option<f64>,
    hold: Hold,
    cost: Option<Cost>,
}

const PLACED: Case = Case {
    gates: 600,
    stage: Stage::Placed,
    period: 0.3,
    target: Some(0.0),
    hold: Hold::Keep,
    cost: None,
};

fn generate(case: Case) -> (Host, Solver, Design) {
    let liberty = Liberty::read(&["tests/data/small.lib"], 1e-12, 1e-15).unwrap();
    let mut host = Host::new(&mut Random(case.gates as u64), liberty.masters(), case.gates);
    let (rows, mut solver) = (host.place_in_rows(), Solver::new(6).unwrap());
    host.placed = case.stage >= Stage::Placed;
    if host.placed {
        solver.set_wire_rc(0.0, WIRE_CAPACITANCE).unwrap();
    }
    let period = case.period * host.time().critical_delay;
    let earliest = if case.hold == Hold::Fix { 0.2 * period } else { -support::INF };
    host.windows.values_mut().for_each(|window| *window = (period, earliest));
    let (instances, pins, nets) = host.describe();
    let netlist = Netlist {
        masters: &host.masters,
        instances: &instances,
        pins: &pins,
        nets: &nets,
        ..Netlist::default()
    };
    let mut options = Options::default();
    (options.target, options.resize, options.hold) = (case.target, true, case.hold);
    let mut design = Design::new(&solver, &netlist, options).unwrap();
    if host.placed {
        host.give_placement(&mut design, &rows);
        design.set_wires(0.1, 0.0).unwrap();
    }
    if let Some(cost) = case.cost {
        let details = host.masters.iter().enumerate().filter(|(_, own)| !own.arcs.is_empty());
        let details = details.flat_map(|(master, own)| {
            [
                (DetailKind::Leakage, own.area),
                (DetailKind::Switching, 1.0),
                (DetailKind::Energy, 1.0),
            ]
            .map(|(kind, value)| Detail {
                master,
                kind,
                value,
                arc: own.arcs[0].clone(),
            })
        });
        design.set_details(details.collect()).unwrap();
        design.set_activities(&vec![0.1; pins.len()]).unwrap();
        design.set_cost(cost).unwrap();
    }
    (host, solver, design)
}

/// FNV-1a of all edits of a run, as text.
fn hash(case: Case) -> u64 {
    let (first, mut solver, mut design) = generate(case);
    let (mut host, mut hash) = (first.clone(), 0xcbf2_9ce4_8422_2325_u64);
    while !design.is_finished() {
        let timed = host.time();
        if case.stage == Stage::Routed {
            design.set_routes(&host.routes()).unwrap();
        }
        let (pins, critical_delay) = (&timed.pins, timed.critical_delay);
        design
            .step(&mut solver, &Timing { pins, broken_nets: &timed.broken, critical_delay })
            .unwrap();
        design.edits().iter().for_each(|&edit| host.edit(edit, &first));
        for byte in format!("{:?}", design.edits()).bytes() {
            hash = (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3);
        }
    }
    assert!(host.logic() == first.logic() && (!host.placed || host.is_legal()));
    assert!(design.summary()[1].changed > case.gates / 20, "the run does too little to pin");
    hash
}

#[test]
fn unplaced() {
    assert_eq!(
        hash(Case { stage: Stage::Unplaced, target: None, ..PLACED }),
        0xc2da_9b1f_b614_7835
    );
}

#[test]
fn placed() {
    assert_eq!(hash(PLACED), 0x823d_04e2_4e1f_32fc);
}

#[test]
fn placed_for_speed() {
    assert_eq!(hash(Case { target: None, ..PLACED }), 0x612e_107a_6d91_9595);
}

#[test]
fn routed() {
    assert_eq!(hash(Case { stage: Stage::Routed, ..PLACED }), 0xc41e_2859_17e1_17bd);
}

#[test]
fn with_hold_repair() {
    assert_eq!(hash(Case { hold: Hold::Fix, period: 0.9, ..PLACED }), 0xa932_8842_9805_b7ff);
}

#[test]
fn with_prices() {
    let cost = Some(Cost { area: 0.2, dynamic: 0.1, leakage: 0.5, late: 0.05 });
    assert_eq!(hash(Case { cost, ..PLACED }), 0xa41a_4427_86d2_f43b);
}

#[test]
fn large() {
    assert_eq!(hash(Case { gates: 5000, ..PLACED }), 0xd8e2_cac8_6dcd_39b6);
}
