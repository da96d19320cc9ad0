//! The search for derivations, a move at a time: enter a premise, conclude a rule, or go back to a choice point.
//!
//! A choice point is left only where a later rule still passes its own tests, so rules that exclude each other leave none.

use super::program::{Cut, DEAD_END, Line, Mode, Operation};
use super::table::{Key, Recording, Table};
use super::{Activation, Code};
use crate::definition::{Answer, Goal, RuleId, Style};
use crate::engine::{Derivation, Evaluator, Limit};
use crate::term::{Moment, Stack, Term};
use rustc_hash::FxHashMap;
use std::cell::RefCell;
use std::rc::Rc;

/// How often a search may go back between two moves.
const MAX_RETRIES: u64 = 4_000_000;
const MAX_SPARE: usize = 256;
/// [`Keep::Recent`] keeps finished subtrees whole up to this size, and only the top of larger ones.
const KEPT_RULES: u64 = 20_000;
const KEPT_LEVELS: usize = 3;
/// After so many rules have been concluded or have failed, [`Remember::WhenLong`] begins to remember.
const SHORT_SEARCH: u64 = 128;

/// What a caller wants of the machine.
#[derive(Clone, Copy, Default)]
pub struct Options {
    pub keep: Keep,
    pub remember: Remember,
}

/// How much of a derivation is kept.
#[derive(Clone, Copy, Default, PartialEq, PartialOrd)]
pub enum Keep {
    /// Only its answer. A last premise whose answer is the conclusion's takes the place of its goal.
    #[default]
    Answer,
    OpenGoals,
    Recent,
    Everything,
}

/// Which answers are remembered, beside those that one rule has had and a later one asks for.
#[derive(Clone, Copy, Default, PartialEq)]
pub enum Remember {
    #[default]
    Nothing,
    /// All, once one search has grown long, lest rules that ask twice take exponential time.
    WhenLong,
    /// Those found after a choice point.
    AmongChoices,
    /// All, from one search to the next. All the answers to a premise are found before one is used, which takes no
    /// choice points.
    Always,
}

#[derive(Clone)]
pub struct Solution {
    pub answer: Answer,
    /// The rule at its root. If it is a step, also the one at its redex.
    pub rule: RuleId,
    pub redex: RuleId,
    pub is_step: bool,
    pub derivation: Option<Rc<Derivation>>,
}

#[derive(Clone, Copy, Default)]
pub struct Counts {
    pub moves: u64,
    pub concluded: u64,
}

pub enum Next {
    Enter(Goal),
    Conclude,
    /// No rule is left, and no choice point.
    Fail,
}

#[derive(Clone)]
enum ChoicePoint {
    /// A goal as it would be with its next rule, and the type variables as they were.
    Retry(Rc<Activation>, Moment),
    /// Coming back to this shows that a goal has no more answers.
    Complete(Rc<Recording>),
}

/// A goal that had no way on, and its number among those.
pub type DeadEnd = (Rc<Activation>, u64);
/// By the move that entered a goal and the hash of an answer: the answers that it has given, each with its move.
type Given = FxHashMap<(u64, u32), Vec<(u64, [Term; 2])>>;

#[derive(Clone, Default)]
pub struct Search {
    pub options: Options,
    pub top: Rc<Activation>,
    choices: Stack<ChoicePoint>,
    pub counts: Counts,
    /// How many dropped goals the last conclusion has concluded too. They are not in `counts`.
    pub dropped: u64,
    pub dead_ends: u64,
    /// The first dead end since the last move; and the first at which no open goal had a rule left.
    pub given_up: Option<DeadEnd>,
    pub blamed: Option<DeadEnd>,
    /// The search fails at the dead end with this number, if it gets there.
    pub last_dead_end: u64,
    /// Whether rules shared a premise with several answers, so that steps may come out of order.
    pub(super) is_out_of_order: bool,
    /// The moves at which it last went back, and last gave a goal up that may have had answers.
    went_back: u64,
    pruned: u64,
    /// The count of conclusions and dead ends from which answers go into `table`.
    remembers_from: u64,
    table: Option<Rc<Table>>,
    given: Rc<RefCell<Given>>,
    spare: Spare,
}

/// Activations to use again. A snapshot has its own.
#[derive(Default)]
struct Spare(Vec<Rc<Activation>>);

impl Clone for Spare {
    fn clone(&self) -> Spare {
        Spare::default()
    }
}

impl Search {
    pub fn new(options: Options) -> Search {
        Search { options, last_dead_end: u64::MAX, ..Search::default() }
    }

    /// Drops what is left of the last search, and begins another.
    pub fn start(&mut self, code: &Code, goal: Goal, evaluator: &mut Evaluator) {
        self.choices.truncate(0);
        (self.given_up, self.blamed, self.is_out_of_order) = (None, None, false);
        if self.options.remember == Remember::WhenLong {
            (self.table, self.remembers_from) = (None, self.counts.concluded + self.dead_ends + SHORT_SEARCH);
        }
        self.table.iter().for_each(|table| table.age(self.counts.moves));
        let root =
            self.activate(code, goal, evaluator, |root| (root.depth, root.detours, root.is_tentative) = (0, 0, false));
        let last = std::mem::replace(&mut self.top, root);
        self.recycle(last);
    }

    pub fn has_choices(&self) -> bool {
        self.choices.len() > 0
    }

    /// Whether the innermost goal has left a choice point since it was entered.
    pub fn may_answer_again(&self) -> bool {
        self.choices.len() > self.top.choices
    }

    /// Finds the next move, going back as far as it must. Asking again gives the same.
    #[inline(always)]
    pub fn next(&mut self, code: &Code, evaluator: &mut Evaluator) -> Result<Next, Limit> {
        for _ in 0..MAX_RETRIES {
            let top = Rc::make_mut(&mut self.top);
            top.execute(evaluator, Mode::Run)?;
            match top.program.lines.get(top.line).map(|line| &line.operation) {
                Some(Operation::Conclude(_)) => return Ok(Next::Conclude),
                Some(Operation::Call(call)) => {
                    let goal = call.goal(&mut top.registers, evaluator);
                    if self.table.is_none() && top.table.is_none() {
                        return Ok(Next::Enter(goal));
                    } else if let Some(goal) = self.recall(code, goal) {
                        return Ok(Next::Enter(goal));
                    }
                }
                Some(_) => self.leave_choice(evaluator).line += 1,
                None => {
                    if !self.dead_end(code, evaluator) {
                        return Ok(Next::Fail);
                    }
                }
            }
        }
        Err(Limit::Search)
    }

    fn key(&self, goal: Goal) -> Key {
        let is_by_value = self.options.keep == Keep::Answer && self.options.remember != Remember::WhenLong;
        let node = (self.table.is_some() && !is_by_value).then(|| goal.subject.identity());
        (goal, node)
    }

    /// Gives the goal back unless its answers are remembered.
    #[inline(never)]
    fn recall(&mut self, code: &Code, goal: Goal) -> Option<Goal> {
        let key = self.key(goal);
        let table = self.table.as_ref().or(self.top.table.as_ref());
        let Some(answers) = table.and_then(|table| table.get(&key, self.counts.moves)) else { return Some(key.0) };
        self.receive_all(code, answers);
        None
    }

    fn receive_all(&mut self, code: &Code, answers: Rc<[Solution]>) {
        if answers.len() > 1 {
            self.is_out_of_order |= shares_a_step(code, &self.top);
            self.went_back = self.counts.moves;
        }
        Rc::make_mut(&mut self.top).receive_all(answers);
    }

    /// Leaves a choice point if a later rule may apply. Gives the innermost goal.
    #[inline(always)]
    fn leave_choice(&mut self, evaluator: &mut Evaluator) -> &mut Activation {
        let top = Rc::make_mut(&mut self.top);
        if let Some(fail) = top.alternative()
            && let Some(retry) = top.retry(fail, self.table.is_none(), evaluator)
        {
            self.choices.push(ChoicePoint::Retry(retry, evaluator.now()));
        }
        top.recalled.clear();
        top
    }

    #[inline(never)]
    fn dead_end(&mut self, code: &Code, evaluator: &mut Evaluator) -> bool {
        self.dead_ends += 1;
        // Small steps are explained afterwards, from the root.
        if code.rules.style != Style::Steps {
            let first = self.given_up.get_or_insert_with(|| (self.top.clone(), self.dead_ends));
            self.blamed = self.blamed.take().or_else(|| (!self.top.is_tentative).then(|| first.clone()));
        }
        self.dead_ends < self.last_dead_end && self.go_back(code, evaluator)
    }

    /// Goes back to the last choice point, if there is one.
    pub fn go_back(&mut self, code: &Code, evaluator: &mut Evaluator) -> bool {
        while let Some(choice) = self.choices.pop() {
            match choice {
                ChoicePoint::Complete(recording) if self.options.remember == Remember::Always => {
                    self.return_to_caller();
                    self.receive_all(code, recording.complete(self.counts.moves));
                    return true;
                }
                ChoicePoint::Complete(recording) if recording.began > self.pruned => {
                    recording.complete(self.counts.moves);
                }
                ChoicePoint::Complete(_) => {}
                ChoicePoint::Retry(goal, types) => {
                    let failed = std::mem::replace(&mut self.top, goal);
                    self.recycle(failed);
                    evaluator.undo(types);
                    (self.went_back, evaluator.work) = (self.counts.moves, evaluator.work + 4);
                    return true;
                }
            }
        }
        false
    }

    #[inline(always)]
    fn return_to_caller(&mut self) {
        if let Some(caller) = self.top.caller.clone() {
            let callee = std::mem::replace(&mut self.top, caller);
            self.dropped = callee.dropped;
            self.recycle(callee);
        }
    }

    /// Makes the innermost goal fail, whatever its rules say.
    pub fn prune(&mut self) {
        (Rc::make_mut(&mut self.top).line, self.pruned) = (DEAD_END, self.counts.moves);
    }

    #[inline(always)]
    fn activate(
        &mut self,
        code: &Code,
        goal: Goal,
        evaluator: &mut Evaluator,
        link: impl FnOnce(&mut Activation),
    ) -> Rc<Activation> {
        let subject = evaluator.unifier.as_ref().map(|unifier| unifier.head(&goal.subject)).unwrap_or(goal.subject);
        let program = code.program_that(goal.judgment, &subject, code.shares_premises.get());
        let mut new = self.spare.0.pop().unwrap_or_default();
        let own = Rc::make_mut(&mut new);
        own.registers.reserve_exact(program.registers);
        own.registers.extend([goal.context, subject, goal.state]);
        own.registers.resize_with(program.registers, Term::default);
        (own.program, own.line, own.dropped, own.has_answers, own.redex) = (program.clone(), 0, 0, false, None);
        (own.entered, own.types, own.choices) = (self.counts, evaluator.now(), self.choices.len());
        link(own);
        evaluator.work += 4;
        new
    }

    #[inline(always)]
    fn recycle(&mut self, mut goal: Rc<Activation>) {
        if let Some(own) = Rc::get_mut(&mut goal).filter(|_| self.spare.0.len() < MAX_SPARE) {
            own.registers.clear();
            own.premises.clear();
            own.recalled.clear();
            (own.caller, own.table, own.recording) = (None, None, None);
            self.spare.0.push(goal);
        }
    }

    /// Enters the premise that [`Search::next`] gave.
    #[inline(always)]
    pub fn enter(&mut self, code: &Code, goal: Goal, evaluator: &mut Evaluator) {
        (self.counts.moves, self.given_up) = (self.counts.moves + 1, None);
        if self.options.remember != Remember::Always {
            self.leave_choice(evaluator);
        }
        let remembers = match self.options.remember {
            Remember::Nothing => false,
            Remember::AmongChoices => self.has_choices(),
            Remember::WhenLong | Remember::Always => self.counts.concluded + self.dead_ends >= self.remembers_from,
        };
        let recording = (remembers || self.top.table.is_some()).then(|| self.record(&goal, remembers));
        if self.options.keep == Keep::Answer && self.options.remember != Remember::Always {
            self.drop_waiting_caller();
        }
        let Activation { depth, detours, is_tentative, .. } = *self.top;
        let is_detour =
            self.top.current().and_then(|line| line.operation.call()).is_some_and(|call| !call.is_about_a_part);
        let callee = self.activate(code, goal, evaluator, |own| {
            (own.depth, own.detours, own.is_tentative) =
                (depth + 1, detours.saturating_add(is_detour.into()), is_tentative);
            own.recording = recording;
        });
        let caller = std::mem::replace(&mut self.top, callee);
        Rc::make_mut(&mut self.top).caller = Some(caller);
    }

    #[inline(never)]
    fn record(&mut self, goal: &Goal, is_for_all: bool) -> Rc<Recording> {
        let own = self.top.table.clone().filter(|_| !is_for_all && self.table.is_none());
        let table = own.unwrap_or_else(|| self.table.get_or_insert_default().clone());
        let recording = Rc::new(Recording {
            table,
            key: self.key(goal.clone()),
            began: self.counts.moves,
            answers: RefCell::default(),
        });
        self.choices.push(ChoicePoint::Complete(recording.clone()));
        recording
    }

    /// At a last call: a caller that is at one too, with the same tests, will take whatever this goal takes.
    #[inline(always)]
    fn drop_waiting_caller(&mut self) {
        let Some((own, caller)) = self.top.last_call().zip(self.top.caller.as_ref()) else { return };
        if caller.last_call() == Some(own) && caller.caller.is_some() && caller.recording.is_none() {
            let (next, dropped, top) = (caller.caller.clone(), caller.dropped + 1, Rc::make_mut(&mut self.top));
            top.dropped += dropped;
            std::mem::replace(&mut top.caller, next).into_iter().for_each(|caller| self.recycle(caller));
        }
    }

    /// What the conclusion that [`Search::next`] found will answer.
    #[inline(always)]
    pub fn answer(&mut self, evaluator: &mut Evaluator) -> Answer {
        let top = Rc::make_mut(&mut self.top);
        let Operation::Conclude(conclusion) = &top.program.lines[top.line].operation else { return Answer::default() };
        conclusion.answer(&mut top.registers, evaluator)
    }

    /// Concludes the innermost goal with that answer. If it is the first goal, this gives its solution.
    #[inline(always)]
    pub fn conclude(&mut self, code: &Code, answer: Answer, evaluator: &mut Evaluator) -> Option<Solution> {
        self.counts = Counts { moves: self.counts.moves + 1, concluded: self.counts.concluded + 1 };
        self.given_up = None;
        let top = &*self.top;
        let Some(Line { operation: Operation::Conclude(conclusion), fail, .. }) = top.current() else { return None };
        let (solution, first_choice) = (self.solution(code, answer)?, top.choices);
        if let (Remember::Always, Some(recording)) = (self.options.remember, &top.recording) {
            recording.add(solution, self.counts.moves);
            let fail = *fail;
            Rc::make_mut(&mut self.top).line = fail;
            return None;
        }
        let has_gone_back = self.went_back >= top.entered.moves.max(1);
        let is_cut = match (conclusion.cut, self.choices.last()) {
            (Cut::LaterRules, Some(ChoicePoint::Retry(next, _))) => {
                !has_gone_back
                    && self.choices.len() == first_choice + 1
                    && next.depth == top.depth
                    && next.line > top.line
            }
            // A claim that seeks nothing is its own answer, so one proof of it is enough.
            (cut, _) => cut == Cut::All || code.rules.proves() && solution.answer.result == *top.subject(),
        };
        match top.alternative() {
            _ if is_cut => self.choices.truncate(first_choice),
            Some(fail) => {
                if Rc::make_mut(&mut self.top).look_ahead(fail, evaluator) {
                    self.choices.push(ChoicePoint::Retry(self.top.clone(), evaluator.now()));
                }
            }
            None => {}
        }
        let is_last = self.choices.len() == first_choice;
        let may_repeat = code.rules.style != Style::Steps && (!is_last || has_gone_back);
        if may_repeat && self.has_given(&solution.answer, evaluator) {
            Rc::make_mut(&mut self.top).line = DEAD_END;
            return None;
        }
        let is_recorded = self.top.recording.as_ref().map(|own| own.add(solution.clone(), self.counts.moves)).is_some();
        if self.top.caller.is_none() {
            return Some(solution);
        }
        self.return_to_caller();
        if is_last
            && is_recorded
            && let Some(ChoicePoint::Complete(recording)) = self.choices.pop()
            && recording.began > self.pruned
        {
            recording.complete(self.counts.moves);
        }
        self.is_out_of_order |= !is_last && shares_a_step(code, &self.top);
        Rc::make_mut(&mut self.top).receive(solution);
        None
    }

    /// Answers the premise that [`Search::next`] gave, without entering it.
    pub fn skip(&mut self, solution: Solution, evaluator: &mut Evaluator) {
        self.leave_choice(evaluator).receive(solution);
    }

    /// What concluding the innermost goal with this answer gives.
    #[inline(always)]
    pub fn solution(&self, code: &Code, answer: Answer) -> Option<Solution> {
        let (rule, is_step) = (self.top.rule()?, code.rules.is_step(self.top.program.judgment));
        let derivation = if self.options.keep >= Keep::Recent { self.derivation(code, &answer) } else { None };
        Some(Solution { answer, rule, redex: self.top.redex.unwrap_or(rule), is_step, derivation })
    }

    #[inline(never)]
    fn derivation(&self, code: &Code, answer: &Answer) -> Option<Rc<Derivation>> {
        let (attempt, mut premises) = (self.top.attempt()?, self.top.premises.clone());
        if code.rules.proves() {
            premises.reverse();
        }
        let mut derivation = Derivation::new(attempt.rule, self.top.goal(), answer.clone(), attempt.bindings, premises);
        if self.options.keep == Keep::Recent && derivation.size > KEPT_RULES {
            derivation = derivation.pruned(1 + KEPT_LEVELS);
        }
        Some(Rc::new(derivation))
    }

    /// Whether the innermost goal has given this answer before. What followed failed then, and would fail again.
    #[inline(never)]
    fn has_given(&mut self, answer: &Answer, evaluator: &mut Evaluator) -> bool {
        let (signature, now) = (evaluator.signature, self.counts.moves);
        // A typing has no state, but it has what it found out about the type variables that it was given.
        let found_out = evaluator.unifier.as_mut().map(|unifier| unifier.learnt_since(signature, self.top.types));
        let Some(state) = found_out.unwrap_or_else(|| Some(answer.state.clone())) else { return false };
        let answer = [evaluator.resolve(&answer.result), state];
        let mut given = self.given.borrow_mut();
        let alike = given.entry((self.top.entered.moves, answer[0].hash_code() ^ answer[1].hash_code())).or_default();
        let is_same = |other: &[Term; 2]| other.iter().zip(&answer).all(|(a, b)| signature.alpha_equal(a, b));
        let earlier = alike.iter().find(|(_, other)| is_same(other)).map(|(at, _)| *at);
        alike.extend(earlier.is_none().then_some((now, answer)));
        earlier.is_some_and(|at| at < now)
    }
}

/// Whether several small-step rules wait for the premise that a goal is at.
fn shares_a_step(code: &Code, goal: &Activation) -> bool {
    code.rules.style == Style::Steps && goal.current().is_some_and(|line| line.rules.len() > 1)
}
