//! The *forms* of a gate: all ways to build its function, or the complement, from one library cell.
//!
//! They are found from truth tables alone. Say a gate is `(a & b) | c`, on the pins A1, A2 and B1 of
//! an AND-OR. Its forms are that cell with `a` and `b` swapped, and an AND-OR-INVERT with either
//! order, behind which the tree must invert. A gate keeps its pins, arcs and edges as they were at
//! the start, and a form says where each is in the cell. So those forms leave the graph as it is.
//!
//! Its De Morgan twin, an OR-AND-INVERT of `!a`, `!b` and `!c`, is a form with *negated* inputs. It
//! can only be taken together with a [hookup](super::hookup) that brings those signals.
//!
//! A register with an idle opposite output has one other form, in which the two change places.

use std::ops::Range;

use super::arc::Arc;
use super::catalog::Catalog;
use super::edge::Edge;
use super::functions::*;
use super::master::Master;
use crate::model::{Fallible, NONE, Result, filled};

const MOST_ARCS: usize = 4 * MOST_INPUTS;

/// What a host may rewrite, and what the masters do. With both kinds, signals may also move among
/// the gates of a wide AND, OR or XOR.
#[derive(Clone, Copy, Debug, Default)]
pub struct Rewrites<'a> {
    /// One for each master: 0, or the truth table of a cell with one output, no state, and two to six
    /// inputs. Bit `i` is the output when the inputs, in the order of the pins, are the bits of `i`.
    /// A register with two outputs and up to seven pins may have [`OPPOSITE_OUTPUTS`]. An output of it
    /// with no net is then taken to drive nothing, unless the register is fixed.
    pub functions: &'a [u64],
    /// Whether a gate's inputs may change places.
    pub pins: bool,
    /// Whether a gate's pins may carry the opposite signal, for which the trees make up.
    pub polarity: bool,
}

#[derive(Clone, Copy)]
pub(crate) struct Form {
    /// One size of its cell. [`NONE`] in the first form, which is every gate as it was given.
    pub master: u32,
    /// Whether the cell's output is the opposite of the gate's at the start.
    pub inverts: bool,
    /// A bit for each of the gate's pins that needs the opposite signal.
    pub negated: u8,
    /// The cell's pin for each of the gate's, and the same for arcs.
    places: [u8; MOST_PINS],
    arcs: [u8; MOST_ARCS],
}

pub(crate) const AS_GIVEN: Form =
    Form { master: NONE, inverts: false, negated: 0, places: [0; MOST_PINS], arcs: [0; MOST_ARCS] };

/// How one master can be rewritten.
#[derive(Clone, Default)]
pub(crate) struct Repertoire {
    /// Its other forms, in the order of `negated`, and then cell by cell.
    pub forms: Range<u32>,
    pub junction: Option<Junction>,
}

impl Form {
    #[inline]
    pub fn place(&self, pin: u32) -> u32 {
        if self.master == NONE { pin } else { self.places[pin as usize].into() }
    }

    /// The gate's pin for one of the cell's.
    #[inline]
    pub fn pin_at(&self, place: usize) -> usize {
        let own = self.places.iter().position(|&own| usize::from(own) == place);
        own.filter(|_| self.master != NONE).unwrap_or(place)
    }

    /// The position of an arc among the cell's.
    #[inline]
    pub fn arc(&self, arc: &Arc) -> usize {
        if self.master == NONE { arc.index() } else { self.arcs[arc.index()].into() }
    }

    /// The edge at the cell's output that an arc ends in.
    #[inline]
    pub fn edge(&self, arc: &Arc) -> Edge {
        arc.output_edge().through(self.inverts)
    }

    /// With its arcs filled in, if the cell `to` has one for each of the gate's, and no other.
    fn with_arcs(mut self, gate: &Master, to: &Master) -> Option<Self> {
        for (arc, own) in gate.arcs.iter().zip(&mut self.arcs) {
            let place = |pin: usize| usize::from(self.places[pin]);
            let from_falls = arc.from_falls != (self.negated >> arc.from? & 1 == 1);
            let ends =
                (place(arc.to), arc.to_falls != self.inverts, arc.from.map(place), from_falls);
            *own = to.arcs.iter().position(|arc| arc.ends() == ends)? as u8;
        }
        (gate.arcs.len() == to.arcs.len() && gate.arcs.len() <= MOST_ARCS).then_some(self)
    }
}

fn own_places() -> [u8; MOST_PINS] {
    std::array::from_fn(|place| place as u8)
}

/// A register that drives its tree from its other output.
fn other_output(gate: u32, own: &Master) -> Option<Form> {
    let ([one, other], mut places) = (two_outputs(own)?, own_places());
    places.swap(one, other);
    Form { master: gate, inverts: true, places, ..AS_GIVEN }.with_arcs(own, own)
}

/// Appends the other forms of a gate, cell by cell.
fn list(
    (catalog, rewrites): (&Catalog, &Rewrites),
    gate: u32,
    fits: &impl Fn(u32, u32) -> bool,
    forms: &mut Vec<Form>,
) -> Result<()> {
    let (own, function) = (&catalog.masters[gate as usize], rewrites.functions[gate as usize]);
    if function == 0 || own.barred {
        return Ok(());
    }
    let Some(count) = inputs(own) else {
        return Ok(
            forms.try_extend(other_output(gate, own).filter(|_| rewrites.polarity).into_iter())?
        );
    };
    let (rows, masks) = (all_rows(count), if rewrites.polarity { 1 << count } else { 1 });
    let mut wanted = [0; 1 << MOST_INPUTS];
    (0..masks).zip(&mut wanted).for_each(|(mask, own)| *own = with_negated(function, count, mask));
    for (master, (to, &theirs)) in (0..).zip(catalog.masters.iter().zip(rewrites.functions)) {
        let sizes = &catalog.cell(master).sizes;
        let is_alike =
            to.pins.iter().map(|pin| pin.output).eq(own.pins.iter().map(|pin| pin.output));
        let ones = (theirs & rows).count_ones();
        if theirs == 0
            || to.barred
            || !is_alike
            || sizes.first().is_some_and(|&first| first != master)
            || ![function & rows, !function & rows].map(u64::count_ones).contains(&ones)
            || !fits(gate, master)
        {
            continue;
        }
        let is_own = master == gate || sizes.contains(&gate);
        // Where pins may not be swapped, a cell serves each mask in one order only.
        let (order, mut served) = (&mut [0, 1, 2, 3, 4, 5][..count], 0_u64);
        loop {
            let (truth, mut places) = (permuted(theirs, order), own_places());
            for (place, &other) in input_places(own).zip(&*order) {
                places[place] = input_places(own).nth(other.into()).unwrap_or(place) as u8;
            }
            for (mask, wanted) in (0..masks).zip(wanted) {
                let inverts = truth != wanted;
                let is_swap = mask == 0 && !inverts || is_own && !order.is_sorted();
                let is_given = is_own && order.is_sorted() && mask == 0;
                if [wanted, !wanted & rows].contains(&truth)
                    && !is_given
                    && (rewrites.polarity || !inverts)
                    && (rewrites.pins || !is_swap && served >> mask & 1 == 0)
                {
                    let form =
                        Form { master, inverts, negated: by_place(own, mask), places, ..AS_GIVEN };
                    forms.try_extend(form.with_arcs(own, to).into_iter())?;
                    served |= 1 << mask;
                }
            }
            if !next_order(order) {
                break;
            }
        }
    }
    Ok(())
}

/// Adds to `forms` those of each of some masters, and gives a repertoire for every master. A gate
/// may only become a cell that `fits` in its place.
pub(crate) fn find(
    (catalog, rewrites): (&Catalog, &Rewrites),
    gates: impl Iterator<Item = u32>,
    fits: impl Fn(u32, u32) -> bool,
    forms: &mut Vec<Form>,
) -> Result<Vec<Repertoire>> {
    let mut is_wanted = filled(catalog.masters.len(), false)?;
    gates.for_each(|gate| is_wanted[gate as usize] = true);
    let mut all = filled(catalog.masters.len(), Repertoire::default())?;
    for gate in (0..all.len()).filter(|&gate| is_wanted[gate]) {
        let (first, master) = (forms.len(), &catalog.masters[gate]);
        list((catalog, rewrites), gate as u32, &fits, forms)?;
        forms[first..].sort_unstable_by_key(|form| (form.negated, form.master, form.places));
        let may_join = rewrites.pins && rewrites.polarity && !master.barred;
        let junction = Junction::of(master, rewrites.functions[gate]).filter(|_| may_join);
        all[gate] = Repertoire { forms: first as u32..forms.len() as u32, junction };
    }
    Ok(all)
}
