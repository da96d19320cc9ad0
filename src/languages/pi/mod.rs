//! The applied π-calculus: ProVerif's untyped files, structural congruence, and what an adversary can deduce.

mod adversary;
mod deduction;
mod file;
mod forms;
mod process;
mod query;
mod secrecy;
mod soup;
mod terms;
mod theory;
mod unreached;

pub use adversary::ADVERSARY;

use crate::syntax::{Function, Hook, HookAction, Notation};
use crate::term::{Con, Map, Term};
use deduction::Eavesdropper;
use forms::Forms;
use soup::Soup;
use theory::Theory;

pub const HOOKS: [Hook; 3] = [
    Hook { name: "pi-file", needs: &forms::NEEDS, action: HookAction::File { read: file::read, disambiguate: None } },
    Hook { name: "pi-functions", needs: &forms::NEEDS, action: HookAction::Functions(&FUNCTIONS) },
    Hook { name: "pi-waits", needs: &forms::NEEDS, action: HookAction::Waits(soup::waits) },
];

/// Each takes the declarations first, and then the frame if it needs that.
const FUNCTIONS: [Function; 7] = [
    Function {
        name: "value",
        arity: 2,
        call: |notation, cons, given| with(notation, cons, given, |theory| theory.value(&given[1])),
    },
    Function {
        name: "common",
        arity: 3,
        call: |notation, cons, given| with(notation, cons, given, |theory| theory.common(&given[1], &given[2])),
    },
    Function {
        name: "arrangements",
        arity: 2,
        call: |notation, cons, given| {
            with(notation, cons, given, |theory| Some(Soup::of(theory, &given[1]).arrangements()))
        },
    },
    Function {
        name: "tidied",
        arity: 3,
        call: |notation, cons, given| {
            with(notation, cons, given, |theory| Some(Soup::filled(theory, &given[2])?.tidied(frame(given)?)))
        },
    },
    Function {
        name: "alias",
        arity: 2,
        call: |notation, cons, given| with(notation, cons, given, |theory| Some(theory.alias(frame(given)?))),
    },
    Function {
        name: "built",
        arity: 3,
        call: |notation, cons, given| with(notation, cons, given, |theory| theory.built(frame(given)?, &given[2])),
    },
    Function {
        name: "recipe",
        arity: 3,
        call: |notation, cons, given| {
            with(notation, cons, given, |theory| {
                Eavesdropper::within(theory, frame(given)?).recipe(&theory.value(&given[2])?)
            })
        },
    },
];

fn frame(given: &[Term]) -> Option<&Map> {
    given[1].map()
}

/// `None` is `fail`.
fn with(
    notation: &Notation,
    cons: &[Con],
    given: &[Term],
    work: impl FnOnce(Theory) -> Option<Term>,
) -> Result<Term, String> {
    let forms = Forms::new(&notation.signature, cons);
    let declarations = given[0].map().ok_or("the first argument of a function of π is Σ")?;
    Ok(work(Theory { forms, declarations }).unwrap_or_else(|| forms.node(forms::Form::Fail, [])))
}
