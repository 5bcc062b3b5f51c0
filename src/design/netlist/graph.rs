//! A design as trees and arcs.
//!
//! A *tree* is a gate's output with all the repeaters behind it. Its *sinks* are the gate inputs and
//! the ports that it reaches. An *arc* leads from a sink through its gate to the next tree. Trees
//! are listed so that arcs lead forwards.

use std::ops::Range;

use crate::buffer::Wire;
use crate::design::netlist::catalog::{Catalog, Input, Limits, RepeaterKind};
use crate::design::netlist::input::{Groups, Netlist};
use crate::design::netlist::master::{Master, Role};
use crate::design::netlist::wiring::{Feed, Repeater, Wiring};
use crate::design::{FIXED, PORT, SELECTED};
use crate::model::{Fallible, NONE, Point, Result, collect, filled};

pub(in crate::design) struct Sink {
    pub pin: u32,
    pub master_pin: u32,
    pub at: Point,
    /// Whether its tree must invert the signal.
    pub inverted: bool,
    pub is_port: bool,
    /// The sink of its tree whose net it must share: itself, or with [`NONE`] the driver. Ports
    /// cannot move to another net, so those of one net stay together.
    pub leader: u32,
    /// Those that it has whatever its master.
    pub limits: Limits,
    /// As its gate's present size has it.
    pub input: Input,
}

impl Sink {
    pub fn mean_load(&self) -> f64 {
        self.input.load[0].midpoint(self.input.load[1])
    }
}

pub(in crate::design) struct Arc {
    /// The sink that it starts at, or [`NONE`].
    pub from: u32,
    /// The pin that it starts at, even if that is no sink, or [`NONE`].
    pub pin: u32,
    /// Its position among the master's arcs.
    pub index: u32,
    pub from_edge: usize,
    pub to_edge: usize,
}

pub(in crate::design) struct Tree {
    pub pin: u32,
    pub instance: u32,
    pub master_pin: usize,
    pub origin: Point,
    /// Those that its driver has whatever its master.
    pub limits: Limits,
    pub sinks: Range<usize>,
    pub arcs: Range<usize>,
    /// The net of the ports in it, or [`NONE`]. Whatever cell drives them takes over that net.
    pub anchor: u32,
    pub editable: bool,
    pub resizable: bool,
}

pub(in crate::design) struct Graph {
    pub masters: Vec<Master>,
    pub catalog: Catalog,
    pub trees: Vec<Tree>,
    pub sinks: Vec<Sink>,
    pub arcs: Vec<Arc>,
    /// The sinks of each instance.
    pub inputs: Groups,
    /// The area of all instances at the start.
    pub area: f64,
}

/// The netlist with its pins by net and by instance.
struct Indexed<'a> {
    netlist: &'a Netlist<'a>,
    drivers: Vec<u32>,
    on_net: Groups,
    of_instance: Groups,
    /// Per net: whether it may change.
    free: Vec<bool>,
}

impl Indexed<'_> {
    fn flags(&self, pin: u32) -> u32 {
        self.netlist.instances[self.netlist.pins[pin as usize].instance as usize].flags
    }

    fn is_free(&self, net: u32) -> bool {
        self.free.get(net as usize).is_some_and(|&free| free)
    }

    /// Whether an instance and all of its nets may change.
    fn may_change(&self, instance: u32) -> bool {
        let own = self.netlist.instances[instance as usize];
        let master = &self.netlist.masters[own.master as usize];
        let pins = self.of_instance.of(instance);
        own.flags == 0
            && !master.barred
            && pins.len() == master.pins.len()
            && pins.iter().all(|&pin| self.is_free(self.netlist.pins[pin as usize].net))
    }

    fn has_ports(&self, net: u32) -> bool {
        self.on_net.of(net).iter().any(|&pin| self.flags(pin) & PORT != 0)
    }

    /// The other pin of a repeater that may be removed.
    fn across(&self, catalog: &Catalog, pin: u32) -> Option<u32> {
        let instance = self.netlist.pins[pin as usize].instance;
        catalog.repeaters[self.netlist.instances[instance as usize].master as usize]
            .filter(|_| self.may_change(instance))?;
        let pins = self.of_instance.of(instance);
        let used =
            pins.iter().all(|&pin| self.on_net.of(self.netlist.pins[pin as usize].net).len() > 1);
        used.then(|| pins[0] ^ pins[1] ^ pin)
    }
}

impl Graph {
    /// The graph, and how each tree is wired. The wires are not estimated yet.
    pub fn new(netlist: &Netlist, wire: Wire, resize: bool) -> Result<(Self, Vec<Wiring>)> {
        let drivers = netlist.check()?;
        let on_net = Groups::new(netlist.nets.len(), netlist.pins.iter().map(|pin| pin.net))?;
        let of_instance =
            Groups::new(netlist.instances.len(), netlist.pins.iter().map(|pin| pin.instance))?;
        let free = collect(netlist.nets.iter().enumerate().map(|(net, flags)| {
            let instances = on_net
                .of(net as u32)
                .iter()
                .map(|&pin| netlist.instances[netlist.pins[pin as usize].instance as usize]);
            let bonded = instances.clone().any(|own| own.flags & PORT != 0)
                && instances
                    .clone()
                    .any(|own| netlist.masters[own.master as usize].role == Role::Pad);
            flags & FIXED == 0 && !bonded
        }))?;
        let indexed = Indexed { netlist, drivers, on_net, of_instance, free };
        let (catalog, mut masters) = (Catalog::new(netlist, wire)?, Vec::new());
        netlist.masters.iter().try_for_each(|master| masters.try_push(master.try_clone()?))?;
        let area =
            netlist.instances.iter().map(|instance| masters[instance.master as usize].area).sum();
        let (trees, sinks, arcs, inputs) = Default::default();
        let mut graph = Graph { masters, catalog, trees, sinks, arcs, inputs, area };
        let (mut taken, mut wirings) = (filled(netlist.nets.len(), false)?, Vec::new());
        let any_selected = netlist.nets.iter().any(|flags| flags & SELECTED != 0);
        for net in order(&indexed)? {
            if !taken[net as usize] && indexed.on_net.of(net).len() > 1 {
                let (mut tree, wiring) = graph.grow(&indexed, net, &mut taken)?;
                let selected =
                    wiring.names.nets.iter().any(|&net| netlist.nets[net as usize] & SELECTED != 0);
                tree.editable = indexed.is_free(net) && (selected || !any_selected);
                let outputs = graph.masters[wiring.driver as usize]
                    .pins
                    .iter()
                    .filter(|pin| pin.output)
                    .count();
                tree.resizable =
                    resize && tree.editable && outputs == 1 && indexed.may_change(tree.instance);
                graph.add_arcs(&indexed, &mut tree)?;
                graph.trees.try_push(tree)?;
                wirings.try_push(wiring)?;
            }
        }
        graph.link_arcs(netlist)?;
        Ok((graph, wirings))
    }

    /// Collects the tree whose first net is `root`.
    fn grow(&mut self, indexed: &Indexed, root: u32, taken: &mut [bool]) -> Result<(Tree, Wiring)> {
        let (netlist, driver, first) =
            (indexed.netlist, indexed.drivers[root as usize], self.sinks.len());
        let master_of =
            |pin: u32| netlist.instances[netlist.pins[pin as usize].instance as usize].master;
        let limits_of = |pin: u32| {
            let pin = &netlist.pins[pin as usize];
            self.catalog.limits.and(Limits::new(pin.max_slew, pin.max_load, pin.max_fanout))
        };
        let mut wiring = Wiring { driver: master_of(driver), ..Wiring::default() };
        let mut anchor = if indexed.has_ports(root) { root } else { NONE };
        let mut port_leader = (indexed.flags(driver) & PORT != 0).then_some(NONE);
        let mut inversions = filled(1, false)?;
        wiring.names.nets.try_push(root)?;
        taken[root as usize] = true;
        for stage in 0.. {
            let Some(&net) = wiring.names.nets.get(stage) else { break };
            let (feed, inverted) =
                (Feed { stage: stage as u32, ..Feed::default() }, inversions[stage]);
            for &pin in
                indexed.on_net.of(net).iter().filter(|&&pin| pin != indexed.drivers[net as usize])
            {
                let (given, master) = (&netlist.pins[pin as usize], master_of(pin));
                let output =
                    indexed.across(&self.catalog, pin).map(|output| &netlist.pins[output as usize]);
                // Only one net of a tree has ports.
                let output = output.filter(|o| {
                    !taken[o.net as usize] && (anchor == NONE || !indexed.has_ports(o.net))
                });
                if let Some(output) = output {
                    taken[output.net as usize] = true;
                    anchor = if indexed.has_ports(output.net) { output.net } else { anchor };
                    wiring.cells.try_push(Repeater {
                        master,
                        feed,
                        at: [given.at(), output.at()],
                    })?;
                    wiring.names.instances.try_push(given.instance)?;
                    wiring.names.nets.try_push(output.net)?;
                    inversions.try_push(inverted != self.repeater(master).inverting)?;
                    continue;
                }
                let (own, is_port, limits) =
                    (wiring.feeds.len() as u32, indexed.flags(pin) & PORT != 0, limits_of(pin));
                let leader = if is_port { *port_leader.get_or_insert(own) } else { own };
                let input =
                    Input::new(&self.masters[master as usize], given.master_pin as usize, limits);
                self.sinks.try_push(Sink {
                    pin,
                    master_pin: given.master_pin,
                    at: given.at(),
                    inverted,
                    is_port,
                    leader,
                    limits,
                    input,
                })?;
                wiring.feeds.try_push(feed)?;
            }
        }
        let given = &netlist.pins[driver as usize];
        let tree = Tree {
            pin: driver,
            instance: given.instance,
            master_pin: given.master_pin as usize,
            origin: given.at(),
            limits: limits_of(driver),
            sinks: first..self.sinks.len(),
            arcs: 0..0,
            anchor,
            editable: false,
            resizable: false,
        };
        Ok((tree, wiring))
    }

    fn add_arcs(&mut self, indexed: &Indexed, tree: &mut Tree) -> Result<()> {
        let (netlist, first) = (indexed.netlist, self.arcs.len());
        let master = &self.masters[netlist.instances[tree.instance as usize].master as usize];
        for (index, arc) in (0..).zip(&master.arcs).filter(|(_, arc)| arc.to == tree.master_pin) {
            let mut pins = indexed.of_instance.of(tree.instance).iter().copied();
            let pin = pins
                .find(|&pin| Some(netlist.pins[pin as usize].master_pin as usize) == arc.from)
                .unwrap_or(NONE);
            self.arcs.try_push(Arc {
                from: NONE,
                pin,
                index,
                from_edge: arc.from_falls.into(),
                to_edge: arc.to_falls.into(),
            })?;
        }
        tree.arcs = first..self.arcs.len();
        Ok(())
    }

    /// Starts each arc at its sink. One that would close a loop starts nowhere.
    fn link_arcs(&mut self, netlist: &Netlist) -> Result<()> {
        let mut sink_of = filled(netlist.pins.len(), NONE)?;
        (0..).zip(&self.sinks).for_each(|(index, sink)| sink_of[sink.pin as usize] = index);
        for tree in &self.trees {
            for arc in &mut self.arcs[tree.arcs.clone()] {
                arc.from = sink_of
                    .get(arc.pin as usize)
                    .copied()
                    .filter(|&sink| (sink as usize) < tree.sinks.start)
                    .unwrap_or(NONE);
            }
        }
        self.inputs = Groups::new(
            netlist.instances.len(),
            self.sinks.iter().map(|sink| netlist.pins[sink.pin as usize].instance),
        )?;
        Ok(())
    }

    #[inline]
    pub fn sinks_of(&self, tree: &Tree) -> &[Sink] {
        &self.sinks[tree.sinks.clone()]
    }

    #[inline]
    pub fn repeater(&self, master: u32) -> &RepeaterKind {
        self.catalog.repeaters[master as usize].as_ref().expect("a tree's cells are repeaters")
    }

    /// Gives the sinks of a tree's driving gate the loads and limits of this size of it.
    pub fn resize(&mut self, tree: usize, master: u32) {
        for &sink in self.inputs.of(self.trees[tree].instance) {
            let sink = &mut self.sinks[sink as usize];
            sink.input =
                Input::new(&self.masters[master as usize], sink.master_pin as usize, sink.limits);
        }
    }
}

/// The nets, each after those that its driver has arcs from. A depth-first walk cuts the loops.
fn order(indexed: &Indexed) -> Result<Vec<u32>> {
    let netlist = indexed.netlist;
    let (mut order, mut seen) =
        (Vec::new(), collect(indexed.drivers.iter().map(|&driver| driver == NONE))?);
    let mut waiting = collect((0..netlist.nets.len() as u32).rev().map(|net| (net, false)))?;
    while let Some((net, finished)) = waiting.pop() {
        if finished {
            order.try_push(net)?;
        } else if !std::mem::replace(&mut seen[net as usize], true) {
            waiting.try_push((net, true))?;
            let driver = &netlist.pins[indexed.drivers[net as usize] as usize];
            let master =
                &netlist.masters[netlist.instances[driver.instance as usize].master as usize];
            for pin in indexed
                .of_instance
                .of(driver.instance)
                .iter()
                .map(|&pin| &netlist.pins[pin as usize])
            {
                let ends = (Some(pin.master_pin as usize), driver.master_pin as usize);
                if pin.net != NONE && master.arcs.iter().any(|arc| (arc.from, arc.to) == ends) {
                    waiting.try_push((pin.net, false))?;
                }
            }
        }
    }
    Ok(order)
}
