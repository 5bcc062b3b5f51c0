//! The delays, slews and loads of one wiring of a tree, from the tables, rising and falling.
//!
//! A resistive wire hides some of its load from the driver, and delays each pin by between ln 2 and
//! 1 times its Elmore delay: the more the slower the edge. The search for a single net must bound
//! delay, so it takes the whole Elmore delay and no shielding. Here the aim is to agree with a timer.

use super::fast::FastSimulation;
use crate::buffer::stage::excess;
use crate::design::netlist::catalog::CellPin;
use crate::design::netlist::edge::{Edge, RiseFall};
use crate::design::netlist::graph::{Graph, Tree};
use crate::design::netlist::grid::Lookup;
use crate::design::netlist::limits::PinLimits;
use crate::design::netlist::wiring::{Feed, Wiring};
use crate::design::tuning::*;
use crate::model::{Fallible, OutOfMemory, least, most};

/// A cell's output and the net that it drives.
#[derive(Clone, Copy, Default)]
pub(crate) struct Stage {
    pub load: RiseFall,
    pub fanout: f64,
    /// The time since the signal left the tree's driver.
    pub delay: RiseFall,
    pub slew: RiseFall,
    /// For a repeater: its tables, by the edge at its output, and the mean slew at its input.
    pub tables: RiseFall<Lookup>,
    pub input_slew: f64,
    /// The greatest share of a limit on load or slew that is used.
    pub usage: f64,
}

/// The signal at an input pin.
#[derive(Clone, Copy, Default)]
pub(crate) struct Signal {
    pub delay: RiseFall,
    pub slew: RiseFall,
}

/// The pins that break each limit.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Violations {
    pub slew: u32,
    pub load: u32,
    pub fanout: u32,
    /// The nets with too long a wire.
    pub length: u32,
}

impl Violations {
    pub fn any(self) -> bool {
        self != Violations::default()
    }

    pub fn count(self) -> u32 {
        self.slew + self.load + self.fanout + self.length
    }

    pub fn and(self, other: Self) -> Self {
        Violations {
            slew: self.slew + other.slew,
            load: self.load + other.load,
            fanout: self.fanout + other.fanout,
            length: self.length + other.length,
        }
    }

    /// Whether it has more of any kind.
    pub fn exceeds(self, other: Self) -> bool {
        self.slew > other.slew
            || self.load > other.load
            || self.fanout > other.fanout
            || self.length > other.length
    }
}

/// What a wiring is simulated under.
#[derive(Clone, Copy)]
pub(crate) struct Conditions<'a> {
    /// One for each arc of the driver.
    pub input_slews: &'a [f64],
    /// The share of each limit on load and slew that may be used.
    pub limit_share: f64,
    /// How much longer than estimated the wires are taken to be.
    pub wire_scale: f64,
    /// One for each arc, if the earliest signals are timed in the fast corner.
    pub fast_slews: Option<&'a [f64]>,
}

#[derive(Default)]
pub(crate) struct Simulation {
    pub stages: Vec<Stage>,
    pub sinks: Vec<Signal>,
    /// One for each arc of the driver.
    pub arcs: Vec<Lookup>,
    /// The shares by which the limits, tightened to their share, are exceeded.
    pub excess: f64,
    /// By the limits as they are.
    pub broken: Violations,
    pub fast: FastSimulation,
}

/// The delay of a wire with this Elmore delay, for an edge of this slew.
#[inline]
pub(crate) fn wire_delay(slew: f64, elmore: f64) -> f64 {
    let slow = slew / (slew + RAMP_ELMORES * elmore + f64::MIN_POSITIVE);
    elmore * (std::f64::consts::LN_2 + (1.0 - std::f64::consts::LN_2) * slow)
}

/// The slew at the end of that wire.
#[inline]
pub(crate) fn wire_slew(slew: f64, elmore: f64) -> f64 {
    let added = least(WIRE_SLEW_PER_ELMORE * elmore, 1e150);
    (slew * slew + added * added).sqrt()
}

/// A cell's tables, with the part of `load` that is hidden behind the wire taken off the delay.
#[inline]
pub(crate) fn shielded(mut tables: Lookup, load: f64, shielding: f64) -> Lookup {
    if shielding > 0.0 {
        let hidden = shielding / (shielding + tables.value.slew);
        tables.value.delay -= least(tables.per_load.delay * load, 1e75) * hidden;
    }
    tables
}

impl Stage {
    #[inline]
    fn take_load(&mut self, input: &CellPin) {
        self.load += input.load;
        self.fanout += input.fanout_load;
    }

    #[inline]
    pub fn at(&self, feed: &Feed, elmore_scale: f64) -> Signal {
        if feed.elmore == 0.0 {
            return Signal { delay: self.delay, slew: self.slew };
        }
        let elmore = feed.elmore * elmore_scale;
        Signal {
            delay: self.delay + self.slew.map(|slew| wire_delay(slew, elmore)),
            slew: self.slew.map(|slew| wire_slew(slew, elmore)),
        }
    }
}

impl Conditions<'_> {
    /// A longer wire has more resistance, and about half of its load grows with it.
    #[inline]
    pub fn elmore_scale(&self) -> f64 {
        self.wire_scale * self.wire_scale.midpoint(1.0)
    }
}

/// What a wiring has exceeded so far.
struct Checks {
    /// As [`Conditions::limit_share`].
    share: f64,
    excess: f64,
    broken: Violations,
}

impl Checks {
    #[inline]
    fn new(share: f64) -> Self {
        debug_assert!(share <= 1.0);
        Checks { share, excess: 0.0, broken: Violations::default() }
    }

    #[inline]
    fn output(&mut self, stage: &mut Stage, limits: PinLimits) {
        self.slew(stage, stage.slew, limits.slew);
        self.broken.load += self.usage(stage, stage.load.max() / limits.load);
        if stage.fanout > limits.fanout * (1.0 + 1e-9) {
            self.excess += excess(stage.fanout, limits.fanout);
            self.broken.fanout += 1;
        }
    }

    #[inline]
    fn slew(&mut self, stage: &mut Stage, slew: RiseFall, limit: f64) {
        self.broken.slew += self.usage(stage, slew.max() / limit);
    }

    fn length(&mut self, reach: f64, limit: f64) {
        self.excess += excess(reach, PLACED_LIMIT_SHARE * limit);
        self.broken.length += u32::from(reach > limit);
    }

    /// Gives 1 if the limit itself is broken.
    #[inline]
    fn usage(&mut self, stage: &mut Stage, usage: f64) -> u32 {
        stage.usage = most(usage, stage.usage);
        if usage <= self.share {
            return 0;
        }
        self.excess += excess(usage, self.share);
        u32::from(usage > 1.0)
    }
}

impl Simulation {
    pub fn run(
        &mut self,
        graph: &Graph,
        tree: &Tree,
        wiring: &Wiring,
        conditions: Conditions,
    ) -> Result<(), OutOfMemory> {
        debug_assert_eq!(conditions.input_slews.len(), tree.arcs().len());
        debug_assert_eq!(wiring.wires.len(), wiring.cells.len() + 1);
        let (catalog, sinks) = (&graph.catalog, graph.sinks_of(tree));
        let (feeds, wires, elmore_scale) =
            (&wiring.feeds[..], &wiring.wires[..], conditions.elmore_scale());
        let mut checks = Checks::new(conditions.limit_share);
        self.stages.assign(wires.iter().map(|wire| Stage {
            load: RiseFall::both(wire.load * conditions.wire_scale),
            ..Stage::default()
        }))?;
        let stages = &mut self.stages[..];
        for (sink, feed) in sinks.iter().zip(feeds) {
            stages[feed.stage as usize].take_load(graph.input(sink));
        }
        for cell in &wiring.cells {
            stages[cell.feed.stage as usize].take_load(&catalog.repeater(cell.master).input);
        }
        let (root, grids) = (&mut stages[0], &catalog.cell(wiring.driver).grids[..]);
        let shielding = wires[0].shielding * elmore_scale;
        let (arcs, form) =
            (graph.arcs_of(tree).iter().zip(conditions.input_slews), graph.form(wiring.form));
        self.arcs.assign(arcs.map(|(arc, &slew)| {
            let (edge, grid) = (form.edge(arc), &grids[form.arc(arc)]);
            let tables = shielded(grid.at(slew, root.load[edge]), root.load[edge], shielding);
            root.slew[edge] = most(tables.value.slew, root.slew[edge]);
            tables
        }))?;
        checks.output(root, graph.output_limits(tree, wiring.gate()));
        for (index, cell) in wiring.cells.iter().enumerate() {
            let (kind, grids) = (catalog.repeater(cell.master), &catalog.cell(cell.master).grids);
            let above = &mut stages[cell.feed.stage as usize];
            let input = above.at(&cell.feed, elmore_scale);
            checks.slew(above, input.slew, kind.input.limits.slew);
            let (stage, shielding) =
                (&mut stages[index + 1], wires[index + 1].shielding * elmore_scale);
            stage.input_slew = input.slew.mean();
            for edge in Edge::BOTH {
                let (from, load) = (edge.through(kind.inverting), stage.load[edge]);
                let tables =
                    shielded(grids[kind.arcs[edge]].at(input.slew[from], load), load, shielding);
                stage.delay[edge] = input.delay[from] + tables.value.delay;
                (stage.slew[edge], stage.tables[edge]) = (tables.value.slew, tables);
            }
            checks.output(stage, kind.output);
        }
        self.sinks.assign(sinks.iter().zip(feeds).map(|(sink, feed)| {
            let stage = &mut stages[feed.stage as usize];
            let signal = stage.at(feed, elmore_scale);
            checks.slew(stage, signal.slew, graph.max_slew(sink));
            signal
        }))?;
        if catalog.max_wire_length < f64::INFINITY {
            wires.iter().for_each(|wire| checks.length(wire.reach, catalog.max_wire_length));
        }
        (self.excess, self.broken) = (checks.excess, checks.broken);
        self.fast.run(graph, (tree, wiring), conditions.fast_slews)
    }

    /// The delay of an arc of the driver, for the earliest signal.
    #[inline]
    pub fn early_arc(&self, arc: usize) -> f64 {
        self.fast.arcs.get(arc).copied().unwrap_or(self.arcs[arc].value.delay)
    }

    /// The earliest signal at a sink.
    #[inline]
    pub fn early_sink(&self, sink: usize) -> &Signal {
        self.fast.sinks.get(sink).unwrap_or(&self.sinks[sink])
    }

    /// The greatest share of a limit on load or slew that is used anywhere.
    pub fn usage(&self) -> f64 {
        self.stages.iter().map(|stage| stage.usage).fold(0.0, most)
    }
}
