//! A short cut for the commonest rule of an imperative language: when one child ends in a state, go on with another.

use super::{Bindings, Derivation, Interpreter};
use crate::definition::{Answer, Goal, Instruction, JudgmentId, Rule, RuleId, RuleSet, metavariables};
use crate::term::{Con, Term};
use std::rc::Rc;

/// A rule such as `c1; c2, σ --> c2, σ'`, where every rule for that form waits for the same step.
pub struct Sequel {
    rule: RuleId,
    first: usize,
    next: usize,
}

impl Sequel {
    pub fn of(rules: &RuleSet, head: Con) -> Option<Sequel> {
        let all = rules.for_head(JudgmentId(0), head);
        let first = awaited(&rules[*all.first()?])?;
        let mut ending = all.iter().filter(|id| {
            rules[**id].premises.first().is_some_and(|premise| premise.claim.answer.result.con() == Con::DONE)
        });
        let (Some(&id), None) = (ending.next(), ending.next()) else { return None };
        let (rule, outer) = (&rules[id], &rules[id].conclusion);
        let after = &rule.premises[0].claim.answer.state;
        let patterns = [&outer.goal.context, &outer.goal.subject, &outer.goal.state, after];
        let is_open = |part: &Term| part.con() == Con::META && rule.metas[part.number()].leaf.is_none();
        let takes_all = |pattern: &&Term| {
            pattern.kids().iter().all(is_open)
                && (is_open(pattern) || !pattern.kids().is_empty() || pattern.con() == Con::HOLE)
        };
        let slots: Vec<usize> = patterns.into_iter().flat_map(metavariables).collect();
        let is_plain = !rules.is_labelled()
            && all.iter().all(|id| awaited(&rules[*id]) == Some(first))
            && rule.program.len() == 1
            && outer.answer.state == *after
            && outer.goal.context.kids().is_empty()
            && patterns.iter().all(takes_all)
            && (0..slots.len()).all(|index| !slots[..index].contains(&slots[index]));
        let next = outer.goal.subject.kids().iter().position(|kid| *kid == outer.answer.result)?;
        is_plain.then_some(Sequel { rule: id, first, next })
    }

    /// The one step of `goal`, if its first child has one step and that ends it. The derivation has no bindings.
    pub fn derive(&self, rules: &RuleSet, interpreter: &mut Interpreter, goal: &Goal) -> Option<Rc<Derivation>> {
        let rule = &rules[self.rule];
        let fits = |(meta, kid): (&Term, &Term)| rule.metas[meta.number()].class.is_none_or(|class| kid.is(class));
        let steps =
            interpreter.remember(&Goal { subject: goal.subject.kid(self.first).clone(), ..goal.clone() }).ok()?;
        let [step] = &steps[..] else { return None };
        let applies = step.answer.result.con() == Con::DONE
            && rule.conclusion.goal.subject.kids().iter().zip(goal.subject.kids()).all(fits);
        applies.then(|| {
            Rc::new(Derivation {
                rule: self.rule,
                goal: goal.clone(),
                answer: Answer::unlabelled(goal.subject.kid(self.next).clone(), step.answer.state.clone()),
                bindings: Bindings::default(),
                premises: vec![step.clone()],
                size: step.size.saturating_add(1),
            })
        })
    }
}

/// The child whose step a rule asks for before all else, in the conclusion's own context and state.
fn awaited(rule: &Rule) -> Option<usize> {
    let (premise, outer) = (rule.premises.first()?, &rule.conclusion.goal);
    let (&[kid], inner) = (&premise.place.as_ref()?[..], &premise.claim.goal) else { return None };
    let is_same = (inner.judgment, &inner.context, &inner.state) == (outer.judgment, &outer.context, &outer.state);
    let has_items = premise.is_repeated || outer.subject.kids().iter().any(|kid| kid.con() == Con::REPEATED);
    (is_same && !has_items && rule.program.first() == Some(&Instruction::Derive(0))).then_some(kid)
}
