//! `verify` for the claims that a file makes of its programs.

use crate::cli::Status;
use crate::cli::arguments::{Format, Options};
use crate::cli::json::{TRACE_PARTS, Terms};
use crate::cli::output::Output;
use crate::debugger::Program;
use crate::languages::claims;
use crate::render::{Line, validity_word};
use serde_json::json;

pub fn verify(output: &mut Output, options: &Options, program: &Program) -> anyhow::Result<Status> {
    let (mut status, terms) = (Status::Yes, Terms::new(program.language(), TRACE_PARTS));
    for claim in claims(program) {
        let report = options.bounded(|bounds| claim.decide(program, bounds, &|term| terms.text(term)))?;
        if output.format == Format::Json {
            output.json(&json!({
                "claim": claim.text(),
                "verdict": report.validity.word(),
                "counterexample": report.counterexample,
                "reason": report.reason,
            }))?;
        } else {
            let mut handout = output.section()?;
            let head = validity_word(report.validity).say(format!(": {}", claim.text()));
            let rest = report.reason.map(Line::plain).into_iter().chain(report.details).map(|line| line.indented(2));
            handout.lines(
                &[head].into_iter().chain(rest).flat_map(|line| line.wrapped(handout.width(), 2)).collect::<Vec<_>>(),
            )?;
        }
        output.flush()?;
        status = status.max(report.validity.into());
    }
    Ok(status)
}
