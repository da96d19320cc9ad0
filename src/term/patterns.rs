//! Binders that are more than one name: patterns, lists of parameters, and lists of definitions.
//!
//! A pattern is an ordinary term, in which its variables are free. Only the node above it makes them binders. So the
//! fast paths of a substitution, which stop at any binder that holds a name of theirs, need not know of patterns.

use super::free::FreeNames;
use super::{Con, Constructor, Name, Signature, Substitution, Term, deep};

/// A subterm of a node that binds, as its binders see it.
#[derive(Clone, Copy)]
pub(super) struct Part<'t> {
    /// The child that it is, or is in.
    pub kid: usize,
    pub term: &'t Term,
    pub kind: PartKind,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum PartKind {
    /// An occurrence that binds a name in the children of this scope.
    Binding(Name, u32),
    /// A node of a pattern, whose children are parts too.
    Joint,
    /// An ordinary term: a child, or what a pattern holds beside its variables, such as an annotation.
    Term,
}

/// The parts of a node, parents first and from left to right.
pub(super) struct Parts<'t>(pub Vec<Part<'t>>);

impl<'t> Parts<'t> {
    /// Each bound name with its scope.
    pub fn bindings(&self) -> impl Iterator<Item = (Name, u32)> {
        self.0.iter().filter_map(|part| match part.kind {
            PartKind::Binding(name, scope) => Some((name, scope)),
            _ => None,
        })
    }

    pub fn terms(&self) -> impl Iterator<Item = &Part<'t>> {
        self.0.iter().filter(|part| part.kind == PartKind::Term)
    }

    pub fn bound_in(&self, kid: usize) -> impl Iterator<Item = Name> {
        self.bindings().filter(move |(_, scope)| scope >> kid & 1 == 1).map(|(name, _)| name)
    }

    /// The children in which `name` is bound.
    pub fn scope_of(&self, name: Name) -> u32 {
        self.bindings().filter(|(own, _)| *own == name).fold(0, |all, (_, scope)| all | scope)
    }

    pub fn free(&self) -> FreeNames {
        let mut all = FreeNames::default();
        for parts in self.0.chunk_by(|a, b| a.kid == b.kid) {
            let mut own = FreeNames::default();
            parts.iter().filter(|part| part.kind == PartKind::Term).for_each(|part| own.add(part.term.free()));
            self.bound_in(parts[0].kid).for_each(|name| own.remove(name));
            all.add(own);
        }
        all
    }
}

impl Signature {
    pub(super) fn parts<'t>(&self, constructor: &Constructor, kids: &'t [Term]) -> Parts<'t> {
        let mut parts = Vec::new();
        for (kid, term) in kids.iter().enumerate() {
            let binders = constructor.binders.iter().filter(|binder| binder.position == kid);
            let mut pending = vec![(term, binders.map(|binder| binder.scope).reduce(|a, b| a | b))];
            while let Some((term, scope)) = pending.pop() {
                let own = &self[term.con()];
                let kind = match (scope, term.name().filter(|_| term.con() == Con::VARIABLE)) {
                    (Some(scope), Some(name)) => PartKind::Binding(name, scope),
                    (Some(_), None) if own.subpatterns != 0 => PartKind::Joint,
                    _ => PartKind::Term,
                };
                if kind == PartKind::Joint {
                    let inner = term.kids().iter().enumerate().rev();
                    pending.extend(inner.map(|(index, inner)| (inner, scope.filter(|_| own.is_subpattern(index)))));
                }
                parts.push(Part { kid, term, kind });
            }
        }
        Parts(parts)
    }

    /// The children of the node that has these parts, once `change` has replaced each that is no joint.
    pub(super) fn reassemble(&self, parts: &Parts, mut change: impl FnMut(&Part) -> Term) -> Vec<Term> {
        let mut built: Vec<Term> = Vec::new();
        for part in parts.0.iter().rev() {
            let term = match part.kind {
                PartKind::Joint => self.rebuild(part.term, built.drain(built.len() - part.term.kids().len()..).rev()),
                _ => deep(|| change(part)),
            };
            built.push(term);
        }
        built.reverse();
        built
    }

    /// The names that `term` binds in a child.
    pub fn bound_in(&self, term: &Term, kid: usize) -> Vec<Name> {
        match &self[term.con()] {
            own if own.has_patterns() => self.parts(own, term.kids()).bound_in(kid).collect(),
            own => own.bound_in(term.kids(), kid).collect(),
        }
    }

    /// The names that `term` binds, from left to right.
    pub fn bound_by(&self, term: &Term) -> Vec<Name> {
        match &self[term.con()] {
            own if own.binders.is_empty() => Vec::new(),
            own => self.parts(own, term.kids()).bindings().map(|(name, _)| name).collect(),
        }
    }

    /// `term` with a name that it binds changed to `new`, which is free in none of its children.
    pub fn rename_bound(&self, term: &Term, old: Name, new: Name) -> Term {
        let parts = self.parts(&self[term.con()], term.kids());
        let scope = parts.scope_of(old);
        let rename = |part: &Part| match part.kind {
            PartKind::Term if scope >> part.kid & 1 == 0 => part.term.clone(),
            _ => Substitution::new(self, old, self.variable(new)).apply(part.term.clone()),
        };
        self.rebuild(term, self.reassemble(&parts, rename))
    }

    /// The children of a node with patterns, once `change` has replaced each ordinary term, given the names bound there.
    pub(super) fn map_scopes(&self, term: &Term, mut change: impl FnMut(&Term, Vec<Name>) -> Term) -> Vec<Term> {
        let parts = self.parts(&self[term.con()], term.kids());
        self.reassemble(&parts, |part| match part.kind {
            PartKind::Term if !part.term.is_closed() => change(part.term, parts.bound_in(part.kid).collect()),
            _ => part.term.clone(),
        })
    }

    /// Two nodes with patterns, renamed so that they bind the same names if they can. `kept` keeps its own if it can.
    pub(super) fn with_like_patterns(&self, mut kept: Term, mut other: Term) -> [Term; 2] {
        let occurs = |name, term: &Term| term.kids().iter().any(|kid| kid.has_free(name));
        if self.bound_by(&kept) == self.bound_by(&other) {
            return [kept, other];
        }
        for old in self.bound_by(&other) {
            other = self.rename_bound(&other, old, old.variant(|name| occurs(name, &kept) || occurs(name, &other)));
        }
        for nth in 0..self.bound_by(&kept).len().min(self.bound_by(&other).len()) {
            let [ours, theirs] = [&kept, &other].map(|side| self.bound_by(side)[nth]);
            if !occurs(ours, &other) {
                other = self.rename_bound(&other, theirs, ours);
            } else if !occurs(theirs, &kept) {
                kept = self.rename_bound(&kept, ours, theirs);
            }
        }
        [kept, other]
    }
}
