//! The reference: what a definition means. It tries every rule, as written, in every way, and says how each failed.
//!
//! Each function hands every way of going on to a continuation, and undoes its own work when that returns.

mod deadlock;
mod stuck;

pub use stuck::Stuck;

use super::{Derivation, Limit};
use crate::definition::{Answer, Condition, Goal, Instruction, Rule, RuleId, RuleSet};
use crate::matching::{Bindings, Evaluator, Matcher, Mismatch, Range};
use crate::term::{Clash, Con, Moment, Term, deep};
use std::ops::ControlFlow;
use std::rc::Rc;

/// A rule, with what its metavariables stand for so far.
#[derive(Clone, Default)]
pub struct Attempt {
    pub rule: RuleId,
    pub bindings: Bindings,
}

#[derive(Clone)]
pub struct Refusal {
    pub attempt: Attempt,
    pub failure: Failure,
}

/// How a rule failed to apply.
#[derive(Clone)]
pub enum Failure {
    /// A term does not have the form that the rule gives it.
    Form {
        pattern: Term,
        found: Term,
    },
    Condition(usize),
    /// The premise with this number has no derivation.
    Premise(Goal, usize),
    /// The premise has a derivation, but with another result than the rule needs.
    Result {
        goal: Goal,
        expected: Term,
        found: Term,
        clash: Clash,
    },
    /// The rule applies, but its result is not the one that the question claims.
    Claim {
        claimed: Term,
        found: Term,
    },
    Limit(Limit),
}

pub type Flow = Result<(), Limit>;
/// Takes each derivation of a goal.
pub type Found<'f> = &'f mut dyn FnMut(&mut Evaluator, Rc<Derivation>) -> Flow;
/// Gives the derivations of a premise. In the definition of meaning that is the reference itself.
pub type Prove<'p> = &'p dyn Fn(&mut Evaluator, &Goal, Found) -> Flow;

/// Every derivation of a goal, in the order of the rules, and how each other attempt failed.
pub fn apply(evaluator: &mut Evaluator, rules: &RuleSet, goal: &Goal, prove: Prove, found: Found) -> Vec<Refusal> {
    let mut refusals = Vec::new();
    let subject = evaluator.unifier.as_ref().map_or(goal.subject.con(), |unifier| unifier.head(&goal.subject).con());
    for &id in rules.for_head(goal.judgment, subject) {
        if apply_rule(evaluator, (rules, id), goal, prove, found, &mut refusals).is_break() {
            break;
        }
    }
    refusals
}

/// The same by one rule. It breaks if no later rule may be tried.
pub fn apply_rule(
    evaluator: &mut Evaluator,
    (rules, id): (&RuleSet, RuleId),
    goal: &Goal,
    prove: Prove,
    found: Found,
    refusals: &mut Vec<Refusal>,
) -> ControlFlow<()> {
    let (rule, entered, premises) = (&rules[id], evaluator.now(), Vec::new());
    let (ranges, bindings) = (Range::of_rule(&evaluator.language.notation, rule), Bindings::new(rule));
    let mut search = Search {
        rules,
        is_committed: false,
        id,
        rule,
        ranges,
        goal,
        entered,
        bindings,
        premises,
        prove,
        found,
        refusals,
    };
    let has_met_a_limit = search.conclusion(evaluator).map_err(|limit| search.refuse(Failure::Limit(limit))).is_err();
    if has_met_a_limit || search.is_committed { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
}

/// One rule being tried on one goal.
struct Search<'a> {
    rules: &'a RuleSet,
    /// Whether it is a function's clause, and has been found to fit.
    is_committed: bool,
    id: RuleId,
    rule: &'a Rule,
    ranges: Vec<Range>,
    goal: &'a Goal,
    entered: Moment,
    bindings: Bindings,
    premises: Vec<Rc<Derivation>>,
    prove: Prove<'a>,
    found: Found<'a>,
    refusals: &'a mut Vec<Refusal>,
}

type Then<'t, 'a> = &'t mut dyn FnMut(&mut Search<'a>, &mut Evaluator) -> Flow;
type WithAnswer<'t, 'a> = &'t mut dyn FnMut(&mut Search<'a>, &mut Evaluator, &Answer) -> Flow;
/// Says what a mismatch means to the rule.
type Blame<'t> = &'t dyn Fn(Mismatch, &mut Matcher, Moment) -> Failure;

fn wrong_form(Mismatch { pattern, found, .. }: Mismatch, _: &mut Matcher, _: Moment) -> Failure {
    Failure::Form { pattern, found }
}

impl<'a> Search<'a> {
    fn refuse(&mut self, failure: Failure) -> Flow {
        self.refusals.push(Refusal { attempt: Attempt { rule: self.id, bindings: self.bindings.clone() }, failure });
        Ok(())
    }

    fn matcher<'m, 'e>(&'m mut self, evaluator: &'m mut Evaluator<'e>) -> Matcher<'m, 'e> {
        Matcher::new(evaluator, &self.ranges, &mut self.bindings)
    }

    /// Goes on once for each way in which each pattern matches its term.
    fn matches(&mut self, ev: &mut Evaluator, pairs: &[(&Term, &Term)], blame: Blame, then: Then<'_, 'a>) -> Flow {
        let Some(((pattern, term), rest)) = pairs.split_first() else { return then(self, ev) };
        let (ways, bindings, types) = (self.matcher(ev).ways(pattern, term), self.bindings.clone(), ev.now());
        // With no way to match, one is tried all the same, to see where it fails.
        for way in if ways.is_empty() { vec![Vec::new()] } else { ways } {
            let mut matcher = self.matcher(ev);
            match matcher.matches(pattern, term, &way).map_err(|mismatch| blame(mismatch, &mut matcher, types)) {
                Ok(()) => self.matches(ev, rest, blame, then)?,
                Err(failure) => self.refuse(failure)?,
            }
            self.bindings = bindings.clone();
            ev.undo(types);
        }
        Ok(())
    }

    fn conclusion(&mut self, ev: &mut Evaluator) -> Flow {
        let (own, goal) = (&self.rule.conclusion.goal, self.goal);
        let pairs = [(&own.subject, &goal.subject), (&own.context, &goal.context), (&own.state, &goal.state)];
        self.matches(ev, &pairs, &wrong_form, &mut |this, ev| this.instruction(ev, 0))
    }

    /// The rule's conditions and premises from this one on, and then its result.
    fn instruction(&mut self, ev: &mut Evaluator, at: usize) -> Flow {
        let (rule, then) = (self.rule, &mut |this: &mut Self, ev: &mut Evaluator| this.instruction(ev, at + 1));
        deep(|| match rule.program.get(at) {
            Some(Instruction::Commit) if std::mem::replace(&mut self.is_committed, true) => Ok(()),
            Some(Instruction::Commit) => then(self, ev),
            Some(&Instruction::Check(index)) => self.condition(ev, index, then),
            Some(&Instruction::Derive(index)) if rule.premises[index].is_repeated => {
                let state = self.matcher(ev).build(&rule.premises[index].claim.goal.state);
                self.repeated_premise(ev, (index, self.premises.len()), &state, then)
            }
            Some(&Instruction::Derive(index)) => {
                let (own, mut matcher) = (&rule.premises[index].claim, self.matcher(ev));
                let goal = own.goal.map(|template| matcher.build(template));
                self.derive(ev, &goal, index, &mut |this, ev, answer| {
                    let rest = [(&own.answer.label, &answer.label), (&own.answer.state, &answer.state)];
                    let then = &mut |this: &mut Self, ev: &mut Evaluator| this.matches(ev, &rest, &wrong_form, then);
                    let blame = wrong_result(&goal, &own.answer.result, &answer.result);
                    this.matches(ev, &[(&own.answer.result, &answer.result)], &blame, then)
                })
            }
            None => self.conclude(ev),
        })
    }

    fn condition(&mut self, ev: &mut Evaluator, index: usize, then: Then<'_, 'a>) -> Flow {
        let condition = &self.rule.conditions[index];
        ev.entered = self.entered;
        let value = match self.matcher(ev).check(condition) {
            Ok(value) => value,
            Err(unmet) => return Limit::of(unmet).map_or_else(|| self.refuse(Failure::Condition(index)), Err),
        };
        if let Condition::Rename { renamed, .. } = condition {
            let bindings = self.bindings.clone();
            renamed
                .iter()
                .zip(value.kids())
                .for_each(|(meta, new)| drop(self.bindings.set(meta.number(), new.clone())));
            return then(self, ev).map(|()| self.bindings = bindings);
        }
        let Some(pattern) = condition.pattern() else { return then(self, ev) };
        let mut values = if matches!(condition, Condition::Each { .. }) { value.kids().to_vec() } else { vec![value] };
        values.retain(|value| !self.matcher(ev).ways(pattern, value).is_empty());
        if values.is_empty() {
            return self.refuse(Failure::Condition(index));
        }
        values.iter().try_for_each(|value| self.matches(ev, &[(pattern, value)], &wrong_form, then))
    }

    /// Goes on once for each derivation of a premise.
    fn derive(&mut self, ev: &mut Evaluator, goal: &Goal, index: usize, then: WithAnswer<'_, 'a>) -> Flow {
        let mut has_any = false;
        (self.prove)(ev, goal, &mut |ev, derivation| {
            has_any = true;
            self.premises.push(derivation.clone());
            then(self, ev, &derivation.answer)?;
            self.premises.pop();
            Ok(())
        })?;
        if has_any { Ok(()) } else { self.refuse(Failure::Premise(goal.map(|part| ev.resolve(part)), index)) }
    }

    /// A premise followed by `…`. Its derivations so far are those from `first` on, and each hands its state to the next.
    fn repeated_premise(&mut self, ev: &mut Evaluator, at: (usize, usize), state: &Term, then: Then<'_, 'a>) -> Flow {
        let (index, first) = at;
        let (own, done) = (&self.rule.premises[index].claim, self.premises.len() - first);
        let sequences = self.bindings.sequences([&own.goal.context, &own.goal.subject]);
        if sequences.iter().any(|(_, sequence)| sequence.kids().len() == done) {
            let results = self.premises[first..].iter().map(|premise| premise.answer.result.clone());
            let results = ev.signature.node(Con::SEQUENCE, results);
            let pattern = ev.signature.run_of(&own.answer.result);
            return self.matches(ev, &[(&pattern, &results), (&own.answer.state, state)], &wrong_form, then);
        }
        let goal = self.matcher(ev).at_item(&sequences, done, |matcher| own.goal.map(|part| matcher.build(part)));
        let (goal, class) = (Goal { state: state.clone(), ..goal }, self.rule.class_of(&own.answer.result));
        self.derive(ev, &goal, index, &mut |this, ev, Answer { result, state, .. }| match class {
            Some(class) if !result.is(class) => {
                let (expected, found) = (own.answer.result.clone(), result.clone());
                this.refuse(Failure::Result { goal: goal.clone(), expected, found, clash: Clash::Different })
            }
            _ => deep(|| this.repeated_premise(ev, at, state, then)),
        })
    }

    fn conclude(&mut self, ev: &mut Evaluator) -> Flow {
        let (rule, goal) = (self.rule, self.goal.clone());
        let mut matcher = self.matcher(ev);
        let mut answer = rule.conclusion.answer.map(|template| matcher.build(template));
        // A rule that gives its subject back, or changes one part of it, keeps the optional parts that it leaves out.
        if rule.conclusion.answer.result == rule.conclusion.goal.subject {
            answer.result = goal.subject.clone();
        } else if let Some(hole) = rule.plain_hole() {
            let part = matcher.build(&rule.premises[0].claim.answer.result);
            answer.result = ev.signature.replace(&goal.subject, hole, part);
        }
        let attempt = Attempt { rule: self.id, bindings: self.bindings.clone() };
        (self.found)(ev, Rc::new(Derivation::new(self.rules, attempt, goal, answer, self.premises.clone())))
    }
}

/// In typing, both types are given as they were before the match that failed.
fn wrong_result(goal: &Goal, pattern: &Term, found: &Term) -> impl Fn(Mismatch, &mut Matcher, Moment) -> Failure {
    move |Mismatch { clash, .. }, matcher, before| {
        let is_built = matcher.evaluator.unifier.is_some() && !pattern.contains(Con::REPEATED);
        let expected = if is_built { matcher.build(pattern) } else { pattern.clone() };
        matcher.evaluator.undo(before);
        let [expected, found] = [&expected, found].map(|term| matcher.evaluator.resolve(term));
        Failure::Result { goal: goal.clone(), expected, found, clash }
    }
}
