//! The one kind of message about bad input: a cause, a place and, where there is one, a fix.

use super::{Source, printable};
use crate::term::Span;
use annotate_snippets::{AnnotationKind, Level, Renderer, Snippet};
use std::fmt;

#[derive(Clone)]
pub struct Diagnostic {
    pub message: String,
    pub place: Option<(Source, Span)>,
    pub help: Option<String>,
    level: Level<'static>,
}

/// How much of a very long line is quoted on each side of the place, in bytes.
const QUOTED: usize = 240;

impl Diagnostic {
    pub fn new(message: impl Into<String>) -> Diagnostic {
        Diagnostic { message: printable(&message.into()), place: None, help: None, level: Level::ERROR }
    }

    pub fn at(self, source: &Source, span: Span) -> Diagnostic {
        Diagnostic { place: Some((source.clone(), span)), ..self }
    }

    pub fn help(self, help: impl Into<String>) -> Diagnostic {
        Diagnostic { help: Some(printable(&help.into())), ..self }
    }

    pub fn maybe_help(self, help: Option<String>) -> Diagnostic {
        help.into_iter().fold(self, Diagnostic::help)
    }

    pub fn warning(self) -> Diagnostic {
        Diagnostic { level: Level::WARNING, ..self }
    }

    pub fn note(self) -> Diagnostic {
        Diagnostic { level: Level::NOTE, ..self }
    }

    /// The message, the line and a mark under the place, for a terminal of this width.
    pub fn render(&self, width: usize) -> String {
        let title = self.level.clone().primary_title(&self.message);
        let mut group = annotate_snippets::Group::with_title(title);
        let mut origin = None;
        if let Some((source, span)) = &self.place {
            let position = source.position(*span);
            let (quoted, marked) = excerpt(&source.text, *span);
            let snippet = Snippet::source(quoted).line_start(position.line).path(&*source.name);
            group = group.element(snippet.annotation(AnnotationKind::Primary.span(marked)));
            origin = Some(format!("--> {}:{}:{}", source.name, position.line, position.column));
        }
        if let Some(help) = &self.help {
            group = group.element(Level::HELP.message(help));
        }
        let rendered = Renderer::plain().term_width(width.max(40)).render(&[group]);
        // The renderer counts the column within the excerpt, which may not start where the line does.
        let is_quoting = self.place.is_some();
        let lines = rendered.lines().filter(|line| is_quoting || line.trim() != "|").map(|line| {
            match origin.take_if(|_| line.trim_start().starts_with("--> ")) {
                Some(origin) => format!("{}{origin}", &line[..line.len() - line.trim_start().len()]),
                None => line.to_owned(),
            }
        });
        lines.collect::<Vec<_>>().join("\n")
    }
}

/// The span's first line, cut short if it is very long, and the part of it to mark.
fn excerpt(text: &str, span: Span) -> (&str, std::ops::Range<usize>) {
    let boundary = |at: usize| (0..=at.min(text.len())).rfind(|at| text.is_char_boundary(*at)).unwrap_or(0);
    let start = boundary(span.start as usize);
    let from = text[..start].rfind('\n').map_or(0, |newline| newline + 1).max(boundary(start.saturating_sub(QUOTED)));
    let to = text[start..].find('\n').map_or(text.len(), |newline| start + newline).min(boundary(start + QUOTED));
    (&text[from..to], start - from..boundary(span.end as usize).clamp(start, to) - from)
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.render(120))
    }
}

impl fmt::Debug for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl std::error::Error for Diagnostic {}

/// Whether `typed` looks like a slip of the hand for `meant`.
pub(super) fn is_near(typed: &str, meant: &str) -> bool {
    let allowed = match meant.chars().count() {
        0..=2 => 0,
        3..=5 => 1,
        _ => 2,
    };
    typed.len() <= meant.len() + 4 && strsim::osa_distance(&typed.to_lowercase(), &meant.to_lowercase()) <= allowed
}

pub fn did_you_mean<'a>(typed: &str, known: impl IntoIterator<Item = &'a str>) -> Option<String> {
    let near = known.into_iter().filter(|meant| is_near(typed, meant));
    near.min_by_key(|meant| strsim::osa_distance(typed, meant)).map(|meant| format!("did you mean `{meant}`?"))
}

/// `a, b or c`
pub fn list_of(items: impl IntoIterator<Item = impl ToString>, conjunction: &str) -> String {
    let items: Vec<String> = items.into_iter().map(|item| item.to_string()).collect();
    match items.split_last() {
        Some((last, rest)) if !rest.is_empty() => format!("{} {conjunction} {last}", rest.join(", ")),
        _ => items.concat(),
    }
}
