//! Nets whose times come in clusters, which send the search far down between two sinks.
//!
//! `LEAFTIME_CLUSTERED_NETS` sets how many seeded nets are tried.

mod support;

use leaftime::Solver;
use support::clustered_times;
use support::oracle::Model;
use support::random::Random;

/// Enough for the guided search to run, and little enough for a quick test.
const WORK: u64 = 30_000_000;

fn net(seed: u64) -> (Model, Vec<f64>) {
    let mut random = Random(seed);
    let (k, count) = (random.whole(4, 16), random.whole(15, 600));
    (Model::unit(k as u32), clustered_times(&mut random, count))
}

fn check(solver: &mut Solver, model: &Model, required: &[f64]) -> leaftime::Tree {
    let tree = solver.solve(required).unwrap();
    assert!(model.retime(&tree, required) <= tree.slack_bound());
    tree
}

#[test]
fn clustered_nets_get_a_true_tree_and_bound() {
    let nets = std::env::var("LEAFTIME_CLUSTERED_NETS").map_or(2000, |n| n.parse().unwrap());
    let mut open = 0;
    for seed in 0..nets {
        let (model, required) = net(seed);
        let solved = std::panic::catch_unwind(|| check(&mut model.solver(), &model, &required));
        let tree = solved.unwrap_or_else(|_| panic!("seed {seed}"));
        open += u64::from(tree.slack() < tree.slack_bound());
    }
    println!("{open} of {nets} nets stopped at the work limit");
    assert!(open * 1000 <= nets);
}

/// On these, the search follows one solution of the relaxation to the end of its window.
#[test]
fn the_search_can_leave_the_relaxations_window() {
    for seed in [4875, 9343, 13260, 15109] {
        let (model, required) = net(seed);
        let tree = check(&mut model.solver(), &model, &required);
        assert_eq!(tree.slack(), tree.slack_bound(), "seed {seed}");
    }
}

/// A tree's own arrivals leave no room at any sink.
#[test]
fn a_trees_own_arrivals_are_not_ruled_out() {
    for seed in 0..300 {
        let (model, required) = net(seed);
        let mut solver = model.solver();
        solver.set_work_limit(Some(WORK));
        let arrivals: Vec<f64> =
            check(&mut solver, &model, &required).sinks().map(|sink| sink.arrival).collect();
        let again = check(&mut solver, &model, &arrivals);
        assert!(again.slack_bound() >= 0.0, "seed {seed}");
        assert!(again.meets(0.0) || again.outcome() == leaftime::Outcome::WorkLimit);
        solver.explain(&again, 1.0).unwrap();
        solver.kraft_proof(&again).unwrap();
    }
}
