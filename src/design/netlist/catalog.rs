//! What follows from the masters alone: the repeaters, and the sizes of each gate.

use crate::buffer::{Bufferer, Library, MAX_CELLS, Wire};
use crate::design::netlist::input::Netlist;
use crate::design::netlist::master::{Master, Role, Sloped};
use crate::model::{Error, Fallible, Result, check, collect};

/// Limits in which infinity is none.
#[derive(Clone, Copy)]
pub(in crate::design) struct Limits {
    pub slew: f64,
    pub load: f64,
    pub fanout: f64,
}

impl Limits {
    pub fn new(slew: f64, load: f64, fanout: f64) -> Self {
        let [slew, load, fanout] = [slew, load, fanout].map(check::or_no_limit);
        Limits { slew, load, fanout }
    }

    /// The tighter of these and those of a master's pin.
    pub fn with(self, master: &Master, pin: usize) -> Self {
        let pin = &master.pins[pin];
        self.and(Limits::new(pin.max_slew, pin.max_load, pin.max_fanout))
    }

    pub fn and(self, other: Self) -> Self {
        Limits {
            slew: self.slew.min(other.slew),
            load: self.load.min(other.load),
            fanout: self.fanout.min(other.fanout),
        }
    }
}

/// What an input pin asks of the net that it is on.
#[derive(Clone, Copy)]
pub(in crate::design) struct Input {
    pub load: [f64; 2],
    pub fanout_load: f64,
    pub max_slew: f64,
}

impl Input {
    pub fn new(master: &Master, pin: usize, limits: Limits) -> Self {
        let (own, max_slew) = (&master.pins[pin], limits.with(master, pin).slew);
        Input { load: own.capacitance, fanout_load: own.fanout_load, max_slew }
    }
}

/// A buffer or an inverter.
#[derive(Clone, Copy)]
pub(in crate::design) struct RepeaterKind {
    pub inverting: bool,
    pub input: Input,
    pub output: Limits,
    /// By the edge at its output.
    pub arcs: [usize; 2],
}

impl RepeaterKind {
    pub fn mean_load(&self) -> f64 {
        self.input.load[0].midpoint(self.input.load[1])
    }
}

/// A repeater's tables near one load, at the typical slew: for each edge, the delay and the slew.
#[derive(Clone, Copy)]
pub(in crate::design) struct Linearized {
    pub load: f64,
    pub edges: [[Sloped; 2]; 2],
}

/// A range of loads is a run of floats that share their exponent and two bits.
const RANGE_SHIFT: u32 = 50;
pub(in crate::design) const RANGES: usize = 64;
/// Trees that are built for area have slower edges than a library's fastest chain.
const SLEW_OVER_FASTEST: f64 = 1.5;

pub(in crate::design) struct Catalog {
    /// Per master.
    pub repeaters: Vec<Option<RepeaterKind>>,
    /// Per master: those that a gate of it may become, if sizes may change.
    pub sizes: Vec<Vec<u32>>,
    /// The masters that may be added. They are the cells of `nets`, in this order.
    pub usable: Vec<u32>,
    pub nets: Bufferer,
    pub limits: Limits,
    pub typical_slew: f64,
    first_range: u64,
    /// For each range of loads, each usable master.
    linearized: Vec<Linearized>,
}

impl Catalog {
    pub fn new(netlist: &Netlist, wire: Wire) -> Result<Self> {
        let (masters, limits) =
            (netlist.masters, Limits::new(netlist.max_slew, netlist.max_load, netlist.max_fanout));
        let repeaters = collect(masters.iter().map(|master| repeater_kind(master, limits)))?;
        let mut usable = collect(0..masters.len() as u32)?;
        usable.retain(|&master| {
            repeaters[master as usize].is_some() && !masters[master as usize].barred
        });
        check::at_most("repeaters", usable.len(), MAX_CELLS)?;
        if usable.is_empty() {
            return Err(Error::Unsupported("there is no buffer or inverter that may be used"));
        }
        let mut means = Vec::new();
        for master in usable.iter().map(|&master| &masters[master as usize]) {
            means.try_push((master, master.mean_arc(master.arcs[0].to)?.unwrap_or_default()))?;
        }
        let mut nets = Bufferer::default();
        nets.technology.set_library(Library::new(&collect(
            means.iter().map(|(master, mean)| master.cell(mean)),
        )?)?);
        nets.technology.set_wire(wire);
        let library = &nets.technology.library;
        let (typical_slew, first_range) = (
            SLEW_OVER_FASTEST * library.slew.typical,
            (0.5 * library.lightest).to_bits() >> RANGE_SHIFT,
        );
        let linearized = collect((0..RANGES * usable.len()).map(|index| {
            let master = usable[index % usable.len()] as usize;
            let load = f64::from_bits(
                (2 * (first_range + (index / usable.len()) as u64) + 1) << (RANGE_SHIFT - 1),
            );
            let arcs = repeaters[master].map_or([0; 2], |kind| kind.arcs);
            Linearized {
                load,
                edges: arcs.map(|arc| masters[master].arcs[arc].at(typical_slew, load)),
            }
        }))?;
        Ok(Catalog {
            sizes: sizes(masters)?,
            repeaters,
            usable,
            nets,
            limits,
            typical_slew,
            first_range,
            linearized,
        })
    }

    pub fn library(&self) -> &Library {
        &self.nets.technology.library
    }

    pub fn wire(&self) -> Wire {
        self.nets.technology.wire
    }

    #[inline]
    pub fn range(&self, load: f64) -> usize {
        ((load.abs().to_bits() >> RANGE_SHIFT).saturating_sub(self.first_range) as usize)
            .min(RANGES - 1)
    }

    /// Each usable master, near `load`.
    #[inline]
    pub fn near(&self, load: f64) -> &[Linearized] {
        &self.linearized[self.range(load) * self.usable.len()..][..self.usable.len()]
    }
}

fn repeater_kind(master: &Master, limits: Limits) -> Option<RepeaterKind> {
    let arc =
        |falls| master.arcs.iter().position(|arc| arc.to_falls == falls && arc.from.is_some());
    let arcs = [arc(false)?, arc(true)?];
    let output = Some(master.arcs[0].to).filter(|_| master.role.is_repeater())?;
    let (inverting, input) =
        (master.role == Role::Inverter, Input::new(master, 1 - output, limits));
    Some(RepeaterKind { inverting, input, output: limits.with(master, output), arcs })
}

fn sizes(masters: &[Master]) -> Result<Vec<Vec<u32>>> {
    let mut sizes = collect(masters.iter().map(|_| Vec::new()))?;
    let mut order = collect(0..masters.len())?;
    order.retain(|&master| masters[master].family != 0);
    order.sort_unstable_by_key(|&master| (masters[master].family, master));
    for family in order.chunk_by(|&a, &b| masters[a].family == masters[b].family) {
        let first = &masters[family[0]];
        for &index in family {
            let master = &masters[index];
            let alike = master
                .pins
                .iter()
                .map(|pin| pin.output)
                .eq(first.pins.iter().map(|pin| pin.output))
                && master
                    .arcs
                    .iter()
                    .map(|arc| arc.ends())
                    .eq(first.arcs.iter().map(|arc| arc.ends()));
            if !alike {
                return Err(Error::Malformed {
                    item: "master",
                    index,
                    fault: "has other pins or arcs than the first of its family",
                });
            }
            for &size in family.iter().filter(|&&size| !masters[size].barred && !master.barred) {
                sizes[index].try_push(size as u32)?;
            }
        }
    }
    Ok(sizes)
}
