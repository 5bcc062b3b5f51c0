//! The search for one net, cheapest stage first.
//!
//! 1. A topology that reaches the goal with no cell ends it at once.
//! 2. Each topology gets its [`fastest`](super::fastest) cells, and a few sinks get more
//!    topologies from [`subsets`](super::subsets). That gives the best slack, and so the goal.
//! 3. [`smallest`](super::smallest) finds the least area that reaches it.
//! 4. Only if that breaks a limit on fanout or slew is it run again, with those counted.

use super::fastest::{Fastest, Sieve};
use super::limits::{Counted, Uncounted};
use super::menu::Menu;
use super::plan::{Node, Sorter};
use super::problem::Problem;
use super::route::{Router, Sites};
use super::shortlist::UNBEATEN_UP_TO;
use super::smallest::{Score, Search, Smallest, Solution};
use super::subsets::{SUBSETS_UP_TO, Subsets};
use super::timing::Timer;
use super::topology::{self, Builder, Fit};
use crate::model::{
    Budget, Error, Fallible, Halt, NONE, OutOfMemory, Outcome, Result, Sink, Tree, goal,
};

// These are in `tau`, which is about two thirds of a branch delay.
/// With wires, slack this close to the best is as good: less than any estimate of them can tell,
/// and a tenth of the area.
const LEAST_GAIN: f64 = 0.02;
/// No further topology is tried this close to the bound, or this far above the target.
const CLOSE_TO_BOUND: f64 = 0.03;
const FAR_ABOVE_TARGET: f64 = 3.0;
/// With wires, the bound is about this loose, and closer to it subsets seldom gain.
const CLOSE_FOR_SUBSETS: f64 = 0.35;

/// What a net is to reach. The target is for a signal that comes at time 0.
#[derive(Clone, Copy)]
pub(super) struct Wanted {
    pub margin: f64,
    pub target: f64,
    pub bound: f64,
}

pub(super) struct Context<'a> {
    pub problem: &'a Problem<'a>,
    pub sites: Sites<'a>,
    pub wanted: Wanted,
}

/// The answer is in [`Searcher::plan`].
pub(super) struct Found {
    pub driver: usize,
    pub outcome: Outcome,
    /// The best slack over all topologies, where that is proven.
    pub best_of_all: Option<f64>,
}

#[derive(Default)]
pub(super) struct Searcher {
    pub plan: Vec<Node>,
    pub timer: Timer,
    pub sorter: Sorter,
    topology: Vec<Node>,
    /// The fastest solution, that on the first topology, the answer, and the one being made.
    best: Solution,
    shortest: Solution,
    answer: Solution,
    trial: Solution,
    builder: Builder,
    router: Router,
    fastest: Fastest,
    subsets: Subsets,
    uncounted: Smallest<Uncounted>,
    counted: Smallest<Counted>,
}

impl Solution {
    fn copy(&mut self, other: &Solution) -> std::result::Result<(), OutOfMemory> {
        self.score = other.score;
        self.route.assign(other.route.iter().copied())?;
        self.cells.assign(other.cells.iter().copied())
    }
}

impl Searcher {
    /// `solve` is the step model.
    pub fn search(
        &mut self,
        context: &Context,
        budget: &mut Budget,
        mut solve: impl FnMut(Fit, &[Sink], &mut Budget) -> Result<Tree>,
    ) -> Result<Found> {
        let &Context { problem, wanted, .. } = context;
        let mut found = Found { driver: 0, outcome: Outcome::GoodEnough, best_of_all: None };
        self.best.score = Score::default();
        self.best.route.clear();
        self.subsets.clear();
        self.shortest.route.clear();
        for (index, recipe) in topology::recipes(problem).enumerate() {
            if budget.spend(30 * problem.sinks.len()).is_err() && index > 0
                || self.is_settled(context)
            {
                break;
            }
            let solve = |fit, sinks: &[Sink]| solve(fit, sinks, budget);
            let outcome = self.builder.build(problem, recipe, solve, &mut self.topology)?;
            if let Some(driver) =
                self.bare_driver(problem, goal(wanted.bound, wanted.margin, wanted.target))?
            {
                std::mem::swap(&mut self.plan, &mut self.topology);
                return Ok(Found { driver, outcome, ..found });
            }
            if problem.sinks.len() <= SUBSETS_UP_TO {
                self.subsets.want(&self.topology);
            }
            if self.try_topology(context, None, budget)? || index == 0 {
                found.outcome = outcome;
            }
            if index == 0 {
                self.shortest.copy(if self.best.score.is_real() {
                    &self.best
                } else {
                    &self.trial
                })?;
            }
        }
        Halt::allow(self.improve(context, &mut found, budget))?;
        self.answer.score = Score::default();
        if self.best.score.is_real() {
            self.shrink(context, budget)?;
            self.lay_out(problem)?;
            let driver = &problem.drivers[self.answer.score.driver];
            self.timer.time(problem, driver, &self.plan)?;
            self.answer.score.excess = self.timer.excess(problem, driver, &self.plan)?;
        }
        if self.answer.score.excess > 0.0 {
            self.keep_limits(context, budget)?;
            self.lay_out(problem)?;
        }
        Ok(Found { driver: self.answer.score.driver, ..found })
    }

    /// Whether the best slack so far leaves nothing to search for.
    fn is_settled(&self, &Context { problem, wanted, .. }: &Context) -> bool {
        self.best.score.slack
            >= (wanted.bound - CLOSE_TO_BOUND * problem.library.tau)
                .min(wanted.target + FAR_ABOVE_TARGET * problem.library.tau)
    }

    /// The smallest size of the driver, if with it the topology reaches `goal` and keeps all limits.
    fn bare_driver(
        &mut self,
        problem: &Problem,
        goal: f64,
    ) -> std::result::Result<Option<usize>, OutOfMemory> {
        let sizes = problem.drivers.iter().enumerate();
        let Some((index, driver)) = sizes.min_by(|a, b| a.1.area.total_cmp(&b.1.area)) else {
            return Ok(None);
        };
        let enough = problem.sinks.iter().all(|sink| !sink.inverted)
            && self.timer.time(problem, driver, &self.topology)? >= goal
            && self.timer.excess(problem, driver, &self.topology)? == 0.0;
        Ok(enough.then_some(index))
    }

    /// Gives the topology its fastest cells. With `chain`, it has that many sites in a row, and
    /// the program is exact. True if it is the best so far.
    fn try_topology(
        &mut self,
        context: &Context,
        chain: Option<usize>,
        budget: &mut Budget,
    ) -> std::result::Result<bool, OutOfMemory> {
        let problem = context.problem;
        let (menu, sieve) = match chain {
            Some(_) => (&problem.library.complete, Sieve::exact(problem)),
            None => (&problem.library.for_speed, Sieve::coarse(problem)),
        };
        let at_node = chain.map_or(1, |chain| chain.saturating_sub(1).max(1));
        let mut sites = Sites { at_node, ..context.sites };
        let mut improved = false;
        loop {
            let load = |sink: u32| problem.sinks[sink as usize].capacitance;
            let blocked = self.router.list(
                &self.topology,
                problem.origin,
                load,
                sites,
                &mut self.trial.route,
            )?;
            if self.trial.route != self.best.route || chain.is_some() {
                let best = self.fastest.solve(problem, &self.trial.route, menu, sieve, budget)?;
                let Solution { route, cells, score } = &mut self.trial;
                self.fastest.records.cells(
                    best.map_or(NONE, |best| best.trace),
                    route.len(),
                    cells,
                )?;
                let area = cells
                    .iter()
                    .filter_map(|&cell| problem.library.stages.get(cell as usize))
                    .map(|s| s.cost)
                    .sum::<f64>();
                *score = best.map_or(Score::default(), |best| Score {
                    driver: best.driver,
                    slack: best.slack,
                    area: area + problem.drivers[best.driver].cost,
                    excess: 0.0,
                });
                if score.beats(&self.best.score, f64::INFINITY) {
                    std::mem::swap(&mut self.best, &mut self.trial);
                    improved = true;
                }
            }
            if !blocked || std::mem::replace(&mut sites.detours, true) {
                return Ok(improved);
            }
        }
    }

    /// Looks for a better topology than the recipes gave, if the net is small enough.
    fn improve(
        &mut self,
        context: &Context,
        found: &mut Found,
        budget: &mut Budget,
    ) -> std::result::Result<(), Halt> {
        let (problem, wired) = (context.problem, context.problem.wire.matters());
        let (known, tau) = (self.best.score.slack, problem.library.tau);
        let settled = wired
            && (problem.sinks.len() < 3 || known >= context.wanted.bound - CLOSE_FOR_SUBSETS * tau);
        if problem.sinks.len() > SUBSETS_UP_TO
            || settled
            || known >= context.wanted.target + FAR_ABOVE_TARGET * tau
        {
            return Ok(());
        }
        let best = self.subsets.solve(
            problem,
            (known, context.sites.spacing),
            &mut self.fastest,
            &mut self.topology,
            budget,
        )?;
        let Some(best) = best.filter(|best| !wired || best.slack > known) else { return Ok(()) };
        self.try_topology(context, (!wired).then_some(best.chain), budget)?;
        let proven = best.proven && Menu::is_complete(&problem.library.stages);
        if proven && self.best.score.slack >= best.slack - 1e-9 * tau {
            found.outcome = Outcome::Optimal;
        }
        // Limits on load would hide trees that the bound must cover.
        let stages = || problem.library.stages.iter().chain(problem.drivers);
        let heaviest = stages().map(|stage| stage.capacitance).fold(0.0, f64::max);
        let most_load: f64 = problem.sinks.iter().map(|sink| sink.capacitance.max(heaviest)).sum();
        found.best_of_all =
            (proven && stages().all(|stage| stage.max_load >= most_load)).then_some(best.slack);
        Ok(())
    }

    fn goal(&self, &Context { problem, wanted, .. }: &Context, best: f64) -> f64 {
        // Nor is a cell ever bought for a gain that is only rounding.
        let least_gain = if problem.wire.matters() { LEAST_GAIN } else { 1e-9 };
        goal(best, wanted.margin.max(least_gain * problem.library.tau), wanted.target)
    }

    /// Makes the answer the least area that reaches the goal.
    fn shrink(
        &mut self,
        context: &Context,
        budget: &mut Budget,
    ) -> std::result::Result<(), OutOfMemory> {
        let (problem, goal) = (context.problem, self.goal(context, self.best.score.slack));
        self.answer.copy(&self.best)?;
        let both = self.shortest.score.slack >= goal && self.shortest.route != self.best.route;
        for (index, known) in [&self.best, &self.shortest].into_iter().enumerate() {
            let bare =
                problem.drivers.len() == 1 && self.answer.cells.iter().all(|&cell| cell == NONE);
            if index == 1 && !both || bare || budget.stopped().is_some() {
                continue;
            }
            let search = Search {
                problem,
                menu: &problem.library.for_area,
                known,
                aim: goal,
                goal,
                unbeaten_up_to: UNBEATEN_UP_TO,
            };
            self.trial.score = self.uncounted.solve(&search, &mut self.trial.cells, budget)?;
            if self.trial.score.beats(&self.answer.score, goal) {
                self.trial.route.assign(known.route.iter().copied())?;
                std::mem::swap(&mut self.answer, &mut self.trial);
            }
        }
        Ok(())
    }

    /// Searches again with all limits counted: first for the best slack, and then for the goal.
    fn keep_limits(&mut self, context: &Context, budget: &mut Budget) -> Result<()> {
        let problem = context.problem;
        let mut fastest = Score::default();
        for known in [&self.best, &self.shortest] {
            if known.route.is_empty()
                || fastest.is_real()
                    && (budget.stopped().is_some() || known.route == self.best.route)
            {
                continue;
            }
            let aim = if known.score.is_real() { known.score.slack } else { context.wanted.bound };
            let search = Search {
                problem,
                menu: &problem.library.complete,
                known,
                aim,
                goal: f64::INFINITY,
                unbeaten_up_to: UNBEATEN_UP_TO,
            };
            self.trial.score = self.counted.solve(&search, &mut self.trial.cells, budget)?;
            if self.trial.score.beats(&fastest, f64::INFINITY) {
                self.trial.route.assign(known.route.iter().copied())?;
                std::mem::swap(&mut self.answer, &mut self.trial);
                fastest = self.answer.score;
            }
        }
        if !fastest.is_real() {
            return Err(Error::Unsupported(
                "an inverted sink needs a cell, but there is no free place for one",
            ));
        }
        let goal = self.goal(context, fastest.slack);
        if budget.stopped().is_none() {
            let search = Search {
                problem,
                menu: &problem.library.complete,
                known: &self.answer,
                aim: goal,
                goal,
                unbeaten_up_to: UNBEATEN_UP_TO,
            };
            let score = self.counted.solve(&search, &mut self.trial.cells, budget)?;
            if score.beats(&fastest, goal) {
                std::mem::swap(&mut self.answer.cells, &mut self.trial.cells);
                self.answer.score = score;
            }
        }
        Ok(())
    }

    fn lay_out(&mut self, problem: &Problem) -> std::result::Result<(), OutOfMemory> {
        let Solution { route, cells, .. } = &self.answer;
        self.router.plan(route, cells, |sink| problem.sinks[sink as usize].at, &mut self.plan)
    }
}
