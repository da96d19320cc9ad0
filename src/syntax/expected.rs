//! Words a syntax error from the miss that came furthest.

use super::diagnostic::is_near;
use super::lexer::TokenKind;
use super::{At, Diagnostic, Keyword, Mode, Parser, Reservation, SortId, is_word_start, list_of};
use crate::term::Span;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Expected {
    /// With the token that opened the form which needs it.
    Keyword(Keyword, Option<At>),
    Sort(SortId),
}

#[derive(Default)]
pub(super) struct Misses {
    pub furthest: At,
    expected: Vec<Expected>,
    /// What was expected one token earlier, where a mistyped keyword may have passed for a name.
    just_before: Vec<Expected>,
    pub fatal: Option<Diagnostic>,
}

impl Misses {
    pub fn record(&mut self, at: At, expected: Expected) {
        if at > self.furthest {
            let earlier = std::mem::take(&mut self.expected);
            self.just_before = if self.furthest.next() == at { earlier } else { Vec::new() };
            self.furthest = at;
        }
        let list = if at == self.furthest { &mut self.expected } else { &mut self.just_before };
        if at.next() >= self.furthest && list.len() < 32 && !list.contains(&expected) {
            list.push(expected);
        }
    }
}

impl Parser<'_> {
    /// Why the term that began at `start` could not be read, or could be read only up to `reached`.
    pub(super) fn diagnose(&self, start: At, reached: At) -> Diagnostic {
        let misses = self.misses.borrow();
        if let Some(fatal) = &misses.fatal {
            return fatal.clone();
        }
        let at = misses.furthest.max(reached);
        let expected = if at == misses.furthest { &misses.expected[..] } else { &[] };
        let before = At(at.0.saturating_sub(1));
        if let Some(meant) = self.mistyped(before, &misses.just_before).filter(|_| at == misses.furthest) {
            let message = format!("expected `{meant}`, found `{}`", self.text(before));
            return self.source.error(self.span(before, before), message).help(format!("did you mean `{meant}`?"));
        }
        let Some(token) = self.token(at) else {
            let end = self.tokens.last().map_or(self.span.start, |token| token.span.end);
            let message = format!("expected {}, but the text ends here", self.describe(expected));
            return self.source.error(Span { start: end, end }, message).maybe_help(self.advice(start, at, expected));
        };
        let found: String = self.text(at).chars().take(40).collect();
        let is_stray = token.kind == TokenKind::Word && token.keyword.is_none() && self.notation.stem(&found).is_none();
        let message = match expected {
            _ if token.kind == TokenKind::Symbol && self.notation.keyword(&found).is_none() => {
                return self
                    .source
                    .error(token.span, format!("`{found}` is not a symbol of this language"))
                    .maybe_help(self.hint(at));
            }
            _ if is_stray && matches!(self.mode, Mode::Rule { .. }) => {
                format!("`{found}` is neither a metavariable nor a word of the language")
            }
            [] => format!("did not expect `{found}` here"),
            _ => format!("expected {}, found `{found}`", self.describe(expected)),
        };
        self.source.error(token.span, message).maybe_help(self.advice(start, at, expected))
    }

    fn keywords<'e>(&'e self, expected: &'e [Expected]) -> impl Iterator<Item = (&'e str, Option<At>)> {
        expected.iter().filter_map(|expected| match expected {
            Expected::Keyword(keyword, opener) => Some((&*self.notation[*keyword].text, *opener)),
            Expected::Sort(_) => None,
        })
    }

    fn describe(&self, expected: &[Expected]) -> String {
        let mut names: Vec<String> = Vec::new();
        for expected in expected {
            let name = match expected {
                Expected::Keyword(keyword, _) => format!("`{}`", self.notation[*keyword].text),
                Expected::Sort(sort) => self.notation[*sort].noun.clone(),
            };
            if !names.contains(&name) {
                names.push(name);
            }
        }
        if names.is_empty() { "more".to_owned() } else { list_of(names, "or") }
    }

    /// The expected keyword that the name at `at` nearly is.
    fn mistyped<'e>(&'e self, at: At, expected: &'e [Expected]) -> Option<&'e str> {
        self.token(at).filter(|token| token.kind == TokenKind::Word && token.keyword.is_none())?;
        self.keywords(expected).map(|(keyword, _)| keyword).find(|keyword| is_near(self.text(at), keyword))
    }

    /// What the definition says of the token at `at`, or of a word shortly before it.
    fn hint(&self, at: At) -> Option<String> {
        let words =
            (at.0.saturating_sub(3)..at.0).map(|at| self.text(At(at))).filter(|word| word.starts_with(is_word_start));
        let mut near = [self.text(at)].into_iter().chain(words);
        near.find_map(|text| self.notation.hints.iter().find(|(word, _)| word == text)).map(|(_, hint)| hint.clone())
    }

    fn advice(&self, start: At, at: At, expected: &[Expected]) -> Option<String> {
        if let Some(meant) = self.mistyped(at, expected) {
            return Some(format!("did you mean `{meant}`?"));
        } else if let Some(hint) = self.hint(at) {
            return Some(hint);
        }
        let unfinished = self.keywords(expected).filter_map(|(keyword, opener)| Some((keyword, opener?))).last();
        let wants_more = expected.iter().any(|expected| matches!(expected, Expected::Sort(_)));
        let Some((keyword, opener)) = unfinished.filter(|_| !wants_more) else {
            return self.taken(at, expected).or_else(|| self.slip(start, at));
        };
        if let Some(slip) = (opener.0..at.0).map(At).find(|at| self.mistyped(*at, expected).is_some()) {
            return Some(format!("is `{}` meant to be `{}`?", self.text(slip), self.mistyped(slip, expected)?));
        }
        let (opening, place) = (self.text(opener), self.source.position(self.span(opener, opener)));
        Some(match opening {
            "(" | "[" | "{" => format!("the `{opening}` at {}:{} is still open here", place.line, place.column),
            _ => format!("the `{opening}` at {}:{} has no `{keyword}`", place.line, place.column),
        })
    }

    /// A name shortly before `at` that is nearly a keyword.
    fn slip(&self, start: At, at: At) -> Option<String> {
        let words = self.notation.spellings().filter(|(own, word)| {
            !word.is_internal
                && !self.notation.is_only_sugar(*own)
                && !matches!(word.reservation, Reservation::Free | Reservation::Soft)
                && word.text.starts_with(is_word_start)
        });
        let words: Vec<&str> = words.map(|(_, word)| &*word.text).collect();
        let near = (start.0.max(at.0.saturating_sub(40))..=at.0).map(At);
        let names = near.filter(|at| self.token(*at).is_some_and(|token| token.keyword.is_none()));
        let is_rare =
            |name: &&str| self.tokens.iter().filter(|token| self.source.slice(token.span) == *name).count() == 1;
        names.map(|at| self.text(at)).filter(|name| name.len() >= 3).filter(is_rare).find_map(|name| {
            words
                .iter()
                .filter(|word| is_near(name, word))
                .min_by_key(|word| !name.starts_with(**word))
                .map(|word| format!("is `{name}` meant to be `{word}`?"))
        })
    }

    fn taken(&self, at: At, expected: &[Expected]) -> Option<String> {
        let keyword = &self.notation[self.token(at).filter(|token| token.kind == TokenKind::Word)?.keyword?];
        let wants_name = |expected: &Expected| matches!(expected, Expected::Sort(sort) if self.notation[*sort].kind == super::SortKind::Name);
        (keyword.reservation == Reservation::Reserved && expected.iter().any(wants_name))
            .then(|| format!("`{}` is a word of the language, so it cannot be a name", keyword.text))
    }
}
