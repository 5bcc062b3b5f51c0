//! A table in the form that is quickest to read.
//!
//! Between four neighbouring points a table is `a + b * slew + c * load + d * slew * load`. One
//! cache line holds those four numbers for the delay and for the output slew, side by side. So a
//! look-up is two counts of compares and one line, and the compiler does each step for both values
//! in one vector register. It is plain arithmetic, and gives the same bits without such registers.

use crate::buffer::Table;
use crate::model::{MAX_MAGNITUDE, OutOfMemory, collect, least, most};

/// Most axes have up to eight points, and so up to this many places where a new piece starts.
const NEAR_BREAKS: usize = 6;

/// A table's value at one point, and how fast it rises with input slew and with load.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Sloped {
    pub value: f64,
    pub per_slew: f64,
    pub per_load: f64,
}

/// A number for an arc's delay, and one for its output slew.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Both {
    pub delay: f64,
    pub slew: f64,
}

/// As [`Sloped`], for both of an arc's tables.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Lookup {
    pub value: Both,
    pub per_slew: Both,
    pub per_load: Both,
}

/// The places where a new piece starts, each as its [`rank`].
struct Axis {
    /// Padded with the highest rank.
    near: [u64; NEAR_BREAKS],
    far: Vec<u64>,
}

/// A whole number that is in the same order as the value. To count those below another takes two
/// instructions each, where a count of floats takes six.
#[inline]
fn rank(value: f64) -> u64 {
    value.to_bits() ^ ((value.to_bits() as i64 >> 63) as u64 | 1 << 63)
}

impl Axis {
    fn new(points: &[f64]) -> Result<Self, OutOfMemory> {
        let breaks = points.get(1..points.len() - 1).unwrap_or_default();
        // The sum turns -0 into 0.
        let mut ranks = breaks.iter().map(|point| rank(point + 0.0));
        let near = std::array::from_fn(|_| ranks.next().unwrap_or(u64::MAX));
        Ok(Axis { near, far: collect(ranks)? })
    }

    #[inline]
    fn piece(&self, at: f64) -> usize {
        let at = rank(at);
        let near = self.near.iter().map(|&point| usize::from(point < at)).sum();
        if near < NEAR_BREAKS { near } else { near + self.far.partition_point(|&point| point < at) }
    }
}

/// Each pair is for the delay and for the output slew.
#[derive(Clone, Copy, Default)]
#[repr(align(64))]
struct Patch {
    base: [f64; 2],
    per_slew: [f64; 2],
    per_load: [f64; 2],
    cross: [f64; 2],
}

pub(crate) struct Grid {
    slews: Axis,
    loads: Axis,
    columns: usize,
    patches: Vec<Patch>,
}

/// Keeps a number in a range in which products of three stay finite. NaN becomes the upper end.
#[inline]
fn bounded(value: f64, low: f64, high: f64) -> f64 {
    most(least(value, high), low)
}

impl Grid {
    /// A table of one row says nothing of input slew, so its delay rises by `flat_per_slew`.
    pub fn new(table: Table, flat_per_slew: f64) -> Result<Self, OutOfMemory> {
        let Table { slews, loads, delays, output_slews } = table;
        let pieces = |axis: &[f64]| (axis.len() - 1).max(1);
        let columns = pieces(loads);
        let patches = collect((0..pieces(slews) * columns).map(|index| {
            let (row, column) = (index / columns, index % columns);
            let span = |axis: &[f64], low: usize| match axis.get(low + 1) {
                Some(high) => (low + 1, (high - axis[low]).recip()),
                None => (low, 0.0),
            };
            let ((next_row, per_row), (next_column, per_column)) =
                (span(slews, row), span(loads, column));
            let mut patch = Patch::default();
            for (lane, values) in [delays, output_slews].into_iter().enumerate() {
                let at = |row: usize, column: usize| {
                    values.get(row * loads.len() + column).copied().unwrap_or(0.0)
                };
                let tame = |value: f64| bounded(value, -1e150, 1e150);
                let along = |row| tame((at(row, next_column) - at(row, column)) * per_column);
                let up = tame((at(next_row, column) - at(row, column)) * per_row);
                let cross = tame((along(next_row) - along(row)) * per_row);
                patch.cross[lane] = cross;
                patch.per_load[lane] = tame(along(row) - cross * slews[row]);
                patch.per_slew[lane] = tame(up - cross * loads[column]);
                patch.base[lane] =
                    tame(at(row, column) - up * slews[row] - patch.per_load[lane] * loads[column]);
            }
            patch.per_slew[0] += if slews.len() == 1 { flat_per_slew } else { 0.0 };
            patch
        }))?;
        Ok(Grid { slews: Axis::new(slews)?, loads: Axis::new(loads)?, columns, patches })
    }

    pub fn scale_delays(&mut self, factor: f64) {
        for Patch { base, per_slew, per_load, cross } in &mut self.patches {
            [base, per_slew, per_load, cross].into_iter().for_each(|pair| pair[0] *= factor);
        }
    }

    /// Both values, and their slopes by slew and by load as they are.
    #[inline(always)]
    fn read(&self, slew: f64, load: f64) -> [[f64; 2]; 3] {
        let patch = &self.patches[self.slews.piece(slew) * self.columns + self.loads.piece(load)];
        let per_slew = [0, 1].map(|lane| patch.per_slew[lane] + patch.cross[lane] * load);
        let per_load = [0, 1].map(|lane| patch.per_load[lane] + patch.cross[lane] * slew);
        let value = [0, 1].map(|lane| {
            let value = patch.base[lane] + patch.per_load[lane] * load + per_slew[lane] * slew;
            bounded(value, -MAX_MAGNITUDE, MAX_MAGNITUDE)
        });
        [value, per_slew, per_load]
    }

    /// The delay and the output slew. No slope is negative, so that no price is.
    #[inline(always)]
    pub fn at(&self, slew: f64, load: f64) -> Lookup {
        let [value, per_slew, per_load] = self.read(slew, load);
        let per_slew = per_slew.map(|slope| bounded(slope, 0.0, 1.0));
        let per_load = per_load.map(|slope| bounded(slope, 0.0, MAX_MAGNITUDE));
        let both = |[delay, slew]: [f64; 2]| Both { delay, slew };
        let value = [value[0], most(value[1], 0.0)];
        Lookup { value: both(value), per_slew: both(per_slew), per_load: both(per_load) }
    }

    /// The first value alone, for a table of something other than delay.
    #[inline]
    pub fn first_at(&self, slew: f64, load: f64) -> Sloped {
        let [value, per_slew, per_load] = self.read(slew, load);
        let slope = |slope: f64| bounded(slope, -MAX_MAGNITUDE, MAX_MAGNITUDE);
        Sloped { value: value[0], per_slew: slope(per_slew[0]), per_load: slope(per_load[0]) }
    }
}

#[test]
fn a_grid_reads_as_its_table_does() {
    let mut random = crate::random::Random(1);
    for _ in 0..200 {
        let mut axis = || {
            let count = random.whole(1, 12);
            (0..count).map(|point| point as f64 + random.real(0.0, 0.9)).collect::<Vec<_>>()
        };
        let (slews, loads) = (axis(), axis());
        let mut values =
            || (0..slews.len() * loads.len()).map(|_| random.real(1.0, 9.0)).collect::<Vec<_>>();
        let (delays, output_slews) = (values(), values());
        let table =
            Table { slews: &slews, loads: &loads, delays: &delays, output_slews: &output_slews };
        let (slew, load) = (random.real(0.0, 14.0), random.real(0.0, 14.0));
        let found = Grid::new(table, 0.0).unwrap().at(slew, load);
        assert!((found.value.delay - table.look_up(&delays, slew, load)).abs() < 1e-8);
        assert!(
            (found.value.slew - table.look_up(&output_slews, slew, load).max(0.0)).abs() < 1e-8
        );
    }
}
