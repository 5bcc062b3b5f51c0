//! Nets with real cells, from `--liberty`.

use leaftime::design::{Master, Role};
use leaftime::{Buffering, Liberty, Solver};

use crate::arguments::Arguments;
use crate::input::Net;

/// The units of a `.nets` file, in seconds and farads.
const PICOSECOND: f64 = 1e-12;
const FEMTOFARAD: f64 = 1e-15;

/// The cells of the libraries, with the repeaters numbered as the solver has them.
pub struct Cells {
    liberty: Liberty,
    repeaters: Vec<usize>,
    driver: usize,
}

pub struct Buffered<'a> {
    pub net: &'a Net,
    pub buffering: Buffering,
    pub met: bool,
    cells: &'a Cells,
}

impl Cells {
    /// Reads the libraries, and gives the solver their repeaters, the wire and the blockages.
    pub fn new(solver: &mut Solver, arguments: &Arguments) -> Result<Self, String> {
        let liberty = Liberty::read(&arguments.liberty, PICOSECOND, FEMTOFARAD)
            .map_err(|error| error.to_string())?;
        let masters = liberty.masters();
        let usable = |&index: &usize| masters[index].role.is_repeater() && !masters[index].barred;
        let repeaters: Vec<usize> = (0..masters.len()).filter(usable).collect();
        let rank =
            |&index: &usize| (masters[index].role != Role::Buffer, masters[index].area.to_bits());
        let smallest = repeaters
            .iter()
            .copied()
            .min_by_key(rank)
            .ok_or("the libraries have no buffer or inverter that may be used")?;
        let driver = match &arguments.driver {
            None => smallest,
            Some(name) => masters
                .iter()
                .position(|master| master.name == *name)
                .ok_or_else(|| format!("the libraries have no cell named {name:?}"))?,
        };
        let cells: Vec<_> = repeaters.iter().filter_map(|&index| liberty.cell(index)).collect();
        let max_slews: Vec<_> = repeaters.iter().map(|&index| max_slew(&masters[index])).collect();
        let [resistance, capacitance] = arguments.wire_rc.unwrap_or_default();
        solver
            .set_cells(&cells)
            .and_then(|()| solver.set_cell_max_slews(&max_slews))
            .and_then(|()| solver.set_wire_rc(resistance, capacitance))
            .and_then(|()| solver.set_blockages(&arguments.blockage))
            .map_err(|error| error.to_string())?;
        Ok(Cells { liberty, repeaters, driver })
    }
}

/// The tightest limit of any pin, or 0 for none.
fn max_slew(master: &Master) -> f64 {
    tightest(master.pins.iter().map(|pin| pin.max_slew))
}

fn tightest(limits: impl Iterator<Item = f64>) -> f64 {
    limits.filter(|&limit| limit != 0.0).reduce(f64::min).unwrap_or(0.0)
}

impl<'a> Buffered<'a> {
    pub fn new(
        solver: &mut Solver,
        net: &'a Net,
        cells: &'a Cells,
        arguments: &Arguments,
    ) -> Result<Self, String> {
        let driver =
            net.driver.as_ref().ok_or("--liberty needs a file of nets, whose sinks have loads")?;
        let name = &cells.liberty.masters()[cells.driver].name;
        let driving = [cells
            .liberty
            .cell(cells.driver)
            .ok_or_else(|| format!("cell {name} has no delay table"))?];
        let mut problem = leaftime::Net::new(driver, &driving, &net.sinks);
        let outputs = cells.liberty.masters()[cells.driver].pins.iter().filter(|pin| pin.output);
        problem.max_slew = tightest(outputs.map(|pin| pin.max_slew).chain(arguments.max_slew));
        let buffering = solver.buffer_net(&problem).map_err(|error| error.to_string())?;
        let met = buffering.within_limits && buffering.slack >= arguments.target.unwrap_or(0.0);
        Ok(Buffered { net, buffering, met, cells })
    }

    pub fn master(&self, cell: usize) -> &'a Master {
        &self.cells.liberty.masters()[self.cells.repeaters[cell]]
    }

    pub fn cell_count(&self) -> usize {
        self.buffering.nodes.iter().filter(|node| node.cell.is_some()).count()
    }

    /// The cells and sinks in depth-first order, each with the number of cells above it.
    pub fn walk(&self) -> Vec<(usize, usize)> {
        let nodes = &self.buffering.nodes;
        let mut fed = vec![Vec::new(); nodes.len() + 1];
        for (index, node) in
            nodes.iter().enumerate().rev().filter(|(_, node)| node.cell.or(node.sink).is_some())
        {
            fed[node.source.unwrap_or(nodes.len())].push(index);
        }
        let mut waiting: Vec<_> = fed[nodes.len()].iter().map(|&node| (node, 0)).collect();
        let mut order = Vec::new();
        while let Some((node, level)) = waiting.pop() {
            order.push((node, level));
            waiting.extend(fed[node].iter().map(|&below| (below, level + 1)));
        }
        order
    }
}
