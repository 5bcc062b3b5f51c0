//! The threads of one pass, each with its own scratch memory.

use std::ops::Range;
use std::sync::{Mutex, MutexGuard, PoisonError};

use crate::design::cost::prices::StagePrices;
use crate::design::moves::Mover;
use crate::design::netlist::graph::Graph;
use crate::design::netlist::window::Share;
use crate::design::netlist::wiring::Wiring;
use crate::design::timing::timer::Probe;
use crate::design::tuning::{CHUNKS_PER_THREAD, LEAST_SHARED_SINKS, WARMED_TREES};
use crate::ffi::lock::Lock;
use crate::ffi::threads::Team;
use crate::model::{Error, Result};
use crate::solver::Engine;

/// Aligned so that no two share a cache line.
#[repr(align(128))]
pub(crate) struct Worker {
    pub probe: Probe,
    pub mover: Mover,
    pub stages: Vec<StagePrices>,
    pub proposals: Vec<(usize, Wiring)>,
    failure: Option<Error>,
}

pub(crate) struct Crew<'a, 'b> {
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

impl Worker {
    pub fn new(engine: Engine) -> Result<Self> {
        let (mover, probe) = (Mover::new(engine)?, Probe::default());
        Ok(Worker { probe, mover, stages: Vec::new(), proposals: Vec::new(), failure: None })
    }
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl<'a> Crew<'a, '_> {
    pub fn workers(&self) -> impl Iterator<Item = MutexGuard<'a, Worker>> + use<'a> {
        self.workers.iter().map(lock)
    }

    pub fn first_worker(&self) -> MutexGuard<'a, Worker> {
        lock(&self.workers[0])
    }

    /// Calls `work` for each of `trees`, with that tree's part of `share`.
    pub fn each<S: Share>(
        &mut self,
        (graph, effort): (&Graph, Effort),
        trees: Range<usize>,
        share: S,
        work: impl Fn(&mut Worker, usize, S) -> Result<()> + Sync,
    ) -> Result<()> {
        let run = |worker: &mut Worker, mut trees: Range<usize>, mut share: S| {
            let (first, end) = (trees.start, trees.end);
            trees.try_for_each(|tree| {
                if (tree - first) % WARMED_TREES == 0 {
                    share.warm(graph, tree..end.min(tree + WARMED_TREES));
                }
                work(worker, tree, share.take(graph, tree..tree + 1))
            })
        };
        let is_small =
            || effort == Effort::Light && graph.sink_range(&trees).len() < LEAST_SHARED_SINKS;
        if self.team.size() == 1 || trees.len() < 2 || is_small() {
            return run(&mut self.first_worker(), trees, share);
        }
        let (workers, parts) = (self.workers, CHUNKS_PER_THREAD * self.team.size());
        let waiting = Lock::new((trees, share));
        // The chunks have fewer sinks toward the end, so that the threads finish together.
        let next = || {
            let (left, share) = &mut *waiting.lock();
            let all = &graph.trees[left.clone()];
            let (first, end) = (all.first()?.sinks.start, all.last()?.sinks.end);
            let count = all.partition_point(|tree| tree.sinks.end <= first + (end - first) / parts);
            let chunk = left.start..left.start + count.max(1);
            left.start = chunk.end;
            Some((chunk.clone(), share.take(graph, chunk)))
        };
        self.team.run(&|member| {
            let worker = &mut *lock(&workers[member]);
            while let Some((chunk, share)) = next().filter(|_| worker.failure.is_none()) {
                worker.failure = run(worker, chunk, share).err();
            }
        });
        // Every worker's failure is taken, so that none is left for the next call.
        let failures = self.workers().filter_map(|mut worker| worker.failure.take());
        failures.last().map_or(Ok(()), Err)
    }
}
