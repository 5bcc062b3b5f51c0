//! A picture of one net: a map if it is placed, or else a diagram.

mod geometry;
mod labels;
mod scene;

use std::io::{Result, Write};

use crate::text::digits;
use geometry::{Frame, Point};
use labels::{FONT_SIZE, Labels, escaped};
use scene::Mark;
pub use scene::Scene;

const SIDE: f64 = 60.0;
const ABOVE: f64 = 64.0;
const BELOW: f64 = 96.0;
/// Larger nets have their names and splits in tooltips only.
const LABELLED_UP_TO: usize = 200;
/// From the least slack to the most.
const RAMP: [[f64; 3]; 3] = [[202.0, 32.0, 38.0], [250.0, 200.0, 90.0], [44.0, 110.0, 190.0]];
const UNCONSTRAINED: &str = "#bbb";
const WIRE: &str = "#556";
const CELL: &str = "#1a7f45";
/// A time such as 1e30 means no constraint, and must not flatten the scale of colours.
const NO_CONSTRAINT: f64 = 1e29;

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

/// A triangle, which is hollow for an inverter.
fn cell(out: &mut dyn Write, (x, y): Point, inverting: bool, tip: &str) -> Result<()> {
    let fill = if inverting { "white" } else { CELL };
    let path = format!(
        r#"<path d="M{:.1} {:.1}v12l11-6z" fill="{fill}" stroke="{CELL}" stroke-width="1.5">"#,
        x - 5.0,
        y - 6.0
    );
    writeln!(out, "{path}<title>{}</title></path>", escaped(tip))
}

fn blockage(out: &mut dyn Write, [left, top, right, bottom]: Frame) -> Result<()> {
    let size = format!(r#"width="{:.1}" height="{:.1}""#, right - left, bottom - top);
    writeln!(
        out,
        r##"<rect x="{left:.1}" y="{top:.1}" {size} fill="#e6e2da" stroke="#c9c2b4"><title>blockage</title></rect>"##
    )
}

pub fn write(out: &mut dyn Write, scene: &Scene) -> Result<()> {
    let geometry = &scene.geometry;
    let (width, height) = (geometry.size.0 + 2.0 * SIDE, (geometry.size.1 + ABOVE + BELOW).ceil());
    writeln!(
        out,
        r#"<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" viewBox="-{SIDE} -{ABOVE} {width} {height}" font-family="sans-serif" font-size="{FONT_SIZE}">"#
    )?;
    writeln!(
        out,
        r#"<rect x="-{SIDE}" y="-{ABOVE}" width="{width}" height="{height}" fill="white"/>"#
    )?;
    text(out, (0.0, -38.0), r#"font-size="15""#, &scene.title)?;
    let worst = scene.slacks().fold(f64::INFINITY, f64::min);
    let range =
        (worst, scene.slacks().filter(|&slack| slack < NO_CONSTRAINT).fold(worst, f64::max));
    draw(out, scene, range)?;
    legend(out, scene, range)?;
    writeln!(out, "</svg>")
}

fn draw(out: &mut dyn Write, scene: &Scene, (worst, most): (f64, f64)) -> Result<()> {
    let Scene { geometry, nodes, .. } = scene;
    let marks = || nodes.iter().map(|node| &node.1).zip(geometry.nodes.iter().copied());
    let start =
        |parent: Option<usize>| parent.map_or(geometry.driver, |parent| geometry.nodes[parent]);
    let wires = || nodes.iter().zip(&geometry.nodes).map(|(node, &to)| (start(node.0), to));
    geometry.blockages.iter().try_for_each(|&frame| blockage(out, frame))?;
    writeln!(out, r#"<g fill="none" stroke="{WIRE}" stroke-width="1.3" stroke-opacity="0.75">"#)?;
    for (from, (x, y)) in wires() {
        writeln!(out, r#"<path d="M{:.1} {:.1}H{x:.1}V{y:.1}"/>"#, from.0, from.1)?;
    }
    writeln!(out, "</g>")?;
    square(out, geometry.driver)?;
    let labelled = scene.slacks().count() <= LABELLED_UP_TO;
    // Sinks come last, so that nothing covers them, and get their labels first.
    let mut named = Vec::new();
    for (mark, at) in marks() {
        match mark {
            Mark::Fork(Some(split)) => {
                dot(out, at, 2.6, WIRE, &format!("split {split}"))?;
                named.push((2, at, split, r##"fill="#778" font-style="italic""##));
            }
            Mark::Cell { name, inverting } => {
                cell(out, at, *inverting, name)?;
                named.push((1, at, name, r##"fill="#1a7f45""##));
            }
            _ => {}
        }
    }
    for (mark, at) in marks() {
        let Mark::Sink { name, label, slack } = mark else { continue };
        let share = if most > worst { (slack - worst) / (most - worst) } else { 0.0 };
        let fill = if *slack < NO_CONSTRAINT { colour(share) } else { UNCONSTRAINED.into() };
        dot(
            out,
            at,
            if labelled { 5.0 } else { 3.0 },
            &fill,
            &format!("{name}: slack {}", digits(*slack, 5)),
        )?;
        named.push((0, at, label, r#"fill="black""#));
    }
    if !labelled {
        return Ok(());
    }
    named.sort_by_key(|label| label.0);
    let solid = marks().filter(|(mark, _)| !matches!(mark, Mark::Fork(_))).map(|(_, at)| at);
    let mut labels =
        Labels::new(solid.chain([geometry.driver]), wires(), (-SIDE, geometry.size.0 + SIDE));
    for (_, at, label, style) in named {
        if let Some(start) = labels.place(at, label) {
            text(out, start, style, label)?;
        }
    }
    Ok(())
}

fn legend(out: &mut dyn Write, scene: &Scene, (worst, most): (f64, f64)) -> Result<()> {
    let (geometry, y) = (&scene.geometry, scene.geometry.size.1 + 56.0);
    let caption =
        |out: &mut dyn Write, x: f64, content| text(out, (x, y + 4.0), r#"fill="black""#, content);
    square(out, (6.0, y))?;
    caption(out, 18.0, "driver")?;
    if scene.has_cells {
        cell(out, (72.0, y), false, "buffer")?;
        caption(out, 82.0, "buffer")?;
        cell(out, (72.0, y + 18.0), true, "inverter")?;
        text(out, (82.0, y + 22.0), r#"fill="black""#, "inverter")?;
        blockage(out, [174.0, y + 12.0, 186.0, y + 24.0])?;
        text(out, (190.0, y + 22.0), r#"fill="black""#, "blockage")?;
    } else {
        dot(out, (72.0, y), 2.6, WIRE, "branching")?;
        caption(out, 80.0, "split, in steps")?;
    }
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
