//! Picks the few choices to keep of the hundreds that no other beats in time, load and area.
//!
//! What a choice is worth depends on what will feed it, which is not known yet. So it is scored in
//! sixteen *settings*, and the winner of each is kept. A setting is a stage that the choice might
//! join, with other load and a required time of its own, and a price of speed in area. The score is
//! the area, plus that price times the Kraft weight that the choice adds to the stage. A weight is
//! load times `exp(-time / tau)`. Times and loads are measured against a known good tree.

use super::limits::Limits;
use super::stage::Stage;
use crate::model::{Fallible, OutOfMemory, exp, least, most};

const SETTINGS: usize = 16;
/// Per setting: the price of speed; `exp(-lead / tau)` for the lead of the stage's own required
/// time over the known tree's; and its other load, in loads of the known tree's stage.
/// A random search fitted them to the least area on real nets of two libraries.
const PRICES: [f32; SETTINGS] =
    [0.01, 0.1, 0.3, 0.3, 0.3, 0.3, 0.9, 1.0, 1.3, 3.0, 3.0, 6.5, 10.0, 30.0, 80.0, 100.0];
const FLOORS: [f32; SETTINGS] =
    [1.0, 0.05, 6.0, 0.6, 1.7, 1.0, 0.13, 0.4, 2.5, 0.1, 0.76, 0.23, 1.0, 0.3, 0.8, 0.0];
const OTHER_LOADS: [f32; SETTINGS] =
    [0.0, 0.06, 3.7, 1.7, 3.8, 0.55, 0.24, 1.0, 0.8, 0.0, 0.65, 0.1, 0.9, 1.0, 3.3, 0.5];
/// A pool of up to this many keeps all that are unbeaten.
pub(super) const UNBEATEN_UP_TO: usize = 10;
/// The low bits of a score give way to its choice's index, so that one `min` finds both.
const INDEX_BITS: u32 = 12;

#[derive(Clone, Copy)]
pub(super) struct Choice<L> {
    /// The latest time at which the signal may come.
    pub time: f64,
    pub load: f64,
    pub area: f64,
    pub limits: L,
    pub trace: u32,
    /// What is yet to be added to the record: a second record, or a cell.
    pub pending: u32,
}

impl<L: Limits> Choice<L> {
    #[inline]
    fn beats(&self, other: &Self) -> bool {
        (self.time >= other.time) & (self.load <= other.load) & (self.area <= other.area)
            && self.limits.within(&other.limits)
    }
}

/// The known tree at one step of its route.
#[derive(Clone, Copy, Default)]
pub(super) struct Known {
    /// The least time with which the goal is met.
    pub due: f64,
    pub load: f64,
    /// The whole load of the stage that it is part of.
    pub stage_load: f64,
    pub inverted: bool,
}

/// What all steps of a route share.
pub(super) struct Scales<'a> {
    pub per_tau: f64,
    pub per_area: f64,
    /// When the signal must leave the known tree's driver, and one over its load.
    pub root_due: f64,
    pub per_root_load: f64,
    /// The most that any cell allows. Its `input_slew` is the typical one.
    pub tolerant: &'a Stage,
    /// Pools up to this size keep all that are unbeaten.
    pub unbeaten_up_to: usize,
    pub hurried: bool,
}

/// Fills `list` from `pool`. `like_known` says whether it has the known tree's polarity.
pub(super) fn select<L: Limits>(
    pool: &mut Vec<Choice<L>>,
    known: &Known,
    like_known: bool,
    scales: &Scales,
    list: &mut Vec<Choice<L>>,
) -> Result<(), OutOfMemory> {
    list.clear();
    if L::COUNTED {
        keep_least_excess(pool, scales.tolerant);
    }
    if pool.len() <= scales.unbeaten_up_to {
        list.room(pool.len())?;
        pool.iter().for_each(|choice| admit(list, choice));
        return Ok(());
    }
    pool.truncate(1 << INDEX_BITS);
    list.room(2 * SETTINGS + 4)?;
    let mut keep = |winners: &[usize]| {
        let mut seen = [usize::MAX; SETTINGS];
        for (place, &index) in
            winners.iter().enumerate().step_by(if scales.hurried { 5 } else { 1 })
        {
            if let Some(choice) = pool.get(index).filter(|_| !seen[..place].contains(&index)) {
                admit(list, choice);
            }
            seen[place] = index;
        }
    };
    keep(&winners(pool, known, scales, |_| true));
    let least_by = |key: &dyn Fn(&Choice<L>) -> f64| {
        (0..pool.len())
            .fold((usize::MAX, f64::INFINITY), |best, index| {
                let key = key(&pool[index]);
                if key < best.1 { (index, key) } else { best }
            })
            .0
    };
    if like_known {
        // A choice that can stand in for the known tree's keeps the goal within reach.
        let stands_in = |c: &Choice<L>| (c.time >= known.due) & (c.load <= known.load);
        keep(&[least_by(&|choice| if stands_in(choice) { choice.area } else { f64::INFINITY })]);
    }
    if L::COUNTED {
        let strain = |choice: &Choice<L>| choice.limits.strain(scales.tolerant);
        let (low, high) = pool
            .iter()
            .map(strain)
            .fold((f64::INFINITY, 0.0), |(l, h), s| (least(l, s), most(h, s)));
        let eased = most(AT_EASE, 0.5 * (low + least(high, 1.0)));
        if !scales.hurried && high > AT_EASE {
            keep(&winners(pool, known, scales, |choice| strain(choice) <= eased));
        }
        for index in nearest(pool, known, scales, [high, eased, low]) {
            keep(&[index]);
        }
        keep(&[least_by(&|choice| choice.load)]);
    }
    Ok(())
}

/// Below this share of the limits on fanout and slew, a choice has room for a like one beside it.
const AT_EASE: f64 = 0.3;

/// For each of three strains, the choice within it that is slower than the known tree by least.
///
/// Where the known tree breaks a limit, nothing may stand in for it. Deep in a large net the
/// settings would then keep only choices that are small and far too slow.
fn nearest<L: Limits>(
    pool: &[Choice<L>],
    known: &Known,
    scales: &Scales,
    strains: [f64; 3],
) -> [usize; 3] {
    let per_load = (scales.per_tau * known.stage_load.max(1e-200)).recip();
    let mut best = [(usize::MAX, f64::INFINITY); 3];
    for (index, choice) in pool.iter().enumerate() {
        let loss = most(known.due - choice.time, 0.0) + per_load * choice.load;
        let strain = choice.limits.strain(scales.tolerant);
        for (best, most_strain) in best.iter_mut().zip(strains) {
            if strain <= most_strain && (loss < best.1 || best.0 == usize::MAX) {
                *best = (index, loss);
            }
        }
    }
    best.map(|(index, _)| index)
}

/// Limits come before all else.
fn keep_least_excess<L: Limits>(pool: &mut Vec<Choice<L>>, tolerant: &Stage) {
    let excess = |choice: &Choice<L>| choice.limits.least_excess(tolerant, choice.load);
    let least = pool.iter().map(excess).fold(f64::INFINITY, f64::min);
    pool.retain(|choice| excess(choice) <= least * (1.0 + 1e-9));
}

#[inline]
fn admit<L: Limits>(list: &mut Vec<Choice<L>>, choice: &Choice<L>) {
    if !list.iter().any(|kept| kept.beats(choice)) {
        list.retain(|kept| !choice.beats(kept));
        list.push(*choice);
    }
}

/// The index of each setting's winner. The loop over settings is four vector instructions wide.
#[inline]
fn winners<L: Limits>(
    pool: &[Choice<L>],
    known: &Known,
    scales: &Scales,
    counts: impl Fn(&Choice<L>) -> bool,
) -> [usize; SETTINGS] {
    const MASK: u32 = (1 << INDEX_BITS) - 1;
    let narrow = |value: f64| least(value, 1e9) as f32;
    // How much a unit of load here weighs at the driver. It is 1 where no time counts.
    let lag = most((known.due - scales.root_due) * scales.per_tau, 0.0);
    let unit = scales.per_root_load / exp(lag);
    let others = OTHER_LOADS.map(|other| other * narrow(known.stage_load * unit));
    let mut best = [f32::MAX; SETTINGS];
    for (index, choice) in (0..).zip(pool).filter(|(_, choice)| counts(choice)) {
        let (area, load) =
            (narrow(choice.area * scales.per_area) + 1e-20, narrow(choice.load * unit));
        let lateness = exp((known.due - choice.time) * scales.per_tau) as f32;
        for setting in 0..SETTINGS {
            let lateness = most(lateness, FLOORS[setting]);
            let weight = load * lateness + others[setting] * (lateness - FLOORS[setting]);
            let score = area + PRICES[setting] * weight;
            best[setting] = least(f32::from_bits(score.to_bits() & !MASK | index), best[setting]);
        }
    }
    best.map(|score| if score < f32::MAX { (score.to_bits() & MASK) as usize } else { usize::MAX })
}
