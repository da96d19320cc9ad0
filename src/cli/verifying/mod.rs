//! `verify`.

mod claims;
mod proofs;

use super::arguments::Options;
use super::output::Output;
use super::{Status, lectures};
use crate::analysis::Validity;
use crate::debugger::Program;
use crate::languages;
use crate::syntax::Diagnostic;
use std::path::Path;

const CLAIMS: &str =
    "`verify` takes While's Hoare triples, CSP's `assert` and π's `query attacker:s.`; `equiv` compares processes";

impl From<Validity> for Status {
    fn from(validity: Validity) -> Status {
        match validity {
            Validity::Valid => Status::Yes,
            Validity::Invalid => Status::No,
            Validity::Unknown => Status::Undecided,
        }
    }
}

pub fn verify(output: &mut Output, options: &Options, file: Option<&Path>) -> anyhow::Result<Status> {
    output.allow("verify")?;
    lectures::each(output, options, file, makes_a_claim, verify_programs)
}

fn makes_a_claim(program: &Program) -> bool {
    let rules = &program.semantics.rules;
    rules.is_labelled() && !program.claims.is_empty()
        || rules.proves()
        || languages::logic(program).is_some_and(|logic| (logic.is_claim)(program))
}

fn verify_programs(output: &mut Output, options: &Options, programs: Vec<Program>) -> anyhow::Result<Status> {
    let language = programs[0].language();
    if programs[0].semantics.rules.is_labelled() && !programs[0].claims.is_empty() {
        return claims::verify(output, options, &programs[0]);
    }
    let none = || Diagnostic::new(format!("{} makes no claims", programs[0].source.name)).help(CLAIMS);
    let logic = language.first_semantics(|rules| rules.proves()).ok_or_else(none)?;
    let under = |program: &Program| {
        if program.semantics.rules.proves() { Ok(program.clone()) } else { program.under(logic) }
    };
    proofs::verify(output, options, &programs.iter().map(under).collect::<Result<Vec<_>, _>>()?)
}
