//! What an installed binary carries with it. Each command runs in an empty folder.

#[path = "support/command.rs"]
mod command;

use command::semdbg;

#[test]
fn the_manual_page_and_the_completions_have_every_command() {
    let help = semdbg(&[], &["--help"]).out;
    let listed = help.split_once("Commands:\n").unwrap().1.split_once("\n  help").unwrap().0;
    let commands: Vec<&str> = listed
        .lines()
        .filter(|line| !line.starts_with("   "))
        .filter_map(|line| line.split_whitespace().next())
        .collect();
    assert!(commands.len() > 12 && help.contains("Examples:"), "{help}");
    for arguments in [&["man"][..], &["completions", "bash"], &["completions", "zsh"], &["completions", "fish"]] {
        let text = semdbg(&[], arguments).out.replace("\\-", "-");
        for word in commands.iter().chain(&["minimize", "max-steps", "ltroll", "projector"]) {
            assert!(text.contains(word), "{arguments:?} lacks {word}");
        }
    }
}

#[test]
fn every_sample_of_the_folder_is_built_in() {
    for entry in std::fs::read_dir("samples").unwrap().map(Result::unwrap).filter(|entry| entry.path().is_file()) {
        let printed = semdbg(&[], &["samples", entry.file_name().to_str().unwrap()]);
        assert_eq!(printed.out, std::fs::read_to_string(entry.path()).unwrap(), "{}", printed.error);
    }
}

#[test]
fn the_commands_of_the_manual_work_in_any_folder() {
    let own = semdbg(&[], &["run", "samples/own-rules/powers.tally", "--lang", "samples/own-rules/tally.sem"]);
    assert_eq!(own.code, Some(0), "{}", own.error);
    assert_eq!(semdbg(&[], &["run", "samples/factorial.l1", "--format", "json"]).json()["term"], "120");
    semdbg(&[], &["run", "map.l1"]).is_refused(&["no file map.l1", "`samples/map.l1` opens the built-in"]);
}

#[test]
fn a_command_s_help_has_only_the_options_that_it_heeds() {
    let [run, compile] = ["run", "compile"].map(|command| semdbg(&[], &[command, "--help"]).out);
    assert!(run.contains("--max-steps") && !run.contains("--max-states"), "{run}");
    assert!(compile.contains("text, json]") && !compile.contains("--seed"), "{compile}");
    assert_eq!(semdbg(&[], &["run", "-e", "1", "--max-states", "5"]).code, Some(0));
}

#[test]
fn an_option_may_be_pasted_with_a_dash_for_its_hyphens() {
    assert_eq!(semdbg(&[], &["run", "–e", "–1", "–format", "json", "—max-steps=5"]).json()["term"], "-1");
}

/// They are made by editing what a crate generates, which a new version of it could undo in silence.
#[test]
fn the_first_word_completes_to_a_command_or_a_file() {
    let [zsh, fish] = ["zsh", "fish"].map(|shell| semdbg(&[], &["completions", shell]).out);
    for part in ["{_semdbg_commands; _files}", "words=(semdbg", "_files -g \"*.sem\""] {
        assert!(zsh.contains(part), "{part}");
    }
    assert!(!zsh.contains("$line[2]") && !zsh.contains("The program to debug"));
    assert!(!fish.contains("needs_command\" -l") && fish.contains("-r -a \"l1"));
}
