//! Where every cell stands, and which cell has each site. Changes can be rolled back.

use std::ops::Range;

use super::input::{Footprint, Padding, Place, Placement};
use super::rows::{Rows, TOLERANCE};
use crate::buffer::Rectangle;
use crate::design::netlist::graph::Graph;
use crate::design::netlist::packed::Closable;
use crate::design::tuning::MOST_ILLEGAL_SHARE;
use crate::model::{Fallible, NONE, Point, Result, collect, filled};

/// In place of a cell's number: a site that is free, and one that is lost to an obstacle or to two
/// cells that were found on it.
pub(super) const FREE: u32 = NONE;
pub(super) const TAKEN: u32 = NONE - 1;

/// Where a cell stands. Its master is [`NONE`] while there is no such cell.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Spot {
    /// Its lower left corner.
    pub corner: Point,
    pub master: u32,
    /// The row that it is on, or [`NONE`] if it is not in a legal place.
    pub row: u32,
    /// The free sites on its left and on its right.
    pub padding: [u16; 2],
}

pub(super) const ABSENT: Spot =
    Spot { corner: Point { x: 0.0, y: 0.0 }, master: NONE, row: NONE, padding: [0; 2] };

pub(super) struct Layout {
    pub rows: Rows,
    pub footprints: Vec<Footprint>,
    /// Per instance of the netlist.
    pub regions: Vec<u32>,
    /// Sorted by instance.
    paddings: Vec<Padding>,
    /// Per instance, new ones too.
    pub spots: Vec<Spot>,
    /// Per instance of the netlist: its place in `first_spots`, or [`NONE`] if it has never changed.
    first_places: Vec<u32>,
    first_spots: Vec<Spot>,
    /// Per site.
    pub owners: Closable<u32>,
    /// Per instance: what it costs to push it by a unit of length. Infinite if it must stay.
    pub stiffness: Vec<f64>,
    /// Whether the cells were in legal places. If not, they are only counted, and never pushed.
    pub legal: bool,
    pub no_single_gaps: bool,
    /// Each change since the last commit, with what it replaced.
    journal: Vec<(u32, Spot)>,
}

impl Layout {
    pub fn new(graph: &Graph, placement: &Placement, paddings: &[Padding]) -> Result<Self> {
        placement.check(graph.catalog.cells.len(), graph.gates.len())?;
        let rows = Rows::new(placement.rows)?;
        let mut layout = Layout {
            owners: Closable::new(filled(rows.site_count(), FREE)?),
            rows,
            footprints: collect(placement.footprints.iter().copied())?,
            paddings: collect(paddings.iter().copied())?,
            regions: collect(placement.places.iter().map(|place| place.region))?,
            spots: filled(graph.gates.len(), ABSENT)?,
            first_places: filled(graph.gates.len(), NONE)?,
            first_spots: Vec::new(),
            stiffness: Vec::new(),
            legal: true,
            no_single_gaps: placement.no_single_gaps,
            journal: Vec::new(),
        };
        layout.clear_but_for(placement.obstacles);
        let (mut cells, mut illegal) = (0, 0);
        for (instance, (gate, &Place { x, y, .. })) in
            graph.gates.iter().zip(placement.places).enumerate()
        {
            let corner = Point { x, y };
            let row = layout.rows.at(corner).map_or(NONE, |row| row as u32);
            let mut spot = layout.spot_for(instance as u32, gate.master, corner, row);
            let clashes = layout.claim(instance as u32, spot);
            if clashes {
                spot.row = NONE;
            }
            if gate.movable && layout.footprint(gate.master).width > 0.0 {
                cells += 1;
                illegal +=
                    usize::from(row == NONE || clashes && layout.overlaps(instance as u32, spot));
            }
            layout.spots[instance] = spot;
        }
        layout.legal = illegal as f64 <= MOST_ILLEGAL_SHARE * cells as f64;
        if !layout.legal {
            layout.clear_but_for(placement.obstacles);
        }
        Ok(layout)
    }

    /// Frees most of its memory. Until its owners are open again, only the spots may be read.
    pub fn close(&mut self) -> Result<()> {
        self.stiffness = Vec::new();
        Ok(self.owners.close()?)
    }

    fn clear_but_for(&mut self, obstacles: &[Rectangle]) {
        self.owners.fill(FREE);
        for (row, sites) in obstacles.iter().flat_map(|&obstacle| self.rows.under(obstacle)) {
            self.owners[numbers(&self.rows, row, sites)].fill(TAKEN);
        }
    }

    /// Gives a cell of the netlist its sites. Any that are in use are lost to both, for good.
    fn claim(&mut self, instance: u32, spot: Spot) -> bool {
        let mut clashes = false;
        for (row, sites) in self.rows.under(self.outline(spot, true)) {
            for owner in &mut self.owners[numbers(&self.rows, row, sites)] {
                let other = std::mem::replace(owner, instance);
                if other != FREE {
                    (*owner, clashes) = (TAKEN, true);
                    self.spots
                        .get_mut(other as usize)
                        .into_iter()
                        .for_each(|other| other.row = NONE);
                }
            }
        }
        clashes
    }

    /// Whether a cell itself, and not only its padding, has lost sites.
    fn overlaps(&self, instance: u32, spot: Spot) -> bool {
        let mut rows = self.rows.under(self.outline(spot, false));
        rows.any(|(row, sites)| {
            self.owners[numbers(&self.rows, row, sites)].iter().any(|&owner| owner != instance)
        })
    }

    #[inline]
    pub fn footprint(&self, master: u32) -> &Footprint {
        &self.footprints[master as usize]
    }

    pub fn spot(&self, instance: u32) -> Spot {
        self.spots.get(instance as usize).copied().unwrap_or(ABSENT)
    }

    /// Where an instance stood at the start.
    pub fn first_spot(&self, instance: u32) -> Spot {
        let Some(&place) = self.first_places.get(instance as usize) else { return ABSENT };
        *self.first_spots.get(place as usize).unwrap_or(&self.spots[instance as usize])
    }

    /// How an instance would stand, at this size.
    pub fn spot_for(&self, instance: u32, master: u32, corner: Point, row: u32) -> Spot {
        let usual = self.footprint(master);
        let padding = match self.paddings.binary_search_by_key(&instance, |own| own.instance) {
            Ok(place) => [self.paddings[place].left, self.paddings[place].right],
            Err(_) => [usual.left_padding, usual.right_padding],
        };
        Spot { corner, master, row, padding: padding.map(|sites| sites as u16) }
    }

    pub fn middle(&self, spot: Spot) -> Point {
        let Footprint { width, height, .. } = self.footprint(spot.master);
        Point { x: spot.corner.x + 0.5 * width, y: spot.corner.y + 0.5 * height }
    }

    /// Where a pin of a cell comes to be, when that is moved or gets another width.
    pub fn carry(&self, pin: Point, old: Spot, new: Spot) -> Point {
        let (before, after) = (self.footprint(old.master), self.footprint(new.master));
        let flipped = |spot: Spot| self.rows.all.get(spot.row as usize).map(|row| row.flipped != 0);
        let turned = flipped(old).zip(flipped(new)).is_some_and(|(old, new)| old != new);
        let stretch = if before.width > 0.0 { after.width / before.width } else { 1.0 };
        let (along, up) = (pin.x - old.corner.x, pin.y - old.corner.y);
        Point {
            x: new.corner.x + (along * stretch).clamp(-1e75, 1e75),
            y: new.corner.y + if turned { after.height - up } else { up },
        }
    }

    pub fn outline(&self, spot: Spot, padded: bool) -> Rectangle {
        let (own, Point { x, y }) = (self.footprint(spot.master), spot.corner);
        let row = self.rows.all.get(spot.row as usize).unwrap_or(&self.rows.all[0]);
        let site = if padded && own.width > 0.0 { row.site_width } else { 0.0 };
        let [left, right] = spot.padding.map(|sites| site * f64::from(sites));
        Rectangle { x0: x - left, y0: y, x1: x + own.width + right, y1: y + own.height }
    }

    /// Whether the rows under a cell are whole, free, and of this region.
    pub fn is_free(&self, spot: Spot, region: u32) -> bool {
        let (outline, mut covered) = (self.outline(spot, true), 0.0);
        let free = self.rows.under(outline).all(|(index, sites)| {
            let row = &self.rows.all[index];
            covered += row.height * row.site_width * (sites.end - sites.start) as f64;
            row.region == region
                && self.owners[numbers(&self.rows, index, sites)].iter().all(|&owner| owner == FREE)
        });
        free && covered >= (1.0 - TOLERANCE) * (outline.x1 - outline.x0) * (outline.y1 - outline.y0)
    }

    fn paint(&mut self, spot: Spot, old: u32, new: u32) {
        if !self.legal || spot.master == NONE {
            return;
        }
        for (row, sites) in self.rows.under(self.outline(spot, true)) {
            for owner in &mut self.owners[numbers(&self.rows, row, sites)] {
                debug_assert!(
                    *owner == old || *owner == TAKEN || spot.row == NONE,
                    "cells overlap"
                );
                *owner = if *owner == old { new } else { *owner };
            }
        }
    }

    fn replace(&mut self, instance: u32, spot: Spot) -> Spot {
        let old = std::mem::replace(&mut self.spots[instance as usize], spot);
        self.paint(old, instance, FREE);
        self.paint(spot, FREE, instance);
        old
    }

    /// Puts a cell on free sites, or with [`ABSENT`] takes it away.
    pub fn set(&mut self, instance: u32, spot: Spot) -> Result<()> {
        self.spots.try_extend((self.spots.len()..instance as usize + 1).map(|_| ABSENT))?;
        self.journal.room(1)?;
        if let Some(place @ &mut NONE) = self.first_places.get_mut(instance as usize) {
            self.first_spots.try_push(self.spots[instance as usize])?;
            *place = self.first_spots.len() as u32 - 1;
        }
        let old = self.replace(instance, spot);
        self.journal.push((instance, old));
        Ok(())
    }

    pub fn commit(&mut self) {
        self.journal.clear();
    }

    pub fn roll_back(&mut self) {
        while let Some((instance, spot)) = self.journal.pop() {
            self.replace(instance, spot);
        }
    }

    /// The places that have been left or taken since the last commit.
    pub fn touched(&self, index: usize) -> Option<[Spot; 2]> {
        self.journal.get(index).map(|&(instance, old)| [old, self.spot(instance)])
    }

    /// Panics unless each site that a cell owns is under it, and no site under a cell is free.
    pub fn check(&self) {
        let mut owned = 0;
        for (instance, &spot) in (0..).zip(&self.spots).filter(|(_, spot)| spot.master != NONE) {
            for (row, sites) in self.rows.under(self.outline(spot, true)) {
                let owners = &self.owners[numbers(&self.rows, row, sites)];
                owned += owners.iter().filter(|&&owner| owner == instance).count();
                let is_held = |&owner: &u32| owner == instance || owner == TAKEN;
                assert!(!self.legal || spot.row == NONE || owners.iter().all(is_held));
            }
        }
        assert_eq!(owned, self.owners.iter().filter(|&&owner| owner < TAKEN).count());
    }

    /// Goes back to an earlier value of `spots`.
    pub fn restore(&mut self, spots: &[Spot]) {
        let earlier = |instance: usize| spots.get(instance).copied().unwrap_or(ABSENT);
        for placing in [false, true] {
            for instance in 0..self.spots.len() {
                if self.spots[instance] != earlier(instance) {
                    self.replace(instance as u32, if placing { earlier(instance) } else { ABSENT });
                }
            }
        }
    }
}

/// The numbers, among all sites, of some sites of a row.
#[inline]
pub(super) fn numbers(rows: &Rows, row: usize, sites: Range<i64>) -> Range<usize> {
    let first = rows.sites(row).start;
    first + sites.start as usize..first + sites.end as usize
}
