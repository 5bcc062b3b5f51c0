//! Why a Liberty file could not be read.

use std::fmt;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use crate::model::{Error, OutOfMemory};

#[derive(Clone, Copy, Debug, PartialEq, thiserror::Error)]
pub(super) enum Cause {
    #[error("{0}")]
    Text(&'static str),
    #[error("cannot read it: {0}")]
    Io(ErrorKind),
    #[error(transparent)]
    Refused(#[from] Error),
}

impl From<OutOfMemory> for Cause {
    fn from(_: OutOfMemory) -> Self {
        Cause::Refused(Error::OutOfMemory)
    }
}

/// A Liberty file that could not be read. Its text has the file, the line and the cause.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub struct LibertyError {
    path: PathBuf,
    line: usize,
    /// The attribute or group at fault, cut short and padded with zeros.
    word: [u8; 40],
    cause: Cause,
}

/// A copy of a path, with `more` joined to it.
pub(super) fn joined(path: &Path, more: &str) -> Result<PathBuf, OutOfMemory> {
    let mut copy = PathBuf::new();
    copy.try_reserve(path.as_os_str().len() + more.len() + 2).map_err(|_| OutOfMemory)?;
    copy.push(path);
    if !more.is_empty() {
        copy.push(more);
    }
    Ok(copy)
}

impl LibertyError {
    pub(super) fn new(path: &Path, line: usize, about: &[u8], cause: Cause) -> Self {
        let mut word = [0; 40];
        let legible = about.iter().map(|&byte| if byte.is_ascii_graphic() { byte } else { b'?' });
        word.iter_mut().zip(legible).for_each(|(to, byte)| *to = byte);
        match joined(path, "") {
            Ok(path) => LibertyError { path, line, word, cause },
            Err(none) => none.into(),
        }
    }

    /// The error, if it is not the fault of a file.
    pub(crate) fn refusal(&self) -> Option<Error> {
        if let (Cause::Refused(error), 0) = (self.cause, self.line) { Some(error) } else { None }
    }

    /// The line at fault, or 0 if it is the file as a whole.
    pub fn line(&self) -> usize {
        self.line
    }
}

impl From<Error> for LibertyError {
    fn from(error: Error) -> Self {
        LibertyError { path: PathBuf::new(), line: 0, word: [0; 40], cause: error.into() }
    }
}

impl From<OutOfMemory> for LibertyError {
    fn from(_: OutOfMemory) -> Self {
        Error::OutOfMemory.into()
    }
}

impl fmt::Display for LibertyError {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        if !self.path.as_os_str().is_empty() {
            write!(f, "{}: ", self.path.display())?;
        }
        if self.line > 0 {
            write!(f, "line {}: ", self.line)?;
        }
        match str::from_utf8(&self.word).unwrap_or_default().trim_end_matches('\0') {
            "" => self.cause.fmt(f),
            word => write!(f, "{word}: {}", self.cause),
        }
    }
}
