//! What a move may read.

use std::ops::Range;

use super::menu::Menus;
use super::rule::Terms;
use super::search::TreeMemory;
use crate::buffer::floorplan::Floorplan;
use crate::design::cost::cells::Costs;
use crate::design::cost::hold::HoldRound;
use crate::design::cost::prices::SinkPrices;
use crate::design::netlist::edge::Edge;
use crate::design::netlist::graph::{Graph, Tree};
use crate::design::netlist::input::CLOCKED;
use crate::design::netlist::window::{Share, touch};
use crate::design::netlist::wiring::{Wiring, Wirings};
use crate::design::sites::floor::Floor;
use crate::design::timing::simulation::Conditions;
use crate::design::timing::timer::TreeTimer;
use crate::design::timing::wires::WireModel;
use crate::design::tuning::{CLOCK_LOAD_GROWTH, TIME_NOISE, WIRE_PER_MOVE};
use crate::model::{NONE, Point, most};

/// How one sweep changes trees. Times are in `tau`.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct SweepSettings {
    /// A sink that is this much later than is allowed costs the smallest cell, and twice as much
    /// four.
    pub overshoot: f64,
    /// A change must gain this much at the tree's price, since the host may not agree with less.
    pub min_gain: f64,
    /// And this share of the smallest cell, since each change costs the host time.
    pub min_saving: f64,
    /// That a tree whose price has not moved is rebuilt all the same.
    pub revisit_chance: f64,
    /// Whether to leave alone every tree that has no limit or endpoint to fix.
    pub violations_only: bool,
    /// Whether a broken limit is fixed even where that harms setup time, for later sweeps to cure.
    pub limits_first: bool,
    /// Whether delay for hold time may take setup slack down to the floors, and not only the goals.
    pub delay_to_floor: bool,
    /// Whether no saving may take an endpoint below its floor. While hold is repaired, a path that
    /// has become slower cannot be made faster again.
    pub keeps_floors: bool,
    /// Whether this is a round of hold repair, in which no other move is tried.
    pub hold_round: Option<HoldRound>,
    /// Whether to visit only what hold repair has changed, and take out the buffers that are not needed.
    pub trim_delay: bool,
    /// Whether each cell becomes its least leaky twin that is fast enough.
    pub recover_leakage: bool,
    /// Whether trees are revisited by their [promise](TreeMemory::promise).
    pub is_hasty: bool,
    /// Whether the nets before a resized gate may keep their old timing until the next sweep.
    pub is_rough: bool,
}

/// What all trees of a sweep share.
#[derive(Clone, Copy)]
pub(crate) struct Context<'a> {
    pub wires: &'a WireModel,
    pub costs: &'a Costs,
    pub menus: &'a Menus,
    pub floor: &'a Floor,
    pub wirings: &'a Wirings,
    /// Where cells may stand, outside all regions.
    pub floorplan: &'a Floorplan,
    /// Of all sinks. Empty in a sweep that resizes nothing.
    pub sink_prices: &'a [SinkPrices],
    pub settings: SweepSettings,
    /// Seeds the random choices.
    pub sweep: u64,
}

/// One tree, with its timing and its prices.
#[derive(Clone, Copy)]
pub(crate) struct View<'a> {
    pub context: &'a Context<'a>,
    pub graph: &'a Graph,
    pub index: usize,
    pub tree: &'a Tree,
    pub timer: &'a TreeTimer<'a>,
    pub prices: &'a [SinkPrices],
    pub arc_shares: &'a [f64],
    pub input_slews: &'a [f64],
    pub fast_slews: &'a [f64],
}

/// What a tree keeps from one visit to the next.
pub(crate) struct Memory<'a> {
    pub tree: &'a mut TreeMemory,
    /// Per sink: what earlier visits had to add to its price.
    pub surcharges: &'a mut [f64],
}

/// The same for a run of trees.
pub(crate) struct Memories<'a> {
    pub trees: &'a mut [TreeMemory],
    pub surcharges: &'a mut [f64],
}

impl Share for Memories<'_> {
    #[inline]
    fn take(&mut self, graph: &Graph, trees: Range<usize>) -> Self {
        let surcharges = self.surcharges.take(graph, graph.sink_range(&trees));
        Memories { trees: self.trees.take(graph, trees), surcharges }
    }
}

impl Share for &Context<'_> {
    #[inline]
    fn take(&mut self, _: &Graph, _: Range<usize>) -> Self {
        self
    }

    /// For [`View::size_cost`].
    #[inline]
    fn warm(&self, graph: &Graph, trees: Range<usize>) {
        let terminals = graph.trees[trees.clone()]
            .iter()
            .filter_map(|tree| graph.terminals_of(tree.instance).first());
        touch(terminals.map(|terminal| f64::from(terminal.sink)));
        touch(graph.arcs[graph.arc_range(&trees)].iter().filter_map(|arc| {
            let prices = self.sink_prices.get(arc.from() as usize)?;
            Some(
                prices.load
                    + prices.spare_load
                    + f64::from(graph.sinks[arc.from() as usize].cell_pin),
            )
        }));
    }
}

impl View<'_> {
    #[inline]
    pub fn tau(&self) -> f64 {
        self.graph.catalog.tau
    }

    #[inline]
    pub fn noise(&self) -> f64 {
        TIME_NOISE * self.tau()
    }

    #[inline]
    pub fn terms(&self) -> Terms<'_> {
        Terms { settings: &self.context.settings, noise: self.noise() }
    }

    #[inline]
    pub fn smallest(&self) -> f64 {
        self.context.costs.smallest
    }

    #[inline]
    pub fn overshoot(&self) -> f64 {
        self.context.settings.overshoot * self.tau()
    }

    #[inline]
    pub fn conditions(&self) -> Conditions<'_> {
        self.timer.conditions([self.input_slews, self.fast_slews], self.context.wires.scale())
    }

    /// Where the tree's repeaters may stand: in the region of its driver.
    pub fn floorplan(&self) -> &Floorplan {
        self.context.floor.region_of(self.tree.instance).unwrap_or(self.context.floorplan)
    }

    /// Whether a repeater may get another master where it is. With rows, it will be given a place.
    pub fn may_replace_at(&self, at: Point) -> bool {
        self.context.floor.has_rows() || self.floorplan().is_free(at)
    }

    /// The price of a joule in each transition of the tree.
    #[inline]
    pub fn energy_price(&self) -> f64 {
        self.context.costs.prices.dynamic * self.context.costs.power.activity(self.tree.pin)
    }

    /// The price of a unit of load anywhere in the tree, for the power that it takes.
    #[inline]
    pub fn switching_price(&self) -> f64 {
        self.energy_price() * self.context.menus.switching
    }

    #[inline]
    pub fn room_cost(&self, master: u32, at: Point) -> f64 {
        let room = self.context.floor.room();
        room.price(at) * room.area(master)
    }

    /// The wiring that the tree had at the start.
    pub fn first(&self) -> &Wiring {
        self.context.wirings.slot(self.index as u32)
    }

    /// What it costs to route again the nets in which a wiring differs from that.
    #[inline]
    pub fn change_cost(&self, wiring: &Wiring) -> f64 {
        self.context.costs.change(self.graph, self.tree, self.first(), wiring)
    }

    /// Whether a sink is so late that an endpoint is at its floor.
    pub fn is_at_risk(&self) -> bool {
        self.prices.iter().zip(&*self.timer.sinks.own).any(|(prices, state)| {
            Edge::BOTH.iter().any(|&edge| prices.harmless[edge] <= state.late[edge] + self.noise())
        })
    }

    /// More than any size of the driver can save at its inputs: twice the price of all their load.
    /// A shorter setup time could save any amount.
    #[inline]
    pub fn most_relief(&self) -> f64 {
        let terminals = self.graph.terminals_of(self.tree.instance).iter();
        let relief = |sink: usize| {
            let input = self.graph.input(self.graph.sinks.get(sink)?);
            let price = self.context.sink_prices.get(sink)?.load;
            Some(input.setup_per_slew.map_or(price * input.load.sum(), |_| f64::INFINITY))
        };
        terminals.filter_map(|terminal| relief(terminal.sink as usize)).sum()
    }

    /// What a size of the driver costs in room, and at its inputs beside the size that it has.
    /// `None` if their nets cannot take it.
    #[inline]
    pub fn size_cost(&self, (master, form): (u32, u32)) -> Option<f64> {
        let (graph, mut cost) = (self.graph, self.room_cost(master, self.tree.origin));
        if !self.tree.resizable || self.context.sink_prices.is_empty() {
            return Some(cost);
        }
        // In an ECO a larger cell must go where there is room, and its wires with it.
        let mut wire = 0.0;
        if self.context.costs.is_eco {
            let distance = self.context.floor.distance_to_room(self.tree.instance, master);
            wire = WIRE_PER_MOVE * self.context.wires.wire(graph, self.index).capacitance;
            wire *= Some(distance).filter(|distance| distance.is_finite())?;
            cost += wire * self.prices.iter().map(|prices| prices.load).fold(0.0, most);
        }
        let (form, pins) = (graph.form(form), graph.catalog.pins_from(master));
        for (place, terminal) in (0..).zip(graph.terminals_of(self.tree.instance)) {
            let place = form.place(place);
            if terminal.sink == NONE {
                let gate = &graph.gates[self.tree.instance as usize];
                let load = |master| graph.catalog.pin(master, place).load.mean();
                let is_input =
                    || !graph.catalog.masters[master as usize].pins[place as usize].output;
                if gate.flags & CLOCKED != 0
                    && is_input()
                    && load(master) > CLOCK_LOAD_GROWTH * load(gate.master)
                {
                    return None;
                }
                continue;
            }
            let (sink, new) = (&graph.sinks[terminal.sink as usize], &pins[place as usize]);
            let (old, prices) =
                (graph.input(sink), &self.context.sink_prices[terminal.sink as usize]);
            let more = new.load.mean() - old.load.mean() + wire;
            if more > most(prices.spare_load, 0.0) {
                return None;
            }
            cost += prices.load * more;
            if new.setup_per_slew.is_some() {
                for edge in Edge::BOTH {
                    let later = new.setup[edge] - old.setup[edge];
                    let over = most(later - prices.spare, 0.0) / self.overshoot();
                    cost += prices.delay[edge] * later + 0.5 * self.smallest() * over * over;
                }
            }
        }
        Some(cost)
    }
}
