//! The statements of the paper.

mod support;

use leaftime::paper::{omega, sets};
use leaftime::{Engine, Solver};
use support::oracle::Model;
use support::random::Random;
use support::whole_times;

fn slack(k: u32, engine: Engine, required: &[f64]) -> f64 {
    let mut solver = Solver::new(k).unwrap();
    solver.set_engine(engine);
    Model::unit(k).retime(&solver.solve(required).unwrap(), required)
}

fn realizable(k: u32, signature: &[i64], remove_dominated: bool) -> bool {
    sets(k, signature, remove_dominated).unwrap().last().unwrap().iter().any(|last| last[0] >= 0)
}

#[test]
fn figure_1_is_realizable_but_not_by_the_greedy() {
    let required = [5.0, 7.0, 7.0, 8.0, 8.0, 9.0];
    let slacks =
        [Engine::Paper, Engine::Fast, Engine::Greedy].map(|engine| slack(6, engine, &required));
    assert_eq!(slacks, [0.0, 0.0, -1.0]);
}

#[test]
fn figure_2_runs_from_the_input_to_zero() {
    let sets = sets(6, &[9, 8, 8, 7, 7, 5], true).unwrap();
    assert_eq!(
        (sets.len(), &sets[0], &sets[5]),
        (6, &vec![vec![5, 7, 7, 8, 8, 9]], &vec![vec![0]])
    );
    for set in &sets {
        for (a, b) in set.iter().flat_map(|a| set.iter().map(move |b| (a, b))) {
            assert!(a == b || a.iter().zip(b).any(|(a, b)| a > b), "{b:?} dominates {a:?}");
        }
    }
}

#[test]
fn omega_is_the_best_over_the_splits() {
    for k in 2..12 {
        for (a, b) in (-3..15).flat_map(|a| (-3..15).map(move |b| (a, b))) {
            let best = (1..i64::from(k)).map(|i| (a - i).min(b - i64::from(k) + i)).max();
            assert_eq!(omega(k, a, b).ok(), best);
        }
    }
}

#[test]
fn lemma_3_6_keeps_the_smallest_partner() {
    assert!(realizable(7, &[4, 5, 6], true));
}

#[test]
fn the_sets_have_at_most_z_to_the_k_members() {
    let mut random = Random(1);
    for _ in 0..200 {
        let (k, count) = (random.whole(2, 5) as u32, random.whole(2, 12));
        let signature: Vec<i64> = (0..count).map(|_| random.whole(4, 24) as i64).collect();
        for remove_dominated in [false, true] {
            for (z, set) in (1..=count).rev().zip(sets(k, &signature, remove_dominated).unwrap()) {
                assert!(set.len() <= z.pow(k) && set.iter().all(|member| member.len() == z));
            }
        }
    }
}

#[test]
fn k_2_is_krafts_inequality_and_huffmans_algorithm() {
    let mut random = Random(2);
    for _ in 0..500 {
        let count = random.whole(1, 24);
        let required = whole_times(&mut random, count, 9);
        let signature: Vec<i64> = required.iter().map(|&time| time as i64).collect();
        let kraft: f64 = required.iter().map(|time| (-time).exp2()).sum();
        assert_eq!(realizable(2, &signature, false), kraft <= 1.0);

        let mut huffman = signature;
        huffman.sort_unstable();
        while let [.., second, _] = huffman[..] {
            huffman.truncate(huffman.len() - 2);
            huffman.insert(huffman.partition_point(|&limit| limit < second), second - 1);
        }
        assert_eq!(huffman[0] as f64, -kraft.log2().ceil());
        for engine in [Engine::Paper, Engine::Fast, Engine::Greedy] {
            assert_eq!(slack(2, engine, &required), huffman[0] as f64);
        }
    }
}
