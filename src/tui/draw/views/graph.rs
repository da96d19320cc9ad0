//! The graph of states, and under it the selected state in full.

use super::diagram::{Window, lines};
use super::page::Page;
use crate::analysis::Route;
use crate::debugger::Session;
use crate::render::{Line, counted, grouped};
use crate::syntax::Role;
use crate::tui::keys::Action;
use crate::tui::state::graph::{GraphView, MARGIN, NO_GRAPH, Size, written};

/// How many levels around the redex the selected state may show.
const REACH: usize = 160;

pub fn page(
    graph: &mut GraphView,
    session: &Session,
    is_moving: bool,
    folds: bool,
    width: usize,
    height: usize,
) -> Page {
    let title = Line::new("States", Role::Heading);
    if !is_moving && !graph.follow(session) {
        return Page { title, lines: Line::plain(NO_GRAPH).wrapped(width, 0), ..Page::default() };
    }
    graph.fit(width, folds);
    let most = if graph.is_zoomed { height } else { height / 3 };
    let mut detail = detail(graph, session, folds, width, most);
    if graph.is_zoomed {
        return Page { title, lines: detail, ..Page::default() };
    }
    let window = window(graph, width as i32, (height - detail.len()) as i32);
    let mut lines = lines(&graph.diagram, &graph.layout, window, graph.selected, graph.around.present());
    lines.append(&mut detail);
    let legend = Line::new("  ● ", Role::Key).then("now  ", Role::Faint).then("━━ ", Role::Heading);
    let since =
        if graph.around.first > 0 { format!(" since step {}", grouped(graph.around.first)) } else { String::new() };
    let title = title.and(legend).then(format!("the path taken{since}"), Role::Faint);
    Page { title, note: note(graph, window), lines, first_row: None, preview_lines: 0 }
}

/// The part of the graph that is in sight. It moves only as far as it must to show the selected node and its edges.
fn window(graph: &mut GraphView, width: i32, height: i32) -> Window {
    let (layout, node) = (&graph.layout, graph.layout.nodes[graph.selected]);
    let (x, y) = graph.anchor.unwrap_or(((width - node.width) / 2, height / 3));
    let (free_columns, free_rows) = (width - node.width, height - node.height);
    let x = x.min(free_columns * 3 / 4).max((free_columns / 4).max(MARGIN));
    let y = y.min(free_rows / 2).max(free_rows / 4).max(0);
    let spare = width - (layout.columns.end - layout.columns.start);
    let left = match spare {
        0.. => layout.columns.start - spare / 2,
        _ => (node.x - x).clamp(layout.columns.start, layout.columns.end - width),
    };
    let top = (node.y - y).min(layout.height - height).max(0);
    graph.anchor = Some((node.x - left, node.y - top));
    Window { left, top, width, height }
}

/// `7 states · ↓ → more`
fn note(graph: &GraphView, window: Window) -> Line {
    let (layout, count) = (&graph.layout, counted(graph.around.states.len() as u64, "state"));
    let beyond = [
        (window.left > layout.columns.start, "← "),
        (window.top > 0, "↑ "),
        (window.top + window.height < layout.height, "↓ "),
        (window.left + window.width < layout.columns.end, "→ "),
    ];
    let arrows: String = beyond.into_iter().filter_map(|(is_so, arrow)| is_so.then_some(arrow)).collect();
    let more = if arrows.is_empty() { arrows } else { format!(" · {arrows}more") };
    Line::faint(format!("{count} {}{more}", if graph.around.is_whole() { "in all" } else { "so far" }))
}

/// At most `height` lines: where the selected state lies from the present one, and all of it that fits.
fn detail(graph: &GraphView, session: &Session, folds: bool, width: usize, height: usize) -> Vec<Line> {
    let (around, enter) = (&graph.around, Action::Accept.hint().0);
    let steps = |route: &Route| counted(route.choices.len() as u64, "step");
    let place = match graph.route(session) {
        _ if graph.selected == around.present() => format!("the present state, at step {}", grouped(around.step())),
        Some(route) if route.choices.is_empty() => format!("{enter} goes back to step {}", grouped(route.from)),
        Some(route) if route.from == around.step() => format!("{enter} takes {}", steps(&route)),
        Some(route) => format!("{enter} goes back to step {}, then takes {}", grouped(route.from), steps(&route)),
        None => String::new(),
    };
    let head = Line::faint("╌╌ ").then("Selected: ", Role::Heading).say(place).say(" ");
    let rule = Line::faint("╌".repeat(width.saturating_sub(head.width())));
    let (state, room) = (&around.states[graph.selected].configuration, height.saturating_sub(1));
    let write = |(term, store): (usize, usize)| {
        written(&around.program, state, folds, Size { width, term: term.max(1), store: store.max(1), reach: REACH })
    };
    // The term and the store share the room.
    let mut shares = [(room, room), (room.saturating_sub(1), 1), (room / 2, room / 4)].into_iter().map(write);
    let text = shares.find(|lines| lines.len() <= room).unwrap_or_else(|| write((1, 1)));
    [head.and(rule)].into_iter().chain(text).take(height).collect()
}
