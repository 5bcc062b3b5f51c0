//! The ways to change one tree. A move reads the shared state through a [`View`], works in its own
//! scratch memory, and offers what it finds to the [`Visit`] under a [rule](rule::Rule). The visit
//! keeps the best as its proposal.
//! To add one, write it in a file here, and list it in [`Mover::improve`].

pub(super) mod appraisal;
mod delay;
pub(super) mod fanin;
mod fastest;
mod hold;
mod leakage;
pub(super) mod menu;
mod program;
mod rebuild;
pub(super) mod remap;
mod resize;
mod rewrite;
pub(super) mod rule;
pub(super) mod search;
mod sieve;
mod single;
pub(super) mod supply;
#[cfg(test)]
mod tests;
mod topology;
mod trials;
pub(super) mod view;
pub(super) mod visit;

use crate::design::netlist::wiring::Wiring;
use crate::design::timing::simulation::Simulation;
use crate::design::tuning::*;
use crate::model::{Result, most};
use crate::solver::Engine;
use rebuild::Rebuilder;
use resize::Resizer;
use search::TreeMemory;
use view::{Memory, View};
use visit::Visit;

/// One thread's scratch memory for all moves.
pub(crate) struct Mover {
    pub visit: Visit,
    delayer: delay::Delayer,
    resizer: Resizer,
    rebuilder: Rebuilder,
    /// The search for a single net, made when it is first needed.
    bufferer: Option<crate::buffer::Bufferer>,
}

impl Mover {
    pub fn new(engine: Engine) -> Result<Self> {
        let (rebuilder, resizer) = (Rebuilder::new(engine)?, Resizer::default());
        Ok(Mover {
            visit: Visit::default(),
            delayer: Default::default(),
            resizer,
            rebuilder,
            bufferer: None,
        })
    }

    /// A better wiring than the simulated one, if any is found. Then `simulation` is that one's.
    pub fn improve(
        &mut self,
        view: &View,
        present: &Wiring,
        simulation: &mut Simulation,
        memory: Memory,
    ) -> Result<Option<Wiring>> {
        let (settings, visit) = (view.context.settings, &mut self.visit);
        visit.start(view, present, simulation);
        if let Some(round) = settings.hold_round {
            if visit.appraisal.too_early > view.noise() {
                self.delayer.add_round(view, visit, (present, simulation), round)?;
            }
            return visit.proposal().inspect(|own| memory.tree.is_delayed |= own.is_some());
        }
        let fixing = visit.appraisal.excess > 0.0;
        if visit.appraisal.too_early > view.noise() {
            hold::repair(view, visit, present, simulation)?;
        }
        // Cells on a net with no constraint are there for some other reason than setup time.
        let constrained = view.timer.sinks.own.iter().any(|sink| sink.is_constrained());
        let wanted = match settings.trim_delay {
            true => memory.tree.is_delayed,
            false => fixing || constrained && (!settings.violations_only || view.is_at_risk()),
        };
        if wanted && !memory.tree.frozen {
            rewrite::swap_pins(&mut self.resizer, view, visit, (present, simulation))?;
            self.resizer.resize_driver(view, visit, present, simulation)?;
            self.resizer.resize_repeaters(view, visit, present, simulation)?;
            self.rebuilder.seed(view);
            if fixing || self.is_due(view, present, simulation, memory.tree) {
                let (cost, work) = (self.visit.appraisal.cost, self.visit.work);
                self.rebuilder.rebuild(
                    view,
                    &mut self.visit,
                    (present, simulation),
                    memory.surcharges,
                )?;
                let gain = (cost - self.visit.appraisal.cost) / view.smallest();
                memory.tree.note_rebuild(self.visit.price, gain, self.visit.work - work);
            }
            // Once a chain has its places, their wires may bring more delay than setup time can spare.
            if memory.tree.is_delayed && (settings.trim_delay || settings.violations_only) {
                self.delayer.trim(view, &mut self.visit, present, simulation)?;
            }
            if settings.recover_leakage {
                leakage::take_twins(view, &mut self.visit, present, simulation)?;
            }
        }
        memory.surcharges.iter_mut().for_each(|surcharge| *surcharge *= SURCHARGE_KEPT);
        self.visit.proposal()
    }

    /// Whether to rebuild a tree. Most visits at an unchanged price find nothing, and all that a
    /// bare tree could gain is the price of its load.
    fn is_due(
        &mut self,
        view: &View,
        present: &Wiring,
        simulation: &Simulation,
        memory: &TreeMemory,
    ) -> bool {
        let (last_price, settings) = (memory.visited_at, view.context.settings);
        let (least_move, promise) = match settings.is_hasty {
            true => (HASTY_PRICE_MOVED, memory.promise()),
            false => (PRICE_MOVED, 1.0),
        };
        let (tau, smallest, visit) = (view.tau(), view.smallest(), &self.visit);
        let moved = (visit.price - last_price).abs() * tau
            > least_move * (last_price * tau + PRICE_FLOOR * smallest);
        let due = moved
            || visit.appraisal.overrun > smallest
            || self.rebuilder.roll() < promise * settings.revisit_chance;
        let load_price =
            view.prices.iter().map(|prices| prices.load).fold(0.0, most) - view.switching_price();
        let load = simulation.stages[0].load.mean();
        let may_split = view.graph.forms_of(view.tree, true).next().is_some();
        let in_gate = if may_split { SPLITTING_GAIN * visit.price * tau } else { 0.0 };
        let at_stake = visit.appraisal.overrun + load_price * load + in_gate;
        let own_delay = if view.prices.len() == 1 { visit.price * tau } else { 0.0 };
        due && (!present.cells.is_empty() || at_stake > smallest + own_delay)
    }

    /// The work since this was last asked.
    pub fn take_work(&mut self) -> usize {
        std::mem::take(&mut self.visit.work)
    }
}
