//! An open goal: its program, its registers, and the goal that waits for it.
//!
//! Open goals form a list that is shared, and copied only where it changes. So a choice point or a snapshot is one pointer.

use super::execute::Mode;
use super::program::{CONTEXT, Call, DEAD_END, Line, Operation, Program, STATE, SUBJECT};
use super::table::{Recording, Table};
use super::{Counts, Setback, Solution};
use crate::definition::{Answer, Goal, RuleId};
use crate::engine::{Attempt, Derivation, Limit};
use crate::matching::{Bindings, Evaluator, HeadTest};
use crate::term::{Moment, Span, Term};
use std::rc::Rc;

#[derive(Clone, Default)]
pub struct Activation {
    pub(super) program: Rc<Program>,
    pub(super) line: usize,
    pub(super) registers: Vec<Term>,
    pub caller: Option<Rc<Activation>>,
    /// How many goals are open below it, and how many of those are about no proper part of the one before.
    pub depth: usize,
    pub detours: u32,
    /// How many goals between it and `caller` have been dropped, since they only waited to hand its answer on.
    pub(super) dropped: u64,
    /// When it was entered, and how many choice points there were.
    pub entered: Counts,
    pub types: Moment,
    pub(super) choices: usize,
    /// Whether it, or a goal below it, has a rule left to try.
    pub(super) is_tentative: bool,
    /// Whether it has had the answer to a premise.
    pub has_answers: bool,
    pub setback: Setback,
    /// The rule at the redex of its last premise that is a step.
    pub(super) redex: Option<RuleId>,
    /// The derivations of its premises so far, if those are kept.
    pub premises: Vec<Rc<Derivation>>,
    /// The premises whose answers were all known at once, and that may have more to give.
    pub(super) recalled: Vec<Recalled>,
    /// The last of those that is about the goal alone, by its line. A rule asks it again for each answer to one before it.
    pub(super) invariant: Option<(usize, Rc<[Solution]>)>,
    /// The answers that its rules have had, for the rules after them; and where its own answers are recorded.
    pub(super) table: Option<Rc<Table>>,
    pub(super) recording: Option<Rc<Recording>>,
}

#[derive(Clone)]
pub(super) struct Recalled {
    call: usize,
    answers: Rc<[Solution]>,
    taken: usize,
    /// Those of the goal, before the premise.
    premises: usize,
    redex: Option<RuleId>,
}

impl Activation {
    /// As it was when it was entered.
    pub fn restarted(&self) -> Activation {
        let mut copy = self.clone();
        (copy.line, copy.has_answers, copy.premises) = (0, false, Vec::new());
        copy.recalled.clear();
        copy
    }

    /// The state that its last premise left, or else its own.
    pub fn state(&self) -> &Term {
        let answers = self.program.lines.iter().take(self.line).filter(|line| line.operation.call().is_some());
        let mut states = answers.map(|line| &self.registers[line.register + 2]);
        states.rfind(|state| !state.kids().is_empty()).unwrap_or(&self.registers[STATE])
    }

    pub fn subject(&self) -> &Term {
        &self.registers[SUBJECT]
    }

    /// Where its subject stands in the source. For a judgment that is written as a form, that is the first input which
    /// its caller did not have too.
    pub fn place(&self) -> Option<Span> {
        let inherited = self.caller.as_ref().map_or(&[][..], |caller| caller.subject().kids());
        let is_new = |input: &&Term| inherited.iter().all(|own| own.span() != input.span());
        let inputs = self.subject().kids().iter().filter(|_| self.program.is_about_a_form);
        self.subject().span().or_else(|| inputs.filter(is_new).find_map(Term::span))
    }

    pub fn goal(&self) -> Goal {
        let [context, subject, state] = [CONTEXT, SUBJECT, STATE].map(|register| self.registers[register].clone());
        Goal { judgment: self.program.judgment, context, subject, state }
    }

    /// Itself, and then the goals below it.
    pub fn stack(&self) -> impl Iterator<Item = &Activation> {
        std::iter::successors(Some(self), |goal| goal.caller.as_deref())
    }

    #[inline(always)]
    pub(super) fn current(&self) -> Option<&Line> {
        self.program.lines.get(self.line)
    }

    /// The first rule that may still conclude it.
    pub fn rule(&self) -> Option<RuleId> {
        self.current()?.rules.first().copied()
    }

    /// Present if it waits for a premise whose answer will be its own.
    #[inline(always)]
    pub fn last_call(&self) -> Option<&Vec<Vec<HeadTest>>> {
        self.call()?.last_call.as_ref()
    }

    /// The premise that it is at.
    #[inline(always)]
    pub(super) fn call(&self) -> Option<&Call> {
        self.current()?.operation.call()
    }

    /// Goes on to a premise, a conclusion, a `Try` or a dead end.
    #[inline(always)]
    pub(super) fn execute(&mut self, evaluator: &mut Evaluator, mode: Mode) -> Result<(), Limit> {
        (evaluator.entered, evaluator.turns) = (self.types, 0);
        loop {
            self.line = self.program.execute(self.line, &mut self.registers, evaluator, mode)?;
            if !matches!(self.current(), Some(Line { operation: Operation::Receive, .. })) {
                return Ok(());
            }
            self.receive_next(evaluator);
        }
    }

    #[inline(never)]
    pub(super) fn look_ahead(&mut self, from: usize, evaluator: &mut Evaluator) -> bool {
        self.line = from;
        self.execute(evaluator, Mode::LookAhead).is_ok() && self.line != DEAD_END
    }

    /// Takes all the answers to the premise that it waits for, to go through them in turn.
    pub(super) fn receive_all(&mut self, answers: Rc<[Solution]>) {
        let premises = self.premises.len();
        self.recalled.push(Recalled { call: self.line, answers, taken: 0, premises, redex: self.redex });
        self.line += 1;
    }

    /// At a `Receive`. If the premise was entered, its other answers and the later rules have their choice points.
    #[inline(always)]
    fn receive_next(&mut self, evaluator: &mut Evaluator) {
        let Some(own) = self.recalled.last_mut().filter(|own| own.call + 1 == self.line) else {
            return self.line = DEAD_END;
        };
        self.premises.truncate(own.premises);
        (self.line, self.redex) = (own.call, own.redex);
        evaluator.work += 1;
        if let Some(answer) = own.answers.get(own.taken).cloned() {
            own.taken += 1;
            return self.receive(answer);
        }
        self.recalled.pop();
        self.line = self.program.lines[self.line].fail;
    }

    /// The line that it would go on with if this one failed, unless that is plainly a dead end.
    #[inline(always)]
    pub(super) fn alternative(&self) -> Option<usize> {
        self.current().map(|line| line.fail).filter(|fail| self.may_go_on_at(*fail))
    }

    #[inline(always)]
    fn may_go_on_at(&self, line: usize) -> bool {
        let is_spent = |line: &Line| matches!(line.operation, Operation::Receive) && self.recalled.is_empty();
        self.program.lines.get(line).is_some_and(|line| !is_spent(line))
    }

    /// A copy that stands at the next rule which passes its tests, if any does.
    #[inline(never)]
    pub(super) fn retry(&mut self, fail: usize, needs_table: bool, ev: &mut Evaluator) -> Option<Rc<Activation>> {
        let line = self.program.execute(fail, &mut self.registers, ev, Mode::LookAheadInPlace).unwrap_or(fail);
        let mut copy = self.may_go_on_at(line).then(|| self.clone())?;
        copy.look_ahead(line, ev).then_some(())?;
        if needs_table && self.program.repeats_premises {
            copy.table = Some(self.table.get_or_insert_default().clone());
        }
        self.is_tentative = true;
        Some(Rc::new(copy))
    }

    /// Takes the answer to the premise that it waits for.
    #[inline(always)]
    pub(super) fn receive(&mut self, Solution { answer, redex, derivation, is_step, .. }: Solution) {
        let register = self.program.lines[self.line].register;
        if let [result, label, state] = &mut self.registers[register..register + 3] {
            (*result, *label, *state) = (answer.result, answer.label, answer.state);
        }
        (self.line, self.has_answers) = (self.line + 2, true);
        self.redex = if is_step { Some(redex) } else { self.redex };
        if let Some(derivation) = derivation {
            self.premises.push(derivation);
        }
    }

    /// The rule being tried, with what its metavariables stand for so far.
    pub fn attempt(&self) -> Option<Attempt> {
        let places = self.current()?.places.iter();
        let terms = places.map(|place| place.as_ref().map(|place| place.get(&self.registers).clone()));
        Some(Attempt { rule: self.rule()?, bindings: Bindings(terms.map(Option::unwrap_or_default).collect()) })
    }

    /// The rules that agree with all that has been derived so far.
    pub fn candidates(&self, evaluator: &mut Evaluator) -> Vec<RuleId> {
        let (mut found, mut trial) = (Vec::new(), std::borrow::Cow::Borrowed(self));
        while let Some(Line { rules, fail, .. }) = trial.current() {
            let (fail, is_again) = (*fail, rules.iter().any(|rule| found.contains(rule)));
            found.extend(rules.iter().filter(|_| !is_again));
            if is_again || fail == DEAD_END || !trial.to_mut().look_ahead(fail, evaluator) {
                break;
            }
        }
        found
    }

    /// The premises whose answers it still holds.
    pub fn answered(&self, evaluator: &mut Evaluator) -> Vec<(Goal, Answer)> {
        let mut registers = self.registers.clone();
        let answered = self.program.lines.iter().filter_map(|line| {
            let call = line.operation.call()?;
            let [result, label, state] = self.registers.get(line.register..)?.first_chunk()?.clone();
            (result != Term::default()).then(|| (call.goal(&mut registers, evaluator), Answer { result, label, state }))
        });
        answered.collect()
    }
}

impl Drop for Activation {
    fn drop(&mut self) {
        let mut caller = self.caller.take();
        while let Some(mut next) = caller.and_then(Rc::into_inner) {
            caller = next.caller.take();
        }
    }
}
