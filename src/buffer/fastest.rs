//! The best slack on a route, at any area: van Ginneken's dynamic program, with polarity.
//!
//! A subtree keeps the choices that no other beats in both load and time. By rising load, their
//! times rise too. Of (load 1, time 4), (2, 7) and (3, 6), the last is dropped. If every driver
//! needs at least 4 for each unit of load, so is the second: what it gains, its load costs again.
//! Only the limits on load are kept here.

use super::menu::Menu;
use super::problem::{Load, Problem};
use super::records::{Records, Stack};
use super::route::Step;
use crate::model::{Budget, Fallible, NONE, OutOfMemory, least};

/// A coarse list drops a choice that is later than a lighter one by less than this many `tau`.
const COARSE_TIME: f64 = 0.012;
/// It also drops one that is lighter than a later one by less than this share.
const COARSE_LOAD: f64 = 0.03;
/// The length to which coarse lists are thinned, and that once a limit has stopped the search.
const WIDTH: usize = 20;
const HURRIED_WIDTH: usize = 3;

#[derive(Clone, Copy, Debug)]
pub(super) struct Choice {
    pub load: f64,
    /// The latest time at which the signal may come.
    pub time: f64,
    pub trace: u32,
    /// What is yet to be added to the record: a cell, or a second record.
    pending: u32,
}

impl Choice {
    pub fn of(sink: &Load, trace: u32) -> Self {
        Choice { load: sink.capacitance, time: sink.required, trace, pending: NONE }
    }
}

/// Which choices a list keeps.
#[derive(Clone, Copy)]
pub(super) struct Sieve {
    /// The least that a unit of load costs whatever drives it.
    resistance: f64,
    time: f64,
    load: f64,
    width: usize,
}

impl Sieve {
    pub fn exact(problem: &Problem) -> Self {
        let drivers = problem.drivers.iter().map(|driver| driver.least_slope());
        let resistance = drivers.fold(problem.library.least_resistance, least);
        Sieve { resistance, time: 0.0, load: 1.0, width: usize::MAX }
    }

    pub fn coarse(problem: &Problem) -> Self {
        let time = COARSE_TIME * problem.library.tau;
        Sieve { time, load: 1.0 + COARSE_LOAD, width: WIDTH, ..Sieve::exact(problem) }
    }

    /// Feeds the lists through a wire.
    #[inline]
    pub fn extend(self, problem: &Problem, lists: &mut [Vec<Choice>; 2], length: f64) {
        for list in lists {
            for choice in list.iter_mut() {
                choice.time -= problem.wire.delay(length, choice.load);
                choice.load += problem.wire.capacitance * length;
            }
            self.sift(list);
        }
    }

    /// Keeps what is worth keeping of a list that goes by rising load.
    #[inline]
    pub fn sift(mut self, list: &mut Vec<Choice>) {
        while let Some(&first) = list.first() {
            let (mut kept, mut last, mut start) = (0, first, first.load);
            for index in 1..list.len() {
                let choice = list[index];
                if choice.time > last.time + self.time + self.resistance * (choice.load - last.load)
                {
                    let apart = choice.load > start * self.load;
                    (kept, start) =
                        (kept + usize::from(apart), if apart { choice.load } else { start });
                    (list[kept], last) = (choice, choice);
                }
            }
            list.truncate(kept + 1);
            if list.len() <= self.width {
                break;
            }
            (self.time, self.load) = (2.0 * self.time, self.load * self.load);
        }
    }
}

/// The best way found to buffer a route.
#[derive(Clone, Copy)]
pub(super) struct Best {
    pub slack: f64,
    pub driver: usize,
    pub trace: u32,
}

#[derive(Default)]
pub(super) struct Fastest {
    pub records: Records,
    stack: Stack<Choice>,
    pub scratch: Vec<Choice>,
    /// Per cell and polarity of its input: the best time and the trace behind it.
    behind: Vec<[(f64, u32); 2]>,
}

impl Fastest {
    /// `None` if no choice keeps the polarities and the limits on load.
    pub fn solve(
        &mut self,
        problem: &Problem,
        route: &[Step],
        menu: &Menu,
        mut sieve: Sieve,
        budget: &mut Budget,
    ) -> Result<Option<Best>, OutOfMemory> {
        self.start(problem)?;
        let mut stack = std::mem::take(&mut self.stack);
        stack.clear();
        for (index, &step) in route.iter().enumerate() {
            match step {
                Step::Sink(sink) => {
                    let sink = &problem.sinks[sink as usize];
                    stack.start(sink.inverted, Choice::of(sink, NONE))?;
                }
                Step::Wire(length) => sieve.extend(problem, stack.top(), length),
                Step::Fork(_) => {
                    let (lists, others) = stack.pop();
                    for (list, other) in lists.iter_mut().zip(others) {
                        fork(list, other, &mut self.scratch)?;
                        std::mem::swap(list, &mut self.scratch);
                        sieve.sift(list);
                        self.record_forks(list)?;
                    }
                }
                Step::Site(_) => {
                    let work = 100 + 20 * (stack.top()[0].len() + stack.top()[1].len());
                    if budget.hold(self.records.bytes()).and(budget.spend(work)).is_err() {
                        sieve = Sieve { width: HURRIED_WIDTH, ..Sieve::coarse(problem) };
                    }
                    self.offer_cells(problem, menu, sieve, index, stack.top())?;
                }
            }
        }
        let best = drive(problem, &stack.top()[0]);
        self.stack = stack;
        Ok(best)
    }

    pub fn start(&mut self, problem: &Problem) -> Result<(), OutOfMemory> {
        self.records.all.clear();
        self.behind.refill(problem.library.stages.len(), [(f64::NEG_INFINITY, NONE); 2])
    }

    #[inline]
    pub fn record_forks(&mut self, list: &mut [Choice]) -> Result<(), OutOfMemory> {
        for choice in list {
            choice.trace =
                self.records.both(choice.trace, std::mem::replace(&mut choice.pending, NONE))?;
        }
        Ok(())
    }

    /// Adds to the lists each cell in front of its best choice. True if any of those is kept.
    #[inline]
    pub fn offer_cells(
        &mut self,
        problem: &Problem,
        menu: &Menu,
        sieve: Sieve,
        step: usize,
        lists: &mut [Vec<Choice>; 2],
    ) -> Result<bool, OutOfMemory> {
        let stages = &problem.library.stages[..];
        for (polarity, list) in lists.iter().enumerate() {
            for choice in list {
                for offer in menu.offers(choice.load) {
                    let Some(delay) = offer.delay(stages, choice.load) else { continue };
                    let best = &mut self.behind[offer.cell as usize]
                        [polarity ^ usize::from(offer.inverting)];
                    let better = choice.time - delay > best.0;
                    *best = (
                        if better { choice.time - delay } else { best.0 },
                        if better { choice.trace } else { best.1 },
                    );
                }
            }
        }
        let mut any = false;
        for (polarity, list) in lists.iter_mut().enumerate() {
            self.scratch.clear();
            self.scratch.room(list.len() + menu.cells.len())?;
            let (mut next, mut latest) = (0, f64::NEG_INFINITY);
            for &cell in &menu.cells {
                let best = &mut self.behind[cell as usize][polarity];
                let time = std::mem::replace(&mut best.0, f64::NEG_INFINITY);
                if time > latest {
                    let load = stages[cell as usize].capacitance;
                    while let Some(&choice) = list.get(next).filter(|choice| choice.load <= load) {
                        self.scratch.push(choice);
                        next += 1;
                    }
                    self.scratch.push(Choice { load, time, trace: best.1, pending: cell });
                    latest = time;
                }
            }
            self.scratch.extend_from_slice(&list[next..]);
            std::mem::swap(list, &mut self.scratch);
            sieve.sift(list);
            for choice in list.iter_mut().filter(|choice| choice.pending != NONE) {
                choice.trace = self.records.cell(choice.trace, step, choice.pending)?;
                (choice.pending, any) = (NONE, true);
            }
        }
        Ok(any)
    }
}

/// Fills `out` with the ways to feed two subtrees from one point. Only the earlier of a pair is
/// worth trading for its next choice, so there are no more than both lists have together.
#[inline]
pub(super) fn fork(a: &[Choice], b: &[Choice], out: &mut Vec<Choice>) -> Result<(), OutOfMemory> {
    out.clear();
    out.room(a.len() + b.len())?;
    let mut next = [0, 0];
    while let (Some(a), Some(b)) = (a.get(next[0]), b.get(next[1])) {
        let time = least(a.time, b.time);
        out.push(Choice { load: a.load + b.load, time, trace: a.trace, pending: b.trace });
        next = [next[0] + usize::from(a.time <= b.time), next[1] + usize::from(b.time <= a.time)];
    }
    Ok(())
}

/// The best of the choices for a whole net, with the best size of its driver.
pub(super) fn drive(problem: &Problem, list: &[Choice]) -> Option<Best> {
    let mut best: Option<Best> = None;
    for (driver, stage) in problem.drivers.iter().enumerate() {
        for choice in list.iter().filter(|choice| choice.load <= stage.max_load) {
            let slack = choice.time - stage.delay(choice.load) - problem.input_delay(stage);
            if best.is_none_or(|best| slack > best.slack) {
                best = Some(Best { slack, driver, trace: choice.trace });
            }
        }
    }
    best
}
