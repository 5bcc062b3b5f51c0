//! The results on generated designs, pinned: a change of the optimiser that loses quality fails here.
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

/// The share by which a figure may be worse. A harmless change moves them by about a percent.
const TOLERANCE: f64 = 0.025;

/// The critical delay, the area, and the time by which hold is missed must be no worse than these.
fn check(case: Case, pinned: [f64; 3]) {
    let (first, mut solver, mut design) = generate(case);
    let mut host = first.clone();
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
    }
    assert!(host.logic() == first.logic() && (!host.placed || host.is_legal()));
    let timed = host.time();
    let early = timed.ends.iter().map(|end| 0.0_f64.max(-end.1)).sum();
    let figures = [timed.critical_delay, host.area(), early];
    let is_good =
        figures.iter().zip(pinned).all(|(own, pinned)| *own <= (1.0 + TOLERANCE) * pinned);
    let period = first.windows.values().next().unwrap().0;
    assert!(is_good, "{figures:.0?} at a period of {period:.0}");
}

#[test]
fn unplaced() {
    check(Case { stage: Stage::Unplaced, target: None, ..PLACED }, [414.0, 2064.0, 0.0]);
}

#[test]
fn placed() {
    check(PLACED, [740.0, 2147.0, 0.0]);
}

#[test]
fn placed_for_speed() {
    check(Case { target: None, ..PLACED }, [674.0, 2370.0, 0.0]);
}

#[test]
fn routed() {
    check(Case { stage: Stage::Routed, ..PLACED }, [763.0, 2243.0, 0.0]);
}

#[test]
fn with_hold_repair() {
    check(Case { hold: Hold::Fix, period: 0.9, ..PLACED }, [1691.0, 2749.0, 0.0]);
}

#[test]
fn with_prices() {
    let cost = Some(Cost { area: 0.2, dynamic: 0.1, leakage: 0.5, late: 0.05 });
    check(Case { cost, ..PLACED }, [767.0, 2128.0, 0.0]);
}

#[test]
fn large() {
    check(Case { gates: 5000, ..PLACED }, [4107.0, 19384.0, 0.0]);
}

#[test]
fn so_large_that_the_pass_is_hasty() {
    check(Case { gates: 11_000, period: 0.17, ..PLACED }, [4471.0, 48621.0, 0.0]);
}
