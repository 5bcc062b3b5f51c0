//! What a cell does, by its truth table. Bit `i` of a table is the output when the inputs, in the
//! order of the pins, are the bits of `i`.

use super::master::Master;

/// In place of a truth table: the cell is a register whose two outputs are always opposite.
pub const OPPOSITE_OUTPUTS: u64 = 1;

/// The most inputs of a cell whose truth table is one word, and its pins.
pub(crate) const MOST_INPUTS: usize = 6;
pub(crate) const MOST_PINS: usize = MOST_INPUTS + 1;

/// The count of inputs, if a master can have a truth table.
pub(crate) fn inputs(master: &Master) -> Option<usize> {
    let count = master.pins.iter().filter(|pin| !pin.output).count();
    (count + 1 == master.pins.len() && (2..=MOST_INPUTS).contains(&count)).then_some(count)
}

/// The places of its outputs, if a master can have [`OPPOSITE_OUTPUTS`].
pub(crate) fn two_outputs(master: &Master) -> Option<[usize; 2]> {
    let mut outputs = (0..master.pins.len()).filter(|&place| master.pins[place].output);
    let both = [outputs.next()?, outputs.next()?];
    (outputs.next().is_none() && master.pins.len() <= MOST_PINS).then_some(both)
}

pub(super) fn all_rows(inputs: usize) -> u64 {
    u64::MAX >> (64 - (1 << inputs))
}

/// The place among a master's pins of each of its inputs.
pub(super) fn input_places(master: &Master) -> impl Iterator<Item = usize> {
    (0..master.pins.len()).filter(|&place| !master.pins[place].output)
}

/// From a bit for each input, one for each pin.
pub(super) fn by_place(master: &Master, inputs: u32) -> u8 {
    (0..)
        .zip(input_places(master))
        .map(|(input, place)| ((inputs >> input & 1) as u8) << place)
        .sum()
}

/// What a cell gives, by the gate's inputs, if input `i` is on the cell's input `order[i]`.
pub(super) fn permuted(function: u64, order: &[u8]) -> u64 {
    (0..1 << order.len()).fold(0, |truth, row: u32| {
        let theirs = (0..).zip(order).fold(0, |all, (input, &to)| all | (row >> input & 1) << to);
        truth | (function >> theirs & 1) << row
    })
}

/// What a cell must give, if the inputs in the mask `negated` get the opposite signal.
pub(super) fn with_negated(function: u64, inputs: usize, negated: u32) -> u64 {
    (0..1 << inputs).fold(0, |truth, row: u32| truth | (function >> (row ^ negated) & 1) << row)
}

/// Steps to the next order in the dictionary. False after the last.
pub(super) fn next_order(order: &mut [u8]) -> bool {
    let Some(last) = order.windows(2).rposition(|pair| pair[0] < pair[1]) else { return false };
    let greater = order.iter().rposition(|&own| own > order[last]).unwrap_or(last);
    order.swap(last, greater);
    order[last + 1..].reverse();
    true
}

/// A gate that can be part of a fan-in tree: an AND or an XOR, with any of its pins inverted. A NOR
/// is an AND with all its inputs inverted, and an OR has its output inverted as well.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Junction {
    pub is_xor: bool,
    /// A bit for each pin that is inverted. An XOR has none, since no order of its inputs depends on them.
    pub inverted: u8,
}

impl Junction {
    pub fn of(master: &Master, function: u64) -> Option<Self> {
        let count = inputs(master)?;
        let rows = all_rows(count);
        let parity = (0..1 << count).map(|row: u32| u64::from(row.count_ones() & 1) << row).sum();
        let output = master.pins.iter().position(|pin| pin.output)?;
        let (ones, zeros) = (function & rows, !function & rows);
        let and = |row: u64, inverts: u8| {
            let inverted = by_place(master, !row.trailing_zeros()) | inverts << output;
            row.is_power_of_two().then_some(Junction { is_xor: false, inverted })
        };
        let xor = [ones, zeros].contains(&parity).then_some(Junction { is_xor: true, inverted: 0 });
        let (is_xor, per_input) = (xor.is_some(), if xor.is_some() { 4 } else { 2 });
        // Each input must have just the arcs that the function asks for, so that any can serve any signal.
        let has_arcs = |own: &Junction| {
            let is_inverted = |place: usize| own.inverted >> place & 1 == 1;
            let has = |from: usize, from_falls: bool, to_falls: bool| {
                let is_wanted = is_xor
                    || (from_falls != is_inverted(from)) == (to_falls != is_inverted(output));
                let ends = (output, to_falls, Some(from), from_falls);
                is_wanted == master.arcs.iter().any(|arc| arc.ends() == ends)
            };
            master.arcs.len() == per_input * count
                && input_places(master)
                    .all(|from| (0..4).all(|edges| has(from, edges & 1 == 1, edges & 2 == 2)))
        };
        xor.or(and(ones, 0)).or(and(zeros, 1)).filter(has_arcs)
    }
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

#[test]
fn an_and_of_negated_inputs_is_a_nor() {
    assert_eq!([0, 1, 2, 3].map(|mask| with_negated(0b1000, 2, mask)), [0b1000, 0b100, 0b10, 1]);
}

#[test]
fn a_junction_is_an_and_with_some_pins_inverted() {
    use super::master::{MasterPin, TimingArc};
    let junction = |function, inverts: bool| {
        let arc = |from, from_falls: bool| TimingArc {
            from: Some(from),
            to: 2,
            from_falls,
            to_falls: from_falls != inverts,
            ..TimingArc::default()
        };
        let pins = [false, false, true].map(|output| MasterPin { output, ..MasterPin::default() });
        let arcs = vec![arc(0, false), arc(0, true), arc(1, false), arc(1, true)];
        let master = Master { pins: pins.to_vec(), arcs, ..Master::default() };
        Junction::of(&master, function).map(|own| own.inverted)
    };
    let (and, nand, nor, or, xor) = (0b1000, 0b0111, 0b0001, 0b1110, 0b0110);
    assert_eq!([junction(and, false), junction(nand, true)], [Some(0), Some(0b100)]);
    assert_eq!([junction(nor, true), junction(or, false)], [Some(0b011), Some(0b111)]);
    // These lack the arcs of their functions.
    assert_eq!([junction(and, true), junction(xor, false)], [None, None]);
}
