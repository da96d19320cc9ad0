//! Remembered answers, so that a goal which is asked again is not derived again.
//!
//! Snapshots of a run share their tables. Each entry has the step at which it was made, and a replay that has not
//! reached that step does not see it, so the replay takes the steps that the run took.

use super::Solution;
use crate::definition::Goal;
use crate::term::Identity;
use rustc_hash::FxHashMap;
use std::cell::{Cell, RefCell};
use std::rc::Rc;

/// How many answers are held before those that are not asked for again start to be forgotten.
const GENERATION: usize = 200_000;

/// A goal, and its subject's very node where places in the source matter.
pub type Key = (Goal, Option<Identity>);
type Entries = FxHashMap<Key, (u64, Rc<[Solution]>)>;

#[derive(Default)]
pub struct Table {
    entries: RefCell<Entries>,
    /// What was known before, and has not been asked for since.
    older: RefCell<Entries>,
    size: Cell<usize>,
}

/// The answers so far of a goal that may have more.
#[derive(Clone)]
pub struct Recording {
    pub table: Rc<Table>,
    pub key: Key,
    pub began: u64,
    /// With the step of the last.
    pub answers: RefCell<(Vec<Solution>, u64)>,
}

impl Table {
    pub fn get(&self, key: &Key, now: u64) -> Option<Rc<[Solution]>> {
        if let Some((step, answers)) = self.entries.borrow().get(key) {
            return (*step <= now).then(|| answers.clone());
        }
        let (key, (step, answers)) = self.older.borrow_mut().remove_entry(key)?;
        self.insert(key, step, answers.clone());
        Some(answers)
    }

    fn insert(&self, key: Key, step: u64, answers: Rc<[Solution]>) {
        self.size.set(self.size.get() + 1 + answers.len());
        self.entries.borrow_mut().entry(key).or_insert((step, answers));
    }

    /// Bounds a table that serves many searches. It is called between them.
    pub fn age(&self) {
        if self.size.get() > *GEN {
            self.older.borrow_mut().clear();
            self.older.swap(&self.entries);
            self.size.set(0);
        }
    }
}

impl Recording {
    pub fn add(&self, solution: Solution, now: u64) {
        let (answers, last) = &mut *self.answers.borrow_mut();
        if now > *last {
            answers.push(solution);
            *last = now;
        }
    }

    /// Enters the goal in its table, now that it has no more answers, and gives those.
    pub fn complete(self: Rc<Self>, now: u64) -> Rc<[Solution]> {
        let own = Rc::unwrap_or_clone(self);
        let answers: Rc<[Solution]> = own.answers.into_inner().0.into();
        own.table.insert(own.key, now, answers.clone());
        answers
    }
}
static GEN: std::sync::LazyLock<usize> = std::sync::LazyLock::new(|| std::env::var("GEN").map_or(GENERATION, |x| x.parse().unwrap()));
