//! The ceiling and the slack of small nets, against a search of all trees.

mod support;

use leaftime::{Buffering, Cell, Driver, HostBufferedNode, Net, Sink, Solver};
use support::cells::{six_cells, with_tables};
use support::optimum::Linear;
use support::placed_net;
use support::random::Random;

const UNIT: f64 = 3.0;
const WIRE: (f64, f64) = (0.03, 0.17);

fn solver(cells: &[Cell], wire: (f64, f64)) -> Solver {
    let mut solver = Solver::new(6).unwrap();
    solver.set_cells(cells).unwrap();
    solver.set_wire_rc(wire.0, wire.1).unwrap();
    solver
}

fn net(random: &mut Random, count: usize, inverted_share: f64) -> (Driver, Vec<Sink>) {
    let (side, spread) = (random.pick(&[10.0, 30.0]), random.pick(&[5.0, 30.0]));
    let (driver, mut sinks) = placed_net(random, count, side, spread);
    sinks[0].required = sinks[0].required.min(spread);
    sinks
        .iter_mut()
        .for_each(|sink| sink.inverted = (random.real(0.0, 1.0) < inverted_share).into());
    (driver, sinks)
}

#[test]
fn unplaced_nets_of_up_to_eight_sinks_are_at_the_optimum() {
    let (cells, mut random) = (six_cells(0.5, UNIT), Random(1));
    let mut solver = solver(&cells, (0.0, 0.0));
    for round in 0..400 {
        let ((driver, sinks), gate) =
            (net(&mut random, 1 + round % 8, [0.0, 0.3][round / 8 % 2]), random.pick(&cells));
        let best =
            Linear { cells: &cells, gate: &gate, wire: (0.0, 0.0) }.best_slack(&driver, &sinks);
        let result = solver.buffer(&driver, &gate, &sinks).unwrap();
        assert!((result.slack - best).abs() < 1e-6, "round {round}: {} for {best}", result.slack);
        assert!(result.bound >= best - 1e-6, "round {round}");
    }
}

/// The search of all trees takes seconds for each placed net of 8 sinks, so those are only tried
/// with `LEAFTIME_MOST_SINKS=8`.
#[test]
fn placed_nets_are_near_the_optimum_and_the_bound_is_above_it() {
    let (cells, mut random, mut gaps) = (six_cells(0.5, UNIT), Random(2), Vec::new());
    let mut solver = solver(&cells, WIRE);
    let branch_delay = solver.fitted_delays().unwrap().0;
    let most: usize = std::env::var("LEAFTIME_MOST_SINKS").map_or(6, |most| most.parse().unwrap());
    for round in 0..18 * most {
        let ((driver, sinks), gate) =
            (net(&mut random, 1 + round % most, [0.0, 0.0, 0.3][round / most % 3]), cells[4]);
        let best = Linear { cells: &cells, gate: &gate, wire: WIRE }.best_slack(&driver, &sinks);
        let result = solver.buffer(&driver, &gate, &sinks).unwrap();
        assert!(result.bound >= best.max(result.slack) - 1e-6, "round {round}");
        if sinks.len() >= 6 && sinks.iter().all(|sink| sink.inverted == 0) {
            gaps.push((best - result.slack) / branch_delay);
        }
    }
    let mean = gaps.iter().sum::<f64>() / gaps.len() as f64;
    println!(
        "{} nets of 6 to {most} sinks are {mean:.4} branch delays short on average",
        gaps.len()
    );
    assert!(gaps.len() >= 12 && mean <= 0.03, "{mean}");
}

fn own_nodes(result: &Buffering) -> Vec<HostBufferedNode> {
    result
        .nodes
        .iter()
        .map(|node| HostBufferedNode {
            parent: node.parent,
            sink: node.sink,
            cell: node.cell,
            x: node.x,
            y: node.y,
        })
        .collect()
}

#[test]
fn no_result_exceeds_its_bound_and_each_is_timed_alike_as_a_host_tree() {
    let mut random = Random(3);
    for round in 0..600 {
        let mut cells = six_cells(random.real(0.2, 2.0), UNIT);
        cells.iter_mut().for_each(|cell| cell.delay *= random.real(0.3, 2.0));
        cells.remove(random.whole(0, 5));
        if round % 2 == 1 {
            cells = with_tables(&cells, UNIT);
        }
        let mut solver = solver(&cells, random.pick(&[(0.0, 0.0), WIRE, (0.3, 0.05), (0.0, 0.3)]));
        let (count, share) = (random.pick(&[1, 2, 5, 9, 20, 70]), random.pick(&[0.0, 0.4, 1.0]));
        let ((mut driver, sinks), gate) = (net(&mut random, count, share), [random.pick(&cells)]);
        driver.slew = random.pick(&[0.0, 2.0, 90.0]);
        let result = solver.buffer(&driver, &gate[0], &sinks).unwrap();
        assert!(result.slack <= result.bound + 1e-9 && result.bound.is_finite(), "round {round}");
        let again =
            solver.time_buffered(&Net::new(&driver, &gate, &sinks), &own_nodes(&result)).unwrap();
        assert_eq!(
            (&again.nodes, again.slack, again.area),
            (&result.nodes, result.slack, result.area),
            "round {round}"
        );
        assert!(again.bound >= result.bound - 1e-9, "round {round}");
    }
}

#[test]
fn a_host_tree_is_timed_by_hand_and_a_bad_one_names_its_node() {
    let (cells, driver) = (six_cells(1.0, 1.0), Driver::default());
    let mut solver = solver(&cells, (0.1, 0.2));
    let sinks = [Sink { x: 10.0, required: 20.0, capacitance: 3.0, ..Sink::default() }];
    let net = Net::new(&driver, &cells[..1], &sinks);
    let buffer = HostBufferedNode { cell: Some(4), ..HostBufferedNode::default() };
    let sink =
        HostBufferedNode { parent: Some(0), sink: Some(0), x: 10.0, ..HostBufferedNode::default() };
    // The gate takes 1 + 1, the buffer 4 + (2 + 3) / 2, and the wire 1 * (1 + 3).
    assert_eq!(solver.time_buffered(&net, &[buffer, sink]).unwrap().slack, 7.5);
    for (nodes, message) in [
        (vec![buffer], "sink 0 is at no node"),
        (vec![sink], "node 0 has a parent"),
        (
            vec![HostBufferedNode { cell: Some(0), ..buffer }, sink],
            "node 1 gives its sink the wrong polarity",
        ),
        (vec![HostBufferedNode { cell: Some(6), ..buffer }, sink], "node 0 has a cell that"),
        (vec![buffer, HostBufferedNode { x: 9.0, ..sink }], "node 1 is not at"),
    ] {
        let said = solver.time_buffered(&net, &nodes).unwrap_err().to_string();
        assert!(said.starts_with(message), "{said}");
    }
}

#[test]
fn the_size_of_the_driver_allows_for_the_load_on_its_input() {
    let (cells, driver) = (six_cells(1.0, 1.0), Driver::default());
    let mut solver = solver(&cells[4..], (0.0, 0.0));
    let sinks = [Sink { capacitance: 8.0, ..Sink::default() }];
    // Size s takes 1 + 8 / s, and costs the net before it s times the resistance.
    for (resistance, size, delay) in [(0.0, 3, 2.0), (0.5, 2, 5.0), (2.0, 1, 9.0)] {
        let mut net = Net::new(&driver, &cells[..4], &sinks);
        net.input_resistance = resistance;
        let result = solver.buffer_net(&net).unwrap();
        assert_eq!((result.driving_cell, result.slack, result.area), (size, -delay, 0.0));
    }
}
