//! What the design costs now, and the prices that say where more is worth spending.

use super::cells::Costs;
use super::ends::EndPrices;
use super::power::Power;
use super::prices::Prices;
use crate::design::netlist::graph::Graph;
use crate::model::{Result, filled, most};

/// Invariants: `spent` is of the wirings that the timer has. No price is negative, and the shares
/// of the arcs to one edge of an output add up to at most 1.
pub(crate) struct Ledger {
    costs: Costs,
    /// Per tree: what it costs now.
    spent: Vec<f64>,
    ends: EndPrices,
    prices: Prices,
}

impl Ledger {
    pub fn new(graph: &Graph) -> Result<Self> {
        let mut costs = Costs::default();
        costs.power = Power::new(graph.catalog.cells.len(), &[])?;
        let (spent, prices) = (filled(graph.trees.len(), 0.0)?, Prices::new(graph)?);
        Ok(Ledger { costs, spent, ends: EndPrices::default(), prices })
    }

    #[inline]
    pub fn costs(&self) -> &Costs {
        &self.costs
    }

    /// For what the host says of prices, activities and slews.
    pub fn costs_mut(&mut self) -> &mut Costs {
        &mut self.costs
    }

    pub fn prices(&self) -> &Prices {
        &self.prices
    }

    pub fn total(&self) -> f64 {
        self.spent.iter().sum()
    }

    /// Gives this many endpoints a price of nothing.
    pub fn open_endpoints(&mut self, count: usize) -> Result<()> {
        self.ends = EndPrices::new(count)?;
        Ok(())
    }

    /// For a walk that changes or times trees: it reads the prices, and says what each tree costs.
    pub fn for_spending(&mut self) -> (&Costs, &Prices, &mut [f64]) {
        (&self.costs, &self.prices, &mut self.spent)
    }

    /// For a walk that moves the prices.
    pub fn for_pricing(&mut self) -> (&mut Costs, &mut EndPrices, &mut Prices) {
        (&mut self.costs, &mut self.ends, &mut self.prices)
    }

    /// Frees what the next pricing works out anew.
    pub fn close_prices(&mut self) {
        self.prices.close();
    }

    /// What it costs to make a tree's wires longer by a unit of length.
    pub fn wire_price(&self, graph: &Graph, tree: usize) -> f64 {
        let Some(sinks) = self.prices.sinks.get(graph.trees[tree].sinks()) else {
            return 0.0;
        };
        let load_price = sinks.iter().map(|sink| sink.load).sum::<f64>() / sinks.len() as f64;
        most(load_price * graph.catalog.wire().capacitance, 0.0).min(1e150)
    }
}
