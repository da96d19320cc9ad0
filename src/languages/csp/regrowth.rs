//! Divergence that never comes back to a state: a name that silently becomes a larger process around itself.
//!
//! Each operator passes on the silent steps of its active operands. So if `P` becomes `Q [] P` by silent steps, it can do
//! the same again within that, and for ever.

use super::forms::{Form, Forms};
use crate::analysis::StateSpace;
use crate::debugger::Program;
use crate::engine::{Configuration, Successors};
use crate::term::{Con, Term};
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::VecDeque;

/// How many states are looked at, how many names are tried, and how many silent steps are followed from each.
const STATES: usize = 1_000;
const NAMES: usize = 100;
const STEPS: usize = 100;
/// How many transitions of one state are looked through for silent ones, and how many of its parts.
const TRANSITIONS: usize = 1_000;
const PARTS: usize = 2_000;

/// The states that are found to diverge so. There may be others.
pub fn regrowing(program: &Program, space: &StateSpace) -> Vec<usize> {
    let notation = &program.language().notation;
    let Some(cons) = notation.cons_of(&super::HOOKS[1]) else { return Vec::new() };
    let (forms, mut engine) = (Forms::new(notation, cons), Successors::lazy(&program.semantics));
    let mut verdicts: FxHashMap<Term, bool> = FxHashMap::default();
    let mut diverges = |state: &usize| {
        let process = space.states[*state].configuration.term(forms.signature);
        active_names(forms, &process).any(|name| {
            if verdicts.len() < NAMES && !verdicts.contains_key(name) {
                verdicts.insert(name.clone(), regrows(program, forms, &mut engine, name));
            }
            verdicts.get(name) == Some(&true)
        })
    };
    (0..space.states.len().min(STATES)).filter(|state| diverges(state)).collect()
}

/// The names, calls and fixed points whose silent steps are those of `process`.
fn active_names<'t>(forms: Forms<'t>, process: &'t Term) -> impl Iterator<Item = &'t Term> {
    let is_name = move |part: &Term| {
        part.con() == Con::LABEL || forms.is(part, Form::Call) || forms.signature[part.con()].is_recursive
    };
    let mut pending = vec![process];
    let active = std::iter::from_fn(move || {
        let next = pending.pop()?;
        let operands = (0..next.kids().len()).filter(|kid| !is_name(next) && forms.is_active(next, *kid));
        pending.extend(operands.map(|kid| next.kid(kid)));
        Some(next)
    });
    active.take(PARTS).filter(move |part| is_name(part))
}

fn regrows(program: &Program, forms: Forms, engine: &mut Successors, name: &Term) -> bool {
    let silent = forms.notation.constant("τ");
    let (mut pending, mut seen) = (VecDeque::from([name.clone()]), FxHashSet::default());
    while let Some(process) = pending.pop_front().filter(|_| seen.len() < STEPS) {
        let steps = engine.at_most(&Configuration::whole(process, program.state.clone()), TRANSITIONS);
        for step in steps.unwrap_or_default().into_iter().filter(|step| Some(&step.label) == silent.as_ref()) {
            let next = step.target.term(forms.signature);
            if active_names(forms, &next).any(|own| own == name) {
                return true;
            }
            pending.extend(seen.insert(next.clone()).then_some(next));
        }
    }
    false
}
