//! Carries a command out on a file of programs, or on each block of a lecture.

use super::arguments::Options;
use super::output::Output;
use super::{Status, report};
use crate::debugger::Program;
use crate::lecture::Block;
use crate::syntax::Diagnostic;
use std::path::Path;

/// A lecture's blocks have their own options, and its programs to which the command does not apply are passed over.
pub fn each(
    output: &mut Output,
    options: &Options,
    file: Option<&Path>,
    applies: impl Fn(&Program) -> bool,
    command: impl Fn(&mut Output, &Options, Vec<Program>) -> anyhow::Result<Status>,
) -> anyhow::Result<Status> {
    let Some(lecture) = options.lecture(file)? else { return command(output, options, options.load(file)?) };
    let (mut status, mut errors) = (None, Errors::default());
    for slide in &lecture.slides {
        slide.warnings.iter().for_each(report);
        slide.definition_errors().iter().try_for_each(|error| errors.report(output, error))?;
        let mut heading = Some(&slide.heading);
        let mut carry_out = |output: &mut Output, block: &Block| -> anyhow::Result<Option<Status>> {
            let demo = block.demo(&options.settings)?;
            let programs: Vec<Program> = demo.load()?.into_iter().filter(&applies).collect();
            let Some(first) = programs.first() else { return Ok(None) };
            heading.take().into_iter().try_for_each(|heading| output.begin_slide(heading))?;
            output.flush()?;
            first.notes.iter().for_each(report);
            let done = command(output, &options.with(&demo.settings), programs);
            done.map(Some).map_err(|error| error.downcast().map_or_else(|other| other, |own| demo.locate(own).into()))
        };
        for block in &slide.blocks {
            match carry_out(output, block) {
                Ok(own) => status = status.max(own),
                // Any other error is one of writing, which no later block would escape.
                Err(error) => errors.report(output, &error.downcast()?)?,
            }
        }
    }
    let none = || Diagnostic::new(format!("{} has no program that this command applies to", lecture.source.name));
    Ok(if errors.0.is_empty() { status.ok_or_else(none)? } else { Status::BadInput })
}

/// Those reported so far. A mistake in a `sem` block comes up again at each block in its language.
#[derive(Default)]
struct Errors(std::collections::HashSet<String>);

impl Errors {
    fn report(&mut self, output: &mut Output, error: &Diagnostic) -> std::io::Result<()> {
        output.flush()?;
        if self.0.insert(error.to_string()) {
            report(error);
        }
        Ok(())
    }
}
