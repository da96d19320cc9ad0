//! Where each token of a program stands on its line.

use crate::syntax::{At, Parser};

#[derive(Clone, Copy)]
pub struct Place<'a> {
    /// The first token of its line.
    pub first: At,
    /// The blanks that its line begins with.
    margin: &'a str,
    /// In characters.
    pub column: usize,
}

pub struct Lines<'a>(Vec<Place<'a>>);

impl<'a> Lines<'a> {
    pub fn new(parser: &Parser<'a>) -> Lines<'a> {
        let text: &str = &parser.source.text;
        let (mut places, mut start) = (Vec::<Place>::new(), 0);
        for at in (0..).map(At).take_while(|at| !parser.text(*at).is_empty()) {
            let end = parser.span(at, at).start as usize;
            let newline = text[start..end].rfind('\n').map(|newline| start + newline + 1);
            places.push(match places.last().filter(|_| newline.is_none()) {
                Some(last) => Place { column: last.column + text[start..end].chars().count(), ..*last },
                None => {
                    let before = &text[newline.unwrap_or(0)..end];
                    let margin = &before[..before.len() - before.trim_start().len()];
                    Place { first: at, margin, column: before.chars().count() }
                }
            });
            start = end;
        }
        Lines(places)
    }

    pub fn len(&self) -> usize {
        self.0.len()
    }

    /// The end of the text counts as a line of its own, at the margin.
    pub fn place(&self, at: At) -> Place<'a> {
        self.0.get(at.0).copied().unwrap_or(Place { first: at, margin: "", column: 0 })
    }

    pub fn begins_line(&self, at: At) -> bool {
        self.place(at).first == at
    }

    pub fn share_a_line(&self, a: At, b: At) -> bool {
        self.place(a).first == self.place(b).first
    }

    /// Whether one token's line is indented deeper than another's; `None` if that depends on the width of a tab.
    pub fn is_deeper(&self, at: At, other: At) -> Option<bool> {
        let (own, other) = (self.place(at).margin, self.place(other).margin);
        (own.starts_with(other) || other.starts_with(own)).then_some(own.len() > other.len())
    }

    pub fn depth(&self, at: At) -> usize {
        self.place(at).margin.len()
    }
}
