//! Buffers a whole design, with the host's timer as the judge.
//!
//! The host describes the design once ([`netlist`]), and it becomes a [`graph`] of trees. In each
//! pass, the host's slacks calibrate a [`timer`] of changes. [`prices`] turn the slacks into a worth
//! of delay at each sink, and sweeps [`rebuild`] each tree at those prices. The best state of the
//! pass goes to the host as [`edits`], and its next timing gives the [`verdict`]. The run ends on
//! the best state that the host has confirmed, which at worst is the first.

mod appraisal;
mod catalog;
mod edits;
mod goals;
mod graph;
mod hasten;
mod master;
mod netlist;
mod prices;
mod program;
mod rebuild;
mod report;
mod schedule;
mod simulation;
mod single;
mod state;
mod timer;
mod topology;
mod verdict;
mod wiring;

use crate::buffer::floorplan::Floorplan;
use crate::model::{Budget, Error, Fallible, NONE, Outcome, Result, check, collect, filled};
use crate::solver::Solver;
pub use edits::Edit;
use edits::Numbering;
use goals::Standing;
use graph::Graph;
pub use master::{Master, MasterPin, Role, TimingArc};
pub(crate) use netlist::MAX_ITEMS;
pub use netlist::{Instance, Netlist, Pin, PinTiming, Timing};
use rebuild::Rebuilder;
pub use report::{Summary, Unfixable};
use schedule::{Kind, Pass, Schedule};
use state::State;
use timer::Timer;
use topology::Shaper;
use verdict::Judge;
use wiring::Names;

/// For an instance or a net: it must stay as it is.
pub const FIXED: u32 = 1;
/// For an instance: its pins cannot move to other nets, as those of a port of the design cannot.
pub const PORT: u32 = 2;
/// For a net: if any net has this, only the trees that hold such a net are changed.
pub const SELECTED: u32 = 4;

/// The share of each limit on slew and load that a tree may use: with wires, which the host
/// estimates in its own way and which change when cells are legalised, and without.
const SHARE_OF_LIMITS: [f64; 2] = [0.92, 0.9999];
/// What is added to each target for the same reasons, in `tau`.
const PAD: [f64; 2] = [0.15, 0.002];
/// After the first, a sweep for speed leaves trees that are this many `tau` above the worst slack.
const NEAR_WORST: f64 = 10.0;

/// What a run is to reach. By default it is the best worst slack, less a little for area.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Options {
    /// Pushes every endpoint toward this slack, the worst first, and spends no area beyond it.
    pub target: Option<f64>,
    /// With no target: the share of the fastest critical path that may be given up for area.
    pub relax: Option<f64>,
    /// Whether the gate that drives a tree may change size.
    pub resize: bool,
}

/// A design that is being buffered.
pub struct Design {
    state: State,
    schedule: Schedule,
    judge: Judge,
    numbering: Numbering,
    pins: usize,
    target: f64,
    /// Per tree: the wiring that the host has, and the best that it has confirmed.
    applied: Vec<u32>,
    kept: Vec<u32>,
    kept_timing: Vec<PinTiming>,
    kept_standing: Standing,
    first_total: f64,
    stage: Stage,
    edits: Vec<Edit>,
    unfixable: Vec<Unfixable>,
    outcome: Outcome,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Stage {
    Untimed,
    Running,
    /// The edits so far are to be judged, and no more tried.
    Ending,
    Finished,
    /// Memory ran out in the middle of a pass.
    Failed,
}

impl std::fmt::Debug for Design {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.debug_struct("Design")
            .field("stage", &self.stage)
            .field("summary", &self.summary())
            .finish_non_exhaustive()
    }
}

impl Design {
    /// Copies a netlist, with the solver's wire and engine.
    ///
    /// # Errors
    /// A master, instance, pin or net is malformed, an option is out of range, no repeater may be
    /// used, or memory runs out.
    pub fn new(solver: &Solver, netlist: &Netlist, options: Options) -> Result<Self> {
        options.target.map_or(Ok(()), check::target)?;
        options
            .relax
            .map_or(Ok(()), |relax| check::that(relax >= 0.0, "relax", relax, "0 or more"))?;
        let (wire, engine) = solver.wire_and_engine();
        let (graph, mut wirings) = Graph::new(netlist, wire, options.resize)?;
        let (mut rebuilder, count) = (Rebuilder::new(Shaper::new(engine)?), wirings.len());
        let mut numbering = Numbering {
            instances: netlist.instances.len(),
            tree_of_net: filled(netlist.nets.len(), NONE)?,
        };
        for (index, (tree, wiring)) in graph.trees.iter().zip(&mut wirings).enumerate() {
            rebuilder.estimator.estimate(&graph, tree, wiring, &mut rebuilder.shaper)?;
            wiring
                .names
                .nets
                .iter()
                .for_each(|&net| numbering.tree_of_net[net as usize] = index as u32);
        }
        let (timer, surcharges) = (
            Timer::new(&graph, SHARE_OF_LIMITS[usize::from(!wire.matters())])?,
            filled(graph.sinks.len(), 0.0)?,
        );
        let (now, trees) = (collect(0..count as u32)?, filled(count, Default::default())?);
        let (unused, prices, endpoints, simulation) = Default::default();
        let options =
            Options { target: options.target.map(|target| target.clamp(-1e75, 1e75)), ..options };
        Ok(Design {
            state: State {
                graph,
                wirings,
                unused,
                now,
                trees,
                timer,
                prices,
                endpoints,
                surcharges,
                rebuilder,
                simulation,
                sweeps: 0,
            },
            schedule: Schedule::new(options),
            judge: Judge::default(),
            numbering,
            pins: netlist.pins.len(),
            target: options.target.unwrap_or(0.0),
            applied: collect(0..count as u32)?,
            kept: collect(0..count as u32)?,
            kept_timing: Vec::new(),
            kept_standing: Standing::default(),
            first_total: 0.0,
            stage: Stage::Untimed,
            edits: Vec::new(),
            unfixable: Vec::new(),
            outcome: Outcome::GoodEnough,
        })
    }

    /// One pass, with the solver's blockages, region and limits. The host makes all of
    /// [`edits`](Self::edits), and unless the design [`is_finished`](Self::is_finished), times it
    /// and calls again. A pass that is stopped gives what it has, and the next one is the last.
    ///
    /// # Errors
    /// The timing is malformed or the design is finished, and then nothing has changed. Or memory
    /// runs out, and then only [`undo`](Self::undo) is left.
    pub fn step(&mut self, solver: &mut Solver, timing: &Timing) -> Result<()> {
        if let Stage::Finished | Stage::Failed = self.stage {
            return Err(Error::Unsupported("the design takes no more passes"));
        }
        Judge::check(&self.state, timing, self.pins, &self.numbering)?;
        let (floorplan, limits) = solver.floorplan_and_limits();
        let stage = std::mem::replace(&mut self.stage, Stage::Failed);
        self.edits.clear();
        let stage =
            self.advance(stage, timing, floorplan, &mut Budget::design(limits, self.pins))?;
        self.list_edits()?;
        self.stage = stage;
        Ok(())
    }

    /// Ends the run with the edits that bring back the design as it was at the start. The host
    /// must have made all edits so far.
    ///
    /// # Errors
    /// Memory runs out.
    pub fn undo(&mut self) -> Result<()> {
        for tree in 0..self.applied.len() {
            self.state.switch(tree, tree as u32);
        }
        self.stage = Stage::Failed;
        self.unfixable.clear();
        self.state.retime()?;
        self.list_edits().map(|()| self.stage = Stage::Finished)
    }

    /// The edits of the last call, in order. The design is whole again once all are made.
    pub fn edits(&self) -> &[Edit] {
        &self.edits
    }

    /// Whether the last call's edits are the last.
    pub fn is_finished(&self) -> bool {
        self.stage == Stage::Finished
    }

    /// Which limit stopped the run, or else [`Outcome::GoodEnough`].
    pub fn outcome(&self) -> Outcome {
        self.outcome
    }

    /// The design at the start, and with all edits so far. Limits are counted from the first pass on.
    pub fn summary(&self) -> [Summary; 2] {
        let state = &self.state;
        let first = (0..).zip(self.judge.first_broken().chain(std::iter::repeat([0; 3])));
        let now = self.applied.iter().copied().zip(state.trees.iter().map(|tree| tree.broken));
        [report::summary(state, first), report::summary(state, now)]
    }

    /// Once it is finished: up to ten of the worst nets that no buffering brings to the target, or
    /// else to slack 0.
    pub fn unfixable(&self) -> &[Unfixable] {
        &self.unfixable
    }

    /// Judges the last edits, and leaves the state at what the host is to have next.
    fn advance(
        &mut self,
        stage: Stage,
        timing: &Timing,
        floorplan: &Floorplan,
        budget: &mut Budget,
    ) -> Result<Stage> {
        let (state, mut timed) = (&mut self.state, Standing::default());
        self.judge.take(state, timing, &self.numbering, &mut timed)?;
        if stage == Stage::Untimed {
            (self.schedule.first_worst, self.first_total) = (timed.worst(), timed.total_negative());
        }
        self.schedule.period = timing.critical_delay + timed.worst();
        let needs_mending = timed.harm > 0.0 || self.judge.has_more_to_mend(state);
        if stage == Stage::Untimed || self.is_better(&timed) {
            self.kept.copy_from_slice(&self.applied);
            self.kept_timing.assign(timing.pins.iter().copied())?;
            self.kept_standing = timed;
        }
        let state = &mut self.state;
        self.judge.respond(state, &self.kept)?;
        while stage != Stage::Ending
            && let Some(pass) = self.schedule.next(self.state.graph.sinks.len())
        {
            if pass.kind == Kind::Mending && !needs_mending || budget.stopped().is_some() {
                break;
            }
            if !matches!(pass.kind, Kind::Speed | Kind::Haste) {
                self.schedule.settle_goal(&self.state, &self.kept_standing);
            }
            self.search(pass, floorplan, budget)?;
            self.outcome = budget.stopped().unwrap_or(self.outcome);
            if self.state.now != self.applied {
                return Ok(if budget.stopped().is_some() { Stage::Ending } else { Stage::Running });
            }
        }
        for (tree, &wiring) in self.kept.iter().enumerate() {
            self.state.switch(tree, wiring);
        }
        self.state.calibrate(&self.kept_timing, false)?;
        let objective = self.schedule.objective(&self.state, self.kept_standing.worst());
        self.state.reprice(&objective, 0.0)?;
        self.unfixable = report::unfixable(&mut self.state, self.target)?;
        Ok(Stage::Finished)
    }

    /// Whether a state that the host has timed is to be kept. The total negative slack may only
    /// grow in return for a better worst slack, or for a limit that is mended.
    fn is_better(&self, timed: &Standing) -> bool {
        let (kept, tau) = (&self.kept_standing, self.state.graph.catalog.library().tau);
        let objective = self.schedule.objective(&self.state, timed.worst().max(kept.worst()));
        let only_later = timed.total_negative() < self.first_total
            && timed.worst() <= self.schedule.first_worst
            && timed.broken >= kept.broken;
        timed.harm == 0.0
            && !only_later
            && objective.prefers(&self.state.endpoints, (timed, kept), tau)
    }

    /// Runs the sweeps of a pass, and leaves the state at the one that the model likes best.
    fn search(&mut self, pass: Pass, floorplan: &Floorplan, budget: &mut Budget) -> Result<()> {
        let catalog = &self.state.graph.catalog;
        let (tau, pad) = (catalog.library().tau, PAD[usize::from(!catalog.wire().matters())]);
        let state = &mut self.state;
        let (mut best, mut best_standing, mut standing) =
            (Vec::new(), Standing::default(), Standing::default());
        state.standing(&mut standing)?;
        let mut worst = standing.worst();
        for sweep in 0..pass.sweeps {
            let objective = self.schedule.objective(state, worst);
            if pass.kind == Kind::Haste {
                let near = if sweep == 0 { f64::INFINITY } else { worst + NEAR_WORST * tau };
                state.hasten(&objective, near, floorplan, budget)?;
            } else {
                state.reprice(&objective, pad * tau)?;
                state.sweep(pass.boldness(sweep), floorplan, budget)?;
            }
            if pass.kind == Kind::Recovery {
                state.hasten(&objective, objective.worst, floorplan, budget)?;
            }
            state.standing(&mut standing)?;
            worst = standing.worst();
            let objective = self.schedule.objective(state, worst.max(best_standing.worst()));
            if sweep == 0 || objective.prefers(&state.endpoints, (&standing, &best_standing), tau) {
                best.assign(state.now.iter().copied())?;
                std::mem::swap(&mut best_standing, &mut standing);
            }
            if budget.stopped().is_some() {
                break;
            }
        }
        for (tree, &wiring) in best.iter().enumerate() {
            // A tree that has come back to what the host has needs no edit.
            let [new, old] = [wiring, self.applied[tree]].map(|slot| &state.wirings[slot as usize]);
            state.switch(
                tree,
                if new.driver == old.driver && new.is_like(old) {
                    self.applied[tree]
                } else {
                    wiring
                },
            );
        }
        state.retime()?;
        state.collect_unused([&self.applied, &self.kept])
    }

    /// Lists the edits from what the host has to the state now.
    fn list_edits(&mut self) -> Result<()> {
        let State { graph, wirings, now, .. } = &mut self.state;
        let mut edits = Vec::new();
        for (index, (&old, &new)) in
            self.applied.iter().zip(&*now).enumerate().filter(|(_, (old, new))| old != new)
        {
            let (old, new) = (old as usize, new as usize);
            if wirings[new].names.nets.is_empty() {
                let like = [old, index]
                    .into_iter()
                    .map(|slot| &wirings[slot])
                    .find(|known| known.is_like(&wirings[new]));
                wirings[new].names = match like {
                    Some(known) => Names {
                        instances: collect(known.names.instances.iter().copied())?,
                        nets: collect(known.names.nets.iter().copied())?,
                    },
                    None => self.numbering.name(
                        graph,
                        index,
                        wirings[index].names.nets[0],
                        &wirings[new],
                    )?,
                };
            }
            edits::between(graph, &graph.trees[index], [&wirings[old], &wirings[new]], &mut edits)?;
        }
        self.edits = edits;
        self.applied.copy_from_slice(now);
        Ok(())
    }
}
