//! Growth that reports failure. `Vec`'s own methods abort the process when memory runs out.

use smallvec::SmallVec;

/// The allocator refused a request.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct OutOfMemory;

pub(crate) trait Fallible<T> {
    /// Makes room for `more` further items.
    fn room(&mut self, more: usize) -> Result<(), OutOfMemory>;
    fn try_push(&mut self, item: T) -> Result<(), OutOfMemory>;
    /// Appends an iterator's items.
    fn try_extend(&mut self, items: impl ExactSizeIterator<Item = T>) -> Result<(), OutOfMemory>;
    /// Replaces the contents by an iterator's items.
    fn assign(&mut self, items: impl ExactSizeIterator<Item = T>) -> Result<(), OutOfMemory>;
    /// Replaces the contents by `len` copies of `value`.
    fn refill(&mut self, len: usize, value: T) -> Result<(), OutOfMemory>
    where
        T: Clone;
}

/// `Vec` and `SmallVec` have the same methods, but no trait for them.
macro_rules! fallible_methods {
    () => {
        #[inline]
        fn room(&mut self, more: usize) -> Result<(), OutOfMemory> {
            self.try_reserve(more).map_err(|_| OutOfMemory)
        }

        #[inline]
        fn try_push(&mut self, item: T) -> Result<(), OutOfMemory> {
            if self.len() == self.capacity() {
                self.room(1)?;
            }
            self.push(item);
            Ok(())
        }

        #[inline]
        fn try_extend(
            &mut self,
            items: impl ExactSizeIterator<Item = T>,
        ) -> Result<(), OutOfMemory> {
            self.room(items.len())?;
            self.extend(items);
            Ok(())
        }

        #[inline]
        fn assign(&mut self, items: impl ExactSizeIterator<Item = T>) -> Result<(), OutOfMemory> {
            self.clear();
            self.try_extend(items)
        }

        #[inline]
        fn refill(&mut self, len: usize, value: T) -> Result<(), OutOfMemory>
        where
            T: Clone,
        {
            self.clear();
            self.room(len)?;
            self.resize(len, value);
            Ok(())
        }
    };
}

impl<T> Fallible<T> for Vec<T> {
    fallible_methods!();
}

impl<T, const N: usize> Fallible<T> for SmallVec<[T; N]> {
    fallible_methods!();
}

/// With no more room than that. `Vec` would give a short one room for four.
#[inline]
fn with_room<T>(len: usize) -> Result<Vec<T>, OutOfMemory> {
    let mut items = Vec::new();
    items.try_reserve_exact(len).map(|()| items).map_err(|_| OutOfMemory)
}

#[inline]
pub(crate) fn filled<T: Clone>(len: usize, value: T) -> Result<Vec<T>, OutOfMemory> {
    let mut items = with_room(len)?;
    items.refill(len, value)?;
    Ok(items)
}

#[inline]
pub(crate) fn collect<T>(items: impl ExactSizeIterator<Item = T>) -> Result<Vec<T>, OutOfMemory> {
    let mut all = with_room(items.len())?;
    all.try_extend(items)?;
    Ok(all)
}

/// With no more room than the items need.
#[inline]
pub(crate) fn small_copy<T: Copy, const N: usize>(
    items: &[T],
) -> Result<SmallVec<[T; N]>, OutOfMemory> {
    let mut copy = SmallVec::new();
    copy.try_reserve_exact(items.len()).map_err(|_| OutOfMemory)?;
    copy.extend_from_slice(items);
    Ok(copy)
}

#[cfg(feature = "liberty")]
pub(crate) fn owned(text: &str) -> Result<String, OutOfMemory> {
    let mut copy = String::new();
    copy.try_reserve_exact(text.len()).map_err(|_| OutOfMemory)?;
    copy.push_str(text);
    Ok(copy)
}
