//! A set of rules that is ready to run, and the limits that a run of it can meet.

use super::machine::{Code, Keep, Query, Remember};
use super::{Derivation, End};
use crate::definition::{Answer, Goal, JudgmentId, Language, RuleSet};
use crate::matching::Unmet;
use crate::term::{Classes, Con, Map, Name, Term};
use std::cell::OnceCell;
use std::rc::Rc;

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Limit {
    Steps(u64),
    States(u64),
    WeakTransitions(u64),
    Memory {
        mebibytes: u64,
    },
    /// A process has grown until each step is a long search.
    Growth,
    /// The states of a process have been nested ever deeper, down to this level.
    Nesting(u32),
    Integer,
    Length,
    /// A search with a growing bound on its depth was stopped at this one.
    Depth(u32),
    /// A search has failed where it could not tell, since a part of its goal was still unknown.
    Unknowns,
    /// A search has failed after it gave up a goal that was among its own premises, and might have had results.
    Circular,
    /// The rules call themselves, or branch, without end within one step.
    Search,
    /// A mistake in the program that shows only as it runs, such as a value that its channel does not carry.
    Mistake(Name),
}

impl Limit {
    /// The limit that a condition has met, unless it is merely false.
    pub(super) fn of(unmet: Unmet) -> Option<Limit> {
        match unmet {
            Unmet::False => None,
            Unmet::TooLarge => Some(Limit::Integer),
            Unmet::TooLong => Some(Limit::Length),
            Unmet::TooMany => Some(Limit::Search),
            Unmet::Mistake(message) => Some(Limit::Mistake(message)),
        }
    }
}

/// One semantics of a language.
#[derive(Clone)]
pub struct Semantics {
    pub language: Rc<Language>,
    pub rules: Rc<RuleSet>,
    /// What stands before `⊢` when a run begins.
    pub context: Term,
    pub(super) code: Rc<Code>,
    /// The language's typing rules, once a program has been typed.
    pub(super) typing: Rc<OnceCell<Rc<Code>>>,
}

impl Semantics {
    pub fn new(language: Rc<Language>, rules: Rc<RuleSet>) -> Rc<Semantics> {
        let context = rules.main().context.as_ref().map(|_| Map::default().into()).unwrap_or_default();
        let code = Rc::new(Code::new(language.clone(), rules.clone()));
        Rc::new(Semantics { language, rules, context, code, typing: Rc::default() })
    }

    pub fn in_context(&self, context: Term) -> Rc<Semantics> {
        Rc::new(Semantics { context, ..self.clone() })
    }

    pub fn goal(&self, subject: Term, state: Term) -> Goal {
        Goal { judgment: self.rules.first(), context: self.context.clone(), subject, state }
    }

    /// The first `most` derivations of a goal. Of big steps, those with different results.
    pub fn derivations(&self, goal: &Goal, most: usize) -> Result<Vec<Rc<Derivation>>, Limit> {
        Query::new(&self.code, Keep::Everything, Remember::WhenLong).derive(goal, most)
    }

    /// The same, if they are found within so many moves. A second big step may be sought in a branch that never ends.
    pub fn derivations_within(&self, goal: &Goal, most: usize, moves: u64) -> Result<Vec<Rc<Derivation>>, Limit> {
        let mut query = Query::new(&self.code, Keep::Everything, Remember::WhenLong);
        query.budget = moves;
        query.derive(goal, most)
    }

    /// The first answer of one of the judgments that say how runs begin and end.
    fn answer(&self, judgment: JudgmentId, subject: Term, state: Term) -> Option<Answer> {
        let mut query = Query::new(&self.code, Keep::Answer, Remember::WhenLong);
        let goal = Goal { judgment, subject, state, ..Goal::default() };
        query.solve(&goal, &mut self.code.evaluator(), &|_| true).ok()?;
        query.found.pop().map(|solution| solution.answer)
    }

    /// The first configuration of a program, by the line `begins`.
    pub fn begin(&self, program: Term, state: Term) -> Option<Answer> {
        self.answer(self.rules.beginning?, program, state)
    }

    /// How a run ends at a configuration that takes no step, unless it is stuck there.
    pub fn proper_end(&self, term: &Term, state: &Term) -> Option<End> {
        let is_any_a_value = self.rules.values == Classes::NONE && !self.rules.ends_in_state;
        if term.is(self.language.exceptions) {
            return Some(End::Exception);
        } else if let Some(ending) = self.rules.ending {
            return self.answer(ending, term.clone(), state.clone()).map(|_| End::Value);
        }
        (is_any_a_value || term.is(self.rules.values) || term.con() == Con::DONE).then_some(End::Value)
    }
}
