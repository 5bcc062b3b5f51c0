//! The best slack of a small net over all trees, worked out with no code of the library's.
//!
//! It is Dreyfus and Wagner's recursion with fronts: for each set of sinks and each point of the
//! Hanan grid, the unbeaten pairs of load and required time. A cell may stand at any such point.

use leaftime::{Cell, Driver, Sink};

/// Load and required time, by rising load: for a true signal, and for an inverted one.
type Fronts = [Vec<(f64, f64)>; 2];

fn unbeaten(front: &mut Vec<(f64, f64)>) {
    front.sort_by(|a, b| a.0.total_cmp(&b.0).then(b.1.total_cmp(&a.1)));
    front.dedup_by(|later, kept| later.1 <= kept.1 + 1e-12);
}

pub struct Linear<'a> {
    pub cells: &'a [Cell<'a>],
    pub gate: &'a Cell<'a>,
    /// Resistance and capacitance. With neither, the grid is one point.
    pub wire: (f64, f64),
}

impl Linear<'_> {
    pub fn best_slack(&self, driver: &Driver, sinks: &[Sink]) -> f64 {
        let axis = |first: f64, of: fn(&Sink) -> f64| {
            let mut all = vec![first];
            all.extend(sinks.iter().map(of).filter(|_| self.wire != (0.0, 0.0)));
            all.sort_by(f64::total_cmp);
            all.dedup();
            all
        };
        let (xs, ys) = (axis(driver.x, |sink| sink.x), axis(driver.y, |sink| sink.y));
        let on = |axis: &[f64], value: f64| axis.iter().position(|&v| v == value).unwrap_or(0);
        let point = |x, y| on(&xs, x) * ys.len() + on(&ys, y);
        let mut best = vec![vec![Fronts::default(); xs.len() * ys.len()]; 1 << sinks.len()];
        for set in 1..best.len() {
            let mut here = std::mem::take(&mut best[set]);
            if set.is_power_of_two() {
                let sink = &sinks[set.ilog2() as usize];
                here[point(sink.x, sink.y)][usize::from(sink.inverted != 0)]
                    .push((sink.capacitance, sink.required));
            }
            for (at, fronts) in here.iter_mut().enumerate() {
                for (polarity, front) in fronts.iter_mut().enumerate() {
                    for part in (1..set).filter(|&part| part & set == part && part < set ^ part) {
                        let (mut a, mut b) =
                            (&best[part][at][polarity][..], &best[set ^ part][at][polarity][..]);
                        while let (Some(x), Some(y)) = (a.first(), b.first()) {
                            front.push((x.0 + y.0, x.1.min(y.1)));
                            if x.1 < y.1 { a = &a[1..] } else { b = &b[1..] }
                        }
                    }
                    unbeaten(front);
                }
            }
            self.spread(&mut here, &xs, &ys);
            best[set] = here;
        }
        let whole = &best[best.len() - 1][point(driver.x, driver.y)][0];
        let slack =
            |&(load, time): &(f64, f64)| time - self.gate.delay - self.gate.resistance * load;
        whole.iter().map(slack).fold(f64::NEG_INFINITY, f64::max) - driver.arrival
    }

    /// Adds cells, and wires to the neighbouring points, until nothing gains.
    fn spread(&self, grid: &mut [Fronts], xs: &[f64], ys: &[f64]) {
        let (r, c) = self.wire;
        let mut waiting: std::collections::VecDeque<usize> = (0..grid.len()).collect();
        while let Some(at) = waiting.pop_front() {
            while self.add_cells(&mut grid[at]) {}
            let (i, j) = (at / ys.len(), at % ys.len());
            for (to_i, to_j) in
                [(i.wrapping_sub(1), j), (i + 1, j), (i, j.wrapping_sub(1)), (i, j + 1)]
            {
                let (Some(x), Some(y)) = (xs.get(to_i), ys.get(to_j)) else { continue };
                let (to, length) = (to_i * ys.len() + to_j, (x - xs[i]).abs() + (y - ys[j]).abs());
                for polarity in [0, 1] {
                    let wired = |&(load, time): &(f64, f64)| {
                        (load + c * length, time - r * length * (c * length / 2.0 + load))
                    };
                    let more = grid[at][polarity].iter().map(wired).collect();
                    if add(&mut grid[to][polarity], more) && !waiting.contains(&to) {
                        waiting.push_back(to);
                    }
                }
            }
        }
    }

    fn add_cells(&self, fronts: &mut Fronts) -> bool {
        let mut gained = false;
        for (cell, polarity) in self.cells.iter().flat_map(|cell| [(cell, 0), (cell, 1)]) {
            let times = fronts[polarity]
                .iter()
                .map(|(load, time)| time - cell.delay - cell.resistance * load);
            let best = times.reduce(f64::max).map(|time| (cell.capacitance, time));
            gained |= add(
                &mut fronts[polarity ^ usize::from(cell.inverting)],
                best.into_iter().collect(),
            );
        }
        gained
    }
}

/// True if any of `more` is unbeaten.
fn add(front: &mut Vec<(f64, f64)>, mut more: Vec<(f64, f64)>) -> bool {
    more.retain(|new| {
        let lighter = front.partition_point(|old| old.0 <= new.0 + 1e-12);
        lighter == 0 || front[lighter - 1].1 + 1e-9 < new.1
    });
    if !more.is_empty() {
        front.extend(&more);
        unbeaten(front);
    }
    !more.is_empty()
}
