//! Enumerates the ways to share a level's spare nodes among the splits.
//!
//! Each Kraft weight gives a row: the waste of all chosen splits must not exceed the surplus.
//! Digits are counts per split, and the last turns fastest. Each runs outwards from its centre,
//! over the range in which every row could still hold if the remaining nodes took that row's
//! least wasteful remaining split. So no distribution that satisfies the rows is skipped.

use crate::model::{Budget, Fallible, Halt, OutOfMemory};

/// How many of a level's nodes take a split.
#[derive(Clone, Copy, Debug)]
pub(super) struct Digit {
    pub split: u32,
    pub count: u32,
    pub centre: u32,
}

#[derive(Default)]
pub(super) struct Odometer {
    surplus: Vec<i128>,
    /// Per row, for each digit: its waste, and the least waste among the later digits.
    waste: Vec<(i64, i64)>,
    /// The steps that [`Odometer::turn`] may still take. At 0, its "none" proves nothing.
    pub patience: usize,
}

impl Odometer {
    pub fn clear(&mut self) {
        self.surplus.clear();
        self.waste.clear();
    }

    /// Adds a row, unless `nodes` splits could never exhaust it.
    #[inline]
    pub fn add_row(
        &mut self,
        surplus: i128,
        nodes: usize,
        waste: impl ExactSizeIterator<Item = i64>,
    ) -> Result<(), OutOfMemory> {
        let start = self.waste.len();
        self.waste.try_extend(waste.map(|waste| (waste, 0)))?;
        let (mut least, mut most) = (i64::MAX, 0);
        for (waste, later) in self.waste[start..].iter_mut().rev() {
            *later = least;
            (least, most) = (least.min(*waste), most.max(*waste));
        }
        if i128::from(most) * nodes as i128 <= surplus {
            self.waste.truncate(start);
            return Ok(());
        }
        self.surplus.try_push(surplus)
    }

    /// Turns the digits to the first distribution of `nodes`, or with `resume` to the one after
    /// the current. False when there is none. Rows may be added between calls.
    pub fn turn(
        &mut self,
        digits: &mut [Digit],
        nodes: usize,
        resume: bool,
        budget: &mut Budget,
    ) -> Result<bool, Halt> {
        self.seek(digits, 0, nodes as i64, resume, budget)
    }

    /// Recurses once per split, so at most `k / 2` deep.
    fn seek(
        &mut self,
        digits: &mut [Digit],
        place: usize,
        left: i64,
        mut resume: bool,
        budget: &mut Budget,
    ) -> Result<bool, Halt> {
        if place == digits.len() {
            return Ok(!resume && left == 0);
        }
        self.patience = self.patience.saturating_sub(1);
        budget.spend(8 + 4 * self.surplus.len())?;
        let Some((low, high)) = self.range(digits.len(), place, left) else { return Ok(false) };
        let centre = i64::from(digits[place].centre);
        let mut count =
            if resume { i64::from(digits[place].count) } else { centre.clamp(low, high) };
        loop {
            if (low..=high).contains(&count) {
                digits[place].count = count as u32;
                self.charge(digits.len(), place, count);
                let found = self.seek(digits, place + 1, left - count, resume, budget)?;
                self.charge(digits.len(), place, -count);
                if found || self.patience == 0 {
                    return Ok(found);
                }
            }
            resume = false;
            let Some(next) = after(count, centre, low, high) else { return Ok(false) };
            count = next;
        }
    }

    fn charge(&mut self, places: usize, place: usize, count: i64) {
        if count != 0 {
            for (surplus, row) in self.surplus.iter_mut().zip(self.waste.chunks_exact(places)) {
                *surplus -= i128::from(row[place].0) * i128::from(count);
            }
        }
    }

    fn range(&self, places: usize, place: usize, left: i64) -> Option<(i64, i64)> {
        let last = place + 1 == places;
        let (mut low, mut high) = (if last { left } else { 0 }, left);
        for (&surplus, row) in self.surplus.iter().zip(self.waste.chunks_exact(places)) {
            // The row holds where count * slope <= room.
            let (own, later) = (row[place].0, if last { 0 } else { row[place].1 });
            let (slope, room) =
                (i128::from(own - later), surplus - i128::from(later) * i128::from(left));
            match (i128::from(low) * slope <= room, i128::from(high) * slope <= room) {
                (true, true) => {}
                (false, false) => return None,
                (true, false) if high == low + 1 => high = low,
                (false, true) if high == low + 1 => low = high,
                (true, false) => high = room.div_euclid(slope) as i64,
                (false, true) => low = -room.div_euclid(-slope) as i64,
            }
        }
        Some((low, high))
    }
}

/// The next value of `low..=high` in the order centre, centre + 1, centre - 1, centre + 2, ...
fn after(count: i64, centre: i64, low: i64, high: i64) -> Option<i64> {
    let distance = (count - centre).abs();
    let up = (centre + distance + 1).max(low);
    let down = (centre - distance - i64::from(count <= centre)).min(high);
    match (up <= high, down >= low) {
        (true, true) => Some(if up - centre <= centre - down { up } else { down }),
        (true, false) => Some(up),
        (false, true) => Some(down),
        (false, false) => None,
    }
}
