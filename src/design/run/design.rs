//! The calls that a host makes in each pass.

use std::sync::Mutex;

use super::report::{self, PowerSummary, Problem, Rewritten, Summary, Unfixable};
use super::schedule::Schedule;
use super::trace::Trace;
use crate::design::cost::objective::Metrics;
use crate::design::guard::Guard;
use crate::design::netlist::corners::Margins;
use crate::design::netlist::detail::Detail;
use crate::design::netlist::edge::RiseFall;
use crate::design::netlist::edits::{self, Edit};
use crate::design::netlist::input::{Netlist, PinTiming, Timing};
use crate::design::sites::input::Padding;
use crate::design::sweep::model::{Model, Snapshot};
use crate::design::sweep::pool::{Pool, Worker};
use crate::design::timing::endpoint::{Hold, NamedEndpoint};
use crate::design::timing::routes::Segment;
use crate::design::timing::stored::StoredTiming;
use crate::model::{Budget, Error, Fallible, NONE, Outcome, Result, check, collect, filled};
use crate::pthreads::team::with_team;
use crate::solver::{Engine, Solver};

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
    /// What is done about hold time.
    pub hold: Hold,
    /// Whether each pass leaves a [`trace`](Design::trace).
    pub trace: bool,
    /// Whether the design has its detailed wires. Then the run makes the fewest changes that reach
    /// the target, or else slack 0, and pushes no cell aside. A net that is removed may come back
    /// in a later pass, so the host should keep its wires until the run is finished.
    pub eco: bool,
}

/// The best state that the host has confirmed.
#[derive(Default)]
pub(super) struct Confirmed {
    pub state: Snapshot,
    pub timing: StoredTiming,
    pub named: Vec<NamedEndpoint>,
    pub broken_nets: Vec<u32>,
    pub metrics: Metrics,
}

/// A design that is being buffered.
pub struct Design {
    pub(super) model: Model,
    pub(super) options: Options,
    pub(super) margins: Margins,
    /// See `Promises`.
    pub(super) spend_to: f64,
    pub(super) schedule: Schedule,
    pub(super) guard: Guard,
    /// The state at the start, and that which the host has.
    pub(super) first: Snapshot,
    pub(super) applied: Snapshot,
    pub(super) kept: Confirmed,
    pub(super) phase: Phase,
    engine: Engine,
    pub(super) threads: usize,
    /// What the host has given, until the next pass takes it.
    pub(super) details: Vec<Detail>,
    /// The functions, and whether pins and polarities may change.
    pub(super) rewrites: Option<(Vec<u64>, [bool; 2])>,
    pub(super) segments: Option<Vec<Segment>>,
    pub(super) named: Vec<NamedEndpoint>,
    pub(super) paddings: Vec<Padding>,
    pub(super) arrivals: Vec<RiseFall>,
    /// What the model expects of the host's next timing.
    pub(super) expected: Metrics,
    edits: Vec<Edit>,
    pub(super) findings: report::Findings,
    pub(super) outcome: Outcome,
    pub(super) trace: Trace,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Phase {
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
            .field("phase", &self.phase)
            .field("summary", &self.summary())
            .finish_non_exhaustive()
    }
}

impl Design {
    /// Copies a netlist, with the solver's wire and engine as they are now.
    ///
    /// # Errors
    /// A master, instance, pin or net is malformed, an option is out of range, no repeater may be
    /// used, or memory runs out.
    pub fn new(solver: &Solver, netlist: &Netlist, options: Options) -> Result<Self> {
        options.target.map_or(Ok(()), check::target)?;
        options
            .relax
            .map_or(Ok(()), |relax| check::that(relax >= 0.0, "relax", relax, "0 or more"))?;
        let target = options.target.or(options.eco.then_some(0.0));
        let options = Options { target: target.map(|target| target.clamp(-1e75, 1e75)), ..options };
        let (wire, engine) = solver.wire_and_engine();
        let mut model = Model::new(netlist, wire, options.resize)?;
        model.ledger.costs_mut().is_eco = options.eco;
        let (mut first, mut applied) = Default::default();
        model.take_snapshot(&mut first)?;
        model.take_snapshot(&mut applied)?;
        Ok(Design {
            model,
            options,
            margins: Margins::default(),
            spend_to: f64::INFINITY,
            schedule: Schedule::new(options),
            guard: Guard::default(),
            first,
            applied,
            kept: Confirmed::default(),
            phase: Phase::Untimed,
            engine,
            threads: 1,
            details: Vec::new(),
            rewrites: None,
            segments: None,
            named: Vec::new(),
            paddings: Vec::new(),
            arrivals: Vec::new(),
            expected: Metrics::default(),
            edits: Vec::new(),
            findings: report::Findings::default(),
            outcome: Outcome::GoodEnough,
            trace: Trace::new(options.trace),
        })
    }

    /// One pass, with the solver's blockages, region and limits. The host makes all of
    /// [`edits`](Self::edits), and unless the design [`is_finished`](Self::is_finished), times it
    /// and calls again. A pass that is stopped gives what it has, and the next one is the last.
    ///
    /// # Errors
    /// The timing is malformed, a price is on what the libraries do not give, or the design is
    /// finished, and then nothing has changed. Or memory runs out, and then only
    /// [`undo`](Self::undo) is left.
    pub fn step(&mut self, solver: &mut Solver, timing: &Timing) -> Result<()> {
        if let Phase::Finished | Phase::Failed = self.phase {
            return Err(Error::Unsupported("the design takes no more passes"));
        }
        Guard::check(&self.model, timing)?;
        self.model.ledger.costs().check(self.model.graph())?;
        let blind = |pin: &PinTiming| PinTiming { hold_slack: f64::INFINITY, ..*pin };
        let ignored = if self.options.hold == Hold::Ignore { timing.pins } else { &[] };
        let without_hold = collect(ignored.iter().map(blind))?;
        let timing = &Timing {
            pins: if ignored.is_empty() { timing.pins } else { &without_hold },
            ..*timing
        };
        let mut workers = Vec::new();
        for _ in 0..self.threads {
            let mut worker = Worker::new(self.engine)?;
            worker.mover.visit.rejected = self.options.trace.then(Vec::new);
            workers.try_push(Mutex::new(worker))?;
        }
        let (floorplan, limits) = solver.floorplan_and_limits();
        let phase = std::mem::replace(&mut self.phase, Phase::Failed);
        self.edits = Vec::new();
        self.trace.clear();
        let budget = &mut Budget::design(limits, timing.pins.len());
        self.model.analysis.timer_mut().open(self.model.circuit.graph())?;
        let phase = with_team(self.threads, |team| {
            self.advance(&mut Pool { team, workers: &workers }, phase, timing, (floorplan, budget))
        })?;
        drop(workers);
        self.named.clear();
        self.model.close()?;
        self.list_edits()?;
        self.phase = phase;
        Ok(())
    }

    /// Ends the run with the edits that bring back the design as it was at the start. The host
    /// must have made all edits so far.
    ///
    /// # Errors
    /// Memory runs out.
    pub fn undo(&mut self) -> Result<()> {
        self.phase = Phase::Failed;
        self.model.restore(&self.first)?;
        for (state, record) in
            self.model.analysis.timer_mut().trees.iter_mut().zip(&self.guard.trees)
        {
            state.timed_broken = record.first_broken;
        }
        self.findings =
            report::Findings { dynamic: [self.findings.dynamic[0]; 2], ..Default::default() };
        self.list_edits().map(|()| self.phase = Phase::Finished)
    }

    /// The edits of the last call, in order. The design is whole again once all are made.
    pub fn edits(&self) -> &[Edit] {
        &self.edits
    }

    /// Whether the last call's edits are the last.
    pub fn is_finished(&self) -> bool {
        self.phase == Phase::Finished
    }

    /// Which limit stopped the run, or else [`Outcome::GoodEnough`]. That only says that the run
    /// came to its own end: see [`goal_met`](Self::goal_met).
    pub fn outcome(&self) -> Outcome {
        self.outcome
    }

    /// Whether the run is finished, with every endpoint at the target or else at slack 0, no limit
    /// broken, and where hold is repaired no hold violation.
    pub fn goal_met(&self) -> bool {
        self.is_finished() && self.findings.goal_met
    }

    /// Once it is finished: what is still wrong, by kind, and the worst of each kind first.
    pub fn problems(&self) -> &[Problem] {
        &self.findings.problems
    }

    /// The design at the start, and with all edits so far. Limits are counted from the first pass
    /// on, as of the last timing.
    pub fn summary(&self) -> [Summary; 2] {
        let first = |tree: usize| {
            self.guard.trees.get(tree).map(|own| own.first_broken).unwrap_or_default()
        };
        let now = |tree: usize| self.model.timer().trees[tree].timed_broken;
        [
            report::summary(&self.model, &self.first.slots, first),
            report::summary(&self.model, &self.applied.slots, now),
        ]
    }

    /// How many gates are rewritten, with all edits so far.
    pub fn rewritten(&self) -> Rewritten {
        report::rewritten(&self.model, &self.applied.slots)
    }

    /// The power of all instances at the start, and with all edits so far. Dynamic power is 0
    /// without activities, and that of the end is known once the run is finished.
    pub fn power(&self) -> [PowerSummary; 2] {
        let [before, after] = self.findings.dynamic;
        [(&self.first, before), (&self.applied, after)].map(|(state, dynamic)| PowerSummary {
            leakage: report::leakage(&self.model, &state.slots),
            dynamic,
        })
    }

    /// Once it is finished: up to ten nets that take much of a late path's time, and that no
    /// buffering brings to the target, or else to slack 0.
    pub fn unfixable(&self) -> &[Unfixable] {
        &self.findings.unfixable
    }

    /// With [`Options::trace`]: lines that say what the last pass did, and why it rejected the
    /// host's state or a tree. They are for people, and their form may change.
    pub fn trace(&self) -> &str {
        self.trace.text()
    }

    pub(crate) fn trace_with_zero(&self) -> &str {
        self.trace.with_zero()
    }

    /// Lists the edits from what the host has to the settled state.
    fn list_edits(&mut self) -> Result<()> {
        let (circuit, spots, mut edits) =
            (&self.model.circuit, self.model.floor.spots(), Vec::new());
        let (graph, wirings, settled) = (circuit.graph(), circuit.wirings(), circuit.settled());
        let changes = graph.trees.iter().zip(self.applied.slots.iter().zip(settled));
        let changes = changes.filter(|(_, (old, new))| old != new);
        let net_of = |sink: usize| {
            let tree = graph.sinks[sink].tree as usize;
            let old = wirings.slot(self.applied.slots[tree]);
            old.names.nets()[old.feeds[sink - graph.trees[tree].sinks().start].stage as usize]
        };
        // A pin that has become another sink first goes to the net which that sink was on.
        for then in circuit.hookups_unlike(&self.applied.hookups) {
            let now = graph.hookup(then.tree as usize);
            for (_, sink) in now.inputs().filter(|&(place, sink)| sink != then.sinks[place]) {
                let (pin, net) = (graph.sinks[sink as usize].pin, net_of(sink as usize));
                edits.try_push(Edit::Connect { pin, net })?;
            }
        }
        for (tree, (&old, &new)) in changes.clone() {
            edits::rewrite(
                (graph, tree),
                [old, new].map(|own| wirings.slot(own)),
                net_of,
                &mut edits,
            )?;
        }
        for (tree, (&old, &new)) in changes {
            edits::between(graph, tree, [old, new].map(|own| wirings.slot(own)), &mut edits)?;
        }
        if self.model.floor.has_rows() {
            let applied = self.model.floor.spots_after(&self.applied.moves)?;
            let mut added = filled(spots.len(), false)?;
            for edit in &edits {
                if let &Edit::AddCell { instance, .. } = edit {
                    added[instance as usize] = true;
                }
            }
            for (instance, spot) in spots.iter().enumerate().filter(|(_, spot)| spot.master != NONE)
            {
                if added[instance] || applied[instance].corner != spot.corner {
                    edits.try_push(Edit::Move {
                        instance: instance as u32,
                        x: spot.corner.x,
                        y: spot.corner.y,
                    })?;
                }
            }
        }
        let mut applied = Snapshot::default();
        self.model.take_snapshot(&mut applied)?;
        (self.edits, self.applied) = (edits, applied);
        Ok(())
    }
}
