//! Reads nets from text, in whatever form people saved it.

mod columns;
mod decimals;
mod nets;
mod table;
mod text;
mod times;

use leaftime::{Driver, MAX_SINKS, Sink};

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
    /// `None` for a list or a table of times, which has no positions.
    pub driver: Option<Driver>,
    pub sinks: Vec<Sink>,
    /// Empty if the sinks have no names.
    pub names: Vec<String>,
    /// An empty line inside a list of one time a line. It may have been an empty cell.
    pub empty_line: Option<usize>,
}

/// Reads a `.nets` file, or else a table or a list of required times as one net.
pub fn parse(bytes: &[u8]) -> Result<Vec<Net>, Fault> {
    let text = text::decode(bytes)?;
    let mut words = text::lines(&text).flat_map(|(_, line)| text::words(text::uncommented(line)));
    if words.next().is_some_and(nets::is_keyword) {
        // A table's title or header may start with one of the keywords too.
        let nets = nets::parse(&text);
        return nets.or_else(|fault| table::with_header(&text).map(|net| vec![net]).ok_or(fault));
    }
    Ok(vec![table::parse(&text)?.map_or_else(|| times::parse(&text), Ok)?])
}

/// Whether this start of the input is a list of plain numbers that is too long for one net.
pub fn has_too_many_sinks(bytes: &[u8]) -> bool {
    let is_plain = |byte: &u8| byte.is_ascii_whitespace() || b"0123456789.+-e".contains(byte);
    let words = bytes.split(u8::is_ascii_whitespace).filter(|word| !word.is_empty());
    bytes.len() > 2 * MAX_SINKS && bytes.iter().all(is_plain) && words.count() > MAX_SINKS
}

/// Reads required times from the command's arguments.
pub fn parse_times(text: &str) -> Result<Vec<Net>, Fault> {
    Ok(vec![times::parse(text)?])
}
