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

const FORMS: [(&str, Form); 19] = [
    ("0", Form::Nil),
    ("P | Q", Form::Parallel),
    ("!P", Form::Replication),
    ("new x; P", Form::New),
    ("new a; P", Form::Restricted),
    ("in(M, x); P", Form::In),
    ("out(M, N); P", Form::Out),
    ("if M = N then P else Q", Form::If),
    ("let x = M in P else Q", Form::Let),
    ("C[P]", Form::Filled),
    ("a T", Form::Application),
    ("(N, …)", Form::Arguments),
    ("(M, …)", Form::Tuple),
    ("fail", Form::Fail),
    ("free", Form::Free),
    ("private", Form::Private),
    ("M = N", Form::Equation),
    ("in(M, N)", Form::Receiving),
    ("out(M, N)", Form::Sending),
];

pub const NEEDS: [&str; FORMS.len()] = crate::languages::forms::needs(&[], &FORMS);

pub type Forms<'a> = crate::languages::forms::Forms<'a, Form>;

impl<'a> Forms<'a> {
    pub fn new(signature: &'a Signature, cons: &'a [Con]) -> Self {
        Forms { signature, cons, table: &FORMS }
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
