//! Breaks the printer's pieces into lines, by Oppen's method.
//!
//! General pretty-printers let indentation grow with depth until nothing fits. Here it stops at half the width, and
//! what still does not fit is cut, so that no line is ever wider than its pane.

use super::{Line, Span, shown};
use crate::syntax::{Mark, Piece, Printed, Role};
use std::ops::Range;
use unicode_width::UnicodeWidthStr;

/// On one line, for which nothing need be measured.
pub fn flat(printed: &Printed) -> Line {
    let mut pen = Pen::new(printed);
    for (piece, place) in printed.placed() {
        match piece {
            Piece::Text(_, role) => pen.write(place, *role),
            Piece::Space | Piece::Break(_) | Piece::Fill | Piece::Rejoin => pen.write(place, Role::Plain),
            Piece::Mark(mark) => pen.flushed().marks.push(*mark),
            Piece::Unmark => drop(pen.flushed().marks.pop()),
            Piece::Open { .. } | Piece::Close | Piece::Joint => {}
        }
    }
    pen.take_line()
}

/// An empty span with the tags of text that lies inside all of `marks`.
#[inline]
fn tagged(role: Role, marks: &[Mark]) -> Span {
    // What the last step produced is only a background: the redex shows through it, whichever is inside the other.
    let sure = || marks.iter().copied().filter(|mark| !matches!(mark, Mark::Possible | Mark::Part(_) | Mark::Letter));
    let mark = sure().rfind(|mark| *mark != Mark::Produced).or(sure().next_back());
    let role = marks.iter().fold(role, |role, mark| match mark {
        Mark::Part(slot) => Role::Part(*slot),
        Mark::Letter => Role::Meta(0),
        _ => role,
    });
    Span { text: String::new(), role, mark, choices: marks.iter().filter(|mark| **mark == Mark::Possible).count() }
}

pub fn layout(printed: &Printed, width: usize) -> Vec<Line> {
    let width = width.max(4);
    let mut page = Page { lines: Vec::new(), pen: Pen::new(printed), column: 0, width };
    let (mut group, mut outer) = (Group { indentation: 0, is_broken: true, first_line: 0 }, Vec::new());
    let mut has_rejoined = false;
    for ((piece, place), need) in printed.placed().zip(needs(printed)) {
        let Group { indentation, is_broken, first_line } = group;
        let fits = page.column + need <= width;
        match piece {
            Piece::Text(_, role) => page.write(place, *role, indentation),
            Piece::Break(more) if is_broken && !(std::mem::take(&mut has_rejoined) && fits) => {
                page.new_line(indentation + more)
            }
            Piece::Fill | Piece::Joint if !fits && page.column > indentation => page.new_line(indentation),
            Piece::Rejoin if page.lines.len() > first_line => {
                page.new_line(indentation);
                has_rejoined = true;
            }
            Piece::Space | Piece::Break(_) | Piece::Fill | Piece::Rejoin => page.write(place, Role::Plain, indentation),
            Piece::Open { aligned, indent } => {
                let base = if *aligned && page.column <= width / 2 {
                    page.column
                } else if *aligned {
                    (indentation + 1).min(width / 4)
                } else {
                    indentation
                };
                outer.push(group);
                group = Group {
                    indentation: (base + indent).min(width / 2),
                    is_broken: is_broken && !fits,
                    first_line: page.lines.len(),
                };
            }
            Piece::Joint => {}
            Piece::Close => group = outer.pop().unwrap_or(group),
            Piece::Mark(mark) => page.pen.flushed().marks.push(*mark),
            Piece::Unmark => drop(page.pen.flushed().marks.pop()),
        }
    }
    page.lines.push(page.pen.take_line());
    page.lines
}

/// The columns that each group, each fill and the rest of each break's group need, up to where the line could break.
fn needs(printed: &Printed) -> Vec<usize> {
    // The text is read from its end, so a place is known by the columns that come after it.
    let (mut needs, mut after, mut offset) = (vec![0; printed.pieces.len()], 0, printed.text.len());
    let (mut ends, mut next_break) = (Vec::new(), 0);
    // Where the group that the next piece opens would end, if it is small enough to be kept whole.
    let mut item_end = None;
    for (piece, need) in printed.pieces.iter().zip(&mut needs).rev() {
        match piece {
            Piece::Close => ends.push(next_break),
            Piece::Open { aligned, .. } => {
                let end = ends.pop().unwrap_or(next_break);
                *need = after - end;
                item_end = (*aligned && *need <= KEPT_WHOLE).then_some(end);
            }
            Piece::Break(_) => {
                (offset, after) = (offset - 1, after + 1);
                *need = after - ends.last().unwrap_or(&0);
                (next_break, item_end) = (after, None);
            }
            Piece::Fill | Piece::Joint => {
                (offset, after) = (offset - piece.bytes(), after + piece.bytes());
                *need = after - item_end.take().unwrap_or(next_break);
                next_break = after;
            }
            // A word of one byte is one column wide.
            Piece::Text(1, _) => {
                (offset, after) = (offset - 1, after + 1);
                item_end = item_end.filter(|_| printed.text.as_bytes()[offset] == b'(');
            }
            Piece::Text(bytes, _) => {
                after += columns(&printed.text[offset - bytes..offset]);
                (offset, item_end) = (offset - bytes, None);
            }
            Piece::Space | Piece::Rejoin => (offset, after) = (offset - 1, after + 1),
            Piece::Mark(_) | Piece::Unmark => {}
        }
    }
    needs
}

fn columns(word: &str) -> usize {
    if word.is_ascii() { word.len() } else { shown(word).width() }
}

/// A fill moves a group of up to this many columns to the next line rather than let it break.
const KEPT_WHOLE: usize = 24;

#[derive(Clone, Copy)]
struct Group {
    indentation: usize,
    is_broken: bool,
    first_line: usize,
}

/// Copies printed text to a line. Neighbours with the same tags are copied as one stretch.
struct Pen<'a> {
    text: &'a str,
    line: Line,
    marks: Vec<Mark>,
    /// What has been written and not yet copied, and its role.
    stretch: Range<usize>,
    role: Role,
}

impl<'a> Pen<'a> {
    fn new(printed: &'a Printed) -> Self {
        Pen { text: &printed.text, line: Line::default(), marks: Vec::new(), stretch: 0..0, role: Role::Plain }
    }

    #[inline]
    fn write(&mut self, place: Range<usize>, role: Role) {
        if role != self.role || place.start != self.stretch.end {
            self.flushed();
            (self.stretch.start, self.role) = (place.start, role);
        }
        self.stretch.end = place.end;
    }

    fn flushed(&mut self) -> &mut Self {
        self.line.push_like(&self.text[self.stretch.clone()], &tagged(self.role, &self.marks));
        self.stretch.start = self.stretch.end;
        self
    }

    fn take_line(&mut self) -> Line {
        std::mem::take(&mut self.flushed().line)
    }
}

struct Page<'a> {
    lines: Vec<Line>,
    pen: Pen<'a>,
    column: usize,
    width: usize,
}

impl Page<'_> {
    fn new_line(&mut self, indentation: usize) {
        self.lines.push(self.pen.take_line());
        (self.pen.line, self.column) = (Line::blank(indentation), indentation);
    }

    #[inline(always)]
    fn write(&mut self, place: Range<usize>, role: Role, indentation: usize) {
        let bytes = place.len();
        if self.column + bytes <= self.width && (bytes == 1 || self.pen.text[place.clone()].is_ascii()) {
            self.column += bytes;
            self.pen.write(place, role);
        } else {
            self.write_measured(place, role, indentation);
        }
    }

    /// For a word that may not fit, or whose columns are not its bytes.
    fn write_measured(&mut self, place: Range<usize>, role: Role, indentation: usize) {
        let text = &self.pen.text[place.clone()];
        let columns = columns(text);
        if self.column + columns > self.width && indentation + columns <= self.width {
            self.new_line(indentation);
            if text == " " {
                return;
            }
        }
        if self.column + columns <= self.width {
            self.column += columns;
            return self.pen.write(place, role);
        }
        let mut rest = Line::default();
        rest.push_like(text, &tagged(role, &self.pen.marks));
        while self.column + rest.width() > self.width {
            let (head, tail) = rest.split(self.width - self.column);
            self.pen.flushed().line.spans.extend(head.spans);
            self.new_line(indentation);
            rest = tail;
        }
        self.column += rest.width();
        rest.spans.iter().for_each(|span| self.pen.line.push_like(&span.text, span));
    }
}
