//! The topologies that cells are chosen on.
//!
//! A small placed net is grown by [`insertion`](super::insertion), at several prices. Any other
//! net gets its trees from the step model. That is only a fit, so several are made: for fractions
//! of the fitted branch delay, and with the two polarities mixed or apart.

use super::insertion::{INSERTED_UP_TO, Inserter, Pin, Prices};
use super::plan::Node;
use super::problem::Problem;
use super::subsets::SUBSETS_UP_TO;
use crate::model::{Fallible, NONE, Outcome, Result, Sink, Tree, ln};

/// What the step model is asked for.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Fit {
    /// The branch delay, over the fitted one.
    pub scale: f64,
    /// The slack to give up for wire, in branch delays. With none, sinks are grouped by time.
    pub margin: Option<f64>,
}

#[derive(Clone, Copy)]
enum Method {
    /// The prices of [`Prices`], with lengths in the wire that weighs as much as the lightest cell.
    Insertion([f64; 3]),
    Steps(Fit),
}

#[derive(Clone, Copy)]
pub(super) struct Recipe {
    method: Method,
    /// Whether sinks of each polarity get a tree of their own.
    apart: bool,
}

/// Trees for less than the fitted branch delay measure best: they tell more times apart, and a
/// fork can always go without a buffer.
const UNWIRED: &[Method] = &[
    Method::Steps(Fit { scale: 0.35, margin: None }),
    Method::Steps(Fit { scale: 0.7, margin: None }),
];
/// Short wire; short paths to critical sinks; and sinks grouped by time. On real nets a third
/// recipe gains 0.004 branch delays, but it gives the search over subsets more to work with.
const SMALL: &[Method] = &[
    Method::Insertion([0.0, 0.1, 0.0]),
    Method::Insertion([5.0, 0.5, 1.75]),
    Method::Insertion([3.0, 0.25, 4.0]),
];
const LARGE: &[Method] = &[
    Method::Steps(Fit { scale: 1.0, margin: Some(1.0) }),
    Method::Steps(Fit { scale: 1.0, margin: Some(0.25) }),
];
/// Above this many sinks, only the first recipe is used.
const SEVERAL_UP_TO: usize = 2000;

/// The recipes for a net. The first gives the least wire.
pub(super) fn recipes(problem: &Problem) -> impl Iterator<Item = Recipe> + use<> {
    let sinks = problem.sinks;
    let mixed = sinks.iter().any(|sink| sink.inverted != sinks[0].inverted);
    let methods = match sinks.len() {
        _ if !problem.wire.matters() => UNWIRED,
        ..=SUBSETS_UP_TO => SMALL,
        count if count <= INSERTED_UP_TO => &SMALL[..2],
        _ => LARGE,
    };
    let count = if (3..=SEVERAL_UP_TO).contains(&sinks.len()) { usize::MAX } else { 1 };
    let first = methods.iter().take(count).map(move |&method| Recipe { method, apart: mixed });
    first.chain((mixed && count > 1).then_some(Recipe { method: methods[0], apart: false }))
}

#[derive(Default)]
pub(super) struct Builder {
    inserter: Inserter,
    members: Vec<u32>,
    pins: Vec<Pin>,
    sinks: Vec<Sink>,
    part: Vec<Node>,
}

impl Builder {
    /// Fills `nodes`. `solve` is the step model. Gives how its searches ended.
    pub fn build(
        &mut self,
        problem: &Problem,
        recipe: Recipe,
        mut solve: impl FnMut(Fit, &[Sink]) -> Result<Tree>,
        nodes: &mut Vec<Node>,
    ) -> Result<Outcome> {
        let mut outcome = Outcome::Optimal;
        nodes.clear();
        nodes.room(2 * problem.sinks.len())?;
        if recipe.apart {
            nodes.push(Node::fork(NONE, problem.origin));
        }
        for inverted in [false, true].into_iter().take(1 + usize::from(recipe.apart)) {
            self.members.assign(0..problem.sinks.len() as u32)?;
            self.members
                .retain(|&sink| !recipe.apart || problem.sinks[sink as usize].inverted == inverted);
            let ended = match recipe.method {
                Method::Insertion(prices) => self.insert(problem, prices)?,
                Method::Steps(fit) => self.in_steps(problem, fit, &mut solve)?,
            };
            outcome = if outcome == Outcome::Optimal { ended } else { outcome };
            let (first, above) = (nodes.len() as u32, if recipe.apart { 0 } else { NONE });
            nodes.extend(self.part.iter().map(|node| Node {
                parent: if node.parent == NONE { above } else { first + node.parent },
                sink: self.members.get(node.sink as usize).copied().unwrap_or(NONE),
                ..*node
            }));
            if inverted {
                // The two trees share their wire for as long as that is no detour.
                nodes[0].at = problem.origin.clamp(nodes[1].at, nodes[first as usize].at);
            }
        }
        Ok(outcome)
    }

    fn insert(&mut self, problem: &Problem, [lead, detour, mismatch]: [f64; 3]) -> Result<Outcome> {
        /// A sink that may be this many `tau` later than the most critical is as good as free.
        const MOST_LEAD: f64 = 5.0;
        let library = problem.library;
        let due = |&sink: &u32| {
            let sink = &problem.sinks[sink as usize];
            sink.required - problem.pace * problem.origin.distance(sink.at)
        };
        let earliest = self.members.iter().map(due).fold(f64::MAX, f64::min);
        self.pins.assign(self.members.iter().map(|sink| Pin {
            at: problem.sinks[*sink as usize].at,
            urgency: -((due(sink) - earliest) / library.tau).min(MOST_LEAD),
        }))?;
        let unit = (library.lightest / problem.wire.capacitance).min(1e80);
        let prices = Prices { lead: lead * unit, detour, mismatch: mismatch * unit };
        self.inserter.grow(problem.origin, &self.pins, prices, &mut self.part)?;
        Ok(if self.members.len() <= 2 { Outcome::Optimal } else { Outcome::GoodEnough })
    }

    fn in_steps(
        &mut self,
        problem: &Problem,
        fit: Fit,
        solve: &mut impl FnMut(Fit, &[Sink]) -> Result<Tree>,
    ) -> Result<Outcome> {
        let lightest = (0.25 * problem.library.lightest).max(1e-75);
        // A sink of twice the load is like two sinks.
        self.sinks.assign(self.members.iter().map(|&sink| {
            let sink = &problem.sinks[sink as usize];
            let weight =
                fit.scale * problem.library.tau * ln(sink.capacitance.max(lightest) / lightest);
            Sink {
                x: sink.at.x,
                y: sink.at.y,
                required: (sink.required - weight).max(-1e75),
                ..Sink::default()
            }
        }))?;
        let tree = solve(fit, &self.sinks)?;
        self.part.assign(tree.nodes().map(Node::from))?;
        Ok(tree.outcome())
    }
}
