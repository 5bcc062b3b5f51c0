//! Why each violation that is left could not be repaired.

use super::report::{Problem, ProblemKind};
use crate::design::sweep::model::Model;
use crate::design::timing::endpoint::Hold;
use crate::design::tuning::ROOM_FOR_A_CELL;
use crate::model::{NONE, Result, filled};

/// Why a [`Problem`] is left. It is the model's reading of the worst path, and no proof.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Cause {
    /// Its repair would break another check: setup against hold, or against a limit.
    Conflict,
    /// A change that it needs found no free sites.
    NoRoom,
    /// No cell that may be used is slow enough, or strong enough.
    NoCell,
    /// The nets or the cells that would have to change must stay as they are.
    Marked,
    /// Buffering and sizing cannot shorten its path any further, at a price that pays.
    Path,
    /// The run was not asked to repair it.
    NotAsked,
    /// A limit on time or work, or a cancel, stopped the run.
    Stopped,
}

/// The sinks of the worst path to a sink, from there back: the latest path, or else the earliest.
fn worst_path(model: &Model, sink: usize, is_hold: bool) -> impl Iterator<Item = usize> + Clone {
    std::iter::successors(Some(sink), move |&sink| {
        let (graph, states) = (model.graph(), &model.timer().sinks);
        let slack =
            |&own: &usize| if is_hold { states[own].hold_slack } else { states[own].slack.min() };
        let inputs = graph.inputs_of(&graph.trees[graph.sinks[sink].tree as usize]);
        inputs.min_by(|a, b| slack(a).total_cmp(&slack(b)))
    })
}

fn of_setup(model: &Model, sink: usize) -> Cause {
    let (graph, step) = (model.graph(), model.search.menus().least_hold_delay);
    let trees = worst_path(model, sink, false).map(|sink| (sink, graph.sinks[sink].tree as usize));
    // A pin has delay for hold time if a cell there drives nothing else.
    let is_delayed = |(sink, tree): (usize, usize)| {
        let wiring = model.circuit.wirings().of(tree);
        let stage = wiring.feeds[sink - graph.trees[tree].sinks().start].stage;
        stage > 0 && model.timer().sinks[sink].hold_slack < step
    };
    let is_marked = |(_, tree): (usize, usize)| !graph.trees[tree].editable;
    if trees.clone().any(|(_, tree)| model.floor.is_crowded_out(tree)) {
        Cause::NoRoom
    } else if trees.clone().any(is_delayed) {
        Cause::Conflict
    } else if trees.clone().any(is_marked) {
        Cause::Marked
    } else {
        Cause::Path
    }
}

fn of_hold(model: &Model, sink: usize, hold: Hold, undone: impl Fn(usize) -> bool) -> Cause {
    let (graph, step) = (model.graph(), model.search.menus().least_hold_delay);
    let tree = |sink: usize| graph.sinks[sink].tree as usize;
    let mut open = worst_path(model, sink, true)
        .filter(|&sink| graph.trees[tree(sink)].editable && graph.sinks[sink].leader != NONE);
    let has_time = |sink: usize| {
        hold == Hold::First
            || model.timer().sinks[sink].slack.min() > ROOM_FOR_A_CELL * step && !undone(tree(sink))
    };
    if open.clone().next().is_none() {
        Cause::Marked
    } else if open.clone().any(|sink| model.floor.is_crowded_out(tree(sink))) {
        Cause::NoRoom
    } else if step == f64::INFINITY || open.any(has_time) {
        Cause::NoCell
    } else {
        Cause::Conflict
    }
}

fn of_limit(model: &Model, tree: usize, undone: bool) -> Cause {
    let (own, step) = (&model.graph().trees[tree], model.search.menus().least_hold_delay);
    let states = &model.timer().sinks;
    let worst = model.endpoints().iter().map(|end| end.floor).fold(f64::INFINITY, f64::min);
    if !own.editable || own.is_rigid && !own.resizable {
        Cause::Marked
    } else if model.floor.is_crowded_out(tree) {
        Cause::NoRoom
    } else if undone || states[own.sinks()].iter().any(|sink| sink.slack.min() < worst + step) {
        Cause::Conflict
    } else {
        Cause::NoCell
    }
}

/// Fills in the causes, for a model that has the host's timing of its state.
pub(super) fn explain(
    model: &Model,
    problems: &mut [Problem],
    (hold, is_stopped): (Hold, bool),
    undone: impl Fn(usize) -> bool,
) -> Result<()> {
    let graph = model.graph();
    // For a pin: its place among the sinks, and among the trees.
    let mut places = filled(if problems.is_empty() { 0 } else { graph.pin_count }, [0; 2])?;
    if !problems.is_empty() {
        (0..).zip(&graph.sinks).for_each(|(index, sink)| places[sink.pin as usize][0] = index);
        (0u32..).zip(&graph.trees).for_each(|(index, tree)| places[tree.pin as usize][1] = index);
    }
    for problem in problems {
        let [sink, tree] = places[problem.pin as usize].map(|place| place as usize);
        problem.cause = match problem.kind {
            ProblemKind::OutOfReach => Cause::NoCell,
            ProblemKind::NoRoom => Cause::NoRoom,
            ProblemKind::Undone => Cause::Conflict,
            ProblemKind::Hold if !hold.repairs() => Cause::NotAsked,
            _ if is_stopped => Cause::Stopped,
            ProblemKind::Setup => of_setup(model, sink),
            ProblemKind::Hold => of_hold(model, sink, hold, &undone),
            ProblemKind::Limit => of_limit(model, tree, undone(tree)),
        };
    }
    Ok(())
}
