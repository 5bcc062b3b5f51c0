//! One visit to a tree: the best wiring so far, against which each move's offer is judged.

use super::appraisal::Appraisal;
use super::hold;
use super::rule::{Rejection, Rule};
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

/// What became of an offer.
pub(super) enum Verdict {
    Taken,
    /// The trial and its simulation stay, for the move to learn from.
    Refused(Rejection, Appraisal),
}

impl Verdict {
    pub fn is_taken(&self) -> bool {
        matches!(self, Verdict::Taken)
    }
}

#[derive(Default)]
pub(crate) struct Visit {
    /// That of the best wiring so far.
    pub(super) appraisal: Appraisal,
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

    pub(super) fn simulate(&mut self, view: &View) -> Result<Appraisal> {
        self.work += 100 * view.prices.len();
        self.trial_simulation.run(view.graph, view.tree, &self.trial, view.conditions())?;
        Ok(view.appraise(&self.trial, &self.trial_simulation, |_, _| {}))
    }

    /// Offers the trial: the one way in which a tree changes. If it is taken, `simulation` becomes
    /// its own. One that would cost less, but is too early, first gets delay.
    pub(super) fn offer(
        &mut self,
        view: &View,
        by: &'static str,
        rule: Rule,
        simulation: &mut Simulation,
    ) -> Result<Verdict> {
        let mut new = self.simulate(view)?;
        if matches!(rule, Rule::LessCost { .. })
            && new.too_early > self.appraisal.too_early + view.noise()
            && rule
                .judge(view.terms(), &Appraisal { too_early: 0.0, ..new }, &self.appraisal)
                .is_ok()
        {
            new = hold::add_delay(view, self, new)?;
        }
        if let Err(why) = rule.judge(view.terms(), &new, &self.appraisal) {
            let note = |all: &mut Vec<_>| all.try_push(Rejected { tree: view.index, by, why });
            self.rejected.as_mut().map_or(Ok(()), note)?;
            return Ok(Verdict::Refused(why, new));
        }
        debug_assert!(view.tree.editable, "only a tree that may change is visited");
        std::mem::swap(&mut self.best, &mut self.trial);
        std::mem::swap(simulation, &mut self.trial_simulation);
        (self.appraisal, self.improved) = (new, true);
        Ok(Verdict::Taken)
    }

    pub fn proposal(&self) -> Result<Option<Wiring>> {
        self.improved.then(|| self.best.unnamed_copy()).transpose()
    }
}
