//! Sorts the rules of a small-step semantics into frames, quick axioms and the rest.
//!
//! A congruence rule becomes a frame only if no other rule can apply while its hole is not inert. Then the steps of
//! the whole term are exactly the steps of the hole, and the stepper can stay down there. Whatever cannot be shown
//! safe is derived afresh from that node.

use super::decision::Decisions;
use super::overlap::{disjoint, inert_classes, shape, stepping_places};
use super::quick::{Filter, Quick};
use super::relay::Relays;
use crate::definition::{JudgmentId, Language, Rule, RuleId, RuleSet, metavariables};
use crate::term::{Classes, Con, Heads, Signature, Term};

#[derive(Default)]
pub struct Plan {
    /// Terms of these classes take no step.
    pub inert: Classes,
    /// By head constructor.
    pub heads: Vec<Head>,
    /// In place of `heads`, where steps have an environment or may end in a state.
    pub relays: Option<Relays>,
    /// By rule: the class that a frame's hole must stay in, as `A` must in `A N --> M N`. Empty if no frame has one.
    pub guards: Vec<Option<Classes>>,
    /// By rule.
    pub congruences: Vec<bool>,
    pub decisions: Decisions,
}

pub struct Head {
    pub frames: Vec<FrameRule>,
    pub others: Vec<OtherRule>,
    /// Whether none of the others has a premise, so that they have few answers.
    pub are_axioms: bool,
}

pub struct FrameRule {
    pub rule: RuleId,
    pub hole: Hole,
    /// Rules that take no notice of the hole, such as `false and e --> false`. The frame holds only where none fits.
    pub rivals: Vec<RuleId>,
}

pub enum Hole {
    Kid(usize, Filter),
    /// In this column of the first item that is not `done` there.
    Item {
        stride: usize,
        column: usize,
        done: Classes,
    },
}

pub struct OtherRule {
    pub filter: Filter,
    /// Present if the filter decides the match, and no other rule can apply when this one does.
    pub quick: Option<Quick>,
}

impl FrameRule {
    /// The child to go into, if the rule fits `term` and that child might step.
    #[inline]
    pub fn hole(&self, term: &Term, heads: &Heads, inert: Classes) -> Option<usize> {
        let kids = || term.kids();
        match &self.hole {
            Hole::Kid(index, filter) => filter.passes(term, heads).then_some(*index),
            Hole::Item { stride, column, done } => (*column..kids().len())
                .step_by(*stride)
                .find(|index| !kids()[*index].is(*done))
                .filter(|index| !kids()[*index].is(inert)),
        }
    }
}

impl Plan {
    pub fn new(language: &Language, rules: &RuleSet) -> Plan {
        let (signature, inert) = (language.signature(), inert_classes(language, rules));
        // Deep in a frame the stepper cannot see that the whole term is a value, so values must be proved inert.
        let ends_are_inert = (rules.values | language.exceptions).without(inert) == Classes::NONE;
        let decisions = Decisions::new(language, rules);
        if rules.ends_in_state || rules.main().context.is_some() {
            let relays = Some(Relays::new(language, rules, ends_are_inert));
            return Plan { inert, relays, decisions, ..Plan::default() };
        }
        let head = |con| {
            let all = rules.for_head(JudgmentId(0), con);
            let frame = |id: &RuleId| {
                let hole = rules[*id].hole(signature)?;
                let others = all.iter().copied().filter(|other| other != id);
                let (rivals, rest): (Vec<RuleId>, Vec<RuleId>) = others.partition(|other| {
                    ignores(&rules[*other], &hole) && !gives_way(signature, &rules[*id], &rules[*other], &hole, inert)
                });
                Some(FrameRule {
                    rule: *id,
                    hole: frame(language, &rules[*id], rest.iter().map(|other| &rules[*other]), inert)?,
                    rivals,
                })
            };
            let frames: Vec<FrameRule> = all.iter().filter(|_| ends_are_inert).filter_map(frame).collect();
            let rest: Vec<RuleId> =
                all.iter().copied().filter(|id| frames.iter().all(|frame| frame.rule != *id)).collect();
            let quick: Vec<Option<Quick>> = rest.iter().map(|id| Quick::new(language, *id, &rules[*id])).collect();
            let is_alone = |index: usize| {
                (0..rest.len()).filter(|other| *other != index).all(|other| {
                    let [own, rival] = [index, other].map(|index| &rules[rest[index]]);
                    never_both(signature, own, rival)
                        || quick[index].as_ref().zip(quick[other].as_ref()).is_some_and(|(a, b)| a.excludes(b))
                })
            };
            let other = |index: usize| OtherRule {
                filter: Filter::new(language, &rules[rest[index]]),
                quick: quick[index].clone().filter(|_| is_alone(index)),
            };
            let are_axioms = rest.iter().all(|id| rules[*id].premises.is_empty());
            Head { others: (0..rest.len()).map(other).collect(), frames, are_axioms }
        };
        let congruences = rules.rules.iter().map(|rule| rule.hole(signature).is_some()).collect();
        let guard = |rule: &Rule| rule.metas[rule.conclusion.goal.subject.at(&rule.hole(signature)?)?.number()].class;
        let guards =
            Some(rules.rules.iter().map(guard).collect::<Vec<_>>()).filter(|guards| guards.iter().any(Option::is_some));
        Plan {
            inert,
            heads: signature.cons().map(head).collect(),
            relays: None,
            guards: guards.unwrap_or_default(),
            congruences,
            decisions,
        }
    }
}

fn never_both(signature: &Signature, a: &Rule, b: &Rule) -> bool {
    disjoint(
        signature,
        &shape(signature, a, &a.conclusion.goal.subject),
        &shape(signature, b, &b.conclusion.goal.subject),
    )
}

fn frame<'r>(
    language: &Language,
    rule: &Rule,
    mut rivals: impl Iterator<Item = &'r Rule>,
    inert: Classes,
) -> Option<Hole> {
    let (signature, subject) = (language.signature(), &rule.conclusion.goal.subject);
    let [index] = rule.hole(signature)?[..] else { return None };
    // A step changes no head but that of the redex, so only the innermost frame can lose a class that goes by heads.
    let goes_by_heads =
        |class| signature.cons().flat_map(|con| signature.alternatives(class, con)).all(<[_]>::is_empty);
    let hole = &rule.metas[subject.kid(index).number()];
    if hole.leaf.is_some()
        || hole.class.is_some_and(|class| signature[subject.con()].stride.is_some() || !goes_by_heads(class))
    {
        return None;
    }
    if let Some(stride) = signature[subject.con()].stride {
        return item_frame(language, rule, rivals, inert, stride, index);
    }
    let filter = Some(Filter::new(language, rule)).filter(|filter| filter.is_exact)?;
    rivals
        .all(|rival| gives_way(signature, rule, rival, &[index], inert))
        .then_some(Hole::Kid(index, filter.forbidding(index, inert)))
}

/// Whether `rival` cannot apply where `rule` fits and has something in its hole that is not inert.
fn gives_way(signature: &Signature, rule: &Rule, rival: &Rule, hole: &[usize], inert: Classes) -> bool {
    let is_inert_at =
        |rule: &Rule, place: &[usize]| rule.conclusion.goal.subject.at(place).is_some_and(|part| part.is(inert));
    is_inert_at(rival, hole)
        || stepping_places(rival).any(|place| is_inert_at(rule, place))
        || never_both(signature, rule, rival)
}

/// Whether an axiom fits a term or not whatever is in the hole.
fn ignores(rule: &Rule, hole: &[usize]) -> bool {
    let subject = &rule.conclusion.goal.subject;
    let is_free = |part: &Term| {
        part.con() == Con::META
            && rule.is_unconstrained(part.number())
            && metavariables(subject).filter(|slot| *slot == part.number()).count() == 1
    };
    rule.premises.is_empty()
        && subject.subterms().all(|part| part.con() != Con::REPEATED)
        && subject.at(hole).is_some_and(is_free)
}

/// `{l1 = v1 …, l = e, l2 = e2 …}`, whose rivals all want something else that is inert after the values.
fn item_frame<'r>(
    language: &Language,
    rule: &Rule,
    mut rivals: impl Iterator<Item = &'r Rule>,
    inert: Classes,
    stride: usize,
    index: usize,
) -> Option<Hole> {
    let (signature, subject, column) = (language.signature(), &rule.conclusion.goal.subject, index % stride);
    let parts = |rule: &Rule| -> Option<Vec<Term>> {
        let kids = rule.conclusion.goal.subject.kids();
        let runs = kids.iter().step_by(stride).map(|first| first.con() == Con::REPEATED);
        let bare = |kid: &Term| if kid.con() == Con::REPEATED { kid.kid(0).clone() } else { kid.clone() };
        (rule.conclusion.goal.subject.con() == subject.con() && runs.eq([true, false, true]))
            .then(|| kids.iter().map(bare).collect())
    };
    let own = parts(rule)?;
    let sorts: Vec<_> = language.notation.row_of(subject.con())?.holes().collect();
    let is_open = |(at, part): (usize, &Term)| {
        let meta = rule.metas.get(part.number()).filter(|_| part.con() == Con::META && !own[..at].contains(part));
        meta.is_some_and(|meta| meta.sort == sorts[at % stride].1 && (at == column || meta.class.is_none()))
    };
    let done = own.iter().enumerate().all(is_open).then(|| rule.metas[own[column].number()].class)??;
    let gives_way = |rival: &Rule| {
        parts(rival).is_some_and(|theirs| {
            let (before, single) = (&theirs[column], &theirs[stride + column]);
            before.is(inert)
                && single.is(inert)
                && disjoint(signature, &shape(signature, rival, single), &shape(signature, rule, &own[column]))
        })
    };
    (own[column].is(inert) && rivals.all(gives_way)).then_some(Hole::Item { stride, column, done })
}
