//! While a proof is stepped through: the verifier of its conditions, and the way back from a counterexample.

use crate::debugger::{Program, Session};
use crate::engine::End;
use crate::languages::{self, ProofTree, Verifier};
use std::time::Duration;

const WAIT: Duration = Duration::from_millis(2);

pub struct Proving {
    /// Present if a session is a proof.
    verifier: Option<Box<dyn Verifier>>,
    solver_seconds: u32,
    /// While a counterexample runs: the proof that it came from, and the step.
    pub left: Option<(Program, u64)>,
}

/// The proof so far, if the session is one.
pub fn proof(session: &Session) -> Option<ProofTree<'_>> {
    let tree = session.view.tree.as_ref().filter(|_| session.program.semantics.rules.proves())?;
    Some(ProofTree { program: &session.program, tree })
}

impl Proving {
    pub fn new(sessions: &[Session], solver_seconds: u32) -> Proving {
        let proved = sessions.iter().map(|session| &session.program).find(|program| program.semantics.rules.proves());
        let verifier = proved.and_then(|program| Some((languages::logic(program)?.verifier)(program, solver_seconds)));
        Proving { verifier, solver_seconds, left: None }
    }

    pub fn reset(&mut self, sessions: &[Session]) {
        *self = Proving::new(sessions, self.solver_seconds);
    }

    pub fn verifier(&self) -> Option<&dyn Verifier> {
        self.verifier.as_deref()
    }

    /// The run has moved.
    pub fn follow(&mut self, sessions: &[Session]) {
        if let Some(verifier) = &mut self.verifier
            && let Some((proof, end)) = sessions.iter().find_map(|session| Some((proof(session)?, session.end())))
        {
            verifier.follow(proof.tree, matches!(end, Some(End::Value)));
        }
    }

    pub fn is_deciding(&self) -> bool {
        self.verifier().is_some_and(|verifier| verifier.pending() > 0)
    }

    pub fn has_work(&self) -> bool {
        self.verifier().is_some_and(Verifier::has_work)
    }

    /// Returns whether there is something new to show.
    pub fn work(&mut self) -> bool {
        self.verifier.as_mut().is_some_and(|verifier| verifier.work(WAIT))
    }

    pub fn stop(&mut self) {
        self.verifier.iter_mut().for_each(|verifier| verifier.stop());
    }

    /// Whether there is a counterexample to run, or a proof to go back to.
    pub fn offers_a_run(&self) -> bool {
        self.left.is_some() || self.verifier().is_some_and(Verifier::has_counterexample)
    }

    pub fn counterexample(&self, session: &Session) -> Option<Program> {
        self.verifier()?.counterexample(proof(session)?)
    }
}
