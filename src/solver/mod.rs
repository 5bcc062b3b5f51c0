//! The solver: settings, scratch memory, and the entry points that check input and call an engine.

mod cells;
mod settings;

use std::time::Duration;

use crate::buffer::Bufferer;
use crate::buffer::floorplan::Floorplan;
use crate::exact::{Exact, KraftProof};
use crate::model::{
    Budget, Driver, Error, Halt, Limits, Outcome, Result, Sink, Splits, StepModel, Tree, check,
    collect,
};
use crate::place::{HostNode, Net, Placer};
pub use settings::Engine;
use settings::{Settings, conclude};

/// Settings and scratch memory. Reuse one solver for many nets, and give each thread its own.
pub struct Solver {
    settings: Settings,
    limits: Limits,
    exact: Exact,
    placer: Placer,
    bufferer: Bufferer,
    floorplan: Floorplan,
}

impl std::fmt::Debug for Solver {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        let Settings { model, engine, target, margin, wire_delay } = self.settings;
        f.debug_struct("Solver")
            .field("k", &model.splits.k())
            .field("branch_delay", &model.time(model.splits.k()))
            .field("wire_delay", &wire_delay)
            .field("slack_margin", &margin)
            .field("slack_target", &target)
            .field("engine", &engine)
            .finish_non_exhaustive()
    }
}

impl Solver {
    /// A solver whose branchings have `k` steps. The branch delay starts as `k`, so a step is 1.
    ///
    /// # Errors
    /// `k` is not from 2 to [`MAX_K`](crate::MAX_K).
    pub fn new(k: u32) -> Result<Self> {
        let splits = Splits::new(k)?;
        let settings = Settings {
            model: StepModel::new(splits, k.into()),
            engine: Engine::Fast,
            target: f64::INFINITY,
            margin: 0.0,
            wire_delay: 0.0,
        };
        Ok(Solver {
            settings,
            limits: Limits::default(),
            exact: Exact::new(splits)?,
            placer: Placer::default(),
            bufferer: Bufferer::default(),
            floorplan: Floorplan::default(),
        })
    }

    /// Sets the delay of one branching, in the unit of the required times.
    ///
    /// # Errors
    /// The delay is not from 1e-75 to 1e75.
    pub fn set_branch_delay(&mut self, delay: f64) -> Result<()> {
        check::that(
            (1e-75..=1e75).contains(&delay),
            "branch delay",
            delay,
            "a number from 1e-75 to 1e75",
        )?;
        self.settings.model = StepModel::new(self.settings.model.splits, delay);
        Ok(())
    }

    /// Sets the delay of a unit length of wire in a placed net. The default is 0.
    ///
    /// # Errors
    /// The delay is not from 0 to 1e75.
    pub fn set_wire_delay(&mut self, delay: f64) -> Result<()> {
        check::non_negative("wire delay", delay)?;
        self.settings.wire_delay = delay;
        Ok(())
    }

    /// Sets how much of the best slack may be given up for less wire or area. The default is 0.
    /// Infinity asks for the least wire or area at any slack.
    ///
    /// # Errors
    /// The margin is negative or NaN.
    pub fn set_slack_margin(&mut self, margin: f64) -> Result<()> {
        check::that(margin >= 0.0, "slack margin", margin, "0 or more, or infinity")?;
        self.settings.margin = margin;
        Ok(())
    }

    /// Sets the slack that is good enough: a search stops once a tree meets it. If none can, the
    /// best tree is returned as usual. The default is infinity.
    ///
    /// # Errors
    /// The target is NaN.
    pub fn set_slack_target(&mut self, target: f64) -> Result<()> {
        check::target(target)?;
        self.settings.target = target;
        Ok(())
    }

    /// Selects the engine.
    pub fn set_engine(&mut self, engine: Engine) {
        self.settings.engine = engine;
    }

    /// Limits the work of each call, in the units of [`Tree::work`], which repeat from run to
    /// run. `None` is the default: 10^9 units, and 5,000 more for each sink, or
    /// 100,000 where wires or cells are chosen.
    pub fn set_work_limit(&mut self, units: Option<u64>) {
        self.limits.work = units;
    }

    /// Limits the wall-clock time of each call's search. The default is no limit.
    pub fn set_time_limit(&mut self, time: Option<Duration>) {
        self.limits.time = time;
    }

    /// Limits the memory of a search, beside the arrays of a few words a sink that every call
    /// needs. `None` is the default, 1 GiB.
    pub fn set_memory_limit(&mut self, bytes: Option<usize>) {
        self.limits.memory = bytes.unwrap_or(Limits::default().memory);
    }

    /// Sets a function that each call polls when it starts and often after that. When it returns
    /// true, the search stops.
    pub fn set_cancel(&mut self, cancel: Option<Box<dyn FnMut() -> bool + Send>>) {
        self.limits.cancel = cancel;
    }

    /// The tree with the best slack for sinks with these required times. Infinity is an
    /// unconstrained sink. A net that cannot be met gives a negative slack, and a search that is
    /// stopped gives its best tree so far: neither is an error.
    ///
    /// # Errors
    /// There are no sinks or too many, a time is NaN or below -1e75, or memory runs out.
    pub fn solve(&mut self, required: &[f64]) -> Result<Tree> {
        check::sink_count(required.len())?;
        check::all_required(required)?;
        let mut budget = Budget::new(&mut self.limits, required.len());
        let Settings { model, target, .. } = self.settings;
        let (shape, bound) = self.settings.best(&mut self.exact, required, target, &mut budget)?;
        let tree = Tree::new(shape, model, collect(required.iter().copied())?, bound);
        Ok(conclude(tree, self.settings.below_bound(), &budget))
    }

    /// A placed tree whose slack is at least the best less the margin, or the target if that is
    /// lower, with as little wire as can be found.
    ///
    /// # Errors
    /// As for [`solve`](Self::solve), or a position or the arrival is not from -1e75 to 1e75.
    pub fn solve_net(&mut self, driver: &Driver, sinks: &[Sink]) -> Result<Tree> {
        driver.check_net(sinks)?;
        let mut budget = Budget::placed(&mut self.limits, sinks.len());
        self.settings.place(&mut self.exact, &mut self.placer, driver, sinks, &mut budget)
    }

    /// Times the caller's own tree under the best splits, and gives it the net's bound.
    ///
    /// Nodes come in any order and have any number of children. Where more than two wires or
    /// sinks leave a node, it gets the best binary tree that fits in that place.
    ///
    /// # Errors
    /// As for [`solve_net`](Self::solve_net), or the nodes are not a tree over the sinks.
    pub fn score(&mut self, driver: &Driver, sinks: &[Sink], nodes: &[HostNode]) -> Result<Tree> {
        driver.check_net(sinks)?;
        let net = Net::new(driver, sinks, self.settings.model, self.settings.wire_delay)?;
        let mut budget = Budget::new(&mut self.limits, sinks.len());
        let layout = self.placer.score(&net, nodes, &mut self.exact, &mut budget)?;
        let (_, bound) =
            self.settings.best(&mut self.exact, &net.required, f64::INFINITY, &mut budget)?;
        Ok(conclude(net.tree(layout, bound)?, Outcome::Unsearched, &budget))
    }

    /// Explains a miss: the fewest sinks of `tree`'s net that cannot meet `target` even on their
    /// own, most critical first. It is empty unless the tree's bound rules the target out. If a
    /// limit stops the search, the sinks still cannot meet it, but may not be the fewest.
    ///
    /// # Errors
    /// The target is NaN, the tree was made with another `k`, or memory runs out.
    pub fn explain(&mut self, tree: &Tree, target: f64) -> Result<Vec<usize>> {
        check::target(target)?;
        self.check_same_k(tree)?;
        let slack = target - tree.noise_at(target);
        if tree.exact_bound >= slack {
            return Ok(Vec::new());
        }
        let mut budget = Budget::new(&mut self.limits, tree.sink_count());
        Ok(self.exact.conflict(&tree.required, tree.model, slack, &mut budget)?)
    }

    /// Kraft weights that prove `tree`'s bound. There are none if the bound rests on a search, is
    /// that of a single sink, or needs weights beyond 64 bits.
    ///
    /// # Errors
    /// The tree was made with another `k`, or memory runs out.
    pub fn kraft_proof(&mut self, tree: &Tree) -> Result<Option<KraftProof>> {
        self.check_same_k(tree)?;
        if tree.exact_bound == f64::INFINITY {
            return Ok(None);
        }
        let mut budget = Budget::new(&mut self.limits, tree.sink_count());
        let proof =
            self.exact.proof(&tree.required, tree.model, tree.exact_bound.next_up(), &mut budget);
        Ok(Halt::allow(proof)?.flatten())
    }

    fn check_same_k(&self, tree: &Tree) -> Result<()> {
        let same = tree.model.splits == self.settings.model.splits;
        if same {
            Ok(())
        } else {
            Err(Error::Unsupported("tree was made by a solver with another k"))
        }
    }
}
