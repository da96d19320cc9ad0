//! Changes what is run: reloading, other programs and semantics, and more input.

use super::motions::go;
use crate::debugger::{Input, Lockstep, Program, Recipe};
use crate::engine::Chooser;
use crate::languages::{Delivery, Environment};
use crate::syntax::Diagnostic;
use crate::tui::state::{App, Errand, Needs, Pane, Stamps, View};

/// Runs the program at `index` afresh, or with `keep` replays it to the present step with the present choices.
pub fn restart(app: &mut App, keep: bool) {
    let before: Vec<(u64, Chooser)> =
        app.runs.sessions.iter().map(|session| (session.step, session.run.chooser().clone())).collect();
    let mut program = app.programs[app.index].clone();
    if keep {
        program.chooser = before[0].1.clone();
    }
    let other = app.compare.as_deref().and_then(|name| program.under(name).ok());
    app.compare = app.compare.take().filter(|_| other.is_some());
    app.runs = Lockstep::new(program, other, &app.limits);
    app.proving.reset(&app.runs.sessions);
    app.needs = app.runs.sessions.iter().map(|session| Needs::of(&session.program)).collect();
    app.focus = Some(app.focus)
        .filter(|pane| app.needs[0].panes().contains(pane) && app.compare.is_none())
        .unwrap_or(Pane::Term);
    app.quiz = app.quiz.take().filter(|_| !app.needs[0].is_tree && app.compare.is_none());
    app.view = app.view.take().filter(|view| !matches!(view, View::Menu(_)));
    (app.errand, app.repeats) = (Errand::Replay(if keep { before[0].0 } else { 0 }), None);
    for side in (0..app.runs.sessions.len()).filter(|_| keep) {
        app.runs.send(side, before.get(side).unwrap_or(&before[0]).0);
    }
}

pub fn tell_notes(app: &mut App) {
    if let Some(note) = app.programs[0].notes.first() {
        let (first, rest) = note.message.split_at(note.message.starts_with(char::is_lowercase).into());
        app.say(format!("{}{rest}.", first.to_uppercase()));
    }
}

/// On an error nothing changes.
pub fn open(app: &mut App, recipe: Recipe, keep: bool) -> Result<(), Diagnostic> {
    app.programs = recipe.load()?;
    app.index = if keep { app.index.min(app.programs.len() - 1) } else { 0 };
    (app.stamps, app.recipe, app.problem) = (Stamps::of(&recipe), recipe, None);
    restart(app, keep);
    tell_notes(app);
    Ok(())
}

/// The file that was open before a term was typed or a sample picked stays within reach of `r`.
pub fn open_instead(app: &mut App, recipe: Recipe) -> Result<(), Diagnostic> {
    let file = Some(app.recipe.clone()).filter(|recipe| matches!(recipe.input, Input::File(_)));
    open(app, recipe, false)?;
    app.home = file.or(app.home.take());
    Ok(())
}

pub fn reload(app: &mut App) {
    let home = app.home.clone().filter(|_| !app.stamps.have_changed());
    app.stamps = Stamps::of(&app.recipe);
    match open(app, home.clone().unwrap_or_else(|| app.recipe.clone()), home.is_none()) {
        Ok(()) => {
            app.home = app.home.take().filter(|_| home.is_none());
            app.say(format!("Reloaded {}.", app.programs[0].source.name));
        }
        Err(problem) => app.problem = Some(problem),
    }
}

pub fn change_program(app: &mut App, forward: bool) {
    match app.index.checked_add_signed(if forward { 1 } else { -1 }).filter(|index| *index < app.programs.len()) {
        Some(index) => {
            app.index = index;
            restart(app, false);
        }
        None if app.programs.len() == 1 => app.say("The file has only this program."),
        None => app.say(format!("This is the file's {} program.", if forward { "last" } else { "first" })),
    }
}

/// It is the programs that are already loaded that change, so a file with an error in it loses no run.
pub fn set_semantics(app: &mut App, name: &str) {
    match app.programs.iter().map(|program| program.under(name)).collect::<Result<Vec<Program>, _>>() {
        Ok(_) if app.runs.alone == Some(1) => set_comparison(app, Some(name)),
        Ok(programs) => {
            (app.programs, app.recipe.semantics) = (programs, Some(name.to_owned()));
            restart(app, false);
        }
        Err(problem) => app.problem = Some(problem),
    }
}

pub fn set_comparison(app: &mut App, name: Option<&str>) {
    app.compare = name.map(str::to_owned);
    restart(app, name.is_none());
}

/// The run so far is the same with more input, so it is replayed.
pub fn give_input(app: &mut App, text: &str) -> Result<(), Diagnostic> {
    let recipe =
        Recipe { queue: app.recipe.queue.iter().cloned().chain(Recipe::items(text)).collect(), ..app.recipe.clone() };
    let state = recipe.state(app.programs[0].language())?;
    app.programs.iter_mut().for_each(|program| program.with_state(&state));
    app.recipe = recipe;
    restart(app, true);
    Ok(())
}

/// Gives a process one message, and chooses a step that reads it.
pub fn send(app: &mut App, environment: &Environment, message: &str) -> Result<(), Diagnostic> {
    let Delivery { recipe, choice } = (environment.send)(&app.recipe, app.session(), message)?;
    let (state, step) = (recipe.state(app.programs[0].language())?, app.session().step);
    app.runs.leader_mut().run.choose(choice);
    app.programs.iter_mut().for_each(|program| program.with_state(&state));
    app.recipe = recipe;
    restart(app, true);
    go(app, Errand::None, |_| step);
    Ok(())
}
