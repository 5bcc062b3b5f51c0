//! The topologies that cells are chosen on.
//!
//! The step model is only a fit, so several are made: for fractions of the fitted branch delay,
//! for several margins of wire, and with the two polarities mixed or apart.

use super::library::{Library, ln};
use super::program::Load;
use super::route::Node;
use crate::model::{Driver, Fallible, NONE, Outcome, Point, Result, Sink, Tree, collect};

/// How to make one topology.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Recipe {
    /// The branch delay, over the fitted one.
    pub scale: f64,
    /// The slack to give up for wire, in branch delays. With none, sinks are grouped by time.
    pub margin: Option<f64>,
    /// Whether sinks of each polarity get a tree of their own.
    apart: bool,
}

/// The recipes for a net, the most promising first.
pub(super) fn recipes(sinks: &[Load], wired: bool) -> impl Iterator<Item = Recipe> + use<> {
    // Trees for less than the fitted branch delay measure best: they tell more times apart, and
    // the program can always leave a fork without a buffer.
    const UNWIRED: &[(f64, Option<f64>)] = &[(0.35, None), (0.7, None)];
    const WIRED: &[(f64, Option<f64>)] = &[(1.0, Some(1.0)), (0.5, None), (1.0, Some(0.25))];
    let mixed = sinks.iter().any(|sink| sink.inverted != sinks[0].inverted);
    let count = match sinks.len() {
        0..=2 => 1,
        3..=2000 => usize::MAX,
        _ => 1 + usize::from(wired),
    };
    let settings = if wired { WIRED } else { UNWIRED };
    let recipe = |&(scale, margin): &(f64, Option<f64>), apart| Recipe { scale, margin, apart };
    let first = settings.iter().map(move |setting| recipe(setting, mixed));
    first.chain(mixed.then(|| recipe(&settings[0], false))).take(count)
}

/// Builds a tree with `solve`, which is given sinks whose times allow for their loads.
pub(super) fn build(
    library: &Library,
    (driver, sinks): (&Driver, &[Sink]),
    loads: &[Load],
    recipe: Recipe,
    mut solve: impl FnMut(&[Sink]) -> Result<Tree>,
) -> Result<(Vec<Node>, Outcome)> {
    let lightest = library.stages.iter().map(|stage| stage.capacitance).fold(1e75, f64::min);
    let lightest = (0.25 * lightest).max(1e-75);
    let (mut nodes, mut outcome) = (Vec::new(), Outcome::Optimal);
    nodes.room(2 * sinks.len())?;
    if recipe.apart {
        nodes.push(Node { parent: NONE, sink: NONE, at: driver.at() });
    }
    for inverted in [false, true].into_iter().take(1 + usize::from(recipe.apart)) {
        let mut members = collect(0..sinks.len())?;
        members.retain(|&sink| !recipe.apart || loads[sink].inverted == inverted);
        // A sink of twice the load is like two sinks.
        let weighted = members.iter().map(|&sink| {
            let Load { required, capacitance, .. } = loads[sink];
            let weight = recipe.scale * library.tau * ln(capacitance.max(lightest) / lightest);
            Sink { required: (required - weight).max(-1e75), ..sinks[sink] }
        });
        let tree = solve(&collect(weighted)?)?;
        let (first, above) = (nodes.len(), if recipe.apart { 0 } else { NONE });
        nodes.extend(tree.nodes().map(|node| Node {
            parent: node.parent.map_or(above, |parent| (first + parent) as u32),
            sink: node.sink.map_or(NONE, |sink| members[sink] as u32),
            at: Point { x: node.x, y: node.y },
        }));
        if inverted {
            // The two trees share their wire for as long as that is no detour.
            nodes[0].at = driver.at().clamp(nodes[1].at, nodes[first].at);
        }
        outcome = if outcome == Outcome::Optimal { tree.outcome() } else { outcome };
    }
    Ok((nodes, outcome))
}
