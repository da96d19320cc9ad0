//! The debugger on a terminal: keys in, frames out. Only this folder knows ratatui.

mod actions;
mod app;
mod arrange;
mod canvas;
mod chrome;
mod files;
mod keys;
mod panes;
mod prompt;
mod proving;
mod quiz;
mod screen;
mod terminal;
#[cfg(test)]
mod tests;
mod theme;
mod views;

use crate::debugger::{Limits, Recipe};
use app::{App, Request};
use crossterm::event;
use std::time::{Duration, Instant};
use terminal::Terminal;
pub use terminal::restore as restore_terminal;

/// What the command line asks of the debugger.
#[derive(Default)]
pub struct Launch {
    /// With none, the debugger opens on the list of samples.
    pub recipe: Option<Recipe>,
    pub compare: Option<String>,
    pub breakpoints: Vec<String>,
    pub goto: Option<u64>,
    pub theme: Option<String>,
    pub folds: bool,
    pub limits: Limits,
    pub solver_seconds: u32,
}

/// On macOS a poll that does not wait at all misses keys.
const LEAST_WAIT: Duration = Duration::from_millis(if cfg!(target_os = "macos") { 1 } else { 0 });

pub fn run(launch: Launch) -> anyhow::Result<()> {
    let themes = theme::Themes::new(launch.theme.as_deref(), theme::Surroundings::detect())?;
    let mut app = App::new(launch, themes)?;
    let mut terminal = Terminal::open()?;
    let mut is_stale = true;
    loop {
        if is_stale {
            terminal.show(&mut app)?;
        }
        let mut wait = app.patience(Instant::now());
        is_stale = false;
        // Keys that have queued up are all taken before the next frame, so the screen never lags behind a held key.
        while app.request.is_none() && event::poll(wait.max(LEAST_WAIT))? {
            is_stale |= app.event(event::read()?, Instant::now());
            wait = Duration::ZERO;
        }
        match app.request.take().or(terminal.was_asked_to_stop().then_some(Request::Suspend)) {
            Some(Request::Quit) => break,
            Some(Request::Suspend) => terminal.aside(terminal::suspend)?,
            Some(Request::Edit) => terminal.aside(|| app.edit(&files::editor()))?,
            None if is_stale => continue,
            None => {
                is_stale = app.tick(Instant::now());
                continue;
            }
        }
        is_stale = true;
    }
    drop(terminal);
    crate::analysis::stop_solver();
    // Freeing a long run node by node would only keep the user waiting.
    std::mem::forget(app);
    Ok(())
}

pub fn theme_names() -> impl Iterator<Item = &'static str> {
    theme::BUILT_IN.iter().map(|(name, _)| *name)
}

/// The keys of each action, and what it does.
pub fn key_list() -> impl Iterator<Item = (String, String)> {
    let names = |binding: &keys::Binding| binding.keys.iter().map(|key| key.name()).collect::<Vec<_>>().join(" ");
    keys::bindings().map(move |binding| (names(binding), binding.help.to_owned()))
}
