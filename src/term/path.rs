//! Places in a term.

use super::Span;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Con, Identity, Signature, Term};

/// The children to take, from the root down.
#[derive(Clone, Default, PartialEq, Eq, Hash, Debug)]
pub struct Path(pub Vec<usize>);

impl Path {
    pub fn join(&self, rest: &[usize]) -> Path {
        Path([&self.0, rest].concat())
    }
}

impl std::ops::Deref for Path {
    type Target = [usize];

    fn deref(&self) -> &[usize] {
        &self.0
    }
}

impl Term {
    /// Its span. A node that a rule has built, as `C⟦c⟧`, has that of the part which it begins with.
    pub fn source_place(&self) -> Option<Span> {
        std::iter::successors(Some(self), |term| term.kids().first()).take(4).find_map(Term::span)
    }

    pub fn at(&self, path: &[usize]) -> Option<&Term> {
        path.iter().try_fold(self, |term, &index| term.kids().get(index))
    }

    pub fn contains(&self, con: Con) -> bool {
        self.subterms().any(|part| part.con() == con)
    }

    /// A part of a pattern, without the mark that it is followed by `…`.
    pub fn unrepeated(&self) -> &Term {
        if self.con() == Con::REPEATED { self.kid(0) } else { self }
    }

    /// The term and its subterms, each parent before its children. A shared node comes as often as it occurs.
    pub fn subterms(&self) -> impl Iterator<Item = &Term> {
        let mut pending = vec![self];
        std::iter::from_fn(move || {
            let term = pending.pop()?;
            pending.extend(term.kids().iter().rev());
            if let Some(map) = term.map() {
                pending.extend(map.iter().rev().map(|(_, value)| value));
            }
            Some(term)
        })
    }

    /// [`Term::subterms`], but the parts of a shared node come only once.
    pub fn distinct_subterms(&self) -> impl Iterator<Item = &Term> {
        let (mut pending, mut seen) = (vec![self], FxHashSet::default());
        std::iter::from_fn(move || {
            let term = pending.pop()?;
            if !term.is_shared() || seen.insert(term.identity()) {
                pending.extend(term.kids().iter().rev());
            }
            Some(term)
        })
    }

    /// The items of `a : (b : c)`, for a term whose constructor joins a list to the right.
    pub fn listed(&self, joins: impl Fn(Con) -> bool) -> impl Iterator<Item = &Term> {
        let mut rest = Some(self);
        std::iter::from_fn(move || {
            let term = rest.take()?;
            rest = term.kids().get(1).filter(|_| joins(term.con()));
            Some(if rest.is_some() { term.kid(0) } else { term })
        })
    }

    /// [`Term::subterms`] with their paths, for terms of a screen's size.
    pub fn places(&self) -> impl Iterator<Item = (Path, &Term)> {
        let mut pending = vec![(Path::default(), self)];
        std::iter::from_fn(move || {
            let (path, term) = pending.pop()?;
            pending.extend(term.kids().iter().enumerate().rev().map(|(index, kid)| (path.join(&[index]), kid)));
            Some((path, term))
        })
    }
}

impl Signature {
    /// The pattern for a sequence of which every item matches `item`.
    pub fn run_of(&self, item: &Term) -> Term {
        self.node(Con::SEQUENCE, [self.node(Con::REPEATED, [item.clone()])])
    }

    /// [`Signature::replace`], in place where nothing shares the term.
    #[inline(always)]
    pub fn replaced(&self, mut term: Term, path: &[usize], new: Term) -> Term {
        let &[index] = path else { return self.replace(&term, path, new) };
        self.plug(&mut term, index, new);
        term
    }

    /// `term` with `new` at `path`.
    pub fn replace(&self, term: &Term, path: &[usize], new: Term) -> Term {
        let mut parents = Vec::with_capacity(path.len());
        let mut here = term;
        for &index in path {
            let Some(kid) = here.kids().get(index) else { return term.clone() };
            parents.push((here.clone(), index));
            here = kid;
        }
        parents.into_iter().rfold(new, |kid, (mut parent, index)| {
            self.plug(&mut parent, index, kid);
            parent
        })
    }

    /// For a term that was read from another text than the program, whose places must not be taken for the program's.
    pub fn without_spans(&self, term: &Term) -> Term {
        self.rewrite_shared(term, &|part| part.with_span(Default::default()), &mut FxHashMap::default())
    }

    /// [`Signature::rewrite`] for a change that only drops detail: a shared node is rewritten once, and keeps its folded name.
    pub fn rewrite_shared(
        &self,
        term: &Term,
        change: &impl Fn(Term) -> Term,
        done: &mut FxHashMap<Identity, Term>,
    ) -> Term {
        if term.kids().is_empty() {
            return change(term.clone());
        }
        let rewritten = done.get(&term.identity()).cloned().unwrap_or_else(|| {
            let kids: Vec<Term> =
                super::deep(|| term.kids().iter().map(|kid| self.rewrite_shared(kid, change, done)).collect());
            let rewritten = change(self.rebuild(term, kids));
            done.extend(term.is_shared().then(|| (term.identity(), rewritten.clone())));
            rewritten
        });
        rewritten.folded(term.folded_name())
    }

    /// Rewrites every node of a tree, children first.
    pub fn rewrite(&self, term: &Term, change: &mut impl FnMut(Term) -> Term) -> Term {
        if term.kids().is_empty() {
            return change(term.clone());
        }
        let kids: Vec<Term> = super::deep(|| term.kids().iter().map(|kid| self.rewrite(kid, change)).collect());
        change(self.rebuild(term, kids))
    }
}
