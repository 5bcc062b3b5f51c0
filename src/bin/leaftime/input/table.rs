//! Required times in a table, as a spreadsheet or a timing report saves it.

use leaftime::Sink;

use super::columns::{self, Cell, Header, Layout};
use super::text::{self, legible, quoted};
use super::{Fault, Net, decimals};

const SUMMARIES: &[&str] = &["total", "totals", "grand total", "sum", "mean", "average"];

type Line<'a> = (usize, &'a str);

/// The net in a table, or `None` if the input is no table.
pub fn parse(input: &str) -> Result<Option<Net>, Fault> {
    let is_comment =
        |line: &str| line.trim_start().starts_with('#') && text::spreadsheet_error(line).is_none();
    let mut lines: Vec<Line> = text::lines(input).filter(|(_, line)| !is_comment(line)).collect();
    lines.retain(|(_, line)| text::words(line).next().is_some() && !line.starts_with("```"));
    // A title may read as a header too, so it is the last such line that counts.
    let header =
        lines.iter().rev().find_map(|&(_, line)| Some((line, Header::new(uncommented(line))?)));
    match header {
        Some((title, header)) => {
            let start = lines.iter().position(|&(_, line)| line == title).unwrap_or(0);
            refuse_times_above(&lines[..start])?;
            let mut rows = lines.split_off(start + 1);
            rows.retain(|&(_, line)| line != title);
            headed(&header, lines[start].0, &rows).map(Some)
        }
        None => named_rows(&lines),
    }
}

/// The net in a table that has a header and no fault.
pub fn with_header(input: &str) -> Option<Net> {
    text::lines(input).find_map(|(_, line)| Header::new(text::uncommented(line)))?;
    parse(input).ok()?
}

/// A comment starts at a `#` between blanks. Elsewhere it is part of a name.
fn uncommented(line: &str) -> &str {
    line.split_once(" # ").map_or(line, |(before, _)| before)
}

fn is_rule(line: &str) -> bool {
    line.contains(['-', '=']) && line.len() > 2 && line.chars().all(|c| "-=+|: ".contains(c))
}

/// Lines above the header are passed over, so they must not hold sinks.
fn refuse_times_above(lines: &[Line]) -> Result<(), Fault> {
    let mut header: Option<Header> = None;
    for &(line, content) in lines {
        let has_time = |header: &Header| {
            let row = header.layout.cells(content);
            header.pick(&row, header.required).is_some_and(decimals::is_number)
        };
        if header.as_ref().is_some_and(has_time) || text::words(content).all(decimals::is_number) {
            let cause = "this looks like a sink, but a header follows; give one table".into();
            return Err(Fault { line, cause });
        }
        header = Header::new(content).or(header);
    }
    Ok(())
}

fn headed(header: &Header, header_line: usize, lines: &[Line]) -> Result<Net, Fault> {
    let (mut times, mut names) = (Vec::new(), Vec::new());
    let mut name_column = header.name_column();
    for (index, &(line, content)) in lines.iter().enumerate() {
        let fault = |cause: &str| Fault { line, cause: cause.into() };
        let row = header.layout.cells(uncommented(content));
        let time = header.pick(&row, header.required);
        // A second line of titles, or a line of units.
        let ruled_off = lines.get(index + 1).is_some_and(|(_, next)| is_rule(next))
            && !row.iter().any(|cell| decimals::is_number(&cell.text));
        let heads = index == 0 && (ruled_off || time.is_some_and(columns::is_unit));
        // Bare separators are an empty row, unless the times are all that the table has.
        let titled = header.cells.iter().filter(|cell| !cell.text.is_empty()).count();
        let empty = titled > 1 && row.iter().all(|cell| cell.text.is_empty());
        if heads || empty || is_rule(content) {
            continue;
        }
        let surplus = row.iter().skip(header.cells.len()).any(|cell| !cell.text.is_empty());
        if surplus && header.layout != Layout::Aligned {
            return Err(fault(
                "this row has more cells than the header; quote a cell with a comma",
            ));
        }
        let time =
            time.ok_or_else(|| fault("no one value stands below the required time's title"))?;
        let is_text = |cell: &Cell| !cell.text.is_empty() && !decimals::is_number(&cell.text);
        if times.is_empty() && name_column.is_none() && is_text(&row[0]) && row[0].text != time {
            name_column = Some(0);
        }
        let name = match name_column {
            Some(0) => Some(&*row[0].text),
            column => column.map(|column| header.pick(&row, column).unwrap_or("")),
        };
        names.extend(name.map(|name| sink_name(name, times.len(), line)).transpose()?);
        times.push((line, time.to_owned()));
    }
    if times.is_empty() {
        return Err(Fault {
            line: header_line,
            cause: "there are no times below the header".into(),
        });
    }
    net(&times, names, header.layout)
}

/// Rows of a name and a time, with no header.
fn named_rows(lines: &[Line]) -> Result<Option<Net>, Fault> {
    let Some(layout) = lines.first().map(|(_, line)| Layout::of(line)) else { return Ok(None) };
    let (mut times, mut names) = (Vec::new(), Vec::new());
    for &(line, content) in lines {
        let is_name = |word: &str| {
            word.starts_with(|c: char| c.is_alphabetic() || "_\\/".contains(c))
                && word.parse::<f64>().is_err()
        };
        match &layout.cells(uncommented(content))[..] {
            [name, time] if is_name(&name.text) && (!times.is_empty() || !is_name(&time.text)) => {
                names.push(sink_name(&name.text, times.len(), line)?);
                times.push((line, time.text.clone()));
            }
            _ if times.is_empty() => return Ok(None),
            _ => return Err(Fault { line, cause: "expected a name and a required time".into() }),
        }
    }
    net(&times, names, layout).map(Some)
}

fn sink_name(name: &str, index: usize, line: usize) -> Result<String, Fault> {
    let fault = |cause| Fault { line, cause };
    if SUMMARIES.contains(&name.to_lowercase().trim_end_matches(':')) {
        return Err(fault(format!("{} looks like a total, not a sink; remove it", quoted(name))));
    }
    Ok(if name.is_empty() { index.to_string() } else { legible(name).map_err(fault)?.into() })
}

fn net(times: &[(usize, String)], names: Vec<String>, layout: Layout) -> Result<Net, Fault> {
    let cells: Vec<Line> = times.iter().map(|(line, time)| (*line, &**time)).collect();
    // A spreadsheet saves semicolons where its numbers have decimal commas.
    let commas = layout == Layout::Separated(b';') && cells.iter().any(|c| c.1.contains(','));
    let sink = |required| Sink { required, ..Sink::default() };
    let sinks = decimals::required(&cells, commas.then_some(','))?.into_iter().map(sink).collect();
    Ok(Net { line: cells[0].0, sinks, names, ..Net::default() })
}
