//! An array as its runs of equal values, for while the host has its turn and needs the memory.

use std::ops::{Deref, DerefMut};

use crate::model::{Fallible, OutOfMemory};

/// An array that is packed while it is closed, and must not be read then.
pub(crate) struct Closable<T> {
    items: Vec<T>,
    packed: Option<Packed<T>>,
}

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

impl<T: Copy + PartialEq> Closable<T> {
    pub fn new(items: Vec<T>) -> Self {
        Closable { items, packed: None }
    }

    pub fn close(&mut self) -> Result<(), OutOfMemory> {
        if self.packed.is_none() {
            self.packed = Some(Packed::new(self.items.iter().copied())?);
            self.items = Vec::new();
        }
        Ok(())
    }

    pub fn open(&mut self) -> Result<(), OutOfMemory> {
        if let Some(packed) = &self.packed {
            self.items.room(packed.0.iter().map(|run| run.0 as usize).sum())?;
            self.items.extend(packed.values());
            self.packed = None;
        }
        Ok(())
    }
}

impl<T> Deref for Closable<T> {
    type Target = [T];

    #[inline]
    fn deref(&self) -> &[T] {
        debug_assert!(self.packed.is_none(), "it is open");
        &self.items
    }
}

impl<T> DerefMut for Closable<T> {
    #[inline]
    fn deref_mut(&mut self) -> &mut [T] {
        debug_assert!(self.packed.is_none(), "it is open");
        &mut self.items
    }
}

#[test]
fn an_array_comes_back_from_its_runs() {
    let given = [7, 7, 7, 2, 7, 7];
    let mut array = Closable::new(given.to_vec());
    (0..2).for_each(|_| array.close().unwrap());
    assert_eq!(array.packed.as_ref().unwrap().0, [(3, 7), (1, 2), (2, 7)]);
    assert_eq!(array.items.capacity(), 0);
    (0..2).for_each(|_| array.open().unwrap());
    assert_eq!(*array, given);
}
