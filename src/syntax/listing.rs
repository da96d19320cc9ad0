//! A program's text as numbered lines, with the role of each word.

use super::lexer::{self, TokenKind};
use super::{Notation, Role, Source};
use crate::term::Span;

/// A longer text is shown without roles, since reading it again would hold up a frame.
const MAX_BYTES: usize = 100_000;

pub struct Listing {
    pub lines: Vec<Span>,
    /// In order. What lies between them is space or a comment. `None` if the text is not cut into words.
    words: Option<Vec<(Span, Role)>>,
}

impl Listing {
    pub fn new(notation: &Notation, source: &Source) -> Listing {
        let role = |token: &lexer::Token| match token.kind {
            TokenKind::Number | TokenKind::String => Role::Constant,
            TokenKind::Word if token.keyword.is_some() => Role::Keyword,
            TokenKind::Word => Role::Name,
            _ => Role::Symbol,
        };
        let tokens =
            (source.text.len() <= MAX_BYTES).then(|| lexer::tokens(notation, source, source.whole(), false).ok());
        let words = tokens.flatten().map(|tokens| tokens.iter().map(|token| (token.span, role(token))).collect());
        Listing { lines: source.text.trim_end().lines().map(|line| source.span_of(line)).collect(), words }
    }

    /// The index of the line in which a place begins.
    pub fn line_of(&self, place: Span) -> usize {
        self.lines.partition_point(|line| line.start <= place.start).saturating_sub(1)
    }

    /// The role of the text at an offset.
    pub fn role_at(&self, offset: u32) -> Role {
        let Some(words) = &self.words else { return Role::Plain };
        let word = words.get(words.partition_point(|(word, _)| word.end <= offset));
        word.filter(|(word, _)| word.start <= offset).map_or(Role::Faint, |(_, role)| *role)
    }
}
