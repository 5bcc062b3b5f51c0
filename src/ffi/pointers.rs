//! Checked access to the caller's arrays and outputs.

pub(super) use crate::model::{or_none as index, present};
use std::ptr::NonNull;

use super::status::Fault;
use crate::model::{Error, check};

/// Why an array cannot be read.
#[derive(Clone, Copy)]
pub(super) enum BadArray {
    Null(&'static str),
    TooLong(Error),
}

impl From<BadArray> for Fault {
    fn from(bad: BadArray) -> Self {
        match bad {
            BadArray::Null(name) => Fault::Null(name),
            BadArray::TooLong(error) => Fault::Refused(error),
        }
    }
}

/// The caller's array. Its length is checked against `limit` before anything is read.
pub(super) unsafe fn input<'a, T>(
    items: *const T,
    count: usize,
    name: &'static str,
    limit: usize,
) -> Result<&'a [T], BadArray> {
    check::at_most(name, count, limit).map_err(BadArray::TooLong)?;
    match (count, items.is_null()) {
        (0, _) => Ok(&[]),
        (_, true) => Err(BadArray::Null(name)),
        // SAFETY: the caller vouches for `count` items.
        (_, false) => Ok(unsafe { std::slice::from_raw_parts(items, count) }),
    }
}

pub(super) unsafe fn one<'a, T>(item: *const T, name: &'static str) -> Result<&'a T, Fault> {
    // SAFETY: the caller vouches for a pointer that is not NULL.
    unsafe { item.as_ref() }.ok_or(Fault::Null(name))
}

pub(super) fn output<T>(out: *mut T, name: &'static str) -> Result<NonNull<T>, Fault> {
    NonNull::new(out).ok_or(Fault::Null(name))
}

/// The caller's output array, if it has room for `needed` items.
pub(super) fn fits<T>(needed: usize, out: *mut T, capacity: usize) -> Result<NonNull<T>, Fault> {
    let out = output(out, "out")?;
    if capacity < needed { Err(Fault::Short { needed, capacity }) } else { Ok(out) }
}

/// Writes all of `items` to the caller's array, or nothing if they do not fit.
pub(super) unsafe fn copy_out<T>(
    items: impl ExactSizeIterator<Item = T>,
    out: *mut T,
    capacity: usize,
) -> Result<(), Fault> {
    // An empty array is often NULL.
    if items.len() == 0 {
        return Ok(());
    }
    let out = fits(items.len(), out, capacity)?;
    // SAFETY: the caller vouches for `capacity` slots.
    items.enumerate().for_each(|(index, item)| unsafe { out.add(index).write(item) });
    Ok(())
}
