//! The fast path for steps that have an environment, or that may end in a state alone.
//!
//! A relay is a rule that hands a step of one child on to its parent, perhaps in another environment. Every other rule
//! for that form waits for the same step, with a result that the relay does not take: a final state, or an exception.
//! So the walker stays in the child for as long as its steps go on, and the plain interpreter derives them there.

use super::overlap::{disjoint, shape};
use super::sequel::Sequel;
use super::{Bindings, Matcher, Workbench};
use crate::definition::{Condition, Expression, Instruction, JudgmentId, Language, Rule, RuleId, RuleSet};
use crate::term::{Classes, Con, Shape, Signature, Term};

pub struct Relays {
    /// By head constructor: each rule, and the child that steps.
    by_head: Vec<Vec<(RuleId, usize)>>,
    sequels: Vec<Option<Sequel>>,
    /// What every relay takes from its child, and is itself. `None` is any term.
    class: Option<Classes>,
}

impl Relays {
    /// Unless `ends_are_inert`, a whole term might be a value while the walker is down in it, so there are none.
    pub fn new(language: &Language, rules: &RuleSet, ends_are_inert: bool) -> Relays {
        let signature = language.signature();
        let class_of = |rule: &Rule, hole: usize| rule.metas[rule.conclusion.goal.subject.kid(hole).number()].class;
        let first = rules.rules.iter().find_map(|rule| Some(class_of(rule, hole(signature, rule)?)));
        let class = first.flatten();
        let head = |con: Con| {
            let all = rules.for_head(JudgmentId(0), con);
            let relay = |id: &RuleId| {
                let (rule, hole) = (&rules[*id], hole(signature, &rules[*id])?);
                let mut others = all.iter().filter(|other| *other != id).map(|other| &rules[*other]);
                let is_closed = class.is_none_or(|class| signature.classes_of(con).meets(class));
                (class_of(rule, hole) == class
                    && is_closed
                    && others.all(|other| gives_way(signature, rule, other, class)))
                .then_some((*id, hole))
            };
            all.iter().filter(|_| ends_are_inert).filter_map(relay).collect()
        };
        let sequel = |con: Con| Sequel::of(rules, con).filter(|_| signature[con].stride.is_none());
        Relays { by_head: signature.cons().map(head).collect(), sequels: signature.cons().map(sequel).collect(), class }
    }

    pub fn sequel(&self, head: Con) -> Option<&Sequel> {
        self.sequels[head.index()].as_ref()
    }

    /// Whether a child that steps to `result` leaves all the relays around it standing.
    pub fn take(&self, result: &Term) -> bool {
        result.con() != Con::DONE && self.class.is_none_or(|class| result.is(class))
    }

    /// The relay that fits `term`, its child, and that child's environment.
    pub fn enter(
        &self,
        language: &Language,
        rules: &RuleSet,
        term: &Term,
        environment: &Term,
    ) -> Option<(RuleId, usize, Term)> {
        self.by_head[term.con().index()].iter().find_map(|&(id, hole)| {
            let rule = &rules[id];
            let (bench, bindings) = (&mut Workbench::new(language), &mut Bindings::new(rule));
            let mut matcher = Matcher { bench, rule, bindings };
            matcher.matches(&rule.conclusion.goal.subject, term, 0).ok()?;
            matcher.matches(&rule.conclusion.goal.context, environment, 0).ok()?;
            guards(rule).try_for_each(|condition| matcher.check(condition).ok())?;
            Some((id, hole, matcher.build(&rule.premises[0].claim.goal.context)))
        })
    }
}

/// The conditions that are checked before the first premise.
fn guards(rule: &Rule) -> impl Iterator<Item = &Condition> {
    rule.program.iter().map_while(|step| match step {
        Instruction::Check(index) => Some(&rule.conditions[*index]),
        Instruction::Derive(_) => None,
    })
}

/// The terms that those conditions read or bind.
fn guarded(rule: &Rule) -> impl Iterator<Item = &Term> {
    guards(rule).map(Condition::terms).flat_map(|(reads, binds)| reads.into_iter().chain(binds))
}

/// The child that steps, if whether the rule fits depends neither on that child nor on the state.
fn hole(signature: &Signature, rule: &Rule) -> Option<usize> {
    let [premise] = &rule.premises[..] else { return None };
    let (&[hole], inner, outer) = (&premise.place.as_ref()?[..], &premise.claim, &rule.conclusion) else { return None };
    let changing = [&inner.goal.subject, &inner.answer.result, &outer.goal.state, &outer.answer.state];
    let is_steady = |term: &Term| term.subterms().all(|part| part.con() != Con::META || !changing.contains(&part));
    let siblings = outer.goal.subject.kids().iter().enumerate().filter(|(index, _)| *index != hole);
    let result = &inner.answer.result;
    let is_like_hole = result.con() == Con::META && *result != inner.goal.subject && {
        let [before, after] = [&inner.goal.subject, result].map(|meta| &rule.metas[meta.number()]);
        (before.class, before.leaf, after.leaf) == (after.class, None, None)
    };
    let holds = is_like_hole
        && outer.answer.label.con() == Con::HOLE
        && !guards(rule).any(|condition| matches!(condition, Condition::Each { .. }))
        && (inner.goal.judgment, outer.goal.judgment) == (JudgmentId(0), JudgmentId(0))
        && signature[outer.goal.subject.con()].stride.is_none()
        && rule.program.last() == Some(&Instruction::Derive(0))
        && outer.goal.state.con() != Con::STATE
        && (&inner.goal.state, &inner.answer.state) == (&outer.goal.state, &outer.answer.state)
        && signature.replace(&outer.goal.subject, &[hole], result.clone()) == outer.answer.result
        && guarded(rule).all(is_steady)
        && siblings.map(|(_, kid)| kid).chain([&inner.goal.context, &outer.goal.context]).all(is_steady);
    holds.then_some(hole)
}

/// Whether `other` can apply where `relay` fits only by a step of the same child to something outside `class`.
fn gives_way(signature: &Signature, relay: &Rule, other: &Rule, class: Option<Classes>) -> bool {
    let [own, theirs] = [relay, other].map(|rule| shape(signature, rule, &rule.conclusion.goal.subject));
    let waits = other.premises.first().is_some_and(|premise| {
        let (goal, result) = (&premise.claim.goal, &premise.claim.answer.result);
        let is_outside = |class| disjoint(signature, &Shape::Class(class), &shape(signature, other, result));
        goal.judgment == JudgmentId(0)
            && goal.state == other.conclusion.goal.state
            && (result.con() == Con::DONE || class.is_some_and(is_outside))
    });
    // Guards that only consult maps are told apart by their terms. Others are not compared.
    let consults = |condition: &Condition| {
        matches!(condition, Condition::Matches { value: Expression::Lookup { .. } | Expression::Overlay { .. }, .. })
    };
    let are_comparable = guards(relay).chain(guards(other)).all(consults);
    disjoint(signature, &own, &theirs)
        || waits && are_comparable && approach(signature, relay, relay) == approach(signature, other, relay)
}

/// The patterns that lead up to the first premise, with metavariables numbered as those of the same names in `model`.
fn approach(signature: &Signature, rule: &Rule, model: &Rule) -> Vec<Term> {
    let (outer, inner) = (&rule.conclusion.goal, &rule.premises[0].claim.goal);
    let mut by_name = |part: Term| match part.con() {
        Con::META => {
            let slot = model.metas.iter().position(|meta| meta.name == rule.metas[part.number()].name);
            Term::marker(Con::META, slot.unwrap_or(model.metas.len()))
        }
        _ => part,
    };
    let patterns = [&outer.context, &outer.subject, &inner.context, &inner.subject].into_iter().chain(guarded(rule));
    patterns.map(|pattern| signature.rewrite(pattern, &mut by_name)).collect()
}
