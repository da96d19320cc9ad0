//! How the search goes back: its choice points, and what it remembers so as not to go the same way twice.

use super::program::{Cut, DEAD_END};
use super::table::{Key, Recording};
use super::{Activation, Code, Keep, Remember, Search, Setback, Solution};
use crate::definition::{Answer, Goal, JudgmentId, Rule, Style};
use crate::matching::Evaluator;
use crate::term::{Con, Moment, Term};
use std::cell::RefCell;
use std::rc::Rc;

#[derive(Clone)]
pub(super) enum ChoicePoint {
    /// A goal as it would be with its next rule, and the type variables as they were.
    Retry(Rc<Activation>, Moment),
    /// Coming back to this shows that a goal has no more answers.
    Complete(Rc<Recording>),
}

impl Search {
    pub fn has_choices(&self) -> bool {
        self.choices.len() > 0
    }

    /// Whether the innermost goal has left a choice point since it was entered.
    pub fn may_answer_again(&self) -> bool {
        self.choices.len() > self.top.choices
    }

    /// Leaves a choice point if a later rule may apply. Gives the innermost goal.
    #[inline(always)]
    pub(super) fn leave_choice(&mut self, evaluator: &mut Evaluator) -> &mut Activation {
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
    pub(super) fn dead_end(&mut self, code: &Code, evaluator: &mut Evaluator) -> bool {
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
                    self.went_back = self.counts.moves;
                    evaluator.work += 4;
                    return true;
                }
            }
        }
        false
    }

    /// Makes the innermost goal fail, whatever its rules say.
    pub fn prune(&mut self, setback: Setback) {
        let top = Rc::make_mut(&mut self.top);
        (top.line, top.setback, self.pruned) = (DEAD_END, setback, self.counts.moves);
    }

    /// After a failure: a call with no result, or a relation that does not hold, is the fault of the goal that asked.
    /// A relation whose rules find results, as `M OK` finds the type of a body, answers for itself.
    pub fn rise_to_blame(&mut self, code: &Code) {
        let rules = &*code.rules;
        let has_results = |id: JudgmentId| !rules.is_function(id) && !rules.judgments[id.0].is_relation();
        let asks = |goal: &&Rc<Activation>| {
            let own = rules.rules.iter().filter(|rule| rule.conclusion.goal.judgment == goal.program.judgment);
            has_results(goal.program.judgment)
                || own.flat_map(Rule::claims).any(|claim| has_results(claim.goal.judgment))
        };
        let mut open = std::iter::successors(Some(&self.top), |goal| goal.caller.as_ref());
        self.top = open.find(asks).unwrap_or(&self.top).clone();
    }

    /// Passes a `Commit`. If the clause fits only by a guess at an unknown, a later one might have been the right one.
    pub(super) fn commit(&mut self, evaluator: &mut Evaluator) {
        let (top, signature) = (Rc::make_mut(&mut self.top), evaluator.signature);
        self.choices.truncate(top.choices);
        top.is_tentative = top.caller.as_ref().is_some_and(|caller| caller.is_tentative);
        top.line += 1;
        if let Some(unifier) = evaluator.unifier.as_mut().filter(|unifier| unifier.is_for_everything) {
            unifier.is_in_doubt |= unifier.learnt_since(signature, top.types).is_none_or(|own| !own.kids().is_empty());
        }
    }

    /// Whether a conclusion shows the choice points of the innermost goal to be of no use.
    #[inline(always)]
    pub(super) fn is_cut(&self, cut: Cut, has_gone_back: bool) -> bool {
        let (Cut::LaterRules, Some(ChoicePoint::Retry(next, _))) = (cut, self.choices.last()) else {
            return cut == Cut::All;
        };
        let is_the_only_one = self.choices.len() == self.top.choices + 1 && !has_gone_back;
        is_the_only_one && next.depth == self.top.depth && next.line > self.top.line
    }

    /// Whether the innermost goal has given this answer before. What followed failed then, and would fail again.
    #[inline(never)]
    pub(super) fn has_given(&mut self, answer: &Answer, evaluator: &mut Evaluator) -> bool {
        let (signature, now) = (evaluator.signature, self.counts.moves);
        // A typing has no state, but it has what it found out about the type variables that it was given.
        let found_out = evaluator.unifier.as_mut().map(|unifier| unifier.learnt_since(signature, self.top.types));
        let Some(state) = found_out.unwrap_or_else(|| Some(answer.state.clone())) else { return false };
        let result = match answer.label.con() {
            Con::HOLE => answer.result.clone(),
            _ => signature.node(Con::SEQUENCE, [answer.result.clone(), answer.label.clone()]),
        };
        let answer = [evaluator.resolve(&result), state];
        let mut given = self.given.borrow_mut();
        let alike = given.entry((self.top.entered.moves, answer[0].hash_code() ^ answer[1].hash_code())).or_default();
        let is_same = |other: &[Term; 2]| other.iter().zip(&answer).all(|(a, b)| signature.alpha_equal(a, b));
        let earlier = alike.iter().find(|(_, other)| is_same(other)).map(|(at, _)| *at);
        alike.extend(earlier.is_none().then_some((now, answer)));
        earlier.is_some_and(|at| at < now)
    }

    fn key(&self, goal: Goal) -> Key {
        let is_by_value = self.options.keep == Keep::Answer && self.options.remember >= Remember::AmongChoices;
        let node = (self.table.is_some() && !is_by_value).then(|| goal.subject.identity());
        (goal, node)
    }

    /// Gives the goal back unless its answers are remembered.
    #[inline(never)]
    pub(super) fn recall(&mut self, code: &Code, goal: Goal) -> Option<Goal> {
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
        let top = Rc::make_mut(&mut self.top);
        if !top.recalled.is_empty() && top.call().is_some_and(|call| call.is_invariant) {
            top.invariant = Some((top.line, answers.clone()));
        }
        top.receive_all(answers);
    }

    #[inline(never)]
    pub(super) fn record(&mut self, goal: &Goal, is_for_all: bool) -> Rc<Recording> {
        let own = self.top.table.clone().filter(|_| !is_for_all && self.table.is_none());
        let table = own.unwrap_or_else(|| self.table.get_or_insert_default().clone());
        let key = self.key(goal.clone());
        let recording = Rc::new(Recording { table, key, began: self.counts.moves, answers: RefCell::default() });
        self.choices.push(ChoicePoint::Complete(recording.clone()));
        recording
    }
}

/// Whether several small-step rules wait for the premise that a goal is at.
pub(super) fn shares_a_step(code: &Code, goal: &Activation) -> bool {
    code.rules.style == Style::Steps && goal.current().is_some_and(|line| line.rules.len() > 1)
}
