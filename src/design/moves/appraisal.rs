//! What one wiring of a tree costs at the present prices, and whether it may replace another.

use crate::design::cost::prices::Prices;
use crate::design::netlist::graph::Graph;
use crate::design::netlist::wiring::Wiring;
use crate::design::timing::simulation::{Broken, Simulation};
use crate::design::timing::timer::Timer;
use crate::model::{least, most};

/// A time too short to count, in `tau`: it is only rounding.
pub(in crate::design) const NOISE: f64 = 1e-6;
/// The share of a change in slew at a gate's input that is taken to reach its output. More keeps
/// cells that are not needed.
const BLURRING: f64 = 0.05;

#[derive(Clone, Copy)]
pub(in crate::design) struct Appraisal {
    /// Area, priced delay, and `overrun`.
    pub cost: f64,
    /// What is charged for sinks that are later than is allowed.
    pub overrun: f64,
    /// The most by which a sink is so late, or so early, as to harm an endpoint.
    pub too_late: f64,
    pub too_early: f64,
    /// The worst of its sinks.
    pub slack: f64,
    pub excess: f64,
    broken: Broken,
}

/// What the visit of one tree reads.
#[derive(Clone, Copy)]
pub(in crate::design) struct View<'a> {
    pub graph: &'a Graph,
    pub timer: &'a Timer,
    pub prices: &'a Prices,
    pub index: usize,
    /// Prices are only true for small changes. So a sink that is this much later than is allowed
    /// costs the smallest cell, and twice as much four.
    pub give: f64,
}

/// How one sink fares.
pub(in crate::design) struct Miss {
    pub overrun: f64,
    pub too_early: f64,
    /// How much later it is than under the tree's present wiring.
    pub slowed: f64,
}

impl View<'_> {
    /// A size's area, and the price of its inputs' loads. `None` if their nets cannot take those.
    pub fn size_cost(&self, master: u32) -> Option<f64> {
        let (tree, master) = (&self.graph.trees[self.index], &self.graph.masters[master as usize]);
        let mut cost = master.area;
        for sink in self
            .graph
            .inputs
            .of(tree.instance)
            .iter()
            .map(|&sink| sink as usize)
            .filter(|_| tree.resizable)
        {
            let (now, [rise, fall]) = (
                &self.graph.sinks[sink],
                master.pins[self.graph.sinks[sink].master_pin as usize].capacitance,
            );
            let more = rise.midpoint(fall) - now.mean_load();
            if more > most(self.timer.sinks[sink].spare_load, 0.0) {
                return None;
            }
            cost += self.prices.sinks[sink].load * more;
        }
        Some(cost)
    }

    /// `each` is told how each sink fares.
    pub fn appraise(
        &self,
        wiring: &Wiring,
        simulation: &Simulation,
        mut each: impl FnMut(usize, Miss),
    ) -> Appraisal {
        let &View { graph, timer, prices, index, give } = self;
        let (tree, smallest) = (&graph.trees[index], graph.catalog.library().smallest);
        let output = timer.output(graph, tree, simulation);
        let mut cost = wiring.area(graph)
            + 1e-6 * smallest * wiring.cells.len() as f64
            + self.size_cost(wiring.driver).unwrap_or(f64::INFINITY);
        let (mut root_prices, mut overrun, mut too_late, mut too_early, mut slack) =
            ([0.0; 2], 0.0, 0.0, 0.0, f64::INFINITY);
        for (own, (sink, signal)) in tree.sinks.clone().zip(&simulation.sinks).enumerate() {
            let (state, price, inverted) =
                (&timer.sinks[sink], &prices.sinks[sink], graph.sinks[sink].inverted);
            let ((late, early), mut miss) = (
                output.at(inverted, state, signal),
                Miss { overrun: 0.0, too_early: 0.0, slowed: 0.0 },
            );
            for edge in 0..2 {
                cost +=
                    price.delay[edge] * signal.delay[edge] + price.slew[edge] * signal.slew[edge];
                root_prices[edge ^ usize::from(inverted)] += price.delay[edge];
                let by_slew = price.per_slew * (signal.slew[edge] - price.at_slew[edge]);
                let blur = BLURRING
                    * price.per_slew
                    * most(signal.slew[edge] - price.calm_slew[edge], 0.0);
                let over = most(late[edge] + by_slew - price.allowed[edge], blur) / give;
                miss.overrun = most(smallest * over * over, miss.overrun);
                miss.slowed = most(
                    late[edge] + price.per_slew * (signal.slew[edge] - state.now.slew[edge])
                        - state.late[edge],
                    miss.slowed,
                );
                too_late = most(late[edge] + by_slew - price.harmless[edge], too_late);
                slack = least(price.due[edge] - late[edge] - by_slew, slack);
            }
            // A sharper edge is sooner through the next gate too, though by less than the setup
            // time's steepest arc says.
            let sharper =
                least(signal.slew[0], signal.slew[1]) - least(price.at_slew[0], price.at_slew[1]);
            miss.too_early =
                most(price.earliest - early - 0.5 * price.per_slew * least(sharper, 0.0), 0.0);
            (overrun, too_early) = (overrun + miss.overrun, most(miss.too_early, too_early));
            each(own, miss);
        }
        for (arc, tables) in tree.arcs.clone().zip(&simulation.arcs) {
            cost += prices.shares[arc] * root_prices[graph.arcs[arc].to_edge] * tables[0].value;
        }
        Appraisal {
            cost: cost + overrun,
            overrun,
            too_late,
            too_early,
            slack,
            excess: simulation.excess,
            broken: simulation.broken,
        }
    }
}

impl Appraisal {
    /// Whether it breaks no more limits, and is no worse for hold time. `noise` is a time too short
    /// to count.
    pub fn keeps_what(&self, old: &Appraisal, noise: f64) -> bool {
        self.broken.iter().zip(old.broken).all(|(&new, old)| new <= old)
            && self.too_early <= old.too_early + noise
    }

    /// Nothing that was met may be broken. Then hold time and limits come first, and a change for
    /// cost alone must gain `worthwhile`.
    pub fn replaces(&self, old: &Appraisal, worthwhile: f64, noise: f64) -> bool {
        if !self.keeps_what(old, noise) || self.cost == f64::INFINITY {
            return false;
        }
        let mends = self.excess < old.excess * 0.99 && self.too_late <= old.too_late + noise;
        let holds = self.too_early < 0.5 * old.too_early - noise;
        mends
            || holds
            || self.excess <= old.excess * (1.0 + 1e-9) && self.cost < old.cost - worthwhile
    }
}
