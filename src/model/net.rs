//! The pins of a placed net.

use super::{Result, check, least, most};

/// The pin that drives a net.
#[repr(C)]
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Driver {
    /// Position.
    pub x: f64,
    /// Position.
    pub y: f64,
    /// When the signal leaves the driver. In buffering: when it reaches the driving cell's input.
    pub arrival: f64,
    /// The slew at the driving cell's input, or 0 for a typical one. Only buffering reads it.
    pub slew: f64,
}

/// A pin that a net drives.
#[repr(C)]
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Sink {
    /// Position.
    pub x: f64,
    /// Position.
    pub y: f64,
    /// When the signal is needed. Infinity is an unconstrained sink.
    pub required: f64,
    /// The pin's load. Only buffering reads it.
    pub capacitance: f64,
    /// Whether the pin needs the complement of the driver's signal: 0 for no, any other value
    /// for yes. Only buffering reads it.
    pub inverted: u32,
}

impl Driver {
    pub(crate) fn at(&self) -> Point {
        Point { x: self.x, y: self.y }
    }

    /// Checks the net's size, positions and times.
    pub(crate) fn check_net(&self, sinks: &[Sink]) -> Result<()> {
        check::sink_count(sinks.len())?;
        check::finite("driver x", self.x)?;
        check::finite("driver y", self.y)?;
        check::finite("driver arrival", self.arrival)?;
        sinks.iter().enumerate().try_for_each(|(index, sink)| {
            sink.at().check().and(check::required(sink.required)).map_err(|e| e.of("sink", index))
        })
    }
}

impl Sink {
    pub(crate) fn at(&self) -> Point {
        Point { x: self.x, y: self.y }
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Point {
    pub x: f64,
    pub y: f64,
}

impl Point {
    /// Manhattan distance.
    #[inline]
    pub fn distance(self, other: Point) -> f64 {
        (self.x - other.x).abs() + (self.y - other.y).abs()
    }

    /// The lower left corner of the two points' box.
    #[inline]
    pub fn min(self, other: Point) -> Point {
        Point { x: least(self.x, other.x), y: least(self.y, other.y) }
    }

    /// The upper right corner of the two points' box.
    #[inline]
    pub fn max(self, other: Point) -> Point {
        Point { x: most(self.x, other.x), y: most(self.y, other.y) }
    }

    /// The nearest point in the box of `a` and `b`, which is the median of all three.
    #[inline]
    pub fn clamp(self, a: Point, b: Point) -> Point {
        self.max(a.min(b)).min(a.max(b))
    }

    #[inline]
    pub fn halfway(self, other: Point) -> Point {
        Point { x: 0.5 * (self.x + other.x), y: 0.5 * (self.y + other.y) }
    }

    pub fn check(self) -> Result<()> {
        check::finite("x", self.x).and(check::finite("y", self.y))
    }
}
