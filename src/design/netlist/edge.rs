//! Rising and falling signals.

use std::ops::{Add, AddAssign, Index, IndexMut};

use crate::model::{least, most};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Edge {
    Rise,
    Fall,
}

impl Edge {
    pub const BOTH: [Edge; 2] = [Edge::Rise, Edge::Fall];

    #[inline]
    pub fn new(falls: bool) -> Self {
        if falls { Edge::Fall } else { Edge::Rise }
    }

    /// The edge at the other side of a cell or a tree.
    #[inline]
    pub fn through(self, inverting: bool) -> Self {
        Edge::new((self == Edge::Fall) != inverting)
    }
}

/// One value for each edge.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct RiseFall<T = f64>(pub [T; 2]);

impl<T: Copy> RiseFall<T> {
    #[inline]
    pub const fn both(value: T) -> Self {
        RiseFall([value; 2])
    }

    #[inline]
    pub fn from_fn(mut value: impl FnMut(Edge) -> T) -> Self {
        RiseFall([value(Edge::Rise), value(Edge::Fall)])
    }

    #[inline]
    pub fn map<U: Copy>(self, mut change: impl FnMut(T) -> U) -> RiseFall<U> {
        RiseFall::from_fn(|edge| change(self[edge]))
    }

    /// The values by the edge at the other side of a cell or a tree.
    #[inline]
    pub fn through(self, inverting: bool) -> Self {
        Self::from_fn(|edge| self[edge.through(inverting)])
    }
}

impl RiseFall {
    #[inline]
    pub fn min(self) -> f64 {
        least(self.0[0], self.0[1])
    }

    #[inline]
    pub fn max(self) -> f64 {
        most(self.0[0], self.0[1])
    }

    #[inline]
    pub fn sum(self) -> f64 {
        self.0[0] + self.0[1]
    }

    #[inline]
    pub fn mean(self) -> f64 {
        0.5 * self.sum()
    }

    /// Lowers each value to the other's, where that is less.
    #[inline]
    pub fn lower(&mut self, other: Self) {
        *self = Self::from_fn(|edge| least(other[edge], self[edge]));
    }
}

impl<T> Index<Edge> for RiseFall<T> {
    type Output = T;

    #[inline]
    fn index(&self, edge: Edge) -> &T {
        &self.0[edge as usize]
    }
}

impl<T> IndexMut<Edge> for RiseFall<T> {
    #[inline]
    fn index_mut(&mut self, edge: Edge) -> &mut T {
        &mut self.0[edge as usize]
    }
}

impl Add for RiseFall {
    type Output = Self;

    #[inline]
    fn add(self, other: Self) -> Self {
        Self::from_fn(|edge| self[edge] + other[edge])
    }
}

impl AddAssign for RiseFall {
    #[inline]
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}
