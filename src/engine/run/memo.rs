//! Remembers what shared subterms reduce to, so that a run which nobody watches reduces each only once.
//!
//! Call by name copies an argument, and then takes the same steps in every copy. With no state, those steps depend
//! only on the term and on the frame that it stands in. So a later copy goes straight to the result, and the steps are
//! counted all the same. This is the sharing of call by need, with the result and the count that the rules give.

use super::zipper::{Observer, Zipper};
use crate::engine::machine::Frame;
use crate::term::{Identity, Term};
use rustc_hash::FxHashMap;

/// Each reduction keeps two terms alive, so after this many they are forgotten.
const MAX_REDUCTIONS: usize = 4_096;
/// A shorter reduction is quicker to take again.
const MIN_STEPS: u64 = 3;
/// A count that is found by adding others can grow exponentially, and must leave room for arithmetic.
const MAX_STEPS: u64 = 1 << 60;

#[derive(Default)]
pub struct Memo {
    done: FxHashMap<Identity, Reduction>,
    /// Those that are under way, outermost first.
    open: Vec<Start>,
    /// No reduction is reused that would end at this step or later.
    until: u64,
}

struct Start {
    term: Term,
    depth: usize,
    step: u64,
}

struct Reduction {
    term: Term,
    frame: Frame,
    result: Term,
    steps: u64,
}

/// A snapshot starts afresh.
impl Clone for Memo {
    fn clone(&self) -> Memo {
        Memo::default()
    }
}

impl Memo {
    pub fn stop_before(&mut self, step: u64) {
        self.until = step.min(MAX_STEPS);
    }

    /// Drops the reductions that are under way. After a choice, another copy might go another way.
    pub fn interrupt(&mut self) {
        self.open.clear();
    }

    fn reuse_or_begin(&mut self, zipper: &mut Zipper) -> bool {
        let is_same = |own: &&Reduction| own.frame == zipper.innermost() && own.term.is_identical(zipper.focus());
        if let Some(known) = self.done.get(&zipper.focus().identity()).filter(is_same) {
            let fits = zipper.steps.saturating_add(known.steps) < self.until;
            fits.then(|| zipper.skip_to(known.result.clone(), known.steps));
            return fits;
        } else if self.open.len() == MAX_REDUCTIONS {
            self.open.drain(..MAX_REDUCTIONS / 2);
        }
        self.open.push(Start { term: zipper.focus().clone(), depth: zipper.frames.len(), step: zipper.steps });
        false
    }
}

impl Observer for Memo {
    #[inline(always)]
    fn arrive(&mut self, zipper: &mut Zipper) -> bool {
        zipper.focus().is_shared() && self.reuse_or_begin(zipper)
    }

    #[inline(always)]
    fn leave(&mut self, zipper: &Zipper) {
        while let Some(Start { term, step, .. }) = self.open.pop_if(|own| own.depth >= zipper.frames.len()) {
            let (frame, steps) = (zipper.innermost(), zipper.steps - step);
            if self.done.len() == MAX_REDUCTIONS {
                self.done.clear();
            }
            if steps >= MIN_STEPS {
                self.done.insert(term.identity(), Reduction { term, frame, result: zipper.focus().clone(), steps });
            }
        }
    }
}
