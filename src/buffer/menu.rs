//! For each range of loads, the few cells that are worth trying on it.
//!
//! A cell costs its own delay, the delay that its input adds to whatever drives it, and its area.
//! It is on the menu if it is the best buffer or the best inverter at some price of input load and
//! of area. Of 24 cells that leaves about 10 for any one load, and of 1,024 not many more.

use super::stage::Stage;
use crate::model::{Fallible, OutOfMemory, collect, filled};

/// A range is a run of floats that share their exponent and two bits: a quarter of an octave.
const RANGE_SHIFT: u32 = 50;
/// From a quarter of the lightest input, this reaches loads 65,000 times as heavy as it.
const RANGES: usize = 72;
/// Prices of input load, in `tau` for the load that is driven. Between the least and the most, a
/// cell's gain goes from below 1 to several hundred.
const LOAD_PRICES: [f64; 8] = [0.4, 0.8, 1.6, 3.2, 6.4, 13.0, 40.0, 1e3];
/// Prices of area, in `tau` for the smallest cell.
const AREA_PRICES: [f64; 5] = [0.0, 0.04, 0.15, 0.6, 1e3];
/// A library of up to this many cells is small enough to try whole.
const COMPLETE_UP_TO: usize = 48;

/// A cell, with the straight piece of its delay that holds from the start of a range to `end`.
#[derive(Clone, Copy)]
pub(crate) struct Offer {
    pub cell: u32,
    pub inverting: bool,
    pub capacitance: f64,
    pub cost: f64,
    intercept: f64,
    slope: f64,
    end: f64,
}

impl Offer {
    pub(super) fn new(stages: &[Stage], cell: u32, from: f64) -> Self {
        let stage @ &Stage { inverting, capacitance, cost, .. } = &stages[cell as usize];
        let index = stage.piece_at(from);
        let (piece, next) = (stage.curve[index], stage.curve.get(index + 1));
        let end = next.map_or(f64::INFINITY, |next| next.load).min(stage.max_load);
        let intercept = piece.delay - piece.slope * piece.load;
        Offer { cell, inverting, capacitance, cost, intercept, slope: piece.slope, end }
    }

    /// The delay, or `None` for a load above the cell's limit.
    #[inline]
    pub(super) fn delay(&self, stages: &[Stage], load: f64) -> Option<f64> {
        if load <= self.end {
            return Some(self.intercept + self.slope * load);
        }
        let stage = &stages[self.cell as usize];
        (load <= stage.max_load).then(|| stage.delay(load))
    }
}

#[derive(Default)]
pub(crate) struct Menu {
    first_range: u64,
    /// Where each range's offers start, and the last one's end.
    starts: Vec<u32>,
    offers: Vec<Offer>,
    /// The cells that are offered anywhere, by rising input load.
    pub cells: Vec<u32>,
}

impl Menu {
    pub(super) fn for_speed(stages: &[Stage], tau: f64) -> Result<Self, OutOfMemory> {
        Self::new(stages, |load, chosen| choose(stages, tau, load, &AREA_PRICES[..1], chosen))
    }

    pub(super) fn for_area(stages: &[Stage], tau: f64) -> Result<Self, OutOfMemory> {
        Self::new(stages, |load, chosen| choose(stages, tau, load, &AREA_PRICES, chosen))
    }

    /// Every cell, unless there are very many. Then it is those for area, and the strongest.
    pub(super) fn complete(stages: &[Stage], tau: f64) -> Result<Self, OutOfMemory> {
        Self::new(stages, |load, chosen| {
            chosen.fill(Self::is_complete(stages));
            choose(stages, tau, load, &AREA_PRICES, chosen);
            choose_best(stages, chosen, |stage| -stage.max_load);
            choose_best(stages, chosen, |stage| -f64::from(stage.max_fanout));
            choose_best(stages, chosen, |stage| stage.output_slew(stage.input_slew, load));
        })
    }

    pub(super) fn is_complete(stages: &[Stage]) -> bool {
        stages.len() <= COMPLETE_UP_TO
    }

    fn new(stages: &[Stage], choose: impl Fn(f64, &mut [bool])) -> Result<Self, OutOfMemory> {
        let inputs = stages.iter().map(|stage| stage.capacitance).filter(|&load| load > 0.0);
        let first_range = (0.25 * inputs.reduce(f64::min).unwrap_or(1.0)).to_bits() >> RANGE_SHIFT;
        let mut menu = Menu { first_range, starts: filled(1, 0)?, ..Menu::default() };
        let (mut chosen, mut used) = (filled(stages.len(), false)?, filled(stages.len(), false)?);
        for range in first_range..first_range + RANGES as u64 {
            let [start, end] = [range, range + 1].map(|range| f64::from_bits(range << RANGE_SHIFT));
            chosen.fill(false);
            choose(end, &mut chosen);
            let start = if range == first_range { 0.0 } else { start };
            for cell in (0..stages.len()).filter(|&cell| chosen[cell]) {
                menu.offers.try_push(Offer::new(stages, cell as u32, start))?;
                used[cell] = true;
            }
            menu.starts.try_push(menu.offers.len() as u32)?;
        }
        menu.cells = collect(0..stages.len() as u32)?;
        menu.cells.retain(|&cell| used[cell as usize]);
        menu.cells
            .sort_unstable_by_key(|&cell| (stages[cell as usize].capacitance.to_bits(), cell));
        Ok(menu)
    }

    #[inline]
    pub fn offers(&self, load: f64) -> &[Offer] {
        let range = (load.abs().to_bits() >> RANGE_SHIFT).saturating_sub(self.first_range);
        let range = (range as usize).min(RANGES - 1);
        &self.offers[self.starts[range] as usize..self.starts[range + 1] as usize]
    }
}

/// Marks the buffer and the inverter with the least `cost`.
fn choose_best(stages: &[Stage], chosen: &mut [bool], cost: impl Fn(&Stage) -> f64) {
    let mut best = [(f64::INFINITY, usize::MAX); 2];
    for (cell, stage) in stages.iter().enumerate() {
        let (cost, best) = (cost(stage), &mut best[usize::from(stage.inverting)]);
        if cost < best.0 || best.1 == usize::MAX {
            *best = (cost, cell);
        }
    }
    best.into_iter().filter(|best| best.1 != usize::MAX).for_each(|best| chosen[best.1] = true);
}

fn choose(stages: &[Stage], tau: f64, load: f64, area_prices: &[f64], chosen: &mut [bool]) {
    let smallest = stages.iter().map(|stage| stage.area).filter(|&area| area > 0.0);
    let smallest = smallest.reduce(f64::min).unwrap_or(1.0);
    for load_price in LOAD_PRICES {
        for area_price in area_prices {
            choose_best(stages, chosen, |stage| match load <= stage.max_load {
                true => {
                    stage.delay(load) / tau
                        + load_price * stage.capacitance / load
                        + area_price * stage.area / smallest
                }
                // Of those that are overloaded, the least so.
                false => 1e200 * (load / stage.max_load).min(1e100),
            });
        }
    }
}
