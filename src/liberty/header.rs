//! What a library says once for all its cells: units, defaults, templates and operating conditions.

use super::error::{Cause, LibertyError};
use super::syntax::Statement;
use crate::model::Fallible;

type Result<T> = std::result::Result<T, LibertyError>;

pub(super) struct Header<'a> {
    pub library: Statement<'a>,
    /// All but the cells, by name and value. Of equal ones the last counts.
    statements: Vec<(&'a str, &'a str, usize, Statement<'a>)>,
    /// The file's units, in the caller's.
    pub time: f64,
    pub load: f64,
    pub resistance: f64,
    /// The same in watts, volts and joules, and the caller's unit of load in farads.
    pub leakage: f64,
    pub voltage: f64,
    pub energy: f64,
    pub farads: f64,
    /// How far the default operating conditions are from the nominal ones.
    offsets: [(&'static str, f64); 3],
}

/// The size of a unit such as `10ps`, or `1, pf`, whose name ends in `base`.
fn unit(statement: Statement, base: &str) -> Result<f64> {
    let mut values = statement.values().map(str::trim);
    let first = values.next().unwrap_or("");
    let count = first.trim_end_matches(|c: char| c.is_ascii_alphabetic());
    let name = values.next().unwrap_or(&first[count.len()..]);
    let parts = name.split_at_checked(name.len().wrapping_sub(base.len()));
    let prefix = parts.filter(|parts| parts.1.eq_ignore_ascii_case(base)).map(|parts| parts.0);
    let scales =
        [("k", 1e3), ("", 1.0), ("m", 1e-3), ("u", 1e-6), ("n", 1e-9), ("p", 1e-12), ("f", 1e-15)];
    let scale = scales
        .iter()
        .find(|scale| prefix.is_some_and(|prefix| prefix.eq_ignore_ascii_case(scale.0)));
    let count = count.trim().parse().ok().filter(|count: &f64| (1e-9..1e9).contains(count));
    count
        .zip(scale)
        .map(|(count, scale)| count * scale.1)
        .ok_or_else(|| statement.fault(Cause::Text("this is not a known unit")))
}

impl<'a> Header<'a> {
    /// The caller's units are in seconds and farads.
    pub fn new(library: Statement<'a>, time_unit: f64, load_unit: f64) -> Result<Self> {
        let mut statements = Vec::new();
        for (place, own) in library.children().enumerate().filter(|(_, own)| own.name() != "cell") {
            let is_one_of_many = own.children().next().is_some() || own.name() == "voltage_map";
            statements.try_push((
                own.name(),
                if is_one_of_many { own.value() } else { "" },
                place,
                own,
            ))?;
        }
        statements.sort_unstable_by_key(|own| (own.0, own.1, own.2));
        let given =
            |name, base, default| library.get(name).map_or(Ok(default), |own| unit(own, base));
        let (seconds, farads) =
            (given("time_unit", "s", 1e-9)?, given("capacitive_load_unit", "f", 1e-12)?);
        // A slip in a unit that delay does not need leaves the library usable.
        let voltage = given("voltage_unit", "v", 1.0).unwrap_or(1.0);
        let ohms =
            given("pulling_resistance_unit", "ohm", seconds / farads).unwrap_or(seconds / farads);
        let mut header = Header {
            library,
            statements,
            time: seconds / time_unit,
            load: farads / load_unit,
            resistance: ohms * load_unit / time_unit,
            leakage: given("leakage_power_unit", "w", 0.0).unwrap_or(0.0),
            voltage,
            energy: farads * voltage * voltage,
            farads: load_unit,
            offsets: [("", 0.0); 3],
        };
        let known = |model: &Statement| matches!(model.value(), "table_lookup" | "generic_cmos");
        if let Some(model) = header.get("delay_model").filter(|model| !known(model)) {
            return Err(model.fault(Cause::Text("only table_lookup and generic_cmos can be read")));
        }
        let offset = |own, nominal| {
            Some(header.conditions()?.get(own)?.number()? - header.get(nominal)?.number()?)
        };
        header.offsets = [
            ("process", "process", "nom_process"),
            ("temp", "temperature", "nom_temperature"),
            ("volt", "voltage", "nom_voltage"),
        ]
        .map(|(name, own, nominal)| (name, offset(own, nominal).unwrap_or(0.0)));
        Ok(header)
    }

    /// A group, or a line of the voltage map.
    pub fn named(&self, name: &str, value: &str) -> Option<Statement<'a>> {
        let end = self.statements.partition_point(|own| (own.0, own.1) <= (name, value));
        self.statements[..end].last().filter(|own| (own.0, own.1) == (name, value)).map(|own| own.3)
    }

    /// An attribute.
    pub fn get(&self, name: &str) -> Option<Statement<'a>> {
        self.named(name, "")
    }

    pub fn conditions(&self) -> Option<Statement<'a>> {
        self.named("operating_conditions", self.get("default_operating_conditions")?.value())
    }

    /// What the k-factors make of one kind of a cell's values, such as `cell_rise`.
    pub fn scale(&self, cell: Statement, kind: &str) -> f64 {
        let factor = |&(condition, offset): &(&str, f64)| {
            let fits = |name: &str| {
                let rest = name.strip_prefix("k_").and_then(|rest| rest.strip_prefix(condition));
                rest.and_then(|rest| rest.strip_prefix('_')) == Some(kind)
            };
            let found = match cell
                .get("scaling_factors")
                .and_then(|name| self.named("scaling_factors", name.value()))
            {
                Some(own) => own.children().filter(|own| fits(own.name())).last(),
                None => self.statements.iter().rfind(|own| fits(own.0)).map(|own| own.3),
            };
            1.0 + offset * found.and_then(Statement::number).unwrap_or(0.0)
        };
        self.offsets
            .iter()
            .filter(|offset| offset.1 != 0.0)
            .map(factor)
            .product::<f64>()
            .clamp(0.0, 1e3)
    }
}
