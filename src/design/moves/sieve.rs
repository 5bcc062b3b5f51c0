//! Thins the candidates at one point of a route: it keeps one for each class and range of loads,
//! and of those the ones on a convex curve.
//!
//! It sees only the few numbers that decide this, and a key. So a candidate that does not pass is
//! never made in full.

use super::menu::{Menus, RANGES};
use crate::design::tuning::WIRE_SLEW_PER_ELMORE;
use crate::model::{Fallible, OutOfMemory, most};

/// Candidates are kept apart by how many quarters of a limit on fanout, wire slew or length they use.
const CLASSES: usize = 4;

/// What is known of a candidate. The key is the caller's way to find it again.
#[derive(Clone, Copy, Default)]
pub(super) struct Entry {
    pub load: f64,
    pub cost: f64,
    pub key: [u16; 2],
}

/// Where a candidate falls in the sieve, and all but its cost that it is scored by there.
#[derive(Clone, Copy, Default)]
pub(super) struct Mesh {
    log_load: f64,
    /// The share by which it uses more than all of a limit.
    excess: f64,
    /// By class, and then by range.
    slot: u8,
}

impl Mesh {
    #[inline(always)]
    pub fn new(menus: &Menus, load: f64, [fanout, elmore, max_slew, reach]: [f64; 4]) -> Self {
        const { assert!(CLASSES * RANGES <= 256) };
        let strain = most(fanout / menus.most_fanout, WIRE_SLEW_PER_ELMORE * elmore / max_slew);
        let strain = most(reach, strain);
        let quarters = strain * CLASSES as f64 - 1e-6;
        let class: usize = (1..CLASSES).map(|class| usize::from(quarters >= class as f64)).sum();
        Mesh {
            // Within a range, the logarithm of the load is as good as straight in its bits.
            log_load: (load.to_bits() & ((1 << 52) - 1)) as i64 as f64
                * (0.7 / (1u64 << 52) as f64),
            excess: most(strain - 1.0, 0.0),
            slot: (class * RANGES + menus.range(load)) as u8,
        }
    }
}

/// What the candidates of one point are weighed by.
#[derive(Clone, Copy)]
pub(super) struct Weights<'a> {
    pub menus: &'a Menus,
    /// The cost of a factor of e in load, behind a well-sized cell.
    pub per_log_load: f64,
    /// The least cost of a unit of load, whatever drives it.
    pub per_load: f64,
    pub broken_price: f64,
}

#[derive(Default)]
pub(super) struct Sieve {
    /// With what each would cost behind a well-sized cell.
    slots: Vec<(f64, Entry)>,
    /// Per class: bit `range` is set where the slot is in use.
    used: [u64; CLASSES],
    kept: Vec<Entry>,
}

impl Sieve {
    pub fn prepare(&mut self) -> Result<(), OutOfMemory> {
        const { assert!(RANGES <= 64) };
        self.used = [0; CLASSES];
        if self.slots.is_empty() {
            self.kept.refill(CLASSES * RANGES, Entry::default())?;
            self.slots.refill(CLASSES * RANGES, Default::default())?;
        }
        Ok(())
    }

    #[inline(always)]
    pub fn add(&mut self, weights: &Weights, entry: Entry, mesh: Mesh) {
        let score =
            entry.cost + weights.per_log_load * mesh.log_load + weights.broken_price * mesh.excess;
        let (class, range) = (usize::from(mesh.slot) / RANGES, usize::from(mesh.slot) % RANGES);
        let slot = &mut self.slots[usize::from(mesh.slot)];
        // Which of the two wins is as good as random, so this is no branch.
        let wins = (self.used[class] >> range & 1 == 0) | (score < slot.0);
        let mut unused = (0.0, entry);
        *std::hint::select_unpredictable(wins, slot, &mut unused) = (score, entry);
        self.used[class] |= 1 << range;
    }

    /// The entries that pass, by class and then by load. The sieve is left empty.
    pub fn drain(&mut self, weights: &Weights) -> &[Entry] {
        let (kept, mut count) = (&mut self.kept[..], 0);
        for class in 0..CLASSES {
            let (first, mut used) = (count, std::mem::take(&mut self.used[class]));
            while used != 0 {
                let entry = self.slots[class * RANGES + used.trailing_zeros() as usize].1;
                used &= used - 1;
                let beats = |kept: &Entry| {
                    (kept.load <= entry.load)
                        & (kept.cost <= entry.cost + weights.per_load * (entry.load - kept.load))
                };
                if kept[first..count].last().is_some_and(beats) || kept[..first].iter().any(beats) {
                    continue;
                }
                while let [.., a, b] = &kept[first..count]
                    && (b.cost - a.cost) * (entry.load - a.load)
                        >= (entry.cost - a.cost) * (b.load - a.load)
                {
                    count -= 1;
                }
                kept[count] = entry;
                count += 1;
            }
        }
        &kept[..count]
    }
}
