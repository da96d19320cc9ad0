//! What a rule can work out within a term: arithmetic, a map's entry, lengths, and sets.

use crate::term::{Arithmetic, Con, Signature, Term};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Operation {
    Calculate(Arithmetic),
    /// `ρ(x)`
    Lookup,
    /// `|s|`
    Length,
    /// `s1 ++ s2`
    Append,
    Union,
    Intersection,
    Difference,
    /// `Γ, A`: a set with one more member.
    Insert,
    /// `{a, b}`, of a sequence.
    Set,
    FreeNames,
    Domain,
    /// `Γ, Δ`: of two sets, or of two maps, where the second wins. An operand may be a sequence of them.
    Join,
    /// `σ1 + σ2`: the same, for maps.
    Override,
    /// `σ1 ∘ σ2`: the substitution that does the second and then the first.
    Compose,
    /// `σ t`: a map as a substitution.
    Apply,
    /// A substitution that is finished before the one around it begins.
    Group,
    /// The last three take apart what a pattern has matched, and no rule writes them. This gives a map's entries.
    Entries,
    /// Each way to share a map out between two, or the members of a set that are not in a second.
    Splits,
    /// The entries of a map that were written before a key's, and those after.
    Around,
}

/// Each with its spellings, of which the first is shown; and if it is infix, how tightly it holds.
const OPERATIONS: [(Operation, &[&str], u32); 23] = [
    (Operation::Calculate(Arithmetic::Add), &["+"], 1),
    (Operation::Calculate(Arithmetic::Subtract), &["-", "−"], 1),
    (Operation::Calculate(Arithmetic::Multiply), &["*", "×"], 2),
    (Operation::Calculate(Arithmetic::Divide), &["/"], 2),
    (Operation::Calculate(Arithmetic::Remainder), &["%"], 2),
    (Operation::Append, &["++"], 1),
    (Operation::Insert, &[","], 1),
    (Operation::Union, &["∪", "union"], 1),
    (Operation::Difference, &["∖", "\\", "-"], 1),
    (Operation::Intersection, &["∩", "inter"], 2),
    (Operation::FreeNames, &["fv", "FV", "ftv", "FTV"], 0),
    (Operation::Domain, &["dom", "Dom"], 0),
    (Operation::Lookup, &[""], 0),
    (Operation::Length, &["|"], 0),
    (Operation::Set, &["{"], 0),
    (Operation::Join, &[","], 1),
    (Operation::Override, &["+", "⊕", "∪", "⊎"], 1),
    (Operation::Compose, &["∘"], 1),
    (Operation::Apply, &[""], 0),
    (Operation::Group, &["("], 0),
    (Operation::Entries, &["entries"], 0),
    (Operation::Splits, &["splits"], 0),
    (Operation::Around, &["around"], 0),
];

impl Operation {
    fn index(self) -> usize {
        OPERATIONS.iter().position(|(own, ..)| *own == self).unwrap_or(0)
    }

    pub fn spellings(self) -> &'static [&'static str] {
        OPERATIONS[self.index()].1
    }

    /// How tightly it holds, if it is infix.
    pub fn level(self) -> Option<u32> {
        Some(OPERATIONS[self.index()].2).filter(|level| *level > 0)
    }

    pub fn on(self, signature: &Signature, operands: impl IntoIterator<Item = Term>) -> Term {
        signature.node(Con::OPERATION, [Term::marker(Con::NOTE, self.index())].into_iter().chain(operands))
    }

    /// The operation that a term is, with its operands.
    pub fn of(term: &Term) -> Option<(Operation, &[Term])> {
        let (which, operands) = term.kids().split_first().filter(|_| term.con() == Con::OPERATION)?;
        Some((OPERATIONS.get(which.number())?.0, operands))
    }
}
