//! Text, and places for it that cover nothing else.

use super::geometry::{Frame, Point};

pub const FONT_SIZE: f64 = 11.0;
const CHARACTER_WIDTH: f64 = 6.4;

/// Text that XML takes as text.
pub fn escaped(text: &str) -> String {
    let text = text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;");
    text.replace(|c: char| c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}'), "\u{fffd}")
}

/// The frames that marks, wires and labels cover.
pub struct Labels {
    taken: Vec<Frame>,
    /// The least and greatest x that a label may cover.
    span: (f64, f64),
}

impl Labels {
    /// A wire runs across from its first point, and then up or down.
    pub fn new(
        marks: impl Iterator<Item = Point>,
        wires: impl Iterator<Item = (Point, Point)>,
        span: (f64, f64),
    ) -> Self {
        let around = |a: Point, b: Point, gap: f64| {
            [a.0.min(b.0) - gap, a.1.min(b.1) - gap, a.0.max(b.0) + gap, a.1.max(b.1) + gap]
        };
        let legs =
            wires.flat_map(|(from, to)| [from, to].map(|end| around(end, (to.0, from.1), 1.5)));
        Labels { taken: marks.map(|at| around(at, at, 5.0)).chain(legs).collect(), span }
    }

    /// Where text beside `at` starts, if there is room for it.
    pub fn place(&mut self, (x, y): Point, text: &str) -> Option<Point> {
        let width = CHARACTER_WIDTH * text.chars().count() as f64;
        let corners = [0.0, 6.0, 12.0].into_iter().flat_map(|further| {
            let (right, left, middle) =
                (x + 7.0 + further, x - 7.0 - further - width, x - 0.5 * width);
            let (above, below, level) =
                (y - 5.5 - further - FONT_SIZE, y + 5.5 + further, y - 0.5 * FONT_SIZE);
            let diagonal = [(right, above), (right, below), (left, above), (left, below)];
            diagonal.into_iter().chain([
                (right, level),
                (left, level),
                (middle, below + 2.0),
                (middle, above - 2.0),
            ])
        });
        let mut frames = corners.map(|(x, y)| [x, y, x + width, y + FONT_SIZE]);
        let free = frames.find(|new| {
            let apart = |old: &Frame| {
                new[2] <= old[0] || old[2] <= new[0] || new[3] <= old[1] || old[3] <= new[1]
            };
            new[0] >= self.span.0 && new[2] <= self.span.1 && self.taken.iter().all(apart)
        })?;
        self.taken.push(free);
        Some((free[0], free[3] - 2.0))
    }
}
