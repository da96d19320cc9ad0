//! Iterative deepening, for a search whose goals may have unknowns in any place: the bound on its depth grows each time
//! that it has failed within it.

use super::{Activation, Search, Setback};
use crate::engine::Limit;
use crate::matching::Evaluator;
use std::rc::Rc;

/// Each round may cost many times the one before, so such a search is stopped sooner than others.
const MAX_MOVES: u64 = 400_000;

#[derive(Clone)]
pub(super) struct Deepening {
    root: Rc<Activation>,
    /// How many open goals may be no smaller than the one before, or have unknowns in their subject.
    bound: u32,
    has_met_bound: bool,
}

impl Deepening {
    pub fn new(root: &Rc<Activation>) -> Box<Deepening> {
        Box::new(Deepening { root: root.clone(), bound: 0, has_met_bound: false })
    }
}

impl Search {
    /// Gives up the goal that has just been entered, if it is past the bound.
    #[cold]
    pub(super) fn keep_within_bound(&mut self) {
        let (Some(deepening), top) = (&mut self.deepening, Rc::make_mut(&mut self.top)) else { return };
        let is_counted = top.caller.as_ref().is_some_and(|caller| caller.detours < top.detours);
        top.detours += u32::from(!is_counted && top.subject().has_unknowns());
        if top.detours > deepening.bound {
            deepening.has_met_bound = true;
            self.prune(Setback::TooDeep);
        }
    }

    /// After a dead end: whether the search goes on, from a choice point or else from the start with a larger bound.
    pub(super) fn deepen(&mut self, has_gone_back: bool, evaluator: &mut Evaluator) -> Result<bool, Limit> {
        let Some(deepening) = &mut self.deepening else { return Ok(has_gone_back) };
        if self.counts.moves - deepening.root.entered.moves > MAX_MOVES {
            return Err(Limit::Depth(deepening.bound));
        } else if has_gone_back || self.dead_ends >= self.last_dead_end {
            return Ok(has_gone_back);
        } else if !std::mem::take(&mut deepening.has_met_bound) {
            let is_in_doubt = evaluator.unifier.as_ref().is_some_and(|unifier| unifier.is_in_doubt);
            return if is_in_doubt { Err(Limit::Unknowns) } else { Ok(false) };
        }
        deepening.bound += 1 + deepening.bound / 8;
        evaluator.undo(deepening.root.types);
        (self.top, self.blamed, self.went_back) = (deepening.root.clone(), None, self.counts.moves);
        Ok(true)
    }
}
