//! All that is known of a design between two passes, by its owners.

use super::pool::Pool;
use crate::buffer::Wire;
use crate::buffer::floorplan::Floorplan;
use crate::design::cost::ledger::Ledger;
use crate::design::cost::objective::Metrics;
use crate::design::cost::prices::Prices;
use crate::design::moves::search::Search;
use crate::design::moves::view::{Context, SweepSettings};
use crate::design::netlist::circuit::Circuit;
use crate::design::netlist::graph::Graph;
use crate::design::netlist::hookup::Hookup;
use crate::design::netlist::input::Netlist;
use crate::design::sites::floor::{Floor, Spot, TreeUrgency, Urgency};
use crate::design::timing::analysis::Analysis;
use crate::design::timing::endpoint::Endpoint;
use crate::design::timing::timer::Timer;
use crate::design::timing::wires::WireModel;
use crate::model::{Fallible, Result, collect, most};

/// Each owner keeps its own invariants. The methods of the model keep them in step with each other.
pub(crate) struct Model {
    pub circuit: Circuit,
    pub wires: WireModel,
    pub analysis: Analysis,
    pub ledger: Ledger,
    pub floor: Floor,
    pub search: Search,
}

/// A state that can be come back to.
#[derive(Default)]
pub(crate) struct Snapshot {
    pub slots: Vec<u32>,
    pub moves: Vec<(u32, Spot)>,
    pub hookups: Vec<Hookup>,
}

impl Model {
    pub fn new(netlist: &Netlist, wire: Wire, resize: bool) -> Result<Self> {
        let circuit = Circuit::new(netlist, wire, resize)?;
        Ok(Model {
            wires: WireModel::default(),
            analysis: Analysis::new(circuit.graph())?,
            ledger: Ledger::new(circuit.graph())?,
            floor: Floor::default(),
            search: Search::new(circuit.graph())?,
            circuit,
        })
    }

    pub fn graph(&self) -> &Graph {
        self.circuit.graph()
    }

    pub fn timer(&self) -> &Timer {
        self.analysis.timer()
    }

    pub fn endpoints(&self) -> &[Endpoint] {
        self.analysis.endpoints()
    }

    /// Frees all that can be worked out anew or packed, since the host needs memory for its turn.
    pub fn close(&mut self) -> Result<()> {
        self.analysis.timer_mut().close()?;
        self.floor.close().and(self.search.close())
    }

    /// A step that only judges needs no more than the timer. This opens the rest.
    pub fn open_for_sweeps(&mut self) -> Result<()> {
        self.floor.open().and(self.search.open())
    }

    pub fn is_placed(&self) -> bool {
        self.graph().catalog.wire().matters()
    }

    /// For work on one tree at a time: what moves read, with no prices on sinks, and beside it the timer.
    pub(super) fn lend<'a>(
        &'a mut self,
        settings: SweepSettings,
        floorplan: &'a Floorplan,
    ) -> (Context<'a>, &'a Graph, &'a Prices, &'a mut Timer) {
        let context = Context {
            wires: &self.wires,
            costs: self.ledger.costs(),
            menus: self.search.menus(),
            floor: &self.floor,
            wirings: self.circuit.wirings(),
            floorplan,
            sink_prices: &[],
            settings,
            sweep: self.search.sweeps(),
        };
        (context, self.circuit.graph(), self.ledger.prices(), self.analysis.timer_mut())
    }

    /// Gives the cells of the trees that have changed names and places. The timer is left stale.
    pub fn settle(&mut self, pool: &mut Pool) -> Result<()> {
        self.settle_by(pool, &self.urgency()?)
    }

    /// The same at the end of a pass. It first frees the prices, for the memory that it needs.
    pub fn settle_last(&mut self, pool: &mut Pool) -> Result<()> {
        let urgency = self.urgency()?;
        self.ledger.close_prices();
        self.settle_by(pool, &urgency)
    }

    fn settle_by(&mut self, pool: &mut Pool, urgency: &Urgency) -> Result<()> {
        let stale = self.floor.settle(&mut self.circuit, urgency)?;
        self.estimate_wires(pool, |tree| stale[tree])
    }

    pub(super) fn urgency(&self) -> Result<Urgency> {
        let (graph, ledger) = (self.graph(), &self.ledger);
        let count = if self.floor.has_rows() { graph.trees.len() } else { 0 };
        let trees = collect((0..count).map(|tree| TreeUrgency {
            wire_price: ledger.wire_price(graph, tree),
            is_tight: self.analysis.is_tight(graph, tree),
            is_broken: self.timer().trees[tree].timed_broken.any(),
        }))?;
        Ok(Urgency { smallest: ledger.costs().smallest, may_push: !ledger.costs().is_eco, trees })
    }

    /// The settled state.
    pub fn take_snapshot(&self, snapshot: &mut Snapshot) -> Result<()> {
        snapshot.slots.assign(self.circuit.settled().iter().copied())?;
        snapshot.hookups.assign(self.circuit.hookups())?;
        self.floor.moves().map(|moves| snapshot.moves = moves)
    }

    /// Whether the gates have the hookups of an earlier state.
    pub fn is_hooked_as(&self, snapshot: &Snapshot) -> bool {
        self.circuit.hookups_unlike(&snapshot.hookups).next().is_none()
    }

    /// Comes back to an earlier state. The wires and the timer are left stale. If that has other
    /// hookups, the timer needs a calibration.
    pub fn restore(&mut self, snapshot: &Snapshot) -> Result<()> {
        let mut hookups = Vec::new();
        self.circuit.hookups_unlike(&snapshot.hookups).try_for_each(|own| hookups.try_push(own))?;
        self.circuit.rehook(&mut hookups)?;
        self.circuit.switch_all(&snapshot.slots);
        self.circuit.settle();
        self.floor.restore(&mut self.circuit, &snapshot.moves).map(drop)
    }

    /// The same with the wires up to date, if the host has given no routes since the snapshot.
    pub fn go_back(&mut self, pool: &mut Pool, snapshot: &Snapshot) -> Result<()> {
        debug_assert!(self.is_hooked_as(snapshot));
        let differs = self.circuit.wirings().now.iter().zip(&snapshot.slots).map(|(a, b)| a != b);
        let differs = collect(differs)?;
        self.circuit.switch_all(&snapshot.slots);
        self.circuit.settle();
        let moved = self.floor.restore(&mut self.circuit, &snapshot.moves)?;
        self.estimate_wires(pool, |tree| differs[tree] || moved[tree])
    }

    /// The metrics that the model predicts.
    pub fn metrics(&self, metrics: &mut Metrics) -> Result<()> {
        let (timer, endpoints) = (self.timer(), self.endpoints());
        let (graph, wirings, costs) = (self.graph(), self.circuit.wirings(), self.ledger.costs());
        let changed =
            (0..graph.trees.len()).filter(|&tree| costs.is_eco && wirings.now[tree] != tree as u32);
        let change = |tree: usize| {
            costs.change(graph, &graph.trees[tree], wirings.slot(tree as u32), wirings.of(tree))
        };
        metrics.cost = changed.map(change).fold(self.ledger.total(), |sum, cost| sum + cost);
        metrics.broken = timer.trees.iter().filter(|tree| tree.broken.any()).count();
        (metrics.regression, metrics.hold_shortfall) = (0.0, 0.0);
        metrics.slacks.assign(endpoints.iter().map(|endpoint| endpoint.slack(timer)))?;
        for (endpoint, slack) in endpoints.iter().zip(&metrics.slacks) {
            let sink = &timer.sinks[endpoint.sink];
            let hold_slack = endpoint.timed_hold + sink.early;
            metrics.regression +=
                if endpoint.is_guarded { most(endpoint.model_floor() - slack, 0.0) } else { 0.0 }
                    + most(endpoint.hold_floor - hold_slack, 0.0);
            metrics.hold_shortfall += endpoint.hold_shortfall(hold_slack);
        }
        Ok(())
    }

    /// Whether any endpoint is earlier than it aims to be.
    pub fn misses_hold_goals(&self) -> bool {
        let early = |end: &Endpoint| end.timed_hold + self.timer().sinks[end.sink].early;
        self.endpoints().iter().any(|end| early(end) < end.hold_goal + end.hold_margin)
    }

    /// In a build with debug assertions, panics unless the whole state is sound: names against
    /// wirings, sites against cells, and the timer against timing afresh.
    pub fn check(&mut self, pool: &Pool) -> Result<()> {
        if !cfg!(debug_assertions) {
            return Ok(());
        }
        self.circuit.check()?;
        self.floor.check(&self.circuit);
        let (graph, probe) = (self.circuit.graph(), &mut pool.first_worker().probe);
        for (index, tree) in graph.trees.iter().enumerate() {
            let timer = self.analysis.timer_mut().of(graph, index..index + 1);
            let wiring = self.circuit.wirings().of(index);
            timer.simulate(graph, (tree, wiring), self.wires.scale(), probe)?;
            assert!(timer.has(graph, tree, &probe.simulation), "tree {index} has stale timing");
        }
        Ok(())
    }
}
