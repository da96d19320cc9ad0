//! `verify` for Hoare triples.

use crate::analysis::Validity;
use crate::analysis::hoare::{Condition, Diagnosis, Finding, Judge, Proof};
use crate::cli::arguments::{Format, Options};
use crate::cli::json::{self, TRACE_PARTS, Terms};
use crate::cli::output::Output;
use crate::cli::progress::Progress;
use crate::cli::trees::TERMS_SEARCHED_FOR_NAMES;
use crate::cli::{Status, running};
use crate::debugger::Program;
use crate::engine::{End, Purpose, Tree};
use crate::languages::hoare::{State, Vocabulary};
use crate::render::{Branch, Line, Outline, ProofWriter, TreeWriter, Writer, doubt_text};
use crate::syntax::Role;
use serde_json::{Value, json};
use std::io;
use std::time::Duration;

const WAIT: Duration = Duration::from_millis(50);
const CONDITION_LINES: usize = 12;
const STATE_COLUMNS: usize = 400;

pub fn verify(output: &mut Output, options: &Options, programs: &[Program]) -> anyhow::Result<Status> {
    stop_solver_on_signals()?;
    let mut status = Status::Yes;
    for (index, program) in programs.iter().enumerate() {
        let (machine, end) = running::to_the_end(program, Purpose::Tree, &options.limits(0));
        let view = machine.view(0);
        let (End::Value, Some(tree), Some(vocabulary)) =
            (&end, &view.tree, Vocabulary::of(&program.language().notation))
        else {
            let why = json::reason(program, &end, &view.term, None)
                .unwrap_or_else(|| "The language has no assertions.".to_owned());
            match output.format {
                Format::Json => {
                    let (claim, verdict) = (claim(program), Validity::Unknown.word());
                    output.json(&json!({"claim": claim, "verdict": verdict, "counterexample": null, "reason": why}))?
                }
                _ => output.section()?.lines(&[Line::plain(format!("unknown: the rules give no proof. {why}"))])?,
            }
            status = status.max(Status::Undecided);
            continue;
        };
        let (proof, mut judge, mut progress) =
            (Proof::new(vocabulary, tree), Judge::new(options.max_seconds), Progress::new("conditions"));
        for (decided, condition) in proof.conditions.iter().enumerate() {
            while judge.finding(condition).is_none() {
                judge.work(vocabulary, std::slice::from_ref(condition), WAIT);
                progress.show(decided as u64);
            }
        }
        drop(progress);
        let validity = judge.validity(&proof.conditions).unwrap_or(Validity::Unknown);
        let diagnosis =
            (validity == Validity::Invalid).then(|| Diagnosis::new(program, vocabulary, &proof.conditions, &judge));
        let writer = ProofWriter { program, writer: &Writer::new(program.language()), proof: &proof, judge: &judge };
        match output.format {
            Format::Json => as_json(output, &writer, tree, validity, diagnosis.as_ref())?,
            _ => {
                let title = (programs.len() > 1).then(|| format!("triple {} of {}", index + 1, programs.len()));
                as_handout(output, title, &writer, tree, diagnosis.as_ref())?
            }
        }
        output.flush()?;
        status = status.max(validity.into());
    }
    Ok(status)
}

/// A signal that is sent to this process alone would leave the solver at work.
fn stop_solver_on_signals() -> io::Result<()> {
    #[cfg(unix)]
    {
        use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM};
        let mut signals = signal_hook::iterator::Signals::new([SIGINT, SIGTERM, SIGHUP])?;
        std::thread::spawn(move || {
            let signal = signals.forever().next()?;

            let _no_solver = crate::analysis::hoare::stop_solver();
            signal_hook::low_level::emulate_default_handler(signal).ok()
        });
    }
    Ok(())
}

fn claim(program: &Program) -> String {
    Terms::new(program.language(), TRACE_PARTS).text(&program.written)
}

fn as_json(
    output: &mut Output,
    writer: &ProofWriter,
    tree: &Tree,
    validity: Validity,
    diagnosis: Option<&Diagnosis>,
) -> io::Result<()> {
    let (program, terms) = (writer.program, Terms::new(writer.program.language(), TRACE_PARTS));
    let whole = |state: &State| -> Value {
        let names = program.written.free_names().into_iter().chain(state.keys().copied());
        names.map(|name| (name.to_string(), state.get(&name).cloned().unwrap_or_default().to_string())).collect()
    };
    let describe = |condition: &Condition| {
        let finding = writer.judge.finding(condition);
        json!({
            "condition": terms.text(&condition.formula),
            "about": writer.duty(condition),
            "line": condition.place.map(|place| program.source.position(place).line),
            "verdict": finding.map(|finding| finding.validity().word()),
            "counterexample": if let Some(Finding::Broken(state)) = finding { whole(state) } else { Value::Null },
            "reason": if let Some(Finding::Open(doubt)) = finding { doubt_text(doubt).into() } else { Value::Null },
        })
    };
    let conditions: Vec<Value> = writer.proof.conditions.iter().map(describe).collect();
    let head = terms.finish(json!({
        "claim": claim(program),
        "verdict": validity.word(),
        "counterexample": conditions.iter().map(|condition| &condition["counterexample"]).find(|state| !state.is_null()),
        "fails_from": if let Some(Diagnosis::False(start, _)) = diagnosis { whole(start) } else { Value::Null },
        "reason": writer.reason(diagnosis, STATE_COLUMNS).map(|reason| reason.text()),
        "conditions": conditions,
    }));
    json::with_tree(
        output.raw(),
        &head,
        "proof",
        &TreeWriter::new(&Writer::exact(program.language()), &program.semantics.rules),
        Branch::root(tree),
    )
}

fn as_handout(
    output: &mut Output,
    title: Option<String>,
    writer: &ProofWriter,
    tree: &Tree,
    diagnosis: Option<&Diagnosis>,
) -> io::Result<()> {
    let mut handout = output.section()?;
    let width = handout.width();
    handout.lines(title.map(|title| Line::new(title, Role::Heading)).as_slice())?;
    let folding =
        Writer::new(writer.program.language()).folding(Branch::root(tree).terms(TERMS_SEARCHED_FOR_NAMES), &[]);
    let trees = TreeWriter { judge: Some(writer.judge), ..TreeWriter::new(&folding, &writer.program.semantics.rules) };
    handout.tree(&trees, Branch::root(tree))?;
    handout.gap()?;
    handout.lines(&Outline::new(writer).lines(width, usize::MAX).0)?;
    for (index, condition) in writer.proof.conditions.iter().enumerate() {
        let number = Line::plain(format!("{}. ", index + 1));
        let room = width - number.width();
        let formula = writer.writer.block(&condition.formula, &[], false, room, CONDITION_LINES);
        let parts = [
            Line::plain(writer.duty(condition)).wrapped(room, 0),
            formula,
            writer.finding(condition, STATE_COLUMNS).wrapped(room, 2),
        ];
        handout.gap()?;
        handout.lines(&number.hanging(parts.concat()))?;
    }
    handout.gap()?;
    handout.lines(&writer.conclusion(diagnosis, STATE_COLUMNS).wrapped(width, 0))
}
