//! `run` and `trace`.

use super::arguments::{Format, Options};
use super::json;
use super::output::Output;
use super::progress::Progress;
use super::{Status, lectures, report};
use crate::debugger::{Agreement, Ended, Limits, Program};
use crate::definition::{Answer, JudgmentKind};
use crate::engine::{End, Machine, Purpose, Verdict};
use crate::render::{Explainer, Handout, Line, Trace, Writer};
use crate::syntax::Diagnostic;
use std::io;
use std::path::Path;
use std::time::Duration;

const RUN_STEPS: u64 = 10_000_000;
/// Many a process is meant to run for ever, and some grow as they do.
const PATIENCE: Duration = Duration::from_secs(5);
pub const TRACE_STEPS: u64 = 10_000;

/// Runs up to step `until`, and gives the end if that comes first.
pub fn drive(program: &Program, machine: &mut dyn Machine, limits: &Limits, until: u64) -> Option<End> {
    let mut progress = Progress::new("steps");
    while machine.steps() < until {
        if let Some(end) = limits.slice(machine, until, &program.chooser) {
            return Some(end);
        }
        progress.show(machine.counted());
    }
    None
}

pub fn to_the_end(program: &Program, purpose: Purpose, limits: &Limits) -> (Box<dyn Machine>, End) {
    let mut machine = program.start(purpose);
    let mut progress = Progress::new("steps");
    let end = limits.run(&mut *machine, &program.chooser, |count| progress.show(count));
    (machine, end)
}

/// A type error as a message with its place.
pub fn type_error(program: &Program, verdict: &Verdict) -> Option<Diagnostic> {
    let Verdict::IllTyped(stuck) = verdict else { return None };
    let writer = Writer::new(program.language());
    let explainer = Explainer { writer: &writer, program, term_width: 60 };
    let (sentence, place) = explainer.type_error(stuck);
    let diagnostic = Diagnostic::new(format!("ill-typed: {}", sentence.text())).maybe_help(explainer.advice(stuck));
    Some(place.into_iter().fold(diagnostic, |diagnostic, place| diagnostic.at(&program.source, place)))
}

/// An ill-typed program still runs, with a warning: getting stuck is the lesson.
fn type_and_warn(output: &mut Output, program: &Program) -> io::Result<Option<Verdict>> {
    let verdict = program.typing(Purpose::Outcome).map(|mut typing| typing.finish());
    if let Some(error) = verdict.as_ref().and_then(|verdict| type_error(program, verdict)) {
        output.flush()?;
        report(&error.warning());
    }
    Ok(verdict)
}

fn section<'a>(output: &'a mut Output, options: &Options, program: &Program) -> io::Result<Handout<'a>> {
    let mut handout = output.section()?;
    if options.compare.is_some() {
        handout.lines(&[Line::plain(format!("under {}:", program.semantics.rules.name))])?;
    }
    Ok(handout)
}

pub fn run(output: &mut Output, options: &Options, file: Option<&Path>) -> anyhow::Result<Status> {
    output.allow("run")?;
    lectures::each(output, options, file, |_| true, |output, options, loaded| outcomes(output, options, loaded, false))
}

pub fn trace(output: &mut Output, options: &Options, file: Option<&Path>) -> anyhow::Result<Status> {
    output.allow("trace")?;
    lectures::each(output, options, file, |_| true, |output, options, loaded| outcomes(output, options, loaded, true))
}

/// A trace is the outcome with the steps before it. The run is made first, so that a loop is cut where it first closes.
fn outcomes(output: &mut Output, options: &Options, loaded: Vec<Program>, traces: bool) -> anyhow::Result<Status> {
    let (mut status, is_json) = (Status::Yes, output.format == Format::Json);
    let mut first: Option<(Program, End, Answer)> = None;
    for program in options.compared(loaded)? {
        let verdict = type_and_warn(output, &program)?;
        let rules = &program.semantics.rules;
        if program.term.has_unknowns() && !matches!(rules.judgments[rules.first().0].kind, JudgmentKind::Form { .. }) {
            report(
                &Diagnostic::new("this shows only the result")
                    .help("`semdbg derive` shows what each `?` stands for")
                    .note(),
            );
        }
        let mut limits = options.limits(if traces { TRACE_STEPS } else { RUN_STEPS });
        limits.patience = (limits.steps.is_some() && program.semantics.rules.is_labelled()).then_some(PATIENCE);
        let (machine, end) = to_the_end(&program, Purpose::Outcome, &limits);
        let (last, trace) = (machine.configuration(), traces.then(|| Trace::new(&program, machine.steps(), is_json)));
        let agreement = first.take().map(|(other, its_end, its_last)| {
            let ends = [(&other, &its_end, &its_last), (&program, &end, &last)];
            Agreement::of(ends.map(|(program, end, last)| Ended {
                program,
                end,
                term: &last.result,
                state: &last.state,
            }))
        });
        output.until_closed(|output| {
            if is_json {
                trace.into_iter().try_for_each(|trace| json::steps(output.raw(), &program, trace))?;
                let mut outcome = json::outcome(&program, &end, machine.counted(), &last, verdict.as_ref());
                if let Some(agreement) = agreement {
                    outcome["same_result"] = agreement.is_same_result().into();
                }
                return output.json(&outcome);
            }
            let mut handout = section(output, options, &program)?;
            match trace {
                Some(mut trace) => handout.trace(&program, &mut trace, !options.unfold).and_then(|()| handout.gap())?,
                None => handout.last_term(&program, &*machine, &end)?,
            }
            handout.outcome(&program, &*machine, &end, verdict.as_ref())?;
            agreement.map_or(Ok(()), |own| handout.lines(&[Line::default(), Line::plain(own.sentence()).say(".")]))
        })?;
        status = status.max(Status::from(&end));
        first = (options.compare.is_some() && agreement.is_none()).then_some((program, end, last));
    }
    Ok(status)
}
