//! The legaliser on one row, with a chain of three gates. Gates and buffers take two sites each.

use super::{Floor, TreeUrgency, Urgency};
use crate::buffer::Wire;
use crate::design::fixture;
use crate::design::netlist::circuit::Circuit;
use crate::design::sites::input::{Footprint, Place, Placement, Row};

/// Trees 1 and 2 each want a buffer at the left end. Gives the number of buffers that each gets,
/// and where the gates then are.
fn settled(sites: u32, broken: usize) -> ([usize; 2], Vec<f64>) {
    let mut circuit =
        fixture::with_chain(3, |all| Circuit::new(all, Wire::default(), false)).unwrap();
    let cell = Footprint { width: 2.0, height: 1.0, ..Footprint::default() };
    let placement = Placement {
        rows: &[Row { site_width: 1.0, height: 1.0, sites, ..Row::default() }],
        footprints: &[cell, cell, Footprint::default()],
        places: &[0.0, 0.0, 2.0, 4.0].map(|x| Place { x, ..Place::default() }),
        ..Placement::default()
    };
    let mut floor = Floor::default();
    floor.take_placement(&mut circuit, &placement, &[]).unwrap();
    for tree in [1, 2] {
        let mut wiring = circuit.wirings().of(tree).unnamed_copy().unwrap();
        fixture::add_buffer(&mut wiring, 0..1);
        circuit.adopt(tree, wiring).unwrap();
    }
    let urgency = Urgency {
        smallest: 1.0,
        may_push: true,
        trees: [0, 1, 2]
            .map(|tree| TreeUrgency { is_broken: tree == broken, ..Default::default() })
            .to_vec(),
    };
    floor.settle(&mut circuit, &urgency).unwrap();
    circuit.check().unwrap();
    floor.check(&circuit);
    let buffers = [1, 2].map(|tree| circuit.settled_wiring(tree).cells.len());
    assert_eq!([1, 2].map(|tree| floor.is_crowded_out(tree)), buffers.map(|count| count == 0));
    (buffers, floor.spots()[1..4].iter().map(|spot| spot.corner.x).collect())
}

#[test]
fn the_last_room_goes_to_the_tree_that_breaks_a_limit() {
    assert_eq!([settled(8, 1).0, settled(8, 2).0], [[1, 0], [0, 1]]);
    assert_eq!([settled(10, 1).0, settled(7, 1).0], [[1, 1], [0, 0]]);
}

#[test]
fn no_cell_is_pushed_past_a_gate_that_must_stay() {
    // The last gate's output has no net, which holds it in its place.
    assert_eq!(settled(10, 1).1, [0.0, 2.0, 4.0]);
}
