//! Hash-consing: one node for all the equal subterms of the terms that are kept together.

use super::{Signature, Term, deep};
use rustc_hash::FxHashSet;

#[derive(Default)]
pub struct Interner(FxHashSet<Term>);

impl Interner {
    /// An equal term whose parts are those of earlier ones where they can be. What stands in the source keeps its node.
    pub fn share_parts(&mut self, signature: &Signature, mut term: Term) -> Term {
        let folded_name = term.folded_name();
        for index in 0..term.kids().len() {
            let kid = term.kid(index);
            if kid.kids().is_empty() || kid.span().is_some() || kid.folded_name().is_some() {
                continue;
            }
            let shared = self.0.get(kid).cloned().unwrap_or_else(|| {
                let new = deep(|| self.share_parts(signature, kid.clone()));
                self.0.insert(new.clone());
                new
            });
            if !shared.is_identical(kid) {
                signature.plug(&mut term, index, shared);
            }
        }
        term.folded(folded_name)
    }
}
