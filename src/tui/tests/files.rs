//! Reloading, editing and writing files.

use super::{Screen, launch, screen};
use crate::debugger::{Input, Origin, Recipe};
use crate::languages;

use crate::tui::update::edit;
use std::fs::{read_to_string, write};
use std::path::Path;
use std::time::Duration;

const A_WHILE: Duration = Duration::from_secs(1);

fn opened(language: Origin, path: &Path, text: &str) -> Screen {
    write(path, text).unwrap();
    Screen::new(launch(Recipe::new(language, Input::File(path.into()))), (80, 24))
}

#[test]
fn saving_reloads_and_keeps_the_step() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("p.l1");
    let screen = opened(languages::DEFAULT.origin(), &path, "1 + 2 + 3 + 4").press("2 →").shows("6 + 4");
    write(&path, "10 + 2 + 3 + 4").unwrap();
    let screen = screen.wait(A_WHILE).at(2).shows("15 + 4").shows("Reloaded");
    write(&path, "10 + 2 +").unwrap();
    let screen = screen
        .wait(A_WHILE)
        .shows("15 + 4")
        .shows("expected an expression")
        .press("←")
        .at(1)
        .shows("12 + 3")
        .press("→");
    write(&path, "1 + 1").unwrap();
    screen.wait(A_WHILE).lacks("Error").at(1).shows("The run ends at step 1, short of step 2.");
}

#[test]
fn reload_goes_back_to_the_file_from_a_typed_term() {
    let folder = tempfile::tempdir().unwrap();
    opened(languages::DEFAULT.origin(), &folder.path().join("p.l1"), "6 * 7")
        .press(":")
        .answer("true")
        .lacks("6 * 7")
        .press("r")
        .shows("6 * 7");
}

#[test]
fn saving_a_definition_reloads_its_rules() {
    let folder = tempfile::tempdir().unwrap();
    let (definition, rule) = (
        folder.path().join("own.sem"),
        "semdbg 1\nlanguage Own extends arith\nsemantics small-step\n  --- E-PredZero\n  pred 0 -->",
    );
    write(&definition, format!("{rule} 0")).unwrap();
    let screen = opened(languages::defined_in(Input::File(definition.clone())), &folder.path().join("p"), "pred 0")
        .shows("pred 0  ⟶  0");
    write(&definition, format!("{rule} true")).unwrap();
    let screen = screen.wait(A_WHILE).shows("pred 0  ⟶  true");
    write(&definition, format!("{rule} t9")).unwrap();
    screen.wait(A_WHILE).shows("nothing says what `t9` is").press("Esc").shows("pred 0  ⟶  true");
}

#[test]
fn saving_any_definition_that_is_extended_reloads_the_rules() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::create_dir(folder.path().join("lib")).unwrap();
    let save = |name: &str, parent: &str, rest: &str| {
        write(folder.path().join(name), format!("semdbg 1\nlanguage Own extends {parent}\n{rest}")).unwrap()
    };
    let rule = |result: &str| format!("semantics small-step\n  --- E-PredZero\n  pred 0 --> {result}");
    save("own.sem", "lib/middle.sem", "");
    save("lib/middle.sem", "base.sem", "");
    save("lib/base.sem", "arith", &rule("0"));
    let language = languages::defined_in(Input::File(folder.path().join("own.sem")));
    let screen = opened(language, &folder.path().join("p"), "pred 0").shows("pred 0  ⟶  0");
    save("lib/base.sem", "arith", &rule("true"));
    let screen = screen.wait(A_WHILE).shows("pred 0  ⟶  true");

    // A parent is watched while it is missing, while it cannot be read, and while it closes a circle.
    save("lib/middle.sem", "later.sem", "");
    let screen = screen.wait(A_WHILE).shows("there is no file");
    save("lib/later.sem", "arith", "nonsense");
    let screen = screen.wait(A_WHILE).shows("does not begin a section");
    save("lib/later.sem", "../own.sem", "");
    let screen = screen.wait(A_WHILE).shows("extends itself");
    save("lib/later.sem", "arith", &rule("false"));
    screen.wait(A_WHILE).lacks("Error").shows("pred 0  ⟶  false");
}

#[cfg(unix)]
#[test]
fn a_definition_from_a_pipe_is_read_only_once() {
    use std::{io::Write, os::fd::AsRawFd};
    let (reader, mut writer) = std::io::pipe().unwrap();
    writer.write_all(b"semdbg 1\nlanguage Own extends arith").unwrap();
    drop(writer);
    let language = languages::defined_in(Input::File(format!("/dev/fd/{}", reader.as_raw_fd()).into()));
    let folder = tempfile::tempdir().unwrap();
    opened(language, &folder.path().join("p"), "pred 0").shows("pred 0  ⟶  0");
}

#[cfg(unix)]
#[test]
fn an_editor_that_fails_leaves_the_run_as_it_was() {
    let folder = tempfile::tempdir().unwrap();
    let of_a_file = opened(languages::DEFAULT.origin(), &folder.path().join("p.l1"), "1 + 2 + 3").press("→");
    let [of_a_file, _] = [of_a_file, screen("1 + 2 + 3", "→")].map(|mut screen| {
        edit(&mut screen.app, "echo 40 + 2 > \"$1\"; exit 3; :");
        let mut screen = screen.wait(A_WHILE).shows("ended with status 3").press("Esc").at(1).shows("3 + 3");
        edit(&mut screen.app, "kill -9 $$; :");
        screen.wait(A_WHILE).shows("was killed").press("Esc").at(1).shows("3 + 3")
    });
    of_a_file.press("r g").shows("40 + 2");
}

#[cfg(unix)]
#[test]
fn editing_a_sample_keeps_even_a_text_that_does_not_parse() {
    let editor = |script: &str| format!("sh -c 'sed \"{script}\" \"$0\" > \"$0.new\" && mv \"$0.new\" \"$0\"'");
    let mut screen = screen("factorial", "→");
    edit(&mut screen.app, &editor("s/fat 5/fat (3/"));
    let mut screen = screen.settle().shows("expected").shows("fat 5");
    edit(&mut screen.app, &editor("s/fat (3/fat 3/"));
    let mut screen = screen.settle().at(1).shows("fat 3").lacks("Error");
    edit(&mut screen.app, "no-such-editor-anywhere");
    screen.settle().shows("cannot run the editor").shows("fat 3");
}

#[test]
fn write_saves_the_trace_or_the_open_tree_and_asks_before_overwriting() {
    let folder = tempfile::tempdir().unwrap();
    let [text, latex] = ["out.txt", "out.tex"].map(|name| folder.path().join(name));
    let named = |screen: Screen, path: &Path| screen.press("w").shows("write to: test-").answer(path.to_str().unwrap());
    let screen = named(screen("(1 + 2) * 3", ""), &text).shows("Wrote");
    assert!(read_to_string(&text).unwrap().starts_with("0  (1 + 2) * 3\n    ^^^^^ E-Op1 › E-Op+\n"));
    let screen = named(screen.press("t"), &text).shows("exists already");
    assert!(read_to_string(&text).unwrap().contains("E-Op+"));
    let screen = screen.press("Enter").shows("Wrote");
    assert!(read_to_string(&text).unwrap().contains("T-Op+"));
    named(screen, &latex).shows("Wrote");
    assert!(read_to_string(&latex).unwrap().starts_with("\\documentclass"));
}
