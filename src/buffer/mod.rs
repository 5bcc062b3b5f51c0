//! Real cells on a net.
//!
//! [`library`] fits the step model to the cells, [`topology`] makes a few trees in it, and
//! [`program`] finds the unbeaten ways to put cells on each. The least area that reaches the goal
//! wins. Only the trees are proven, and only in the step model: the slack is a prediction.

mod cell;
mod front;
mod library;
mod program;
mod result;
mod route;
#[cfg(test)]
mod tests;
mod topology;

use crate::model::{Budget, Driver, Error, Fallible, Outcome, Result, Sink, Tree, check, goal};
use cell::Stage;
pub use cell::{Cell, Table};
pub(crate) use cell::{MAX_AXIS, MAX_CELLS};
pub(crate) use library::{Library, Wire};
use program::{Load, Problem, Program, Solution};
pub use result::{BufferedNode, Buffering};
use route::Step;
pub(crate) use topology::Recipe;

/// Sites on a wire, for each repeater that it would best have.
const SITES_PER_REPEATER: f64 = 4.0;

/// One net to buffer.
pub(crate) struct Request<'a> {
    pub driver: &'a Driver,
    pub driving_cell: &'a Cell<'a>,
    pub sinks: &'a [Sink],
    pub margin: f64,
    pub target: f64,
}

#[derive(Default)]
pub(crate) struct Bufferer {
    pub library: Library,
    pub wire: Wire,
    program: Program,
    loads: Vec<Load>,
    /// Each with the index of its route.
    solutions: Vec<(Solution, usize)>,
}

impl Bufferer {
    /// `solve` makes a placed tree by a recipe.
    pub fn buffer(
        &mut self,
        request: &Request,
        budget: &mut Budget,
        mut solve: impl FnMut(Recipe, &[Sink], &mut Budget) -> Result<Tree>,
    ) -> Result<Buffering> {
        let driver = self.prepare(request)?;
        let Bufferer { library, wire, program, loads, solutions } = self;
        let net = (request.driver, request.sinks);
        let problem = Problem {
            stages: &library.stages,
            driver: &driver,
            wire: *wire,
            sinks: loads,
            width: width(loads.len()),
        };
        let spacing = wire.matters().then(|| library.repeated_wire(*wire).1 / SITES_PER_REPEATER);
        let mut routes: Vec<(Vec<Step>, Outcome)> = Vec::new();
        program.clear();
        solutions.clear();
        for recipe in topology::recipes(loads, wire.matters()) {
            let (nodes, outcome) =
                topology::build(library, net, loads, recipe, |sinks| solve(recipe, sinks, budget))?;
            let route = route::list(&nodes, request.driver.at(), spacing)?;
            if routes.iter().all(|(known, _)| *known != route) {
                program.solve(&problem, &route, budget, |found| {
                    solutions.try_push((found, routes.len()))
                })?;
                routes.try_push((route, outcome))?;
            }
            if budget.stopped().is_some() {
                break;
            }
        }
        let target = request.target + request.driver.arrival;
        let (solution, index) = choose(solutions, request.margin, target, library.tau);
        let (route, outcome) = &routes[index];
        let cells = program.cells(solution, route.len())?;
        Ok(Buffering::new(
            &problem,
            net,
            route,
            &cells,
            solution,
            budget.stopped().unwrap_or(*outcome),
        )?)
    }

    /// Checks the request, loads its sinks, and gives the driver's delay curve.
    fn prepare(&mut self, request: &Request) -> Result<Stage> {
        let Library { stages, slew, .. } = &self.library;
        request.driver.check_net(request.sinks)?;
        check::non_negative("driver slew", request.driver.slew)?;
        request.driving_cell.check().map_err(Error::of_driving_cell)?;
        let can_invert = stages.iter().any(|stage| stage.inverting);
        self.loads.clear();
        self.loads.room(request.sinks.len())?;
        for (index, sink) in request.sinks.iter().enumerate() {
            let (capacitance, inverted) = (sink.capacitance, sink.inverted != 0);
            check::non_negative("capacitance", capacitance)
                .and(check::that(
                    can_invert || !inverted,
                    "inverted",
                    sink.inverted.into(),
                    "0, since no cell inverts",
                ))
                .map_err(|error| error.of("sink", index))?;
            self.loads.push(Load { required: sink.required, capacitance, inverted });
        }
        Stage::new(request.driving_cell, *slew, slew.or_typical(request.driver.slew))
    }
}

/// How many choices a subtree keeps. Small nets seldom have more, so they are solved exactly.
fn width(sinks: usize) -> usize {
    match sinks {
        0..=6 => 256,
        7..=2000 => 64,
        _ => 24,
    }
}

/// Of the solutions that exceed the limits least, the smallest that reaches the goal, and of
/// those the fastest.
fn choose(
    solutions: &mut Vec<(Solution, usize)>,
    margin: f64,
    target: f64,
    tau: f64,
) -> (Solution, usize) {
    let excess = solutions.iter().map(|(s, _)| s.excess).fold(f64::INFINITY, f64::min);
    solutions.retain(|(solution, _)| solution.excess <= excess * (1.0 + 1e-9));
    let best = solutions.iter().map(|(s, _)| s.slack).fold(f64::NEG_INFINITY, f64::max);
    // No cell is bought for a gain that is only rounding.
    let goal = goal(best - 1e-9 * tau, margin, target);
    let reaching = solutions.iter().filter(|(solution, _)| solution.slack >= goal);
    let smallest = reaching
        .min_by(|(a, _), (b, _)| a.area.total_cmp(&b.area).then(b.slack.total_cmp(&a.slack)));
    *smallest.expect("the best solution reaches the goal")
}
