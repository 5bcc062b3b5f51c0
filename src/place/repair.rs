//! Makes a short tree meet its goal, by the grafts that buy the most time for the least wire.
//!
//! Only two kinds of move can help the worst sink: moving a subtree that holds it nearer the
//! driver, or moving one that branches off its path out of the way.

use super::graft::Grafter;
use crate::model::{Budget, Halt, NONE};

/// A move must gain this many steps.
const LEAST_PROGRESS: f64 = 1e-3;
/// A tree that has grown by this factor is no better a start than the others.
const MOST_GROWTH: f64 = 1.5;

#[derive(Clone, Copy)]
struct Offer {
    subtree: u32,
    edge: u32,
    added: f64,
    /// Wire per step gained.
    price: f64,
}

/// True if the tree now meets its goal.
pub(super) fn repair(grafter: &mut Grafter, budget: &mut Budget) -> Result<bool, Halt> {
    let mut allowance = (MOST_GROWTH - 1.0) * grafter.tree.length();
    // Prices rise as the cheap moves run out, so one at the last price is taken at once.
    let mut going_price = 0.0;
    for _ in 0..4 + grafter.tree.sinks() {
        if grafter.tree.slack() >= 0.0 || allowance < 0.0 {
            break;
        }
        let (mut best, mut node) = (None, grafter.tree.top());
        while grafter.tree[node].children[0] != NONE
            && best.is_none_or(|o: Offer| o.price > going_price)
        {
            for child in grafter.tree[node].children {
                best = offer(grafter, child, best.map(|best| best.price)).or(best);
            }
            budget.spend(std::mem::take(&mut grafter.work))?;
            node = grafter.tree.critical_child(node);
        }
        let Some(Offer { subtree, edge, added, price }) = best else { break };
        (allowance, going_price) = (allowance - added, going_price.max(price));
        let sibling = grafter.prune(subtree);
        grafter.record_box(sibling);
        grafter.attach(subtree, grafter.tree[subtree].parent, edge);
    }
    Ok(grafter.tree.slack() >= 0.0)
}

/// The cheapest move of `subtree`, if it is below the price to beat.
fn offer(grafter: &mut Grafter, subtree: u32, mut to_beat: Option<f64>) -> Option<Offer> {
    let (slack, freed) = (grafter.tree.slack(), grafter.freed(subtree));
    grafter.scan(subtree);
    let sibling = grafter.prune(subtree);
    // All that the rest of the tree allows, or else one step.
    let most = grafter.tree.slack().min(0.0);
    let mut best = None;
    for aim in [most, slack + 1.0].into_iter().take(1 + usize::from(slack + 1.0 < most)) {
        let gained = aim - slack;
        let radius =
            grafter.boxes.scaled(to_beat.map_or(f64::INFINITY, |price| freed + price * gained));
        if gained >= LEAST_PROGRESS.min(-slack)
            && let Some(edge) = grafter.nearest_with_time(subtree, radius, aim)
        {
            let added = grafter.boxes.unscaled(grafter.boxes.gap(edge)) - freed;
            to_beat = Some(added / gained);
            best = Some(Offer { subtree, edge, added, price: added / gained });
        }
    }
    grafter.restore(subtree, sibling);
    best
}
