//! Follows a run through a program's annotations, to find one that is false rather than too weak.

use super::{Evaluator, Form, State, Vocabulary};
use crate::term::{Span, Term, deep};
use num_bigint::Sign;

const FUEL: u64 = 5_000;

/// An annotation that a run has come to in a state that breaks it.
#[derive(Clone)]
pub struct Lapse {
    pub broken: Broken,
    pub place: Option<Span>,
    pub state: State,
}

#[derive(Clone, Copy)]
pub enum Broken {
    Assertion,
    Invariant,
    /// The variant is negative before a round.
    Bound,
    /// The round from that state does not lower it.
    Descent,
}

impl Lapse {
    pub fn in_run(vocabulary: Vocabulary, triple: &Term, start: &State) -> Option<Lapse> {
        let is_total = vocabulary.form(triple) == Some(Form::Triple { is_total: true });
        follow(&mut Evaluator { vocabulary, state: start.clone(), fuel: FUEL }, triple.kids().get(1)?, is_total)
            .err()?
    }
}

/// `Err(None)` where the run cannot be followed further.
fn follow(run: &mut Evaluator, command: &Term, is_total: bool) -> Result<(), Option<Lapse>> {
    let check = |holds: bool, broken, state: &State| match holds {
        true => Ok(()),
        false => Err(Some(Lapse { broken, place: command.span(), state: state.clone() })),
    };
    deep(|| match (run.vocabulary.form(command), command.kids()) {
        (Some(Form::Assign), [variable, value]) => {
            let value = run.value(value).ok_or(None)?;
            run.state.extend(variable.name().map(|name| (name, value)));
            Ok(())
        }
        (Some(Form::Sequence), both) => both.iter().try_for_each(|part| follow(run, part, is_total)),
        (Some(Form::If), [test, yes, no]) => {
            let branch = if run.truth(test).ok_or(None)? { yes } else { no };
            follow(run, branch, is_total)
        }
        (Some(Form::Assert), [assertion]) => check(run.truth(assertion) != Some(false), Broken::Assertion, &run.state),
        (Some(Form::PartialLoop | Form::TotalLoop), [test, invariant, measure @ .., body]) => loop {
            check(run.truth(invariant) != Some(false), Broken::Invariant, &run.state)?;
            if !run.truth(test).ok_or(None)? {
                return Ok(());
            }
            let ([variant, name], true) = (measure, is_total) else {
                follow(run, body, is_total)?;
                continue;
            };
            let (before, old) = (run.state.clone(), run.value(variant).ok_or(None)?);
            check(old.sign() != Sign::Minus, Broken::Bound, &before)?;
            run.state.extend(name.name().map(|name| (name, old.clone())));
            follow(run, body, is_total)?;
            check(run.value(variant).ok_or(None)? < old, Broken::Descent, &before)?;
        },
        _ => Ok(()),
    })
}
