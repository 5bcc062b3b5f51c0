//! A bare list of required times.

use leaftime::Sink;

use super::{Fault, Net, decimals, text};

fn words(line: &str) -> impl Iterator<Item = &str> {
    let apart = |c: char| text::is_blank(c) || ";\"'[]{}()".contains(c);
    text::uncommented(line).split(apart).filter(|word| !word.is_empty())
}

/// Times are set apart by blanks, commas or semicolons. Quotes and brackets count as blanks, so a
/// list can be pasted from a script or a spreadsheet.
pub fn parse(input: &str) -> Result<Net, Fault> {
    let alone = text::lines(input).flat_map(|(_, line)| words(line)).nth(1).is_none();
    let mut rows: Vec<Row> = Vec::new();
    for (line, content) in text::lines(input) {
        let times = read_line(content, alone, rows.is_empty());
        let times = times.map_err(|cause| Fault { line, cause })?;
        if !times.is_empty() {
            rows.push(Row { line, content: text::uncommented(content).trim(), times });
        }
    }
    let (Some(first), Some(last)) = (rows.first(), rows.last()) else {
        return Err(Fault { line: 1, cause: "there are no times and no nets".into() });
    };
    refuse_columns(&rows)?;
    let in_gap = |&(line, content): &(usize, &str)| {
        first.line < line && line < last.line && text::words(content).next().is_none()
    };
    let one_a_line = rows.iter().all(|row| row.times.len() == 1);
    let empty_line = text::lines(input).find(in_gap).filter(|_| one_a_line).map(|(line, _)| line);
    let times = rows.iter().flat_map(|row| &row.times);
    let sinks = times.map(|&required| Sink { required, ..Sink::default() }).collect();
    Ok(Net { line: 1, sinks, empty_line, ..Net::default() })
}

struct Row<'a> {
    line: usize,
    content: &'a str,
    times: Vec<f64>,
}

fn read_line(line: &str, alone: bool, first: bool) -> Result<Vec<f64>, String> {
    if let Some(error) = text::spreadsheet_error(line) {
        return Err(format!(
            "{} is a spreadsheet's error; write inf for none",
            text::quoted(error)
        ));
    }
    let content = text::uncommented(line);
    if has_gap(content) {
        return Err("a time is missing before a separator; write inf for none".into());
    }
    if has_empty_cell(content) {
        return Err(text::MISSING.into());
    }
    let mut times = Vec::new();
    let grouped = content.split([' ', '\t', ';', '"']).find(|word| has_group_mark(word));
    for word in words(content).map(|word| word.trim_matches(',')) {
        if grouped.is_some() || may_be_one_number(word, alone) {
            return Err(format!(
                "{} could be one time or several; write decimals with a point and no thousands \
                 separator, put a space after each comma, or head the column \"required\"",
                text::quoted(grouped.unwrap_or(word))
            ));
        }
        for time in word.split(',').filter(|time| !time.is_empty()) {
            let may_be_title = first && time.starts_with(char::is_alphabetic);
            let hint = if may_be_title { ", and no column is headed \"required\"" } else { "" };
            times.push(text::required(time).map_err(|cause| cause + hint)?);
        }
    }
    Ok(times)
}

/// Refuses lines that are more likely a table, or a column with an odd cell, than a list.
fn refuse_columns(rows: &[Row]) -> Result<(), Fault> {
    let refuse = |row: &Row, cause: &str| {
        Err(Fault { line: row.line, cause: format!("{} {cause}", text::quoted(row.content)) })
    };
    let (first, width) = (&rows[0], rows[0].times.len());
    if rows.len() < 2 {
        return Ok(());
    }
    let rises = |fits: fn(f64) -> bool| {
        rows.windows(2).all(|pair| fits(pair[1].times[0] - pair[0].times[0]))
    };
    let separated = first.content.contains([',', ';', '\t']) && !first.content.starts_with('[');
    let indexed = first.times[0].fract() == 0.0
        && (rises(|gap| gap == 1.0)
            || separated && width == 2 && rises(|gap| gap > 0.0 && gap.fract() == 0.0));
    if width > 1 && indexed && rows.iter().all(|row| row.times.len() == width) {
        let cause = "could be an index and a time, or several times; add a header such as \
                     \"index,required\", or put all times on one line";
        return refuse(first, cause);
    }
    let is_column = 2 * rows.iter().filter(|row| row.times.len() == 1).count() >= rows.len();
    for row in rows.iter().filter(|_| is_column) {
        let content = row.content.trim_matches('"');
        if row.times.len() > 1 && decimals::is_number(&content.replace(' ', "\u{a0}")) {
            return refuse(row, "could be one time or several; leave out a thousands separator");
        }
        if row.times.len() == 1 && content.starts_with('(') && content.ends_with(')') {
            return refuse(row, "could be a negative time; write it with a minus sign");
        }
    }
    Ok(())
}

/// Whether a word has thousands set apart by a no-break space or an apostrophe.
fn has_group_mark(word: &str) -> bool {
    let pieces: Vec<&str> = word.split(decimals::is_group_mark).collect();
    pieces.windows(2).any(|pair| {
        pair[0].ends_with(|c: char| c.is_ascii_digit())
            && pair[1].bytes().take_while(u8::is_ascii_digit).count() == 3
    })
}

/// Whether a cell is nothing but quotes, or is empty between two tabs in a row of numbers.
fn has_empty_cell(line: &str) -> bool {
    let empty = |cell: &str| cell.contains(['"', '\'']) && words(cell).next().is_none();
    line.split([',', ';', '\t']).any(empty) || line.trim().contains("\t\t")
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
