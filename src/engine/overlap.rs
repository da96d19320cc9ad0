//! What can be proved of a semantics at load: which patterns exclude each other, and which classes never step.

use crate::definition::{JudgmentId, Language, Rule, RuleSet};
use crate::term::{Classes, Con, Shape, Signature, Term};

/// Classes are recursive, so a proof that two are disjoint unfolds them only this often.
const UNFOLDINGS: usize = 3;
/// How deep into a pattern a proof looks.
const LEVELS: usize = 32;

/// All that a pattern can match, or more.
pub fn shape(signature: &Signature, rule: &Rule, pattern: &Term) -> Shape {
    shape_within(signature, rule, pattern, LEVELS)
}

fn shape_within(signature: &Signature, rule: &Rule, pattern: &Term, levels: usize) -> Shape {
    let inner = |kid: &Term| shape_within(signature, rule, kid, levels - 1);
    match pattern.con() {
        _ if levels == 0 => Shape::Any,
        Con::META => {
            let meta = &rule.metas[pattern.number()];
            meta.class.map(Shape::Class).or(meta.leaf.map(|con| Shape::Node(con, Vec::new()))).unwrap_or(Shape::Any)
        }
        Con::OMITTED | Con::HOLE => Shape::Any,
        Con::REPEATED => inner(pattern.kid(0)),
        Con::INTEGER => Shape::Exactly(pattern.clone()),
        con if signature[con].stride.is_some() => Shape::Node(con, Vec::new()),
        con => Shape::Node(con, pattern.kids().iter().map(inner).collect()),
    }
}

/// True only if no term has both shapes.
pub fn disjoint(signature: &Signature, a: &Shape, b: &Shape) -> bool {
    disjoint_within(signature, a, b, &[])
}

fn disjoint_within(signature: &Signature, a: &Shape, b: &Shape, unfolded: &[[&Shape; 2]]) -> bool {
    let with_these = || [unfolded, &[[a, b]]].concat();
    match (a, b) {
        (Shape::Any, _) | (_, Shape::Any) => false,
        (Shape::Exactly(a), Shape::Exactly(b)) => a != b,
        (Shape::Exactly(leaf), other) | (other, Shape::Exactly(leaf)) => {
            disjoint_within(signature, &Shape::Node(leaf.con(), Vec::new()), other, unfolded)
        }
        (Shape::Node(a, left), Shape::Node(b, right)) => a != b || some_disjoint(signature, *a, left, right, unfolded),
        // A term in both would have a smaller one in both, so there is no least.
        _ if unfolded.contains(&[a, b]) => true,
        _ if unfolded.len() == UNFOLDINGS => false,
        (Shape::Class(class), Shape::Node(con, shapes)) | (Shape::Node(con, shapes), Shape::Class(class)) => {
            signature.alternatives(*class, *con).all(|own| some_disjoint(signature, *con, own, shapes, &with_these()))
        }
        (Shape::Class(a), Shape::Class(b)) => signature.cons().all(|con| {
            let apart = |left| {
                signature.alternatives(*b, con).all(|right| some_disjoint(signature, con, left, right, &with_these()))
            };
            signature.alternatives(*a, con).all(apart)
        }),
    }
}

fn some_disjoint(signature: &Signature, con: Con, left: &[Shape], right: &[Shape], unfolded: &[[&Shape; 2]]) -> bool {
    // A list with no items has every shape.
    signature[con].stride.is_none() && left.iter().zip(right).any(|(a, b)| disjoint_within(signature, a, b, unfolded))
}

/// The places in a rule's subject that must take a step for the rule to apply.
pub fn stepping_places(rule: &Rule) -> impl Iterator<Item = &[usize]> {
    let steps =
        rule.premises.iter().filter(|premise| premise.claim.goal.judgment == JudgmentId(0) && !premise.is_repeated);
    steps.filter_map(|premise| premise.place.as_deref())
}

/// The classes whose terms take no step, by induction on the term: every rule that fits one needs a step of a part
/// that is in such a class too.
pub fn inert_classes(language: &Language, rules: &RuleSet) -> Classes {
    let signature = language.signature();
    let declared: Vec<Classes> = language.notation.stems.iter().filter_map(|stem| stem.class).collect();
    let mut inert = declared.iter().fold(Classes::NONE, |all, class| all | *class);
    loop {
        let can_step = |class: &&Classes| {
            signature.cons().any(|con| {
                let fits = |shapes| {
                    rules
                        .for_head(JudgmentId(0), con)
                        .iter()
                        .any(|id| !is_barred(signature, &rules[*id], con, shapes, inert))
                };
                signature.alternatives(**class, con).any(fits)
            })
        };
        match declared.iter().filter(|class| class.meets(inert)).find(can_step) {
            Some(class) => inert = inert.without(*class),
            None => return inert,
        }
    }
}

/// Whether `rule` cannot apply to a node of `con` whose children have these shapes.
fn is_barred(signature: &Signature, rule: &Rule, con: Con, shapes: &[Shape], inert: Classes) -> bool {
    let subject = &rule.conclusion.goal.subject;
    if subject.con() != con {
        return disjoint(signature, &shape(signature, rule, subject), &Shape::Node(con, shapes.to_vec()));
    }
    let stride = signature[con].stride;
    let is_single =
        |index: usize| stride.is_none_or(|stride| subject.kid(index - index % stride).con() != Con::REPEATED);
    let shape_at = |index: usize| shapes.get(stride.map_or(index, |stride| index % stride)).unwrap_or(&Shape::Any);
    let is_inert = |shape: &Shape| match shape {
        Shape::Class(class) => signature.implied_by(*class).meets(inert),
        Shape::Node(con, parts) => signature.alternatives(inert, *con).any(|own| own.is_empty() || own == parts),
        Shape::Any | Shape::Exactly(_) => false,
    };
    let mut kids = subject.kids().iter().enumerate().filter(|(index, _)| is_single(*index));
    kids.any(|(index, kid)| disjoint(signature, &shape(signature, rule, kid), shape_at(index)))
        || stepping_places(rule)
            .any(|place| matches!(place, [index] if is_single(*index) && is_inert(shape_at(*index))))
}
