//! Enumerates the ways to share a level's spare nodes among the splits.
//!
//! Each Kraft weight gives a row: the waste of all chosen splits must not exceed the surplus.
//! Digits are counts per split, and the last turns fastest. Each runs outwards from its centre,
//! over the range in which every row could still hold if the remaining nodes took that row's
//! least wasteful remaining split. So no distribution that satisfies the rows is skipped.
//!
//! Take 3 nodes, two splits that waste 2 and 0, and a surplus of 4. The first digit can be 0 to 2.
//! From a centre of 1 the order is (1, 2), (2, 1), (0, 3).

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
    pub steps_left: usize,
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
        debug_assert_eq!(
            self.waste.len(),
            self.surplus.len() * digits.len(),
            "rows fit the digits"
        );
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
        self.steps_left = self.steps_left.saturating_sub(1);
        budget.spend(8 + 4 * self.surplus.len())?;
        let Some((low, high)) = self.range(digits.len(), place, left) else { return Ok(false) };
        let centre = i64::from(digits[place].centre);
        let mut count =
            if resume { i64::from(digits[place].count) } else { centre.clamp(low, high) };
        loop {
            if (low..=high).contains(&count) {
                digits[place].count = count as u32;
                self.take_waste(digits.len(), place, count);
                let found = self.seek(digits, place + 1, left - count, resume, budget)?;
                self.take_waste(digits.len(), place, -count);
                if found || self.steps_left == 0 {
                    return Ok(found);
                }
            }
            resume = false;
            let Some(next) = after(count, centre, low, high) else { return Ok(false) };
            count = next;
        }
    }

    fn take_waste(&mut self, places: usize, place: usize, count: i64) {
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::Limits;
    use crate::random::Random;

    /// Every distribution that the odometer gives, in its order.
    fn listed(nodes: usize, centres: &[u32], rows: &[(i64, Vec<i64>)]) -> Vec<Vec<u32>> {
        let mut digits: Vec<Digit> =
            centres.iter().map(|&centre| Digit { split: 1, count: centre, centre }).collect();
        let (mut odometer, mut limits, mut all) = (Odometer::default(), Limits::default(), vec![]);
        loop {
            odometer.clear();
            for (surplus, waste) in rows {
                odometer.add_row((*surplus).into(), nodes, waste.iter().copied()).unwrap();
            }
            odometer.steps_left = usize::MAX;
            let budget = &mut Budget::new(&mut limits, 1);
            if !odometer.turn(&mut digits, nodes, !all.is_empty(), budget).unwrap() {
                return all;
            }
            all.push(digits.iter().map(|digit| digit.count).collect());
        }
    }

    #[test]
    fn digits_run_outwards_from_their_centres() {
        assert_eq!(listed(3, &[1, 2], &[(4, vec![2, 0])]), [[1, 2], [2, 1], [0, 3]]);
    }

    #[test]
    fn each_distribution_that_fits_comes_exactly_once() {
        let mut random = Random(1);
        for _ in 0..2000 {
            let (places, nodes) = (random.whole(1, 4), random.whole(1, 6));
            let centres: Vec<u32> =
                (0..places).map(|_| random.whole(0, nodes + 1) as u32).collect();
            let mut rows = vec![(0, vec![0; places]); random.whole(0, 3)];
            for (surplus, waste) in &mut rows {
                *surplus = random.whole(0, 20) as i64;
                waste.fill_with(|| random.whole(0, 7) as i64);
            }
            let base = nodes as u32 + 1;
            let fits = |counts: &Vec<u32>| {
                let used = |waste: &[i64]| -> i64 {
                    waste.iter().zip(counts).map(|(&w, &count)| w * i64::from(count)).sum()
                };
                counts.iter().sum::<u32>() == nodes as u32
                    && rows.iter().all(|(surplus, waste)| used(waste) <= *surplus)
            };
            let digits =
                |code: u32| (0..places as u32).rev().map(move |p| code / base.pow(p) % base);
            let all = (0..base.pow(places as u32)).map(|code| digits(code).collect());
            let mut found = listed(nodes, &centres, &rows);
            found.sort();
            assert_eq!(found, all.filter(fits).collect::<Vec<_>>());
        }
    }
}
