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

/// Most goals are never asked again. After so many answers they are forgotten, while they are still in the cache.
const MAX_NEW: usize = 2_000;
/// How many answers are kept of goals that a later search has asked again.
const MAX_OLD: usize = 50_000;
const USUAL_ANSWERS: usize = 16;

/// A goal, and its subject's very node where places in the source matter.
pub type Key = (Goal, Option<Identity>);

#[derive(Default)]
pub struct Table {
    new: RefCell<Generation>,
    old: RefCell<Generation>,
    /// The step at which the present search began.
    began: Cell<u64>,
}

#[derive(Default)]
struct Generation {
    entries: FxHashMap<Key, Entry>,
    size: usize,
}

struct Entry {
    step: u64,
    answers: Rc<[Solution]>,
    is_reused: Cell<bool>,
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

impl Generation {
    fn insert(&mut self, key: Key, entry: Entry) {
        self.size += 1 + entry.answers.len();
        self.entries.entry(key).or_insert(entry);
    }
}

impl Table {
    pub fn get(&self, key: &Key, now: u64) -> Option<Rc<[Solution]>> {
        let (new, old) = (self.new.borrow(), self.old.borrow());
        let entry = new.entries.get(key).or_else(|| old.entries.get(key)).filter(|entry| entry.step <= now)?;
        entry.is_reused.set(entry.is_reused.get() || entry.step < self.began.get());
        Some(entry.answers.clone())
    }

    /// Bounds a table that serves many searches. It is called as each begins.
    pub fn age(&self, now: u64) {
        let (new, old) = (&mut *self.new.borrow_mut(), &mut *self.old.borrow_mut());
        self.began.set(now);
        if old.size > MAX_OLD {
            *old = Generation::default();
        }
        if new.size > MAX_NEW {
            new.size = 0;
            for (key, entry) in new.entries.drain().filter(|(_, entry)| entry.is_reused.get()) {
                old.insert(key, entry);
            }
        }
    }
}

impl Recording {
    #[inline(always)]
    pub fn add(&self, solution: Solution, now: u64) {
        let (answers, last) = &mut *self.answers.borrow_mut();
        if now > *last {
            answers.reserve(if answers.is_empty() { USUAL_ANSWERS } else { 0 });
            answers.push(solution);
            *last = now;
        }
    }

    /// Enters the goal in its table, now that it has no more answers, and gives those.
    pub fn complete(self: Rc<Self>, now: u64) -> Rc<[Solution]> {
        let own = Rc::unwrap_or_clone(self);
        let answers: Rc<[Solution]> = own.answers.into_inner().0.into();
        let entry = Entry { step: now, answers: answers.clone(), is_reused: Cell::new(false) };
        own.table.new.borrow_mut().insert(own.key, entry);
        answers
    }
}
