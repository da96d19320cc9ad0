//! Derivation trees. A small step is one, and so is a big step or a typing.

use super::Semantics;
use crate::definition::{Answer, Goal, RuleId, RuleSet};
use crate::matching::{Bindings, Evaluator, Matcher};
use crate::term::{Con, Name, Path, Signature, Term, deep};
use std::rc::Rc;

const SEARCHED_PARTS: usize = 2_000;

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

/// What the substitutions at the top of a rule's result do.
pub struct Replacement {
    pub pairs: Vec<(Name, Term)>,
    pub body: Term,
    pub renamed: Vec<(Name, Name)>,
}

impl Derivation {
    pub(super) fn new(
        rule: RuleId,
        goal: Goal,
        answer: Answer,
        bindings: Bindings,
        premises: Vec<Rc<Derivation>>,
    ) -> Self {
        let size = premises.iter().fold(1, |size: u64, premise| size.saturating_add(premise.size));
        Derivation { rule, goal, answer, bindings, premises, size }
    }

    /// Its last rule alone, for another goal that it serves as well.
    pub(super) fn reused(&self, goal: Goal, answer: Answer) -> Derivation {
        Derivation {
            rule: self.rule,
            goal,
            answer,
            bindings: self.bindings.clone(),
            premises: Vec::new(),
            size: self.size,
        }
    }

    /// The premise that is a step of a part of the subject, and where that part is.
    fn inner_step(&self, signature: &Signature, rules: &RuleSet) -> Option<(&Derivation, Path)> {
        let rule = &rules[self.rule];
        let mut steps =
            rule.premises.iter().zip(&self.premises).filter(|(_, inner)| rules.is_step(inner.goal.judgment));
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
        while let Some((inner, place)) =
            step.inner_step(signature, rules).filter(|_| rules[step.rule].congruence.is_some())
        {
            step = inner;
            path.0.extend(place.0);
        }
        path
    }

    /// Where the parts that act stand in the subject: the redex, or all the partners of a handshake.
    pub fn redexes(&self, signature: &Signature, rules: &RuleSet) -> Vec<Path> {
        if !rules.is_labelled() {
            return vec![self.spine_in(signature, rules).1];
        }
        let (mut pending, mut found) = (vec![(self, Path::default())], Vec::new());
        while let Some((step, mut path)) = pending.pop() {
            let (spine, below) = step.spine_in(signature, rules);
            let (last, before) = (spine[spine.len() - 1], found.len() + pending.len());
            path.0.extend(below.0);
            for (premise, inner) in rules[last.rule].premises.iter().zip(&last.premises).rev() {
                match &premise.place {
                    Some(place) => pending.push((inner, path.join(place))),
                    None => found.extend(last.places_of(&inner.goal.subject).iter().map(|place| path.join(place))),
                }
            }
            found.extend((found.len() + pending.len() == before).then_some(path));
        }
        found
    }

    /// For a premise about some parts of the subject that have been moved or copied: where they, or their originals, stand.
    fn places_of(&self, moved: &Term) -> Vec<Path> {
        let near = || self.goal.subject.places().skip(1).take(SEARCHED_PARTS);
        let place = |part: &Term| {
            let original = || near().find(|(_, own)| own.span().is_some() && own.span() == part.span());
            near()
                .find(|(_, own)| own.is_identical(part) && !part.kids().is_empty())
                .or_else(original)
                .map(|(path, _)| path)
        };
        match moved.span() {
            Some(_) => place(moved).into_iter().collect(),
            None => moved.kids().iter().filter_map(place).collect(),
        }
    }

    /// The rules of a small step, from the root to the redex or the redexes.
    pub fn rules(&self, rules: &RuleSet) -> Vec<RuleId> {
        let (mut found, mut pending) = (Vec::new(), vec![self]);
        while let Some(next) = pending.pop() {
            found.push(next.rule);
            pending
                .extend(next.premises.iter().rev().map(Rc::as_ref).filter(|inner| rules.is_step(inner.goal.judgment)));
        }
        found
    }

    pub fn redex_rule(&self, rules: &RuleSet) -> RuleId {
        self.rules(rules).pop().unwrap_or(self.rule)
    }

    pub fn replacement(&self, semantics: &Semantics) -> Option<Replacement> {
        let rule = &semantics.rules[self.rule];
        let template = Some(&rule.conclusion.answer.result).filter(|result| result.con() == Con::SUBSTITUTE)?;
        let mut evaluator = Evaluator { renamed: Some(Vec::new()), ..Evaluator::new(&semantics.language, None) };
        let mut bindings = self.bindings.clone();
        let mut matcher = Matcher::new(&mut evaluator, &[], &mut bindings);
        let (pairs, body) = matcher.substitutions(template);
        if pairs.iter().any(|(_, value)| !value.is_closed()) {
            matcher.build(template);
        }
        Some(Replacement { pairs, body, renamed: evaluator.renamed.unwrap_or_default() })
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
