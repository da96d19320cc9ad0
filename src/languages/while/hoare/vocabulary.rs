//! The forms of an annotated program, by what they mean.

use crate::definition::Relation;
use crate::syntax::Notation;
use crate::term::{Arithmetic, Con, Signature, Term};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Form {
    Triple {
        is_total: bool,
    },
    Condition,
    Skip,
    Assign,
    Sequence,
    If,
    /// With no annotation; with an invariant; and with a variant too.
    While,
    PartialLoop,
    TotalLoop,
    Repeat,
    Assert,
    Needing,
    Truth(bool),
    Compare(Relation),
    Not,
    And,
    Or,
    Implies,
    Forall,
    Exists,
    Calculate(Arithmetic),
    Negate,
    Power,
}

const FORMS: [(&str, Form); 34] = [
    ("{P} c {Q}", Form::Triple { is_total: false }),
    ("[P] c [Q]", Form::Triple { is_total: true }),
    ("⊨ P", Form::Condition),
    ("skip", Form::Skip),
    ("x := a", Form::Assign),
    ("c1; c2", Form::Sequence),
    ("if b then c1 else c2", Form::If),
    ("while b do c", Form::While),
    ("while b invariant I do c", Form::PartialLoop),
    ("while b invariant I variant a as x do c", Form::TotalLoop),
    ("repeat c until b", Form::Repeat),
    ("assert P", Form::Assert),
    ("c needing P", Form::Needing),
    ("true", Form::Truth(true)),
    ("false", Form::Truth(false)),
    ("a1 = a2", Form::Compare(Relation::EQUAL)),
    ("a1 != a2", Form::Compare(Relation::UNEQUAL)),
    ("a1 < a2", Form::Compare(Relation::LESS)),
    ("a1 <= a2", Form::Compare(Relation::AT_MOST)),
    ("a1 > a2", Form::Compare(Relation::GREATER)),
    ("a1 >= a2", Form::Compare(Relation::AT_LEAST)),
    ("not b", Form::Not),
    ("b1 and b2", Form::And),
    ("b1 or b2", Form::Or),
    ("P => Q", Form::Implies),
    ("forall x. P", Form::Forall),
    ("exists x. P", Form::Exists),
    ("a1 + a2", Form::Calculate(Arithmetic::Add)),
    ("a1 - a2", Form::Calculate(Arithmetic::Subtract)),
    ("a1 * a2", Form::Calculate(Arithmetic::Multiply)),
    ("a1 / a2", Form::Calculate(Arithmetic::Divide)),
    ("a1 % a2", Form::Calculate(Arithmetic::Remainder)),
    ("-a", Form::Negate),
    ("a1 ^ a2", Form::Power),
];

pub const NEEDS: [&str; FORMS.len()] = crate::languages::forms::needs(&[], &FORMS);

pub type Vocabulary<'a> = crate::languages::forms::Forms<'a, Form>;

impl<'a> Vocabulary<'a> {
    pub(super) fn new(signature: &'a Signature, cons: &'a [Con]) -> Self {
        Vocabulary { signature, cons, table: &FORMS }
    }

    /// `None` for a language that has no Hoare logic.
    pub fn of(notation: &'a Notation) -> Option<Self> {
        Some(Vocabulary::new(&notation.signature, notation.cons_of(&super::ANNOTATIONS)?))
    }

    pub fn is_loop(self, term: &Term) -> bool {
        matches!(self.form(term), Some(Form::While | Form::PartialLoop | Form::TotalLoop))
    }

    /// The parts of `P and Q and …`, from left to right.
    pub fn conjuncts(self, formula: &Term) -> Vec<&Term> {
        let (mut pending, mut found) = (vec![formula], Vec::new());
        while let Some(next) = pending.pop() {
            match self.form(next) {
                Some(Form::And) => pending.extend(next.kids().iter().rev()),
                _ => found.push(next),
            }
        }
        found
    }

    /// That no divisor in a term is zero, the inner ones first.
    pub fn divisors(self, term: &Term) -> Vec<Term> {
        let zero = self.signature.integer(0.into());
        let divides =
            |part: &&Term| matches!(self.form(part), Some(Form::Calculate(Arithmetic::Divide | Arithmetic::Remainder)));
        let mut divisors: Vec<&Term> = term.subterms().filter(divides).map(|division| division.kid(1)).collect();
        divisors.retain(|divisor| divisor.con() != Con::INTEGER || **divisor == zero);
        divisors.dedup();
        let is_not_zero = |divisor: &Term| self.node(Form::Compare(Relation::UNEQUAL), [divisor.clone(), zero.clone()]);
        divisors.into_iter().rev().map(is_not_zero).collect()
    }

    pub fn conjunction(self, parts: impl IntoIterator<Item = Term>) -> Option<Term> {
        parts.into_iter().reduce(|all, next| self.node(Form::And, [all, next]))
    }
}
