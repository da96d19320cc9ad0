//! What keys do in the graph of states.

use crate::tui::state::App;

pub fn toggle(_: &mut App) {}
