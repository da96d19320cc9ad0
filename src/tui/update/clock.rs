//! What goes on between keys: long motions, play, reloading and idle work.

use super::files::reload;
use super::motions::{arrive, step};
use crate::tui::state::{App, Errand, Player, View};
use std::time::{Duration, Instant};

/// How long work may keep the keys waiting, and how often a long run is shown.
const WORK_TIME: Duration = Duration::from_millis(8);
const FRAME_TIME: Duration = Duration::from_millis(60);
/// How long the keys must rest before work on the whole term begins.
const QUIET_TIME: Duration = Duration::from_millis(120);
/// How often an idle debugger looks at its files.
const WATCH_TIME: Duration = Duration::from_millis(200);
const MAX_FRAMES_A_SECOND: f64 = 30.0;

/// How long there is nothing to do but wait for a key.
pub fn patience(app: &App, now: Instant) -> Duration {
    let idle =
        (app.proving.has_work() || app.runs.has_idle_work() || app.view.as_ref().is_some_and(View::has_idle_work))
            .then(|| app.last_key + QUIET_TIME);
    let moving = app.runs.progress().map(|_| now);
    [moving, idle, app.player.due]
        .into_iter()
        .flatten()
        .map(|due| due.saturating_duration_since(now))
        .fold(WATCH_TIME, Duration::min)
}

/// Does what is due. Returns whether the screen has changed.
pub fn tick(app: &mut App, now: Instant) -> bool {
    if app.runs.progress().is_some() {
        work(app);
        let is_due = now >= app.last_frame + FRAME_TIME;
        if is_due && app.runs.progress().is_some() {
            app.last_frame = now;
            app.runs.refresh();
        }
        return is_due || app.runs.progress().is_none();
    }
    if app.player.due.is_some_and(|due| due <= now) {
        play(app, now);
    } else if app.files_have_changed() {
        reload(app);
    } else {
        return now >= app.last_key + QUIET_TIME && (app.proving.work() || idle(app));
    }
    work(app);
    true
}

fn play(app: &mut App, now: Instant) {
    let speed = Player::SPEEDS[app.player.speed];
    app.player.due = Some(now + Duration::from_secs_f64(1.0 / speed.min(MAX_FRAMES_A_SECOND)));
    step(app, true, (speed / MAX_FRAMES_A_SECOND).ceil() as u64);
}

/// Returns whether it has finished what there was to do.
fn idle(app: &mut App) -> bool {
    let has_work = |app: &App| app.runs.has_idle_work() || app.view.as_ref().is_some_and(View::has_idle_work);
    let (began, had_work) = (Instant::now(), has_work(app));
    while has_work(app) && began.elapsed() < WORK_TIME / 4 {
        app.runs.idle();
        app.view.iter_mut().for_each(View::idle);
    }
    had_work && !has_work(app)
}

/// Goes on with the motion under way for as long as the keys can wait.
pub fn work(app: &mut App) {
    let began = Instant::now();
    while (app.runs.progress().is_some() || app.errand != Errand::None) && began.elapsed() < WORK_TIME {
        if app.runs.work() {
            arrive(app);
        }
    }
}
