//! The two dynamic programs against every way to put cells on the sites of a route.

use super::cell::{Cell, Table};
use super::fastest::{Fastest, Sieve};
use super::floorplan::Floorplan;
use super::limits::Counted;
use super::plan::Node;
use super::route::{Router, Sites, Step};
use super::smallest::{Score, Search, Smallest, Solution};
use super::{Library, Net, Technology, Wire};
use crate::model::{Budget, Driver, Limits, NONE, Point, Sink};
use crate::random::Random;

/// The slack and area of one choice of cells, if it keeps polarity and limits. It works from the
/// cells as the caller gave them.
fn evaluate(
    cells: &[Cell],
    driver: &Cell,
    wire: Wire,
    sinks: &[Sink],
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
            let Sink { required, capacitance, inverted, .. } = sinks[sink as usize];
            stack.push((required, capacitance, 1, inverted != 0));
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

fn random_cell(random: &mut Random, inverting: bool, fanouts: &[u32]) -> Cell<'static> {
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
        max_fanout: random.pick(fanouts),
        inverting,
        table: random.pick(&[None, None, Some(CURVED)]),
    }
}

fn sites_of(route: &[Step]) -> Vec<usize> {
    (0..route.len()).filter(|&step| matches!(route[step], Step::Site(_))).collect()
}

/// A random tree's route, with all but a few of its sites taken out.
fn random_route(random: &mut Random, sinks: u32, technology: &Technology) -> Vec<Step> {
    let mut nodes = vec![Node { sink: 0, ..Node::fork(NONE, Point::default()) }];
    for sink in 1..sinks {
        let leaves: Vec<usize> =
            (0..nodes.len()).filter(|&node| nodes[node].sink != NONE).collect();
        let parent = random.pick(&leaves);
        for sink in [std::mem::replace(&mut nodes[parent].sink, NONE), sink] {
            let at = Point { x: random.real(0.0, 10.0), y: random.real(0.0, 10.0) };
            nodes.push(Node { sink, ..Node::fork(parent as u32, at) });
        }
    }
    let (mut route, mut sorted, floorplan) = (Vec::new(), Vec::new(), Floorplan::default());
    super::plan::Sorter::default().sort(&nodes, |_| true, &mut sorted).unwrap();
    let sites = Sites::new(&floorplan, technology, true);
    Router::default().list(&sorted, Point { x: 5.0, y: 5.0 }, |_| 0.0, sites, &mut route).unwrap();
    while sites_of(&route).len() > 7 {
        route.remove(random.pick(&sites_of(&route)));
    }
    route
}

/// A small net on a route, with the slack and area of every choice of cells that keeps the limits.
struct Case {
    technology: Technology,
    cells: [Cell<'static>; 3],
    gate: [Cell<'static>; 1],
    sinks: Vec<Sink>,
    route: Vec<Step>,
    all: Vec<(f64, f64, Vec<u32>)>,
}

impl Case {
    fn new(random: &mut Random, fanouts: &[u32]) -> Self {
        let [gate, cells @ ..] =
            [false, false, true, true].map(|inverting| random_cell(random, inverting, fanouts));
        let mut technology = Technology::default();
        technology.set_library(Library::new(&cells).unwrap());
        technology
            .set_wire(random.pick(&[Wire { resistance: 0.05, capacitance: 0.2 }, Wire::default()]));
        let sinks: Vec<Sink> = (0..random.whole(1, 6))
            .map(|_| Sink {
                required: random.real(0.0, 25.0),
                capacitance: random.real(0.5, 8.0),
                inverted: (random.whole(0, 5) == 0).into(),
                ..Sink::default()
            })
            .collect();
        let route = random_route(random, sinks.len() as u32, &technology);
        let mut case = Case {
            technology,
            cells,
            gate: [Cell { area: 0.0, ..gate }],
            sinks,
            route,
            all: Vec::new(),
        };
        let (sites, mut chosen) = (sites_of(&case.route), vec![NONE; case.route.len()]);
        for code in 0..1u32 << (2 * sites.len()) {
            for (digit, &site) in sites.iter().enumerate() {
                chosen[site] = [0, 1, 2, NONE][(code >> (2 * digit) & 3) as usize];
            }
            let found = case.evaluate(&chosen);
            case.all.extend(found.map(|(slack, area)| (slack, area, chosen.clone())));
        }
        case.all.sort_by(|a, b| b.0.total_cmp(&a.0));
        case
    }

    fn evaluate(&self, chosen: &[u32]) -> Option<(f64, f64)> {
        evaluate(&self.cells, &self.gate[0], self.technology.wire, &self.sinks, &self.route, chosen)
    }
}

#[test]
fn the_exact_program_finds_the_best_slack_on_a_route() {
    let (mut random, mut feasible) = (Random(1), 0);
    for round in 0..300 {
        let (case, driver, mut loaded) =
            (Case::new(&mut random, &[0]), Driver::default(), Default::default());
        let problem = &case
            .technology
            .problem(&Net::new(&driver, &case.gate, &case.sinks), &mut loaded)
            .unwrap();
        let (mut fastest, mut limits, mut chosen) =
            (Fastest::default(), Limits::default(), Vec::new());
        let (menu, budget) = (&problem.library.complete, &mut Budget::new(&mut limits, 1));
        let best =
            fastest.solve(problem, &case.route, menu, Sieve::exact(problem), budget).unwrap();
        let Some(best) = best else { continue };
        fastest.records.cells(best.trace, case.route.len(), &mut chosen).unwrap();
        assert!((case.evaluate(&chosen).unwrap().0 - best.slack).abs() < 1e-9, "round {round}");
        let unlimited = case.cells.iter().chain(&case.gate).all(|cell| cell.max_load == 0.0);
        assert!(!unlimited || best.slack >= case.all[0].0 - 1e-9, "round {round}");
        feasible += usize::from(unlimited);
    }
    assert!(feasible >= 30, "only {feasible} nets were compared");
}

#[test]
fn with_whole_lists_the_least_area_at_a_goal_is_found() {
    let (mut random, mut feasible) = (Random(2), 0);
    for round in 0..300 {
        let (case, driver, mut loaded) =
            (Case::new(&mut random, &[0, 0, 2, 3]), Driver::default(), Default::default());
        let Some((slack, area, cells)) = case.all.first().cloned() else { continue };
        let problem = &case
            .technology
            .problem(&Net::new(&driver, &case.gate, &case.sinks), &mut loaded)
            .unwrap();
        let known = &Solution {
            route: case.route.clone(),
            cells,
            score: Score { driver: 0, slack, area, excess: 0.0 },
        };
        let goal = slack - random.pick(&[1e-6, 1.0, 5.0]);
        let search = Search {
            problem,
            menu: &problem.library.complete,
            known,
            aim: goal,
            goal,
            unbeaten_up_to: usize::MAX,
        };
        let (mut limits, mut chosen) = (Limits::default(), Vec::new());
        let score = Smallest::<Counted>::default()
            .solve(&search, &mut chosen, &mut Budget::new(&mut limits, 1))
            .unwrap();
        let found =
            case.evaluate(&chosen).unwrap_or_else(|| panic!("round {round} breaks a limit"));
        let least = case
            .all
            .iter()
            .filter(|choice| choice.0 >= goal)
            .map(|choice| choice.1)
            .fold(f64::INFINITY, f64::min);
        assert!((found.0 - score.slack).abs() < 1e-9 && found.0 >= goal, "round {round}");
        assert_eq!(found.1, least, "round {round}");
        feasible += 1;
    }
    assert!(feasible >= 150, "only {feasible} nets could be buffered");
}
