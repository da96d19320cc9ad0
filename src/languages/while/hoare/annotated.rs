//! The assertions of a program as it runs: where each must hold, and whether it does.

use super::{Annotation, Edge, Evaluator, Position, State, Vocabulary, edges, state_of};
use crate::debugger::{Monitor, Point, Program};
use crate::engine::View;
use crate::term::{Con, Identity, Span, Term};
use rustc_hash::FxHashMap;

/// How many parts of the assertions are evaluated at one step.
const FUEL: u64 = 40_000;

pub struct Annotated {
    program: Program,
    pub annotations: Vec<Annotation>,
    edges: FxHashMap<Identity, Edge>,
    /// The first store. In `{x = a} …`, where the program has no `a`, it also has `a`: the value that x began with.
    start: State,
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
        let edges = edges(vocabulary, &program.language().notation, &program.written);
        Some(Annotated { program: program.clone(), annotations, edges, start: evaluator.state })
    }

    pub fn evaluator(&self, view: &View) -> Option<Evaluator<'_>> {
        let vocabulary = Vocabulary::of(&self.program.language().notation)?;
        let mut state = self.start.clone();
        state.extend(state_of(&self.program.written, vocabulary.signature, &view.state));
        // A local variable hides the global one.
        let store = view.state.kids().iter().find_map(Term::map);
        for (local, meaning) in view.scope.iter().rev().filter(|(name, _)| name.con() == Con::VARIABLE) {
            let value = store.filter(|_| meaning.kids().is_empty()).and_then(|store| store.read(meaning)?.integer());
            match value {
                Some(value) => state.insert(local.name()?, value.into_owned()),
                None => state.remove(&local.name()?),
            };
        }
        Some(Evaluator { vocabulary, state, fuel: FUEL })
    }

    /// Whether an annotation must hold at a point.
    pub fn is_due(&self, position: Position, point: Point) -> bool {
        let start = |term: &Term| term.span().map(|span| span.start);
        let is_in =
            |place: Option<Span>, part: Span| place.is_some_and(|own| part.start <= own.start && own.end <= part.end);
        let enters = |part: Span| is_in(point.place, part) && !is_in(point.previous, part);
        let leaves = |part: Span| {
            is_in(point.previous, part) && (point.is_done || point.place.is_some() && !is_in(point.place, part))
        };
        match position {
            Position::Pre => {
                point.step == 0 && start(&self.program.term) == self.program.written.kids().get(1).and_then(start)
            }
            Position::Post => point.is_done,
            // Some semantics come back to the test without a step for the loop itself.
            Position::Invariant(own) | Position::Variant(own) => {
                point.begins && point.place == Some(own.whole)
                    || point.previous != Some(own.whole) && own.test.is_some_and(enters)
            }
            Position::Between(assertion) => match self.edges.get(&assertion) {
                // A loop that comes next is not entered again with each round.
                Some(Edge::Start(next)) => enters(*next),
                Some(Edge::End(last)) => leaves(*last),
                None => false,
            },
        }
    }
}

impl Monitor for Annotated {
    fn is_broken(&self, point: Point, view: &dyn Fn() -> View) -> bool {
        let is_due =
            |own: &&Annotation| !matches!(own.position, Position::Variant(_)) && self.is_due(own.position, point);
        let mut due = self.annotations.iter().filter(is_due).peekable();
        let evaluator = due.peek().and_then(|_| self.evaluator(&view()));
        evaluator.is_some_and(|mut evaluator| due.any(|own| evaluator.truth(&own.term) == Some(false)))
    }
}
