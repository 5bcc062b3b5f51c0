//! A placed net, reduced to the unplaced problem.
//!
//! No path to a sink is shorter than its distance from the driver, and putting every branching at
//! the driver makes all paths that short. So the best slack is that of the unplaced problem on the
//! required times less those direct wires. A real tree differs from it only by its *detours*.

use super::wiring::{Joint, LOOSE, Pace, Wiring};
use crate::model::{Clock, Driver, Layout, OutOfMemory, Point, Shape, Sink, Tree, collect, filled};

pub(crate) struct Net<'a> {
    pub driver: &'a Driver,
    pub sinks: &'a [Sink],
    pub clock: Clock,
    pub wire_delay: f64,
    /// Required times, less the driver's arrival and the delay of a direct wire.
    pub required: Vec<f64>,
}

impl<'a> Net<'a> {
    pub fn new(
        driver: &'a Driver,
        sinks: &'a [Sink],
        clock: Clock,
        wire_delay: f64,
    ) -> Result<Self, OutOfMemory> {
        let direct = |sink: &Sink| wire_delay * driver.at().to(sink.at());
        let required = sinks.iter().map(|sink| sink.required - driver.arrival - direct(sink));
        Ok(Net { driver, sinks, clock, wire_delay, required: collect(required)? })
    }

    /// The detour of a wire. It is exactly 0 for one that leads away from the driver, so a tree
    /// without detours has the slack of the unplaced problem to the last bit.
    #[inline]
    pub fn detour(&self, from: Point, to: Point) -> f64 {
        2.0 * from.to(from.clamp(self.driver.at(), to))
    }

    /// Loads the sinks into `wiring`, with the times at which they keep the slack `goal`.
    pub(super) fn load(&self, wiring: &mut Wiring, goal: f64) -> Result<(), OutOfMemory> {
        let (source, per_step) = (self.driver.at(), self.clock.step.recip());
        let pace = Pace { k: self.clock.splits.k() as f64, per_length: self.wire_delay * per_step };
        let sinks = self.sinks.iter().zip(&self.required).map(|(sink, &required)| {
            let direct = self.wire_delay * source.to(sink.at());
            // Half the noise that the result is allowed, so that exact ties count as met.
            let allowance = 0.5 * self.clock.noise(direct + goal.abs());
            // `min` also turns the NaN of two infinities into a loose time.
            Joint::new(sink.at(), ((required - goal + direct + allowance) * per_step).min(LOOSE))
        });
        wiring.load(pace, source, sinks)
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
                length += at[parent].to(here);
                at[parent] = source.clamp(at[parent], here);
            } else {
                at[parent] = here;
            }
        }
        length += source.to(at[0]);
        Ok(Layout { shape, at, detour: filled(count, 0.0)?, length })
    }

    pub fn tree(&self, layout: Layout, bound: f64) -> Result<Tree, OutOfMemory> {
        let required = collect(self.required.iter().copied())?;
        Ok(Tree::placed(layout, self.clock, required, bound, self.driver, self.wire_delay))
    }
}
