//! Limits on slew, blockages, and the limits on a call. Slews are re-timed from the nodes alone.

mod support;

use leaftime::{Buffering, Cell, Driver, Net, Outcome, Rectangle, Sink, Solver};
use support::cells::{many_cells, six_cells, with_tables};
use support::placed_net;
use support::random::Random;

const WIRE: (f64, f64) = (0.03, 0.17);

fn solver(cells: &[Cell]) -> Solver {
    let mut solver = Solver::new(6).unwrap();
    solver.set_cells(cells).unwrap();
    solver.set_wire_rc(WIRE.0, WIRE.1).unwrap();
    solver
}

fn output_slew(cell: &Cell, slew: f64, load: f64) -> f64 {
    let table = cell.table.unwrap();
    let weights = |axis: &[f64], at: f64| {
        let low = (0..axis.len() - 1).rfind(|&low| axis[low] <= at).unwrap_or(0);
        let share = (at - axis[low]) / (axis[low + 1] - axis[low]);
        [(low, 1.0 - share), (low + 1, share)]
    };
    let along = |row: usize| {
        weights(table.loads, load)
            .map(|(column, weight)| weight * table.output_slews[row * table.loads.len() + column])
    };
    weights(table.slews, slew)
        .iter()
        .map(|&(row, weight)| weight * along(row).iter().sum::<f64>())
        .sum()
}

/// The greatest share of its limit that the slew at any pin has.
fn slew_usage(result: &Buffering, net: &Net, cells: &[Cell], cell_limits: &[f64]) -> f64 {
    let (nodes, root) = (&result.nodes, result.nodes.len());
    let length = |index: usize| {
        let (x, y) = nodes[index]
            .parent
            .map_or((net.driver.x, net.driver.y), |parent| (nodes[parent].x, nodes[parent].y));
        (nodes[index].x - x).abs() + (nodes[index].y - y).abs()
    };
    let (mut driven, mut seen) = (vec![0.0; root + 1], vec![0.0; root]);
    for (index, node) in nodes.iter().enumerate().rev() {
        seen[index] = node.cell.map_or(
            driven[index] + node.sink.map_or(0.0, |sink| net.sinks[sink].capacitance),
            |cell| cells[cell].capacitance,
        );
        driven[node.parent.unwrap_or(root)] += seen[index] + WIRE.1 * length(index);
    }
    let share = |slew: f64, own: f64| {
        [own, net.max_slew]
            .iter()
            .filter(|&&limit| limit > 0.0)
            .map(|limit| slew / limit)
            .fold(0.0, f64::max)
    };
    let mut edges =
        vec![(output_slew(&net.driving_cells[0], net.driver.slew, driven[root]), 0.0); root + 1];
    let mut usage = share(edges[root].0, 0.0);
    for (index, node) in nodes.iter().enumerate() {
        let (made, elmore) = edges[node.parent.unwrap_or(root)];
        let elmore = elmore + WIRE.0 * length(index) * (0.5 * WIRE.1 * length(index) + seen[index]);
        let slew = made.hypot(9f64.ln() * elmore);
        assert!((node.slew - slew).abs() <= 1e-9 * slew);
        edges[index] = (made, elmore);
        if let Some(cell) = node.cell {
            edges[index] = (output_slew(&cells[cell], slew, driven[index]), 0.0);
            usage = usage.max(share(slew.max(edges[index].0), cell_limits[cell]));
        } else if let Some(sink) = node.sink {
            usage = usage.max(share(slew, net.sink_max_slews[sink]));
        }
    }
    usage
}

#[test]
fn every_slew_limit_that_is_reported_as_kept_is_kept() {
    let (cells, mut random) = (with_tables(&six_cells(0.5, 3.0), 3.0), Random(1));
    let (mut solver, mut mended) = (solver(&cells), 0);
    for round in 0..300 {
        let (count, side) = (random.whole(1, 40), random.pick(&[20.0, 100.0, 400.0]));
        let (mut driver, sinks) = placed_net(&mut random, count, side, 50.0);
        driver.slew = random.real(2.0, 30.0);
        let cell_limits: Vec<f64> = cells.iter().map(|_| random.pick(&[0.0, 45.0, 80.0])).collect();
        let sink_limits: Vec<f64> =
            sinks.iter().map(|_| random.pick(&[0.0, 0.0, 30.0, 60.0])).collect();
        solver.set_slack_margin(random.pick(&[0.0, 10.0, f64::INFINITY])).unwrap();
        solver.set_cell_max_slews(&[]).unwrap();
        let mut net = Net::new(&driver, &cells[4..5], &sinks);
        let free = solver.buffer_net(&net).unwrap();
        (net.max_slew, net.sink_max_slews) = (random.pick(&[0.0, 35.0, 100.0]), &sink_limits);
        solver.set_cell_max_slews(&cell_limits).unwrap();
        let result = solver.buffer_net(&net).unwrap();
        let usage = slew_usage(&result, &net, &cells, &cell_limits);
        assert_eq!(result.within_limits, usage <= 1.0 + 1e-9, "round {round}");
        assert!(result.within_limits, "round {round} uses {usage} of a limit that can be kept");
        mended += usize::from(slew_usage(&free, &net, &cells, &cell_limits) > 1.0);
    }
    assert!(mended > 100, "only {mended} nets needed mending");
}

#[test]
fn a_slew_limit_that_cannot_be_kept_gives_the_best_effort() {
    let (cells, driver) =
        (with_tables(&six_cells(0.5, 3.0), 3.0), Driver { slew: 5.0, ..Driver::default() });
    let sinks = [Sink { x: 50.0, required: f64::INFINITY, capacitance: 20.0, ..Sink::default() }];
    let mut net = Net::new(&driver, &cells[4..5], &sinks);
    let bare = solver(&cells).buffer_net(&net).unwrap();
    net.sink_max_slews = &[1.0];
    let result = solver(&cells).buffer_net(&net).unwrap();
    let slew =
        |result: &Buffering| result.nodes.iter().find(|node| node.sink.is_some()).unwrap().slew;
    assert!(!result.within_limits && slew(&result) < 0.3 * slew(&bare));
}

#[test]
fn no_cell_stands_in_a_blockage_or_outside_the_region() {
    let (cells, mut random) = (six_cells(0.5, 3.0), Random(2));
    let (mut solver, mut placed) = (solver(&cells), 0);
    let holds =
        |r: &Rectangle, x: f64, y: f64| (r.x0..=r.x1).contains(&x) && (r.y0..=r.y1).contains(&y);
    for round in 0..200 {
        let (count, size) = random.pick(&[(1, 150.0), (12, 60.0), (3000, 4.0)]);
        let blockage = |_| {
            let (x0, y0) = (random.real(-20.0, 200.0), random.real(-20.0, 200.0));
            Rectangle { x0, y0, x1: x0 + random.real(0.0, size), y1: y0 + random.real(0.0, size) }
        };
        let blockages: Vec<_> = (0..count).map(blockage).collect();
        let region = Rectangle { x0: 15.0, y0: random.pick(&[-5.0, 10.0]), x1: 190.0, y1: 170.0 };
        solver.set_blockages(&blockages).unwrap();
        solver.set_region(Some(&region)).unwrap();
        let count = random.whole(1, 30);
        let (driver, mut sinks) = placed_net(&mut random, count, 200.0, 50.0);
        sinks[0].inverted = (round % 4 == 0).into();
        let result = solver.buffer(&driver, &cells[4], &sinks).unwrap();
        for node in result.nodes.iter().filter(|node| node.cell.is_some()) {
            assert!(
                holds(&region, node.x, node.y)
                    && !blockages.iter().any(|blockage| holds(blockage, node.x, node.y)),
                "round {round}"
            );
            placed += 1;
        }
    }
    assert!(placed > 1000, "only {placed} cells were placed");
}

#[test]
fn cells_of_no_area_are_not_added_to_a_net_that_meets_its_target() {
    let cells: Vec<_> =
        six_cells(0.5, 3.0).into_iter().map(|cell| Cell { area: 0.0, ..cell }).collect();
    let (mut solver, (driver, sinks)) =
        (solver(&cells), placed_net(&mut Random(3), 20, 30.0, 10.0));
    let count = |result: Buffering| result.nodes.iter().filter(|node| node.cell.is_some()).count();
    assert!(count(solver.buffer(&driver, &cells[4], &sinks).unwrap()) > 0);
    solver.set_slack_target(-1000.0).unwrap();
    assert_eq!(count(solver.buffer(&driver, &cells[4], &sinks).unwrap()), 0);
}

#[test]
fn the_default_work_limit_does_not_spoil_a_long_wire() {
    let cells = many_cells(64);
    let (mut solver, sinks) =
        (solver(&cells), [Sink { x: 10_000.0, capacitance: 1.0, ..Sink::default() }]);
    let by_default = solver.buffer(&Driver::default(), &cells[4], &sinks).unwrap();
    solver.set_work_limit(Some(u64::MAX));
    let unlimited = solver.buffer(&Driver::default(), &cells[4], &sinks).unwrap();
    assert!(by_default.slack >= 1.01 * unlimited.slack);
    assert!(-by_default.slack <= 1.02 * 10_000.0 * solver.fitted_delays().unwrap().1);
}

#[test]
fn a_cancelled_call_gives_a_whole_net() {
    let (cells, (driver, mut sinks)) =
        (many_cells(32), placed_net(&mut Random(4), 3000, 500.0, 100.0));
    sinks[17].inverted = 1;
    let mut solver = solver(&cells);
    solver.set_cancel(Some(Box::new(|| true)));
    let result = solver.buffer(&driver, &cells[4], &sinks).unwrap();
    let mut inverted = Vec::new();
    for node in &result.nodes {
        inverted.push(
            node.parent.is_some_and(|parent| inverted[parent])
                != node.cell.is_some_and(|cell| cells[cell].inverting),
        );
    }
    let mut served: Vec<_> = result
        .nodes
        .iter()
        .zip(inverted)
        .filter_map(|(node, inverted)| Some((node.sink?, inverted)))
        .collect();
    served.sort_unstable();
    assert!(served.into_iter().eq((0..3000).map(|sink| (sink, sink == 17))));
    assert_eq!(result.outcome, Outcome::Cancelled);
}
