//! The text that says what a pass did, and why.

use std::fmt::{self, Write};

use crate::design::sweep::model::Model;
use crate::design::sweep::pool::Pool;
use crate::model::{Fallible, OutOfMemory, Result};

/// `None` while it is off. The text ends in a zero byte, for C.
pub(crate) struct Trace(Option<String>);

impl Write for Trace {
    fn write_str(&mut self, more: &str) -> fmt::Result {
        let Some(text) = &mut self.0 else { return Ok(()) };
        text.try_reserve(more.len() + 1).map_err(|_| fmt::Error)?;
        text.pop();
        text.extend([more, "\0"]);
        Ok(())
    }
}

impl Trace {
    pub fn new(on: bool) -> Self {
        Trace(on.then(String::new))
    }

    pub fn clear(&mut self) {
        self.0.iter_mut().for_each(String::clear);
    }

    pub fn with_zero(&self) -> &str {
        self.0.as_deref().filter(|text| !text.is_empty()).unwrap_or("\0")
    }

    pub fn text(&self) -> &str {
        self.with_zero().trim_end_matches('\0')
    }

    pub fn line(&mut self, line: fmt::Arguments) -> Result<()> {
        match self.0 {
            Some(_) => Ok(writeln!(self, "{line}").map_err(|_| OutOfMemory)?),
            None => Ok(()),
        }
    }

    /// Empties the workers' lists of rejected offers. If `wanted`, the last of each tree and move
    /// gets a line.
    pub fn rejections(&mut self, model: &Model, pool: &Pool, wanted: bool) -> Result<()> {
        let mut all = Vec::new();
        for mut worker in pool.workers() {
            let Some(own) = &mut worker.mover.visit.rejected else { return Ok(()) };
            all.try_extend(own.drain(..).enumerate())?;
        }
        all.sort_unstable_by_key(|(place, own)| (own.tree, own.by, usize::MAX - place));
        all.dedup_by_key(|(_, own)| (own.tree, own.by));
        for (_, own) in all.iter().filter(|_| wanted) {
            let pin = model.graph().trees[own.tree].pin;
            self.line(format_args!("pin {pin}: {} is rejected: {}", own.by, own.why))?;
        }
        Ok(())
    }
}
