//! A pass of an ECO, in which every change costs routing and so must prove its worth.
//!
//! The sweeps only propose. Each step gives their cells places, and then tries the design without
//! each change in turn. Say a sweep changes five trees: two mend parallel paths to one endpoint, two
//! do nothing for it, and one harms another. The last three go, and the first two stay, though
//! neither would have paid alone. A step that leaves the design no better is dropped whole.

use super::design::Design;
use super::pass::Pass;
use super::step::Lent;
use crate::design::cost::objective::{Metrics, Objective};
use crate::design::sweep::model::{Model, Snapshot};
use crate::design::sweep::pool::Pool;
use crate::design::tuning::*;
use crate::model::{Budget, Fallible, Result, collect, least, most};

/// A settled state, and what it is worth. The lesser is the better.
#[derive(Default)]
struct Scored {
    state: Snapshot,
    metrics: Metrics,
    /// The price of all that it misses, with the endpoints' margins.
    missed: f64,
}

impl Scored {
    /// Settles and times the model.
    fn of(model: &mut Model, pool: &mut Pool, objective: &Objective) -> Result<Self> {
        model.settle(pool)?;
        model.retime(pool)?;
        let mut own = Scored::unsettled(model, objective)?;
        model.take_snapshot(&mut own.state).map(|()| own)
    }

    /// With no state.
    fn unsettled(model: &Model, objective: &Objective) -> Result<Self> {
        let mut own = Scored::default();
        model.metrics(&mut own.metrics)?;
        let (mut late, mut latest, mut harm) = (0.0, 0.0, own.metrics.regression);
        for (end, slack) in model.endpoints().iter().zip(&own.metrics.slacks) {
            let short = most(objective.target_of(end) + end.margin - slack, 0.0);
            let hold_slack = end.timed_hold + model.timer().sinks[end.sink].early;
            (late, latest) = (late + short, most(short, latest));
            harm += most(end.hold_goal + end.hold_margin - hold_slack, 0.0);
        }
        own.missed = objective.each_price * late
            + objective.worst_price * latest
            + objective.regression_price * harm;
        Ok(own)
    }

    fn value(&self) -> (usize, f64) {
        (self.metrics.broken, self.metrics.cost + self.missed)
    }

    fn is_closed(&self) -> bool {
        self.metrics.broken == 0 && self.missed == 0.0
    }

    /// The best state that is found between `base` and these wirings: from all of the changes by
    /// leaving them out in turn, or else from none by adding them. The timer is left stale.
    fn between(
        (model, pool): (&mut Model, &mut Pool),
        (objective, budget): (&Objective, &mut Budget),
        (base, proposed): (&Snapshot, &[u32]),
        from_all: bool,
    ) -> Result<Self> {
        let mut changed = collect(0..proposed.len())?;
        changed.retain(|&tree| proposed[tree] != base.slots[tree]);
        let (from, to) =
            if from_all { (proposed, &base.slots[..]) } else { (&base.slots[..], proposed) };
        // Each trial starts from `base`, so that the cells that it leaves out have taken no room.
        let mut trial = |slots: &[u32]| {
            model.go_back(pool, base)?;
            model.circuit.switch_all(slots);
            Scored::of(model, pool, objective).map(|own| (own, model.graph().sinks.len().max(1)))
        };
        let (mut slots, (mut best, sinks)) = (collect(from.iter().copied())?, trial(from)?);
        let trials = (ECO_TRIAL_SINKS / sinks).max(LEAST_ECO_TRIALS);
        for group in changed.rchunks(changed.len().div_ceil(trials).max(1)) {
            if budget.spend(100 * sinks).is_err() {
                break;
            }
            group.iter().for_each(|&tree| slots[tree] = to[tree]);
            match trial(&slots)?.0 {
                other if other.value() < best.value() => best = other,
                _ => group.iter().for_each(|&tree| slots[tree] = from[tree]),
            }
        }
        Ok(best)
    }
}

impl Design {
    /// Leaves the model settled at the best state that it has seen.
    pub(super) fn descend(
        &mut self,
        pool: &mut Pool,
        pass: Pass,
        (floorplan, budget): Lent,
    ) -> Result<()> {
        let model = &mut self.model;
        let full = self.schedule.objective(model, self.kept.metrics.worst());
        let (mut share, mut failures) = (ECO_FIRST_PRICE_SHARE, 0);
        let mut objective = full.scaled(share);
        let mut best = Scored::of(model, pool, &objective)?;
        for step in 0..pass.sweeps {
            if best.is_closed() || failures == ECO_PATIENCE || budget.stopped().is_some() {
                break;
            }
            for _ in 0..ECO_REPRICINGS {
                model.reprice(pool, &objective, (0.0, None), 1)?;
            }
            // After each failure the sweeps wander further, and the best that they pass is judged.
            let (mut proposed, mut value) = (Vec::new(), (usize::MAX, 0.0));
            for sweep in 0..=failures * ECO_WANDERING {
                model.sweep(pool, pass.settings(step), floorplan, budget)?;
                model.check(pool)?;
                let own = Scored::unsettled(model, &objective)?.value();
                if own < value && (sweep > 0 || failures == 0) {
                    proposed.assign(model.circuit.wirings().now.iter().copied())?;
                    value = own;
                }
                model.reprice(pool, &objective, (0.0, None), 1)?;
            }
            let mut next = None;
            for from_all in [true, false] {
                let states = (&best.state, &proposed[..]);
                let found = Scored::between((model, pool), (&objective, budget), states, from_all)?;
                self.trace.line(format_args!("step {step} at {share} finds: {}", found.metrics))?;
                if found.value() < next.as_ref().unwrap_or(&best).value() {
                    next = Some(found);
                }
            }
            self.trace.rejections(model, pool, false)?;
            if next.is_some() {
                failures = 0;
            } else {
                failures += usize::from(share == 1.0);
                share = least(2.0 * share, 1.0);
            }
            model.go_back(pool, &next.unwrap_or(best).state)?;
            objective = full.scaled(share);
            best = Scored::of(model, pool, &objective)?;
            model.circuit.free_all_but([&[], &self.applied.slots, &self.kept.state.slots])?;
        }
        let best = Scored::of(model, pool, &full)?;
        let states = (&self.first, &best.state.slots[..]);
        let fewest = Scored::between((model, pool), (&full, budget), states, true)?;
        model.go_back(pool, &if fewest.value() < best.value() { fewest } else { best }.state)?;
        model.ledger.close_prices();
        model.circuit.free_all_but([&[], &self.applied.slots, &self.kept.state.slots])?;
        model.retime(pool)
    }
}
