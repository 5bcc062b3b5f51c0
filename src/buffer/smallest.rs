//! The least area that reaches a goal on a route: van Ginneken's program with area and limits.
//!
//! From the sinks up, each subtree keeps a [`shortlist`](super::shortlist) of choices for each
//! polarity. Delay never falls with load, so a beaten choice is never part of a better whole, and
//! the result is exact for as long as no list has to be shortened.

use super::limits::Limits;
use super::menu::{Menu, Offer};
use super::problem::Problem;
use super::records::{Records, Stack};
use super::route::Step;
use super::shortlist::{self, Choice, Known, Scales};
use super::stage::Stage;
use crate::model::{Budget, Fallible, NONE, OutOfMemory, least};

/// Cells on a route.
#[derive(Default)]
pub(super) struct Solution {
    pub route: Vec<Step>,
    /// The cell at each step, or [`NONE`].
    pub cells: Vec<u32>,
    pub score: Score,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Score {
    pub driver: usize,
    pub slack: f64,
    /// With the driver's.
    pub area: f64,
    /// The shares by which limits are exceeded, summed.
    pub excess: f64,
}

impl Default for Score {
    /// Any real score is better.
    fn default() -> Self {
        Score { driver: 0, slack: f64::NEG_INFINITY, area: f64::INFINITY, excess: f64::INFINITY }
    }
}

impl Score {
    pub fn is_real(&self) -> bool {
        self.excess < f64::INFINITY
    }

    /// Limits come first, then the slack up to the goal, then area, and then slack again.
    #[inline]
    pub fn beats(&self, other: &Score, goal: f64) -> bool {
        let rank = |score: &Score| (least(score.slack, goal), -score.area, score.slack);
        match self.excess * (1.0 + 1e-9) < other.excess {
            true => true,
            false => self.excess <= other.excess * (1.0 + 1e-9) && rank(self) > rank(other),
        }
    }
}

pub(super) struct Search<'a> {
    pub problem: &'a Problem<'a>,
    pub menu: &'a Menu,
    /// The tree that the shortlists are measured against, on the route to search.
    pub known: &'a Solution,
    /// The slack that the shortlists aim at, and that past which only area counts.
    pub aim: f64,
    pub goal: f64,
    pub unbeaten_up_to: usize,
}

pub(super) struct Smallest<L> {
    records: Records,
    stack: Stack<Choice<L>>,
    pools: [Vec<Choice<L>>; 2],
    known: Vec<Known>,
    /// Per open subtree of the known tree: its load and polarity, or its arrival and stage.
    open: Vec<Known>,
}

impl<L> Default for Smallest<L> {
    fn default() -> Self {
        let (records, stack, pools, known, open) = Default::default();
        Smallest { records, stack, pools, known, open }
    }
}

impl<L: Limits> Smallest<L> {
    /// Fills `cells` for the known tree's route, unless no choice keeps the polarities.
    pub fn solve(
        &mut self,
        search: &Search,
        cells: &mut Vec<u32>,
        budget: &mut Budget,
    ) -> Result<Score, OutOfMemory> {
        let &Search { problem, known: Solution { route, score: known_score, .. }, .. } = search;
        let tolerant = tolerant(problem);
        let (root, soonest) = self.trace_known(search)?;
        let mut scales = Scales {
            per_tau: problem.library.tau.recip(),
            per_area: (known_score.area - problem.drivers[known_score.driver].cost)
                .max(problem.library.smallest)
                .recip(),
            root_due: root.due,
            per_root_load: root.load.max(1e-200).recip(),
            tolerant: &tolerant,
            unbeaten_up_to: search.unbeaten_up_to,
            hurried: false,
        };
        // From the top fork on, each pool is tried whole as the driver's load.
        let top = route
            .iter()
            .rposition(|step| matches!(step, Step::Fork(_) | Step::Sink(_)))
            .unwrap_or(0);
        let wire = |step: &Step| if let Step::Wire(length) = step { *length } else { 0.0 };
        let mut wire_left: f64 = route[top..].iter().map(wire).sum();
        let mut best = (Score::default(), NONE);
        self.records.all.clear();
        self.stack.clear();
        for (index, &step) in route.iter().enumerate() {
            match step {
                Step::Sink(sink) => {
                    let sink = &problem.sinks[sink as usize];
                    let (time, load, limits) = (sink.required, sink.capacitance, L::of_sink(sink));
                    self.stack.start(
                        sink.inverted,
                        Choice { time, load, area: 0.0, limits, trace: NONE, pending: NONE },
                    )?;
                    if index == top {
                        self.pools[0].assign(self.stack.top()[0].iter().copied())?;
                        self.finish(search, step, index, wire_left, &mut best)?;
                    }
                    continue;
                }
                Step::Wire(length) => {
                    self.stack
                        .top()
                        .iter_mut()
                        .flatten()
                        .for_each(|choice| *choice = extended(problem, choice, length));
                    wire_left = if index > top { (wire_left - length).max(0.0) } else { wire_left };
                    continue;
                }
                Step::Fork(_) => {
                    self.fork(if L::COUNTED { f64::INFINITY } else { tolerant.max_load })?
                }
                Step::Site(_) => self.offer_cells(search, index, soonest)?,
            }
            let work = 100
                + if L::COUNTED { 60 } else { 10 } * (self.pools[0].len() + self.pools[1].len());
            scales.hurried = budget.hold(self.records.bytes()).and(budget.spend(work)).is_err();
            if index >= top {
                self.finish(search, step, index, wire_left, &mut best)?;
            }
            let known = &self.known[index];
            for (polarity, (list, pool)) in
                self.stack.top().iter_mut().zip(&mut self.pools).enumerate()
            {
                shortlist::select(pool, known, known.inverted == (polarity == 1), &scales, list)?;
                for choice in list {
                    (choice.trace, choice.pending) =
                        (record(&mut self.records, step, index, choice)?, NONE);
                }
            }
        }
        self.records.cells(best.1, route.len(), cells)?;
        Ok(best.0)
    }

    /// Times the known tree along its route. Gives its driver's output, and the least that this
    /// could be due with any load.
    fn trace_known(&mut self, search: &Search) -> Result<(Known, f64), OutOfMemory> {
        let &Search { problem, known: Solution { route, cells, score }, aim, .. } = search;
        let stage_of = |cell: u32| problem.library.stages.get(cell as usize);
        let mut here = Known::default();
        self.known.clear();
        self.known.room(route.len())?;
        self.open.clear();
        for (&step, &cell) in route.iter().zip(cells) {
            match (step, stage_of(cell)) {
                (Step::Sink(sink), _) => {
                    self.open.try_push(here)?;
                    let sink = &problem.sinks[sink as usize];
                    (here.load, here.inverted) = (sink.capacitance, sink.inverted);
                }
                (Step::Fork(_), _) => here.load += self.open.pop().map_or(0.0, |other| other.load),
                (Step::Wire(length), _) => here.load += problem.wire.capacitance * length,
                (_, Some(stage)) => {
                    (here.load, here.inverted) =
                        (stage.capacitance, here.inverted != stage.inverting)
                }
                _ => {}
            }
            self.known.push(here);
        }
        let driver = &problem.drivers[score.driver];
        let delay = problem.input_delay(driver) + driver.delay(here.load);
        let soonest = problem.drivers.iter().map(|driver| driver.delay(0.0)).fold(delay, least);
        // Rounding must not keep the known tree from standing in for itself.
        let noise = 1e-10 * problem.library.tau + 1e-13 * least(aim.abs(), 1e300);
        (here.due, here.stage_load) = (aim + delay - noise, here.load);
        let root = (here, aim + soonest - noise);
        self.open.clear();
        for index in (0..route.len()).rev() {
            let below = self.known[index.saturating_sub(1)].load;
            let known = &mut self.known[index];
            (known.due, known.stage_load, known.load) =
                (here.due, here.stage_load, known.load * (1.0 + 1e-12));
            match (route[index], stage_of(cells[index])) {
                (Step::Sink(_), _) => here = self.open.pop().unwrap_or(here),
                (Step::Fork(_), _) => self.open.try_push(here)?,
                (Step::Wire(length), _) => here.due += problem.wire.delay(length, below),
                (_, Some(stage)) => {
                    (here.due, here.stage_load) = (here.due + stage.delay(below), below)
                }
                _ => {}
            }
        }
        Ok(root)
    }

    /// Fills the pools with each pair of choices of the last two subtrees.
    fn fork(&mut self, max_load: f64) -> Result<(), OutOfMemory> {
        let (lists, others) = self.stack.pop();
        for ((pool, list), others) in self.pools.iter_mut().zip(&*lists).zip(others) {
            pool.clear();
            pool.room(list.len() * others.len())?;
            for a in list {
                pool.extend(others.iter().filter(|b| a.load + b.load <= max_load).map(|b| {
                    Choice {
                        time: least(a.time, b.time),
                        load: a.load + b.load,
                        area: a.area + b.area,
                        limits: a.limits.beside(b.limits),
                        trace: a.trace,
                        pending: b.trace,
                    }
                }));
            }
        }
        Ok(())
    }

    /// Fills the pools with the last subtree's choices, and each cell in front of each of them.
    /// Uncounted choices that must have the signal before `soonest` cannot reach the goal.
    fn offer_cells(
        &mut self,
        search: &Search,
        step: usize,
        soonest: f64,
    ) -> Result<(), OutOfMemory> {
        let (problem, stages) = (search.problem, &search.problem.library.stages[..]);
        let (lists, known_cell) = (self.stack.top(), search.known.cells[step]);
        let prunes = !L::COUNTED && !problem.library.gains.weights[0].is_empty();
        let soonest = if prunes { soonest } else { f64::NEG_INFINITY };
        let most_area = if L::COUNTED { f64::INFINITY } else { search.known.score.area };
        for (pool, list) in self.pools.iter_mut().zip(&*lists) {
            pool.assign(list.iter().copied())?;
        }
        for (polarity, list) in lists.iter().enumerate() {
            for choice in list {
                let offers = search.menu.offers(choice.load);
                let missing =
                    known_cell != NONE && offers.iter().all(|offer| offer.cell != known_cell);
                let known = missing.then(|| Offer::new(stages, known_cell, choice.load));
                self.pools.iter_mut().try_for_each(|pool| pool.room(offers.len() + 1))?;
                let mut try_offer = |offer: &Offer| {
                    let stage = &stages[offer.cell as usize];
                    let overloaded = || L::COUNTED.then(|| stage.delay(choice.load));
                    let Some(delay) = offer.delay(stages, choice.load).or_else(overloaded) else {
                        return;
                    };
                    let (time, area) = (choice.time - delay, choice.area + offer.cost);
                    if (time >= soonest) & (area <= most_area) {
                        self.pools[polarity ^ usize::from(offer.inverting)].push(Choice {
                            time,
                            load: offer.capacitance,
                            area,
                            limits: choice.limits.driven_by(problem, stage, choice.load),
                            trace: choice.trace,
                            pending: offer.cell,
                        });
                    }
                };
                offers.iter().for_each(&mut try_offer);
                known.iter().for_each(try_offer);
            }
        }
        Ok(())
    }

    /// Tries each true choice of the pool as the whole net, with `wire` between it and the driver.
    fn finish(
        &mut self,
        search: &Search,
        step: Step,
        index: usize,
        wire: f64,
        best: &mut (Score, u32),
    ) -> Result<(), OutOfMemory> {
        let (problem, mut winner) = (search.problem, None);
        for (driver, stage) in problem.drivers.iter().enumerate() {
            for choice in &self.pools[0] {
                let area = choice.area + stage.cost;
                if area > best.0.area && best.0.slack >= search.goal && best.0.excess == 0.0 {
                    continue;
                }
                let Choice { time, load, limits, .. } = extended(problem, choice, wire);
                let slack = time - stage.delay(load) - problem.input_delay(stage);
                let score = Score {
                    driver,
                    slack,
                    area,
                    excess: limits.final_excess(problem, stage, load),
                };
                if score.beats(&best.0, search.goal) {
                    (best.0, winner) = (score, Some(choice));
                }
            }
        }
        if let Some(choice) = winner {
            best.1 = record(&mut self.records, step, index, choice)?;
        }
        Ok(())
    }
}

#[inline]
fn extended<L: Limits>(problem: &Problem, choice: &Choice<L>, length: f64) -> Choice<L> {
    let delay = problem.wire.delay(length, choice.load);
    let load = choice.load + problem.wire.capacitance * length;
    Choice { time: choice.time - delay, load, limits: choice.limits.after_wire(delay), ..*choice }
}

/// The trace of a choice, with what is pending in it.
#[inline]
fn record<L>(
    records: &mut Records,
    step: Step,
    index: usize,
    choice: &Choice<L>,
) -> Result<u32, OutOfMemory> {
    match (step, choice.pending) {
        (_, NONE) => Ok(choice.trace),
        (Step::Fork(_), other) => records.both(choice.trace, other),
        (_, cell) => records.cell(choice.trace, index, cell),
    }
}

/// A cell with the greatest limits on load and fanout of all, the drivers included.
fn tolerant(problem: &Problem) -> Stage {
    let mut most = Stage::default();
    most.input_slew = problem.library.slew.typical;
    for stage in problem.library.stages.iter().chain(problem.drivers) {
        (most.max_load, most.max_fanout) =
            (most.max_load.max(stage.max_load), most.max_fanout.max(stage.max_fanout));
    }
    most
}
