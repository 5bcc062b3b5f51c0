//! The guard on a chain of gates, of which the second and the third have got a buffer.

use std::sync::Mutex;

use super::{Guard, Response};
use crate::buffer::Wire;
use crate::design::cost::objective::Metrics;
use crate::design::fixture::{self, BUFFER};
use crate::design::netlist::wiring::{Feed, Repeater, StageWire};
use crate::design::sweep::model::Model;
use crate::design::sweep::pool::{Pool, Worker};
use crate::design::timing::endpoint;
use crate::model::{Point, Result};
use crate::pthreads::team::with_team;
use crate::solver::Engine;

/// The harm, and the trees that each response puts back, when a slack of 4 has become `slack`.
fn responses(pool: &mut Pool, slack: f64) -> Result<(f64, [usize; 3])> {
    let model = &mut fixture::with_chain(4, |netlist| Model::new(netlist, Wire::default(), false))?;
    let (mut guard, kept) = (Guard::default(), model.settled.clone());
    model.costs.prepare(&model.graph, 20.0)?;
    model.estimate_wires(pool, |_| true)?;
    model.calibrate(pool, &fixture::timing(4, 4.0, 9.0), true)?;
    model.endpoints = endpoint::find(&model.graph, &model.timer, true, 0.0)?;
    guard.take(model, &[])?;
    for tree in [1, 2] {
        let mut wiring = model.wirings.of(tree).unnamed_copy()?;
        let (master, at) = (BUFFER as u32, Point::default());
        wiring.cells.push(Repeater { master, feed: Feed::default(), at });
        wiring.wires.push(StageWire::default());
        wiring.feeds[0].stage = 1;
        model.wirings.adopt(&mut model.graph, tree, wiring)?;
    }
    model.settle(pool)?;
    model.calibrate(pool, &fixture::timing(4, slack, 9.0), false)?;
    let (mut metrics, mut undone) = (Metrics::default(), [0; 3]);
    guard.judge(model, &mut metrics)?;
    let order = [Response::WidenMargins, Response::Escalate, Response::Escalate];
    for (count, response) in undone.iter_mut().zip(order) {
        *count = guard.respond(model, pool, response, &kept)?;
    }
    Ok((metrics.regression, undone))
}

#[test]
fn only_harm_that_lasts_undoes_anything_and_then_the_least_that_cures_it() {
    let workers = &[Mutex::new(Worker::new(Engine::Fast).unwrap())];
    let all: Result<_> = with_team(1, |team| {
        let pool = &mut Pool { team, workers };
        Ok([responses(pool, 4.0)?, responses(pool, 2.0)?, responses(pool, -2.0)?])
    });
    assert_eq!(all.unwrap(), [(0.0, [0, 0, 0]), (2.0, [0, 0, 1]), (6.0, [0, 0, 2])]);
}
