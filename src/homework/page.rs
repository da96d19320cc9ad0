//! The text of one answer: without its comments, and with its abbreviations set apart.

use super::arrow::{Arrow, Arrows, is_short};
use super::mark::{Fault, Kind, Mistake};
use crate::syntax::{Comment, Diagnostic, Notation, Source, is_word_char};
use crate::term::Span;

pub struct Page {
    pub source: Source,
    /// The same text with spaces for its comments.
    text: String,
    line_starts: Vec<u32>,
    /// All that stands before `where`.
    pub body: Span,
    /// Each name after `where`, with what it stands for.
    pub abbreviations: Vec<[Span; 2]>,
    /// Those of the question, which hold whatever the answer says.
    pub inherited: Vec<[String; 2]>,
}

impl Default for Page {
    fn default() -> Page {
        Page {
            source: Source::new("", ""),
            text: String::new(),
            line_starts: vec![0],
            body: Span::default(),
            abbreviations: Vec::new(),
            inherited: Vec::new(),
        }
    }
}

impl Page {
    pub fn new(source: &Source, notation: &Notation, arrows: Arrows) -> Result<Page, Diagnostic> {
        let mut bytes = source.text.as_bytes().to_vec();
        for comment in notation.comments_in(&with_signs_hidden(source, notation, arrows))? {
            bytes[comment.range()].iter_mut().filter(|byte| !byte.is_ascii_whitespace()).for_each(|byte| *byte = b' ');
        }
        let text = String::from_utf8_lossy(&bytes).into_owned();
        let line_starts = [0].into_iter().chain(text.match_indices('\n').map(|(at, _)| at as u32 + 1)).collect();
        let mut page = Page { source: source.clone(), text, line_starts, body: source.whole(), ..Page::default() };
        let is_free = notation.keyword("where").is_none();
        let begins = |word: &Span| {
            (is_free || page.begins_a_line(word.start)) && defined_name(&page.text[word.end as usize..]).is_some()
        };
        let start = page.words(page.body, "where").find(begins).map_or(page.body.end, |word| word.start);
        page.abbreviations = page.abbreviations_in(Span { start, ..page.body });
        page.check_abbreviations(Span { start, ..page.body }, notation, arrows)?;
        page.body = page.trimmed(Span { start: 0, end: start });
        Ok(page)
    }

    fn check_abbreviations(&self, section: Span, notation: &Notation, arrows: Arrows) -> Result<(), Diagnostic> {
        let is_a_step = |line: &Span| {
            arrows.at(self.at(*line)).is_some_and(|(_, length)| !is_short(&self.at(*line)[..length]))
                || notation.keyword("by").is_none() && self.words(*line, "by").next().is_some()
        };
        let is_taken = |name: &Span| {
            notation.keyword(self.at(*name)).is_some_and(|own| !notation[own].is_internal)
                || self.at(*name).starts_with(|c: char| c.is_ascii_digit()) && !notation.has_definitions()
        };
        if let Some(line) = self.lines(section).find(is_a_step) {
            Err(self.source.error(line, "this line stands after `where`, which comes last"))
        } else if let Some(name) = self.abbreviations.iter().map(|[name, _]| *name).find(is_taken) {
            Err(self.source.error(name, format!("`{}` has a meaning already, so it is no abbreviation", self.at(name))))
        } else {
            Ok(())
        }
    }

    pub fn under(self, question: Option<&Page>) -> Page {
        Page { inherited: question.map(Page::all_abbreviations).unwrap_or_default(), ..self }
    }

    /// Each name with its text, on one line.
    pub fn all_abbreviations(&self) -> Vec<[String; 2]> {
        let own = self.abbreviations.iter().map(|spans| spans.map(|span| self.at(span).replace('\n', " ")));
        let own = own.filter(|[name, _]| self.inherited.iter().all(|[given, _]| given != name));
        self.inherited.iter().cloned().chain(own).collect()
    }

    pub fn has_abbreviations(&self) -> bool {
        !self.abbreviations.is_empty() || !self.inherited.is_empty()
    }

    pub fn at(&self, span: Span) -> &str {
        self.text.get(span.range()).unwrap_or_default()
    }

    /// `part` is a slice of this page's text.
    pub fn span_of(&self, part: &str) -> Span {
        let start = (part.as_ptr() as usize).saturating_sub(self.text.as_ptr() as usize);
        Span::new(start..start + part.len())
    }

    pub fn trimmed(&self, span: Span) -> Span {
        Some(self.at(span).trim())
            .filter(|text| !text.is_empty())
            .map_or(Span { end: span.start, ..span }, |text| self.span_of(text))
    }

    /// Counted from 1.
    pub fn line_of(&self, offset: u32) -> usize {
        self.line_starts.partition_point(|start| *start <= offset)
    }

    fn before(&self, offset: u32) -> &str {
        &self.text[self.line_starts[self.line_of(offset) - 1] as usize..offset as usize]
    }

    pub fn begins_a_line(&self, offset: u32) -> bool {
        self.before(offset).trim_end().is_empty()
    }

    pub fn column(&self, offset: u32) -> usize {
        self.before(offset).chars().fold(0, |column, c| if c == '\t' { column / 4 * 4 + 4 } else { column + 1 })
    }

    /// Those that are not blank, without their indentation.
    pub fn lines(&self, span: Span) -> impl Iterator<Item = Span> {
        self.at(span).lines().map(str::trim).filter(|line| !line.is_empty()).map(|line| self.span_of(line))
    }

    /// Where a word stands by itself.
    pub fn words<'p>(&'p self, span: Span, word: &'p str) -> impl Iterator<Item = Span> + 'p {
        occurrences(self.at(span), word)
            .map(move |at| Span::new(span.start as usize + at..span.start as usize + at + word.len()))
    }

    pub fn mistake(&self, place: Span, fault: Fault) -> Mistake {
        Mistake { line: self.line_of(place.start), place, fault }
    }

    /// An entry begins a line, or follows a comma that is in no bracket.
    fn abbreviations_in(&self, section: Span) -> Vec<[Span; 2]> {
        let (text, mut entries, mut depth) = (self.at(section), Vec::<[Span; 2]>::new(), 0);
        let joints = text.char_indices().filter(|(_, c)| {
            depth += nesting(*c);
            depth <= 0 && matches!(c, ',' | '\n')
        });
        for (joint, after) in [(0, 0)].into_iter().chain(joints.map(|(at, _)| (at, at + 1))) {
            let rest = text[after..].trim_start_matches([' ', '\t']);
            let rest = ["where ", "where\n", "where\t", "and "]
                .iter()
                .find_map(|word| rest.strip_prefix(word))
                .unwrap_or(rest);
            let is_new = |(name, _): &(&str, &str)| entries.last().is_none_or(|[last, _]| *last != self.span_of(name));
            if let Some((name, body)) = defined_name(rest).filter(is_new) {
                entries
                    .last_mut()
                    .into_iter()
                    .for_each(|[_, last]| last.end = last.start.max(section.start + joint as u32));
                entries.push([self.span_of(name), self.span_of(body)]);
            }
        }
        let bare = |body: Span| self.span_of(self.at(body).trim().trim_end_matches([',', ';']));
        entries.into_iter().map(|[name, body]| [name, bare(body)]).collect()
    }
}

pub fn nesting(c: char) -> i32 {
    i32::from(matches!(c, '(' | '[' | '{' | '⟨')) - i32::from(matches!(c, ')' | ']' | '}' | '⟩'))
}

/// The offsets at which a word stands by itself.
pub fn occurrences<'t>(text: &'t str, word: &'t str) -> impl Iterator<Item = usize> + 't {
    let is_apart =
        move |at: &usize| !text[..*at].ends_with(is_word_char) && !text[at + word.len()..].starts_with(is_word_char);
    text.match_indices(word).map(|(at, _)| at).filter(is_apart)
}

/// `fat` and all that follows, in `fat = …` or `fat is …`.
fn defined_name(text: &str) -> Option<(&str, &str)> {
    let text = text.trim_start();
    let (name, rest) = text.split_at(text.find(|c| !is_word_char(c)).filter(|length| *length > 0)?);
    let body =
        ["=", ":=", "≝", "≜", "is "].iter().find_map(|sign| rest.trim_start_matches([' ', '\t']).strip_prefix(sign))?;
    Some((name, body)).filter(|_| !body.starts_with('>'))
}

/// `--` begins a comment in many languages, and `*` in some. So may the sign before a number in a term that only a run makes,
/// which may also end the name of a rule.
fn with_signs_hidden(source: &Source, notation: &Notation, arrows: Arrows) -> Source {
    let (mut bytes, mut next) = (source.text.as_bytes().to_vec(), 0);
    for (at, _) in source.text.char_indices().filter(|(_, c)| *c == '-' || !c.is_ascii()) {
        let Some((arrow, length)) = arrows.at(&source.text[at..]).filter(|_| at >= next) else { continue };
        // A comment may well end in an arrow.
        if !matches!(&arrow, Arrow::Step(Some(label)) if source.text[at..][label.clone()].trim().contains(' ') && source.text[at..].starts_with("-- "))
        {
            bytes[at..at + length].fill(b'~');
            next = at + length;
        }
    }
    for comment in &notation.comments {
        let Comment::Line(marker) = comment else { continue };
        let signs = source.text.match_indices(&**marker).filter(|_| notation.keyword(marker).is_some());
        for (at, _) in signs.filter(|(at, _)| {
            let line = source.text[..*at].rsplit('\n').next().unwrap_or_default();
            source.text[at + marker.len()..].trim_start_matches('-').starts_with(|c: char| c.is_ascii_digit())
                || line.ends_with(char::is_uppercase) && occurrences(line, "by").next().is_some()
        }) {
            bytes[at..at + marker.len()].fill(b'~');
        }
    }
    Source { name: source.name.clone(), text: String::from_utf8_lossy(&bytes).into() }
}

/// A mistake in reading the text at `place`, whose own places are counted from there if `is_as_written`.
pub fn syntax(error: &Diagnostic, place: Span, is_as_written: bool) -> (Span, Fault) {
    let help = error.help.as_ref().map(|help| format!(" ({help})")).unwrap_or_default();
    let inner = error.place.as_ref().map(|(_, span)| *span).filter(|_| is_as_written);
    (within(place, inner), Kind::Syntax.because(format!("{}{help}.", error.message)))
}

/// `inner`, which is counted from the start of `outer`; or else all of that.
pub fn within(outer: Span, inner: Option<Span>) -> Span {
    let moved = inner.map(|inner| Span { start: outer.start + inner.start, end: outer.start + inner.end });
    moved.filter(|own| own.end <= outer.end).unwrap_or(outer)
}
