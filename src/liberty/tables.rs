//! Tables: each is read on its own axes, and two are joined on the points of both.

use super::error::{Cause, LibertyError};
use super::header::Header;
use super::syntax::Statement;
use crate::buffer::MAX_AXIS;
use crate::design::TimingArc;
use crate::model::{Fallible, OutOfMemory, collect, filled};

type Result<T> = std::result::Result<T, LibertyError>;

/// A table of one value.
pub(super) fn flat(value: f64) -> std::result::Result<TimingArc, OutOfMemory> {
    Ok(TimingArc {
        slews: filled(1, 0.0)?,
        loads: filled(1, 0.0)?,
        delays: filled(1, value)?,
        ..TimingArc::default()
    })
}

impl Header<'_> {
    /// A table, with slews as rows, whichever axis its template has first. A timing check has the
    /// clock's slews as columns. Its values, times `unit`, are in `delays`. Of any other axis, the
    /// first point is taken. Slews stay in the library's own terms, as its limits and timers have
    /// them, whatever its `slew_derate_from_library`.
    pub fn table(&self, table: Statement, unit: f64) -> Result<TimingArc> {
        let fault = |cause| table.fault(Cause::Text(cause));
        let kinds = ["power_lut_template", "lu_table_template"];
        let mut kinds = kinds.into_iter().skip(usize::from(!table.name().ends_with("power")));
        let template = kinds.find_map(|kind| self.named(kind, table.value()));
        if template.is_none() && table.value() != "scalar" {
            return Err(fault("its template is not defined"));
        }
        let values = table.get("values").ok_or_else(|| fault("it has no values"))?.numbers(unit)?;
        // For rows and for columns: the points, and how far apart their values are.
        let (mut axes, mut size) = ([(filled(1, 0.0)?, 0), (filled(1, 0.0)?, 0)], 1usize);
        for (variable, index) in
            [("variable_3", "index_3"), ("variable_2", "index_2"), ("variable_1", "index_1")]
        {
            let Some(variable) = template.and_then(|template| template.get(variable)) else {
                continue;
            };
            let (axis, unit) = match variable.value() {
                "input_net_transition" | "input_transition_time" | "constrained_pin_transition" => {
                    (Some(0), self.time)
                }
                "related_pin_transition" => (Some(1), self.time),
                "total_output_net_capacitance" => (Some(1), self.load),
                _ => (None, 1.0),
            };
            let points = table.get(index).or(template.and_then(|template| template.get(index)));
            let points = points.ok_or_else(|| fault("an index is missing"))?.numbers(unit)?;
            let stride = size;
            size = size.saturating_mul(points.len());
            if let Some(axis) = axis {
                axes[axis] = (points, stride);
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
    pub fn arc(
        &self,
        cell: Statement,
        timing: Statement,
        falls: bool,
    ) -> Result<Option<TimingArc>> {
        let [delay, slew, propagation, current] = match falls {
            false => ["cell_rise", "rise_transition", "rise_propagation", "output_current_rise"],
            true => ["cell_fall", "fall_transition", "fall_propagation", "output_current_fall"],
        };
        let table = |name| {
            timing
                .get(name)
                .map(|own| self.table(own, self.time * self.scale(cell, name)))
                .transpose()
        };
        let slews = table(slew)?;
        let mut arc = match (table(delay)?, table(propagation)?, &slews) {
            (Some(delays), ..) => delays,
            (None, Some(mut delays), Some(slews)) => {
                join(&mut delays, slews, |a, b| a + b).map(|()| delays)?
            }
            _ => match (self.linear(timing, falls)?, timing.get(current)) {
                (Some(linear), _) => linear,
                (None, Some(own)) => {
                    return Err(
                        own.fault(Cause::Text("a current source needs a delay table beside it"))
                    );
                }
                (None, None) => return Ok(None),
            },
        };
        arc.output_slews = filled(arc.delays.len(), 0.0)?;
        if let Some(slews) = slews {
            widen(&mut arc, &slews)?;
            arc.output_slews = on_axes(&slews, &slews.delays, &arc)?;
            arc.output_slews.iter_mut().for_each(|slew| *slew = slew.max(0.0));
        }
        Ok(Some(TimingArc { to_falls: falls, ..arc }))
    }

    /// The delay of the model `generic_cmos`.
    fn linear(&self, timing: Statement, falls: bool) -> Result<Option<TimingArc>> {
        let [intrinsic, resistance] = match falls {
            false => [
                ("intrinsic_rise", "default_intrinsic_rise"),
                ("rise_resistance", "default_output_pin_rise_res"),
            ],
            true => [
                ("intrinsic_fall", "default_intrinsic_fall"),
                ("fall_resistance", "default_output_pin_fall_res"),
            ],
        };
        let is_linear = self.get("delay_model").is_none_or(|model| model.value() == "generic_cmos");
        let value =
            |(own, default)| timing.get(own).or(self.get(default)).and_then(Statement::number);
        let Some(delay) = value(intrinsic).filter(|_| is_linear).map(|delay| delay * self.time)
        else {
            return Ok(None);
        };
        let loaded = delay + value(resistance).unwrap_or(0.0) * self.resistance * self.load;
        let arc = TimingArc {
            loads: collect([0.0, self.load].into_iter())?,
            delays: collect([delay, loaded].into_iter())?,
            ..flat(0.0)?
        };
        arc.table().check().map_err(|error| timing.fault(error.into()))?;
        Ok(Some(arc))
    }
}

/// The `values` of `table`, at the points of `axes`.
fn on_axes(
    table: &TimingArc,
    values: &[f64],
    axes: &TimingArc,
) -> std::result::Result<Vec<f64>, OutOfMemory> {
    if values.is_empty() || table.slews == axes.slews && table.loads == axes.loads {
        return collect(values.iter().copied());
    }
    let width = axes.loads.len();
    collect((0..axes.slews.len() * width).map(|index| {
        table.table().look_up(values, axes.slews[index / width], axes.loads[index % width])
    }))
}

/// Gives a table the points of another too.
fn widen(arc: &mut TimingArc, other: &TimingArc) -> std::result::Result<(), OutOfMemory> {
    if arc.slews == other.slews && arc.loads == other.loads {
        return Ok(());
    }
    let union = |own: &[f64], theirs: &[f64]| -> std::result::Result<_, OutOfMemory> {
        let (longer, shorter) =
            if own.len() >= theirs.len() { (own, theirs) } else { (theirs, own) };
        let mut all = collect(longer.iter().copied())?;
        if shorter.len() > 1 && own.len() + theirs.len() <= MAX_AXIS {
            all.try_extend(shorter.iter().copied())?;
            all.sort_unstable_by(f64::total_cmp);
            all.dedup_by(|next, kept| *next - *kept <= 1e-9 * *next + 1e-75);
        }
        Ok(all)
    };
    let axes = TimingArc {
        slews: union(&arc.slews, &other.slews)?,
        loads: union(&arc.loads, &other.loads)?,
        ..TimingArc::default()
    };
    let (delays, mut output_slews) =
        (on_axes(arc, &arc.delays, &axes)?, on_axes(arc, &arc.output_slews, &axes)?);
    output_slews.iter_mut().for_each(|slew| *slew = slew.max(0.0));
    (arc.slews, arc.loads, arc.delays, arc.output_slews) =
        (axes.slews, axes.loads, delays, output_slews);
    Ok(())
}

/// Joins another table's values to a table's, at every point of either.
pub(super) fn join(
    arc: &mut TimingArc,
    other: &TimingArc,
    both: impl Fn(f64, f64) -> f64,
) -> std::result::Result<(), OutOfMemory> {
    widen(arc, other)?;
    let theirs = [on_axes(other, &other.delays, arc)?, on_axes(other, &other.output_slews, arc)?];
    for (own, theirs) in [&mut arc.delays, &mut arc.output_slews].into_iter().zip(theirs) {
        own.iter_mut()
            .zip(theirs)
            .for_each(|(own, theirs)| *own = both(*own, theirs).clamp(-1e75, 1e75));
    }
    Ok(())
}

/// How much slower one table is than another, summed over the points of both.
pub(super) fn lag(one: &TimingArc, other: &TimingArc) -> std::result::Result<f64, OutOfMemory> {
    let mut difference = TimingArc::with_table(one.table())?;
    join(&mut difference, other, |own, theirs| own - theirs)
        .map(|()| difference.delays.iter().sum())
}
