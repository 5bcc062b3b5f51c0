//! Buffering through the public API. Each result is re-timed from its nodes alone.

mod support;

use leaftime::{Buffering, Cell, Driver, Outcome, Sink, Solver, Table};
use support::oracle::assert_near;
use support::random::Random;
use support::{INF, placed_net};

const GATE: Cell = cell(0.0, 0.0, 3.0, 4.0, false);
const CELLS: [Cell; 3] = [
    cell(1.0, 2.0, 2.0, 3.0, true),
    cell(4.0, 5.0, 2.0, 0.75, true),
    cell(1.0, 6.0, 9.0, 1.0, false),
];

const fn cell(
    capacitance: f64,
    area: f64,
    delay: f64,
    resistance: f64,
    inverting: bool,
) -> Cell<'static> {
    Cell {
        capacitance,
        area,
        delay,
        resistance,
        max_load: 0.0,
        max_fanout: 0,
        inverting,
        table: None,
    }
}

struct Setup {
    cells: [Cell<'static>; 3],
    gate: Cell<'static>,
    wire: (f64, f64),
    margin: f64,
    target: f64,
}

const PLAIN: Setup = Setup { cells: CELLS, gate: GATE, wire: (0.0, 0.0), margin: 0.0, target: INF };

impl Setup {
    /// Buffers the net, and checks all that the result says.
    fn buffer(&self, driver: &Driver, sinks: &[Sink]) -> Buffering {
        let mut solver = Solver::new(4).unwrap();
        solver.set_cells(&self.cells).unwrap();
        solver.set_wire_rc(self.wire.0, self.wire.1).unwrap();
        solver.set_slack_margin(self.margin).unwrap();
        solver.set_slack_target(self.target).unwrap();
        let result = solver.buffer(driver, &self.gate, sinks).unwrap();
        self.retime(&result, driver, sinks);
        result
    }

    fn retime(&self, result: &Buffering, driver: &Driver, sinks: &[Sink]) {
        // The driver takes the slot after the nodes.
        let (nodes, root, (r, c)) = (&result.nodes, result.nodes.len(), self.wire);
        let cell_at = |slot: usize| {
            nodes.get(slot).map_or(Some(self.gate), |node| node.cell.map(|cell| self.cells[cell]))
        };
        let wire = |node: usize| {
            let (x, y) =
                nodes[node].parent.map_or((driver.x, driver.y), |p| (nodes[p].x, nodes[p].y));
            (nodes[node].x - x).abs() + (nodes[node].y - y).abs()
        };
        let (mut below, mut input) = (vec![(0.0, 0); root + 1], vec![0.0; root]);
        for (index, node) in nodes.iter().enumerate().rev() {
            let pin = node
                .sink
                .map(|sink| sinks[sink].capacitance)
                .or(cell_at(index).map(|cell| cell.capacitance));
            let ((load, pins), parent) =
                (pin.map_or(below[index], |load| (load, 1)), node.parent.unwrap_or(root));
            assert!(parent == root || parent < index && nodes[parent].sink.is_none());
            input[index] = load;
            below[parent] = (below[parent].0 + load + c * wire(index), below[parent].1 + pins);
        }
        let delay = |slot| {
            cell_at(slot).map_or(0.0, |cell: Cell| cell.delay + cell.resistance * below[slot].0)
        };
        let mut leaving = vec![(driver.arrival + delay(root), false, None); root + 1];
        let (mut worst, mut served) = (INF, vec![0; sinks.len()]);
        for (index, node) in nodes.iter().enumerate() {
            let (departure, inverted, source) = leaving[node.parent.unwrap_or(root)];
            let arrival = departure + r * wire(index) * (0.5 * c * wire(index) + input[index]);
            assert_near(node.arrival, arrival, 100.0);
            assert_eq!(node.source, source);
            let inverts = cell_at(index).is_some_and(|cell| cell.inverting);
            leaving[index] =
                (arrival + delay(index), inverted != inverts, node.cell.map(|_| index).or(source));
            if let Some(sink) = node.sink {
                assert_eq!(
                    (inverted, node.x, node.y),
                    (sinks[sink].inverted != 0, sinks[sink].x, sinks[sink].y)
                );
                worst = worst.min(sinks[sink].required - arrival);
                served[sink] += 1;
            }
        }
        let keeps_limits = |slot: usize| {
            cell_at(slot).is_none_or(|cell| {
                (cell.max_load == 0.0 || below[slot].0 <= cell.max_load + 1e-9)
                    && (cell.max_fanout == 0 || below[slot].1 <= cell.max_fanout)
            })
        };
        assert!(served.iter().all(|&count| count == 1));
        assert_eq!(result.within_limits, (0..=root).all(keeps_limits));
        assert_near(result.slack, worst, 100.0);
        assert_near(result.area, (0..root).filter_map(cell_at).map(|cell| cell.area).sum(), 1.0);
        assert_near(result.length, (0..root).map(wire).sum(), 1.0);
    }
}

fn equal_sinks(count: usize, required: f64, capacitance: f64) -> Vec<Sink> {
    vec![Sink { required, capacitance, ..Sink::default() }; count]
}

#[test]
fn results_are_as_predicted_and_keep_polarity_and_limits() {
    let mut random = Random(1);
    for round in 0..150 {
        let count = if round == 0 { 2500 } else { random.whole(1, 25) };
        let (driver, mut sinks) = placed_net(&mut random, count, 60.0, 30.0);
        let share = random.pick(&[0.0, 0.3, 1.0]);
        sinks.iter_mut().for_each(|sink| sink.inverted = (random.real(0.0, 1.0) < share).into());
        let (max_load, max_fanout) = (random.pick(&[0.0, 12.0]), random.pick(&[0, 2, 5]));
        let setup = Setup {
            cells: CELLS.map(|cell| Cell { max_load, max_fanout, ..cell }),
            gate: Cell { max_fanout: random.pick(&[0, 1]), ..GATE },
            wire: random.pick(&[(0.0, 0.0), (0.02, 0.2), (0.0, 0.3), (0.05, 0.0)]),
            margin: random.pick(&[0.0, 3.0, INF]),
            target: INF,
        };
        let result = setup.buffer(&driver, &sinks);
        assert!(result.within_limits, "round {round}");
        assert!(matches!(result.outcome, Outcome::Optimal | Outcome::GoodEnough));
    }
}

#[test]
fn a_limit_on_fanout_costs_a_large_net_little_slack() {
    for seed in 1..=3 {
        let (driver, sinks) = placed_net(&mut Random(seed), 3000, 160.0, 100.0);
        let slack = |max_fanout| {
            let cells = CELLS.map(|cell| Cell { max_fanout, ..cell });
            Setup { cells, wire: (0.002, 0.15), ..PLAIN }.buffer(&driver, &sinks).slack
        };
        let lost = slack(0) - slack(6);
        assert!(lost < CELLS[2].delay, "seed {seed}: {lost}");
    }
}

#[test]
fn a_lower_goal_is_reached_with_less_area() {
    let (driver, sinks) = placed_net(&mut Random(2), 40, 60.0, 20.0);
    let fastest = PLAIN.buffer(&driver, &sinks);
    let mut last = fastest.area;
    for margin in [1.0, 5.0, 20.0, 60.0] {
        let by_margin = Setup { margin, ..PLAIN }.buffer(&driver, &sinks);
        let by_target = Setup { target: fastest.slack - margin, ..PLAIN }.buffer(&driver, &sinks);
        assert!(by_margin.slack >= fastest.slack - margin - 1e-6 && by_margin.area <= last);
        assert!(by_target.slack >= fastest.slack - margin - 1e-6);
        assert_eq!(by_target.area, by_margin.area);
        last = by_margin.area;
    }
    assert!(last < 0.5 * fastest.area);
}

#[test]
fn a_net_that_needs_no_buffer_gets_none() {
    let driver = Driver::default();
    assert_eq!(PLAIN.buffer(&driver, &equal_sinks(2, 0.0, 0.5)).area, 0.0);
    assert_eq!(PLAIN.buffer(&driver, &equal_sinks(500, INF, 1.0)).area, 0.0);
    assert_eq!(
        Setup { target: 0.0, ..PLAIN }.buffer(&driver, &equal_sinks(50, 203.0, 1.0)).area,
        0.0
    );
    assert!(
        Setup { target: 0.0, ..PLAIN }.buffer(&driver, &equal_sinks(50, 202.0, 1.0)).area > 0.0
    );
}

#[test]
fn limits_that_cannot_be_kept_give_the_best_effort() {
    let setup = Setup {
        cells: CELLS.map(|cell| Cell { max_load: 10.0, ..cell }),
        gate: Cell { max_load: 10.0, ..GATE },
        margin: INF,
        ..PLAIN
    };
    let mut sinks = equal_sinks(20, 0.0, 1.0);
    sinks[7].capacitance = 25.0;
    let result = setup.buffer(&Driver::default(), &sinks);
    let heavy = result.nodes.iter().find(|node| node.sink == Some(7)).unwrap();
    assert!(!result.within_limits);
    assert_eq!(result.nodes.iter().filter(|node| node.source == heavy.source).count(), 1);
}

#[test]
fn a_long_wire_gets_repeaters_at_about_the_fitted_pace() {
    let setup = Setup { wire: (0.02, 0.2), ..PLAIN };
    let result = setup
        .buffer(&Driver::default(), &[Sink { x: 5000.0, capacitance: 1.0, ..Sink::default() }]);
    let mut solver = Solver::new(4).unwrap();
    solver.set_cells(&CELLS).unwrap();
    solver.set_wire_rc(0.02, 0.2).unwrap();
    let pace = -result.slack / 5000.0 / solver.fitted_delays().unwrap().1;
    assert!((0.95..1.05).contains(&pace), "{pace}");
}

#[test]
fn a_table_is_interpolated_and_a_slow_edge_is_charged() {
    let table = Table {
        slews: &[10.0, 30.0],
        loads: &[0.0, 10.0],
        delays: &[5.0, 25.0, 9.0, 29.0],
        output_slews: &[],
    };
    let delay = |table, slew, load| {
        let cell = Cell { capacitance: 1.0, area: 1.0, table: Some(table), ..Cell::default() };
        let mut solver = Solver::new(4).unwrap();
        solver.set_cells(&[cell]).unwrap();
        solver
            .buffer(&Driver { slew, ..Driver::default() }, &cell, &equal_sinks(1, INF, load))
            .unwrap()
            .nodes[0]
            .arrival
    };
    assert_near(delay(table, 20.0, 5.0), 17.0, 1.0);
    assert_near(delay(table, 50.0, 20.0), 53.0, 1.0);
    // Five more units of load add 10 of delay, and 15 of slew at 0.2 each.
    let sloped = Table { output_slews: &[4.0, 34.0, 4.0, 34.0], ..table };
    assert_near(delay(sloped, 20.0, 10.0) - delay(sloped, 20.0, 5.0), 13.0, 1.0);
}

#[test]
fn bad_input_names_its_cause() {
    let (mut solver, driver, sinks) =
        (Solver::new(4).unwrap(), Driver::default(), equal_sinks(2, 0.0, 1.0));
    let refusal = |solver: &mut Solver, gate: &Cell, sinks: &[Sink]| {
        solver.buffer(&driver, gate, sinks).unwrap_err().to_string()
    };
    assert!(refusal(&mut solver, &GATE, &sinks).contains("no cells"));
    solver.set_cells(&CELLS[2..]).unwrap();
    let falling =
        Table { slews: &[1.0], loads: &[2.0, 1.0], delays: &[1.0, 1.0], output_slews: &[] };
    let short = Table { loads: &[1.0, 2.0, 3.0], ..falling };
    for (bad, message) in [
        (Cell { area: -1.0, ..GATE }, "area is -1,"),
        (Cell { table: Some(falling), ..GATE }, "table load is 1, but must be above"),
        (Cell { table: Some(short), ..GATE }, "table delay count is 2,"),
    ] {
        assert!(
            solver
                .set_cells(&[GATE, bad])
                .unwrap_err()
                .to_string()
                .starts_with(&format!("cell 1: {message}"))
        );
        assert!(
            refusal(&mut solver, &bad, &sinks).starts_with(&format!("driving cell: {message}"))
        );
    }
    assert!(
        refusal(&mut solver, &GATE, &[sinks[0], Sink { inverted: 1, ..sinks[1] }])
            .starts_with("sink 1: inverted")
    );
    assert!(
        refusal(&mut solver, &GATE, &equal_sinks(1, 0.0, -1.0)).starts_with("sink 0: capacitance")
    );
    assert!(solver.buffer(&driver, &GATE, &sinks).is_ok());
}

#[test]
fn a_heavy_sink_on_a_short_wire_gets_a_cell_beside_it() {
    let linear = |capacitance, delay, resistance| leaftime::Cell {
        capacitance,
        area: 1.0,
        delay,
        resistance,
        ..Default::default()
    };
    let sink =
        |x, y, required, capacitance| leaftime::Sink { x, y, required, capacitance, inverted: 0 };
    let sinks =
        [sink(40.0, -30.0, 10.0, 1.5), sink(20.0, 40.0, 7.0, 0.4), sink(-9.0, -4.0, 9.0, 80.0)];
    let mut solver = leaftime::Solver::new(6).unwrap();
    solver.set_cells(&[linear(2.0, 12.0, 0.25), linear(0.6, 22.0, 2.6)]).unwrap();
    solver.set_wire_rc(0.05, 0.075).unwrap();
    let found = solver.buffer(&Default::default(), &linear(0.0, 21.0, 0.44), &sinks).unwrap();
    // Through the bare wire alone, that sink would be 52 later.
    assert!(found.slack > -52.0, "{}", found.slack);
}
