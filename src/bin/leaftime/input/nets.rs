//! The `.nets` format: `delays`, `net` and `sink` lines.

use leaftime::{Driver, Sink};

use super::text::{self, finite, legible, quoted};
use super::{Delays, Fault, Net};

pub fn is_keyword(word: &str) -> bool {
    ["delays", "net", "sink"].iter().any(|keyword| word.eq_ignore_ascii_case(keyword))
}

pub fn parse(input: &str) -> Result<Vec<Net>, Fault> {
    let (mut nets, mut delays, mut fields) = (Vec::new(), None, Vec::new());
    for (line, content) in text::lines(input) {
        split(content, &mut fields);
        record(&fields, line, &mut delays, &mut nets).map_err(|cause| Fault { line, cause })?;
    }
    if let Some(net) = nets.iter().find(|net| net.sinks.is_empty()) {
        return Err(Fault {
            line: net.line,
            cause: format!("net {} has no sinks", quoted(&net.name)),
        });
    }
    if nets.is_empty() {
        return Err(Fault { line: 1, cause: "there are no nets".into() });
    }
    Ok(nets)
}

/// The words before the comment. A `#` inside a name belongs to the name.
fn split<'a>(line: &'a str, fields: &mut Vec<&'a str>) {
    fields.clear();
    for word in text::words(line) {
        let is_name = fields.len() == 1 && !word.starts_with('#');
        let kept = if is_name { word } else { text::uncommented(word) };
        fields.extend(Some(kept).filter(|kept| !kept.is_empty()));
        if kept.len() < word.len() {
            break;
        }
    }
}

fn record(
    fields: &[&str],
    line: usize,
    delays: &mut Option<Delays>,
    nets: &mut Vec<Net>,
) -> Result<(), String> {
    let Some((keyword, fields)) = fields.split_first() else { return Ok(()) };
    let usage = |form| Err(format!("expected \"{form}\", but found {} fields", fields.len() + 1));
    match (keyword.to_ascii_lowercase().as_str(), fields) {
        ("delays", &[branch, wire]) => {
            let (branch, wire) = (finite("branch delay", branch)?, finite("wire delay", wire)?);
            if branch < 1e-75 || wire < 0.0 {
                return Err(
                    "the branch delay must be positive, and the wire delay 0 or more".into()
                );
            }
            *delays = Some(Delays { branch, wire });
        }
        ("net", &[name, x, y, arrival]) => {
            let (x, y, arrival) = (finite("x", x)?, finite("y", y)?, finite("arrival", arrival)?);
            let (name, driver) =
                (legible(name)?.to_owned(), Some(Driver { x, y, arrival, slew: 0.0 }));
            nets.push(Net { name, line, delays: *delays, driver, ..Net::default() });
        }
        ("sink", &[name, x, y, required, capacitance]) => {
            let net = nets.last_mut().ok_or("a sink comes before the first net")?;
            let load = finite("capacitance", capacitance)?;
            if load < 0.0 {
                return Err(format!("capacitance {} is negative", quoted(capacitance)));
            }
            net.names.push(legible(name)?.to_owned());
            net.sinks.push(Sink {
                x: finite("x", x)?,
                y: finite("y", y)?,
                required: text::required(required)?,
                capacitance: load,
                ..Sink::default()
            });
        }
        ("delays", _) => return usage("delays BRANCH WIRE"),
        ("net", _) => return usage("net NAME X Y ARRIVAL"),
        ("sink", _) => return usage("sink NAME X Y REQUIRED CAPACITANCE"),
        _ => return Err(format!("{} is not delays, net or sink", quoted(legible(keyword)?))),
    }
    Ok(())
}
