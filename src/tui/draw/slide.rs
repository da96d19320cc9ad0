//! A slide's heading and prose, and how much of the screen they leave to the debugger.

use super::canvas::Canvas;
use crate::homework::{Mark, Verdict};
use crate::lecture::Layout;
use crate::render::{Line, counted};
use crate::syntax::Role;
use crate::tui::keys::Action;
use crate::tui::state::Deck;
use crate::tui::theme::Paint;
use ratatui::layout::Rect;
use ratatui::style::Style;

/// The rows in which the debugger still has all its panes.
const DEBUGGER_ROWS: u16 = 15;
/// A longer line is hard to follow.
const MAX_COLUMNS: u16 = 110;

/// Draws at the top of `body`, and returns what is left of it.
pub fn above_a_run(deck: &mut Deck, canvas: &mut Canvas, body: Rect, offers_more: bool) -> Rect {
    let spare = body.height.saturating_sub(DEBUGGER_ROWS.max(body.height * 3 / 5));
    let most = if body.height > DEBUGGER_ROWS { spare } else { body.height / 4 };
    let area = text_area(Rect { height: most, ..body });
    let (slide, layout) = (&deck.lecture.slides[deck.place.slide], layout(canvas, area));
    let mut lines: Vec<Line> = heading(&slide.heading).into_iter().collect();
    if let Some(mark) = deck.exhibit().and_then(|own| own.as_ref().ok()?.mark.as_ref()).filter(|_| !deck.has_typed_term)
    {
        lines = marking(lines.pop(), mark, area.width.into());
    }
    let (prose, room) = (deck.prose.lines(&slide.prose, layout), usize::from(most).saturating_sub(lines.len()));
    // The empty lines are the first to go.
    let is_kept = |line: &&Line| prose.len() <= room || line.width() > 0;
    let all = prose.iter().filter(is_kept).count();
    let shown = if all > room { room.saturating_sub(1) } else { all };
    lines.extend(prose.iter().filter(is_kept).take(shown).cloned());
    if shown < all && room > 0 {
        let more = Line::faint(format!("… {}", counted((all - shown) as u64, "more line")));
        let key = Line::faint(" · ").then(Action::Focus.hint().0, Role::Key).then(" shows all", Role::Faint);
        lines.push(if offers_more { more.and(key) } else { more });
    }
    (deck.prose.shown, deck.prose.below) = (shown, all - shown);
    canvas.lines(area, &lines);
    let used = most.min(lines.len() as u16);
    Rect { y: body.y + used, height: body.height - used, ..body }
}

/// Has all of `body`, and scrolls.
pub fn alone(deck: &mut Deck, canvas: &mut Canvas, body: Rect) {
    let (slide, area) = (&deck.lecture.slides[deck.place.slide], text_area(body));
    let title = heading(&slide.heading).map(|line| line.wrapped(area.width.into(), 0)).unwrap_or_default();
    let mut lines: Vec<Line> = title.into_iter().take(usize::from(area.height) / 3).collect();
    if !lines.is_empty() && area.height >= 8 {
        lines = [vec![Line::default()], lines, vec![Line::default()]].concat();
    }
    let (wanted, room) = (deck.prose.first, usize::from(area.height).saturating_sub(lines.len()));
    let prose = deck.prose.lines(&slide.prose, layout(canvas, area));
    let (all, first) = (prose.len(), wanted.min(prose.len().saturating_sub(room)));
    lines.extend(prose[first..].iter().take(room).cloned());
    canvas.lines(area, &lines);
    (deck.prose.first, deck.prose.shown, deck.prose.below) = (first, room, all.saturating_sub(first + room));
}

/// What stands where the timeline would.
pub fn scroll_note(deck: &Deck) -> Line {
    match deck.prose.below {
        0 => Line::default(),
        below => Line::faint(format!("↓ {}", counted(below as u64, "more line"))),
    }
}

/// The verdict on a written answer, and its first mistake: the student's line above the true one.
fn marking(heading: Option<Line>, mark: &Mark, width: usize) -> Vec<Line> {
    let verdict =
        Line::new(mark.verdict().word(), if mark.verdict() == Verdict::Right { Role::Good } else { Role::Bad });
    let more = (mark.mistakes.len() > 1)
        .then(|| Line::faint(format!(", and this is the first of {} mistakes", mark.mistakes.len())));
    let title = Line::joined(heading.into_iter().chain([verdict]), &Line::faint(" · ")).and(more.unwrap_or_default());
    let why = mark.reason().into_iter().flat_map(|reason| Line::plain(reason).wrapped(width, 0));
    [title]
        .into_iter()
        .chain(why)
        .chain(mark.mistakes.iter().take(1).flat_map(|own| own.lines(&mark.source, width, true, false)))
        .collect()
}

fn heading(text: &str) -> Option<Line> {
    (!text.is_empty()).then(|| Line::new(text, Role::Key))
}

fn layout(canvas: &Canvas, area: Rect) -> Layout {
    let keeps_backticks = canvas.theme.own(Paint::Role(Role::Constant)) == Style::default();
    Layout { width: area.width.into(), keeps_backticks }
}

fn text_area(body: Rect) -> Rect {
    Rect { x: body.x + 1, width: body.width.saturating_sub(2).min(MAX_COLUMNS), ..body }
}
