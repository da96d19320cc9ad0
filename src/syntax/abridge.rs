//! Cuts a term down to a budget, keeping what is near one place, so that showing it costs the budget and not the term.

use super::Mark;
use crate::term::{Con, Signature, Term, deep};
use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::Range;

/// The most items of a record or a map that are ever shown.
const MAX_ITEMS: usize = 256;
/// A longer integer is shown by its length: writing its digits would take longer than a frame.
const MAX_WORDS: u64 = 64;
/// So is a string of more bytes.
const MAX_BYTES: usize = 4096;

/// The rank of a part that the search has not come to.
const UNRANKED: usize = usize::MAX;

/// The parts of a term, ranked by their distance from a place in it.
pub struct Abridger<'a> {
    signature: &'a Signature,
    parts: Vec<Ranked>,
    /// How many parts have a rank.
    pub ranked: usize,
}

struct Ranked {
    term: Term,
    /// The root is its own parent.
    parent: usize,
    /// Empty until it is opened.
    kids: Range<usize>,
    rank: usize,
    /// A leaf takes no more room than the `…` that would stand for it, so it is shown with its parent.
    is_free: bool,
}

impl Ranked {
    #[inline]
    fn new(term: Term, parent: usize) -> Ranked {
        let is_free =
            matches!(term.con(), Con::FOLDED | Con::ELIDED) || term.kids().is_empty() && term.con() != Con::MAP;
        Ranked { term, parent, kids: 0..0, rank: UNRANKED, is_free }
    }
}

impl<'a> Abridger<'a> {
    /// Ranks up to `most` parts. Given a part, and its parent and place there, `show` may give another term to stand
    /// for it, such as a function's name.
    pub fn new(
        signature: &'a Signature,
        root: &Term,
        centre: &[usize],
        most: usize,
        show: &mut impl FnMut(&Term, Option<(&Term, usize)>) -> Option<Term>,
    ) -> Self {
        let mut this = Abridger { signature, parts: Vec::with_capacity(2 * centre.len() + 32), ranked: 0 };
        this.parts.push(Ranked::new(show(root, None).unwrap_or_else(|| root.clone()), 0));
        let mut start = 0;
        for &index in centre {
            this.open(start, show);
            while this.parts[start].term.con() == Con::MARKED {
                start = this.parts[start].kids.start;
                this.open(start, show);
            }
            start = this.parts[start].kids.clone().nth(index).unwrap_or(start);
        }
        // The parts form a tree, so the search comes to each of them only once.
        let mut queue = BinaryHeap::from([Reverse((0, start))]);
        while let Some(Reverse((distance, id))) = queue.pop().filter(|_| this.ranked < most) {
            this.open(id, show);
            this.parts[id].rank = this.ranked;
            this.ranked += 1;
            let part = &this.parts[id];
            let is_list = part.term.con() == Con::MAP || signature[part.term.con()].stride.is_some();
            let is_mark = part.term.con() == Con::MARKED;
            for (nth, kid) in this.parts[part.kids.clone()].iter().enumerate() {
                if kid.rank == UNRANKED && (is_list || !kid.is_free) {
                    // What comes first in the text comes first here: a `let` shows its definition before its body.
                    let cost = if is_mark { 0 } else { 1 + nth.min(3) + nth / 8 };
                    queue.push(Reverse((distance + cost, part.kids.start + nth)));
                }
            }
            if this.parts[part.parent].rank == UNRANKED {
                queue.push(Reverse((distance + 2, part.parent)));
            }
        }
        this
    }

    #[inline(always)]
    fn open(&mut self, id: usize, show: &mut impl FnMut(&Term, Option<(&Term, usize)>) -> Option<Term>) {
        if self.parts[id].kids.is_empty() && !self.parts[id].is_free {
            self.add_kids(id, show);
        }
    }

    fn add_kids(&mut self, id: usize, show: &mut impl FnMut(&Term, Option<(&Term, usize)>) -> Option<Term>) {
        let (term, first) = (self.parts[id].term.clone(), self.parts.len());
        let entries: Vec<Term>;
        let kids = match term.map() {
            Some(map) => {
                entries = map.iter().take(MAX_ITEMS).flat_map(|(key, value)| [key, value]).cloned().collect();
                &entries
            }
            None if term.kids().len() <= MAX_ITEMS => term.kids(),
            None => &term.kids()[..term.kids().len().min(MAX_ITEMS * self.signature[term.con()].stride.unwrap_or(1))],
        };
        for (index, kid) in kids.iter().enumerate() {
            self.parts.push(Ranked::new(show(kid, Some((&term, index))).unwrap_or_else(|| kid.clone()), id));
        }
        self.parts[id].kids = first..self.parts.len();
    }

    /// The nearest `budget` parts with `…` for the rest, and whether some of the context around them is left out.
    pub fn cut(&self, budget: usize) -> (Term, bool) {
        let top = self.parts.iter().position(|part| part.rank < budget.max(1)).unwrap_or(0);
        let mut ancestors = std::iter::successors(Some(top), |id| (*id > 0).then(|| self.parts[*id].parent)).skip(1);
        let is_inner = ancestors.any(|id| self.parts[id].term.con() != Con::MARKED);
        (self.build(&self.parts[top], budget.max(1)), is_inner)
    }

    /// `…` for a term. A mark on it stays in sight.
    fn elided(&self, term: &Term) -> Term {
        let dots = |term: &Term| self.signature.node(Con::ELIDED, [term.clone()]);
        match Mark::on(term) {
            Some((mark, inner)) if inner.kids().is_empty() => mark.around(inner.clone(), self.signature),
            Some((mark, inner)) => mark.around(dots(inner), self.signature),
            None => dots(term),
        }
    }

    #[inline(always)]
    fn build(&self, part: &Ranked, budget: usize) -> Term {
        if part.is_free
            && part.term.integer_words() <= MAX_WORDS
            && part.term.text().is_none_or(|text| text.len() <= MAX_BYTES)
        {
            part.term.clone()
        } else if !part.is_free && part.rank < budget {
            deep(|| self.build_node(part, budget))
        } else {
            self.elided(&part.term)
        }
    }

    fn build_node(&self, Ranked { term, kids, .. }: &Ranked, budget: usize) -> Term {
        let (con, all) = term.map().map_or((term.con(), term.kids().len()), |map| (Con::ENTRIES, 2 * map.len()));
        let stride = if con == Con::ENTRIES { Some(2) } else { self.signature[con].stride };
        let kids = &self.parts[kids.clone()];
        let reached = || kids.iter().rposition(|kid| kid.rank < budget).map_or(0, |last| last + 1);
        let kept = stride.map_or(all, |stride| reached().next_multiple_of(stride)).min(kids.len());
        let shown = kids[..kept].iter().map(|kid| self.build(kid, budget));
        match kept < all {
            true => self.signature.node(con, shown.chain([Term::marker(Con::ELIDED, 0)])),
            false => self.signature.node(con, shown),
        }
    }
}
