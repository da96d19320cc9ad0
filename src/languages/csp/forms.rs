//! The forms of CSPm, by what they mean.

use crate::definition::Relation;
use crate::languages::forms::Forms as Shared;
use crate::syntax::{Notation, Parentheses, Printer, plain_text};
use crate::term::{Arithmetic, Con, Name, Term};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Form {
    /// Which children are processes, and which of those take part in its first step.
    Operator {
        processes: &'static [usize],
        active: &'static [usize],
    },
    Interface,
    /// `P || Q`, which the reader replaces.
    Alongside,
    Guard,
    Prefix,
    Input,
    InputFrom,
    /// `[] x:A @ P`
    Replicated,
    /// The other replicated operators.
    Over(Joint),
    Comprehension,
    If,
    Call,
    Clause,
    Truth(bool),
    Or,
    And,
    Not,
    Compare(Relation),
    Dot,
    Output,
    /// `c?x` and `x:A` as they are read.
    Query,
    Within,
    Calculate(Arithmetic),
    Range,
    Set,
    Productions,
    Arguments,
}

/// The operator between the instances of a replicated one.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Joint {
    Internal,
    Interleaving,
    Interface,
    Alphabetised,
}

const BOTH: Form = Form::Operator { processes: &[0, 1], active: &[0, 1] };
const FIRST: Form = Form::Operator { processes: &[0], active: &[0] };
const NONE: Form = Form::Operator { processes: &[], active: &[] };

const FORMS: [(&str, Form); 50] = [
    ("[] x:A @ P", Form::Replicated),
    ("E1.E2", Form::Dot),
    ("{E, …}", Form::Set),
    ("E -> P", Form::Prefix),
    ("P N", Form::Call),
    ("(E, …)", Form::Arguments),
    ("P [] Q", BOTH),
    ("STOP", NONE),
    ("SKIP", NONE),
    ("Ω", NONE),
    ("P \\ A", FIRST),
    ("P R", FIRST),
    ("P ||| Q", BOTH),
    ("P [| A |] Q", Form::Interface),
    ("P [A || B] Q", Form::Operator { processes: &[0, 3], active: &[0, 3] }),
    ("P || Q", Form::Alongside),
    ("P |~| Q", Form::Operator { processes: &[0, 1], active: &[] }),
    ("P ; Q", Form::Operator { processes: &[0, 1], active: &[0] }),
    ("μx. P", Form::Operator { processes: &[1], active: &[1] }),
    ("E & P", Form::Guard),
    ("E ?x -> P", Form::Input),
    ("E ?x:A -> P", Form::InputFrom),
    ("if E then P else Q", Form::If),
    ("P N = Q", Form::Clause),
    ("true", Form::Truth(true)),
    ("false", Form::Truth(false)),
    ("E1 or E2", Form::Or),
    ("E1 and E2", Form::And),
    ("not E", Form::Not),
    ("E1 == E2", Form::Compare(Relation::EQUAL)),
    ("E1 != E2", Form::Compare(Relation::UNEQUAL)),
    ("E1 < E2", Form::Compare(Relation::LESS)),
    ("E1 <= E2", Form::Compare(Relation::AT_MOST)),
    ("E1 > E2", Form::Compare(Relation::GREATER)),
    ("E1 >= E2", Form::Compare(Relation::AT_LEAST)),
    ("E1!E2", Form::Output),
    ("E1 ?E2", Form::Query),
    ("E:A", Form::Within),
    ("E1 + E2", Form::Calculate(Arithmetic::Add)),
    ("E1 - E2", Form::Calculate(Arithmetic::Subtract)),
    ("E1 * E2", Form::Calculate(Arithmetic::Multiply)),
    ("E1 / E2", Form::Calculate(Arithmetic::Divide)),
    ("E1 % E2", Form::Calculate(Arithmetic::Remainder)),
    ("{E1..E2}", Form::Range),
    ("{|E, …|}", Form::Productions),
    ("|~| x:A @ P", Form::Over(Joint::Internal)),
    ("||| x:A @ P", Form::Over(Joint::Interleaving)),
    ("[| B |] x:A @ P", Form::Over(Joint::Interface)),
    ("|| x:A @ [B] P", Form::Over(Joint::Alphabetised)),
    ("{E | x <- A}", Form::Comprehension),
];

/// A definition may do without the last five forms, which only the hook that reads generators needs.
pub const NEEDS: [&str; FORMS.len() - 5] = crate::languages::forms::needs(&[], &FORMS);
pub const ALL: [&str; FORMS.len()] = crate::languages::forms::needs(&[], &FORMS);

/// The operators that share a [`Form`] with others, by their places in the table.
#[derive(Clone, Copy)]
pub enum Operator {
    Choice = 6,
    Stop,
    Skip,
    Hiding = 10,
    Renaming,
    Interleaving,
    Alphabetised = 14,
    Internal = 16,
}

impl Form {
    /// The children that are processes, if it is one itself.
    pub fn processes(self) -> Option<&'static [usize]> {
        match self {
            Form::Operator { processes, .. } => Some(processes),
            Form::Interface => Some(&[0, 2]),
            Form::Alongside => Some(&[0, 1]),
            Form::Guard | Form::Prefix => Some(&[1]),
            Form::Replicated | Form::Input => Some(&[2]),
            Form::Over(Joint::Internal | Joint::Interleaving) => Some(&[2]),
            Form::InputFrom | Form::Over(_) => Some(&[3]),
            _ => None,
        }
    }
}

#[derive(Clone, Copy)]
pub struct Forms<'a> {
    pub notation: &'a Notation,
    table: Shared<'a, Form>,
}

impl<'a> std::ops::Deref for Forms<'a> {
    type Target = Shared<'a, Form>;

    fn deref(&self) -> &Self::Target {
        &self.table
    }
}

impl<'a> Forms<'a> {
    pub fn new(notation: &'a Notation, cons: &'a [Con]) -> Self {
        let cons = notation.cons_of(&super::HOOKS[3]).unwrap_or(cons);
        Forms { notation, table: Shared { signature: &notation.signature, cons, table: &FORMS } }
    }

    pub fn operator(self, operator: Operator) -> Con {
        self.cons[operator as usize]
    }

    pub fn apply(self, operator: Operator, kids: impl IntoIterator<Item = Term>) -> Term {
        self.signature.node(self.operator(operator), kids)
    }

    /// Whether the definition has the replicated operators.
    pub fn has_generators(self) -> bool {
        self.cons.len() == FORMS.len()
    }

    pub fn boolean(self, truth: bool) -> Term {
        self.node(Form::Truth(truth), [])
    }

    pub fn call(self, function: &str, arguments: impl IntoIterator<Item = Term>) -> Term {
        self.node(Form::Call, [self.signature.label(Name::new(function)), self.node(Form::Arguments, arguments)])
    }

    /// For a message, or to show a set by.
    pub fn text(self, term: &Term) -> String {
        let shown = crate::syntax::Abridger::new(self.signature, term, &[], 24, &mut |_, _| None).cut(24).0;
        plain_text(&Printer::new(self.notation, Parentheses::Needed).print(&shown))
    }

    /// Whether a child's steps are needed to find its parent's. Under a condition that has variables, that cannot be told.
    pub fn is_active(self, process: &Term, kid: usize) -> bool {
        let is_literal = |truth| self.form(process.kid(0)) == Some(Form::Truth(truth));
        match self.form(process) {
            Some(Form::Operator { active, .. }) => active.contains(&kid),
            Some(Form::Interface) => kid != 1,
            Some(Form::Call) => kid == 0,
            Some(Form::Guard | Form::If) => kid > 0 && is_literal(kid == 1),
            Some(Form::Clause) => {
                kid == 2 && process.kid(1).kids().iter().all(|pattern| pattern.con() == Con::VARIABLE)
            }
            _ => process.con() == Con::SEQUENCE && kid == 0,
        }
    }
}
