//! The simplex method on its own: each answer is checked against the level program itself.

use super::*;
use crate::exact::horizons::Horizons;
use crate::model::Limits;
use crate::random::Random;

/// The counts are not negative, and each level's nodes are just its sinks and its branchings.
fn assert_feasible(relaxation: &Relaxation, sinks: &[Run]) {
    let (splits, rows) = (relaxation.splits, relaxation.rows);
    let mut nodes = vec![0.0; rows + splits.k()];
    nodes[0] = 1.0;
    sinks.iter().for_each(|run| nodes[run.level] -= run.count as f64);
    for level in 0..rows - 1 {
        for split in splits.all() {
            let count = relaxation.count(level, split);
            assert!(count >= -TOLERANCE);
            nodes[level] -= count;
            nodes[level + split] += count;
            nodes[level + splits.other(split)] += count;
        }
        assert!(nodes[level].abs() < 1e-5, "level {level} has {} nodes over", nodes[level]);
    }
    assert!(nodes[rows - 1] >= -1e-5);
}

/// No split adds weight, and the sinks outweigh the top node.
fn assert_refuted(relaxation: &Relaxation, sinks: &[Run]) {
    let (splits, weights) = (relaxation.splits, relaxation.weights(0));
    let weight = |level: usize| weights.get(level).copied().unwrap_or(0.0);
    for level in 0..weights.len() {
        let below = |split| weight(level + split) + weight(level + splits.other(split));
        assert!(splits.all().all(|split| below(split) <= weight(level) + 1e-6 * weight(0)));
    }
    assert!(sinks.iter().map(|run| weight(run.level) * run.count as f64).sum::<f64>() > weight(0));
}

#[test]
fn every_answer_comes_with_its_evidence() {
    let (mut random, mut answers) = (Random(1), [0; 2]);
    for seed in 0..300 {
        let splits = Splits::new(random.pick(&[3, 4, 6, 9, 16])).unwrap();
        let (horizons, mut relaxation) = (Horizons::new(splits).unwrap(), Relaxation::new(splits));
        let last = random.whole(splits.k(), 3 * splits.k());
        relaxation.cover(0, last, horizons.leaves(), seed).unwrap();
        assert!(relaxation.has_counts_at(last - 1) && !relaxation.has_counts_at(last));
        // Later solves go on from the basis of the one before.
        for _ in 0..4 {
            let mut sinks: Vec<Run> = (splits.k() / 2..=last)
                .map(|level| Run { level, count: random.pick(&[0, 0, 0, 1, 1, 2]) })
                .collect();
            sinks.retain(|run| run.count > 0);
            let (mut open, mut limits) = (Frontier::default(), Limits::default());
            open.reset();
            match relaxation.solve(0, &open, &sinks, &mut Budget::new(&mut limits, 1)).unwrap() {
                Advice::Feasible => {
                    assert_feasible(&relaxation, &sinks);
                    answers[0] += 1;
                }
                Advice::Refuted => {
                    assert_refuted(&relaxation, &sinks);
                    answers[1] += 1;
                }
                Advice::None => panic!("seed {seed}: so small a program needs no luck in rounding"),
            }
        }
    }
    assert!(answers.iter().all(|&count| count > 100), "{answers:?}");
}
