//! When an assertion between commands must hold. It costs no step, so the moment is told from the places of the steps around it.

use super::{Form, Vocabulary};
use crate::languages::r#while::commands::{self, Form as Command};
use crate::syntax::Notation;
use crate::term::{Identity, Span, Term};
use rustc_hash::FxHashMap;

/// The moment at which a run comes into a command, or leaves it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Edge {
    Start(Span),
    End(Span),
}

/// What the commands around a part do to it.
#[derive(Clone, Copy, Default)]
struct Surroundings {
    /// Another thread's steps may come between its own.
    is_interleaved: bool,
    /// The step that ends it may also end the life of a local variable.
    ends_a_scope: bool,
}

struct Survey<'a> {
    vocabulary: Vocabulary<'a>,
    notation: &'a Notation,
    /// The offsets, in order, of the commands that may go elsewhere and come back, and of those that never end normally.
    detours: Vec<u32>,
    escapes: Vec<u32>,
    has_threads: bool,
    edges: FxHashMap<Identity, Edge>,
}

/// The edge of each assertion whose moment can be told.
pub fn edges(vocabulary: Vocabulary, notation: &Notation, program: &Term) -> FxHashMap<Identity, Edge> {
    let (detours, escapes, has_threads, edges) = Default::default();
    let mut survey = Survey { vocabulary, notation, detours, escapes, has_threads, edges };
    for part in program.distinct_subterms().filter(|part| !part.con().is_built_in() && vocabulary.form(part).is_none())
    {
        let start = part.span().map(|span| span.start);
        match commands::form_of(notation, part) {
            // Nothing is known of a form that a user has added.
            Some(Command::Call) | None => survey.detours.extend(start),
            Some(Command::Throw | Command::Abort) => survey.escapes.extend(start),
            Some(form) => survey.has_threads |= matches!(form, Command::Par),
        }
    }
    survey.detours.sort_unstable();
    survey.escapes.sort_unstable();
    let mut pending = vec![(program, Surroundings::default())];
    while let Some((part, around)) = pending.pop() {
        match vocabulary.form(part) {
            Some(Form::Sequence | Form::Assert) => pending.extend(survey.sequence(part, around)),
            _ => pending.extend(part.kids().iter().zip(std::iter::repeat(survey.within(part, around)))),
        }
    }
    survey.edges
}

fn any_in(offsets: &[u32], span: Span) -> bool {
    offsets.get(offsets.partition_point(|offset| *offset < span.start)).is_some_and(|offset| *offset < span.end)
}

impl Survey<'_> {
    fn within(&self, part: &Term, around: Surroundings) -> Surroundings {
        let (interleaves, ends_a_scope) = match commands::form_of(self.notation, part) {
            _ if self.vocabulary.is_loop(part) => (false, false),
            _ if self.vocabulary.form(part).is_some() => return around,
            Some(Command::Try | Command::Either) => return around,
            Some(Command::Repeat) => (false, false),
            Some(Command::Par) => (true, true),
            Some(Command::Proc) => (self.has_threads, true),
            _ => (false, true),
        };
        Surroundings { is_interleaved: around.is_interleaved || interleaves, ends_a_scope }
    }

    /// Notes the edges of a sequence's assertions, and returns its commands.
    fn sequence<'t>(&mut self, sequence: &'t Term, around: Surroundings) -> Vec<(&'t Term, Surroundings)> {
        let (mut pending, mut waiting, mut commands) = (vec![sequence], Vec::new(), Vec::new());
        let stays = |span: &Span| !around.is_interleaved && !any_in(&self.detours, *span);
        while let Some(part) = pending.pop() {
            match self.vocabulary.form(part) {
                Some(Form::Sequence) => pending.extend(part.kids().iter().rev()),
                Some(Form::Assert) => waiting.push(part),
                _ => {
                    let edge = part.span().filter(stays).map(Edge::Start);
                    self.edges.extend(waiting.drain(..).filter_map(|own| Some((own.identity(), edge?))));
                    commands.push((part, Surroundings { ends_a_scope: false, ..around }));
                }
            }
        }
        let edge = match commands.last_mut() {
            Some((last, own)) => {
                *own = around;
                let is_clear = |span: &Span| stays(span) && !around.ends_a_scope && !any_in(&self.escapes, *span);
                last.span().filter(is_clear).map(Edge::End)
            }
            // Assertions that stand alone become a `skip` in the place of the last.
            None => waiting.last().and_then(|own| own.span()).map(Edge::Start),
        };
        self.edges.extend(waiting.iter().filter_map(|own| Some((own.identity(), edge?))));
        commands
    }
}
