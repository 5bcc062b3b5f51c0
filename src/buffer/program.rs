//! Van Ginneken's dynamic program, with area, polarity and limits.
//!
//! From the sinks up, each subtree keeps its unbeaten choices, in one list for a true signal and
//! one for an inverted signal. Delay never falls with load, so a beaten choice is never part of a
//! better whole, and the result is exact for as long as no list has to be thinned.

use super::cell::Stage;
use super::front::{Choice, Cost, Fronts};
use super::library::Wire;
use super::route::Step;
use crate::model::{Budget, Fallible, NONE, OutOfMemory, filled};

/// The length to which lists are thinned once a limit has stopped the search.
const HURRIED: usize = 4;

/// A sink, as the program sees it.
#[derive(Clone, Copy, Debug)]
pub(super) struct Load {
    pub required: f64,
    pub capacitance: f64,
    pub inverted: bool,
}

pub(super) struct Problem<'a> {
    pub stages: &'a [Stage],
    pub driver: &'a Stage,
    pub wire: Wire,
    pub sinks: &'a [Load],
    /// The length to which lists are thinned.
    pub width: usize,
}

/// A whole buffered net. The slack is for a signal that reaches the driving cell at time 0.
#[derive(Clone, Copy, Debug)]
pub(super) struct Solution {
    pub slack: f64,
    pub area: f64,
    pub excess: f64,
    pub trace: u32,
}

#[derive(Clone, Copy)]
enum Record {
    Both(u32, u32),
    Cell { below: u32, step: u32, cell: u16 },
}

type Lists = [Vec<Choice>; 2];

#[derive(Default)]
pub(super) struct Program {
    /// The unfinished subtrees are the first `open`. The rest are spare memory.
    stack: Vec<Lists>,
    open: usize,
    scratch: Lists,
    fronts: Fronts,
    records: Vec<Record>,
}

impl Program {
    /// Forgets the records of all solutions so far.
    pub fn clear(&mut self) {
        self.records.clear();
    }

    /// Hands over the unbeaten ways to buffer the route. There is at least one: if none keeps the
    /// limits, they are those that exceed them least.
    pub fn solve(
        &mut self,
        problem: &Problem,
        route: &[Step],
        budget: &mut Budget,
        mut found: impl FnMut(Solution) -> Result<(), OutOfMemory>,
    ) -> Result<(), OutOfMemory> {
        let all = || problem.stages.iter().chain([problem.driver]);
        let counted = all().any(|stage| (stage.max_fanout as usize) < problem.sinks.len());
        let strict = Cost {
            load: all().map(|stage| stage.max_load).fold(0.0, f64::max),
            area: f64::INFINITY,
            fanout: all().map(|stage| stage.max_fanout.into()).fold(0.0, f64::max),
            excess: 0.0,
        };
        let lenient =
            Cost { load: f64::INFINITY, fanout: f64::INFINITY, excess: f64::INFINITY, ..strict };
        for most in [strict, lenient] {
            self.run(problem, route, &most, f64::from(u8::from(counted)), budget)?;
            let mut any = false;
            for &Choice { time, cost, trace, .. } in &self.stack[0][0] {
                let excess = cost.excess + problem.driver.excess(cost.load, cost.fanout as u32);
                if excess <= most.excess {
                    found(Solution {
                        slack: time - problem.driver.delay(cost.load),
                        area: cost.area,
                        excess,
                        trace,
                    })?;
                    any = true;
                }
            }
            if any {
                break;
            }
        }
        Ok(())
    }

    /// `pin` is what one pin adds to a fanout.
    fn run(
        &mut self,
        problem: &Problem,
        route: &[Step],
        most: &Cost,
        pin: f64,
        budget: &mut Budget,
    ) -> Result<(), OutOfMemory> {
        self.open = 0;
        for (index, &step) in route.iter().enumerate() {
            let held = budget.hold(size_of_val(&self.records[..]));
            let spent = budget.spend(20 + std::mem::take(&mut self.fronts.work));
            let width = held.and(spent).map_or(HURRIED, |()| problem.width);
            match step {
                Step::Sink(sink) => self.start(problem.sinks[sink as usize], pin)?,
                Step::Wire(length) if problem.wire.matters() => {
                    self.extend(problem.wire, length)?
                }
                Step::Wire(_) => {}
                Step::Fork(_) => {
                    self.fork(most)?;
                    self.commit(width, |choice| match (choice.trace, choice.pending) {
                        (NONE, only) => Err(only),
                        (first, second) => Ok(Record::Both(first, second)),
                    })?;
                }
                Step::Site(_) => {
                    self.offer_cells(problem.stages, most, pin)?;
                    self.commit(width, |choice| {
                        Ok(Record::Cell {
                            below: choice.trace,
                            step: index as u32,
                            cell: choice.pending as u16,
                        })
                    })?;
                }
            }
        }
        Ok(())
    }

    fn start(&mut self, sink: Load, pin: f64) -> Result<(), OutOfMemory> {
        if self.open == self.stack.len() {
            self.stack.try_push(Lists::default())?;
        }
        let lists = &mut self.stack[self.open];
        self.open += 1;
        lists.iter_mut().for_each(Vec::clear);
        let cost = Cost { load: sink.capacitance, fanout: pin, ..Cost::default() };
        lists[usize::from(sink.inverted)].try_push(Choice {
            time: sink.required,
            cost,
            trace: NONE,
            pending: NONE,
        })
    }

    fn extend(&mut self, wire: Wire, length: f64) -> Result<(), OutOfMemory> {
        for (list, scratch) in self.stack[self.open - 1].iter_mut().zip(&mut self.scratch) {
            for choice in &mut *list {
                choice.time -= wire.delay(length, choice.cost.load);
                choice.cost.load += wire.capacitance * length;
            }
            self.fronts.select(list, scratch)?;
            std::mem::swap(list, scratch);
        }
        Ok(())
    }

    fn fork(&mut self, most: &Cost) -> Result<(), OutOfMemory> {
        self.open -= 1;
        for (polarity, joined) in self.scratch.iter_mut().enumerate() {
            let lists =
                [self.open - 1, self.open].map(|subtree| &self.stack[subtree][polarity][..]);
            self.fronts.fork(lists, most, joined)?;
            std::mem::swap(&mut self.stack[self.open - 1][polarity], joined);
        }
        Ok(())
    }

    /// Adds to the last subtree's choices each cell in front of each of them.
    fn offer_cells(&mut self, stages: &[Stage], most: &Cost, pin: f64) -> Result<(), OutOfMemory> {
        let lists = &mut self.stack[self.open - 1];
        for (list, offered) in lists.iter_mut().zip(&mut self.scratch) {
            offered.assign(list.iter().copied())?;
            list.sort_unstable_by_key(|choice| {
                (choice.cost.area.to_bits(), choice.cost.load.to_bits(), choice.trace)
            });
        }
        for (polarity, list) in lists.iter().enumerate() {
            for (cell, stage) in (0..).zip(stages) {
                let offered = &mut self.scratch[polarity ^ usize::from(stage.inverting)];
                offered.room(list.len())?;
                // Behind one cell all loads look alike, so more area must buy more time.
                let mut best = (f64::NEG_INFINITY, f64::INFINITY);
                for choice in list {
                    let Cost { load, area, fanout, excess } = choice.cost;
                    let (time, excess) = (
                        choice.time - stage.delay(load),
                        excess + stage.excess(load, fanout as u32),
                    );
                    if excess <= most.excess && (time > best.0 || excess < best.1) {
                        best = (time, excess);
                        let cost = Cost {
                            load: stage.capacitance,
                            area: area + stage.area,
                            fanout: pin,
                            excess,
                        };
                        offered.push(Choice { time, cost, trace: choice.trace, pending: cell });
                    }
                }
            }
            self.fronts.work += 6 * (4 + stages.len()) * list.len();
        }
        lists
            .iter_mut()
            .zip(&mut self.scratch)
            .try_for_each(|(list, offered)| self.fronts.select(offered, list))
    }

    /// Thins the last subtree's lists, and records what is pending in the choices that stay.
    /// `record` gives a new record, or as its error an old one that will do.
    fn commit(
        &mut self,
        width: usize,
        record: impl Fn(&Choice) -> Result<Record, u32>,
    ) -> Result<(), OutOfMemory> {
        for list in &mut self.stack[self.open - 1] {
            self.fronts.thin(list, width);
            if self.records.len() + list.len() >= NONE as usize {
                return Err(OutOfMemory);
            }
            self.records.room(list.len())?;
            for choice in list.iter_mut().filter(|choice| choice.pending != NONE) {
                choice.trace = record(choice).map_or_else(
                    |old| old,
                    |new| {
                        self.records.push(new);
                        self.records.len() as u32 - 1
                    },
                );
                choice.pending = NONE;
            }
        }
        Ok(())
    }

    /// The cell at each step of a solution's route, or [`NONE`].
    pub fn cells(&self, solution: Solution, steps: usize) -> Result<Vec<u32>, OutOfMemory> {
        let (mut cells, mut waiting) = (filled(steps, NONE)?, filled(1, solution.trace)?);
        while let Some(trace) = waiting.pop() {
            match self.records.get(trace as usize) {
                Some(&Record::Both(a, b)) => waiting.try_extend([a, b].into_iter())?,
                Some(&Record::Cell { below, step, cell }) => {
                    cells[step as usize] = cell.into();
                    waiting.try_push(below)?;
                }
                None => {}
            }
        }
        Ok(cells)
    }
}
