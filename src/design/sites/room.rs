//! The price of room. The core is cut into bins, and area costs more in each for as long as its
//! cells take more than their share of it. So a full core gets the changes that gain the most.

use super::layout::{Layout, TAKEN};
use crate::buffer::Rectangle;
use crate::design::netlist::graph::Graph;
use crate::design::netlist::wiring::Wirings;
use crate::design::tuning::*;
use crate::model::{Point, Result, collect, filled};

/// The most bins along one side.
const MOST_BINS: f64 = 1024.0;

#[derive(Default)]
pub(crate) struct Room {
    origin: Point,
    per_length: f64,
    columns: usize,
    /// Per bin: the area that its cells may take, that which they take, and the price of a unit.
    capacity: Vec<f64>,
    used: Vec<f64>,
    prices: Vec<f64>,
    /// Per master: its area with its padding.
    areas: Vec<f64>,
    /// Whether any bin has a price.
    scarce: bool,
}

impl Room {
    pub(super) fn new(graph: &Graph, wirings: &Wirings, layout: &Layout) -> Result<Self> {
        let Rectangle { x0, y0, x1, y1 } = layout.rows.bounds(|_| true).unwrap_or_default();
        let first = layout.rows.all[0];
        let side = (BIN_ROWS * first.height).max((x1 - x0).max(y1 - y0) / MOST_BINS);
        let [columns, lines] =
            [x1 - x0, y1 - y0].map(|length| ((length / side).round() as usize).max(1));
        let areas =
            collect((0..layout.footprints.len() as u32).map(|master| area_of(layout, master)))?;
        let mut room = Room {
            origin: Point { x: x0, y: y0 },
            per_length: side.recip(),
            columns,
            capacity: filled(columns * lines, 0.0)?,
            used: filled(columns * lines, 0.0)?,
            prices: filled(columns * lines, 0.0)?,
            areas,
            scarce: false,
        };
        for (index, row) in layout.rows.all.iter().enumerate() {
            for (site, _) in (0..)
                .zip(&layout.owners[layout.rows.sites(index)])
                .filter(|(_, owner)| **owner != TAKEN)
            {
                let bin = room.bin(Point {
                    x: row.edge(site) + 0.5 * row.site_width,
                    y: row.y + 0.5 * row.height,
                });
                room.capacity[bin] += row.site_width * row.height;
            }
        }
        room.count(graph, wirings, layout);
        let density = if layout.legal { LEGAL_DENSITY } else { room.usual_density() };
        for (capacity, used) in room.capacity.iter_mut().zip(&room.used) {
            *capacity = (density * *capacity).max(*used);
        }
        Ok(room)
    }

    /// The density that the mean cell has around it, and a little more: a global placer's target.
    fn usual_density(&self) -> f64 {
        let bins = self.used.iter().zip(&self.capacity).filter(|(_, capacity)| **capacity > 0.0);
        let weighted: f64 = bins.map(|(used, capacity)| used * (used / capacity).min(1.0)).sum();
        (weighted / self.used.iter().sum::<f64>().max(1e-300) + DENSITY_ALLOWANCE)
            .min(LEGAL_DENSITY)
    }

    #[inline]
    fn bin(&self, at: Point) -> usize {
        let index =
            |length: f64, count: usize| ((length * self.per_length) as usize).min(count - 1);
        let line = index(at.y - self.origin.y, self.prices.len() / self.columns);
        line * self.columns + index(at.x - self.origin.x, self.columns)
    }

    fn count(&mut self, graph: &Graph, wirings: &Wirings, layout: &Layout) {
        self.used.fill(0.0);
        let mut add = |at: Point, area: f64| {
            let bin = self.bin(at);
            self.used[bin] += area;
        };
        let mut counted = |at, master: u32, sign: f64| add(at, sign * area_of(layout, master));
        for (_, &spot) in graph.gates.iter().zip(&layout.spots).filter(|(gate, _)| !gate.absorbed) {
            counted(layout.middle(spot), spot.master, 1.0);
        }
        for (index, tree) in graph.trees.iter().enumerate() {
            let (wiring, spot) = (wirings.of(index), layout.spot(tree.instance));
            if wiring.driver != spot.master {
                counted(layout.middle(spot), spot.master, -1.0);
                counted(layout.middle(spot), wiring.driver, 1.0);
            }
            wiring.cells.iter().for_each(|cell| counted(cell.at, cell.master, 1.0));
        }
    }

    /// Moves the prices on by one step. The least that a bin gets doubles the cost of the smallest
    /// repeater, which is `smallest`.
    pub(super) fn update(
        &mut self,
        graph: &Graph,
        wirings: &Wirings,
        layout: &Layout,
        smallest: f64,
    ) {
        let areas = graph.catalog.usable.iter().map(|&master| self.area(master));
        let first_price = smallest / areas.fold(1e75, f64::min).max(1e-75);
        self.count(graph, wirings, layout);
        for ((price, used), capacity) in self.prices.iter_mut().zip(&self.used).zip(&self.capacity)
        {
            let over = used / capacity.max(1e-300) - 1.0;
            let step = (over / ROOM_SOFTNESS).clamp(-0.3, 1.0);
            *price = ((*price + first_price) * (1.0 + step) - first_price)
                .clamp(0.0, MOST_ROOM_PRICE * first_price);
        }
        self.scarce = self.prices.iter().any(|&price| price > 0.0);
    }

    /// A cell found no place near `at`, so that bin has less room than it seemed to.
    pub(super) fn refuse(&mut self, at: Point, master: u32) {
        let bin = self.bin(at);
        self.capacity[bin] = self.capacity[bin].min(self.used[bin]) - self.areas[master as usize];
    }

    /// The price of a unit of area at a point.
    #[inline]
    pub fn price(&self, at: Point) -> f64 {
        if self.scarce { self.prices[self.bin(at)] } else { 0.0 }
    }

    /// The area that a master takes, or 0 if there is no placement.
    #[inline]
    pub fn area(&self, master: u32) -> f64 {
        self.areas.get(master as usize).copied().unwrap_or(0.0)
    }
}

fn area_of(layout: &Layout, master: u32) -> f64 {
    let (own, site) = (layout.footprint(master), layout.rows.all[0].site_width);
    (own.width + f64::from(own.left_padding + own.right_padding) * site) * own.height
}
