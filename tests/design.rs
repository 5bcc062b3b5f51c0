//! Whole designs, through a host with a timer of its own.
#![cfg(feature = "liberty")]

mod support;

use leaftime::design::{Design, FIXED, Netlist, Options, PinTiming, Timing};
use leaftime::{Liberty, Outcome, Rectangle, Solver};
use support::INF;
use support::host::{Host, WIRE_CAPACITANCE};
use support::random::Random;

const BLOCKAGE: Rectangle = Rectangle { x0: 10.0, y0: 20.0, x1: 40.0, y1: 45.0 };

/// A design whose outputs are all required at this share of its first critical delay.
fn design(random: &mut Random, gates: usize, share: f64) -> Host {
    let liberty = Liberty::read(&["tests/data/small.lib"], 1e-12, 1e-15).unwrap();
    let mut host = Host::new(random, liberty.masters(), gates);
    let period = share * host.time().critical_delay;
    host.windows.values_mut().for_each(|window| window.0 = period);
    host
}

fn options(target: Option<f64>, resize: bool) -> Options {
    let mut options = Options::default();
    (options.target, options.resize) = (target, resize);
    options
}

fn start(host: &Host, options: Options) -> (Solver, Design) {
    let (mut solver, (instances, pins, nets)) = (Solver::new(6).unwrap(), host.describe());
    if host.placed {
        solver.set_wire_rc(0.0, WIRE_CAPACITANCE).unwrap();
        solver.set_blockages(&[BLOCKAGE]).unwrap();
    }
    let (max_slew, max_fanout) = (host.max_slew, host.max_fanout);
    let netlist = Netlist {
        masters: &host.masters,
        instances: &instances,
        pins: &pins,
        nets: &nets,
        max_slew,
        max_load: 0.0,
        max_fanout,
    };
    let design = Design::new(&solver, &netlist, options).unwrap();
    (solver, design)
}

/// One pass. The design is whole after each.
fn step(solver: &mut Solver, design: &mut Design, host: &mut Host, first: &Host) {
    let timed = host.time();
    design
        .step(
            solver,
            &Timing {
                pins: &timed.pins,
                broken_nets: &timed.broken,
                critical_delay: timed.critical_delay,
            },
        )
        .unwrap();
    design.edits().iter().for_each(|&edit| host.edit(edit, first));
    assert_eq!(host.logic(), first.logic());
}

fn optimise(first: &Host, options: Options) -> Host {
    let (mut host, (mut solver, mut design)) = (first.clone(), start(first, options));
    while !design.is_finished() {
        step(&mut solver, &mut design, &mut host, first);
    }
    host
}

#[test]
fn what_was_met_stays_met() {
    let rounds = std::env::var("LEAFTIME_DESIGNS").map_or(200, |rounds| rounds.parse().unwrap());
    let mut faster = 0;
    for seed in 0..rounds {
        let random = &mut Random(seed);
        let (gates, share) = (random.whole(10, 120), random.pick(&[0.3, 0.7, 1.0, 1.5]));
        let mut first = design(random, gates, share);
        let early = first.time().pins.iter().map(|pin| pin.slew).fold(0.0, f64::max);
        (first.max_slew, first.max_fanout) =
            (random.pick(&[0.0, 0.5 * early, 1.01 * early]), random.pick(&[0.0, 4.0, 12.0]));
        // Some outputs get a hold check that is just met, or just missed.
        first.windows.values_mut().for_each(|window| window.1 = 0.0);
        let ends = first.time().ends;
        for (window, (_, earliest)) in first.windows.values_mut().zip(ends) {
            window.1 = random.pick(&[
                -INF,
                -INF,
                -INF,
                -INF,
                -INF,
                0.6 * earliest,
                earliest - 2.0,
                earliest + 5.0,
            ]);
        }
        let marks = random.pick(&[1000, 20]);
        first
            .nets
            .values_mut()
            .for_each(|flags| *flags = if random.whole(0, marks) == 0 { FIXED } else { 0 });
        first
            .cells
            .values_mut()
            .filter(|cell| cell.flags == 0)
            .for_each(|cell| cell.flags = if random.whole(0, marks) == 0 { FIXED } else { 0 });

        let target = random.pick(&[None, Some(0.0)]);
        let last = optimise(&first, options(target, random.whole(0, 1) == 0));
        let (before, after) = (first.time(), last.time());
        // Slack above a target may be spent on a violation.
        let floor = target.filter(|_| !before.broken.is_empty()).unwrap_or(INF);
        assert!(
            after.worst() >= before.worst().min(floor) - 1e-9,
            "seed {seed}: {} {}",
            before.worst(),
            after.worst()
        );
        for (old, new) in before.ends.iter().zip(&after.ends) {
            assert!(
                (old.0 < 0.0 || new.0 >= 0.0) && new.1 >= old.1.min(0.0) - 1e-9,
                "seed {seed}: {old:?} became {new:?}"
            );
        }
        assert!(after.broken.len() <= before.broken.len(), "seed {seed}");
        for (_, cell) in
            last.cells.iter().filter(|(id, _)| last.placed && !first.cells.contains_key(id))
        {
            let (x, y) = cell.at;
            assert!(
                !((BLOCKAGE.x0..=BLOCKAGE.x1).contains(&x)
                    && (BLOCKAGE.y0..=BLOCKAGE.y1).contains(&y)),
                "seed {seed}"
            );
        }
        faster += u64::from(after.worst() > before.worst() + 1.0);
    }
    assert!(faster > rounds / 3, "only {faster} designs got faster");
}

#[test]
fn a_target_is_met_with_less_area_than_the_best_slack_takes() {
    for seed in 0..4 {
        let first = design(&mut Random(seed), 300, 0.7);
        let [fastest, enough, resized] = [(None, false), (Some(0.0), false), (None, true)]
            .map(|(target, resize)| optimise(&first, options(target, resize)));
        assert!(
            enough.time().worst() >= 0.0 && fastest.time().worst() > enough.time().worst(),
            "seed {seed}"
        );
        assert!(enough.area() < fastest.area() && enough.time().broken.is_empty(), "seed {seed}");
        let sizes = |host: &Host| host.cells.values().filter(|cell| cell.master == 6).count();
        assert!(
            sizes(&fastest) == sizes(&first) && sizes(&resized) != sizes(&first),
            "seed {seed}"
        );
        assert!(
            optimise(&first, options(Some(0.0), false)) == enough,
            "seed {seed} does not repeat"
        );
    }
}

#[test]
fn a_cancelled_run_ends_whole_and_undo_brings_back_the_start() {
    let first = design(&mut Random(1), 400, 0.5);
    for polls in [0, 1, 5] {
        let (mut host, (mut solver, mut design)) =
            (first.clone(), start(&first, options(Some(0.0), true)));
        let mut polled = 0..;
        solver.set_cancel(Some(Box::new(move || polled.next() >= Some(polls))));
        while !design.is_finished() {
            step(&mut solver, &mut design, &mut host, &first);
        }
        assert!(
            design.outcome() == Outcome::Cancelled && host.time().worst() >= first.time().worst()
        );
        assert!(polls < 5 || host != first);
        design.undo().unwrap();
        design.edits().iter().for_each(|&edit| host.edit(edit, &first));
        assert!(host == first);
    }
}

#[test]
fn bad_input_names_its_net_or_pin() {
    let (host, solver) = (design(&mut Random(1), 10, 1.0), Solver::new(6).unwrap());
    let (instances, pins, nets) = host.describe();
    let refusal = |change: &dyn Fn(&mut Vec<leaftime::design::Pin>)| {
        let mut pins = pins.clone();
        change(&mut pins);
        let netlist = Netlist {
            masters: &host.masters,
            instances: &instances,
            pins: &pins,
            nets: &nets,
            ..Netlist::default()
        };
        Design::new(&solver, &netlist, Options::default()).unwrap_err().to_string()
    };
    assert_eq!(refusal(&|pins| pins[1].net = 0), "net 0 has more than one driver");
    assert_eq!(refusal(&|pins| pins[0].net = u32::MAX), "net 0 has no driver");
    assert!(refusal(&|pins| pins[5].x = f64::NAN).starts_with("pin 5: x is NaN"));
    assert!(refusal(&|pins| pins[6].instance = 999).starts_with("pin 6: instance is 999"));
    assert!(refusal(&|pins| pins.push(pins[4])).ends_with("is given twice"));

    let (mut solver, mut design) = start(&host, Options::default());
    let (mut timed, last) = (host.time(), pins.len() - 1);
    let good = std::mem::replace(
        &mut timed.pins[last],
        PinTiming { rise_slack: f64::NAN, ..PinTiming::default() },
    );
    let said = design
        .step(&mut solver, &Timing { pins: &timed.pins, ..Timing::default() })
        .unwrap_err()
        .to_string();
    assert!(said.starts_with(&format!("pin {last}: rise_slack")), "{said}");
    timed.pins[last] = good;
    assert!(design.step(&mut solver, &Timing { pins: &timed.pins, ..Timing::default() }).is_ok());
}

#[test]
fn unplaced_a_target_that_the_default_run_reaches_is_met() {
    for seed in 0..12 {
        let first = Host { placed: false, ..design(&mut Random(seed), 200, 0.5) };
        let reached = optimise(&first, Options::default()).time();
        let target = reached.worst() - 0.01 * reached.critical_delay;
        assert!(
            optimise(&first, options(Some(target), false)).time().worst() >= target,
            "seed {seed}"
        );
    }
}

/// A host's timer may say anything. The run must still end, on a design with the same logic.
#[test]
fn absurd_numbers_do_no_harm_to_the_logic() {
    const ABSURD: [f64; 8] = [0.0, 1e-300, 1e-9, 3.0, 500.0, 1e9, 1e30, 1e75];
    for seed in 0..std::env::var("LEAFTIME_DESIGNS").map_or(200, |rounds| rounds.parse().unwrap()) {
        let random = &mut Random(seed);
        let (mut first, odd) = (design(random, 25, 0.5), random.pick(&[1, 10, 100]));
        let mut spoil = |value: &mut f64, signs: &[f64]| {
            if random.whole(0, odd) == 0 {
                *value = random.pick(&ABSURD) * random.pick(signs);
            }
        };
        first.cells.values_mut().for_each(|cell| spoil(&mut cell.at.0, &[1.0, -1.0]));
        for master in &mut first.masters {
            spoil(&mut master.area, &[1.0]);
            master.pins.iter_mut().for_each(|pin| spoil(&mut pin.capacitance[0], &[1.0]));
            for arc in &mut master.arcs {
                spoil(&mut arc.delays[1], &[1.0, -1.0]);
                spoil(&mut arc.output_slews[4], &[1.0]);
            }
        }
        let target = (seed % 2 == 0).then_some(0.0);
        let (mut host, (mut solver, mut design)) =
            (first.clone(), start(&first, options(target, true)));
        while !design.is_finished() {
            let mut pins =
                vec![
                    PinTiming { rise_slack: -50.0, fall_slack: 20.0, hold_slack: INF, slew: 0.0 };
                    first.pins.len()
                ];
            for pin in &mut pins {
                [&mut pin.rise_slack, &mut pin.fall_slack, &mut pin.hold_slack]
                    .into_iter()
                    .for_each(|slack| spoil(slack, &[1.0, -1.0]));
            }
            design
                .step(&mut solver, &Timing { pins: &pins, broken_nets: &[], critical_delay: 100.0 })
                .unwrap();
            design.edits().iter().for_each(|&edit| host.edit(edit, &first));
            assert_eq!(host.logic(), first.logic(), "seed {seed}");
        }
    }
}
