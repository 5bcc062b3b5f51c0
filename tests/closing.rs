//! What sign-off asks of a design: hold time in the fast corner, margins, and repair on final wires.
#![cfg(feature = "liberty")]

mod support;

use leaftime::design::{
    Cause, Corners, DIODE, Design, FIXED, Hold, Margins, Master, Netlist, Options, Placement,
    ProblemKind, Row, Timing,
};
use leaftime::{Liberty, Solver};
use support::INF;
use support::host::{Host, Timed, WIRE_CAPACITANCE};
use support::random::Random;

/// A design in rows. Its outputs are due at `latest` times its critical delay, and not before `earliest` times.
fn placed(seed: u64, latest: f64, earliest: f64) -> (Host, Vec<Row>) {
    let liberty = Liberty::read(&["tests/data/small.lib"], 1e-12, 1e-15).unwrap();
    let mut host = Host::new(&mut Random(seed), liberty.masters(), 80);
    let rows = host.place_in_rows();
    let delay = host.time().critical_delay;
    host.windows.values_mut().for_each(|window| *window = (latest * delay, earliest * delay));
    (host, rows)
}

fn options(hold: Hold, eco: bool) -> Options {
    let mut options = Options::default();
    (options.target, options.resize, options.hold, options.eco) = (Some(0.0), true, hold, eco);
    options
}

fn start(host: &Host, options: Options) -> (Solver, Design) {
    let (mut solver, (instances, pins, nets)) = (Solver::new(6).unwrap(), host.describe());
    solver.set_wire_rc(0.0, WIRE_CAPACITANCE).unwrap();
    let netlist = Netlist {
        masters: &host.masters,
        instances: &instances,
        pins: &pins,
        nets: &nets,
        max_slew: host.max_slew,
        ..Netlist::default()
    };
    let design = Design::new(&solver, &netlist, options).unwrap();
    (solver, design)
}

/// The same masters with this share of their delays.
fn faster(masters: &[Master], share: f64) -> Vec<Master> {
    let mut masters = masters.to_vec();
    let arcs = masters.iter_mut().flat_map(|master| &mut master.arcs);
    arcs.flat_map(|arc| &mut arc.delays).for_each(|delay| *delay *= share);
    masters
}

/// With the hold slacks of a corner whose delays are this share.
fn time(host: &Host, share: f64) -> Timed {
    let (mut slow, fast) =
        (host.time(), Host { masters: faster(&host.masters, share), ..host.clone() }.time());
    slow.pins.iter_mut().zip(fast.pins).for_each(|(own, fast)| own.hold_slack = fast.hold_slack);
    slow.ends.iter_mut().zip(fast.ends).for_each(|(own, fast)| own.1 = fast.1);
    slow
}

fn worst_hold(timed: &Timed) -> f64 {
    timed.ends.iter().map(|end| end.1).fold(INF, f64::min)
}

/// Gives the design at the end, and the count of passes.
fn run(
    (first, rows): &(Host, Vec<Row>),
    (options, fast_share): (Options, f64),
    prepare: impl FnOnce(&mut Design),
) -> (Host, Design, usize) {
    let (mut host, (mut solver, mut design), mut passes) =
        (first.clone(), start(first, options), 0);
    first.give_placement(&mut design, rows);
    prepare(&mut design);
    while !design.is_finished() {
        let Timed { pins, broken, critical_delay, .. } = &time(&host, fast_share);
        let timing = Timing { pins, broken_nets: broken, critical_delay: *critical_delay };
        design.step(&mut solver, &timing).unwrap();
        design.edits().iter().for_each(|&edit| host.edit(edit, first));
        passes += 1;
    }
    assert!(host.logic() == first.logic() && host.is_legal());
    (host, design, passes)
}

fn causes(design: &Design, kind: ProblemKind) -> Vec<Cause> {
    let mut causes: Vec<_> =
        design.problems().iter().filter(|own| own.kind == kind).map(|own| own.cause).collect();
    causes.dedup();
    causes
}

#[test]
fn spare_setup_time_is_spent_on_hold_up_to_its_margin() {
    for (seed, margin) in (0..12).zip([0.0, 20.0, -20.0].into_iter().cycle()) {
        let first = placed(seed, 3.0, 0.4);
        assert!(worst_hold(&first.0.time()) < -40.0, "seed {seed}");
        let margins = Margins { hold: margin, ..Margins::default() };
        let (last, design, _) =
            run(&first, (options(Hold::Fix, false), 1.0), |own| own.set_margins(margins).unwrap());
        let hold = worst_hold(&last.time());
        assert!(design.goal_met() && last.time().worst() >= 0.0, "seed {seed}");
        assert!((margin..margin + 35.0).contains(&hold), "seed {seed}: {hold}");
    }
}

#[test]
fn hold_repair_keeps_what_setup_time_gains_without_it() {
    for seed in 0..8 {
        let first = placed(seed, 0.75, 0.2);
        let [kept, fixed] = [Hold::Keep, Hold::Fix]
            .map(|hold| run(&first, (options(hold, false), 1.0), |_| {}).0.time());
        assert!(fixed.worst() >= kept.worst().min(0.0) - 3.0, "seed {seed}");
        assert!(worst_hold(&fixed) >= 0.0, "seed {seed}");
    }
}

#[test]
fn where_both_cannot_be_had_the_option_decides_and_the_cause_is_given() {
    // No signal can be both before 1.2 and after 1.3.
    let mut first = placed(3, 1.2, 1.3);
    first.0.windows.values_mut().skip(1).for_each(|window| window.1 = -INF);
    let (last, design, _) = run(&first, (options(Hold::Fix, false), 1.0), |_| {});
    assert!(last.time().worst() >= 0.0 && worst_hold(&last.time()) < 0.0);
    assert!(causes(&design, ProblemKind::Hold).contains(&Cause::Conflict));

    let (last, design, _) = run(&first, (options(Hold::First, false), 1.0), |_| {});
    assert!(last.time().worst() < 0.0 && worst_hold(&last.time()) >= 0.0);
    assert!(causes(&design, ProblemKind::Setup).contains(&Cause::Conflict));

    let (_, design, _) = run(&first, (options(Hold::Keep, false), 1.0), |_| {});
    assert_eq!(causes(&design, ProblemKind::Hold), [Cause::NotAsked]);
}

#[test]
fn what_is_marked_is_named_as_the_cause() {
    let mut first = placed(3, 0.5, 0.3);
    first.0.nets.values_mut().for_each(|flags| *flags = FIXED);
    let (_, design, _) = run(&first, (options(Hold::Fix, false), 1.0), |_| {});
    for kind in [ProblemKind::Setup, ProblemKind::Hold] {
        assert_eq!(causes(&design, kind), [Cause::Marked]);
    }
}

#[test]
fn with_the_fast_corner_known_hold_is_met_in_fewer_passes() {
    let mut passes = [0, 0];
    for seed in 0..6 {
        let first = placed(seed, 4.0, 0.25);
        let fast_masters = &faster(&first.0.masters, 0.4);
        let corners =
            Corners { fast_masters, fast_wire_share: 1.0, early_derate: 1.0, late_derate: 1.0 };
        let setting = (options(Hold::Fix, false), 0.4);
        let (last, _, known) = run(&first, setting, |own| own.set_corners(&corners).unwrap());
        assert!(worst_hold(&time(&last, 0.4)) >= 0.0 && last.time().worst() >= 0.0, "seed {seed}");
        passes = [passes[0] + known, passes[1] + run(&first, setting, |_| {}).2];
    }
    assert!(passes[0] < passes[1], "{passes:?}");
}

#[test]
fn a_margin_on_slew_leaves_that_share_of_the_limit_unused() {
    let slowest = |host: &Host| host.time().pins.iter().map(|pin| pin.slew).fold(0.0, f64::max);
    let mut first = placed(5, 3.0, -1.0);
    first.0.max_slew = 1.01 * slowest(&first.0);
    let margins = Margins { slew: 0.4, ..Margins::default() };
    let (last, design, _) =
        run(&first, (options(Hold::Keep, false), 1.0), |own| own.set_margins(margins).unwrap());
    assert!(design.goal_met() && slowest(&last) <= 0.6 * first.0.max_slew);
}

#[test]
fn an_eco_closes_with_few_changes_and_moves_no_other_cell() {
    for seed in 0..8 {
        let first = placed(seed, 0.95, -1.0);
        let [(last, design, _), (_, usual, _)] =
            [true, false].map(|eco| run(&first, (options(Hold::Fix, eco), 1.0), |_| {}));
        let changed = design.summary()[1].changed;
        assert!(design.goal_met() && last.time().worst() >= 0.0, "seed {seed}");
        assert!(changed <= 4 && 3 * changed < usual.summary()[1].changed, "seed {seed}: {changed}");
        for (id, cell) in &last.cells {
            let old = first.0.cells.get(id).filter(|old| old.master == cell.master);
            assert!(old.is_none_or(|old| old.at == cell.at), "seed {seed}: {id} has moved");
        }
    }
}

#[test]
fn an_eco_of_a_closed_design_changes_nothing() {
    let first = placed(0, 1.001, -1.0);
    let (last, design, _) = run(&first, (options(Hold::Fix, true), 1.0), |_| {});
    assert!(design.goal_met() && last == first.0);
}

#[test]
fn a_diode_beside_a_port_stays_on_its_net() {
    // An input and a diode at one corner, and twelve loads that are far away and late.
    let (mut host, rows) = placed(2, 0.3, -1.0);
    let load = host.masters.len() - 1;
    let is_gate = |id: &u32| (5..17).contains(id);
    host.cells.iter_mut().filter(|(id, _)| is_gate(id)).for_each(|(_, cell)| cell.nets[0] = 0);
    let (id, at) = (host.cells.len() as u32, host.cells[&0].at);
    let cell = support::host::Cell { master: load, nets: vec![0], at, flags: DIODE };
    host.cells.insert(id, cell);
    host.pins.push((id, 0));
    host.windows.insert(id, (INF, -INF));
    let (last, ..) = run(&(host, rows), (options(Hold::Keep, false), 1.0), |_| {});
    let moved = last.cells.iter().filter(|(id, cell)| is_gate(id) && cell.nets[0] != 0).count();
    assert!(moved > 0 && last.cells[&id].nets == [0]);
}

#[test]
fn bad_settings_are_refused_with_their_cause() {
    let (host, rows) = placed(1, 1.0, 0.0);
    let (_, mut design) = start(&host, Options::default());
    let mut arrivals = vec![0.0; 2 * host.pins.len()];
    arrivals[7] = f64::NAN;
    let twice = [rows[0], Row { y: rows[0].y + 0.5 * rows[0].height, ..rows[0] }];
    let footprints = vec![Default::default(); host.masters.len()];
    let places = vec![Default::default(); host.cells.len()];
    let placement = Placement {
        rows: &twice,
        footprints: &footprints,
        places: &places,
        ..Placement::default()
    };
    let fast_masters = &host.masters[..1];
    let corners =
        Corners { fast_masters, fast_wire_share: 1.0, early_derate: 1.0, late_derate: 1.0 };
    for (refused, cause) in [
        (design.set_arrivals(&arrivals), "pin 3: arrival is NaN"),
        (design.set_placement(&placement), "overlap"),
        (design.set_margins(Margins { slew: 1.0, ..Margins::default() }), "margin on slew is 1"),
        (design.set_corners(&corners), "count of fast masters is 1"),
    ] {
        let said = refused.unwrap_err().to_string();
        assert!(said.contains(cause), "{said}");
    }
}
