//! The fast engine against brute force, Algorithm 1 and known answers.

mod support;

use leaftime::{Engine, Error, Outcome, Solver};
use support::oracle::{Model, assert_near, height};
use support::random::Random;
use support::{INF, real_times, tight_times, whole_times};

/// The slack of a tree that has been re-timed, and whose optimality is proven.
fn proven(model: Model, engine: Engine, required: &[f64]) -> f64 {
    let mut solver = model.solver();
    solver.set_engine(engine);
    let tree = solver.solve(required).unwrap();
    model.retime(&tree, required);
    assert_eq!(
        (tree.slack(), tree.outcome()),
        (tree.slack_bound(), Outcome::Optimal),
        "{model:?} {required:?}"
    );
    tree.slack()
}

#[test]
fn three_ways_agree_on_whole_times() {
    let mut random = Random(1);
    for _ in 0..1500 {
        let (k, count) = (random.pick(&[2, 3, 4, 5, 6, 7, 10, 16, 64]), random.whole(1, 8));
        let (model, latest) = (Model::unit(k), k as usize * random.whole(0, 4));
        let required = whole_times(&mut random, count, latest);
        let best = model.brute_force(&required);
        for engine in [Engine::Fast, Engine::Paper, Engine::PaperUnpruned] {
            assert_eq!(proven(model, engine, &required), best, "{engine:?} k={k} {required:?}");
        }
    }
}

#[test]
fn three_ways_agree_on_real_times_in_any_unit() {
    let mut random = Random(2);
    for _ in 0..1500 {
        let (k, count) = (random.pick(&[2, 3, 5, 6, 9, 32, 128]), random.whole(1, 7));
        let branch_delay = random.pick(&[1e-12, 1e-3, 1.0, 1e9]) * random.real(0.5, 30.0);
        let (model, spread) =
            (Model { branch_delay, ..Model::unit(k) }, random.pick(&[0.1, 1.0, 4.0]));
        let required = real_times(&mut random, count, spread * branch_delay);
        let fast = proven(model, Engine::Fast, &required);
        assert_eq!(fast, proven(model, Engine::Paper, &required), "{model:?} {required:?}");
        assert_near(fast, model.brute_force(&required), branch_delay);
    }
}

#[test]
fn algorithm_1_agrees_beyond_brute_force() {
    let mut random = Random(3);
    for round in 0..200 {
        let (k, count) = (random.pick(&[3, 4, 6, 8]), random.whole(9, 15));
        let mut required = match round % 2 {
            0 => whole_times(&mut random, count, 2 * k as usize),
            _ => tight_times(&mut random, k, count),
        };
        required[random.whole(0, count - 1)] -= 1.0;
        let [fast, paper] =
            [Engine::Fast, Engine::Paper].map(|engine| proven(Model::unit(k), engine, &required));
        assert_eq!(fast, paper, "k={k} {required:?}");
    }
}

#[test]
fn the_leaves_of_a_tree_can_be_met() {
    let mut random = Random(4);
    for _ in 0..300 {
        let (k, count) = (random.pick(&[4, 6, 10, 16, 24, 64, 128]), random.whole(20, 600));
        let required = tight_times(&mut random, k, count);
        assert!(proven(Model::unit(k), Engine::Fast, &required) >= 0.0, "k={k} {required:?}");
    }
}

#[test]
fn large_nets_are_proven() {
    let mut random = Random(5);
    for k in [2, 6, 10] {
        for required in
            [whole_times(&mut random, 100_000, 40), real_times(&mut random, 70_000, 50.0)]
        {
            let [fast, greedy] = [Engine::Fast, Engine::Greedy].map(|engine| {
                let mut solver = Model::unit(k).solver();
                solver.set_engine(engine);
                solver.solve(&required).unwrap()
            });
            assert_eq!(fast.outcome(), Outcome::Optimal);
            assert!(
                Model::unit(k).retime(&fast, &required)
                    >= Model::unit(k).retime(&greedy, &required) - 1e-9
            );
        }
    }
}

#[test]
fn sinks_with_time_to_spare_are_balanced() {
    for k in [2, 3, 6, 16, 64] {
        for loose in [INF, 1e30, 1e6] {
            let mut required = vec![loose; 1027];
            required[..3].copy_from_slice(&[0.0, 1.0, 2.5]);
            let tree = Solver::new(k).unwrap().solve(&required).unwrap();
            // The most even split of 3 is 1 and 2, so there the least delay takes more levels.
            assert!(
                height(&tree) <= if k == 3 { 16 } else { 14 },
                "k={k} has height {}",
                height(&tree)
            );
        }
    }
}

#[test]
fn work_does_not_depend_on_how_far_apart_the_times_are() {
    let work = |gap: f64| {
        let required: Vec<f64> = (0..1000).map(|sink| f64::from(sink / 100) * gap).collect();
        Solver::new(6).unwrap().solve(&required).unwrap().work()
    };
    assert!(work(1e18) <= 2 * work(100.0));
}

#[test]
fn a_reused_solver_gives_the_same_trees_as_a_new_one() {
    let mut random = Random(6);
    for k in [6, 24] {
        let mut reused = Solver::new(k).unwrap();
        for _ in 0..150 {
            let count = random.pick(&[1, 5, 30, 300]);
            let required = real_times(&mut random, count, 20.0);
            let trees = [
                reused.solve(&required).unwrap(),
                Solver::new(k).unwrap().solve(&required).unwrap(),
            ];
            assert!(trees[0].nodes().eq(trees[1].nodes()));
            assert_eq!(trees[0].work(), trees[1].work());
        }
    }
}

#[test]
fn bad_input_names_its_cause() {
    assert_eq!(Solver::new(1).err(), Some(Error::K(1)));
    assert_eq!(Solver::new(129).err(), Some(Error::K(129)));
    let mut solver = Solver::new(6).unwrap();
    assert_eq!(solver.solve(&[]).err(), Some(Error::NoSinks));
    for bad in [f64::NAN, -INF, -1e80] {
        let message = solver.solve(&[1.0, 2.0, bad]).unwrap_err().to_string();
        assert!(message.starts_with("sink 2: required is "), "{message}");
    }
    assert_eq!(solver.solve(&[4.0]).unwrap().slack(), 4.0);
}
