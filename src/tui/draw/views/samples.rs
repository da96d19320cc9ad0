//! The list of samples, with a preview of the one under the cursor.

use super::page::{Page, pointed};
use crate::debugger::Sample;
use crate::lecture::Lecture;
use crate::render::Line;
use crate::syntax::{Role, printable};
use crate::tui::state::{SampleList, SampleRow};

const NAME_COLUMNS: usize = 25;
/// On a page this wide the preview stands beside the list, and has this many columns. On others it is below.
const WIDE: usize = 140;
const PREVIEW_COLUMNS: usize = 56;
const LEAST_LIST: usize = 6;

pub fn page(list: &mut SampleList, width: usize, height: usize) -> Page {
    let is_beside = width >= WIDE;
    let preview_lines = if is_beside { 0 } else { (height * 9 / 20).min(height.saturating_sub(LEAST_LIST)) };
    let (list_width, list_height) =
        (if is_beside { width - PREVIEW_COLUMNS - 3 } else { width }, height - preview_lines);
    // The first heading comes into sight with its sample.
    list.cursor.first = list.cursor.first.min(list.cursor.at.saturating_sub(1));
    let shown = list.cursor.window(list.rows.len(), list_height);
    let item = |row: usize| match list.rows.get(row) {
        Some(SampleRow::Heading(topic)) => Line::new(topic.title(), Role::Heading),
        Some(SampleRow::Sample(sample)) => {
            let name = pointed(&list.cursor, row, Line::new(sample.file_name(), Role::Name)).padded(NAME_COLUMNS + 1);
            let kind = Line::faint(if sample.is_lecture() { "Slides: " } else { "" });
            name.and(kind).say(sample.summary()).clipped(list_width)
        }
        None if row == 0 => Line::plain("No sample matches. Backspace takes a letter away."),
        None => Line::default(),
    };
    let items = (shown.start..).take(list_height).map(item);
    let preview = |width| list.picked().map(|sample| preview(sample, width)).unwrap_or_default().into_iter();
    let lines = if is_beside {
        let beside = items.zip(preview(PREVIEW_COLUMNS).chain(std::iter::repeat(Line::default())));
        beside.map(|(item, preview)| item.padded(list_width).then(" │ ", Role::Faint).and(preview)).collect()
    } else {
        items.chain([Line::faint("─".repeat(width))]).chain(preview(width)).take(height).collect()
    };
    let title = Line::new("Samples", Role::Heading).and(match &list.filter {
        Some(typed) => Line::faint("  that match ").then(format!("{}_", printable(typed)), Role::Key),
        None => Line::faint("  / and a word filters them"),
    });
    let count = |rows: &[SampleRow]| rows.iter().filter(|row| matches!(row, SampleRow::Sample(_))).count();
    let note = list.picked().map(|_| format!("{} of {}", count(&list.rows[..=list.cursor.at]), count(&list.rows)));
    Page { title, note: Line::faint(note.unwrap_or_default()), lines, first_row: Some(shown.start), preview_lines }
}

/// What it says of itself, and then a program's text or a lecture's headings.
fn preview(sample: &Sample, width: usize) -> Vec<Line> {
    if sample.is_lecture() {
        let slides = Lecture::read(&sample.source()).map(|lecture| lecture.slides).unwrap_or_default();
        let headings = Line::joined(slides.iter().map(|slide| Line::plain(&slide.heading)), &Line::faint(" · "));
        return [vec![Line::new(format!("{} slides", slides.len()), Role::Heading)], headings.wrapped(width, 0)]
            .concat();
    }
    let (comment, program) = sample.parts();
    let roles = [Role::Heading].into_iter().chain(std::iter::repeat(Role::Plain));
    let comment = comment.into_iter().zip(roles).flat_map(|(text, role)| Line::new(text, role).wrapped(width, 0));
    let program = program.lines().flat_map(|line| Line::new(line, Role::Constant).wrapped(width, 4));
    comment.chain([Line::default()]).chain(program).collect()
}
