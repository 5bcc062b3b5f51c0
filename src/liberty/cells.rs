//! One cell of a library: its pins, its arcs, and whether it is a repeater.

use std::fmt::Write;

use super::error::{Cause, LibertyError};
use super::syntax::Statement;
use super::tables::{Header, raise};
use crate::design::{Master, MasterPin, Role, TimingArc};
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
/// The most pins of a cell, with each bit of a bus counted.
const MAX_PINS: usize = 1 << 16;
/// Past this many, as between the wide buses of a memory, a cell's arcs start at no pin.
const MAX_ARCS: usize = 4096;

pub(super) struct Cell {
    pub master: Master,
    /// Equal for two cells that can stand in for each other. Empty if none can.
    pub signature: String,
}

/// A pin with the groups that describe it: its own, and then its bus's.
struct Described<'a> {
    name: String,
    groups: [Statement<'a>; 2],
}

impl<'a> Described<'a> {
    fn get(&self, name: &'a str) -> Option<Statement<'a>> {
        self.groups.iter().find_map(|group| group.get(name))
    }

    /// Whether `name` is this pin, its bus, or a range of bits that holds it.
    fn is_named(&self, name: &str) -> bool {
        let in_range = || {
            let ((bus, bit), (their_bus, range)) =
                (self.name.rsplit_once('[')?, name.rsplit_once('[')?);
            let (first, last) = range.split_once(':')?;
            let [bit, first, last] =
                [bit, first, last].map(|n| n.trim_end_matches(']').parse::<i64>().ok());
            Some(bus == their_bus && (first?.min(last?)..=first?.max(last?)).contains(&bit?))
        };
        self.name == name
            || self.groups[1].name() != "pin" && self.groups[1].value() == name
            || in_range() == Some(true)
    }
}

fn bits_of_bus<'a>(
    header: &Header<'a>,
    cell: Statement<'a>,
    bus: Statement<'a>,
) -> Result<Vec<Described<'a>>> {
    let fault = |cause| bus.fault(Cause::Text(cause));
    let mut bits = Vec::new();
    for member in bus.all("members").flat_map(Statement::values) {
        bits.try_push(Described { name: owned(member)?, groups: [bus; 2] })?;
    }
    if bus.name() == "bus" {
        let wanted = bus.get("bus_type").map(Statement::value);
        let kind = cell
            .all("type")
            .chain(header.library.all("type"))
            .find(|kind| Some(kind.value()) == wanted);
        let kind = kind.ok_or_else(|| fault("its bus_type is not defined"))?;
        let number = |name| kind.get(name).and_then(|given| given.value().parse::<i32>().ok());
        let first = number("bit_from").unwrap_or(0);
        let last = number("bit_to")
            .unwrap_or(first.saturating_add(number("bit_width").unwrap_or(1).max(1) - 1));
        if first.abs_diff(last) as usize >= MAX_PINS {
            return Err(fault("it has more than 65,536 bits"));
        }
        for bit in first.min(last)..=first.max(last) {
            let mut name = owned(bus.value())?;
            name.try_reserve(16).map_err(|_| OutOfMemory)?;
            let _ = write!(name, "[{bit}]");
            bits.try_push(Described { name, groups: [bus; 2] })?;
        }
    }
    for pin in bus.all("pin") {
        let named = bits.iter_mut().filter(|bit| pin.values().any(|name| bit.is_named(name)));
        named.for_each(|bit| bit.groups[0] = pin);
    }
    Ok(bits)
}

/// The signal pins, by name.
fn pins<'a>(header: &Header<'a>, cell: Statement<'a>) -> Result<Vec<Described<'a>>> {
    let mut pins = Vec::new();
    for group in cell.children() {
        match group.name() {
            "pin" => {
                for name in group.values() {
                    pins.try_push(Described { name: owned(name)?, groups: [group; 2] })?;
                }
            }
            "bus" | "bundle" => pins.try_extend(bits_of_bus(header, cell, group)?.into_iter())?,
            _ => {}
        }
        if pins.len() > MAX_PINS {
            return Err(cell.fault(Cause::Text("it has more than 65,536 pins")));
        }
    }
    pins.retain(|pin| pin.get("direction").is_none_or(|direction| direction.value() != "internal"));
    pins.sort_unstable_by(|a, b| a.name.cmp(&b.name));
    pins.dedup_by(|a, b| a.name == b.name);
    Ok(pins)
}

fn master_pin(header: &Header, pin: &Described) -> Result<MasterPin> {
    let amount = |own, default, unit| {
        let given = pin.get(own).or_else(|| header.library.get(default));
        given.map(|given| given.amount(unit)).transpose()
    };
    let output = pin.get("direction").is_some_and(|direction| direction.value() == "output");
    let default_load = if output { "default_output_pin_cap" } else { "default_input_pin_cap" };
    let load = amount("capacitance", default_load, header.load)?.unwrap_or(0.0);
    // Setup time is worked out with the upper end of a range.
    let edge = |single, range| -> Result<f64> {
        let range = pin.get(range).map(|range| range.numbers(header.load)).transpose()?;
        let most = range.and_then(|range| range.last().copied()).map(|most| most.max(0.0));
        Ok(most.or(amount(single, "", header.load)?).unwrap_or(load))
    };
    Ok(MasterPin {
        name: owned(&pin.name)?,
        output,
        capacitance: [
            edge("rise_capacitance", "rise_capacitance_range")?,
            edge("fall_capacitance", "fall_capacitance_range")?,
        ],
        fanout_load: amount("fanout_load", "default_fanout_load", 1.0)?.unwrap_or(1.0),
        max_slew: amount("max_transition", "default_max_transition", header.time)?.unwrap_or(0.0),
        max_load: amount("max_capacitance", "default_max_capacitance", header.load)?.unwrap_or(0.0),
        max_fanout: amount("max_fanout", "default_max_fanout", 1.0)?.unwrap_or(0.0),
    })
}

/// Which edges of the input, rising and falling, lead to this edge of the output. None do for a
/// timing check, a reset, or the data of a latch: paths are taken to end there.
fn input_edges(timing: Statement, falls: bool, latch: bool) -> [bool; 2] {
    match timing.get("timing_type").map_or("combinational", Statement::value) {
        "rising_edge" => [true, false],
        "falling_edge" => [false, true],
        kind if latch
            || !(kind.starts_with("combinational") || kind.starts_with("three_state_enable")) =>
        {
            [false; 2]
        }
        _ => match timing.get("timing_sense").map(Statement::value) {
            Some("positive_unate") => [!falls, falls],
            Some("negative_unate") => [falls, !falls],
            _ => [true; 2],
        },
    }
}

/// Adds an arc. Two between the same edges, as under different conditions, become the slower.
pub(super) fn add_arc(arcs: &mut Vec<TimingArc>, arc: TimingArc) -> Result<()> {
    let Some(known) = arcs.iter_mut().rfind(|known| known.ends() == arc.ends()) else {
        return Ok(arcs.try_push(arc)?);
    };
    raise(&mut known.delays, (&known.slews, &known.loads), &arc, &arc.delays);
    raise(&mut known.output_slews, (&known.slews, &known.loads), &arc, &arc.output_slews);
    Ok(())
}

fn arcs(
    header: &Header,
    cell: Statement,
    pins: &[Described],
    master: &Master,
) -> Result<Vec<TimingArc>> {
    let latch = cell.get("latch").or(cell.get("latch_bank")).is_some();
    let outputs = || pins.iter().enumerate().filter(|(to, _)| master.pins[*to].output);
    let (mut arcs, wide) = (Vec::new(), outputs().count() * pins.len() > MAX_ARCS);
    for (to, pin) in outputs() {
        let (mut own, group) =
            (Vec::new(), pin.groups.into_iter().find(|group| group.get("timing").is_some()));
        for (timing, falls) in
            group.into_iter().flat_map(|g| g.all("timing")).flat_map(|t| [(t, false), (t, true)])
        {
            let edges = match master.role {
                Role::Gate => input_edges(timing, falls, latch),
                role => [false, true]
                    .map(|from_falls| (from_falls != falls) == (role == Role::Inverter)),
            };
            let Some(arc) = header.arc(timing, falls)?.filter(|_| edges != [false; 2]) else {
                continue;
            };
            let related = timing
                .all("related_pin")
                .flat_map(Statement::values)
                .flat_map(str::split_whitespace);
            let inputs = (0..pins.len()).filter(|&from| {
                !master.pins[from].output && related.clone().any(|name| pins[from].is_named(name))
            });
            for from in inputs.take(if wide { 1 } else { usize::MAX }) {
                for from_falls in
                    [false, true].into_iter().filter(|&falls| edges[usize::from(falls)])
                {
                    let ends = TimingArc {
                        from: (!wide).then_some(from),
                        to,
                        from_falls,
                        to_falls: falls,
                        ..TimingArc::with_table(arc.table())?
                    };
                    add_arc(&mut own, ends)?;
                }
            }
        }
        own.sort_unstable_by_key(TimingArc::ends);
        arcs.try_extend(own.into_iter())?;
    }
    Ok(arcs)
}

/// A repeater's output is its one input, turned over by any number of `!` and `'`.
fn role(cell: Statement, pins: &[Described], master: &Master) -> Role {
    let Some(output) = master.pins.iter().position(|pin| pin.output).filter(|_| pins.len() == 2)
    else {
        return Role::Gate;
    };
    let (input, output) = (&pins[1 - output], &pins[output]);
    let function =
        output.get("function").into_iter().flat_map(Statement::values).flat_map(str::chars);
    let plain = input.get("direction").is_some_and(|direction| direction.value() == "input")
        && output.get("three_state").is_none()
        && STATE_GROUPS.iter().all(|group| cell.get(group).is_none())
        && function.clone().filter(|c| !"!'() ".contains(*c)).eq(input.name.chars());
    match function.filter(|c| "!'".contains(*c)).count() % 2 {
        _ if !plain => Role::Gate,
        0 => Role::Buffer,
        _ => Role::Inverter,
    }
}

/// All that must be the same in another size of the cell: pins, functions, state and arcs.
fn signature(cell: Statement, pins: &[Described], master: &Master) -> Result<String> {
    let mut text = String::new();
    let mut add = |piece: &str| {
        text.try_reserve(piece.len() + 1)
            .map_err(|_| OutOfMemory)
            .map(|()| text.extend([piece, "\n"]))
    };
    for (pin, own) in pins.iter().zip(&master.pins) {
        if own.output && pin.get("function").is_none() {
            return Ok(String::new());
        }
        let attributes =
            ["direction", "function", "three_state"].into_iter().filter_map(|name| pin.get(name));
        attributes.flat_map(Statement::values).chain([&*pin.name]).try_for_each(&mut add)?;
    }
    for group in cell.children().filter(|group| STATE_GROUPS.contains(&group.name())) {
        let attributes =
            group.children().flat_map(|attribute| attribute.values().chain([attribute.name()]));
        group.values().chain(attributes).chain([group.name()]).try_for_each(&mut add)?;
    }
    let mut supplies = Vec::new();
    cell.all("pg_pin").try_for_each(|pin| supplies.try_push(pin.value()))?;
    supplies.sort_unstable();
    supplies.into_iter().try_for_each(&mut add)?;
    for arc in &master.arcs {
        let edges =
            ["rr", "rf", "fr", "ff"][2 * usize::from(arc.from_falls) + usize::from(arc.to_falls)];
        [arc.from.map_or("", |from| &pins[from].name), &pins[arc.to].name, edges]
            .into_iter()
            .try_for_each(&mut add)?;
    }
    Ok(text)
}

pub(super) fn read(header: &Header, cell: Statement) -> Result<Cell> {
    let pins = pins(header, cell)?;
    let mut master = Master { name: owned(cell.value())?, ..Master::default() };
    master.area = cell.get("area").map_or(Ok(0.0), |area| area.amount(1.0))?;
    master.barred =
        BARRING.iter().any(|name| cell.is_true(name)) || cell.get("switch_cell_type").is_some();
    for pin in &pins {
        master.pins.try_push(master_pin(header, pin)?)?;
    }
    master.role = role(cell, &pins, &master);
    master.arcs = arcs(header, cell, &pins, &master)?;
    if master.arcs.len() != 2 {
        master.role = Role::Gate;
    }
    if ["pad_cell", "is_pad"]
        .iter()
        .any(|name| cell.is_true(name) || pins.iter().any(|pin| pin.groups[0].is_true(name)))
    {
        (master.role, master.barred) = (Role::Pad, true);
    }
    Ok(Cell { signature: signature(cell, &pins, &master)?, master })
}
