//! Begins the run of the program that has been loaded.

use crate::debugger::Lockstep;
use crate::engine::Chooser;
use crate::tui::state::{App, Errand, Needs, Pane, View};

/// Runs the program at `index` afresh, or with `keep` replays it to the present step with the present choices.
pub fn restart(app: &mut App, keep: bool) {
    let before: Vec<(u64, Chooser)> =
        app.runs.sessions.iter().map(|session| (session.step, session.run.chooser().clone())).collect();
    let mut program = app.programs[app.index].clone();
    if keep {
        program.chooser = before[0].1.clone();
        // Those steps were derived by rules that may have changed since.
        program.chooser.unlisted.clear();
    }
    let other = app.compare.as_deref().and_then(|name| program.under(name).ok());
    app.compare = app.compare.take().filter(|_| other.is_some());
    app.runs = Lockstep::new(program, other, &app.limits);
    app.earlier_lines.take();
    app.proving.reset(&app.runs.sessions);
    app.needs = app.runs.sessions.iter().map(|session| Needs::of(&session.program)).collect();
    app.focus = Some(app.focus)
        .filter(|pane| app.needs[0].panes().contains(pane) && app.compare.is_none())
        .unwrap_or(Pane::Term);
    app.quiz = app.quiz.take().filter(|_| !app.needs[0].is_tree && app.compare.is_none());
    app.view = app.view.take().filter(|view| !matches!(view, View::Menu(_) | View::Samples(_)));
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
