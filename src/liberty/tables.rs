//! A library's units and templates, and the delay tables that use them.

use super::error::{Cause, LibertyError};
use super::syntax::Statement;
use crate::design::TimingArc;
use crate::model::{Fallible, collect, filled};

type Result<T> = std::result::Result<T, LibertyError>;

pub(super) struct Header<'a> {
    pub library: Statement<'a>,
    /// The file's units, in the caller's.
    pub time: f64,
    pub load: f64,
    /// What turns the file's transition times into times between its thresholds.
    pub slew: f64,
    templates: Vec<Statement<'a>>,
}

/// The size of a unit such as `10ps`, or `1, pf`, whose last letter is `letter`.
fn unit(statement: Statement, letter: char) -> Result<f64> {
    let mut values = statement.values().map(str::trim);
    let first = values.next().unwrap_or("");
    let count = first.trim_end_matches(|c: char| c.is_ascii_alphabetic());
    let name = values.next().unwrap_or(&first[count.len()..]);
    let prefix = name.strip_suffix([letter, letter.to_ascii_uppercase()]);
    let scales = [("", 1.0), ("m", 1e-3), ("u", 1e-6), ("n", 1e-9), ("p", 1e-12), ("f", 1e-15)];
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
        let time = library.get("time_unit").map_or(Ok(1e-9), |given| unit(given, 's'))? / time_unit;
        let load =
            library.get("capacitive_load_unit").map_or(Ok(1e-12), |given| unit(given, 'f'))?
                / load_unit;
        let derate =
            library.get("slew_derate_from_library").map_or(Ok(1.0), |given| given.amount(1.0))?;
        let mut templates = Vec::new();
        library.all("lu_table_template").try_for_each(|template| templates.try_push(template))?;
        Ok(Header {
            library,
            time,
            load,
            slew: time * if derate > 0.0 { derate } else { 1.0 },
            templates,
        })
    }

    /// A table, with slews as rows, whichever axis its template has first. Its values, times
    /// `unit`, are in `delays`. Of a third kind of axis, the first point is taken.
    fn table(&self, table: Statement, unit: f64) -> Result<TimingArc> {
        let fault = |cause| table.fault(Cause::Text(cause));
        let template =
            self.templates.iter().rfind(|template| template.value() == table.value()).copied();
        if template.is_none() && table.value() != "scalar" {
            return Err(fault("its template is not defined"));
        }
        let values = table.get("values").ok_or_else(|| fault("it has no values"))?.numbers(unit)?;
        // For slew and for load: the points, and how far apart their values are.
        let (mut axes, mut size) = ([(filled(1, 0.0)?, 0), (filled(1, 0.0)?, 0)], 1usize);
        for (variable, index) in
            [("variable_3", "index_3"), ("variable_2", "index_2"), ("variable_1", "index_1")]
        {
            let Some(variable) = template.and_then(|template| template.get(variable)) else {
                continue;
            };
            let kind = match variable.value() {
                "input_net_transition" | "input_transition_time" => Some(0),
                "total_output_net_capacitance" => Some(1),
                _ => None,
            };
            let points = table.get(index).or(template.and_then(|template| template.get(index)));
            let points = points.ok_or_else(|| fault("an index is missing"))?;
            let points = points.numbers(if kind == Some(0) { self.slew } else { self.load })?;
            let stride = size;
            size = size.saturating_mul(points.len());
            if let Some(kind) = kind {
                axes[kind] = (points, stride);
            }
        }
        if values.len() != size || size == 0 {
            return Err(fault("the number of its values does not fit its indices"));
        }
        let [(slews, row), (loads, column)] = axes;
        let value = |index: usize| values[index / loads.len() * row + index % loads.len() * column];
        let delays = collect((0..slews.len() * loads.len()).map(value))?;
        let arc = TimingArc { slews, loads, delays, ..TimingArc::default() };
        arc.table().check().map_err(|error| table.fault(error.into()))?;
        Ok(arc)
    }

    /// The arc of a timing group to one edge of its output, with no pins yet.
    pub fn arc(&self, timing: Statement, falls: bool) -> Result<Option<TimingArc>> {
        let (delay, slew) =
            if falls { ("cell_fall", "fall_transition") } else { ("cell_rise", "rise_transition") };
        let Some(delay) = timing.get(delay) else { return Ok(None) };
        let mut arc = self.table(delay, self.time)?;
        arc.output_slews = filled(arc.delays.len(), 0.0)?;
        if let Some(slew) = timing.get(slew) {
            let slews = self.table(slew, self.slew)?;
            raise(&mut arc.output_slews, (&arc.slews, &arc.loads), &slews, &slews.delays);
        }
        Ok(Some(TimingArc { to_falls: falls, ..arc }))
    }
}

/// Raises each of `values`, on these axes, to what `theirs` has there on the axes of `other`.
pub(super) fn raise(
    values: &mut [f64],
    (slews, loads): (&[f64], &[f64]),
    other: &TimingArc,
    theirs: &[f64],
) {
    let same = slews == other.slews && loads == other.loads;
    for (index, value) in values.iter_mut().enumerate() {
        let at = || {
            other.table().look_up(theirs, slews[index / loads.len()], loads[index % loads.len()])
        };
        *value = value.max(if same { theirs[index] } else { at() });
    }
}
