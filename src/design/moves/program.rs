//! The cells on a route that make their cost plus priced delay least.
//!
//! It is van Ginneken's program with a sum in place of the worst slack. All that is above a point
//! delays all sinks below it alike, so their prices add up, and a candidate needs only a load and a
//! cost. Rising and falling signals have prices and tables of their own. Slew is priced too: a
//! candidate knows what its pins pay for each unit, and the cell in front of it is charged that.
//!
//! The two programs for a single net walk the same routes, with the same stack and records. Their
//! inner loops differ from this one's, since they must prune exactly, by slack or by slack and area.

use super::menu::{Menus, RANGES};
use super::view::View;
use crate::buffer::Wire;
use crate::buffer::records::{Records, Stack};
use crate::buffer::route::Step;
use crate::buffer::stage::excess;
use crate::design::netlist::catalog::PinLimits;
use crate::design::netlist::edge::{Edge, RiseFall};
use crate::design::timing::simulation::wire_slew;
use crate::design::tuning::*;
use crate::model::{Fallible, NONE, OutOfMemory, Point, least, most};

/// Candidates are kept apart by how many quarters of a limit on fanout or wire slew they use.
const CLASSES: usize = 4;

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
    pub trace: u32,
    /// What is yet to be added to the record: a second record, or a cell.
    pub pending: u32,
}

pub(super) const NO_PINS: Candidate = Candidate {
    load: 0.0,
    cost: 0.0,
    slew_price: RiseFall::both(0.0),
    fanout: 0.0,
    max_slew: f64::INFINITY,
    elmore: 0.0,
    trace: NONE,
    pending: NONE,
};
const UNUSED: Candidate = Candidate { cost: f64::INFINITY, ..NO_PINS };

impl Candidate {
    /// The shares by which a cell with these limits and this output slew breaks them.
    #[inline]
    pub fn excess(&self, limits: &PinLimits, slew: f64, share: f64) -> f64 {
        let (own, far) = (share * limits.slew, share * self.max_slew);
        let kept = (self.load <= share * limits.load)
            & (self.fanout <= limits.fanout)
            & (slew <= own)
            & (slew * slew + (WIRE_SLEW_PER_ELMORE * self.elmore).powi(2) <= far * far);
        if kept {
            return 0.0;
        }
        let slews = most(excess(slew, own), excess(wire_slew(slew, self.elmore), far));
        LEAST_EXCESS
            + excess(self.load, share * limits.load)
            + excess(self.fanout, limits.fanout)
            + slews
    }
}

#[derive(Default)]
pub(super) struct Program {
    pub records: Records,
    stack: Stack<Candidate>,
    /// The summed prices of each open subtree.
    open: Vec<RiseFall>,
    sieve: Sieve,
    /// Per polarity of its input: for each cell that was tried at a site, the best behind it.
    behind: [Vec<Candidate>; 2],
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

impl Program {
    /// The candidates that the driver could drive.
    pub fn solve(
        &mut self,
        setting: &Setting,
        route: &[Step],
        demands: &[Demand],
    ) -> Result<&[Candidate], OutOfMemory> {
        self.records.all.clear();
        self.behind.iter_mut().for_each(Vec::clear);
        self.stack.clear();
        self.open.clear();
        self.sieve.prepare()?;
        for (index, &step) in route.iter().enumerate() {
            match step {
                Step::Sink(sink) => {
                    let demand = &demands[sink as usize];
                    self.open.try_push(demand.delay_price)?;
                    self.stack.start(demand.inverted, demand.pin)?;
                }
                Step::Wire(length) => self.extend(setting, length),
                Step::Fork(_) => self.fork(setting)?,
                Step::Site(at) => self.offer_cells(setting, index, at)?,
            }
        }
        debug_assert_eq!(self.open.len(), 1, "a route is one tree");
        Ok(&self.stack.top()[0])
    }

    fn prices(&self) -> RiseFall {
        self.open[self.open.len() - 1]
    }

    fn extend(&mut self, setting: &Setting, length: f64) {
        let (typical, price) = (setting.view.graph.catalog.typical_slew, self.prices().sum());
        let load = setting.wire.capacitance * length;
        let switching = setting.view.switching_price() * load;
        for candidate in self.stack.top().iter_mut().flatten() {
            let delay = setting.wire.delay(length, candidate.load);
            let slower =
                wire_slew(typical, candidate.elmore + delay) - wire_slew(typical, candidate.elmore);
            candidate.cost +=
                price * DELAY_PER_ELMORE * delay + candidate.slew_price.sum() * slower + switching;
            candidate.load += load;
            candidate.elmore += delay;
        }
    }

    fn fork(&mut self, setting: &Setting) -> Result<(), OutOfMemory> {
        let (other, last) = (self.prices(), self.open.len() - 2);
        self.open.truncate(last + 1);
        self.open[last] += other;
        let (price, (lists, others)) = (self.open[last].sum(), self.stack.pop());
        for (list, others) in lists.iter_mut().zip(others) {
            self.work += 50 + 12 * list.len() * others.len();
            for (a, b) in list.iter().flat_map(|a| others.iter().map(move |b| (a, b))) {
                let both = Candidate {
                    load: a.load + b.load,
                    cost: a.cost + b.cost,
                    slew_price: a.slew_price + b.slew_price,
                    fanout: a.fanout + b.fanout,
                    max_slew: least(a.max_slew, b.max_slew),
                    elmore: most(a.elmore, b.elmore),
                    trace: a.trace,
                    pending: b.trace,
                };
                self.sieve.add(setting, price, both);
            }
            self.sieve.drain(setting, price, list)?;
            for candidate in list {
                let second = std::mem::replace(&mut candidate.pending, NONE);
                candidate.trace = self.records.both(candidate.trace, second)?;
            }
        }
        Ok(())
    }

    fn offer_cells(
        &mut self,
        setting: &Setting,
        step: usize,
        at: Point,
    ) -> Result<(), OutOfMemory> {
        let (view, prices) = (setting.view, self.prices());
        let (menus, room, typical) =
            (view.context.menus, view.context.room, view.graph.catalog.typical_slew);
        let (level, room_price) =
            (Menus::level(prices.sum() * view.tau() / view.smallest()), room.price(at));
        let (lists, energy_price) = (self.stack.top(), view.energy_price());
        for (inverted, list) in [false, true].into_iter().zip(&*lists) {
            for candidate in list {
                let (load, offers) =
                    (candidate.load, menus.offers(level, candidate.load, candidate.max_slew));
                let (delay_price, slew_price) =
                    (prices.through(inverted), candidate.slew_price.through(inverted));
                self.work += 10 * offers.len();
                for offer in offers {
                    let (delays, slews) = (offer.delays(load), offer.slews(load));
                    let priced = |edge: Edge| {
                        delay_price[edge] * delays[edge]
                            + slew_price[edge] * (slews[edge] - typical)
                    };
                    let mut cost = candidate.cost
                        + offer.cost(load, energy_price, menus.switching)
                        + room_price * room.area(offer.master)
                        + RiseFall::from_fn(priced).sum();
                    let behind = &mut self.behind[usize::from(inverted != offer.inverting)];
                    let known = behind.iter().position(|known| known.pending == offer.cell);
                    let best = known.map_or(f64::INFINITY, |known| behind[known].cost);
                    if cost >= best {
                        continue;
                    }
                    // Where slew is near its limit, so is the input's.
                    let passed_on = offer.tables.map(|tables| tables.slew.per_slew).max();
                    let slew = slews.max() + passed_on * most(slews.max() - typical, 0.0);
                    cost +=
                        setting.broken_price * candidate.excess(&offer.limits, slew, setting.share);
                    if cost < best {
                        let slew_price = RiseFall::from_fn(|edge| {
                            let tables = &offer.tables[edge];
                            delay_price[edge] * tables.delay.per_slew
                                + slew_price[edge] * tables.slew.per_slew
                        });
                        let buffered = Candidate {
                            load: offer.input_load,
                            cost,
                            slew_price: slew_price.through(inverted),
                            fanout: offer.fanout_load,
                            max_slew: offer.max_input_slew,
                            elmore: 0.0,
                            trace: candidate.trace,
                            pending: offer.cell,
                        };
                        match known {
                            Some(known) => behind[known] = buffered,
                            None => behind.try_push(buffered)?,
                        }
                    }
                }
            }
        }
        for (list, behind) in lists.iter_mut().zip(&mut self.behind) {
            for candidate in list.drain(..).chain(behind.drain(..)) {
                self.sieve.add(setting, prices.sum(), candidate);
            }
            self.sieve.drain(setting, prices.sum(), list)?;
            for candidate in list.iter_mut().filter(|candidate| candidate.pending != NONE) {
                let cell = std::mem::replace(&mut candidate.pending, NONE);
                candidate.trace = self.records.cell(candidate.trace, step, cell)?;
            }
        }
        Ok(())
    }
}

/// Keeps one candidate for each class and range of loads, and of those the ones on a convex curve.
#[derive(Default)]
struct Sieve {
    /// With what each would cost behind a well-sized cell.
    slots: Vec<(f64, Candidate)>,
    /// Per class: bit `range` is set where the slot is in use.
    used: [u64; CLASSES],
}

impl Sieve {
    fn prepare(&mut self) -> Result<(), OutOfMemory> {
        const { assert!(RANGES <= 64) };
        self.used = [0; CLASSES];
        self.slots.try_extend((self.slots.len()..CLASSES * RANGES).map(|_| (0.0, UNUSED)))
    }

    #[inline]
    fn add(&mut self, setting: &Setting, price: f64, candidate: Candidate) {
        let menus = setting.view.context.menus;
        let strain = most(
            candidate.fanout / menus.most_fanout,
            WIRE_SLEW_PER_ELMORE * candidate.elmore / candidate.max_slew,
        );
        let (class, range) = (
            ((strain * CLASSES as f64 - 1e-6) as usize).min(CLASSES - 1),
            menus.range(candidate.load),
        );
        // Within a range, the logarithm of the load is as good as straight in its bits.
        let log_load = (candidate.load.to_bits() & ((1 << 52) - 1)) as i64 as f64
            * (0.7 / (1u64 << 52) as f64);
        let score = candidate.cost
            + 0.5 * price * setting.view.tau() * log_load
            + setting.broken_price * most(strain - 1.0, 0.0);
        let slot = &mut self.slots[class * RANGES + range];
        if self.used[class] >> range & 1 == 0 || score < slot.0 {
            *slot = (score, candidate);
            self.used[class] |= 1 << range;
        }
    }

    fn drain(
        &mut self,
        setting: &Setting,
        price: f64,
        list: &mut Vec<Candidate>,
    ) -> Result<(), OutOfMemory> {
        let load_price = price * setting.least_resistance;
        list.clear();
        for class in 0..CLASSES {
            let (first, mut used) = (list.len(), std::mem::take(&mut self.used[class]));
            list.room(used.count_ones() as usize)?;
            while used != 0 {
                let candidate = self.slots[class * RANGES + used.trailing_zeros() as usize].1;
                used &= used - 1;
                let beats = |kept: &Candidate| {
                    kept.load <= candidate.load
                        && kept.cost <= candidate.cost + load_price * (candidate.load - kept.load)
                };
                if list[first..].last().is_some_and(beats) || list[..first].iter().any(beats) {
                    continue;
                }
                while let [.., a, b] = &list[first..]
                    && (b.cost - a.cost) * (candidate.load - a.load)
                        >= (candidate.cost - a.cost) * (b.load - a.load)
                {
                    list.pop();
                }
                list.push(candidate);
            }
        }
        Ok(())
    }
}
