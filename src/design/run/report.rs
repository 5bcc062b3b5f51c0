//! What a run has done, and what is still wrong.

use super::causes::Cause;
use crate::buffer::floorplan::Floorplan;
use crate::design::guard::Guard;
use crate::design::sweep::model::Model;
use crate::design::sweep::pool::Pool;
use crate::design::timing::simulation::Violations;
use crate::design::tuning::UNFIXABLE_SHARE;
use crate::model::{Fallible, Result, least};

/// The most nets that are named as unfixable, and the most that are looked at for that.
const MOST_NAMED: usize = 10;
const MOST_TRIED: usize = 200;

/// The state of the trees that may be changed, and of the limits on all nets that were described.
#[repr(C)]
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Summary {
    /// The number of trees.
    pub trees: usize,
    /// How many of them are not as they were at the start.
    pub changed: usize,
    /// How many of their driving gates have another size.
    pub resized: usize,
    /// The number of repeaters in them.
    pub cells: usize,
    /// The area of those.
    pub area: f64,
    /// The pins that break a limit on slew, by the library's tables and its estimate of the wires.
    pub broken_slews: usize,
    /// The same for load.
    pub broken_loads: usize,
    /// The same for fanout.
    pub broken_fanouts: usize,
}

/// A net whose sinks no buffering of it can bring to their target, with all else as it is.
#[repr(C)]
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Unfixable {
    /// The index of the pin that drives it.
    pub pin: u32,
    /// Its worst slack.
    pub slack: f64,
    /// The ceiling on that, in the delay model of a single net. That model does not propagate
    /// slews, so under a timer that does, it is an estimate.
    pub bound: f64,
}

/// The power of a design, in watts.
#[repr(C)]
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct PowerSummary {
    /// Its leakage.
    pub leakage: f64,
    /// Inside its cells, and for their loads.
    pub dynamic: f64,
}

/// What a [`Problem`] is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum ProblemKind {
    /// The pin is an endpoint that misses the target, or else slack 0.
    Setup,
    /// The pin is an endpoint that fails hold, or misses its margin.
    Hold,
    /// The pin drives a tree in which a limit is broken.
    Limit,
    /// The pin has a limit on slew that no cell can meet.
    OutOfReach,
    /// The pin drives a tree whose changes were undone, since they did harm.
    Undone,
    /// The pin drives a tree whose last change found no room.
    NoRoom,
}

/// Something that a run has left wrong.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Problem {
    /// What it is.
    pub kind: ProblemKind,
    /// The index of the pin.
    pub pin: u32,
    /// Why it is left.
    pub cause: Cause,
}

#[derive(Default)]
pub(super) struct Findings {
    pub goal_met: bool,
    pub problems: Vec<Problem>,
    pub unfixable: Vec<Unfixable>,
    /// At the start and at the end.
    pub dynamic: [f64; 2],
}

pub(super) fn summary(
    model: &Model,
    slots: &[u32],
    broken: impl Fn(usize) -> Violations,
) -> Summary {
    let mut summary = Summary::default();
    for (index, (tree, &slot)) in model.graph().trees.iter().zip(slots).enumerate() {
        summary.broken_slews += broken(index).slew as usize;
        summary.broken_loads += broken(index).load as usize;
        summary.broken_fanouts += broken(index).fanout as usize;
        let (first, wiring) =
            (model.circuit.wirings().slot(index as u32), model.circuit.wirings().slot(slot));
        if tree.editable {
            summary.trees += 1;
            summary.resized += usize::from(wiring.driver != first.driver);
            summary.changed +=
                usize::from(wiring.gate() != first.gate() || wiring.names != first.names);
            summary.cells += wiring.cells.len();
            summary.area += wiring.area(model.graph());
        }
    }
    summary
}

/// Gates that are rewritten. Each counts once, for the last of these that holds.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Rewritten {
    /// Its inputs are in another order.
    pub pins: usize,
    /// It has the opposite output.
    pub function: usize,
    /// It is a register, and drives its tree from its other output.
    pub output: usize,
    /// Some of its inputs have the opposite signal, as in its De Morgan twin.
    pub twin: usize,
    /// It has other signals of a wide AND, OR or XOR.
    pub fanin: usize,
}

pub(super) fn rewritten(model: &Model, slots: &[u32]) -> Rewritten {
    let (graph, mut all) = (model.graph(), Rewritten::default());
    let mut count = |index: usize, more: isize| {
        let form = model.circuit.wirings().slot(slots[index]).form;
        let kind = match graph.form(form) {
            _ if form == 0 => return,
            own if own.negated != 0 => &mut all.twin,
            _ if graph.trees[index].has_idle_output => &mut all.output,
            own if own.inverts => &mut all.function,
            _ => &mut all.pins,
        };
        *kind = kind.wrapping_add_signed(more);
    };
    (0..slots.len()).for_each(|index| count(index, 1));
    let moved = model.circuit.hookups_unlike(&[]);
    let moved = moved.filter(|first| !first.has_sinks_of(&graph.hookup(first.tree as usize)));
    let fanin = moved.map(|first| count(first.tree as usize, -1)).count();
    Rewritten { fanin, ..all }
}

pub(super) fn leakage(model: &Model, slots: &[u32]) -> f64 {
    let (graph, leakage) = (model.graph(), |master| model.ledger.costs().leakage(master));
    let gates = graph.gates.iter().filter(|gate| !gate.absorbed).map(|gate| leakage(gate.master));
    let trees = graph.trees.iter().zip(slots).map(|(tree, &slot)| {
        let wiring = model.circuit.wirings().slot(slot);
        let repeaters = wiring.cells.iter().map(|cell| leakage(cell.master));
        leakage(wiring.driver) - leakage(graph.gates[tree.instance as usize].master)
            + repeaters.sum::<f64>()
    });
    gates.chain(trees).sum()
}

/// For a model that has the host's timing of its state. `undone` says which trees lost changes.
pub(super) fn problems(
    model: &Model,
    guard: &Guard,
    (target, hold_margin): (f64, f64),
    undone: impl Fn(usize) -> bool,
) -> Result<Vec<Problem>> {
    let (graph, mut found) = (model.graph(), Vec::new());
    let mut note = |wanted: bool, kind, slack: f64, pin| {
        found.try_extend(wanted.then_some((kind, slack, pin)).into_iter())
    };
    for endpoint in model.endpoints() {
        let (slack, pin) = (endpoint.timed.min(), graph.sinks[endpoint.sink].pin);
        note(slack < target, ProblemKind::Setup, slack, pin)?;
        note(endpoint.timed_hold < hold_margin, ProblemKind::Hold, endpoint.timed_hold, pin)?;
    }
    for (index, tree) in graph.trees.iter().enumerate() {
        let slack = worst_slack(model, index);
        note(guard.is_broken(model, index), ProblemKind::Limit, slack, tree.pin)?;
        note(undone(index), ProblemKind::Undone, slack, tree.pin)?;
        note(model.floor.is_crowded_out(index), ProblemKind::NoRoom, slack, tree.pin)?;
        for sink in graph.sinks_of(tree).iter().filter(|_| guard.trees[index].out_of_reach) {
            note(graph.is_out_of_reach(sink), ProblemKind::OutOfReach, slack, sink.pin)?;
        }
    }
    // A pin can be two endpoints.
    found.sort_unstable_by(|a, b| (a.0, a.2).cmp(&(b.0, b.2)).then(a.1.total_cmp(&b.1)));
    found.dedup_by_key(|own| (own.0, own.2));
    found.sort_unstable_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)).then(a.2.cmp(&b.2)));
    Ok(crate::model::collect(found.iter().map(|&(kind, _, pin)| Problem {
        kind,
        pin,
        cause: Cause::Path,
    }))?)
}

fn worst_slack(model: &Model, tree: usize) -> f64 {
    let sinks = &model.timer().sinks[model.graph().trees[tree].sinks()];
    sinks.iter().map(|sink| sink.slack.min()).fold(f64::INFINITY, least)
}

/// The trees whose ceiling is below `target`, worst first. Every net on a late path has such a
/// ceiling, so only those count that take a good share of the `critical_delay`, or of what all late
/// trees take if that is less.
pub(super) fn unfixable(
    model: &mut Model,
    pool: &Pool,
    (target, critical_delay): (f64, f64),
    floorplan: &Floorplan,
) -> Result<Vec<Unfixable>> {
    let mut late = Vec::new();
    for tree in 0..model.circuit.settled().len() {
        let (slack, sinks) = (worst_slack(model, tree), model.graph().trees[tree].sinks());
        let own = &model.graph().trees[tree];
        let worst = sinks.into_iter().find(|&sink| model.timer().sinks[sink].slack.min() == slack);
        if let Some(sink) = worst.filter(|_| slack < target && own.editable && !own.is_rigid) {
            late.try_push((
                slack,
                tree,
                model.delay_to(pool, sink, model.circuit.settled()[tree])?,
            ))?;
        }
    }
    let whole = least(late.iter().map(|own| own.2).sum(), critical_delay);
    late.retain(|own| own.2 >= UNFIXABLE_SHARE * whole);
    late.sort_unstable_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
    let mut found = Vec::new();
    for &(slack, tree, _) in late.iter().take(MOST_TRIED) {
        if let Some(bound) = model.ceiling(pool, tree, floorplan)?.filter(|&bound| bound < target) {
            found.try_push(Unfixable { pin: model.graph().trees[tree].pin, slack, bound })?;
        }
    }
    found.sort_unstable_by(|a, b| a.bound.total_cmp(&b.bound).then(a.pin.cmp(&b.pin)));
    found.truncate(MOST_NAMED);
    Ok(found)
}
