//! The cells on a route that make their cost plus priced delay least.
//!
//! It is van Ginneken's program with a sum in place of the worst slack. All that is above a point
//! delays all sinks below it alike, so their prices add up, and a candidate needs only a load and a
//! cost. Rising and falling signals have prices and tables of their own. Slew is priced too: a
//! candidate knows what its pins pay for each unit, and the cell in front of it is charged that.
//!
//! The two programs for a single net walk the same routes, with the same stack and records. Their
//! inner loops differ from this one's, since they must prune exactly, by slack or by slack and area.

use super::menu::{Menus, Offer};
use super::sieve::{Entry, Mesh, Sieve, Weights};
use super::trials::{Buffered, Trials};
use super::view::View;
use crate::buffer::Wire;
use crate::buffer::records::{Records, Stack};
use crate::buffer::route::Step;
use crate::buffer::stage::excess;
use crate::design::netlist::edge::RiseFall;
use crate::design::netlist::limits::PinLimits;
use crate::design::timing::simulation::wire_slew;
use crate::design::tuning::*;
use crate::model::{Fallible, NONE, OutOfMemory, Point, least, most};

/// A sink. Its prices are by the edge at the tree's driver.
#[derive(Clone, Copy)]
pub(super) struct Demand {
    pub delay_price: RiseFall,
    pub inverted: bool,
    pub pin: Candidate,
}

/// One way to buffer a subtree.
#[derive(Clone, Copy)]
pub(super) struct Candidate {
    pub load: f64,
    /// With every pin at the typical slew.
    pub cost: f64,
    pub slew_price: RiseFall,
    pub fanout: f64,
    /// The least limit on slew at its pins, and the greatest wire delay to one.
    pub max_slew: f64,
    pub elmore: f64,
    /// The share of the limit on length that the wire to its furthest pin takes.
    pub reach: f32,
    pub trace: u32,
}

pub(super) const NO_PINS: Candidate = Candidate {
    load: 0.0,
    cost: 0.0,
    slew_price: RiseFall::both(0.0),
    fanout: 0.0,
    max_slew: f64::INFINITY,
    elmore: 0.0,
    reach: 0.0,
    trace: NONE,
};

impl Candidate {
    /// The input of a cell, without its price of slew or its trace.
    #[inline]
    fn input_of(offer: &Offer, cost: f64) -> Self {
        Candidate {
            load: offer.input_load,
            cost,
            fanout: offer.fanout_load,
            max_slew: offer.max_input_slew,
            ..NO_PINS
        }
    }

    /// Two subtrees on one net, without a trace.
    #[inline]
    fn joined(&self, other: &Self) -> Self {
        Candidate {
            load: self.load + other.load,
            cost: self.cost + other.cost,
            slew_price: self.slew_price + other.slew_price,
            fanout: self.fanout + other.fanout,
            max_slew: least(self.max_slew, other.max_slew),
            elmore: most(self.elmore, other.elmore),
            reach: most(self.reach, other.reach),
            trace: NONE,
        }
    }

    #[inline(always)]
    fn offer_to(&self, sieve: &mut Sieve, weights: &Weights, key: [u16; 2]) {
        let entry = Entry { load: self.load, cost: self.cost, key };
        let strains = [self.fanout, self.elmore, self.max_slew, self.reach.into()];
        sieve.add(weights, entry, Mesh::new(weights.menus, self.load, strains));
    }

    /// Whether a cell with these limits and this output slew keeps them.
    #[inline]
    fn keeps(&self, limits: &PinLimits, slew: f64, share: f64) -> bool {
        let (own, far) = (share * limits.slew, share * self.max_slew);
        (self.load <= share * limits.load)
            & (self.fanout <= limits.fanout)
            & (slew <= own)
            & (self.reach <= 1.0)
            & (slew * slew + (WIRE_SLEW_PER_ELMORE * self.elmore).powi(2) <= far * far)
    }

    /// The shares by which it breaks them.
    #[inline]
    pub fn excess(&self, limits: &PinLimits, slew: f64, share: f64) -> f64 {
        if self.keeps(limits, slew, share) {
            return 0.0;
        }
        let (own, far) = (share * limits.slew, share * self.max_slew);
        let slews = most(excess(slew, own), excess(wire_slew(slew, self.elmore), far));
        LEAST_EXCESS
            + excess(self.load, share * limits.load)
            + excess(self.fanout, limits.fanout)
            + slews
            + excess(self.reach.into(), 1.0)
    }
}

#[derive(Default)]
pub(super) struct Program {
    pub records: Records,
    stack: Stack<Candidate>,
    /// The summed prices of each open subtree.
    open: Vec<RiseFall>,
    /// One for each polarity.
    sieves: [Sieve; 2],
    trials: Trials,
    /// The lists that are being made.
    next: [Vec<Candidate>; 2],
    pub work: usize,
}

/// One tree's constants.
pub(super) struct Setting<'a> {
    pub view: &'a View<'a>,
    /// With the margin.
    pub wire: Wire,
    /// The share of each limit on slew and load that may be used.
    pub share: f64,
    /// The least delay per unit of load of the driver and all cells.
    pub least_resistance: f64,
    pub broken_price: f64,
}

impl Setting<'_> {
    /// For a subtree whose sinks have this price of delay.
    fn weights(&self, price: f64) -> Weights<'_> {
        Weights {
            menus: self.view.context.menus,
            per_log_load: 0.5 * price * self.view.tau(),
            per_load: price * self.least_resistance,
            broken_price: self.broken_price,
        }
    }
}

impl Program {
    /// The candidates that the driver could drive: as it was given, and with the opposite output.
    pub fn solve(
        &mut self,
        setting: &Setting,
        route: &[Step],
        demands: &[Demand],
    ) -> Result<&[Vec<Candidate>; 2], OutOfMemory> {
        self.records.all.clear();
        self.trials.prepare(setting.view.graph.catalog.usable.len())?;
        self.stack.clear();
        self.open.clear();
        self.sieves.iter_mut().try_for_each(Sieve::prepare)?;
        for (index, &step) in route.iter().enumerate() {
            match step {
                Step::Sink(sink) => {
                    let demand = &demands[sink as usize];
                    self.open.try_push(demand.delay_price)?;
                    self.stack.start(demand.inverted, demand.pin)?;
                }
                Step::Wire(length) => self.extend(setting, length),
                Step::Fork(_) => self.fork(setting)?,
                Step::Site(at) => {
                    self.try_cells(setting, at);
                    self.add_cells(setting, index)?;
                }
            }
        }
        debug_assert_eq!(self.open.len(), 1, "a route is one tree");
        Ok(self.stack.top())
    }

    fn prices(&self) -> RiseFall {
        self.open[self.open.len() - 1]
    }

    fn extend(&mut self, setting: &Setting, length: f64) {
        let (typical, price) = (setting.view.graph.catalog.typical_slew, self.prices().sum());
        let load = setting.wire.capacitance * length;
        let reach =
            (length / (WIRE_LENGTH_SHARE * setting.view.graph.catalog.max_wire_length)) as f32;
        let switching = setting.view.switching_price() * load;
        for candidate in self.stack.top().iter_mut().flatten() {
            let delay = setting.wire.delay(length, candidate.load);
            let slower =
                wire_slew(typical, candidate.elmore + delay) - wire_slew(typical, candidate.elmore);
            candidate.cost +=
                price * DELAY_PER_ELMORE * delay + candidate.slew_price.sum() * slower + switching;
            candidate.load += load;
            candidate.reach += reach;
            candidate.elmore += delay;
        }
    }

    fn fork(&mut self, setting: &Setting) -> Result<(), OutOfMemory> {
        let (other, last) = (self.prices(), self.open.len() - 2);
        self.open.truncate(last + 1);
        self.open[last] += other;
        let (weights, (lists, others)) = (setting.weights(self.open[last].sum()), self.stack.pop());
        for ((list, others), next) in lists.iter_mut().zip(others).zip(&mut self.next) {
            self.work += 50 + 12 * list.len() * others.len();
            for (left, a) in (0..).zip(&*list) {
                for (right, b) in (0..).zip(others) {
                    a.joined(b).offer_to(&mut self.sieves[0], &weights, [left, right]);
                }
            }
            let kept = self.sieves[0].drain(&weights);
            next.clear();
            next.room(kept.len())?;
            for entry in kept {
                let (a, b) = (&list[entry.key[0] as usize], &others[entry.key[1] as usize]);
                next.push(Candidate { trace: self.records.both(a.trace, b.trace)?, ..a.joined(b) });
            }
            std::mem::swap(list, next);
        }
        Ok(())
    }

    /// Finds, for each cell that is on a menu here, the best candidate to put it in front of.
    fn try_cells(&mut self, setting: &Setting, at: Point) {
        let (view, prices) = (setting.view, self.prices());
        let (menus, room, typical) =
            (view.context.menus, view.context.floor.room(), view.graph.catalog.typical_slew);
        let (level, room_price) =
            (Menus::level(prices.sum() * view.tau() / view.smallest()), room.price(at));
        let energy_price = view.energy_price();
        let mut trials = self.trials.start();
        for (inverted, list) in [false, true].into_iter().zip(&*self.stack.top()) {
            let delay_price = prices.through(inverted);
            for (behind, &candidate) in (0..).zip(list) {
                let (load, slew_price) = (candidate.load, candidate.slew_price.through(inverted));
                let menu = menus.menu(level, load, candidate.max_slew);
                let offers = (menu.places.start..).zip(menus.offers_on(menu));
                let priced = |offer: &Offer| {
                    let (delays, slews) = (offer.delays(load), offer.slews(load));
                    let by_edge = RiseFall::from_fn(|edge| {
                        delay_price[edge] * delays[edge]
                            + slew_price[edge] * (slews[edge] - typical)
                    });
                    by_edge.sum()
                };
                self.work += 10 * menu.places.len();
                let keeps_all = candidate.keeps(&menu.limits, menu.slew, setting.share);
                if keeps_all && energy_price == 0.0 && room_price == 0.0 {
                    for (place, offer) in offers {
                        let cost = candidate.cost + offer.fixed_cost + priced(offer);
                        trials.add(offer, inverted, Buffered { cost, offer: place, behind });
                    }
                    continue;
                }
                for (place, offer) in offers {
                    let slew = offer.worst_slew(load, typical);
                    let cost = candidate.cost
                        + offer.cost(load, energy_price, menus.switching)
                        + room_price * room.area(offer.master)
                        + priced(offer)
                        + setting.broken_price
                            * candidate.excess(&offer.limits, slew, setting.share);
                    trials.add(offer, inverted, Buffered { cost, offer: place, behind });
                }
            }
        }
    }

    /// Sifts the candidates with the cells that were tried, together with those that have none here.
    fn add_cells(&mut self, setting: &Setting, step: usize) -> Result<(), OutOfMemory> {
        const BARE: u16 = 0;
        const BUFFERED: u16 = 1;
        let (prices, lists) = (self.prices(), self.stack.top());
        let (weights, offers) = (setting.weights(prices.sum()), &setting.view.context.menus.offers);
        for (list, sieve) in lists.iter().zip(&mut self.sieves) {
            for (place, candidate) in (0..).zip(list) {
                candidate.offer_to(sieve, &weights, [BARE, place]);
            }
        }
        for (polarity, own) in self.trials.all() {
            let offer = &offers[own.offer as usize];
            let key = [BUFFERED, offer.cell as u16];
            let entry = Entry { load: offer.input_load, cost: own.cost, key };
            self.sieves[polarity].add(&weights, entry, offer.mesh);
        }
        for (polarity, (next, sieve)) in self.next.iter_mut().zip(&mut self.sieves).enumerate() {
            let kept = sieve.drain(&weights);
            next.clear();
            next.room(kept.len())?;
            for &Entry { key: [kind, place], .. } in kept {
                if kind == BARE {
                    next.push(lists[polarity][place as usize]);
                    continue;
                }
                let Buffered { cost, offer, behind } = self.trials.of(place, polarity);
                let offer = &offers[offer as usize];
                let inverted = (polarity == 1) != offer.inverting;
                let behind = &lists[usize::from(inverted)][behind as usize];
                let slew_price = RiseFall::from_fn(|edge| {
                    prices[edge] * offer.delay_per_slew[edge.through(inverted)]
                        + behind.slew_price[edge] * offer.slew_per_slew[edge.through(inverted)]
                });
                let trace = self.records.cell(behind.trace, step, offer.cell)?;
                next.push(Candidate { slew_price, trace, ..Candidate::input_of(offer, cost) });
            }
        }
        std::mem::swap(lists, &mut self.next);
        Ok(())
    }
}
