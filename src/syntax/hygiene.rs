//! Renames a bound variable whose name would hide something that is printed beneath it.
//!
//! A program may bind `hd` or `l1`. Substitution can then put the operator `hd`, or the location `l1`, under that
//! binder, and the text would read back as another term.

use super::{Notation, Reservation};
use crate::term::{Con, Name, Substitution, Term};

impl Notation {
    /// Whether the top of `term` binds a name that [`Notation::unshadowed`] may have to rename.
    #[inline]
    pub fn may_shadow(&self, term: &Term) -> bool {
        self.binders(term).any(|(_, name)| self.can_hide(name)) || !self.risky_in_patterns(term).is_empty()
    }

    #[inline]
    fn risky_in_patterns(&self, term: &Term) -> Vec<Name> {
        let has_patterns = self.signature[term.con()].has_patterns();
        let mut names = if has_patterns { self.signature.bound_by(term) } else { Vec::new() };
        names.retain(|name| self.can_hide(*name));
        names
    }

    /// `term` must be small enough to walk as a tree.
    pub fn unshadowed(&self, term: &Term) -> Term {
        self.signature.rewrite(term, &mut |part| self.rename_hiding_binders(part))
    }

    fn binders<'t>(&'t self, term: &'t Term) -> impl Iterator<Item = (crate::term::Binder, Name)> + 't {
        self.signature[term.con()]
            .binders
            .iter()
            .filter_map(|binder| Some((*binder, term.kid(binder.position).name()?)))
    }

    fn can_hide(&self, name: Name) -> bool {
        let text = name.text();
        self.keyword(&text).is_some_and(|word| self[word].reservation >= Reservation::Rebindable)
            || text.strip_prefix('l').is_some_and(|digits| digits.parse::<u32>().is_ok())
    }

    fn begins_with(&self, term: &Term, word: &str) -> bool {
        match term.con() {
            Con::LOCATION => word == format!("l{}", term.number()),
            con => self.row_of(con).and_then(|row| row.keyword(0)).is_some_and(|first| &*self[first].text == word),
        }
    }

    fn rename_hiding_binders(&self, term: Term) -> Term {
        let term = self.risky_in_patterns(&term).into_iter().fold(term, |term, old| {
            if !term.subterms().any(|part| self.begins_with(part, &old.text())) {
                return term;
            }
            self.signature.rename_bound(
                &term,
                old,
                old.variant(|name| term.kids().iter().any(|kid| kid.has_free(name))),
            )
        });
        let risky: Vec<_> = self.binders(&term).filter(|(_, name)| self.can_hide(*name)).collect();
        risky.into_iter().fold(term, |term, (binder, old)| {
            let (scope, word) =
                (|| term.kids().iter().enumerate().filter(|(index, _)| binder.covers(*index)), old.text());
            if !scope().flat_map(|(_, kid)| kid.subterms()).any(|part| self.begins_with(part, &word)) {
                return term;
            }
            let new = self.signature.variable(old.variant(|name| term.kids().iter().any(|kid| kid.has_free(name))));
            let renamed = |(index, kid): (usize, &Term)| match binder.covers(index) || index == binder.position {
                true => Substitution::new(&self.signature, old, new.clone()).apply(kid.clone()),
                false => kid.clone(),
            };
            self.signature.node(term.con(), term.kids().iter().enumerate().map(renamed))
        })
    }
}
