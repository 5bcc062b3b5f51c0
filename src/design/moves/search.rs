//! What the moves keep from one sweep to the next.

use super::menu::Menus;
use super::view::{Memories, TreeMemory};
use crate::design::cost::cells::Costs;
use crate::design::netlist::graph::Graph;
use crate::model::{Result, filled};

/// Invariants: there is one memory for each tree and one surcharge for each sink. A tree that is
/// frozen stays so. The menus are empty until the costs are known.
pub(crate) struct Search {
    menus: Menus,
    memories: Vec<TreeMemory>,
    surcharges: Vec<f64>,
    /// Their count so far, which seeds the random choices.
    sweeps: u64,
}

impl Search {
    pub fn new(graph: &Graph) -> Result<Self> {
        Ok(Search {
            menus: Menus::default(),
            memories: filled(graph.trees.len(), TreeMemory::default())?,
            surcharges: filled(graph.sinks.len(), 0.0)?,
            sweeps: 0,
        })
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
