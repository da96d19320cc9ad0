//! The answers to goals, with no trees: what a search of a state space needs of the rules, and a run that nobody looks at.

use super::attempt::{Candidates, Next};
use super::condition::Unmet;
use super::decision::{CONTEXT, Line, Operation, STATE, SUBJECT};
use super::interpreter::{MAX_DERIVATIONS, MAX_DETOURS};
use super::pattern::Workbench;
use super::{Attempt, Bindings, Failure, Limit, Matcher, Semantics};
use crate::definition::{Answer, Goal, JudgmentId, RuleId};
use crate::term::{Identity, deep};
use rustc_hash::FxHashMap;
use std::ops::Range;
use std::rc::Rc;

/// How many answers are remembered before those that are not asked for again start to be forgotten.
const GENERATION: usize = 200_000;
/// After so many goals one step starts to remember them, lest rules that ask twice take exponential time.
const FORGETFUL_GOALS: u32 = 128;

/// What one derivation concludes.
#[derive(Clone)]
pub struct Successor {
    pub answer: Answer,
    /// The rule at its root, and the one at its redex.
    pub root: RuleId,
    pub rule: RuleId,
}

/// A goal, and its subject's very node where places in the source matter.
type Key = (Goal, Option<Identity>);
type Known = FxHashMap<Key, Rc<[Successor]>>;

/// It finds what the plain interpreter finds, in the same order.
pub struct Successors<'a> {
    bench: Workbench<'a>,
    semantics: &'a Semantics,
    /// In a search, equal terms are one, and all goals are remembered. In a run: how many more goals are not.
    forgetful: Option<u32>,
    known: Known,
    /// What was known before, and has not been asked for since.
    fading: Known,
    remembered: usize,
    /// The last goal of a run, which is a premise of the next if the walker has had to rise.
    last: Option<(Goal, Vec<Successor>)>,
    detours: u32,
    attempts: u64,
    /// The answers so far of the goals that are open, the innermost last.
    found: Vec<Successor>,
}

impl<'a> Successors<'a> {
    /// For many goals that are much alike.
    pub fn new(semantics: &'a Semantics) -> Self {
        let (known, fading, found, forgetful, last) = Default::default();
        let bench = Workbench::new(&semantics.language);
        Successors { bench, semantics, forgetful, known, fading, remembered: 0, last, detours: 0, attempts: 0, found }
    }

    pub(super) fn for_one_step(semantics: &'a Semantics) -> Self {
        Successors { forgetful: Some(FORGETFUL_GOALS), ..Successors::new(semantics) }
    }

    pub fn work(&self) -> u64 {
        self.bench.work
    }

    pub fn of(&mut self, goal: &Goal) -> Result<Vec<Successor>, Limit> {
        self.attempts = 0;
        self.found.clear();
        if self.remembered > GENERATION {
            self.fading.clear();
            std::mem::swap(&mut self.fading, &mut self.known);
            self.remembered = 0;
        }
        self.search(goal.clone())?;
        Ok(std::mem::take(&mut self.found))
    }

    /// Says what the answers to a goal are, for when it comes up as a premise.
    pub(super) fn tell(&mut self, goal: Goal, answers: Vec<Successor>) {
        self.last = Some((goal, answers));
    }

    /// Does `then` for each answer to a premise.
    #[inline(always)]
    fn premise(
        &mut self,
        goal: Goal,
        is_part: bool,
        mut then: impl FnMut(&mut Self, Successor) -> Result<(), Limit>,
    ) -> Result<(), Limit> {
        let (start, mut key) = (self.found.len(), None);
        let is_told = |(told, _): &mut (Goal, _)| told.subject.is_identical(&goal.subject) && *told == goal;
        match &mut self.forgetful {
            Some(left @ 1..) => *left -= 1,
            run => key = Some((goal.clone(), run.map(|_| goal.subject.identity()))),
        }
        if let Some((_, answers)) = self.last.take_if(is_told) {
            return answers.into_iter().try_for_each(|answer| then(self, answer));
        } else if let Some(answers) = key.as_ref().and_then(|key| self.recall(key)) {
            return answers.iter().try_for_each(|answer| then(self, answer.clone()));
        } else if self.detours == MAX_DETOURS {
            return Err(Limit::Search);
        }
        self.detours += u32::from(!is_part);
        let searched = deep(|| self.search(goal));
        self.detours -= u32::from(!is_part);
        searched?;
        if key.is_none() && self.found.len() <= start + 1 {
            let only = if self.found.len() > start { self.found.pop() } else { None };
            return only.map_or(Ok(()), |answer| then(self, answer));
        }
        let answers: Rc<[Successor]> = self.found.drain(start..).collect();
        key.into_iter().for_each(|key| self.remember(key, &answers));
        answers.iter().try_for_each(|answer| then(self, answer.clone()))
    }

    fn recall(&mut self, key: &Key) -> Option<Rc<[Successor]>> {
        self.known.get(key).cloned().or_else(|| {
            let (key, answers) = self.fading.remove_entry(key)?;
            self.remember(key, &answers);
            Some(answers)
        })
    }

    fn remember(&mut self, key: Key, answers: &Rc<[Successor]>) {
        self.remembered += 1 + answers.len();
        self.known.insert(key, answers.clone());
    }

    /// Leaves the answers at the end of `found`.
    fn search(&mut self, goal: Goal) -> Result<(), Limit> {
        let Semantics { language, rules, plan, .. } = self.semantics;
        if goal.judgment == JudgmentId(0) && goal.subject.is(plan.inert) {
            return Ok(());
        }
        let Some(decision) = plan.decisions.of(language, rules, &goal) else { return self.attempt_each(&goal) };
        let (start, mut registers) = (self.found.len(), plan.decisions.lend_registers(decision));
        registers.set(CONTEXT, goal.context);
        registers.set(SUBJECT, goal.subject);
        registers.set(STATE, goal.state);
        self.bench.work += 8;
        self.decide(&decision.lines, 0..decision.lines.len(), &mut registers, None)?;
        plan.decisions.take_back(decision, registers);
        if self.found.len() > start + 1 {
            self.found[start..].sort_by_key(|found| found.root.0);
        }
        Ok(())
    }

    fn decide(
        &mut self,
        lines: &[Line],
        Range { start: mut at, end }: Range<usize>,
        registers: &mut Bindings,
        redex: Option<RuleId>,
    ) -> Result<(), Limit> {
        let (signature, rules) = (self.semantics.language.signature(), &*self.semantics.rules);
        self.count_attempt()?;
        while at < end {
            let Line { operation, past } = &lines[at];
            let goes_on = match operation {
                Operation::Test(place, test) => test.passes(signature, place.get(registers), registers),
                Operation::Load(place, register) => {
                    registers.set(*register, place.get(registers).clone());
                    true
                }
                Operation::Check(condition, register) => {
                    let value = met(self.matcher(registers).given_by(condition))?;
                    value.map(|value| registers.set(*register, value)).is_some()
                }
                Operation::Each(list, register) => {
                    for item in met(self.matcher(registers).value(list))?.unwrap_or_default().kids() {
                        registers.set(*register, item.clone());
                        deep(|| self.decide(lines, at + 1..*past, registers, redex))?;
                    }
                    false
                }
                Operation::Derive { goal: Goal { judgment, context, subject, state }, is_part, register } => {
                    let mut matcher = self.matcher(registers);
                    let (context, subject) = (matcher.build(context), matcher.build(subject));
                    let goal = Goal { judgment: *judgment, context, subject, state: matcher.build(state) };
                    let is_step = rules.is_step(*judgment);
                    self.premise(goal, *is_part, |this, Successor { answer, rule, .. }| {
                        registers.set(*register, answer.result);
                        registers.set(register + 1, answer.label);
                        registers.set(register + 2, answer.state);
                        deep(|| this.decide(lines, at + 1..*past, registers, if is_step { Some(rule) } else { redex }))
                    })?;
                    false
                }
                Operation::Conclude(root, Answer { result, label, state }) => {
                    let mut matcher = self.matcher(registers);
                    let (result, label, state) = (matcher.build(result), matcher.build(label), matcher.build(state));
                    let answer = Answer { result, label, state };
                    self.found.push(Successor { answer, root: *root, rule: redex.unwrap_or(*root) });
                    false
                }
            };
            at = if goes_on { at + 1 } else { *past };
        }
        Ok(())
    }

    /// The templates and conditions of a decision ask nothing of the matcher's rule, so any will do.
    #[inline]
    fn matcher<'m>(&'m mut self, registers: &'m mut Bindings) -> Matcher<'m, 'a> {
        Matcher { bench: &mut self.bench, rule: &self.semantics.rules[RuleId(0)], bindings: registers }
    }

    fn count_attempt(&mut self) -> Result<(), Limit> {
        self.attempts += 1;
        if self.attempts > MAX_DERIVATIONS { Err(Limit::Search) } else { Ok(()) }
    }

    #[inline(never)]
    fn attempt_each(&mut self, goal: &Goal) -> Result<(), Limit> {
        let mut candidates = Candidates::default();
        while let Some(attempt) = candidates.next(&mut self.bench, &self.semantics.rules, goal, None) {
            let rule = attempt.rule;
            self.pursue(attempt, goal, rule)?;
        }
        Ok(())
    }

    fn pursue(&mut self, mut attempt: Attempt, goal: &Goal, redex: RuleId) -> Result<(), Limit> {
        let rules = &*self.semantics.rules;
        self.count_attempt()?;
        match attempt.next(&mut self.bench, rules, goal) {
            Err(Failure::Limit(limit)) => return Err(limit),
            Err(_) => {}
            Ok(Next::Concluded(answer)) => self.found.push(Successor { answer, root: attempt.rule, rule: redex }),
            Ok(Next::Options(options)) => {
                options.into_iter().try_for_each(|option| self.pursue(option, goal, redex))?
            }
            Ok(Next::Premise(inner)) => self.premise(inner.clone(), attempt.awaits_a_part(rules), |this, own| {
                let (mut branch, redex) =
                    (attempt.clone(), if rules.is_step(inner.judgment) { own.rule } else { redex });
                match branch.accept(&mut this.bench, rules, &inner, &own.answer) {
                    Ok(()) => deep(|| this.pursue(branch, goal, redex)),
                    Err(_) => Ok(()),
                }
            })?,
        }
        Ok(())
    }
}

fn met<T>(outcome: Result<T, Unmet>) -> Result<Option<T>, Limit> {
    match outcome {
        Ok(value) => Ok(Some(value)),
        Err(Unmet::False) => Ok(None),
        Err(Unmet::Limit(limit)) => Err(limit),
    }
}
