//! The run as a list of steps.

use super::page::{Page, pointed};
use crate::debugger::Session;
use crate::engine::View;
use crate::render::{Line, grouped};
use crate::syntax::Role;
use crate::tui::draw::steps::{STEP_REACH, step_line};
use crate::tui::state::Cursor;

pub fn page(cursor: &mut Cursor, session: &mut Session, folds: bool, width: usize, height: usize) -> Page {
    let mut length = usize::MAX;
    // The length of the run is learnt by coming to its end, and the window is then set again.
    let (rows, views) = loop {
        let rows = cursor.window(length, height);
        let views = session.run.views(rows.start as u64..rows.end as u64, STEP_REACH);
        let known = usize::try_from(session.run.last_step()).unwrap_or(usize::MAX).saturating_add(1);
        if views.len() == rows.len() || known >= length {
            break (rows, views);
        }
        length = known;
    };
    let margin = grouped(rows.end as u64).len();
    let line = |(row, view): (usize, &View)| {
        let number = Line::faint(format!("{:>margin$}", grouped(row as u64)));
        let here = Line::new(if row as u64 == session.step { " ● " } else { "   " }, Role::Key);
        pointed(cursor, row, number).and(here).and(step_line(
            session,
            view,
            row as u64,
            folds,
            width.saturating_sub(margin + 5),
        ))
    };
    let lines = rows.clone().zip(&views).map(line).collect();
    Page {
        title: Line::new("Steps", Role::Heading),
        note: Line::default(),
        lines,
        first_row: Some(rows.start),
        preview_lines: 0,
    }
}
