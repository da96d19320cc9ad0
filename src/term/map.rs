//! Finite maps as terms: environments, stores and typing contexts.

use super::node::Payload;
use super::{Con, Term};
use rpds::RedBlackTreeMap;

/// A persistent map whose keys are names, labels, locations or small integers.
#[derive(Clone, Default)]
pub struct Map {
    entries: RedBlackTreeMap<Key, Entry>,
    /// The keys by the time of their last write.
    written: RedBlackTreeMap<u64, Key>,
    writes: u64,
    /// No location from 1 up to this one is free.
    allocated: u32,
    /// The sum of the entries' hashes, kept as they come and go so that no step hashes a whole store.
    pub(super) hash: u32,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Key(usize, i64);

#[derive(Clone)]
struct Entry {
    key: Term,
    value: Term,
    written: u64,
}

impl Key {
    fn of(term: &Term) -> Key {
        Key(term.con().index(), term.datum())
    }

    fn hash_with(self, value: &Term) -> u32 {
        super::equal::mix(self.1 as u32, value.hash_code())
    }
}

impl Map {
    pub fn get(&self, key: &Term) -> Option<&Term> {
        self.entries.get(&Key::of(key)).map(|entry| &entry.value)
    }

    pub fn with(&self, key: Term, value: Term) -> Map {
        let mut map = self.clone();
        let place = Key::of(&key);
        if let Some(old) = self.entries.get(&place) {
            map.hash = map.hash.wrapping_sub(place.hash_with(&old.value));
            map.written.remove_mut(&old.written);
        }
        map.hash = map.hash.wrapping_add(place.hash_with(&value));
        map.writes += 1;
        map.written.insert_mut(map.writes, place);
        map.entries.insert_mut(place, Entry { key, value, written: map.writes });
        while map.entries.contains_key(&Key(Con::LOCATION.index(), map.fresh_location().into())) {
            map.allocated += 1;
        }
        map
    }

    /// The least location, counting from 1, that is no key.
    pub fn fresh_location(&self) -> u32 {
        self.allocated + 1
    }

    pub fn len(&self) -> usize {
        self.entries.size()
    }

    /// Locations in order of allocation, names in order of first appearance.
    pub fn iter(&self) -> impl DoubleEndedIterator<Item = (&Term, &Term)> {
        self.entries.values().map(|entry| (&entry.key, &entry.value))
    }

    /// The entries, the one written last first.
    pub fn latest(&self) -> impl Iterator<Item = (&Term, &Term)> {
        self.written.values().rev().filter_map(|key| self.entries.get(key)).map(|entry| (&entry.key, &entry.value))
    }

    /// The keys written since this map was `earlier`.
    pub fn written_since(&self, earlier: &Map) -> impl Iterator<Item = &Term> {
        self.latest().take(self.written.range(earlier.writes + 1..).count()).map(|(key, _)| key)
    }
}

impl From<Map> for Term {
    fn from(map: Map) -> Term {
        Term::with_payload(Term::marker(Con::MAP, 0).word, Payload::Map(map))
    }
}

impl Term {
    pub fn map(&self) -> Option<&Map> {
        match &self.rare()?.payload {
            Payload::Map(map) => Some(map),
            _ => None,
        }
    }

    /// The items of an input or output queue, oldest first.
    pub fn queued(&self) -> Vec<&Term> {
        let mut items: Vec<&Term> = self.queue_from_its_open_end().collect();
        if self.con() == Con::BACK {
            items.reverse();
        }
        items
    }

    /// The next to be read first, or the last written first.
    pub fn queue_from_its_open_end(&self) -> impl Iterator<Item = &Term> {
        let mut rest = self;
        std::iter::from_fn(move || {
            let (item, next) = match (rest.con(), rest.kids()) {
                (Con::FRONT, [item, next]) | (Con::BACK, [next, item]) => (item, next),
                _ => return None,
            };
            rest = next;
            Some(item)
        })
    }
}
