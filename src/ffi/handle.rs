//! Handles, and the guard that keeps panics inside the library.
//!
//! Each handle is a block that starts with a tag, so that one `lt_free` serves all kinds, and a
//! handle of the wrong kind is refused.

use std::cell::UnsafeCell;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::ptr::NonNull;
use std::sync::atomic::{AtomicBool, Ordering};

use libc::c_void;

use super::status::{Fault, LT_ERR_BUSY, LT_ERR_INTERNAL, LT_ERR_MEMORY, LT_OK, lt_status};

pub(super) trait Handle: Sized {
    const TAG: u64;
}

#[repr(C)]
struct Block<T> {
    tag: u64,
    value: T,
}

/// Runs an export's body, and turns a panic into a fault.
pub(super) fn guard<T>(body: impl FnOnce() -> Result<T, Fault>) -> Result<T, Fault> {
    catch_unwind(AssertUnwindSafe(body)).unwrap_or(Err(Fault::Plain(LT_ERR_INTERNAL)))
}

pub(super) fn status(result: Result<(), Fault>) -> lt_status {
    result.map_or_else(|fault| fault.status(), |()| LT_OK)
}

/// Moves `value` to the heap and writes its handle. `Box` would abort if that failed.
pub(super) unsafe fn publish<T: Handle>(value: T, out: NonNull<*mut T>) -> Result<(), Fault> {
    const { assert!(align_of::<Block<T>>() <= align_of::<libc::max_align_t>()) };
    // SAFETY: the block is large and aligned enough, and the caller vouches for `out`.
    unsafe {
        let block =
            NonNull::new(libc::malloc(size_of::<Block<T>>())).ok_or(Fault::Plain(LT_ERR_MEMORY))?;
        block.cast().write(Block { tag: T::TAG, value });
        out.write(block.cast().as_ptr());
    }
    Ok(())
}

pub(super) unsafe fn borrow<'a, T: Handle>(
    handle: *const T,
    name: &'static str,
) -> Result<&'a T, Fault> {
    // SAFETY: a live handle points at a block, whose tag tells its type.
    match unsafe { handle.cast::<u64>().as_ref() } {
        None => Err(Fault::Null(name)),
        Some(&tag) if tag == T::TAG => Ok(unsafe { &(*handle.cast::<Block<T>>()).value }),
        Some(_) => Err(Fault::WrongHandle(name)),
    }
}

/// Reads one value from a handle, or gives `invalid` if it is no handle of that kind.
pub(super) unsafe fn read<T: Handle, V>(
    handle: *const T,
    invalid: V,
    get: impl FnOnce(&T) -> V,
) -> V {
    guard(|| unsafe { borrow(handle, "handle") }.map(get)).unwrap_or(invalid)
}

/// Releases the handle if it is a `T` that is not in use.
pub(super) unsafe fn release<T: Handle>(
    handle: *mut c_void,
    in_use: impl FnOnce(&T) -> bool,
) -> bool {
    // SAFETY: the tag shows that `publish` made this block for a `T`.
    unsafe {
        if borrow(handle.cast::<T>(), "handle").ok().is_none_or(in_use) {
            return false;
        }
        handle.cast::<u64>().write_volatile(0);
        handle.cast::<Block<T>>().drop_in_place();
        libc::free(handle);
    }
    true
}

/// A value that serves one call at a time, even if a callback or another thread makes a second.
pub(super) struct Exclusive<T> {
    /// Whoever sets this owns the value until it is cleared.
    busy: AtomicBool,
    value: UnsafeCell<T>,
}

impl<T> Exclusive<T> {
    pub fn new(value: T) -> Self {
        Exclusive { busy: AtomicBool::new(false), value: UnsafeCell::new(value) }
    }

    pub fn in_use(&self) -> bool {
        self.busy.load(Ordering::Acquire)
    }

    /// For what is only read, and may be so by several threads while no call is made.
    pub fn get(&self) -> *const T {
        self.value.get()
    }

    /// `body` must not panic.
    pub fn with<R>(&self, body: impl FnOnce(&mut T) -> R) -> Result<R, Fault> {
        if self.busy.swap(true, Ordering::Acquire) {
            return Err(Fault::Plain(LT_ERR_BUSY));
        }
        // SAFETY: this call set `busy`.
        let result = body(unsafe { &mut *self.value.get() });
        self.busy.store(false, Ordering::Release);
        Ok(result)
    }
}
