//! Liberty's syntax: `name : value;`, `name(values);` and `name(values) { ... }`.
//!
//! Groups that are not needed, such as noise and current waveforms, are checked and dropped.

use std::ops::Range;
use std::path::{Path, PathBuf};

use super::error::{Cause, LibertyError, joined};
use super::source;
use crate::model::Fallible;

/// Real files nest about seven groups deep.
const MAX_NESTING: usize = 64;
/// The most files that one library includes, and how deep.
const MAX_FILES: usize = 4096;
const MAX_INCLUDE_DEPTH: usize = 8;

const KEPT_GROUPS: &[&[u8]] = &[
    b"library",
    b"cell",
    b"pin",
    b"bus",
    b"bundle",
    b"type",
    b"pg_pin",
    b"timing",
    b"lu_table_template",
    b"cell_rise",
    b"cell_fall",
    b"rise_transition",
    b"fall_transition",
    b"ff",
    b"latch",
    b"ff_bank",
    b"latch_bank",
    b"statetable",
    b"rise_propagation",
    b"fall_propagation",
    b"output_current_rise",
    b"output_current_fall",
    b"rise_constraint",
    b"fall_constraint",
    b"operating_conditions",
    b"scaling_factors",
    b"leakage_power",
];
const POWER_GROUPS: &[&[u8]] =
    &[b"power_lut_template", b"internal_power", b"rise_power", b"fall_power", b"power"];

struct Entry {
    file: u32,
    line: u32,
    name: Range<u32>,
    /// In [`Document::values`].
    values: Range<usize>,
    /// The index after its last descendant.
    end: usize,
}

#[derive(Default)]
pub(super) struct Document {
    files: Vec<(PathBuf, Vec<u8>)>,
    entries: Vec<Entry>,
    values: Vec<Range<u32>>,
    /// The entries that give a variable its value.
    variables: Vec<usize>,
    power: bool,
}

#[derive(Clone, PartialEq)]
enum Token {
    Word(Range<u32>),
    Mark(u8),
    End,
}

struct Lexer<'a> {
    path: &'a Path,
    bytes: &'a [u8],
    at: usize,
    line: u32,
    /// Whether a line has ended, with no backslash, since the token before.
    new_line: bool,
}

impl Lexer<'_> {
    fn fault(&self, line: u32, word: &Range<u32>, cause: &'static str) -> LibertyError {
        LibertyError::new(
            self.path,
            line as usize,
            &self.bytes[word.start as usize..word.end as usize],
            Cause::Text(cause),
        )
    }

    fn advance(&mut self, count: usize) {
        let passed = &self.bytes[self.at..self.at + count];
        self.line += passed.iter().filter(|&&byte| byte == b'\n').count() as u32;
        self.at += count;
    }

    fn next(&mut self) -> Result<Token, LibertyError> {
        let mut continued = false;
        self.new_line = false;
        loop {
            let rest = &self.bytes[self.at..];
            let (length, token) = match *rest {
                [] => return Ok(Token::End),
                [b'\n' | b'\r', ..] => {
                    let ends = !rest.starts_with(b"\r\n");
                    self.new_line |= ends && !std::mem::take(&mut continued);
                    self.line += u32::from(ends && rest[0] == b'\r');
                    (1, None)
                }
                [b' ' | b'\t' | 0x0c | 0x1a, ..] => (1, None),
                [b'\\', b' ' | b'\t' | b'\r' | b'\n', ..] => {
                    continued = true;
                    (1, None)
                }
                [b'/', b'*', ..] => {
                    let end = rest[2..].windows(2).position(|pair| pair == b"*/");
                    (
                        end.ok_or_else(|| {
                            self.fault(self.line, &(0..0), "this comment never ends")
                        })? + 4,
                        None,
                    )
                }
                [b'/', b'/', ..] => {
                    (rest.iter().take_while(|&&byte| !b"\r\n".contains(&byte)).count(), None)
                }
                [mark @ (b'(' | b')' | b'{' | b'}' | b':' | b';' | b',' | b'='), ..] => {
                    (1, Some(Token::Mark(mark)))
                }
                [b'"', ..] => {
                    let escapes = |at: usize| {
                        rest[..at].iter().rev().take_while(|&&byte| byte == b'\\').count()
                    };
                    let end =
                        memchr::memchr_iter(b'"', rest).find(|&at| at > 0 && escapes(at) % 2 == 0);
                    let end =
                        end.ok_or_else(|| self.fault(self.line, &(0..0), "this quote never ends"))?;
                    (end + 1, Some(Token::Word(self.at as u32 + 1..(self.at + end) as u32)))
                }
                [..b' ' | 0x7f, ..] => {
                    return Err(self.fault(self.line, &(0..0), "this is not Liberty text"));
                }
                _ => {
                    let length = word_length(rest);
                    (length, Some(Token::Word(self.at as u32..(self.at + length) as u32)))
                }
            };
            self.advance(length);
            if let Some(token) = token {
                return Ok(token);
            }
        }
    }

    /// Reads the values after a name. Gives the token after them, and the mark before them.
    fn values(
        &mut self,
        name: &Range<u32>,
        values: &mut Vec<Range<u32>>,
    ) -> Result<(Token, u8), LibertyError> {
        let (line, first) = (self.line, values.len());
        let Token::Mark(opening @ (b'(' | b':' | b'=')) = self.next()? else {
            return Err(self.fault(line, name, "a colon or a bracket must follow"));
        };
        loop {
            match (self.next()?, opening == b'(') {
                (token, false) if self.new_line && values.len() > first => {
                    return Ok((token, opening));
                }
                (Token::Word(word), false) if values.len() > first && self.is_a_name(&word) => {
                    return Ok((Token::Word(word), opening));
                }
                (Token::Word(word), _) => values.try_push(word)?,
                (Token::Mark(b')'), true) => return Ok((self.next()?, opening)),
                (Token::Mark(b',' | b':' | b'='), true) => {}
                (Token::Mark(b'(' | b')' | b'='), false) => {
                    values.try_push(self.at as u32 - 1..self.at as u32)?
                }
                (_, true) => return Err(self.fault(line, name, "its bracket is not closed")),
                (Token::Mark(b':'), _) => {
                    return Err(self.fault(line, name, "a semicolon must end it"));
                }
                (token, _) if values.len() > first => return Ok((token, opening)),
                _ => return Err(self.fault(line, name, "it has no value")),
            }
        }
    }

    /// Whether the word just read starts a statement, where no semicolon has ended the last.
    fn is_a_name(&self, word: &Range<u32>) -> bool {
        let (text, next) = (
            &self.bytes[word.start as usize..word.end as usize],
            self.bytes[self.at..].trim_ascii_start(),
        );
        next.starts_with(b":")
            || next.starts_with(b"(")
                && [KEPT_GROUPS, POWER_GROUPS].iter().any(|all| all.contains(&text))
    }
}

fn word_length(rest: &[u8]) -> usize {
    let mut in_index = false;
    let ends = |&at: &usize| {
        if rest[at].is_ascii_alphanumeric() || rest[at] == b'_' {
            return false;
        }
        in_index = b"[<".contains(&rest[at]) || in_index && !b"]>".contains(&rest[at]);
        let comment = rest[at..].starts_with(b"/*")
            || rest[at..].starts_with(b"\\\n")
            || rest[at..].starts_with(b"\\\r");
        rest[at] <= b' '
            || b"(){};,=\"".contains(&rest[at])
            || rest[at] == b':' && !in_index
            || comment
    };
    (1..rest.len()).find(ends).unwrap_or(rest.len())
}

impl Document {
    pub fn read(path: &Path, power: bool) -> Result<Self, LibertyError> {
        let mut document = Document { power, ..Document::default() };
        document.include(joined(path, "")?, 0)?;
        Ok(document)
    }

    fn include(&mut self, path: PathBuf, depth: usize) -> Result<(), LibertyError> {
        let bytes = source::read(&path).map_err(|cause| LibertyError::new(&path, 0, b"", cause))?;
        let file = self.files.len();
        self.files.try_push(Default::default())?;
        self.parse(
            &mut Lexer { path: &path, bytes: &bytes, at: 0, line: 1, new_line: false },
            file as u32,
            depth,
        )?;
        self.files[file] = (path, bytes);
        Ok(())
    }

    fn parse(&mut self, lexer: &mut Lexer, file: u32, depth: usize) -> Result<(), LibertyError> {
        // The groups that are open: line, name, and entry unless it is dropped.
        let mut open: Vec<(u32, Range<u32>, Option<usize>)> = Vec::new();
        let mut token = lexer.next()?;
        loop {
            let name = match token {
                Token::Word(name) => name,
                Token::End => {
                    return open.pop().map_or(Ok(()), |(line, name, _)| {
                        Err(lexer.fault(line, &name, "the file ends inside this group"))
                    });
                }
                Token::Mark(mark) => {
                    if mark != b';' {
                        let closed = open.pop().filter(|_| mark == b'}');
                        let at = lexer.at as u32 - 1..lexer.at as u32;
                        if let Some(entry) = closed
                            .ok_or_else(|| lexer.fault(lexer.line, &at, "a name must come here"))?
                            .2
                        {
                            self.entries[entry].end = self.entries.len();
                        }
                    }
                    token = lexer.next()?;
                    continue;
                }
            };
            let (line, first, text) = (
                lexer.line,
                self.values.len(),
                &lexer.bytes[name.start as usize..name.end as usize],
            );
            let opening;
            (token, opening) = lexer.values(&name, &mut self.values)?;
            let is_group = opening == b'(' && token == Token::Mark(b'{');
            let kept = open.last().is_none_or(|group| group.2.is_some())
                && (!is_group
                    || KEPT_GROUPS.contains(&text)
                    || self.power && POWER_GROUPS.contains(&text));
            if is_group {
                if open.len() == MAX_NESTING {
                    return Err(lexer.fault(line, &name, "groups nest more than 64 deep"));
                }
                open.try_push((line, name.clone(), kept.then_some(self.entries.len())))?;
                token = lexer.next()?;
            }
            if !kept {
                self.values.truncate(first);
            } else if text == b"include_file" {
                if depth == MAX_INCLUDE_DEPTH || self.files.len() == MAX_FILES {
                    return Err(lexer.fault(
                        line,
                        &name,
                        "files include others more than 8 deep, or more than 4,096 in all",
                    ));
                }
                let named = self.values.get(first).and_then(|v| {
                    str::from_utf8(&lexer.bytes[v.start as usize..v.end as usize]).ok()
                });
                let named =
                    named.ok_or_else(|| lexer.fault(line, &name, "it needs a file's name"))?;
                // Beside the including file, or else as it is written.
                let beside = joined(lexer.path.parent().unwrap_or(Path::new("")), named)?;
                let written = !beside.exists() && Path::new(named).exists();
                self.include(
                    if written { joined(Path::new(named), "")? } else { beside },
                    depth + 1,
                )?;
            } else {
                let end = self.entries.len() + 1;
                self.variables.try_extend((opening == b'=').then_some(end - 1).into_iter())?;
                self.entries.try_push(Entry {
                    file,
                    line,
                    name,
                    values: first..self.values.len(),
                    end,
                })?;
            }
        }
    }

    /// The statements at the top of the file.
    pub fn statements(&self) -> impl Iterator<Item = Statement<'_>> + Clone {
        self.between(0, self.entries.len())
    }

    fn between(&self, first: usize, end: usize) -> impl Iterator<Item = Statement<'_>> + Clone {
        let next = move |&index: &usize| self.entries.get(index).map(|entry| entry.end);
        let indices =
            std::iter::successors(Some(first), next).take_while(move |&index| index < end);
        indices.map(|index| Statement { document: self, index })
    }
}

/// An attribute or a group.
#[derive(Clone, Copy)]
pub(super) struct Statement<'a> {
    document: &'a Document,
    index: usize,
}

impl<'a> Statement<'a> {
    fn entry(self) -> &'a Entry {
        &self.document.entries[self.index]
    }

    /// Text that is not UTF-8 reads as a question mark.
    fn text(self, span: &Range<u32>) -> &'a str {
        str::from_utf8(self.bytes(span)).unwrap_or("?")
    }

    fn bytes(self, span: &Range<u32>) -> &'a [u8] {
        &self.document.files[self.entry().file as usize].1[span.start as usize..span.end as usize]
    }

    pub fn name(self) -> &'a str {
        self.text(&self.entry().name)
    }

    pub fn values(self) -> impl Iterator<Item = &'a str> + Clone {
        self.document.values[self.entry().values.clone()].iter().map(move |span| self.text(span))
    }

    pub fn value(self) -> &'a str {
        self.values().next().unwrap_or("").trim()
    }

    pub fn children(self) -> impl Iterator<Item = Statement<'a>> + Clone {
        self.document.between(self.index + 1, self.entry().end)
    }

    pub fn all(self, name: &str) -> impl Iterator<Item = Statement<'a>> + Clone {
        self.children().filter(move |child| {
            child.entry().name.len() == name.len()
                && child.bytes(&child.entry().name) == name.as_bytes()
        })
    }

    /// If it is given twice, the last counts.
    pub fn get(self, name: &str) -> Option<Statement<'a>> {
        self.all(name).last()
    }

    pub fn is_true(self, name: &'a str) -> bool {
        self.get(name).is_some_and(|flag| flag.value().eq_ignore_ascii_case("true"))
    }

    pub fn fault(self, cause: Cause) -> LibertyError {
        let path = &self.document.files[self.entry().file as usize].0;
        LibertyError::new(path, self.entry().line as usize, self.name().as_bytes(), cause)
    }

    /// A number, or the name of a variable that has one.
    fn read(self, word: &str) -> Option<f64> {
        let variables = self.document.variables.iter().map(|&index| Statement { index, ..self });
        let named =
            || variables.rev().find(|variable| variable.name() == word)?.value().parse().ok();
        word.parse().ok().or_else(named).filter(|number: &f64| number.abs() <= 1e75)
    }

    /// Its last value as a number: that of `voltage_map (VDD, 0.7)` is 0.7.
    pub fn number(self) -> Option<f64> {
        self.read(self.values().last()?.trim())
    }

    /// All numbers of all its values, times `unit`.
    pub fn numbers(self, unit: f64) -> Result<Vec<f64>, LibertyError> {
        let mut numbers = Vec::new();
        let words = self.values().flat_map(|value| value.split([',', ' ', '\t', '\\', '\r', '\n']));
        for word in words.filter(|word| !word.is_empty()) {
            let number =
                self.read(word).map(|number| number * unit).filter(|number| number.abs() <= 1e75);
            numbers.try_push(
                number.ok_or_else(|| {
                    self.fault(Cause::Text("it has a value that is not a number"))
                })?,
            )?;
        }
        Ok(numbers)
    }

    /// Its one number, which must not be negative, times `unit`.
    pub fn amount(self, unit: f64) -> Result<f64, LibertyError> {
        let number = self.number().map(|number| number * unit);
        let number =
            number.filter(|number| (0.0..=1e75).contains(number) && self.values().count() == 1);
        number.ok_or_else(|| self.fault(Cause::Text("it must be one number, 0 or more")))
    }
}
