//! Reading the command line as people type it, and telling them only of the options that a command heeds.

use super::arguments::Arguments;
use crate::syntax::{Diagnostic, did_you_mean};
use clap::{Arg, Command, CommandFactory, Parser};
use std::ffi::OsString;
use std::path::Path;

const PROGRAM: &[&str] = &["text", "lang", "names", "max_memory", "format", "ascii"];
const START: &[&str] = &["semantics", "set", "default", "input", "process"];
const RUN: &[&str] = &["compare", "seed", "max_steps", "unfold", "standalone"];

/// Every command accepts the global options, so that one set of them serves a whole script. These are the ones that it heeds.
fn heeded(command: &str) -> &'static [&'static [&'static str]] {
    match command {
        "run" | "trace" | "derive" => &[PROGRAM, START, RUN],
        "type" => &[PROGRAM, &["set", "unfold", "standalone"]],
        "explore" => &[PROGRAM, START, &["compare", "max_states"]],
        "equiv" => &[&["text", "lang", "semantics", "max_states", "max_memory", "format", "ascii"]],
        "verify" => &[&["text", "lang", "max_states", "max_memory", "max_seconds", "format", "standalone", "ascii"]],
        "compile" => &[&["text", "lang", "format"]],
        "check" => &[&["semantics", "set", "input", "seed", "format", "ascii"]],
        "rules" => &[&["semantics", "format", "standalone", "ascii"]],
        "samples" => &[&["format", "ascii"]],
        _ => &[],
    }
}

/// Prints the help or the mistake and exits, if the arguments ask for nothing else.
pub fn parse() -> Arguments {
    let words: Vec<OsString> = std::env::args_os().fold(Vec::new(), |mut words, word| {
        let is_program = words.last().is_some_and(|last| last == "-e");
        words.push(if is_program { word } else { with_hyphens(word) });
        words
    });
    // Tailoring builds every command, which a start that succeeds need not wait for.
    Arguments::try_parse_from(&words)
        .unwrap_or_else(|error| tailored().try_get_matches_from(&words).err().unwrap_or(error).exit())
}

fn tailored() -> Command {
    let mut root = Arguments::command();
    root.build();
    root.mut_subcommands(|command| {
        let heeded = heeded(command.get_name()).concat();
        let is_idle = |option: &Arg| option.is_global_set() && !heeded.contains(&option.get_id().as_str());
        command.mut_args(|option| if is_idle(&option) { option.hide(true) } else { option })
    })
}

/// A word processor makes a dash of the two hyphens before an option.
fn with_hyphens(word: OsString) -> OsString {
    let Some(rest) = word.to_str().and_then(|word| word.strip_prefix(['–', '—', '−'])) else { return word };
    let (rest, root) = (rest.trim_start_matches(['-', '–', '−']), Arguments::command());
    let name = rest.split('=').next();
    let mut options = root.get_subcommands().chain([&root]).flat_map(Command::get_arguments);
    let is_option = matches!(rest, "help" | "version") || options.any(|own| own.get_long() == name);
    if is_option && !Path::new(&word).exists() { format!("--{rest}").into() } else { word }
}

/// `semdbg tarce FILE` would otherwise take `tarce` for the file, and complain of the real one.
pub fn mistyped_command() -> Option<Diagnostic> {
    let first = std::env::args_os()
        .nth(1)?
        .into_string()
        .ok()
        .filter(|first| first.chars().all(char::is_alphabetic) && !Path::new(first).exists())?;
    let command = Arguments::command();
    let help = did_you_mean(&first, command.get_subcommands().map(|command| command.get_name()))
        .filter(|_| command.find_subcommand(&first).is_none())?;
    Some(Diagnostic::new(format!("there is no command `{first}`")).help(help))
}
