//! The bounding boxes of a tree's edges, laid out so that one scan finds all near a given box.
//!
//! An edge can be routed through any point of its box, so the distance between two boxes is the
//! wire needed to connect their edges. Single precision is enough to propose an edge.

use crate::model::{Fallible, OutOfMemory, Point, least, most};

/// A move must save this share of the net's extent: well above the rounding of the boxes.
pub(super) const LEAST_GAIN: f32 = 2e-6;
const LANES: usize = 8;
const ABSENT: f32 = 1e30;

#[derive(Clone, Copy)]
struct Block {
    left: [f32; LANES],
    right: [f32; LANES],
    low: [f32; LANES],
    high: [f32; LANES],
}

#[derive(Default)]
pub(super) struct Boxes {
    blocks: Vec<Block>,
    gaps: Vec<[f32; LANES]>,
    origin: Point,
    /// Takes the net's coordinates into -1..=1.
    scale: f64,
}

impl Boxes {
    /// Makes room for `count` edges, all absent, within `reach` of `origin`.
    pub fn reset(&mut self, count: usize, origin: Point, reach: f64) -> Result<(), OutOfMemory> {
        let far = [ABSENT; LANES];
        let block = Block { left: far, right: far, low: far, high: far };
        (self.origin, self.scale) = (origin, reach.recip());
        self.blocks.refill(count.div_ceil(LANES), block)?;
        self.gaps.refill(self.blocks.len(), far)
    }

    #[inline]
    fn corners(&self, a: Point, b: Point) -> [f32; 4] {
        let (low, high) = (a.min(b), a.max(b));
        let x = |x: f64| ((x - self.origin.x) * self.scale) as f32;
        let y = |y: f64| ((y - self.origin.y) * self.scale) as f32;
        [x(low.x), x(high.x), y(low.y), y(high.y)]
    }

    #[inline]
    pub fn set(&mut self, edge: u32, a: Point, b: Point) {
        let corners = self.corners(a, b);
        let (block, lane) = (&mut self.blocks[edge as usize / LANES], edge as usize % LANES);
        [block.left[lane], block.right[lane], block.low[lane], block.high[lane]] = corners;
    }

    /// A length in the unit of the gaps.
    #[inline]
    pub fn scaled(&self, length: f64) -> f32 {
        (length * self.scale).min(0.5 * f64::from(ABSENT)) as f32
    }

    pub fn unscaled(&self, gap: f32) -> f64 {
        f64::from(gap) / self.scale
    }

    /// Measures the gap from every edge to the box of `a` and `b`. Returns the work done.
    #[inline]
    pub fn scan(&mut self, a: Point, b: Point) -> usize {
        let [left, right, low, high] = self.corners(a, b);
        for (gaps, block) in self.gaps.iter_mut().zip(&self.blocks) {
            *gaps = std::array::from_fn(|lane| {
                most(most(block.left[lane] - right, left - block.right[lane]), 0.0)
                    + most(most(block.low[lane] - high, low - block.high[lane]), 0.0)
            });
        }
        16 + 4 * self.blocks.len()
    }

    #[inline]
    pub fn gap(&self, edge: u32) -> f32 {
        self.gaps.as_flattened()[edge as usize]
    }

    /// Leaves an edge out of the last scan.
    #[inline]
    pub fn ignore(&mut self, edge: u32) {
        self.gaps.as_flattened_mut()[edge as usize] = ABSENT;
    }

    /// The least gap of the last scan.
    #[inline]
    pub fn least(&self) -> f32 {
        let lanes = self.gaps.iter().fold([ABSENT; LANES], |lanes, gaps| {
            std::array::from_fn(|lane| least(gaps[lane], lanes[lane]))
        });
        let half: [f32; 4] = std::array::from_fn(|lane| least(lanes[lane], lanes[lane + 4]));
        least(least(half[0], half[2]), least(half[1], half[3]))
    }

    pub fn blocks(&self) -> usize {
        self.gaps.len()
    }

    /// The edges of one block whose gap is below `radius`.
    #[inline]
    pub fn within(&self, block: usize, radius: f32) -> impl Iterator<Item = u32> + use<> {
        let lanes = self.gaps[block].iter().enumerate();
        let mut bits = lanes.fold(0u8, |bits, (lane, &gap)| bits | u8::from(gap < radius) << lane);
        std::iter::from_fn(move || {
            (bits != 0).then(|| {
                let lane = bits.trailing_zeros();
                bits &= bits - 1;
                (block * LANES) as u32 + lane
            })
        })
    }
}
