//! Says whether each annotation of a running program holds in the store as it is now.

use super::{Annotated, Annotation, Evaluator, Position};
use crate::debugger::{Breakpoint, Session};
use crate::languages::logic::Assertions;
use crate::render::{Line, Writer};
use crate::syntax::{Mark, Role};
use crate::term::Term;

impl Assertions for Annotated {
    fn count(&self) -> usize {
        self.annotations.len()
    }

    fn lines(&self, session: &Session, writer: &Writer, width: usize, reach: usize) -> Option<(Vec<Line>, usize)> {
        let (program, mut evaluator) = (&session.program, self.evaluator(&session.view)?);
        let point = session.run.point();
        let (annotations, fuel) = (&self.annotations, evaluator.fuel);
        let due: Vec<bool> = annotations.iter().map(|own| self.is_due(own.position, point)).collect();
        let anchor = due.iter().rposition(|is_due| *is_due).unwrap_or(0);
        // Where there are several of a kind, their lines tell them apart.
        let count = |is_kind: fn(Position) -> bool| annotations.iter().filter(|own| is_kind(own.position)).count();
        let is_numbered = count(|own| matches!(own, Position::Invariant(_)))
            .max(count(|own| matches!(own, Position::Between(_))))
            > 1;
        let line = |(index, annotation): (usize, &Annotation)| {
            if index.abs_diff(anchor) > reach {
                return Line::default();
            }
            evaluator.fuel = fuel / annotations.len().min(2 * reach + 1) as u64;
            let pointer = if due[index] { Line::new("▸ ", Role::Key) } else { Line::blank(2) };
            let number = annotation.term.span().filter(|_| is_numbered).map(|span| program.source.position(span).line);
            let head = pointer.then(number.map(|number| format!("{number:>2} ")).unwrap_or_default(), Role::Faint);
            let width = width.saturating_sub(head.width());
            head.and(assertion(writer, &mut evaluator, annotation, due[index], width))
        };
        Some((annotations.iter().enumerate().map(line).collect(), anchor))
    }
}

fn assertion(
    writer: &Writer,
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
            evaluator.value(term).map(|value| writer.line(&vocabulary.signature.integer(value), 12))
        }
        (_, Some(false)) if is_due => {
            let marked = |part: &Term| match evaluator.truth(part) {
                Some(false) => Mark::Stuck.around(part.clone(), vocabulary.signature),
                _ => part.clone(),
            };
            shown = vocabulary.conjunction(vocabulary.conjuncts(term).into_iter().map(marked)).unwrap_or(shown);
            Some(Line::new(Breakpoint::LAPSE, Role::Bad))
        }
        (_, truth) => truth.map(|holds| if holds { Line::new("holds", Role::Good) } else { Line::faint("false") }),
    };
    let why =
        unset.filter(|_| verdict.is_none()).map(|name| Line::faint(format!("  {name} is unset"))).unwrap_or_default();
    let head = Line::new(name, if is_due { Role::Heading } else { Role::Faint })
        .padded(11)
        .and(verdict.unwrap_or(Line::faint("?")))
        .padded(16)
        .say("  ");
    let room = width.saturating_sub(head.width() + why.width());
    head.and(writer.line(&shown, room)).and(why)
}
