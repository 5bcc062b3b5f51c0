//! Made-up libraries.

use leaftime::{Cell, Table};

/// Four inverters and two buffers by logical effort. The smallest has input `load`, and `unit` is
/// its delay per copy of itself.
pub fn six_cells(load: f64, unit: f64) -> Vec<Cell<'static>> {
    let cell = |input: f64, drive: f64, delay: f64, area, inverting| Cell {
        capacitance: input * load,
        resistance: unit / (drive * load),
        delay: delay * unit,
        area,
        inverting,
        ..Cell::default()
    };
    let inverters = [1.0, 2.0, 4.0, 8.0].map(|size| cell(size, size, 1.0, 1.0 + size, true));
    inverters
        .into_iter()
        .chain([cell(1.0, 2.0, 4.0, 4.0, false), cell(1.0, 4.0, 6.0, 6.0, false)])
        .collect()
}

/// The same cells with tables, which bend with load and grow with input slew.
pub fn with_tables(cells: &[Cell], unit: f64) -> Vec<Cell<'static>> {
    let tabled = |cell: &Cell| {
        let slews = [0.5, 4.0, 16.0, 64.0].map(|slew| slew * unit);
        let loads = [0.5, 2.0, 8.0, 32.0].map(|gain| gain * unit / cell.resistance);
        let grid = |value: &dyn Fn(f64, f64) -> f64| {
            slews
                .iter()
                .flat_map(|&slew| loads.map(|load| value(slew, cell.resistance * load)))
                .collect::<Vec<_>>()
                .leak()
        };
        let delays = grid(&|slew, charging| {
            cell.delay + charging + 0.1 * slew + 0.2 * (slew * charging).sqrt()
        });
        let output_slews = grid(&|slew, charging| (unit + 2.0 * charging).hypot(0.3 * slew));
        let table = Table {
            slews: slews.to_vec().leak(),
            loads: loads.to_vec().leak(),
            delays,
            output_slews,
        };
        let &Cell { capacitance, area, max_load, max_fanout, inverting, .. } = cell;
        Cell {
            capacitance,
            area,
            max_load,
            max_fanout,
            inverting,
            table: Some(table),
            delay: 0.0,
            resistance: 0.0,
        }
    };
    cells.iter().map(tabled).collect()
}

/// The six cells in many sizes.
pub fn many_cells(count: usize) -> Vec<Cell<'static>> {
    let kinds =
        (0..count / 6 + 1).flat_map(|size| six_cells(0.5 + 6.0 * size as f64 / count as f64, 3.0));
    kinds.map(|cell| Cell { area: cell.area * cell.capacitance, ..cell }).take(count).collect()
}
