//! What keys do while a view is open.

use super::cursor::move_cursor;
use super::files::{open_sample, set_comparison, set_semantics};
use super::motions::{go, toggle_breakpoint};
use super::{exercise, graph};
use crate::tui::keys::Action;
use crate::tui::state::{App, Cursor, Errand, Menu, MenuKind, View};
use crossterm::event::{KeyCode, KeyEvent, KeyModifiers};

/// Returns whether the open view has taken the key.
pub fn act(app: &mut App, action: Action, times: u64) -> bool {
    let times = usize::try_from(times).unwrap_or(usize::MAX);
    match (app.view.as_mut(), action) {
        (None, _) => return false,
        (Some(_), Action::Escape) if app.problem.is_none() => app.view = None,
        (Some(View::Help { first }), _) => {
            let mut cursor = Cursor { at: *first, first: 0, page: 10 };
            let is_taken = move_cursor(&mut cursor, action, times, true);
            *first = cursor.at;
            // A key that is looked up in the help does what it says there.
            app.view.take_if(|_| !is_taken && action != Action::Help);
            return is_taken;
        }
        (Some(View::Exercise(_)), _) => return exercise::act(app, action, times),
        (Some(View::Graph(_)), _) => return graph::act(app, action, times),
        (Some(View::Tree(tree)), Action::Accept) => tree.fold(),
        (Some(View::Tree(tree)), _) => return move_cursor(&mut tree.cursor, action, times, false),
        (Some(View::Steps(cursor)), Action::Accept) => {
            let step = cursor.at as u64;
            app.view = None;
            go(app, Errand::Forward, |_| step);
        }
        (Some(View::Steps(cursor)), Action::End) => {
            let run = &app.runs.leader().run;
            cursor.at =
                if run.last_step() < u64::MAX { run.last_step() } else { run.furthest().max(cursor.at as u64 + 1000) }
                    as usize;
        }
        (Some(View::Steps(cursor)), _) => return move_cursor(cursor, action, times.min(100_000), true),
        (Some(View::Menu(menu)), Action::Accept | Action::Breakpoints) => {
            let (kind, picked) = (menu.kind, menu.picked());
            return pick(app, kind, picked, action);
        }
        (Some(View::Samples(list)), Action::Accept) => {
            app.problem = list.picked().and_then(|sample| open_sample(app, sample).err())
        }
        (Some(View::Samples(list)), _) => {
            let before = list.cursor.at;
            let is_taken = move_cursor(&mut list.cursor, action, times, true);
            list.settle(before);
            return is_taken;
        }
        (Some(View::Menu(menu)), _) => return move_in_menu(menu, action, times),
    }
    true
}

/// Typing narrows the list of samples. Returns whether the key has gone into its filter.
pub fn filter(app: &mut App, key: KeyEvent) -> bool {
    let Some(View::Samples(list)) = &mut app.view else { return false };
    // Until something has been typed, the keys that move in a list or leave it still do so.
    let keeps_its_use = |c: char| !c.is_lowercase() || "qghjkl".contains(c);
    let filter = match (key.code, list.filter.clone()) {
        _ if !key.modifiers.difference(KeyModifiers::SHIFT).is_empty() => return false,
        (KeyCode::Char('/'), None) => Some(String::new()),
        (KeyCode::Char(c), None) if !keeps_its_use(c) => Some(c.to_string()),
        (KeyCode::Char(c), Some(typed)) => Some(format!("{typed}{c}")),
        (KeyCode::Backspace, Some(mut typed)) => typed.pop().and(Some(typed)).filter(|typed| !typed.is_empty()),
        (KeyCode::Esc, Some(_)) => None,
        _ => return false,
    };
    list.set_filter(filter);
    app.count = None;
    true
}

/// Returns whether the key means something in this menu.
fn pick(app: &mut App, kind: MenuKind, name: String, action: Action) -> bool {
    match (kind, action) {
        (MenuKind::Rules, Action::Breakpoints) => {
            toggle_breakpoint(app, &name).unwrap_or_else(|error| app.say(error.message))
        }
        (_, Action::Breakpoints) => return false,
        (MenuKind::Rules, _) if app.passed_over.contains(&name) => app.passed_over.retain(|own| *own != name),
        (MenuKind::Rules, _) => {
            app.say(format!("Steps by {name} will be taken and counted, but not stopped at."));
            app.passed_over.push(name);
        }
        (MenuKind::Semantics, _) => set_semantics(app, &name),
        (MenuKind::Comparison, _) => set_comparison(app, Some(&name)),
    }
    true
}

fn move_in_menu(menu: &mut Menu, action: Action, times: usize) -> bool {
    let is_taken = move_cursor(&mut menu.cursor, action, times, true);
    menu.cursor.at = menu.cursor.at.min(menu.names.len().saturating_sub(1));
    is_taken
}
