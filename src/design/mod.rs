//! Buffers a whole design, with the host's timer as the judge.
//!
//! The host describes its [`Netlist`] once. Then, until the [`Design`] is finished, it gives its
//! [`Timing`] and makes the [`Edit`]s that come back. The run ends on the best state that the host
//! has confirmed, which at worst is the first.

// The netlist becomes a `graph` of trees. In each of the `passes`, the host's slacks calibrate a
// `timer` of changes, `prices` turn the slacks into a worth of delay at each sink, and sweeps
// `rebuild` each tree at those prices. The best state of the pass goes to the host as `edits`, and
// its next timing gives the `verdict`.

mod cost;
mod guard;
mod moves;
mod netlist;
mod run;
mod sweep;
mod timing;

use crate::model::{Budget, Error, NONE, Outcome, Result, check, collect, filled};
use crate::solver::Solver;
use cost::objective::Standing;
use guard::verdict::Judge;
use moves::rebuild::Rebuilder;
use moves::topology::Shaper;
pub use netlist::edits::Edit;
use netlist::edits::Numbering;
use netlist::graph::Graph;
pub(crate) use netlist::input::MAX_ITEMS;
pub use netlist::input::{Instance, Netlist, Pin, PinTiming, Timing};
pub use netlist::master::{Master, MasterPin, Role, TimingArc};
use netlist::wiring::Names;
pub use run::report::{Summary, Unfixable};
use run::schedule::Schedule;
use sweep::state::State;
use timing::timer::Timer;

/// For an instance or a net: it must stay as it is.
pub const FIXED: u32 = 1;
/// For an instance: its pins cannot move to other nets, as those of a port of the design cannot.
pub const PORT: u32 = 2;
/// For a net: if any net has this, only the trees that hold such a net are changed.
pub const SELECTED: u32 = 4;

/// The share of each limit on slew and load that a tree may use: with wires, which the host
/// estimates in its own way and which change when cells are legalised, and without.
const SHARE_OF_LIMITS: [f64; 2] = [0.92, 0.9999];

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
    target: Option<f64>,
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
            target: options.target,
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
        [run::report::summary(state, first), run::report::summary(state, now)]
    }

    /// Once it is finished: up to ten of the worst nets that no buffering brings to the target, or
    /// else to slack 0.
    pub fn unfixable(&self) -> &[Unfixable] {
        &self.unfixable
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
            netlist::edits::between(
                graph,
                &graph.trees[index],
                [&wirings[old], &wirings[new]],
                &mut edits,
            )?;
        }
        self.edits = edits;
        self.applied.copy_from_slice(now);
        Ok(())
    }
}
