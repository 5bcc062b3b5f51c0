//! Many topologies at once, for a few sinks.
//!
//! A set of sinks gets the unbeaten choices over every way to part it in two. Where wires cost
//! nothing, all sets are tried, with chains of any length in front of each, and the result is the
//! best of all trees. That is `3^n / 2` forks, so it is only for small nets.
//!
//! With wires, a set forks at its *anchor*, the point of its box that is nearest the driver, or at
//! the driver itself. Only the sets are tried that are runs in the order of a known topology's
//! sinks: for the order a, b, c, d those are ab, bc, cd, abc, bcd and abcd.

use super::fastest::{Choice, Fastest, Sieve, drive, fork};
use super::menu::Menu;
use super::plan::Node;
use super::problem::Problem;
use super::records::Record;
use crate::model::{Budget, Fallible, Halt, NONE, OutOfMemory, Point, filled};

/// Eight sinks take about 3,000 forks, and each further one three times as many.
pub(super) const SUBSETS_UP_TO: usize = 8;
/// A chain that still gains after this many cells is cut off, and then nothing is proven.
const LONGEST_CHAIN: usize = 24;
/// In place of a cell, these mark the record of a sink, and of a fork that stands at the driver.
const SINK: u16 = u16::MAX;
const AT_DRIVER: u16 = u16::MAX - 1;

type Lists = [Vec<Choice>; 2];

/// The topology's slack, the most cells in a row in it, and whether no other is better.
pub(super) struct Found {
    pub slack: f64,
    pub chain: usize,
    pub proven: bool,
}

#[derive(Default)]
struct Set {
    anchor: Point,
    at_anchor: Lists,
    at_driver: Lists,
    /// The choices as they are at the last other point that was asked for.
    moved_to: Option<Point>,
    moved: Lists,
}

#[derive(Default)]
pub(super) struct Subsets {
    /// Bit `s` is set if the set `s` is to be tried, where there are wires.
    wanted: [u64; (1 << SUBSETS_UP_TO) / 64],
    sets: Vec<Set>,
    forks: Vec<Choice>,
}

/// What moving and feeding a list needs.
struct Tools<'a> {
    problem: &'a Problem<'a>,
    menu: &'a Menu,
    sieve: Sieve,
    spacing: f64,
    fastest: &'a mut Fastest,
}

impl Subsets {
    pub fn clear(&mut self) {
        self.wanted.fill(0);
    }

    /// Adds the runs of a topology's sinks to the sets that are tried.
    pub fn want(&mut self, topology: &[Node]) {
        for first in (0..topology.len()).filter(|&node| topology[node].sink != NONE) {
            let mut set = 0;
            for node in topology[first..].iter().filter(|node| node.sink != NONE) {
                set |= 1 << node.sink;
                self.wanted[set / 64] |= 1 << (set % 64);
            }
        }
    }

    /// Fills `topology`, unless none keeps the limits on load and has at least the slack `known`.
    pub fn solve(
        &mut self,
        problem: &Problem,
        (known, spacing): (f64, f64),
        fastest: &mut Fastest,
        topology: &mut Vec<Node>,
        budget: &mut Budget,
    ) -> Result<Option<Found>, Halt> {
        let (all, wired, library) =
            ((1usize << problem.sinks.len()) - 1, problem.wire.matters(), problem.library);
        let (menu, sieve) = if wired {
            (&library.for_speed, Sieve::coarse(problem))
        } else {
            (&library.complete, Sieve::exact(problem))
        };
        // No choice helps that must have the signal before any driver can give it.
        let soonest =
            problem.drivers.iter().map(|driver| driver.delay(0.0)).fold(f64::INFINITY, f64::min);
        let floor = if library.gains.weights[0].is_empty() {
            f64::NEG_INFINITY
        } else {
            known + soonest - 1e-6 * library.tau
        };
        fastest.start(problem)?;
        let tools = &mut Tools { problem, menu, sieve, spacing, fastest };
        self.sets.try_extend((self.sets.len()..all + 1).map(|_| Set::default()))?;
        let (wanted, mut proven) = (self.wanted, !wired);
        let is_wanted = |set: usize| !wired || wanted[set / 64] >> (set % 64) & 1 == 1;
        for set in (1..=all).filter(|&set| is_wanted(set)) {
            let (smaller, own) = self.sets.split_at_mut(set);
            let (own, first) = (&mut own[0], set & set.wrapping_neg());
            own.start(tools, set)?;
            let parts = std::iter::successors(Some(set ^ first), |part| {
                Some(part.wrapping_sub(1) & (set ^ first))
            });
            for part in parts
                .take_while(|&part| part > 0)
                .filter(|&part| is_wanted(part) && is_wanted(set ^ part))
            {
                let [a, b] =
                    smaller.get_disjoint_mut([part, set ^ part]).expect("the parts differ");
                if own.anchor != problem.origin {
                    join(
                        a.at(tools, own.anchor)?,
                        b.at(tools, own.anchor)?,
                        &mut own.at_anchor,
                        &mut self.forks,
                        tools,
                    )?;
                }
                join(&a.at_driver, &b.at_driver, &mut own.at_driver, &mut self.forks, tools)?;
                budget.spend(if wired { 1000 } else { 50 + 16 * own.at_driver[0].len() })?;
            }
            proven &= own.finish(tools, set != first, floor)?;
        }
        let Some(best) = drive(problem, &self.sets[all].at_driver[0]) else { return Ok(None) };
        let chain = unfold(problem, &fastest.records.all, best.trace, topology)?;
        Ok(Some(Found { slack: best.slack, chain, proven }))
    }
}

impl Set {
    fn start(&mut self, tools: &mut Tools, set: usize) -> Result<(), OutOfMemory> {
        let Problem { sinks, origin, wire, .. } = *tools.problem;
        let members =
            (0..sinks.len()).filter(|sink| set >> sink & 1 == 1).map(|sink| sinks[sink].at);
        let nearest = members.reduce(|a, b| origin.clamp(a, b)).filter(|_| wire.matters());
        (self.anchor, self.moved_to) = (nearest.unwrap_or(origin), None);
        self.at_anchor.iter_mut().chain(&mut self.at_driver).for_each(Vec::clear);
        if set.is_power_of_two() {
            let index = set.ilog2() as usize;
            let trace = tools.fastest.records.cell(NONE, index, SINK.into())?;
            let lists =
                if self.anchor == origin { &mut self.at_driver } else { &mut self.at_anchor };
            lists[usize::from(sinks[index].inverted)].try_push(Choice::of(&sinks[index], trace))?;
        }
        Ok(())
    }

    /// Records the forks, and puts cells in front of them. False if a chain was cut off.
    fn finish(&mut self, tools: &mut Tools, forked: bool, floor: f64) -> Result<bool, OutOfMemory> {
        let (problem, apart) = (tools.problem, self.anchor != tools.problem.origin);
        for list in self.at_anchor.iter_mut().chain(&mut self.at_driver) {
            tools.sieve.sift(list);
            tools.fastest.record_forks(if forked { list } else { &mut [] })?;
        }
        if apart {
            for choice in self.at_driver.iter_mut().flatten() {
                choice.trace = tools.fastest.records.cell(choice.trace, 0, AT_DRIVER.into())?;
            }
            tools.offer(&mut self.at_anchor)?;
            tools.carry(&self.at_anchor, self.anchor.distance(problem.origin), &mut self.moved)?;
            for (list, more) in self.at_driver.iter_mut().zip(&self.moved) {
                merge(list, more, &mut tools.fastest.scratch)?;
            }
        }
        let (longest, mut chain) =
            (if problem.wire.matters() { 2 - usize::from(apart) } else { LONGEST_CHAIN }, 0);
        while chain < longest && tools.offer(&mut self.at_driver)? {
            chain += 1;
        }
        self.at_driver
            .iter_mut()
            .chain(&mut self.at_anchor)
            .for_each(|list| list.retain(|choice| choice.time >= floor));
        Ok(chain < longest)
    }

    /// The choices at a point between the anchor and the driver, with a cell there or none.
    fn at(&mut self, tools: &mut Tools, point: Point) -> Result<&Lists, OutOfMemory> {
        if self.moved_to.replace(point) != Some(point) {
            tools.carry(&self.at_anchor, self.anchor.distance(point), &mut self.moved)?;
            tools.offer(&mut self.moved)?;
        }
        Ok(&self.moved)
    }
}

impl Tools<'_> {
    fn offer(&mut self, lists: &mut Lists) -> Result<bool, OutOfMemory> {
        self.fastest.offer_cells(self.problem, self.menu, self.sieve, 0, lists)
    }

    /// Fills `out` with `lists` at the far end of a wire, which has sites along it.
    fn carry(&mut self, lists: &Lists, length: f64, out: &mut Lists) -> Result<(), OutOfMemory> {
        /// A longer wire gets its other sites when the topology is buffered.
        const MOST_PIECES: f64 = 16.0;
        out.iter_mut().zip(lists).try_for_each(|(out, list)| out.assign(list.iter().copied()))?;
        let pieces = 1 + (length / self.spacing).min(MOST_PIECES) as u32;
        for piece in 0..pieces {
            if piece > 0 {
                self.offer(out)?;
            }
            self.sieve.extend(self.problem, out, length / f64::from(pieces));
        }
        Ok(())
    }
}

/// Adds the forks of two subtrees to `lists`.
fn join(
    a: &Lists,
    b: &Lists,
    lists: &mut Lists,
    forks: &mut Vec<Choice>,
    tools: &mut Tools,
) -> Result<(), OutOfMemory> {
    for ((a, b), list) in a.iter().zip(b).zip(lists) {
        fork(a, b, forks)?;
        merge(list, forks, &mut tools.fastest.scratch)?;
    }
    Ok(())
}

/// Adds `more` to `list`, and drops what is beaten. Both go by rising load.
fn merge(
    list: &mut Vec<Choice>,
    more: &[Choice],
    scratch: &mut Vec<Choice>,
) -> Result<(), OutOfMemory> {
    scratch.clear();
    scratch.room(list.len() + more.len())?;
    let (mut a, mut b, mut latest) = (&list[..], more, f64::NEG_INFINITY);
    loop {
        let from_a = b.is_empty() || a.first().is_some_and(|first| first.load <= b[0].load);
        let Some(&choice) = (if from_a { &mut a } else { &mut b }).split_off_first() else { break };
        if choice.time > latest {
            scratch.push(choice);
            latest = choice.time;
        }
    }
    std::mem::swap(list, scratch);
    Ok(())
}

/// Writes the topology behind a trace, with no detours. Gives the most cells in a row.
fn unfold(
    problem: &Problem,
    records: &[Record],
    trace: u32,
    topology: &mut Vec<Node>,
) -> Result<usize, OutOfMemory> {
    let (mut waiting, mut longest, mut at_driver) = (filled(1, (trace, NONE, 0))?, 0, 0u32);
    topology.clear();
    while let Some((trace, parent, chain)) = waiting.pop() {
        longest = longest.max(chain);
        match records[trace as usize] {
            Record::Cell { step: sink, cell: SINK, .. } => {
                topology.try_push(Node {
                    parent,
                    sink,
                    cell: NONE,
                    at: problem.sinks[sink as usize].at,
                })?;
            }
            Record::Cell { below, cell: AT_DRIVER, .. } => {
                at_driver |= 1 << topology.len();
                waiting.try_push((below, parent, chain))?;
            }
            Record::Cell { below, .. } => waiting.try_push((below, parent, chain + 1))?,
            Record::Both(a, b) => {
                waiting
                    .try_extend([a, b].into_iter().map(|part| (part, topology.len() as u32, 0)))?;
                topology.try_push(Node::fork(parent, problem.origin))?;
            }
        }
    }
    // A fork's first child is the node after it, and is met last on the way back.
    for node in (1..topology.len()).rev() {
        let Node { parent, at, .. } = topology[node];
        let fork = &mut topology[parent as usize].at;
        *fork = match (at_driver >> parent & 1 == 1, parent as usize + 1 == node) {
            (true, _) => problem.origin,
            (false, true) => problem.origin.clamp(*fork, at),
            (false, false) => at,
        };
    }
    Ok(longest)
}
