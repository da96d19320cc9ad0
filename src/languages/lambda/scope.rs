//! Goes through the names of a term as it was written, and knows at each what is bound there.

use super::letters::letters;
use crate::term::{Name, Signature, Span, Term, deep};
use rustc_hash::FxHashMap;

#[derive(Default)]
pub struct Scope {
    /// For each name, how many of the enclosing binders have it.
    words: FxHashMap<Name, usize>,
    /// The same for each letter of those names, unless they stay whole.
    letters: FxHashMap<String, usize>,
}

/// A variable or a base type, where it is written.
pub struct Occurrence<'t> {
    pub term: &'t Term,
    pub word: &'t str,
    pub span: Span,
    pub is_binder: bool,
}

impl Scope {
    pub fn binds(&self, word: &str) -> bool {
        self.words.get(&Name::new(word)).is_some_and(|count| *count > 0)
    }

    /// Whether it would be bound if each letter were a variable.
    pub fn binds_letter(&self, letter: &str) -> bool {
        self.letters.get(letter).is_some_and(|count| *count > 0)
    }
}

pub struct Walk<'a> {
    pub signature: &'a Signature,
    pub stays_whole: &'a dyn Fn(&str) -> bool,
}

impl Walk<'_> {
    pub fn each(&self, terms: &[Term], mut visit: impl FnMut(Occurrence, &Scope)) {
        terms.iter().for_each(|term| self.within(term, false, &mut Scope::default(), &mut visit));
    }

    fn within(&self, term: &Term, is_binder: bool, scope: &mut Scope, visit: &mut dyn FnMut(Occurrence, &Scope)) {
        if let Some((name, span)) = term.name().zip(term.span()) {
            return visit(Occurrence { term, word: &name.text(), span, is_binder }, scope);
        }
        let constructor = &self.signature[term.con()];
        for (index, kid) in term.kids().iter().enumerate() {
            constructor.bound_in(term.kids(), index).for_each(|name| self.count(name, 1, scope));
            deep(|| self.within(kid, constructor.is_binder(index), scope, visit));
            constructor.bound_in(term.kids(), index).for_each(|name| self.count(name, -1, scope));
        }
    }

    fn count(&self, name: Name, change: isize, scope: &mut Scope) {
        let (word, add) = (name.text(), |count: &mut usize| *count = count.saturating_add_signed(change));
        add(scope.words.entry(name).or_default());
        if !(self.stays_whole)(&word) {
            letters(&word).for_each(|letter| add(scope.letters.entry(letter.to_owned()).or_default()));
        }
    }
}
