//! Placed nets: the slack that was asked for, with as little wire as can be found.
//!
//! The exact engine's tree, laid out without detours ([`template`]), always meets the goal. Every
//! other tree is only taken if it does too, and the result is timed afresh before it is returned.
//! So the heuristics here decide the length, and never the guarantee.

mod boxes;
mod clusters;
mod curve;
mod graft;
mod host;
mod net;
mod outward;
mod repair;
mod reroot;
mod resolve;
mod shorten;
mod spanning;
mod template;
mod windows;
mod wiring;
mod worklist;

use crate::exact::Exact;
use crate::model::{Budget, Halt, Layout, OutOfMemory, Shape, Tree};
pub use host::HostNode;
pub(crate) use host::MAX_HOST_NODES;
pub(crate) use net::Net;
use resolve::Resolver;
use shorten::Shortener;
use template::Template;
use windows::Windows;
use wiring::Wiring;

/// Nets up to this size are searched whole, in quadratic time. Larger ones go window by window.
const WHOLE_UP_TO: usize = 1024;
/// The most members of a cluster, which fits a window.
const CLUSTER: usize = 60;

/// The slack to keep, and how far that is below the best, in branch delays.
#[derive(Clone, Copy)]
pub(crate) struct Goal {
    pub slack: f64,
    pub room: f64,
}

#[derive(Default)]
pub(crate) struct Placer {
    tree: Wiring,
    other: Wiring,
    template: Template,
    shortener: Shortener,
    windows: Windows,
    resolver: Resolver,
}

impl Placer {
    /// A short tree that keeps the goal's slack, as `exact_shape` must.
    pub fn place(
        &mut self,
        net: &Net,
        (exact_shape, bound): (Shape, f64),
        goal: Goal,
        exact: &mut Exact,
        budget: &mut Budget,
    ) -> Result<Tree, OutOfMemory> {
        if net.sinks.iter().all(|sink| sink.at() == net.driver.at()) {
            return net.tree(net.lay_out(exact_shape)?, bound);
        }
        net.load(&mut self.tree, goal.slack)?;
        Halt::allow(self.search(net, &exact_shape, goal, exact, budget))?;
        // Branchings that share a point are first given to the exact engine, which balances them.
        // A stopped engine can lose slack there, and then they stay as they are.
        for merge in [true, false].into_iter().filter(|_| self.tree.is_connected()) {
            self.resolver.load(&self.tree, merge)?;
            let tree = net.tree(self.resolver.resolve(net, exact, budget)?, bound)?;
            if tree.meets(goal.slack) {
                return Ok(tree);
            }
        }
        net.tree(self.template.build(net, &exact_shape)?, bound)
    }

    /// Leaves `self.tree` either unconnected or meeting the goal, whenever it stops.
    fn search(
        &mut self,
        net: &Net,
        exact_shape: &Shape,
        goal: Goal,
        exact: &mut Exact,
        budget: &mut Budget,
    ) -> Result<(), Halt> {
        let Placer { tree, other, template, shortener, windows, resolver } = self;
        // The best slack needs skewed splits, which pair sinks by time. A tree made for the goal
        // has more even ones, which can pair neighbours.
        let mut copy_template = |tree: &mut Wiring, exact: &mut Exact, budget: &mut Budget| {
            let eased = (goal.room > 0.0)
                .then(|| exact.solve(&net.required, net.model, goal.slack, budget));
            let eased = eased.transpose()?.filter(|_| budget.stopped().is_none());
            let shape = eased.as_ref().map_or(exact_shape, |(shape, _)| shape);
            template.build(net, shape).map(|layout| tree.follow(&layout))
        };
        budget.spend(0)?;
        if net.sinks.len() <= WHOLE_UP_TO {
            if shortener.rebuild(tree, goal.room, budget)? && shortener.is_settled(tree, goal.room)
            {
                return Ok(());
            }
            other.copy(tree)?;
            copy_template(other, exact, budget)?;
            let untangled = shortener.untangle(other, budget);
            tree.keep_shorter(other);
            return untangled;
        }
        if spanning::connect(tree, budget)? {
            return windows.visit(tree, budget, |window, budget| shortener.polish(window, budget));
        }
        for levels in (1..=net.sinks.len().ilog(CLUSTER) as usize).rev() {
            clusters::list(net, CLUSTER, levels, &mut resolver.junctions)?;
            let layout = resolver.resolve(net, exact, budget)?;
            if layout.shape.slack(net.model, &net.required) >= goal.slack {
                tree.follow(&layout);
                break;
            }
            budget.spend(100 * net.sinks.len())?;
        }
        if !tree.is_connected() {
            copy_template(tree, exact, budget)?;
        }
        windows.visit(tree, budget, |window, budget| {
            if shortener.rebuild(window, 0.0, budget)? {
                Ok(())
            } else {
                shortener.untangle(window, budget)
            }
        })
    }

    /// The caller's own tree, with the best splits.
    pub fn score(
        &mut self,
        net: &Net,
        nodes: &[HostNode],
        exact: &mut Exact,
        budget: &mut Budget,
    ) -> crate::model::Result<Layout> {
        host::order(net, nodes, &mut self.resolver.junctions)?;
        Ok(self.resolver.resolve(net, exact, budget)?)
    }
}
