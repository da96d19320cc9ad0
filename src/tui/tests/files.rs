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
