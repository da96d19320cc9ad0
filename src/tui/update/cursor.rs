//! What keys do in any list.

use crate::tui::keys::Action;
use crate::tui::state::Cursor;

/// Returns whether the action is one that moves in a list.
pub fn move_cursor(cursor: &mut Cursor, action: Action, times: usize, pages: bool) -> bool {
    cursor.at = match action {
        Action::Up => cursor.at.saturating_sub(times),
        Action::Down => cursor.at.saturating_add(times),
        Action::Back if pages => cursor.at.saturating_sub(cursor.page),
        Action::Step if pages => cursor.at.saturating_add(cursor.page),
        Action::Start if pages => 0,
        Action::End if pages => usize::MAX / 2,
        _ => return false,
    };
    true
}
