//! A derivation to look through: on a blackboard where it fits, and else as an outline that folds.

use super::{Cursor, Page};
use crate::analysis::Validity;
use crate::debugger::Session;
use crate::engine::{End, Purpose, Tree, Typing, Verdict};
use crate::render::{Branch, Handout, Line, Row, TreeWriter, blackboard, grouped};
use crate::syntax::{Mark, Role};
use crate::term::Term;
use crate::tui::panes::{Scene, outline};
use rustc_hash::FxHashSet;
use std::cell::RefCell;

const TYPING_MOVES: u64 = 4_000;
/// The most open goals of a failed typing that are shown.
const REACH: usize = 200;
const MAX_ROWS: usize = 30_000;
/// A finished branch of more rules than this starts folded, unless it is the root.
const UNFOLDED_RULES: u64 = 400;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum TreeKind {
    Step,
    Typing,
}

pub struct TreeView {
    pub kind: TreeKind,
    pub(super) cursor: Cursor,
    /// The paths of the branches that the user has folded or unfolded, and of the one at the cursor.
    flipped: FxHashSet<Vec<usize>>,
    pointed: Vec<usize>,
    typing: Option<Box<(RefCell<Typing>, Option<Verdict>)>>,
}

impl TreeView {
    pub fn new(kind: TreeKind) -> TreeView {
        TreeView { kind, cursor: Cursor::default(), flipped: FxHashSet::default(), pointed: Vec::new(), typing: None }
    }

    pub fn fold(&mut self) {
        if !self.flipped.remove(&self.pointed) {
            self.flipped.insert(self.pointed.clone());
        }
    }

    pub fn is_pending(&self) -> bool {
        self.typing.as_ref().is_some_and(|typing| typing.1.is_none())
    }

    pub fn work(&mut self) {
        if let Some((typing, verdict @ None)) = self.typing.as_deref_mut() {
            *verdict = typing.get_mut().work(TYPING_MOVES);
        }
    }

    /// Calls `show` with the tree, if there is one to show.
    fn with_tree<T>(&self, scene: &Scene, show: impl FnOnce(&TreeWriter, Branch) -> T) -> Option<T> {
        let (session, program) = (scene.session, &scene.session.program);
        if let Some((typing, verdict)) = self.typing.as_deref() {
            let tree = verdict
                .as_ref()
                .filter(|verdict| !matches!(verdict, Verdict::Undecided))
                .map(|_| typing.borrow().tree(REACH))?;
            let writer = TreeWriter {
                typing: Some(typing),
                current: Some(Mark::Stuck),
                ..TreeWriter::new(&scene.writer, program.typing_rules()?)
            };
            // The type is written first, so that its variables are X, Y and Z here as in the header.
            verdict.iter().filter_map(Verdict::type_of).for_each(|found| drop(scene.writer.line(found, 80)));
            return Some(show(&writer, Branch::root(&tree)));
        }
        let validity_of = &|condition: &Term| scene.verifier?.validity_of(condition);
        let writer = TreeWriter {
            current: Some(Mark::Redex),
            validity_of,
            ..TreeWriter::new(&scene.writer, &program.semantics.rules)
        };
        let step = session.next_step().map(|step| Tree::Complete(step.clone()));
        session.view.tree.as_ref().or(step.as_ref()).map(|tree| show(&writer, Branch::root(tree)))
    }

    fn prepare(&mut self, session: &Session) {
        if self.kind == TreeKind::Typing && self.typing.is_none() {
            self.typing = session.typing(Purpose::Watching).map(|typing| Box::new((RefCell::new(typing), None)));
            self.work();
        }
    }

    pub fn write(&mut self, scene: &Scene, handout: &mut Handout) -> std::io::Result<()> {
        self.prepare(scene.session);
        while self.is_pending() {
            self.work();
        }
        let written = self.with_tree(scene, |writer, root| handout.tree(writer, root));
        written.unwrap_or_else(|| Err(std::io::Error::other("there is no tree here")))
    }

    /// What is said under the tree, or in its place.
    fn remark(&self, scene: &Scene, width: usize) -> Vec<Line> {
        let remark = match (self.typing.as_deref(), scene.session.end()) {
            (Some((_, None)), _) => Line::faint("Working out the types…"),
            (Some((_, Some(Verdict::Undecided))), _) => {
                Line::plain("The types grow too large, or a typing rule calls itself without end.")
            }
            (Some((_, Some(Verdict::IllTyped(stuck)))), _) => {
                Line::new("Ill-typed: ", Role::Bad).and(scene.explainer(width).type_error(stuck).0).say(".")
            }
            (None, Some(end)) => {
                let verdict = scene.verdict(width).filter(|_| matches!(end, End::Value));
                verdict.unwrap_or_else(|| scene.explainer(width).ending(end, &scene.session.view.term))
            }
            _ => return Vec::new(),
        };
        remark.wrapped(width, 0)
    }

    pub fn page(&mut self, scene: &Scene, folds: bool, width: usize, height: usize) -> Page {
        let session = scene.session;
        self.prepare(session);
        // No pane says what the letters of a proof's assertions stand for.
        let letters = scene.writer.folded().into_iter().filter(|_| session.program.semantics.rules.proves());
        let legend = letters.flat_map(|(name, assertion)| scene.writer.introduction(name, assertion, width));
        let remark: Vec<Line> = legend.take(height / 4).chain(self.remark(scene, width)).collect();
        let height = height.saturating_sub(remark.len() + usize::from(!remark.is_empty())).max(1);
        let (mut cursor, mut pointed) = (self.cursor, Vec::new());
        let is_untouched = self.flipped.is_empty() && cursor.at == 0;
        let drawn = self.with_tree(scene, |writer, root| {
            let mut boards = [width, width * 5 / 6, width * 2 / 3, width / 2]
                .into_iter()
                .filter(|each| is_untouched && (*each == width || *each >= 56));
            if let Some(lines) = boards.find_map(|each| blackboard(writer, root, (width, height), each, &|_, _| false))
            {
                let (margin, above) = ((width - crate::render::widest(&lines)) / 2, (height - lines.len()) / 2);
                return (
                    std::iter::repeat_n(Line::default(), above)
                        .chain(lines.into_iter().map(|line| line.indented(margin)))
                        .collect(),
                    None,
                );
            }
            let is_dull = |branch: Branch| {
                branch.rules_above() > UNFOLDED_RULES
                    || folds && branch.rules_above() > 0 && branch.goal().subject.folded_name().is_some()
            };
            let is_folded =
                |path: &[usize], branch: Branch| (path.len() > 1 && is_dull(branch)) != self.flipped.contains(path);
            let rows: Vec<Row> = Row::outline(root, is_folded).take(MAX_ROWS).collect();
            if cursor.page == 0 {
                let first = |is_it: &dyn Fn(Branch) -> bool| rows.iter().position(|row| is_it(row.branch));
                let refuted = || first(&|branch| writer.doubt(branch) == Some(Validity::Invalid));
                cursor.at = first(&|branch| branch.is_current()).or_else(refuted).unwrap_or(0);
            }
            let shown = cursor.window(rows.len(), height);
            for row in &rows[..=cursor.at] {
                pointed.truncate(row.depth);
                pointed.push(row.nth);
            }
            let pointer = |row: usize| Line::new(if row == cursor.at { "▸ " } else { "  " }, Role::Key);
            let lines = outline(writer, &rows, shown.clone(), width.saturating_sub(2));
            (
                shown.clone().zip(lines).map(|(row, line)| pointer(row).and(line)).collect::<Vec<_>>(),
                Some((shown, rows.len())),
            )
        });
        (self.cursor, self.pointed) = (cursor, if pointed.is_empty() { vec![0] } else { pointed });
        let (mut lines, rows) = drawn.unwrap_or_default();
        lines.extend((!remark.is_empty()).then(Line::default).into_iter().chain(remark));
        let more = rows
            .as_ref()
            .filter(|(shown, all)| shown.len() < *all)
            .map(|(_, all)| format!("{} of {}", cursor.at + 1, grouped(*all as u64)));
        let cut = Some(session.view.hidden).filter(|hidden| *hidden > 0 && self.kind == TreeKind::Step);
        let title = match (self.kind, &session.view.tree) {
            (TreeKind::Typing, _) => "Typing derivation".to_owned(),
            (_, Some(_)) => "Derivation".to_owned(),
            (_, None) => "Derivation of this step".to_owned(),
        };
        let cut = cut.map(|hidden| Line::faint(format!("  from depth {}", grouped(hidden as u64)))).unwrap_or_default();
        Page {
            title: Line::new(title, Role::Heading).and(cut),
            note: Line::faint(more.unwrap_or_default()),
            lines,
            first_row: rows.map(|(shown, _)| shown.start),
        }
    }
}
