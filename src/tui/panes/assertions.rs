//! The Assertions pane: whether each annotation of a running program holds in the store as it is now.

use super::{Content, Room, Scene};
use crate::engine::End;
use crate::languages::hoare::{Annotation, Evaluator, Position, Vocabulary, state_of};
use crate::render::Line;
use crate::syntax::{Mark, Role};
use crate::term::{Span, Term};

/// How many parts of the assertions are evaluated for one frame.
const FUEL: u64 = 40_000;

impl Scene<'_> {
    pub(super) fn assertions(&self, room: Room) -> Content {
        let (program, view) = (&self.session.program, &self.session.view);
        let Some(vocabulary) = Vocabulary::of(&program.language().notation) else { return Content::default() };
        let annotations = vocabulary.annotations(&program.written);
        let mut evaluator = Evaluator {
            vocabulary,
            state: state_of(&program.written, vocabulary.signature, &program.state),
            fuel: FUEL,
        };
        // In `{x = a} …`, where the program has no `a`, it stands for the value that x began with.
        if let Some(Annotation { position: Position::Pre, term }) = annotations.first() {
            evaluator.solve(term, |state, name| !state.contains_key(&name) && !program.term.has_free(name));
        }
        evaluator.state.extend(state_of(&program.written, vocabulary.signature, &view.state));
        let due: Vec<bool> = annotations.iter().map(|annotation| self.is_due(annotation.position)).collect();
        let anchor = due.iter().rposition(|is_due| *is_due).unwrap_or(0);
        // Where there are several of a kind, their lines tell them apart.
        let count = |is_kind: fn(Position) -> bool| annotations.iter().filter(|own| is_kind(own.position)).count();
        let is_numbered = count(|own| matches!(own, Position::Invariant(_)))
            .max(count(|own| matches!(own, Position::Between(_))))
            > 1;
        let line = |(index, annotation): (usize, &Annotation)| {
            if index.abs_diff(anchor) > room.most_lines() {
                return Line::default();
            }
            evaluator.fuel = FUEL / annotations.len().min(2 * room.most_lines() + 1) as u64;
            let pointer = if due[index] { Line::new("▸ ", Role::Key) } else { Line::blank(2) };
            let number = annotation.term.span().filter(|_| is_numbered).map(|span| program.source.position(span).line);
            let head = pointer.then(number.map(|number| format!("{number:>2} ")).unwrap_or_default(), Role::Faint);
            let width = room.width.saturating_sub(head.width());
            head.and(self.assertion(&mut evaluator, annotation, due[index], width))
        };
        Content { anchor, ..Content::new("Assertions", annotations.iter().enumerate().map(line).collect()) }
    }

    /// Whether the run is at the point where it must hold.
    fn is_due(&self, position: Position) -> bool {
        let session = self.session;
        let command = self.spine.last().map_or(&session.view.term, |redex| &redex.goal.subject).span();
        let start = |span: Option<Span>| span.map(|span| span.start);
        match position {
            Position::Pre => {
                session.step == 0
                    && start(session.program.term.span())
                        == start(session.program.written.kids().get(1).and_then(Term::span))
            }
            Position::Post => matches!(session.end(), Some(End::Value)),
            Position::Invariant(place) | Position::Variant(place) => command == Some(place),
            Position::Between(next) => next.is_some() && command == next,
        }
    }

    fn assertion(
        &self,
        evaluator: &mut Evaluator,
        Annotation { position, term }: &Annotation,
        is_due: bool,
        width: usize,
    ) -> Line {
        let vocabulary = evaluator.vocabulary;
        let name = match position {
            Position::Pre => "pre",
            Position::Post => "post",
            Position::Invariant(_) => "invariant",
            Position::Variant(_) => "variant",
            Position::Between(_) => "assertion",
        };
        let (mut shown, unset) =
            (term.clone(), term.free_names().into_iter().find(|name| !evaluator.state.contains_key(name)));
        let verdict = match (position, evaluator.truth(term)) {
            (Position::Variant(_), _) => {
                evaluator.value(term).map(|value| self.writer.line(&vocabulary.signature.integer(value), 12))
            }
            (_, Some(false)) if is_due => {
                let marked = |part: &Term| match evaluator.truth(part) {
                    Some(false) => Mark::Stuck.around(part.clone(), vocabulary.signature),
                    _ => part.clone(),
                };
                shown = vocabulary.conjunction(vocabulary.conjuncts(term).into_iter().map(marked)).unwrap_or(shown);
                Some(Line::new("FALSE", Role::Bad))
            }
            (_, truth) => truth.map(|holds| if holds { Line::new("holds", Role::Good) } else { Line::faint("false") }),
        };
        let why = unset
            .filter(|_| verdict.is_none())
            .map(|name| Line::faint(format!("  {name} is unset")))
            .unwrap_or_default();
        let head = Line::new(name, if is_due { Role::Heading } else { Role::Faint })
            .padded(11)
            .and(verdict.unwrap_or(Line::faint("?")))
            .padded(16)
            .say("  ");
        let room = width.saturating_sub(head.width() + why.width());
        head.and(self.writer.line(&shown, room)).and(why)
    }
}
