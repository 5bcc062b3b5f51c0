//! Limits, targets, and the evidence for a miss.

mod support;

use std::time::Duration;

use leaftime::{Cell, Engine, Outcome, Solver};
use support::oracle::Model;
use support::random::Random;
use support::{placed_net, real_times, whole_times};

type Limit = (fn(&mut Solver), Outcome);

const LIMITS: [Limit; 4] = [
    (|solver| solver.set_work_limit(Some(1)), Outcome::WorkLimit),
    (|solver| solver.set_time_limit(Some(Duration::ZERO)), Outcome::TimeLimit),
    (|solver| solver.set_memory_limit(Some(1)), Outcome::MemoryLimit),
    (|solver| solver.set_cancel(Some(Box::new(|| true))), Outcome::Cancelled),
];

#[test]
fn every_limit_leaves_a_valid_tree_a_true_bound_and_its_reason() {
    let model = Model::unit(16);
    let required = whole_times(&mut Random(1), 300, 20);
    let best = model.solver().solve(&required).unwrap().slack();
    for engine in [Engine::Fast, Engine::Paper] {
        for (limit, outcome) in LIMITS {
            let mut solver = model.solver();
            solver.set_engine(engine);
            limit(&mut solver);
            let tree = solver.solve(&required).unwrap();
            assert!(model.retime(&tree, &required) <= best && best <= tree.slack_bound());
            assert_eq!(tree.outcome(), outcome);
        }
    }
}

#[test]
fn every_limit_applies_to_wires_and_cells() {
    let model = Model { wire_delay: 0.1, ..Model::unit(16) };
    let cell = Cell { capacitance: 1.0, area: 1.0, delay: 4.0, resistance: 1.0, ..Cell::default() };
    for count in [200, 3000] {
        let (driver, sinks) = placed_net(&mut Random(2), count, 100.0, 5.0);
        for (limit, outcome) in LIMITS {
            let mut solver = model.solver();
            solver.set_cells(&[cell]).unwrap();
            limit(&mut solver);
            let tree = solver.solve_net(&driver, &sinks).unwrap();
            model.retime_placed(&tree, &driver, &sinks);
            let buffering = solver.buffer(&driver, &cell, &sinks).unwrap();
            assert_eq!(buffering.nodes.iter().filter(|node| node.sink.is_some()).count(), count);
            assert_eq!((tree.outcome(), buffering.outcome), (outcome, outcome));
        }
    }
}

#[test]
fn a_work_limit_repeats_wherever_it_stops() {
    let mut random = Random(3);
    let model = Model { wire_delay: 0.05, ..Model::unit(24) };
    for count in [12, 90, 1500] {
        let (driver, sinks) = placed_net(&mut random, count, 100.0, 10.0);
        let full = model.solver().solve_net(&driver, &sinks).unwrap();
        for share in [1000, 100, 30, 10, 4, 2] {
            let [first, second] = [(); 2].map(|()| {
                let mut solver = model.solver();
                solver.set_work_limit(Some(1 + full.work() / share));
                solver.solve_net(&driver, &sinks).unwrap()
            });
            model.retime_placed(&first, &driver, &sinks);
            assert!(first.nodes().eq(second.nodes()));
            assert!(first.slack_bound() >= full.slack() && first.work() < full.work());
            assert_eq!(first.outcome(), Outcome::WorkLimit);
        }
    }
}

#[test]
fn a_target_is_met_exactly_when_it_can_be() {
    let mut random = Random(4);
    for _ in 0..500 {
        let (model, count) = (Model::unit(random.pick(&[3, 6, 12])), random.whole(2, 120));
        let required = real_times(&mut random, count, 15.0);
        let mut solver = model.solver();
        let best = solver.solve(&required).unwrap().slack();
        let target = best + random.pick(&[-9.0, -1.0, -0.01, 0.0, 0.01, 5.0]);
        solver.set_slack_target(target).unwrap();
        let tree = solver.solve(&required).unwrap();
        model.retime(&tree, &required);
        assert_eq!(tree.meets(target), target <= best);
        assert!(tree.slack() >= target.min(best) - 1e-9 && tree.slack_bound() >= best);
    }
}

#[test]
fn an_explanation_is_a_smallest_set_that_fails() {
    let mut random = Random(5);
    for _ in 0..300 {
        let (model, count) = (Model::unit(random.pick(&[2, 4, 6, 10])), random.whole(1, 7));
        let required = whole_times(&mut random, count, 14);
        let mut solver = model.solver();
        let tree = solver.solve(&required).unwrap();
        assert_eq!(solver.explain(&tree, tree.slack()).unwrap(), []);

        let target = tree.slack() + random.pick(&[0.5, 1.0, 3.0]);
        let fails = |sinks: &[usize]| {
            model.brute_force(&sinks.iter().map(|&sink| required[sink]).collect::<Vec<_>>())
                < target
        };
        let subsets = (1..1usize << count)
            .map(|set| (0..count).filter(|sink| set >> sink & 1 == 1).collect::<Vec<_>>());
        let fewest = subsets.filter(|sinks| fails(sinks)).map(|sinks| sinks.len()).min();
        let conflict = solver.explain(&tree, target).unwrap();
        assert!(fails(&conflict) && Some(conflict.len()) == fewest, "{required:?} {conflict:?}");
    }
}

/// The check that docs/algorithm.md describes.
#[test]
fn kraft_weights_prove_the_bound() {
    let (mut random, mut proofs) = (Random(6), 0);
    for _ in 0..300 {
        let (k, count) = (random.pick(&[2, 4, 6, 10, 16]), random.whole(20, 200));
        let required = whole_times(&mut random, count, 2 * k);
        let mut solver = Solver::new(k as u32).unwrap();
        let tree = solver.solve(&required).unwrap();
        let Some(proof) = solver.kraft_proof(&tree).unwrap() else { continue };
        let weight =
            |depth: usize| proof.weights.get(depth).map_or(0, |&weight| u128::from(weight));
        for depth in 0..proof.weights.len() {
            assert!((1..k).all(|i| weight(depth) >= weight(depth + i) + weight(depth + k - i)));
        }
        for (&sink, &limit) in proof.sinks.iter().zip(&proof.limits) {
            let deepest = (k - 1) * (proof.sinks.len() - 1);
            assert!(limit == deepest || required[sink] - (limit + 1) as f64 <= tree.slack_bound());
        }
        assert!(proof.limits.iter().map(|&limit| weight(limit)).sum::<u128>() > weight(0));
        proofs += 1;
    }
    assert!(proofs >= 270, "only {proofs} bounds have weights");
}
