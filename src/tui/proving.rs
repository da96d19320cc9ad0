//! While a proof is stepped through: deciding its conditions as they come up, and running from a counterexample.

use super::app::{App, Errand};
use super::keys::Action;
use crate::analysis::Validity;
use crate::analysis::hoare::{Condition, Diagnosis, Duty, Finding, Judge, Proof, started_from};
use crate::debugger::{Program, Session};
use crate::engine::End;
use crate::languages::hoare::Vocabulary;
use std::time::Duration;

const WAIT: Duration = Duration::from_millis(2);

pub struct Proving {
    pub judge: Judge,
    /// Those that the steps so far have stated, and whether that is all of them.
    conditions: Vec<Condition>,
    is_whole: bool,
    pub diagnosis: Option<Diagnosis>,
    /// While a counterexample runs: the proof that it came from, and the step.
    left: Option<(Program, u64)>,
}

/// The proof so far, if the session is one.
pub fn proof(session: &Session) -> Option<Proof<'_>> {
    let tree = session.view.tree.as_ref().filter(|_| session.program.semantics.rules.proves())?;
    Some(Proof::new(Vocabulary::of(&session.program.language().notation)?, tree))
}

impl Proving {
    pub fn new(seconds: u32) -> Proving {
        Proving { judge: Judge::new(seconds), conditions: Vec::new(), is_whole: false, diagnosis: None, left: None }
    }

    pub fn reset(&mut self) {
        *self = Proving::new(self.judge.seconds);
    }

    /// The run has moved.
    pub fn follow(&mut self, sessions: &[Session]) {
        let found = sessions
            .iter()
            .find_map(|session| Some((proof(session)?.conditions, matches!(session.end(), Some(End::Value)))));
        (self.conditions, self.is_whole) = found.unwrap_or_default();
    }

    /// Of the whole claim, once its proof is whole.
    pub fn validity(&self) -> Option<Validity> {
        self.judge.validity(&self.conditions).filter(|_| self.is_whole)
    }

    pub fn is_deciding(&self) -> bool {
        self.judge.validity(&self.conditions).is_none()
    }

    pub fn has_work(&self) -> bool {
        self.is_deciding() || self.validity() == Some(Validity::Invalid) && self.diagnosis.is_none()
    }

    pub fn stop(&mut self) {
        self.judge.stop(&self.conditions);
    }

    /// Returns whether there is something new to show.
    pub fn work(&mut self, sessions: &[Session]) -> bool {
        let Some(program) =
            sessions.iter().map(|session| &session.program).find(|program| program.semantics.rules.proves())
        else {
            return false;
        };
        let Some(vocabulary) = Vocabulary::of(&program.language().notation).filter(|_| self.has_work()) else {
            return false;
        };
        if self.is_deciding() {
            return self.judge.work(vocabulary, &self.conditions, WAIT);
        }
        self.diagnosis = Some(Diagnosis::new(program, vocabulary, &self.conditions, &self.judge));
        true
    }

    /// Whether there is a counterexample to run, or a proof to go back to.
    pub fn offers_a_run(&self) -> bool {
        self.left.is_some()
            || self.conditions.iter().any(|condition| matches!(self.judge.finding(condition), Some(Finding::Broken(_))))
    }

    pub fn has_left(&self) -> bool {
        self.left.is_some()
    }

    /// A loop's condition is broken at that loop, so the run begins there.
    fn counterexample(&self, session: &Session) -> Option<Program> {
        let proof = proof(session)?;
        if let Some(Diagnosis::False(start, _) | Diagnosis::Unproved { lapse: Some((start, _)), .. }) =
            self.diagnosis.as_ref().filter(|_| self.is_whole)
        {
            return started_from(&session.program, start);
        }
        let mut candidates = proof.current.map(|index| &proof.conditions[index]).into_iter().chain(&proof.conditions);
        let (condition, state) = candidates.find_map(|condition| match self.judge.finding(condition)? {
            Finding::Broken(state) => Some((condition, state)),
            _ => None,
        })?;
        let mut run = started_from(&session.program, state)?;
        if let Some(place) = condition.place.filter(|_| condition.duty != Duty::Entry) {
            run.term = proof.vocabulary.resumed(&run.term, place.start);
        }
        Some(run)
    }
}

impl App {
    pub fn run_counterexample(&mut self) {
        let (key, here) = (Action::Counterexample.hint().0, (self.session().program.clone(), self.session().step));
        if let Some((proof, step)) = self.proving.left.take() {
            self.programs[self.index] = proof;
            self.restart(false);
            self.go(Errand::None, |_| step);
        } else if let Some(run) = self.proving.counterexample(self.session()) {
            (self.programs[self.index], self.compare, self.view) = (run, None, None);
            self.restart(false);
            self.proving.left = Some(here);
            let on = Action::Continue.hint().0;
            self.say(format!("The run from the counterexample. {on} runs to a FALSE; {key} goes back to the proof."));
        } else {
            self.say("There is no counterexample here. A proof under `hoare` has one where a condition fails.");
        }
    }
}
