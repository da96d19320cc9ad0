//! Breaks the printer's pieces into lines, by Oppen's method.
//!
//! General pretty-printers let indentation grow with depth until nothing fits. Here it stops at half the width, and
//! what still does not fit is cut, so that no line is ever wider than its pane.

use super::{Line, Span, shown};
use crate::syntax::{Mark, Piece, Role};
use unicode_width::UnicodeWidthStr;

/// On one line, for which nothing need be measured.
pub fn flat(pieces: &[Piece]) -> Line {
    let (mut line, mut marks) = (Line::default(), Vec::new());
    for piece in pieces {
        match piece {
            Piece::Text(text, role) => line.push_like(text, &tagged(*role, &marks)),
            Piece::Space | Piece::Break(_) | Piece::Fill | Piece::Rejoin => {
                line.push_like(" ", &tagged(Role::Plain, &marks))
            }
            Piece::Mark(mark) => marks.push(*mark),
            Piece::Unmark => drop(marks.pop()),
            Piece::Open { .. } | Piece::Close | Piece::Joint => {}
        }
    }
    line
}

/// An empty span with the tags of text that lies inside all of `marks`.
#[inline]
fn tagged(role: Role, marks: &[Mark]) -> Span {
    // What the last step produced is only a background: the redex shows through it, whichever is inside the other.
    let sure = || marks.iter().copied().filter(|mark| *mark != Mark::Possible);
    let mark = sure().rfind(|mark| *mark != Mark::Produced).or(sure().next_back());
    Span { text: String::new(), role, mark, choices: marks.len() - sure().count() }
}

pub fn layout(pieces: &[Piece], width: usize) -> Vec<Line> {
    let width = width.max(4);
    let needs = needs(pieces);
    let mut page = Page { lines: Vec::new(), line: Line::default(), column: 0, marks: Vec::new(), width };
    let mut groups = vec![Group { indentation: 0, is_broken: true, first_line: 0 }];
    let mut has_rejoined = false;
    for (piece, need) in pieces.iter().zip(needs) {
        let Group { indentation, is_broken, first_line } = groups[groups.len() - 1];
        let fits = page.column + need <= width;
        match piece {
            Piece::Text(text, role) => page.write(text, *role, indentation),
            Piece::Break(more) if is_broken && !(std::mem::take(&mut has_rejoined) && fits) => {
                page.new_line(indentation + more)
            }
            Piece::Fill | Piece::Joint if !fits && page.column > indentation => page.new_line(indentation),
            Piece::Rejoin if page.lines.len() > first_line => {
                page.new_line(indentation);
                has_rejoined = true;
            }
            Piece::Space | Piece::Break(_) | Piece::Fill | Piece::Rejoin => page.write(" ", Role::Plain, indentation),
            Piece::Open { aligned, indent } => {
                let base = if *aligned && page.column <= width / 2 {
                    page.column
                } else if *aligned {
                    (indentation + 1).min(width / 4)
                } else {
                    indentation
                };
                groups.push(Group {
                    indentation: (base + indent).min(width / 2),
                    is_broken: is_broken && !fits,
                    first_line: page.lines.len(),
                });
            }
            Piece::Joint => {}
            Piece::Close => drop(groups.pop()),
            Piece::Mark(mark) => page.marks.push(*mark),
            Piece::Unmark => drop(page.marks.pop()),
        }
    }
    page.lines.push(page.line);
    page.lines
}

/// The columns that each group, each fill and the rest of each break's group need, up to where the line could break.
fn needs(pieces: &[Piece]) -> Vec<usize> {
    let mut columns = vec![0];
    for piece in pieces {
        let width = match piece {
            Piece::Text(text, _) => shown(text).width(),
            Piece::Space | Piece::Break(_) | Piece::Fill | Piece::Rejoin => 1,
            _ => 0,
        };
        columns.push(columns[columns.len() - 1] + width);
    }
    let (mut needs, mut ends, mut next_break) = (vec![0; pieces.len()], Vec::new(), pieces.len());
    // Where the group that the next piece opens would end, if it is small enough to be kept whole.
    let mut item_end = None;
    for (index, piece) in pieces.iter().enumerate().rev() {
        match piece {
            Piece::Close => ends.push(next_break),
            Piece::Open { aligned, .. } => {
                let end = ends.pop().unwrap_or(next_break);
                needs[index] = columns[end] - columns[index];
                item_end = (*aligned && needs[index] <= KEPT_WHOLE).then_some(end);
            }
            Piece::Break(_) => {
                needs[index] = columns[ends.last().copied().unwrap_or(pieces.len())] - columns[index];
                (next_break, item_end) = (index, None);
            }
            Piece::Fill | Piece::Joint => {
                needs[index] = columns[item_end.take().unwrap_or(next_break)] - columns[index];
                next_break = index;
            }
            Piece::Text(text, _) if &**text != "(" => item_end = None,
            _ => {}
        }
    }
    needs
}

/// A fill moves a group of up to this many columns to the next line rather than let it break.
const KEPT_WHOLE: usize = 24;

#[derive(Clone, Copy)]
struct Group {
    indentation: usize,
    is_broken: bool,
    first_line: usize,
}

struct Page {
    lines: Vec<Line>,
    line: Line,
    column: usize,
    marks: Vec<Mark>,
    width: usize,
}

impl Page {
    fn new_line(&mut self, indentation: usize) {
        self.lines.push(std::mem::replace(&mut self.line, Line::blank(indentation)));
        self.column = indentation;
    }

    fn write(&mut self, text: &str, role: Role, indentation: usize) {
        let like = tagged(role, &self.marks);
        if text.is_ascii() && self.column + text.len() <= self.width {
            self.column += text.len();
            return self.line.push_like(text, &like);
        }
        let mut rest = Line::default();
        rest.push_like(text, &like);
        if self.column + rest.width() > self.width && indentation + rest.width() <= self.width {
            self.new_line(indentation);
            if text == " " {
                return;
            }
        }
        while self.column + rest.width() > self.width {
            let (head, tail) = rest.split(self.width - self.column);
            self.line.spans.extend(head.spans);
            self.new_line(indentation);
            rest = tail;
        }
        self.column += rest.width();
        rest.spans.iter().for_each(|span| self.line.push_like(&span.text, span));
    }
}
