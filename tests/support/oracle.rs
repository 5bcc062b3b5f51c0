//! Answers worked out with no code of the library's.

use leaftime::{Driver, Sink, Tree};

#[derive(Clone, Copy, Debug)]
pub struct Model {
    pub k: u32,
    pub branch_delay: f64,
    pub wire_delay: f64,
}

impl Model {
    /// A step is 1, and wires are free.
    pub fn unit(k: u32) -> Self {
        Model { k, branch_delay: k.into(), wire_delay: 0.0 }
    }

    pub fn solver(self) -> leaftime::Solver {
        let mut solver = leaftime::Solver::new(self.k).unwrap();
        solver.set_branch_delay(self.branch_delay).unwrap();
        solver.set_wire_delay(self.wire_delay).unwrap();
        solver
    }

    /// The best slack over all trees and all splits, by trying every way to part every set.
    pub fn brute_force(self, required: &[f64]) -> f64 {
        let step = self.branch_delay / f64::from(self.k);
        let mut best = vec![f64::NEG_INFINITY; 1 << required.len()];
        for set in 1..best.len() {
            if set.is_power_of_two() {
                best[set] = required[set.trailing_zeros() as usize];
            }
            for part in (1..set).filter(|part| part & set == *part) {
                for steps in 1..self.k {
                    let first = best[part] - f64::from(steps) * step;
                    let second = best[set ^ part] - f64::from(self.k - steps) * step;
                    best[set] = best[set].max(first.min(second));
                }
            }
        }
        best[best.len() - 1]
    }

    /// Checks that `tree` is a strict binary tree over the sinks, and that all it says of its
    /// timing and length is so. Returns its slack.
    pub fn retime_placed(self, tree: &Tree, driver: &Driver, sinks: &[Sink]) -> f64 {
        let (nodes, timings): (Vec<_>, Vec<_>) = (tree.nodes().collect(), tree.sinks().collect());
        assert_eq!((nodes.len(), timings.len()), (2 * sinks.len() - 1, sinks.len()));
        let (mut below, mut delay) = (vec![(0, 0); nodes.len()], vec![0.0; nodes.len()]);
        let (mut worst, mut length, mut served, mut scale) =
            (f64::INFINITY, 0.0, 0, self.branch_delay);
        for (index, node) in nodes.iter().enumerate() {
            assert_eq!(node.parent.is_none(), index == 0);
            let (x, y, before) = node.parent.map_or((driver.x, driver.y, 0.0), |parent| {
                assert!(parent < index && (1..self.k).contains(&node.steps));
                below[parent] = (below[parent].0 + 1, below[parent].1 + node.steps);
                (nodes[parent].x, nodes[parent].y, delay[parent])
            });
            let wire = (node.x - x).abs() + (node.y - y).abs();
            length += wire;
            delay[index] = before
                + self.wire_delay * wire
                + f64::from(node.steps) * self.branch_delay / f64::from(self.k);
            let arrival = driver.arrival + delay[index];
            scale = scale.max(delay[index] + driver.arrival.abs());
            assert_near(node.arrival, arrival, scale);
            if let Some(sink) = node.sink {
                assert_eq!(
                    (node.x, node.y, timings[sink].node),
                    (sinks[sink].x, sinks[sink].y, index)
                );
                worst = worst.min(sinks[sink].required - arrival);
                assert_near(timings[sink].slack, sinks[sink].required - arrival, scale);
                served += 1;
            }
        }
        for (node, below) in nodes.iter().zip(below) {
            assert_eq!(below, if node.sink.is_some() { (0, 0) } else { (2, self.k) });
        }
        assert_eq!((served, nodes[0].steps), (sinks.len(), 0));
        assert_near(tree.slack(), worst, scale);
        assert_near(tree.length(), length, 0.0);
        assert!(tree.slack() <= tree.slack_bound(), "{} > {}", tree.slack(), tree.slack_bound());
        worst
    }

    pub fn retime(self, tree: &Tree, required: &[f64]) -> f64 {
        let sinks: Vec<_> =
            required.iter().map(|&required| Sink { required, ..Sink::default() }).collect();
        self.retime_placed(tree, &Driver::default(), &sinks)
    }
}

/// Equal but for rounding, in sums whose terms reach `scale`.
#[track_caller]
pub fn assert_near(a: f64, b: f64, scale: f64) {
    assert!(a == b || (a - b).abs() <= 2e-9 * (scale + a.abs().min(b.abs())), "{a} is not {b}");
}

/// The most branchings above any sink.
pub fn height(tree: &Tree) -> usize {
    let mut levels = Vec::new();
    tree.nodes().for_each(|node| levels.push(node.parent.map_or(0, |parent| levels[parent] + 1)));
    levels.into_iter().max().unwrap()
}
