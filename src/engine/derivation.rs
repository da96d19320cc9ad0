//! Derivation trees. A small step is one, and so is a big step or a typing.

use super::{Attempt, Semantics};
use crate::definition::{Answer, Goal, RuleId, RuleSet};
use crate::matching::Bindings;
use crate::term::{Con, Path, Signature, Term, deep};
use std::rc::Rc;

#[derive(Clone)]
pub struct Derivation {
    pub rule: RuleId,
    pub goal: Goal,
    pub answer: Answer,
    pub bindings: Bindings,
    /// Empty, with `size` above 1, where the run has let go of them.
    pub premises: Vec<Rc<Derivation>>,
    /// How many rules it applies in all.
    pub size: u64,
}

impl Derivation {
    pub(super) fn new(attempt: Attempt, goal: Goal, answer: Answer, premises: Vec<Rc<Derivation>>) -> Self {
        let size = premises.iter().fold(1, |size: u64, premise| size.saturating_add(premise.size));
        Derivation { rule: attempt.rule, goal, answer, bindings: attempt.bindings, premises, size }
    }

    /// The premise that is a step of a part of the subject, and where that part is.
    fn inner_step(&self, signature: &Signature, rules: &RuleSet) -> Option<(&Derivation, Path)> {
        let rule = &rules[self.rule];
        let is_step = |(_, inner): &(_, &Rc<Derivation>)| rules.is_step(inner.goal.judgment);
        let mut steps = rule.premises.iter().zip(&self.premises).filter(is_step);
        let ((premise, inner), None) = (steps.next()?, steps.next()) else { return None };
        Some((inner, place_in_term(signature, &rule.conclusion.goal.subject, premise.place.as_ref()?, &self.bindings)))
    }

    /// Of a small step: the derivations from the root down to the one at the redex, and the place of that redex.
    pub fn spine(&self, semantics: &Semantics) -> (Vec<&Derivation>, Path) {
        self.spine_in(semantics.language.signature(), &semantics.rules)
    }

    pub fn spine_in(&self, signature: &Signature, rules: &RuleSet) -> (Vec<&Derivation>, Path) {
        let (mut spine, mut path) = (vec![self], Path::default());
        while let Some((inner, place)) = spine[spine.len() - 1].inner_step(signature, rules) {
            spine.push(inner);
            path.0.extend(place.0);
        }
        (spine, path)
    }

    /// Of a small step: the place of the part that it rewrites. Around that, the rules only put the result back.
    pub fn rewritten(&self, semantics: &Semantics) -> Path {
        let (signature, rules) = (semantics.language.signature(), &*semantics.rules);
        let (mut step, mut path) = (self, Path::default());
        while rules[step.rule].congruence.is_some()
            && let Some((inner, place)) = step.inner_step(signature, rules)
        {
            step = inner;
            path.0.extend(place.0);
        }
        path
    }

    /// The rules of a small step, from the root to the redex or the redexes.
    pub fn rules(&self, rules: &RuleSet) -> Vec<RuleId> {
        let (mut found, mut pending) = (Vec::new(), vec![self]);
        while let Some(next) = pending.pop() {
            found.push(next.rule);
            let premises = next.premises.iter().rev().map(Rc::as_ref);
            pending.extend(premises.filter(|inner| rules.is_step(inner.goal.judgment)));
        }
        found
    }

    pub fn redex_rule(&self, rules: &RuleSet) -> RuleId {
        self.rules(rules).pop().unwrap_or(self.rule)
    }

    /// A copy with only `levels` levels of premises.
    pub(super) fn pruned(&self, levels: usize) -> Derivation {
        let kept = self.premises.iter().filter(|_| levels > 0).map(|premise| Rc::new(premise.pruned(levels - 1)));
        let (goal, answer, bindings) = (self.goal.clone(), self.answer.clone(), self.bindings.clone());
        Derivation { rule: self.rule, goal, answer, bindings, premises: kept.collect(), size: self.size }
    }
}

/// A place in a pattern as a place in the term it matched, where an item under `…` stands for any number of them.
pub(super) fn place_in_term(signature: &Signature, pattern: &Term, place: &Path, bindings: &Bindings) -> Path {
    let steps = place.iter().enumerate().map(|(depth, &index)| {
        let parent = pattern.at(&place[..depth]).unwrap_or(pattern);
        let Some(stride) = signature[parent.con()].stride else { return index };
        let runs = parent.kids()[..index].chunks_exact(stride).filter(|item| item[0].con() == Con::REPEATED);
        runs.fold(index, |index, run| {
            index + bindings.sequences(run).first().map_or(1, |(_, own)| own.kids().len()) * stride - stride
        })
    });
    Path(steps.collect())
}

impl Drop for Derivation {
    fn drop(&mut self) {
        if !self.premises.is_empty() {
            deep(|| self.premises.clear());
        }
    }
}
