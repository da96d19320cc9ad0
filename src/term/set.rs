//! Finite sets as terms. Their members are kept in one order, so that equal sets are equal terms.

use super::{Con, Name, Signature, Term, deep};
use std::cmp::Ordering;

impl Signature {
    /// Free names go by their letters, bound ones by their binders, and numbers by their size. `bound` has the names
    /// that are bound around each term.
    fn order(&self, a: &Term, b: &Term, bound: &mut [Vec<Name>; 2]) -> Ordering {
        let binder = |term: &Term, names: &[Name]| {
            names.iter().rposition(|name| term.con() == Con::VARIABLE && term.name() == Some(*name))
        };
        let text = |term: &Term| term.name().map(|name| name.text()).or_else(|| term.text());
        match (binder(a, &bound[0]), binder(b, &bound[1])) {
            _ if a.con() != b.con() => return a.con().index().cmp(&b.con().index()),
            (None, None) if a.con().has_datum() => {
                return a.compare_integers(b).unwrap_or_else(|| text(a).cmp(&text(b)).then(a.datum().cmp(&b.datum())));
            }
            (None, None) => {}
            (left, right) => return left.cmp(&right),
        }
        let kid = |index: usize| {
            let outer = bound.each_ref().map(Vec::len);
            for (names, term) in bound.iter_mut().zip([a, b]) {
                names.extend(if self[a.con()].is_binder(index) {
                    self.bound_by(term)
                } else {
                    self.bound_in(term, index)
                });
            }
            let order = deep(|| self.order(a.kid(index), b.kid(index), bound));
            bound.iter_mut().zip(outer).for_each(|(names, length)| names.truncate(length));
            order
        };
        let lengths = [a, b].map(|term| term.kids().len());
        (0..lengths[0].min(lengths[1])).map(kid).find(|own| own.is_ne()).unwrap_or(lengths[0].cmp(&lengths[1]))
    }

    pub fn set(&self, members: impl IntoIterator<Item = Term>) -> Term {
        let mut members: Vec<Term> = members.into_iter().collect();
        members.sort_by(|a, b| self.order(a, b, &mut Default::default()));
        members.dedup_by(|a, b| self.alpha_equal(a, b));
        self.node(Con::SET, members)
    }
}
