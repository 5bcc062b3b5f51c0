//! What one wiring of a tree costs at the present prices, and how its sinks fare.

use super::view::View;
use crate::design::netlist::edge::{Edge, RiseFall};
use crate::design::netlist::wiring::Wiring;
use crate::design::timing::simulation::{Simulation, Violations};
use crate::design::tuning::*;
use crate::model::{least, most};

#[derive(Clone, Copy, Default)]
pub(crate) struct Appraisal {
    /// The cells, the priced delay, and `overrun`.
    pub cost: f64,
    /// What is charged for sinks that are later than is allowed.
    pub overrun: f64,
    /// The most by which a sink is so late as to harm an endpoint.
    pub too_late: f64,
    /// The time by which sinks are too early for hold time, summed.
    pub too_early: f64,
    /// The least time that any sink has to spare.
    pub spare: f64,
    pub excess: f64,
    pub broken: Violations,
}

impl Appraisal {
    /// Of two trees together.
    pub fn and(self, other: Self) -> Self {
        Appraisal {
            cost: self.cost + other.cost,
            overrun: self.overrun + other.overrun,
            too_late: most(self.too_late, other.too_late),
            too_early: self.too_early + other.too_early,
            spare: least(self.spare, other.spare),
            excess: self.excess + other.excess,
            broken: self.broken.and(other.broken),
        }
    }
}

/// How one sink fares.
#[derive(Clone, Copy)]
pub(crate) struct SinkOutcome {
    pub overrun: f64,
    pub too_early: f64,
    /// How much earlier it could be. It is negative if it is too early.
    pub hold_spare: f64,
    /// How much later it is than under the tree's present wiring.
    pub slowed: f64,
    /// How much later it could be within its goals, and within its floors.
    pub spare: f64,
    pub harmless_spare: f64,
}

impl View<'_> {
    /// `each` is told how each sink fares.
    #[inline]
    pub fn appraise(
        &self,
        wiring: &Wiring,
        simulation: &Simulation,
        mut each: impl FnMut(usize, SinkOutcome),
    ) -> Appraisal {
        let &View { graph, tree, timer, .. } = self;
        let (smallest, per_overshoot) = (self.smallest(), self.overshoot().recip());
        let output = timer.output(graph, tree, simulation);
        let room = wiring
            .cells
            .iter()
            .map(|cell| self.room_cost(cell.master, cell.at) + CELL_TIE_BREAK * smallest);
        let mut cost = self.context.costs.wiring(graph, tree, wiring, simulation)
            + room.sum::<f64>()
            + self.size_cost(wiring.gate()).unwrap_or(f64::INFINITY)
            + self.change_cost(wiring);
        let mut all = Appraisal {
            spare: f64::INFINITY,
            excess: simulation.excess,
            broken: simulation.broken,
            ..Appraisal::default()
        };
        let mut root_prices = RiseFall::both(0.0);
        let sinks = graph.sinks_of(tree).iter().zip(&simulation.sinks);
        for (index, ((sink, signal), (state, price))) in
            sinks.zip(timer.sinks.own.iter().zip(self.prices)).enumerate()
        {
            let change = output.at((graph, tree), index, state, simulation);
            let late = RiseFall::from_fn(|edge| {
                change.late[edge] + price.per_slew * (signal.slew[edge] - state.slew[edge])
            });
            let left = |limit: RiseFall| RiseFall::from_fn(|edge| limit[edge] - late[edge]).min();
            let (spare, harmless_spare) = (left(price.allowed), left(price.harmless));
            let blur = RiseFall::from_fn(|edge| signal.slew[edge] - price.calm_slew[edge]).max();
            let over = most(most(-spare, BLURRING * price.per_slew * blur), 0.0) * per_overshoot;
            for edge in Edge::BOTH {
                cost +=
                    price.delay[edge] * signal.delay[edge] + price.slew[edge] * signal.slew[edge];
            }
            root_prices += price.delay.through(sink.inverted);
            // A sharper edge is sooner through the next gate too, though by less than the setup
            // time's steepest arc says.
            let sharper = least(signal.slew.min() - state.slew.min(), 0.0);
            let early = change.early + 0.5 * price.per_slew * sharper;
            let too_early = most(price.earliest_if_delayed - early, 0.0);
            let left_to_others = most(price.earliest - early, 0.0) - too_early;
            cost += least(left_to_others * self.context.menus.hold_delay_price, 1e150);
            let slowed = RiseFall::from_fn(|edge| late[edge] - state.late[edge]).max();
            let overrun = smallest * over * over;
            all.overrun += overrun;
            all.too_early += too_early;
            all.too_late = most(-harmless_spare, all.too_late);
            all.spare = least(spare, all.spare);
            each(
                index,
                SinkOutcome {
                    overrun,
                    too_early,
                    hold_spare: early - price.earliest,
                    slowed,
                    spare,
                    harmless_spare,
                },
            );
        }
        for ((arc, share), tables) in
            graph.arcs_of(tree).iter().zip(self.arc_shares).zip(&simulation.arcs)
        {
            cost += share * root_prices[arc.output_edge()] * tables.value.delay;
        }
        Appraisal { cost: cost + all.overrun, ..all }
    }
}
