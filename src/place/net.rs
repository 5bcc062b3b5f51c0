//! A placed net, reduced to the unplaced problem.
//!
//! No path to a sink is shorter than its distance from the driver, and putting every branching at
//! the driver makes all paths that short. So the best slack is that of the unplaced problem on the
//! required times less those direct wires. A real tree differs from it only by its *detours*.

use super::wiring::{StepDelays, UNCONSTRAINED, WireNode, Wiring};
use crate::model::{
    Driver, Layout, OutOfMemory, Point, Shape, Sink, StepModel, Tree, collect, filled,
};

pub(crate) struct Net<'a> {
    pub driver: &'a Driver,
    pub sinks: &'a [Sink],
    pub model: StepModel,
    pub wire_delay: f64,
    /// Required times, less the driver's arrival and the delay of a direct wire.
    pub required: Vec<f64>,
}

impl<'a> Net<'a> {
    pub fn new(
        driver: &'a Driver,
        sinks: &'a [Sink],
        model: StepModel,
        wire_delay: f64,
    ) -> Result<Self, OutOfMemory> {
        let direct = |sink: &Sink| wire_delay * driver.at().distance(sink.at());
        let required = sinks.iter().map(|sink| sink.required - driver.arrival - direct(sink));
        Ok(Net { driver, sinks, model, wire_delay, required: collect(required)? })
    }

    /// The detour of a wire. It is exactly 0 for one that leads away from the driver, so a tree
    /// without detours has the slack of the unplaced problem to the last bit.
    #[inline]
    pub fn detour(&self, from: Point, to: Point) -> f64 {
        2.0 * from.distance(from.clamp(self.driver.at(), to))
    }

    /// Loads the sinks into `wiring`, with the times at which they keep the slack `goal`.
    pub(super) fn load(&self, wiring: &mut Wiring, goal: f64) -> Result<(), OutOfMemory> {
        let (source, per_step) = (self.driver.at(), self.model.step.recip());
        let delays =
            StepDelays { k: self.model.splits.k() as f64, per_length: self.wire_delay * per_step };
        let sinks = self.sinks.iter().zip(&self.required).map(|(sink, &required)| {
            let direct = self.wire_delay * source.distance(sink.at());
            // Half the noise that the result is allowed, so that exact ties count as met.
            let allowance = 0.5 * self.model.noise(direct + goal.abs());
            // `min` also turns the NaN of two infinities into a loose time.
            WireNode::new(
                sink.at(),
                ((required - goal + direct + allowance) * per_step).min(UNCONSTRAINED),
            )
        });
        wiring.load(delays, source, sinks)
    }

    /// Puts each branching where the shortest paths to its children part, so that none detours.
    pub fn lay_out(&self, shape: Shape) -> Result<Layout, OutOfMemory> {
        let (source, count) = (self.driver.at(), shape.links.len());
        let (mut at, mut reached) = (filled(count, source)?, filled(count, false)?);
        at[shape.first_leaf()..].iter_mut().zip(self.sinks).for_each(|(at, sink)| *at = sink.at());
        let mut length = 0.0;
        for (node, link) in shape.links.iter().enumerate().skip(1).rev() {
            let (parent, here) = (link.parent as usize, at[node]);
            if std::mem::replace(&mut reached[parent], true) {
                length += at[parent].distance(here);
                at[parent] = source.clamp(at[parent], here);
            } else {
                at[parent] = here;
            }
        }
        length += source.distance(at[0]);
        Ok(Layout { shape, at, detour: filled(count, 0.0)?, length })
    }

    pub fn tree(&self, layout: Layout, bound: f64) -> Result<Tree, OutOfMemory> {
        let required = collect(self.required.iter().copied())?;
        Ok(Tree::placed(layout, self.model, required, bound, self.driver, self.wire_delay))
    }
}
