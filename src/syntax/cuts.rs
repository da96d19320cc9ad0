//! Cuts a judgment at its words and symbols. The language may use the same ones, so there may be several ways.

use super::lexer::{self, Token};
use super::{Diagnostic, Notation, Part, Row, Source};
use crate::term::Span;

/// So many ways are more than any real judgment has.
const MAX_WAYS: usize = 64;
const MAX_TRIES: u32 = 100_000;

/// The symbols of judgments, each as it is shown and as it can be typed.
pub const JUDGMENT_SYMBOLS: [[&str; 2]; 10] = [
    ["⟶", "-->"],
    ["⇓", "==>"],
    ["⊢", "|-"],
    ["⊣", "-|"],
    ["⟨", "<"],
    ["⟩", ">"],
    ["⇒", "=>"],
    ["⇐", "<="],
    ["▷", "|>"],
    ["◁", "<|"],
];

struct Cutter<'a> {
    notation: &'a Notation,
    source: &'a Source,
    row: &'a Row,
    tokens: Vec<Token>,
    end: u32,
    parts: Vec<Span>,
    ways: Vec<Vec<Span>>,
    tries: u32,
}

impl Notation {
    /// Each way to read a text as `row`, as the stretch of text for each hole. Those may be empty.
    pub fn cuts(&self, row: &Row, source: &Source, span: Span) -> Vec<Vec<Span>> {
        let tokens = lexer::tokens(self, source, span, true).unwrap_or_default();
        let (parts, ways) = Default::default();
        let mut cutter = Cutter { notation: self, source, row, tokens, end: span.end, parts, ways, tries: 0 };
        cutter.cut(0, 0);
        cutter.ways
    }

    /// The stretches between tokens that hold a comment.
    pub fn comments_in(&self, source: &Source) -> Result<Vec<Span>, Diagnostic> {
        let (tokens, whole) = (lexer::tokens(self, source, source.whole(), false)?, source.whole());
        let starts = [0].into_iter().chain(tokens.iter().map(|token| token.span.end));
        let gaps = starts.zip(tokens.iter().map(|token| token.span.start).chain([whole.end]));
        Ok(gaps.map(|(start, end)| Span { start, end }).filter(|gap| !source.slice(*gap).trim().is_empty()).collect())
    }

    /// A text without the comments before it and after it.
    pub fn without_comments(&self, source: &Source) -> Span {
        let tokens = lexer::tokens(self, source, source.whole(), false).unwrap_or_default();
        let Some((first, last)) = tokens.first().zip(tokens.last()) else { return source.whole() };
        // Where `--` begins a comment, the arrow of a step is still an arrow.
        let rest = source.text[last.span.end as usize..].lines().next().unwrap_or_default().trim();
        first.span.to(if rest.starts_with("--> ") { source.span_of(rest) } else { last.span })
    }
}

impl Cutter<'_> {
    fn cut(&mut self, item: usize, at: usize) {
        self.tries += 1;
        match self.row.items.get(item).map(|item| item.part) {
            _ if self.ways.len() == MAX_WAYS || self.tries > MAX_TRIES => {}
            None if at == self.tokens.len() => self.ways.push(self.parts.clone()),
            None => {}
            Some(Part::Keyword(keyword)) => {
                let Some(token) = self.tokens.get(at) else { return };
                let texts = [&*self.notation[keyword].text, self.source.slice(token.span)];
                let is_same = token.keyword.is_some_and(|found| self.notation.accepts(keyword, found));
                if is_same || JUDGMENT_SYMBOLS.iter().any(|pair| texts.iter().all(|text| pair.contains(text))) {
                    self.cut(item + 1, at + 1);
                }
            }
            Some(Part::Hole { .. }) => {
                let (start, mut depth) = (self.tokens.get(at).map_or(self.end, |token| token.span.start), 0);
                for end in at..=self.tokens.len() {
                    let last = self.tokens[at..end].last().map(|token| token.span);
                    let text = last.map_or("", |span| self.source.slice(span));
                    depth += text.matches(['(', '[', '{', '⟨']).count() as i32 * i32::from(!text.starts_with('"'));
                    depth -= text.matches([')', ']', '}', '⟩']).count() as i32 * i32::from(!text.starts_with('"'));
                    if depth == 0 {
                        self.parts.push(Span { start, end: last.map_or(start, |span| span.end) });
                        self.cut(item + 1, end);
                        self.parts.pop();
                    }
                }
            }
        }
    }
}
