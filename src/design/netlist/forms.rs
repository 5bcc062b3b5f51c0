//! The *forms* of a gate: all ways to build its function, or the complement, from one library cell.
//!
//! They are found from truth tables alone. Say a gate is `(a & b) | c`, on the pins A1, A2 and B1 of
//! an AND-OR. Its forms are that cell with `a` and `b` swapped, and an AND-OR-INVERT with either
//! order, behind which the tree must invert. A gate keeps its pins, arcs and edges as they were at
//! the start, and a form says where each is in the cell. So no form changes the graph.

use std::ops::Range;

use super::catalog::Catalog;
use super::edge::Edge;
use super::graph::Arc;
use super::master::Master;
use crate::model::{Fallible, NONE, Result, filled};

/// The most inputs of a cell whose truth table is one word.
const MOST_INPUTS: usize = 6;
const MOST_ARCS: usize = 4 * MOST_INPUTS;

/// What a host may rewrite, and what the masters do.
#[derive(Clone, Copy, Debug, Default)]
pub struct Rewrites<'a> {
    /// One for each master: 0, or the truth table of a cell with one output, no state, and two to six
    /// inputs. Bit `i` is the output when the inputs, in the order of the pins, are the bits of `i`.
    pub functions: &'a [u64],
    /// Whether a gate's inputs may change places.
    pub pins: bool,
    /// Whether a gate may become a cell of the opposite output, for which its tree makes up.
    pub polarity: bool,
}

#[derive(Clone, Copy)]
pub(crate) struct Form {
    /// One size of its cell. [`NONE`] in the first form, which is every gate as it was given.
    pub master: u32,
    /// Whether the cell's output is the opposite of the gate's at the start.
    pub inverts: bool,
    /// The cell's pin for each of the gate's, and the same for arcs.
    places: [u8; MOST_INPUTS + 1],
    arcs: [u8; MOST_ARCS],
}

pub(crate) const AS_GIVEN: Form =
    Form { master: NONE, inverts: false, places: [0; MOST_INPUTS + 1], arcs: [0; MOST_ARCS] };

impl Form {
    #[inline]
    pub fn place(&self, pin: u32) -> u32 {
        if self.master == NONE { pin } else { self.places[pin as usize].into() }
    }

    /// The position of an arc among the cell's.
    #[inline]
    pub fn arc(&self, arc: &Arc) -> usize {
        if self.master == NONE { arc.index as usize } else { self.arcs[arc.index as usize].into() }
    }

    /// The edge at the cell's output that an arc ends in.
    #[inline]
    pub fn edge(&self, arc: &Arc) -> Edge {
        arc.to_edge.through(self.inverts)
    }

    /// If the cell `to` has an arc for each of the gate's, and no other.
    fn new(
        gate: &Master,
        (master, to): (u32, &Master),
        order: &[u8],
        inverts: bool,
    ) -> Option<Self> {
        let mut form = Form { master, inverts, ..AS_GIVEN };
        let output = gate.pins.iter().position(|pin| pin.output)?;
        let place = |input: usize| input + usize::from(input >= output);
        form.places[output] = output as u8;
        for (input, &other) in order.iter().enumerate() {
            form.places[place(input)] = place(other.into()) as u8;
        }
        for (arc, own) in gate.arcs.iter().zip(&mut form.arcs) {
            let from = usize::from(form.places[arc.from?]);
            let ends = (output, arc.to_falls != inverts, Some(from), arc.from_falls);
            *own = to.arcs.iter().position(|arc| arc.ends() == ends)? as u8;
        }
        (gate.arcs.len() == to.arcs.len() && gate.arcs.len() <= MOST_ARCS).then_some(form)
    }
}

/// The count of inputs, if a master can have a truth table.
pub(crate) fn inputs(master: &Master) -> Option<usize> {
    let count = master.pins.iter().filter(|pin| !pin.output).count();
    (count + 1 == master.pins.len() && (2..=MOST_INPUTS).contains(&count)).then_some(count)
}

fn all_rows(inputs: usize) -> u64 {
    u64::MAX >> (64 - (1 << inputs))
}

/// What a cell gives, by the gate's inputs, if input `i` is on the cell's input `order[i]`.
fn permuted(function: u64, order: &[u8]) -> u64 {
    (0..1 << order.len()).fold(0, |truth, row: u32| {
        let theirs = (0..).zip(order).fold(0, |all, (input, &to)| all | (row >> input & 1) << to);
        truth | (function >> theirs & 1) << row
    })
}

/// Steps to the next order in the dictionary. False after the last.
fn next_order(order: &mut [u8]) -> bool {
    let Some(last) = order.windows(2).rposition(|pair| pair[0] < pair[1]) else { return false };
    let greater = order.iter().rposition(|&own| own > order[last]).unwrap_or(last);
    order.swap(last, greater);
    order[last + 1..].reverse();
    true
}

/// Appends the other forms of a gate, cell by cell.
fn list(
    (catalog, rewrites): (&Catalog, &Rewrites),
    gate: u32,
    fits: &impl Fn(u32, u32) -> bool,
    forms: &mut Vec<Form>,
) -> Result<()> {
    let (own, function) = (&catalog.masters[gate as usize], rewrites.functions[gate as usize]);
    let Some(count) = inputs(own).filter(|_| function != 0 && !own.barred) else { return Ok(()) };
    let rows = all_rows(count);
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
        let (order, mut is_first) = (&mut [0, 1, 2, 3, 4, 5][..count], true);
        loop {
            let difference = (permuted(theirs, order) ^ function) & rows;
            let is_given = is_own && order.is_sorted();
            let is_allowed = if difference == 0 { rewrites.pins } else { rewrites.polarity };
            if [0, rows].contains(&difference)
                && is_allowed
                && !is_given
                && (rewrites.pins || is_first)
            {
                forms
                    .try_extend(Form::new(own, (master, to), order, difference != 0).into_iter())?;
                is_first = false;
            }
            if !next_order(order) {
                break;
            }
        }
    }
    Ok(())
}

/// Adds to `forms` those of each of some masters, and gives their range for every master. A gate
/// may only become a cell that `fits` in its place.
pub(crate) fn find(
    (catalog, rewrites): (&Catalog, &Rewrites),
    gates: impl Iterator<Item = u32>,
    fits: impl Fn(u32, u32) -> bool,
    forms: &mut Vec<Form>,
) -> Result<Vec<Option<Range<u32>>>> {
    let mut ranges = filled(catalog.masters.len(), None)?;
    for gate in gates {
        if ranges[gate as usize].is_none() {
            let first = forms.len() as u32;
            list((catalog, rewrites), gate, &fits, forms)?;
            ranges[gate as usize] = Some(first..forms.len() as u32);
        }
    }
    Ok(ranges)
}

#[test]
fn only_the_symmetric_inputs_of_an_and_or_can_change_places() {
    // (a & b) | c is 1 in row 3, and in rows 4 to 7.
    let (and_or, mut order, mut same) = (0b1111_1000, [0, 1, 2], Vec::new());
    while next_order(&mut order) {
        same.extend((permuted(and_or, &order) == and_or).then_some(order));
    }
    assert_eq!((same, order), (vec![[1, 0, 2]], [2, 1, 0]));
    // With its lone input first it is another table, which one order turns into this one.
    assert_eq!(permuted(0b1110_1010, &[1, 2, 0]), and_or);
}
