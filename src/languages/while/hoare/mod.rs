//! Hoare logic: how triples are read and what they mean, the conditions that a proof rests on, and whether they hold.

mod annotated;
mod annotations;
mod assertions;
mod edges;
mod equivalence;
mod judge;
mod lapse;
mod obligations;
mod outline;
mod proof;
pub(super) mod reading;
mod refute;
mod report;
mod smt;
mod spelling;
mod states;
#[cfg(test)]
mod tests;
mod truth;
mod verifier;
mod vocabulary;
mod writer;

pub use vocabulary::Vocabulary;

use crate::analysis::Validity;
use crate::languages::logic::ProgramLogic;
use crate::syntax::{Hook, HookAction};
use annotated::Annotated;
use annotations::{Annotation, Position};
use edges::{Edge, edges};
use judge::{Doubt, Finding, Judge};
use lapse::{Broken, Lapse};
use outline::Outline;
use proof::{Condition, Duty, Proof};
use refute::{Diagnosis, Failure, started_from};
pub use spelling::SPELLING;
use std::rc::Rc;
use truth::{Evaluator, State, state_of};
use verifier::TripleVerifier;
use vocabulary::Form;
use writer::{ProofWriter, doubt_text};

pub const ANNOTATIONS: Hook = Hook {
    name: "hoare-annotations",
    needs: &vocabulary::NEEDS,
    action: HookAction::Annotations { strip: annotations::strip, prepare: obligations::prepare },
};

pub const HOARE_LOGIC: ProgramLogic = ProgramLogic {
    hook: ANNOTATIONS,
    is_claim: |program| {
        let form = Vocabulary::of(&program.language().notation).and_then(|own| own.form(&program.written));
        matches!(form, Some(Form::Triple { .. }))
    },
    verifier: |program, seconds| Box::new(TripleVerifier::new(program, seconds)),
    assertions: |program| Some(Rc::new(Annotated::of(program)?)),
    decide: |program, condition, seconds| {
        let vocabulary = Vocabulary::of(&program.language().notation).filter(|own| own.is(condition, Form::Condition));
        vocabulary.map_or(Validity::Unknown, |own| Judge::new(seconds).decide(own, condition.kid(0)).validity())
    },
    equivalence: equivalence::equivalence,
};
