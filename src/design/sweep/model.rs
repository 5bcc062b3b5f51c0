//! All that is known of a design between two passes.

use crate::buffer::Wire;
use crate::buffer::floorplan::Floorplan;
use crate::design::cost::cells::Costs;
use crate::design::cost::ends::EndPrices;
use crate::design::cost::objective::Metrics;
use crate::design::cost::power::Power;
use crate::design::cost::prices::Prices;
use crate::design::moves::menu::Menus;
use crate::design::moves::view::TreeMemory;
use crate::design::netlist::edits::Numbering;
use crate::design::netlist::graph::Graph;
use crate::design::netlist::input::Netlist;
use crate::design::netlist::split::split;
use crate::design::netlist::wiring::Wirings;
use crate::design::sites::layout::{Layout, Spot};
use crate::design::sites::room::Room;
use crate::design::timing::endpoint::Endpoint;
use crate::design::timing::timer::Timer;
use crate::design::timing::wires::WireModel;
use crate::design::tuning::{PLACED_LIMIT_SHARE, UNPLACED_LIMIT_SHARE};
use crate::model::{Fallible, NONE, Result, collect, filled, most};

pub(crate) struct Model {
    pub graph: Graph,
    pub wirings: Wirings,
    pub numbering: Numbering,
    /// Per tree: the last wiring whose cells were given names and places.
    pub settled: Vec<u32>,
    pub wires: WireModel,
    pub timer: Timer,
    pub endpoints: Vec<Endpoint>,
    pub costs: Costs,
    /// Per tree: what it costs now, and its dynamic power at the host's last timing.
    pub spent: Vec<f64>,
    pub watts: Vec<f64>,
    pub ends: EndPrices,
    pub prices: Prices,
    pub menus: Menus,
    pub memories: Vec<TreeMemory>,
    pub surcharges: Vec<f64>,
    pub layout: Option<Layout>,
    /// Per instance of the netlist: where it was when its pins got their positions.
    pub modelled_spots: Vec<Spot>,
    pub room: Room,
    pub region_floorplans: Vec<Floorplan>,
    /// Per tree: whether its last change found no room.
    pub crowded_out: Vec<bool>,
    pub sweeps: u64,
}

/// A state that can be come back to.
#[derive(Default)]
pub(crate) struct Snapshot {
    pub slots: Vec<u32>,
    pub spots: Vec<Spot>,
}

impl Model {
    pub fn new(netlist: &Netlist, wire: Wire, resize: bool) -> Result<Self> {
        let (graph, wirings) = split(netlist, wire, resize)?;
        let (trees, mut tree_of_net) = (graph.trees.len(), filled(netlist.nets.len(), NONE)?);
        for (tree, wiring) in (0..).zip(&wirings) {
            wiring.names.nets.iter().for_each(|&net| tree_of_net[net as usize] = tree);
        }
        let limit_share = if wire.matters() { PLACED_LIMIT_SHARE } else { UNPLACED_LIMIT_SHARE };
        let mut costs = Costs::default();
        costs.power = Power::new(graph.catalog.cells.len(), &[])?;
        Ok(Model {
            wirings: Wirings::new(wirings)?,
            numbering: Numbering { instances: netlist.instances.len(), tree_of_net },
            settled: collect(0..trees as u32)?,
            wires: WireModel::default(),
            timer: Timer::new(&graph, limit_share)?,
            endpoints: Vec::new(),
            costs,
            spent: filled(trees, 0.0)?,
            watts: filled(trees, 0.0)?,
            ends: EndPrices::default(),
            prices: Prices::new(&graph)?,
            menus: Menus::default(),
            memories: filled(trees, TreeMemory::default())?,
            surcharges: filled(graph.sinks.len(), 0.0)?,
            layout: None,
            modelled_spots: Vec::new(),
            room: Room::default(),
            region_floorplans: Vec::new(),
            crowded_out: filled(trees, false)?,
            sweeps: 0,
            graph,
        })
    }

    pub fn is_placed(&self) -> bool {
        self.graph.catalog.wire().matters()
    }

    /// The settled state.
    pub fn take_snapshot(&self, snapshot: &mut Snapshot) -> Result<()> {
        snapshot.slots.assign(self.settled.iter().copied())?;
        let spots = self.layout.as_ref().map_or(&[][..], |layout| &layout.spots);
        Ok(snapshot.spots.assign(spots.iter().copied())?)
    }

    /// The metrics that the model predicts.
    pub fn metrics(&self, metrics: &mut Metrics) -> Result<()> {
        metrics.cost = self.spent.iter().sum();
        metrics.broken = self.timer.trees.iter().filter(|tree| tree.broken.any()).count();
        (metrics.regression, metrics.hold_shortfall) = (0.0, 0.0);
        metrics.slacks.assign(self.endpoints.iter().map(|endpoint| endpoint.slack(&self.timer)))?;
        for (endpoint, slack) in self.endpoints.iter().zip(&metrics.slacks) {
            let sink = &self.timer.sinks[endpoint.sink];
            let hold_slack = sink.hold_slack + sink.early;
            metrics.regression += most(endpoint.model_floor() - slack, 0.0)
                + most(endpoint.hold_floor - hold_slack, 0.0);
            metrics.hold_shortfall +=
                most(endpoint.hold_goal.min(0.0) - most(hold_slack, endpoint.hold_floor), 0.0);
        }
        Ok(())
    }
}
