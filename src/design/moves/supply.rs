//! What it costs to bring a gate's input its signal, in each polarity, and what the gate then costs.
//!
//! These are estimates from prices and tables. They choose among forms, and say what is worth a trial.

use super::menu::Menus;
use super::view::Context;
use crate::design::netlist::edge::RiseFall;
use crate::design::netlist::functions::MOST_PINS;
use crate::design::netlist::graph::{Graph, Tree};
use crate::design::timing::timer::Timer;
use crate::design::tuning::*;
use crate::model::{NONE, most};

/// All trees, with their timing and their prices.
#[derive(Clone, Copy)]
pub(crate) struct Scene<'a> {
    pub context: &'a Context<'a>,
    pub graph: &'a Graph,
    pub timer: &'a Timer,
    /// Per sink: whether it may become another pin, or get the opposite signal.
    pub is_loose: &'a [bool],
}

/// How a sink gets its signal.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Way {
    AsNow,
    /// From another stage of its tree.
    Stage(u32),
    /// From where it is, through a new inverter of this master.
    Inverter(u32),
    /// It is its tree's only sink. The driver gets this size and form, and an inverter or [`NONE`].
    Driver((u32, u32), u32),
}

#[derive(Clone, Copy)]
pub(super) struct Supply {
    pub way: Way,
    /// Without the load of the pin.
    pub cost: f64,
    pub load_price: f64,
    pub slew: RiseFall,
}

pub(super) const NO_SUPPLY: Supply =
    Supply { way: Way::AsNow, cost: f64::INFINITY, load_price: 0.0, slew: RiseFall::both(0.0) };

/// A signal for one pin of a gate.
#[derive(Clone, Copy)]
pub(super) struct Source {
    pub sink: u32,
    /// By its plain edge.
    pub price: RiseFall,
    /// For a pin that is plain, and for one that is inverted.
    pub supplies: [Supply; 2],
}

pub(super) const NO_SOURCE: Source =
    Source { sink: NONE, price: RiseFall::both(0.0), supplies: [NO_SUPPLY; 2] };

/// A gate with a source for each of its pins but the output.
pub(super) struct Fed<'a> {
    pub tree: &'a Tree,
    pub sources: [Source; MOST_PINS],
}

/// One size and form of such a gate.
#[derive(Clone, Copy)]
pub(super) struct Built {
    /// As what it gives to the next gate. Its cost is with that of its inputs.
    pub supply: Supply,
    pub gate: (u32, u32),
    pub mean_delay: f64,
}

impl Supply {
    pub fn or_cheaper(self, other: Supply, load: f64) -> Supply {
        let cost = |own: &Supply| own.cost + own.load_price * load;
        if cost(&other) < cost(&self) { other } else { self }
    }
}

impl Fed<'_> {
    pub fn inputs(&self) -> impl Iterator<Item = (usize, &Source)> {
        self.sources.iter().enumerate().filter(|(_, source)| source.sink != NONE)
    }

    /// That of delay at its output.
    pub fn price(&self) -> RiseFall {
        self.inputs().fold(RiseFall::both(0.0), |sum, (_, source)| sum + source.price)
    }
}

impl<'a> Scene<'a> {
    /// A sink as it is. `is_inverted` is for its present pin.
    pub(super) fn source(&self, sink: u32, is_inverted: bool) -> Source {
        let prices = &self.context.sink_prices[sink as usize];
        let slew = self.timer.sinks[sink as usize].slew;
        let mut supplies = [NO_SUPPLY; 2];
        supplies[usize::from(is_inverted)] =
            Supply { way: Way::AsNow, cost: 0.0, load_price: prices.load, slew };
        Source { sink, price: prices.delay.through(is_inverted), supplies }
    }

    /// A tree's driver as it is.
    pub(super) fn fed(&self, index: usize) -> Fed<'a> {
        let (tree, mut sources) = (&self.graph.trees[index], [NO_SOURCE; MOST_PINS]);
        for (place, sink) in self.graph.hookup(index).inputs() {
            sources[place] = self.source(sink, self.graph.is_inverted(tree, tree.negated, place));
        }
        Fed { tree, sources }
    }

    /// What a slow edge costs at a gate's output, where the next gate is not looked at.
    pub(super) fn slew_cost(&self, price: f64, supply: &Supply) -> f64 {
        price * self.graph.catalog.library().slew.cost * supply.slew.mean()
    }

    pub(super) fn build(&self, fed: &Fed, gate: (u32, u32), load: f64) -> Built {
        let (graph, tree, form) = (self.graph, fed.tree, self.graph.form(gate.1));
        let room = self.context.floor.room();
        let mut cost = self.context.costs.driver(graph, tree, gate)
            + room.price(tree.origin) * room.area(gate.0);
        let is_inverted = |place| graph.is_inverted(tree, form.negated, place);
        for (place, source) in fed.inputs() {
            let supply = &source.supplies[usize::from(is_inverted(place))];
            let load = graph.catalog.pin(gate.0, form.place(place as u32)).load.mean();
            cost += supply.cost + supply.load_price * load;
        }
        let (mut load_price, mut slew, mut delay) = (0.0, RiseFall::both(0.0), 0.0);
        let (grids, arcs) = (&graph.catalog.cell(gate.0).grids, graph.arcs_of(tree));
        for arc in arcs {
            let (place, from, _) = graph.plain_arc(tree, arc);
            let (source, inverted) = (&fed.sources[place], is_inverted(place));
            let input_slew = source.supplies[usize::from(inverted)].slew[from.through(inverted)];
            let tables = grids[form.arc(arc)].at(input_slew, load);
            let price = source.price[from] / graph.siblings(tree, arc) as f64;
            cost += price * tables.value.delay;
            load_price += price * tables.per_load.delay;
            slew[form.edge(arc)] = most(tables.value.slew, slew[form.edge(arc)]);
            delay += tables.value.delay / arcs.len() as f64;
        }
        let supply = Supply {
            way: Way::Driver(gate, NONE),
            cost: cost - load_price * load,
            load_price,
            slew,
        };
        Built { supply, gate, mean_delay: delay }
    }

    /// The cheapest of some forms, which come cell by cell, at any size. Only the order of pins that is
    /// best for a cell's smallest size is tried for the others.
    pub(super) fn cheapest(
        &self,
        fed: &Fed,
        forms: impl Iterator<Item = u32>,
        load: f64,
    ) -> Option<Built> {
        let (graph, tree, price) = (self.graph, fed.tree, fed.price().sum());
        let score = |built: &Built| {
            built.supply.cost
                + built.supply.load_price * load
                + self.slew_cost(price, &built.supply)
        };
        let better = |known: Option<Built>, new: Built| {
            known.filter(|own| score(own) <= score(&new)).or(Some(new))
        };
        let cell = |form: u32| (graph.form(form).negated, graph.sizes_in(tree, form)[0]);
        let (mut forms, mut best) = (forms.peekable(), None::<Built>);
        while let Some(first) = forms.next() {
            let (sizes, costs) = (graph.sizes_in(tree, first), self.context.costs);
            let orders = std::iter::from_fn(|| forms.next_if(|&form| cell(form) == cell(first)));
            let supplies = fed.inputs().map(|(place, source)| {
                source.supplies[usize::from(graph.is_inverted(tree, cell(first).0, place))].cost
            });
            let (supplies, limit) = (supplies.sum::<f64>(), best.as_ref().map_or(f64::MAX, score));
            let sizes = sizes.iter().copied().filter(|&size| supplies + costs.fixed(size) < limit);
            let Some(smallest) =
                sizes.clone().min_by(|&a, &b| costs.fixed(a).total_cmp(&costs.fixed(b)))
            else {
                orders.for_each(drop);
                continue;
            };
            let orders = [first]
                .into_iter()
                .chain(orders)
                .map(|form| self.build(fed, (smallest, form), load));
            let Some(ordered) = orders.fold(None, better) else { continue };
            best = better(best, ordered);
            for size in sizes.filter(|&size| size != smallest) {
                if best.is_some_and(|own| supplies + costs.fixed(size) < score(&own)) {
                    best = better(best, self.build(fed, (size, ordered.gate.1), load));
                }
            }
        }
        best
    }

    /// The same signal through the best inverter for this load, and that one's master.
    pub(super) fn inverted(
        &self,
        tree: &Tree,
        supply: &Supply,
        price: f64,
        load: f64,
    ) -> (Supply, u32) {
        let (context, tau) = (self.context, self.graph.catalog.tau);
        let menu = context.menus.menu(
            Menus::level(price * tau / context.costs.smallest),
            load,
            f64::INFINITY,
        );
        let energy_price = context.costs.prices.dynamic * context.costs.power.activity(tree.pin);
        let mut best = (NO_SUPPLY, NONE);
        for offer in context.menus.offers_on(menu).iter().filter(|offer| offer.inverting) {
            let (unloaded, delay) = (offer.delays(0.0).mean(), offer.delays(load).mean());
            let slower = offer.delay_per_slew.mean()
                * (supply.slew.mean() - self.graph.catalog.typical_slew);
            let own = Supply {
                way: Way::Inverter(offer.master),
                cost: supply.cost
                    + supply.load_price * offer.input_load
                    + offer.cost(load, energy_price, context.menus.switching)
                    + price * most(unloaded + slower, 0.0),
                load_price: price * (delay - unloaded) / most(load, 1e-300),
                slew: offer.slews(load),
            };
            if best.0.or_cheaper(own, load).way == own.way {
                best = (own, offer.master);
            }
        }
        best
    }

    /// The cheapest way to the opposite signal, for a sink that has `now`.
    pub(super) fn opposite(&self, index: u32, now: &Supply) -> Supply {
        let (graph, context) = (self.graph, self.context);
        let sink = &graph.sinks[index as usize];
        let (tree, wiring) =
            (&graph.trees[sink.tree as usize], context.wirings.of(sink.tree as usize));
        if !self.is_loose[index as usize] || tree.sinks().len() > MOST_FLIPPED_SINKS {
            return NO_SUPPLY;
        }
        let (price, load) =
            (context.sink_prices[index as usize].delay.sum(), graph.input(sink).load.mean());
        let mut best = NO_SUPPLY;
        if self.may_add_at(tree, sink.instance, sink.at) {
            best = self.inverted(tree, now, price, load).0;
        }
        let own = wiring.feeds[index as usize - tree.sinks().start].stage;
        let capacitance = context.wires.wire(graph, sink.tree as usize).capacitance;
        let cost = |stage: u32| {
            let delay = REPEATER_DELAY * graph.catalog.tau * wiring.above(stage).count() as f64;
            price * delay
                + now.load_price * capacitance * wiring.source(tree, stage).distance(sink.at)
        };
        let freed = wiring.above(own).next().filter(|_| wiring.fanout(own) == 1);
        let freed = freed.map_or(0.0, |cell| context.costs.fixed(cell.master));
        for stage in (0..=wiring.cells.len() as u32)
            .filter(|&stage| wiring.inverts(graph, stage) != sink.inverted)
        {
            let cost = cost(stage) - cost(own) - freed;
            best = best.or_cheaper(Supply { way: Way::Stage(stage), cost, ..*now }, load);
        }
        if tree.may_rehook && tree.sinks().len() == 1 && wiring.cells.is_empty() {
            let (fed, whole) = (self.fed(sink.tree as usize), load + wiring.wires[0].load);
            let forms = graph.forms_of(tree, !graph.form(wiring.form).inverts);
            if let Some(Built { supply: new, .. }) = self.cheapest(&fed, forms, whole) {
                let old = self.build(&fed, wiring.gate(), whole).supply;
                let cost =
                    new.cost - old.cost + (new.load_price - old.load_price) * wiring.wires[0].load;
                let load_price = most(now.load_price + new.load_price - old.load_price, 0.0);
                best = best.or_cheaper(Supply { cost, load_price, ..new }, load);
            }
        }
        best
    }

    /// Whether a tree may get a repeater at a pin of an instance.
    pub(super) fn may_add_at(&self, tree: &Tree, instance: u32, at: crate::model::Point) -> bool {
        let floor = self.context.floor;
        floor.is_in_one_region([tree.instance, instance])
            && (floor.has_rows() || self.context.floorplan.is_free(at))
    }
}
