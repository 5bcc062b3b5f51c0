//! Rows and routes for the small [`Host`].

use std::collections::BTreeMap;

use leaftime::design::{Design, Footprint, PORT, Place, Placement, Row, Segment};

use super::host::{Host, WIRE_CAPACITANCE};

const ROW_HEIGHT: f64 = 2.0;
const SITE_WIDTH: f64 = 0.25;
/// Each cell starts in a slot of this width, which leaves about half of the sites free.
const SLOT: f64 = 6.0;

impl Host {
    fn columns(&self) -> usize {
        (self.cells.len() as f64 * ROW_HEIGHT / SLOT).sqrt().ceil() as usize
    }

    /// Puts the cells in legal places, row after row, and gives the rows.
    pub fn place_in_rows(&mut self) -> Vec<Row> {
        let columns = self.columns();
        self.placed = true;
        for (index, cell) in self.cells.values_mut().enumerate() {
            cell.at = ((index % columns) as f64 * SLOT, (index / columns) as f64 * ROW_HEIGHT);
        }
        let sites = (columns as f64 * SLOT / SITE_WIDTH) as u32;
        let row = |line: usize| Row {
            y: line as f64 * ROW_HEIGHT,
            site_width: SITE_WIDTH,
            height: ROW_HEIGHT,
            sites,
            flipped: line as u32 % 2,
            ..Row::default()
        };
        (0..self.cells.len().div_ceil(columns)).map(row).collect()
    }

    fn width(&self, master: usize) -> f64 {
        (self.masters[master].area / ROW_HEIGHT / SITE_WIDTH).ceil() * SITE_WIDTH
    }

    pub fn give_placement(&self, design: &mut Design, rows: &[Row]) {
        let footprint = |master| Footprint {
            width: self.width(master),
            height: ROW_HEIGHT,
            ..Footprint::default()
        };
        let footprints: Vec<_> = (0..self.masters.len()).map(footprint).collect();
        let places: Vec<_> = self
            .cells
            .values()
            .map(|cell| Place { x: cell.at.0, y: cell.at.1, region: 0 })
            .collect();
        let placement =
            Placement { rows, footprints: &footprints, places: &places, ..Placement::default() };
        design.set_placement(&placement).unwrap();
    }

    /// Whether no two cells overlap.
    pub fn is_legal(&self) -> bool {
        let cells = self.cells.values().filter(|cell| cell.flags != PORT);
        let mut spans: Vec<_> =
            cells.map(|cell| (cell.at.1, cell.at.0, cell.at.0 + self.width(cell.master))).collect();
        spans.sort_by(|a, b| a.partial_cmp(b).unwrap());
        spans.windows(2).all(|pair| pair[0].0 < pair[1].0 || pair[0].2 <= pair[1].1 + 1e-9)
    }

    /// Each net as one trunk through its driver, with a branch to each load.
    pub fn routes(&self) -> Vec<Segment> {
        let mut stops = BTreeMap::<u32, (f64, Vec<(f64, f64)>)>::new();
        for cell in self.cells.values() {
            for &net in &cell.nets {
                stops.entry(net).or_default().1.push(cell.at);
            }
            self.output_net(cell).inspect(|net| stops.get_mut(net).unwrap().0 = cell.at.1);
        }
        let mut segments = Vec::new();
        for (net, (trunk, mut pins)) in stops {
            pins.sort_by(|a, b| a.partial_cmp(b).unwrap());
            let trunks = pins.windows(2).map(|pair| [pair[0].0, trunk, pair[1].0, trunk]);
            for [x0, y0, x1, y1] in trunks.chain(pins.iter().map(|&(x, y)| [x, trunk, x, y])) {
                let capacitance = WIRE_CAPACITANCE * (x1 - x0 + (y1 - y0).abs());
                segments.push(Segment { net, x0, y0, x1, y1, resistance: 0.0, capacitance });
            }
        }
        segments.retain(|segment| segment.capacitance > 0.0);
        segments
    }
}
