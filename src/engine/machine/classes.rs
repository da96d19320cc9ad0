//! What is proved of classes at load: which exclude each other, which take no step, and which evaluate to themselves.

use crate::definition::{JudgmentId, Language, Premise, Rule, RuleSet, Style};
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

/// The largest set of classes of which a claim holds by induction on the term. `holds` is asked of each rule that fits a
/// form of such a class, and may assume the claim of that form's children.
fn by_induction(language: &Language, rules: &RuleSet, judgment: JudgmentId, holds: impl Fn(&Case) -> bool) -> Classes {
    let signature = language.signature();
    let declared: Vec<Classes> = language.notation.stems.iter().filter_map(|stem| stem.class).collect();
    let mut assumed = declared.iter().fold(Classes::NONE, |all, class| all | *class);
    loop {
        let holds_of_form = |class: Classes, con: Con| {
            signature.alternatives(class, con).all(|shapes| {
                let case = |id: &_| Case { signature, rule: &rules[*id], con, shapes, assumed };
                rules.for_head(judgment, con).iter().map(case).all(|case| case.never_fits() || holds(&case))
            })
        };
        let fails = |class: &&Classes| class.meets(assumed) && !signature.cons().all(|con| holds_of_form(**class, con));
        let Some(class) = declared.iter().find(fails) else { return assumed };
        assumed = assumed.without(*class);
    }
}

/// A rule, and the nodes of `con` whose children have these shapes.
struct Case<'a> {
    signature: &'a Signature,
    rule: &'a Rule,
    con: Con,
    shapes: &'a [Shape],
    assumed: Classes,
}

impl Case<'_> {
    fn shape_at(&self, index: usize) -> &Shape {
        self.shapes.get(self.signature[self.con].stride.map_or(index, |stride| index % stride)).unwrap_or(&Shape::Any)
    }

    fn excludes(&self, pattern: &Term, other: &Shape) -> bool {
        disjoint(self.signature, &shape(self.signature, self.rule, pattern), other)
    }

    fn never_fits(&self) -> bool {
        let (subject, stride) = (&self.rule.conclusion.goal.subject, self.signature[self.con].stride);
        if subject.con() != self.con {
            return self.excludes(subject, &Shape::Node(self.con, self.shapes.to_vec()));
        }
        let is_single = |index| stride.is_none_or(|stride| subject.kid(index - index % stride).con() != Con::REPEATED);
        subject
            .kids()
            .iter()
            .enumerate()
            .any(|(index, kid)| is_single(index) && self.excludes(kid, self.shape_at(index)))
    }

    /// The shape of the child that a premise is about, if the claim is assumed of it.
    fn assumed_child(&self, premise: &Premise) -> Option<&Shape> {
        let (&[index], signature) = (&premise.place.as_ref()?[..], self.signature) else { return None };
        let is_assumed = match self.shape_at(index) {
            Shape::Class(class) => signature.implied_by(*class).meets(self.assumed),
            Shape::Node(con, parts) => {
                signature.alternatives(self.assumed, *con).any(|own| own.is_empty() || own == parts)
            }
            Shape::Any | Shape::Exactly(_) => false,
        };
        (is_assumed && premise.claim.goal.judgment == self.rule.conclusion.goal.judgment).then(|| self.shape_at(index))
    }

    /// Whether the rule gives back its subject and its state, if each premise does.
    fn gives_itself(&self) -> bool {
        let own = &self.rule.conclusion;
        let (mut result, mut state) = (own.answer.result.clone(), &own.goal.state);
        for premise @ Premise { claim, .. } in &self.rule.premises {
            if self.assumed_child(premise).is_none() || claim.goal.state != *state {
                return false;
            }
            let back = &mut |part: Term| if part == claim.answer.result { claim.goal.subject.clone() } else { part };
            (result, state) = (self.signature.rewrite(&result, back), &claim.answer.state);
        }
        result == own.goal.subject && own.answer.state == *state && own.answer.label.con() == Con::HOLE
    }
}

/// By judgment, the classes whose terms take no step: every rule that fits one needs a step of a child that takes none.
pub fn normal(language: &Language, rules: &RuleSet) -> Vec<Classes> {
    let needs_a_step =
        |case: &Case| case.rule.premises.iter().any(|own| !own.is_repeated && case.assumed_child(own).is_some());
    let of = |judgment| {
        if rules.is_step(judgment) { by_induction(language, rules, judgment, needs_a_step) } else { Classes::NONE }
    };
    (0..rules.judgments.len()).map(JudgmentId).map(of).collect()
}

/// The classes whose terms evaluate to themselves and to nothing else. A book often has `v ⇓ v` beside the rule for
/// pairs, which gives each value two derivations with one result.
pub fn self_evaluating(language: &Language, rules: &RuleSet) -> Classes {
    let holds = |case: &Case| {
        let wants_another = |own: &Premise| {
            case.assumed_child(own)
                .is_some_and(|child| !own.is_repeated && case.excludes(&own.claim.answer.result, child))
        };
        case.gives_itself() || case.rule.premises.iter().any(wants_another)
    };
    if rules.style == Style::Evaluates { by_induction(language, rules, JudgmentId(0), holds) } else { Classes::NONE }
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
