//! The rectilinear minimum spanning tree of a large net, in `n log n` time.
//!
//! It only has edges from a pin to its nearest neighbour in an octant. Four sweeps find those,
//! and Kruskal's algorithm picks among them.

use super::wiring::Wiring;
use crate::model::{Budget, Fallible, Halt, NONE, OutOfMemory, Point, collect, filled};

/// Connects the loaded net by its spanning tree, if that meets the goal.
pub(super) fn connect(tree: &mut Wiring, budget: &mut Budget) -> Result<bool, Halt> {
    let (sinks, source) = (tree.sinks(), tree[tree.driver()].at);
    // The driver is the last pin.
    let pins = collect((0..sinks + 1).map(|pin| if pin < sinks { tree[pin].at } else { source }))?;
    let mut edges = Vec::new();
    for (mirror, swap) in [(1.0, false), (1.0, true), (-1.0, false), (-1.0, true)] {
        budget.spend(200 * pins.len())?;
        let turned = pins.iter().map(|pin| (mirror * (pin.x - source.x), pin.y - source.y));
        let turned = turned.map(|(x, y)| if swap { Point { x: y, y: x } } else { Point { x, y } });
        octant_neighbours(&collect(turned)?, &mut edges)?;
    }
    budget.spend(400 * pins.len())?;
    // Per pin: how many tree edges it has, and the XOR of their other ends.
    let mut ends = filled(pins.len(), (0, 0))?;
    kruskal(&mut edges, pins.len(), |a, b| {
        for (pin, other) in [(a, b), (b, a)] {
            ends[pin as usize] = (ends[pin as usize].0 + 1, ends[pin as usize].1 ^ other);
        }
    })?;
    // Peel off leaves. Each joins the subtree that is growing at its one remaining neighbour.
    let mut subtree = collect((0..sinks + 1).map(|pin| if pin < sinks { pin } else { NONE }))?;
    let mut branching = sinks;
    for mut pin in 0..sinks as usize {
        while pin < sinks as usize && ends[pin].0 == 1 {
            let parent = ends[pin].1 as usize;
            (ends[pin].0, ends[parent]) = (0, (ends[parent].0 - 1, ends[parent].1 ^ pin as u32));
            if subtree[parent] == NONE {
                subtree[parent] = subtree[pin];
            } else {
                tree.branch(branching, pins[parent], [subtree[parent], subtree[pin]]);
                (subtree[parent], branching) = (branching, branching + 1);
            }
            pin = parent;
        }
    }
    let top = subtree[sinks as usize];
    // Rounding could, in principle, hide a pin from all four sweeps.
    let meets = branching == tree.driver() && top != NONE && tree.due_from(source, top) >= 0.0;
    if meets {
        tree.link(tree.driver(), 0, top);
    }
    Ok(meets)
}

type Edge = (f64, u32, u32);

/// Adds an edge from each pin to its nearest neighbour with `0 <= dx <= dy`. Of any two pins, one
/// finds the other in one of the four sweeps' octants, so the edges connect the net.
fn octant_neighbours(pins: &[Point], edges: &mut Vec<Edge>) -> Result<(), OutOfMemory> {
    let mut by_slope =
        collect((0..pins.len()).map(|pin| (pins[pin].y - pins[pin].x + 0.0, pin as u32)))?;
    by_slope.sort_unstable_by(|a, b| b.0.total_cmp(&a.0));
    let mut sweep = collect(by_slope.iter().map(|&(_, pin)| (pins[pin as usize], pin, 1)))?;
    for index in 1..sweep.len() {
        let tied = by_slope[index].0 == by_slope[index - 1].0;
        sweep[index].2 = sweep[index - 1].2 + u32::from(!tied);
    }
    sweep.sort_unstable_by(|a, b| {
        (b.0.x + 0.0).total_cmp(&(a.0.x + 0.0)).then((a.2, a.1).cmp(&(b.2, b.1)))
    });
    // A Fenwick tree over the ranks of y - x: the least x + y among the pins swept so far.
    let mut least = filled(pins.len() + 1, (f64::INFINITY, NONE))?;
    edges.room(pins.len())?;
    for &(at, pin, rank) in &sweep {
        let (mut nearest, mut slot) = ((f64::INFINITY, NONE), rank as usize);
        while slot > 0 {
            nearest = if least[slot].0 < nearest.0 { least[slot] } else { nearest };
            slot &= slot - 1;
        }
        if nearest.1 != NONE {
            edges.push((nearest.0 - (at.x + at.y), pin, nearest.1));
        }
        slot = rank as usize;
        while slot < least.len() && at.x + at.y < least[slot].0 {
            least[slot] = (at.x + at.y, pin);
            slot += slot & slot.wrapping_neg();
        }
    }
    Ok(())
}

fn kruskal(
    edges: &mut [Edge],
    pins: usize,
    mut take: impl FnMut(u32, u32),
) -> Result<(), OutOfMemory> {
    edges.sort_unstable_by(|a, b| a.0.total_cmp(&b.0).then((a.1, a.2).cmp(&(b.1, b.2))));
    let mut leader = collect(0..pins as u32)?;
    for &(_, a, b) in &*edges {
        let [first, second] = [a, b].map(|mut pin| {
            while leader[pin as usize] != pin {
                leader[pin as usize] = leader[leader[pin as usize] as usize];
                pin = leader[pin as usize];
            }
            pin
        });
        if first != second {
            leader[first.max(second) as usize] = first.min(second);
            take(a, b);
        }
    }
    Ok(())
}
