//! A `query attacker:s.` of a ProVerif file, and what `verify` says of it.

use super::secrecy::{MAX_OVERHEARD, Secrecy};
use crate::analysis::{Bounds, Validity};
use crate::debugger::Program;
use crate::languages::claim::{Claim, Report, TermText};
use crate::render::{Line, Writer, counted, limit_text};
use crate::syntax::Diagnostic;
use crate::term::Term;
use serde_json::{Value, json};

/// The semantics whose runs the eavesdropper is given.
const OVERHEARD: &str = "overheard";
const PASSIVE: &str = "An active attacker, who also sends, is not covered.";

/// That an eavesdropper on the program never learns the secret.
pub struct Query {
    pub text: String,
    pub secret: Term,
}

impl Claim for Query {
    fn text(&self) -> &str {
        &self.text
    }

    fn decide(&self, program: &Program, bounds: &mut Bounds, text: TermText) -> Result<Report, Diagnostic> {
        Ok(report(&self.secret, &program.under(OVERHEARD)?, bounds, text))
    }
}

fn report(secret: &Term, program: &Program, bounds: &mut Bounds, text: TermText) -> Report {
    let unknown = |why: String| {
        Report::new(Validity::Unknown, Some(format!("No run that was seen gives the secret away, but {why} {PASSIVE}")))
    };
    match Secrecy::of(program, secret, bounds) {
        Secrecy::Kept { states, idle } => {
            let idle = idle.map(|process| Writer::new(program.language()).line(&process, 50).text());
            let idle = idle.map(|text| format!(" At the end of each, `{text}` is still waiting.")).unwrap_or_default();
            let reason = format!(
                "In every run ({}), an eavesdropper cannot deduce {}.{idle} {PASSIVE}",
                counted(states as u64, "state"),
                text(secret)
            );
            Report::new(Validity::Valid, Some(reason))
        }
        Secrecy::Untried { states, opening } => {
            let [input, action] =
                [opening.input, opening.action].map(|part| Writer::new(program.language()).line(&part, 50).text());
            let reason = format!(
                "In the runs where the attacker only listens ({}), it cannot deduce {}. But `{input}` waits on a \
                channel that the attacker knows, and none of those runs takes it as far as `{action}`. {PASSIVE} To send \
                messages yourself, use `--semantics labelled`.",
                counted(states as u64, "state"),
                text(secret)
            );
            Report::new(Validity::Unknown, Some(reason))
        }
        Secrecy::CutShort(limit) => unknown(limit_text(limit)),
        Secrecy::RunsTooLong => unknown(format!("some go on past {MAX_OVERHEARD} messages.")),
        Secrecy::DeductionTooLong => unknown("the destructors give more than can be tried.".to_owned()),
        Secrecy::Leaked { run, state, recipe } => {
            let run: Vec<String> = run.iter().map(text).collect();
            let overheard = state.kids().iter().filter_map(Term::map).flat_map(|frame| frame.iter());
            let frame: Vec<_> = overheard.map(|(alias, message)| (text(alias), text(message))).collect();
            let heard = frame.iter().map(|(alias, message)| Line::plain(format!("{alias} = {message}")));
            let when = if run.is_empty() { "From the start".to_owned() } else { format!("After {}", run.join(", ")) };
            Report {
                validity: Validity::Invalid,
                reason: Some(format!("{when}, an eavesdropper gets {} as {}.", text(secret), text(&recipe))),
                details: heard.collect(),
                counterexample: json!({"run": run, "frame": Value::from_iter(frame), "recipe": text(&recipe)}),
            }
        }
    }
}
