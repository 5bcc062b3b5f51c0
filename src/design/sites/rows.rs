//! The geometry of the rows.

use std::ops::Range;

use super::input::Row;
use crate::buffer::Rectangle;
use crate::model::{Error, Fallible, Point, Result, collect};

/// Positions that differ by less than this share of a site or of a row's height are the same.
pub(crate) const TOLERANCE: f64 = 1e-3;

/// The rows by their bottom edge, and then from the left. A *line* is all rows at one height.
pub(crate) struct Rows {
    pub all: Vec<Row>,
    /// Per row: the number of its first site among all sites. The count of all comes last.
    firsts: Vec<usize>,
    pub lines: Vec<Range<usize>>,
    tallest: f64,
}

impl Row {
    /// The left edge of a site.
    #[inline]
    pub(crate) fn edge(&self, site: i64) -> f64 {
        self.x + site as f64 * self.site_width
    }

    /// The site whose left edge is nearest to `x`. It may be outside the row.
    #[inline]
    pub(crate) fn site_near(&self, x: f64) -> i64 {
        ((x - self.x) / self.site_width).round().clamp(-4e9, 4e9) as i64
    }

    #[inline]
    pub(crate) fn sites_for(&self, width: f64) -> i64 {
        (width / self.site_width - TOLERANCE).ceil().clamp(0.0, 4e9) as i64
    }

    fn outline(&self) -> Rectangle {
        Rectangle {
            x0: self.x,
            y0: self.y,
            x1: self.edge(self.sites.into()),
            y1: self.y + self.height,
        }
    }

    /// Whether another row is like it, and starts where it ends.
    fn goes_on_as(&self, next: &Row) -> bool {
        let kind = |row: &Row| (row.y, row.site_width, row.height, row.region, row.flipped != 0);
        kind(self) == kind(next) && (self.outline().x1 - next.x).abs() < TOLERANCE * self.site_width
    }

    pub(crate) fn has_height(&self, height: f64) -> bool {
        (height - self.height).abs() < TOLERANCE * self.height
    }
}

impl Rows {
    pub fn new(given: &[Row]) -> Result<Self> {
        let mut all = collect(given.iter().copied())?;
        all.sort_unstable_by(|a, b| a.y.total_cmp(&b.y).then(a.x.total_cmp(&b.x)));
        all.dedup_by(|next, row| {
            let goes_on = row.goes_on_as(next);
            row.sites += if goes_on { next.sites } else { 0 };
            goes_on
        });
        let (mut firsts, mut lines, mut sites) = (Vec::new(), Vec::<Range<usize>>::new(), 0);
        for (index, row) in all.iter().enumerate() {
            firsts.try_push(sites)?;
            sites += row.sites as usize;
            match lines.last_mut() {
                Some(line) if all[line.start].y == row.y => line.end += 1,
                _ => lines.try_push(index..index + 1)?,
            }
        }
        firsts.try_push(sites)?;
        let tallest = all.iter().map(|row| row.height).fold(0.0, f64::max);
        let rows = Rows { all, firsts, lines, tallest };
        match given.iter().position(|row| rows.under(row.outline()).count() > 1) {
            Some(index) => Err(Error::Malformed { item: "row", index, fault: "overlaps another" }),
            None => Ok(rows),
        }
    }

    pub fn site_count(&self) -> usize {
        self.firsts[self.all.len()]
    }

    /// The numbers of a row's sites.
    #[inline]
    pub fn sites(&self, row: usize) -> Range<usize> {
        self.firsts[row]..self.firsts[row + 1]
    }

    /// The first line whose bottom is at `y` or above.
    pub fn line_from(&self, y: f64) -> usize {
        self.lines.partition_point(|line| self.all[line.start].y < y)
    }

    /// The row that has a site's lower left corner at this point.
    pub fn at(&self, corner: Point) -> Option<usize> {
        let line = self.lines.get(self.line_from(corner.y - TOLERANCE * self.tallest))?;
        line.clone().find(|&index| {
            let (row, site) = (&self.all[index], self.all[index].site_near(corner.x));
            (0..row.sites.into()).contains(&site)
                && (row.y - corner.y).abs() < TOLERANCE * row.height
                && (row.edge(site) - corner.x).abs() < TOLERANCE * row.site_width
        })
    }

    /// Each row that a rectangle touches, with the sites of it that are touched.
    pub fn under(&self, area: Rectangle) -> impl Iterator<Item = (usize, Range<i64>)> + Clone {
        let (low, high) = (Point { x: area.x0, y: area.y0 }, Point { x: area.x1, y: area.y1 });
        let (low, high) = (low.min(high), low.max(high));
        let lines = self.lines[self.line_from(low.y - self.tallest)..].iter();
        let rows = lines.take_while(move |line| self.all[line.start].y < high.y).cloned().flatten();
        rows.filter_map(move |index| {
            let row = &self.all[index];
            let overlap = high.y.min(row.y + row.height) - low.y.max(row.y);
            let first =
                ((low.x - row.x) / row.site_width + TOLERANCE).floor().clamp(0.0, 4e9) as i64;
            let end = row.sites_for(high.x - row.x).min(row.sites.into());
            (overlap > TOLERANCE * row.height && first < end).then_some((index, first..end))
        })
    }

    /// The box around the rows that pass `keep`.
    pub fn bounds(&self, keep: impl Fn(&Row) -> bool) -> Option<Rectangle> {
        let boxes = self.all.iter().filter(|row| keep(row)).map(Row::outline);
        boxes.reduce(|a, b| Rectangle {
            x0: a.x0.min(b.x0),
            y0: a.y0.min(b.y0),
            x1: a.x1.max(b.x1),
            y1: a.y1.max(b.y1),
        })
    }
}

#[test]
fn rows_that_touch_are_one_and_rows_that_overlap_are_refused() {
    let row = |x, y| Row { x, y, site_width: 0.5, height: 2.0, sites: 8, ..Row::default() };
    let sites =
        |rows: &[Row]| Rows::new(rows).map(|rows| rows.all.iter().map(|row| row.sites).collect());
    assert_eq!(
        sites(&[row(4.0, 0.0), row(0.0, 2.0), row(0.0, 0.0), row(8.5, 0.0)]),
        Ok(vec![16, 8, 8])
    );
    let overlap = Err(Error::Malformed { item: "row", index: 0, fault: "overlaps another" });
    assert_eq!(sites(&[row(0.0, 0.0), row(3.5, 0.0)]), overlap);
    assert_eq!(sites(&[row(0.0, 0.0), row(0.0, 1.0)]), overlap);
}
