//! Placed nets: the guarantee on slack, the length, and scoring the caller's own tree.

#[allow(dead_code)]
#[path = "../benches/placed/baselines.rs"]
mod baselines;
mod support;

use leaftime::{Driver, HostNode, Outcome, Sink, Tree};
use support::oracle::{Model, assert_near, height};
use support::random::Random;
use support::{INF, placed_net};

const MODEL: Model = Model { k: 6, branch_delay: 6.0, wire_delay: 0.1 };

fn solve(model: Model, margin: f64, driver: &Driver, sinks: &[Sink]) -> Tree {
    let mut solver = model.solver();
    solver.set_slack_margin(margin).unwrap();
    let tree = solver.solve_net(driver, sinks).unwrap();
    model.retime_placed(&tree, driver, sinks);
    tree
}

/// The required times less a direct wire.
fn direct(model: Model, driver: &Driver, sinks: &[Sink]) -> Vec<f64> {
    let wire =
        |sink: &Sink| model.wire_delay * ((sink.x - driver.x).abs() + (sink.y - driver.y).abs());
    sinks.iter().map(|sink| sink.required - driver.arrival - wire(sink)).collect()
}

fn sink(x: f64, y: f64, required: f64) -> Sink {
    Sink { x, y, required, ..Sink::default() }
}

#[test]
fn the_slack_is_guaranteed() {
    let mut random = Random(1);
    for round in 0..1500 {
        let count = if round % 150 == 0 { random.whole(1025, 2500) } else { random.whole(1, 40) };
        let (side, branch_delay) = (random.pick(&[1e-3, 100.0, 2e9]), random.pick(&[2.7e-11, 6.0]));
        let wire_delay = random.pick(&[0.0, 0.3, 3.0, 100.0]) * branch_delay / side;
        let model = Model { k: random.pick(&[2, 3, 6, 6, 17]), branch_delay, wire_delay };
        let spread = random.pick(&[0.2, 2.0, 20.0]) * branch_delay;
        let (driver, sinks) = placed_net(&mut random, count, side, spread);
        let best = model.solver().solve(&direct(model, &driver, &sinks)).unwrap().slack();
        let margin = random.pick(&[0.0, 0.0, 0.1, 0.5, 3.0]) * branch_delay;
        let target = random.pick(&[INF, INF, best - 0.3 * branch_delay, best + branch_delay]);

        let mut solver = model.solver();
        solver.set_slack_margin(margin).unwrap();
        solver.set_slack_target(target).unwrap();
        let tree = solver.solve_net(&driver, &sinks).unwrap();
        let slack = model.retime_placed(&tree, &driver, &sinks);
        assert!(slack >= (best - margin).min(target) - 1e-8 * branch_delay, "round {round}");
        assert!(tree.slack_bound() >= best, "round {round}");
        if margin == 0.0 && target >= best {
            assert_eq!((tree.slack(), tree.outcome()), (best, Outcome::Optimal), "round {round}");
        }
    }
}

#[test]
fn with_any_slack_allowed_the_length_is_near_the_steiner_minimum() {
    let (mut random, mut ours, mut minimum) = (Random(2), 0.0, 0.0);
    for _ in 0..150 {
        let count = random.whole(1, 9);
        let (driver, sinks) = placed_net(&mut random, count, 100.0, 10.0);
        let (length, least) = (
            solve(MODEL, INF, &driver, &sinks).length(),
            baselines::steiner_minimum(&driver, &sinks),
        );
        assert!(
            length >= least - 1e-6 && length <= baselines::spanning_length(&driver, &sinks) + 1e-6
        );
        (ours, minimum) = (ours + length, minimum + least);
    }
    assert!(ours <= 1.01 * minimum, "{ours} against {minimum}");
}

fn scattered(random: &mut Random, count: usize) -> Vec<Sink> {
    (0..count)
        .map(|_| sink(random.real(0.0, 100.0), random.real(0.0, 100.0), random.real(0.0, 20.0)))
        .collect()
}

#[test]
fn a_margin_buys_wire() {
    let (mut random, driver) = (Random(3), Driver { x: 30.0, y: 50.0, ..Driver::default() });
    for (count, nets, most) in
        [(15, 100, [1.6, 1.05, 0.91]), (150, 3, [3.0, 1.3, 0.91]), (3000, 1, [20.0, 2.0, 0.91])]
    {
        let nets: Vec<_> = (0..nets).map(|_| scattered(&mut random, count)).collect();
        let spanning: f64 =
            nets.iter().map(|sinks| baselines::spanning_length(&driver, sinks)).sum();
        for (margin, most) in [0.0, 3.0, INF].into_iter().zip(most) {
            let length: f64 =
                nets.iter().map(|sinks| solve(MODEL, margin, &driver, sinks).length()).sum();
            assert!(
                length <= most * spanning,
                "{count} sinks, margin {margin}: {}",
                length / spanning
            );
        }
    }
}

#[test]
fn pins_at_one_point_or_on_one_line_get_the_shortest_wire() {
    let driver = Driver::default();
    assert_eq!(solve(MODEL, 0.0, &driver, &[sink(3e9, -4e9, 0.0)]).length(), 7e9);
    for count in [64, 2048] {
        for (at, margin) in [(0.0, 0.0), (5.0, 0.0), (5.0, INF)] {
            let tree = solve(MODEL, margin, &driver, &vec![sink(at, at, INF); count]);
            assert_eq!((tree.length(), height(&tree)), (2.0 * at, count.ilog2() as usize));
        }
        let line: Vec<_> = (0..count).map(|index| sink(index as f64, 0.0, 0.0)).collect();
        assert_eq!(solve(MODEL, INF, &driver, &line).length(), count as f64 - 1.0);
    }
}

fn node(parent: Option<usize>, sink: Option<usize>, x: f64, y: f64) -> HostNode {
    HostNode { parent, sink, x, y }
}

#[test]
fn a_star_scores_the_best_slack_and_a_solved_tree_its_own() {
    let mut random = Random(4);
    for _ in 0..300 {
        let count = random.whole(1, 8);
        let (driver, sinks) = placed_net(&mut random, count, 100.0, 10.0);
        let star: Vec<_> =
            sinks.iter().enumerate().map(|(j, s)| node(None, Some(j), s.x, s.y)).collect();
        let scored = MODEL.solver().score(&driver, &sinks, &star).unwrap();
        assert_near(
            MODEL.retime_placed(&scored, &driver, &sinks),
            MODEL.brute_force(&direct(MODEL, &driver, &sinks)),
            30.0,
        );
        assert_eq!(scored.outcome(), Outcome::Optimal);

        // Children first, which a host may do.
        let solved = solve(MODEL, 4.0, &driver, &sinks);
        let last = solved.node_count() - 1;
        let mut nodes: Vec<_> =
            solved.nodes().map(|n| node(n.parent.map(|p| last - p), n.sink, n.x, n.y)).collect();
        nodes.reverse();
        let scored = MODEL.solver().score(&driver, &sinks, &nodes).unwrap();
        assert_near(MODEL.retime_placed(&scored, &driver, &sinks), solved.slack(), 30.0);
        assert_near(scored.length(), solved.length(), 1.0);
    }
}

#[test]
fn sinks_along_the_way_and_bends_are_scored() {
    let sinks = [sink(10.0, 0.0, 20.0), sink(20.0, 0.0, 20.0), sink(30.0, 0.0, 10.0)];
    // The wire to the last sink goes 10 up and comes back.
    let nodes = [
        node(None, Some(0), 10.0, 0.0),
        node(Some(0), Some(1), 20.0, 0.0),
        node(Some(1), None, 25.0, 10.0),
        node(Some(2), Some(2), 30.0, 0.0),
    ];
    let tree = MODEL.solver().score(&Driver::default(), &sinks, &nodes).unwrap();
    assert_eq!(
        (tree.slack(), tree.slack_bound(), tree.length()),
        (10.0 - 5.0 - 2.0, 10.0 - 3.0 - 1.0, 50.0)
    );
    assert_eq!((tree.outcome(), tree.sinks().last().unwrap().arrival), (Outcome::Unsearched, 7.0));
}

#[test]
fn a_malformed_tree_names_the_node() {
    let sinks = [sink(1.0, 0.0, 9.0), sink(2.0, 0.0, 9.0)];
    let good = [
        node(None, None, 1.0, 0.0),
        node(Some(0), Some(0), 1.0, 0.0),
        node(Some(0), Some(1), 2.0, 0.0),
    ];
    let cases = [
        (0, node(Some(2), None, 1.0, 0.0), "node 0 is its own ancestor"),
        (1, node(Some(1), Some(0), 1.0, 0.0), "node 1 is its own ancestor"),
        (1, node(Some(7), Some(0), 1.0, 0.0), "node 1 has a parent that is not a node"),
        (2, node(Some(0), Some(2), 2.0, 0.0), "node 2 has a sink that is not in the net"),
        (2, node(Some(0), Some(0), 1.0, 0.0), "node 2 has the same sink as an earlier node"),
        (2, node(Some(0), Some(1), 2.0, 1.0), "node 2 is not at the position of its sink"),
        (2, node(Some(0), None, 2.0, 0.0), "sink 1 is at no node"),
        (3, node(Some(0), None, 2.0, 0.0), "node 3 has no sink and no children"),
        (
            0,
            node(None, None, f64::NAN, 0.0),
            "node 0: x is NaN, but must be a number from -1e75 to 1e75",
        ),
    ];
    let mut solver = MODEL.solver();
    for (index, bad, message) in cases {
        let mut nodes = good.to_vec();
        nodes.splice(index..3.min(index + 1), [bad]);
        assert_eq!(
            solver.score(&Driver::default(), &sinks, &nodes).unwrap_err().to_string(),
            message
        );
        assert!(solver.score(&Driver::default(), &sinks, &good).is_ok());
    }
}

#[test]
fn a_far_sink_does_not_hide_a_near_ones_miss() {
    let mut solver = leaftime::Solver::new(6).unwrap();
    solver.set_wire_delay(1.0).unwrap();
    let sink = |x, y, required| Sink { x, y, required, ..Sink::default() };
    for (far, required) in [(1e30, f64::INFINITY), (1e30, 1e31), (1e18, 1e30), (1e75, 1e300)] {
        let sinks = [sink(1.0, 0.0, 0.0), sink(0.0, 1.0, 0.0), sink(far, 0.0, required)];
        let tree = solver.solve_net(&Driver::default(), &sinks).unwrap();
        assert_eq!((tree.slack(), tree.slack_bound(), tree.meets(0.0)), (-5.0, -5.0, false));
        assert!(tree.sinks().take(2).all(|sink| sink.slack <= -2.0));
        assert_eq!(solver.explain(&tree, 0.0).unwrap().len(), 1);
    }
}
