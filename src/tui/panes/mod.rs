//! What each pane says, as lines that fit it.

mod proof;
mod redex;
mod rule;
mod state;
mod term;
mod transitions;

pub use state::needs;
pub use term::outline;

use super::views::{STEP_REACH, step_line};
use crate::debugger::Session;
use crate::engine::{Derivation, End};
use crate::languages::Verifier;
use crate::render::{Branch, Explainer, Line, Writer, grouped};
use crate::syntax::Role;
use crate::term::Path;
use std::rc::Rc;

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Pane {
    Term,
    /// The steps that led here, where there is room for them.
    Trail,
    Environment,
    Store,
    Assertions,
    Redex,
    Rule,
}

/// The room that a pane's text has. While the user scrolls, it may run far past `height`.
#[derive(Clone, Copy)]
pub struct Room {
    pub width: usize,
    pub height: usize,
    pub is_scrolling: bool,
}

impl Room {
    /// The most lines worth making.
    fn most_lines(self) -> usize {
        if self.is_scrolling { 300 } else { self.height }
    }
}

#[derive(Default)]
pub struct Content {
    pub title: Line,
    pub lines: Vec<Line>,
    /// The line to keep in sight.
    pub anchor: usize,
}

impl Content {
    pub fn new(title: &str, lines: Vec<Line>) -> Content {
        Content { title: Line::new(title, Role::Heading), lines, anchor: 0 }
    }
}

/// A session at its cursor, ready to be written.
pub struct Scene<'a> {
    pub session: &'a Session,
    pub writer: Writer<'a>,
    /// The derivations from the root of the view down to the redex, and the place of the redex.
    spine: Vec<&'a Derivation>,
    place: Path,
    /// In a quiz: the subterm that is pointed at, while the redex is kept secret.
    pub secret: Option<Path>,
    pub verifier: Option<&'a dyn Verifier>,
}

impl<'a> Scene<'a> {
    pub fn new(session: &'a Session, folds: bool, verifier: Option<&'a dyn Verifier>) -> Self {
        let (view, language) = (&session.view, session.program.language());
        let (spine, place) =
            session.next_step().map(|next| Rc::as_ref(next).spine(&session.program.semantics)).unwrap_or_default();
        // While a function unfolds its own name is nowhere in the term, and it should not blink out of the panes.
        let unfolding = spine.last().filter(|redex| language.repeated_definition(&redex.goal.subject).is_some());
        let result = unfolding.map(|redex| &redex.answer.result);
        let values = view.scope.iter().take(16).map(|(_, value)| value);
        let values = values.chain(view.tree.iter().flat_map(|tree| Branch::root(tree).terms(24)));
        let writer = Writer::new(language);
        let writer =
            if folds { writer.folding([&view.term].into_iter().chain(result).chain(values), &place) } else { writer };
        Scene { session, writer, spine, place, secret: None, verifier }
    }

    pub fn explainer(&self, width: usize) -> Explainer<'_> {
        Explainer { writer: &self.writer, program: &self.session.program, term_width: (width / 2).max(16) }
    }

    pub fn content(&self, pane: Pane, room: Room) -> Content {
        if let Some(content) = self.proof_content(pane, room) {
            return content;
        }
        match (pane, self.session.end()) {
            (Pane::Assertions, _) => self.assertions(room),
            (Pane::Term, _) => self.term(room),
            (Pane::Trail, _) => self.trail(room),
            (Pane::Environment, _) => self.environment(room),
            (Pane::Store, _) => self.store(room),
            (Pane::Redex | Pane::Rule, Some(end)) => self.ending(end, room),
            (Pane::Redex | Pane::Rule, None) if self.session.program.semantics.rules.is_labelled() => {
                match self.session.choices() {
                    Some((steps, chosen)) if pane == Pane::Redex => self.transitions(steps, chosen, room),
                    choices => choices.map(|(steps, chosen)| self.derivation(&steps[chosen], room)).unwrap_or_default(),
                }
            }
            (Pane::Redex, None) => self.redex(room),
            (Pane::Rule, None) => self.rule(room),
        }
    }

    fn trail(&self, room: Room) -> Content {
        let first = self.session.step.saturating_sub(room.height as u64);
        let views = self.session.run.earlier_views(first, STEP_REACH);
        let margin = grouped(self.session.step).len();
        let line = |(step, view)| {
            let text =
                step_line(self.session, view, step, self.writer.is_folding(), room.width.saturating_sub(margin + 2));
            Line::faint(format!("{:>margin$}  ", grouped(step))).and(text)
        };
        Content::new("Earlier steps", (first..).zip(&views).map(line).collect())
    }

    fn ending(&self, end: &End, room: Room) -> Content {
        if self.session.awaits_input() {
            let text = match self.session.program.semantics.rules.is_labelled() {
                true => "Only an input is possible. A step asks you for the message.",
                false => {
                    "The program reads, and no input is left. A step asks for some. Without it, the term is stuck."
                }
            };
            return Content::new("Rule", spaced(vec![Line::plain(text).wrapped(room.width, 0)], room.height));
        }
        let parts = self.explainer(room.width).paragraph(
            end,
            &self.session.view.term,
            self.session.original_type(),
            room.width,
        );
        Content::new("Rule", spaced(parts, room.height))
    }
}

/// The parts one under another, with blank lines between them and above them as far as there is room.
pub fn spaced(mut parts: Vec<Vec<Line>>, height: usize) -> Vec<Line> {
    parts.retain(|part| !part.is_empty());
    let spare = height.saturating_sub(parts.iter().map(Vec::len).sum());
    let gap = |index: usize| if index == 0 { height > 7 && spare >= parts.len() } else { spare + 1 >= parts.len() };
    parts
        .iter()
        .enumerate()
        .flat_map(|(index, part)| gap(index).then(Line::default).into_iter().chain(part.clone()))
        .collect()
}
