//! Where delay for hold time takes the fewest cells: an area flow on the short paths.
//!
//! Repair goes in rounds, each of which gives every short path one more cell. Before a round, each
//! pin learns what the paths behind it would cost if they got their cells further on. That is the
//! sum over a net's pins, and a gate shares its output's cost among the inputs that are too early.
//! Say an enable reaches 64 registers: behind it they cost 64, so it gets 1 cell itself. Say three
//! short paths meet in a gate before one register: each costs a third, so the cell goes behind it.
//! A pin whose setup time has no room cannot take a cell, and passes its paths' cost on as it is.

use crate::design::netlist::graph::{Graph, Tree};
use crate::design::netlist::wiring::Wiring;
use crate::design::tuning::CONFLICT_COST;
use crate::model::{Fallible, NONE, OutOfMemory, least, most};

const INF: f64 = f64::INFINITY;

/// How far a round of hold repair may go. Each is tried once those before it can do no more.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub(crate) enum HoldRound {
    /// Within the goals for setup time.
    WithinGoals,
    /// Down to its floors.
    ToFloors,
    /// The same, at the first pin that has room, since later ones have turned out to take none.
    Early,
    /// Whatever it costs setup time.
    AtAnyCost,
}

/// What the paths through a pin need.
#[derive(Clone, Copy)]
pub(crate) struct Shortfall {
    /// The most delay that any needs, and the least setup time that any has to spare.
    pub delay: f64,
    pub room: f64,
    /// In cells: one round for all of them, behind the pin.
    pub behind: f64,
}

pub(crate) const NO_SHORTFALL: Shortfall = Shortfall { delay: 0.0, room: INF, behind: 0.0 };

/// The shortfalls of one tree's pins: its sinks, and then its repeaters.
#[derive(Default)]
pub(crate) struct Shortfalls {
    pub pins: Vec<Shortfall>,
    /// Per stage: that of its pins together, and the cost of those with room, if they share no cell.
    stages: Vec<(Shortfall, f64)>,
}

impl Shortfall {
    fn join(&mut self, other: Shortfall, behind: f64) {
        (self.delay, self.room) = (most(other.delay, self.delay), least(other.room, self.room));
        self.behind += behind;
    }
}

impl Shortfalls {
    /// Gives the shortfall at the driver. A cell takes `step` of setup time.
    pub fn find(
        &mut self,
        (graph, tree, wiring): (&Graph, &Tree, &Wiring),
        (round, step): (HoldRound, f64),
        of_sink: impl Fn(usize) -> Shortfall,
    ) -> Result<Shortfall, OutOfMemory> {
        let sinks = graph.sinks_of(tree);
        self.pins.refill(sinks.len() + wiring.cells.len(), NO_SHORTFALL)?;
        self.stages.refill(wiring.cells.len() + 1, (NO_SHORTFALL, 0.0))?;
        for (index, sink) in sinks.iter().enumerate() {
            let own = of_sink(index);
            let behind = if round == HoldRound::Early { INF } else { own.behind };
            let leader = if sink.leader == NONE { index } else { sink.leader as usize };
            self.pins[leader].join(own, if own.delay > 0.0 { behind } else { 0.0 });
        }
        let cells = (sinks.len()..self.pins.len()).rev();
        for pin in (0..sinks.len()).chain(cells) {
            let (feed, may_move) = match pin.checked_sub(sinks.len()) {
                Some(cell) => {
                    self.pins[pin] = self.at_stage(cell + 1, round);
                    (wiring.cells[cell].feed, tree.editable)
                }
                None => (wiring.feeds[pin], tree.editable && sinks[pin].leader != NONE),
            };
            let (own, (all, with_room)) = (self.pins[pin], &mut self.stages[feed.stage as usize]);
            if may_move && own.room >= step {
                *with_room += own.behind;
                all.join(own, 0.0);
            } else if may_move && round == HoldRound::AtAnyCost && own.behind == INF {
                all.join(own, CONFLICT_COST);
            } else {
                all.join(own, own.behind);
            }
        }
        Ok(self.at_stage(0, round))
    }

    fn at_stage(&self, stage: usize, round: HoldRound) -> Shortfall {
        let (all, with_room) = self.stages[stage];
        let is_early = round == HoldRound::Early && all.delay > 0.0;
        Shortfall { behind: if is_early { INF } else { all.behind + least(with_room, 1.0) }, ..all }
    }
}
