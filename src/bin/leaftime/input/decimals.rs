//! A column of numbers, with decimal points or decimal commas, and with or without thousands.
//!
//! `1,200` alone can be read in two ways. Beside `7,5` it is 1.2, and beside `7.5` it is 1200.

use super::Fault;
use super::text::{self, quoted};

/// Marks that only ever set thousands apart.
pub fn is_group_mark(c: char) -> bool {
    matches!(c, '\u{a0}' | '\u{2007}' | '\u{2009}' | '\u{202f}' | '\'' | '\u{2019}')
}

/// The number as Rust reads it, if it is well formed with `decimal` as its decimal mark.
fn plain(word: &str, decimal: char) -> Option<String> {
    let thousands = if decimal == '.' { ',' } else { '.' };
    let (whole, fraction) = word.split_once(decimal).map_or((word, None), |(w, f)| (w, Some(f)));
    let groups: Vec<&str> = whole.split(|c| c == thousands || is_group_mark(c)).collect();
    let digits = |group: &str| group.bytes().all(|byte| byte.is_ascii_digit());
    let lead = groups[0].trim_start_matches(['+', '-', '\u{2212}']);
    let grouped = groups.len() == 1
        || (digits(lead) && (1..=3).contains(&lead.len()) && !lead.starts_with('0'))
            && groups[1..].iter().all(|group| digits(group) && group.len() == 3);
    let plain = groups.concat() + &fraction.map_or(String::new(), |digits| format!(".{digits}"));
    (grouped && text::number("", &plain).is_ok()).then_some(plain)
}

/// Reads required times, each given with its line. `likely` settles what the column leaves open.
pub fn required(cells: &[(usize, &str)], likely: Option<char>) -> Result<Vec<f64>, Fault> {
    let only = |word: &str| match (plain(word, '.'), plain(word, ',')) {
        (Some(_), None) => Some('.'),
        (None, Some(_)) => Some(','),
        _ => None,
    };
    let decimal = cells.iter().find_map(|(_, word)| only(word)).or(likely);
    let read = |word: &str| match (plain(word, decimal.unwrap_or('.')), only(word)) {
        (Some(_), None) if decimal.is_none() && word.contains(',') => {
            Err(format!("{} could have a decimal comma or a thousands separator", quoted(word)))
        }
        (Some(plain), _) => text::required(&plain),
        (None, Some(_)) => {
            Err(format!("{} has another decimal mark than the times before it", quoted(word)))
        }
        (None, None) if word.is_empty() => Err(text::MISSING.into()),
        (None, None) => text::required(word),
    };
    cells.iter().map(|&(line, word)| read(word).map_err(|cause| Fault { line, cause })).collect()
}

pub fn is_number(word: &str) -> bool {
    plain(word, '.').or_else(|| plain(word, ',')).is_some()
}
