//! The forms of the applied π-calculus, by what they mean.

use crate::term::{Con, Signature, Term};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Form {
    Nil,
    Parallel,
    Replication,
    New,
    /// A `new` that has been moved to the top, and has made its name.
    Restricted,
    In,
    Out,
    If,
    Let,
    Filled,
    Application,
    Arguments,
    Tuple,
    Fail,
    Free,
    Private,
    Equation,
    Receiving,
    Sending,
}

/// In the order of [`Form`].
pub const NEEDS: [&str; 19] = [
    "0",
    "P | Q",
    "!P",
    "new x; P",
    "new a; P",
    "in(M, x); P",
    "out(M, N); P",
    "if M = N then P else Q",
    "let x = M in P else Q",
    "C[P]",
    "a T",
    "(N, …)",
    "(M, …)",
    "fail",
    "free",
    "private",
    "M = N",
    "in(M, N)",
    "out(M, N)",
];

#[derive(Clone, Copy)]
pub struct Forms<'a> {
    pub signature: &'a Signature,
    pub cons: &'a [Con],
}

impl Forms<'_> {
    pub fn is(self, term: &Term, form: Form) -> bool {
        term.con() == self.cons[form as usize]
    }

    pub fn node(self, form: Form, kids: impl IntoIterator<Item = Term>) -> Term {
        self.signature.node(self.cons[form as usize], kids)
    }

    pub fn apply(self, function: Term, arguments: impl IntoIterator<Item = Term>) -> Term {
        self.node(Form::Application, [function, self.node(Form::Arguments, arguments)])
    }

    /// The function, unless it is a tuple, and the parts of a compound term.
    pub fn parts(self, term: &Term) -> Option<(Option<&Term>, &[Term])> {
        match term.kids() {
            [function, arguments] if self.is(term, Form::Application) => Some((Some(function), arguments.kids())),
            parts => self.is(term, Form::Tuple).then_some((None, parts)),
        }
    }

    /// The other way from [`Forms::parts`].
    pub fn compound(self, function: Option<&Term>, parts: Vec<Term>) -> Term {
        match function {
            Some(function) => self.apply(function.clone(), parts),
            None => self.node(Form::Tuple, parts),
        }
    }
}
