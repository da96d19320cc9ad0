//! Finite maps as terms: environments, stores and typing contexts.

use super::entries::{Entries, Entry, Key};
use super::node::Payload;
use super::{Con, Term};
use std::cell::Cell;
use std::rc::Rc;

/// A persistent map whose keys are names, labels, locations or small integers.
#[derive(Clone, Default)]
pub struct Map {
    entries: Entries,
    writes: u64,
    /// What a name that is no key holds, if anything.
    default: Option<Rc<Term>>,
    /// No location from 1 up to this one is free.
    allocated: u32,
    /// A number that only this map and its copies have; and that of the map which it was made from, with the key that changed.
    stamp: u64,
    origin: Option<(u64, Key)>,
    /// The sum of the entries' hashes, kept as they come and go so that no step hashes a whole store.
    pub(super) hash: u32,
}

thread_local! {
/// The empty map has 0.
static STAMPS: Cell<u64> = const { Cell::new(1) };
}

fn hash(entry: Option<&Entry>) -> u32 {
    entry.map_or(0, |entry| super::equal::mix(entry.key.datum() as u32, entry.value.hash_code()))
}

impl Map {
    pub fn with_default(default: Option<Term>) -> Map {
        Map { default: default.map(Rc::new), ..Map::default() }
    }

    pub fn get(&self, key: &Term) -> Option<&Term> {
        self.entries.get(Key::of(key)).map(|entry| &entry.value)
    }

    pub fn has_default(&self) -> bool {
        self.default.is_some()
    }

    /// [`Map::get`], or for a name that is no key, the default.
    pub fn read(&self, key: &Term) -> Option<&Term> {
        self.get(key).or(self.default.as_deref().filter(|_| key.con() == Con::VARIABLE))
    }

    fn replace(&mut self, key: Key, new: Option<Entry>) {
        let added = hash(new.as_ref());
        self.hash = self.hash.wrapping_add(added).wrapping_sub(hash(self.entries.replace(key, new).as_ref()));
        (self.origin, self.stamp) = (Some((self.stamp, key)), STAMPS.replace(STAMPS.get() + 1));
        self.writes += 1;
    }

    /// For two maps that were made from one by changing the same key, which rules often do: what each now has there.
    pub(super) fn only_difference<'m>(&'m self, other: &'m Map) -> Option<[Option<&'m Term>; 2]> {
        let (_, key) = self.origin.filter(|_| self.origin == other.origin)?;
        Some([self, other].map(|map| map.entries.get(key).map(|entry| &entry.value)))
    }

    pub fn insert(&mut self, key: Term, value: Term) {
        let place = Key::of(&key);
        self.replace(place, Some(Entry { key, value, written: self.writes + 1 }));
        while place.0 == Con::LOCATION.index() && self.entries.get(Key(place.0, self.fresh_location().into())).is_some()
        {
            self.allocated += 1;
        }
    }

    fn remove(&mut self, key: &Term) {
        self.replace(Key::of(key), None);
        if key.con() == Con::LOCATION && key.number() > 0 {
            self.allocated = self.allocated.min(key.number() as u32 - 1);
        }
    }

    pub fn with(&self, key: Term, value: Term) -> Map {
        let mut map = self.clone();
        map.insert(key, value);
        map
    }

    /// The map that agrees with `other` on the keys that are `chosen`, and with this one on the rest.
    pub fn overridden(&self, other: &Map, chosen: impl Fn(&Term) -> bool) -> Map {
        let mut map = self.clone();
        self.iter().filter(|(key, _)| chosen(key)).for_each(|(key, _)| map.remove(key));
        other.iter().filter(|(key, _)| chosen(key)).for_each(|(key, value)| map.insert(key.clone(), value.clone()));
        map
    }

    /// The least location, counting from 1, that is no key.
    pub fn fresh_location(&self) -> u32 {
        self.allocated + 1
    }

    pub fn len(&self) -> usize {
        self.entries.len()
    }

    /// Locations in order of allocation, names in order of first appearance.
    pub fn iter(&self) -> impl DoubleEndedIterator<Item = (&Term, &Term)> {
        self.entries.by_key().map(|entry| (&entry.key, &entry.value))
    }

    /// The entries, the one written last first.
    pub fn latest(&self) -> impl Iterator<Item = (&Term, &Term)> {
        self.entries.by_time().map(|entry| (&entry.key, &entry.value))
    }

    /// The keys written since this map was `earlier`.
    pub fn written_since(&self, earlier: &Map) -> impl Iterator<Item = &Term> {
        let since = earlier.writes;
        self.entries.by_time().take_while(move |entry| entry.written > since).map(|entry| &entry.key)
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

    /// A map with one more entry. One that nothing shares is changed in place.
    pub fn with_entry(mut self, key: Term, value: Term) -> Term {
        if let Some(map) = self.map_mut() {
            map.insert(key, value);
        }
        self
    }

    pub fn without_entry(mut self, key: &Term) -> Term {
        self.map_mut().into_iter().for_each(|map| map.remove(key));
        self
    }

    fn map_mut(&mut self) -> Option<&mut Map> {
        match &mut Some(self).filter(|term| term.con() == Con::MAP)?.edit()?.rare.as_mut()?.payload {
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
