//! The command line: its arguments, its commands and their exit codes.

mod agreement;
mod arguments;
mod catalogue;
mod checking;
mod comparing;
mod compiling;
mod completions;
mod exploring;
mod exporting;
mod grading;
mod invocation;
mod json;
mod lectures;
mod manual;
mod output;
mod progress;
mod running;
mod sheets;
mod trees;
mod usage;
mod verifying;
mod watchdog;

use crate::homework::Exercises;
use crate::syntax::Diagnostic;
use crate::tui;
use arguments::{Arguments, Command, Format};
use output::Output;
use std::io::{self, IsTerminal, Write};
use std::process::ExitCode;

/// How a command came out. With several programs the worst counts.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Default)]
enum Status {
    #[default]
    Yes = 0,
    No = 1,
    BadInput = 2,
    Undecided = 3,
}

impl Status {
    /// `None` is no answer.
    fn of_answer(holds: Option<bool>) -> Status {
        holds.map_or(Status::Undecided, |holds| if holds { Status::Yes } else { Status::No })
    }
}

pub fn main() -> ExitCode {
    if let Some(slip) = usage::mistyped_command() {
        report(&slip);
        return ExitCode::from(Status::BadInput as u8);
    }
    let status = dispatch(&usage::parse()).unwrap_or_else(|error| {
        report(&error.downcast().unwrap_or_else(|other: anyhow::Error| Diagnostic::new(format!("{other:#}"))));
        Status::BadInput
    });
    ExitCode::from(status as u8)
}

fn report(diagnostic: &Diagnostic) {
    // With standard error closed there is nobody left to tell.
    let _ = writeln!(io::stderr(), "{}", crate::render::shown(&diagnostic.render(output::width())));
}

fn dispatch(arguments: &Arguments) -> anyhow::Result<Status> {
    let options = &arguments.options;
    // JSON is for programs, whose names must come through whole.
    crate::render::set_ascii(options.ascii && options.format == Format::Text);
    options.limits(0).mebibytes.into_iter().for_each(|most| watchdog::start(most, options.format == Format::Json));
    let is_bare = arguments.file.is_none() && options.text.is_empty();
    if arguments.command.is_none() && io::stdout().is_terminal() && options.format == Format::Text {
        if tui::can_draw() {
            tui::run(options.launch(arguments.file.as_deref())?)?;
            return Ok(Status::Yes);
        }
        let instead = if is_bare { "list of samples" } else { "trace" };
        report(&Diagnostic::new(format!("TERM=dumb cannot show the debugger, so here is the {instead}")).note());
    }
    if let (Some(_), Some(file)) = (&arguments.command, &arguments.file) {
        return Err(Diagnostic::new(format!("the command comes before the file {}", file.display())).into());
    }
    if options.standalone && options.format != Format::Latex {
        report(&Diagnostic::new("--standalone does nothing without --format latex").warning());
    }
    let mut output = Output::new(options);
    let status = match &arguments.command {
        None if is_bare => catalogue::samples(&mut output, None),
        None => running::trace(&mut output, options, arguments.file.as_deref()),
        Some(Command::Run { file }) => running::run(&mut output, options, file.as_deref()),
        Some(Command::Trace { file }) => running::trace(&mut output, options, file.as_deref()),
        Some(Command::Type { file, derivation, logic }) => {
            trees::types(&mut output, options, file.as_deref(), *derivation || *logic, *logic)
        }
        Some(Command::Derive { file, step, calls }) => {
            trees::derive(&mut output, options, file.as_deref(), *step, *calls)
        }
        Some(Command::Explore { file, minimize }) => {
            exploring::explore(&mut output, options, file.as_deref(), *minimize)
        }
        Some(Command::Equiv { words, by }) => comparing::equiv(&mut output, options, words, *by),
        Some(Command::Verify { file }) => verifying::verify(&mut output, options, file.as_deref()),
        Some(Command::Compile { file }) => compiling::compile(&mut output, options, file.as_deref()),
        Some(Command::Export { file, page }) => {
            exporting::export(&mut output, options, file.as_deref(), page.as_deref())
        }
        Some(Command::Check { language, programs }) => {
            checking::check(&mut output, options, language.as_deref(), *programs)
        }
        Some(Command::Grade { files, sheet, reveal }) => {
            grading::grade(&mut output, options, files, sheet.as_deref(), *reveal)
        }
        Some(Command::Solve { sheet }) => sheets::solve(&mut output, options, sheet),
        Some(Command::Exercises { language, count, kind, length, rule }) => {
            let (count, seed) = (usize::from(*count), options.seed.unwrap_or(0));
            let wanted = Exercises { topic: *kind, count, seed, length: length.clone(), rule: rule.clone() };
            sheets::exercises(&mut output, options, language.as_deref(), &wanted)
        }
        Some(Command::Rules { language }) => catalogue::rules(&mut output, options, language.as_deref()),
        Some(Command::Samples { name }) => catalogue::samples(&mut output, name.as_deref()),
        Some(Command::Completions { shell }) => completions::completions(&mut output, *shell),
        Some(Command::Man) => manual::man(&mut output),
    }?;
    output.finish()?;
    Ok(status)
}
