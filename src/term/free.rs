//! Exact sets of free names: one machine word for the first names of a program, a shared tree for the rest.

use super::Name;
use rpds::RedBlackTreeMap;

/// Names by the block that they fall in. No block is empty.
#[derive(Clone, Default)]
pub(super) struct Overflow(RedBlackTreeMap<u32, Block>);

/// A cache line of names. A substitution looks into the set of every node on its way, so the tree must be shallow.
type Block = [u64; WORDS as usize];
const WORDS: u32 = 8;

/// The block of a name, its word in the block, and its bit in the word.
fn place(name: Name) -> (u32, usize, u64) {
    (name.0 / 64 / WORDS, (name.0 / 64 % WORDS) as usize, 1 << (name.0 % 64))
}

impl Overflow {
    fn only(name: Name) -> Overflow {
        let ((index, word, bit), mut block) = (place(name), Block::default());
        block[word] = bit;
        Overflow(RedBlackTreeMap::new().insert(index, block))
    }

    pub fn contains(&self, name: Name) -> bool {
        let (index, word, bit) = place(name);
        self.0.get(&index).is_some_and(|block| block[word] & bit != 0)
    }

    fn add(&mut self, index: u32, names: &Block) {
        let old = self.0.get(&index).copied().unwrap_or_default();
        let new = std::array::from_fn(|word| old[word] | names[word]);
        if new != old {
            self.0.insert_mut(index, new);
        }
    }

    fn remove(&mut self, name: Name) {
        let (index, word, bit) = place(name);
        // `get_mut` copies what is shared on its way, even for nothing.
        if self.contains(name)
            && let Some(block) = self.0.get_mut(&index)
        {
            block[word] &= !bit;
            if *block == Block::default() {
                self.0.remove_mut(&index);
            }
        }
    }

    fn names(&self) -> impl Iterator<Item = Name> + '_ {
        self.0.iter().flat_map(|(index, block)| (index * WORDS..).zip(block)).flat_map(|(at, word)| names_in(at, *word))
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
            None => FreeNames { bits: HAS_OVERFLOW, overflow: Some(Overflow::only(name)) },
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
                small.0.iter().for_each(|(index, block)| large.add(*index, block));
                Some(large)
            }
            (a, b) => a.or(b),
        };
    }

    /// The names that are in both. It costs the size of the smaller.
    pub fn common(&self, other: &FreeNames) -> FreeNames {
        let mut both = Overflow::default();
        if let (Some(a), Some(b)) = (&self.overflow, &other.overflow) {
            let (small, large) = if a.0.size() < b.0.size() { (a, b) } else { (b, a) };
            for (index, ours, theirs) in small.0.iter().filter_map(|(at, ours)| Some((at, ours, large.0.get(at)?))) {
                both.add(*index, &std::array::from_fn(|word| ours[word] & theirs[word]));
            }
        }
        let overflow = Some(both).filter(|both| !both.0.is_empty());
        FreeNames { bits: self.bits & other.bits & if overflow.is_some() { !0 } else { !HAS_OVERFLOW }, overflow }
    }

    pub fn names(&self) -> impl Iterator<Item = Name> + '_ {
        let others = self.overflow.iter().flat_map(Overflow::names);
        names_in(0, self.bits & !(HAS_UNKNOWNS | HAS_OVERFLOW)).chain(others)
    }
}
