//! One net with real cells. It prints tab-separated values.
//!
//! `cargo bench --bench cells -- FILE.nets...` gives the time for each sink, and how far the
//! ceiling is above the slack. With no file, it gives how soon a limit stops a call.

mod support;

use std::error::Error;
use std::time::Duration;

use leaftime::{Driver, Sink, Solver};
use support::cells::{many_cells, six_cells, with_tables};
use support::random::Random;
use support::{fastest, input};

/// In kOhm and fF a micrometre, as on the low layers of a 7 nm process.
const WIRE: (f64, f64) = (0.03, 0.17);

fn ceilings(path: &str) -> Result<(), Box<dyn Error>> {
    let mut nets = input::parse(&std::fs::read(path)?)?;
    nets.retain(|net| net.sinks.iter().any(|sink| sink.required.is_finite()));
    let delays = nets.first().and_then(|net| net.delays).ok_or("no nets with delays")?;
    let sinks = || nets.iter().flat_map(|net| &net.sinks);
    let (count, unit) = (sinks().count() as f64, delays.branch / 7.0);
    let load = sinks().map(|sink| sink.capacitance).sum::<f64>() / count;
    let cells = with_tables(&six_cells(load, unit), unit);
    // A resistance with which a repeated wire has about the file's delay.
    let resistance = (delays.wire * delays.wire / (12.0 * unit * WIRE.1)).min(WIRE.0);
    for (kind, wire) in [("placed", (resistance, WIRE.1)), ("unplaced", (0.0, 0.0))] {
        let mut solver = Solver::new(6)?;
        solver.set_cells(&cells)?;
        solver.set_wire_rc(wire.0, wire.1)?;
        let (gaps, seconds) = fastest(3, || {
            let mut gap = |net: &input::Net| {
                solver
                    .buffer(&net.driver.unwrap_or_default(), &cells[4], &net.sinks)
                    .map(|net| net.bound - net.slack)
            };
            nets.iter().map(&mut gap).sum::<Result<f64, _>>()
        });
        let gap = gaps? / nets.len() as f64 / solver.fitted_delays()?.0;
        let name = path.rsplit('/').next().unwrap_or(path);
        println!("{name}\t{kind}\t{:.1}\t{gap:.3}", 1e6 * seconds / count);
    }
    Ok(())
}

fn stops() -> Result<(), Box<dyn Error>> {
    let mut random = Random(1);
    let mut real = |most| random.real(0.0, most);
    let sink = |_| Sink {
        x: real(1000.0),
        y: real(1000.0),
        required: real(200.0),
        capacitance: 1.0,
        inverted: 0,
    };
    let many: Vec<Sink> = (0..100_000).map(sink).collect();
    let far = [Sink { x: 10_000.0, capacitance: 1.0, ..Sink::default() }];
    let cases = [
        ("100,000 sinks", &many[..], 32, Some(0.1), None),
        ("10 mm of wire", &far, 1024, Some(0.01), None),
        ("10 mm of wire", &far, 64, None, None),
        ("10 mm of wire, no work limit", &far, 64, None, Some(u64::MAX)),
    ];
    println!("Net\tCells\tTime limit, s\tTime, s\tSlack");
    for (name, sinks, count, time_limit, work_limit) in cases {
        let (mut solver, cells) = (Solver::new(6)?, many_cells(count));
        solver.set_cells(&cells)?;
        solver.set_wire_rc(WIRE.0, WIRE.1)?;
        solver.set_time_limit(time_limit.map(Duration::from_secs_f64));
        solver.set_work_limit(work_limit);
        let (result, seconds) = fastest(1, || solver.buffer(&Driver::default(), &cells[4], sinks));
        let limit = time_limit.map_or("none".into(), |limit| limit.to_string());
        println!("{name}\t{count}\t{limit}\t{seconds:.3}\t{:.0}", result?.slack);
    }
    Ok(())
}

fn main() -> Result<(), Box<dyn Error>> {
    let paths = support::arguments();
    if paths.is_empty() {
        return stops();
    }
    println!("File\tWires\tµs a sink\tCeiling above slack, in branch delays");
    paths.iter().try_for_each(|path| ceilings(path))
}
