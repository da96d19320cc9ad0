//! A rule, as the engine runs it and the screen shows it. Its patterns are terms with metavariables for leaves.

use super::{Claim, Condition};
use crate::syntax::{Keyword, Meta};
use crate::term::{Classes, Con, Path, Signature, Term};

#[derive(Clone, Copy, Default, PartialEq, Eq, Hash, Debug)]
pub struct RuleId(pub u32);

#[derive(Clone)]
pub struct Rule {
    pub name: String,
    pub metas: Vec<Meta>,
    pub premises: Vec<Premise>,
    pub conditions: Vec<Condition>,
    /// How many of those the file has. The rest work out what stands within its terms.
    pub written_conditions: usize,
    pub conclusion: Claim,
    /// The order in which its premises and conditions are tried.
    pub program: Vec<Instruction>,
    /// For a rule that a family of operators shares under one name: its operator, and the family's word.
    pub operator: Option<(Keyword, String)>,
    pub origin: Origin,
    /// Whether it takes a search by unification to use it, as it does for transitivity.
    pub searches: bool,
    /// Of a small step whose one premise is a step of a part that is then put back: where that part is.
    pub congruence: Option<Path>,
}

#[derive(Clone)]
pub struct Premise {
    pub claim: Claim,
    /// Followed by `…`: it holds of each item in turn.
    pub is_repeated: bool,
    /// Where its subject stands in the conclusion's, if it is a metavariable that is a proper part of it.
    pub place: Option<Path>,
    /// Whether it is about something smaller than the conclusion is, so that such premises cannot go on for ever.
    pub is_smaller: bool,
    /// It is the call of a function that stands within a term. Those come after the written premises.
    pub is_call: bool,
}

impl Premise {
    pub(super) fn new(claim: Claim, is_repeated: bool, conclusion: &Claim) -> Premise {
        let (inner, outer) = (&claim.goal.subject, &conclusion.goal.subject);
        let within = |term: &Term, levels: usize| {
            outer.places().find(|(path, part)| term.con() == Con::META && path.len() >= levels && *part == term)
        };
        let place = within(inner, 1).map(|(path, _)| path);
        // The inputs of a judgment that is written as a form, or of a function, are the children of its subject.
        let is_smaller = place.is_some()
            || inner.con() == outer.con() && inner.kids().iter().any(|input| within(input, 2).is_some());
        Premise { claim, is_repeated, place, is_smaller, is_call: false }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Instruction {
    Check(usize),
    Derive(usize),
    /// In a function's clause: it fits, so no later clause is tried, nor another way to match this one.
    Commit,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Origin {
    Written,
    /// It lets an exception out of another rule's premise.
    Propagation,
    /// It stands for an alternative of a context, or for a line that says how runs begin or end.
    Hidden,
    /// It marks a redex whose rule needs the whole context.
    Escape,
}

/// The numbers of a pattern's metavariables, as often as they occur.
pub fn metavariables(pattern: &Term) -> impl Iterator<Item = usize> {
    pattern.subterms().filter(|part| part.con() == Con::META).map(Term::number)
}

impl Rule {
    pub(super) fn axiom(name: &str, metas: Vec<Meta>, conclusion: Claim) -> Rule {
        let (premises, conditions, program, operator, congruence) = Default::default();
        let (name, origin) = (name.to_owned(), Origin::Written);
        Rule {
            name,
            metas,
            premises,
            conditions,
            written_conditions: 0,
            conclusion,
            program,
            operator,
            origin,
            searches: false,
            congruence,
        }
    }

    /// The name of the context, if its subject is `E[e]`.
    pub fn context_letter(&self) -> Option<&str> {
        let subject = Some(&self.conclusion.goal.subject).filter(|subject| subject.con() == Con::PLUG)?;
        Some(&*self.metas[subject.kid(0).number()].name)
    }

    /// Whether a condition is `x ∉ ρ`, of the conclusion's own environment.
    pub fn says_is_unbound(&self, condition: &Condition) -> bool {
        matches!(condition, Condition::Member { map, wanted: false, .. } if *map == self.conclusion.goal.context)
    }

    /// Whether it does more with its environment than hand it on, and see that a name is not in it.
    pub fn uses_environment(&self) -> bool {
        let context = &self.conclusion.goal.context;
        let is_other = |claim: &Claim| claim.goal.context.con() != Con::HOLE && claim.goal.context != *context;
        let conditions = self.conditions.iter().filter(|own| !self.says_is_unbound(own)).flat_map(|own| own.terms().0);
        let mut terms = self.claims().flat_map(|claim| claim.terms().into_iter().skip(1)).chain(conditions);
        context.con() != Con::HOLE
            && (context.con() != Con::META
                || self.claims().any(is_other)
                || terms.any(|term| metavariables(term).any(|slot| slot == context.number())))
    }

    /// The premises that are drawn above its bar.
    pub fn written_premises(&self) -> impl Iterator<Item = &Premise> {
        self.premises.iter().filter(|premise| !premise.is_call)
    }

    /// Whether it renames a bound name, so that its subject as a whole is no longer what its parts make.
    pub fn renames(&self) -> bool {
        self.conditions.iter().any(|condition| matches!(condition, Condition::Rename { .. }))
    }

    /// The hole of a congruence rule: one step premise, whose result is put back and whose state is passed along.
    pub fn hole(&self, signature: &Signature) -> Option<Path> {
        let ([Premise { claim: inner, is_repeated: false, place: Some(path), .. }], []) =
            (&self.premises[..], &self.conditions[..])
        else {
            return None;
        };
        let outer = &self.conclusion;
        let is_open = |part: &Term| part.con() == Con::META && self.is_unconstrained(part.number());
        let takes_all = |state: &Term| {
            state.con() == Con::HOLE || state.subterms().all(|part| part.con() == Con::STATE || part.con() == Con::META)
        };
        let result = &inner.answer.result;
        let is_new = |term: &Term| {
            metavariables(term)
                .all(|slot| outer.terms()[..3].iter().all(|given| metavariables(given).all(|own| own != slot)))
        };
        let passes_along = inner.goal.judgment == outer.goal.judgment
            && outer.answer.label.con() == Con::HOLE
            && (&inner.goal.context, &inner.goal.state, &inner.answer.state)
                == (&outer.goal.context, &outer.goal.state, &outer.answer.state)
            && takes_all(&outer.goal.state)
            && takes_all(&outer.answer.state)
            && is_new(&outer.answer.state);
        let puts_back = signature.replace(&outer.goal.subject, path, result.clone()) == outer.answer.result;
        (passes_along && is_open(result) && is_new(result) && puts_back && !outer.goal.subject.contains(Con::PLUG))
            .then(|| path.clone())
    }

    pub(super) fn find_congruence(&mut self, signature: &Signature) {
        let ([premise], subject) = (&self.premises[..], &self.conclusion.goal.subject) else { return };
        let puts_back = |path: &Path| {
            signature.replace(subject, path, premise.claim.answer.result.clone()) == self.conclusion.answer.result
        };
        self.congruence = premise.place.clone().filter(puts_back).filter(|_| !self.renames());
    }

    /// The same place, unless the subject has `…` or a context, which make it another place in each term.
    pub fn plain_hole(&self) -> Option<&Path> {
        let subject = &self.conclusion.goal.subject;
        self.congruence.as_ref().filter(|_| !subject.contains(Con::REPEATED) && !subject.contains(Con::PLUG))
    }

    /// The class of a pattern that is a metavariable.
    pub fn class_of(&self, pattern: &Term) -> Option<Classes> {
        self.metas.get(pattern.number()).filter(|_| pattern.con() == Con::META)?.class
    }

    /// Whether a metavariable ranges over a whole sort of forms.
    pub fn is_unconstrained(&self, slot: usize) -> bool {
        self.metas[slot].class.is_none() && self.metas[slot].leaf.is_none()
    }

    pub fn claims(&self) -> impl Iterator<Item = &Claim> {
        self.premises.iter().map(|premise| &premise.claim).chain([&self.conclusion])
    }
}
