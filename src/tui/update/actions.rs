//! What each key does.

use super::files::{change_program, reload, set_comparison};
use super::handout::suggested_file;
use super::motions::{STRIDE, choose, go, look, moved, seek_breakpoint, seek_match, step, stop};
use super::restart::restart;
use super::{exercise, graph, lecture_keys, quiz, views};
use crate::debugger::Watch;
use crate::definition::Style;
use crate::languages;
use crate::tui::keys::Action;
use crate::tui::state::{
    App, Cursor, Errand, Menu, Pane, Player, Prompt, Question, Quiz, Request, SampleList, Scroll, TreeKind, TreeView,
    View,
};

pub fn act(app: &mut App, action: Action) {
    let count = app.count.take();
    let (times, was_playing) = (count.unwrap_or(1).max(1), app.player.due.is_some());
    if !matches!(
        action,
        Action::Faster | Action::Slower | Action::Fold | Action::Zoom | Action::Theme | Action::Derivation
    ) {
        app.player.due = None;
    }
    if action == Action::Escape && (was_playing || count.is_some() || app.runs.progress().is_some()) {
        return stop(app);
    } else if action == Action::Escape && app.proving.is_deciding() {
        app.proving.stop();
        return app.say(format!("Stopped the solver. {} starts it again.", Action::Reload.hint().0));
    } else if views::act(app, action, times) || quiz::act(app, action) || lecture_keys::act(app, action, count) {
        return;
    }
    match action {
        Action::Step | Action::Accept => step(app, true, times),
        Action::Back => step(app, false, times),
        Action::End | Action::Start if count.is_some() => {
            go(app, Errand::Replay(count.unwrap_or(0)), |_| count.unwrap_or(0))
        }
        Action::End if app.session().program.semantics.rules.is_labelled() => {
            let far = app.session().step + STRIDE;
            go(app, Errand::Stride, |_| far)
        }
        Action::End => go(app, Errand::Forward, |_| u64::MAX),
        Action::Start => go(app, Errand::None, |_| 0),
        Action::Over | Action::Out if app.needs[0].is_machine && app.compare.is_none() => {
            app.say("A machine steps as a whole, so there is no subterm to finish.")
        }
        Action::Over => look(app, Errand::Forward, Watch::Leave { levels: 0 }, true, times),
        Action::Out => look(app, Errand::Forward, Watch::Leave { levels: times as usize }, true, 1),
        Action::Continue | Action::ContinueBack => seek_breakpoint(app, action == Action::Continue, times),
        Action::Next | Action::Previous => seek_match(app, action == Action::Next, times),
        Action::Play => app.player.due = (!was_playing).then_some(app.last_key),
        Action::Faster | Action::Slower => change_speed(app, action == Action::Faster),
        Action::Escape if app.problem.is_some() => app.problem = None,
        Action::Escape => (app.is_zoomed, app.scroll) = (false, Scroll::Following),
        Action::Breakpoints => app.prompt = Some(Prompt::new(Question::Breakpoint, "")),
        Action::Search => app.prompt = Some(Prompt::new(Question::Search, "")),
        // The prompt opens even too early, or the message would be taken for keys.
        Action::Send if languages::environment(&app.session().program).is_some() => {
            app.prompt = Some(Prompt::new(Question::Input, ""))
        }
        Action::Send => app.say("Only a process of CSP or π can be sent a message."),
        // There is no one redex to ask for.
        Action::Quiz if app.session().program.semantics.rules.is_labelled() => exercise::ask_for_steps(app),
        Action::NewTerm => app.prompt = Some(Prompt::new(Question::Term, "")),
        Action::Write => app.prompt = Some(Prompt::new(Question::File { overwrites: None }, &suggested_file(app))),
        Action::Derivation => toggle(app, View::Tree(TreeView::new(TreeKind::Step))),
        Action::Calls if !app.needs[0].has_calls => app.say("No rule of this language calls a function."),
        Action::Calls => toggle_calls(app),
        Action::Typing if app.session().program.typing_rules().is_none() => {
            app.say("This language has no typing rules.")
        }
        Action::Typing => toggle(app, View::Tree(TreeView::new(TreeKind::Typing))),
        Action::History => toggle(app, View::Steps(Cursor::at(app.session().step as usize))),
        Action::Graph => graph::toggle(app),
        Action::Rules => toggle(app, View::Menu(Menu::rules(app.session(), app.quiz.is_some()))),
        Action::Compare if app.compare.is_some() => set_comparison(app, None),
        Action::Semantics | Action::Compare => {
            toggle(app, View::Menu(Menu::semantics(app.session(), action == Action::Compare)))
        }
        Action::Samples => {
            let source = app.deck.as_ref().map_or(&app.session().program.source, |deck| &deck.lecture.source);
            toggle(app, View::Samples(SampleList::new(Some(&source.name))))
        }
        Action::Help => toggle(app, View::Help { first: 0 }),
        Action::Quiz if app.compare.is_some() => app.say("The quiz needs one semantics on screen."),
        Action::Quiz if app.session().program.semantics.rules.style != Style::Steps => {
            exercise::ask_for_a_derivation(app)
        }
        Action::Quiz => (app.quiz, app.view, app.is_zoomed) = (Some(Quiz::new(app.session(), app.folds)), None, false),
        Action::Counterexample => run_counterexample(app),
        Action::Fold => app.folds = !app.folds,
        Action::Zoom => app.is_zoomed = !app.is_zoomed,
        Action::Focus => next_focus(app),
        Action::Up => up_or_down(app, -(times.min(1 << 20) as isize)),
        Action::Down => up_or_down(app, times.min(1 << 20) as isize),
        Action::Edit => app.request = Some(Request::Edit),
        Action::Reload => reload(app),
        Action::PreviousProgram | Action::NextProgram => change_program(app, action == Action::NextProgram),
        Action::Theme => match app.themes.next() {
            Ok(()) => app.say(format!("Theme: {}", app.themes.current.name)),
            Err(problem) => app.problem = Some(problem),
        },
        Action::Mouse => {
            app.has_mouse = !app.has_mouse;
            app.say(if app.has_mouse {
                "Mouse on: click the timeline or a choice, or turn the wheel."
            } else {
                "Mouse off."
            });
        }
        Action::Suspend => app.request = Some(Request::Suspend),
        Action::Quit => app.request = Some(Request::Quit),
    }
}

fn toggle(app: &mut App, view: View) {
    app.view = Some(view).filter(|view| !app.view.as_ref().is_some_and(|open| open.is_like(view)));
}

/// Where no tree is open, this opens the step's derivation with its calls.
fn toggle_calls(app: &mut App) {
    match &mut app.view {
        Some(View::Tree(tree)) => tree.reset(!tree.shows_calls),
        view => *view = Some(View::Tree(TreeView { shows_calls: true, ..TreeView::new(TreeKind::Step) })),
    }
}

fn change_speed(app: &mut App, faster: bool) {
    app.player.speed =
        app.player.speed.saturating_add_signed(if faster { 1 } else { -1 }).min(Player::SPEEDS.len() - 1);
    if app.player.due.is_none() {
        app.say(format!("Play will take {} steps a second.", Player::SPEEDS[app.player.speed]));
    }
}

pub fn focus_on(app: &mut App, pane: Pane) {
    if std::mem::replace(&mut app.focus, pane) != pane {
        app.scroll = Scroll::Following;
    }
}

fn next_focus(app: &mut App) {
    if app.compare.is_some() {
        app.runs.interrupt();
        app.runs.alone = app.runs.alone.map_or(Some(0), |side| (side == 0).then_some(1));
        return moved(app);
    }
    let mut panes = app.needs[0].panes();
    panes.retain(|pane| *pane != Pane::Redex || app.session().end().is_none());
    focus_on(app, panes[panes.iter().position(|pane| *pane == app.focus).map_or(0, |at| (at + 1) % panes.len())]);
}

fn up_or_down(app: &mut App, by: isize) {
    match (app.session().choices(), app.focus) {
        (Some((steps @ [_, _, ..], chosen)), Pane::Term | Pane::Redex)
            if !app.is_zoomed || app.focus == Pane::Redex =>
        {
            choose(app, (chosen as isize + by).rem_euclid(steps.len() as isize) as usize);
        }
        _ => {
            app.scroll = match app.scroll {
                Scroll::Following => Scroll::Begun(by),
                Scroll::Begun(so_far) => Scroll::Begun(so_far + by),
                Scroll::At(first) => Scroll::At(first.saturating_add_signed(by)),
            };
        }
    }
}

fn run_counterexample(app: &mut App) {
    let (key, here) = (Action::Counterexample.hint().0, (app.session().program.clone(), app.session().step));
    if let Some((proof, step)) = app.proving.left.take() {
        app.programs[app.index] = proof;
        restart(app, false);
        go(app, Errand::None, |_| step);
    } else if let Some(run) = app.proving.counterexample(app.session()) {
        (app.programs[app.index], app.compare, app.view) = (run, None, None);
        restart(app, false);
        app.proving.left = Some(here);
        let on = Action::Continue.hint().0;
        app.say(format!("The run from the counterexample. {on} runs to a FALSE; {key} goes back to the proof."));
    } else {
        app.say("There is no counterexample here. A proof under `hoare` has one where a condition fails.");
    }
}
