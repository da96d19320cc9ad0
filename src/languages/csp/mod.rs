//! CSP: files in the core of CSPm, the values that its rules need worked out, and its assertions.

mod assertion;
mod events;
mod file;
mod forms;
mod inputs;
mod refinement;
mod resolve;
mod values;

use crate::syntax::{Function, Hook, HookAction, Notation};
use crate::term::{Con, Term};
use values::{Evaluator, Outcome};

pub const HOOKS: [Hook; 3] = [
    Hook { name: "csp-file", needs: &forms::NEEDS, action: HookAction::File { read: file::read, disambiguate: None } },
    Hook { name: "csp-values", needs: &forms::NEEDS, action: HookAction::Functions(&FUNCTIONS) },
    Hook { name: "csp-inputs", needs: &forms::NEEDS, action: HookAction::Print(inputs::print) },
];

/// Each takes the definitions first.
const FUNCTIONS: [Function; 7] = [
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
