//! A fenced block: the words on its opening line, and its text at its place in the file.

use crate::syntax::{Diagnostic, Source};
use crate::term::Span;
use std::ops::RangeInclusive;

const QUOTES: [char; 2] = ['"', '\''];

#[derive(Clone)]
pub struct Fence {
    pub lecture: Source,
    /// What follows the backticks.
    info: Span,
    /// The line of the opening backticks.
    line: usize,
    body: String,
}

/// `KEY=VALUE`, or a key alone.
pub struct Word<'a> {
    pub key: &'a str,
    pub value: Option<&'a str>,
    pub span: Span,
}

impl Fence {
    pub fn new(lecture: &Source, start: usize, line: usize, body: String) -> Fence {
        let opening = lecture.text[start..].lines().next().unwrap_or_default();
        let info = opening.trim().trim_start_matches(['`', '~']).trim_start();
        // Pandoc writes `{.l1 goto=1}`.
        let info = info.strip_prefix('{').and_then(|info| info.strip_suffix('}')).unwrap_or(info).trim();
        Fence { info: lecture.span_of(info), lecture: lecture.clone(), line, body }
    }

    /// All of a file that is no Markdown.
    pub fn around(source: &Source) -> Fence {
        Fence { lecture: source.clone(), info: Span::default(), line: 0, body: source.text.to_string() }
    }

    fn name_and_options(&self) -> (&str, &str) {
        let info = self.lecture.slice(self.info);
        info.split_at(info.find(char::is_whitespace).unwrap_or(info.len()))
    }

    /// Its first word. An extension may have its dot.
    pub fn name(&self) -> &str {
        self.name_and_options().0.trim_start_matches('.')
    }

    pub fn is_definition(&self) -> bool {
        self.name().eq_ignore_ascii_case("sem")
    }

    /// A quote counts only at the start of a value, and `\` escapes nothing: `x'` and `\x` are common in terms.
    pub fn options(&self) -> Result<Vec<Word<'_>>, Diagnostic> {
        let (mut words, mut rest) = (Vec::new(), self.name_and_options().1.trim_start());
        while !rest.is_empty() {
            let (key, after) = rest.split_at(rest.find(|c: char| c == '=' || c.is_whitespace()).unwrap_or(rest.len()));
            let (value, after) = match after.strip_prefix('=') {
                None => (None, after),
                Some(text) => self.value(text).map(|(value, after)| (Some(value), after))?,
            };
            let span = self.lecture.span_of(&rest[..rest.len() - after.len()]);
            words.push(Word { key: key.trim_start_matches('-'), value, span });
            rest = after.trim_start();
        }
        Ok(words)
    }

    /// The value that `text` begins with, and what follows it.
    fn value<'a>(&self, text: &'a str) -> Result<(&'a str, &'a str), Diagnostic> {
        match text.chars().next().filter(|first| QUOTES.contains(first)) {
            None => Ok(text.split_at(text.find(char::is_whitespace).unwrap_or(text.len()))),
            Some(quote) => text[1..].split_once(quote).ok_or_else(|| {
                self.lecture.error(self.lecture.span_of(text), format!("this value has no closing {quote}"))
            }),
        }
    }

    pub fn body(&self) -> &str {
        &self.body
    }

    pub fn lines(&self) -> RangeInclusive<usize> {
        self.line + 1..=self.line + self.body.lines().count()
    }

    /// Its text under as many empty lines as stand above it, so that each line has its number in the lecture.
    pub fn source(&self) -> Source {
        Source { name: self.lecture.name.clone(), text: ("\n".repeat(self.line) + &self.body).into() }
    }

    /// Points at the opening line.
    pub fn blame(&self, error: Diagnostic) -> Diagnostic {
        error.at(&self.lecture, self.info)
    }
}
