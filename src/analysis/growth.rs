//! Notices that the states of a process are nested ever deeper, long before there are too many of them.

use crate::term::Term;

/// One state in so many is measured, and only so many of its parts.
const SAMPLED: u64 = 16;
const MAX_PARTS: usize = 20_000;
/// A process counts as growing once it has been deeper than ever before so many times, and is this deep.
const RECORDS: u32 = 8;
const DEEP: u32 = 100;
/// How many levels its transitions may have passed through in all. That is about a second's work.
const PATIENCE: u64 = 10_000_000;

#[derive(Default)]
pub struct Growth {
    states: u64,
    deepest: u32,
    records: u32,
    levels: u64,
}

impl Growth {
    /// Is told of each state in turn. Gives the depth of the one at which the search should be given up.
    pub fn observe(&mut self, term: impl FnOnce() -> Term, transitions: usize) -> Option<u32> {
        self.states += 1;
        let depth = self.states.is_multiple_of(SAMPLED).then(|| depth(&term())).filter(|depth| *depth >= DEEP)?;
        self.levels += SAMPLED * u64::from(depth) * (transitions as u64 + 1);
        let is_record = depth > self.deepest;
        (self.deepest, self.records) = (self.deepest.max(depth), self.records + u32::from(is_record));
        (is_record && self.records >= RECORDS && self.levels > PATIENCE).then_some(depth)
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
