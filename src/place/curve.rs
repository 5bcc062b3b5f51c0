//! An order of points in which neighbours are mostly close.

use super::net::Net;
use crate::model::Point;

/// A Hilbert curve over the sinks' bounding square.
pub(super) struct Curve {
    corner: Point,
    scale: f64,
    bits: u32,
}

impl Curve {
    pub fn new(net: &Net) -> Self {
        let first = net.sinks[0].at();
        let (corner, far) = net
            .sinks
            .iter()
            .fold((first, first), |(low, high), sink| (low.min(sink.at()), high.max(sink.at())));
        let side = (far.x - corner.x).max(far.y - corner.y).max(1e-250);
        let bits = 4 + net.sinks.len().ilog2();
        Curve { corner, scale: f64::from((1u32 << bits) - 1) / side, bits }
    }

    pub fn key(&self, at: Point) -> u64 {
        let mut x = ((at.x - self.corner.x) * self.scale) as u32;
        let mut y = ((at.y - self.corner.y) * self.scale) as u32;
        (0..self.bits).rev().fold(0, |key, bit| {
            let (right, up) = (x >> bit & 1, y >> bit & 1);
            // In the lower quadrants the curve runs mirrored along one diagonal or the other.
            let lower = up.wrapping_sub(1);
            let change = ((x ^ y) ^ right.wrapping_neg()) & lower;
            (x, y) = (x ^ change, y ^ change);
            key << 2 | u64::from((3 * right) ^ up)
        })
    }
}
