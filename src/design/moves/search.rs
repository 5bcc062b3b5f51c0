//! What the moves keep from one sweep to the next.

use super::menu::Menus;
use super::view::Memories;
use crate::design::cost::cells::Costs;
use crate::design::netlist::graph::Graph;
use crate::design::netlist::packed::Closable;
use crate::design::tuning::*;
use crate::model::{Result, filled, least, most};

#[derive(Clone, Copy, Default)]
pub(crate) struct TreeMemory {
    /// Whether it must keep the wiring that it has, but for delay that hold time needs.
    pub frozen: bool,
    /// Whether a round of hold repair has changed it.
    pub is_delayed: bool,
    /// The price of its delay when it was last rebuilt.
    pub visited_at: f64,
    /// What rebuilding it has gained, in cells, and the work that this took. Older rebuilds fade.
    gain: f32,
    work: f32,
}

impl TreeMemory {
    pub fn note_rebuild(&mut self, price: f64, gain: f64, work: usize) {
        self.visited_at = price;
        self.gain = GAIN_KEPT * self.gain + least(most(gain, 0.0), MOST_GAIN) as f32;
        self.work = WORK_KEPT * self.work + work as f32;
    }

    /// The share of its revisits that it is still worth: all while rebuilding pays for its work, and
    /// half when it pays for a quarter.
    pub fn promise(&self) -> f64 {
        let paid = WORK_PER_CELL * (f64::from(self.gain) + HOPED_GAIN);
        (paid / f64::from(self.work.max(1.0))).sqrt().clamp(LEAST_PROMISE, 1.0)
    }
}

/// Invariants: there is one memory for each tree and one surcharge for each sink. A tree that is
/// frozen stays so. The menus are empty until the costs are known.
pub(crate) struct Search {
    menus: Menus,
    memories: Vec<TreeMemory>,
    surcharges: Closable<f64>,
    /// Their count so far, which seeds the random choices.
    sweeps: u64,
}

impl Search {
    pub fn new(graph: &Graph) -> Result<Self> {
        Ok(Search {
            menus: Menus::default(),
            memories: filled(graph.trees.len(), TreeMemory::default())?,
            surcharges: Closable::new(filled(graph.sinks.len(), 0.0)?),
            sweeps: 0,
        })
    }

    /// Frees some of its memory, for the host's turn.
    pub fn close(&mut self) -> Result<()> {
        Ok(self.surcharges.close()?)
    }

    /// Must come before a sweep.
    pub fn open(&mut self) -> Result<()> {
        Ok(self.surcharges.open()?)
    }

    pub fn write_menus(&mut self, graph: &Graph, costs: &Costs) -> Result<()> {
        Menus::new(graph, costs).map(|menus| self.menus = menus)
    }

    pub fn menus(&self) -> &Menus {
        &self.menus
    }

    pub fn sweeps(&self) -> u64 {
        self.sweeps
    }

    /// Counts a sweep. Gives its number, what all trees read, and what each tree may change.
    pub fn start_sweep(&mut self) -> (u64, &Menus, Memories<'_>) {
        self.sweeps += 1;
        let memories = Memories { trees: &mut self.memories, surcharges: &mut self.surcharges };
        (self.sweeps, &self.menus, memories)
    }

    /// From now on the tree keeps its wiring, but for delay that hold time needs.
    pub fn freeze(&mut self, tree: usize) {
        self.memories[tree].frozen = true;
    }

    pub fn is_frozen(&self, tree: usize) -> bool {
        self.memories[tree].frozen
    }
}

#[test]
fn a_tree_loses_its_promise_by_work_in_vain_and_regains_it_by_one_gain() {
    let (mut memory, work) = (TreeMemory::default(), (4.0 * HOPED_GAIN * WORK_PER_CELL) as usize);
    assert_eq!(memory.promise(), 1.0);
    memory.note_rebuild(0.0, 0.0, work);
    assert_eq!(memory.promise(), 0.5);
    memory.note_rebuild(0.0, 1.0, work);
    assert_eq!(memory.promise(), 1.0);
    memory.note_rebuild(0.0, f64::NAN, 10_000 * work);
    assert_eq!(memory.promise(), LEAST_PROMISE);
}
