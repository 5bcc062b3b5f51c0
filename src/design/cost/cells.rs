//! What each cell costs, at the user's prices.

use super::power::Power;
use crate::design::netlist::graph::{Graph, Tree};
use crate::design::netlist::wiring::{Repeater, Wiring};
use crate::design::timing::simulation::Simulation;
use crate::design::tuning::{
    AREA_BESIDE_POWER, AREA_PER_LEAKAGE, AREA_TIE_BREAK, DYNAMIC_WORTH, LEAKAGE_WORTH,
    REROUTING_COST, TWIN_PREMIUM,
};
use crate::model::{Error, Result, check, collect, least, ln, most};

/// The prices of what a run spends. None is negative. The default is area alone.
#[repr(C)]
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Cost {
    /// For a unit of area.
    pub area: f64,
    /// For a watt of dynamic power.
    pub dynamic: f64,
    /// For a watt of leakage.
    pub leakage: f64,
    /// For a unit of total negative slack. With 0, timing comes first. With more, the run makes
    /// the whole sum least, and may give up setup slack for that.
    pub late: f64,
}

impl Default for Cost {
    fn default() -> Self {
        Cost { area: 1.0, dynamic: 0.0, leakage: 0.0, late: 0.0 }
    }
}

impl Cost {
    pub(crate) fn check(&self) -> Result<()> {
        check::non_negative("the price of area", self.area)?;
        check::non_negative("the price of dynamic power", self.dynamic)?;
        check::non_negative("the price of leakage", self.leakage)?;
        check::non_negative("the price of late", self.late)
    }
}

#[derive(Default)]
pub(crate) struct Costs {
    pub prices: Cost,
    pub power: Power,
    /// Per master: the price of its area and its leakage.
    fixed: Vec<f64>,
    /// The mean activity of a tree.
    pub typical_activity: f64,
    /// What the cheapest repeater costs at that activity. It is the unit of all tuned costs.
    pub smallest: f64,
    /// The price of [`Self::most_leakage`].
    leakiest: f64,
    /// Whether each net that must be routed again has a cost.
    pub is_eco: bool,
}

impl Costs {
    /// Refuses a price on what the libraries do not give.
    pub fn check(&self, graph: &Graph) -> Result<()> {
        let mut used = graph.gates.iter().map(|gate| &self.power.cells[gate.master as usize]);
        let fault = if self.prices.leakage > 0.0 && used.clone().all(|cell| cell.leakage == 0.0) {
            "leakage has a price, but the libraries give none for the design's cells"
        } else if self.prices.dynamic > 0.0 && !used.any(|cell| cell.has_dynamic()) {
            "dynamic power has a price, but the libraries have no power tables for the design's cells"
        } else if self.prices.dynamic > 0.0 && !self.power.has_activities() {
            "dynamic power has a price, but no activities were given"
        } else {
            return Ok(());
        };
        Err(Error::Unsupported(fault))
    }

    /// Works out the cells' costs. `delay` is that of the critical path.
    pub fn prepare(&mut self, graph: &Graph, delay: f64) -> Result<()> {
        let (catalog, prices) = (&graph.catalog, self.prices);
        let activities = graph.trees.iter().map(|tree| self.power.activity(tree.pin));
        self.typical_activity = activities.sum::<f64>() / graph.trees.len().max(1) as f64;
        self.fixed = collect(
            catalog
                .cells
                .iter()
                .zip(&self.power.cells)
                .map(|(cell, power)| prices.area * cell.area + prices.leakage * power.leakage),
        )?;
        let cheapest = |cost: &dyn Fn(u32) -> f64| {
            let costs = catalog.usable.iter().map(|&master| cost(master));
            costs.filter(|&cost| cost > 0.0).reduce(least)
        };
        let least_area = cheapest(&|master| catalog.cell(master).area).unwrap_or(1.0);
        let timing_alone = prices.late * delay / graph.trees.len().max(1) as f64;
        let fallback = if timing_alone > 0.0 { timing_alone } else { 1.0 };
        let priced = cheapest(&|master| self.typical(graph, master));
        // No cell is free, whatever the prices.
        let tie_break = match (prices.area > 0.0, prices.late > 0.0) {
            (true, _) => 0.0,
            (false, true) => AREA_TIE_BREAK,
            (false, false) => AREA_BESIDE_POWER,
        };
        let mut per_area = tie_break * priced.unwrap_or(fallback) / least_area;
        self.leakiest = prices.leakage * self.most_leakage(graph)?;
        if prices.area == 0.0 && prices.dynamic == 0.0 {
            let area: f64 = graph.gates.iter().map(|gate| catalog.cell(gate.master).area).sum();
            per_area = per_area.max(AREA_PER_LEAKAGE * self.leakiest / area.max(least_area));
        }
        self.smallest = (priced.unwrap_or(0.0) + per_area * least_area).clamp(1e-200, 1e150);
        if priced.is_none() && prices.area > 0.0 {
            self.smallest = prices.area;
        }
        for master in 0..self.fixed.len() {
            let premium = TWIN_PREMIUM * self.smallest * self.leakiness(graph, master as u32);
            self.fixed[master] += per_area * catalog.cells[master].area + premium;
        }
        Ok(())
    }

    /// The leakage of all gates, if each were the leakiest of its area.
    fn most_leakage(&self, graph: &Graph) -> Result<f64> {
        let catalog = &graph.catalog;
        let leakiest = collect((0..catalog.cells.len() as u32).map(|master| {
            let area = catalog.cell(master).area;
            let twins = catalog.stand_ins(master).filter(|&twin| catalog.cell(twin).area == area);
            twins.map(|twin| self.leakage(twin)).fold(self.leakage(master), most)
        }))?;
        Ok(graph.gates.iter().map(|gate| leakiest[gate.master as usize]).sum())
    }

    /// The cost from which the price of speed follows, in a design that costs this much now.
    pub fn at_stake(&self, cost: f64) -> f64 {
        match (self.prices_dynamic(), self.prices.leakage > 0.0) {
            (true, _) => DYNAMIC_WORTH * cost.max(self.leakiest),
            (false, true) => LEAKAGE_WORTH * cost.max(self.leakiest),
            (false, false) => cost,
        }
    }

    /// From 0 to 1: how much more a master leaks than its least leaky twin, on a logarithmic scale
    /// that ends at about a hundred times.
    fn leakiness(&self, graph: &Graph, master: u32) -> f64 {
        let own = self.leakage(master);
        let lowest = self.twins(graph, master).map(|twin| self.leakage(twin)).fold(own, least);
        if lowest < own { least(ln(own / lowest.max(1e-3 * own)) / 4.6, 1.0) } else { 0.0 }
    }

    /// The masters that could stand in for one, have its area, and leak less.
    pub fn twins(&self, graph: &Graph, master: u32) -> impl Iterator<Item = u32> {
        let cell = graph.catalog.cell(master);
        graph.catalog.stand_ins(master).filter(move |&size| {
            graph.catalog.cell(size).area == cell.area && self.leakage(size) < self.leakage(master)
        })
    }

    #[inline]
    pub fn leakage(&self, master: u32) -> f64 {
        self.power.cells[master as usize].leakage
    }

    #[inline]
    pub fn fixed(&self, master: u32) -> f64 {
        self.fixed[master as usize]
    }

    #[inline]
    pub fn prices_dynamic(&self) -> bool {
        self.prices.dynamic > 0.0
    }

    /// What a repeater costs in a tree of typical activity, with a load like its own input.
    pub fn typical(&self, graph: &Graph, master: u32) -> f64 {
        let load = graph.catalog.repeater(master).input.load.mean();
        let joules = self.power.cells[master as usize].repeater(graph.catalog.typical_slew, load);
        self.fixed(master) + self.prices.dynamic * self.typical_activity * joules.value.max(0.0)
    }

    /// In an ECO: what it costs to route again the nets of a gate that has another size than at
    /// first. One of the same area may keep its wires.
    #[inline]
    pub fn resizing(&self, graph: &Graph, tree: &Tree, first: &Wiring, gate: (u32, u32)) -> f64 {
        if !self.is_eco || gate == first.gate() {
            return 0.0;
        }
        let area = |master: u32| graph.catalog.cell(master).area;
        let is_twin = gate.1 == first.form && area(first.driver) == area(gate.0);
        let nets = if is_twin { 1 } else { graph.terminals_of(tree.instance).len() };
        REROUTING_COST * self.smallest * nets as f64
    }

    /// The same for all in which a wiring differs from the first.
    #[inline]
    pub fn change(&self, graph: &Graph, tree: &Tree, first: &Wiring, wiring: &Wiring) -> f64 {
        if !self.is_eco {
            return 0.0;
        }
        let only_in = |one: &Wiring, other: &Wiring| {
            let is_in = |cell: &&Repeater| {
                other.cells.iter().any(|own| (own.master, own.at) == (cell.master, cell.at))
            };
            one.cells.len() - one.cells.iter().filter(is_in).count()
        };
        let cells = only_in(first, wiring) + only_in(wiring, first);
        let nets = if wiring.is_like(first) { 0 } else { 2 + 2 * cells };
        REROUTING_COST * self.smallest * nets as f64
            + self.resizing(graph, tree, first, wiring.gate())
    }

    /// What a simulated wiring costs, with its driver.
    #[inline]
    pub fn wiring(
        &self,
        graph: &Graph,
        tree: &Tree,
        wiring: &Wiring,
        simulation: &Simulation,
    ) -> f64 {
        let cells = wiring.cells.iter().map(|cell| self.fixed(cell.master));
        let fixed = cells.fold(self.driver(graph, tree, wiring.gate()), |sum, cost| sum + cost);
        match self.prices_dynamic() {
            true => fixed + self.prices.dynamic * self.power.tree(graph, tree, wiring, simulation),
            false => fixed,
        }
    }

    /// What a tree's driver costs in this size and form, whatever its load.
    #[inline]
    pub fn driver(&self, graph: &Graph, tree: &Tree, gate @ (master, _): (u32, u32)) -> f64 {
        match self.prices_dynamic() {
            true => {
                self.fixed(master)
                    + self.prices.dynamic * self.power.inputs(graph, tree.instance, gate)
            }
            false => self.fixed(master),
        }
    }
}
