//! Status codes, their messages, and the version.

use std::ffi::CStr;
use std::fmt;

use libc::c_char;

use super::pointers::BadArray;
use crate::model::{Error, OutOfMemory};

/// This header's version, as major * 10000 + minor * 100 + patch.
pub const LT_VERSION: u32 = 100;
/// The largest k. The smallest is 2.
pub const LT_MAX_K: u32 = 128;
/// The most sinks in a net.
pub const LT_MAX_SINKS: u32 = 33554432;
/// An index that is absent.
pub const LT_NONE: u32 = u32::MAX;

const _: () = assert!(LT_MAX_K == crate::MAX_K && LT_MAX_SINKS as usize == crate::MAX_SINKS);

/// Whether a call was carried out: LT_OK or one of the LT_ERR_ codes.
pub type lt_status = i32;

/// The call was carried out.
pub const LT_OK: lt_status = 0;
/// A pointer is NULL.
pub const LT_ERR_NULL: lt_status = 1;
/// A handle is of the wrong kind.
pub const LT_ERR_HANDLE: lt_status = 2;
/// k is not from 2 to LT_MAX_K.
pub const LT_ERR_K: lt_status = 3;
/// An argument or a field has a value that is not allowed.
pub const LT_ERR_VALUE: lt_status = 4;
/// An input is empty, or longer than its limit.
pub const LT_ERR_SIZE: lt_status = 5;
/// An index is past the end, or an output array is too short.
pub const LT_ERR_INDEX: lt_status = 6;
/// The caller's own tree or netlist is malformed.
pub const LT_ERR_TREE: lt_status = 7;
/// Memory could not be allocated.
pub const LT_ERR_MEMORY: lt_status = 8;
/// The solver or the design is in another call, on this thread or another.
pub const LT_ERR_BUSY: lt_status = 9;
/// A defect in the library was caught. The solver stays usable. Please report it.
pub const LT_ERR_INTERNAL: lt_status = 10;
/// A file cannot be read, or is damaged.
pub const LT_ERR_FILE: lt_status = 11;

/// The library's version, in the form of LT_VERSION.
#[unsafe(no_mangle)]
pub extern "C" fn lt_version() -> u32 {
    LT_VERSION
}

/// What a status means, as a static string. Never NULL.
#[unsafe(no_mangle)]
pub extern "C" fn lt_status_message(status: lt_status) -> *const c_char {
    message(status).as_ptr()
}

pub(super) fn message(status: lt_status) -> &'static CStr {
    match status {
        LT_OK => c"no error",
        LT_ERR_NULL => c"a pointer argument is NULL",
        LT_ERR_HANDLE => c"the handle is of the wrong kind",
        LT_ERR_K => c"k must be from 2 to 128",
        LT_ERR_VALUE => c"an argument has a value that is not allowed",
        LT_ERR_SIZE => c"an input is empty, or longer than its limit",
        LT_ERR_INDEX => c"the index is past the end, or the output array is too short",
        LT_ERR_TREE => c"the given tree is malformed",
        LT_ERR_MEMORY => c"out of memory",
        LT_ERR_BUSY => c"the solver is in another call",
        LT_ERR_INTERNAL => c"a defect in leaftime was caught; please report it",
        LT_ERR_FILE => c"a file cannot be read, or is damaged",
        _ => c"unknown status",
    }
}

/// Why an export failed.
pub(super) enum Fault {
    Null(&'static str),
    WrongHandle(&'static str),
    Short {
        needed: usize,
        capacity: usize,
    },
    Refused(Error),
    Within(&'static str, usize, BadArray),
    #[cfg(feature = "liberty")]
    Liberty(crate::LibertyError),
    Plain(lt_status),
}

impl From<Error> for Fault {
    fn from(error: Error) -> Self {
        Fault::Refused(error)
    }
}

impl From<OutOfMemory> for Fault {
    fn from(_: OutOfMemory) -> Self {
        Fault::Refused(Error::OutOfMemory)
    }
}

impl Fault {
    pub fn status(&self) -> lt_status {
        match *self {
            Fault::Null(_) => LT_ERR_NULL,
            Fault::WrongHandle(_) => LT_ERR_HANDLE,
            Fault::Short { .. } => LT_ERR_INDEX,
            Fault::Plain(status) => status,
            #[cfg(feature = "liberty")]
            Fault::Liberty(ref error) => {
                error.refusal().map_or(LT_ERR_FILE, |error| Fault::Refused(error).status())
            }
            Fault::Within(_, _, bad) => Fault::from(bad).status(),
            Fault::Refused(error) => match error {
                Error::K(_) => LT_ERR_K,
                Error::NoSinks | Error::TooLarge { .. } => LT_ERR_SIZE,
                Error::Value { .. }
                | Error::Field { .. }
                | Error::DrivingCell { .. }
                | Error::Unsupported(_) => LT_ERR_VALUE,
                Error::Malformed { .. } => LT_ERR_TREE,
                Error::OutOfMemory => LT_ERR_MEMORY,
            },
        }
    }
}

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Fault::Null(name) => write!(f, "{name} is NULL"),
            Fault::WrongHandle(name) => write!(f, "{name} is a handle of the wrong kind"),
            Fault::Short { needed, capacity } => {
                write!(f, "capacity is {capacity}, but {needed} entries are needed")
            }
            Fault::Refused(error) => error.fmt(f),
            #[cfg(feature = "liberty")]
            Fault::Liberty(error) => error.fmt(f),
            Fault::Within(item, index, bad) => write!(f, "{item} {index}: {}", Fault::from(*bad)),
            Fault::Plain(status) => f.write_str(message(*status).to_str().unwrap_or_default()),
        }
    }
}
