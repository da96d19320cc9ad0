//! What keys do in the graph of states.

use super::motions::go;
use crate::tui::keys::Action;
use crate::tui::state::graph::{GraphView, NO_GRAPH};
use crate::tui::state::{App, Errand, View};

/// Each move may make the graph grow, so a count before an arrow goes only so far.
const MAX_MOVES: usize = 50;

pub fn toggle(app: &mut App) {
    if app.view.take_if(|view| matches!(view, View::Graph(_))).is_some() {
        return;
    } else if app.quiz.is_some() {
        return app.say(format!("The graph would give the answers away. {} leaves the quiz.", Action::Quiz.hint().0));
    }
    match GraphView::new(app.session()) {
        Some(graph) => app.view = Some(View::Graph(Box::new(graph))),
        None => app.say(NO_GRAPH),
    }
}

/// Returns whether the graph has taken the key.
pub fn act(app: &mut App, action: Action, times: usize) -> bool {
    let (session, Some(View::Graph(graph))) = (app.runs.leader(), &mut app.view) else { return false };
    let is_own =
        matches!(action, Action::Up | Action::Down | Action::Back | Action::Step | Action::Accept | Action::Zoom);
    // While the run is on its way, the graph is that of a state which it has left.
    if !is_own || app.runs.progress().is_some() || !graph.follow(session) {
        return is_own;
    }
    match action {
        Action::Zoom => graph.is_zoomed = !graph.is_zoomed,
        Action::Accept => {
            let Some(route) = graph.route(session) else { return true };
            app.runs.leader_mut().run.choose_from(route.from, &route.choices);
            go(app, Errand::None, |_| route.from + route.choices.len() as u64);
        }
        _ => {
            let mut make_a_move = || match action {
                Action::Up | Action::Down => graph.move_along(action == Action::Down, session),
                _ => graph.move_across(action == Action::Step),
            };
            (0..times.min(MAX_MOVES)).all(|_| make_a_move());
            let around = &graph.around;
            let is_cut_below = around.is_full() && around.states[graph.selected].waiting() != Some(0);
            if is_cut_below {
                app.say(format!("The graph is full. {} goes here, and draws a new one.", Action::Accept.hint().0));
            }
        }
    }
    true
}
