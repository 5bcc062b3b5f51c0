//! A start for large nets: neighbouring sinks form clusters, and neighbouring clusters larger ones.
//!
//! Each cluster gets its best tree, which costs a fraction of a step beside the best tree on all
//! sinks. Where the goal has room for that, wires stay local, as the template's cannot.

use super::curve::Curve;
use super::net::Net;
use super::resolve::Stop;
use crate::model::{Fallible, NONE, OutOfMemory, collect};

/// Lists the clusters as stops, each where the shortest paths to its members part. The first
/// `levels` levels have `size` members a cluster, and what is left meets at the driver.
pub(super) fn list(
    net: &Net,
    size: usize,
    levels: usize,
    stops: &mut Vec<Stop>,
) -> Result<(), OutOfMemory> {
    let (curve, source) = (Curve::new(net), net.driver.at());
    let mut order =
        collect((0..net.sinks.len()).map(|s| (curve.key(net.sinks[s].at()), s as u32)))?;
    order.sort_unstable();
    // Built from the sinks up, and then reversed.
    stops.assign(order.iter().map(|&(_, sink)| Stop {
        at: net.sinks[sink as usize].at(),
        parent: NONE,
        sink,
    }))?;
    let mut level = 0..stops.len();
    for _ in 0..levels {
        let count = level.len().div_ceil(size);
        for cluster in 0..count {
            let [start, end] =
                [cluster, cluster + 1].map(|c| level.start + c * level.len() / count);
            let (mut at, parent) = (stops[start].at, stops.len() as u32);
            for member in &mut stops[start..end] {
                (at, member.parent) = (source.clamp(at, member.at), parent);
            }
            stops.try_push(Stop { at, parent: NONE, sink: NONE })?;
        }
        level = level.end..stops.len();
    }
    let driver = stops.len() as u32;
    stops.iter_mut().for_each(|stop| stop.parent = driver - stop.parent.min(driver));
    stops.try_push(Stop { at: source, parent: NONE, sink: NONE })?;
    stops.reverse();
    Ok(())
}
