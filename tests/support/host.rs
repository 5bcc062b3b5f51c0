//! A small host for `leaftime::design`: a netlist that takes edits, and a timer of its own.

use std::collections::BTreeMap;

use leaftime::design::{
    Edit, FIXED, Instance, KEPT, Master, MasterPin, PORT, Pin, PinTiming, Role, TimingArc,
};

use super::INF;
use super::random::Random;

pub const WIRE_CAPACITANCE: f64 = 0.15;

/// `nets` has one for each pin of the master, whose output is its last.
#[derive(Clone, Debug, PartialEq)]
pub struct Cell {
    pub master: usize,
    pub nets: Vec<u32>,
    pub at: (f64, f64),
    pub flags: u32,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Host {
    /// The library's, and then those of an input port and of an output port.
    pub masters: Vec<Master>,
    pub cells: BTreeMap<u32, Cell>,
    pub nets: BTreeMap<u32, u32>,
    /// The instance and the place of each pin that the library knows.
    pub pins: Vec<(u32, usize)>,
    /// Per output port: the latest and the earliest time for its signal.
    pub windows: BTreeMap<u32, (f64, f64)>,
    pub max_slew: f64,
    pub max_fanout: f64,
    pub placed: bool,
}

/// Per net and edge.
#[derive(Clone, Copy)]
struct Signal {
    late: [f64; 2],
    early: [f64; 2],
    slew: [f64; 2],
}

pub struct Timed {
    pub pins: Vec<PinTiming>,
    pub broken: Vec<u32>,
    /// Per output port: its setup slack and its hold slack.
    pub ends: Vec<(f64, f64)>,
    pub critical_delay: f64,
}

fn look_up(arc: &TimingArc, values: &[f64], slew: f64, load: f64) -> f64 {
    let along = |axis: &[f64], at: f64, value: &dyn Fn(usize) -> f64| {
        let low = (0..axis.len() - 1).rfind(|&low| axis[low] <= at).unwrap_or(0);
        value(low) + (value(low + 1) - value(low)) * (at - axis[low]) / (axis[low + 1] - axis[low])
    };
    along(&arc.slews, slew, &|row| {
        along(&arc.loads, load, &|column| values[row * arc.loads.len() + column])
    })
}

impl Host {
    /// Random logic from a library of buffers, inverters and gates, with a few large fanouts.
    pub fn new(random: &mut Random, library: &[Master], gates: usize) -> Self {
        let mut masters = library.to_vec();
        let arcs = library[0]
            .arcs
            .iter()
            .map(|arc| TimingArc { from: None, to: 0, ..arc.clone() })
            .collect();
        masters.push(Master { pins: library[0].pins[1..].to_vec(), arcs, ..Master::default() });
        masters.push(Master {
            pins: vec![MasterPin {
                capacitance: [4.0; 2],
                fanout_load: 1.0,
                ..MasterPin::default()
            }],
            ..Master::default()
        });
        let (cells, nets, pins, windows) = Default::default();
        let mut host = Host {
            masters,
            cells,
            nets,
            pins,
            windows,
            max_slew: 0.0,
            max_fanout: 0.0,
            placed: random.whole(0, 1) == 0,
        };
        let (input, output, outputs) = (library.len(), library.len() + 1, gates / 5 + 1);
        for instance in 0..(4 + gates + outputs) as u32 {
            let master = match instance as usize {
                0..4 => input,
                index if index < 4 + gates => random.pick(&[0, 1, 2, 3, 3, 5, 5, 5, 5, 5, 5, 6]),
                _ => output,
            };
            let (known, mut nets) = (host.nets.len(), Vec::new());
            for (place, pin) in host.masters[master].pins.iter().enumerate() {
                let (any, recent, hub) = (
                    random.whole(0, known.max(1) - 1),
                    known.saturating_sub(random.whole(1, 6)),
                    random.whole(0, 3) * known / 4 / 16 * 16,
                );
                nets.push(match (pin.output, master == output) {
                    (true, _) => known,
                    (_, true) => 4 + gates - 1 - 4 * (instance as usize - 4 - gates).min(gates / 4),
                    _ => random.pick(&[any, recent, hub]),
                } as u32);
                host.pins.push((instance, place));
            }
            if master != output {
                host.nets.insert(known as u32, 0);
            } else {
                host.windows.insert(instance, (0.0, -INF));
            }
            let at = (random.real(0.0, 60.0), random.real(0.0, 60.0));
            host.cells.insert(
                instance,
                Cell { master, nets, at, flags: if master >= input { PORT } else { 0 } },
            );
        }
        host
    }

    pub fn describe(&self) -> (Vec<Instance>, Vec<Pin>, Vec<u32>) {
        let instances = self
            .cells
            .values()
            .map(|cell| Instance { master: cell.master as u32, flags: cell.flags });
        let pins = self.pins.iter().map(|&(instance, place)| {
            let Cell { ref nets, at: (x, y), .. } = self.cells[&instance];
            Pin { instance, master_pin: place as u32, net: nets[place], x, y, ..Pin::default() }
        });
        (instances.collect(), pins.collect(), self.nets.values().copied().collect())
    }

    /// Refuses an edit that names what does not exist, or touches what is fixed.
    pub fn edit(&mut self, edit: Edit, first: &Host) {
        match edit {
            Edit::RemoveCell { instance } => {
                let cell = self.cells.remove(&instance).unwrap();
                assert!(
                    cell.flags == 0
                        && self.masters[cell.master].role.is_repeater()
                        && !self.masters[cell.master].barred
                );
            }
            Edit::AddNet { net } => assert!(self.nets.insert(net, 0).is_none()),
            Edit::RemoveNet { net } => {
                assert!(
                    self.nets.remove(&net) == Some(0)
                        && self.cells.values().all(|cell| !cell.nets.contains(&net))
                );
            }
            Edit::Connect { pin, net } => {
                let (instance, place) = self.pins[pin as usize];
                let cell = self.cells.get_mut(&instance).unwrap();
                assert!(
                    cell.flags != PORT
                        && self.nets[&net] != FIXED
                        && self.nets[&cell.nets[place]] != FIXED
                );
                cell.nets[place] = net;
            }
            Edit::AddCell { instance, master, input_net, output_net, x, y } => {
                assert!(
                    self.nets[&input_net] != FIXED
                        && self.nets[&output_net] != FIXED
                        && !self.masters[master as usize].barred
                );
                let at = first.cells.get(&instance).map_or((x, y), |cell| cell.at);
                assert!(
                    self.cells
                        .insert(
                            instance,
                            Cell {
                                master: master as usize,
                                nets: vec![input_net, output_net],
                                at,
                                flags: 0
                            }
                        )
                        .is_none()
                );
            }
            Edit::Resize { instance, master } => {
                let cell = self.cells.get_mut(&instance).unwrap();
                assert!(
                    cell.flags & !KEPT == 0
                        && self.masters[cell.master].family == self.masters[master as usize].family
                );
                cell.master = master as usize;
            }
            Edit::Move { instance, x, y } => self.cells.get_mut(&instance).unwrap().at = (x, y),
            Edit::Rewrite { instance, master } => {
                let cell = self.cells.get_mut(&instance).unwrap();
                assert!(
                    cell.flags & !KEPT == 0 && cell.nets.iter().all(|net| self.nets[net] != FIXED)
                );
                cell.master = master as usize;
                cell.nets = vec![u32::MAX; self.masters[cell.master].pins.len()];
            }
            Edit::Attach { pin, master_pin, net } => {
                let own = &mut self.pins[pin as usize];
                own.1 = master_pin as usize;
                let nets = &mut self.cells.get_mut(&own.0).unwrap().nets;
                assert!(std::mem::replace(&mut nets[own.1], net) == u32::MAX);
            }
            _ => panic!("{edit:?} is not known"),
        }
    }

    pub fn output_net(&self, cell: &Cell) -> Option<u32> {
        self.masters[cell.master]
            .pins
            .last()
            .filter(|pin| pin.output)
            .and(cell.nets.last().copied())
    }

    pub fn input_nets<'a>(&self, cell: &'a Cell) -> &'a [u32] {
        &cell.nets[..cell.nets.len() - usize::from(self.output_net(cell).is_some())]
    }

    pub fn area(&self) -> f64 {
        self.cells.values().map(|cell| self.masters[cell.master].area).sum()
    }

    /// For each input of a gate or port: the gate or port that it comes from, and whether inverted.
    pub fn logic(&self) -> Vec<(u32, bool)> {
        let drivers: BTreeMap<_, _> = self
            .cells
            .iter()
            .filter_map(|(&id, cell)| Some((self.output_net(cell)?, id)))
            .collect();
        let source = |&net: &u32| {
            let (mut instance, mut inverted) = (drivers[&net], false);
            while let role @ (Role::Buffer | Role::Inverter) =
                self.masters[self.cells[&instance].master].role
            {
                (instance, inverted) =
                    (drivers[&self.cells[&instance].nets[0]], inverted != (role == Role::Inverter));
            }
            (instance, inverted)
        };
        let gates = self.cells.values().filter(|cell| self.masters[cell.master].role == Role::Gate);
        gates.flat_map(|cell| self.input_nets(cell).iter().map(source)).collect()
    }

    /// Per net: its load, with a wire of half its perimeter, and its fanout.
    fn loads(&self) -> BTreeMap<u32, (f64, f64)> {
        let mut nets: BTreeMap<u32, (f64, f64, [f64; 4])> = BTreeMap::new();
        for cell in self.cells.values() {
            for (pin, &net) in self.masters[cell.master].pins.iter().zip(&cell.nets) {
                let ((x, y), (load, fanout, reach)) =
                    (cell.at, nets.entry(net).or_insert((0.0, 0.0, [-INF; 4])));
                (*load, *fanout) = if pin.output {
                    (*load, *fanout)
                } else {
                    (*load + pin.capacitance[0], *fanout + 1.0)
                };
                reach.iter_mut().zip([x, -x, y, -y]).for_each(|(most, own)| *most = most.max(own));
            }
        }
        let wire = if self.placed { WIRE_CAPACITANCE } else { 0.0 };
        nets.into_iter()
            .map(|(net, (load, fanout, reach))| {
                (net, (load + wire * reach.iter().sum::<f64>(), fanout))
            })
            .collect()
    }

    pub fn time(&self) -> Timed {
        let (loads, mut signals, mut order) =
            (self.loads(), BTreeMap::<u32, Signal>::new(), Vec::new());
        let mut waiting: Vec<_> = self.cells.iter().collect();
        while !waiting.is_empty() {
            let count = waiting.len();
            waiting.retain(|&(&instance, cell)| {
                if self.input_nets(cell).iter().any(|net| !signals.contains_key(net)) {
                    return true;
                }
                let (mut out, mut delays) =
                    (Signal { late: [-INF; 2], early: [INF; 2], slew: [0.0; 2] }, Vec::new());
                for arc in &self.masters[cell.master].arcs {
                    let input = arc.from.map_or(
                        Signal { late: [0.0; 2], early: [0.0; 2], slew: [10.0; 2] },
                        |from| signals[&cell.nets[from]],
                    );
                    let (from, to) = (usize::from(arc.from_falls), usize::from(arc.to_falls));
                    let [delay, slew] = [&arc.delays, &arc.output_slews].map(|values| {
                        look_up(arc, values, input.slew[from], loads[&cell.nets[arc.to]].0)
                    });
                    (out.late[to], out.early[to]) = (
                        out.late[to].max(input.late[from] + delay),
                        out.early[to].min(input.early[from] + delay),
                    );
                    out.slew[to] = out.slew[to].max(slew);
                    delays.push(delay);
                }
                assert!(
                    self.output_net(cell).is_none_or(|net| signals.insert(net, out).is_none()),
                    "a net has two drivers"
                );
                order.push((instance, cell, delays));
                false
            });
            assert!(waiting.len() < count, "a net has no driver");
        }
        // Per net and edge, and per pin: the latest and the earliest time for the signal.
        let (mut wanted, mut pins, free) =
            (BTreeMap::<u32, [(f64, f64); 2]>::new(), BTreeMap::new(), [(INF, -INF); 2]);
        let tighten =
            |old: &mut (f64, f64), new: (f64, f64)| *old = (old.0.min(new.0), old.1.max(new.1));
        for (instance, cell, delays) in order.into_iter().rev() {
            for (place, &net) in self.input_nets(cell).iter().enumerate() {
                let mut own = self.windows.get(&instance).map_or(free, |&window| [window; 2]);
                for (arc, delay) in self.masters[cell.master]
                    .arcs
                    .iter()
                    .zip(&delays)
                    .filter(|(arc, _)| arc.from == Some(place))
                {
                    let after =
                        wanted.get(&cell.nets[arc.to]).unwrap_or(&free)[usize::from(arc.to_falls)];
                    tighten(
                        &mut own[usize::from(arc.from_falls)],
                        (after.0 - delay, after.1 - delay),
                    );
                }
                wanted
                    .entry(net)
                    .or_insert(free)
                    .iter_mut()
                    .zip(own)
                    .for_each(|(old, new)| tighten(old, new));
                let Signal { late, early, slew } = signals[&net];
                let hold_slack = (early[0] - own[0].1).min(early[1] - own[1].1);
                pins.insert(
                    (instance, place),
                    PinTiming {
                        rise_slack: own[0].0 - late[0],
                        fall_slack: own[1].0 - late[1],
                        hold_slack,
                        slew: slew[0].max(slew[1]),
                    },
                );
            }
        }
        let over = |used: f64, limit: f64| limit > 0.0 && used > limit;
        let broken = signals.iter().filter(|(net, signal)| {
            let slew = signal.slew[0].max(signal.slew[1]);
            over(slew, self.max_slew)
                || over(slew, self.masters[0].pins[0].max_slew)
                || over(loads[net].1, self.max_fanout)
        });
        let ends: Vec<_> = self
            .windows
            .keys()
            .map(|&port| pins[&(port, 0)])
            .map(|end| (end.rise_slack.min(end.fall_slack), end.hold_slack))
            .collect();
        let worst =
            ends.iter().zip(self.windows.values()).min_by(|a, b| a.0.0.total_cmp(&b.0.0)).unwrap();
        Timed {
            pins: self.pins.iter().map(|pin| pins.get(pin).copied().unwrap_or_default()).collect(),
            broken: broken.map(|(&net, _)| net).collect(),
            critical_delay: worst.1.0 - worst.0.0,
            ends,
        }
    }
}

impl Timed {
    pub fn worst(&self) -> f64 {
        self.ends.iter().map(|end| end.0).fold(INF, f64::min)
    }
}
