//! Fuzz targets: each takes any bytes, and panics if something is wrong.

#[path = "../../src/bin/leaftime/input/mod.rs"]
mod input;

use leaftime::{Cell, Driver, Engine, HostNode, Outcome, Sink, Solver, Table};

/// Whatever the reader accepts, the library accepts too.
pub fn reader(bytes: &[u8]) {
    let mut solver = Solver::new(6).unwrap();
    solver.set_work_limit(Some(100_000));
    match input::parse(bytes) {
        Err(fault) => assert!(fault.line >= 1 && !fault.cause.chars().any(char::is_control)),
        Ok(nets) => {
            for net in nets {
                if let Some(delays) = net.delays {
                    solver.set_branch_delay(delays.branch).unwrap();
                    solver.set_wire_delay(delays.wire).unwrap();
                }
                solver.solve_net(&net.driver.unwrap_or_default(), &net.sinks).unwrap();
            }
        }
    }
}

/// Hundreds of sinks in clusters with wide gaps, and then the tree's own arrivals fed back in.
pub fn clusters(bytes: &[u8]) {
    let bytes = &mut Bytes(bytes);
    let mut solver = Solver::new(2 + u32::from(bytes.byte() % 19)).unwrap();
    solver.set_work_limit(Some(10_000_000));
    let (mut times, mut start) = (vec![0.0], 0.0);
    while !bytes.0.is_empty() && times.len() < 1000 {
        let [gap, count, width] = [(); 3].map(|()| f64::from(bytes.byte()));
        start += gap / 3.0;
        times.extend(
            (0..count as u32).map(|at| start + (0.618 * f64::from(at)).fract() * width / 64.0),
        );
    }
    let tree = solver.solve(&times).unwrap();
    let again = solver.solve(&tree.sinks().map(|sink| sink.arrival).collect::<Vec<_>>()).unwrap();
    assert!(tree.slack() <= tree.slack_bound() && again.slack_bound() >= 0.0);
    solver.explain(&tree, tree.slack_bound() + 1.0).unwrap();
    solver.kraft_proof(&again).unwrap();
}

struct Bytes<'a>(&'a [u8]);

impl Bytes<'_> {
    fn byte(&mut self) -> u8 {
        self.0.split_off_first().copied().unwrap_or(1)
    }

    /// Mostly small and round, but any number can come.
    fn number(&mut self) -> f64 {
        const ODD: [f64; 11] =
            [f64::INFINITY, -0.0, 1e30, 1e75, -1e75, 1e-75, 5e-324, 1e16, 1e9, 1e300, 1e-9];
        match self.byte() {
            small @ 0..200 => f64::from(small) / 4.0,
            255 => f64::from_bits(u64::from_le_bytes([(); 8].map(|()| self.byte()))),
            odd @ 244.. => ODD[usize::from(odd - 244)],
            _ => f64::from(i16::from_le_bytes([self.byte(), self.byte()])) / 10.0,
        }
    }
}

/// Any input is either refused, or gives a result that keeps the library's promises.
pub fn solver(bytes: &[u8]) {
    let _ = solve(&mut Bytes(bytes));
}

fn solve(bytes: &mut Bytes) -> Result<(), leaftime::Error> {
    let (call, k) = (bytes.byte(), bytes.byte());
    let mut solver = Solver::new(if k < 129 { k.into() } else { u32::from(k % 8) + 2 })?;
    let margin = bytes.number();
    solver.set_slack_margin(margin)?;
    solver.set_branch_delay(bytes.number())?;
    solver.set_wire_delay(bytes.number() / 32.0)?;
    solver.set_work_limit(Some(1 << (8 + call / 16)));
    solver.set_engine(
        [Engine::Fast, Engine::Fast, Engine::Paper, Engine::Greedy][usize::from(call / 4 % 4)],
    );
    let driver = Driver { x: bytes.number(), y: 0.0, arrival: bytes.number(), slew: 0.0 };
    if call % 4 == 3 {
        return buffer(bytes, &mut solver, &driver);
    }
    let sinks = sinks(bytes, call % 4 > 0);
    let tree = match call % 4 {
        0 => solver.solve(&sinks.iter().map(|sink| sink.required).collect::<Vec<_>>())?,
        1 => solver.solve_net(&driver, &sinks)?,
        _ => {
            let node = |(index, sink): (usize, &Sink)| {
                let parent = (sink.capacitance as usize).checked_sub(1);
                HostNode { parent, sink: Some(index), x: sink.x, y: sink.y }
            };
            solver.score(
                &driver,
                &sinks,
                &sinks.iter().enumerate().map(node).collect::<Vec<_>>(),
            )?
        }
    };
    assert!(tree.slack() <= tree.slack_bound() && tree.length().is_finite());
    assert!(
        tree.nodes()
            .enumerate()
            .all(|(index, node)| node.parent < Some(index) && !node.arrival.is_nan())
    );
    if tree.outcome() == Outcome::GoodEnough && margin < 1e300 {
        assert!(tree.meets(tree.slack_bound() - margin * (1.0 + 1e-9)));
    }
    // The tree is the solver's own, so no input is left to refuse.
    solver.explain(&tree, 0.0).unwrap();
    solver.kraft_proof(&tree).unwrap();
    Ok(())
}

fn sinks(bytes: &mut Bytes, placed: bool) -> Vec<Sink> {
    let mut sinks = Vec::new();
    while !bytes.0.is_empty() {
        let [x, y, capacitance] = [(); 3].map(|()| if placed { bytes.number() } else { 0.0 });
        sinks.push(Sink { x, y, capacitance, required: bytes.number(), inverted: (x == y).into() });
    }
    sinks
}

fn buffer(bytes: &mut Bytes, solver: &mut Solver, driver: &Driver) -> Result<(), leaftime::Error> {
    let values = [(); 12].map(|()| bytes.number());
    let (slews, loads) = ([values[0], 50.0 + values[1]], [values[2], 50.0 + values[3]]);
    let table =
        Table { slews: &slews, loads: &loads, delays: &values[4..8], output_slews: &values[8..] };
    let cells = [true, false].map(|inverting| {
        let [capacitance, area, delay, resistance, max_load] = [(); 5].map(|()| bytes.number());
        let (max_fanout, table) =
            (u32::from(bytes.byte() % 4), (bytes.byte() > 127).then_some(table));
        Cell { capacitance, area, delay, resistance, max_load, max_fanout, inverting, table }
    });
    solver.set_cells(&cells)?;
    solver.set_wire_rc(bytes.number() / 64.0, bytes.number() / 64.0)?;
    let sinks = sinks(bytes, true);
    let result = solver.buffer(driver, &cells[1], &sinks)?;
    assert!(!result.slack.is_nan() && result.nodes.iter().all(|node| !node.arrival.is_nan()));
    assert_eq!(result.nodes.iter().filter(|node| node.sink.is_some()).count(), sinks.len());
    Ok(())
}
