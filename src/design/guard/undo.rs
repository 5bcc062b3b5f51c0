//! The least that must go back to the confirmed state, to cure harm that nothing else has cured.
//!
//! Say an endpoint misses hold by 3, and the changes on its earliest path made that sooner by 1, 5
//! and 2. Then the tree that took 5 goes back, and stays so. If the harm outlasts that, twice as
//! much goes back; and after that all that is near the endpoint, further each time. For a limit, its
//! tree goes back; then the nearest changes behind its slowest input; and then all that is near it.

use super::{TreeRecord, Undone};
use crate::design::sweep::model::{Model, Snapshot};
use crate::design::sweep::pool::Pool;
use crate::design::tuning::TRIES_ALONG_PATH;
use crate::model::{Fallible, Result, filled};

pub(super) struct Undo<'a> {
    kept: &'a [u32],
    /// Per tree: whether its confirmed wiring needs hookups that have changed since.
    is_entangled: Vec<bool>,
    /// Per tree: 1 if it is to go back. Each more takes one more level of its neighbours along.
    reach: Vec<u32>,
    /// Per tree: whether the gates that it feeds get their sizes back, which are part of its load.
    unloads: Vec<bool>,
}

impl<'a> Undo<'a> {
    pub fn new(model: &Model, kept: &'a Snapshot) -> Result<Self> {
        let mut is_entangled = filled(kept.slots.len(), false)?;
        for hookup in model.circuit.hookups_unlike(&kept.hookups) {
            let before = hookup.inputs().map(|(_, sink)| model.graph().sinks[sink as usize].tree);
            before.chain([hookup.tree]).for_each(|tree| is_entangled[tree as usize] = true);
        }
        let (reach, unloads) = (filled(kept.slots.len(), 0)?, filled(kept.slots.len(), false)?);
        Ok(Undo { kept: &kept.slots, is_entangled, reach, unloads })
    }

    fn has_changed(&self, model: &Model, tree: usize) -> bool {
        model.circuit.settled()[tree] != self.kept[tree]
    }

    /// What may have broken a limit in a tree.
    pub fn for_limit(&mut self, model: &Model, tree: usize, tries: u32) {
        self.around(tree, tries.saturating_sub(1));
        if tries == 0 && self.has_changed(model, tree) {
            return;
        }
        let (graph, mut last) = (model.graph(), tree);
        let slew = |&sink: &usize| model.timer().sinks[sink].timed_slew.max();
        let tree_of = |sink: usize| graph.sinks[sink].tree as usize;
        let inputs = |tree: usize| graph.inputs_of(&graph.trees[tree]);
        self.unloads[tree] = true;
        while let Some(slowest) = inputs(last).max_by(|a, b| slew(a).total_cmp(&slew(b))) {
            if self.has_changed(model, tree_of(slowest)) {
                // Any of them may be at fault. Far outside its table, a cell's output can even get
                // slower when an input gets sharper.
                for before in inputs(last).map(tree_of) {
                    self.around(before, 0);
                    self.unloads[before] = true;
                }
                return;
            }
            last = tree_of(slowest);
        }
    }

    /// A tree, and for each try after the first, four times as many levels before it.
    fn around(&mut self, tree: usize, tries: u32) {
        self.reach[tree] = self.reach[tree].max(1 << (2 * tries).min(20));
    }

    /// The trees that have harmed an endpoint the most.
    pub fn toward(
        &mut self,
        model: &mut Model,
        pool: &Pool,
        endpoint: usize,
        tries: u32,
    ) -> Result<()> {
        let end = model.endpoints()[endpoint];
        let (late, early) = end.misses();
        let (mut blames, mut next) = (Vec::new(), Some(end.sink));
        while let Some(sink) = next {
            let tree = model.graph().sinks[sink].tree as usize;
            if self.has_changed(model, tree) {
                let slower = model.delay_to(pool, sink, model.circuit.settled()[tree])?
                    - model.delay_to(pool, sink, self.kept[tree])?;
                blames.try_push((if early > 0.0 { -slower } else { slower }, tree))?;
            }
            let slack = |&sink: &usize| {
                let state = &model.timer().sinks[sink];
                if early > 0.0 { state.hold_slack } else { state.slack.min() }
            };
            let inputs = model.graph().inputs_of(&model.graph().trees[tree]);
            next = inputs.min_by(|a, b| slack(a).total_cmp(&slack(b)));
        }
        blames.retain(|blame| blame.0 > 0.0);
        blames.sort_unstable_by(|a, b| b.0.total_cmp(&a.0).then(a.1.cmp(&b.1)));
        if blames.is_empty() || tries >= TRIES_ALONG_PATH {
            self.around(model.graph().sinks[end.sink].tree as usize, 1 + tries.saturating_sub(1));
        }
        let mut missing = if early > 0.0 { early } else { late } * f64::from(1 + tries);
        for (blame, tree) in blames {
            if missing > 0.0 {
                self.around(tree, 0);
            }
            missing -= blame;
        }
        Ok(())
    }

    pub fn apply(mut self, model: &mut Model, records: &mut [TreeRecord]) -> Result<Undone> {
        let graph = model.graph();
        let mut loads = filled(graph.gates.len(), false)?;
        for (index, tree) in graph.trees.iter().enumerate().rev() {
            let further = self.reach[index].saturating_sub(1);
            for before in graph.inputs_of(tree).map(|sink| graph.sinks[sink].tree as usize) {
                self.reach[before] = self.reach[before].max(further);
            }
            if further > 0 || self.unloads[index] {
                graph.sinks_of(tree).iter().for_each(|sink| loads[sink.instance as usize] = true);
            }
        }
        for (tree, &kept) in self.kept.iter().enumerate() {
            let resized = model.circuit.wirings().of(tree).gate()
                != model.circuit.wirings().slot(kept).gate();
            self.reach[tree] |= u32::from(resized && loads[graph.trees[tree].instance as usize]);
        }
        if self.reach.iter().zip(&self.is_entangled).any(|(&reach, &own)| reach > 0 && own) {
            return Ok(Undone::Entangled);
        }
        let mut count = 0;
        for (tree, &kept) in self.kept.iter().enumerate() {
            if self.reach[tree] > 0 {
                let changed = model.circuit.wirings().now[tree] != kept;
                model.circuit.switch(tree, kept);
                model.search.freeze(tree);
                records[tree].undone |= changed;
                count += usize::from(changed);
            }
        }
        Ok(Undone::Trees(count))
    }
}
