//! What a run has done, and which nets no buffering can fix.

use crate::buffer::HostBufferedNode;
use crate::design::moves::appraisal::View;
use crate::design::moves::single::{SingleNet, unless_refused};
use crate::design::moves::topology::LIKE_HOST;
use crate::design::sweep::state::State;
use crate::design::timing::simulation::Broken;
use crate::model::{Fallible, Result, collect, least, present};

/// The most nets that are named as unfixable, and the most that are looked at for that.
const MOST_NAMED: usize = 10;
const MOST_TRIED: usize = 200;

/// The state of the trees that may be changed, and of the limits on all nets that were described.
#[repr(C)]
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Summary {
    /// The number of trees.
    pub trees: usize,
    /// How many of them are not as they were at the start.
    pub changed: usize,
    /// How many of their driving gates have another size.
    pub resized: usize,
    /// The number of repeaters in them.
    pub cells: usize,
    /// The area of those.
    pub area: f64,
    /// The pins that break a limit on slew, by the library's tables and its estimate of the wires.
    pub broken_slews: usize,
    /// The same for load.
    pub broken_loads: usize,
    /// The same for fanout.
    pub broken_fanouts: usize,
}

/// A net whose sinks no buffering of it can bring to their target, with all else as it is.
#[repr(C)]
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Unfixable {
    /// The index of the pin that drives it.
    pub pin: u32,
    /// Its worst slack.
    pub slack: f64,
    /// The ceiling on that, in the delay model of a single net.
    pub bound: f64,
}

pub(in crate::design) fn summary(
    state: &State,
    wirings: impl Iterator<Item = (u32, Broken)>,
) -> Summary {
    let mut summary = Summary::default();
    for ((tree, first), (wiring, [slews, loads, fanouts])) in
        state.graph.trees.iter().zip(&state.wirings).zip(wirings)
    {
        summary.broken_slews += slews;
        summary.broken_loads += loads;
        summary.broken_fanouts += fanouts;
        let wiring = &state.wirings[wiring as usize];
        if tree.editable {
            summary.trees += 1;
            summary.resized += usize::from(wiring.driver != first.driver);
            summary.changed += usize::from(wiring.driver != first.driver || !wiring.is_like(first));
            summary.cells += wiring.cells.len();
            summary.area += wiring.area(&state.graph);
        }
    }
    summary
}

/// The worst trees whose ceiling is below `target`, worst first.
pub(in crate::design) fn unfixable(state: &mut State, target: f64) -> Result<Vec<Unfixable>> {
    let slack = |tree: usize| {
        state.timer.sinks[state.graph.trees[tree].sinks.clone()]
            .iter()
            .flat_map(|sink| sink.slack)
            .fold(f64::INFINITY, least)
    };
    let mut late = collect((0..state.now.len()).map(|tree| (slack(tree), tree)))?;
    late.retain(|&(slack, tree)| slack < target && state.graph.trees[tree].editable);
    late.sort_unstable_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
    let mut found = Vec::new();
    for &(slack, tree) in late.iter().take(MOST_TRIED) {
        if let Some(bound) = ceiling(state, tree)?.filter(|&bound| bound < target) {
            found.try_push(Unfixable { pin: state.graph.trees[tree].pin, slack, bound })?;
        }
    }
    found.sort_unstable_by(|a, b| a.bound.total_cmp(&b.bound).then(a.pin.cmp(&b.pin)));
    found.truncate(MOST_NAMED);
    Ok(found)
}

/// A sink is required at its slack in the host plus its arrival in the single net's model.
fn ceiling(state: &mut State, index: usize) -> Result<Option<f64>> {
    state.simulate(index)?;
    let State { graph, timer, prices, rebuilder, wirings, now, .. } = state;
    let (view, tree, wiring) = (
        &View { graph, timer, prices, index, give: 0.0 },
        &graph.trees[index],
        &wirings[now[index] as usize],
    );
    let slack = |sink: usize| {
        timer.sinks[tree.sinks.start + sink].slack.into_iter().fold(f64::INFINITY, least)
    };
    let mut single = SingleNet::new(view, rebuilder, wiring, slack)?;
    rebuilder.follow_stages(view, wiring, LIKE_HOST)?;
    let nodes = collect(rebuilder.plan.iter().map(|node| HostBufferedNode {
        parent: present(node.parent),
        sink: present(node.sink),
        cell: present(node.cell),
        x: node.at.x,
        y: node.at.y,
    }))?;
    let nets = &mut graph.catalog.nets;
    let Some(timed) = unless_refused(single.with(|net| nets.time(net, &nodes)))? else {
        return Ok(None);
    };
    for node in &timed.nodes {
        node.sink.into_iter().for_each(|sink| single.sinks[sink].required += node.arrival);
    }
    unless_refused(single.with(|net| nets.bound(net)))
}
