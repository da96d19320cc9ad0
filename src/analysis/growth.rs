//! Notices that the states of a process are nested ever deeper, long before there are too many of them.

use crate::term::{Term, deep};

/// One state in so many is measured, and only so many of its parts.
const SAMPLED: u64 = 16;
const MAX_PARTS: usize = 100_000;
/// A process counts as growing once it has been deeper than ever before so many times. Each time it must be this deep,
/// or have a part that has become a larger process around itself within so many steps.
const RECORDS: u32 = 8;
const DEEP: u32 = 100;
const RECENT: usize = 32;
/// How much work may go into states that deep: about a second's.
const PATIENCE: u64 = 20_000_000;

#[derive(Default)]
pub struct Growth {
    states: u64,
    deepest: u32,
    records: u32,
    work: u64,
}

impl Growth {
    /// Is told of each state, by its term and those on the way back to the start, and of the work that its steps took.
    /// Gives the depth of the one at which to give up.
    pub fn observe(&mut self, mut lineage: impl Iterator<Item = Term>, work: u64) -> Option<u32> {
        self.states += 1;
        self.work += if self.records > 0 { work } else { 0 };
        let term = self.states.is_multiple_of(SAMPLED).then(|| lineage.next())??;
        let depth = depth(&term);
        // Measuring is work too. It is most of the work where a step only adds a level to a state that is known.
        self.work += if depth >= DEEP { 4 * u64::from(depth) } else { 0 };
        let is_record = depth > self.deepest
            && (depth >= DEEP || lineage.take(RECENT).any(|earlier| has_grown(&earlier, &term, &mut { MAX_PARTS })));
        (self.deepest, self.records) = (self.deepest.max(depth), self.records + u32::from(is_record));
        (is_record && self.records >= RECORDS && self.work > PATIENCE).then_some(depth)
    }
}

/// Whether a part of `earlier` is inside what stands in its place in `later`, as `P` is in `P ||| Q`. It looks at only so many parts.
fn has_grown(earlier: &Term, later: &Term, parts: &mut usize) -> bool {
    if earlier == later {
        return false;
    }
    let mut inside = later.subterms().map_while(|part| {
        *parts = parts.checked_sub(1)?;
        Some(part)
    });
    inside.any(|part| part == earlier)
        || earlier.con() == later.con()
            && *parts > 0
            && earlier.kids().iter().zip(later.kids()).any(|(a, b)| deep(|| has_grown(a, b, parts)))
}

/// A list of many items is a set of data, and is not looked into.
fn depth(term: &Term) -> u32 {
    let mut pending = vec![(term, 0)];
    let depths = std::iter::from_fn(|| {
        let (next, depth) = pending.pop()?;
        let kids = if next.kids().len() <= 8 { next.kids() } else { &[] };
        pending.extend(kids.iter().filter(|kid| !kid.kids().is_empty()).map(|kid| (kid, depth + 1)));
        Some(depth)
    });
    depths.take(MAX_PARTS).max().unwrap_or(0)
}
