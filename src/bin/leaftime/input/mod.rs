//! Reads nets from text, in whatever form people saved it.

mod nets;
mod text;
mod times;

use leaftime::{Driver, Sink};

/// What is wrong with the input, and where.
#[derive(Debug, PartialEq, thiserror::Error)]
#[error("line {line}: {cause}")]
pub struct Fault {
    pub line: usize,
    pub cause: String,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Delays {
    pub branch: f64,
    pub wire: f64,
}

#[derive(Debug, Default, PartialEq)]
pub struct Net {
    pub name: String,
    /// Where the net starts in the input.
    pub line: usize,
    /// From the last `delays` line before the net.
    pub delays: Option<Delays>,
    /// `None` for a bare list of times, which has no positions and no names.
    pub driver: Option<Driver>,
    pub sinks: Vec<Sink>,
    pub names: Vec<String>,
}

/// Reads a `.nets` file, or a list of required times as one net. The first word tells which.
pub fn parse(bytes: &[u8]) -> Result<Vec<Net>, Fault> {
    let text = text::decode(bytes)?;
    let mut words = text::lines(&text).flat_map(|(_, line)| text::words(text::uncommented(line)));
    if words.next().is_some_and(nets::is_keyword) {
        return nets::parse(&text);
    }
    Ok(vec![Net { line: 1, sinks: times::parse(&text)?, ..Net::default() }])
}
