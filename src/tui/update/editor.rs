//! Edits the program in the user's own editor.

use super::clock::work;
use super::files::open;
use crate::debugger::Input;
use crate::syntax::{Diagnostic, Source};
use crate::tui::keys::Action;
use crate::tui::state::{App, Stamps};
use std::io;
use std::path::Path;
use std::process::Command;

pub fn edit(app: &mut App, editor: &str) {
    let edited = match app.recipe.input.clone() {
        Input::File(path) => run_editor(editor, &path).map_err(|error| {
            let was_saved = app.stamps.have_changed();
            error.maybe_help(was_saved.then(|| format!("{} loads what was saved", Action::Reload.hint().0)))
        }),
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

/// A failing status is how the user calls an edit off, as with Vim's `:cq`.
fn run_editor(command: &str, file: &Path) -> Result<(), Diagnostic> {
    let command = command.trim();
    let cannot_run = |why: &str| {
        Diagnostic::new(format!("cannot run the editor `{command}`: {why}")).help("set EDITOR to the one you use")
    };
    let mut editor = process(command).map_err(|why| cannot_run(&why))?;
    // Standard input may be the pipe that the program came from.
    if let Ok(keyboard) = std::fs::File::options().read(true).write(true).open("/dev/tty") {
        editor.stdin(keyboard);
    }
    let status = editor.arg(Path::new(".").join(file)).status().map_err(|error| cannot_run(&error.to_string()))?;
    let ending = match status.code() {
        Some(0) => return Ok(()),
        // The shell keeps these two for a command that it could not start.
        Some(126) if cfg!(unix) => return Err(cannot_run("it is not executable")),
        Some(127) if cfg!(unix) => return Err(cannot_run("there is no such command")),
        Some(code) => format!("ended with status {code}"),
        None => "was killed".to_owned(),
    };
    Err(Diagnostic::new(format!("the editor `{command}` {ending}, so the run is as it was")))
}

/// The editor's process, still without its file. As in git, the shell reads the command but never the file's name.
fn process(command: &str) -> Result<Command, String> {
    let words = if cfg!(unix) {
        ["sh", "-c", &format!("{command} \"$@\""), command].map(str::to_owned).to_vec()
    } else {
        shell_words::split(command).map_err(|error| error.to_string())?
    };
    let (program, arguments) = words.split_first().ok_or("it is empty")?;
    let mut process = Command::new(program);
    process.args(arguments);
    Ok(process)
}

fn edit_text(editor: &str, source: &Source) -> Result<Source, Diagnostic> {
    let failed = |error: io::Error| Diagnostic::new(format!("cannot make a file to edit: {error}"));
    let folder = tempfile::tempdir().map_err(failed)?;
    let path = folder.path().join(Path::new(&*source.name).file_name().unwrap_or("program".as_ref()));
    std::fs::write(&path, source.text.as_bytes()).map_err(failed)?;
    run_editor(editor, &path)?;
    Source::open(&path).map(|edited| Source { name: source.name.clone(), ..edited })
}
