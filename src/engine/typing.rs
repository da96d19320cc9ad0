//! Infers a term's type from the typing rules, a little at a time.

use super::prover::{Halt, Prover};
use super::unify::{Clash, Unifier};
use super::{Derivation, Failure, Growth, Purpose, Stuck, Tree};
use crate::definition::{Answer, Goal, JudgmentId, Language, RuleSet};
use crate::term::{Identity, Map, Path, Term};
use rustc_hash::FxHashMap;
use std::rc::Rc;

/// Up to this many moves a shared subterm is typed each time it occurs, so that a small tree is whole.
const FORGETFUL_MOVES: u64 = 20_000;
/// Rules that call themselves for ever stop here. A program within the limits on size and nesting takes far fewer.
const MAX_MOVES: u64 = 40_000_000;
const MAX_DETOURS: usize = 10_000;

/// A subterm that occurs once is held by its parent, by the bindings of its parent's rule, and by its goal.
const OWN_HOLDERS: usize = 3;

pub struct Typing {
    prover: Prover,
    context: Term,
    /// What is still to be typed, last first: the cells of the store with their types, and then the term.
    pending: Vec<(JudgmentId, Term, Option<Term>)>,
    /// Closed subterms that have been entered, and the type scheme of those that were entered twice.
    seen: FxHashMap<Identity, Seen>,
    moves: u64,
    /// The depths of the open goals that are about no proper part of the goal below them.
    detours: Vec<usize>,
}

enum Seen {
    Once(#[expect(dead_code, reason = "keeps its identity taken")] Term),
    Twice(#[expect(dead_code, reason = "keeps its identity taken")] Term),
    Typed(Rc<Derivation>, Term),
}

#[derive(Clone)]
pub enum Verdict {
    Typed(Term),
    IllTyped(Rc<Stuck>),
    /// The types, or the search for them, grew past all bounds.
    Undecided,
}

impl Verdict {
    pub fn type_of(&self) -> Option<&Term> {
        if let Verdict::Typed(found) = self { Some(found) } else { None }
    }

    /// Whether all that is wrong is that a record's type is not known where it is needed.
    pub fn lacks_annotation(&self) -> bool {
        let lacks =
            |refusal: &super::Refusal| matches!(refusal.failure, Failure::Result { clash: Clash::Undetermined, .. });
        matches!(self, Verdict::IllTyped(stuck) if stuck.refusals.iter().any(lacks))
    }
}

impl Typing {
    /// The locations of the stores in `state` are in the context, with the types of what they hold.
    pub fn new(language: Rc<Language>, rules: Rc<RuleSet>, term: Term, state: &Term, purpose: Purpose) -> Typing {
        let (mut unifier, mut context, mut pending) =
            (Unifier::default(), Map::default(), vec![(JudgmentId(0), term, None)]);
        for (key, value) in state.kids().iter().filter_map(Term::map).flat_map(|store| store.iter().rev()) {
            let unknown = unifier.fresh();
            context = context.with(key.clone(), unknown.clone());
            // A value that no judgment is about, such as a number where only commands are typed, leaves its type open.
            let judgment =
                rules.judgments.iter().position(|judgment| language.notation.holds(judgment.subject, value.con()));
            pending.extend(judgment.map(|judgment| (JudgmentId(judgment), value.clone(), Some(unknown))));
        }
        let context = context.into();
        let prover = Prover::new(language, rules, purpose, Some(unifier));
        let mut typing = Typing { prover, context, pending, seen: FxHashMap::default(), moves: 0, detours: Vec::new() };
        typing.begin_next();
        typing
    }

    fn begin_next(&mut self) {
        if let Some((judgment, subject, _)) = self.pending.last().cloned() {
            let context = self.prover.rules.judgments[judgment.0].context.as_ref().map(|_| self.context.clone());
            self.prover.enter(Goal { judgment, context: context.unwrap_or_default(), subject, ..Goal::default() });
        }
    }

    pub fn finish(&mut self) -> Verdict {
        self.work(u64::MAX).unwrap_or(Verdict::Undecided)
    }

    /// Makes about this many moves.
    pub fn work(&mut self, moves: u64) -> Option<Verdict> {
        for _ in 0..moves {
            self.moves += 1;
            if self.moves > MAX_MOVES || self.detours.len() > MAX_DETOURS || self.unifier().is_exhausted() {
                return Some(Verdict::Undecided);
            }
            match self.prover.decide() {
                Ok(Some(Growth::Enter(goal))) => self.enter(goal),
                Ok(Some(Growth::Conclude(answer))) => self.conclude(answer),
                Ok(None) => {
                    if let Some(verdict) = self.settle() {
                        return Some(verdict);
                    }
                }
                Err(Halt::Stuck(stuck)) => return Some(Verdict::IllTyped(stuck)),
                Err(Halt::Limit(_)) => return Some(Verdict::Undecided),
            }
        }
        None
    }

    /// Frees so many open goals of a typing that is no longer wanted. Returns whether that was all.
    pub fn shed(&mut self, goals: u64) -> bool {
        !(0..goals).all(|_| self.prover.stack.pop().is_some())
    }

    fn unifier(&mut self) -> &mut Unifier {
        self.prover.unifier.get_or_insert_default()
    }

    fn enter(&mut self, goal: Goal) {
        let (subject, depth) = (&goal.subject, self.prover.stack.len());
        self.detours.truncate(self.detours.partition_point(|at| *at < depth));
        if !self.prover.awaits_a_part() {
            self.detours.push(depth);
        }
        if self.moves > FORGETFUL_MOVES
            && subject.is_closed()
            && !subject.kids().is_empty()
            && subject.holders() > OWN_HOLDERS
        {
            match self.seen.get(&subject.identity()) {
                Some(Seen::Typed(derivation, scheme)) => {
                    let (mut derivation, scheme, language) =
                        (derivation.pruned(0), scheme.clone(), self.prover.language.clone());
                    (derivation.answer.result, derivation.goal) =
                        (self.unifier().instantiate(language.signature(), &scheme), goal);
                    return self.prover.offer(Rc::new(derivation));
                }
                Some(_) => self.seen.insert(subject.identity(), Seen::Twice(subject.clone())),
                None => self.seen.insert(subject.identity(), Seen::Once(subject.clone())),
            };
        }
        self.prover.enter(goal);
    }

    fn conclude(&mut self, answer: Answer) {
        let language = self.prover.language.clone();
        let top = self.prover.stack.last().map(|node| (node.goal.subject.identity(), node.entered));
        let again = top.filter(|(identity, _)| matches!(self.seen.get(identity), Some(Seen::Twice(_))));
        let scheme = again.map(|(_, entered)| self.unifier().generalise(language.signature(), &answer.result, entered));
        if let (Some(derivation), Some((identity, _)), Some(scheme)) = (self.prover.conclude(answer), again, scheme) {
            self.seen.insert(identity, Seen::Typed(derivation, scheme));
        }
    }

    /// Takes the finished derivation of a cell, and goes on; or of the term, and gives its type.
    fn settle(&mut self) -> Option<Verdict> {
        let derivation = self.prover.complete.clone()?;
        let Some((.., Some(expected))) = self.pending.pop() else {
            return Some(Verdict::Typed(self.resolve(&derivation.answer.result)));
        };
        if self.unifier().unify(&expected, &derivation.answer.result).is_err() {
            return Some(Verdict::IllTyped(Rc::new(Stuck {
                span: None,
                goal: derivation.goal.clone(),
                place: Path::default(),
                refusals: Vec::new(),
                waits: Vec::new(),
            })));
        }
        self.begin_next();
        None
    }

    /// A type from the tree, with all that has been found since filled in.
    pub fn resolve(&mut self, found: &Term) -> Term {
        let language = self.prover.language.clone();
        self.unifier().resolve(language.signature(), found)
    }

    /// The derivation, or as much of it as there was where it failed.
    pub fn tree(&self, reach: usize) -> Tree {
        self.prover.tree(reach)
    }
}
