//! What is proved of a set of rules at load: which classes take no step, and which evaluate to themselves.

use super::{JudgmentId, Language, Premise, Rule, RuleSet, Style, disjoint, shape};
use crate::term::{Classes, Con, Shape, Signature, Term};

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
        let is_excluded = |(index, kid)| is_single(index) && self.excludes(kid, self.shape_at(index));
        subject.kids().iter().enumerate().any(is_excluded)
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
pub fn normal_classes(language: &Language, rules: &RuleSet) -> Vec<Classes> {
    let needs_a_step =
        |case: &Case| case.rule.premises.iter().any(|own| !own.is_repeated && case.assumed_child(own).is_some());
    let of = |judgment| rules.is_step(judgment).then(|| by_induction(language, rules, judgment, needs_a_step));
    (0..rules.judgments.len()).map(|judgment| of(JudgmentId(judgment)).unwrap_or_default()).collect()
}

/// The classes whose terms evaluate to themselves and to nothing else. A book often has `v ⇓ v` beside the rule for
/// pairs, which gives each value two derivations with one result.
pub fn self_evaluating_classes(language: &Language, rules: &RuleSet) -> Classes {
    let holds = |case: &Case| {
        let refuses = |own: &Premise, child| !own.is_repeated && case.excludes(&own.claim.answer.result, child);
        let wants_another = |own: &Premise| case.assumed_child(own).is_some_and(|child| refuses(own, child));
        case.gives_itself() || case.rule.premises.iter().any(wants_another)
    };
    if rules.style == Style::Evaluates { by_induction(language, rules, JudgmentId(0), holds) } else { Classes::NONE }
}
