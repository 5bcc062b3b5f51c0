//! Items sorted into numbered groups, in two flat arrays.

use crate::model::{Result, filled};

#[derive(Default)]
pub(crate) struct Groups {
    starts: Vec<u32>,
    items: Vec<u32>,
}

impl Groups {
    /// Item `i` is in the group `keys[i]`, or in none if that is past `count`.
    pub fn new(
        count: usize,
        keys: impl ExactSizeIterator<Item = u32> + DoubleEndedIterator + Clone,
    ) -> Result<Self> {
        let mut starts = filled(count + 1, 0)?;
        keys.clone()
            .filter(|&key| (key as usize) < count)
            .for_each(|key| starts[key as usize] += 1);
        (0..count).for_each(|group| starts[group + 1] += starts[group]);
        let mut items = filled(starts[count] as usize, 0)?;
        for (item, key) in keys.enumerate().rev().filter(|&(_, key)| (key as usize) < count) {
            starts[key as usize] -= 1;
            items[starts[key as usize] as usize] = item as u32;
        }
        Ok(Groups { starts, items })
    }

    #[inline]
    pub fn of(&self, group: u32) -> &[u32] {
        &self.items[self.starts[group as usize] as usize..self.starts[group as usize + 1] as usize]
    }
}
