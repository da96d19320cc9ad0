//! Notices that the states of a process are nested ever deeper, long before there are too many of them.

use crate::term::Term;

/// One state in so many is measured, and only so many of its parts.
const SAMPLED: u64 = 16;
const MAX_PARTS: usize = 100_000;
/// A process counts as growing once it has been deeper than ever before so many times, and is this deep.
const RECORDS: u32 = 8;
const DEEP: u32 = 100;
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
    /// Is told of each state, and of the work that its steps took. Gives the depth of the one at which to give up.
    pub fn observe(&mut self, term: impl FnOnce() -> Term, work: u64) -> Option<u32> {
        self.states += 1;
        self.work += if self.records > 0 { work } else { 0 };
        let depth = self.states.is_multiple_of(SAMPLED).then(|| depth(&term())).filter(|depth| *depth >= DEEP)?;
        // Measuring is work too. It is most of the work where a step only adds a level to a state that is known.
        self.work += 4 * u64::from(depth);
        let is_record = depth > self.deepest;
        (self.deepest, self.records) = (self.deepest.max(depth), self.records + u32::from(is_record));
        (is_record && self.records >= RECORDS && self.work > PATIENCE).then_some(depth)
    }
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
