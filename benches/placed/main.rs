//! Slack lost against wire: leaftime over a range of margins, beside the baselines.
//!
//! `cargo bench --bench placed -- FILE.nets...` prints one table a file, as tab-separated values.

mod baselines;
#[path = "../support/mod.rs"]
mod support;

use std::error::Error;

use baselines::{Insertion, prim_dijkstra, spanning_length, steiner_minimum};
use leaftime::{Driver, HostNode, Solver, Tree};
use support::input::{self, Delays, Net};

const K: u32 = 6;
/// Lengths and slacks are summed over nets with at least this many sinks. Times cover all nets.
const COUNTED_FROM: usize = 8;
/// The Steiner minimum is computed for nets up to this size.
const STEINER_UP_TO: usize = 13;
const REPEATS: usize = 5;

struct Design {
    nets: Vec<(Driver, Net)>,
    delays: Delays,
    spanning: f64,
    steiner: f64,
}

impl Design {
    fn read(path: &str) -> Result<Self, Box<dyn Error>> {
        let nets = input::parse(&std::fs::read(path)?)?;
        let delays = nets[0].delays.ok_or("the file has no delays line")?;
        let nets: Vec<_> = nets.into_iter().filter_map(|net| Some((net.driver?, net))).collect();
        let counted = || nets.iter().filter(|(_, net)| net.sinks.len() >= COUNTED_FROM);
        let spanning = counted().map(|(driver, net)| spanning_length(driver, &net.sinks)).sum();
        let small = counted().filter(|(_, net)| net.sinks.len() <= STEINER_UP_TO);
        let steiner = small.map(|(driver, net)| steiner_minimum(driver, &net.sinks)).sum();
        Ok(Design { nets, delays, spanning, steiner })
    }

    fn solver(&self, share: f64) -> Result<Solver, leaftime::Error> {
        let mut solver = Solver::new(K)?;
        solver.set_branch_delay(self.delays.branch)?;
        solver.set_wire_delay(self.delays.wire)?;
        solver.set_slack_margin(share * self.delays.branch)?;
        Ok(solver)
    }

    /// What `build` makes of every net, and its least time in seconds over several runs.
    fn timed<T>(&self, mut build: impl FnMut(&Driver, &Net) -> T) -> (Vec<T>, f64) {
        support::fastest(REPEATS, || {
            self.nets.iter().map(|(driver, net)| build(driver, net)).collect()
        })
    }

    fn score(&self, trees: &[Vec<HostNode>]) -> Result<Vec<Tree>, leaftime::Error> {
        let mut solver = self.solver(0.0)?;
        let pairs = self.nets.iter().zip(trees);
        pairs.map(|((driver, net), nodes)| solver.score(driver, &net.sinks, nodes)).collect()
    }

    fn report(&self, method: &str, setting: f64, trees: &[Tree], seconds: f64) {
        let counted = || trees.iter().filter(|tree| tree.sink_count() >= COUNTED_FROM);
        let losses = || counted().map(|tree| (tree.slack_bound() - tree.slack()).max(0.0));
        let small = counted().filter(|tree| tree.sink_count() <= STEINER_UP_TO);
        println!(
            "{method}\t{setting}\t{:.3}\t{:.4}\t{:.2}\t{:.1}\t{:.1}",
            counted().map(Tree::length).sum::<f64>() / self.spanning,
            small.map(Tree::length).sum::<f64>() / self.steiner,
            losses().sum::<f64>() / losses().count() as f64,
            losses().fold(0.0, f64::max),
            seconds * 1e3
        );
    }
}

fn main() -> Result<(), Box<dyn Error>> {
    for path in support::arguments() {
        let design = Design::read(&path).map_err(|error| format!("{path}: {error}"))?;
        println!("# {path}\nmethod\tsetting\tover_mst\tover_steiner\tmean_lost\tworst_lost\tms");
        for share in [0.0, 0.125, 0.25, 0.375, 0.5, 0.75, 1.0, 2.0, f64::INFINITY] {
            let mut solver = design.solver(share)?;
            let (trees, seconds) = design.timed(|driver, net| solver.solve_net(driver, &net.sinks));
            let trees: Vec<Tree> = trees.into_iter().collect::<Result<_, _>>()?;
            design.report("leaftime", share, &trees, seconds);
        }
        for alpha in [0.0, 0.3, 0.6, 1.0] {
            let (trees, seconds) =
                design.timed(|driver, net| prim_dijkstra(driver, &net.sinks, alpha));
            design.report("prim-dijkstra", alpha, &design.score(&trees)?, seconds);
        }
        for xi in [0.0, 0.3, 0.5, 0.7, 0.9, 0.999] {
            let (step, wire_delay) = (design.delays.branch / f64::from(K), design.delays.wire);
            let insertion = Insertion { k: K.into(), step, per_step: step.recip(), wire_delay, xi };
            let (trees, seconds) = design.timed(|driver, net| insertion.build(driver, &net.sinks));
            design.report("insertion", xi, &design.score(&trees)?, seconds);
        }
    }
    Ok(())
}
