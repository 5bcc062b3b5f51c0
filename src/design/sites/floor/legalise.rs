//! Gives the cells of the trees that have changed legal places. The pins then follow their cells,
//! so that timing is of the places that cells really have.

use super::Floor;
use crate::design::netlist::circuit::Circuit;
use crate::design::netlist::input::CLOCKED;
use crate::design::sites::layout::{ABSENT, Layout, Spot};
use crate::design::sites::search::Request;
use crate::design::tuning::*;
use crate::model::{Fallible, NONE, Point, Result, collect, filled};

/// How much the places of cells matter.
pub(crate) struct Urgency {
    /// The cost of the cheapest repeater.
    pub smallest: f64,
    /// Whether a cell may push others aside.
    pub may_push: bool,
    /// Empty with no rows.
    pub trees: Vec<TreeUrgency>,
}

#[derive(Clone, Copy, Default)]
pub(crate) struct TreeUrgency {
    /// What it costs to make its wires longer by a unit of length.
    pub wire_price: f64,
    /// Whether its cells may not be pushed.
    pub is_tight: bool,
    /// Whether the host found a limit broken in it.
    pub is_broken: bool,
}

impl Urgency {
    /// What it costs to push a cell whose delay does not matter, by a unit of length.
    fn least_stiffness(&self, layout: &Layout) -> f64 {
        PUSH_COST * self.smallest / layout.rows.all[0].height
    }
}

impl Floor {
    /// Settles the circuit. A tree whose cells find no room goes back to its settled wiring. Gives
    /// for each tree whether its wires are stale.
    pub fn settle(&mut self, circuit: &mut Circuit, urgency: &Urgency) -> Result<Vec<bool>> {
        let changed = circuit.name_changes()?;
        if self.has_rows() {
            self.set_stiffness(circuit, urgency)?;
            self.place(circuit, &changed, urgency)?;
        }
        circuit.settle();
        let mut stale = self.follow_cells(circuit)?;
        changed.iter().for_each(|&tree| stale[tree] = self.has_rows());
        Ok(stale)
    }

    /// Settles some trees whose changes only work together, or if one finds no room, none. It must come
    /// after [`Self::set_stiffness`], and the pins must then [follow their cells](Self::follow_cells).
    pub fn settle_together(
        &mut self,
        circuit: &mut Circuit,
        trees: &[u32],
        urgency: &Urgency,
    ) -> Result<bool> {
        let mut fits = true;
        for tree in trees.iter().map(|&tree| tree as usize) {
            circuit.name(tree)?;
            if let Some(layout) = &mut self.layout {
                let own = urgency.least_stiffness(layout) + urgency.trees[tree].wire_price;
                let new = layout.stiffness.len()..circuit.instance_count();
                layout.stiffness.try_extend(new.map(|_| own))?;
            }
            fits = fits && self.place_tree(circuit, tree, urgency, 1.0)?;
        }
        self.conclude(fits);
        trees.iter().filter(|_| fits).for_each(|&tree| circuit.settle_tree(tree as usize));
        Ok(fits)
    }

    /// Keeps the places that have been given since the last call, or takes them back.
    fn conclude(&mut self, fits: bool) {
        match &mut self.layout {
            Some(layout) if fits => layout.commit(),
            Some(layout) => layout.roll_back(),
            None => {}
        }
    }

    pub fn set_stiffness(&mut self, circuit: &Circuit, urgency: &Urgency) -> Result<()> {
        self.open()?;
        let (Some(layout), graph) = (&mut self.layout, circuit.graph()) else { return Ok(()) };
        let mut stiffness = filled(circuit.instance_count(), urgency.least_stiffness(layout))?;
        for (index, tree) in graph.trees.iter().enumerate() {
            let TreeUrgency { wire_price, is_tight, .. } = urgency.trees[index];
            let price = if is_tight { f64::INFINITY } else { 0.5 * wire_price };
            let gates =
                graph.sinks_of(tree).iter().map(|sink| sink.instance).chain([tree.instance]);
            gates.for_each(|instance| stiffness[instance as usize] += price);
            for &instance in circuit.wirings().of(index).names.instances() {
                stiffness[instance as usize] += price;
            }
        }
        for (stiffness, _) in
            stiffness.iter_mut().zip(&graph.gates).filter(|(_, gate)| !gate.movable)
        {
            *stiffness = f64::INFINITY;
        }
        if !urgency.may_push {
            stiffness[..graph.gates.len()].fill(f64::INFINITY);
        }
        layout.stiffness = stiffness;
        Ok(())
    }

    /// Trees that give up room go first, then those that fix a limit, then the dearest.
    fn place(&mut self, circuit: &mut Circuit, changed: &[usize], urgency: &Urgency) -> Result<()> {
        let mut waiting = collect(changed.iter().map(|&tree| {
            let [old, new] =
                [circuit.settled_wiring(tree), circuit.wirings().of(tree)].map(|wiring| {
                    wiring.area(circuit.graph()) + circuit.graph().catalog.cell(wiring.driver).area
                });
            let cheapness = u64::MAX - urgency.trees[tree].wire_price.to_bits();
            (new > old, !urgency.trees[tree].is_broken, cheapness, tree)
        }))?;
        waiting.sort_unstable();
        for effort in [1.0, LAST_SEARCH_EFFORT] {
            let mut failed = Vec::new();
            for entry @ (.., tree) in waiting {
                self.crowded_out[tree] = !self.place_tree(circuit, tree, urgency, effort)?;
                self.conclude(!self.crowded_out[tree]);
                failed.try_extend(self.crowded_out[tree].then_some(entry).into_iter())?;
            }
            waiting = failed;
        }
        for (.., tree) in waiting {
            let wiring = circuit.wirings().of(tree);
            let driver = (circuit.graph().trees[tree].origin, wiring.driver);
            let (at, master) = wiring.cells.last().map_or(driver, |cell| (cell.at, cell.master));
            self.room.refuse(at, master);
            circuit.switch(tree, circuit.settled()[tree]);
        }
        Ok(())
    }

    /// Whether all of a tree's new cells have found places, which are yet to be concluded.
    fn place_tree(
        &mut self,
        circuit: &Circuit,
        index: usize,
        urgency: &Urgency,
        effort: f64,
    ) -> Result<bool> {
        let Some(layout) = &mut self.layout else { return Ok(true) };
        let (old, new) = (circuit.settled_wiring(index), circuit.wirings().of(index));
        let gate = circuit.graph().trees[index].instance;
        let (region, least_stiffness) =
            (layout.regions[gate as usize], urgency.least_stiffness(layout));
        let request = |layout: &Layout, instance: u32, master, corner| {
            let own = layout.stiffness[instance as usize];
            let clocked =
                instance == gate && circuit.graph().gates[gate as usize].flags & CLOCKED != 0;
            let stiffness =
                if own.is_finite() && !clocked { own } else { CLOCKED_STIFFNESS * least_stiffness };
            Request {
                instance,
                master,
                corner,
                region,
                stiffness: OWN_STIFFNESS * stiffness,
                effort,
            }
        };
        let mut kept = collect(new.names.instances().iter().copied())?;
        kept.sort_unstable();
        for &instance in
            old.names.instances().iter().filter(|instance| kept.binary_search(instance).is_err())
        {
            layout.set(instance, ABSENT)?;
        }
        let (mut fits, spot) = (true, layout.spot(gate));
        // In an ECO, a gate that gets its first size again goes back to its first place.
        let corner = if urgency.may_push { spot.corner } else { layout.first_spot(gate).corner };
        let stays =
            corner == spot.corner && layout.footprint(old.driver) == layout.footprint(new.driver);
        if old.driver != new.driver && stays {
            layout.set(gate, Spot { master: new.driver, ..spot })?;
        } else if old.driver != new.driver {
            layout.set(gate, ABSENT)?;
            fits = layout.insert(&request(layout, gate, new.driver, corner))?;
        }
        for (cell, &instance) in new.cells.iter().zip(new.names.instances()) {
            if fits && layout.spot(instance).master == NONE {
                let footprint = layout.footprint(cell.master);
                let corner = Point {
                    x: cell.at.x - 0.5 * footprint.width,
                    y: cell.at.y - 0.5 * footprint.height,
                };
                fits = layout.insert(&request(layout, instance, cell.master, corner))?;
            }
        }
        Ok(fits && layout.close_single_gaps()?)
    }
}
