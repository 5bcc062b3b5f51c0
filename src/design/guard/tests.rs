//! The guard on a chain of gates, of which the second and the third have got a buffer.

use std::sync::Mutex;

use super::{Guard, Response, Undone};
use crate::buffer::Wire;
use crate::design::cost::objective::Metrics;
use crate::design::fixture;
use crate::design::sweep::model::{Model, Snapshot};
use crate::design::sweep::pool::{Pool, Worker};
use crate::model::Result;
use crate::pthreads::team::with_team;
use crate::solver::Engine;

/// With the state at the start. A slack of 4 has become `slack`, and the host finds limits broken in
/// these trees.
fn timed(pool: &mut Pool, slack: f64, broken: &[usize]) -> Result<(Model, Guard, Snapshot)> {
    let mut model = fixture::with_chain(4, |netlist| Model::new(netlist, Wire::default(), false))?;
    let (mut guard, mut kept) = (Guard::default(), Default::default());
    model.take_snapshot(&mut kept)?;
    model.ledger.costs_mut().prepare(model.circuit.graph(), 20.0)?;
    model.analysis.timer_mut().open(model.circuit.graph())?;
    model.estimate_wires(pool, |_| true)?;
    model.calibrate(pool, (&fixture::timing(4, 4.0, 9.0), &[]), true)?;
    model.analysis.find_endpoints(
        model.circuit.graph(),
        &[],
        crate::design::timing::endpoint::Promises::PLAIN,
    )?;
    guard.take(&model, &[])?;
    for tree in [1, 2] {
        let mut wiring = model.circuit.wirings().of(tree).unnamed_copy()?;
        fixture::add_buffer(&mut wiring, 0..1);
        model.circuit.adopt(tree, wiring)?;
    }
    model.settle(pool)?;
    model.calibrate(pool, (&fixture::timing(4, slack, 9.0), &[]), false)?;
    let net = |&tree: &usize| model.circuit.wirings().of(tree).names.nets()[0];
    guard.take(&model, &broken.iter().map(net).collect::<Vec<_>>())?;
    Ok((model, guard, kept))
}

/// The harm, and the trees that each response puts back.
fn responses(pool: &mut Pool, slack: f64, broken: &[usize]) -> Result<(f64, [Undone; 3])> {
    let (model, guard, kept) = &mut timed(pool, slack, broken)?;
    let (mut metrics, mut undone) = (Metrics::default(), [Undone::Entangled; 3]);
    guard.judge(model, &mut metrics)?;
    let order = [Response::WidenMargins, Response::Escalate, Response::Escalate];
    for (count, response) in undone.iter_mut().zip(order) {
        *count = guard.respond(model, pool, response, kept)?;
    }
    Ok((metrics.regression, undone))
}

fn alone<T>(work: impl FnOnce(&mut Pool) -> Result<T>) -> T {
    let workers = &[Mutex::new(Worker::new(Engine::Fast).unwrap())];
    with_team(1, |team| work(&mut Pool { team, workers })).unwrap()
}

#[test]
fn only_harm_that_lasts_undoes_anything_and_then_the_least_that_cures_it() {
    let all = [4.0, 2.0, -2.0].map(|slack| alone(|pool| responses(pool, slack, &[])));
    let expected = [(0.0, [0, 0, 0]), (2.0, [0, 0, 1]), (6.0, [0, 0, 2])];
    assert_eq!(all, expected.map(|(harm, counts)| (harm, counts.map(Undone::Trees))));
}

#[test]
fn a_broken_limit_undoes_its_own_tree_or_else_only_the_nearest_change_before_it() {
    for tree in [2, 3] {
        assert_eq!(
            alone(|pool| responses(pool, 4.0, &[tree])).1,
            [0, 0, 1].map(Undone::Trees),
            "tree {tree}"
        );
    }
}

#[test]
fn a_limit_that_only_the_host_finds_broken_is_mended_only_by_a_change_to_its_tree() {
    let lessened = [2, 3].map(|tree| {
        let (model, guard, before) = alone(|pool| timed(pool, 4.0, &[tree]));
        guard.broken(&model).unwrap().is_lessened(&model, &before)
    });
    assert_eq!(lessened, [true, false]);
}
