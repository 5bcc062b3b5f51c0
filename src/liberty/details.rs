//! A cell's power and its timing checks. States are weighted as OpenSTA weights them, with each
//! signal high half of the time.

use super::error::LibertyError;
use super::header::Header;
use super::logic::Function;
use super::pins::{Pin, Pins};
use super::syntax::Statement;
use super::tables::{flat, join};
use crate::design::{Detail, DetailKind, Master, TimingArc};
use crate::model::Fallible;

type Result<T> = std::result::Result<T, LibertyError>;

/// Delay does not depend on these tables, so one that cannot be read is left out.
fn table(header: &Header, group: Statement, name: &str, unit: f64) -> Result<Option<TimingArc>> {
    match group.get(name).map(|own| header.table(own, unit)).transpose() {
        Err(error) if error.refusal().is_none() => Ok(None),
        read => read,
    }
}

fn condition(group: Statement) -> Option<Function> {
    Function::parse(group.get("when")?.values())
}

/// The states that are listed, and the cell's own figure for the rest of the time. If that is far above
/// every state's, the library is at odds with itself, and the worse figure counts.
fn leakage(header: &Header, cell: Statement) -> f64 {
    let (mut by_state, mut covered, mut always, mut worst) = (None, 0.0, None, 0.0);
    let is_primary = |group: &Statement| {
        let named = |pin: &Statement| {
            group.get("related_pg_pin").is_some_and(|own| own.value() == pin.value())
        };
        cell.all("pg_pin").find(named).is_none_or(|pin| is_main_supply(&pin))
    };
    for group in cell.all("leakage_power").filter(is_primary) {
        let value = group.get("value").and_then(Statement::number).unwrap_or(0.0);
        match condition(group).map(|state| state.chance()) {
            Some(chance) => {
                *by_state.get_or_insert(0.0) += value * chance;
                worst = f64::max(value, worst);
                covered += if value > 0.0 { chance } else { 0.0 };
            }
            None if group.get("when").is_none() => *always.get_or_insert(0.0) += value,
            None => {}
        }
    }
    let own = cell.get("cell_leakage_power").and_then(Statement::number);
    let by_state = by_state
        .filter(|_| own.is_none_or(|own| own <= 2.0 * worst))
        .map(|sum| sum + own.unwrap_or(0.0) * (1.0 - f64::min(covered, 1.0)));
    let default = || header.get("default_cell_leakage_power").and_then(Statement::number);
    let unit = header.leakage * header.scale(cell, "cell_leakage_power");
    (unit * by_state.or(always.filter(|_| worst == 0.0)).or(own).or_else(default).unwrap_or(0.0))
        .clamp(0.0, 1e75)
}

fn is_main_supply(pin: &Statement) -> bool {
    pin.get("pg_type").is_some_and(|kind| kind.value() == "primary_power")
}

/// That of the supply which the first output names, or else of the first main one.
fn supply_voltage(header: &Header, cell: Statement, output: Option<&Pin>) -> f64 {
    let name = output.and_then(|pin| pin.get("related_power_pin")).map(Statement::value);
    let named = cell.all("pg_pin").find(|pin| Some(pin.value()) == name);
    let supply = named.or_else(|| cell.all("pg_pin").find(is_main_supply));
    let rail = supply.and_then(|pin| pin.get("voltage_name"));
    let mapped = rail.and_then(|rail| header.named("voltage_map", rail.value())?.number());
    let given = || {
        header
            .conditions()
            .and_then(|own| own.get("voltage"))
            .or(header.get("nom_voltage"))?
            .number()
    };
    (header.voltage * mapped.or_else(given).unwrap_or(0.0)).clamp(0.0, 1e6)
}

struct Reader<'a, 'b> {
    header: &'b Header<'a>,
    pins: &'b Pins<'a>,
    master: &'b Master,
    energy_unit: f64,
    all: Vec<Detail>,
}

impl Reader<'_, '_> {
    fn add(&mut self, kind: DetailKind, value: f64, arc: TimingArc) -> Result<()> {
        Ok(self.all.try_push(Detail { master: 0, kind, value, arc })?)
    }

    /// That an output follows a change of this input, if it is a function of it.
    fn sensitivity(&self, output: usize, input: usize) -> Option<f64> {
        let function = self.pins.all[output].function()?;
        function.response(&self.pins.all[input].name).map(|chances| chances[0] + chances[1])
    }

    /// Adds `share` of the mean of a group's rising and falling energy to `sum`. An edge with no table
    /// takes none.
    fn add_energy(&self, sum: &mut TimingArc, group: Statement, share: f64) -> Result<()> {
        let mut edges = Vec::new();
        for name in ["rise_power", "fall_power", "power"] {
            edges.try_extend(table(self.header, group, name, self.energy_unit)?.into_iter())?;
        }
        let is_per_edge = group.get("power").is_none();
        let share =
            share / if is_per_edge { edges.len().max(2) } else { edges.len().max(1) } as f64;
        Ok(edges.iter().try_for_each(|edge| join(sum, edge, |sum, own| sum + share * own))?)
    }

    fn input_energy(&mut self, pin: usize) -> Result<()> {
        let mut sum = flat(0.0)?;
        for (_, group) in self.pins.all[pin].groups("internal_power") {
            let duty = condition(group).map_or(1.0, |state| {
                let mut named = state.names().iter().filter_map(|name| self.pins.find(name));
                let output = named.find(|&named| self.master.pins[named].output);
                output.and_then(|output| self.sensitivity(output, pin)).unwrap_or(state.chance())
            });
            self.add_energy(&mut sum, group, duty)?;
        }
        match sum.delays == [0.0] {
            true => Ok(()),
            false => {
                self.add(DetailKind::Energy, 1.0, TimingArc { from: Some(pin), to: pin, ..sum })
            }
        }
    }

    /// One table for each input: the mean over its conditions, summed over the supplies.
    fn output_energy(&mut self, to: usize) -> Result<()> {
        let mut groups = Vec::new();
        for (place, (mention, group)) in self.pins.all[to].groups("internal_power").enumerate() {
            let supply = group.get("related_pg_pin").map_or("", Statement::value);
            let related = self.pins.related(mention, group)?;
            groups.try_extend(related.into_iter().map(|from| (from, supply, place, group)))?;
        }
        groups.sort_unstable_by_key(|own| (own.0, own.1, own.2));
        for of_input in groups.chunk_by(|a, b| a.0 == b.0) {
            let (from, mut sum, mut weight) = (of_input[0].0, flat(0.0)?, 0.0);
            let sensitivity = self.sensitivity(to, from);
            let duty = |group| {
                sensitivity.or_else(|| condition(group).map(|state| state.chance())).unwrap_or(0.5)
            };
            for of_supply in of_input.chunk_by(|a, b| a.1 == b.1) {
                let total: f64 = of_supply.iter().map(|own| duty(own.3)).sum();
                weight = total.max(weight);
                of_supply.iter().try_for_each(|own| {
                    self.add_energy(&mut sum, own.3, duty(own.3) / total.max(1e-9))
                })?;
            }
            self.add(DetailKind::Energy, weight, TimingArc { from: Some(from), to, ..sum })?;
        }
        Ok(())
    }

    /// The worst of each kind and edge.
    fn checks(&mut self, pin: usize) -> Result<()> {
        for (kind, types) in [
            (DetailKind::Setup, ["setup_", "recovery_"]),
            (DetailKind::Hold, ["hold_", "removal_"]),
        ] {
            for (name, to_falls) in [("rise_constraint", false), ("fall_constraint", true)] {
                let mut worst: Option<TimingArc> = None;
                for (_, timing) in self.pins.all[pin].groups("timing") {
                    let own = timing.get("timing_type").map_or("", Statement::value);
                    if !types.iter().any(|wanted| own.starts_with(wanted)) {
                        continue;
                    }
                    match (table(self.header, timing, name, self.header.time)?, &mut worst) {
                        (Some(table), Some(worst)) => join(worst, &table, f64::max)?,
                        (table @ Some(_), None) => worst = table,
                        (None, _) => {}
                    }
                }
                worst.map_or(Ok(()), |table| {
                    self.add(kind, 0.0, TimingArc { to: pin, to_falls, ..table })
                })?;
            }
        }
        Ok(())
    }
}

/// Each has master 0, since the cells are not numbered yet.
pub(super) fn read<'a>(
    header: &Header<'a>,
    cell: Statement<'a>,
    pins: &Pins<'a>,
    master: &Master,
) -> Result<Vec<Detail>> {
    let energy_unit = header.energy * header.scale(cell, "internal_power");
    let mut reader = Reader { header, pins, master, energy_unit, all: Vec::new() };
    for (pin, own) in master.pins.iter().enumerate() {
        match own.output {
            true => reader.output_energy(pin)?,
            false => reader.input_energy(pin).and_then(|()| reader.checks(pin))?,
        }
    }
    let output = master.pins.iter().position(|pin| pin.output).map(|place| &pins.all[place]);
    let switching = 0.5 * header.farads * supply_voltage(header, cell, output).powi(2);
    for (kind, value) in
        [(DetailKind::Leakage, leakage(header, cell)), (DetailKind::Switching, switching)]
    {
        if value > 0.0 {
            reader.add(kind, value, TimingArc::default())?;
        }
    }
    Ok(reader.all)
}
