//! Whether an eavesdropper can deduce a secret in some run of a protocol.

use super::deduction::Eavesdropper;
use super::unreached::{Coverage, Opening};
use crate::analysis::{Bounds, State, StateSpace, Surveyor, Visit};
use crate::debugger::Program;
use crate::engine::{End, Limit};
use crate::term::{Con, Term};

/// A run is not followed past so many messages overheard, since each costs as much as all before it.
pub const MAX_OVERHEARD: usize = 200;

pub enum Secrecy {
    Kept {
        states: usize,
        /// A process that is still waiting at the end of every run.
        idle: Option<Term>,
    },
    /// The labels of the run, the state that it ends in, and how the secret is built from that frame.
    Leaked {
        run: Vec<Term>,
        state: Term,
        recipe: Term,
    },
    /// No run gives it away, but a part of the protocol that might is left waiting for the attacker.
    Untried {
        states: usize,
        opening: Opening,
    },
    CutShort(Limit),
    RunsTooLong,
    /// The destructors give more than can be tried.
    DeductionTooLong,
}

struct Listener<'a> {
    program: &'a Program,
    secret: &'a Term,
    leak: Option<(usize, Term)>,
    doubt: Option<Secrecy>,
    coverage: Coverage,
}

impl Surveyor for Listener<'_> {
    /// What is known does not depend on the order in which it was heard, or on how often.
    fn essence(&self, state: &Term) -> Term {
        let mut messages: Vec<Term> = state
            .kids()
            .iter()
            .filter_map(Term::map)
            .flat_map(|frame| frame.iter())
            .map(|(_, message)| message.clone())
            .collect();
        messages.sort_by_key(Term::hash_code);
        messages.dedup();
        self.program.language().signature().node(Con::SEQUENCE, messages)
    }

    fn visit(&mut self, number: usize, state: &State) -> Visit {
        let Some(mut eavesdropper) = Eavesdropper::new(
            &self.program.language().notation,
            &self.program.semantics.context,
            &state.configuration.state,
        ) else {
            self.doubt = Some(Secrecy::DeductionTooLong);
            return Visit::Stop;
        };
        self.leak = eavesdropper.recipe(self.secret).map(|recipe| (number, recipe));
        self.coverage.note(&state.configuration.term(self.program.language().signature()), &mut eavesdropper);
        if self.leak.is_some() {
            Visit::Stop
        } else if state.configuration.state.kids().iter().filter_map(Term::map).any(|frame| frame.len() > MAX_OVERHEARD)
        {
            self.doubt = Some(Secrecy::RunsTooLong);
            Visit::Skip
        } else {
            self.doubt = self.doubt.take().or((!eavesdropper.is_thorough).then_some(Secrecy::DeductionTooLong));
            Visit::Expand
        }
    }
}

fn always_waiting(space: &StateSpace) -> Option<Term> {
    let mut ends = space.endings.iter().map(|ending| match &ending.end {
        End::Stuck(stuck) => &stuck.waits[..],
        _ => &[],
    });
    let mut common: Vec<&Term> = ends.next()?.iter().map(|(process, _)| process).collect();
    ends.for_each(|waits| common.retain(|process| waits.iter().any(|(own, _)| own == *process)));
    common.first().copied().cloned()
}

impl Secrecy {
    /// `program` is under a semantics that puts what is overheard in the frame.
    pub fn of(program: &Program, secret: &Term, bounds: &mut Bounds) -> Secrecy {
        let mut listener = Listener { program, secret, leak: None, doubt: None, coverage: Coverage::default() };
        let space = StateSpace::surveyed(program, bounds, &mut listener);
        match listener.leak {
            Some((last, recipe)) => {
                let run = space.path(last).into_iter().map(|step| space.labels[step.label as usize].clone()).collect();
                Secrecy::Leaked { run, state: space.states[last].configuration.state.clone(), recipe }
            }
            None => space
                .cut_short
                .map(Secrecy::CutShort)
                .or(listener.doubt)
                .or_else(|| {
                    let language = program.language();
                    let theory =
                        Eavesdropper::new(&language.notation, &program.semantics.context, &program.state)?.theory;
                    let opening = listener.coverage.opening(theory, &space, language.signature())?;
                    Some(Secrecy::Untried { states: space.states.len(), opening })
                })
                .unwrap_or(Secrecy::Kept { states: space.states.len(), idle: always_waiting(&space) }),
        }
    }
}
