//! One pass: the host's verdict on the last edits, and the sweeps that find the next.

use crate::buffer::floorplan::Floorplan;
use crate::design::cost::objective::Standing;
use crate::design::run::report;
use crate::design::run::schedule::{Kind, Pass};
use crate::design::{Design, Stage, Timing};
use crate::model::{Budget, Fallible, Result};

/// What is added to each goal, in `tau`, since the host will not quite agree with the model: with
/// wires, which it estimates in its own way; without; and where to miss the goal does no harm.
const PAD_WITH_WIRES: f64 = 0.15;
const PAD_FOR_TARGET: f64 = 0.02;
const LEAST_PAD: f64 = 0.002;
/// After the first, a sweep for speed leaves trees that are this many `tau` above the worst slack.
const NEAR_WORST: f64 = 10.0;

impl Design {
    /// Judges the last edits, and leaves the state at what the host is to have next.
    pub(in crate::design) fn advance(
        &mut self,
        stage: Stage,
        timing: &Timing,
        floorplan: &Floorplan,
        budget: &mut Budget,
    ) -> Result<Stage> {
        let (state, mut timed) = (&mut self.state, Standing::default());
        self.judge.take(state, timing, &self.numbering, &mut timed)?;
        if stage == Stage::Untimed {
            (self.schedule.first_worst, self.first_total) = (timed.worst(), timed.total_negative());
        }
        self.schedule.period = timing.critical_delay + timed.worst();
        let worst = timed.worst();
        let needs_mending = timed.harm > 0.0 || self.judge.has_more_to_mend(state);
        if stage == Stage::Untimed || self.is_better(&timed) {
            self.kept.copy_from_slice(&self.applied);
            self.kept_timing.assign(timing.pins.iter().copied())?;
            self.kept_standing = timed;
        }
        let state = &mut self.state;
        self.judge.respond(state, &self.kept)?;
        while stage != Stage::Ending
            && let Some(pass) = self.schedule.next(&self.state, worst, needs_mending)
        {
            if budget.stopped().is_some() {
                break;
            }
            if !matches!(pass.kind, Kind::Speed | Kind::Haste) {
                self.schedule.settle_goal(&self.state, &self.kept_standing);
            }
            self.search(pass, floorplan, budget)?;
            self.outcome = budget.stopped().unwrap_or(self.outcome);
            if self.state.now != self.applied {
                return Ok(if budget.stopped().is_some() { Stage::Ending } else { Stage::Running });
            }
        }
        for (tree, &wiring) in self.kept.iter().enumerate() {
            self.state.switch(tree, wiring);
        }
        self.state.calibrate(&self.kept_timing, false)?;
        let objective = self.schedule.objective(&self.state, self.kept_standing.worst());
        self.state.reprice(&objective, 0.0)?;
        self.unfixable = report::unfixable(&mut self.state, self.target.unwrap_or(0.0))?;
        Ok(Stage::Finished)
    }

    /// Whether a state that the host has timed is to be kept. The total negative slack may only
    /// grow in return for a better worst slack, or for a limit that is mended.
    fn is_better(&self, timed: &Standing) -> bool {
        let (kept, tau) = (&self.kept_standing, self.state.graph.catalog.library().tau);
        let objective = self.schedule.objective(&self.state, timed.worst().max(kept.worst()));
        let only_later = timed.total_negative() < self.first_total
            && timed.worst() <= self.schedule.first_worst
            && timed.broken >= kept.broken;
        timed.harm == 0.0
            && !only_later
            && !self.schedule.hastened_in_vain(timed.worst())
            && objective.prefers(&self.state.endpoints, (timed, kept), tau)
    }

    /// Runs the sweeps of a pass, and leaves the state at the one that the model likes best.
    fn search(&mut self, pass: Pass, floorplan: &Floorplan, budget: &mut Budget) -> Result<()> {
        let catalog = &self.state.graph.catalog;
        let tau = catalog.library().tau;
        let pad = match (catalog.wire().matters(), self.target) {
            (true, _) => PAD_WITH_WIRES,
            (false, Some(_)) => PAD_FOR_TARGET,
            (false, None) => LEAST_PAD,
        };
        let state = &mut self.state;
        let (mut best, mut best_standing, mut standing) =
            (Vec::new(), Standing::default(), Standing::default());
        state.standing(&mut standing)?;
        let mut worst = standing.worst();
        for sweep in 0..pass.sweeps {
            let objective = self.schedule.objective(state, worst);
            if pass.kind == Kind::Haste {
                let near = if sweep == 0 { f64::INFINITY } else { worst + NEAR_WORST * tau };
                state.hasten(&objective, near, floorplan, budget)?;
            } else {
                state.reprice(&objective, pad * tau)?;
                state.sweep(pass.boldness(sweep), floorplan, budget)?;
            }
            if pass.kind == Kind::Recovery {
                state.hasten(&objective, objective.worst + pad * tau, floorplan, budget)?;
            }
            state.standing(&mut standing)?;
            worst = standing.worst();
            let objective = self.schedule.objective(state, worst.max(best_standing.worst()));
            if sweep == 0 || objective.prefers(&state.endpoints, (&standing, &best_standing), tau) {
                best.assign(state.now.iter().copied())?;
                std::mem::swap(&mut best_standing, &mut standing);
            }
            if budget.stopped().is_some() {
                break;
            }
        }
        for (tree, &wiring) in best.iter().enumerate() {
            // A tree that has come back to what the host has needs no edit.
            let [new, old] = [wiring, self.applied[tree]].map(|slot| &state.wirings[slot as usize]);
            state.switch(
                tree,
                if new.driver == old.driver && new.is_like(old) {
                    self.applied[tree]
                } else {
                    wiring
                },
            );
        }
        state.retime()?;
        state.collect_unused([&self.applied, &self.kept])
    }
}
