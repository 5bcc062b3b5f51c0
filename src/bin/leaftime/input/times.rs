//! A bare list of required times.

use leaftime::Sink;

use super::{Fault, text};

/// Times are set apart by blanks, commas or semicolons. Quotes and brackets count as blanks, so a
/// list can be pasted from a script or a spreadsheet.
pub fn parse(input: &str) -> Result<Vec<Sink>, Fault> {
    let apart = |c: char| text::is_blank(c) || ";\"'[]{}()".contains(c);
    let words = |line| text::uncommented(line).split(apart).filter(|word: &&str| !word.is_empty());
    let alone = text::lines(input).flat_map(|(_, line)| words(line)).nth(1).is_none();
    let mut sinks = Vec::new();
    for (line, content) in text::lines(input) {
        let fault = |cause| Fault { line, cause };
        if has_gap(text::uncommented(content)) {
            return Err(fault("a time is missing before a separator; write inf for none".into()));
        }
        for word in words(content).map(|word| word.trim_matches(',')) {
            if may_be_one_number(word, alone) {
                return Err(fault(format!(
                    "{} could be one time or several; write decimals with a point and no \
                     thousands separator, or put a space after each comma",
                    text::quoted(word)
                )));
            }
            for time in word.split(',').filter(|time| !time.is_empty()) {
                sinks.push(Sink {
                    required: text::required(time).map_err(fault)?,
                    ..Sink::default()
                });
            }
        }
    }
    if sinks.is_empty() {
        return Err(Fault { line: 1, cause: "there are no times and no nets".into() });
    }
    Ok(sinks)
}

/// Whether an empty field comes before a time. Skipping it would renumber the sinks after it.
fn has_gap(line: &str) -> bool {
    let fields = line.split([',', ';']).map(|field| text::words(field).next().is_none());
    fields.skip_while(|&empty| !empty).any(|empty| !empty)
}

/// Whether the commas of a word could be a decimal comma or thousands separators. When the word
/// is the whole input they are taken to part times, unless a group such as `050` says otherwise.
fn may_be_one_number(word: &str, alone: bool) -> bool {
    let Some((first, rest)) = word.split_once(',') else { return false };
    let first = first.trim_start_matches(['+', '-', '\u{2212}']);
    let digits = |part: &str| !part.is_empty() && part.bytes().all(|byte| byte.is_ascii_digit());
    let grouped = |number: &str, mark: char| {
        let mut groups = number.split(mark);
        groups.next().is_some_and(|lead| digits(lead) && lead.len() <= 3)
            && groups.all(|group| digits(group) && group.len() == 3)
    };
    let fraction = rest.split(['e', 'E']).next().unwrap_or(rest);
    let decimal = (digits(first) || grouped(first, '.')) && digits(fraction);
    let (whole, decimals) = rest.split_once('.').unwrap_or((rest, "0"));
    let thousands = digits(decimals) && grouped(&format!("{first},{whole}"), ',');
    let padded = whole.split(',').any(|group| group.len() > 1 && group.starts_with('0'));
    (decimal || thousands) && (!alone || padded)
}
