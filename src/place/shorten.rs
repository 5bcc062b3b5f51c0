//! Short trees for a net, or a window of one, of up to about a thousand sinks.
//!
//! Which start is best depends on how tight the net is. From loose to tight: a near-minimum
//! Steiner tree, that tree repaired, a tree grown most critical sink first, and the template.

use super::graft::Grafter;
use super::outward::Outward;
use super::repair::repair;
use super::reroot::Rerooter;
use super::wiring::{UNCONSTRAINED, Wiring};
use crate::model::{Budget, Fallible, Halt, OutOfMemory, Point};

/// With less room than this many branch delays, a repair changes nearly all of a short tree.
const REPAIR_FROM_ROOM: f64 = 0.2;
/// A larger net is only repaired if it misses by less than a branch delay.
const REPAIR_UP_TO_SINKS: u32 = 64;
/// If meeting the goal made a small net longer than this, the template often does better.
const GOOD_GROWTH: f64 = 1.15;
/// With less room than this, nearly every net grows that much, and two attempts cost too much.
const RETRY_FROM_ROOM: f64 = 0.4;

#[derive(Default)]
pub(super) struct Shortener {
    grafter: Grafter,
    rerooter: Rerooter,
    outward: Outward,
    order: Vec<u32>,
    /// The length of the last tree that was grown for length alone.
    untimed_length: f64,
    /// Sinks not yet in Prim's order: their distance from the tree, position and index.
    outside: Vec<(f64, Point, u32)>,
}

impl Shortener {
    /// Builds a new tree for the sinks of `tree`. If it meets the goal and is the shorter, it
    /// replaces the old one, and the answer is true.
    pub fn rebuild(
        &mut self,
        tree: &mut Wiring,
        room: f64,
        budget: &mut Budget,
    ) -> Result<bool, Halt> {
        if !(self.short(tree, room, budget)? || self.critical_first(tree, budget)?) {
            return Ok(false);
        }
        let improved = self.improve(budget);
        let shorter = tree.keep_shorter(&mut self.grafter.tree);
        improved.map(|()| shorter)
    }

    /// Whether the tree that was just rebuilt is not worth a second attempt from the template.
    pub fn is_settled(&self, tree: &Wiring, room: f64) -> bool {
        room < RETRY_FROM_ROOM
            || tree.sinks() > REPAIR_UP_TO_SINKS
            || tree.length() <= GOOD_GROWTH * self.untimed_length
    }

    /// Improves a tree whose topology was chosen with little regard to wire.
    pub fn untangle(&mut self, tree: &mut Wiring, budget: &mut Budget) -> Result<(), Halt> {
        self.outward.improve(tree, budget)?;
        self.polish(tree, budget)
    }

    /// Improves a tree by grafts.
    pub fn polish(&mut self, tree: &mut Wiring, budget: &mut Budget) -> Result<(), Halt> {
        self.grafter.load(tree)?;
        self.grafter.record_all_boxes();
        let improved = self.improve(budget);
        std::mem::swap(tree, &mut self.grafter.tree);
        improved
    }

    fn improve(&mut self, budget: &mut Budget) -> Result<(), Halt> {
        let grafter = &mut self.grafter;
        grafter.worklist.start(grafter.tree.driver(), true)?;
        grafter.settle(budget)?;
        grafter.worklist.start(grafter.tree.driver(), false)?;
        self.rerooter.pass(grafter, budget)?;
        grafter.settle(budget)
    }

    /// Grows a tree for length alone, then repairs it if that is promising.
    fn short(&mut self, net: &Wiring, room: f64, budget: &mut Budget) -> Result<bool, Halt> {
        let sinks = net.sinks();
        budget.spend(sinks as usize * sinks as usize)?;
        self.prim_order(net)?;
        self.grafter.load(net)?;
        (0..sinks).for_each(|sink| self.grafter.tree[sink].time = UNCONSTRAINED);
        self.grafter.grow(&self.order, budget)?;
        let tree = &mut self.grafter.tree;
        (0..sinks).for_each(|sink| tree[sink].time = net[sink].time);
        tree.branchings(&mut self.order)?;
        tree.refresh(&self.order);
        self.untimed_length = tree.length();
        let near = tree.slack() > -tree.delays.k;
        let promising = room >= REPAIR_FROM_ROOM && (near || sinks <= REPAIR_UP_TO_SINKS);
        Ok(tree.slack() >= 0.0 || promising && repair(&mut self.grafter, budget)?)
    }

    fn critical_first(&mut self, net: &Wiring, budget: &mut Budget) -> Result<bool, Halt> {
        let due = |sink| net.due_from(net[net.driver()].at, sink);
        self.order.assign(0..net.sinks())?;
        self.order.sort_unstable_by(|&a, &b| due(a).total_cmp(&due(b)).then(a.cmp(&b)));
        self.grafter.load(net)?;
        self.grafter.grow(&self.order, budget)
    }

    /// The order in which Prim's algorithm reaches the sinks.
    fn prim_order(&mut self, net: &Wiring) -> Result<(), OutOfMemory> {
        self.outside.assign((0..net.sinks()).map(|sink| (f64::INFINITY, net[sink].at, sink)))?;
        self.order.refill(self.outside.len(), 0)?;
        let mut last = net[net.driver()].at;
        for next in &mut self.order {
            let (mut nearest, mut least) = (0, f64::INFINITY);
            for (index, (gap, at, _)) in self.outside.iter_mut().enumerate() {
                *gap = if at.distance(last) < *gap { at.distance(last) } else { *gap };
                (nearest, least) = if *gap < least { (index, *gap) } else { (nearest, least) };
            }
            (_, last, *next) = self.outside.swap_remove(nearest);
        }
        Ok(())
    }
}
