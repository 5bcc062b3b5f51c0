//! Turns a tree of any degree into a binary one with the best splits.
//!
//! It works from the leaves up. A later time at a node is never worse for the nodes above, so
//! the best choice at each node gives the best tree. A node with many children is an unplaced
//! net of its own, which the exact engine solves.

use super::net::Net;
use super::wiring::Wiring;
use crate::exact::Exact;
use crate::model::{Budget, Fallible, Layout, NONE, OutOfMemory, Point, Shape, filled};

/// A node of a tree of any degree. In a list of them, the driver is first and parents precede
/// their children.
#[derive(Clone, Copy)]
pub(super) struct Junction {
    pub at: Point,
    pub parent: u32,
    pub sink: u32,
}

/// A finished subtree that waits at a junction, in a list.
#[derive(Clone, Copy)]
struct Waiting {
    time: f64,
    next: u32,
}

#[derive(Default)]
pub(super) struct Resolver {
    pub junctions: Vec<Junction>,
    first: Vec<u32>,
    waiting: Vec<Waiting>,
    nodes: Vec<u32>,
    times: Vec<f64>,
}

impl Resolver {
    /// Takes the junctions from `tree`. With `merge`, branchings that share a point become one.
    pub fn load(&mut self, tree: &Wiring, merge: bool) -> Result<(), OutOfMemory> {
        let (order, junction_of) = (&mut self.nodes, &mut self.first);
        tree.branchings(order)?;
        junction_of.refill(tree.nodes.len(), 0)?;
        self.junctions
            .refill(1, Junction { at: tree[tree.driver()].at, parent: NONE, sink: NONE })?;
        self.junctions.room(tree.nodes.len())?;
        for node in order.iter().copied().chain(0..tree.sinks()) {
            let (at, parent) = (tree[node].at, junction_of[tree[node].parent as usize]);
            let sink = if node < tree.sinks() { node } else { NONE };
            junction_of[node as usize] = parent;
            if !merge || sink != NONE || tree[node].wire > 0.0 {
                junction_of[node as usize] = self.junctions.len() as u32;
                self.junctions.push(Junction { at, parent, sink });
            }
        }
        Ok(())
    }

    /// Every junction must have a sink at or below it, and every sink be at one junction.
    pub fn resolve(
        &mut self,
        net: &Net,
        exact: &mut Exact,
        budget: &mut Budget,
    ) -> Result<Layout, OutOfMemory> {
        let shape = Shape::new(net.sinks.len())?;
        let (count, first_leaf) = (shape.links.len(), shape.first_leaf() as u32);
        let at = filled(count, Point::default())?;
        let mut layout = Layout { shape, at, detour: filled(count, 0.0)?, length: 0.0 };
        self.first.refill(self.junctions.len(), NONE)?;
        self.waiting.refill(count, Waiting { time: 0.0, next: NONE })?;
        for index in (0..self.junctions.len()).rev() {
            let junction = self.junctions[index];
            if junction.sink != NONE {
                layout.at[(first_leaf + junction.sink) as usize] = junction.at;
                self.wait(index, first_leaf + junction.sink, net.required[junction.sink as usize]);
            }
            let (node, time) = self.gather(index, &mut layout, net, exact, budget)?;
            if index > 0 {
                let from = self.junctions[junction.parent as usize].at;
                let detour = net.detour(from, junction.at);
                layout.detour[node as usize] += detour;
                layout.length += from.distance(junction.at);
                self.wait(junction.parent as usize, node, time - net.wire_delay * detour);
            }
        }
        layout.shape = layout.shape.finish();
        Ok(layout)
    }

    #[inline]
    fn wait(&mut self, junction: usize, node: u32, time: f64) {
        let next = std::mem::replace(&mut self.first[junction], node);
        self.waiting[node as usize] = Waiting { time, next };
    }

    /// Joins all that waits at a junction into one subtree. Returns it with its time.
    #[inline]
    fn gather(
        &mut self,
        junction: usize,
        layout: &mut Layout,
        net: &Net,
        exact: &mut Exact,
        budget: &mut Budget,
    ) -> Result<(u32, f64), OutOfMemory> {
        let (model, at, first) = (net.model, self.junctions[junction].at, self.first[junction]);
        let mut join = |a: (u32, f64), b: (u32, f64)| {
            let (time, steps) = model.join(a.1, b.1);
            let node = layout.shape.join([(a.0, steps), (b.0, model.splits.other(steps))]);
            layout.at[node as usize] = at;
            (node, time)
        };
        let mut list = std::iter::successors(Some(first), |&node| {
            Some(self.waiting[node as usize].next).filter(|&next| next != NONE)
        })
        .map(|node| (node, self.waiting[node as usize].time));
        let whole = list.clone();
        match [(); 4].map(|()| list.next()) {
            [Some(only), None, ..] => return Ok(only),
            [Some(a), Some(b), None, _] => return Ok(join(a, b)),
            [Some(a), Some(b), Some(c), None] => {
                // With choosable splits, any two of three may be the best pair.
                let time =
                    |[alone, a, b]: &[(u32, f64); 3]| model.join(alone.1, model.join(a.1, b.1).0).0;
                let [alone, a, b] =
                    [[b, c, a], [c, a, b]].into_iter().fold([a, b, c], |best, other| {
                        if time(&other) > time(&best) { other } else { best }
                    });
                let pair = join(a, b);
                return Ok(join(alone, pair));
            }
            _ => {}
        }
        self.nodes.clear();
        self.times.clear();
        for (node, time) in whole {
            self.nodes.try_push(node)?;
            self.times.try_push(time)?;
        }
        let (part, _) = exact.solve(&self.times, model, f64::INFINITY, budget)?;
        let made = layout.shape.adopt(&part, &self.nodes);
        layout.at[made.start as usize..made.end as usize].fill(at);
        Ok((made.start, part.slack(model, &self.times)))
    }
}
