//! Moving through a run: steps, choices, searches and breakpoints, and what is said on arrival.

use crate::debugger::{Breakpoint, Watch};
use crate::languages;
use crate::render::grouped;
use crate::syntax::Diagnostic;
use crate::tui::keys::Action;
use crate::tui::state::{App, Errand, Prompt, Question, Scroll, View, breakpoint};

pub const STRIDE: u64 = 1_000;

pub fn go(app: &mut App, errand: Errand, target: impl Fn(u64) -> u64) {
    (app.errand, app.repeats) = (errand, None);
    app.runs.go(target);
}

pub fn look(app: &mut App, errand: Errand, watch: Watch, forward: bool, times: u64) {
    (app.errand, app.repeats) = (errand, (times > 1).then(|| (watch.clone(), forward, times - 1)));
    app.runs.look(watch, forward);
}

pub fn stop(app: &mut App) {
    app.runs.interrupt();
    (app.errand, app.repeats) = (Errand::None, None);
    moved(app);
}

/// Steps by a rule that is passed over are taken and counted, but not stopped at.
pub fn step(app: &mut App, forward: bool, times: u64) {
    let rules = &app.session().program.semantics.rules;
    let passed: Vec<_> = rules.ids().filter(|id| app.passed_over.contains(&rules[*id].name)).collect();
    let errand = if forward { Errand::Forward } else { Errand::None };
    if forward && app.runs.has_ended() && app.runs.progress().is_none() {
        app.say(format!("This is the end of the run. {} goes back to the start.", Action::Start.hint().0));
    }
    match (passed.is_empty(), forward) {
        (true, true) => go(app, errand, |step| step.saturating_add(times)),
        (true, false) => go(app, errand, |step| step.saturating_sub(times)),
        (false, _) => look(app, errand, Watch::Except(passed), forward, times),
    }
}

pub fn choose(app: &mut App, choice: usize) {
    if app.session().choices().is_some_and(|(steps, chosen)| choice < steps.len() && choice != chosen) {
        app.runs.interrupt();
        app.runs.leader_mut().run.choose(choice);
        app.view.iter_mut().for_each(View::forget);
    }
}

pub fn toggle_breakpoint(app: &mut App, spec: &str) -> Result<(), Diagnostic> {
    // One that no longer fits the program can still be cleared.
    let is_set = app.breakpoints.iter().any(|known| known == spec);
    let text = if is_set { spec.to_owned() } else { breakpoint(spec, &app.session().program)?.text };
    if app.breakpoints.contains(&text) {
        app.breakpoints.retain(|known| *known != text);
        app.say(format!("Cleared the breakpoint {text}."));
    } else {
        app.say(format!("Breakpoint: {text}. c goes on to it, and C back."));
        app.breakpoints.push(text);
    }
    Ok(())
}

/// Where none is set, an annotated program stops where an assertion is false.
fn breakpoint_watch(app: &App) -> Option<Watch> {
    let (program, none) = (&app.session().program, app.breakpoints.is_empty());
    let lapse = Some(Breakpoint::LAPSE).filter(|_| none && languages::assertions(program).is_some());
    let specs = app.breakpoints.iter().map(String::as_str).chain(lapse);
    let usable: Vec<_> = specs.filter_map(|spec| breakpoint(spec, program).ok()).collect();
    (!usable.is_empty()).then_some(Watch::Breakpoints(usable))
}

pub fn stands_at_a_breakpoint(app: &App) -> bool {
    breakpoint_watch(app).is_some_and(|watch| app.session().run.stands_at(watch))
}

pub fn seek_breakpoint(app: &mut App, forward: bool, times: u64) {
    match breakpoint_watch(app) {
        Some(watch) => look(app, Errand::Breakpoint { forward }, watch, forward, times),
        None => {
            app.say(format!("There is no breakpoint for this semantics. {} sets one.", Action::Breakpoints.hint().0))
        }
    }
}

/// From step 0, to the step that was asked for, or else to the first breakpoint.
pub fn set_out(app: &mut App, goto: Option<u64>) {
    app.proving.follow(&app.runs.sessions);
    match goto {
        Some(step) => go(app, Errand::Replay(step), |_| step),
        None if app.breakpoints.is_empty() || stands_at_a_breakpoint(app) => {}
        None => seek_breakpoint(app, true, 1),
    }
}

pub fn seek_match(app: &mut App, forward: bool, times: u64) {
    match app.search.as_ref().map(|spec| Breakpoint::search(spec, &app.session().program)) {
        Some(Ok(wanted)) => {
            look(app, Errand::Search { forward, from: app.runs.step() }, Watch::Search(wanted), forward, times)
        }
        Some(Err(error)) => app.say(error.message),
        None => app.say(format!("There is nothing to search for. {} asks what.", Action::Search.hint().0)),
    }
}

/// A motion has ended.
pub fn arrive(app: &mut App) {
    let (errand, found) = (std::mem::replace(&mut app.errand, Errand::None), app.session().run.found);
    if let Some((watch, forward, times)) = app.repeats.take().filter(|_| found) {
        return look(app, errand, watch, forward, times);
    }
    moved(app);
    let direction = |forward| if forward { "after" } else { "before" };
    match errand {
        Errand::Breakpoint { .. } if found && app.breakpoints.is_empty() => {
            app.say(format!("An assertion is false at step {}.", grouped(app.session().step)))
        }
        Errand::Breakpoint { .. } if found => app.say(format!("Breakpoint at step {}.", grouped(app.session().step))),
        Errand::Breakpoint { forward } => {
            let sought = if app.breakpoints.is_empty() { "false assertion" } else { "breakpoint" };
            app.say(format!("No {sought} was met on the way to the {}.", if forward { "end" } else { "start" }))
        }
        // A search that fails leaves the lecture where it was.
        Errand::Search { forward, from } if !found => {
            app.say(format!(
                "`{}` is not found {} step {}.",
                app.search.as_deref().unwrap_or(""),
                direction(forward),
                grouped(from)
            ));
            return go(app, Errand::None, |_| from);
        }
        Errand::Stride if !app.runs.has_ended() => {
            app.say(format!(
                "No end in {} steps. Other choices may lead to one: `semdbg explore` tells.",
                grouped(STRIDE)
            ));
        }
        Errand::Replay(step) if app.runs.step() < step && step < u64::MAX => {
            app.say(format!("The run ends at step {}, short of step {}.", grouped(app.runs.step()), grouped(step)));
        }
        _ => {}
    }
    if matches!(errand, Errand::Forward | Errand::Stride | Errand::Breakpoint { forward: true })
        && app.session().awaits_input()
    {
        (app.prompt, app.notice) = (Some(Prompt::new(Question::Input, "")), None);
    }
    if app.runs.has_ended() || app.player.due.is_some() && stands_at_a_breakpoint(app) {
        app.player.due = None;
    }
}

/// What belongs to one step is made anew at the next.
pub fn moved(app: &mut App) {
    app.proving.follow(&app.runs.sessions);
    app.scroll = Scroll::Following;
    app.view.iter_mut().for_each(View::forget);
    app.quiz = app.quiz.take().map(|quiz| quiz.next(app.session(), app.folds));
}
