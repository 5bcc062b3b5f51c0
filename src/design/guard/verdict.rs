//! What the host's timing says of the last edits, and what is done about any harm.
//!
//! The first answer to harm is a wider margin there. If it comes back, the trees that feed it go
//! back to their last confirmed wirings, and stay so: first the nearest, and then more and more.

use crate::design::cost::objective as goals;
use crate::design::cost::objective::Standing;
use crate::design::cost::prices::Prices;
use crate::design::netlist::edits::Numbering;
use crate::design::netlist::input::Timing;
use crate::design::sweep::state::State;
use crate::design::timing::simulation::Broken;
use crate::model::{Error, Fallible, NONE, Result, check, filled, least};

/// Each time that the host finds a tree's limit broken, the tree may use this much less of it.
const TIGHTENING: f64 = 0.9;
const LEAST_SHARE: f64 = 0.5;
/// Harm to one place is met with margins this often, and then by going back.
const STRIKES_WITH_MARGINS: u32 = 2;

#[derive(Default)]
pub(in crate::design) struct Judge {
    /// Per tree, at the start: what the model found broken, and whether the host found anything.
    first: Vec<(Broken, bool)>,
    /// Per tree: whether the host finds a limit broken now.
    broken: Vec<bool>,
    /// Per tree: how many more levels of trees are to go back with it. 0 is not even itself.
    back: Vec<u32>,
}

impl Judge {
    pub fn first_broken(&self) -> impl Iterator<Item = Broken> {
        self.first.iter().map(|first| first.0)
    }

    /// Refuses a timing that cannot be read, before anything is changed.
    pub fn check(state: &State, timing: &Timing, pins: usize, numbering: &Numbering) -> Result<()> {
        check::that(
            timing.pins.len() == pins,
            "the count of pin timings",
            timing.pins.len() as f64,
            "that of the netlist's pins",
        )?;
        check::non_negative("critical delay", timing.critical_delay)?;
        let read = state
            .graph
            .sinks
            .iter()
            .map(|sink| sink.pin)
            .chain(state.graph.arcs.iter().map(|arc| arc.pin));
        for pin in read.filter(|&pin| pin != NONE) {
            timing.pins[pin as usize].check().map_err(|error| error.of("pin", pin as usize))?;
        }
        let unknown =
            timing.broken_nets.iter().find(|&&net| net as usize >= numbering.tree_of_net.len());
        unknown.map_or(Ok(()), |&net| {
            Err(Error::Malformed {
                item: "net",
                index: net as usize,
                fault: "is said to be broken, but does not exist",
            })
        })
    }

    /// Takes the host's timing into the model, and fills `standing` from it.
    pub fn take(
        &mut self,
        state: &mut State,
        timing: &Timing,
        numbering: &Numbering,
        standing: &mut Standing,
    ) -> Result<()> {
        let (count, first) = (state.now.len(), self.broken.is_empty());
        if first {
            state.timer.take_slews(&state.graph, timing.pins);
        }
        state.calibrate(timing.pins, first)?;
        self.broken.refill(count + 1, false)?;
        for &net in timing.broken_nets {
            self.broken[(numbering.tree_of_net[net as usize] as usize).min(count)] = true;
        }
        if first {
            state.endpoints = goals::endpoints(&state.graph, &state.timer)?;
            state.prices = Prices::new(&state.graph, state.endpoints.len())?;
            self.first.assign(
                state.trees.iter().zip(&self.broken).map(|(tree, &broken)| (tree.broken, broken)),
            )?;
        }
        state.standing(standing)?;
        // The model is blind to hold time behind an overloaded net, so harm is the host's word alone.
        let harms = state.endpoints.iter().map(|endpoint| {
            let sink = &state.timer.sinks[endpoint.sink];
            endpoint.harm(least(sink.slack[0], sink.slack[1]), sink.hold_slack)
        });
        standing.harm = harms.sum::<f64>() / state.graph.catalog.library().tau;
        standing.broken = (0..count)
            .filter(|&tree| self.broken[tree] || state.trees[tree].broken != [0; 3])
            .count();
        standing.harm +=
            (0..count).filter(|&tree| self.is_newly_broken(state, tree)).count() as f64;
        Ok(())
    }

    fn is_newly_broken(&self, state: &State, tree: usize) -> bool {
        let ((counts, by_host), now) = (self.first[tree], state.trees[tree].broken);
        // With wires the model only estimates, and is no judge of a tree that it has not touched.
        let sure = state.now[tree] != tree as u32 || !state.graph.catalog.wire().matters();
        self.broken[tree] && !by_host || sure && (0..3).any(|kind| now[kind] > counts[kind])
    }

    /// Whether the host finds a limit broken that a tighter margin may yet mend.
    pub fn has_more_to_mend(&self, state: &State) -> bool {
        let mendable =
            |tree: usize| state.graph.trees[tree].editable && state.trees[tree].broken == [0; 3];
        (0..state.now.len()).any(|tree| {
            self.broken[tree] && mendable(tree) && state.timer.shares[tree] > LEAST_SHARE
        })
    }

    /// Answers all harm. `kept` is the last confirmed state.
    pub fn respond(&mut self, state: &mut State, kept: &[u32]) -> Result<()> {
        let (count, tau) = (state.now.len(), state.graph.catalog.library().tau);
        self.back = filled(count, 0)?;
        for tree in 0..count {
            if self.broken[tree] {
                state.simulate(tree)?;
                let usage =
                    state.simulation.stages.iter().map(|stage| stage.usage).fold(0.0, f64::max);
                state.timer.shares[tree] =
                    (TIGHTENING * least(usage, state.timer.shares[tree])).max(LEAST_SHARE);
            }
            if self.is_newly_broken(state, tree) {
                state.trees[tree].strikes += 1;
                self.back[tree] =
                    2 * state.trees[tree].strikes.saturating_sub(STRIKES_WITH_MARGINS);
            }
        }
        for endpoint in &mut state.endpoints {
            let sink = &state.timer.sinks[endpoint.sink];
            let [late, early] = [
                endpoint.floor - least(sink.slack[0], sink.slack[1]),
                endpoint.hold_floor - sink.hold_slack,
            ];
            for (margin, miss) in [(&mut endpoint.margin, late), (&mut endpoint.hold_margin, early)]
            {
                *margin += if miss > 0.0 { least(miss, tau) + 0.02 * tau } else { 0.0 };
            }
            if late > 0.0 || early > 0.0 {
                endpoint.strikes += 1;
                let tree =
                    state.graph.trees.partition_point(|tree| tree.sinks.end <= endpoint.sink);
                let levels = endpoint
                    .strikes
                    .checked_sub(STRIKES_WITH_MARGINS + 1)
                    .map_or(0, |more| 4 << (2 * more).min(20));
                self.back[tree] = self.back[tree].max(levels);
            }
        }
        self.go_back(state, kept)
    }

    fn go_back(&mut self, state: &mut State, kept: &[u32]) -> Result<()> {
        let mut any = false;
        for tree in (0..state.now.len()).rev() {
            let Some(further) = self.back[tree].checked_sub(1) else { continue };
            state.switch(tree, kept[tree]);
            (state.trees[tree].frozen, any) = (true, true);
            for arc in state.graph.arcs[state.graph.trees[tree].arcs.clone()]
                .iter()
                .filter(|arc| arc.from != NONE)
            {
                let before =
                    state.graph.trees.partition_point(|tree| tree.sinks.end <= arc.from as usize);
                self.back[before] = self.back[before].max(further);
            }
        }
        if any { state.retime() } else { Ok(()) }
    }
}
