//! Whether two patterns can match one term, or two rules apply to one, as far as that can be told at load.

use super::{Premise, Rule};
use crate::term::{Con, Shape, Signature, Term};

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
        Con::OMITTED | Con::HOLE | Con::PLUG => Shape::Any,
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

/// Whether `rule` derives a result for every item of a list, and `later` goes through the same items in the same way
/// until one has a result that `rule` refuses, as a rule that lets an exception out does.
pub fn needs_another_result(signature: &Signature, rule: &Rule, later: &Rule) -> bool {
    let ([every], [before, single]) = (&rule.premises[..], &later.premises[..]) else { return false };
    let subjects = [rule, later].map(|rule| &rule.conclusion.goal.subject);
    let Some(stride) = signature[subjects[0].con()].stride.filter(|stride| subjects[0].kids().len() == *stride) else {
        return false;
    };
    let Some(&[column]) = every.place.as_deref() else { return false };
    let asks = |rule: &Rule, premise: &Premise, place: usize, state: &Term| {
        let (own, outer) = (&premise.claim.goal, &rule.conclusion.goal);
        premise.place.as_deref() == Some(&[place][..])
            && (own.judgment, &own.context, &own.state) == (outer.judgment, &outer.context, state)
    };
    let results =
        [(rule, every), (later, single)].map(|(rule, premise)| shape(signature, rule, &premise.claim.answer.result));
    (every.is_repeated, before.is_repeated, single.is_repeated) == (true, true, false)
        && asks(rule, every, column, &rule.conclusion.goal.state)
        && asks(later, before, column, &later.conclusion.goal.state)
        && asks(later, single, stride + column, &before.claim.answer.state)
        && disjoint(signature, &results[0], &results[1])
}
