//! Settles the trees that have changed: their cells get names and, in a placement, legal places.
//! The pins then follow their cells, so that timing is of the places that cells really have.

use super::model::{Model, Snapshot};
use super::pool::Pool;
use crate::buffer::Rectangle;
use crate::buffer::floorplan::Floorplan;
use crate::design::netlist::input::CLOCKED;
use crate::design::netlist::wiring::Names;
use crate::design::sites::input::Placement;
use crate::design::sites::layout::{ABSENT, Layout, Spot};
use crate::design::sites::room::Room;
use crate::design::sites::search::Request;
use crate::design::tuning::*;
use crate::model::{Fallible, NONE, Point, Result, collect, filled, most};

impl Model {
    pub fn take_placement(&mut self, placement: &Placement) -> Result<()> {
        let layout = Layout::new(&self.graph, placement)?;
        let height = |master: u32| layout.footprint(master).height;
        self.graph.catalog.restrict(
            |master| layout.rows.all.iter().any(|row| row.has_height(height(master))),
            |master, size| height(master) == height(size),
        )?;
        self.region_floorplans.clear();
        for region in 1..=layout.rows.all.iter().map(|row| row.region).max().unwrap_or(0) {
            let (mut floorplan, clearance) =
                (Floorplan::default(), 0.5 * layout.rows.all[0].height);
            let inside = layout.rows.bounds(|row| row.region == region).map(|own| Rectangle {
                x0: own.x0 + clearance,
                y0: own.y0 + clearance,
                x1: own.x1 - clearance,
                y1: own.y1 - clearance,
            });
            floorplan.set_region(inside.as_ref())?;
            self.region_floorplans.try_push(floorplan)?;
        }
        self.modelled_spots = collect(layout.spots.iter().copied())?;
        self.room = Room::new(&self.graph, &self.wirings, &layout)?;
        self.layout = Some(layout);
        self.follow_cells().map(drop)
    }

    /// A tree whose cells find no room goes back to its settled wiring. The timer is left stale.
    pub fn settle(&mut self, pool: &mut Pool) -> Result<()> {
        let mut changed = Vec::new();
        for tree in 0..self.settled.len() {
            let (old, new) = (self.wirings.slot(self.settled[tree]), self.wirings.of(tree));
            if self.wirings.now[tree] == self.settled[tree] {
                continue;
            }
            if old.driver == new.driver && old.is_like(new) {
                self.wirings.now[tree] = self.settled[tree];
            } else {
                self.name(tree)?;
                changed.try_push(tree)?;
            }
        }
        if self.layout.is_some() {
            self.place(&changed)?;
        }
        self.settled.copy_from_slice(&self.wirings.now);
        let mut stale = self.follow_cells()?;
        changed.iter().for_each(|&tree| stale[tree] = self.layout.is_some());
        self.estimate_wires(pool, |tree| stale[tree])
    }

    /// Comes back to an earlier state. The wires and the timer are left stale.
    pub fn restore(&mut self, snapshot: &Snapshot) -> Result<()> {
        self.wirings.switch_all(&mut self.graph, &snapshot.slots);
        self.settled.copy_from_slice(&snapshot.slots);
        self.layout.iter_mut().for_each(|layout| layout.restore(&snapshot.spots));
        self.follow_cells().map(drop)
    }

    fn name(&mut self, tree: usize) -> Result<()> {
        let (first, old, new) = (
            self.wirings.slot(tree as u32),
            self.wirings.slot(self.settled[tree]),
            self.wirings.of(tree),
        );
        if new.names.nets.is_empty() {
            let names = match [old, first].into_iter().find(|known| known.is_like(new)) {
                Some(known) => Names {
                    instances: collect(known.names.instances.iter().copied())?,
                    nets: collect(known.names.nets.iter().copied())?,
                },
                None => self.numbering.name(&self.graph, (tree, first.names.nets[0]), old, new)?,
            };
            self.wirings.of_mut(tree).names = names;
        }
        Ok(())
    }

    /// What it costs to make a tree's wires longer by a unit of length.
    fn wire_price(&self, tree: usize) -> f64 {
        let Some(sinks) = self.prices.sinks.get(self.graph.trees[tree].sinks.clone()) else {
            return 0.0;
        };
        let load_price = sinks.iter().map(|sink| sink.load).sum::<f64>() / sinks.len() as f64;
        most(load_price * self.graph.catalog.wire().capacitance, 0.0).min(1e150)
    }

    fn set_stiffness(&mut self) -> Result<()> {
        let Some(height) = self.layout.as_ref().map(|layout| layout.rows.all[0].height) else {
            return Ok(());
        };
        let base = PUSH_COST * self.costs.smallest / height;
        let mut stiffness = filled(self.numbering.instances, base)?;
        for (index, tree) in self.graph.trees.iter().enumerate() {
            let price = 0.5 * self.wire_price(index);
            let gates =
                self.graph.sinks_of(tree).iter().map(|sink| sink.instance).chain([tree.instance]);
            gates.for_each(|instance| stiffness[instance as usize] += price);
            for &instance in &self.wirings.of(index).names.instances {
                stiffness[instance as usize] += price;
            }
        }
        for (stiffness, _) in
            stiffness.iter_mut().zip(&self.graph.gates).filter(|(_, gate)| !gate.movable)
        {
            *stiffness = f64::INFINITY;
        }
        if let Some(layout) = &mut self.layout {
            layout.stiffness = stiffness;
        }
        Ok(())
    }

    /// Trees that give up room go first, then those that fix a limit, then the dearest.
    fn place(&mut self, changed: &[usize]) -> Result<()> {
        self.set_stiffness()?;
        let mut waiting = collect(changed.iter().map(|&tree| {
            let area = |slot: u32| {
                let wiring = self.wirings.slot(slot);
                wiring.area(&self.graph) + self.graph.catalog.cell(wiring.driver).area
            };
            let grows = area(self.wirings.now[tree]) > area(self.settled[tree]);
            let fixes = self.timer.trees[tree].timed_broken.any();
            (grows, !fixes, u64::MAX - self.wire_price(tree).to_bits(), tree)
        }))?;
        waiting.sort_unstable();
        for effort in [1.0, LAST_SEARCH_EFFORT] {
            let mut failed = Vec::new();
            for entry @ (.., tree) in waiting {
                self.crowded_out[tree] = !self.place_tree(tree, effort)?;
                failed.try_extend(self.crowded_out[tree].then_some(entry).into_iter())?;
            }
            waiting = failed;
        }
        for (.., tree) in waiting {
            let wiring = self.wirings.of(tree);
            let (at, master) = wiring
                .cells
                .last()
                .map_or((self.graph.trees[tree].origin, wiring.driver), |cell| {
                    (cell.at, cell.master)
                });
            self.room.refuse(at, master);
            self.wirings.switch(&mut self.graph, tree, self.settled[tree]);
        }
        Ok(())
    }

    /// Places all of a tree's new cells, or else changes nothing.
    fn place_tree(&mut self, index: usize, effort: f64) -> Result<bool> {
        let Some(layout) = &mut self.layout else { return Ok(true) };
        let (old, new) = (self.wirings.slot(self.settled[index]), self.wirings.of(index));
        let gate = self.graph.trees[index].instance;
        let (region, least_stiffness) = (
            layout.regions[gate as usize],
            PUSH_COST * self.costs.smallest / layout.rows.all[0].height,
        );
        let request = |layout: &Layout, instance: u32, master, corner| {
            let own = layout.stiffness[instance as usize];
            let clocked = instance == gate && self.graph.gates[gate as usize].flags & CLOCKED != 0;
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
        let mut kept = collect(new.names.instances.iter().copied())?;
        kept.sort_unstable();
        for &instance in
            old.names.instances.iter().filter(|instance| kept.binary_search(instance).is_err())
        {
            layout.set(instance, ABSENT)?;
        }
        let (mut fits, spot) = (true, layout.spot(gate));
        if old.driver != new.driver && layout.footprint(old.driver) == layout.footprint(new.driver)
        {
            layout.set(gate, Spot { master: new.driver, ..spot })?;
        } else if old.driver != new.driver {
            layout.set(gate, ABSENT)?;
            fits = layout.insert(&request(layout, gate, new.driver, spot.corner))?;
        }
        for (cell, &instance) in new.cells.iter().zip(&new.names.instances) {
            if fits && layout.spot(instance).master == NONE {
                let footprint = layout.footprint(cell.master);
                let corner = Point {
                    x: cell.at.x - 0.5 * footprint.width,
                    y: cell.at.y - 0.5 * footprint.height,
                };
                fits = layout.insert(&request(layout, instance, cell.master, corner))?;
            }
        }
        fits = fits && layout.close_single_gaps()?;
        if fits {
            layout.commit()
        } else {
            layout.roll_back()
        }
        Ok(fits)
    }

    /// Moves the pins to where their cells are. Gives for each tree whether any of its have moved.
    fn follow_cells(&mut self) -> Result<Vec<bool>> {
        let Model { graph, wirings, modelled_spots, .. } = self;
        let mut moved = filled(graph.trees.len(), false)?;
        let Some(layout) = &self.layout else { return Ok(moved) };
        let mut follow = |instance: u32, at: &mut Point, tree: usize| {
            let (old, new) = (modelled_spots[instance as usize], layout.spot(instance));
            if old.corner != new.corner
                || layout.footprint(old.master) != layout.footprint(new.master)
            {
                (*at, moved[tree]) = (layout.carry(*at, old, new), true);
            }
        };
        graph
            .sinks
            .iter_mut()
            .for_each(|sink| follow(sink.instance, &mut sink.at, sink.tree as usize));
        for (index, tree) in graph.trees.iter_mut().enumerate() {
            follow(tree.instance, &mut tree.origin, index);
        }
        modelled_spots.copy_from_slice(&layout.spots[..graph.gates.len()]);
        for (tree, moved) in moved.iter_mut().enumerate() {
            let wiring = wirings.of_mut(tree);
            for (cell, &instance) in wiring.cells.iter_mut().zip(&wiring.names.instances) {
                let middle = layout.middle(layout.spot(instance));
                *moved |= std::mem::replace(&mut cell.at, middle) != middle;
            }
        }
        Ok(moved)
    }
}
