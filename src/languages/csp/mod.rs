//! CSP: files in the core of CSPm, the values that its rules need worked out, and its assertions.

mod assertion;
mod dots;
mod events;
mod file;
mod forms;
mod generators;
mod inputs;
mod layers;
mod refinement;
mod regrowth;
mod replication;
mod resolve;
mod sets;
mod specification;
mod typed;
mod values;

pub use typed::USER;

use crate::syntax::{Function, Hook, HookAction, Notation};
use crate::term::{Con, Term};
use values::{Evaluator, Outcome};

pub const HOOKS: [Hook; 4] = [
    Hook { name: "csp-file", needs: &forms::NEEDS, action: HookAction::File { read: file::read, disambiguate: None } },
    Hook { name: "csp-values", needs: &forms::NEEDS, action: HookAction::Functions(&FUNCTIONS) },
    Hook { name: "csp-inputs", needs: &forms::NEEDS, action: HookAction::Print(inputs::print) },
    Hook {
        name: "csp-generators",
        needs: &forms::ALL,
        action: HookAction::Form { parse: generators::read, print: None },
    },
];

/// Each takes the definitions first.
const FUNCTIONS: [Function; 15] = [
    Function {
        name: "event",
        arity: 2,
        call: |notation, cons, given| with(notation, cons, given, |this| this.event(&given[1])),
    },
    Function {
        name: "inputs",
        arity: 2,
        call: |notation, cons, given| with(notation, cons, given, |this| this.inputs(&given[1])),
    },
    Function {
        name: "members",
        arity: 2,
        call: |notation, cons, given| with(notation, cons, given, |this| this.set(&given[1])),
    },
    Function {
        name: "renamed",
        arity: 3,
        call: |notation, cons, given| with(notation, cons, given, |this| this.renamed(&given[1], &given[2])),
    },
    Function {
        name: "truth",
        arity: 2,
        call: |notation, cons, given| {
            with(notation, cons, given, |this| this.truth(&given[1]).map(|truth| this.forms.boolean(truth)))
        },
    },
    Function {
        name: "body",
        arity: 2,
        call: |notation, cons, given| with(notation, cons, given, |this| this.process(&given[1])),
    },
    Function {
        name: "simplified",
        arity: 2,
        call: |notation, cons, given| with(notation, cons, given, |this| this.checked(&given[1])),
    },
    Function {
        name: "isIn",
        arity: 3,
        call: |notation, cons, given| {
            with(notation, cons, given, |this| {
                this.contains(&given[2], &given[1]).map(|truth| this.forms.boolean(truth))
            })
        },
    },
    Function {
        name: "offered",
        arity: 2,
        call: |notation, cons, given| with(notation, cons, given, |this| this.offered(&given[1])),
    },
    Function {
        name: "unsure",
        arity: 2,
        call: |notation, cons, given| {
            with(notation, cons, given, |this| Ok(this.forms.boolean(this.may_begin_silently(&given[1]))))
        },
    },
    Function {
        name: "spelledOut",
        arity: 2,
        call: |notation, cons, given| with(notation, cons, given, |this| this.spelled_out(&given[1])),
    },
    Function {
        name: "branches",
        arity: 2,
        call: |notation, cons, given| with(notation, cons, given, |this| this.branches(&given[1])),
    },
    Function {
        name: "isHiding",
        arity: 3,
        call: |notation, cons, given| {
            with(notation, cons, given, |this| Ok(this.forms.boolean(this.is_hiding(&given[1], &given[2]))))
        },
    },
    Function {
        name: "isRenamedTwice",
        arity: 2,
        call: |notation, cons, given| {
            with(notation, cons, given, |this| Ok(this.forms.boolean(this.is_renamed_twice(&given[1]))))
        },
    },
    Function {
        name: "composed",
        arity: 3,
        call: |notation, cons, given| with(notation, cons, given, |this| this.composed(&given[1], &given[2])),
    },
];

fn with(
    notation: &Notation,
    cons: &[Con],
    given: &[Term],
    work: impl FnOnce(&mut Evaluator) -> Outcome<Term>,
) -> Result<Term, String> {
    let definitions = given[0].map().ok_or("the first argument of a function of CSP is Δ")?;
    let mut evaluator = Evaluator::new(forms::Forms::new(notation, cons), definitions);
    work(&mut evaluator).map_err(|mistake| evaluator.describe(&mistake))
}
