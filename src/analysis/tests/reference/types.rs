//! Typing: the machine finds the reference's types, up to the names of type variables.

use super::derivations::Reference;
use super::harness::{Case, KEEP, MOVES, PURPOSES, Tally};
use crate::analysis::tests::source;
use crate::definition::{Goal, JudgmentId};
use crate::engine::{Keep, Query, Remember, Typing, Verdict};
use crate::matching::Evaluator;
use crate::term::{Map, Term, Unifier};

const MAX_DERIVATIONS: usize = 24;

pub fn compare(case: &Case, tally: &mut Tally) {
    let (program, rules) = (case.program, &case.code.rules);
    let goal =
        rules.main().about(JudgmentId(0), &program.language().notation, &program.written, &Map::default().into());
    let goal = goal.unwrap();
    let expected = Reference::new(program.language(), rules).types(&goal);
    let Some(expected) = expected.filter(|types| types.len() <= MAX_DERIVATIONS) else { return tally.undecided += 1 };
    tally.count(expected.len());

    let show = |types: &[Term]| types.iter().map(|own| source(program.language(), own)).collect::<Vec<_>>();
    let is_instance = |a: &Term, b: &Term| Unifier::is_instance(program.language().signature(), a, b);
    let is_among =
        |own: &Term, all: &[Term]| all.iter().any(|other| is_instance(own, other) && is_instance(other, own));
    for keep in KEEP {
        let found: Vec<Term> = (1..=MAX_DERIVATIONS).map_while(|number| nth_type(case, &goal, keep, number)).collect();
        let agrees =
            found.iter().all(|own| is_among(own, &expected)) && expected.iter().all(|own| is_among(own, &found));
        case.require(agrees, || format!("a query gives the types {:?}, not {:?}", show(&found), show(&expected)));
    }
    for (purpose, moves) in PURPOSES.into_iter().flat_map(|purpose| [(purpose, 1), (purpose, MOVES)]) {
        let mut typing = Typing::new(&program.semantics, rules, program.written.clone(), &Term::default(), purpose);
        match (0..MOVES / moves).find_map(|_| typing.work(moves)) {
            Some(Verdict::Typed(found)) => case.require(is_among(&found, &expected), || {
                format!("typing gives {}, not one of {:?}", source(program.language(), &found), show(&expected))
            }),
            Some(Verdict::IllTyped(_)) if expected.is_empty() => {}
            _ => case.require(false, || format!("typing gives none of {:?}, or no verdict", show(&expected))),
        }
    }
}

/// Going back undoes what is known of a type, so each has a search of its own. For that reason too, none is remembered.
fn nth_type(case: &Case, goal: &Goal, keep: Keep, number: usize) -> Option<Term> {
    let (mut query, mut unifier) = (Query::new(case.code, keep, Remember::Nothing), Unifier::default());
    let evaluator = &mut Evaluator::new(case.program.language(), Some(&mut unifier));
    let solved = query.solve(goal, evaluator, &|found| found.len() == number);
    case.require(solved.is_ok(), || format!("a query for types gives {solved:?}"));
    query.found.get(number - 1).map(|own| evaluator.resolve(&own.answer.result))
}
