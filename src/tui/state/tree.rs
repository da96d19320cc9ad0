//! A derivation that is being looked through: which one, where the cursor is, and what is folded.

use super::{Cursor, Scene};
use crate::debugger::Session;
use crate::engine::{Purpose, Tree, Typing, Verdict};
use crate::render::{Branch, TreeWriter};
use crate::syntax::Mark;
use crate::term::Term;
use rustc_hash::FxHashSet;
use std::cell::RefCell;

const TYPING_MOVES: u64 = 4_000;
/// The most open goals of a failed typing that are shown.
const REACH: usize = 200;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum TreeKind {
    Step,
    Typing,
}

pub struct TreeView {
    pub kind: TreeKind,
    pub cursor: Cursor,
    /// Whether the calls of functions are among the premises.
    pub shows_calls: bool,
    /// The paths of the branches that the user has folded or unfolded, and of the one at the cursor.
    pub flipped: FxHashSet<Vec<usize>>,
    pub pointed: Vec<usize>,
    pub typing: Option<Box<(RefCell<Typing>, Option<Verdict>)>>,
}

impl TreeView {
    pub fn new(kind: TreeKind) -> TreeView {
        TreeView {
            kind,
            shows_calls: false,
            cursor: Cursor::default(),
            flipped: FxHashSet::default(),
            pointed: Vec::new(),
            typing: None,
        }
    }

    /// From its root again, with nothing folded.
    pub fn reset(&mut self, shows_calls: bool) {
        *self = TreeView { shows_calls, ..TreeView::new(self.kind) };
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

    pub fn prepare(&mut self, session: &Session) {
        if self.kind == TreeKind::Typing && self.typing.is_none() {
            self.typing = session.typing(Purpose::Watching).map(|typing| Box::new((RefCell::new(typing), None)));
            self.work();
        }
    }

    /// Calls `show` with the tree, if there is one to show.
    pub fn with_tree<T>(&self, scene: &Scene, show: impl FnOnce(&TreeWriter, Branch) -> T) -> Option<T> {
        let (session, program) = (scene.session, &scene.session.program);
        let show = |writer: &TreeWriter, tree: &Tree| match tree {
            Tree::Complete(whole) if self.shows_calls => show(writer, Branch::Done(&whole.with_calls())),
            _ => show(writer, Branch::root(tree)),
        };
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
            return Some(show(&writer, &tree));
        }
        let validity_of = &|condition: &Term| scene.verifier?.validity_of(condition);
        let writer = TreeWriter {
            current: Some(Mark::Redex),
            validity_of,
            ..TreeWriter::new(&scene.writer, &program.semantics.rules)
        };
        let step = session.next_step().map(|step| Tree::Complete(step.clone()));
        session.view.tree.as_ref().or(step.as_ref()).map(|tree| show(&writer, tree))
    }
}
