//! For each range of loads and each level of price, the few repeaters that are worth trying.
//!
//! A cell is on a menu if it is the best buffer or the best inverter there at some price of its
//! input load. Of a hundred cells that leaves about six.

use std::ops::Range;

use super::sieve::Mesh;
use crate::design::cost::cells::Costs;
use crate::design::netlist::catalog::RepeaterKind;
use crate::design::netlist::edge::RiseFall;
use crate::design::netlist::graph::Graph;
use crate::design::netlist::limits::PinLimits;
use crate::design::tuning::*;
use crate::model::{Fallible, Result, collect, filled, least, most};

/// A range of loads is a run of floats that share their exponent and two bits.
const RANGE_SHIFT: u32 = 50;
pub(crate) const RANGES: usize = 64;
/// Each level has four times the price of the one before. One more is for tight limits on slew.
const LEVELS: usize = 7;
const TIGHT: usize = LEVELS;

/// A repeater near one load, at the typical slew. Each value is that of its tangent at no load.
/// What is read to try it comes first.
#[derive(Clone, Copy)]
#[repr(C)]
pub(crate) struct Offer {
    /// By the edge at its output. Each pair fills one vector register.
    delay: RiseFall,
    delay_per_load: RiseFall,
    slew: RiseFall,
    slew_per_load: RiseFall,
    pub fixed_cost: f64,
    /// Its position among the usable masters.
    pub cell: u32,
    pub inverting: bool,
    pub master: u32,
    /// That of its input.
    pub(super) mesh: Mesh,
    pub joules: f64,
    /// Beyond those of switching.
    pub joules_per_load: f64,
    pub input_load: f64,
    pub fanout_load: f64,
    pub max_input_slew: f64,
    pub limits: PinLimits,
    pub delay_per_slew: RiseFall,
    pub slew_per_slew: RiseFall,
}

/// The offers for one range of loads and one level of price.
pub(crate) struct Menu {
    /// In [`Menus::offers`].
    pub places: Range<u32>,
    /// The tightest of their limits, and the most that any has as its [slew](Offer::worst_slew) in
    /// that range. What keeps to those keeps the limits of each.
    pub limits: PinLimits,
    pub slew: f64,
}

#[derive(Default)]
pub(crate) struct Menus {
    first_range: u64,
    /// Per range and level.
    all: Vec<Menu>,
    pub offers: Vec<Offer>,
    /// The joules of one transition, for a unit of load.
    pub switching: f64,
    /// The tightest limit on slew that repeaters have themselves.
    pub usual_max_slew: f64,
    pub most_fanout: f64,
    /// The buffers that give the most delay for their cost, and the quickest.
    pub delay_cells: Vec<u32>,
    /// The delay and the cost of each of those, in a chain.
    delay_steps: Vec<(f64, f64)>,
    pub least_hold_delay: f64,
    /// What a unit of delay for hold time costs.
    pub hold_delay_price: f64,
}

impl Offer {
    fn new(graph: &Graph, costs: &Costs, cell: usize, load: f64) -> Self {
        let (catalog, master) = (&graph.catalog, graph.catalog.usable[cell]);
        let &RepeaterKind { inverting, input, output, arcs, .. } = catalog.repeater(master);
        let power = &costs.power.cells[master as usize];
        let joules = power.repeater(catalog.typical_slew, load);
        let tables = arcs.map(|arc| catalog.cell(master).grids[arc].at(catalog.typical_slew, load));
        Offer {
            cell: cell as u32,
            master,
            inverting,
            mesh: Mesh::default(),
            fixed_cost: costs.fixed(master) + CELL_TIE_BREAK * costs.smallest,
            joules: joules.value - joules.per_load * load,
            joules_per_load: joules.per_load - power.switching,
            input_load: input.load.mean(),
            fanout_load: input.fanout_load,
            max_input_slew: input.limits.slew,
            limits: output,
            delay: tables.map(|own| own.value.delay - own.per_load.delay * load),
            delay_per_load: tables.map(|own| own.per_load.delay),
            slew: tables.map(|own| own.value.slew - own.per_load.slew * load),
            slew_per_load: tables.map(|own| own.per_load.slew),
            delay_per_slew: tables.map(|own| own.per_slew.delay),
            slew_per_slew: tables.map(|own| own.per_slew.slew),
        }
    }

    #[inline]
    pub fn delays(&self, load: f64) -> RiseFall {
        self.delay + self.delay_per_load.map(|slope| slope * load)
    }

    #[inline]
    pub fn slews(&self, load: f64) -> RiseFall {
        self.slew + self.slew_per_load.map(|slope| slope * load)
    }

    /// That of its slower edge. Where slew is near its limit, so is the input's.
    #[inline]
    pub fn worst_slew(&self, load: f64, typical: f64) -> f64 {
        let slew = self.slews(load).max();
        slew + self.slew_per_slew.max() * most(slew - typical, 0.0)
    }

    /// With the power that its input takes from the cell before it.
    #[inline]
    pub fn cost(&self, load: f64, energy_price: f64, switching: f64) -> f64 {
        let joules = self.joules + self.joules_per_load * load + switching * self.input_load;
        self.fixed_cost + energy_price * most(joules, 0.0)
    }
}

/// Marks the buffer and the inverter with the least `score`.
fn choose(offers: &[Offer], chosen: &mut [bool], score: impl Fn(usize) -> f64) {
    for inverting in [false, true] {
        let own = (0..offers.len()).filter(|&index| offers[index].inverting == inverting);
        let best =
            own.map(|index| (score(index), index)).reduce(|a, b| if b.0 < a.0 { b } else { a });
        best.into_iter().for_each(|(_, index)| chosen[index] = true);
    }
}

impl Menus {
    pub fn new(graph: &Graph, costs: &Costs) -> Result<Self> {
        let catalog = &graph.catalog;
        let kinds = || catalog.usable.iter().map(|&master| catalog.repeater(master));
        let switching = |&master: &u32| costs.power.cells[master as usize].switching;
        let mut menus = Menus {
            first_range: (0.5 * catalog.library().lightest).to_bits() >> RANGE_SHIFT,
            switching: catalog.usable.iter().map(switching).fold(0.0, most),
            usual_max_slew: kinds().map(|kind| kind.input.limits.slew).fold(f64::INFINITY, least),
            most_fanout: kinds().map(|kind| kind.output.fanout).fold(0.0, most),
            ..Menus::default()
        };
        let repeaters = menus.set_delay_cells_apart(graph, costs)?;
        for range in menus.first_range..menus.first_range + RANGES as u64 {
            let load = f64::from_bits((2 * range + 1) << (RANGE_SHIFT - 1));
            let offers =
                collect(repeaters.iter().map(|&cell| Offer::new(graph, costs, cell, load)))?;
            menus.add_range(graph, costs, &offers, load)?;
        }
        Ok(menus)
    }

    /// The least that a chain with this delay costs, if each cell costs `each` on top: as many
    /// cells of one kind as fit, and another kind for the rest.
    pub fn chain_cost(&self, delay: f64, each: f64) -> f64 {
        let filled = |rest: f64| {
            let by_kind = self.delay_steps.iter();
            by_kind.map(|(step, cost)| (rest / step).ceil() * (cost + each)).fold(f64::MAX, least)
        };
        let by_kind = self.delay_steps.iter().filter(|_| delay > 0.0);
        let costs = by_kind
            .map(|(step, cost)| (delay / step).floor() * (cost + each) + filled(delay % step));
        costs.reduce(least).unwrap_or(0.0)
    }

    /// Finds the cells for hold time, and gives the usable cells that are no delay cells.
    fn set_delay_cells_apart(&mut self, graph: &Graph, costs: &Costs) -> Result<Vec<usize>> {
        let (catalog, load) = (&graph.catalog, 2.0 * graph.catalog.library().lightest);
        let offers =
            collect((0..catalog.usable.len()).map(|cell| Offer::new(graph, costs, cell, load)))?;
        let buffers = || offers.iter().filter(|offer| !offer.inverting);
        let (delay, cost) =
            (|own: &Offer| own.delays(load).min(), |own: &Offer| costs.typical(graph, own.master));
        self.least_hold_delay = buffers().map(delay).fold(f64::INFINITY, least);
        let per_delay = buffers().filter(|own| delay(own) > 0.0).map(|own| cost(own) / delay(own));
        self.hold_delay_price = per_delay.reduce(least).unwrap_or(0.0);
        for own in buffers().filter(|own| delay(own) > 0.0) {
            if !buffers().any(|other| cost(other) < cost(own) && delay(other) >= delay(own)) {
                self.delay_cells.try_push(own.master)?;
                self.delay_steps.try_push((delay(own), cost(own)))?;
            }
        }
        let mut repeaters = collect(0..offers.len())?;
        repeaters.retain(|&cell| !catalog.is_delay_cell(offers[cell].master));
        Ok(repeaters)
    }

    fn add_range(
        &mut self,
        graph: &Graph,
        costs: &Costs,
        offers: &[Offer],
        load: f64,
    ) -> Result<()> {
        let (library, energy_price) =
            (graph.catalog.library(), costs.prices.dynamic * costs.typical_activity);
        let slews = collect(offers.iter().map(|own| own.slews(load).max()))?;
        let delays = collect(offers.iter().map(|own| {
            (own.delays(load).mean() + library.slew.cost * own.slews(load).mean())
                / graph.catalog.tau
        }))?;
        let activities: &[f64] = if costs.prices_dynamic() { &MENU_ACTIVITIES } else { &[1.0] };
        let (mut chosen, mut any) = (filled(offers.len(), false)?, filled(offers.len(), false)?);
        for level in 0..=TIGHT {
            let price = MENU_LEAST_PRICE * f64::from(1u32 << (2 * level));
            let prices = [if level == 0 { 0.0 } else { price }, 4.0 * price];
            for (&activity, share) in
                activities.iter().flat_map(|a| MENU_SLEW_SHARES.map(|share| (a, share)))
            {
                let own_costs = collect(offers.iter().zip(&slews).map(|(own, slew)| {
                    let limit = share * least(own.limits.slew, self.usual_max_slew);
                    let usage = most(slew / limit, load / (MENU_SLEW_SHARES[0] * own.limits.load));
                    let excess = if usage > 1.0 { 1e9 * usage } else { 0.0 };
                    own.cost(load, activity * energy_price, self.switching) / costs.smallest
                        + excess
                }))?;
                for (price, load_price) in
                    prices.iter().flat_map(|p| MENU_LOAD_PRICES.map(|l| (p, l)))
                {
                    // Of the input: what it costs for this signal alone, or beside a critical one.
                    let per_load = most(
                        price * load_price / load,
                        MENU_SHIELDING * load_price / library.lightest,
                    );
                    choose(offers, &mut chosen, |index| {
                        own_costs[index]
                            + price * delays[index]
                            + per_load * offers[index].input_load
                    });
                }
            }
            choose(offers, &mut chosen, |index| {
                -offers[index].limits.fanout.min(1e9)
                    + offers[index].fixed_cost / costs.smallest * 1e-3
            });
            if level == TIGHT {
                chosen.copy_from_slice(&any);
                choose(offers, &mut chosen, |index| slews[index]);
            }
            let first = self.offers.len();
            for ((offer, chosen), any) in offers.iter().zip(&mut chosen).zip(&mut any) {
                if std::mem::take(chosen) {
                    let strains = [offer.fanout_load, 0.0, offer.max_input_slew, 0.0];
                    let mesh = Mesh::new(self, offer.input_load, strains);
                    self.offers.try_push(Offer { mesh, ..*offer })?;
                    *any = true;
                }
            }
            self.close_menu(first, self.range(load), graph.catalog.typical_slew)?;
        }
        Ok(())
    }

    /// Makes a menu of the offers from `first` on.
    fn close_menu(&mut self, first: usize, range: usize, typical_slew: f64) -> Result<()> {
        let start = |range: usize| f64::from_bits((self.first_range + range as u64) << RANGE_SHIFT);
        let loads = [if range == 0 { 0.0 } else { start(range) }, start(range + 1)];
        let offers = self.offers[first..].iter();
        let slews =
            offers.clone().flat_map(|own| loads.map(|load| own.worst_slew(load, typical_slew)));
        Ok(self.all.try_push(Menu {
            places: first as u32..self.offers.len() as u32,
            limits: offers.fold(PinLimits::new(0.0, 0.0, 0.0), |all, own| all.and(own.limits)),
            slew: if range + 1 < RANGES {
                slews.map(f64::abs).fold(0.0, most)
            } else {
                f64::INFINITY
            },
        })?)
    }

    #[inline]
    pub fn range(&self, load: f64) -> usize {
        ((load.abs().to_bits() >> RANGE_SHIFT).saturating_sub(self.first_range) as usize)
            .min(RANGES - 1)
    }

    /// The level for a price of delay, in the smallest cell for one `tau`.
    #[inline]
    pub fn level(price: f64) -> usize {
        let exponent = (price / MENU_LEAST_PRICE).abs().to_bits() >> 52;
        (exponent.saturating_sub(1023) as usize / 2).min(LEVELS - 1)
    }

    /// For a load whose pins have this limit on slew.
    #[inline]
    pub fn menu(&self, level: usize, load: f64, max_slew: f64) -> &Menu {
        let level =
            if max_slew < MENU_SLEW_SHARES[0] * self.usual_max_slew { TIGHT } else { level };
        &self.all[self.range(load) * (TIGHT + 1) + level]
    }

    #[inline]
    pub fn offers_on(&self, menu: &Menu) -> &[Offer] {
        &self.offers[menu.places.start as usize..menu.places.end as usize]
    }
}
