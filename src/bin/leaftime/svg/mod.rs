//! A picture of one net: a map if it is placed, or else a diagram.

mod geometry;
mod labels;

use std::io::{Result, Write};

use crate::solved::Solved;
use crate::text::digits;
use geometry::{Geometry, Point};
use labels::{FONT_SIZE, Labels, escaped};

const SIDE: f64 = 60.0;
const ABOVE: f64 = 64.0;
const BELOW: f64 = 96.0;
/// Larger nets have their names and splits in tooltips only.
const LABELLED_UP_TO: usize = 200;
/// From the least slack to the most.
const RAMP: [[f64; 3]; 3] = [[202.0, 32.0, 38.0], [250.0, 200.0, 90.0], [44.0, 110.0, 190.0]];
const UNCONSTRAINED: &str = "#bbb";
const WIRE: &str = "#556";

fn colour(share: f64) -> String {
    let (pair, share) =
        if share < 0.5 { (&RAMP[..2], 2.0 * share) } else { (&RAMP[1..], 2.0 * share - 1.0) };
    let [r, g, b] = [0, 1, 2].map(|c| (pair[0][c] + share * (pair[1][c] - pair[0][c])) as u8);
    format!("#{r:02x}{g:02x}{b:02x}")
}

fn text(out: &mut dyn Write, (x, y): Point, style: &str, content: &str) -> Result<()> {
    writeln!(out, r#"<text x="{x:.1}" y="{y:.1}" {style}>{}</text>"#, escaped(content))
}

fn dot(out: &mut dyn Write, (x, y): Point, radius: f64, fill: &str, tip: &str) -> Result<()> {
    let circle = format!(
        r#"<circle cx="{x:.1}" cy="{y:.1}" r="{radius}" fill="{fill}" stroke="white" stroke-width="0.7">"#
    );
    writeln!(out, "{circle}<title>{}</title></circle>", escaped(tip))
}

fn square(out: &mut dyn Write, (x, y): Point) -> Result<()> {
    writeln!(
        out,
        r#"<rect x="{:.1}" y="{:.1}" width="11" height="11"><title>driver</title></rect>"#,
        x - 5.5,
        y - 5.5
    )
}

pub fn write(out: &mut dyn Write, solved: &Solved) -> Result<()> {
    let Solved { net, tree, .. } = solved;
    let geometry = match net.driver {
        Some(driver) => geometry::map(solved, (driver.x, driver.y)),
        None => geometry::diagram(solved),
    };
    let (width, height) = (geometry.size.0 + 2.0 * SIDE, (geometry.size.1 + ABOVE + BELOW).ceil());
    writeln!(
        out,
        r#"<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" viewBox="-{SIDE} -{ABOVE} {width} {height}" font-family="sans-serif" font-size="{FONT_SIZE}">"#
    )?;
    writeln!(
        out,
        r#"<rect x="-{SIDE}" y="-{ABOVE}" width="{width}" height="{height}" fill="white"/>"#
    )?;
    let [slack, bound, length] =
        [tree.slack(), tree.slack_bound(), tree.length()].map(|v| digits(v, 5));
    let title = match net.driver {
        Some(_) => format!("{}: slack {slack}, bound {bound}, length {length}", net.name),
        None => format!("slack {slack}, bound {bound}"),
    };
    text(out, (0.0, -38.0), r#"font-size="15""#, &title)?;
    // A time such as 1e30 means no constraint, and must not flatten the scale.
    let constrained = tree.sinks().map(|sink| sink.slack).filter(|&slack| slack < 1e29);
    let range = (tree.slack(), constrained.fold(tree.slack(), f64::max));
    draw(out, solved, &geometry, range)?;
    legend(out, &geometry, range)?;
    writeln!(out, "</svg>")
}

fn draw(
    out: &mut dyn Write,
    solved: &Solved,
    geometry: &Geometry,
    (worst, most): (f64, f64),
) -> Result<()> {
    let (tree, at) = (&solved.tree, &geometry.nodes);
    let mut splits = vec![Vec::new(); tree.node_count() / 2];
    writeln!(out, r#"<g fill="none" stroke="{WIRE}" stroke-width="1.3" stroke-opacity="0.75">"#)?;
    for (node, &(x, y)) in tree.nodes().zip(at) {
        let from = node.parent.map_or(geometry.driver, |parent| at[parent]);
        writeln!(out, r#"<path d="M{:.1} {:.1}H{x:.1}V{y:.1}"/>"#, from.0, from.1)?;
        node.parent.into_iter().for_each(|parent| splits[parent].push((x, node.steps)));
    }
    writeln!(out, "</g>")?;
    let splits = splits.iter().map(|pair| {
        let left = usize::from(pair[1].0 < pair[0].0);
        format!("{}:{}", pair[left].1, pair[1 - left].1)
    });
    let splits: Vec<String> = splits.collect();
    square(out, geometry.driver)?;
    for (split, &at) in splits.iter().zip(at) {
        dot(out, at, 2.6, WIRE, &format!("split {split}"))?;
    }
    let labelled = tree.sink_count() <= LABELLED_UP_TO;
    for (sink, timing) in tree.sinks().enumerate() {
        let share = if most > worst { (timing.slack - worst) / (most - worst) } else { 0.0 };
        let fill = if timing.slack < 1e29 { colour(share) } else { UNCONSTRAINED.into() };
        let tip = format!("{}: slack {}", solved.name(sink), digits(timing.slack, 5));
        dot(out, at[timing.node], if labelled { 5.0 } else { 3.0 }, &fill, &tip)?;
    }
    if !labelled {
        return Ok(());
    }
    let marks = tree.sinks().map(|sink| at[sink.node]).chain([geometry.driver]);
    let mut labels = Labels::new(marks, (-SIDE, geometry.size.0 + SIDE));
    let name = |sink: usize| match solved.net.driver {
        Some(_) => solved.name(sink),
        None => {
            let mark = if solved.net.names.is_empty() { "#" } else { "" };
            format!("{mark}{} by {}", solved.name(sink), digits(solved.net.sinks[sink].required, 5))
        }
    };
    let names = tree
        .sinks()
        .enumerate()
        .map(|(sink, timing)| (at[timing.node], name(sink), r#"fill="black""#));
    let splits = at
        .iter()
        .zip(splits)
        .map(|(&at, split)| (at, split, r##"fill="#778" font-style="italic""##));
    for (at, label, style) in names.chain(splits) {
        if let Some(start) = labels.place(at, &label) {
            text(out, start, style, &label)?;
        }
    }
    Ok(())
}

fn legend(out: &mut dyn Write, geometry: &Geometry, (worst, most): (f64, f64)) -> Result<()> {
    let y = geometry.size.1 + 56.0;
    let caption =
        |out: &mut dyn Write, x: f64, content| text(out, (x, y + 4.0), r#"fill="black""#, content);
    square(out, (6.0, y))?;
    caption(out, 18.0, "driver")?;
    dot(out, (72.0, y), 2.6, WIRE, "branching")?;
    caption(out, 80.0, "split, in steps")?;
    dot(out, (180.0, y), 5.0, UNCONSTRAINED, "unconstrained sink")?;
    caption(out, 190.0, "unconstrained")?;
    caption(out, 296.0, "sink slack")?;
    for shade in 0..28 {
        let (x, fill) = (360 + 5 * shade, colour(f64::from(shade) / 27.0));
        writeln!(
            out,
            r#"<rect x="{x}" y="{:.1}" width="5.5" height="10" fill="{fill}"/>"#,
            y - 5.0
        )?;
    }
    text(out, (360.0, y + 19.0), r#"text-anchor="start""#, &digits(worst, 4))?;
    text(out, (500.0, y + 19.0), r#"text-anchor="end""#, &digits(most, 4))?;
    let Some(scale) = geometry.scale else { return caption(out, 560.0, "down is later") };
    let length: f64 = digits(80.0 / scale, 1).parse().unwrap_or(0.0);
    writeln!(
        out,
        r#"<path d="M560 {y:.1}h{:.1}" stroke="{WIRE}" stroke-width="1.3"/>"#,
        length * scale
    )?;
    text(
        out,
        (560.0, y + 19.0),
        r#"text-anchor="start""#,
        &format!("wire of length {}", digits(length, 1)),
    )
}
