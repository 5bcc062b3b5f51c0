//! Library cells as a design needs them: pins, and the delay of each arc, rising and falling.

use super::edge::RiseFall;
use crate::buffer::{Cell, Table};
use crate::model::{Fallible, OutOfMemory, Result, check, collect};

/// What a [`Master`] does to a signal.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Role {
    /// Anything that is not one of the others: logic, a register, a macro, or a port of the design.
    #[default]
    Gate,
    /// A buffer, with one input and one output.
    Buffer,
    /// An inverter, with one input and one output.
    Inverter,
    /// A pad. A net between one and a port is never changed.
    Pad,
}

impl Role {
    /// Whether it is a buffer or an inverter.
    pub fn is_repeater(self) -> bool {
        matches!(self, Role::Buffer | Role::Inverter)
    }
}

/// A pin of a [`Master`]. Pairs are for a rising signal, then a falling one. A limit of 0 is none.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct MasterPin {
    /// Its name, which may be empty.
    pub name: String,
    /// Whether it drives its net.
    pub output: bool,
    /// Its load. That of an output adds to what it drives.
    pub capacitance: [f64; 2],
    /// What an input counts for in a fanout. That is mostly 1: with 0, no limit on fanout sees it.
    pub fanout_load: f64,
    /// The most slew at the pin.
    pub max_slew: f64,
    /// The most load that an output may drive.
    pub max_load: f64,
    /// The most that the fanout loads on an output may add up to.
    pub max_fanout: f64,
}

/// The delay from one edge at an input to one edge at an output. The four lists are a [`Table`]'s.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct TimingArc {
    /// The position among the pins of an input, or as in an adder of another output. `None` for a
    /// signal that starts here, as at a port.
    pub from: Option<usize>,
    /// The output's position among the pins.
    pub to: usize,
    /// Whether the input falls.
    pub from_falls: bool,
    /// Whether the output falls.
    pub to_falls: bool,
    /// Input slews, rising: one for each row.
    pub slews: Vec<f64>,
    /// Loads, rising: one for each column.
    pub loads: Vec<f64>,
    /// Delays, row by row.
    pub delays: Vec<f64>,
    /// Output slews, row by row. Empty if they are not known.
    pub output_slews: Vec<f64>,
}

/// A library cell.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Master {
    /// Its name, which may be empty.
    pub name: String,
    /// Its area.
    pub area: f64,
    /// Whether it is a repeater.
    pub role: Role,
    /// Masters with the same family, other than 0, are sizes of one gate. They list their pins and
    /// arcs in the same order.
    pub family: u32,
    /// Whether it must be neither added nor removed.
    pub barred: bool,
    /// Its signal pins.
    pub pins: Vec<MasterPin>,
    /// Its arcs.
    pub arcs: Vec<TimingArc>,
}

impl MasterPin {
    /// What it puts on the net that feeds it.
    pub(crate) fn load(&self) -> RiseFall {
        RiseFall(if self.output { [0.0; 2] } else { self.capacitance })
    }
}

impl TimingArc {
    /// Its table.
    pub fn table(&self) -> Table<'_> {
        let TimingArc { slews, loads, delays, output_slews, .. } = self;
        Table { slews, loads, delays, output_slews }
    }

    /// An arc with a copy of `table`, from no pin to the first.
    pub(crate) fn with_table(table: Table) -> std::result::Result<Self, OutOfMemory> {
        let [slews, loads, delays, output_slews] =
            [table.slews, table.loads, table.delays, table.output_slews]
                .map(|all| collect(all.iter().copied()));
        Ok(TimingArc {
            slews: slews?,
            loads: loads?,
            delays: delays?,
            output_slews: output_slews?,
            ..TimingArc::default()
        })
    }

    pub(crate) fn ends(&self) -> (usize, bool, Option<usize>, bool) {
        (self.to, self.to_falls, self.from, self.from_falls)
    }
}

impl Master {
    pub(crate) fn check(&self) -> Result<()> {
        check::non_negative("area", self.area)?;
        for pin in &self.pins {
            pin.capacitance
                .iter()
                .try_for_each(|&load| check::non_negative("capacitance", load))?;
            check::non_negative("fanout_load", pin.fanout_load)?;
            check::limit("max_slew", pin.max_slew)?;
            check::limit("max_load", pin.max_load)?;
            check::limit("max_fanout", pin.max_fanout)?;
        }
        for arc in &self.arcs {
            let is =
                |pin: usize, output| self.pins.get(pin).is_some_and(|pin| pin.output == output);
            check::that(is(arc.to, true), "an arc's end", arc.to as f64, "an output pin")?;
            let from = arc.from.unwrap_or(0);
            check::that(
                arc.from.is_none() || from < self.pins.len() && from != arc.to,
                "an arc's start",
                from as f64,
                "another pin of its master",
            )?;
            arc.table().check()?;
        }
        let complete = !self.role.is_repeater() || self.repeater_arcs().is_some();
        check::that(
            complete,
            "a repeater's arc count",
            self.arcs.len() as f64,
            "one for each edge, between its two pins",
        )
    }

    /// Whether the two list pins of the same directions, and arcs between the same edges.
    pub(crate) fn is_shaped_like(&self, other: &Master) -> bool {
        self.pins.iter().map(|pin| pin.output).eq(other.pins.iter().map(|pin| pin.output))
            && self.arcs.iter().map(TimingArc::ends).eq(other.arcs.iter().map(TimingArc::ends))
    }

    /// A repeater's arcs, by the edge at its output.
    fn repeater_arcs(&self) -> Option<[&TimingArc; 2]> {
        let arc = |falls| self.arcs.iter().find(|arc| arc.to_falls == falls && arc.from.is_some());
        (self.pins.len() == 2).then_some([arc(false)?, arc(true)?])
    }

    pub(crate) fn try_clone(&self) -> std::result::Result<Self, OutOfMemory> {
        let mut copy = Master { name: String::new(), pins: Vec::new(), arcs: Vec::new(), ..*self };
        for pin in &self.pins {
            copy.pins.try_push(MasterPin { name: String::new(), ..*pin })?;
        }
        for arc in &self.arcs {
            let &TimingArc { from, to, from_falls, to_falls, .. } = arc;
            copy.arcs.try_push(TimingArc {
                from,
                to,
                from_falls,
                to_falls,
                ..TimingArc::with_table(arc.table())?
            })?;
        }
        Ok(copy)
    }

    /// One table for an output: the mean of its slowest rising arc and its slowest falling one.
    pub(crate) fn mean_arc(
        &self,
        output: usize,
    ) -> std::result::Result<Option<TimingArc>, OutOfMemory> {
        let arcs = || self.arcs.iter().filter(|arc| arc.to == output);
        let Some(first) = arcs().max_by_key(|arc| arc.delays.len()) else { return Ok(None) };
        let mut mean = TimingArc::with_table(first.table())?;
        mean.output_slews.refill(mean.delays.len(), 0.0)?;
        for index in 0..mean.delays.len() {
            let (slew, load) =
                (first.slews[index / first.loads.len()], first.loads[index % first.loads.len()]);
            [mean.delays[index], mean.output_slews[index]] = [0, 1].map(|kind| {
                let slowest = [false, true].map(|falls| {
                    let values = arcs().filter(|arc| arc.to_falls == falls).map(|arc| {
                        match [&arc.delays, &arc.output_slews][kind] {
                            values if values.is_empty() => 0.0,
                            values => arc.table().look_up(values, slew, load),
                        }
                    });
                    values.reduce(f64::max)
                });
                let [rise, fall] = [slowest[0].or(slowest[1]), slowest[1].or(slowest[0])]
                    .map(|v| v.unwrap_or(0.0));
                if kind == 0 { rise.midpoint(fall) } else { rise.midpoint(fall).max(0.0) }
            });
        }
        Ok(Some(TimingArc { to: output, ..mean }))
    }

    /// The master as buffering takes it, with the table of [`Master::mean_arc`].
    pub(crate) fn cell<'a>(&self, mean: &'a TimingArc) -> Cell<'a> {
        let inputs = self.pins.iter().filter(|pin| !pin.output);
        let output = &self.pins[mean.to];
        Cell {
            capacitance: inputs
                .map(|pin| pin.capacitance[0].midpoint(pin.capacitance[1]))
                .fold(0.0, f64::max),
            area: self.area,
            max_load: output.max_load,
            max_fanout: output.max_fanout as u32,
            inverting: self.role == Role::Inverter,
            table: Some(mean.table()),
            ..Cell::default()
        }
    }
}
