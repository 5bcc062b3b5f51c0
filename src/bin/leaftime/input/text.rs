//! Encodings, line ends, blanks and numbers.

use std::borrow::Cow;

use super::Fault;

/// Decodes UTF-8, UTF-16 or UTF-32. Bytes that are none of these become U+FFFD, which is
/// harmless in a comment and refused anywhere else.
pub fn decode(bytes: &[u8]) -> Result<Cow<'_, str>, Fault> {
    // Without a byte-order mark, the zeros around the first character give the encoding away.
    let (width, big_endian) = match bytes {
        [0xff, 0xfe, 0, 0, ..] | [1..=255, 0, 0, 0, ..] => (4, false),
        [0, 0, 0xfe, 0xff, ..] | [0, 0, 0, 1..=255, ..] => (4, true),
        [0xff, 0xfe, ..] | [1..=255, 0, ..] => (2, false),
        [0xfe, 0xff, ..] | [0, 1..=255, ..] => (2, true),
        _ => return Ok(String::from_utf8_lossy(bytes)),
    };
    let units = bytes.chunks_exact(width).map(|unit| {
        let append = |value: u32, &byte: &u8| value << 8 | u32::from(byte);
        if big_endian { unit.iter().fold(0, append) } else { unit.iter().rev().fold(0, append) }
    });
    let unknown = char::REPLACEMENT_CHARACTER;
    let text: String = match width {
        2 => char::decode_utf16(units.map(|u| u as u16)).map(|c| c.unwrap_or(unknown)).collect(),
        _ => units.map(|unit| char::from_u32(unit).unwrap_or(unknown)).collect(),
    };
    if !bytes.len().is_multiple_of(width) {
        let cause = format!("the file ends in the middle of a UTF-{} character", 8 * width);
        return Err(Fault { line: lines(&text).count(), cause });
    }
    Ok(text.into())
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
