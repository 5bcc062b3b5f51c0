//! One cell of a library: its arcs, whether it is a repeater, and which others can stand in for it.

use std::fmt::Write;

use super::error::LibertyError;
use super::header::Header;
use super::logic::Function;
use super::pins::{Pin, Pins};
use super::syntax::Statement;
use super::{details, tables};
use crate::design::{Detail, Master, OPPOSITE_OUTPUTS, Role, TimingArc};
use crate::model::{Fallible, OutOfMemory, owned};

type Result<T> = std::result::Result<T, LibertyError>;

/// A cell with any of these true is neither added nor removed.
const BARRING: &[&str] = &[
    "dont_use",
    "dont_touch",
    "is_level_shifter",
    "is_isolation_cell",
    "always_on",
    "is_macro_cell",
];
const STATE_GROUPS: &[&str] = &["ff", "latch", "ff_bank", "latch_bank", "statetable"];
/// Past this many, as between the wide buses of a memory, a cell's arcs start at no pin.
const MAX_ARCS: usize = 4096;

pub(super) struct Cell {
    pub master: Master,
    /// Equal for two cells that can stand in for each other. Empty if none can.
    pub signature: String,
    pub details: Vec<Detail>,
    pub threshold: String,
    pub function: u64,
}

/// Which edges of the input, rising and falling, lead to this edge of the output. None do for a
/// timing check, a reset, or the data of a latch: paths are taken to end there.
fn input_edges(timing: Statement, (from, to): (&Pin, &Pin), falls: bool, latch: bool) -> [bool; 2] {
    let kind = timing.get("timing_type").map_or("combinational", Statement::value);
    let enables = kind.starts_with("three_state_enable");
    // Whether a rising input can make the function rise, and fall.
    let sense = match timing.get("timing_sense").map(Statement::value) {
        Some("positive_unate") => [true, false],
        Some("negative_unate") => [false, true],
        Some(_) => [true; 2],
        None => {
            let function = to.function().filter(|_| !enables);
            let response = function.and_then(|function| function.response(&from.name));
            response
                .filter(|&chances| chances != [0.0; 2])
                .map_or([true; 2], |chances| chances.map(|chance| chance > 0.0))
        }
    };
    match kind {
        "rising_edge" => [true, false],
        "falling_edge" => [false, true],
        _ if latch && !enables || kind.ends_with(if falls { "_rise" } else { "_fall" }) => {
            [false; 2]
        }
        _ if enables => sense,
        _ if kind.starts_with("combinational") => {
            [sense[usize::from(falls)], sense[usize::from(!falls)]]
        }
        _ => [false; 2],
    }
}

/// Adds an arc. Two between the same edges, as under different conditions, become the slower.
fn add_arc(arcs: &mut Vec<TimingArc>, arc: TimingArc) -> Result<()> {
    match arcs.iter_mut().rfind(|known| known.ends() == arc.ends()) {
        Some(known) => Ok(tables::join(known, &arc, f64::max)?),
        None => Ok(arcs.try_push(arc)?),
    }
}

fn arcs(header: &Header, cell: Statement, pins: &Pins, master: &Master) -> Result<Vec<TimingArc>> {
    let latch = cell.get("latch").or(cell.get("latch_bank")).is_some();
    let outputs = || pins.all.iter().enumerate().filter(|(to, _)| master.pins[*to].output);
    let (mut arcs, wide) = (Vec::new(), outputs().count() * pins.all.len() > MAX_ARCS);
    for (to, pin) in outputs() {
        let mut own = Vec::new();
        for (mention, timing) in pin.groups("timing") {
            let mut related = pins.related(mention, timing)?;
            related.retain(|&from| from != to);
            related.truncate(if wide { 1 } else { usize::MAX });
            for falls in [false, true] {
                let Some(arc) = header.arc(cell, timing, falls)? else { continue };
                for &from in &related {
                    let edges = match master.role {
                        Role::Gate => input_edges(timing, (&pins.all[from], pin), falls, latch),
                        role => [false, true]
                            .map(|from_falls| (from_falls != falls) == (role == Role::Inverter)),
                    };
                    for from_falls in
                        [false, true].into_iter().filter(|&falls| edges[usize::from(falls)])
                    {
                        let table = TimingArc::with_table(arc.table())?;
                        add_arc(
                            &mut own,
                            TimingArc {
                                from: (!wide).then_some(from),
                                to,
                                from_falls,
                                to_falls: falls,
                                ..table
                            },
                        )?;
                    }
                }
            }
        }
        own.sort_unstable_by_key(TimingArc::ends);
        arcs.try_extend(own.into_iter())?;
    }
    Ok(arcs)
}

/// A repeater's output is its one input, or the opposite of that.
fn role(cell: Statement, pins: &[Pin], master: &Master) -> Role {
    let Some(output) = master.pins.iter().position(|pin| pin.output).filter(|_| pins.len() == 2)
    else {
        return Role::Gate;
    };
    let (input, output) = (&pins[1 - output], &pins[output]);
    let plain = input.has_direction("input")
        && output.get("three_state").is_none()
        && STATE_GROUPS.iter().all(|group| cell.get(group).is_none());
    match output.function().filter(|_| plain).and_then(|function| function.response(&input.name)) {
        Some([1.0, 0.0]) => Role::Buffer,
        Some([0.0, 1.0]) => Role::Inverter,
        _ => Role::Gate,
    }
}

/// As [`Rewrites::functions`](crate::design::Rewrites::functions) has it.
fn truth_table(cell: Statement, pins: &[Pin], master: &Master) -> Option<u64> {
    if has_opposite_outputs(cell, pins) == Some(true) {
        return Some(OPPOSITE_OUTPUTS);
    }
    let output = &pins[master.pins.iter().position(|pin| pin.output)?];
    let inputs = pins.iter().filter(|pin| pin.has_direction("input"));
    let is_plain = master.role == Role::Gate
        && (3..=7).contains(&pins.len())
        && inputs.clone().count() + 1 == pins.len()
        && output.get("three_state").is_none()
        && cell.get("clock_gating_integrated_cell").is_none()
        && STATE_GROUPS.iter().all(|group| cell.get(group).is_none());
    output.function().filter(|_| is_plain)?.table_by(inputs.map(|pin| &pin.name[..]))
}

/// Whether it is a flip-flop with two outputs that are opposite even while it is both cleared and preset.
fn has_opposite_outputs(cell: Statement, pins: &[Pin]) -> Option<bool> {
    let (state, mut outputs) =
        (cell.get("ff")?, pins.iter().filter(|pin| !pin.has_direction("input")));
    // Whether an output is the opposite of the state.
    let mut inverts = || {
        let pin = outputs
            .next()
            .filter(|pin| pin.has_direction("output") && pin.get("three_state").is_none())?;
        let function = pin.function().filter(|function| function.names().len() == 1)?;
        let variable = state.values().position(|name| name == function.names()[0])?;
        let is_negated = function.response(function.names()[0])? == [0.0, 1.0];
        (function.chance() == 0.5).then_some((variable == 1) != is_negated)
    };
    let are_opposite = inverts()? != inverts()? && outputs.next().is_none();
    let forced = ["clear_preset_var1", "clear_preset_var2"]
        .map(|name| state.get(name).map(Statement::value));
    let stay_so = state.get("clear").and(state.get("preset")).is_none()
        || matches!(forced, [Some("L"), Some("H")] | [Some("H"), Some("L")]);
    Some(are_opposite && stay_so && pins.len() <= 7 && cell.all("ff").count() == 1)
}

struct Signature(String);

impl Write for Signature {
    fn write_str(&mut self, piece: &str) -> std::fmt::Result {
        self.0
            .try_reserve(piece.len())
            .map_err(|_| std::fmt::Error)
            .map(|()| self.0.push_str(piece))
    }
}

impl Signature {
    /// A function counts by its truth table, however it is spelt.
    fn attribute(&mut self, attribute: Statement) -> std::fmt::Result {
        write!(self, "{}:", attribute.name())?;
        match Function::parse(attribute.values()) {
            Some(function) => writeln!(self, "{:?} {:x?}", function.names(), function.truth),
            None => attribute.values().try_for_each(|value| writeln!(self, "{value}")),
        }
    }

    /// All that must be the same in another size of the cell: pins, functions, state and arcs.
    fn describe(
        &mut self,
        header: &Header,
        cell: Statement,
        pins: &[Pin],
        master: &Master,
    ) -> std::fmt::Result {
        for pin in pins {
            writeln!(self, "{}", pin.name)?;
            let attributes = ["direction", "function", "three_state"]
                .into_iter()
                .filter_map(|name| pin.get(name));
            attributes.into_iter().try_for_each(|attribute| self.attribute(attribute))?;
        }
        for group in cell.children().filter(|group| STATE_GROUPS.contains(&group.name())) {
            group.values().chain([group.name()]).try_for_each(|word| writeln!(self, "{word}"))?;
            group.children().try_for_each(|attribute| self.attribute(attribute))?;
        }
        let mut supplies = Vec::new();
        cell.all("pg_pin")
            .try_for_each(|pin| supplies.try_push(pin.value()))
            .map_err(|_| std::fmt::Error)?;
        supplies.sort_unstable();
        let matched =
            header.get("in_place_swap_mode").is_some_and(|mode| mode.value() == "match_footprint");
        let footprint = cell.get("cell_footprint").filter(|_| matched).map(Statement::value);
        writeln!(self, "{supplies:?} {footprint:?}")?;
        master.arcs.iter().try_for_each(|arc| writeln!(self, "{:?}", arc.ends()))
    }
}

pub(super) fn read<'a>(header: &Header<'a>, cell: Statement<'a>) -> Result<Cell> {
    let pins = Pins::new(header, cell)?;
    let mut master = Master { name: owned(cell.value())?, ..Master::default() };
    master.area = cell.get("area").map_or(Ok(0.0), |area| area.amount(1.0))?;
    master.barred =
        BARRING.iter().any(|name| cell.is_true(name)) || cell.get("switch_cell_type").is_some();
    for pin in &pins.all {
        master.pins.try_push(pin.master_pin(header, cell)?)?;
    }
    master.role = role(cell, &pins.all, &master);
    master.arcs = arcs(header, cell, &pins, &master)?;
    if master.arcs.len() != 2 {
        master.role = Role::Gate;
    }
    let on_a_pin =
        |name| pins.all.iter().filter_map(|pin| pin.get(name)).any(|flag| flag.value() == "true");
    if ["pad_cell", "is_pad"].into_iter().any(|name| cell.is_true(name) || on_a_pin(name)) {
        (master.role, master.barred) = (Role::Pad, true);
    }
    let mut signature = Signature(String::new());
    if pins
        .all
        .iter()
        .zip(&master.pins)
        .all(|(pin, own)| !own.output || pin.get("function").is_some())
    {
        signature.describe(header, cell, &pins.all, &master).map_err(|_| OutOfMemory)?;
    }
    let group =
        cell.get("threshold_voltage_group").or(header.get("default_threshold_voltage_group"));
    let threshold = owned(group.unwrap_or(header.library).value())?;
    Ok(Cell {
        signature: signature.0,
        details: details::read(header, cell, &pins, &master)?,
        threshold,
        function: truth_table(cell, &pins.all, &master).unwrap_or(0),
        master,
    })
}
