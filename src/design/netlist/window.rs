//! Lets several threads each change their own trees' part of an array, and read earlier ones.

use std::ops::Range;

use super::graph::Graph;
use crate::model::NONE;

/// An array of which one run may be changed. What lies before the batch can be read.
pub(crate) struct Window<'a, T> {
    before: &'a [T],
    pub own: &'a mut [T],
}

impl<'a, T> Window<'a, T> {
    pub fn new(all: &'a mut [T], batch: Range<usize>) -> Self {
        let (before, own) = all[..batch.end].split_at_mut(batch.start);
        Window { before, own }
    }

    /// Splits off the first `count` of its own items.
    #[inline]
    pub fn front(&mut self, count: usize) -> Self {
        let (own, rest) = std::mem::take(&mut self.own).split_at_mut(count);
        self.own = rest;
        Window { own, ..*self }
    }

    /// An item of an earlier batch, by its index in the whole array.
    #[inline]
    pub fn earlier(&self, index: u32) -> Option<&'a T> {
        debug_assert!(index == NONE || (index as usize) < self.before.len(), "arcs lead forwards");
        self.before.get(index as usize)
    }

    /// The same for an index that is not [`NONE`].
    #[inline]
    pub fn before(&self, index: u32) -> &'a T {
        &self.before[index as usize]
    }
}

/// State that belongs to a run of trees.
pub(crate) trait Share: Send {
    /// Splits off what belongs to `trees`, which must be the first of the run.
    fn take(&mut self, graph: &Graph, trees: Range<usize>) -> Self;

    /// Reads what the same trees will need from scattered places, for no other reason than to have
    /// it in the cache. In a short loop the processor waits for many such reads at once. In the
    /// work on a tree it would wait for each in turn.
    #[inline]
    fn warm(&self, _graph: &Graph, _trees: Range<usize>) {}
}

/// Makes the processor read some numbers.
#[inline]
pub(crate) fn touch(values: impl Iterator<Item = f64>) {
    std::hint::black_box(values.fold(0, |all, value| all ^ value.to_bits()));
}

impl<A: Share, B: Share> Share for (A, B) {
    #[inline]
    fn take(&mut self, graph: &Graph, trees: Range<usize>) -> Self {
        (self.0.take(graph, trees.clone()), self.1.take(graph, trees))
    }

    #[inline]
    fn warm(&self, graph: &Graph, trees: Range<usize>) {
        self.0.warm(graph, trees.clone());
        self.1.warm(graph, trees);
    }
}

/// One item for each tree.
impl<T: Send> Share for &mut [T] {
    #[inline]
    fn take(&mut self, _: &Graph, trees: Range<usize>) -> Self {
        let (own, rest) = std::mem::take(self).split_at_mut(trees.len());
        *self = rest;
        own
    }
}

impl Graph {
    /// The sinks of a run of trees that is not empty.
    #[inline]
    pub fn sink_range(&self, trees: &Range<usize>) -> Range<usize> {
        self.trees[trees.start].sinks().start..self.trees[trees.end - 1].sinks().end
    }

    /// The same for their arcs.
    #[inline]
    pub fn arc_range(&self, trees: &Range<usize>) -> Range<usize> {
        self.trees[trees.start].arcs().start..self.trees[trees.end - 1].arcs().end
    }
}
