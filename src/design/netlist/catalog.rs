//! What follows from the masters alone: their tables, the repeaters, and the sizes of each gate.

use super::corners::{FastCorner, Margins};
use super::detail::{Detail, DetailKind};
use super::edge::{Edge, RiseFall};
use super::grid::Grid;
use super::input::Netlist;
use super::limits::PinLimits;
use super::master::{Master, MasterPin, Role};
use crate::buffer::{Bufferer, Library, MAX_CELLS, Table, Technology, Wire};
use crate::design::tuning::*;
use crate::model::{Error, Fallible, Result, check, collect, least, most};

/// A pin of a master, with the design's limits on top of its own. What each walk reads of it
/// comes first, so that it is mostly in one cache line.
#[derive(Clone, Copy)]
#[repr(C)]
pub(crate) struct CellPin {
    pub load: RiseFall,
    pub fanout_load: f64,
    /// What a sink on it is held to, if that has no limit of its own. An output is held to none.
    pub max_slew: f64,
    /// Its checks at the typical slew, or 0 if it has none.
    pub setup: RiseFall,
    pub hold: f64,
    /// How much of a change in its slew the setup time takes, if that is known.
    pub setup_per_slew: Option<f64>,
    pub limits: PinLimits,
    /// The sharpest edge that any repeater can give it.
    pub sharpest: f64,
}

impl CellPin {
    /// The limit to work to. One that no cell can meet is replaced by one that is cheap to meet.
    pub fn reachable(&self, max_slew: f64) -> f64 {
        if max_slew < self.sharpest { OUT_OF_REACH_SLEW * self.sharpest } else { max_slew }
    }
}

/// A buffer or an inverter.
#[derive(Clone, Copy)]
pub(crate) struct RepeaterKind {
    pub inverting: bool,
    /// Whether it is a buffer that is made to be slow. Such a cell only serves hold time.
    pub is_delay_cell: bool,
    pub input: CellPin,
    pub output: PinLimits,
    /// Positions among the master's arcs, by the edge at its output.
    pub arcs: RiseFall<usize>,
}

/// A master as the optimiser reads it.
pub(crate) struct Cell {
    pub area: f64,
    /// Where its pins start in [`Catalog::pins`].
    pub first_pin: u32,
    pub grids: Vec<Grid>,
    pub repeater: Option<RepeaterKind>,
    /// The masters that a gate of it may become, itself included.
    pub sizes: Vec<u32>,
}

pub(crate) struct Catalog {
    pub masters: Vec<Master>,
    pub cells: Vec<Cell>,
    pub pins: Vec<CellPin>,
    /// The masters that may be added. They are the cells of `technology`, in this order.
    pub usable: Vec<u32>,
    pub technology: Technology,
    /// The delay, through the best chain of repeaters, for each factor of e in gain. It is the
    /// unit of all tuned times.
    pub tau: f64,
    pub typical_slew: f64,
    /// `None` if there is one corner, and no derate.
    pub fast: Option<FastCorner>,
    /// From a driver to any of its loads. Infinity is no limit.
    pub max_wire_length: f64,
    /// The tables of setup times, by position in `pins`, and the slew of the clocks.
    setups: Vec<(u32, Edge, Grid)>,
    clock_slew: f64,
}

impl Catalog {
    pub fn new(netlist: &Netlist, wire: Wire) -> Result<Self> {
        let mut masters = Vec::new();
        netlist.masters.iter().try_for_each(|master| masters.try_push(master.try_clone()?))?;
        let mut usable = collect(0..masters.len() as u32)?;
        usable.retain(|&index| {
            masters[index as usize].role.is_repeater() && !masters[index as usize].barred
        });
        check::at_most("repeaters", usable.len(), MAX_CELLS)?;
        if usable.is_empty() {
            return Err(Error::Unsupported("there is no buffer or inverter that may be used"));
        }
        let technology = technology(&masters, &usable, wire)?;
        let (tau, slew) = (technology.library.tau, technology.library.slew);
        let mut catalog = Catalog {
            setups: Vec::new(),
            clock_slew: 0.0,
            fast: None,
            max_wire_length: f64::INFINITY,
            masters,
            cells: Vec::new(),
            pins: Vec::new(),
            usable,
            technology,
            tau,
            typical_slew: SLEW_OVER_FASTEST * slew.typical,
        };
        catalog.pack(PinLimits::new(netlist.max_slew, netlist.max_load, netlist.max_fanout))?;
        catalog.find_sharpest_edges()?;
        catalog.find_max_slews();
        catalog.find_repeaters();
        catalog.find_delay_cells();
        catalog.find_sizes()?;
        Ok(catalog)
    }

    pub(super) fn grids_of(&self, master: &Master) -> Result<Vec<Grid>> {
        let flat_per_slew = if master.role.is_repeater() { 0.0 } else { self.library().slew.cost };
        let mut grids = Vec::new();
        for arc in &master.arcs {
            // An output drives its own capacitance too.
            let own = master.pins[arc.to].capacitance[usize::from(arc.to_falls)];
            let loads = collect(arc.loads.iter().map(|load| load - own))?;
            let apart = loads.is_sorted_by(|a, b| a < b);
            let table = Table { loads: if apart { &loads } else { &arc.loads }, ..arc.table() };
            grids.try_push(Grid::new(table, flat_per_slew)?)?;
        }
        Ok(grids)
    }

    /// Must come only once.
    pub fn take_corners(&mut self, fast: FastCorner, late_derate: f64) {
        let grids = self.cells.iter_mut().flat_map(|cell| &mut cell.grids);
        grids.for_each(|grid| grid.scale_delays(late_derate));
        self.fast = Some(fast);
    }

    /// Must come only once.
    pub(super) fn take_margins(&mut self, margins: &Margins) {
        self.pins.iter_mut().for_each(|pin| pin.limits = pin.limits.less(margins));
        self.max_wire_length = check::or_no_limit(margins.max_wire_length);
        self.find_max_slews();
        self.find_repeaters();
    }

    fn pack(&mut self, limits: PinLimits) -> Result<()> {
        for master in &self.masters {
            let grids = self.grids_of(master)?;
            let first_pin = self.pins.len() as u32;
            let cell =
                Cell { area: master.area, first_pin, grids, repeater: None, sizes: Vec::new() };
            self.cells.try_push(cell)?;
            self.pins.try_extend(master.pins.iter().map(|pin: &MasterPin| CellPin {
                load: pin.load(),
                fanout_load: if pin.output { 0.0 } else { pin.fanout_load },
                limits: limits.and(PinLimits::new(pin.max_slew, pin.max_load, pin.max_fanout)),
                max_slew: f64::INFINITY,
                sharpest: 0.0,
                setup: RiseFall::default(),
                hold: 0.0,
                setup_per_slew: None,
            }))?;
        }
        Ok(())
    }

    fn find_sharpest_edges(&mut self) -> Result<()> {
        let input_slew = self.technology.library.slew.typical;
        let lightest = self.technology.library.lightest;
        // Many pins have one load, and few have a limit so low that it needs a close look.
        let sharpest = |load: f64| {
            let slowest_edge = |&master: &u32| {
                let grids = self.cells[master as usize].grids.iter();
                grids.map(|grid| grid.at(input_slew, load + lightest).value.slew).fold(0.0, most)
            };
            self.usable.iter().map(slowest_edge).fold(f64::INFINITY, least)
        };
        let mut known = (f64::NAN, 0.0);
        for pin in &mut self.pins {
            if pin.load.max() != known.0 {
                known = (pin.load.max(), sharpest(pin.load.max()));
            }
            pin.sharpest = known.1;
        }
        Ok(())
    }

    fn find_max_slews(&mut self) {
        let given = self.masters.iter().flat_map(|master| &master.pins);
        for (pin, _) in self.pins.iter_mut().zip(given).filter(|(_, given)| !given.output) {
            pin.max_slew = pin.reachable(pin.limits.slew);
        }
    }

    fn find_repeaters(&mut self) {
        for (master, cell) in self.masters.iter().zip(&mut self.cells) {
            let arc = |edge| {
                let mut arcs = master.arcs.iter();
                arcs.position(|arc| Edge::new(arc.to_falls) == edge && arc.from.is_some())
            };
            let (true, Some(rise), Some(fall)) =
                (master.role.is_repeater(), arc(Edge::Rise), arc(Edge::Fall))
            else {
                continue;
            };
            let pins = &self.pins[cell.first_pin as usize..];
            let (mut input, mut output) = (pins[1 - master.arcs[0].to], pins[master.arcs[0].to]);
            input.limits.slew = input.reachable(input.limits.slew);
            output.limits.slew = output.reachable(output.limits.slew);
            cell.repeater = Some(RepeaterKind {
                inverting: master.role == Role::Inverter,
                is_delay_cell: cell.repeater.is_some_and(|known| known.is_delay_cell),
                input,
                output: output.limits,
                arcs: RiseFall([rise, fall]),
            });
        }
    }

    fn find_delay_cells(&mut self) {
        let (slew, load) = (self.typical_slew, 2.0 * self.library().lightest);
        let delay = |cell: &Cell| {
            let kind = cell.repeater.filter(|kind| !kind.inverting)?;
            Some(kind.arcs.map(|arc| cell.grids[arc].at(slew, load).value.delay).min())
        };
        for index in 0..self.cells.len() {
            let (Some(own), area) = (delay(&self.cells[index]), self.cells[index].area) else {
                continue;
            };
            let others = self.usable.iter().map(|&master| self.cell(master));
            let mut delays =
                others.filter(|other| other.area <= DELAY_CELL_RIVAL_AREA * area).filter_map(delay);
            let is_delay_cell =
                delays.any(|other| other > 0.0 && DELAY_CELL_SLOWNESS * other < own);
            self.cells[index]
                .repeater
                .iter_mut()
                .for_each(|kind| kind.is_delay_cell = is_delay_cell);
        }
    }

    pub fn is_delay_cell(&self, master: u32) -> bool {
        self.cell(master).repeater.is_some_and(|kind| kind.is_delay_cell)
    }

    fn find_sizes(&mut self) -> Result<()> {
        let masters = &self.masters;
        let mut order = collect(0..masters.len())?;
        order.retain(|&master| masters[master].family != 0);
        order.sort_unstable_by_key(|&master| (masters[master].family, master));
        for family in order.chunk_by(|&a, &b| masters[a].family == masters[b].family) {
            for &index in family {
                let (master, first) = (&masters[index], &masters[family[0]]);
                if !master.is_shaped_like(first) {
                    return Err(Error::Malformed {
                        item: "master",
                        index,
                        fault: "has other pins or arcs than the first of its family",
                    });
                }
                for &size in family.iter().filter(|&&size| !masters[size].barred && !master.barred)
                {
                    if size == index || !self.is_delay_cell(size as u32) {
                        self.cells[index].sizes.try_push(size as u32)?;
                    }
                }
            }
        }
        Ok(())
    }

    /// A gate's sizes, or for a repeater all that may be added and have its polarity.
    pub fn stand_ins(&self, master: u32) -> impl Iterator<Item = u32> {
        let inverting = |master: u32| self.cell(master).repeater.map(|kind| kind.inverting);
        let own = inverting(master);
        let all = if own.is_some() { &self.usable } else { &self.cell(master).sizes };
        let may_serve = move |other| !self.is_delay_cell(other) || self.is_delay_cell(master);
        all.iter().copied().filter(move |&other| inverting(other) == own && may_serve(other))
    }

    /// Takes the setup and hold times, for registers whose clock has this slew.
    pub fn take_checks(&mut self, details: &[Detail], clock_slew: f64) -> Result<()> {
        for detail in details {
            if !matches!(detail.kind, DetailKind::Setup | DetailKind::Hold) {
                continue;
            }
            let (grid, edge) =
                (Grid::new(detail.arc.table(), 0.0)?, Edge::new(detail.arc.to_falls));
            let time = grid.first_at(self.typical_slew, clock_slew);
            let index = self.cells[detail.master].first_pin + detail.arc.to as u32;
            let pin = &mut self.pins[index as usize];
            if detail.kind == DetailKind::Setup {
                pin.setup[edge] = time.value;
                self.setups.try_push((index, edge, grid))?;
                let known = pin.setup_per_slew.unwrap_or(0.0);
                pin.setup_per_slew = Some(most(time.per_slew.clamp(0.0, 1.0), known));
            } else {
                pin.hold = if pin.hold == 0.0 { time.value } else { most(time.value, pin.hold) };
            }
        }
        self.setups.sort_unstable_by_key(|setup| setup.0);
        self.clock_slew = clock_slew;
        Ok(())
    }

    /// How much more a pin's setup time is at this slew than its slope at the typical one says.
    pub fn setup_curvature(&self, index: u32, slews: RiseFall) -> RiseFall {
        let (pin, mut more) = (&self.pins[index as usize], RiseFall::both(0.0));
        let first = self.setups.partition_point(|setup| setup.0 < index);
        for &(_, edge, ref grid) in self.setups[first..].iter().take_while(|setup| setup.0 == index)
        {
            let straight = pin.setup_per_slew.unwrap_or(0.0) * (slews[edge] - self.typical_slew);
            more[edge] =
                grid.first_at(slews[edge], self.clock_slew).value - pin.setup[edge] - straight;
        }
        more
    }

    /// Bars the repeaters that fail `may_add` from being added, and from each gate's sizes the
    /// masters that fail `may_become`.
    pub fn restrict(
        &mut self,
        may_add: impl Fn(u32) -> bool,
        may_become: impl Fn(u32, u32) -> bool,
    ) -> Result<()> {
        for (master, cell) in (0..).zip(&mut self.cells) {
            cell.sizes.retain(|&size| may_become(master, size));
        }
        if !self.usable.iter().any(|&master| may_add(master)) {
            return Err(Error::Unsupported("no buffer or inverter has the height of a row"));
        }
        if !self.usable.iter().all(|&master| may_add(master)) {
            let mut usable = collect(self.usable.iter().copied())?;
            usable.retain(|&master| may_add(master));
            self.technology = technology(&self.masters, &usable, self.wire())?;
            self.usable = usable;
        }
        Ok(())
    }

    /// The search for a single net, with these repeaters.
    pub fn bufferer(&self) -> Result<Bufferer> {
        let mut bufferer = Bufferer::default();
        bufferer.technology = technology(&self.masters, &self.usable, self.wire())?;
        Ok(bufferer)
    }

    pub fn library(&self) -> &Library {
        &self.technology.library
    }

    pub fn wire(&self) -> Wire {
        self.technology.wire
    }

    #[inline]
    pub fn cell(&self, master: u32) -> &Cell {
        &self.cells[master as usize]
    }

    #[inline]
    pub fn pin(&self, master: u32, pin: u32) -> &CellPin {
        &self.pins[(self.cell(master).first_pin + pin) as usize]
    }

    /// A master's pins, and after them those of others.
    #[inline]
    pub fn pins_from(&self, master: u32) -> &[CellPin] {
        &self.pins[self.cell(master).first_pin as usize..]
    }

    #[inline]
    pub fn repeater(&self, master: u32) -> &RepeaterKind {
        self.cell(master).repeater.as_ref().expect("a tree's cells are repeaters")
    }
}

fn technology(masters: &[Master], usable: &[u32], wire: Wire) -> Result<Technology> {
    let mut means = Vec::new();
    for master in usable.iter().map(|&master| &masters[master as usize]) {
        means.try_push((master, master.mean_arc(master.arcs[0].to)?.unwrap_or_default()))?;
    }
    let cells = collect(means.iter().map(|(master, mean)| master.cell(mean)))?;
    let mut technology = Technology::default();
    technology.set_library(Library::new(&cells)?);
    technology.set_wire(wire);
    Ok(technology)
}
