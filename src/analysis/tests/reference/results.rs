//! Big steps and proofs: the machine finds the reference's results, each once, and its trees follow the rules.

use super::derivations::{Reference, is_same};
use super::harness::{Case, MOVES, PURPOSES, Tally};
use crate::definition::{Answer, Condition, Goal};
use crate::engine::{BigSteps, End, Keep, Machine, Purpose, Tree};
use crate::matching::Evaluator;
use crate::render::outcome_word;

/// An answer that rests on a goal which was given up is not remembered, so a search among goals that are their own
/// premises may be very long. It is followed this far, and must be right as far as it goes.
const CIRCULAR_MOVES: u64 = 1_500;

fn budget(reference: &Reference) -> u64 {
    if reference.is_circular.get() { CIRCULAR_MOVES } else { MOVES }
}

pub fn compare(case: &Case, tally: &mut Tally) {
    let (program, reference) = (case.program, Reference::new(case.program.language(), &case.code.rules));
    let goal = program.semantics.goal(program.term.clone(), program.state.clone());
    // The reference's big steps do not unify, so it has no answer to a question with an unknown input.
    let expected = (!goal.subject.has_unknowns()).then(|| reference.results(&goal)).flatten();
    let Some(expected) = expected else { return tally.undecided += 1 };
    tally.count(expected.len());
    // Only a run looks for a goal that is its own premise.
    if !reference.is_circular.get() {
        queries(case, &reference, &goal, &expected);
    }
    // A run of a question looks only for the answer that is claimed.
    if program.semantics.rules.asked.is_some() {
        return;
    }
    let is_new = |condition: &Condition| matches!(condition, Condition::New { .. });
    if case.code.rules.rules.iter().any(|rule| rule.conditions.iter().any(is_new))
        && !reference.has_choices()
        && let Some(own) = reference.results_with_new_names(&goal).filter(|own| !is_same_set(case, own, &expected))
    {
        // A node of such a tree cannot be checked by itself.
        return drop(exhaustive(case, &reference, &goal, &own));
    }
    let first = exhaustive(case, &reference, &goal, &expected);
    let ends = PURPOSES.map(|purpose| [1, budget(&reference)].map(|stride| run(case, &reference, purpose, stride)));
    let (word, result, _) = &ends[0][0];
    // A run that keeps only its answer drops goals that would have seen a result come twice, and so may take longer.
    let are_alike = ends.iter().all(|[by_steps, in_one_go]| by_steps == in_one_go)
        && ends[1..].iter().all(|own| *own == ends[1])
        && (ends[0] == ends[1] || reference.has_choices() && (*word, result) == (ends[1][0].0, &ends[1][0].1));
    case.require(are_alike, || {
        let ends: Vec<_> = ends.as_flattened().iter().map(|(word, own, steps)| (word, case.show(own), steps)).collect();
        format!("the end of a run depends on its purpose or its stride: {ends:#?}")
    });
    let is_right = match (result, &first) {
        (Some(result), Some(first)) => is_same(program.language(), result, first),
        (Some(result), None) => reference.is_circular.get() && is_subset(case, std::slice::from_ref(result), &expected),
        (None, _) if *word == "unfinished" => reference.is_circular.get(),
        (None, None) => {
            *word == "stuck" && expected.is_empty() || matches!(*word, "loop" | "limit") && reference.is_circular.get()
        }
        _ => false,
    };
    case.require(is_right, || format!("a run ends as {word} with {}, of {}", case.show(result), case.show(&expected)));
}

fn is_subset(case: &Case, some: &[Answer], all: &[Answer]) -> bool {
    some.iter().all(|own| all.iter().any(|other| is_same(case.program.language(), own, other)))
}

/// The expected answers all differ, so this also shows that none is found twice.
fn is_same_set(case: &Case, found: &[Answer], expected: &[Answer]) -> bool {
    found.len() == expected.len() && is_subset(case, expected, found)
}

fn queries(case: &Case, reference: &Reference, goal: &Goal, expected: &[Answer]) {
    for (name, keep, mut query) in case.queries() {
        let solved = query.solve(goal, &mut Evaluator::new(case.program.language(), None), &|_| false);
        let found: Vec<Answer> = query.found.iter().map(|own| own.answer.clone()).collect();
        case.require(solved.is_ok() && is_same_set(case, &found, expected), || {
            format!("{name} gives {solved:?} and {}, not {}", case.show(&found), case.show(expected))
        });
        for own in query.found.iter().filter(|_| keep == Keep::Everything) {
            let tree = own.derivation.as_ref().filter(|tree| tree.goal == *goal && tree.answer == own.answer);
            case.require(tree.is_some_and(|tree| reference.accepts(tree)), || format!("{name} gives a wrong tree"));
        }
    }
}

/// Gives the first result.
fn exhaustive(case: &Case, reference: &Reference, goal: &Goal, expected: &[Answer]) -> Option<Answer> {
    let (mut run, mut found) = (BigSteps::exhaustive(case.program.semantics.clone(), goal.clone()), Vec::new());
    let end = loop {
        let end = run.advance(budget(reference), u64::MAX, &case.program.chooser);
        let Some((answer, _)) = run.take_result() else { break end };
        found.push(answer);
    };
    let is_right = match run.may_miss_results || end.is_none() {
        true => reference.is_circular.get() && is_subset(case, &found, expected),
        false => is_same_set(case, &found, expected),
    };
    case.require(is_right, || {
        let end = end.as_ref().map(outcome_word);
        format!("an exhaustive run ends as {end:?} with {}, not {}", case.show(&found), case.show(expected))
    });
    found.into_iter().next()
}

/// How a run ends that takes so many steps at a time: its outcome, its result and its length.
fn run(case: &Case, reference: &Reference, purpose: Purpose, stride: u64) -> (&'static str, Option<Answer>, u64) {
    let (mut machine, chooser, mut end) = (case.program.start(purpose), &case.program.chooser, None);
    while end.is_none() && machine.steps() < budget(reference) {
        // The debugger looks ahead, and goes on from snapshots.
        if purpose == Purpose::Watching {
            let _ = machine.probe(chooser, true);
            machine = machine.snapshot();
        }
        end = machine.advance(machine.steps() + stride, u64::MAX, chooser);
    }
    let result = matches!(end, Some(End::Value | End::Exception)).then(|| machine.configuration());
    if purpose == Purpose::Tree && result.is_some() {
        let is_right = matches!(machine.view(1).tree, Some(Tree::Complete(tree)) if reference.accepts(&tree));
        case.require(is_right, || "a run gives a wrong tree".into());
    }
    (end.as_ref().map_or("unfinished", outcome_word), result, machine.steps())
}
