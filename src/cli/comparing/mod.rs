//! `equiv`.

mod processes;
mod programs;

use super::Status;
use super::arguments::{Format, Options, Sameness};
use super::output::{self, Output};
use crate::render::Line;
use crate::syntax::Diagnostic;
use serde_json::Value;
use std::ffi::OsString;
use std::path::Path;

struct Verdict {
    /// With the keys `equivalent` and `reason`.
    line: Value,
    /// In the text these stand before the reason, and after it.
    sentence: String,
    notes: Vec<String>,
    commands: Vec<String>,
}

pub fn equiv(
    output: &mut Output,
    options: &Options,
    words: &[OsString],
    by: Option<Sameness>,
) -> anyhow::Result<Status> {
    output.allow("equiv")?;
    let Verdict { line, sentence, notes, commands } = match (words, options.text.len()) {
        ([file, p, q], _) => processes::verdict(options, Some(Path::new(file)), [p, q], by)?,
        ([p, q], 1) => processes::verdict(options, None, [p, q], by)?,
        (files, texts) if files.len() + texts == 2 => programs::verdict(options, files, by)?,
        _ => return Err(usage().into()),
    };
    if output.format == Format::Json {
        output.json(&line)?;
    } else {
        let paragraphs =
            [&*sentence].into_iter().chain(line["reason"].as_str()).chain(notes.iter().map(String::as_str));
        let lines = paragraphs.flat_map(|text| Line::plain(text).wrapped(output::width(), 2));
        let commands = commands.iter().map(|command| Line::plain(format!("  $ {command}")));
        output.section()?.lines(&lines.chain(commands).collect::<Vec<_>>())?;
    }
    Ok(Status::of_answer(line["equivalent"].as_bool()))
}

fn usage() -> Diagnostic {
    Diagnostic::new("`equiv` takes a file and two processes, or two programs")
        .help("as in `semdbg equiv buffer.ccs Buffer Spec` or `semdbg equiv a.while b.while`")
}

fn wrong_sameness(things: &str, choices: &str) -> Diagnostic {
    Diagnostic::new(format!("{things} are compared --by {choices}"))
}
