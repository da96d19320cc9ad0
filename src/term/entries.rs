//! The entries of a map, by key and by the time of their last write. A few are copied whole, and many share trees.

use super::Term;
use rpds::RedBlackTreeMap;
use smallvec::SmallVec;

const FEW: usize = 12;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Key(pub usize, pub i64);

#[derive(Clone)]
pub struct Entry {
    pub key: Term,
    pub value: Term,
    pub written: u64,
}

/// One of the two is empty.
#[derive(Default)]
pub struct Entries {
    /// In the order of their keys.
    few: Vec<Entry>,
    many: Option<Box<Trees>>,
}

#[derive(Clone, Default)]
struct Trees {
    by_key: RedBlackTreeMap<Key, Entry>,
    by_time: RedBlackTreeMap<u64, Key>,
}

impl Clone for Entries {
    /// A copy is made to be changed, so it has room for one more.
    fn clone(&self) -> Entries {
        let mut few = Vec::with_capacity(if self.many.is_some() { 0 } else { self.few.len() + 1 });
        few.extend_from_slice(&self.few);
        Entries { few, many: self.many.clone() }
    }
}

impl Key {
    pub fn of(term: &Term) -> Key {
        Key(term.con().index(), term.datum())
    }
}

impl Entries {
    pub fn get(&self, key: Key) -> Option<&Entry> {
        match &self.many {
            Some(trees) => trees.by_key.get(&key),
            None => self.few.iter().find(|entry| Key::of(&entry.key) == key),
        }
    }

    pub fn len(&self) -> usize {
        self.many.as_ref().map_or(self.few.len(), |trees| trees.by_key.size())
    }

    /// Puts `new`, or nothing, under `key`. Gives what was there.
    pub fn replace(&mut self, key: Key, new: Option<Entry>) -> Option<Entry> {
        if self.many.is_none() && self.few.len() < FEW {
            return match (self.few.binary_search_by_key(&key, |entry| Key::of(&entry.key)), new) {
                (Ok(index), Some(new)) => Some(std::mem::replace(&mut self.few[index], new)),
                (Ok(index), None) => Some(self.few.remove(index)),
                (Err(index), new) => {
                    new.into_iter().for_each(|new| self.few.insert(index, new));
                    None
                }
            };
        }
        let trees = self.many.get_or_insert_default();
        std::mem::take(&mut self.few).into_iter().for_each(|entry| trees.insert(entry));
        let old = trees.by_key.get(&key).cloned();
        if let Some(old) = &old {
            trees.by_time.remove_mut(&old.written);
        }
        match new {
            Some(new) => trees.insert(new),
            None => drop(trees.by_key.remove_mut(&key)),
        }
        old
    }

    pub fn by_key(&self) -> impl DoubleEndedIterator<Item = &Entry> {
        self.few.iter().chain(self.many.iter().flat_map(|trees| trees.by_key.values()))
    }

    /// The one written last first.
    pub fn by_time(&self) -> impl Iterator<Item = &Entry> {
        let mut few: SmallVec<[&Entry; FEW]> = self.few.iter().collect();
        few.sort_unstable_by_key(|entry| std::cmp::Reverse(entry.written));
        let many =
            self.many.iter().flat_map(|trees| trees.by_time.values().rev().filter_map(|key| trees.by_key.get(key)));
        few.into_iter().chain(many)
    }
}

impl Trees {
    fn insert(&mut self, entry: Entry) {
        self.by_time.insert_mut(entry.written, Key::of(&entry.key));
        self.by_key.insert_mut(Key::of(&entry.key), entry);
    }
}
