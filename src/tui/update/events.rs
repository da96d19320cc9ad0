//! Hands each event to what should take it, from the launch on.

use super::actions::{act, focus_on};
use super::clock::work;
use super::motions::{choose, go, set_out};
use super::restart::tell_notes;
use super::{prompt, slides, views};
use crate::debugger::Sample;
use crate::languages;
use crate::syntax::Diagnostic;
use crate::tui::keys::Action;
use crate::tui::state::{App, Deck, Errand, Launch, Target};
use crate::tui::theme::Themes;
use crossterm::event::{Event, KeyCode, KeyEvent, KeyEventKind, MouseButton, MouseEvent, MouseEventKind};
use ratatui::layout::Position;
use std::time::Instant;

/// The debugger on its way to the step or the breakpoint that was asked for.
pub fn start(mut launch: Launch, themes: Themes) -> Result<App, Diagnostic> {
    let goto = launch.goto;
    let deck = launch.lecture.take().map(|input| Deck::new(input, launch.defaults.clone())).transpose()?;
    if deck.is_some() {
        // There is always a run. Until a slide has one, it is the sample that is quickest to load, with no options.
        launch.recipe = Some(languages::recipe_for(Sample::named("numbers.arith")?)?);
        (launch.compare, launch.breakpoints) = (None, Vec::new());
    }
    let mut app = App::new(launch, themes)?;
    if let Some(deck) = deck {
        slides::begin(&mut app, deck);
    } else {
        tell_notes(&mut app);
        set_out(&mut app, goto);
    }
    work(&mut app);
    Ok(app)
}

/// Returns whether the screen may have changed.
pub fn on_event(app: &mut App, event: Event, now: Instant) -> bool {
    app.last_key = now;
    match event {
        // Windows also reports that a key has been let go.
        Event::Key(key) if key.kind != KeyEventKind::Release => on_key(app, key),
        Event::Paste(text) => prompt::paste(app, &text),
        Event::Mouse(mouse) if !matches!(mouse.kind, MouseEventKind::Moved | MouseEventKind::Up(_)) => {
            on_mouse(app, mouse)
        }
        Event::Resize(..) => return true,
        _ => return false,
    }
    work(app);
    true
}

fn on_key(app: &mut App, key: KeyEvent) {
    app.notice = None;
    if app.prompt.is_none() && views::filter(app, key) {
        return;
    }
    let action = Action::of(key);
    match (key.code, action) {
        (KeyCode::Char(_), Some(action @ (Action::Quit | Action::Suspend))) if !key.modifiers.is_empty() => {
            act(app, action)
        }
        _ if app.prompt.is_some() => prompt::on_key(app, key),
        (KeyCode::Char(digit @ '0'..='9'), _) => {
            app.count = Some(
                app.count.unwrap_or(0).saturating_mul(10).saturating_add(digit as u64 - '0' as u64).min(u64::MAX / 4),
            );
        }
        (_, Some(action)) => act(app, action),
        (_, None) => app.count = None,
    }
}

fn on_mouse(app: &mut App, mouse: MouseEvent) {
    let position = Position::new(mouse.column, mouse.row);
    let Some(&(area, target)) =
        app.targets.iter().rfind(|(area, _)| area.contains(position)).filter(|_| app.prompt.is_none())
    else {
        return;
    };
    let (row, is_click) = (usize::from(mouse.row - area.y), mouse.kind == MouseEventKind::Down(MouseButton::Left));
    app.notice = None;
    match (mouse.kind, target) {
        (MouseEventKind::ScrollUp, Target::Timeline) => act(app, Action::Back),
        (MouseEventKind::ScrollDown, Target::Timeline) => act(app, Action::Step),
        (MouseEventKind::ScrollUp | MouseEventKind::ScrollDown, _) => {
            if let Target::Pane(pane) = target {
                focus_on(app, pane);
            }
            act(app, if mouse.kind == MouseEventKind::ScrollUp { Action::Up } else { Action::Down });
        }
        (MouseEventKind::Down(_) | MouseEventKind::Drag(_), Target::Timeline) => {
            let share = f64::from(mouse.column - area.x) / f64::from(area.width.max(2) - 1);
            let step = (share * app.runs.furthest() as f64).round() as u64;
            app.player.due = None;
            go(app, Errand::None, |_| step);
        }
        (_, Target::Pane(pane)) if is_click => focus_on(app, pane),
        (_, Target::Choices(first)) if is_click => choose(app, first + row),
        (_, Target::Rows(first)) if is_click => app.view.iter_mut().for_each(|view| view.point_at(first + row)),
        _ => {}
    }
}
