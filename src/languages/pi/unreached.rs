//! The parts of a protocol that no overheard run reaches, and that an attacker might reach by sending a message.

use super::deduction::Eavesdropper;
use super::forms::Form;
use super::theory::Theory;
use crate::analysis::StateSpace;
use crate::term::{Con, Signature, Term};
use rustc_hash::FxHashSet;

/// What the runs have come to so far.
#[derive(Default)]
pub struct Coverage {
    /// Where each input and output that was ever ready begins in the source.
    reached: FxHashSet<u32>,
    /// The inputs that waited on a channel which the attacker knew, in the order they were found.
    exposed: Vec<Term>,
    known: FxHashSet<Term>,
}

/// An input that the attacker could answer, and what may then happen that no run has shown.
pub struct Opening {
    pub input: Term,
    pub action: Term,
}

/// The processes that stand side by side in a system. With `copies`, also those that a replication can give.
fn threads<'t>(theory: Theory, system: &'t Term, copies: bool) -> Vec<&'t Term> {
    let (mut pending, mut found) = (vec![system], Vec::new());
    while let Some(next) = pending.pop() {
        match theory.forms.form(next) {
            Some(Form::Parallel) => pending.extend(next.kids().iter().rev()),
            Some(Form::New | Form::Restricted) => pending.push(next.kid(1)),
            Some(Form::Replication) if copies => pending.push(next.kid(0)),
            _ => found.push(next),
        }
    }
    found
}

/// Whether an action can tell the attacker something, or wake another role. One that is all public can do neither.
fn matters(theory: Theory, action: &Term) -> bool {
    let is_public = |term: &Term| {
        term.distinct_subterms().all(|part| match part.con() {
            Con::VARIABLE => false,
            Con::LABEL => theory.is_public(part),
            _ => true,
        })
    };
    match theory.forms.form(action) {
        Some(Form::Out) => !is_public(action.kid(0)) || !is_public(action.kid(1)),
        Some(Form::In) => !is_public(action.kid(0)),
        _ => false,
    }
}

impl Coverage {
    pub fn note(&mut self, system: &Term, eavesdropper: &mut Eavesdropper) {
        let theory = eavesdropper.theory;
        for thread in threads(theory, system, true) {
            self.reached.extend(thread.span().map(|span| span.start));
            let is_new_input = theory.forms.is(thread, Form::In) && !self.known.contains(thread);
            let channel = is_new_input.then(|| theory.value(thread.kid(0))).flatten();
            if channel.is_some_and(|channel| channel.is_closed() && eavesdropper.recipe(&channel).is_some()) {
                self.known.insert(thread.clone());
                self.exposed.push(thread.clone());
            }
        }
    }

    /// After the whole of `space` has been noted.
    pub fn opening(&self, theory: Theory, space: &StateSpace, signature: &Signature) -> Option<Opening> {
        let ends: Vec<Term> =
            space.endings.iter().map(|ending| space.states[ending.state].configuration.term(signature)).collect();
        self.exposed.iter().find_map(|input| {
            // Two uses of one definition have the same places, so that only this tells that one of them never starts.
            let never_starts = !ends.is_empty() && ends.iter().all(|end| threads(theory, end, false).contains(&input));
            let is_unreached =
                |action: &Term| never_starts || action.span().is_none_or(|span| !self.reached.contains(&span.start));
            let action = input.kid(2).distinct_subterms().find(|part| matters(theory, part) && is_unreached(part))?;
            Some(Opening { input: input.clone(), action: action.clone() })
        })
    }
}
