//! What a view shows: only the lines that are in sight.

use crate::render::Line;
use crate::syntax::{Mark, Role};
use crate::tui::state::Cursor;

#[derive(Default)]
pub struct Page {
    pub title: Line,
    pub note: Line,
    pub lines: Vec<Line>,
    /// The number of the row that the first line shows, if its rows can be pointed at.
    pub first_row: Option<usize>,
    /// How many lines at its foot are no rows, and cannot be pointed at.
    pub preview_lines: usize,
}

/// A row of a list, marked if the cursor is on it.
pub fn pointed(cursor: &Cursor, row: usize, line: Line) -> Line {
    if row == cursor.at { Line::new("▸ ", Role::Key).and(line.marked(Mark::Selected)) } else { line.indented(2) }
}
