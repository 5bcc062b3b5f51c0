//! An array as its runs of equal values, for while the host has its turn and needs the memory.

use crate::model::{Fallible, OutOfMemory};

/// Each run is its length and its value.
pub(crate) struct Packed<T>(Vec<(u32, T)>);

impl<T: Copy + PartialEq> Packed<T> {
    pub fn new(values: impl Iterator<Item = T>) -> Result<Self, OutOfMemory> {
        let mut runs = Vec::new();
        for value in values {
            match runs.last_mut() {
                Some((length, last)) if *last == value && *length < u32::MAX => *length += 1,
                _ => runs.try_push((1, value))?,
            }
        }
        Ok(Packed(runs))
    }

    pub fn values(&self) -> impl Iterator<Item = T> {
        self.0.iter().flat_map(|&(length, value)| std::iter::repeat_n(value, length as usize))
    }
}

#[test]
fn an_array_comes_back_from_its_runs() {
    let given = [7, 7, 7, 2, 7, 7];
    let packed = Packed::new(given.into_iter()).unwrap();
    assert_eq!(packed.0, [(3, 7), (1, 2), (2, 7)]);
    assert!(packed.values().eq(given));
}
