//! Splits a host's netlist into the trees of a [`Graph`].

use std::cmp::Reverse;

use super::arc::{Arc, Source, Start};
use super::catalog::Catalog;
use super::edge::Edge;
use super::forms::AS_GIVEN;
use super::graph::{Gate, Graph, Sink, Terminal, Tree};
use super::groups::Groups;
use super::input::{CLOCKED, DIODE, FIXED, KEPT, MAX_ITEMS, Netlist, PORT, Pin, SELECTED, SIZABLE};
use super::limits::OwnLimits;
use super::master::{Master, Role};
use super::wiring::{Feed, Names, Repeater, StageWire, Wiring};
use crate::buffer::Wire;
use crate::design::tuning::{LARGE_TREE, MOST_IN_BATCH};
use crate::model::{Fallible, NONE, Point, Result, check, collect, filled};

struct Splitter<'a> {
    netlist: &'a Netlist<'a>,
    graph: Graph,
    /// Per net: its driving pin, all its pins, whether it may change, and whether a tree has it.
    drivers: Vec<u32>,
    on_net: Groups,
    free: Vec<bool>,
    taken: Vec<bool>,
}

/// The graph, and how each tree is wired. The wires are not estimated yet.
pub(crate) fn split(netlist: &Netlist, wire: Wire, resize: bool) -> Result<(Graph, Vec<Wiring>)> {
    let mut splitter = Splitter::new(netlist, wire)?;
    let any_selected = netlist.nets.iter().any(|flags| flags & SELECTED != 0);
    let mut wirings = Vec::new();
    for net in splitter.nets_by_level()? {
        if splitter.taken[net as usize] || splitter.on_net.of(net).len() < 2 {
            continue;
        }
        let (mut tree, wiring) = splitter.grow(net)?;
        let selected =
            wiring.names.nets().iter().any(|&net| netlist.nets[net as usize] & SELECTED != 0);
        let outputs = splitter.master(tree.instance).pins.iter().filter(|pin| pin.output).count();
        tree.editable = splitter.free[net as usize] && (selected || !any_selected);
        let may_change = resize && tree.editable && splitter.may_change(tree.instance, CLOCKED);
        tree.resizable = may_change && outputs == 1;
        tree.has_idle_output = may_change && outputs == 2 && splitter.idle_outputs(&tree) == 1;
        splitter.add_arcs(&mut tree)?;
        splitter.graph.trees.try_push(tree)?;
        wirings.try_push(wiring)?;
    }
    splitter.finish().map(|graph| (graph, wirings))
}

impl<'a> Splitter<'a> {
    fn new(netlist: &'a Netlist<'a>, wire: Wire) -> Result<Self> {
        let drivers = netlist.check()?;
        let starts = netlist.terminal_starts()?;
        let absent = Terminal { pin: NONE, sink: NONE };
        let mut terminals = filled(starts[netlist.instances.len()] as usize, absent)?;
        for (index, pin) in (0..).zip(netlist.pins) {
            terminals[(starts[pin.instance as usize] + pin.master_pin) as usize].pin = index;
        }
        let gates = netlist.instances.iter().zip(&starts).map(|(own, &first_terminal)| Gate {
            master: own.master,
            flags: own.flags,
            first_terminal,
            movable: false,
            absorbed: false,
        });
        let graph = Graph {
            catalog: Catalog::new(netlist, wire)?,
            gates: collect(gates)?,
            terminals,
            trees: Vec::new(),
            sinks: Vec::new(),
            arcs: Vec::new(),
            starts: Vec::new(),
            batches: Vec::new(),
            forms: filled(1, AS_GIVEN)?,
            repertoires: Vec::new(),
            own_limits: OwnLimits::new(netlist.pins)?,
            pin_count: netlist.pins.len(),
        };
        let on_net = Groups::new(netlist.nets.len(), netlist.pins.iter().map(|pin| pin.net))?;
        let taken = filled(netlist.nets.len(), false)?;
        let mut splitter = Splitter { netlist, graph, drivers, on_net, free: Vec::new(), taken };
        splitter.free = collect((0..netlist.nets.len() as u32).map(|net| {
            let is_pad = |&pin: &u32| splitter.master(splitter.pin(pin).instance).role == Role::Pad;
            let bonded = splitter.has(net, PORT) && splitter.on_net.of(net).iter().any(is_pad);
            netlist.nets[net as usize] & FIXED == 0 && !bonded
        }))?;
        Ok(splitter)
    }

    fn pin(&self, pin: u32) -> &'a Pin {
        &self.netlist.pins[pin as usize]
    }

    fn master(&self, instance: u32) -> &'a Master {
        &self.netlist.masters[self.netlist.instances[instance as usize].master as usize]
    }

    fn flags(&self, pin: u32) -> u32 {
        self.netlist.instances[self.pin(pin).instance as usize].flags
    }

    /// Whether an instance on a net has this flag.
    fn has(&self, net: u32, flag: u32) -> bool {
        self.on_net.of(net).iter().any(|&pin| self.flags(pin) & flag != 0)
    }

    fn keeps_pins(&self, net: u32) -> bool {
        self.netlist.nets[net as usize] & KEPT != 0
    }

    /// Whether an instance and all of its nets may change. Pins with no net need [`SIZABLE`], or
    /// the flag `excuse`.
    fn may_change(&self, instance: u32, excuse: u32) -> bool {
        let flags = self.netlist.instances[instance as usize].flags;
        let is_free = |terminal: &Terminal| {
            let net = self.netlist.pins.get(terminal.pin as usize).map_or(NONE, |pin| pin.net);
            self.free.get(net as usize).copied().unwrap_or(flags & (SIZABLE | excuse) != 0)
        };
        flags & (FIXED | PORT) == 0 && self.graph.terminals_of(instance).iter().all(is_free)
    }

    /// The outputs of a tree's driver that the host has given, and that drive nothing.
    fn idle_outputs(&self, tree: &Tree) -> usize {
        let given =
            self.graph.terminals_of(tree.instance).iter().zip(&self.master(tree.instance).pins);
        let pins = given
            .filter(|(_, own)| own.output)
            .filter_map(|(at, _)| self.netlist.pins.get(at.pin as usize));
        pins.filter(|pin| pin.net == NONE || self.on_net.of(pin.net).len() == 1).count()
    }

    /// The output of a repeater that may be removed, given its input.
    fn across(&self, input: u32) -> Option<&'a Pin> {
        let Pin { instance, net, .. } = *self.pin(input);
        let master = self.master(instance);
        let plain = master.role.is_repeater() && !master.barred && self.flags(input) & KEPT == 0;
        if !plain || !self.may_change(instance, 0) {
            return None;
        }
        let terminals = self.graph.terminals_of(instance);
        let output =
            self.netlist.pins.get((terminals[0].pin ^ terminals[1].pin ^ input) as usize)?;
        let used = |net: u32| net != NONE && self.on_net.of(net).len() > 1 && !self.keeps_pins(net);
        (used(net) && used(output.net)).then_some(output)
    }

    /// The nets, each after those that its driver has arcs from, by their count of gates from the
    /// inputs. A depth-first walk cuts the loops.
    fn nets_by_level(&self) -> Result<Vec<u32>> {
        let count = self.netlist.nets.len();
        let mut seen = collect(self.drivers.iter().map(|&driver| driver == NONE))?;
        let (mut order, mut levels) = (Vec::new(), filled(count, 0)?);
        let mut waiting = collect((0..count as u32).rev().map(|net| (net, false)))?;
        while let Some((net, finished)) = waiting.pop() {
            if !finished && std::mem::replace(&mut seen[net as usize], true) {
                continue;
            }
            let driver = self.pin(self.drivers[net as usize]);
            let (master, terminals) =
                (self.master(driver.instance), self.graph.terminals_of(driver.instance));
            let arcs = master.arcs.iter().filter(|arc| arc.to == driver.master_pin as usize);
            let pins = arcs.filter_map(|arc| Some(terminals[arc.from?].pin));
            let fanin = pins.filter(|&pin| pin != NONE && self.pin(pin).net != NONE);
            if finished {
                let level = |pin| {
                    levels[self.pin(pin).net as usize] + u32::from(self.across(pin).is_none())
                };
                levels[net as usize] = fanin.map(level).max().unwrap_or(0);
                order.try_push(net)?;
            } else {
                waiting.try_push((net, true))?;
                for before in fanin.map(|pin| self.pin(pin).net).filter(|&net| !seen[net as usize])
                {
                    waiting.try_push((before, false))?;
                }
            }
        }
        // Large trees come first in their level, so that no thread is left waiting for one.
        let mut sizes = filled(count, 0)?;
        for &net in order.iter().rev() {
            let behind = |&pin: &u32| 1 + self.across(pin).map_or(0, |out| sizes[out.net as usize]);
            sizes[net as usize] = self.on_net.of(net).iter().map(behind).sum::<usize>();
        }
        let mut sorted = collect(order.iter().zip(0..count as u32).map(|(&net, place)| {
            let size = Some(sizes[net as usize]).filter(|&size| size >= LARGE_TREE);
            (levels[net as usize], Reverse(size), place)
        }))?;
        sorted.sort_unstable();
        Ok(collect(sorted.iter().map(|&(.., place)| order[place as usize]))?)
    }

    /// Collects the tree whose first net is `root`.
    fn grow(&mut self, root: u32) -> Result<(Tree, Wiring)> {
        let (driver, first) = (self.drivers[root as usize], self.graph.sinks.len());
        let master_of = |pin: &Pin| self.netlist.instances[pin.instance as usize].master;
        let given = self.pin(driver);
        let mut wiring = Wiring { driver: master_of(given), ..Wiring::default() };
        let mut anchor = if self.has(root, PORT) { root } else { NONE };
        let mut port_leader = (self.flags(driver) & PORT != 0).then_some(NONE);
        let mut inversions = filled(1, false)?;
        let (mut nets, mut instances) = (filled(1, root)?, Vec::new());
        self.taken[root as usize] = true;
        for stage in 0.. {
            let Some(&net) = nets.get(stage) else { break };
            let feed = Feed { stage: stage as u32, ..Feed::default() };
            let (guarded, first_of_net) = (self.has(net, DIODE), self.graph.sinks.len());
            for &pin in self.on_net.of(net).iter().filter(|&&pin| pin != self.drivers[net as usize])
            {
                let input = self.pin(pin);
                // Only one net of a tree has ports, and a diode may be there for a repeater.
                let output = self.across(pin).filter(|output| {
                    !guarded
                        && !self.taken[output.net as usize]
                        && (anchor == NONE || !self.has(output.net, PORT))
                });
                if let Some(output) = output {
                    self.taken[output.net as usize] = true;
                    self.graph.gates[input.instance as usize].absorbed = true;
                    anchor = if self.has(output.net, PORT) { output.net } else { anchor };
                    let (master, at) = (master_of(input), input.at().halfway(output.at()));
                    wiring.cells.try_push(Repeater { master, feed, at })?;
                    instances.try_push(input.instance)?;
                    nets.try_push(output.net)?;
                    let inverting = self.graph.catalog.repeater(master).inverting;
                    inversions.try_push(inversions[stage] != inverting)?;
                    continue;
                }
                let (own, is_port) = (wiring.feeds.len() as u32, self.flags(pin) & PORT != 0);
                let terminal =
                    self.graph.gates[input.instance as usize].first_terminal + input.master_pin;
                self.graph.terminals[terminal as usize].sink = self.graph.sinks.len() as u32;
                self.graph.sinks.try_push(Sink {
                    at: input.at(),
                    pin,
                    cell_pin: NONE,
                    instance: input.instance,
                    tree: self.graph.trees.len() as u32,
                    leader: if is_port { *port_leader.get_or_insert(own) } else { own },
                    inverted: inversions[stage],
                    is_port,
                })?;
                wiring.feeds.try_push(feed)?;
            }
            if guarded {
                let port = (stage == 0 && self.flags(driver) & PORT != 0).then(|| given.at());
                self.tie_diodes(first_of_net, port);
            }
        }
        let is_rigid = self.keeps_pins(root);
        if is_rigid {
            self.graph.sinks[first..].iter_mut().for_each(|sink| sink.leader = NONE);
        }
        self.tap_driver(driver, &mut wiring)?;
        wiring.wires.refill(wiring.cells.len() + 1, StageWire::default())?;
        let wiring = Wiring { names: Names::new(&nets, &instances)?, ..wiring.unnamed_copy()? };
        let tree = Tree {
            is_whole: true,
            is_rigid,
            pin: driver,
            instance: given.instance,
            master_pin: given.master_pin,
            anchor,
            origin: given.at(),
            sinks: first as u32..self.graph.sinks.len() as u32,
            arcs: 0..0,
            forms: 0..0,
            negated: 0,
            may_rehook: false,
            has_idle_output: false,
            editable: false,
            resizable: false,
        };
        Ok((tree, wiring))
    }

    /// An output that another has arcs from, as the carry of a half adder, is a sink of its own tree.
    fn tap_driver(&mut self, pin: u32, wiring: &mut Wiring) -> Result<()> {
        let given = self.pin(pin);
        if self
            .master(given.instance)
            .arcs
            .iter()
            .any(|arc| arc.from == Some(given.master_pin as usize))
        {
            let terminal =
                self.graph.gates[given.instance as usize].first_terminal + given.master_pin;
            self.graph.terminals[terminal as usize].sink = self.graph.sinks.len() as u32;
            self.graph.sinks.try_push(Sink {
                at: given.at(),
                pin,
                cell_pin: NONE,
                instance: given.instance,
                tree: self.graph.trees.len() as u32,
                leader: NONE,
                inverted: false,
                is_port: false,
            })?;
            wiring.feeds.try_push(Feed::default())?;
        }
        Ok(())
    }

    /// Makes each diode among the sinks from `first` on follow the nearest of the others, or else
    /// stay with the `port` that drives them, if that is nearer.
    fn tie_diodes(&mut self, first: usize, port: Option<Point>) {
        let is_diode =
            |sink: &Sink| self.netlist.instances[sink.instance as usize].flags & DIODE != 0;
        let sinks = &mut self.graph.sinks[first..];
        for diode in 0..sinks.len() {
            if is_diode(&sinks[diode]) && !sinks[diode].is_port {
                let others =
                    sinks.iter().filter(|sink| !is_diode(sink)).map(|sink| (sink.at, sink.leader));
                let guarded = others
                    .chain(port.map(|at| (at, NONE)))
                    .min_by_key(|(at, _)| at.distance(sinks[diode].at).to_bits());
                sinks[diode].leader = guarded.map_or(sinks[diode].leader, |(_, leader)| leader);
            }
        }
    }

    /// An arc starts at its sink. One that would close a loop starts nowhere. One from an output
    /// that has no tree only counts if there is no other.
    fn add_arcs(&mut self, tree: &mut Tree) -> Result<()> {
        let (master, first) = (self.master(tree.instance), self.graph.arcs.len());
        let arcs =
            || master.arcs.iter().enumerate().filter(|(_, arc)| arc.to == tree.master_pin as usize);
        let is_cut = |graph: &Graph, from: Option<usize>| {
            let sink = |from: usize| graph.terminals_of(tree.instance)[from].sink as usize;
            from.is_some_and(|from| master.pins[from].output && sink(from) >= tree.sinks().start)
        };
        check::at_most("a master's arcs", master.arcs.len(), MAX_ITEMS)?;
        let any_direct = arcs().any(|(_, arc)| !is_cut(&self.graph, arc.from));
        let is_whole = arcs().all(|(_, arc)| !is_cut(&self.graph, arc.from));
        for (index, arc) in arcs() {
            if any_direct && is_cut(&self.graph, arc.from) {
                continue;
            }
            let start = arc.from.filter(|_| any_direct);
            let start = start.map(|from| self.graph.terminals_of(tree.instance)[from]);
            let sink =
                start.map(|start| start.sink).filter(|&sink| (sink as usize) < tree.sinks().start);
            let source = sink.map_or(Source::Start(self.graph.starts.len() as u32), Source::Sink);
            if sink.is_none() {
                let pin = start.map_or(NONE, |start| start.pin);
                self.graph.starts.try_push(Start { pin, slew: 0.0 })?;
            }
            let [input, output] = [arc.from_falls, arc.to_falls].map(Edge::new);
            self.graph.arcs.try_push(Arc::new(source, index, input, output))?;
        }
        check::at_most("the arcs", self.graph.arcs.len(), 8 * MAX_ITEMS)?;
        (tree.arcs, tree.is_whole) = (first as u32..self.graph.arcs.len() as u32, is_whole);
        Ok(())
    }

    fn finish(mut self) -> Result<Graph> {
        for instance in 0..self.graph.gates.len() as u32 {
            let movable = self.may_change(instance, 0);
            let gate = &mut self.graph.gates[instance as usize];
            gate.movable = movable && gate.flags & CLOCKED == 0;
            let master = gate.master;
            self.graph.resize(instance, (master, 0));
        }
        let mut graph = self.graph;
        let mut first = 0;
        for (index, tree) in graph.trees.iter().enumerate() {
            let in_batch = graph.trees[first].sinks().start..tree.sinks().start;
            let mut arcs = graph.arcs[tree.arcs()].iter();
            if index - first == MOST_IN_BATCH
                || arcs.any(|arc| in_batch.contains(&(arc.from() as usize)))
            {
                graph.batches.try_push(first..index)?;
                first = index;
            }
        }
        if first < graph.trees.len() {
            graph.batches.try_push(first..graph.trees.len())?;
        }
        Ok(graph)
    }
}
