//! `verify` for programs whose run is a proof.

use crate::analysis::Validity;
use crate::cli::arguments::{Format, Options};
use crate::cli::json::{self, TRACE_PARTS, Terms};
use crate::cli::output::Output;
use crate::cli::progress::Progress;
use crate::cli::trees::TERMS_SEARCHED_FOR_NAMES;
use crate::cli::{Status, running};
use crate::debugger::Program;
use crate::engine::{End, Purpose};
use crate::languages::{self, ProofTree, Verifier};
use crate::render::{Branch, Line, TreeWriter, Writer};
use crate::syntax::Role;
use crate::term::Term;
use serde_json::json;
use std::io;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::Duration;

const UNCHECKED: &str = "The rules give a proof. Whatever they take for granted in it is not checked: only While's assertions go to the solver.";
const WAIT: Duration = Duration::from_millis(50);

pub fn verify(output: &mut Output, options: &Options, programs: &[Program]) -> anyhow::Result<Status> {
    stop_solver_on_signals()?;
    let mut status = Status::Yes;
    for (index, program) in programs.iter().enumerate() {
        let (machine, end) = running::to_the_end(program, Purpose::Tree, &options.limits(0));
        let view = machine.view(0);
        let (End::Value, Some(tree), Some(logic)) = (&end, &view.tree, languages::logic(program)) else {
            let failure = json::reason(program, &end, &view.term, Default::default());
            let why = failure.clone().unwrap_or_else(|| UNCHECKED.to_owned());
            match output.format {
                Format::Json => {
                    let (claim, verdict) = (claim(program), Validity::Unknown.word());
                    output.json(&json!({"claim": claim, "verdict": verdict, "counterexample": null, "reason": why}))?
                }
                _ if failure.is_some() => {
                    output.section()?.lines(&[Line::plain(format!("unknown: the rules give no proof. {why}"))])?
                }
                _ => {
                    let (mut handout, writer) = (output.section()?, Writer::new(program.language()));
                    let writer = TreeWriter::new(&writer, &program.semantics.rules);
                    view.tree.iter().try_for_each(|tree| handout.tree(&writer, Branch::root(tree)))?;
                    handout.gap()?;
                    handout.lines(&Line::plain(format!("unknown: {why}")).wrapped(handout.width(), 0))?
                }
            }
            status = status.max(Status::Undecided);
            continue;
        };
        let (proof, mut verifier) = (ProofTree { program, tree }, (logic.verifier)(program, options.max_seconds));
        verifier.follow(tree, true);
        decide(&mut *verifier);
        let validity = verifier.validity().unwrap_or(Validity::Unknown);
        match output.format {
            Format::Json => as_json(output, &*verifier, proof, validity)?,
            _ => {
                let title = (programs.len() > 1).then(|| format!("triple {} of {}", index + 1, programs.len()));
                as_handout(output, &*verifier, proof, title)?
            }
        }
        output.flush()?;
        status = status.max(validity.into());
    }
    Ok(status)
}

/// A signal that is sent to this process alone would leave the solver at work.
fn stop_solver_on_signals() -> io::Result<()> {
    // A lecture comes here for each of its proofs.
    static IS_WATCHING: AtomicBool = AtomicBool::new(false);
    if IS_WATCHING.swap(true, Relaxed) {
        return Ok(());
    }
    #[cfg(unix)]
    {
        use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM};
        let mut signals = signal_hook::iterator::Signals::new([SIGINT, SIGTERM, SIGHUP])?;
        std::thread::spawn(move || {
            let signal = signals.forever().next()?;

            let _no_solver = crate::analysis::stop_solver();
            signal_hook::low_level::emulate_default_handler(signal).ok()
        });
    }
    Ok(())
}

fn claim(program: &Program) -> String {
    Terms::new(program.language(), TRACE_PARTS).text(&program.written)
}

fn decide(verifier: &mut dyn Verifier) {
    let (all, mut progress) = (verifier.pending(), Progress::new("conditions"));
    while verifier.pending() > 0 {
        let decided = all - verifier.pending();
        verifier.work(WAIT);
        progress.show(decided as u64);
    }
    drop(progress);
    while verifier.has_work() {
        verifier.work(WAIT);
    }
}

fn as_json(output: &mut Output, verifier: &dyn Verifier, proof: ProofTree, validity: Validity) -> io::Result<()> {
    let (program, terms) = (proof.program, Terms::new(proof.program.language(), TRACE_PARTS));
    let verdict = [("claim", claim(program).into()), ("verdict", validity.word().into())];
    let head = terms.finish(verdict.into_iter().chain(verifier.json(proof, &|term| terms.text(term))).collect());
    json::with_tree(
        output.raw(),
        &head,
        "proof",
        &TreeWriter::new(&Writer::exact(program.language()), &program.semantics.rules),
        Branch::root(proof.tree),
    )
}

fn as_handout(output: &mut Output, verifier: &dyn Verifier, proof: ProofTree, title: Option<String>) -> io::Result<()> {
    let (program, root, mut handout) = (proof.program, Branch::root(proof.tree), output.section()?);
    handout.lines(title.map(|title| Line::new(title, Role::Heading)).as_slice())?;
    let folding = Writer::new(program.language()).folding(root.terms(TERMS_SEARCHED_FOR_NAMES), &[]);
    let validity_of = &|condition: &Term| verifier.validity_of(condition);
    handout.tree(&TreeWriter { validity_of, ..TreeWriter::new(&folding, &program.semantics.rules) }, root)?;
    handout.gap()?;
    verifier.write(proof, &mut handout)
}
