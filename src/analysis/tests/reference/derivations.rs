//! The reference with its recursion tied: every derivation of a goal, within a budget.

use crate::definition::{Answer, Goal, Language, RuleSet, Style};
use crate::engine::{Derivation, Failure, Limit, apply};
use crate::matching::{Evaluator, NamesInUse};
use crate::term::{Term, Unifier, deep};
use rustc_hash::{FxHashMap, FxHashSet};
use std::cell::{Cell, RefCell};
use std::rc::Rc;

/// How many goals and derivations one question may look at.
const FUEL: u32 = 3_000;
const MAX_PARTS: usize = 1_000;

type Found<'f> = &'f mut dyn FnMut(&mut Evaluator, Rc<Derivation>) -> Result<(), Limit>;

pub struct Reference<'a> {
    language: &'a Language,
    rules: &'a RuleSet,
    fuel: Cell<u32>,
    /// Rules that begin alike each ask for the same premise, which without this would take exponential time.
    known: RefCell<FxHashMap<Goal, Vec<Rc<Derivation>>>>,
    /// The goals that this round has begun, and those of them that it has not finished.
    begun: RefCell<FxHashSet<Goal>>,
    open: RefCell<FxHashSet<Goal>>,
    /// Whether some goal is its own premise.
    pub is_circular: Cell<bool>,
}

impl<'a> Reference<'a> {
    pub fn new(language: &'a Language, rules: &'a RuleSet) -> Self {
        let (known, begun, open, is_circular) = Default::default();
        Reference { language, rules, fuel: Cell::new(FUEL), known, begun, open, is_circular }
    }

    /// Every step of a goal, in the order of the rules. `None` if there is no telling.
    pub fn steps(&self, goal: &Goal) -> Option<Vec<Rc<Derivation>>> {
        self.fuel.set(FUEL);
        self.derive(goal).ok().filter(|_| !self.is_circular.get())
    }

    /// The different results of a big step. Where a goal is its own premise, they are a least fixed point.
    pub fn results(&self, goal: &Goal) -> Option<Vec<Answer>> {
        let count = || self.known.borrow().values().map(Vec::len).sum::<usize>();
        loop {
            self.begun.borrow_mut().clear();
            let (before, found) = (count(), self.derive(goal).ok()?);
            if !self.is_circular.get() || count() == before {
                return Some(found.iter().map(|own| own.answer.clone()).collect());
            }
        }
    }

    /// Whether some goal so far has several answers, or a branch that never ends.
    pub fn has_choices(&self) -> bool {
        self.is_circular.get() || self.known.borrow().values().any(|all| all.len() > 1)
    }

    /// The type that each derivation gives. Nothing is remembered, since a type variable may change.
    pub fn types(&self, goal: &Goal) -> Option<Vec<Term>> {
        let (mut unifier, mut types) = (Unifier::default(), Vec::new());
        let found: Found = &mut |evaluator, own| {
            types.push(evaluator.resolve(&own.answer.result));
            Ok(())
        };
        self.prove(&mut Evaluator::new(self.language, Some(&mut unifier)), goal, found).ok()?;
        Some(types)
    }

    /// The results where a fresh name is new to the whole derivation, as in a run, and not only to its goal.
    pub fn results_with_new_names(&self, goal: &Goal) -> Option<Vec<Answer>> {
        let (names, mut results) = (Some(NamesInUse { program: goal.subject.clone(), chosen: 0 }), Vec::new());
        let found: Found = &mut |_, own| {
            results.push(own.answer.clone());
            Ok(())
        };
        self.fuel.set(FUEL);
        self.prove(&mut Evaluator { names, ..Evaluator::new(self.language, None) }, goal, found).ok()?;
        Some(results)
    }

    fn derive(&self, goal: &Goal) -> Result<Vec<Rc<Derivation>>, Limit> {
        if self.begun.borrow_mut().insert(goal.clone()) {
            let mut all: Vec<Rc<Derivation>> = Vec::new();
            self.open.borrow_mut().insert(goal.clone());
            self.apply(&mut Evaluator::new(self.language, None), goal, &mut |_, new| {
                let is_again = |old: &Rc<Derivation>| is_same(self.language, &old.answer, &new.answer);
                if is_large(&new.answer.result) {
                    return Err(Limit::Search);
                } else if self.rules.style == Style::Steps || !all.iter().any(is_again) {
                    all.push(new);
                }
                Ok(())
            })?;
            self.open.borrow_mut().remove(goal);
            self.known.borrow_mut().insert(goal.clone(), all);
        } else if self.open.borrow().contains(goal) {
            self.is_circular.set(true);
        }
        Ok(self.known.borrow().get(goal).cloned().unwrap_or_default())
    }

    fn prove(&self, evaluator: &mut Evaluator, goal: &Goal, found: Found) -> Result<(), Limit> {
        match self.rules.style {
            Style::Types => self.apply(evaluator, goal, found),
            _ if evaluator.names.is_some() => self.apply(evaluator, goal, found),
            _ => self.derive(goal)?.into_iter().try_for_each(|own| self.spend().and_then(|()| found(evaluator, own))),
        }
    }

    fn apply(&self, evaluator: &mut Evaluator, goal: &Goal, found: Found) -> Result<(), Limit> {
        self.spend()?;
        let prove = |evaluator: &mut Evaluator, goal: &Goal, found: Found| self.prove(evaluator, goal, found);
        match deep(|| apply(evaluator, self.rules, goal, &prove, found)).pop().map(|last| last.failure) {
            Some(Failure::Limit(limit)) => Err(limit),
            _ => Ok(()),
        }
    }

    fn spend(&self) -> Result<(), Limit> {
        self.fuel.set(self.fuel.get().checked_sub(1).ok_or(Limit::Search)?);
        Ok(())
    }

    /// Whether each node of a tree follows by its rule from the premises that it shows.
    pub fn accepts(&self, tree: &Derivation) -> bool {
        let shown = |evaluator: &mut Evaluator, goal: &Goal, found: Found| {
            let fitting = tree.premises.iter().filter(|premise| premise.goal == *goal);
            fitting.cloned().try_for_each(|premise| found(evaluator, premise))
        };
        let mut follows = false;
        apply(&mut Evaluator::new(self.language, None), self.rules, &tree.goal, &shown, &mut |_, own| {
            follows |=
                (own.rule, own.size) == (tree.rule, tree.size) && is_same(self.language, &own.answer, &tree.answer);
            Ok(())
        });
        follows && deep(|| tree.premises.iter().all(|premise| self.accepts(premise)))
    }
}

fn is_large(term: &Term) -> bool {
    term.subterms().nth(MAX_PARTS).is_some()
}

/// Up to bound names.
pub fn is_same(language: &Language, a: &Answer, b: &Answer) -> bool {
    let pairs = [(&a.result, &b.result), (&a.state, &b.state), (&a.label, &b.label)];
    pairs.iter().all(|(a, b)| language.signature().alpha_equal(a, b))
}
