//! Topologies for a tree, or for one stage of it. Each visit tries another, from a seeded mix.

use crate::buffer::Fit;
use crate::buffer::insertion::{INSERTED_UP_TO, Prices};
use crate::buffer::plan::{Node, Sorter};
use crate::design::timing::routes::Piece;
use crate::design::timing::wires::{Grower, Item, append, cut_by_position, nearest_corner};
use crate::design::tuning::{LEAST_URGENT_SHARE, STEP_MODEL_WORK};
use crate::model::{Driver, Fallible, NONE, Point, Result, Sink, Tree, ln};
use crate::solver::{Engine, Solver};

/// SplitMix64, for choices that must be varied but the same on every run.
pub(super) struct Dice(pub u64);

impl Dice {
    /// From 0 up to 1.
    pub fn roll(&mut self) -> f64 {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mixed = (self.0 ^ self.0 >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        ((mixed ^ mixed >> 27).wrapping_mul(0x94d0_49bb_1331_11eb) >> 11) as f64
            / (1u64 << 53) as f64
    }

    pub fn pick<T: Copy>(&mut self, items: &[T]) -> T {
        items[(self.roll() * items.len() as f64) as usize]
    }
}

#[derive(Clone, Copy)]
pub(super) enum Style {
    /// For a placed net.
    Inserted(Prices),
    /// Sorted by price, and halved again and again by price and load, with this share for price.
    Halved(f64),
    /// The step model's best tree, for sinks that are required the sooner the higher their price.
    Steps,
}

pub(super) struct Shaper {
    pub dice: Dice,
    /// The pins to connect, each with its price in place of its urgency.
    pub items: Vec<Item>,
    steps: Solver,
    grower: Grower,
    sorter: Sorter,
    sinks: Vec<Sink>,
    part: Vec<Node>,
    sorted: Vec<Node>,
    /// Runs of `items` that are yet to be connected, each with its parent.
    waiting: Vec<(usize, usize, u32)>,
    /// Per point of a route: the subtree that it has so far.
    below: Vec<u32>,
}

impl Shaper {
    pub fn new(engine: Engine) -> Result<Self> {
        let mut steps = Solver::new(4)?;
        steps.set_engine(engine);
        steps.set_work_limit(Some(STEP_MODEL_WORK));
        Ok(Shaper {
            dice: Dice(0),
            items: Vec::new(),
            steps,
            grower: Grower::default(),
            sorter: Sorter::default(),
            sinks: Vec::new(),
            part: Vec::new(),
            sorted: Vec::new(),
            waiting: Vec::new(),
            below: Vec::new(),
        })
    }

    /// The step model, as the search for a single net asks for it.
    pub fn grouped(&mut self, fit: Fit, tau: f64, driver: &Driver, sinks: &[Sink]) -> Result<Tree> {
        // At k = 4, two steps are a factor of 2 in load.
        self.steps.set_branch_delay(fit.scale * tau * 2.0 * std::f64::consts::LN_2)?;
        let tree = self.steps.grouped(driver, sinks);
        self.steps.set_branch_delay(4.0).and(tree)
    }

    /// Appends a topology of the items, fed from a node at `origin`.
    pub fn connect(
        &mut self,
        (origin, parent): (Point, u32),
        style: Style,
        nodes: &mut Vec<Node>,
    ) -> Result<()> {
        let highest = self.items.iter().map(|item| item.urgency).fold(1e-250, f64::max);
        for item in &mut self.items {
            let share = item.urgency / highest + LEAST_URGENT_SHARE;
            item.urgency = if let Style::Halved(_) = style { share } else { ln(share) };
        }
        match style {
            Style::Inserted(prices) => {
                return self.grower.grow((origin, parent), &mut self.items, prices, nodes);
            }
            Style::Halved(_) => {
                self.items.sort_unstable_by(|a, b| {
                    b.urgency.total_cmp(&a.urgency).then(a.index.cmp(&b.index))
                });
            }
            Style::Steps => {}
        }
        self.waiting.refill(1, (0, self.items.len(), parent))?;
        while let Some((first, end, above)) = self.waiting.pop() {
            let from = if above == parent { origin } else { nodes[above as usize].at };
            let items = &mut self.items[first..end];
            let middle = match style {
                _ if items.len() == 1 => {
                    nodes.try_push(Node {
                        parent: above,
                        sink: items[0].index,
                        cell: NONE,
                        at: items[0].at,
                    })?;
                    continue;
                }
                Style::Halved(share) => cut_by_weight(items, share, &mut self.dice),
                _ if items.len() > INSERTED_UP_TO => cut_by_position(items),
                _ => {
                    self.solve_steps(from, first..end)?;
                    append(nodes, above, &self.part, &self.items[first..end])?;
                    continue;
                }
            };
            let halves = [(first + middle, end), (first, first + middle)];
            self.waiting.try_extend(
                halves.into_iter().map(|(first, end)| (first, end, nodes.len() as u32)),
            )?;
            nodes.try_push(Node::fork(above, nearest_corner(from, items)))?;
        }
        Ok(())
    }

    fn solve_steps(&mut self, origin: Point, run: std::ops::Range<usize>) -> Result<()> {
        // At k = 4, a sink that may be two steps later weighs half as much.
        self.sinks.assign(self.items[run].iter().map(|item| Sink {
            x: item.at.x,
            y: item.at.y,
            required: -2.0 / std::f64::consts::LN_2 * item.urgency,
            ..Sink::default()
        }))?;
        let driver = Driver { x: origin.x, y: origin.y, ..Driver::default() };
        let tree = self.steps.grouped(&driver, &self.sinks)?;
        Ok(self.part.assign(tree.nodes().map(Node::from))?)
    }

    /// Appends the topology of a route, which has a pin for each of the items, in their order.
    pub fn follow_route(
        &mut self,
        route: &[Piece],
        parent: u32,
        nodes: &mut Vec<Node>,
    ) -> Result<()> {
        self.part.clear();
        self.part.room(2 * self.items.len())?;
        self.below.refill(route.len(), NONE)?;
        for (index, Piece { node, .. }) in route.iter().enumerate().rev() {
            if node.sink != NONE {
                self.below[index] = self.part.len() as u32;
                self.part.push(Node { parent: NONE, ..*node });
            }
            let (own, above) = (self.below[index], node.parent as usize);
            if own == NONE || node.parent == NONE {
                continue;
            }
            let other = std::mem::replace(&mut self.below[above], own);
            if other != NONE {
                let fork = self.part.len() as u32;
                self.part.push(Node::fork(NONE, route[above].node.at));
                (self.part[own as usize].parent, self.part[other as usize].parent) = (fork, fork);
                self.below[above] = fork;
            }
        }
        self.sorter.sort(&self.part, |_| true, &mut self.sorted)?;
        append(nodes, parent, &self.sorted, &self.items)
    }
}

/// Cuts near the middle by weight. Neither part is below a sixteenth, so the depth is logarithmic.
fn cut_by_weight(items: &[Item], share: f64, dice: &mut Dice) -> usize {
    let (prices, loads) =
        items.iter().fold((0.0, 1e-300), |sums, item| (sums.0 + item.urgency, sums.1 + item.load));
    let mut left = 0.25 + 0.4 * dice.roll();
    let before = items.iter().take_while(|item| {
        left -= share * item.urgency / prices + (1.0 - share) * item.load / loads;
        left > 0.0
    });
    let least = items.len().div_ceil(16);
    before.count().clamp(least, items.len() - least)
}
