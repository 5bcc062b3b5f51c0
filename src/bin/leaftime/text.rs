//! Output for people.

use std::io::{Result, Write};

use leaftime::Outcome;

use crate::buffered::Buffered;
use crate::solved::Solved;

/// Deeper levels are drawn at this one, with their number, so that lines stay short.
const DEEPEST_DRAWN: usize = 32;

/// A number to nine significant digits, which hides the noise of sums.
pub fn number(value: f64) -> String {
    digits(value, 9)
}

pub fn digits(value: f64, count: usize) -> String {
    let rounded = format!("{value:.*e}", count - 1).parse().unwrap_or(value) + 0.0;
    let plain = rounded == 0.0 || (1e-4..1e12).contains(&rounded.abs());
    if plain { format!("{rounded}") } else { format!("{rounded:e}") }
}

pub fn outcome(outcome: Outcome) -> &'static str {
    match outcome {
        Outcome::Optimal => "optimal",
        Outcome::GoodEnough => "good_enough",
        Outcome::WorkLimit => "work_limit",
        Outcome::TimeLimit => "time_limit",
        Outcome::MemoryLimit => "memory_limit",
        Outcome::Cancelled => "cancelled",
        _ => "unsearched",
    }
}

fn name_width<'a>(names: impl Iterator<Item = &'a String>) -> usize {
    names.map(|name| name.chars().count()).fold(3, usize::max).min(60)
}

pub fn tree(out: &mut dyn Write, solved: &Solved) -> Result<()> {
    let Solved { net, tree, .. } = solved;
    let placed = net.driver.is_some();
    if placed {
        write!(out, "net {}: ", net.name)?;
    }
    write!(out, "slack {}, bound {}", number(tree.slack()), number(tree.slack_bound()))?;
    if placed {
        write!(out, ", length {}", number(tree.length()))?;
    }
    writeln!(
        out,
        ", {}, {}",
        outcome(tree.outcome()).replace('_', " "),
        if solved.met { "met" } else { "not met" }
    )?;
    let (nodes, sinks): (Vec<_>, Vec<_>) = (tree.nodes().collect(), tree.sinks().collect());
    let mut rails = Vec::new();
    for (index, level, last) in solved.walk() {
        let node = nodes[index];
        if level > 0 {
            rails.truncate(level - 1);
            rails.iter().take(DEEPEST_DRAWN).try_for_each(|rail| write!(out, "{rail}"))?;
            if rails.len() > DEEPEST_DRAWN {
                write!(out, "(level {level}) ")?;
            }
            write!(out, "{}-{}- ", if last { '`' } else { '|' }, node.steps)?;
            rails.push(if last { "     " } else { "|    " });
        }
        match node.sink {
            Some(sink) => {
                let [required, arrival, slack] =
                    [net.sinks[sink].required, node.arrival, sinks[sink].slack].map(number);
                writeln!(
                    out,
                    "sink {}: required {required}, arrival {arrival}, slack {slack}",
                    solved.name(sink)
                )?;
            }
            None if placed => writeln!(out, "+ at {} {}", number(node.x), number(node.y))?,
            None => writeln!(out, "+")?,
        }
    }
    evidence(out, solved)
}

pub fn summary(out: &mut dyn Write, nets: &[Solved]) -> Result<()> {
    let width = name_width(nets.iter().map(|solved| &solved.net.name));
    writeln!(
        out,
        "{:width$} {:>7} {:>12} {:>12} {:>12}  outcome",
        "net", "sinks", "slack", "bound", "length"
    )?;
    for solved @ Solved { net, tree, .. } in nets {
        let [slack, bound, length] = [tree.slack(), tree.slack_bound(), tree.length()].map(number);
        let name = if net.name.is_empty() { "-" } else { &net.name };
        writeln!(
            out,
            "{name:width$} {:>7} {slack:>12} {bound:>12} {length:>12}  {}",
            net.sinks.len(),
            outcome(tree.outcome())
        )?;
        evidence(out, solved)?;
    }
    let trees = || nets.iter().map(|solved| &solved.tree);
    writeln!(
        out,
        "nets {}, met {}, proven optimal {}, worst slack {}, length {}",
        nets.len(),
        nets.iter().filter(|solved| solved.met).count(),
        trees().filter(|tree| tree.slack() == tree.slack_bound()).count(),
        number(trees().map(|tree| tree.slack()).fold(f64::INFINITY, f64::min)),
        number(trees().map(|tree| tree.length()).sum()),
    )
}

fn verdict(buffered: &Buffered) -> &'static str {
    match (buffered.met, buffered.buffering.within_limits) {
        (true, _) => "met",
        (false, true) => "not met",
        (false, false) => "over a limit",
    }
}

/// Each cell, with what it drives set in below it.
pub fn buffered_tree(out: &mut dyn Write, buffered: &Buffered) -> Result<()> {
    let Buffered { net, buffering, .. } = buffered;
    let [slack, bound, area, length] =
        [buffering.slack, buffering.bound, buffering.area, buffering.length]
            .map(|value| digits(value, 6));
    let (name, cells) = (&net.name, buffered.cell_count());
    writeln!(
        out,
        "net {name}: slack {slack}, bound {bound}, {cells} cells of area {area}, length {length}, {}",
        verdict(buffered)
    )?;
    for (index, level) in buffered.walk() {
        let node = buffering.nodes[index];
        write!(out, "{:1$}", "", 2 + 2 * level.min(DEEPEST_DRAWN))?;
        if let Some(cell) = node.cell {
            writeln!(
                out,
                "{} at {} {}",
                buffered.master(cell).name,
                digits(node.x, 6),
                digits(node.y, 6)
            )?;
        } else if let Some(sink) = node.sink {
            let [arrival, slack, slew] =
                [node.arrival, net.sinks[sink].required - node.arrival, node.slew]
                    .map(|value| digits(value, 6));
            writeln!(
                out,
                "sink {}: arrival {arrival}, slack {slack}, slew {slew}",
                net.names[sink]
            )?;
        }
    }
    Ok(())
}

pub fn buffered_summary(out: &mut dyn Write, nets: &[Buffered]) -> Result<()> {
    let width = name_width(nets.iter().map(|buffered| &buffered.net.name));
    writeln!(
        out,
        "{:width$} {:>7} {:>10} {:>10} {:>6} {:>10}",
        "net", "sinks", "slack", "bound", "cells", "area"
    )?;
    for buffered @ Buffered { net, buffering, .. } in nets {
        let [slack, bound, area] =
            [buffering.slack, buffering.bound, buffering.area].map(|value| digits(value, 6));
        let (name, sinks, cells) = (&net.name, net.sinks.len(), buffered.cell_count());
        writeln!(
            out,
            "{name:width$} {sinks:>7} {slack:>10} {bound:>10} {cells:>6} {area:>10}  {}",
            verdict(buffered)
        )?;
    }
    let all = || nets.iter().map(|buffered| &buffered.buffering);
    writeln!(
        out,
        "nets {}, met {}, worst slack {}, cells {}, area {}",
        nets.len(),
        nets.iter().filter(|buffered| buffered.met).count(),
        digits(all().map(|buffering| buffering.slack).fold(f64::INFINITY, f64::min), 6),
        nets.iter().map(Buffered::cell_count).sum::<usize>(),
        digits(all().map(|buffering| buffering.area).sum(), 6),
    )
}

fn joined<T: ToString>(items: impl IntoIterator<Item = T>) -> String {
    items.into_iter().map(|item| item.to_string()).collect::<Vec<_>>().join(" ")
}

fn evidence(out: &mut dyn Write, solved: &Solved) -> Result<()> {
    let names = |sinks: &[usize]| joined(sinks.iter().map(|&sink| solved.name(sink)));
    match solved.conflict.as_deref().filter(|_| !solved.met) {
        Some([]) => writeln!(out, "the bound does not rule out slack {}", number(solved.target))?,
        Some(sinks) => writeln!(
            out,
            "these sinks cannot reach slack {} even on their own: {}",
            number(solved.target),
            names(sinks)
        )?,
        None => {}
    }
    match &solved.proof {
        Some(Some(proof)) => {
            writeln!(out, "proof that no slack exceeds {}", number(solved.tree.slack_bound()))?;
            writeln!(out, "  sinks:   {}", names(&proof.sinks))?;
            writeln!(out, "  limits:  {}", joined(&proof.limits))?;
            writeln!(out, "  weights: {}", joined(&proof.weights))
        }
        Some(None) => {
            writeln!(out, "no Kraft weights: the bound rests on one sink, or on a search")
        }
        None => Ok(()),
    }
}

/// The sets from `M_n` down to `M_1`, as in the paper's Figure 2.
pub fn sets(out: &mut dyn Write, sets: &[Vec<Vec<i64>>]) -> Result<()> {
    for (z, set) in (1..=sets.len()).rev().zip(sets) {
        writeln!(
            out,
            "M_{z}: {}",
            joined(set.iter().map(|signature| format!("{{{}}}", joined(signature))))
        )?;
    }
    Ok(())
}
