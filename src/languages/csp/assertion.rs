//! An `assert` of a CSPm file, and what `verify` says of it.

use super::refinement::{Breach, Fault, Question, decide};
use crate::analysis::{Bounds, Validity};
use crate::debugger::Program;
use crate::engine::End;
use crate::languages::claim::{Claim, Report, TermText};
use crate::render::{Explainer, Writer, limit_text};
use crate::syntax::{Diagnostic, list_of};
use serde_json::Value;
use std::rc::Rc;

const SHOWN_EVENTS: usize = 200;

pub struct Assertion {
    pub text: String,
    pub question: Question,
    pub is_negated: bool,
}

impl Claim for Assertion {
    fn text(&self) -> &str {
        &self.text
    }

    fn decide(&self, program: &Program, bounds: &mut Bounds, text: TermText) -> Result<Report, Diagnostic> {
        Ok(report(self, program, bounds, text))
    }
}

fn report(claim: &Assertion, program: &Program, bounds: &mut Bounds, text: TermText) -> Report {
    let Breach { trace, fault, process } = match decide(program, &claim.question, bounds) {
        Err(limit) => {
            return Report::new(Validity::Unknown, Some(format!("Not every state was seen: {}", limit_text(limit))));
        }
        Ok(None) if claim.is_negated => {
            return Report::new(Validity::Invalid, Some("What it denies holds.".to_owned()));
        }
        Ok(None) => return Report::new(Validity::Valid, None),
        Ok(Some(breach)) => breach,
    };
    let events: Vec<String> = trace.iter().map(text).collect();
    let after = |events: &[String]| match events.len().checked_sub(SHOWN_EVENTS) {
        _ if events.is_empty() => "At the start".to_owned(),
        Some(skipped) => format!("After <…, {}>", events[skipped..].join(", ")),
        None => format!("After <{}>", events.join(", ")),
    };
    let reason = match (&fault, events.split_last()) {
        (Fault::Trace, Some((last, before))) => {
            format!("{}, the right side can do {last}, and the left cannot.", after(before))
        }
        (Fault::Refusal(offered), _) => {
            let offer = if offered.is_empty() {
                "nothing".to_owned()
            } else {
                format!("only {}", list_of(offered.iter().take(SHOWN_EVENTS).map(text), "and"))
            };
            format!("{}, the right side may offer {offer}, and the left never offers so little.", after(&events))
        }
        (Fault::Nondeterminism(event), _) => {
            format!("{}, it may do {}, and may also refuse it.", after(&events), text(event))
        }
        (Fault::Divergence, _) => format!("{}, it may diverge: take silent steps for ever.", after(&events)),
        _ => format!("{}, it may deadlock.", after(&events)),
    };
    let mut report = Report::new(if claim.is_negated { Validity::Valid } else { Validity::Invalid }, Some(reason));
    report.counterexample = if claim.is_negated { Value::Null } else { events.into() };
    if matches!(fault, Fault::Deadlock) {
        let (writer, semantics) = (Writer::new(program.language()).folding([&process], &[]), &program.semantics);
        let end = End::Stuck(Rc::new(semantics.why_stuck(semantics.goal(process.clone(), program.state.clone()))));
        report.details = Explainer { writer: &writer, program, term_width: 60 }
            .paragraph(&end, &process, Default::default(), 90)
            .into_iter()
            .skip(1)
            .flatten()
            .collect();
    }
    report
}
