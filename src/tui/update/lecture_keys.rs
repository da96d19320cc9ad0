//! What keys do in a lecture that they do not do in a program.

use super::slides::{Entry, turn};
use crate::tui::keys::Action;
use crate::tui::state::{App, Deck, Pane, Prose};

/// Returns whether the lecture has taken the key.
pub fn act(app: &mut App, action: Action, count: Option<u64>) -> bool {
    let Some(deck) = &mut app.deck else { return false };
    let (shows_run, has_run, has_view) = (deck.shows_run(), deck.has_run(), app.view.is_some());
    if !shows_run && !has_view && scroll(&mut deck.prose, action, count) {
        return true;
    }
    let is_at_rest = app.runs.progress().is_none() && app.runs.alone.is_none();
    let is_at_end = is_at_rest && app.runs.has_ended() && !app.runs.leader().awaits_input();
    let is_cut = deck.prose.below > 0 && !has_view && !app.is_zoomed;
    match action {
        Action::NextProgram | Action::PreviousProgram => {
            turn(app, action == Action::NextProgram, count, Entry::AtStart)
        }
        Action::Help | Action::Samples | Action::Theme | Action::Mouse | Action::Suspend | Action::Quit => {
            return false;
        }
        Action::Reload => return false,
        // The editor is given the recipe's input, and what is edited here is the whole lecture.
        Action::Edit => {
            if !deck.has_typed_term {
                (app.recipe.input, app.stamps) = (deck.input.clone(), Deck::stamps_of(&deck.input));
            }
            return false;
        }
        Action::Escape if app.problem.is_some() => return false,
        _ if deck.prose.is_open => {
            (deck.prose.is_open, deck.prose.first) = (false, 0);
            return matches!(action, Action::Escape | Action::Step | Action::Back | Action::Accept);
        }
        Action::Step | Action::Accept if !has_run || is_at_end => turn(app, true, None, Entry::AtStart),
        Action::Back if !has_run || is_at_rest && app.runs.step() == 0 => turn(app, false, None, Entry::AtEnd),
        Action::Focus if has_run && is_cut && app.focus == Pane::Term && app.runs.alone.is_none() => {
            deck.prose.is_open = true
        }
        _ if has_run => return false,
        Action::Escape | Action::Up | Action::Down => {}
        _ => app.say(format!("This slide has no program to run. {} goes on.", Action::NextProgram.hint().0)),
    }
    true
}

/// A step turns a page while there is one, so that a clicker passes over nothing. Returns whether the key has been used.
fn scroll(prose: &mut Prose, action: Action, count: Option<u64>) -> bool {
    let lines = count.map_or(1, |count| usize::try_from(count).unwrap_or(usize::MAX));
    let (page, last) = (prose.shown.saturating_sub(1).max(1), prose.first + prose.below);
    let first = match action {
        Action::Up => prose.first.saturating_sub(lines),
        Action::Down => prose.first.saturating_add(lines),
        Action::Back if prose.first > 0 => prose.first.saturating_sub(page),
        Action::Step | Action::Accept if prose.below > 0 => prose.first + page,
        Action::Start => 0,
        Action::End => last,
        _ => return false,
    };
    (prose.first, prose.below) = (first.min(last), last - first.min(last));
    true
}
