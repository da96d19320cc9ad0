//! The search for derivations, a move at a time: enter a premise, conclude a rule, or go back to a choice point.
//!
//! A choice point is left only where a later rule still passes its own tests, so rules that exclude each other leave none.

use super::choices::{ChoicePoint, shares_a_step};
use super::deepening::Deepening;
use super::execute::Mode;
use super::program::{Cut, DEAD_END, Line, Operation};
use super::table::Table;
use super::{Activation, Code, Counts, Keep, Options, Remember, Setback, Solution};
use crate::definition::{Answer, Goal, RuleId, Style, Unifies};
use crate::engine::{Derivation, Limit};
use crate::matching::Evaluator;
use crate::term::{Stack, Term};
use rustc_hash::FxHashMap;
use std::cell::RefCell;
use std::rc::Rc;

/// How often a search may go back between two moves.
const MAX_RETRIES: u64 = 4_000_000;
const MAX_SPARE: usize = 256;
/// [`Keep::Recent`] keeps finished subtrees whole up to this size, and only the top of larger ones.
const KEPT_RULES: u64 = 20_000;
const KEPT_LEVELS: usize = 3;
/// After so many rules have been concluded or have failed, a search counts as long.
const SHORT_SEARCH: u64 = 128;

pub enum Next {
    Enter(Goal),
    Conclude,
    /// With [`Remember::Always`]: the first goal has been concluded so, and the search will go on from there.
    Found(Solution),
    /// No rule is left, and no choice point.
    Fail,
}

/// A goal that had no way on, and its number among those.
pub type DeadEnd = (Rc<Activation>, u64);
/// By the move that entered a goal and the hash of an answer: the answers that it has given, each with its move.
type Given = FxHashMap<(u64, u32), Vec<(u64, [Term; 2])>>;

#[derive(Clone, Default)]
pub struct Search {
    pub options: Options,
    pub top: Rc<Activation>,
    pub(super) choices: Stack<ChoicePoint>,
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
    pub(super) went_back: u64,
    pub(super) pruned: u64,
    /// The count of conclusions and dead ends from which answers go into `table`.
    remembers_from: u64,
    pub(super) table: Option<Rc<Table>>,
    pub(super) given: Rc<RefCell<Given>>,
    pub(super) deepening: Option<Box<Deepening>>,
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
        if let Some(table) = &self.table {
            table.age(self.counts.moves);
        }
        let root =
            self.activate(code, goal, evaluator, |own| (own.depth, own.detours, own.is_tentative) = (0, 0, false));
        self.deepening = (code.rules.unifies == Unifies::Everything).then(|| Deepening::new(&root));
        let last = std::mem::replace(&mut self.top, root);
        self.recycle(last);
    }

    /// Finds the next move, going back as far as it must. Asking again gives the same.
    #[inline(always)]
    pub fn next(&mut self, code: &Code, evaluator: &mut Evaluator) -> Result<Next, Limit> {
        for _ in 0..MAX_RETRIES {
            let top = Rc::make_mut(&mut self.top);
            top.execute(evaluator, Mode::Run)?;
            match top.program.lines.get(top.line).map(|line| &line.operation) {
                // Where all the answers to a premise are found before one is used, concluding only adds to them.
                Some(Operation::Conclude(own)) if self.options.remember == Remember::Always => {
                    let next = if own.cut == Cut::All { DEAD_END } else { top.program.lines[top.line].fail };
                    let (rule, answer) = (own.rule, own.answer(&mut top.registers, evaluator));
                    self.count_conclusion(evaluator);
                    let solution = self.solution(code, rule, answer);
                    let top = Rc::make_mut(&mut self.top);
                    top.line = next;
                    match &top.recording {
                        Some(recording) => recording.add(solution, self.counts.moves),
                        None => return Ok(Next::Found(solution)),
                    }
                }
                Some(Operation::Conclude(_)) => return Ok(Next::Conclude),
                Some(Operation::Call(call)) => {
                    if let Some((_, answers)) = top.invariant.as_ref().filter(|(line, _)| *line == top.line) {
                        top.receive_all(answers.clone());
                        continue;
                    }
                    let goal = call.goal(&mut top.registers, evaluator);
                    if self.table.is_none() && top.table.is_none() {
                        return Ok(Next::Enter(goal));
                    } else if let Some(goal) = self.recall(code, goal) {
                        return Ok(Next::Enter(goal));
                    }
                }
                Some(Operation::Commit) => self.commit(evaluator),
                Some(_) => self.leave_choice(evaluator).line += 1,
                None => {
                    let has_gone_back = self.dead_end(code, evaluator);
                    if !self.deepen(has_gone_back, evaluator)? {
                        return Ok(Next::Fail);
                    }
                }
            }
        }
        Err(Limit::Search)
    }

    #[inline(always)]
    pub(super) fn return_to_caller(&mut self) {
        if let Some(caller) = self.top.caller.clone() {
            let callee = std::mem::replace(&mut self.top, caller);
            self.dropped = callee.dropped;
            self.recycle(callee);
        }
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
        own.setback = Setback::NoRule;
        (own.entered, own.types, own.choices) = (self.counts, evaluator.now(), self.choices.len());
        link(own);
        evaluator.work += 4;
        new
    }

    #[inline(always)]
    pub(super) fn recycle(&mut self, mut goal: Rc<Activation>) {
        if let Some(own) = Rc::get_mut(&mut goal).filter(|_| self.spare.0.len() < MAX_SPARE) {
            own.registers.clear();
            own.premises.clear();
            own.recalled.clear();
            (own.caller, own.invariant, own.table, own.recording) = (None, None, None, None);
            self.spare.0.push(goal);
        }
    }

    /// Enters the premise that [`Search::next`] gave.
    #[inline(always)]
    pub fn enter(&mut self, code: &Code, goal: Goal, evaluator: &mut Evaluator) {
        self.counts.moves += 1;
        self.given_up = None;
        if self.options.remember != Remember::Always {
            self.leave_choice(evaluator);
        }
        let remembers = match self.options.remember {
            Remember::Nothing => false,
            Remember::AfterDeadEnds => self.dead_ends >= SHORT_SEARCH && self.has_choices(),
            Remember::AmongChoices => self.has_choices(),
            Remember::WhenLong | Remember::Always => self.counts.concluded + self.dead_ends >= self.remembers_from,
        };
        let recording = (remembers || self.top.table.is_some()).then(|| self.record(&goal, remembers));
        if self.options.keep == Keep::Answer && self.options.remember != Remember::Always {
            self.drop_waiting_caller();
        }
        let Activation { depth, detours, is_tentative, .. } = *self.top;
        let is_detour = self.top.call().is_some_and(|call| !call.is_about_a_part);
        let callee = self.activate(code, goal, evaluator, |own| {
            (own.depth, own.detours) = (depth + 1, detours.saturating_add(is_detour.into()));
            own.is_tentative = is_tentative;
            own.recording = recording;
        });
        let caller = std::mem::replace(&mut self.top, callee);
        Rc::make_mut(&mut self.top).caller = Some(caller);
        if self.deepening.is_some() {
            self.keep_within_bound();
        }
    }

    /// At a last call: a caller that is at one too, with the same tests, will take whatever this goal takes.
    #[inline(always)]
    fn drop_waiting_caller(&mut self) {
        let Some((own, caller)) = self.top.last_call().zip(self.top.caller.as_ref()) else { return };
        // One that has had a choice must stay, to refuse an answer that it has given before.
        let had_no_choice = caller.choices == self.top.choices && self.went_back < caller.entered.moves;
        if caller.last_call() == Some(own) && caller.caller.is_some() && caller.recording.is_none() && had_no_choice {
            let (next, dropped) = (caller.caller.clone(), caller.dropped + 1);
            let top = Rc::make_mut(&mut self.top);
            top.dropped += dropped;
            if let Some(caller) = std::mem::replace(&mut top.caller, next) {
                self.recycle(caller);
            }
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
        self.count_conclusion(evaluator);
        let top = &*self.top;
        let Some(&Line { operation: Operation::Conclude(ref conclusion), .. }) = top.current() else {
            return None;
        };
        let (solution, first_choice) = (self.solution(code, conclusion.rule, answer), top.choices);
        let has_gone_back = self.went_back >= top.entered.moves.max(1);
        // A claim that seeks nothing is its own answer, so one proof of it is enough.
        let is_cut = self.is_cut(conclusion.cut, has_gone_back)
            || code.rules.proves() && solution.answer.result == *top.subject()
            || evaluator.unifier.is_some()
                && code.rules.judgments[top.program.judgment.0].is_relation()
                && !top.subject().has_unknowns();
        if is_cut {
            self.choices.truncate(first_choice);
        } else if let Some(fail) = top.alternative()
            && Rc::make_mut(&mut self.top).look_ahead(fail, evaluator)
        {
            self.choices.push(ChoicePoint::Retry(self.top.clone(), evaluator.now()));
        }
        let is_last = self.choices.len() == first_choice;
        let may_repeat = code.rules.style != Style::Steps && (!is_last || has_gone_back);
        if may_repeat && self.has_given(&solution.answer, evaluator) {
            let top = Rc::make_mut(&mut self.top);
            (top.line, top.setback) = (DEAD_END, Setback::Repeated);
            return None;
        }
        let is_recorded = self.top.recording.is_some();
        if let Some(recording) = &self.top.recording {
            recording.add(solution.clone(), self.counts.moves);
        }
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

    #[inline(always)]
    fn count_conclusion(&mut self, evaluator: &mut Evaluator) {
        self.counts = Counts { moves: self.counts.moves + 1, concluded: self.counts.concluded + 1 };
        self.given_up = None;
        evaluator.work += 1;
    }

    /// Answers the premise that [`Search::next`] gave, without entering it.
    pub fn skip(&mut self, solution: Solution, evaluator: &mut Evaluator) {
        self.leave_choice(evaluator).receive(solution);
    }

    /// What concluding the innermost goal by this rule gives.
    #[inline(always)]
    pub fn solution(&self, code: &Code, rule: RuleId, answer: Answer) -> Solution {
        let is_step = code.rules.is_step(self.top.program.judgment);
        let derivation = if self.options.keep >= Keep::Recent { self.derivation(code, &answer) } else { None };
        Solution { answer, rule, redex: self.top.redex.unwrap_or(rule), is_step, derivation }
    }

    #[inline(never)]
    fn derivation(&self, code: &Code, answer: &Answer) -> Option<Rc<Derivation>> {
        let (attempt, mut premises) = (self.top.attempt()?, self.top.premises.clone());
        if code.rules.proves() {
            premises.reverse();
        }
        let mut derivation = Derivation::new(&code.rules, attempt, self.top.goal(), answer.clone(), premises);
        if self.options.keep == Keep::Recent && derivation.size > KEPT_RULES {
            derivation = derivation.pruned(1 + KEPT_LEVELS);
        }
        Some(Rc::new(derivation))
    }
}
