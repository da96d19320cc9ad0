//! Cuts a term down to a budget, keeping what is near one place, so that showing it costs the budget and not the term.

use super::Mark;
use crate::term::{Con, Signature, Term, deep};
use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// The most items of a record or a map that are ever shown.
const MAX_ITEMS: usize = 256;
/// A longer integer is shown by its length: writing its digits would take longer than a frame.
const MAX_WORDS: u64 = 64;

/// Given a part, and its parent and place there, may give another term to stand for it, such as a function's name.
type StandIn<'a> = dyn FnMut(&Term, Option<(&Term, usize)>) -> Option<Term> + 'a;

/// The parts of a term, ranked by their distance from a place in it.
pub struct Abridger<'a> {
    signature: &'a Signature,
    parts: Vec<Ranked>,
    /// How many parts have a rank.
    pub ranked: usize,
    /// Whether that is all of them.
    pub is_whole: bool,
}

struct Ranked {
    term: Term,
    parent: Option<usize>,
    kids: Vec<usize>,
    rank: Option<usize>,
}

impl<'a> Abridger<'a> {
    /// Ranks up to `most` parts.
    pub fn new(signature: &'a Signature, root: &Term, centre: &[usize], most: usize, show: &mut StandIn) -> Self {
        let root =
            Ranked { term: show(root, None).unwrap_or_else(|| root.clone()), parent: None, kids: vec![], rank: None };
        let mut this = Abridger { signature, parts: vec![root], ranked: 0, is_whole: true };
        let mut start = 0;
        for &index in centre {
            this.open(start, show);
            while this.parts[start].term.con() == Con::MARKED {
                start = this.parts[start].kids[0];
                this.open(start, show);
            }
            start = this.parts[start].kids.get(index).copied().unwrap_or(start);
        }
        let mut queue = BinaryHeap::from([Reverse((0, start))]);
        while let Some(Reverse((distance, id))) = queue.pop() {
            if this.parts[id].rank.is_some() {
                continue;
            }
            if this.ranked == most {
                this.is_whole = false;
                break;
            }
            this.open(id, show);
            this.parts[id].rank = Some(this.ranked);
            this.ranked += 1;
            let part = &this.parts[id];
            let is_list = part.term.con() == Con::MAP || signature[part.term.con()].stride.is_some();
            let is_mark = part.term.con() == Con::MARKED;
            // What comes first in the text comes first here: a `let` shows its definition before its body.
            let cost = |nth: usize| if is_mark { 0 } else { 1 + nth.min(3) + nth / 8 };
            let kids = part.kids.iter().enumerate().filter(|(_, kid)| is_list || !this.is_free(**kid));
            queue.extend(kids.map(|(nth, kid)| Reverse((distance + cost(nth), *kid))));
            queue.extend(part.parent.map(|parent| Reverse((distance + 2, parent))));
        }
        this
    }

    /// A leaf takes no more room than the `…` that would stand for it.
    fn is_free(&self, id: usize) -> bool {
        let term = &self.parts[id].term;
        matches!(term.con(), Con::FOLDED | Con::ELIDED) || term.kids().is_empty() && term.con() != Con::MAP
    }

    fn open(&mut self, id: usize, show: &mut StandIn) {
        if !self.parts[id].kids.is_empty() || self.is_free(id) {
            return;
        }
        let term = self.parts[id].term.clone();
        let stride = self.signature[term.con()].stride.unwrap_or(1);
        let kids: Vec<&Term> = match term.map() {
            Some(map) => map.iter().take(MAX_ITEMS).flat_map(|(key, value)| [key, value]).collect(),
            None => term.kids().iter().take(MAX_ITEMS * stride).collect(),
        };
        for (index, kid) in kids.into_iter().enumerate() {
            let shown = show(kid, Some((&term, index))).unwrap_or_else(|| kid.clone());
            let new = self.parts.len();
            self.parts[id].kids.push(new);
            self.parts.push(Ranked { term: shown, parent: Some(id), kids: Vec::new(), rank: None });
        }
    }

    /// The nearest `budget` parts with `…` for the rest, and whether some of the context around them is left out.
    pub fn cut(&self, budget: usize) -> (Term, bool) {
        let top = self.parts.iter().position(|part| part.rank.is_some_and(|rank| rank < budget.max(1))).unwrap_or(0);
        let is_inner = std::iter::successors(self.parts[top].parent, |id| self.parts[*id].parent)
            .any(|id| self.parts[id].term.con() != Con::MARKED);
        (self.build(top, budget.max(1)), is_inner)
    }

    fn build(&self, id: usize, budget: usize) -> Term {
        let Ranked { term, kids, rank, .. } = &self.parts[id];
        let elided = |term: &Term| self.signature.node(Con::ELIDED, [term.clone()]);
        if self.is_free(id) {
            return if term.integer_words() > MAX_WORDS { elided(term) } else { term.clone() };
        }
        if rank.is_none_or(|rank| rank >= budget) {
            return match Mark::on(term) {
                Some((mark, inner)) if inner.kids().is_empty() => mark.around(inner.clone(), self.signature),
                Some((mark, inner)) => mark.around(elided(inner), self.signature),
                None => elided(term),
            };
        }
        let (con, all) = term.map().map_or((term.con(), term.kids().len()), |map| (Con::ENTRIES, 2 * map.len()));
        let stride = if con == Con::ENTRIES { Some(2) } else { self.signature[con].stride };
        let reached = kids.iter().rposition(|kid| self.parts[*kid].rank.is_some_and(|rank| rank < budget));
        let kept = stride.map_or(all, |stride| reached.map_or(0, |last| last + 1).next_multiple_of(stride));
        let mut shown: Vec<Term> = deep(|| kids.iter().take(kept).map(|kid| self.build(*kid, budget)).collect());
        if shown.len() < all {
            shown.push(Term::marker(Con::ELIDED, 0));
        }
        self.signature.node(con, shown)
    }
}
