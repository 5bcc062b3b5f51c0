//! The same buffering on the exact topology and on Huffman's greedy one, net by net.
//!
//! `cargo bench --bench buffering -- FILE.nets...` prints one table a file, as tab-separated
//! values. Positions are left out, so that the topology is the engine's own.

mod support;

use std::error::Error;

use leaftime::{Buffering, Cell, Driver, Engine, Sink, Solver};
use support::cells::six_cells;
use support::input::{self, Net};

const COUNTED_FROM: usize = 8;

fn buffer_all(
    nets: &[Net],
    cells: &[Cell],
    k: u32,
    engine: Engine,
) -> Result<Vec<Buffering>, leaftime::Error> {
    let mut solver = Solver::new(k)?;
    solver.set_cells(cells)?;
    solver.set_engine(engine);
    let unplaced = |net: &Net| {
        net.sinks.iter().map(|&sink| Sink { x: 0.0, y: 0.0, ..sink }).collect::<Vec<_>>()
    };
    nets.iter().map(|net| solver.buffer(&Driver::default(), &cells[0], &unplaced(net))).collect()
}

fn main() -> Result<(), Box<dyn Error>> {
    for path in support::arguments() {
        let mut nets = input::parse(&std::fs::read(&path)?)?;
        nets.retain(|net| {
            net.sinks.len() >= COUNTED_FROM && net.sinks.iter().any(|s| s.required.is_finite())
        });
        let branch_delay =
            nets.first().and_then(|net| net.delays).ok_or("no nets with delays")?.branch;
        let loads = || nets.iter().flat_map(|net| &net.sinks).map(|sink| sink.capacitance);
        // Cells whose fitted branch delay is about the file's.
        let cells = six_cells(loads().sum::<f64>() / loads().count() as f64, branch_delay / 5.0);
        println!("# {path}\nk\tfaster\tslower\tmean_gain\tarea_ratio\texact_us\tgreedy_us");
        for k in [2, 3, 4, 6, 10] {
            let [(exact, exact_time), (greedy, greedy_time)] = [Engine::Fast, Engine::Greedy]
                .map(|engine| support::fastest(1, || buffer_all(&nets, &cells, k, engine)));
            let (exact, greedy, count) = (exact?, greedy?, nets.len() as f64);
            let gains =
                || exact.iter().zip(&greedy).map(|(a, b)| (a.slack - b.slack) / branch_delay);
            let area = |all: &[Buffering]| all.iter().map(|net| net.area).sum::<f64>();
            println!(
                "{k}\t{}\t{}\t{:+.4}\t{:.3}\t{:.0}\t{:.0}",
                gains().filter(|&gain| gain > 1e-6).count(),
                gains().filter(|&gain| gain < -1e-6).count(),
                gains().sum::<f64>() / count,
                area(&exact) / area(&greedy),
                exact_time * 1e6 / count,
                greedy_time * 1e6 / count,
            );
        }
    }
    Ok(())
}
