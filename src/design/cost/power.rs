//! Leakage and dynamic power, in watts, from the library's tables and the host's activities.
//!
//! A repeater switches as often as the gate behind it, so one activity serves a whole tree.

use crate::design::netlist::detail::{Detail, DetailKind};
use crate::design::netlist::edge::RiseFall;
use crate::design::netlist::graph::{Graph, Tree};
use crate::design::netlist::grid::{Grid, Sloped};
use crate::design::netlist::input::{CLOCKED, PinTiming};
use crate::design::netlist::wiring::Wiring;
use crate::design::timing::simulation::Simulation;
use crate::design::timing::timer::{SinkState, Timer};
use crate::model::{Fallible, NONE, Result, collect};

struct Energy {
    from: usize,
    to: usize,
    weight: f64,
    grid: Grid,
}

#[derive(Default)]
pub(crate) struct CellPower {
    pub leakage: f64,
    pub switching: f64,
    energies: Vec<Energy>,
}

#[derive(Default)]
pub(crate) struct Power {
    /// Per master.
    pub cells: Vec<CellPower>,
    /// Per pin: its transitions a second, and its slew. Empty while no activities are known.
    activities: Vec<f64>,
    slews: Vec<f64>,
}

impl CellPower {
    pub fn has_dynamic(&self) -> bool {
        !self.energies.is_empty()
    }

    /// The joules that one transition through a repeater takes, with those of its load.
    #[inline]
    pub fn repeater(&self, slew: f64, load: f64) -> Sloped {
        let mut sum =
            Sloped { value: self.switching * load, per_slew: 0.0, per_load: self.switching };
        for energy in &self.energies {
            let own = energy.grid.first_at(slew, load);
            sum.value += own.value;
            sum.per_slew += own.per_slew;
            sum.per_load += own.per_load;
        }
        sum
    }
}

impl Power {
    pub fn new(masters: usize, details: &[Detail]) -> Result<Self> {
        let mut cells = collect((0..masters).map(|_| CellPower::default()))?;
        for Detail { master, kind, value, arc } in details {
            let cell = &mut cells[*master];
            match kind {
                DetailKind::Leakage => cell.leakage = *value,
                DetailKind::Switching => cell.switching = *value,
                DetailKind::Energy => cell.energies.try_push(Energy {
                    from: arc.from.unwrap_or(arc.to),
                    to: arc.to,
                    weight: *value,
                    grid: Grid::new(arc.table(), 0.0)?,
                })?,
                DetailKind::Setup | DetailKind::Hold => {}
            }
        }
        Ok(Power { cells, ..Power::default() })
    }

    pub fn has_activities(&self) -> bool {
        !self.activities.is_empty()
    }

    /// A sink takes the activity of its tree's driver.
    pub fn set_activities(&mut self, graph: &Graph, activities: &[f64]) -> Result<()> {
        self.slews.try_extend((self.slews.len()..activities.len()).map(|_| 0.0))?;
        self.activities.assign(activities.iter().copied())?;
        for sink in &graph.sinks {
            self.activities[sink.pin as usize] =
                activities[graph.trees[sink.tree as usize].pin as usize];
        }
        Ok(())
    }

    /// The slews of the pins that are in no tree, such as those of clocks.
    pub fn take_host_slews(&mut self, graph: &Graph, pins: &[PinTiming]) {
        for pin in graph.start_pins() {
            if let Some(slew) = self.slews.get_mut(pin) {
                *slew = pins[pin].slew;
            }
        }
    }

    /// The sinks' slews: with the margin on the wires, or as at the host's last timing.
    pub fn take_slews(
        &mut self,
        graph: &Graph,
        timer: &Timer,
        slew: impl Fn(&SinkState) -> RiseFall,
    ) {
        if self.has_activities() {
            for (sink, state) in graph.sinks.iter().zip(&timer.sinks) {
                self.slews[sink.pin as usize] = slew(state).mean();
            }
        }
    }

    #[inline]
    pub fn activity(&self, pin: u32) -> f64 {
        self.activities.get(pin as usize).copied().unwrap_or(0.0)
    }

    #[inline]
    fn slew(&self, pin: u32) -> f64 {
        self.slews.get(pin as usize).copied().unwrap_or(0.0)
    }

    /// What a tree's driver takes in this size and form for its output, and how that rises with its load.
    /// `per_slew` is told how it rises with the slew at each input pin.
    #[inline]
    pub fn output(
        &self,
        graph: &Graph,
        tree: &Tree,
        (master, form): (u32, u32),
        load: f64,
        mut per_slew: impl FnMut(u32, f64),
    ) -> Sloped {
        let (cell, activity) = (&self.cells[master as usize], self.activity(tree.pin));
        let (terminals, form) = (graph.terminals_of(tree.instance), graph.form(form));
        let output = form.place(tree.master_pin) as usize;
        let own = || cell.energies.iter().filter(|energy| energy.to == output);
        let from = |energy: &Energy| terminals[form.pin_at(energy.from)].pin;
        let weight = |energy: &Energy| energy.weight * self.activity(from(energy));
        let total: f64 = own().map(weight).sum();
        let per_load = activity * cell.switching;
        let mut sum = Sloped { value: per_load * load, per_slew: 0.0, per_load };
        for energy in own().filter(|_| total > 0.0) {
            let (pin, rate) = (from(energy), activity * (weight(energy) / total));
            let joules = energy.grid.first_at(self.slew(pin), load);
            sum.value += rate * joules.value;
            sum.per_load += rate * joules.per_load;
            per_slew(pin, rate * joules.per_slew);
        }
        sum
    }

    /// What an instance takes in this size and form for its inputs, and for its load on a clock tree.
    pub fn inputs(&self, graph: &Graph, instance: u32, (master, form): (u32, u32)) -> f64 {
        let (cell, terminals) = (&self.cells[master as usize], graph.terminals_of(instance));
        let pins = &graph.catalog.masters[master as usize].pins;
        let mut sum = 0.0;
        for energy in cell.energies.iter().filter(|energy| !pins[energy.to].output) {
            let pin = terminals[graph.form(form).pin_at(energy.to)].pin;
            sum += self.activity(pin) * energy.grid.first_at(self.slew(pin), 0.0).value;
        }
        if graph.gates[instance as usize].flags & CLOCKED != 0 {
            for (terminal, pin) in terminals.iter().zip(pins) {
                if terminal.sink == NONE && !pin.output {
                    sum += self.activity(terminal.pin) * cell.switching * pin.capacitance[0];
                }
            }
        }
        sum
    }

    /// What the driver's output and the repeaters of a simulated wiring take.
    pub fn tree(
        &self,
        graph: &Graph,
        tree: &Tree,
        wiring: &Wiring,
        simulation: &Simulation,
    ) -> f64 {
        let load = simulation.stages[0].load.max();
        let joules = wiring.cells.iter().zip(&simulation.stages[1..]).map(|(cell, stage)| {
            self.cells[cell.master as usize].repeater(stage.input_slew, stage.load.max()).value
        });
        self.output(graph, tree, wiring.gate(), load, |_, _| {}).value
            + self.activity(tree.pin) * joules.sum::<f64>()
    }
}
