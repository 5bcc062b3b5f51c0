//! One visit to a tree: the best wiring so far, against which each move's offer is judged.

use super::appraisal::{Appraisal, Rejection};
use super::hold;
use super::view::View;
use crate::design::netlist::wiring::Wiring;
use crate::design::timing::simulation::Simulation;
use crate::design::timing::wires::Estimator;
use crate::model::{Fallible, Result};

/// An offer that was turned down, for the trace.
#[derive(Clone, Copy)]
pub(crate) struct Rejected {
    pub tree: usize,
    pub by: &'static str,
    pub why: Rejection,
}

#[derive(Default)]
pub(crate) struct Visit {
    /// That of the best wiring so far.
    pub appraisal: Appraisal,
    /// The price of delay at all sinks together.
    pub price: f64,
    /// The least gain for which the tree is changed.
    pub worthwhile: f64,
    best: Wiring,
    improved: bool,
    /// What a move is about to offer.
    pub trial: Wiring,
    pub trial_simulation: Simulation,
    pub estimator: Estimator,
    pub(super) chainer: hold::Chainer,
    pub work: usize,
    /// `None` unless there is a trace.
    pub rejected: Option<Vec<Rejected>>,
}

impl Visit {
    pub fn start(&mut self, view: &View, present: &Wiring, simulation: &Simulation) {
        let settings = view.context.settings;
        self.appraisal = view.appraise(present, simulation, |_, _| {});
        self.price = view.prices.iter().map(|prices| prices.delay.sum()).sum();
        self.worthwhile =
            settings.min_saving * view.smallest() + settings.min_gain * view.tau() * self.price;
        self.improved = false;
        self.work += 100 * view.prices.len();
    }

    pub fn best<'a>(&'a self, present: &'a Wiring) -> &'a Wiring {
        if self.improved { &self.best } else { present }
    }

    /// Starts the trial as a copy of the best wiring.
    pub fn copy_best(&mut self, present: &Wiring) -> Result<()> {
        self.trial.copy_from(if self.improved { &self.best } else { present })
    }

    pub fn estimate_wires(&mut self, view: &View) -> Result<()> {
        self.work += if view.graph.catalog.wire().matters() { 300 } else { 0 } * view.prices.len();
        self.estimator.estimate(view.graph, view.context.wires, view.index, &mut self.trial)
    }

    pub fn simulate(&mut self, view: &View) -> Result<Appraisal> {
        self.work += 100 * view.prices.len();
        self.trial_simulation.run(view.graph, view.tree, &self.trial, view.conditions())?;
        Ok(view.appraise(&self.trial, &self.trial_simulation, |_, _| {}))
    }

    /// Offers the trial, with delay added where it is too early. If it is taken, `simulation`
    /// becomes its own. If not, the trial and its simulation stay, and its appraisal comes back.
    pub fn offer(
        &mut self,
        view: &View,
        by: &'static str,
        worthwhile: f64,
        simulation: &mut Simulation,
    ) -> Result<Option<Appraisal>> {
        let mut new = self.simulate(view)?;
        let mut verdict = view.judge(&new, &self.appraisal, worthwhile);
        if new.too_early > self.appraisal.too_early + view.noise() {
            let undelayed = Appraisal { too_early: 0.0, ..new };
            if view.judge(&undelayed, &self.appraisal, worthwhile).is_ok() {
                new = hold::add_delay(view, self, new)?;
                verdict = view.judge(&new, &self.appraisal, worthwhile);
            }
        }
        match verdict {
            Ok(()) => self.take(new, simulation),
            Err(why) => self.reject(view, by, why)?,
        }
        Ok(verdict.is_err().then_some(new))
    }

    pub fn take(&mut self, appraisal: Appraisal, simulation: &mut Simulation) {
        std::mem::swap(&mut self.best, &mut self.trial);
        std::mem::swap(simulation, &mut self.trial_simulation);
        (self.appraisal, self.improved) = (appraisal, true);
    }

    pub fn reject(&mut self, view: &View, by: &'static str, why: Rejection) -> Result<()> {
        let note = |all: &mut Vec<Rejected>| all.try_push(Rejected { tree: view.index, by, why });
        Ok(self.rejected.as_mut().map_or(Ok(()), note)?)
    }

    pub fn proposal(&self) -> Result<Option<Wiring>> {
        self.improved.then(|| self.best.unnamed_copy()).transpose()
    }
}
