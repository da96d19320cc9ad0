//! What a pane is given and gives back: its room, and the lines that fill it.

use crate::render::Line;
use crate::syntax::Role;

/// The room that a pane's text has. While the user scrolls, it may run far past `height`.
#[derive(Clone, Copy)]
pub struct Room {
    pub width: usize,
    pub height: usize,
    pub is_scrolling: bool,
}

impl Room {
    /// The most lines worth making.
    pub fn most_lines(self) -> usize {
        if self.is_scrolling { 300 } else { self.height }
    }
}

#[derive(Default)]
pub struct Content {
    pub title: Line,
    pub lines: Vec<Line>,
    /// The line to keep in sight.
    pub anchor: usize,
}

impl Content {
    pub fn new(title: &str, lines: Vec<Line>) -> Content {
        Content { title: Line::new(title, Role::Heading), lines, anchor: 0 }
    }
}

/// The parts one under another, with blank lines between them and above them as far as there is room.
pub fn spaced(mut parts: Vec<Vec<Line>>, height: usize) -> Vec<Line> {
    parts.retain(|part| !part.is_empty());
    let spare = height.saturating_sub(parts.iter().map(Vec::len).sum());
    let gap = |index: usize| if index == 0 { height > 7 && spare >= parts.len() } else { spare + 1 >= parts.len() };
    parts
        .iter()
        .enumerate()
        .flat_map(|(index, part)| gap(index).then(Line::default).into_iter().chain(part.clone()))
        .collect()
}
