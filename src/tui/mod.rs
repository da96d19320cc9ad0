//! The debugger on a terminal: keys in, frames out. Only this folder knows ratatui.

mod draw;
pub mod export;
#[cfg(unix)]
mod job_control;
mod keyboard;
mod keys;
mod state;
mod terminal;
#[cfg(test)]
mod tests;
mod theme;
mod update;

use keyboard::Keyboard;
pub use state::Launch;
use state::{App, Request};
use std::io;
use std::time::{Duration, Instant};
use terminal::Terminal;
pub use terminal::{can_draw, restore as restore_terminal};

pub fn run(launch: Launch) -> anyhow::Result<()> {
    let themes = theme::Themes::new(launch.theme.as_deref(), theme::Surroundings::detect())?;
    let mut app = update::start(launch, themes)?;
    let outcome = interact(&mut app);
    crate::analysis::stop_solver();
    // Freeing a long run node by node would only keep the user waiting.
    std::mem::forget(app);
    Ok(outcome?)
}

fn interact(app: &mut App) -> io::Result<()> {
    let (mut terminal, mut keyboard) = (Terminal::open()?, Keyboard::default());
    let mut is_stale = true;
    while !terminal.has_closed() {
        if is_stale {
            terminal.show(app.has_mouse, |buffer| draw::draw(app, buffer))?;
        }
        let mut wait = update::patience(app, Instant::now());
        is_stale = false;
        // Keys that have queued up are all taken before the next frame, so the screen never lags behind a held key.
        while app.request.is_none()
            && let Some(event) = keyboard.next(wait, app.prompt.is_some())?
        {
            is_stale |= update::on_event(app, event, Instant::now());
            wait = Duration::ZERO;
        }
        match app.request.take().or(terminal.was_asked_to_stop().then_some(Request::Suspend)) {
            Some(Request::Quit) => return Ok(()),
            Some(Request::Suspend) => terminal.aside(terminal::suspend)?,
            Some(Request::Edit) => terminal.aside(|| update::edit(app, &update::editor()))?,
            None if is_stale => continue,
            None => {
                is_stale = update::tick(app, Instant::now());
                continue;
            }
        }
        is_stale = true;
    }
    Err(io::Error::other("the terminal has closed"))
}

pub fn theme_names() -> impl Iterator<Item = &'static str> {
    theme::BUILT_IN.iter().map(|(name, _)| *name)
}

/// The keys of each action, and what it does.
pub fn key_list() -> impl Iterator<Item = (String, String)> {
    let names = |binding: &keys::Binding| binding.keys.iter().map(|key| key.name()).collect::<Vec<_>>().join(" ");
    keys::bindings().map(move |binding| (names(binding), binding.help.to_owned()))
}
