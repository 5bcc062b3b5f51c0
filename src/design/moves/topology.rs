//! Topologies for a tree, or for one stage of it. Each visit tries another, from a seeded mix.

use crate::buffer::Fit;
use crate::buffer::insertion::{INSERTED_UP_TO, Inserter, Pin, Prices};
use crate::buffer::plan::Node;
use crate::design::netlist::wiring::Member;
use crate::model::{Driver, Fallible, NONE, Point, Result, Sink, Tree, ln};
use crate::solver::{Engine, Solver};

/// With the price of a detour with which OpenROAD's estimates grow a Steiner tree.
pub(in crate::design) const LIKE_HOST: Style =
    Style::Inserted(Prices { lead: 0.0, detour: 0.3, mismatch: 0.0 });
/// Below this share of the highest price, sinks are alike: none of them matters.
const LEAST_SHARE: f64 = 0.01;

/// SplitMix64, for choices that must be varied but the same on every run.
pub(in crate::design) struct Dice(pub u64);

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

/// A pin to connect. `index` is what its node gets as a sink.
#[derive(Clone, Copy)]
pub(in crate::design) struct Item {
    pub index: u32,
    pub at: Point,
    pub load: f64,
    pub price: f64,
}

#[derive(Clone, Copy)]
pub(in crate::design) enum Style {
    /// For a placed net. A large one is first halved by position.
    Inserted(Prices),
    /// Sorted by price, and halved again and again by price and load, with this share for price.
    Halved(f64),
    /// The step model's best tree, for sinks that are required the sooner the higher their price.
    Steps,
}

pub(in crate::design) struct Shaper {
    pub dice: Dice,
    pub items: Vec<Item>,
    steps: Solver,
    inserter: Inserter,
    pins: Vec<Pin>,
    sinks: Vec<Sink>,
    part: Vec<Node>,
    /// Runs of `items` that are yet to be connected, each with its parent.
    waiting: Vec<(usize, usize, u32)>,
}

impl Shaper {
    pub fn new(engine: Engine) -> Result<Self> {
        /// A harder net keeps the greedy tree, which is about as good under real cells.
        const STEP_WORK: u64 = 2_000_000;
        let mut steps = Solver::new(4)?;
        steps.set_engine(engine);
        steps.set_work_limit(Some(STEP_WORK));
        let (items, inserter, pins, sinks, part, waiting) = Default::default();
        Ok(Shaper { dice: Dice(0), items, steps, inserter, pins, sinks, part, waiting })
    }

    /// The step model, as the search for a single net asks for it.
    pub fn grouped(&mut self, fit: Fit, tau: f64, driver: &Driver, sinks: &[Sink]) -> Result<Tree> {
        // At k = 4, two steps are a factor of 2 in load.
        self.steps.set_branch_delay(fit.scale * tau * 2.0 * std::f64::consts::LN_2)?;
        let tree = self.steps.grouped(driver, sinks);
        self.steps.set_branch_delay(4.0).and(tree)
    }

    /// A Steiner tree like a host's estimate, whose sinks are positions in `members`.
    pub fn like_host(
        &mut self,
        origin: Point,
        members: &[Member],
        nodes: &mut Vec<Node>,
    ) -> Result<()> {
        let item = |(index, &Member { at, load, .. }): (usize, _)| Item {
            index: index as u32,
            at,
            load,
            price: 0.0,
        };
        self.items.assign(members.iter().enumerate().map(item))?;
        nodes.clear();
        self.connect((origin, NONE), LIKE_HOST, nodes)
    }

    /// Appends a topology of the items, fed from a node at `origin`.
    pub fn connect(
        &mut self,
        (origin, parent): (Point, u32),
        style: Style,
        nodes: &mut Vec<Node>,
    ) -> Result<()> {
        nodes.room(2 * self.items.len())?;
        if let [Item { index, at, .. }] = self.items[..] {
            return Ok(nodes.try_push(Node { parent, sink: index, cell: NONE, at })?);
        }
        let highest = self.items.iter().map(|item| item.price).fold(1e-250, f64::max);
        self.items.iter_mut().for_each(|item| item.price = item.price / highest + LEAST_SHARE);
        if let Style::Halved(_) = style {
            self.items
                .sort_unstable_by(|a, b| b.price.total_cmp(&a.price).then(a.index.cmp(&b.index)));
        }
        self.waiting.refill(1, (0, self.items.len(), parent))?;
        while let Some((first, end, above)) = self.waiting.pop() {
            let from = if above == parent { origin } else { nodes[above as usize].at };
            let items = &mut self.items[first..end];
            let middle = match style {
                Style::Halved(share) if items.len() > 1 => {
                    cut_by_weight(items, share, &mut self.dice)
                }
                Style::Inserted(_) | Style::Steps if items.len() > INSERTED_UP_TO => {
                    cut_by_position(items)
                }
                _ => {
                    self.connect_whole(from, first..end, style)?;
                    let start = nodes.len() as u32;
                    nodes.extend(self.part.iter().map(|node| {
                        Node {
                            parent: if node.parent == NONE { above } else { start + node.parent },
                            sink: self.items[first..]
                                .get(node.sink as usize)
                                .map_or(NONE, |item| item.index),
                            ..*node
                        }
                    }));
                    continue;
                }
            };
            let nearest = items.iter().map(|item| item.at).reduce(|a, b| from.clamp(a, b));
            let halves = [(first + middle, end), (first, first + middle)];
            self.waiting.try_extend(
                halves.into_iter().map(|(first, end)| (first, end, nodes.len() as u32)),
            )?;
            nodes.push(Node::fork(above, nearest.unwrap_or(from)));
        }
        Ok(())
    }

    fn connect_whole(
        &mut self,
        origin: Point,
        run: std::ops::Range<usize>,
        style: Style,
    ) -> Result<()> {
        let items = &self.items[run];
        match style {
            Style::Inserted(prices) => {
                self.pins.assign(
                    items.iter().map(|item| Pin { at: item.at, urgency: ln(item.price) }),
                )?;
                Ok(self.inserter.grow(origin, &self.pins, prices, &mut self.part)?)
            }
            Style::Halved(_) => Ok(self
                .part
                .refill(1, Node { parent: NONE, sink: 0, cell: NONE, at: items[0].at })?),
            Style::Steps => {
                // At k = 4, a sink that may be two steps later weighs half as much.
                let sink = |item: &Item| Sink {
                    x: item.at.x,
                    y: item.at.y,
                    required: -2.0 / std::f64::consts::LN_2 * ln(item.price),
                    ..Sink::default()
                };
                self.sinks.assign(items.iter().map(sink))?;
                let tree = self.steps.grouped(
                    &Driver { x: origin.x, y: origin.y, ..Driver::default() },
                    &self.sinks,
                )?;
                Ok(self.part.assign(tree.nodes().map(Node::from))?)
            }
        }
    }
}

/// Halves across the longer side of the box.
fn cut_by_position(items: &mut [Item]) -> usize {
    let first = items[0].at;
    let (low, high) = items
        .iter()
        .fold((first, first), |(low, high), item| (low.min(item.at), high.max(item.at)));
    let along = |item: &Item| if high.x - low.x > high.y - low.y { item.at.x } else { item.at.y };
    items.select_nth_unstable_by(items.len() / 2, |a, b| {
        along(a).total_cmp(&along(b)).then(a.index.cmp(&b.index))
    });
    items.len() / 2
}

/// Cuts near the middle by weight. Neither part is below a sixteenth, so the depth is logarithmic.
fn cut_by_weight(items: &[Item], share: f64, dice: &mut Dice) -> usize {
    let (prices, loads) =
        items.iter().fold((0.0, 1e-300), |sums, item| (sums.0 + item.price, sums.1 + item.load));
    let mut left = 0.25 + 0.4 * dice.roll();
    let before = items.iter().take_while(|item| {
        left -= share * item.price / prices + (1.0 - share) * item.load / loads;
        left > 0.0
    });
    let least = items.len().div_ceil(16);
    before.count().clamp(least, items.len() - least)
}
