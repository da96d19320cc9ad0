//! The steps from one configuration after another, for a search of a state space.

use super::zipper::Zipper;
use crate::definition::RuleId;
use crate::engine::machine::{Code, Keep, Query, Remember, Solution};
use crate::engine::{End, Limit, Semantics};
use crate::matching::Evaluator;
use crate::term::{Path, Signature, Term};
use std::rc::Rc;

/// How many frames [`Configuration::near_hash_code`] reads.
const HASHED_FRAMES: usize = 16;

/// A term and a state. A deep term shares its outer frames with those that it came from, so it costs only what changed.
#[derive(Clone)]
pub struct Configuration {
    /// The whole term, or the focus of `zipper`.
    focus: Term,
    pub state: Term,
    zipper: Option<Rc<Zipper>>,
}

#[derive(Clone)]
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
    pub(super) fn focused(mut zipper: Zipper, code: &Code, evaluator: &mut Evaluator) -> Configuration {
        zipper.refocus(code, evaluator);
        zipper.frames.share();
        let (focus, state) = (zipper.focus().clone(), zipper.state().clone());
        Configuration { focus, state, zipper: (zipper.frames.len() > 0).then(|| Rc::new(zipper)) }
    }

    pub fn term(&self, signature: &Signature) -> Term {
        self.zipper.as_ref().map_or_else(|| self.focus.clone(), |zipper| zipper.whole(signature))
    }

    /// The term within `reach` levels of the focus, the place of the focus in it, and whether there is more around it.
    pub fn near(&self, reach: usize, signature: &Signature) -> (Term, Path, bool) {
        let Some(zipper) = &self.zipper else { return (self.focus.clone(), Path::default(), false) };
        let hidden = zipper.frames.len().saturating_sub(reach);
        (zipper.enclosing(signature).take(reach + 1).last().unwrap_or_default(), zipper.place(hidden), hidden > 0)
    }

    /// Of the state and of the term near the focus, so it is cheap at any depth.
    pub fn near_hash_code(&self) -> u32 {
        let depth = self.zipper.as_ref().map_or(0, |zipper| zipper.frames.len() as u32);
        let levels = self.zipper.iter().flat_map(|zipper| zipper.frames.iter().take(HASHED_FRAMES));
        let terms = levels.map(|level| &level.parent).chain([&self.focus, &self.state]);
        terms.fold(depth, |hash, term| hash.rotate_left(5) ^ term.hash_code())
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

    /// For a caller that wants only the first steps of each configuration. A process may have millions.
    pub fn lazy(semantics: &'a Semantics) -> Self {
        let remember = if semantics.rules.is_labelled() { Remember::WhenLong } else { Remember::Always };
        Successors { query: Query::new(&semantics.code, Keep::Answer, remember), ..Successors::new(semantics) }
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

    fn zipper(&self, at: &Configuration) -> Zipper {
        let whole = || Zipper::new(self.semantics.goal(at.focus.clone(), at.state.clone()), &self.semantics.rules);
        at.zipper.as_deref().cloned().unwrap_or_else(whole)
    }

    /// How a run ends at a configuration that takes no step. The place of a stuck term is counted from the focus.
    pub fn end(&self, at: &Configuration) -> End {
        let proper = self.semantics.proper_end(&at.term(self.semantics.language.signature()), &at.state);
        proper.unwrap_or_else(|| End::Stuck(Rc::new(self.semantics.why_stuck(self.zipper(at).goal()))))
    }

    /// In the order of the rules.
    pub fn of(&mut self, from: &Configuration) -> Result<Vec<Successor>, Limit> {
        self.at_most(from, usize::MAX)
    }

    pub fn at_most(&mut self, from: &Configuration, most: usize) -> Result<Vec<Successor>, Limit> {
        let mut zipper = self.zipper(from);
        zipper.steps(&mut self.query, &mut self.evaluator, most, &|_| false)?;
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
