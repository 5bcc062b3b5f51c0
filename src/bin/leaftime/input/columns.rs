//! Finds the header of a table, and cuts its lines into cells.

use std::ops::Range;

use super::text;

/// Separators in the order in which they win a tie.
const SEPARATORS: [u8; 4] = *b"\t;,|";
/// Stands in for the separator of a table with one column.
const NO_SEPARATOR: u8 = 0x1f;

const REQUIRED: &[&str] = &["required", "req", "reqd", "rat", "deadline"];
/// These name the column too, where no other does.
const TIME: &[&str] = &["time", "times", "limit", "limits"];
const BESIDE_REQUIRED: &[&str] = &["arrival", "data", "delay", "in"];
const UNITS: &[&str] = &["s", "ms", "us", "µs", "ns", "ps", "fs", "step", "steps"];
const NAME: &[&str] = &["name", "sink", "pin", "endpoint", "port", "instance"];

#[derive(Clone, Copy, PartialEq)]
pub enum Layout {
    Separated(u8),
    /// Columns lined up with blanks, as in a timing report.
    Aligned,
}

pub struct Cell {
    pub text: String,
    /// In an aligned table: the characters of the line that it covers.
    span: Range<usize>,
}

pub struct Header {
    pub layout: Layout,
    pub cells: Vec<Cell>,
    pub required: usize,
}

fn words(title: &str) -> Vec<String> {
    let words = title.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty());
    words.map(str::to_lowercase).collect()
}

pub fn is_unit(cell: &str) -> bool {
    matches!(&words(cell)[..], [word] if UNITS.contains(&&**word))
}

/// Whether a title has one of `names`, and nothing that would give it another meaning.
fn is_titled(title: &str, names: &[&str]) -> bool {
    let title = title.replace("Time", " time");
    let (words, known) = (words(&title), [REQUIRED, TIME, BESIDE_REQUIRED, UNITS].concat());
    let vague = names == TIME && words.iter().any(|word| ["arrival", "delay"].contains(&&**word));
    words.iter().any(|word| names.contains(&&**word))
        && words.iter().all(|word| known.contains(&&**word))
        && !vague
}

fn separated(line: &str, separator: u8) -> Vec<Cell> {
    // A blank before an opening quote would make the quote part of the text.
    let mark = char::from(separator);
    let line = line.trim_start_matches(' ').replace(&format!("{mark} \""), &format!("{mark}\""));
    let mut reader = csv::ReaderBuilder::new()
        .has_headers(false)
        .delimiter(separator)
        .buffer_capacity(line.len() + 1)
        .from_reader(line.as_bytes());
    let record = reader.records().next().and_then(Result::ok).unwrap_or_default();
    let cell = |text: &str| Cell { text: text.trim_matches(text::is_blank).into(), span: 0..0 };
    record.iter().map(cell).collect()
}

/// The pieces of a line between runs of `gap` or more spaces.
fn aligned(line: &str, gap: usize) -> Vec<Cell> {
    let mut cells: Vec<Cell> = Vec::new();
    for (at, c) in line.chars().enumerate().filter(|(_, c)| !matches!(c, ' ' | '\t')) {
        match cells.last_mut().filter(|cell| at < cell.span.end + gap) {
            Some(cell) => {
                cell.text.extend(std::iter::repeat_n(' ', at - cell.span.end).chain([c]));
                cell.span.end = at + 1;
            }
            None => cells.push(Cell { text: c.into(), span: at..at + 1 }),
        }
    }
    cells.iter_mut().for_each(|cell| cell.text = cell.text.trim_matches('"').into());
    cells
}

impl Layout {
    pub fn cells(self, line: &str) -> Vec<Cell> {
        match self {
            Layout::Separated(separator) => separated(line, separator),
            Layout::Aligned => aligned(line, 1),
        }
    }

    /// The layout of a table that has no header, from its first row.
    pub fn of(line: &str) -> Self {
        let separator = SEPARATORS.into_iter().find(|&mark| line.contains(char::from(mark)));
        separator.map_or(Layout::Aligned, Layout::Separated)
    }
}

impl Header {
    /// Reads a line as a header, if one of its cells is the title of the required times.
    pub fn new(line: &str) -> Option<Self> {
        let lower = line.to_lowercase();
        if !REQUIRED.iter().chain(TIME).any(|name| lower.contains(name)) {
            return None;
        }
        let marks = SEPARATORS.into_iter().filter(|&mark| line.contains(char::from(mark)));
        let marks = marks.chain([NO_SEPARATOR]);
        let mut ways: Vec<_> = marks.map(|m| (Layout::Separated(m), separated(line, m))).collect();
        ways.extend([2, 1].map(|gap| (Layout::Aligned, aligned(line, gap))));
        ways.into_iter().find_map(|(layout, cells)| {
            let find = |names| cells.iter().position(|cell| is_titled(&cell.text, names));
            let required = find(REQUIRED).or_else(|| find(TIME))?;
            let has_data = cells.iter().any(|cell| cell.text.parse::<f64>().is_ok());
            (!has_data).then_some(Header { layout, cells, required })
        })
    }

    pub fn name_column(&self) -> Option<usize> {
        let titled = |name: &&str| {
            let has = |cell: &Cell| words(&cell.text).iter().any(|word| word == name);
            (0..self.cells.len()).find(|&at| at != self.required && has(&self.cells[at]))
        };
        NAME.iter().find_map(titled)
    }

    /// The cell of `row` in a column, or `None` if it is not clear which that is.
    pub fn pick<'a>(&self, row: &'a [Cell], column: usize) -> Option<&'a str> {
        if self.layout != Layout::Aligned || row.len() == self.cells.len() {
            return Some(row.get(column).map_or("", |cell| &cell.text));
        }
        let title = &self.cells[column].span;
        let below = |cell: &&Cell| cell.span.start < title.end && title.start < cell.span.end;
        match row.iter().filter(below).collect::<Vec<_>>()[..] {
            [cell] => Some(&cell.text),
            _ => None,
        }
    }
}
