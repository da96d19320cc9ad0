//! Exact sets of free names: one machine word for the first names of a program, a shared tree for the rest.

use super::Name;
use rpds::RedBlackTreeMap;

/// Names by the word that they fall in, 64 to a word. No word is empty.
#[derive(Clone, Default)]
pub(super) struct Overflow(RedBlackTreeMap<u32, u64>);

impl Overflow {
    fn word(&self, index: u32) -> u64 {
        self.0.get(&index).copied().unwrap_or(0)
    }

    pub fn contains(&self, name: Name) -> bool {
        self.word(name.0 / 64) >> (name.0 % 64) & 1 == 1
    }

    fn add(&mut self, index: u32, bits: u64) {
        let old = self.word(index);
        if bits & !old != 0 {
            self.0.insert_mut(index, old | bits);
        }
    }

    fn remove(&mut self, name: Name) {
        let (index, bit) = (name.0 / 64, 1 << (name.0 % 64));
        match self.word(index) {
            word if word == bit => drop(self.0.remove_mut(&index)),
            word if word & bit != 0 => self.0.insert_mut(index, word & !bit),
            _ => {}
        }
    }
}

fn names_in(index: u32, word: u64) -> impl Iterator<Item = Name> {
    let rests = std::iter::successors(Some(word), |rest| Some(rest & rest.wrapping_sub(1)));
    rests.take_while(|rest| *rest != 0).map(move |rest| Name(index * 64 + rest.trailing_zeros()))
}

const INLINE_NAMES: u32 = 62;
/// The term holds an unknown type. Kept with the names because it travels up the tree as they do.
pub(super) const HAS_UNKNOWNS: u64 = 1 << 62;
/// Some free names did not fit in the word.
pub(super) const HAS_OVERFLOW: u64 = 1 << 63;

/// The bit that stands for `name`, if it has one.
#[inline]
pub(super) fn bit(name: Name) -> Option<u64> {
    (name.0 < INLINE_NAMES).then(|| 1 << name.0)
}

#[derive(Clone, Default)]
pub(super) struct FreeNames {
    pub bits: u64,
    pub overflow: Option<Overflow>,
}

impl FreeNames {
    pub fn only(name: Name) -> FreeNames {
        match bit(name) {
            Some(bits) => FreeNames { bits, overflow: None },
            None => FreeNames {
                bits: HAS_OVERFLOW,
                overflow: Some(Overflow(RedBlackTreeMap::new().insert(name.0 / 64, 1 << (name.0 % 64)))),
            },
        }
    }

    pub fn remove(&mut self, name: Name) {
        if let Some(bit) = bit(name) {
            self.bits &= !bit;
        } else if let Some(overflow) = &mut self.overflow {
            overflow.remove(name);
            if overflow.0.is_empty() {
                self.overflow = None;
                self.bits &= !HAS_OVERFLOW;
            }
        }
    }

    pub fn add(&mut self, other: FreeNames) {
        self.bits |= other.bits;
        self.overflow = match (self.overflow.take(), other.overflow) {
            (Some(a), Some(b)) => {
                let (small, mut large) = if a.0.size() < b.0.size() { (a, b) } else { (b, a) };
                small.0.iter().for_each(|(index, word)| large.add(*index, *word));
                Some(large)
            }
            (a, b) => a.or(b),
        };
    }

    pub fn names(&self) -> impl Iterator<Item = Name> + '_ {
        let others =
            self.overflow.iter().flat_map(|overflow| &overflow.0).flat_map(|(index, word)| names_in(*index, *word));
        names_in(0, self.bits & !(HAS_UNKNOWNS | HAS_OVERFLOW)).chain(others)
    }
}
