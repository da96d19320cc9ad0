//! What keys do in the quiz in which the student writes an answer.

use super::cursor::move_cursor;
use crate::debugger::Program;
use crate::definition::Style;
use crate::homework::practice::{Proof, Reply, Steps};
use crate::tui::keys::Action;
use crate::tui::state::{App, Cursor, Exercise, Prompt, Question, View, Work};

/// The program as it stands at the cursor.
fn here(app: &App) -> Program {
    let (program, now) = (app.session().program.clone(), app.session().run.machine().configuration());
    if program.semantics.rules.style == Style::Steps {
        Program { term: now.result, state: now.state, ..program }
    } else {
        program
    }
}

fn open(app: &mut App, work: Result<Work, String>) {
    match work {
        Ok(work) => app.view = Some(View::Exercise(Box::new(Exercise::new(work)))),
        Err(why) => app.say(format!("There is no tree to build. {why}")),
    }
}

pub fn ask_for_steps(app: &mut App) {
    let steps = Steps::new(here(app), app.session().step == 0 && app.programs.len() == 1);
    open(app, Ok(Work::Steps(steps)));
    app.prompt = Some(Prompt::new(Question::NextTerm, ""));
}

/// That of the whole run, or under small steps that of the next one.
pub fn ask_for_a_derivation(app: &mut App) {
    let program = here(app);
    let proof = match program.semantics.rules.style {
        Style::Steps => {
            let step =
                program.semantics.derivations(&program.semantics.goal(program.term.clone(), program.state.clone()), 1);
            step.ok()
                .and_then(|mut all| all.pop())
                .map(|step| Proof::of(program, step))
                .ok_or("The term takes no step.".to_owned())
        }
        _ => Proof::of_run(program),
    };
    open(app, proof.map(|proof| Work::Tree(proof, Cursor::at(0))));
}

pub fn ask_for_a_typing(app: &mut App) {
    let proof = Proof::of_typing(&here(app));
    open(app, proof.map(|proof| Work::Tree(proof, Cursor::at(0))));
}

pub fn add_step(app: &mut App, text: &str) {
    if let Some(View::Exercise(exercise)) = &mut app.view
        && let Work::Steps(steps) = &mut exercise.work
    {
        let reply = steps.add(text);
        exercise.note(reply);
    }
}

/// A line that was wrong stays, to be mended.
pub fn ask_again(app: &mut App, last: Prompt) {
    let Some(View::Exercise(exercise)) = &app.view else { return };
    app.prompt = match exercise.reply {
        _ if exercise.is_finished() => None,
        Some(Reply::Right) => Some(Prompt::new(Question::NextTerm, "")),
        _ => Some(last),
    };
}

/// Returns whether the key has been taken. Those that would move the run or show its steps do nothing here.
pub fn act(app: &mut App, action: Action, times: usize) -> bool {
    let Some(View::Exercise(exercise)) = &mut app.view else { return false };
    match (&mut exercise.work, action) {
        (_, Action::Write | Action::Quit | Action::Suspend | Action::Theme | Action::Mouse) => return false,
        (_, Action::Quiz) => (app.view, app.quiz) = (None, None),
        (Work::Steps(_), Action::Accept | Action::NewTerm) => app.prompt = Some(Prompt::new(Question::NextTerm, "")),
        (Work::Tree(proof, cursor), Action::Accept) => {
            let reply = proof.rules().get(cursor.at).map(|rule| proof.choose(*rule));
            reply.into_iter().for_each(|reply| exercise.note(reply));
        }
        (Work::Tree(proof, cursor), _) => {
            move_cursor(cursor, action, times, true);
            cursor.at = cursor.at.min(proof.rules().len().saturating_sub(1));
        }
        _ => {}
    }
    true
}
