//! Where the cells stand, and what room there is for more.

mod legalise;
#[cfg(test)]
mod tests;

pub(crate) use legalise::{TreeUrgency, Urgency};

use super::input::{Padding, Placement};
pub(crate) use super::layout::Spot;
use super::layout::{ABSENT, Layout};
use super::room::Room;
use crate::buffer::Rectangle;
use crate::buffer::floorplan::Floorplan;
use crate::design::netlist::circuit::Circuit;
use crate::model::{Fallible, Result, collect, filled};

/// Invariants, which [`Floor::check`] tests: the layout has the cells of the settled wirings, at
/// their sizes, and each site that a cell owns is under it. With no rows, it is all empty.
#[derive(Default)]
pub(crate) struct Floor {
    layout: Option<Layout>,
    /// The [moves](Self::moves) that the pins have followed.
    followed: Vec<(u32, Spot)>,
    room: Room,
    region_floorplans: Vec<Floorplan>,
    /// Per tree: whether its last change found no room.
    crowded_out: Vec<bool>,
}

impl Floor {
    /// Also bars the masters that fit no row.
    pub fn take_placement(
        &mut self,
        circuit: &mut Circuit,
        placement: &Placement,
        paddings: &[Padding],
    ) -> Result<()> {
        let layout = Layout::new(circuit.graph(), placement, paddings)?;
        let height = |master: u32| layout.footprint(master).height;
        circuit.catalog_mut().restrict(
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
        self.followed.clear();
        self.room = Room::new(circuit.graph(), circuit.wirings(), &layout)?;
        self.crowded_out = filled(circuit.graph().trees.len(), false)?;
        self.layout = Some(layout);
        self.follow_cells(circuit).map(drop)
    }

    /// Frees most of its memory, for the host's turn. To settle or to restore opens it again.
    pub fn close(&mut self) -> Result<()> {
        self.layout.as_mut().map_or(Ok(()), Layout::close)
    }

    /// Must come before a sweep.
    pub fn open(&mut self) -> Result<()> {
        self.layout.as_mut().map_or(Ok(()), |layout| Ok(layout.owners.open()?))
    }

    pub fn has_rows(&self) -> bool {
        self.layout.is_some()
    }

    /// Per instance, new ones too.
    pub fn spots(&self) -> &[Spot] {
        self.layout.as_ref().map_or(&[], |layout| &layout.spots)
    }

    fn first_spot(&self, instance: u32) -> Spot {
        self.layout.as_ref().map_or(ABSENT, |layout| layout.first_spot(instance))
    }

    /// The instances whose spots are not as at the start, in order, with those spots.
    pub fn moves(&self) -> Result<Vec<(u32, Spot)>> {
        let (all, mut moves) = ((0..).zip(self.spots().iter().copied()), Vec::new());
        all.filter(|(instance, spot)| *spot != self.first_spot(*instance))
            .try_for_each(|own| moves.try_push(own))?;
        Ok(moves)
    }

    /// The [spots](Self::spots) of an earlier state, which had these [moves](Self::moves).
    pub fn spots_after(&self, moves: &[(u32, Spot)]) -> Result<Vec<Spot>> {
        let mut spots = collect((0..self.spots().len() as u32).map(|own| self.first_spot(own)))?;
        moves.iter().for_each(|&(instance, spot)| spots[instance as usize] = spot);
        Ok(spots)
    }

    /// Whether two masters fit the same rows.
    pub fn is_as_high(&self, one: u32, other: u32) -> bool {
        let heights = |own: &Layout| [one, other].map(|master| own.footprint(master).height);
        self.layout.as_ref().map(heights).is_none_or(|[one, other]| one == other)
    }

    pub fn is_crowded_out(&self, tree: usize) -> bool {
        self.crowded_out.get(tree) == Some(&true)
    }

    #[inline]
    pub fn room(&self) -> &Room {
        &self.room
    }

    /// Where the repeaters behind an instance may stand, if that is in a region.
    pub fn region_of(&self, instance: u32) -> Option<&Floorplan> {
        let region = *self.layout.as_ref()?.regions.get(instance as usize)?;
        self.region_floorplans.get((region as usize).wrapping_sub(1))
    }

    pub fn is_in_one_region(&self, instances: [u32; 2]) -> bool {
        let regions = |layout: &Layout| instances.map(|own| layout.regions[own as usize]);
        self.layout.as_ref().map(regions).is_none_or(|[one, other]| one == other)
    }

    /// See [`Layout::distance_to_room`].
    pub fn distance_to_room(&self, instance: u32, master: u32) -> f64 {
        self.layout.as_ref().map_or(0.0, |layout| {
            layout.distance_to_room(instance, master, layout.regions[instance as usize])
        })
    }

    /// Moves the prices of room on by one step. `smallest` is the cost of the cheapest repeater.
    pub fn reprice(&mut self, circuit: &Circuit, smallest: f64) {
        if let Some(layout) = &self.layout {
            self.room.update(circuit.graph(), circuit.wirings(), layout, smallest);
        }
    }

    /// Goes back to earlier moves, whose wirings the circuit must have. Gives for each tree whether
    /// any of its pins have moved.
    pub fn restore(&mut self, circuit: &mut Circuit, moves: &[(u32, Spot)]) -> Result<Vec<bool>> {
        self.open()?;
        let spots = self.spots_after(moves)?;
        self.layout.iter_mut().for_each(|layout| layout.restore(&spots));
        self.follow_cells(circuit)
    }

    /// Moves the pins to where their cells are. Gives for each tree whether any of its have moved.
    pub fn follow_cells(&mut self, circuit: &mut Circuit) -> Result<Vec<bool>> {
        let Some(layout) = &self.layout else {
            return Ok(filled(circuit.graph().trees.len(), false)?);
        };
        let followed = self.spots_after(&self.followed)?;
        let pin = |instance: u32, at| {
            let (old, new) = (followed[instance as usize], layout.spot(instance));
            let is_same = old.corner == new.corner
                && layout.footprint(old.master) == layout.footprint(new.master);
            (!is_same).then(|| layout.carry(at, old, new))
        };
        let moved = circuit.move_pins(pin, |instance| layout.middle(layout.spot(instance)))?;
        self.followed = self.moves()?;
        Ok(moved)
    }

    /// Panics if an invariant does not hold.
    pub fn check(&self, circuit: &Circuit) {
        let Some(layout) = &self.layout else { return };
        let graph = circuit.graph();
        let mut cells = graph.gates.iter().filter(|gate| !gate.absorbed).count();
        for (index, tree) in graph.trees.iter().enumerate() {
            let wiring = circuit.settled_wiring(index);
            assert_eq!(layout.spot(tree.instance).master, wiring.driver, "a gate has its size");
            for (cell, &instance) in wiring.cells.iter().zip(wiring.names.instances()) {
                assert_eq!(layout.spot(instance).master, cell.master, "a repeater has a place");
            }
            cells += wiring.cells.len();
        }
        let present = layout.spots.iter().filter(|spot| spot.master != crate::model::NONE);
        assert_eq!(present.count(), cells, "no cell that is gone has a place");
        layout.check();
    }
}
