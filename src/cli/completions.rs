//! `completions`: a shell's script, made from the table of arguments.

use super::Status;
use super::arguments::Arguments;
use super::output::Output;
use crate::debugger::{LECTURES, SAMPLES};
use crate::languages::BUILT_IN;
use clap::builder::PossibleValuesParser;
use clap::{Arg, Command, CommandFactory, ValueHint};
use clap_complete::Shell;
use std::collections::BTreeSet;

pub fn completions(output: &mut Output, shell: Shell) -> anyhow::Result<Status> {
    // The generator panics if a write fails, as one to a closed pipe does.
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut command()?, "semdbg", &mut script);
    output.raw().write_all(mended(shell, String::from_utf8(script)?).as_bytes())?;
    Ok(Status::Yes)
}

fn command() -> anyhow::Result<Command> {
    let mut semantics = BTreeSet::new();
    for built_in in BUILT_IN {
        semantics.extend(built_in.origin().load()?.semantics_names().into_iter().map(str::to_owned));
    }
    let semantics: Vec<&'static str> = semantics.into_iter().map(|name| &*name.leak()).collect();
    // These take other words too, so the parser itself cannot be told of them.
    let among = |words: Vec<&'static str>| |argument: Arg| argument.value_parser(PossibleValuesParser::new(words));
    let languages = || among(BUILT_IN.iter().map(|language| language.name).collect());
    let command = Arguments::command()
        .mut_arg("lang", languages())
        .mut_arg("semantics", among(semantics.clone()))
        .mut_arg("compare", among(semantics))
        .mut_arg("theme", among(crate::tui::theme_names().collect()))
        .mut_arg("file", |file| file.value_hint(ValueHint::FilePath))
        .mut_subcommand("rules", |rules| rules.mut_arg("language", languages()))
        .mut_subcommand("check", |check| check.mut_arg("language", languages()))
        .mut_subcommand("samples", |samples| {
            samples.mut_arg("name", among(SAMPLES.iter().chain(LECTURES).map(|sample| sample.name).collect()))
        });
    Ok(super::usage::tailored(command))
}

/// The generators cannot say that the first word is a command or a file, nor that a language is a listed word or a file.
fn mended(shell: Shell, script: String) -> String {
    let languages = BUILT_IN.iter().map(|language| language.name).collect::<Vec<_>>().join(" ");
    match shell {
        Shell::Zsh => script
            .lines()
            .filter(|line| !line.starts_with("'::file -- The program to debug"))
            .fold(String::new(), |script, line| script + line + "\n")
            .replace(":: :_semdbg_commands\"", ": :{_semdbg_commands; _files}\"")
            .replace("words=($line[2]", ZSH_AFTER_A_FILE)
            .replace("$line[2]", "$line[1]")
            .replace(&format!(":({languages})"), &format!(":{{compadd {languages}; _files -g \"*.sem\"}}")),
        Shell::Fish => {
            let commands: Vec<String> =
                Arguments::command().get_subcommands().map(|own| own.get_name().to_owned()).collect();
            let without_a_command = format!("\"not __fish_seen_subcommand_from {}\" -l", commands.join(" "));
            let samples = SAMPLES.iter().chain(LECTURES).map(|sample| sample.name).collect::<Vec<_>>().join(" ");
            let operands = [("rules check", &*languages), ("samples", &samples), ("completions", "bash fish zsh")].map(
                |(commands, words)| {
                    format!("complete -c semdbg -n \"__fish_semdbg_using_subcommand {commands}\" -a \"{words}\"\n")
                },
            );
            let first = BUILT_IN[0].name;
            script
                .replace("\"__fish_semdbg_needs_command\" -l", &without_a_command)
                .replace(&format!("-f -a \"{first}"), &format!("-a \"{first}"))
                + &operands.concat()
        }
        _ => script,
    }
}

/// A file is followed by the same options as no word at all.
const ZSH_AFTER_A_FILE: &str = r#"if [[ $line[1] == *[./]* ]]; then
            words=(semdbg "${words[@]}")
            (( CURRENT += 1 ))
            _semdbg
            return
        fi
        words=($line[1]"#;
