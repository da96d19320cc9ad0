//! Edits the program in the user's own editor.

use super::clock::work;
use super::files::open;
use crate::debugger::Input;
use crate::syntax::{Diagnostic, Source};
use crate::tui::state::{App, Stamps};
use std::io;
use std::path::Path;

pub fn edit(app: &mut App, editor: &str) {
    let edited = match app.recipe.input.clone() {
        Input::File(path) => run_editor(editor, &path),
        // The text is kept even if it does not parse, so that the next `e` finds it as it was left.
        Input::Text(source) => edit_text(editor, &source).map(|source| app.recipe.input = Input::Text(source)),
    };
    app.stamps = Stamps::of(&app.recipe);
    app.problem = edited.and_then(|()| open(app, app.recipe.clone(), true)).err();
    work(app);
}

pub fn editor() -> String {
    let named = ["VISUAL", "EDITOR"]
        .into_iter()
        .find_map(|name| std::env::var(name).ok().filter(|command| !command.trim().is_empty()));
    named.unwrap_or_else(|| if cfg!(windows) { "notepad" } else { "vi" }.to_owned())
}

fn run_editor(command: &str, file: &Path) -> Result<(), Diagnostic> {
    let failed = |why: String| {
        Diagnostic::new(format!("cannot run the editor `{command}`: {why}")).help("set EDITOR to the one you use")
    };
    let words = shell_words::split(command).map_err(|error| failed(error.to_string()))?;
    let (program, arguments) = words.split_first().ok_or_else(|| failed("it is empty".to_owned()))?;
    let mut editor = std::process::Command::new(program);
    // Standard input may be the pipe that the program came from.
    if let Ok(keyboard) = std::fs::File::options().read(true).write(true).open("/dev/tty") {
        editor.stdin(keyboard);
    }
    editor.args(arguments).arg(Path::new(".").join(file)).status().map(drop).map_err(|error| failed(error.to_string()))
}

fn edit_text(editor: &str, source: &Source) -> Result<Source, Diagnostic> {
    let failed = |error: io::Error| Diagnostic::new(format!("cannot make a file to edit: {error}"));
    let folder = tempfile::tempdir().map_err(failed)?;
    let path = folder.path().join(Path::new(&*source.name).file_name().unwrap_or("program".as_ref()));
    std::fs::write(&path, source.text.as_bytes()).map_err(failed)?;
    run_editor(editor, &path)?;
    Source::open(&path).map(|edited| Source { name: source.name.clone(), ..edited })
}
