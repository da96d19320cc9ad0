//! Reading the command line as people type it, and telling them only of the options that a command heeds.

use super::arguments::{Arguments, Format};
use crate::syntax::{Diagnostic, did_you_mean};
use clap::builder::PossibleValuesParser;
use clap::parser::ValueSource;
use clap::{Arg, ArgMatches, Command, CommandFactory, FromArgMatches, ValueEnum};
use std::ffi::OsString;
use std::path::Path;

const PROGRAM: &[&str] = &["text", "lang", "max_memory"];
const START: &[&str] = &["names", "semantics", "set", "default", "input", "process", "compare"];
const RUN: &[&str] = &["seed", "max_steps", "unfold"];

/// Every command accepts the global options, so that one set of them serves a whole script. These are the ones that it heeds.
fn heeded(command: &str) -> Vec<&'static str> {
    let own: &[&[&str]] = match command {
        "run" | "trace" | "derive" => &[PROGRAM, START, RUN],
        "export" => return [PROGRAM, START, RUN, &["max_seconds"]].concat(),
        "type" => &[PROGRAM, &["names", "set", "unfold"]],
        "explore" => &[PROGRAM, START, &["max_states", "max_steps"]],
        "equiv" => &[PROGRAM, &["names", "semantics", "input", "max_states", "max_steps", "max_seconds"]],
        "verify" => &[PROGRAM, &["semantics", "input", "max_steps", "max_states", "max_seconds"]],
        "compile" => &[PROGRAM],
        "check" => &[&["lang", "max_memory", "semantics", "set", "default", "input", "seed", "compare"]],
        "grade" => &[PROGRAM, &["names", "semantics", "set", "default", "input", "max_steps", "max_seconds"]],
        "solve" => &[&["max_memory", "names", "semantics", "set", "default", "input", "seed", "max_steps"]],
        "exercises" => &[&["lang", "max_memory", "semantics", "seed"]],
        "rules" => &[&["lang", "semantics"]],
        "samples" => &[],
        _ => return Vec::new(),
    };
    let standalone = Format::of(command).contains(&Format::Latex).then_some("standalone");
    own.concat().into_iter().chain(["format", "ascii"]).chain(standalone).collect()
}

/// Prints the help or the mistake and exits, if the arguments ask for nothing else.
pub fn parse() -> Arguments {
    let words: Vec<OsString> = std::env::args_os().fold(Vec::new(), |mut words, word| {
        let is_program = words.last().is_some_and(|last| last == "-e");
        words.push(if is_program { word } else { with_hyphens(word) });
        words
    });
    // Tailoring builds every command, which a start that succeeds need not wait for.
    let read = Arguments::command().try_get_matches_from(&words).and_then(|found| {
        idle_options(&found).for_each(|warning| super::report(&warning));
        Arguments::from_arg_matches(&found)
    });
    read.unwrap_or_else(|error| {
        tailored(Arguments::command()).try_get_matches_from(&words).err().unwrap_or(error).exit()
    })
}

/// A warning for each option that was given to a command which does not heed it.
fn idle_options(found: &ArgMatches) -> impl Iterator<Item = Diagnostic> {
    let name = found.subcommand_name().unwrap_or_default();
    let is_given = |id: &&str| !name.is_empty() && found.value_source(id) == Some(ValueSource::CommandLine);
    // The others are groups of options, and the file, for which there is an error.
    let is_option = |id: &&str| id.starts_with(char::is_lowercase) && !["file", "standalone"].contains(id);
    let idle =
        found.ids().map(|id| id.as_str()).filter(is_option).filter(is_given).filter(|id| !heeded(name).contains(id));
    let warning = |id: &str| {
        let long = Arguments::command()
            .get_arguments()
            .find(|own| own.get_id() == id)?
            .get_long()
            .map(|long| format!("--{long}"));
        Some(Diagnostic::new(format!("`{name}` does not use {}", long.as_deref().unwrap_or("-e"))).warning())
    };
    idle.filter_map(warning).collect::<Vec<_>>().into_iter()
}

pub fn tailored(mut root: Command) -> Command {
    root.build();
    root.mut_subcommands(|command| {
        let (heeded, formats) = (heeded(command.get_name()), Format::of(command.get_name()));
        let is_idle = |option: &Arg| option.is_global_set() && !heeded.contains(&option.get_id().as_str());
        command.mut_args(|option| match option.get_id().as_str() {
            _ if is_idle(&option) => option.hide(true),
            "format" => {
                option.value_parser(PossibleValuesParser::new(formats.iter().filter_map(Format::to_possible_value)))
            }
            _ => option,
        })
    })
}

/// A word processor makes a dash of the hyphens before an option.
fn with_hyphens(word: OsString) -> OsString {
    let Some(rest) = word.to_str().and_then(|word| word.strip_prefix(['–', '—', '−'])) else { return word };
    let (rest, root) = (rest.trim_start_matches(['-', '–', '−']), Arguments::command());
    let name = rest.split('=').next();
    let mut options = root.get_subcommands().chain([&root]).flat_map(Command::get_arguments);
    let is_option = matches!(rest, "help" | "version") || options.any(|own| own.get_long() == name);
    let hyphens = if is_option { Some("--") } else { (rest == "e").then_some("-") };
    hyphens.filter(|_| !Path::new(&word).exists()).map(|hyphens| format!("{hyphens}{rest}").into()).unwrap_or(word)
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
