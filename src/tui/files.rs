//! Changing what is run: reloading, editing, other programs and semantics; and writing handouts.

use super::app::{App, Errand};
use super::panes::Scene;
use super::panes::{Pane, needs};
use super::views::View;
use crate::debugger::{Input, Lockstep, Program, Recipe};
use crate::engine::{Chooser, Purpose};
use crate::languages::{Delivery, Environment};
use crate::render::{Handout, Medium, Trace};
use crate::syntax::{Diagnostic, Source};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::time::SystemTime;

/// The most steps, and the width, of a trace that is written to a file.
const WRITTEN_STEPS: u64 = 10_000;
const WRITTEN_WIDTH: usize = 100;

/// When each watched file was last changed, and its length then.
pub struct Stamps(Vec<(PathBuf, Option<(SystemTime, u64)>)>);

fn stamp(path: &Path) -> Option<(SystemTime, u64)> {
    std::fs::metadata(path)
        .ok()
        .filter(|data| data.is_file())
        .and_then(|data| Some((data.modified().ok()?, data.len())))
}

impl Stamps {
    pub fn of(recipe: &Recipe) -> Stamps {
        Stamps(recipe.files().into_iter().map(|path| (path.clone(), stamp(&path))).collect())
    }

    /// A file that is gone has not changed yet: editors remove one just before they put the new one there.
    pub fn have_changed(&self) -> bool {
        self.0.iter().any(|(path, known)| stamp(path).is_some_and(|now| Some(now) != *known))
    }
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

impl App {
    /// Runs the program at `index` afresh, or with `keep` replays it to the present step with the present choices.
    pub fn restart(&mut self, keep: bool) {
        let before: Vec<(u64, Chooser)> =
            self.runs.sessions.iter().map(|session| (session.step, session.run.chooser().clone())).collect();
        let mut program = self.programs[self.index].clone();
        if keep {
            program.chooser = before[0].1.clone();
        }
        let other = self.compare.as_deref().and_then(|name| program.under(name).ok());
        self.compare = self.compare.take().filter(|_| other.is_some());
        self.runs = Lockstep::new(program, other, &self.limits);
        self.proving.reset(&self.runs.sessions);
        self.needs = self.runs.sessions.iter().map(|session| needs(&session.program)).collect();
        self.focus = Some(self.focus)
            .filter(|pane| self.needs[0].panes().contains(pane) && self.compare.is_none())
            .unwrap_or(Pane::Term);
        self.quiz = self.quiz.take().filter(|_| !self.needs[0].is_tree && self.compare.is_none());
        self.view = self.view.take().filter(|view| !matches!(view, View::Menu(_)));
        (self.errand, self.repeats) = (Errand::Replay(if keep { before[0].0 } else { 0 }), None);
        for side in (0..self.runs.sessions.len()).filter(|_| keep) {
            self.runs.send(side, before.get(side).unwrap_or(&before[0]).0);
        }
    }

    pub fn tell_notes(&mut self) {
        if let Some(note) = self.programs[0].notes.first() {
            let (first, rest) = note.message.split_at(note.message.starts_with(char::is_lowercase).into());
            self.say(format!("{}{rest}.", first.to_uppercase()));
        }
    }

    /// On an error nothing changes.
    pub fn open(&mut self, recipe: Recipe, keep: bool) -> Result<(), Diagnostic> {
        self.programs = recipe.load()?;
        self.index = if keep { self.index.min(self.programs.len() - 1) } else { 0 };
        (self.stamps, self.recipe, self.problem) = (Stamps::of(&recipe), recipe, None);
        self.restart(keep);
        self.tell_notes();
        Ok(())
    }

    /// The file that was open before a term was typed or a sample picked stays within reach of `r`.
    pub fn open_instead(&mut self, recipe: Recipe) -> Result<(), Diagnostic> {
        let file = Some(self.recipe.clone()).filter(|recipe| matches!(recipe.input, Input::File(_)));
        self.open(recipe, false)?;
        self.home = file.or(self.home.take());
        Ok(())
    }

    pub fn reload(&mut self) {
        let home = self.home.clone().filter(|_| !self.stamps.have_changed());
        self.stamps = Stamps::of(&self.recipe);
        match self.open(home.clone().unwrap_or_else(|| self.recipe.clone()), home.is_none()) {
            Ok(()) => {
                self.home = self.home.take().filter(|_| home.is_none());
                self.say(format!("Reloaded {}.", self.programs[0].source.name));
            }
            Err(problem) => self.problem = Some(problem),
        }
    }

    pub fn edit(&mut self, editor: &str) {
        let edited = match self.recipe.input.clone() {
            Input::File(path) => run_editor(editor, &path),
            // The text is kept even if it does not parse, so that the next `e` finds it as it was left.
            Input::Text(source) => edit_text(editor, &source).map(|source| self.recipe.input = Input::Text(source)),
        };
        self.stamps = Stamps::of(&self.recipe);
        self.problem = edited.and_then(|()| self.open(self.recipe.clone(), true)).err();
        self.work();
    }

    pub fn change_program(&mut self, forward: bool) {
        match self.index.checked_add_signed(if forward { 1 } else { -1 }).filter(|index| *index < self.programs.len()) {
            Some(index) => {
                self.index = index;
                self.restart(false);
            }
            None if self.programs.len() == 1 => self.say("The file has only this program."),
            None => self.say(format!("This is the file's {} program.", if forward { "last" } else { "first" })),
        }
    }

    /// It is the programs that are already loaded that change, so a file with an error in it loses no run.
    pub fn set_semantics(&mut self, name: &str) {
        match self.programs.iter().map(|program| program.under(name)).collect::<Result<Vec<Program>, _>>() {
            Ok(_) if self.runs.alone == Some(1) => self.set_comparison(Some(name)),
            Ok(programs) => {
                (self.programs, self.recipe.semantics) = (programs, Some(name.to_owned()));
                self.restart(false);
            }
            Err(problem) => self.problem = Some(problem),
        }
    }

    pub fn set_comparison(&mut self, name: Option<&str>) {
        self.compare = name.map(str::to_owned);
        self.restart(name.is_none());
    }

    /// The run so far is the same with more input, so it is replayed.
    pub fn give_input(&mut self, text: &str) -> Result<(), Diagnostic> {
        let recipe = Recipe {
            queue: self.recipe.queue.iter().cloned().chain(Recipe::items(text)).collect(),
            ..self.recipe.clone()
        };
        let state = recipe.state(self.programs[0].language())?;
        self.programs.iter_mut().for_each(|program| program.state = state.clone());
        self.recipe = recipe;
        self.restart(true);
        Ok(())
    }

    /// Gives a process one message, and chooses a step that reads it.
    pub fn send(&mut self, environment: &Environment, message: &str) -> Result<(), Diagnostic> {
        let Delivery { recipe, choice } = (environment.send)(&self.recipe, self.session(), message)?;
        let (state, step) = (recipe.state(self.programs[0].language())?, self.session().step);
        self.runs.leader_mut().run.choose(choice);
        self.programs.iter_mut().for_each(|program| program.state = state.clone());
        self.recipe = recipe;
        self.restart(true);
        self.go(Errand::None, |_| step);
        Ok(())
    }

    pub fn suggested_file(&self) -> String {
        let stem = Path::new(&*self.session().program.source.name).file_stem().map(|stem| stem.to_string_lossy());
        let kind = self.view.as_ref().and_then(View::handout_name).unwrap_or("trace");
        format!("{}-{kind}.tex", stem.as_deref().map_or("term", |stem| stem.trim_start_matches('-')))
    }

    /// The open tree or rules, or else the trace; as a LaTeX document if the name ends in `.tex`.
    pub fn write_handout(&mut self, path: &Path, overwrites: bool) -> io::Result<()> {
        let is_latex = path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("tex"));
        let mut text = Vec::new();
        let mut handout = Handout {
            out: &mut text,
            medium: if is_latex { Medium::Latex } else { Medium::Text { width: WRITTEN_WIDTH } },
        };
        handout.begin(true)?;
        let session = self.runs.leader();
        match self.view.as_mut().filter(|view| view.handout_name().is_some()) {
            Some(view) => view.write(&Scene::new(session, self.folds, self.proving.verifier()), &mut handout)?,
            None => {
                let mut program = session.program.clone();
                program.chooser = session.run.chooser().clone();
                let (mut machine, limits) = (program.start(Purpose::Outcome), self.limits.with_steps(WRITTEN_STEPS));
                let end = limits.run(&mut *machine, &program.chooser, |_| {});
                handout.trace(&program, &mut Trace::new(&program, machine.steps(), false), self.folds)?;
                handout.gap()?;
                handout.outcome(&program, &*machine, &end, session.original_type())?;
            }
        }
        handout.end(true)?;
        std::fs::File::options()
            .write(true)
            .truncate(true)
            .create(true)
            .create_new(!overwrites)
            .open(path)?
            .write_all(&text)
    }
}

fn edit_text(editor: &str, source: &Source) -> Result<Source, Diagnostic> {
    let failed = |error: io::Error| Diagnostic::new(format!("cannot make a file to edit: {error}"));
    let folder = tempfile::tempdir().map_err(failed)?;
    let path = folder.path().join(Path::new(&*source.name).file_name().unwrap_or("program".as_ref()));
    std::fs::write(&path, source.text.as_bytes()).map_err(failed)?;
    run_editor(editor, &path)?;
    Source::open(&path).map(|edited| Source { name: source.name.clone(), ..edited })
}
