//! Encodings, line ends, blanks and numbers.

use std::borrow::Cow;

use encoding_rs::{UTF_8, UTF_16BE, UTF_16LE};

use super::Fault;

pub const MISSING: &str = "the required time is missing; write inf for none";

/// Decodes UTF-8, UTF-16 or UTF-32. Bytes that are none of these become U+FFFD, which is
/// harmless in a comment and refused anywhere else.
pub fn decode(bytes: &[u8]) -> Result<Cow<'_, str>, Fault> {
    // The Encoding Standard, and so `encoding_rs`, leaves out UTF-32.
    let wide = |unit: fn([u8; 4]) -> u32| {
        let units = bytes.as_chunks().0.iter().map(|&bytes| char::from_u32(unit(bytes)));
        Cow::Owned(units.map(|c| c.unwrap_or(char::REPLACEMENT_CHARACTER)).collect::<String>())
    };
    // Without a byte-order mark, the zeros around the first character give the encoding away.
    let (width, text) = match bytes {
        [0xff, 0xfe, 0, 0, ..] | [1..=255, 0, 0, 0, ..] => (4, wide(u32::from_le_bytes)),
        [0, 0, 0xfe, 0xff, ..] | [0, 0, 0, 1..=255, ..] => (4, wide(u32::from_be_bytes)),
        [0xff, 0xfe, ..] | [1..=255, 0, ..] => (2, UTF_16LE.decode(bytes).0),
        [0xfe, 0xff, ..] | [0, 1..=255, ..] => (2, UTF_16BE.decode(bytes).0),
        _ => (1, UTF_8.decode(bytes).0),
    };
    if !bytes.len().is_multiple_of(width) {
        let cause = format!("the file ends in the middle of a UTF-{} character", 8 * width);
        return Err(Fault { line: lines(&text).count(), cause });
    }
    Ok(text)
}

/// A spreadsheet's error, such as `#N/A` or `#DIV/0!`, where a comment seems to start.
pub fn spreadsheet_error(line: &str) -> Option<&str> {
    let rest = &line[line.find('#')?..];
    let word = rest.split(|c: char| is_blank(c) || ",;\"".contains(c)).next()?;
    let capitals = word[1..].chars().all(|c| c.is_uppercase() || "/0_¡¿!?.".contains(c));
    let absent = ["#N/A", "#NA", "#NV", "#N/D", "#N/B", "#Н/Д"].contains(&&*word.to_uppercase());
    (absent || capitals && word.len() > 3 && word.ends_with(['!', '?'])).then_some(word)
}

/// Numbered lines, ended by LF, CRLF or CR.
pub fn lines(text: &str) -> impl Iterator<Item = (usize, &str)> {
    (1..).zip(text.split('\n').flat_map(|line| line.trim_end_matches('\r').split('\r')))
}

pub fn uncommented(line: &str) -> &str {
    line.split_once('#').map_or(line, |(before, _)| before)
}

/// White space, and the invisible marks that editors leave: BOM, zero-width space, Ctrl-Z.
pub fn is_blank(c: char) -> bool {
    c.is_whitespace() || matches!(c, '\u{feff}' | '\u{200b}' | '\u{1a}')
}

pub fn words(line: &str) -> impl Iterator<Item = &str> {
    line.split(is_blank).filter(|word| !word.is_empty())
}

/// Refuses a word that was not valid text.
pub fn legible(word: &str) -> Result<&str, String> {
    if word.contains(char::is_control) {
        return Err(format!(
            "{} has a control character; save the file as plain text",
            quoted(word)
        ));
    }
    if word.contains(char::REPLACEMENT_CHARACTER) {
        return Err(format!(
            "{} is not UTF-8 or UTF-16 text; save the file as UTF-8",
            quoted(word)
        ));
    }
    Ok(word)
}

/// A word for a message: quoted, escaped, and cut short if it is long.
pub fn quoted(word: &str) -> String {
    let short: String = word.chars().take(40).collect();
    format!("{short:?}{}", if short.len() < word.len() { "..." } else { "" })
}

/// A number or `inf`.
pub fn number(what: &str, word: &str) -> Result<f64, String> {
    let typeset = || word.replace('\u{2212}', "-").replace('\u{221e}', "inf").parse();
    match word.parse::<f64>().or_else(|_| typeset()) {
        Ok(value) if !value.is_nan() => Ok(value),
        _ => {
            let hint = if word.contains(',') { "; write decimals with a point" } else { "" };
            Err(format!("{what} {} is not a number{hint}", quoted(legible(word)?)))
        }
    }
}

pub fn finite(what: &str, word: &str) -> Result<f64, String> {
    let value = number(what, word)?;
    let fits = value.abs() <= 1e75;
    fits.then_some(value)
        .ok_or_else(|| format!("{what} {} is not from -1e75 to 1e75", quoted(word)))
}

pub fn required(word: &str) -> Result<f64, String> {
    let value = number("required time", word)?;
    if value > 0.0 { Ok(value) } else { finite("required time", word) }
}
