//! Small steps, with labels or without: the machine finds the reference's derivations, in the same order.

use super::derivations::Reference;
use super::harness::{Case, PURPOSES, Tally};
use crate::definition::{Answer, Goal, Origin, RuleId};
use crate::engine::{Ahead, Derivation, End, Keep, Machine, Purpose, Successors};
use crate::matching::Evaluator;
use crate::render::outcome_word;
use std::rc::Rc;

const MAX_STEPS: usize = 40;
const MAX_CHOICES: usize = 60;

/// A configuration of the reference's run, and all its steps.
struct Stop {
    goal: Goal,
    steps: Vec<Rc<Derivation>>,
    picked: usize,
}

impl Stop {
    fn configuration(&self) -> Answer {
        Answer::unlabelled(self.goal.subject.clone(), self.goal.state.clone())
    }

    fn answers(&self) -> impl Iterator<Item = &Answer> {
        self.steps.iter().map(|step| &step.answer)
    }
}

/// Gives the number of frames around each redex.
pub fn compare(case: &Case, tally: &mut Tally) -> Vec<usize> {
    let run = reference_run(case, tally);
    if run.is_empty() {
        return Vec::new();
    }
    queries(case, &run);
    successors(case, &run);
    PURPOSES.into_iter().for_each(|purpose| in_one_go(case, &run, purpose));
    let [depths, others @ ..] = PURPOSES.map(|purpose| step_by_step(case, &run, purpose));
    case.require(others.iter().all(|own| *own == depths), || "the frames depend on the purpose".into());
    depths
}

fn reference_run(case: &Case, tally: &mut Tally) -> Vec<Stop> {
    let (program, mut run) = (case.program, Vec::new());
    let reference = Reference::new(program.language(), &case.code.rules);
    let mut next = Some(program.semantics.goal(program.term.clone(), program.state.clone()));
    while let Some(goal) = next.filter(|_| run.len() < MAX_STEPS) {
        let Some(steps) = reference.steps(&goal).filter(|steps| steps.len() <= MAX_CHOICES) else {
            tally.undecided += 1;
            break;
        };
        tally.count(steps.len());
        let picked = program.chooser.pick(run.len() as u64, steps.len().max(1));
        next = steps.get(picked).map(|own| program.semantics.goal(own.answer.result.clone(), own.answer.state.clone()));
        run.push(Stop { goal, steps, picked });
    }
    run
}

fn is_same_tree(a: &Derivation, b: &Derivation) -> bool {
    (a.rule, &a.goal, &a.answer, a.premises.len()) == (b.rule, &b.goal, &b.answer, b.premises.len())
        && a.premises.iter().zip(&b.premises).all(|(a, b)| is_same_tree(a, b))
}

/// Each query serves the whole run, so what it remembers of one goal bears on the next.
fn queries(case: &Case, run: &[Stop]) {
    for (name, keep, mut query) in case.queries() {
        for (number, stop) in run.iter().enumerate() {
            let solved = query.solve(&stop.goal, &mut Evaluator::new(case.program.language(), None), &|_| false);
            let answers = || query.found.iter().map(|own| &own.answer);
            case.require(solved.is_ok() && answers().eq(stop.answers()), || {
                let (found, expected) = (case.show(answers()), case.show(stop.answers()));
                format!("at step {number}, {name} gives {solved:?} and {found}, not {expected}")
            });
            for (found, step) in query.found.iter().zip(&stop.steps) {
                let has_rules = (found.rule, found.redex) == (step.rule, step.redex_rule(&case.code.rules));
                let has_tree = found.derivation.as_ref().map_or(keep < Keep::Recent, |own| is_same_tree(own, step));
                case.require(has_rules && has_tree, || format!("at step {number}, {name} has another derivation"));
            }
        }
    }
}

fn successors(case: &Case, run: &[Stop]) {
    let (program, signature) = (case.program, case.program.language().signature());
    let mut search = Successors::new(&program.semantics);
    let mut from = search.first(program.term.clone(), program.state.clone());
    for (number, stop) in run.iter().enumerate() {
        // A state space would hold a configuration twice if its form depended on the way to it.
        let afresh = search.first(stop.goal.subject.clone(), stop.goal.state.clone());
        let is_recognised = afresh.hash_code() == from.hash_code() && afresh.has_term_of(&from, signature);
        case.require(is_recognised, || format!("the configuration of step {number} is not recognised"));

        let found = search.of(&from).unwrap_or_default();
        let answers: Vec<Answer> = (found.iter())
            .map(|own| Answer {
                result: own.target.term(signature),
                state: own.target.state.clone(),
                label: own.label.clone(),
            })
            .collect();
        // A rule about a context has a copy without it, under the same name.
        let name = |rule| &case.code.rules[rule].name;
        let rules = stop.steps.iter().map(|step| name(step.redex_rule(&case.code.rules)));
        case.require(answers.iter().eq(stop.answers()) && rules.eq(found.iter().map(|own| name(own.rule))), || {
            format!("the successors at step {number} are {}, not {}", case.show(&answers), case.show(stop.answers()))
        });
        from = found.get(stop.picked).map_or(from, |next| next.target.clone());
    }
}

fn step_by_step(case: &Case, run: &[Stop], purpose: Purpose) -> Vec<usize> {
    let (chooser, rules) = (&case.program.chooser, &case.code.rules);
    let (mut machine, mut depths, mut snapshots) = (case.program.start(purpose), Vec::new(), Vec::new());
    for (number, stop) in run.iter().enumerate() {
        is_at(case, run, &*machine, number);
        if purpose == Purpose::Watching {
            let offered = if let Ahead::Steps(steps) = machine.view(2).ahead { steps.len() } else { 0 };
            case.require(offered == stop.steps.len(), || format!("the view of step {number} offers {offered} steps"));
            snapshots.push(machine.snapshot());
        }
        // A probe moves the focus, so a run must be right both with probes and without.
        let mut copy = (purpose != Purpose::Trace).then(|| machine.snapshot());
        let probed = copy.as_mut().unwrap_or(&mut machine);
        match (probed.probe(chooser, purpose == Purpose::Watching), stop.steps.get(stop.picked)) {
            (Ok(event), Some(step)) => {
                let names = |all: Vec<RuleId>| -> Vec<&String> {
                    all.into_iter().filter(|id| rules[*id].origin != Origin::Hidden).map(|id| &rules[id].name).collect()
                };
                let all = names([probed.context_rules(), event.rules.to_vec()].concat());
                let agrees = (event.choices, all, &event.label)
                    == (stop.steps.len(), names(step.rules(rules)), &step.answer.label);
                case.require(agrees, || format!("a probe finds another step {number}"));
                depths.push(event.depth);
            }
            (Err(end), None) => ends_at(case, stop, Some(end)),
            _ => case.require(false, || format!("a probe is wrong on whether there is a step {number}")),
        }
        match machine.advance(number as u64 + 1, u64::MAX, chooser) {
            end if stop.steps.is_empty() => ends_at(case, stop, end),
            None => {}
            Some(end) => {
                is_loop(case, run, &*machine, &end);
                break;
            }
        }
    }
    // A step that changes a node in place must not change it for a snapshot.
    snapshots.iter().enumerate().for_each(|(number, snapshot)| is_at(case, run, &**snapshot, number));
    depths
}

/// Nothing else holds the terms of such a run, so they are changed in place.
fn in_one_go(case: &Case, run: &[Stop], purpose: Purpose) {
    let (mut machine, last) = (case.program.start(purpose), run.len() - 1);
    match machine.advance(last as u64, u64::MAX, &case.program.chooser) {
        Some(end) => is_loop(case, run, &*machine, &end),
        None => is_at(case, run, &*machine, last),
    }
}

#[track_caller]
fn is_at(case: &Case, run: &[Stop], machine: &dyn Machine, number: usize) {
    let (found, expected) = (machine.configuration(), run[number].configuration());
    case.require(machine.steps() == number as u64 && found == expected, || {
        format!("after {number} steps the run is at the first, not the second, of {}", case.show([&found, &expected]))
    });
    let rebuilt = case.program.language().signature().rewrite(&found.result, &mut |part| part);
    let is_fresh = (found.result.free_names(), found.result.head()) == (rebuilt.free_names(), rebuilt.head());
    case.require(is_fresh, || format!("after {number} steps the term has stale free names or classes"));
}

#[track_caller]
fn ends_at(case: &Case, stop: &Stop, end: Option<End>) {
    let expected = case
        .program
        .semantics
        .proper_end(&stop.goal.subject, &stop.goal.state)
        .map_or("stuck", |end| outcome_word(&end));
    let found = end.as_ref().map(outcome_word);
    case.require(found == Some(expected), || format!("the run ends as {found:?}, not as {expected}"));
}

/// A run may end before the reference's only where a configuration has come back, with no choice on the way.
#[track_caller]
fn is_loop(case: &Case, run: &[Stop], machine: &dyn Machine, end: &End) {
    let now = machine.steps() as usize;
    let round = if let End::Loop { since } = end { &run[*since as usize..now] } else { &[] };
    let is_forced = round.iter().all(|stop| stop.answers().all(|own| *own == stop.steps[0].answer));
    let closes = round.first().is_some_and(|first| first.configuration() == machine.configuration());
    case.require(is_forced && closes, || format!("the run ends at step {now} as {}", outcome_word(end)));
    if now < run.len() {
        is_at(case, run, machine, now);
    }
}
