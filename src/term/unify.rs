//! Unification of types, with a trail to undo it and generalisation by age.
//!
//! A variable's level is the number of the oldest variable that leads to it. Those of a level that was reached after
//! a goal was entered cannot occur in its context, so they are the ones that the goal may generalise.

use super::{Con, Identity, Signature, Substitution, Term, deep};
use rustc_hash::{FxHashMap, FxHashSet};

/// Nested polymorphic `let`s can double a type each. Past this many nodes the checker gives up.
const MAX_WORK: u64 = 20_000_000;
/// How many changes [`Unifier::learnt_since`] looks through.
const MAX_CHANGES: usize = 64;

#[derive(Clone, Default)]
pub struct Unifier {
    variables: Vec<Variable>,
    trail: Vec<(usize, Variable)>,
    pub work: u64,
    /// Whether terms of any sort may be unknown, and not only types.
    pub is_for_everything: bool,
    /// Whether a rule has been refused, or has been used, where more knowledge might have decided otherwise.
    pub is_in_doubt: bool,
}

#[derive(Clone)]
struct Variable {
    value: Option<Term>,
    level: usize,
    /// A term whose free names its value must not have, as `X ∉ fv(Γ)` asks of what is unknown in Γ.
    kept_out: Term,
}

/// A moment to go back to, or to generalise from.
#[derive(Clone, Copy, Default)]
pub struct Moment {
    variables: usize,
    trail: usize,
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Clash {
    Different,
    /// A type would have to contain itself.
    Infinite,
    /// A record's type is needed, and is not known yet.
    Undetermined,
}

impl Unifier {
    pub fn is_exhausted(&self) -> bool {
        self.work > MAX_WORK
    }

    pub fn fresh(&mut self) -> Term {
        self.variables.push(Variable { value: None, level: self.variables.len(), kept_out: Term::default() });
        Term::unknown(self.variables.len() - 1)
    }

    pub fn now(&self) -> Moment {
        Moment { variables: self.variables.len(), trail: self.trail.len() }
    }

    pub fn undo(&mut self, moment: Moment) {
        for (number, variable) in self.trail.drain(moment.trail.min(self.trail.len())..).rev() {
            self.variables[number] = variable;
        }
    }

    /// A copy, which numbers its new variables as this one did from then on.
    pub fn as_it_was(&self, moment: Moment) -> Unifier {
        let mut copy = Unifier { work: 0, ..self.clone() };
        copy.undo(moment);
        copy.variables.truncate(moment.variables);
        copy
    }

    /// The variables that there were at a moment and that have changed since, each with its type. `None` if that is much.
    pub fn learnt_since(&mut self, signature: &Signature, moment: Moment) -> Option<Term> {
        let changes = self.trail.get(moment.trail..).filter(|changes| changes.len() <= MAX_CHANGES)?;
        let old: Vec<Term> =
            changes.iter().filter(|(own, _)| *own < moment.variables).map(|(own, _)| Term::unknown(*own)).collect();
        Some(signature.node(
            Con::SEQUENCE,
            old.into_iter().flat_map(|own| [self.resolve(signature, &own), own]).collect::<Vec<_>>(),
        ))
    }

    /// Follows variables until a constructor, or one that is still open.
    pub fn head(&self, term: &Term) -> Term {
        let value =
            |term: &&Term| self.variables.get(term.number()).filter(|_| term.con() == Con::UNKNOWN)?.value.as_ref();
        std::iter::successors(Some(term), value).last().unwrap_or(term).clone()
    }

    /// Whether `specific` is `general` with some types for its variables. Both are resolved, each in its own unifier.
    pub fn is_instance(signature: &Signature, specific: &Term, general: &Term) -> bool {
        let (mut chosen, mut seen, mut pending) =
            (FxHashMap::default(), FxHashSet::default(), vec![(specific, general)]);
        while let Some((specific, general)) = pending.pop() {
            let fits = match general.con() {
                Con::UNKNOWN => signature.alpha_equal(chosen.entry(general.number()).or_insert(specific), specific),
                _ if !general.has_unknowns() => signature.alpha_equal(specific, general),
                con => con == specific.con() && general.kids().len() == specific.kids().len(),
            };
            if !fits {
                return false;
            } else if general.has_unknowns() && seen.insert((specific.identity(), general.identity())) {
                pending.extend(specific.kids().iter().zip(general.kids()));
            }
        }
        true
    }

    /// Makes two types the same, up to bound names.
    pub fn unify(&mut self, signature: &Signature, a: &Term, b: &Term) -> Result<(), Clash> {
        self.unify_once(signature, a, b, &mut FxHashSet::default())
    }

    fn unify_once(
        &mut self,
        signature: &Signature,
        a: &Term,
        b: &Term,
        seen: &mut FxHashSet<(Identity, Identity)>,
    ) -> Result<(), Clash> {
        let (a, b) = (self.head(a), self.head(b));
        self.work += 1;
        match (a.con(), b.con()) {
            (Con::UNKNOWN, Con::UNKNOWN) if a.number() == b.number() => Ok(()),
            (Con::UNKNOWN, Con::UNKNOWN) if a.number() < b.number() => self.assign(signature, b.number(), a),
            (Con::UNKNOWN, _) => self.assign(signature, a.number(), b),
            (_, Con::UNKNOWN) => self.assign(signature, b.number(), a),
            (Con::GENERIC, Con::GENERIC) => (a.number() == b.number()).then_some(()).ok_or(Clash::Different),
            // A map does not say whether it holds an unknown.
            (Con::MAP, Con::MAP) if !signature.alpha_equal(&a, &b) => {
                let (a, b) = a.map().zip(b.map()).filter(|(a, b)| a.len() == b.len()).ok_or(Clash::Different)?;
                a.iter().try_for_each(|(key, own)| {
                    self.unify_once(signature, own, b.get(key).ok_or(Clash::Different)?, seen)
                })
            }
            _ if !a.has_unknowns() && !b.has_unknowns() => {
                signature.alpha_equal(&a, &b).then_some(()).ok_or(Clash::Different)
            }
            _ if a.con() != b.con() || a.kids().len() != b.kids().len() => Err(Clash::Different),
            _ if a.identity() == b.identity() || !seen.insert((a.identity(), b.identity())) => Ok(()),
            _ if signature[a.con()].binders.is_empty() => {
                deep(|| a.kids().iter().zip(b.kids()).try_for_each(|(a, b)| self.unify_once(signature, a, b, seen)))
            }
            (con, _) => {
                let (old, [a, b]) =
                    ([signature.bound_by(&a), signature.bound_by(&b)], self.with_like_binders(signature, [&a, &b]));
                // What is found for an unknown would have the new name, and its binder still has the old.
                let is_changed = |(kids, old): (&Vec<Term>, &Vec<_>)| {
                    kids.iter().any(Term::has_unknowns)
                        && signature.bound_by(&signature.node(con, kids.clone())) != *old
                };
                if self.is_for_everything && [&a, &b].into_iter().zip(&old).any(is_changed) {
                    self.is_in_doubt = true;
                    return Err(Clash::Different);
                }
                deep(|| a.iter().zip(&b).try_for_each(|(a, b)| self.unify(signature, a, b)))
            }
        }
    }

    /// The children of two terms of one form, renamed so that both bind the same names.
    fn with_like_binders(&mut self, signature: &Signature, terms: [&Term; 2]) -> [Vec<Term>; 2] {
        if signature[terms[0].con()].has_patterns() {
            let [a, b] = terms.map(|term| self.resolve(signature, term));
            let keeps_first = a.has_unknowns();
            let [kept, other] =
                if keeps_first { signature.with_like_patterns(a, b) } else { signature.with_like_patterns(b, a) };
            return if keeps_first { [kept, other] } else { [other, kept] }.map(|side| side.kids().to_vec());
        }
        let mut sides = terms.map(|term| self.resolve(signature, term).kids().to_vec());
        for binder in signature[terms[0].con()].binders.iter().rev() {
            let [Some(a), Some(b)] = sides.each_ref().map(|kids| kids[binder.position].name()) else { continue };
            let is_free = |name, side: &[Term]| side.iter().any(|kid| kid.has_free(name));
            // A variable may later stand for a type with the bound name in it, so a side that has one keeps its name.
            let (kept, other) = if sides[0].iter().any(Term::has_unknowns) { (a, &sides[1]) } else { (b, &sides[0]) };
            let name = if a != b && is_free(kept, other) {
                a.variant(|name| sides.iter().any(|side| is_free(name, side)))
            } else {
                kept
            };
            for (kids, old) in sides.iter_mut().zip([a, b]).filter(|(_, old)| *old != name) {
                for (_, kid) in
                    kids.iter_mut().enumerate().filter(|(index, _)| binder.covers(*index) || *index == binder.position)
                {
                    *kid = Substitution::new(signature, old, signature.variable(name)).apply(kid.clone());
                }
            }
        }
        sides
    }

    fn assign(&mut self, signature: &Signature, number: usize, value: Term) -> Result<(), Clash> {
        let Variable { level, kept_out, .. } = self.variables[number].clone();
        if !kept_out.is_closed() {
            let value = self.resolve(signature, &value);
            if kept_out.free_names().into_iter().any(|name| value.has_free(name)) {
                return Err(Clash::Different);
            }
            self.keep_out(signature, &kept_out, &value);
        }
        let (mut pending, mut seen) = (vec![value.clone()], FxHashSet::default());
        while let Some(part) = pending.pop() {
            let part = self.head(&part);
            self.work += 1;
            if part.con() != Con::UNKNOWN {
                let is_new = part.has_unknowns() && seen.insert(part.identity());
                pending.extend(part.kids().iter().filter(|kid| is_new && kid.has_unknowns()).cloned());
            } else if part.number() == number {
                return Err(Clash::Infinite);
            } else if self.variables[part.number()].level > level {
                self.set(part.number(), Variable { level, ..self.variables[part.number()].clone() });
            }
        }
        self.set(number, Variable { value: Some(value), level, kept_out });
        Ok(())
    }

    /// From now on, no variable of `term` may stand for anything that has a free name of `names`.
    pub fn keep_out(&mut self, signature: &Signature, names: &Term, term: &Term) {
        let term = self.resolve(signature, term);
        for number in term.distinct_subterms().filter(|part| part.con() == Con::UNKNOWN).map(Term::number) {
            let old = self.variables[number].clone();
            self.set(
                number,
                Variable { kept_out: signature.node(Con::SEQUENCE, [names.clone(), old.kept_out]), ..old },
            );
        }
    }

    fn set(&mut self, number: usize, variable: Variable) {
        self.trail.push((number, std::mem::replace(&mut self.variables[number], variable)));
    }

    /// The type with all that is known filled in.
    pub fn resolve(&mut self, signature: &Signature, term: &Term) -> Term {
        self.copy(signature, term, false, &mut |_, leaf| leaf, &mut FxHashMap::default())
    }

    /// The type, as a scheme if it has variables that are newer than `since`.
    pub fn generalise(&mut self, signature: &Signature, term: &Term, since: Moment) -> Term {
        let mut is_generic = false;
        let mut quantify = |this: &mut Unifier, leaf: Term| {
            if leaf.con() != Con::UNKNOWN || this.variables[leaf.number()].level < since.variables {
                return leaf;
            }
            is_generic = true;
            Term::generic(leaf.number())
        };
        let body = self.copy(signature, term, false, &mut quantify, &mut FxHashMap::default());
        if is_generic { signature.node(Con::SCHEME, [body]) } else { body }
    }

    pub fn instantiate(&mut self, signature: &Signature, scheme: &Term) -> Term {
        if scheme.con() != Con::SCHEME {
            return scheme.clone();
        }
        let mut instances = FxHashMap::default();
        let mut refresh = |this: &mut Unifier, leaf: Term| match leaf.con() {
            Con::GENERIC => instances.entry(leaf.number()).or_insert_with(|| this.fresh()).clone(),
            _ => leaf,
        };
        self.copy(signature, scheme.kid(0), false, &mut refresh, &mut FxHashMap::default())
    }

    /// An annotation, with a variable for each part that it leaves out.
    pub fn fill(&mut self, signature: &Signature, annotation: &Term) -> Term {
        let mut fill = |this: &mut Unifier, leaf: Term| if leaf.con() == Con::OMITTED { this.fresh() } else { leaf };
        self.copy(signature, annotation, true, &mut fill, &mut FxHashMap::default())
    }

    /// Copies the parts of a type that hold variables, or `everything`, once each, and changes their leaves.
    fn copy(
        &mut self,
        signature: &Signature,
        term: &Term,
        everything: bool,
        change: &mut dyn FnMut(&mut Unifier, Term) -> Term,
        done: &mut FxHashMap<Identity, Term>,
    ) -> Term {
        let term = self.head(term);
        self.work += 1;
        if term.kids().is_empty() {
            return change(self, term);
        } else if !(everything || term.has_unknowns()) || self.is_exhausted() {
            return term;
        } else if let Some(copy) = done.get(&term.identity()) {
            return copy.clone();
        }
        let kids: Vec<Term> =
            deep(|| term.kids().iter().map(|kid| self.copy(signature, kid, everything, change, done)).collect());
        done.entry(term.identity()).or_insert(signature.node(term.con(), kids)).clone()
    }
}

impl Signature {
    /// The scheme that quantifies some of a type's labels, which a user has written for variables. They are numbered in the
    /// order in which they occur, so their names do not matter.
    pub fn quantified(&self, body: &Term, is_quantified: impl Fn(&Term) -> bool) -> Term {
        let mut labels: Vec<&Term> = Vec::new();
        for label in body.subterms().filter(|part| part.con() == Con::LABEL && is_quantified(part)) {
            labels.extend(Some(label).filter(|label| !labels.contains(label)));
        }
        let mut generic = |part: Term| labels.iter().position(|label| **label == part).map_or(part, Term::generic);
        if labels.is_empty() { body.clone() } else { self.node(Con::SCHEME, [self.rewrite(body, &mut generic)]) }
    }
}
