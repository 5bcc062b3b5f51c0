//! The dynamic program against every way to put cells on the sites of a route.

use super::cell::{Cell, Slew, Stage, Table};
use super::library::{Wire, ln};
use super::program::{Load, Problem, Program, Solution};
use super::route::{self, Node, Step};
use crate::model::{Budget, Limits, NONE, Point};
use crate::random::Random;

/// The slack and area of one choice of cells, if it keeps polarity and limits. It works from the
/// cells as the caller gave them.
fn evaluate(
    cells: &[Cell],
    driver: &Cell,
    wire: Wire,
    sinks: &[Load],
    route: &[Step],
    chosen: &[u32],
) -> Option<(f64, f64)> {
    let drive = |cell: &Cell, load: f64, pins: u32| {
        let kept = (cell.max_load == 0.0 || load <= cell.max_load)
            && (cell.max_fanout == 0 || pins <= cell.max_fanout);
        kept.then(|| cell.delay_at(0.0, load))
    };
    let (mut stack, mut area) = (Vec::<(f64, f64, u32, bool)>::new(), 0.0);
    for (&step, &cell) in route.iter().zip(chosen) {
        if let Step::Sink(sink) = step {
            let Load { required, capacitance, inverted } = sinks[sink as usize];
            stack.push((required, capacitance, 1, inverted));
            continue;
        }
        let (time, load, pins, inverted) = stack.pop()?;
        let next = match (step, cells.get(cell as usize)) {
            (Step::Wire(length), _) => {
                let own = wire.capacitance * length;
                (time - wire.resistance * length * (own / 2.0 + load), load + own, pins, inverted)
            }
            (Step::Fork(_), _) => {
                let other = stack.pop().filter(|other| other.3 == inverted)?;
                (time.min(other.0), load + other.1, pins + other.2, inverted)
            }
            (_, Some(cell)) => {
                area += cell.area;
                (time - drive(cell, load, pins)?, cell.capacitance, 1, inverted != cell.inverting)
            }
            _ => (time, load, pins, inverted),
        };
        stack.push(next);
    }
    let (time, load, pins, _) = stack.pop().filter(|top| !top.3)?;
    Some((time - drive(driver, load, pins)?, area))
}

fn random_cell(random: &mut Random, inverting: bool) -> Cell<'static> {
    const CURVED: Table = Table {
        slews: &[0.0],
        loads: &[1.0, 3.0, 9.0],
        delays: &[0.0, 4.0, 6.0],
        output_slews: &[],
    };
    Cell {
        capacitance: random.real(0.3, 3.0),
        area: random.whole(1, 4) as f64,
        delay: random.real(0.5, 4.0),
        resistance: random.real(0.2, 3.0),
        max_load: random.pick(&[0.0, 0.0, 14.0]),
        max_fanout: random.pick(&[0, 0, 2, 3]),
        inverting,
        table: random.pick(&[None, None, Some(CURVED)]),
    }
}

/// A random tree's route, with all but a few of its sites taken out.
fn random_route(random: &mut Random, sinks: u32, wired: bool) -> Vec<Step> {
    let mut nodes = vec![Node { parent: NONE, sink: 0, at: Point::default() }];
    for sink in 1..sinks {
        let leaves: Vec<usize> =
            (0..nodes.len()).filter(|&node| nodes[node].sink != NONE).collect();
        let parent = random.pick(&leaves);
        for sink in [std::mem::replace(&mut nodes[parent].sink, NONE), sink] {
            let at = Point { x: random.real(0.0, 10.0), y: random.real(0.0, 10.0) };
            nodes.push(Node { parent: parent as u32, sink, at });
        }
    }
    let mut route = route::list(&nodes, Point { x: 5.0, y: 5.0 }, wired.then_some(6.0)).unwrap();
    loop {
        let sites: Vec<usize> =
            (0..route.len()).filter(|&step| matches!(route[step], Step::Site(_))).collect();
        if sites.len() <= 7 {
            return route;
        }
        route.remove(random.pick(&sites));
    }
}

#[test]
fn the_program_matches_exhaustive_search() {
    let (mut random, mut feasible) = (Random(1), 0);
    for round in 0..400 {
        let wired = round % 2 == 1;
        let wire =
            if wired { Wire { resistance: 0.05, capacitance: 0.2 } } else { Wire::default() };
        let [driver, cells @ ..] =
            [false, false, true, true].map(|inverting| random_cell(&mut random, inverting));
        let sinks: Vec<Load> = (0..random.whole(1, 6))
            .map(|_| Load {
                required: random.real(0.0, 25.0),
                capacitance: random.real(0.5, 8.0),
                inverted: random.whole(0, 5) == 0,
            })
            .collect();
        let route = random_route(&mut random, sinks.len() as u32, wired);
        let evaluate = |chosen: &[u32]| evaluate(&cells, &driver, wire, &sinks, &route, chosen);

        let sites: Vec<usize> =
            (0..route.len()).filter(|&step| matches!(route[step], Step::Site(_))).collect();
        let mut chosen = vec![NONE; route.len()];
        let all: Vec<(f64, f64)> = (0..1u32 << (2 * sites.len()))
            .filter_map(|code| {
                sites
                    .iter()
                    .enumerate()
                    .for_each(|(digit, &site)| chosen[site] = code >> (2 * digit) & 3);
                evaluate(&chosen)
            })
            .collect();

        let stage = |cell: &Cell| Stage::new(cell, Slew::default(), 0.0).unwrap();
        let (stages, driver) = (cells.each_ref().map(stage), stage(&driver));
        let problem = Problem {
            stages: &stages,
            driver: &driver,
            wire,
            sinks: &sinks,
            width: super::width(sinks.len()),
        };
        let (mut program, mut found, mut limits) =
            (Program::default(), Vec::<Solution>::new(), Limits::default());
        let keep = |solution| {
            found.push(solution);
            Ok(())
        };
        program.solve(&problem, &route, &mut Budget::new(&mut limits, 1), keep).unwrap();
        found.retain(|solution| solution.excess == 0.0);

        // Every solution is as it claims, and every choice is matched in both slack and area.
        for solution in &found {
            let (slack, area) = evaluate(&program.cells(*solution, route.len()).unwrap()).unwrap();
            assert!(
                (slack - solution.slack).abs() < 1e-9 && area == solution.area,
                "round {round}"
            );
        }
        for &(slack, area) in &all {
            assert!(
                found.iter().any(|s| s.slack >= slack - 1e-9 && s.area <= area),
                "round {round}"
            );
        }
        feasible += usize::from(!all.is_empty());
    }
    assert!(feasible >= 250, "only {feasible} nets could be buffered");
}

#[test]
fn the_logarithm_has_five_digits() {
    for value in [1e-70, 0.5, 0.7549, 1.0, 1.999, 64.0, 1e70] {
        assert!((ln(value) - f64::ln(value)).abs() < 1e-5, "{value}");
    }
}
