//! Derivation trees. A small step is one, and so is a big step or a typing.

use super::{Attempt, Semantics};
use crate::definition::{Answer, Claim, Goal, Origin, RuleId, RuleSet};
use crate::matching::Bindings;
use crate::term::{Con, Path, Signature, Term, deep};
use std::cell::OnceCell;
use std::rc::Rc;

#[derive(Clone)]
pub struct Derivation {
    pub rule: RuleId,
    pub goal: Goal,
    pub answer: Answer,
    pub bindings: Bindings,
    /// Empty, with `size` above 1, where the run has let go of them.
    pub premises: Vec<Rc<Derivation>>,
    /// The calls of functions, which a tree leaves out unless it is itself that of a call.
    pub calls: Vec<Rc<Derivation>>,
    /// How many rules it applies in all, not counting those.
    pub size: u64,
    /// Of a step in a context, once it is asked for: the same step without the context.
    focused: OnceCell<Box<Derivation>>,
}

impl Derivation {
    pub(super) fn new(
        rules: &RuleSet,
        attempt: Attempt,
        goal: Goal,
        answer: Answer,
        mut premises: Vec<Rc<Derivation>>,
    ) -> Self {
        let calls = premises.extract_if(.., |premise| premise.is_a_call_of(&goal, rules)).collect();
        let size = premises.iter().fold(1, |size: u64, premise| size.saturating_add(premise.size));
        let Attempt { rule, bindings } = attempt;
        Derivation { rule, goal, answer, bindings, premises, calls, size, focused: OnceCell::new() }
    }

    /// A premise that is taken as given, since only its conclusion matters.
    pub fn assumed(rules: &RuleSet, goal: Goal, answer: Answer) -> Rc<Derivation> {
        Rc::new(Derivation::new(rules, Attempt::default(), goal, answer, Vec::new()))
    }

    pub(super) fn is_a_call_of(&self, conclusion: &Goal, rules: &RuleSet) -> bool {
        rules.is_function(self.goal.judgment) && !rules.is_function(conclusion.judgment)
    }

    /// Whether its premise is about what fills its context, as `e ~> e'` is over `E[e] --> E[e']`.
    fn carries_a_step(&self, rules: &RuleSet) -> bool {
        let (rule, [_]) = (&rules[self.rule], &self.premises[..]) else { return false };
        let (premise, Claim { goal, answer }) = (&rule.premises[0], &rule.conclusion);
        let Some((1, above)) = premise.place.as_deref().and_then(|place| place.split_last()) else { return false };
        match (goal.subject.at(above), answer.result.at(above)) {
            (Some(before), Some(after)) if before.con() == Con::PLUG && after.con() == Con::PLUG => {
                before.kid(0) == after.kid(0) && *after.kid(1) == premise.claim.answer.result
            }
            _ => false,
        }
    }

    /// False if its rule is about `E[e]`, and its result is not in that same `E`.
    pub fn keeps_its_context(&self, rules: &RuleSet) -> bool {
        let [subject, result] = [&rules[self.rule].conclusion.goal.subject, &rules[self.rule].conclusion.answer.result];
        subject.con() != Con::PLUG || result.con() == Con::PLUG && result.kid(0) == subject.kid(0)
    }

    /// Where the context has its hole, if its rule is about one.
    fn hole(&self, signature: &Signature, rules: &RuleSet) -> Option<Path> {
        let subject = Some(&rules[self.rule].conclusion.goal.subject).filter(|own| own.con() == Con::PLUG)?;
        Some(self.bindings.place_in_term(signature, subject, &[1]))
    }

    /// The same step, about only what is at `hole`.
    fn focused(&self, hole: &Path, rules: &RuleSet) -> &Derivation {
        self.focused.get_or_init(|| {
            let (mut copy, part) = (Box::new(self.clone()), |term: &Term| term.at(hole).unwrap_or(term).clone());
            copy.goal.subject = part(&self.goal.subject);
            if self.keeps_its_context(rules) {
                copy.answer.result = part(&self.answer.result);
            }
            copy
        })
    }

    /// The premise that is a step of a part of the subject, and where that part is.
    fn inner_step(&self, signature: &Signature, rules: &RuleSet) -> Option<(&Derivation, Path)> {
        let rule = &rules[self.rule];
        let is_step =
            |(_, inner): &(_, &Rc<Derivation>)| rules.is_step(inner.goal.judgment) || self.carries_a_step(rules);
        let mut steps = rule.premises.iter().zip(&self.premises).filter(is_step);
        let ((premise, inner), None) = (steps.next()?, steps.next()) else { return None };
        Some((inner, self.bindings.place_in_term(signature, &rule.conclusion.goal.subject, premise.place.as_ref()?)))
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
        if let Some(last) = spine.last_mut()
            && let Some(hole) = last.hole(signature, rules)
        {
            *last = last.focused(&hole, rules);
            path.0.extend(hole.0);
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
        let hole = step.hole(signature, rules).filter(|_| step.keeps_its_context(rules));
        path.join(&hole.unwrap_or_default())
    }

    /// The rules of a small step, from the root to the redex or the redexes.
    pub fn rules(&self, rules: &RuleSet) -> Vec<RuleId> {
        let (mut found, mut pending) = (Vec::new(), vec![self]);
        while let Some(next) = pending.pop() {
            found.extend(Some(next.rule).filter(|rule| rules[*rule].origin != Origin::Hidden));
            let premises = next.premises.iter().rev().map(Rc::as_ref);
            pending.extend(premises.filter(|inner| rules.is_step(inner.goal.judgment) || next.carries_a_step(rules)));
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
        let (premises, calls, focused) = (kept.collect(), Vec::new(), OnceCell::new());
        Derivation { rule: self.rule, goal, answer, bindings, premises, calls, size: self.size, focused }
    }

    /// A copy that has the calls of functions among its premises.
    pub fn with_calls(&self) -> Rc<Derivation> {
        let premises: Vec<_> = deep(|| self.premises.iter().chain(&self.calls).map(|own| own.with_calls()).collect());
        let mut copy = self.pruned(0);
        copy.size = premises.iter().fold(1, |size: u64, premise| size.saturating_add(premise.size)).max(self.size);
        copy.premises = premises;
        Rc::new(copy)
    }

    /// A copy with each of its terms changed.
    pub fn map(&self, change: &mut dyn FnMut(&Term) -> Term) -> Rc<Derivation> {
        let mut all = |inner: &[Rc<Derivation>]| deep(|| inner.iter().map(|own| own.map(change)).collect());
        let (premises, calls, focused) = (all(&self.premises), all(&self.calls), OnceCell::new());
        let (goal, answer) = (self.goal.map(&mut *change), self.answer.map(&mut *change));
        let bindings = Bindings(self.bindings.0.iter().map(change).collect());
        Rc::new(Derivation { rule: self.rule, goal, answer, bindings, premises, calls, size: self.size, focused })
    }
}

impl Drop for Derivation {
    fn drop(&mut self) {
        if !self.premises.is_empty() {
            deep(|| self.premises.clear());
        }
    }
}
