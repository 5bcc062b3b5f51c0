//! The design as the model has it: which wiring each tree has, and sweeps over all of them.

use crate::buffer::floorplan::Floorplan;
use crate::design::cost::objective::{Endpoint, Objective, Standing};
use crate::design::cost::prices::Prices;
use crate::design::moves::appraisal::{NOISE, View};
use crate::design::moves::rebuild::{Rebuilder, Visit};
use crate::design::moves::topology::Dice;
use crate::design::netlist::graph::Graph;
use crate::design::netlist::input::PinTiming;
use crate::design::netlist::wiring::Wiring;
use crate::design::timing::simulation::{Broken, Simulation};
use crate::design::timing::timer::Timer;
use crate::model::{Budget, Fallible, Result, least, most};

/// What a visit had to add to a sink's price fades by this factor in each sweep.
const SURCHARGE_KEPT: f64 = 0.7;
/// A tree is visited when its price has moved by this share, and otherwise by this chance: most
/// visits at an unchanged price find nothing.
const PRICE_MOVED: f64 = 0.3;
const REVISIT_CHANCE: f64 = 0.4;

/// How boldly one sweep changes trees. Times are in `tau`.
#[derive(Clone, Copy)]
pub(in crate::design) struct Boldness {
    /// See [`View::give`].
    pub give: f64,
    /// A change must gain this much at the tree's price, since the host may not agree with less.
    pub doubt: f64,
    /// Whether to leave alone every tree that has no limit or endpoint to mend.
    pub mending_only: bool,
}

#[derive(Clone, Copy, Default)]
pub(in crate::design) struct TreeState {
    /// Whether it must keep the wiring that it has.
    pub frozen: bool,
    /// How often the host has found a limit newly broken in it.
    pub strikes: u32,
    /// By the model.
    pub broken: Broken,
    /// The price of its delay when it was last visited.
    visited_at: f64,
}

pub(in crate::design) struct State {
    pub graph: Graph,
    /// Every wiring in use. The first of them are the trees' own first ones, in order.
    pub wirings: Vec<Wiring>,
    pub unused: Vec<u32>,
    /// Per tree: its wiring now.
    pub now: Vec<u32>,
    pub trees: Vec<TreeState>,
    pub timer: Timer,
    pub prices: Prices,
    pub endpoints: Vec<Endpoint>,
    pub surcharges: Vec<f64>,
    pub rebuilder: Rebuilder,
    pub simulation: Simulation,
    pub sweeps: u64,
}

impl State {
    pub fn wiring(&self, tree: usize) -> &Wiring {
        &self.wirings[self.now[tree] as usize]
    }

    pub fn switch(&mut self, tree: usize, wiring: u32) {
        let (old, new) = (self.wiring(tree).driver, self.wirings[wiring as usize].driver);
        self.now[tree] = wiring;
        if old != new {
            self.graph.resize(tree, new);
        }
    }

    pub fn simulate(&mut self, tree: usize) -> Result<()> {
        Ok(self.timer.simulate(
            &self.graph,
            tree,
            &self.wirings[self.now[tree] as usize],
            &mut self.simulation,
        )?)
    }

    /// Takes the tree that was just simulated into the timer.
    pub fn commit(&mut self, tree: usize) {
        self.timer.commit(
            &self.graph,
            tree,
            &self.wirings[self.now[tree] as usize],
            &self.simulation,
        );
        self.trees[tree].broken = self.simulation.broken;
    }

    pub fn retime(&mut self) -> Result<()> {
        (0..self.now.len()).try_for_each(|tree| self.simulate(tree).map(|()| self.commit(tree)))
    }

    /// Makes the model agree with the host's timing of the wirings now.
    pub fn calibrate(&mut self, pins: &[PinTiming], first: bool) -> Result<()> {
        for tree in 0..self.now.len() {
            self.simulate(tree)?;
            self.timer.calibrate(
                &self.graph,
                &self.graph.trees[tree],
                &self.simulation,
                pins,
                first,
            );
            self.commit(tree);
        }
        Ok(())
    }

    /// The standing that the model predicts.
    pub fn standing(&self, standing: &mut Standing) -> Result<()> {
        let area = |tree| {
            self.wiring(tree).area(&self.graph)
                + self.graph.masters[self.wiring(tree).driver as usize].area
        };
        standing.area = (0..self.now.len()).map(area).sum();
        standing.broken = self.trees.iter().filter(|tree| tree.broken != [0; 3]).count();
        standing.harm = 0.0;
        standing.slacks.clear();
        for endpoint in &self.endpoints {
            let sink = &self.timer.sinks[endpoint.sink];
            let [rise, fall] = sink.end_slacks(endpoint.per_slew);
            let harm = endpoint.harm(least(rise, fall), sink.hold_slack + sink.early);
            standing.harm += harm / self.graph.catalog.library().tau;
            standing.slacks.try_push(least(rise, fall))?;
        }
        Ok(())
    }

    /// Moves all prices on by one step.
    pub fn reprice(&mut self, objective: &Objective, pad: f64) -> Result<()> {
        self.prices.start(&self.timer, &self.endpoints, objective, pad)?;
        for tree in (0..self.now.len()).rev() {
            self.simulate(tree)?;
            self.carry_back(tree, objective)?;
        }
        self.surcharges.iter_mut().for_each(|surcharge| *surcharge *= SURCHARGE_KEPT);
        Ok(())
    }

    /// For the tree that was just simulated.
    pub fn carry_back(&mut self, tree: usize, objective: &Objective) -> Result<()> {
        Ok(self.prices.carry_back(
            &self.graph,
            &self.timer,
            (tree, &self.wirings[self.now[tree] as usize]),
            &self.simulation,
            objective,
        )?)
    }

    /// Counts the work of a visit, and says whether one may be made.
    pub fn may_change(&mut self, tree: usize, budget: &mut Budget) -> bool {
        let work = 100 * self.graph.trees[tree].sinks.len()
            + std::mem::take(&mut self.rebuilder.program.work);
        budget.spend(work).is_ok() && self.graph.trees[tree].editable && !self.trees[tree].frozen
    }

    /// Offers each tree a better wiring, from the inputs on, so that each sees the changes before
    /// it. Once a limit stops the search, the rest are only timed.
    pub fn sweep(
        &mut self,
        boldness: Boldness,
        floorplan: &Floorplan,
        budget: &mut Budget,
    ) -> Result<()> {
        self.sweeps += 1;
        let mut resized = false;
        for tree in 0..self.now.len() {
            self.simulate(tree)?;
            if self.may_change(tree, budget)
                && let Some(better) = self.improve(tree, boldness, floorplan)?
            {
                resized |= better.driver != self.wiring(tree).driver;
                self.adopt(tree, better)?;
            }
            self.commit(tree);
        }
        // A new size loads trees that were timed before it.
        if resized { self.retime() } else { Ok(()) }
    }

    /// Gives a tree a new wiring, and simulates it.
    pub fn adopt(&mut self, tree: usize, wiring: Wiring) -> Result<()> {
        if self.unused.is_empty() {
            self.wirings.try_push(Wiring::default())?;
            self.unused.try_push(self.wirings.len() as u32 - 1)?;
        }
        let slot = self.unused.swap_remove(self.unused.len() - 1);
        self.wirings[slot as usize] = wiring;
        self.switch(tree, slot);
        self.simulate(tree)
    }

    /// A better wiring for the tree that was just simulated, if one is found.
    fn improve(
        &mut self,
        index: usize,
        boldness: Boldness,
        floorplan: &Floorplan,
    ) -> Result<Option<Wiring>> {
        let State { graph, timer, prices, rebuilder, simulation, .. } = self;
        let (tree, present, library) =
            (&graph.trees[index], &self.wirings[self.now[index] as usize], graph.catalog.library());
        let view = &View { graph, timer, prices, index, give: boldness.give * library.tau };
        let (mut appraisal, noise) =
            (view.appraise(present, simulation, |_, _| {}), NOISE * library.tau);
        let sinks =
            || prices.sinks[tree.sinks.clone()].iter().zip(&timer.sinks[tree.sinks.clone()]);
        let mending = appraisal.excess > 0.0 || appraisal.too_early > noise;
        // Cells on a net with no constraint are there for some other reason than setup time.
        let constrained = sinks().any(|(_, state)| state.slack != [f64::INFINITY; 2]);
        if !mending && !constrained {
            return Ok(None);
        }
        let price: f64 = sinks().flat_map(|(prices, _)| prices.delay).sum();
        let at_risk = sinks().any(|(prices, state)| {
            (0..2).any(|edge| prices.harmless[edge] <= state.late[edge] + noise)
        });
        if boldness.mending_only && !mending && !at_risk {
            return Ok(None);
        }
        let worthwhile = 0.01 * library.smallest + boldness.doubt * library.tau * price;
        let mut best = None;
        if appraisal.too_early > noise && index as u32 != self.now[index] {
            let first = self.wirings[index].unnamed_copy()?;
            let then = rebuilder.appraise(view, &first)?;
            if then.replaces(&appraisal, worthwhile, noise) {
                (appraisal, best) = (then, Some(first));
            }
        }
        let sizes = if tree.resizable && best.is_none() {
            &graph.catalog.sizes[present.driver as usize][..]
        } else {
            &[]
        };
        let may_shrink = sizes.iter().any(|&size| {
            graph.masters[size as usize].area < graph.masters[present.driver as usize].area
        });
        // All that a bare tree could gain is the price of its load and of its wires.
        let at_stake = appraisal.overrun
            + sinks().map(|(prices, _)| prices.load).fold(0.0, most) * simulation.stages[0].load[0];
        if sizes.len() > 1 && (may_shrink || mending || at_stake > 0.2 * library.smallest) {
            let mut resized = present.unnamed_copy()?;
            let mut chosen = present.driver;
            for &size in sizes.iter().filter(|&&size| size != present.driver) {
                resized.driver = size;
                let then = rebuilder.appraise(view, &resized)?;
                if then.replaces(&appraisal, 0.5 * worthwhile, noise) {
                    (appraisal, chosen) = (then, size);
                }
            }
            resized.driver = chosen;
            best = Some(resized).filter(|_| chosen != present.driver);
        }
        rebuilder.shaper.dice = Dice(self.sweeps << 32 | u64::from(tree.pin));
        let last = self.trees[index].visited_at;
        let moved = (price - last).abs() * library.tau
            > PRICE_MOVED * (last * library.tau + 0.2 * library.smallest);
        let due = moved
            || appraisal.overrun > library.smallest
            || rebuilder.shaper.dice.roll() < REVISIT_CHANCE;
        let lone = if tree.sinks.len() == 1 { price * library.tau } else { 0.0 };
        if mending || due && (!present.cells.is_empty() || at_stake > library.smallest + lone) {
            self.trees[index].visited_at = price;
            let surcharges = &mut self.surcharges[tree.sinks.clone()];
            let mut visit = Visit {
                floorplan,
                present: best.as_ref().unwrap_or(present),
                appraisal,
                worthwhile,
                surcharges,
            };
            if rebuilder.visit(view, &mut visit)?.is_some() {
                best = Some(std::mem::take(&mut rebuilder.trial));
            }
        }
        Ok(best)
    }

    /// Frees the wirings that are neither a first one, nor in use now, nor in any of `kept`.
    pub fn collect_unused(&mut self, kept: [&[u32]; 2]) -> Result<()> {
        let mut used = crate::model::filled(self.wirings.len(), false)?;
        self.now.iter().chain(kept[0]).chain(kept[1]).for_each(|&slot| used[slot as usize] = true);
        self.unused.clear();
        for slot in (self.now.len()..used.len()).filter(|&slot| !used[slot]) {
            self.wirings[slot] = Wiring::default();
            self.unused.try_push(slot as u32)?;
        }
        Ok(())
    }
}
