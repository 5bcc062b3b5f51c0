//! The solver's calls for real cells.

use super::{Engine, Settings, Solver};
use crate::buffer::floorplan::Floorplan;
use crate::buffer::{Buffering, Cell, HostBufferedNode, Library, Net, Rectangle, Wire};
use crate::model::{Budget, Driver, Limits, Result, Sink, StepModel, Tree, check};

impl Solver {
    /// What a design takes from the solver when it is made, and in each pass.
    pub(crate) fn wire_and_engine(&self) -> (Wire, Engine) {
        (self.bufferer.technology.wire, self.settings.engine)
    }

    pub(crate) fn floorplan_and_limits(&mut self) -> (&Floorplan, &mut Limits) {
        (&self.floorplan, &mut self.limits)
    }

    /// A tree with the best slack that groups sinks by time, for input that is known to be good.
    pub(crate) fn grouped(&mut self, driver: &Driver, sinks: &[Sink]) -> Result<Tree> {
        self.settings.group(
            &mut self.exact,
            driver,
            sinks,
            &mut Budget::new(&mut self.limits, sinks.len()),
        )
    }

    /// Sets the buffers and inverters that [`buffer`](Self::buffer) may use. They are copied,
    /// and have no limits on slew.
    ///
    /// # Errors
    /// There are more than 1,024, a field is out of range, or a table is malformed.
    pub fn set_cells(&mut self, cells: &[Cell]) -> Result<()> {
        self.bufferer.technology.set_library(Library::new(cells)?);
        Ok(())
    }

    /// Sets the resistance and capacitance of a unit length of wire, for
    /// [`buffer`](Self::buffer). The default is 0 for both, as before placement.
    ///
    /// # Errors
    /// Either is not from 0 to 1e75.
    pub fn set_wire_rc(&mut self, resistance: f64, capacitance: f64) -> Result<()> {
        check::non_negative("wire resistance", resistance)?;
        check::non_negative("wire capacitance", capacitance)?;
        self.bufferer.technology.set_wire(Wire { resistance, capacitance });
        Ok(())
    }

    /// Sets the most slew at the input and the output of each of the solver's cells. 0 is no
    /// limit, and an empty list removes all.
    ///
    /// # Errors
    /// A limit is negative or NaN, or the list is not as long as that of the cells.
    pub fn set_cell_max_slews(&mut self, limits: &[f64]) -> Result<()> {
        self.bufferer.technology.library.set_max_slews(limits)
    }

    /// Sets the rectangles in which, and on whose edges, no cell may stand. Wires may cross them.
    ///
    /// # Errors
    /// There are more than 2^24, or a corner is not from -1e75 to 1e75.
    pub fn set_blockages(&mut self, blockages: &[Rectangle]) -> Result<()> {
        self.floorplan.set_blockages(blockages)
    }

    /// Sets the rectangle in which every cell must stand. The default is anywhere.
    ///
    /// # Errors
    /// A corner is not from -1e75 to 1e75.
    pub fn set_region(&mut self, region: Option<&Rectangle>) -> Result<()> {
        self.floorplan.set_region(region)
    }

    /// Buffers a net with the solver's cells.
    ///
    /// Every sink gets its polarity. Limits on load, fanout and slew are kept, or else exceeded as
    /// little as can be found. Within that, the result has the least area whose predicted slack is
    /// at least the best found less the margin, or the target if that is lower. Of
    /// `driving_cell`, only the delay and the limits are read.
    ///
    /// # Errors
    /// As for [`solve_net`](Self::solve_net), or there are no cells, a load, slew or field of the
    /// driving cell is out of range, or a sink is inverted and no inverter can be placed.
    pub fn buffer(
        &mut self,
        driver: &Driver,
        driving_cell: &Cell,
        sinks: &[Sink],
    ) -> Result<Buffering> {
        self.buffer_net(&Net::new(driver, std::slice::from_ref(driving_cell), sinks))
    }

    /// [`buffer`](Self::buffer), for a net with limits on slew or several sizes of its driver.
    ///
    /// # Errors
    /// As for [`buffer`](Self::buffer), or a limit or the input resistance is out of range.
    pub fn buffer_net(&mut self, net: &Net) -> Result<Buffering> {
        let wire_delay = self.bufferer.technology.pace()?;
        let Solver { settings, limits, exact, placer, bufferer, floorplan } = self;
        let (splits, tau) = (settings.model.splits, bufferer.technology.library.tau);
        let (wanted, budget) =
            ((settings.margin, settings.target), &mut Budget::buffered(limits, net.sinks.len()));
        bufferer.buffer(net, floorplan, wanted, budget, |fit, sinks, budget| {
            let branch_delay = fit.scale * Library::branch_delay(tau, splits);
            let model = StepModel::new(splits, branch_delay);
            let fitted = Settings { model, wire_delay, target: f64::INFINITY, ..*settings };
            match fit.margin.map(|margin| margin * branch_delay) {
                Some(margin) => {
                    Settings { margin, ..fitted }.place(exact, placer, net.driver, sinks, budget)
                }
                None => fitted.group(exact, net.driver, sinks, budget),
            }
        })
    }

    /// Times the caller's own buffered tree as [`buffer`](Self::buffer) times its own, with the
    /// first of the net's driving cells. The result has the same nodes, and the net's bound.
    ///
    /// # Errors
    /// As for [`buffer_net`](Self::buffer_net), or the nodes are not a tree that gives each sink
    /// its polarity.
    pub fn time_buffered(&mut self, net: &Net, nodes: &[HostBufferedNode]) -> Result<Buffering> {
        self.bufferer.time(net, nodes)
    }

    /// The branch delay and the wire delay that fit `k`, the cells and the wire.
    /// [`buffer`](Self::buffer) works from these, and not from the solver's own two settings.
    ///
    /// # Errors
    /// There are no cells.
    pub fn fitted_delays(&self) -> Result<(f64, f64)> {
        let (technology, splits) = (&self.bufferer.technology, self.settings.model.splits);
        Ok((Library::branch_delay(technology.library.tau, splits), technology.pace()?))
    }
}
