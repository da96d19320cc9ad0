//! `man` and the end of `--help`, made from the table of arguments.

use super::Status;
use super::arguments::Arguments;
use super::output::Output;
use crate::languages::BUILT_IN;
use clap::{Arg, CommandFactory};
use clap_mangen::Man;
use clap_mangen::roff::{Roff, bold, roman};

/// One page for all the commands, with the debugger's keys.
pub fn man(output: &mut Output) -> anyhow::Result<Status> {
    let (command, out) = (Arguments::command(), output.raw());
    let (page, mut rest) = (Man::new(command.clone()), Roff::new());
    page.render_title(out)?;
    page.render_name_section(out)?;
    rest.control("SH", ["SYNOPSIS"]).text([bold("semdbg"), roman(" [COMMAND] [FILE] [OPTIONS]")]);
    rest.control("SH", ["DESCRIPTION"]).text([roman(DESCRIPTION)]);
    let mut section = |title: &str, items: Vec<(String, String)>| {
        rest.control("SH", [title]);
        for (head, text) in items {
            rest.control("TP", []).text([bold(head)]).text([roman(text)]);
        }
    };
    section("COMMANDS", command.get_subcommands().flat_map(command_items).collect());
    let extensions = |own: &[&str]| own.iter().map(|extension| format!(".{extension}")).collect::<Vec<_>>().join(" ");
    section("LANGUAGES", BUILT_IN.iter().map(|own| (own.name.to_owned(), extensions(own.extensions))).collect());
    section("KEYS", crate::tui::key_list().collect());
    let owned =
        |table: &[(&str, &str)]| table.iter().map(|(head, text)| (head.to_string(), text.to_string())).collect();
    section(
        "FILES",
        owned(&[
            ("~/.config/semdbg/themes/NAME.toml", "a theme of your own, for --theme NAME"),
            ("samples/NAME", "a built-in sample, where there is no such file"),
        ]),
    );
    section("EXAMPLES", owned(&EXAMPLES));
    section("EXIT STATUS", owned(&EXIT_CODES));
    let mut options = Vec::new();
    page.render_options_section(&mut options)?;
    let rest = rest.render();
    let (before, after) = rest.split_at(rest.find(".SH LANGUAGES").unwrap_or(rest.len()));
    out.write_all(&[before.as_bytes(), &options, after.as_bytes()].concat())?;
    Ok(Status::Yes)
}

/// A command, and then the options that only it has.
fn command_items(command: &clap::Command) -> Vec<(String, String)> {
    let text = |styled: Option<&clap::builder::StyledStr>| styled.map(ToString::to_string).unwrap_or_default();
    let value = |argument: &Arg| {
        let names = argument.get_value_names().into_iter().flatten().filter(|_| argument.get_action().takes_values());
        names.map(|name| format!(" {name}")).collect::<String>()
    };
    let name = command.get_name();
    let head = format!("{name}{}", command.get_positionals().map(value).collect::<String>());
    let option = |argument: &Arg| {
        Some((format!("{name} --{}{}", argument.get_long()?, value(argument)), text(argument.get_help())))
    };
    [(head, text(command.get_about()))].into_iter().chain(command.get_arguments().filter_map(option)).collect()
}

const DESCRIPTION: &str = "semdbg shows a term, its redex and the rule that applies, steps forward and back, and says why a stuck \
term is stuck. With no command it opens the debugger, or prints the trace if standard output is no terminal.";

const EXAMPLES: [(&str, &str); 11] = [
    ("semdbg", "pick a sample and step through it"),
    ("semdbg samples/tour.md", "a tour of the debugger, as a lecture in Markdown"),
    ("semdbg prog.l1", "debug a program; ? shows the keys"),
    ("semdbg prog.l1 --compare call-by-name", "two semantics side by side"),
    ("semdbg run -e '1 + 2 * 3'", "its outcome"),
    ("semdbg trace prog.while --set x=5", "every step, with its redex and rule"),
    ("semdbg derive prog.l1 --format latex", "the big-step tree, for a handout"),
    ("semdbg export class.md -o class.html", "a lecture as a web page"),
    ("semdbg verify power.while", "prove a Hoare triple"),
    ("semdbg equiv buffer.ccs P Q --by weak", "compare two processes"),
    ("semdbg rules l1 > mine.sem", "rules to edit, and run with --lang"),
];

const EXIT_CODES: [(&str, &str); 4] = [
    ("0", "a value, or yes"),
    ("1", "stuck, an exception, a loop, or no"),
    ("2", "bad input or usage"),
    ("3", "undecided: a limit was reached, or a claim is neither proved nor refuted"),
];

/// What `--help` ends with.
pub fn epilogue() -> String {
    let table = |rows: &[(&str, &str)]| {
        let column = rows.iter().map(|(head, _)| head.len()).max().unwrap_or(0);
        rows.iter().map(|(head, text)| format!("  {head:column$}  {text}\n")).collect::<String>()
    };
    format!("Examples:\n{}\nExit codes:\n{}", table(&EXAMPLES), table(&EXIT_CODES))
}
