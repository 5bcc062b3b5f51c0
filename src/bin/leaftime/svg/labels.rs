//! Text, and places for it that cover nothing else.

use super::geometry::Point;

pub const FONT_SIZE: f64 = 11.0;
const CHARACTER_WIDTH: f64 = 6.4;

/// Text that XML takes as text.
pub fn escaped(text: &str) -> String {
    let text = text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;");
    text.replace(|c: char| c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}'), "\u{fffd}")
}

/// The boxes that are in use, as left, top, right and bottom.
pub struct Labels {
    taken: Vec<[f64; 4]>,
    /// The least and greatest x that a label may cover.
    span: (f64, f64),
}

impl Labels {
    pub fn new(marks: impl Iterator<Item = Point>, span: (f64, f64)) -> Self {
        Labels { taken: marks.map(|(x, y)| [x - 5.0, y - 5.0, x + 5.0, y + 5.0]).collect(), span }
    }

    /// Where text beside `at` starts, if there is room for it.
    pub fn place(&mut self, (x, y): Point, text: &str) -> Option<Point> {
        let width = CHARACTER_WIDTH * text.chars().count() as f64;
        let (right, left, middle) = (x + 7.0, x - 7.0 - width, x - 0.5 * width);
        let (above, below) = (y - 5.5 - FONT_SIZE, y + 5.5);
        let corners = [
            (right, above),
            (right, below),
            (left, above),
            (left, below),
            (middle, below + 2.0),
            (middle, above - 2.0),
        ];
        let boxes = corners.map(|(x, y)| [x, y, x + width, y + FONT_SIZE]);
        let free = boxes.into_iter().find(|new| {
            let apart = |old: &[f64; 4]| {
                new[2] <= old[0] || old[2] <= new[0] || new[3] <= old[1] || old[3] <= new[1]
            };
            new[0] >= self.span.0 && new[2] <= self.span.1 && self.taken.iter().all(apart)
        })?;
        self.taken.push(free);
        Some((free[0], free[3] - 2.0))
    }
}
