//! Exact sets of free names: one machine word for the first names of a program, a shared tree for the rest.

use super::Name;
use rpds::RedBlackTreeSet;

pub(super) type Overflow = RedBlackTreeSet<Name>;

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
            None => FreeNames { bits: HAS_OVERFLOW, overflow: Some(Overflow::new().insert(name)) },
        }
    }

    pub fn remove(&mut self, name: Name) {
        if let Some(bit) = bit(name) {
            self.bits &= !bit;
        } else if let Some(overflow) = &mut self.overflow
            && overflow.contains(&name)
        {
            overflow.remove_mut(&name);
            if overflow.is_empty() {
                self.overflow = None;
                self.bits &= !HAS_OVERFLOW;
            }
        }
    }

    pub fn add(&mut self, other: FreeNames) {
        self.bits |= other.bits;
        self.overflow = match (self.overflow.take(), other.overflow) {
            (Some(a), Some(b)) => {
                let (small, mut large) = if a.size() < b.size() { (a, b) } else { (b, a) };
                for &name in &small {
                    if !large.contains(&name) {
                        large.insert_mut(name);
                    }
                }
                Some(large)
            }
            (a, b) => a.or(b),
        };
    }

    pub fn names(&self) -> impl Iterator<Item = Name> + '_ {
        let inline = (0..INLINE_NAMES).filter(|index| self.bits >> index & 1 == 1).map(Name);
        inline.chain(self.overflow.iter().flatten().copied())
    }
}
