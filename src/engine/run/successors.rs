//! The steps from one configuration after another, for a search of a state space.

use super::zipper::Zipper;
use crate::definition::RuleId;
use crate::engine::machine::{Code, Keep, Query, Remember, Solution};
use crate::engine::{Limit, Semantics};
use crate::matching::Evaluator;
use crate::term::{Signature, Term};
use std::rc::Rc;

/// A term and a state. A deep term shares its outer frames with those that it came from, so it costs only what changed.
#[derive(Clone)]
pub struct Configuration {
    /// The whole term, or the focus of `zipper`.
    focus: Term,
    pub state: Term,
    zipper: Option<Rc<Zipper>>,
}

pub struct Successor {
    pub target: Configuration,
    pub label: Term,
    /// The one at the redex.
    pub rule: RuleId,
}

pub struct Successors<'a> {
    semantics: &'a Semantics,
    query: Query<'a>,
    evaluator: Evaluator<'a>,
}

impl Configuration {
    pub fn whole(term: Term, state: Term) -> Configuration {
        Configuration { focus: term, state, zipper: None }
    }

    /// With its focus at the redex, which is the same place however the term was reached.
    fn focused(mut zipper: Zipper, code: &Code, evaluator: &mut Evaluator) -> Configuration {
        zipper.refocus(code, evaluator);
        zipper.frames.share();
        let (focus, state) = (zipper.focus().clone(), zipper.state().clone());
        Configuration { focus, state, zipper: (zipper.frames.len() > 0).then(|| Rc::new(zipper)) }
    }

    pub fn term(&self, signature: &Signature) -> Term {
        self.zipper.as_ref().map_or_else(|| self.focus.clone(), |zipper| zipper.whole(signature))
    }

    /// Of the term. It does not see the names of variables.
    pub fn hash_code(&self) -> u32 {
        let level = |level: &super::zipper::Level| level.parent.hash_code();
        self.focus.hash_code() ^ self.zipper.as_ref().map_or(0, |zipper| zipper.frames.hash_code(level))
    }

    /// Whether their terms are the same up to bound names.
    pub fn has_term_of(&self, other: &Configuration, signature: &Signature) -> bool {
        match (&self.zipper, &other.zipper) {
            (Some(a), Some(b)) if a.frames.is_like(&b.frames) => signature.alpha_equal(&self.focus, &other.focus),
            (None, None) => signature.alpha_equal(&self.focus, &other.focus),
            _ => signature.alpha_equal(&self.term(signature), &other.term(signature)),
        }
    }
}

impl<'a> Successors<'a> {
    pub fn new(semantics: &'a Semantics) -> Self {
        let query = Query::new(&semantics.code, Keep::Answer, Remember::Always);
        Successors { semantics, query, evaluator: semantics.code.evaluator() }
    }

    pub fn work(&self) -> u64 {
        self.evaluator.work
    }

    pub fn first(&mut self, term: Term, state: Term) -> Configuration {
        Configuration::focused(
            Zipper::new(self.semantics.goal(term, state), &self.semantics.rules),
            self.query.code,
            &mut self.evaluator,
        )
    }

    /// In the order of the rules.
    pub fn of(&mut self, from: &Configuration) -> Result<Vec<Successor>, Limit> {
        let whole = || Zipper::new(self.semantics.goal(from.focus.clone(), from.state.clone()), &self.semantics.rules);
        let mut zipper = from.zipper.as_deref().cloned().unwrap_or_else(whole);
        zipper.steps(&mut self.query, &mut self.evaluator, usize::MAX, &|_| false)?;
        let (code, evaluator) = (self.query.code, &mut self.evaluator);
        let successor = |Solution { answer, redex: rule, .. }| {
            let label = answer.label.clone();
            // Where steps have labels there are no frames.
            if code.rules.is_labelled() {
                return Successor { target: Configuration::whole(answer.result, answer.state), label, rule };
            }
            let mut next = zipper.clone();
            next.follow(answer);
            Successor { target: Configuration::focused(next, code, evaluator), label, rule }
        };
        Ok(self.query.found.drain(..).map(successor).collect())
    }
}
