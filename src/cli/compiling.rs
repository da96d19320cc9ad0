//! `compile`.

use super::Status;
use super::arguments::{Format, Options};
use super::output::Output;
use crate::render::Writer;
use crate::syntax::Diagnostic;
use serde_json::json;
use std::path::Path;

pub fn compile(output: &mut Output, options: &Options, file: Option<&Path>) -> anyhow::Result<Status> {
    output.allow("compile")?;
    for program in options.load(file)? {
        let language = program.language();
        let none = || {
            Diagnostic::new(format!("{} has no compiler", language.title))
                .help("`compile` takes a .while file, or a text with `--lang while`")
        };
        let compiled = program.under(language.first_semantics(|rules| rules.preamble.compiles()).ok_or_else(none)?)?;
        let writer = Writer::exact(language);
        let code: Vec<String> = compiled
            .term
            .listed(|con| language.notation.is_infix(con))
            .map(|one| writer.source(one, usize::MAX).0)
            .collect();
        match output.format {
            Format::Json => output.json(&json!({"code": code}))?,
            _ => code.iter().try_for_each(|line| writeln!(output.raw(), "{line}"))?,
        }
    }
    Ok(Status::Yes)
}
