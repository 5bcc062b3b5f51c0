//! Where a cell may stand: inside the region, and on no blockage.

use crate::model::{Fallible, Point, Result, check, filled};

/// The most blockages that a solver or a design holds.
pub(crate) const MAX_BLOCKAGES: usize = 1 << 24;
/// A leaf of the tree of boxes has at most this many blockages.
const LEAF: usize = 4;
/// The search for a free point gives up after it has met this many blockages.
const MOST_STEPS: usize = 48;

/// A rectangle with its edges, by two opposite corners.
#[repr(C)]
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Rectangle {
    /// One corner.
    pub x0: f64,
    /// One corner.
    pub y0: f64,
    /// The opposite corner.
    pub x1: f64,
    /// The opposite corner.
    pub y1: f64,
}

#[derive(Clone, Copy, Default)]
struct Bounds {
    low: Point,
    high: Point,
}

impl Bounds {
    fn new(&Rectangle { x0, y0, x1, y1 }: &Rectangle) -> Result<Self> {
        let corners = [("x0", x0), ("y0", y0), ("x1", x1), ("y1", y1)];
        corners.into_iter().try_for_each(|(name, value)| check::finite(name, value))?;
        let (a, b) = (Point { x: x0, y: y0 }, Point { x: x1, y: y1 });
        Ok(Bounds { low: a.min(b), high: a.max(b) })
    }

    #[inline]
    fn holds(&self, at: Point) -> bool {
        (self.low.x <= at.x) & (at.x <= self.high.x) & (self.low.y <= at.y) & (at.y <= self.high.y)
    }
}

#[derive(Default)]
pub(crate) struct Floorplan {
    region: Option<Bounds>,
    /// Ordered so that each half, each half of that and so on lies close together.
    blockages: Vec<Bounds>,
    /// The box around each such run. The children of box `i` are `2i` and `2i + 1`.
    boxes: Vec<Bounds>,
}

impl Floorplan {
    pub fn set_region(&mut self, region: Option<&Rectangle>) -> Result<()> {
        self.region = region.map(Bounds::new).transpose()?;
        Ok(())
    }

    pub fn set_blockages(&mut self, rectangles: &[Rectangle]) -> Result<()> {
        check::at_most("blockages", rectangles.len(), MAX_BLOCKAGES)?;
        let mut blockages = Vec::new();
        for (index, rectangle) in rectangles.iter().enumerate() {
            blockages.try_push(Bounds::new(rectangle).map_err(|e| e.of("blockage", index))?)?;
        }
        let mut boxes = filled(2 * blockages.len().next_power_of_two(), Bounds::default())?;
        if !blockages.is_empty() {
            arrange(&mut blockages, &mut boxes, 1);
        }
        (self.blockages, self.boxes) = (blockages, boxes);
        Ok(())
    }

    #[inline]
    pub fn is_open(&self) -> bool {
        self.region.is_none() && self.blockages.is_empty()
    }

    #[inline]
    pub fn is_free(&self, at: Point) -> bool {
        self.region.is_none_or(|region| region.holds(at)) && self.blockage_at(at).is_none()
    }

    #[inline]
    fn blockage_at(&self, at: Point) -> Option<&Bounds> {
        if self.blockages.is_empty() { None } else { self.find(at, &self.blockages, 1) }
    }

    /// Recurses to the logarithm of the number of blockages.
    fn find<'a>(&self, at: Point, run: &'a [Bounds], index: usize) -> Option<&'a Bounds> {
        if !self.boxes[index].holds(at) {
            return None;
        }
        if run.len() <= LEAF {
            return run.iter().find(|blockage| blockage.holds(at));
        }
        let (first, second) = run.split_at(run.len() / 2);
        self.find(at, first, 2 * index).or_else(|| self.find(at, second, 2 * index + 1))
    }

    /// A free point near `wanted`. From a point on a blockage, the search goes on just outside
    /// each of its four edges, nearest first.
    pub fn nearest_free(&self, wanted: Point) -> Option<Point> {
        let start = self.region.map_or(wanted, |region| wanted.clamp(region.low, region.high));
        if self.blockage_at(start).is_none() {
            return Some(start);
        }
        // The points before `tried` have been tried, and the rest up to `known` are waiting.
        let (mut points, mut known) = ([start; 4 * MOST_STEPS + 1], 1);
        for tried in 0..MOST_STEPS {
            let gap = |index: &usize| points[*index].distance(wanted);
            let nearest = (tried..known).min_by(|a, b| gap(a).total_cmp(&gap(b)))?;
            points.swap(tried, nearest);
            let at = points[tried];
            let Some(&Bounds { low, high }) = self.blockage_at(at) else { return Some(at) };
            let sideways = [low.x.next_down(), high.x.next_up()].map(|x| Point { x, ..at });
            let upright = [low.y.next_down(), high.y.next_up()].map(|y| Point { y, ..at });
            for next in sideways.into_iter().chain(upright) {
                if self.region.is_none_or(|r| r.holds(next)) && !points[..known].contains(&next) {
                    (points[known], known) = (next, known + 1);
                }
            }
        }
        // Among very many blockages that touch, the way out is past all of them.
        let Bounds { low, high } = self.boxes[1];
        let sideways = [low.x.next_down(), high.x.next_up()].map(|x| Point { x, ..start });
        let upright = [low.y.next_down(), high.y.next_up()].map(|y| Point { y, ..start });
        let ways =
            points[MOST_STEPS.min(known)..known].iter().copied().chain(sideways).chain(upright);
        ways.filter(|&at| self.is_free(at))
            .min_by(|a, b| a.distance(wanted).total_cmp(&b.distance(wanted)))
    }
}

/// Halves a run across the longer side of its box, again and again.
fn arrange(run: &mut [Bounds], boxes: &mut [Bounds], index: usize) {
    let around = |a: Bounds, b: &Bounds| Bounds { low: a.low.min(b.low), high: a.high.max(b.high) };
    let Bounds { low, high } = run.iter().fold(run[0], around);
    boxes[index] = Bounds { low, high };
    if run.len() > LEAF {
        let wide = high.x - low.x > high.y - low.y;
        let middle = |b: &Bounds| if wide { b.low.x + b.high.x } else { b.low.y + b.high.y };
        run.select_nth_unstable_by(run.len() / 2, |a, b| middle(a).total_cmp(&middle(b)));
        let (first, second) = run.split_at_mut(run.len() / 2);
        arrange(first, boxes, 2 * index);
        arrange(second, boxes, 2 * index + 1);
    }
}
