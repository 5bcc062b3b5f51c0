//! Drafts of new [hookups](crate::design::netlist::hookup), with the wirings that they need: for one
//! gate that becomes its De Morgan twin, or for all gates of a fan-in tree.
//!
//! From the first gate to the last, each gets its cheapest cell for either polarity of its output,
//! given what each polarity costs at its inputs. The last one's choice then settles all the others.

use super::fanin::{Regrouper, Shape, Signal};
use super::supply::{Built, Fed, NO_SOURCE, NO_SUPPLY, Scene, Source, Supply, Way};
use crate::design::netlist::edge::RiseFall;
use crate::design::netlist::functions::MOST_PINS;
use crate::design::netlist::hookup::Hookup;
use crate::design::netlist::input::KEPT;
use crate::design::netlist::wiring::Wiring;
use crate::design::timing::rehook::Frame;
use crate::design::timing::simulation::Simulation;
use crate::design::tuning::*;
use crate::model::{Fallible, NONE, Point, Result};

/// A change that only works as a whole.
#[derive(Default)]
pub(crate) struct Draft {
    pub hookups: Vec<Hookup>,
    /// For the trees of those gates, and of each sink that changes. Their wires are stale.
    pub wirings: Vec<(u32, Wiring)>,
}

/// What the last gate drives.
#[derive(Clone, Copy, Default)]
struct Output {
    load: f64,
    /// If that is one inverter: what is saved without it, and the load then.
    inverter: Option<(f64, f64)>,
}

/// What becomes of the last gate's tree.
#[derive(Clone, Copy)]
enum Tail {
    Kept,
    WithoutInverter,
    WithInverter(u32),
}

pub(crate) struct Remapper {
    /// The trees of the gates, in their order.
    pub gates: Vec<u32>,
    pub frame: Frame,
    regrouper: Regrouper,
    /// The tree's inputs, and after them the outputs of the gates that have been built.
    sources: Vec<Source>,
    leaves: usize,
    output: Output,
    delays: Vec<f64>,
    present_cost: f64,
}

impl Draft {
    /// Starts as a copy of the tree's present one.
    fn wiring(&mut self, scene: &Scene, tree: u32) -> Result<&mut Wiring> {
        let known = self.wirings.iter().position(|own| own.0 == tree);
        if known.is_none() {
            self.wirings
                .try_push((tree, scene.context.wirings.of(tree as usize).unnamed_copy()?))?;
        }
        let place = known.unwrap_or(self.wirings.len() - 1);
        Ok(&mut self.wirings[place].1)
    }
}

impl Remapper {
    pub fn new() -> Result<Self> {
        Ok(Remapper {
            gates: Vec::new(),
            frame: Frame::default(),
            regrouper: Regrouper::new()?,
            sources: Vec::new(),
            leaves: 0,
            output: Output::default(),
            delays: Vec::new(),
            present_cost: 0.0,
        })
    }

    /// Takes a gate, and up to `most` in all of the fan-in tree that ends in it, the nearest first.
    pub fn gather(&mut self, scene: &Scene, last: usize, most: usize) -> Result<()> {
        let graph = scene.graph;
        let junction = |index: usize| {
            let tree = &graph.trees[index];
            let is_loose =
                || graph.hookup(index).inputs().all(|(_, sink)| scene.is_loose[sink as usize]);
            graph.repertoire(tree).junction.filter(|_| tree.may_rehook && is_loose())
        };
        self.gates.refill(1, last as u32)?;
        let Some(kind) = junction(last).filter(|_| most > 1) else { return Ok(()) };
        for next in 0.. {
            let Some(&index) = self.gates.get(next) else { break };
            let tree = &graph.trees[index as usize];
            for (place, sink) in graph.hookup(index as usize).inputs() {
                let sink = &graph.sinks[sink as usize];
                let before = &graph.trees[sink.tree as usize];
                let is_plain = || {
                    let output = graph.is_inverted(before, 0, before.master_pin as usize);
                    (output != sink.inverted) == graph.is_inverted(tree, tree.negated, place)
                };
                if self.gates.len() < most
                    && before.sinks().len() == 1
                    && junction(sink.tree as usize).is_some_and(|own| own.is_xor == kind.is_xor)
                    && (kind.is_xor || is_plain())
                    && graph.gates[before.instance as usize].flags & KEPT == 0
                    && scene.context.floor.is_in_one_region([before.instance, tree.instance])
                {
                    self.gates.try_push(sink.tree)?;
                }
            }
        }
        self.gates.sort_unstable();
        Ok(())
    }

    /// Prices the gathered gates as they are. `simulation` is the last one's. False if they must stay.
    pub fn survey(
        &mut self,
        scene: &Scene,
        simulation: &Simulation,
        draft: &mut Draft,
    ) -> Result<bool> {
        let graph = scene.graph;
        self.sources.clear();
        for &index in &self.gates {
            let fed = scene.fed(index as usize);
            for (place, &source) in fed.inputs() {
                if !self.gates.contains(&graph.sinks[source.sink as usize].tree) {
                    let (now, mut source) =
                        (usize::from(graph.is_inverted(fed.tree, fed.tree.negated, place)), source);
                    source.supplies[1 - now] = scene.opposite(source.sink, &source.supplies[now]);
                    self.sources.try_push(source)?;
                }
            }
        }
        self.leaves = self.sources.len();
        let last = self.gates[self.gates.len() - 1] as usize;
        let (wiring, load) = (scene.context.wirings.of(last), simulation.stages[0].load.mean());
        let first =
            wiring.cells.first().filter(|cell| graph.catalog.repeater(cell.master).inverting);
        let inverter = first.filter(|_| wiring.fanout(0) == 1).map(|cell| {
            let prices = scene.context.sink_prices[graph.trees[last].sinks()].iter();
            let (price, stage) =
                (prices.map(|own| own.delay.sum()).sum::<f64>(), &simulation.stages[1]);
            let saved = scene.context.costs.fixed(cell.master) + price * stage.delay.mean();
            (saved, stage.load.mean() + wiring.wires[0].load)
        });
        self.output = Output { load, inverter };
        draft.hookups.assign(self.gates.iter().map(|&index| graph.hookup(index as usize)))?;
        let present = self.map(scene, &draft.hookups, true)?;
        self.present_cost = present.map_or(f64::INFINITY, |(cost, ..)| cost);
        Ok(self.present_cost.is_finite() && self.frame.take(graph, scene.timer, &self.gates)?)
    }

    fn source(&self, sink: u32) -> &Source {
        let found = self.sources.iter().find(|source| source.sink == sink);
        found.expect("a gate takes the tree's inputs, and the outputs of earlier gates")
    }

    fn fed<'a>(&self, scene: &Scene<'a>, hookup: &Hookup) -> Fed<'a> {
        let mut sources = [NO_SOURCE; MOST_PINS];
        hookup.inputs().for_each(|(place, sink)| sources[place] = *self.source(sink));
        Fed { tree: &scene.graph.trees[hookup.tree as usize], sources }
    }

    /// The cheapest cell with this polarity of its output. With `as_now`, only the present one may be.
    fn build(
        scene: &Scene,
        (fed, index): (&Fed, u32),
        inverts: bool,
        load: f64,
        as_now: bool,
    ) -> Option<Built> {
        let (graph, now) = (scene.graph, scene.context.wirings.of(index as usize).gate());
        if as_now {
            return (graph.form(now.1).inverts == inverts).then(|| scene.build(fed, now, load));
        }
        let forms = [0].into_iter().chain(graph.repertoire(fed.tree).forms.clone());
        scene.cheapest(fed, forms.filter(|&form| graph.form(form).inverts == inverts), load)
    }

    /// Builds the gates with these signals. Gives the cost, the last gate, and what becomes of its tree.
    fn map(
        &mut self,
        scene: &Scene,
        hookups: &[Hookup],
        as_now: bool,
    ) -> Result<Option<(f64, Built, Tail)>> {
        let (graph, (last, inner)) = (scene.graph, hookups.split_last().expect("there is a gate"));
        self.sources.truncate(self.leaves);
        if as_now {
            self.delays.clear();
        }
        for hookup in inner {
            let fed = self.fed(scene, hookup);
            let (index, price) = (fed.tree.sinks().start as u32, fed.price());
            let sink = &graph.sinks[index as usize];
            let next = hookups.iter().find(|own| own.sinks.contains(&index)).unwrap_or(last);
            let distance = fed.tree.origin.distance(graph.trees[next.tree as usize].origin);
            let wire = scene.context.wires.wire(graph, hookup.tree as usize).capacitance * distance;
            let load = graph.input(sink).load.mean();
            // Whether the tree must invert for a pin that is plain.
            let mut plain = sink.inverted;
            for own in self.gates.iter().map(|&own| graph.hookup(own as usize)) {
                for (place, _) in own.inputs().filter(|&(_, sink)| sink == index) {
                    plain ^= graph.is_inverted(&graph.trees[own.tree as usize], own.negated, place);
                }
            }
            let mut supplies = [NO_SUPPLY; 2];
            for inverts in [false, true] {
                let Some(built) =
                    Self::build(scene, (&fed, hookup.tree), inverts, load + wire, as_now)
                else {
                    continue;
                };
                self.delays.try_extend(as_now.then_some(built.mean_delay).into_iter())?;
                let wired = |own: Supply| Supply { cost: own.cost + own.load_price * wire, ..own };
                let direct = &mut supplies[usize::from(inverts != plain)];
                *direct = direct.or_cheaper(wired(built.supply), load);
                if as_now || scene.may_add_at(fed.tree, fed.tree.instance, fed.tree.origin) {
                    let (supply, master) =
                        scene.inverted(fed.tree, &built.supply, price.sum(), load + wire);
                    let other = &mut supplies[usize::from(inverts == plain)];
                    *other = other.or_cheaper(
                        Supply { way: Way::Driver(built.gate, master), ..wired(supply) },
                        load,
                    );
                }
            }
            let is_xor = graph.repertoire(fed.tree).junction.is_some_and(|own| own.is_xor);
            let price = if is_xor { RiseFall::both(price.mean()) } else { price };
            self.sources.try_push(Source { sink: index, price, supplies })?;
        }
        let (fed, Output { load, inverter }) = (self.fed(scene, last), self.output);
        let (price, inverts) = (
            fed.price().sum(),
            graph.form(scene.context.wirings.of(last.tree as usize).form).inverts,
        );
        let whole = |own: &Supply, load: f64| {
            own.cost + own.load_price * load + scene.slew_cost(price, own)
        };
        let build = |inverts, load| Self::build(scene, (&fed, last.tree), inverts, load, as_now);
        let kept =
            build(inverts, load).map(|built| (whole(&built.supply, load), built, Tail::Kept));
        self.delays.try_extend(kept.filter(|_| as_now).map(|own| own.1.mean_delay).into_iter())?;
        let may_add = scene.may_add_at(fed.tree, fed.tree.instance, fed.tree.origin)
            && graph.sinks_of(fed.tree).iter().all(|sink| sink.leader != NONE);
        let other = match inverter {
            Some((saved, load)) => build(!inverts, load)
                .map(|built| (whole(&built.supply, load) - saved, built, Tail::WithoutInverter)),
            None if may_add => build(!inverts, graph.catalog.library().lightest).map(|built| {
                let (supply, master) = scene.inverted(fed.tree, &built.supply, price, load);
                (whole(&supply, load), built, Tail::WithInverter(master))
            }),
            None => None,
        };
        Ok(kept.into_iter().chain(other).min_by(|a, b| a.0.total_cmp(&b.0)))
    }

    /// Drafts the surveyed gates in a shape. Gives what that is expected to gain, if it is more than
    /// `worthwhile`, and if any hookup changes.
    pub fn draft(
        &mut self,
        scene: &Scene,
        shape: Shape,
        worthwhile: f64,
        draft: &mut Draft,
    ) -> Result<Option<f64>> {
        let graph = scene.graph;
        let present = |own: &Hookup| graph.hookup(own.tree as usize);
        draft.hookups.assign(self.gates.iter().map(|&index| graph.hookup(index as usize)))?;
        if shape != Shape::Kept {
            let signal =
                |own: &Source| Signal::new(own.sink, self.frame.arrival(scene.timer, own.sink));
            self.regrouper.signals.assign(self.sources[..self.leaves].iter().map(signal))?;
            self.regrouper.fill(graph, shape, (&mut draft.hookups, &self.delays))?;
            if draft.hookups.iter().all(|own| *own == present(own)) {
                return Ok(None);
            }
        }
        let Some((cost, last, tail)) = self.map(scene, &draft.hookups, false)? else {
            return Ok(None);
        };
        let gain = self.present_cost - cost;
        let is_same =
            self.gates.len() == 1 && graph.form(last.gate.1).negated == draft.hookups[0].negated;
        if is_same || gain.is_nan() || gain <= worthwhile {
            return Ok(None);
        }
        self.write(scene, (last.gate, tail), draft)?;
        Ok(draft.hookups.iter().any(|own| *own != present(own)).then_some(gain))
    }

    /// Fills in the polarities and the wirings, from the last gate back.
    fn write(
        &self,
        scene: &Scene,
        (gate, tail): ((u32, u32), Tail),
        draft: &mut Draft,
    ) -> Result<()> {
        let (graph, last) = (scene.graph, self.gates[self.gates.len() - 1]);
        draft.wirings.clear();
        let wiring = draft.wiring(scene, last)?;
        (wiring.driver, wiring.form) = gate;
        match tail {
            Tail::Kept => {}
            Tail::WithoutInverter => wiring.remove(0),
            Tail::WithInverter(master) => {
                wiring.insert_first((master, graph.trees[last as usize].origin))?
            }
        }
        // These come last, since they renumber the stages.
        let mut inverters: Vec<(u32, u32, Point)> = Vec::new();
        for place in (0..draft.hookups.len()).rev() {
            let index = draft.hookups[place].tree;
            let (tree, now) = (&graph.trees[index as usize], graph.hookup(index as usize));
            let negated = graph.form(draft.wiring(scene, index)?.form).negated;
            draft.hookups[place].negated = negated;
            for (pin, sink) in draft.hookups[place].inputs() {
                let way = self.source(sink).supplies
                    [usize::from(graph.is_inverted(tree, negated, pin))]
                .way;
                if way == Way::AsNow && sink == now.sinks[pin] {
                    continue;
                }
                let source = graph.sinks[sink as usize].tree;
                let (before, wiring) =
                    (&graph.trees[source as usize], draft.wiring(scene, source)?);
                match way {
                    Way::AsNow => {}
                    Way::Stage(stage) => {
                        wiring.feeds[sink as usize - before.sinks().start].stage = stage
                    }
                    Way::Inverter(master) => {
                        inverters.try_push((
                            sink,
                            master,
                            graph.sinks[now.sinks[pin] as usize].at,
                        ))?;
                    }
                    Way::Driver(gate, inverter) => {
                        wiring.cells.clear();
                        ((wiring.driver, wiring.form), wiring.feeds[0].stage) = (gate, 0);
                        if inverter != NONE {
                            wiring.insert_first((inverter, before.origin))?;
                        }
                    }
                }
            }
        }
        for (sink, master, at) in inverters {
            let source = graph.sinks[sink as usize].tree;
            let (own, wiring) = (
                sink - graph.trees[source as usize].sinks().start as u32,
                draft.wiring(scene, source)?,
            );
            wiring.insert(wiring.feeds[own as usize].stage, [own].into_iter(), (master, at))?;
        }
        draft
            .wirings
            .iter_mut()
            .filter(|own| own.1.feeds.len() <= MOST_FLIPPED_SINKS)
            .for_each(|own| own.1.prune());
        draft.wirings.sort_unstable_by_key(|own| own.0);
        Ok(())
    }
}
