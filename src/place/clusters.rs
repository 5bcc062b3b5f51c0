//! A start for large nets: neighbouring sinks form clusters, and neighbouring clusters larger ones.
//!
//! Each cluster gets its best tree, which costs a fraction of a step beside the best tree on all
//! sinks. Where the goal has room for that, wires stay local, as the template's cannot.

use super::curve::Curve;
use super::net::Net;
use super::resolve::Junction;
use crate::model::{Fallible, NONE, OutOfMemory, collect};

/// Lists the clusters as junctions, each where the shortest paths to its members part. The first
/// `levels` levels have `size` members a cluster, and what is left meets at the driver.
pub(super) fn list(
    net: &Net,
    size: usize,
    levels: usize,
    junctions: &mut Vec<Junction>,
) -> Result<(), OutOfMemory> {
    let (curve, source) = (Curve::new(net), net.driver.at());
    let mut order =
        collect((0..net.sinks.len()).map(|s| (curve.key(net.sinks[s].at()), s as u32)))?;
    order.sort_unstable();
    // Built from the sinks up, and then reversed.
    junctions.assign(order.iter().map(|&(_, sink)| Junction {
        at: net.sinks[sink as usize].at(),
        parent: NONE,
        sink,
    }))?;
    let mut level = 0..junctions.len();
    for _ in 0..levels {
        let count = level.len().div_ceil(size);
        for cluster in 0..count {
            let [start, end] =
                [cluster, cluster + 1].map(|c| level.start + c * level.len() / count);
            let (mut at, parent) = (junctions[start].at, junctions.len() as u32);
            for member in &mut junctions[start..end] {
                (at, member.parent) = (source.clamp(at, member.at), parent);
            }
            junctions.try_push(Junction { at, parent: NONE, sink: NONE })?;
        }
        level = level.end..junctions.len();
    }
    let driver = junctions.len() as u32;
    junctions
        .iter_mut()
        .for_each(|junction| junction.parent = driver - junction.parent.min(driver));
    junctions.try_push(Junction { at: source, parent: NONE, sink: NONE })?;
    junctions.reverse();
    Ok(())
}
