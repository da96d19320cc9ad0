//! The assertions of a program as it runs: where each must hold, and whether it does.

use super::Program;

use crate::languages::hoare::{Annotation, Evaluator, Position, State, Vocabulary, state_of};
use crate::term::{Span, Term};

/// How many parts of the assertions are evaluated at one step.
const FUEL: u64 = 40_000;

pub struct Annotated {
    program: Program,
    pub annotations: Vec<Annotation>,
    /// The first store. In `{x = a} …`, where the program has no `a`, it also has `a`: the value that x began with.
    start: State,
}

/// Where a run stands.
#[derive(Clone, Copy)]
pub struct Point {
    pub step: u64,
    /// The places in the source of the last step that had one, and of the next.
    pub previous: Option<Span>,
    pub place: Option<Span>,
    pub is_done: bool,
}

impl Annotated {
    /// `None` if the program has no annotations, or if its run is their proof.
    pub fn of(program: &Program) -> Option<Annotated> {
        let vocabulary = Vocabulary::of(&program.language().notation).filter(|_| !program.semantics.rules.proves())?;
        let annotations = vocabulary.annotations(&program.written);
        let state = state_of(&program.written, vocabulary.signature, &program.state);
        let mut evaluator = Evaluator { vocabulary, state, fuel: FUEL };
        if let Annotation { position: Position::Pre, term } = annotations.first()? {
            evaluator.solve(term, |state, name| !state.contains_key(&name) && !program.term.has_free(name));
        }
        Some(Annotated { program: program.clone(), annotations, start: evaluator.state })
    }

    pub fn evaluator(&self, state: &Term) -> Option<Evaluator<'_>> {
        let vocabulary = Vocabulary::of(&self.program.language().notation)?;
        let now = state_of(&self.program.written, vocabulary.signature, state);
        Some(Evaluator { vocabulary, state: self.start.clone().into_iter().chain(now).collect(), fuel: FUEL })
    }

    /// Whether an annotation must hold at a point.
    pub fn is_due(&self, position: Position, point: Point) -> bool {
        let start = |term: &Term| term.span().map(|span| span.start);
        let enters = |part: Span| {
            let is_within = |place: Span| part.start <= place.start && place.end <= part.end;
            point.place.is_some_and(is_within) && !point.previous.is_some_and(is_within)
        };
        match position {
            Position::Pre => {
                point.step == 0 && start(&self.program.term) == self.program.written.kids().get(1).and_then(start)
            }
            Position::Post => point.is_done,
            // Some semantics come back to the test without a step for the loop itself.
            Position::Invariant(own) | Position::Variant(own) => {
                point.place == Some(own.whole) || point.previous != Some(own.whole) && own.test.is_some_and(enters)
            }
            // A loop that comes next is not entered again with each round.
            Position::Between(next) => next.is_some_and(enters),
        }
    }

    /// Whether one that must hold is false. The state is asked for only if one must.
    pub(super) fn is_broken(&self, point: Point, state: impl Fn() -> Term) -> bool {
        let is_due =
            |own: &&Annotation| !matches!(own.position, Position::Variant(_)) && self.is_due(own.position, point);
        let mut due = self.annotations.iter().filter(is_due).peekable();
        let evaluator = due.peek().and_then(|_| self.evaluator(&state()));
        evaluator.is_some_and(|mut evaluator| due.any(|own| evaluator.truth(&own.term) == Some(false)))
    }
}
