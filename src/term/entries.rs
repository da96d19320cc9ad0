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
#[derive(Clone, Default)]
pub struct Entries {
    /// In the order of their keys.
    few: Box<[Entry]>,
    many: Option<Box<Trees>>,
}

#[derive(Clone, Default)]
struct Trees {
    by_key: RedBlackTreeMap<Key, Entry>,
    by_time: RedBlackTreeMap<u64, Key>,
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

    /// With `new`, or with nothing, under `key`.
    pub fn replaced(&self, key: Key, new: Option<Entry>) -> Entries {
        if self.many.is_none() && self.few.len() < FEW {
            let (before, rest) = self.few.split_at(self.few.partition_point(|entry| Key::of(&entry.key) < key));
            let after = &rest[usize::from(rest.first().is_some_and(|entry| Key::of(&entry.key) == key))..];
            return Entries {
                few: before.iter().cloned().chain(new).chain(after.iter().cloned()).collect(),
                many: None,
            };
        }
        let mut trees = self.many.clone().unwrap_or_default();
        self.few.iter().cloned().for_each(|entry| trees.insert(entry));
        if let Some(old) = self.get(key) {
            trees.by_time.remove_mut(&old.written);
        }
        match new {
            Some(new) => trees.insert(new),
            None => drop(trees.by_key.remove_mut(&key)),
        }
        Entries { few: Box::default(), many: Some(trees) }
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
