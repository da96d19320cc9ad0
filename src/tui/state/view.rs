//! The views that can take the place of the panes: trees, lists, the graph and the help.

use super::graph::GraphView;
use super::{Cursor, Exercise, Menu, MenuKind, SampleList, TreeKind, TreeView};

pub enum View {
    Help { first: usize },
    Tree(TreeView),
    Steps(Cursor),
    Menu(Menu),
    Samples(SampleList),
    Graph(Box<GraphView>),
    Exercise(Box<Exercise>),
}

impl View {
    pub fn is_like(&self, other: &View) -> bool {
        match (self, other) {
            (View::Tree(a), View::Tree(b)) => a.kind == b.kind,
            (View::Menu(a), View::Menu(b)) => a.kind == b.kind,
            _ => std::mem::discriminant(self) == std::mem::discriminant(other),
        }
    }

    /// The run has moved.
    pub fn forget(&mut self) {
        match self {
            View::Tree(tree) => tree.reset(tree.shows_calls),
            View::Graph(graph) => graph.has_run_moved = true,
            _ => {}
        }
    }

    pub fn has_idle_work(&self) -> bool {
        matches!(self, View::Tree(tree) if tree.is_pending())
    }

    pub fn idle(&mut self) {
        if let View::Tree(tree) = self {
            tree.work();
        }
    }

    pub fn point_at(&mut self, row: usize) {
        match self {
            View::Tree(TreeView { cursor, .. }) | View::Steps(cursor) | View::Menu(Menu { cursor, .. }) => {
                cursor.at = row
            }
            View::Samples(list) => list.point_at(row),
            View::Help { .. } | View::Graph(_) | View::Exercise(_) => {}
        }
    }

    /// What `w` would write of it.
    pub fn handout_name(&self) -> Option<&'static str> {
        match self {
            View::Tree(tree) => Some(if tree.kind == TreeKind::Typing { "typing" } else { "derivation" }),
            View::Menu(menu) if menu.kind == MenuKind::Rules => Some("rules"),
            View::Exercise(_) => Some("answer"),
            _ => None,
        }
    }
}
