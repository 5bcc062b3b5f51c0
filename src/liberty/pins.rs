//! A cell's signal pins, with each bit of a bus as a pin of its own.

use std::fmt::Write;

use super::error::{Cause, LibertyError};
use super::header::Header;
use super::logic::Function;
use super::syntax::Statement;
use crate::design::MasterPin;
use crate::model::{Fallible, OutOfMemory, collect, owned};

type Result<T> = std::result::Result<T, LibertyError>;

/// The most pins of a cell, with each bit of a bus counted, and the most that its groups name.
const MAX_PINS: usize = 1 << 16;
const MAX_MENTIONS: usize = 16 * MAX_PINS;

/// A group that describes a pin, as bit `place` of the `width` that it names together.
#[derive(Clone, Copy)]
pub(super) struct Mention<'a> {
    pub group: Statement<'a>,
    pub place: usize,
    pub width: usize,
    /// In the file.
    order: usize,
}

pub(super) struct Pin<'a> {
    pub name: String,
    /// A later one overrides an earlier one, attribute by attribute.
    pub mentions: Vec<Mention<'a>>,
}

pub(super) struct Pins<'a> {
    /// By name.
    pub all: Vec<Pin<'a>>,
    /// Each bus and bundle, with its bits in their own order.
    buses: Vec<(&'a str, Vec<String>)>,
    /// What stands before and after the number of a bit.
    brackets: (&'a str, &'a str),
}

impl<'a> Pin<'a> {
    pub fn get(&self, name: &'a str) -> Option<Statement<'a>> {
        self.mentions.iter().rev().find_map(|mention| mention.group.get(name))
    }

    /// Its groups of one kind, such as `timing`.
    pub fn groups(
        &self,
        name: &'a str,
    ) -> impl Iterator<Item = (Mention<'a>, Statement<'a>)> + Clone {
        self.mentions
            .iter()
            .flat_map(move |&mention| mention.group.all(name).map(move |group| (mention, group)))
    }

    pub fn has_direction(&self, direction: &str) -> bool {
        self.get("direction").is_some_and(|own| own.value() == direction)
    }

    pub fn function(&self) -> Option<Function<'a>> {
        Function::parse(self.get("function")?.values())
    }

    pub fn master_pin(&self, header: &Header<'a>, cell: Statement) -> Result<MasterPin> {
        let given = |own, default| self.get(own).or_else(|| header.get(default));
        let amount =
            |own, default, unit| given(own, default).map(|given| given.amount(unit)).transpose();
        let output = self.has_direction("output");
        let default_load = match (output, self.has_direction("inout")) {
            (true, _) => "default_output_pin_cap",
            (_, true) => "default_inout_pin_cap",
            _ => "default_input_pin_cap",
        };
        // Setup time is worked out with the upper end of a range. Fitted loads can be below 0.
        let unit = header.load * header.scale(cell, "pin_cap");
        let edge = |single, range| -> Result<f64> {
            let given =
                self.get(range).or(self.get(single)).or_else(|| given("capacitance", default_load));
            let loads = given.map(|given| given.numbers(unit)).transpose()?.unwrap_or_default();
            Ok(loads.last().map_or(0.0, |load| load.max(0.0)))
        };
        Ok(MasterPin {
            name: owned(&self.name)?,
            output,
            capacitance: [
                edge("rise_capacitance", "rise_capacitance_range")?,
                edge("fall_capacitance", "fall_capacitance_range")?,
            ],
            fanout_load: amount("fanout_load", "default_fanout_load", 1.0)?.unwrap_or(1.0),
            max_slew: amount("max_transition", "default_max_transition", header.time)?
                .unwrap_or(0.0),
            max_load: amount("max_capacitance", "default_max_capacitance", header.load)?
                .unwrap_or(0.0),
            max_fanout: amount("max_fanout", "default_max_fanout", 1.0)?.unwrap_or(0.0),
        })
    }
}

impl<'a> Pins<'a> {
    pub fn new(header: &Header<'a>, cell: Statement<'a>) -> Result<Self> {
        let style = header
            .get("bus_naming_style")
            .and_then(|style| style.value().strip_prefix("%s")?.split_once("%d"));
        let brackets = style.filter(|style| !style.0.is_empty()).unwrap_or(("[", "]"));
        let (mut pins, mut mentions) =
            (Pins { all: Vec::new(), buses: Vec::new(), brackets }, Vec::new());
        let mut mention = |group: Statement<'a>, names: Vec<String>| -> Result<()> {
            let (width, order) = (names.len(), mentions.len());
            if order + width > MAX_MENTIONS {
                return Err(cell.fault(Cause::Text("it has more than 65,536 pins")));
            }
            let own = |(place, name)| (name, Mention { group, place, width, order });
            Ok(mentions.try_extend(names.into_iter().enumerate().map(own))?)
        };
        for group in cell.children() {
            let is_bus = matches!(group.name(), "bus" | "bundle");
            if is_bus {
                let bits = pins.bits_of(header, cell, group)?;
                pins.buses.try_push((group.value(), bits))?;
                mention(group, pins.expand(group, group.value())?)?;
            }
            for pin in [group]
                .into_iter()
                .chain(group.children().filter(|_| is_bus))
                .filter(|own| own.name() == "pin")
            {
                pin.values().try_for_each(|name| mention(pin, pins.expand(pin, name)?))?;
            }
        }
        mentions.sort_unstable_by(|a, b| a.0.cmp(&b.0).then(a.1.order.cmp(&b.1.order)));
        for same in mentions.chunk_by(|a, b| a.0 == b.0) {
            pins.all.try_push(Pin {
                name: owned(&same[0].0)?,
                mentions: collect(same.iter().map(|own| own.1))?,
            })?;
        }
        pins.all.retain(|pin| !pin.has_direction("internal"));
        if pins.all.len() > MAX_PINS {
            return Err(cell.fault(Cause::Text("it has more than 65,536 pins")));
        }
        Ok(pins)
    }

    fn bits_of(
        &self,
        header: &Header<'a>,
        cell: Statement<'a>,
        bus: Statement<'a>,
    ) -> Result<Vec<String>> {
        if bus.name() == "bundle" {
            let mut members = Vec::new();
            bus.all("members")
                .flat_map(Statement::values)
                .try_for_each(|name| members.try_push(owned(name)?))?;
            return Ok(members);
        }
        let wanted = bus.get("bus_type").map_or("", Statement::value);
        let kind =
            cell.all("type").find(|kind| kind.value() == wanted).or(header.named("type", wanted));
        let kind = kind.ok_or_else(|| bus.fault(Cause::Text("its bus_type is not defined")))?;
        let number = |name| kind.get(name).and_then(|given| given.value().parse::<i32>().ok());
        let first = number("bit_from").unwrap_or(0);
        let last = number("bit_to")
            .unwrap_or(first.saturating_add(number("bit_width").unwrap_or(1).max(1) - 1));
        self.bits(bus, bus.value(), (first, last))
    }

    fn bits(&self, within: Statement, bus: &str, (first, last): (i32, i32)) -> Result<Vec<String>> {
        if first.abs_diff(last) as usize >= MAX_PINS {
            return Err(within.fault(Cause::Text("it has more than 65,536 bits")));
        }
        let ((open, close), mut names) = (self.brackets, Vec::new());
        for step in 0..=first.abs_diff(last) as i32 {
            let mut name = owned(bus)?;
            name.try_reserve(12 + open.len() + close.len()).map_err(|_| OutOfMemory)?;
            let _ = write!(
                name,
                "{open}{}{close}",
                if first <= last { first + step } else { first - step }
            );
            names.try_push(name)?;
        }
        Ok(names)
    }

    /// The pins that a name stands for: itself, a bus, or a range of bits.
    fn expand(&self, within: Statement, name: &str) -> Result<Vec<String>> {
        let range = || {
            let (bus, range) = name.strip_suffix(self.brackets.1)?.rsplit_once(self.brackets.0)?;
            let (first, last) = range.split_once(':')?;
            Some((bus, (first.trim().parse().ok()?, last.trim().parse().ok()?)))
        };
        let mut names = Vec::new();
        match (self.buses.iter().find(|bus| bus.0 == name), range()) {
            (Some((_, bits)), _) => bits.iter().try_for_each(|bit| names.try_push(owned(bit)?))?,
            (None, Some((bus, range))) => return self.bits(within, bus, range),
            (None, None) => names.try_push(owned(name)?)?,
        }
        Ok(names)
    }

    pub fn find(&self, name: &str) -> Option<usize> {
        self.all.binary_search_by(|pin| pin.name.as_str().cmp(name)).ok()
    }

    /// The pins that a group relates a pin to. `related_pin` joins buses of one width bit by bit.
    pub fn related(&self, mention: Mention, group: Statement) -> Result<Vec<usize>> {
        let mut related = Vec::new();
        for (attribute, bitwise) in [("related_pin", true), ("related_bus_pins", false)] {
            let words =
                group.all(attribute).flat_map(Statement::values).flat_map(str::split_whitespace);
            for word in words {
                let names = self.expand(group, word)?;
                let paired = bitwise && names.len() == mention.width;
                let names = if paired { &names[mention.place..=mention.place] } else { &names };
                names
                    .iter()
                    .filter_map(|name| self.find(name))
                    .try_for_each(|pin| related.try_push(pin))?;
            }
        }
        Ok(related)
    }
}
