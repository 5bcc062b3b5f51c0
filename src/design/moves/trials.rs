//! The cells that the [program](super::program) has tried at one site, each with its best candidate.

use super::menu::Offer;
use crate::model::{Fallible, NONE, OutOfMemory};

/// A cell at a site, in front of a candidate.
#[derive(Clone, Copy)]
pub(super) struct Buffered {
    pub cost: f64,
    /// Its place among all offers.
    pub offer: u32,
    /// That candidate's place in its list.
    pub behind: u32,
}

const UNTRIED: Buffered = Buffered { cost: f64::INFINITY, offer: NONE, behind: NONE };

#[derive(Default)]
pub(super) struct Trials {
    /// Two for each usable cell: by the polarity of its input.
    best: Vec<Buffered>,
    /// The first `count` are the places there that have been tried. It has one more than all.
    tried: Vec<u32>,
    count: usize,
}

/// Adds to the trials of one site. It has the count to itself, which can then stay in a register.
pub(super) struct Trier<'a> {
    best: &'a mut [Buffered],
    tried: &'a mut [u32],
    count: usize,
    total: &'a mut usize,
}

impl Trials {
    pub fn prepare(&mut self, cells: usize) -> Result<(), OutOfMemory> {
        if self.best.len() != 2 * cells {
            self.count = 0;
            self.tried.refill(2 * cells + 1, 0)?;
            self.best.refill(2 * cells, UNTRIED)?;
        }
        Ok(())
    }

    /// Forgets the last site.
    #[inline]
    pub fn start(&mut self) -> Trier<'_> {
        self.tried[..self.count].iter().for_each(|&place| self.best[place as usize] = UNTRIED);
        Trier { best: &mut self.best, tried: &mut self.tried, count: 0, total: &mut self.count }
    }

    /// In the order in which they were first tried, each with the polarity of its input.
    #[inline]
    pub fn all(&self) -> impl Iterator<Item = (usize, &Buffered)> {
        let places = self.tried[..self.count].iter().map(|&place| place as usize);
        places.map(|place| (place % 2, &self.best[place]))
    }

    #[inline]
    pub fn of(&self, cell: u16, polarity: usize) -> Buffered {
        self.best[2 * usize::from(cell) + polarity]
    }
}

impl Trier<'_> {
    /// `inverted` is the polarity at the cell's output.
    #[inline(always)]
    pub fn add(&mut self, offer: &Offer, inverted: bool, new: Buffered) {
        let place = 2 * offer.cell + u32::from(inverted != offer.inverting);
        let best = &mut self.best[place as usize];
        if new.cost < best.cost {
            // A third are new, at random, so this is no branch.
            self.tried[self.count] = place;
            self.count += usize::from(best.offer == NONE);
            *best = new;
        }
    }
}

impl Drop for Trier<'_> {
    #[inline]
    fn drop(&mut self) {
        *self.total = self.count;
    }
}
