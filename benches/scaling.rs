//! Time and peak memory against the number of sinks, and one thread against two.
//!
//! `cargo bench --bench scaling` prints tab-separated values. Each case runs in a process of its
//! own, so that its peak memory is its own, and has a row for each of several runs.

mod support;

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::error::Error;
use std::process::Command;

use leaftime::{Cell, Driver, Engine, Sink, Solver};
use support::fastest;
use support::random::Random;

const K: u32 = 6;
/// Required times are whole numbers from 0 to this.
const LATEST: usize = 24;

/// From this size, the first call of a process is timed, so that every size pays for fresh pages.
/// Below it, the best of many calls is.
const FIRST_CALL_FROM: usize = 10_000;
const PROCESSES: usize = 3;

type Outcome<T> = Result<T, Box<dyn Error + Send + Sync>>;

fn times(count: usize, seed: u64) -> Vec<f64> {
    let mut random = Random(seed);
    (0..count).map(|_| random.whole(0, LATEST) as f64).collect()
}

/// Sinks at one density, with required times spread over eight branch delays.
fn sinks(count: usize) -> (Driver, Vec<Sink>) {
    let (mut random, side) = (Random(1), 3.0 * (count as f64).sqrt());
    let mut real = |most| random.real(0.0, most);
    let sink = |_| Sink {
        x: real(side),
        y: real(side),
        required: real(200.0),
        capacitance: 1.0,
        inverted: 0,
    };
    (Driver { x: side / 3.0, y: side / 3.0, ..Driver::default() }, (0..count).map(sink).collect())
}

/// Huffman's greedy as textbooks have it, on a binary heap. It builds a tree, and gives its slack.
fn huffman(times: &[f64]) -> f64 {
    let mut heap: BinaryHeap<_> =
        times.iter().zip(0u32..).map(|(&time, node)| (time as i32, Reverse(node))).collect();
    let mut parents = vec![0; 2 * times.len()];
    for node in times.len() as u32..2 * times.len() as u32 - 1 {
        let (Some(late), Some(mut early)) = (heap.pop(), heap.peek_mut()) else { break };
        (parents[late.1.0 as usize], parents[early.1.0 as usize]) = (node, node);
        *early = (early.0 - ((K as i32 - (late.0 - early.0) + 1) / 2).max(1), Reverse(node));
    }
    std::hint::black_box(parents);
    heap.pop().map_or(0.0, |top| top.0.into())
}

/// A figure of this process, in bytes.
fn memory(field: &str) -> Outcome<usize> {
    let status = std::fs::read_to_string("/proc/self/status")?;
    let value = status.lines().find_map(|line| line.strip_prefix(field)).ok_or("no such field")?;
    Ok(1024 * value.trim().trim_end_matches(" kB").parse::<usize>()?)
}

/// Prints one row. Peak memory is what the case adds to its input.
fn case(method: &str, count: usize) -> Outcome<()> {
    let placed = method.contains("placed") || method.contains("buffer");
    let ((driver, sinks), times) = (sinks(if placed { count } else { 0 }), times(count, 1));
    let before = memory("VmRSS:")?;
    let mut solver = Solver::new(K)?;
    let inverter = |size: f64| Cell {
        capacitance: size,
        area: 1.0 + size,
        delay: 5.0,
        resistance: 5.0 / size,
        inverting: true,
        ..Cell::default()
    };
    let cells = [1.0, 2.0, 4.0, 8.0].map(inverter);
    solver.set_cells(&cells)?;
    match method.split_once('-') {
        Some(("placed", share)) => {
            solver.set_branch_delay(25.0)?;
            solver.set_wire_delay(0.1)?;
            solver.set_slack_margin(25.0 * share.parse::<f64>()?)?;
        }
        Some(("buffer", "wired")) => solver.set_wire_rc(0.01, 0.1)?,
        Some(("greedy", _)) => solver.set_engine(Engine::Greedy),
        Some(("paper", _)) => solver.set_engine(Engine::Paper),
        _ => {}
    }
    let runs = if count >= FIRST_CALL_FROM || method.starts_with("paper") { 1 } else { 1000 };
    let (slack, seconds) = fastest(runs, || match method.split('-').next() {
        Some("huffman") => Ok(huffman(&times)),
        Some("placed") => solver.solve_net(&driver, &sinks).map(|tree| tree.slack()),
        Some("buffer") => solver.buffer(&driver, &cells[0], &sinks).map(|net| net.slack),
        Some("greedy") => solver.solve(&times).map(|tree| tree.slack()),
        // A search that is stopped has no result to show.
        _ => solver
            .solve(&times)
            .map(|t| if t.slack() == t.slack_bound() { t.slack() } else { f64::NAN }),
    });
    let bytes = memory("VmHWM:")?.saturating_sub(before);
    let per_time =
        (0..=LATEST).map(|time| times.iter().filter(|&&t| t == time as f64).count().to_string());
    println!(
        "{method}\t{count}\t{seconds:e}\t{}\t{bytes}\t{}",
        slack?,
        per_time.collect::<Vec<_>>().join(" ")
    );
    Ok(())
}

/// Solves the same many nets on each number of threads, with a solver each.
fn threads() {
    let nets: Vec<Vec<f64>> =
        (0..200_000).map(|seed| times(4 + seed as usize % 30, seed)).collect();
    let solve_all = |nets: &[Vec<f64>]| {
        let mut solver = Solver::new(K).expect("k is in range");
        nets.iter().for_each(|net| drop(solver.solve(net).expect("the times are valid")));
    };
    for count in [1, 2] {
        let ((), seconds) = fastest(5, || {
            std::thread::scope(|scope| {
                nets.chunks(nets.len() / count)
                    .for_each(|part| drop(scope.spawn(|| solve_all(part))))
            });
        });
        println!("threads-{count}\t{}\t{seconds:e}\t\t\t", nets.len());
    }
}

fn main() -> Outcome<()> {
    if let [method, count] = &support::arguments()[..] {
        return case(method, count.parse()?);
    }
    let powers = |range: std::ops::RangeInclusive<u32>| {
        range.map(|power| 10usize.pow(power)).collect::<Vec<_>>()
    };
    let unplaced = [10, 30].into_iter().chain(powers(2..=7)).collect::<Vec<_>>();
    let cases = [
        (&["fast", "greedy-engine", "huffman"][..], unplaced),
        (&["paper-pruned"], vec![10, 30, 100]),
        (&["placed-0", "placed-0.5", "placed-inf", "buffer", "buffer-wired"], powers(4..=5)),
    ];
    println!("method\tsinks\tseconds\tslack\tbytes\tsinks_per_time");
    for (methods, counts) in cases {
        for (method, count) in
            methods.iter().flat_map(|method| counts.iter().map(move |count| (method, count)))
        {
            for _ in 0..PROCESSES {
                let status = Command::new(std::env::current_exe()?)
                    .arg(method)
                    .arg(count.to_string())
                    .status()?;
                status.success().then_some(()).ok_or("a case failed")?;
            }
        }
    }
    threads();
    Ok(())
}
