//! Lines of text whose stretches have roles and marks, measured as a terminal measures them.

use crate::syntax::{Mark, Notation, Parentheses, Printer, Role, ascii, ascii_symbols};
use std::borrow::Cow;
use std::cell::Cell;
use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

thread_local! {
    static ASCII_ONLY: Cell<bool> = const { Cell::new(false) };
}

/// Like a locale, this is set once. Text is changed as it enters a [`Line`], so that every width is that of what is shown.
pub fn set_ascii(only: bool) {
    ASCII_ONLY.set(only);
}

/// A printer that keeps to the characters that may be shown.
pub(super) fn printer(notation: &Notation, parentheses: Parentheses) -> Printer<'_> {
    let mut printer = Printer::new(notation, parentheses);
    printer.prefers_ascii |= ASCII_ONLY.get();
    printer
}

/// `text` in the characters that may be shown.
pub fn shown(text: &str) -> Cow<'_, str> {
    if ASCII_ONLY.get() { ascii(text) } else { text.into() }
}

/// `1,234,567`
pub fn grouped(number: u64) -> String {
    let digits = number.to_string();
    let comma = |index: usize| if index > 0 && (digits.len() - index).is_multiple_of(3) { "," } else { "" };
    digits.char_indices().map(|(index, digit)| format!("{}{digit}", comma(index))).collect()
}

/// `1 step`, `1,024 steps`
pub fn counted(count: u64, noun: &str) -> String {
    format!("{} {noun}{}", grouped(count), if count == 1 { "" } else { "s" })
}

#[derive(Clone, PartialEq, Debug)]
pub struct Span {
    pub text: String,
    pub role: Role,
    pub mark: Option<Mark>,
    /// How many redexes that could be chosen it lies in.
    pub choices: usize,
}

#[derive(Clone, Default, PartialEq, Debug)]
pub struct Line {
    pub spans: Vec<Span>,
}

impl Line {
    pub fn new(text: impl AsRef<str>, role: Role) -> Line {
        Line::default().then(text, role)
    }

    pub fn plain(text: impl AsRef<str>) -> Line {
        Line::new(text, Role::Plain)
    }

    pub fn faint(text: impl AsRef<str>) -> Line {
        Line::new(text, Role::Faint)
    }

    pub fn blank(width: usize) -> Line {
        Line::plain(" ".repeat(width))
    }

    pub fn push(&mut self, text: &str, role: Role, mark: Option<Mark>) {
        self.push_like(text, &Span { text: String::new(), role, mark, choices: 0 });
    }

    /// Adds `text`, tagged as `model` is.
    pub fn push_like(&mut self, text: &str, model: &Span) {
        let text = shown(text);
        match self.spans.last_mut() {
            Some(last) if (last.role, last.mark, last.choices) == (model.role, model.mark, model.choices) => {
                last.text.push_str(&text)
            }
            _ if text.is_empty() => {}
            _ => self.spans.push(Span { text: text.into_owned(), ..*model }),
        }
    }

    pub fn then(mut self, text: impl AsRef<str>, role: Role) -> Line {
        self.push(text.as_ref(), role, None);
        self
    }

    pub fn say(self, text: impl AsRef<str>) -> Line {
        self.then(text, Role::Plain)
    }

    pub fn and(mut self, other: Line) -> Line {
        self.spans.extend(other.spans);
        self
    }

    pub fn joined(lines: impl IntoIterator<Item = Line>, between: &Line) -> Line {
        lines.into_iter().reduce(|all, next| all.and(between.clone()).and(next)).unwrap_or_default()
    }

    /// As many to a line as fit, with `gap` columns between them.
    pub fn flowed(items: impl IntoIterator<Item = Line>, gap: usize, width: usize) -> Vec<Line> {
        let mut lines: Vec<Line> = Vec::new();
        for next in items {
            match lines.pop_if(|last| last.width() + gap + next.width() <= width) {
                Some(last) => lines.push(last.and(next.indented(gap))),
                None => lines.extend(next.wrapped(width, 2)),
            }
        }
        lines
    }

    pub fn marked(mut self, mark: Mark) -> Line {
        self.spans.iter_mut().for_each(|span| span.mark = Some(mark));
        self
    }

    pub fn has(&self, mark: Mark) -> bool {
        self.spans.iter().any(|span| span.mark == Some(mark))
    }

    pub fn width(&self) -> usize {
        self.spans.iter().map(|span| if span.text.is_ascii() { span.text.len() } else { span.text.width() }).sum()
    }

    pub fn text(&self) -> String {
        self.spans.iter().map(|span| span.text.as_str()).collect()
    }

    /// The text with ASCII for its symbols. Names stay as their authors wrote them.
    pub fn source(&self) -> String {
        self.spans.iter().map(|span| ascii_symbols(&span.text, span.role)).collect()
    }

    pub fn indented(self, width: usize) -> Line {
        Line::blank(width).and(self)
    }

    /// This line as the head of the first of `lines`, with the others lined up under that one.
    pub fn hanging(self, lines: Vec<Line>) -> Vec<Line> {
        let heads = [self.clone()].into_iter().chain(std::iter::repeat(Line::blank(self.width())));
        heads.zip(lines).map(|(head, line)| head.and(line)).collect()
    }

    pub fn padded(self, width: usize) -> Line {
        let missing = width.saturating_sub(self.width());
        self.and(Line::blank(missing))
    }

    pub fn centred(self, width: usize) -> Line {
        let missing = width.saturating_sub(self.width());
        self.indented(missing / 2)
    }

    /// The first `width` columns, and the rest. A combining mark stays with its letter.
    pub fn split(self, width: usize) -> (Line, Line) {
        let (mut head, mut tail, mut room) = (Line::default(), Line::default(), Some(width));
        for mut span in self.spans {
            let overflows = |(_, c): &(usize, char)| {
                room = room.and_then(|room| room.checked_sub(c.width().unwrap_or(0)));
                room.is_none()
            };
            let cut = span.text.char_indices().find(overflows).map_or(span.text.len(), |(at, _)| at);
            let rest = span.text.split_off(cut);
            tail.spans.extend((!rest.is_empty()).then_some(Span { text: rest, ..span }));
            head.spans.extend((cut > 0).then_some(span));
        }
        (head, tail)
    }

    /// At most `width` columns, ending in `…` if that is not all.
    pub fn clipped(self, width: usize) -> Line {
        if self.width() <= width {
            return self;
        }
        let dots = Line::faint("…");
        let head = self.split(width.saturating_sub(dots.width())).0;
        // A cut between words reads better than one inside a word, unless it would lose much.
        let text = head.text();
        let whole_words = text.rfind(' ').map(|space| text[..=space].width()).filter(|kept| kept + 4 >= text.width());
        let head = head.split(whole_words.unwrap_or(width)).0;
        if head.is_cut_short() { head } else { head.and(dots).split(width).0 }
    }

    pub fn is_cut_short(&self) -> bool {
        self.text().trim_end().ends_with(&*shown("…"))
    }

    /// Broken at spaces, with the later lines indented by `hang`.
    pub fn wrapped(self, width: usize, hang: usize) -> Vec<Line> {
        let (width, hang) = (width.max(4), hang.min(width / 2));
        let mut words = vec![Line::default()];
        for span in &self.spans {
            for part in span.text.split_inclusive(' ') {
                words.last_mut().into_iter().for_each(|word| word.push(part, span.role, span.mark));
                words.extend(part.ends_with(' ').then(Line::default));
            }
        }
        let (mut lines, mut line) = (Vec::new(), Line::default());
        for mut word in words {
            let solid = |word: &Line| word.text().trim_end().width();
            if line.width() > hang && line.width() + solid(&word) > width && hang + solid(&word) <= width {
                lines.push(std::mem::replace(&mut line, Line::blank(hang)).split(width).0);
            }
            while line.width() + solid(&word) > width {
                let (head, tail) = word.split(width.saturating_sub(line.width()));
                lines.push(std::mem::replace(&mut line, Line::blank(hang)).and(head).split(width).0);
                word = tail;
            }
            word.spans.iter().for_each(|span| line.push(&span.text, span.role, span.mark));
        }
        lines.push(line.split(width).0);
        lines
    }

    /// `^` under each stretch that has one of `marks`, if any has.
    pub fn underline(&self, marks: &[Mark]) -> Option<Line> {
        let is_marked = |span: &Span| span.mark.is_some_and(|mark| marks.contains(&mark));
        let under = self.spans.iter().map(|span| if is_marked(span) { "^" } else { " " }.repeat(span.text.width()));
        self.spans.iter().any(is_marked).then(|| Line::plain(under.collect::<String>().trim_end()))
    }
}

/// The width of the widest line.
pub fn widest(lines: &[Line]) -> usize {
    lines.iter().map(Line::width).max().unwrap_or(0)
}
