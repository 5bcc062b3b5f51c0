//! The cells on a route that make area plus priced delay least.
//!
//! It is van Ginneken's program with a sum in place of the worst slack. All that is above a point
//! delays all sinks below it alike, so their prices add up, and a choice needs only a load and a
//! cost. Rising and falling signals have prices and tables of their own. Slew is priced too: a
//! choice knows what its pins pay for each unit, and the cell that is put in front is charged that.

use crate::buffer::records::{Records, Stack};
use crate::buffer::route::Step;
use crate::buffer::stage::{SLEW_PER_ELMORE, excess, slew_after_wire};
use crate::design::netlist::catalog::{Limits, RANGES};
use crate::design::netlist::graph::Graph;
use crate::design::timing::simulation::DELAY_PER_ELMORE;
use crate::model::{Fallible, NONE, OutOfMemory, least, most};

/// Choices are kept apart by how many quarters of a limit on fanout or wire slew they use.
const CLASSES: usize = 4;
/// A broken limit costs this many of the smallest cell, on top of all priced delay.
const BROKEN_PRICE: f64 = 1e3;

/// A sink. Pairs are for a rising and a falling signal at the tree's driver.
#[derive(Clone, Copy)]
pub(in crate::design) struct Demand {
    pub delay_price: [f64; 2],
    pub inverted: bool,
    /// Whether it must have a cell of its own, for hold time.
    pub padded: bool,
    pub pin: Choice,
}

#[derive(Clone, Copy, Default)]
pub(in crate::design) struct Choice {
    pub load: f64,
    /// With every pin at the typical slew.
    pub cost: f64,
    pub slew_price: [f64; 2],
    pub fanout: f64,
    /// The least limit on slew at its pins, and the greatest wire delay to one.
    pub max_slew: f64,
    pub elmore: f64,
    pub trace: u32,
    /// What is yet to be added to the record: a second record, or a cell.
    pub pending: u32,
}

impl Choice {
    /// The shares by which a cell with these limits and this output slew breaks them.
    #[inline]
    pub fn excess(&self, limits: &Limits, slew: f64, share: f64) -> f64 {
        let (own, far) = (share * limits.slew, share * self.max_slew);
        let kept = (self.load <= share * limits.load)
            & (self.fanout <= limits.fanout)
            & (slew <= own)
            & (slew * slew + (SLEW_PER_ELMORE * self.elmore).powi(2) <= far * far);
        if kept {
            return 0.0;
        }
        let slews = most(excess(slew, own), excess(slew_after_wire(slew, self.elmore), far));
        0.1 + excess(self.load, share * limits.load) + excess(self.fanout, limits.fanout) + slews
    }
}

#[derive(Default)]
pub(in crate::design) struct Program {
    pub records: Records,
    stack: Stack<Choice>,
    /// The summed prices of each open subtree, and whether it is a sink that needs padding.
    open: Vec<([f64; 2], bool)>,
    sieve: Sieve,
    /// Per usable cell and polarity of its input: the best choice with it in front.
    behind: Vec<[Choice; 2]>,
    pub work: usize,
}

/// One tree's constants.
pub(in crate::design) struct Setting<'a> {
    pub graph: &'a Graph,
    /// The share of each limit on slew and load that may be used.
    pub share: f64,
    /// The most fanout that any cell allows.
    pub most_fanout: f64,
    /// The least delay per unit of load of the driver and all cells.
    pub least_resistance: f64,
    pub broken_price: f64,
}

impl Setting<'_> {
    pub fn broken_price(graph: &Graph, delay_price: f64) -> f64 {
        let library = graph.catalog.library();
        BROKEN_PRICE * (library.smallest + delay_price * library.tau)
    }
}

const UNUSED: Choice = Choice {
    load: 0.0,
    cost: f64::INFINITY,
    slew_price: [0.0; 2],
    fanout: 0.0,
    max_slew: 0.0,
    elmore: 0.0,
    trace: NONE,
    pending: NONE,
};

impl Program {
    /// The choices that the driver could drive.
    pub fn solve(
        &mut self,
        setting: &Setting,
        route: &[Step],
        demands: &[Demand],
    ) -> Result<&[Choice], OutOfMemory> {
        let catalog = &setting.graph.catalog;
        self.records.all.clear();
        self.stack.clear();
        self.open.clear();
        self.behind.refill(catalog.usable.len(), [UNUSED; 2])?;
        self.sieve.prepare()?;
        for (index, &step) in route.iter().enumerate() {
            match step {
                Step::Sink(sink) => {
                    let demand = &demands[sink as usize];
                    self.open.try_push((demand.delay_price, demand.padded))?;
                    self.stack.start(demand.inverted, demand.pin)?;
                }
                Step::Wire(length) => self.extend(setting, length),
                Step::Fork(_) => self.fork(setting)?,
                Step::Site(_) => self.offer_cells(setting, index)?,
            }
        }
        Ok(&self.stack.top()[0])
    }

    fn prices(&self) -> [f64; 2] {
        self.open[self.open.len() - 1].0
    }

    fn extend(&mut self, setting: &Setting, length: f64) {
        let (catalog, [rise, fall]) = (&setting.graph.catalog, self.prices());
        for choice in self.stack.top().iter_mut().flatten() {
            let delay = catalog.wire().delay(length, choice.load);
            let [before, after] = [0.0, delay]
                .map(|more| slew_after_wire(catalog.typical_slew, choice.elmore + more));
            choice.cost += (rise + fall) * DELAY_PER_ELMORE * delay
                + (choice.slew_price[0] + choice.slew_price[1]) * (after - before);
            choice.load += catalog.wire().capacitance * length;
            choice.elmore += delay;
        }
    }

    fn fork(&mut self, setting: &Setting) -> Result<(), OutOfMemory> {
        let (other, last) = (self.prices(), self.open.len() - 2);
        self.open.truncate(last + 1);
        self.open[last] = ([0, 1].map(|edge| self.open[last].0[edge] + other[edge]), false);
        let (price, (lists, others)) =
            (self.open[last].0[0] + self.open[last].0[1], self.stack.pop());
        for (list, others) in lists.iter_mut().zip(others) {
            self.work += 50 + 12 * list.len() * others.len();
            for (a, b) in list.iter().flat_map(|a| others.iter().map(move |b| (a, b))) {
                self.sieve.add(
                    setting,
                    price,
                    Choice {
                        load: a.load + b.load,
                        cost: a.cost + b.cost,
                        slew_price: [
                            a.slew_price[0] + b.slew_price[0],
                            a.slew_price[1] + b.slew_price[1],
                        ],
                        fanout: a.fanout + b.fanout,
                        max_slew: least(a.max_slew, b.max_slew),
                        elmore: most(a.elmore, b.elmore),
                        trace: a.trace,
                        pending: b.trace,
                    },
                );
            }
            self.sieve.drain(setting, price, list)?;
            for choice in list {
                choice.trace = self
                    .records
                    .both(choice.trace, std::mem::replace(&mut choice.pending, NONE))?;
            }
        }
        Ok(())
    }

    fn offer_cells(&mut self, setting: &Setting, step: usize) -> Result<(), OutOfMemory> {
        let (graph, catalog, prices) = (setting.graph, &setting.graph.catalog, self.prices());
        let (lists, typical) = (self.stack.top(), catalog.typical_slew);
        let menu = &catalog.library().for_area;
        for (polarity, choice) in
            (0..2).flat_map(|polarity| lists[polarity].iter().map(move |choice| (polarity, choice)))
        {
            let (near, offers) = (catalog.near(choice.load), menu.offers(choice.load));
            self.work += 10 * offers.len();
            for offer in offers {
                let (tables, best) = (
                    &near[offer.cell as usize],
                    &mut self.behind[offer.cell as usize][polarity ^ usize::from(offer.inverting)],
                );
                let (mut cost, mut slew_price, mut slowest) =
                    (choice.cost + offer.cost, [0.0; 2], (0.0, 0.0));
                for edge in 0..2 {
                    let [delay, slew] = &tables.edges[edge ^ polarity];
                    let output = slew.value + slew.per_load * (choice.load - tables.load);
                    cost += prices[edge]
                        * (delay.value + delay.per_load * (choice.load - tables.load))
                        + choice.slew_price[edge] * (output - typical);
                    slew_price[edge] =
                        prices[edge] * delay.per_slew + choice.slew_price[edge] * slew.per_slew;
                    slowest = (most(output, slowest.0), most(slew.per_slew, slowest.1));
                }
                if cost < best.cost {
                    let kind = graph.repeater(catalog.usable[offer.cell as usize]);
                    // Where slew is near its limit, so is the input's.
                    let slew = slowest.0 + slowest.1 * most(slowest.0 - typical, 0.0);
                    cost += setting.broken_price * choice.excess(&kind.output, slew, setting.share);
                    if cost < best.cost {
                        let (load, fanout, max_slew) =
                            (offer.capacitance, kind.input.fanout_load, kind.input.max_slew);
                        *best = Choice {
                            load,
                            cost,
                            slew_price,
                            fanout,
                            max_slew,
                            elmore: 0.0,
                            trace: choice.trace,
                            pending: offer.cell,
                        };
                    }
                }
            }
        }
        let last = self.open.len() - 1;
        let padded = std::mem::take(&mut self.open[last].1);
        for (polarity, list) in lists.iter_mut().enumerate() {
            let price = prices[0] + prices[1];
            list.iter()
                .filter(|_| !padded)
                .for_each(|&choice| self.sieve.add(setting, price, choice));
            for &cell in &menu.cells {
                let best = &mut self.behind[cell as usize][polarity];
                if best.cost < f64::INFINITY {
                    self.sieve.add(setting, price, *best);
                    best.cost = f64::INFINITY;
                }
            }
            self.sieve.drain(setting, price, list)?;
            for choice in list.iter_mut().filter(|choice| choice.pending != NONE) {
                choice.trace = self.records.cell(
                    choice.trace,
                    step,
                    std::mem::replace(&mut choice.pending, NONE),
                )?;
            }
        }
        Ok(())
    }
}

/// Keeps one choice for each class and range of loads, and of those the ones on a convex curve.
#[derive(Default)]
struct Sieve {
    /// With what each would cost behind a well-sized cell.
    slots: Vec<(f64, Choice)>,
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
    fn add(&mut self, setting: &Setting, price: f64, choice: Choice) {
        let catalog = &setting.graph.catalog;
        let strain = most(
            choice.fanout / setting.most_fanout,
            SLEW_PER_ELMORE * choice.elmore / choice.max_slew,
        );
        let (class, range) = (
            ((strain * CLASSES as f64 - 1e-6) as usize).min(CLASSES - 1),
            catalog.range(choice.load),
        );
        // Within a range, the logarithm of the load is as good as straight in its bits.
        let log_load =
            (choice.load.to_bits() & ((1 << 52) - 1)) as i64 as f64 * (0.7 / (1u64 << 52) as f64);
        let score = choice.cost
            + 0.5 * price * catalog.library().tau * log_load
            + setting.broken_price * most(strain - 1.0, 0.0);
        let slot = &mut self.slots[class * RANGES + range];
        if self.used[class] >> range & 1 == 0 || score < slot.0 {
            *slot = (score, choice);
            self.used[class] |= 1 << range;
        }
    }

    fn drain(
        &mut self,
        setting: &Setting,
        price: f64,
        list: &mut Vec<Choice>,
    ) -> Result<(), OutOfMemory> {
        let load_price = price * setting.least_resistance;
        list.clear();
        for class in 0..CLASSES {
            let (first, mut used) = (list.len(), std::mem::take(&mut self.used[class]));
            list.room(used.count_ones() as usize)?;
            while used != 0 {
                let choice = self.slots[class * RANGES + used.trailing_zeros() as usize].1;
                used &= used - 1;
                let beats = |kept: &Choice| {
                    kept.load <= choice.load
                        && kept.cost <= choice.cost + load_price * (choice.load - kept.load)
                };
                if list[first..].last().is_some_and(beats) || list[..first].iter().any(beats) {
                    continue;
                }
                while let [.., a, b] = &list[first..]
                    && (b.cost - a.cost) * (choice.load - a.load)
                        >= (choice.cost - a.cost) * (b.load - a.load)
                {
                    list.pop();
                }
                list.push(choice);
            }
        }
        Ok(())
    }
}
