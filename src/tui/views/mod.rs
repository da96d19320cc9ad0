//! Views that take the place of the panes: trees, lists and the help.

mod help;
mod menu;
mod steps;
mod tree;

pub use menu::Menu;
pub use steps::{STEP_REACH, Steps, step_line};
pub use tree::{TreeKind, TreeView};

use super::app::{App, Errand};
use super::keys::Action;
use super::panes::Scene;
use crate::render::{Handout, Line};
use crate::syntax::{Mark, Role};

pub enum View {
    Help { first: usize },
    Tree(TreeView),
    Steps(Steps),
    Menu(Menu),
}

/// What a view shows: only the lines that are in sight.
#[derive(Default)]
pub struct Page {
    pub title: Line,
    pub note: Line,
    pub lines: Vec<Line>,
    /// The number of the row that the first line shows, if its rows can be pointed at.
    pub first_row: Option<usize>,
}

/// A place in a list, and the part of the list that is in sight.
#[derive(Clone, Copy, Default)]
struct Cursor {
    at: usize,
    first: usize,
    /// The height of the last frame, which is how far a page goes.
    page: usize,
}

impl Cursor {
    fn at(at: usize) -> Cursor {
        Cursor { at, ..Cursor::default() }
    }

    /// Scrolls as little as keeps the cursor in sight; the first time, it is put a third of the way down.
    fn window(&mut self, length: usize, height: usize) -> std::ops::Range<usize> {
        self.at = self.at.min(length.saturating_sub(1));
        let first = if self.page == 0 { self.at.saturating_sub(height / 3) } else { self.first };
        self.first =
            first.min(self.at).max((self.at + 1).saturating_sub(height.max(1))).min(length.saturating_sub(height));
        self.page = height;
        self.first..length.min(self.first + height)
    }

    fn pointed(&self, row: usize, line: Line) -> Line {
        if row == self.at { Line::new("▸ ", Role::Key).and(line.marked(Mark::Selected)) } else { line.indented(2) }
    }

    /// Returns whether the action is one that moves in a list.
    fn act(&mut self, action: Action, times: usize, pages: bool) -> bool {
        self.at = match action {
            Action::Up => self.at.saturating_sub(times),
            Action::Down => self.at.saturating_add(times),
            Action::Back if pages => self.at.saturating_sub(self.page),
            Action::Step if pages => self.at.saturating_add(self.page),
            Action::Start if pages => 0,
            Action::End if pages => usize::MAX / 2,
            _ => return false,
        };
        true
    }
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
        if let View::Tree(tree) = self {
            *tree = TreeView::new(tree.kind);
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
            View::Tree(TreeView { cursor, .. }) | View::Steps(Steps { cursor }) | View::Menu(Menu { cursor, .. }) => {
                cursor.at = row
            }
            View::Help { .. } => {}
        }
    }

    /// What `w` would write of it.
    pub fn handout_name(&self) -> Option<&'static str> {
        match self {
            View::Tree(tree) => Some(if tree.kind == TreeKind::Typing { "typing" } else { "derivation" }),
            View::Menu(menu) if menu.kind == menu::Kind::Rules => Some("rules"),
            _ => None,
        }
    }

    pub fn write(&mut self, scene: &Scene, handout: &mut Handout) -> std::io::Result<()> {
        let program = &scene.session.program;
        match self {
            View::Tree(tree) => tree.write(scene, handout),
            _ => handout.rules(program.language(), &program.semantics.rules),
        }
    }

    pub fn hints(&self) -> Vec<(Action, &'static str)> {
        let scroll = (Action::Down, "move");
        match self {
            View::Help { .. } => vec![(Action::Down, "scroll")],
            View::Tree(_) => {
                vec![(Action::Step, ""), (Action::Back, ""), scroll, (Action::Accept, "fold"), (Action::Write, "")]
            }
            View::Steps(_) => vec![scroll, (Action::Step, "page"), (Action::Accept, "go there"), (Action::Write, "")],
            View::Menu(menu) if menu.kind == menu::Kind::Rules => {
                vec![scroll, (Action::Accept, "pass over"), (Action::Breakpoints, ""), (Action::Write, "")]
            }
            View::Menu(_) => vec![scroll, (Action::Accept, "")],
        }
    }
}

impl App {
    pub fn page(&mut self, width: usize, height: usize) -> Option<Page> {
        Some(match self.view.as_mut()? {
            View::Help { first } => help::page(first, width, height),
            View::Tree(tree) => tree.page(
                &Scene::new(self.runs.leader(), self.folds, self.proving.verifier()),
                self.folds,
                width,
                height,
            ),
            View::Steps(steps) => steps.page(self.runs.leader_mut(), self.folds, width, height),
            View::Menu(menu) => menu.page(self.runs.leader(), &self.breakpoints, &self.passed_over, width, height),
        })
    }

    /// Returns whether the open view has taken the key.
    pub fn view_act(&mut self, action: Action, times: u64) -> bool {
        let times = usize::try_from(times).unwrap_or(usize::MAX);
        match (self.view.as_mut(), action) {
            (None, _) => return false,
            (Some(_), Action::Escape) if self.problem.is_none() => self.view = None,
            (Some(View::Help { first }), _) => {
                let mut cursor = Cursor { at: *first, first: 0, page: 10 };
                let is_taken = cursor.act(action, times, true);
                *first = cursor.at;
                // A key that is looked up in the help does what it says there.
                self.view.take_if(|_| !is_taken && action != Action::Help);
                return is_taken;
            }
            (Some(View::Tree(tree)), Action::Accept) => tree.fold(),
            (Some(View::Tree(tree)), _) => return tree.cursor.act(action, times, false),
            (Some(View::Steps(steps)), Action::Accept) => {
                let step = steps.cursor.at as u64;
                self.view = None;
                self.go(Errand::Forward, |_| step);
            }
            (Some(View::Steps(steps)), Action::End) => {
                let run = &self.runs.leader().run;
                steps.cursor.at = if run.last_step() < u64::MAX {
                    run.last_step()
                } else {
                    run.furthest().max(steps.cursor.at as u64 + 1000)
                } as usize;
            }
            (Some(View::Steps(steps)), _) => return steps.cursor.act(action, times.min(100_000), true),
            (Some(View::Menu(menu)), Action::Accept | Action::Breakpoints) => {
                let (kind, picked) = (menu.kind, menu.picked());
                return self.pick(kind, picked, action);
            }
            (Some(View::Menu(menu)), _) => return menu.act(action, times),
        }
        true
    }
}
