//! Real cells on a net.
//!
//! [`library`] holds all that depends only on the cells, [`search`] finds a tree, and [`ceiling`]
//! bounds what any tree can reach. The slack is a prediction, in the model of `docs/buffering.md`.

mod ceiling;
mod cell;
mod fastest;
pub(crate) mod floorplan;
mod gains;
mod host;
pub(crate) mod insertion;
mod library;
mod limits;
mod menu;
pub(crate) mod plan;
mod problem;
pub(crate) mod records;
mod result;
pub(crate) mod route;
mod search;
mod shortlist;
mod smallest;
pub(crate) mod stage;
mod subsets;
#[cfg(test)]
mod tests;
mod timing;
mod topology;

use crate::model::{Budget, Error, Outcome, Result, Sink, Tree};
use ceiling::Ceiling;
pub use cell::{Cell, Table};
pub(crate) use cell::{MAX_AXIS, MAX_CELLS};
use floorplan::Floorplan;
pub use floorplan::Rectangle;
pub use host::HostBufferedNode;
pub(crate) use library::{Library, Wire};
use plan::Node;
pub use problem::Net;
use problem::{Load, Problem};
pub use result::{BufferedNode, Buffering};
use route::Sites;
use search::{Context, Searcher, Wanted};
use stage::Stage;
pub(crate) use topology::Fit;

/// The cells and the wire, with what follows from the two together.
#[derive(Default)]
pub(crate) struct Technology {
    pub library: Library,
    pub wire: Wire,
    /// The delay per unit length of a wire with the best repeaters, and their spacing.
    pace: f64,
    spacing: f64,
    least_pace: f64,
}

impl Technology {
    pub fn set_library(&mut self, library: Library) {
        self.library = library;
        self.fit();
    }

    pub fn set_wire(&mut self, wire: Wire) {
        if std::mem::replace(&mut self.wire, wire) != wire {
            self.fit();
        }
    }

    fn fit(&mut self) {
        (self.pace, self.spacing) = self.library.repeated_wire(self.wire);
        self.least_pace = ceiling::least_pace(&self.library.stages, self.wire, self.pace);
    }

    pub fn pace(&self) -> Result<f64> {
        match self.library.stages.is_empty() {
            true => Err(Error::Unsupported("the solver has no cells: set some first")),
            false => Ok(self.pace),
        }
    }

    /// Checks a net, and loads it into `scratch`.
    fn problem<'a>(
        &'a self,
        net: &Net,
        (loads, drivers): &'a mut (Vec<Load>, Vec<Stage>),
    ) -> Result<Problem<'a>> {
        let pace = self.pace()?;
        net.load(&self.library, loads, drivers)?;
        Ok(Problem {
            library: &self.library,
            wire: self.wire,
            pace,
            least_pace: self.least_pace,
            origin: net.driver.at(),
            drivers: &drivers[..net.driving_cells.len()],
            input_resistance: net.input_resistance,
            sinks: loads,
            max_slew: crate::model::check::or_no_limit(net.max_slew),
        })
    }
}

#[derive(Default)]
pub(crate) struct Bufferer {
    pub technology: Technology,
    loaded: (Vec<Load>, Vec<Stage>),
    ceiling: Ceiling,
    searcher: Searcher,
    nodes: Vec<Node>,
}

impl Bufferer {
    /// `solve` makes a placed tree in the step model.
    pub fn buffer(
        &mut self,
        net: &Net,
        floorplan: &Floorplan,
        (margin, target): (f64, f64),
        budget: &mut Budget,
        solve: impl FnMut(Fit, &[Sink], &mut Budget) -> Result<Tree>,
    ) -> Result<Buffering> {
        let (problem, arrival) =
            (&self.technology.problem(net, &mut self.loaded)?, net.driver.arrival);
        let (bound, searcher) = (self.ceiling.of(problem)?, &mut self.searcher);
        let wanted = Wanted { margin, target: target + arrival, bound };
        let sites =
            Sites::new(floorplan, &self.technology, problem.sinks.iter().any(|sink| sink.inverted));
        let context = Context { problem, sites, wanted };
        let found = searcher.search(&context, budget, solve)?;
        result::tidy(problem, &searcher.plan, &mut searcher.sorter, &mut self.nodes)?;
        let mut result =
            Buffering::new(problem, (&self.nodes, found.driver), arrival, &mut searcher.timer)?;
        // The same slack, summed in another order, may differ in the last bits.
        let exact = found.best_of_all.map(|best| (best - arrival).max(result.slack));
        result.bound = exact.unwrap_or(bound - arrival);
        // The best topology of the step model need not be the best with cells. Only the bound proves.
        let unproven = found.outcome == Outcome::Optimal && result.slack < result.bound;
        result.outcome =
            budget.stopped().unwrap_or(if unproven { Outcome::GoodEnough } else { found.outcome });
        Ok(result)
    }

    /// Times the caller's own tree, with the first of the net's driving cells.
    pub fn time(&mut self, net: &Net, nodes: &[HostBufferedNode]) -> Result<Buffering> {
        let (problem, arrival) =
            (&self.technology.problem(net, &mut self.loaded)?, net.driver.arrival);
        host::plan(problem, nodes, &mut self.nodes)?;
        let result = Buffering::new(problem, (&self.nodes, 0), arrival, &mut self.searcher.timer)?;
        Ok(Buffering { bound: self.ceiling.of(problem)? - arrival, ..result })
    }

    /// The ceiling alone.
    pub fn bound(&mut self, net: &Net) -> Result<f64> {
        Ok(self.ceiling.of(&self.technology.problem(net, &mut self.loaded)?)? - net.driver.arrival)
    }
}
