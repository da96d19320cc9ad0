//! How a hook's Rust tells a definition's constructors by what they mean.

use crate::term::{Con, Signature, Term};

/// Each form as the definition writes it, and its meaning.
pub type Table<F> = [(&'static str, F)];

/// What a hook needs: some forms, and then those of a table.
pub const fn needs<F, const N: usize>(first: &[&'static str], table: &Table<F>) -> [&'static str; N] {
    let (mut all, mut index) = ([""; N], 0);
    while index < N {
        all[index] = if index < first.len() { first[index] } else { table[index - first.len()].0 };
        index += 1;
    }
    all
}

/// A table, with the constructors that a hook was given for it.
#[derive(Clone, Copy)]
pub struct Forms<'a, F: 'static> {
    pub signature: &'a Signature,
    pub(super) cons: &'a [Con],
    pub(super) table: &'static Table<F>,
}

impl<F: Copy + PartialEq> Forms<'_, F> {
    pub fn form(self, term: &Term) -> Option<F> {
        self.cons.iter().position(|con| *con == term.con()).map(|index| self.table[index].1)
    }

    pub fn is(self, term: &Term, form: F) -> bool {
        self.form(term) == Some(form)
    }

    pub fn con(self, form: F) -> Con {
        self.table.iter().position(|(_, own)| *own == form).map_or(Con::HOLE, |index| self.cons[index])
    }

    pub fn node(self, form: F, kids: impl IntoIterator<Item = Term>) -> Term {
        self.signature.node(self.con(form), kids)
    }
}
