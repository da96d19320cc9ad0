//! What each view shows, and the keys that the footer offers for it.

mod diagram;
mod exercise;
mod graph;
mod help;
mod menu;
mod page;
mod samples;
mod steps;
mod tree;

use crate::tui::keys::Action;
use crate::tui::state::{App, MenuKind, Scene, View, Work};
use page::Page;

pub fn page(app: &mut App, width: usize, height: usize) -> Option<Page> {
    Some(match app.view.as_mut()? {
        View::Help { first } => help::page(first, app.needs[0].has_calls, width, height),
        View::Tree(tree) => tree::page(
            tree,
            &Scene::new(app.runs.leader(), app.folds, app.proving.verifier()),
            app.folds,
            width,
            height,
        ),
        View::Steps(cursor) => steps::page(cursor, app.runs.leader_mut(), app.folds, width, height),
        View::Graph(graph) => {
            graph::page(graph, app.runs.leader(), app.runs.progress().is_some(), app.folds, width, height)
        }
        View::Exercise(exercise) => exercise::page(exercise, width, height),
        View::Samples(list) => samples::page(list, width, height),
        View::Menu(menu) => menu::page(menu, app.runs.leader(), &app.breakpoints, &app.passed_over, width, height),
    })
}

pub fn hints(view: &View, has_calls: bool) -> Vec<(Action, &'static str)> {
    let scroll = (Action::Down, "move");
    match view {
        View::Help { .. } => vec![(Action::Down, "scroll")],
        View::Tree(tree) => {
            let calls =
                has_calls.then_some((Action::Calls, if tree.shows_calls { "hide calls" } else { "show calls" }));
            let moves = [(Action::Step, ""), (Action::Back, "")].into_iter();
            moves.chain(calls).chain([scroll, (Action::Accept, "fold"), (Action::Write, "")]).collect()
        }
        View::Steps(_) => vec![scroll, (Action::Step, "page"), (Action::Accept, "go there"), (Action::Write, "")],
        View::Graph(graph) => {
            let zoom = (Action::Zoom, if graph.is_zoomed { "the graph" } else { "whole state" });
            vec![(Action::Accept, "go there"), scroll, (Action::Back, "left"), (Action::Step, "right"), zoom]
        }
        View::Menu(menu) if menu.kind == MenuKind::Rules => {
            vec![scroll, (Action::Accept, "pass over"), (Action::Breakpoints, ""), (Action::Write, "")]
        }
        View::Exercise(own) if own.is_finished() => vec![(Action::Write, "save the answer")],
        View::Exercise(own) if matches!(own.work, Work::Steps(_)) => {
            vec![(Action::Accept, "next term"), (Action::Write, "save")]
        }
        View::Exercise(_) => {
            vec![(Action::Down, "rule"), (Action::Step, "page"), (Action::Accept, "answer"), (Action::Write, "save")]
        }
        View::Samples(_) => vec![scroll, (Action::Accept, "open")],
        View::Menu(_) => vec![scroll, (Action::Accept, "")],
    }
}
