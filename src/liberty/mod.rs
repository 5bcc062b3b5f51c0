//! Reads cells from Liberty files.

mod cells;
mod details;
mod error;
mod header;
mod logic;
mod pins;
mod source;
mod syntax;
mod tables;

use std::path::Path;

use crate::buffer::Cell;
use crate::design::{Detail, Master, TimingArc};
use crate::model::{Fallible, check, collect};
use error::Cause;
pub use error::LibertyError;
use header::Header;
use syntax::Document;

/// The cells of some Liberty files.
#[derive(Clone, Debug, Default)]
pub struct Liberty {
    masters: Vec<Master>,
    /// Per master: one table for its first output.
    means: Vec<Option<TimingArc>>,
    thresholds: Vec<String>,
    functions: Vec<u64>,
    details: Vec<Detail>,
}

impl Liberty {
    /// Reads files, which may be gzipped, into the units given in seconds and in farads. A cell
    /// that several define, as for several corners, gets its slowest tables and tightest limits.
    ///
    /// # Errors
    /// A unit is not from 1e-30 to 1e30, a file cannot be read or is damaged, or memory runs out.
    pub fn read<P: AsRef<Path>>(
        paths: &[P],
        time_unit: f64,
        load_unit: f64,
    ) -> Result<Self, LibertyError> {
        Self::read_files(paths, (time_unit, load_unit), false)
    }

    /// The same with the tables of internal power, which take about as long again.
    ///
    /// # Errors
    /// Those of [`Liberty::read`].
    pub fn read_power<P: AsRef<Path>>(
        paths: &[P],
        time_unit: f64,
        load_unit: f64,
    ) -> Result<Self, LibertyError> {
        Self::read_files(paths, (time_unit, load_unit), true)
    }

    fn read_files<P: AsRef<Path>>(
        paths: &[P],
        (time_unit, load_unit): (f64, f64),
        power: bool,
    ) -> Result<Self, LibertyError> {
        for (name, unit) in [("time unit", time_unit), ("load unit", load_unit)] {
            check::that((1e-30..=1e30).contains(&unit), name, unit, "a number from 1e-30 to 1e30")?;
        }
        let mut all = Vec::new();
        for path in paths.iter().map(P::as_ref) {
            let document = Document::read(path, power)?;
            let libraries = document.statements().filter(|statement| statement.name() == "library");
            if libraries.clone().next().is_none() {
                return Err(LibertyError::new(
                    path,
                    1,
                    b"",
                    Cause::Text("there is no library group"),
                ));
            }
            for library in libraries {
                let header = Header::new(library, time_unit, load_unit)?;
                for cell in library.all("cell") {
                    all.try_push(cells::read(&header, cell)?)?;
                }
            }
        }
        keep_slowest(&mut all)?;
        number_families(&mut all)?;
        let mut liberty = Liberty::default();
        for (index, cells::Cell { master, details, threshold, function, .. }) in
            all.into_iter().enumerate()
        {
            liberty
                .means
                .try_push(master.arcs.first().map_or(Ok(None), |arc| master.mean_arc(arc.to))?)?;
            liberty.masters.try_push(master)?;
            liberty.thresholds.try_push(threshold)?;
            liberty.functions.try_push(function)?;
            liberty
                .details
                .try_extend(details.into_iter().map(|own| Detail { master: index, ..own }))?;
        }
        Ok(liberty)
    }

    /// The masters' power and timing checks, in their order.
    pub fn details(&self) -> &[Detail] {
        &self.details
    }

    /// A master's threshold voltage group, or else the name of its library, less that of a corner.
    pub fn threshold(&self, master: usize) -> Option<&str> {
        self.thresholds.get(master).map(String::as_str)
    }

    /// The masters' truth tables, for [`Rewrites`](crate::design::Rewrites).
    pub fn functions(&self) -> &[u64] {
        &self.functions
    }

    /// Every cell, by name.
    pub fn masters(&self) -> &[Master] {
        &self.masters
    }

    /// A master as [`Solver::buffer`](crate::Solver::buffer) takes it: its first output, with the
    /// mean of its slowest rising and falling arcs. `None` if it has no arc.
    pub fn cell(&self, master: usize) -> Option<Cell<'_>> {
        Some(self.masters.get(master)?.cell(self.means[master].as_ref()?))
    }
}

/// Sorts the cells by name, and keeps one definition of each.
fn keep_slowest(all: &mut Vec<cells::Cell>) -> Result<(), LibertyError> {
    // No order of the files may show in the result.
    all.sort_unstable_by(|a, b| {
        let sum =
            |cell: &cells::Cell| cell.master.arcs.iter().flat_map(|arc| &arc.delays).sum::<f64>();
        let larger = || sum(b).total_cmp(&sum(a)).then(b.master.area.total_cmp(&a.master.area));
        a.master.name.cmp(&b.master.name).then_with(larger).then(a.threshold.cmp(&b.threshold))
    });
    for same in all.chunk_by_mut(|a, b| a.master.name == b.master.name) {
        for other in 1..same.len() {
            let pairs = same[other].master.arcs.iter().zip(&same[0].master.arcs);
            let lags = pairs.filter(|(a, b)| a.ends() == b.ends()).map(|(a, b)| tables::lag(a, b));
            if lags.sum::<Result<f64, _>>()? > 0.0 {
                same.swap(0, other);
            }
        }
    }
    all.dedup_by(|other, kept| {
        let is_same = other.master.name == kept.master.name;
        if is_same {
            tighten(&mut kept.master, &other.master);
            drop_corner(&mut kept.threshold, &mut other.threshold);
        }
        is_same
    });
    Ok(())
}

/// Gives `kept` the bars and the limits of another definition of it.
fn tighten(kept: &mut Master, other: &Master) {
    kept.barred |= other.barred;
    for (pin, theirs) in kept.pins.iter_mut().zip(&other.pins).filter(|(a, b)| a.name == b.name) {
        let pairs = [
            (&mut pin.max_slew, theirs.max_slew),
            (&mut pin.max_load, theirs.max_load),
            (&mut pin.max_fanout, theirs.max_fanout),
        ];
        for (limit, theirs) in pairs.into_iter().filter(|pair| pair.1 > 0.0) {
            *limit = check::or_no_limit(*limit).min(theirs);
        }
        pin.capacitance = [0, 1].map(|edge| pin.capacitance[edge].max(theirs.capacitance[edge]));
    }
}

/// Two libraries with one cell are corners, and no thresholds. So `lib_rvt_ss` and `lib_rvt_ff` both
/// count as `lib_rvt`. Of two that start with different words, the first in the alphabet stands for both.
fn drop_corner(kept: &mut String, other: &mut String) {
    let words = kept.split('_').zip(other.split('_')).take_while(|(a, b)| a == b);
    let length: usize = words.map(|(word, _)| word.len() + 1).sum();
    match length.checked_sub(1) {
        Some(length) => kept.truncate(length),
        None if other < kept => std::mem::swap(kept, other),
        None => {}
    }
}

fn number_families(all: &mut [cells::Cell]) -> Result<(), LibertyError> {
    let mut order = collect(0..all.len())?;
    order.retain(|&cell| !all[cell].signature.is_empty());
    order.sort_unstable_by_key(|&cell| &all[cell].signature);
    let mut family = 0;
    for (place, &cell) in order.iter().enumerate() {
        family += u32::from(place == 0 || all[order[place - 1]].signature != all[cell].signature);
        all[cell].master.family = family;
    }
    Ok(())
}
