//! What the host has confirmed, what has come to harm, and the least that must go back.
//!
//! Harm is answered where it is: first with a wider margin there, which brings delay for hold time,
//! or a higher price on setup time. Only if it stays does anything [go back](undo).

#[cfg(test)]
mod tests;
mod undo;

use crate::design::cost::objective::Metrics;
use crate::design::netlist::input::Timing;
use crate::design::sweep::model::{Model, Snapshot};
use crate::design::sweep::pool::Pool;
use crate::design::timing::simulation::Violations;
use crate::design::tuning::*;
use crate::model::{Error, Fallible, Result, check, filled};

#[derive(Clone, Copy, Default)]
pub(crate) struct TreeRecord {
    /// What the model found broken at the start, and whether the host found anything.
    pub first_broken: Violations,
    first_broken_by_host: bool,
    /// Whether the host finds a limit broken now.
    pub broken_by_host: bool,
    /// Whether one of its sinks has a limit that no cell can meet.
    pub out_of_reach: bool,
    /// Whether it had to go back.
    pub undone: bool,
    /// How often a limit was newly broken in it after a pass that was to fix that.
    failures: u32,
}

#[derive(Default)]
pub(crate) struct Guard {
    pub trees: Vec<TreeRecord>,
    /// Per endpoint: how often it was still harmed after a pass that was to fix that.
    failures: Vec<u32>,
}

/// How much of the last edits' harm was to be expected.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Response {
    /// They were made from the first timing, of which the model knows least. The new timing is all
    /// that the next pass needs.
    Recalibrate,
    WidenMargins,
    /// They were to fix harm, so any that is left counts toward going back.
    Escalate,
}

/// What had to go back to the confirmed state.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Undone {
    Trees(usize),
    /// Nothing has, since a tree that must has changed with a hookup. That ties it to others, and
    /// those to more, so only the whole design can.
    Entangled,
}

/// Before a pass: each broken tree, with the count of violations that the model finds in it.
pub(crate) struct Broken(Vec<(usize, u32)>);

impl Broken {
    /// Whether one of them has fewer now. Where only the host found any, a change since its last
    /// timing that leaves none in the model will do.
    pub fn is_lessened(&self, model: &Model, timed: &Snapshot) -> bool {
        self.0.iter().any(|&(tree, before)| {
            let left = model.timer().trees[tree].broken.count();
            left < before || left == 0 && model.circuit.settled()[tree] != timed.slots[tree]
        })
    }
}

impl Guard {
    /// Refuses a timing that cannot be read, before anything is changed.
    pub fn check(model: &Model, timing: &Timing) -> Result<()> {
        let (graph, count) = (model.graph(), timing.pins.len());
        let rule = "that of the netlist's pins";
        check::that(count == graph.pin_count, "the count of pin timings", count as f64, rule)?;
        check::non_negative("critical delay", timing.critical_delay)?;
        let sinks = graph.sinks.iter().filter(|sink| !graph.is_tap(sink));
        for pin in sinks.map(|sink| sink.pin as usize).chain(graph.start_pins()) {
            timing.pins[pin].check().map_err(|error| error.of("pin", pin))?;
        }
        let nets = model.circuit.net_count();
        timing.broken_nets.iter().find(|&&net| net as usize >= nets).map_or(Ok(()), |&net| {
            let fault = "is said to be broken, but does not exist";
            Err(Error::Malformed { item: "net", index: net as usize, fault })
        })
    }

    /// Takes the host's word on the limits, once the model has the rest of its timing.
    pub fn take(&mut self, model: &Model, broken_nets: &[u32]) -> Result<()> {
        let first = self.trees.is_empty();
        self.trees.try_extend(
            (self.trees.len()..model.circuit.settled().len()).map(|_| TreeRecord::default()),
        )?;
        self.trees.iter_mut().for_each(|tree| tree.broken_by_host = false);
        for tree in broken_nets.iter().filter_map(|&net| model.circuit.tree_of(net)) {
            self.trees[tree].broken_by_host = true;
        }
        if first {
            self.failures = filled(model.endpoints().len(), 0)?;
            for (record, timed) in self.trees.iter_mut().zip(&model.timer().trees) {
                (record.first_broken, record.first_broken_by_host) =
                    (timed.timed_broken, record.broken_by_host);
            }
            for sink in
                model.graph().sinks.iter().filter(|sink| model.graph().is_out_of_reach(sink))
            {
                self.trees[sink.tree as usize].out_of_reach = true;
            }
        }
        Ok(())
    }

    /// The metrics of the state that the host has just timed. Its harm is the host's word alone.
    pub fn judge(&self, model: &Model, metrics: &mut Metrics) -> Result<()> {
        model.metrics(metrics)?;
        (metrics.regression, metrics.hold_shortfall) = (0.0, 0.0);
        for endpoint in model.endpoints() {
            let (late, early) = endpoint.misses();
            metrics.regression += late + early;
            metrics.hold_shortfall += endpoint.hold_shortfall(endpoint.timed_hold);
        }
        let trees = 0..self.trees.len();
        let newly_broken = trees.clone().filter(|&tree| self.is_newly_broken(model, tree)).count();
        metrics.regression += newly_broken as f64 * model.graph().catalog.tau;
        metrics.broken = trees.filter(|&tree| self.is_broken(model, tree)).count();
        Ok(())
    }

    /// Whether a tree breaks a limit that is within reach.
    pub fn is_broken(&self, model: &Model, tree: usize) -> bool {
        let record = &self.trees[tree];
        record.broken_by_host && !record.out_of_reach
            || model.timer().trees[tree].timed_broken.any()
    }

    fn is_newly_broken(&self, model: &Model, tree: usize) -> bool {
        let (record, now) = (&self.trees[tree], model.timer().trees[tree].timed_broken);
        // With wires the model only estimates, and is no judge of a tree that it has not touched.
        let sure = model.circuit.settled()[tree] != tree as u32 || !model.is_placed();
        let was_whole = !record.first_broken.any() && !record.first_broken_by_host;
        record.broken_by_host && !record.first_broken_by_host
            || sure
                && now.exceeds(record.first_broken)
                && (was_whole || now.count() > record.first_broken.count())
    }

    /// Whether a limit is broken that another pass may yet fix.
    pub fn has_more_to_fix(&self, model: &Model) -> bool {
        (0..self.trees.len()).any(|tree| {
            self.is_broken(model, tree)
                && model.graph().trees[tree].editable
                && !model.search.is_frozen(tree)
                && model.timer().trees[tree].limit_share > LEAST_LIMIT_SHARE
        })
    }

    pub fn broken(&self, model: &Model) -> Result<Broken> {
        let mut all = Vec::new();
        for tree in (0..self.trees.len()).filter(|&tree| self.is_broken(model, tree)) {
            all.try_push((tree, model.timer().trees[tree].broken.count()))?;
        }
        Ok(Broken(all))
    }

    /// Answers all harm. `kept` is the last confirmed state.
    pub fn respond(
        &mut self,
        model: &mut Model,
        pool: &mut Pool,
        response: Response,
        kept: &Snapshot,
    ) -> Result<Undone> {
        if response == Response::Recalibrate {
            return Ok(Undone::Trees(0));
        }
        let (tau, counted) = (model.graph().catalog.tau, u32::from(response == Response::Escalate));
        let mut undo = undo::Undo::new(model, kept)?;
        for tree in 0..self.trees.len() {
            let record = self.trees[tree];
            if record.broken_by_host
                && !record.out_of_reach
                && !model.timer().trees[tree].broken.any()
            {
                let usage = model.usage(pool, tree)?;
                model.analysis.tighten_limits(tree, usage);
            }
            if self.is_newly_broken(model, tree) {
                self.trees[tree].failures += counted;
                if let Some(further) = self.trees[tree].failures.checked_sub(TRIES_BEFORE_UNDO) {
                    undo.for_limit(model, tree, further);
                }
            }
        }
        for index in 0..model.endpoints().len() {
            if model.analysis.widen_margins(index, tau) {
                self.failures[index] += counted;
                if let Some(further) = self.failures[index].checked_sub(TRIES_BEFORE_UNDO) {
                    undo.toward(model, pool, index, further)?;
                    if further > 0 {
                        model.analysis.leave_room_for_places(index);
                    }
                }
            }
        }
        undo.apply(model, &mut self.trees)
    }
}
