//! A placement as the host describes it.

use crate::buffer::Rectangle;
use crate::design::netlist::input::MAX_ITEMS;
use crate::model::{Point, Result, check};

/// The most sites of all rows together.
const MAX_SITES: usize = 1 << 31;

/// A run of sites. Rows must not overlap. Two alike that touch end to end are one.
#[repr(C)]
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Row {
    /// Its lower left corner.
    pub x: f64,
    /// Its lower left corner.
    pub y: f64,
    /// The width of a site.
    pub site_width: f64,
    /// The height of a site.
    pub height: f64,
    /// The number of its sites.
    pub sites: u32,
    /// The region or power domain that it is in, numbered from 1, or 0 for none.
    pub region: u32,
    /// 0 if its cells stand upright, any other value if they are turned over.
    pub flipped: u32,
}

/// The outline of a master.
#[repr(C)]
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Footprint {
    /// Its width. 0 for a master that takes no sites, such as that of a port.
    pub width: f64,
    /// Its height.
    pub height: f64,
    /// The sites that are kept free on its left.
    pub left_padding: u32,
    /// The same on its right.
    pub right_padding: u32,
}

/// The sites that one instance keeps free, in place of those of its master.
#[repr(C)]
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Padding {
    /// The index of the instance.
    pub instance: u32,
    /// On its left.
    pub left: u32,
    /// On its right.
    pub right: u32,
}

impl Padding {
    pub(crate) fn check(&self, instances: usize) -> Result<()> {
        check::index("instance", self.instance as usize, instances, "the index of an instance")?;
        check::index("padding", self.left.max(self.right) as usize, 1 << 16, "below 65,536")
    }
}

/// Where an instance is.
#[repr(C)]
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Place {
    /// Its lower left corner.
    pub x: f64,
    /// Its lower left corner.
    pub y: f64,
    /// The region that it belongs to, or 0. The repeaters of its outputs go there too.
    pub region: u32,
}

/// The rows of a design, and all that stands in them.
#[derive(Clone, Copy, Debug, Default)]
pub struct Placement<'a> {
    /// In any order.
    pub rows: &'a [Row],
    /// One for each master.
    pub footprints: &'a [Footprint],
    /// One for each instance.
    pub places: &'a [Place],
    /// What takes sites, but is no instance of the netlist: taps, halos and hard blockages.
    pub obstacles: &'a [Rectangle],
    /// Whether two cells must never be one site apart, as where no filler is that narrow.
    pub no_single_gaps: bool,
}

impl Placement<'_> {
    pub(crate) fn check(&self, masters: usize, instances: usize) -> Result<()> {
        let count = |name, given: usize, wanted, rule| {
            check::that(given == wanted, name, given as f64, rule)
        };
        count("the count of footprints", self.footprints.len(), masters, "that of the masters")?;
        count("the count of places", self.places.len(), instances, "that of the instances")?;
        check::that(!self.rows.is_empty(), "the count of rows", 0.0, "1 or more")?;
        check::at_most("rows", self.rows.len(), MAX_ITEMS)?;
        check::at_most("sites", self.rows.iter().map(|row| row.sites as usize).sum(), MAX_SITES)?;
        let size =
            |name, size: f64| check::that((1e-75..=1e75).contains(&size), name, size, "above 0");
        for (index, row) in self.rows.iter().enumerate() {
            let known = check::index(
                "region",
                row.region as usize,
                self.rows.len() + 1,
                "at most the count of rows",
            );
            Point { x: row.x, y: row.y }
                .check()
                .and(size("site_width", row.site_width))
                .and(size("height", row.height))
                .and(known)
                .map_err(|error| error.of("row", index))?;
        }
        for (index, footprint) in self.footprints.iter().enumerate() {
            let padding = footprint.left_padding.max(footprint.right_padding) as usize;
            check::non_negative("width", footprint.width)
                .and(check::non_negative("height", footprint.height))
                .and(check::index("padding", padding, 1 << 16, "below 65,536"))
                .map_err(|error| error.of("footprint", index))?;
        }
        for (index, &Place { x, y, .. }) in self.places.iter().enumerate() {
            Point { x, y }.check().map_err(|error| error.of("place", index))?;
        }
        for (index, &Rectangle { x0, y0, x1, y1 }) in self.obstacles.iter().enumerate() {
            let corners = Point { x: x0, y: y0 }.check().and(Point { x: x1, y: y1 }.check());
            corners.map_err(|error| error.of("obstacle", index))?;
        }
        Ok(())
    }
}
