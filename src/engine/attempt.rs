//! One rule being tried on one goal. The plain interpreter, the prover and why-stuck drive rules through this, and so do
//! searches where a [`Decision`](super::decision::Decision) cannot.

use super::condition::Unmet;
use super::pattern::{Bindings, Matcher, Mismatch, Workbench};
use super::unify::Clash;
use super::{Limit, Refusal};
use crate::definition::{Answer, Claim, Condition, Expression, Goal, Instruction, Premise, RuleId, RuleSet};
use crate::term::{Con, Term};

#[derive(Clone)]
pub struct Attempt {
    pub rule: RuleId,
    pub bindings: Bindings,
    /// How many of the rule's instructions are done.
    done: u32,
    /// The state as the last premise left it, which most rules pass on as it is.
    state: Term,
    /// The answers so far to a premise under `…`.
    repeated: Option<Box<Answers>>,
}

#[derive(Clone, Default)]
struct Answers(Vec<Answer>);

pub enum Next {
    Premise(Goal),
    Concluded(Answer),
    /// A condition holds in these ways, of which there is at least one.
    Options(Vec<Attempt>),
}

/// How a rule failed to apply.
#[derive(Clone)]
pub enum Failure {
    /// The goal does not have the form of the conclusion.
    Form {
        pattern: Term,
        found: Term,
    },
    Condition(usize),
    /// The premise has no derivation.
    Premise(Goal),
    /// The premise has a derivation, but with another result than the rule needs.
    Result {
        goal: Goal,
        expected: Term,
        found: Term,
        clash: Clash,
    },
    Limit(Limit),
}

/// The ways in which rules fit a goal's form, in the definition's order.
#[derive(Clone, Copy, Default)]
pub struct Candidates {
    rule: u32,
    pivot: u32,
}

impl Candidates {
    /// The next that fits. Rules that do not are added to `refusals`, if it is given.
    pub fn next(
        &mut self,
        bench: &mut Workbench,
        rules: &RuleSet,
        goal: &Goal,
        mut refusals: Option<&mut Vec<Refusal>>,
    ) -> Option<Attempt> {
        loop {
            let id = *rules.candidates(goal).get(self.rule as usize)?;
            let mut attempt = Attempt {
                rule: id,
                bindings: Bindings::new(&rules[id]),
                done: 0,
                state: goal.state.clone(),
                repeated: None,
            };
            let fitted = attempt.fit(bench, rules, goal, self.pivot);
            let is_first = self.pivot == 0;
            *self = match attempt.bindings.pivot.filter(|_| fitted.is_ok()) {
                Some(pivot) => Candidates { rule: self.rule, pivot: pivot + 1 },
                None => Candidates { rule: self.rule + 1, pivot: 0 },
            };
            match (fitted, refusals.as_mut()) {
                (Ok(()), _) => return Some(attempt),
                (Err(Mismatch { pattern, found, .. }), Some(refusals)) if is_first => {
                    refusals.push(Refusal { attempt, failure: Failure::Form { pattern, found } });
                }
                _ => {}
            }
        }
    }
}

impl Attempt {
    fn matcher<'a, 'w>(&'a mut self, bench: &'a mut Workbench<'w>, rules: &'a RuleSet) -> Matcher<'a, 'w> {
        Matcher { bench, rule: &rules[self.rule], bindings: &mut self.bindings }
    }

    fn fit(&mut self, bench: &mut Workbench, rules: &RuleSet, goal: &Goal, first_pivot: u32) -> Result<(), Mismatch> {
        let pattern = &rules[self.rule].conclusion.goal;
        bench.work += 4;
        self.bindings.subject = goal.subject.clone();
        let mut matcher = self.matcher(bench, rules);
        matcher.matches(&pattern.subject, &goal.subject, first_pivot)?;
        matcher.matches(&pattern.context, &goal.context, 0)?;
        matcher.matches(&pattern.state, &goal.state, 0)
    }

    /// The number of the premise that the attempt waits for.
    pub fn awaited(&self, rules: &RuleSet) -> Option<usize> {
        match rules[self.rule].program.get(self.done as usize)? {
            Instruction::Derive(index) => Some(*index),
            Instruction::Check(_) => None,
        }
    }

    /// Whether that premise is about a proper part of the subject. Only the others can go on for ever.
    pub fn awaits_a_part(&self, rules: &RuleSet) -> bool {
        self.awaited(rules).is_some_and(|index| rules[self.rule].premises[index].place.is_some())
    }

    /// Checks conditions up to the next premise, or to the conclusion. Asking again gives the same premise.
    pub fn next(&mut self, bench: &mut Workbench, rules: &RuleSet, goal: &Goal) -> Result<Next, Failure> {
        let rule = &rules[self.rule];
        while let Some(instruction) = rule.program.get(self.done as usize) {
            match *instruction {
                Instruction::Check(index) => {
                    let failure = |unmet| match unmet {
                        Unmet::False => Failure::Condition(index),
                        Unmet::Limit(limit) => Failure::Limit(limit),
                    };
                    match &rule.conditions[index] {
                        Condition::Each { pattern, list } => {
                            return self.options(bench, rules, pattern, list).map_err(failure);
                        }
                        condition => self.matcher(bench, rules).check(condition).map_err(failure)?,
                    }
                }
                Instruction::Derive(index) => {
                    if let Some(goal) = self.premise(bench, rules, &rule.premises[index])? {
                        return Ok(Next::Premise(goal));
                    }
                }
            }
            self.done += 1;
        }
        let (Claim { goal: pattern, answer }, state) = (&rule.conclusion, self.state.clone());
        let mut matcher = self.matcher(bench, rules);
        // A term that evaluates to itself keeps its place in the source and its folded name.
        let result = if answer.result.hash_code() == pattern.subject.hash_code() && answer.result == pattern.subject {
            goal.subject.clone()
        } else if let Some(path) = rule.passage.as_ref().filter(|_| rule.is_loose) {
            let part = matcher.build(&rule.premises[0].claim.answer.result);
            matcher.bench.language.signature().replace(&goal.subject, path, part)
        } else {
            matcher.build(&answer.result)
        };
        let label = matcher.build(&answer.label);
        Ok(Next::Concluded(Answer { result, label, state: matcher.build_state(&answer.state, &state) }))
    }

    fn options(
        &mut self,
        bench: &mut Workbench,
        rules: &RuleSet,
        pattern: &Term,
        list: &Expression,
    ) -> Result<Next, Unmet> {
        let list = self.matcher(bench, rules).value(list)?;
        let option = |item: &Term| {
            let mut option = Attempt { done: self.done + 1, ..self.clone() };
            option.matcher(bench, rules).matches(pattern, item, 0).is_ok().then_some(option)
        };
        let options: Vec<Attempt> = list.kids().iter().filter_map(option).collect();
        if options.is_empty() { Err(Unmet::False) } else { Ok(Next::Options(options)) }
    }

    /// `None` once a repeated premise has been derived for every item.
    fn premise(&mut self, bench: &mut Workbench, rules: &RuleSet, premise: &Premise) -> Result<Option<Goal>, Failure> {
        let Claim { goal, answer } = &premise.claim;
        let start = &self.state.clone();
        let build = |matcher: &mut Matcher| Goal {
            judgment: goal.judgment,
            context: matcher.build(&goal.context),
            subject: matcher.build(&goal.subject),
            state: matcher.build_state(&goal.state, start),
        };
        if !premise.is_repeated {
            return Ok(Some(build(&mut self.matcher(bench, rules))));
        }
        let Answers(answers) = *self.repeated.take().unwrap_or_default();
        let mut matcher = self.matcher(bench, rules);
        let sequences = matcher.bindings.sequences([&goal.context, &goal.subject]);
        let state = answers.last().map_or_else(|| matcher.build(&goal.state), |last| last.state.clone());
        if sequences.iter().all(|(_, sequence)| answers.len() < sequence.kids().len()) {
            let next = matcher.at_item(&sequences, answers.len(), build);
            self.repeated = Some(Box::new(Answers(answers)));
            return Ok(Some(Goal { state, ..next }));
        }
        let results: Vec<Term> = answers.into_iter().map(|answer| answer.result).collect();
        let fitted = matcher.matches_run(std::slice::from_ref(&answer.result), &results);
        let fitted = fitted.and_then(|()| matcher.matches(&answer.state, &state, 0));
        fitted.map(|()| None).map_err(|Mismatch { pattern, found, .. }| Failure::Form { pattern, found })
    }

    /// Takes the answer to the premise that [`Attempt::next`] gave.
    pub fn accept(
        &mut self,
        bench: &mut Workbench,
        rules: &RuleSet,
        goal: &Goal,
        answer: &Answer,
    ) -> Result<(), Failure> {
        let Some(premise) = self.awaited(rules).map(|index| &rules[self.rule].premises[index]) else { return Ok(()) };
        let expected = &premise.claim.answer;
        let before = bench.types.as_ref().map(|(unifier, _)| unifier.now());
        if premise.is_repeated {
            // An item of the wrong class, such as an exception, ends the attempt before the next is derived.
            let class =
                (expected.result.con() == Con::META).then(|| rules[self.rule].metas[expected.result.number()].class);
            if class.flatten().is_none_or(|class| answer.result.is(class)) {
                self.repeated.get_or_insert_default().0.push(answer.clone());
                return Ok(());
            }
        }
        let mut matcher = self.matcher(bench, rules);
        if let Err(Mismatch { clash, .. }) = matcher.matches(&expected.result, &answer.result, 0) {
            let (signature, mut expected, mut found) =
                (matcher.signature(), expected.result.clone(), answer.result.clone());
            if let Some(before) = before {
                expected = if expected.subterms().any(|part| part.con() == Con::REPEATED) {
                    expected
                } else {
                    matcher.build(&expected)
                };
                if let Some((unifier, _)) = &mut bench.types {
                    unifier.undo(before);
                    (expected, found) = (unifier.resolve(signature, &expected), unifier.resolve(signature, &found));
                }
            }
            return Err(Failure::Result { goal: goal.clone(), expected, found, clash });
        }
        matcher
            .matches(&expected.label, &answer.label, 0)
            .and_then(|()| matcher.matches(&expected.state, &answer.state, 0))
            .map_err(|Mismatch { pattern, found, .. }| Failure::Form { pattern, found })?;
        (self.state, self.done) = (answer.state.clone(), self.done + 1);
        Ok(())
    }
}
