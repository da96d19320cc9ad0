//! The debugger on a terminal: keys in, frames out. Only this folder knows ratatui.

mod draw;
mod keys;
mod state;
mod terminal;
#[cfg(test)]
mod tests;
mod theme;
mod update;

use crossterm::event;
pub use state::Launch;
use state::Request;
use std::time::{Duration, Instant};
use terminal::Terminal;
pub use terminal::restore as restore_terminal;

/// On macOS a poll that does not wait at all misses keys.
const LEAST_WAIT: Duration = Duration::from_millis(if cfg!(target_os = "macos") { 1 } else { 0 });

pub fn run(launch: Launch) -> anyhow::Result<()> {
    let themes = theme::Themes::new(launch.theme.as_deref(), theme::Surroundings::detect())?;
    let mut app = update::start(launch, themes)?;
    let mut terminal = Terminal::open()?;
    let mut is_stale = true;
    loop {
        if is_stale {
            terminal.show(app.has_mouse, |buffer| draw::draw(&mut app, buffer))?;
        }
        let mut wait = update::patience(&app, Instant::now());
        is_stale = false;
        // Keys that have queued up are all taken before the next frame, so the screen never lags behind a held key.
        while app.request.is_none() && event::poll(wait.max(LEAST_WAIT))? {
            is_stale |= update::on_event(&mut app, event::read()?, Instant::now());
            wait = Duration::ZERO;
        }
        match app.request.take().or(terminal.was_asked_to_stop().then_some(Request::Suspend)) {
            Some(Request::Quit) => break,
            Some(Request::Suspend) => terminal.aside(terminal::suspend)?,
            Some(Request::Edit) => terminal.aside(|| update::edit(&mut app, &update::editor()))?,
            None if is_stale => continue,
            None => {
                is_stale = update::tick(&mut app, Instant::now());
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
