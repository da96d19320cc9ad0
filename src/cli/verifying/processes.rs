//! `verify` for CSP's assertions and π's queries.

use crate::analysis::lts::{Breach, Fault, decide};
use crate::analysis::{MAX_OVERHEARD, Secrecy, Validity};
use crate::cli::Status;
use crate::cli::arguments::{Format, Options};
use crate::cli::json::{TRACE_PARTS, Terms};
use crate::cli::output::Output;
use crate::debugger::Program;
use crate::engine::End;
use crate::render::{Explainer, Line, Writer, counted, limit_text, validity_word};
use crate::syntax::{Assertion, Question, list_of};
use crate::term::Term;
use serde_json::{Value, json};
use std::rc::Rc;

/// The semantics whose runs the eavesdropper is given.
const OVERHEARD: &str = "overheard";
const PASSIVE: &str = "An active attacker, who also sends, is not covered.";
const SHOWN_EVENTS: usize = 200;

struct Report {
    validity: Validity,
    reason: Option<String>,
    counterexample: Value,
    /// For people.
    details: Vec<Line>,
}

impl Report {
    fn new(validity: Validity, reason: Option<String>) -> Report {
        Report { validity, reason, counterexample: Value::Null, details: Vec::new() }
    }
}

pub fn verify(output: &mut Output, options: &Options, program: &Program) -> anyhow::Result<Status> {
    let mut status = Status::Yes;
    for claim in program.claims.iter() {
        let report = match &claim.question {
            Question::Secrecy(secret) => secrecy(options, &program.under(OVERHEARD)?, secret),
            _ => assertion(options, program, claim),
        };
        if output.format == Format::Json {
            output.json(&json!({
                "claim": claim.text,
                "verdict": report.validity.word(),
                "counterexample": report.counterexample,
                "reason": report.reason,
            }))?;
        } else {
            let mut handout = output.section()?;
            let head = validity_word(report.validity).say(format!(": {}", claim.text));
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

fn assertion(options: &Options, program: &Program, claim: &Assertion) -> Report {
    let Breach { trace, fault, process } = match options.bounded(|bounds| decide(program, &claim.question, bounds)) {
        Err(limit) => {
            return Report::new(Validity::Unknown, Some(format!("Not every state was seen: {}", limit_text(limit))));
        }
        Ok(None) if claim.is_negated => {
            return Report::new(Validity::Invalid, Some("What it denies holds.".to_owned()));
        }
        Ok(None) => return Report::new(Validity::Valid, None),
        Ok(Some(breach)) => breach,
    };
    let terms = Terms::new(program.language(), TRACE_PARTS);
    let events: Vec<String> = trace.iter().map(|event| terms.text(event)).collect();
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
                format!("only {}", list_of(offered.iter().take(SHOWN_EVENTS).map(|event| terms.text(event)), "and"))
            };
            format!("{}, the right side may offer {offer}, and the left never offers so little.", after(&events))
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
            .paragraph(&end, &process, None, 90)
            .into_iter()
            .skip(1)
            .flatten()
            .collect();
    }
    report
}

fn secrecy(options: &Options, program: &Program, secret: &Term) -> Report {
    let terms = Terms::new(program.language(), TRACE_PARTS);
    let unknown = |why: String| {
        Report::new(Validity::Unknown, Some(format!("No run that was seen gives the secret away, but {why} {PASSIVE}")))
    };
    match options.bounded(|bounds| Secrecy::of(program, secret, bounds)) {
        Secrecy::Kept { states, idle } => {
            let idle = idle.map(|process| Writer::new(program.language()).line(&process, 50).text());
            let idle = idle.map(|text| format!(" At the end of each, `{text}` is still waiting.")).unwrap_or_default();
            let reason = format!(
                "In every run ({}), an eavesdropper cannot deduce {}.{idle} {PASSIVE}",
                counted(states as u64, "state"),
                terms.text(secret)
            );
            Report::new(Validity::Valid, Some(reason))
        }
        Secrecy::CutShort(limit) => unknown(limit_text(limit)),
        Secrecy::RunsTooLong => unknown(format!("some go on past {MAX_OVERHEARD} messages.")),
        Secrecy::DeductionTooLong => unknown("the destructors give more than can be tried.".to_owned()),
        Secrecy::Leaked { run, state, recipe } => {
            let (run, frame): (Vec<String>, _) =
                (run.iter().map(|label| terms.text(label)).collect(), terms.store(&state));
            let heard = frame
                .as_object()
                .into_iter()
                .flatten()
                .map(|(alias, message)| Line::plain(format!("{alias} = {}", message.as_str().unwrap_or_default())));
            let when = if run.is_empty() { "From the start".to_owned() } else { format!("After {}", run.join(", ")) };
            Report {
                validity: Validity::Invalid,
                reason: Some(format!(
                    "{when}, an eavesdropper gets {} as {}.",
                    terms.text(secret),
                    terms.text(&recipe)
                )),
                details: heard.collect(),
                counterexample: json!({"run": run, "frame": frame, "recipe": terms.text(&recipe)}),
            }
        }
    }
}
