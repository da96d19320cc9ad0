//! Finite sets as terms. Their members are kept in one order, so that equal sets are equal terms.

use super::{Con, Signature, Term, deep};
use std::cmp::Ordering;

/// Names go by their letters, and numbers by their size.
fn order(a: &Term, b: &Term) -> Ordering {
    let text = |term: &Term| term.name().map(|name| name.text()).or_else(|| term.text());
    let leaves = || a.compare_integers(b).unwrap_or_else(|| text(a).cmp(&text(b)).then(a.datum().cmp(&b.datum())));
    let kids = || deep(|| a.kids().iter().zip(b.kids()).map(|(a, b)| order(a, b)).find(|own| own.is_ne()));
    let inside = || if a.con().has_datum() { leaves() } else { kids().unwrap_or(a.kids().len().cmp(&b.kids().len())) };
    a.con().index().cmp(&b.con().index()).then_with(inside)
}

impl Signature {
    pub fn set(&self, members: impl IntoIterator<Item = Term>) -> Term {
        let mut members: Vec<Term> = members.into_iter().collect();
        members.sort_by(order);
        members.dedup_by(|a, b| self.alpha_equal(a, b));
        self.node(Con::SET, members)
    }
}
