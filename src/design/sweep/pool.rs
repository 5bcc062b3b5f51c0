//! The threads of one pass, each with its own scratch memory.

use std::ops::Range;
use std::sync::{Mutex, MutexGuard, PoisonError};

use crate::design::cost::hold::Shortfalls;
use crate::design::cost::prices::StagePrices;
use crate::design::moves::Mover;
use crate::design::netlist::circuit::Circuit;
use crate::design::netlist::graph::Graph;
use crate::design::netlist::window::Share;
use crate::design::netlist::wiring::Wiring;
use crate::design::timing::timer::Probe;
use crate::design::tuning::{CHUNK_PARTS, LEAST_LIGHT_CHUNK, LEAST_SHARED_SINKS, WARMED_TREES};
use crate::model::{Error, Fallible, Result};
use crate::pthreads::lock::Lock;
use crate::pthreads::team::Team;
use crate::solver::Engine;

/// Aligned so that no two share a cache line.
#[repr(align(128))]
pub(crate) struct Worker {
    pub probe: Probe,
    pub mover: Mover,
    pub stages: Vec<StagePrices>,
    pub shortfalls: Shortfalls,
    pub proposals: Vec<(usize, Wiring)>,
    failure: Option<Error>,
}

pub(crate) struct Pool<'a, 'b> {
    pub team: &'a mut Team<'b>,
    pub workers: &'a [Mutex<Worker>],
}

/// What a walk does to each tree.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Effort {
    /// So little that a small batch is not worth sharing.
    Light,
    Heavy,
}

/// The trees that are left of one member's run, with their state. No two share a cache line.
#[repr(align(128))]
struct Run<S>(Lock<(Range<usize>, S)>);

/// Takes the first of some `parts` of a run, by their sinks. It has at least one tree.
fn split_off<S: Share>(
    graph: &Graph,
    (trees, share): &mut (Range<usize>, S),
    parts: usize,
    least_sinks: usize,
) -> Option<(Range<usize>, S)> {
    let sinks = (trees.start < trees.end).then(|| graph.sink_range(trees))?;
    let past = graph.sinks.get(sinks.start + (sinks.len() / parts).max(least_sinks));
    let end = past.map_or(trees.end, |sink| sink.tree as usize).clamp(trees.start + 1, trees.end);
    let chunk = std::mem::replace(&mut trees.start, end)..end;
    Some((chunk.clone(), share.take(graph, chunk)))
}

impl Worker {
    pub fn new(engine: Engine) -> Result<Self> {
        let (mover, probe) = (Mover::new(engine)?, Probe::default());
        Ok(Worker {
            probe,
            mover,
            stages: Vec::new(),
            shortfalls: Shortfalls::default(),
            proposals: Vec::new(),
            failure: None,
        })
    }
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl<'a> Pool<'a, '_> {
    pub fn workers(&self) -> impl Iterator<Item = MutexGuard<'a, Worker>> + use<'a> {
        self.workers.iter().map(lock)
    }

    pub fn first_worker(&self) -> MutexGuard<'a, Worker> {
        lock(&self.workers[0])
    }

    /// Does two things at once, if there are two threads.
    pub fn both<T: Send>(
        &mut self,
        one: impl FnOnce() -> T + Send,
        other: impl FnOnce() + Send,
    ) -> T {
        let (one, other, result) = (Lock::new(Some(one)), Lock::new(Some(other)), Lock::new(None));
        self.team.run(&|member| {
            if member == 0 {
                *result.lock() = one.lock().take().map(|one| one());
            }
            let waiting = other.lock().take();
            waiting.into_iter().for_each(|other| other());
        });
        result.lock().take().expect("the caller runs every job")
    }

    /// Calls `work` for each of `trees`, with that tree's part of `share`.
    pub fn each<S: Share>(
        &mut self,
        (circuit, effort): (&Circuit, Effort),
        trees: Range<usize>,
        share: S,
        work: impl Fn(&mut Worker, usize, S) -> Result<()> + Sync,
    ) -> Result<()> {
        let warm = |trees| circuit.wirings().warm(trees);
        self.share_out((circuit.graph(), effort), warm, trees, share, work)
    }

    /// The same, where `warm` brings to the cache what `work` will read beside `share`.
    pub fn share_out<S: Share>(
        &mut self,
        (graph, effort): (&Graph, Effort),
        warm: impl Fn(Range<usize>) + Sync,
        trees: Range<usize>,
        share: S,
        work: impl Fn(&mut Worker, usize, S) -> Result<()> + Sync,
    ) -> Result<()> {
        let run = |worker: &mut Worker, mut trees: Range<usize>, mut share: S| {
            let (first, end) = (trees.start, trees.end);
            trees.try_for_each(|tree| {
                if (tree - first) % WARMED_TREES == 0 {
                    let next = tree..end.min(tree + WARMED_TREES);
                    share.warm(graph, next.clone());
                    warm(next);
                }
                work(worker, tree, share.take(graph, tree..tree + 1))
            })
        };
        let is_small =
            || effort == Effort::Light && graph.sink_range(&trees).len() < LEAST_SHARED_SINKS;
        if self.team.size() == 1 || trees.len() < 2 || is_small() {
            return run(&mut self.first_worker(), trees, share);
        }
        // Each member starts on its own run, whose state it has in its cache from the last walk.
        // Then it helps the others. Chunks get smaller toward the end, so that all finish together.
        let (workers, size, mut left) = (self.workers, self.team.size(), (trees, share));
        let least_sinks = if effort == Effort::Light { LEAST_LIGHT_CHUNK } else { 0 };
        let mut runs = Vec::new();
        runs.room(size)?;
        for parts in (1..=size).rev() {
            runs.extend(
                split_off(graph, &mut left, parts, least_sinks).map(|own| Run(Lock::new(own))),
            );
        }
        self.team.run(&|member| {
            let worker = &mut *lock(&workers[member]);
            for Run(left) in runs.iter().cycle().skip(member).take(runs.len()) {
                let next = || split_off(graph, &mut left.lock(), CHUNK_PARTS, least_sinks);
                while let Some((chunk, share)) = next().filter(|_| worker.failure.is_none()) {
                    worker.failure = run(worker, chunk, share).err();
                }
            }
        });
        // Every worker's failure is taken, so that none is left for the next call.
        let failures = self.workers().filter_map(|mut worker| worker.failure.take());
        failures.last().map_or(Ok(()), Err)
    }
}
