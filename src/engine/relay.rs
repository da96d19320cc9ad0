//! The fast path for steps that have an environment, or that may end in a state alone.
//!
//! A relay is a rule that hands a step of one child on to its parent, perhaps in another environment. Every other rule
//! for that form waits for the same step, with a result that the relay does not take, such as a final state or an exception;
//! or it waits for the child to become a form that takes no step. So the walker stays in the child for as long as its steps go on.

use super::overlap::{disjoint, shape};
use super::quick::Filter;
use super::{Bindings, Matcher, Semantics, Workbench};
use crate::definition::{Condition, Expression, Goal, Instruction, JudgmentId, Language, Rule, RuleId, RuleSet};
use crate::term::{Classes, Con, Shape, Signature, Term};

pub struct Relays {
    /// By judgment, then by head constructor.
    by_head: Vec<Vec<Vec<Relay>>>,
    /// By judgment: what every relay takes from such a child. `None` is any term.
    classes: Vec<Option<Classes>>,
}

struct Relay {
    rule: RuleId,
    hole: usize,
    /// Present if it alone decides whether the rule fits, and the child has its parent's environment.
    filter: Option<Filter>,
}

/// A relay that fits, and what its premise asks of the child.
pub struct Entry {
    pub rule: RuleId,
    pub hole: usize,
    pub judgment: JudgmentId,
    pub environment: Term,
}

impl Relays {
    /// Unless `ends_are_inert`, a whole term might be a value while the walker is down in it, so there are none.
    pub fn new(language: &Language, rules: &RuleSet, ends_are_inert: bool) -> Relays {
        let (signature, judgments) = (language.signature(), (0..rules.judgments.len()).map(JudgmentId));
        let holes: Vec<_> =
            rules.rules.iter().map(|rule| hole(signature, rules, rule).filter(|_| ends_are_inert)).collect();
        let class_of = |rule: &Rule, hole: usize| rule.metas[rule.conclusion.goal.subject.kid(hole).number()].class;
        let first = |judgment| {
            let mut relays = rules.rules.iter().zip(&holes).filter_map(|(rule, hole)| Some((rule, (*hole)?)));
            relays.find(|(rule, _)| child(rule).judgment == judgment).and_then(|(rule, hole)| class_of(rule, hole))
        };
        let classes: Vec<Option<Classes>> = judgments.clone().map(first).collect();
        let head = |judgment: JudgmentId, con: Con| {
            let all = rules.for_head(judgment, con);
            let relay = |id: &RuleId| {
                let (rule, hole) = (&rules[*id], holes[id.0 as usize]?);
                let (class, context) = (classes[child(rule).judgment.0], &rule.conclusion.goal.context);
                let mut others = all.iter().filter(|other| *other != id).map(|other| &rules[*other]);
                let is_closed = classes[judgment.0].is_none_or(|class| signature.classes_of(con).meets(class));
                let is_plain = guards(rule).next().is_none()
                    && child(rule).context == *context
                    && matches!(context.con(), Con::META | Con::HOLE)
                    && rule.conclusion.goal.subject.subterms().all(|part| part != context);
                let filter = Some(Filter::new(language, rule)).filter(|filter| filter.is_exact && is_plain);
                (class_of(rule, hole) == class
                    && is_closed
                    && others.all(|other| gives_way(signature, rules, rule, other, class)))
                .then_some(Relay { rule: *id, hole, filter })
            };
            all.iter().filter_map(relay).collect()
        };
        let by_head = judgments.map(|judgment| signature.cons().map(|con| head(judgment, con)).collect()).collect();
        Relays { by_head, classes }
    }

    /// Whether a child that steps to `result` leaves all the relays around it standing.
    pub fn take(&self, judgment: JudgmentId, result: &Term) -> bool {
        result.con() != Con::DONE && self.classes[judgment.0].is_none_or(|class| result.is(class))
    }

    /// The relay that fits a goal, if some rule is about its child.
    pub fn enter(&self, Semantics { language, rules, .. }: &Semantics, goal: &Goal) -> Option<Entry> {
        self.by_head[goal.judgment.0][goal.subject.con().index()].iter().find_map(|relay| {
            let (rule, term) = (&rules[relay.rule], &goal.subject);
            let judgment = child(rule).judgment;
            let entry = |environment| Entry { rule: relay.rule, hole: relay.hole, judgment, environment };
            if rules.for_head(judgment, term.kid(relay.hole).con()).is_empty() {
                return None;
            } else if let Some(filter) = &relay.filter {
                return filter.passes(term, &term.kid_heads()).then(|| entry(goal.context.clone()));
            }
            let (bench, bindings) = (&mut Workbench::new(language), &mut Bindings::new(rule));
            let mut matcher = Matcher { bench, rule, bindings };
            matcher.matches(&rule.conclusion.goal.subject, term, 0).ok()?;
            matcher.matches(&rule.conclusion.goal.context, &goal.context, 0).ok()?;
            guards(rule).try_for_each(|condition| matcher.check(condition).ok())?;
            Some(entry(matcher.build(&child(rule).context)))
        })
    }
}

/// What a rule's first premise asks.
fn child(rule: &Rule) -> &Goal {
    &rule.premises[0].claim.goal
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
fn hole(signature: &Signature, rules: &RuleSet, rule: &Rule) -> Option<usize> {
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
        && [inner, outer].iter().all(|claim| claim.answer.label.con() == Con::HOLE)
        && !guards(rule).any(|condition| matches!(condition, Condition::Each { .. }))
        && rules.is_step(inner.goal.judgment)
        && rules.is_step(outer.goal.judgment)
        && signature[outer.goal.subject.con()].stride.is_none()
        && rule.program.last() == Some(&Instruction::Derive(0))
        && outer.goal.state.con() != Con::STATE
        && (&inner.goal.state, &inner.answer.state) == (&outer.goal.state, &outer.answer.state)
        && signature.replace(&outer.goal.subject, &[hole], result.clone()) == outer.answer.result
        && guarded(rule).all(is_steady)
        && siblings.map(|(_, kid)| kid).chain([&inner.goal.context, &outer.goal.context]).all(is_steady);
    holds.then_some(hole)
}

/// Whether a rule's subject has, at the place that another's first premise is about, only forms that no rule is about.
fn is_idle_where(signature: &Signature, rules: &RuleSet, rule: &Rule, asking: &Rule) -> bool {
    let premise = asking.premises.first().filter(|premise| !premise.is_repeated);
    premise.and_then(|premise| rule.conclusion.goal.subject.at(premise.place.as_ref()?)).is_some_and(|part| {
        let own = shape(signature, rule, part);
        signature.cons().all(|con| {
            rules.for_head(child(asking).judgment, con).is_empty()
                || disjoint(signature, &own, &Shape::Node(con, Vec::new()))
        })
    })
}

/// Whether `other` can apply where `relay` is entered only by a step of the same child to something outside `class`.
fn gives_way(signature: &Signature, rules: &RuleSet, relay: &Rule, other: &Rule, class: Option<Classes>) -> bool {
    let [own, theirs] = [relay, other].map(|rule| shape(signature, rule, &rule.conclusion.goal.subject));
    let waits = other.premises.first().is_some_and(|premise| {
        let (goal, result) = (&premise.claim.goal, &premise.claim.answer.result);
        let is_outside = |class| disjoint(signature, &Shape::Class(class), &shape(signature, other, result));
        goal.judgment == child(relay).judgment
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
        || is_idle_where(signature, rules, other, relay)
        || is_idle_where(signature, rules, relay, other)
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
