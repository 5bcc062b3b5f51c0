//! Why a call was refused. An error holds no heap memory, so it can be made when none is left.

use super::{MAX_K, MAX_MAGNITUDE, MAX_SINKS, OutOfMemory};

pub(crate) type Result<T> = std::result::Result<T, Error>;

/// A refused call. The solver stays usable after any of these.
#[derive(Clone, Copy, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// `k` is out of range.
    #[error("k is {0}, but must be from 2 to {MAX_K}")]
    K(u32),
    /// The net is empty.
    #[error("n is 0, but a net needs at least one sink")]
    NoSinks,
    /// An input is longer than the library's limit.
    #[error("{what} has {count} entries, but the limit is {limit}")]
    TooLarge {
        /// The argument.
        what: &'static str,
        /// How many were given.
        count: usize,
        /// How many are allowed.
        limit: usize,
    },
    /// A single argument is out of range.
    #[error("{name} is {}, but must be {rule}", Plain(*.value))]
    Value {
        /// The argument.
        name: &'static str,
        /// Its value.
        value: f64,
        /// What is allowed.
        rule: &'static str,
    },
    /// A field of one sink, node or cell is out of range.
    #[error("{item} {index}: {name} is {}, but must be {rule}", Plain(*.value))]
    Field {
        /// `"sink"`, `"node"` or `"cell"`.
        item: &'static str,
        /// Its position in the input.
        index: usize,
        /// The field.
        name: &'static str,
        /// The field's value.
        value: f64,
        /// What is allowed.
        rule: &'static str,
    },
    /// A field of the driving cell is out of range.
    #[error("driving cell: {name} is {}, but must be {rule}", Plain(*.value))]
    DrivingCell {
        /// The field.
        name: &'static str,
        /// The field's value.
        value: f64,
        /// What is allowed.
        rule: &'static str,
    },
    /// The caller's own tree is not a tree over the net's sinks.
    #[error("{item} {index} {fault}")]
    Malformed {
        /// `"node"` or `"sink"`.
        item: &'static str,
        /// Its position in the input.
        index: usize,
        /// What is wrong with it.
        fault: &'static str,
    },
    /// The call makes no sense with these inputs or settings.
    #[error("{0}")]
    Unsupported(&'static str),
    /// Memory could not be allocated.
    #[error("out of memory")]
    OutOfMemory,
}

/// Shows a whole number, such as an index, with no fraction.
struct Plain(f64);

impl std::fmt::Display for Plain {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        match self.0 {
            value if value.fract() == 0.0 && value.abs() < 1e15 => write!(f, "{value}"),
            value => write!(f, "{value:?}"),
        }
    }
}

impl From<OutOfMemory> for Error {
    fn from(_: OutOfMemory) -> Self {
        Error::OutOfMemory
    }
}

impl Error {
    /// Attributes a bad value to one element of an input array.
    pub(crate) fn of(self, item: &'static str, index: usize) -> Self {
        match self {
            Error::Value { name, value, rule } => Error::Field { item, index, name, value, rule },
            other => other,
        }
    }

    pub(crate) fn of_driving_cell(self) -> Self {
        match self {
            Error::Value { name, value, rule } => Error::DrivingCell { name, value, rule },
            other => other,
        }
    }
}

/// The rules for numbers that come from the caller. NaN breaks every one.
pub(crate) mod check {
    use super::{Error, MAX_MAGNITUDE, MAX_SINKS, Result};

    #[inline]
    pub(crate) fn that(ok: bool, name: &'static str, value: f64, rule: &'static str) -> Result<()> {
        if ok { Ok(()) } else { Err(Error::Value { name, value, rule }) }
    }

    pub(crate) fn index(
        name: &'static str,
        index: usize,
        count: usize,
        rule: &'static str,
    ) -> Result<()> {
        that(index < count, name, index as f64, rule)
    }

    pub(crate) fn finite(name: &'static str, value: f64) -> Result<()> {
        that(value.abs() <= MAX_MAGNITUDE, name, value, "a number from -1e75 to 1e75")
    }

    pub(crate) fn non_negative(name: &'static str, value: f64) -> Result<()> {
        that((0.0..=MAX_MAGNITUDE).contains(&value), name, value, "a number from 0 to 1e75")
    }

    /// A limit on load or slew, where 0 stands for none.
    pub(crate) fn limit(name: &'static str, value: f64) -> Result<()> {
        that(value >= 0.0, name, value, "0 or more")
    }

    pub(crate) fn or_no_limit(limit: f64) -> f64 {
        if limit > 0.0 { limit } else { f64::INFINITY }
    }

    /// Any large time is allowed, since tools spell "no constraint" in many ways.
    #[inline]
    pub(crate) fn required(value: f64) -> Result<()> {
        that(value >= -MAX_MAGNITUDE, "required", value, "a number from -1e75 up, or infinity")
    }

    pub(crate) fn all_required(times: &[f64]) -> Result<()> {
        // No early exit in the usual case, so that it compiles to vector instructions.
        if times.iter().fold(true, |ok, &time| ok & (time >= -MAX_MAGNITUDE)) {
            return Ok(());
        }
        times
            .iter()
            .enumerate()
            .try_for_each(|(sink, &time)| required(time).map_err(|e| e.of("sink", sink)))
    }

    pub(crate) fn target(value: f64) -> Result<()> {
        that(!value.is_nan(), "slack target", value, "a number or an infinity")
    }

    pub(crate) fn at_most(what: &'static str, count: usize, limit: usize) -> Result<()> {
        if count > limit { Err(Error::TooLarge { what, count, limit }) } else { Ok(()) }
    }

    pub(crate) fn sink_count(count: usize) -> Result<()> {
        if count == 0 { Err(Error::NoSinks) } else { at_most("sinks", count, MAX_SINKS) }
    }
}
