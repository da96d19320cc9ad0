//! What the checker has to say of one answer.

use crate::debugger::Program;
use crate::render::Line;
use crate::syntax::{Mark as Highlight, Role, Source};
use crate::term::Span;

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Verdict {
    Right,
    Wrong,
    Unfinished,
    Missing,
    Unknown,
}

/// The kinds of mistake. Their words are public: add to them, and never change one.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Kind {
    Order,
    Skipped,
    Result,
    Capture,
    State,
    Rule,
    Stuck,
    Premise,
    Condition,
    Syntax,
    Question,
}

/// What is wrong with a line, wherever that stands.
#[derive(Clone)]
pub struct Fault {
    pub kind: Kind,
    /// It does not give the answer away.
    pub reason: String,
    /// What the rules give in its place.
    pub correction: Option<String>,
}

#[derive(Clone)]
pub struct Mistake {
    pub line: usize,
    /// The part of the answer's text that is at fault.
    pub place: Span,
    pub fault: Fault,
}

/// A run that shows what should have been written.
#[derive(Clone)]
pub struct Opening {
    pub program: Program,
    pub step: u64,
}

#[derive(Clone)]
pub struct Mark {
    pub source: Source,
    /// In the order of their lines.
    pub mistakes: Vec<Mistake>,
    /// Why some line could not be judged.
    pub doubt: Option<String>,
    /// What is left to do.
    pub remainder: Option<String>,
    /// Why there is no answer to mark.
    pub absence: Option<String>,
    /// At the first mistake, or else at the start.
    pub opening: Option<Opening>,
}

impl Verdict {
    pub const ALL: [Verdict; 5] =
        [Verdict::Right, Verdict::Wrong, Verdict::Unfinished, Verdict::Missing, Verdict::Unknown];

    pub fn word(self) -> &'static str {
        match self {
            Verdict::Right => "right",
            Verdict::Wrong => "wrong",
            Verdict::Unfinished => "unfinished",
            Verdict::Missing => "missing",
            Verdict::Unknown => "unknown",
        }
    }
}

impl Kind {
    pub fn word(self) -> &'static str {
        match self {
            Kind::Order => "order",
            Kind::Skipped => "skipped",
            Kind::Result => "result",
            Kind::Capture => "capture",
            Kind::State => "state",
            Kind::Rule => "rule",
            Kind::Stuck => "stuck",
            Kind::Premise => "premise",
            Kind::Condition => "condition",
            Kind::Syntax => "syntax",
            Kind::Question => "question",
        }
    }

    pub fn because(self, reason: impl Into<String>) -> Fault {
        Fault { kind: self, reason: reason.into(), correction: None }
    }
}

impl Fault {
    pub fn corrected(self, correction: String) -> Fault {
        Fault { correction: Some(correction), ..self }
    }
}

impl Mistake {
    /// The student's line with the part that is wrong marked, or underlined; what the rules give, if it `reveals`; and why.
    pub fn lines(&self, source: &Source, width: usize, reveals: bool, underlines: bool) -> Vec<Line> {
        let (before, rest) = source.text.split_at_checked(self.place.start as usize).unwrap_or_default();
        let (before, rest) =
            (before.rsplit('\n').next().unwrap_or_default().trim_start(), rest.lines().next().unwrap_or_default());
        let (part, after) = rest.split_at_checked(self.place.range().len()).unwrap_or((rest, ""));
        let (head, plain) =
            (Line::faint(format!("line {}: ", self.line)), |text: &str| Line::plain(text.replace('\t', " ")));
        let room = width.saturating_sub(head.width());
        // Of a long line, what stands just before the mistake is kept.
        let excess = (plain(before).width() + plain(part).width().min(room / 2)).saturating_sub(room.saturating_sub(4));
        let before = if excess > 0 { Line::faint("…").and(plain(before).split(excess + 1).1) } else { plain(before) };
        let part = plain(if part.is_empty() { " " } else { part }).marked(Highlight::Stuck);
        let own = head.clone().and(before).and(part).and(plain(after.trim_end())).clipped(width);
        let mut lines: Vec<Line> = [own.underline(&[Highlight::Stuck]).filter(|_| underlines), Some(own)]
            .into_iter()
            .rev()
            .flatten()
            .collect();
        if let Some(correction) = self.fault.correction.as_ref().filter(|_| reveals) {
            lines.extend(
                Line::faint(if self.fault.kind == Kind::Premise { "needs:" } else { "right:" })
                    .padded(head.width())
                    .hanging(Line::new(correction, Role::Good).wrapped(room, 2)),
            );
        }
        lines.extend(
            Line::new(format!("{}: ", self.fault.kind.word()), Role::Bad).say(&self.fault.reason).wrapped(width, 2),
        );
        lines
    }
}

impl Mark {
    pub fn new(source: &Source) -> Mark {
        Mark {
            source: source.clone(),
            mistakes: Vec::new(),
            doubt: None,
            remainder: None,
            absence: None,
            opening: None,
        }
    }

    pub fn missing(why: impl Into<String>) -> Mark {
        Mark { absence: Some(why.into()), ..Mark::new(&Source::new("", "")) }
    }

    /// One mistake is enough to make an answer wrong, whatever else is in doubt.
    pub fn verdict(&self) -> Verdict {
        match self {
            Mark { absence: Some(_), .. } => Verdict::Missing,
            _ if !self.mistakes.is_empty() => Verdict::Wrong,
            Mark { doubt: Some(_), .. } => Verdict::Unknown,
            Mark { remainder: Some(_), .. } => Verdict::Unfinished,
            _ => Verdict::Right,
        }
    }

    /// For a verdict that is neither right nor wrong.
    pub fn reason(&self) -> Option<&str> {
        let reason = self.absence.as_ref().or(self.doubt.as_ref()).or(self.remainder.as_ref());
        reason.filter(|_| self.mistakes.is_empty()).map(String::as_str)
    }

    pub fn doubt(&mut self, line: usize, why: impl std::fmt::Display) {
        self.doubt.get_or_insert_with(|| format!("line {line} cannot be judged: {why}"));
    }
}
