//! CCS: its files, and what its rules ask about actions.

mod file;
mod spellings;

use crate::syntax::{Function, Hook, HookAction, Notation};
use crate::term::{Con, Term};

pub const HOOKS: [Hook; 3] = [
    Hook { name: "ccs-file", needs: file::NEEDS, action: HookAction::File { read: file::read, disambiguate: None } },
    Hook { name: "ccs-actions", needs: &["' a"], action: HookAction::Functions(&FUNCTIONS) },
    Hook { name: "ccs-sums", needs: &["P + Q"], action: HookAction::Functions(&[]) },
];

const FUNCTIONS: [Function; 3] = [
    Function { name: "co", arity: 1, call: |notation, cons, given| Ok(complement(notation, cons, &given[0])) },
    Function { name: "name", arity: 1, call: |_, _, given| Ok(name(&given[0]).clone()) },
    Function { name: "renamed", arity: 2, call: |notation, _, given| Ok(renamed(notation, &given[0], &given[1])) },
];

fn name(action: &Term) -> &Term {
    action.kids().first().unwrap_or(action)
}

fn complement(notation: &Notation, cons: &[Con], action: &Term) -> Term {
    if action.con() == Con::LABEL { notation.signature.node(cons[0], [action.clone()]) } else { name(action).clone() }
}

fn renamed(notation: &Notation, renaming: &Term, action: &Term) -> Term {
    match renaming.kids().iter().find(|pair| pair.kids().get(1) == Some(name(action))) {
        Some(pair) if action.kids().is_empty() => pair.kid(0).clone(),
        Some(pair) => notation.signature.node(action.con(), [pair.kid(0).clone()]),
        None => action.clone(),
    }
}
