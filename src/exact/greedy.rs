//! Huffman's greedy: join the two latest subtrees until one is left.
//!
//! It is rarely the best for `k > 2`, but takes linear time on sorted sinks, so it is the floor
//! for a search that is stopped.

use super::sorted::Sorted;
use crate::model::{Fallible, OutOfMemory, Shape, StepModel};

pub(super) fn greedy(
    sorted: &Sorted,
    required: &[f64],
    model: StepModel,
) -> Result<Shape, OutOfMemory> {
    // A balanced tree fits well within this many steps. Treating all later times alike keeps the
    // loose sinks from forming a chain.
    let levels = model.splits.k() * (2 + required.len().ilog2() as usize);
    let cap = sorted.groups[0].required + model.time(levels);
    let mut shape = Shape::new(required.len())?;
    let first_leaf = shape.first_leaf() as u32;
    let leaf = |&sink: &u32| (required[sink as usize].min(cap), first_leaf + sink);
    let mut sinks = sorted.order.iter().rev().map(leaf).peekable();
    // ω is monotone, so joined subtrees come out in falling order and a queue replaces the heap.
    let (mut joined, mut next) = (Vec::<(f64, u32)>::new(), 0);
    joined.room(required.len())?;
    for _ in 1..required.len() {
        let [a, b] = [(); 2].map(|()| {
            sinks
                .next_if(|sink| joined.get(next).is_none_or(|subtree| sink.0 >= subtree.0))
                .unwrap_or_else(|| {
                    next += 1;
                    joined[next - 1]
                })
        });
        let (time, steps) = model.join(a.0, b.0);
        joined.push((time, shape.join([(a.1, steps), (b.1, model.splits.other(steps))])));
    }
    Ok(shape.finish())
}
