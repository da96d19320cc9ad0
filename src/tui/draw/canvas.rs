//! Paints lines and boxes into ratatui's buffer, in a theme's styles.

use crate::render::{Line, shown};
use crate::syntax::{Mark, Role};
use crate::tui::theme::{Paint, Theme};
use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::style::{Modifier, Style};

pub struct Canvas<'a> {
    pub buffer: &'a mut Buffer,
    pub theme: &'a Theme,
}

/// How a pane is set off from the others.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Trim {
    Boxed,
    /// Only a line above, where every row and column counts.
    Ruled,
    Bare,
}

impl Trim {
    /// The part of `area` that is left for text.
    pub fn inner(self, area: Rect) -> Rect {
        let (side, top, bottom) = match self {
            Trim::Boxed => (2, 1, 1),
            Trim::Ruled => (1, 1, 0),
            Trim::Bare => (1, 0, 0),
        };
        Rect::new(
            area.x + side,
            area.y + top,
            area.width.saturating_sub(2 * side),
            area.height.saturating_sub(top + bottom),
        )
        .intersection(area)
    }
}

impl Canvas<'_> {
    pub fn clear(&mut self, area: Rect) {
        let style = self.theme.style(Paint::Role(Role::Plain), None);
        for position in area.intersection(self.buffer.area).positions() {
            self.buffer[position].reset();
            self.buffer[position].set_style(style);
        }
    }

    /// Returns the column after the text.
    pub fn text(&mut self, x: u16, y: u16, right: u16, text: &str, style: Style) -> u16 {
        if y >= self.buffer.area.bottom() || x >= right.min(self.buffer.area.right()) {
            return x;
        }
        self.buffer.set_stringn(x, y, text, usize::from(right - x), Style::reset().patch(style)).0
    }

    pub fn paint(&mut self, x: u16, y: u16, text: &str, paint: Paint) -> u16 {
        self.text(x, y, self.buffer.area.right(), &shown(text), self.theme.style(paint, None))
    }

    pub fn line(&mut self, area: Rect, line: &Line) {
        self.lines(area, std::slice::from_ref(line));
    }

    /// Colour alone must tell nothing, so a redex or a stuck term with no bar under it is underlined in any theme.
    pub fn lines(&mut self, area: Rect, lines: &[Line]) {
        let is_subject = |mark: Option<Mark>| matches!(mark, Some(Mark::Redex | Mark::Stuck));
        let has_bar = lines.iter().flat_map(|line| &line.spans).any(|span| matches!(span.role, Role::Bar(_)));
        let has_thin_bars =
            lines.iter().flat_map(|line| &line.spans).any(|span| span.role == Role::Bar(Mark::Possible));
        for (y, line) in (area.y..area.bottom()).zip(lines) {
            let mut x = area.x;
            for span in line.clone().clipped(area.width.into()).spans {
                let mut style = self.theme.style(Paint::Role(span.role), span.mark);
                if is_subject(span.mark) && !has_bar && !style.add_modifier.contains(Modifier::REVERSED)
                    || span.choices > 0 && !has_thin_bars
                {
                    style = style.add_modifier(Modifier::UNDERLINED);
                }
                x = self.text(x, y, area.right(), &span.text, style);
            }
        }
    }

    /// Like [`Canvas::lines`], but a redex of several lines keeps its syntax colours, and gets a bar beside it.
    pub fn term(&mut self, area: Rect, lines: &[Line]) {
        self.lines(area, lines);
        let rows = || (area.y..area.bottom()).zip(lines).filter(|(_, line)| line.has(Mark::Redex));
        for (y, line) in rows().filter(|_| rows().count() > 1) {
            self.paint(area.x.saturating_sub(1), y, "▎", Paint::Role(Role::Bar(Mark::Redex)));
            let mut x = area.x;
            for span in line.clone().clipped(area.width.into()).spans {
                let (own, marked) = (
                    self.theme.style(Paint::Role(span.role), None),
                    self.theme.style(Paint::Role(span.role), span.mark),
                );
                let style = if span.mark == Some(Mark::Redex) {
                    Style { bg: marked.bg, ..own }.add_modifier(Modifier::UNDERLINED)
                } else {
                    marked
                };
                x = self.text(x, y, area.right(), &span.text, style);
            }
        }
    }

    /// The pane's outline, with a title above and, at the right of its last line, a note.
    pub fn frame(&mut self, area: Rect, trim: Trim, title: &Line, note: &Line, paint: Paint) {
        if trim == Trim::Bare || area.width < 4 || area.height == 0 {
            return;
        }
        let (across, last) = ("─".repeat(usize::from(area.width) - 2), area.bottom() - 1);
        self.paint(
            area.x,
            area.y,
            &if trim == Trim::Boxed { format!("╭{across}╮") } else { format!("─{across}─") },
            paint,
        );
        if trim == Trim::Boxed && area.height > 1 {
            for y in area.y + 1..last {
                self.paint(area.x, y, "│", paint);
                self.paint(area.right() - 1, y, "│", paint);
            }
            self.paint(area.x, last, &format!("╰{across}╯"), paint);
        }
        let room = usize::from(area.width).saturating_sub(6);
        let spaced = |line: &Line, room| line.clone().clipped(room).indented(1).say(" ");
        if !title.spans.is_empty() {
            self.line(Rect::new(area.x + 2, area.y, area.width - 3, 1), &spaced(title, room));
        }
        let room = if trim == Trim::Boxed { room } else { room.saturating_sub(title.width() + 3) };
        if !note.spans.is_empty() && room > 2 {
            let note = spaced(note, room);
            let y = if trim == Trim::Boxed { last } else { area.y };
            self.line(Rect::new(area.right() - 2 - note.width() as u16, y, note.width() as u16, 1), &note);
        }
    }
}
