//! Takes many first choices at once, without looking for the other steps on the way.
//!
//! A run looks for a second step only because a term that comes back is a loop if there was no choice in between. But a
//! loop with no choice goes on for ever. So where there is a choice after a stretch of steps, none began within it.

use super::MAX_CHOICES;
use super::zipper::Zipper;
use crate::engine::machine::{Query, Scratch, Solution};
use crate::matching::Evaluator;

/// Where a run is after taking first steps up to step `until`, or for about `work`. `None` unless it then has a choice
/// or has ended.
pub fn leap(from: &Zipper, until: u64, work: u64, query: &mut Query, evaluator: &mut Evaluator) -> Option<Zipper> {
    let (code, scratch, last_work) = (query.code, &mut Scratch::default(), evaluator.work + work);
    let (mut zipper, mut kept) = (from.clone(), from.frames.len());
    zipper.takes_the_first = true;
    while zipper.steps < until && evaluator.work < last_work {
        let program = zipper.refocus(code, evaluator);
        kept = kept.min(zipper.kept);
        let only = zipper.only_conclusion(code, program, scratch, evaluator);
        if !only.is_some_and(|conclusion| zipper.contract(conclusion, evaluator)) {
            zipper.steps(query, evaluator, MAX_CHOICES, &|_| true).ok()?;
            kept = kept.min(zipper.kept);
            let Some(first) = query.found.drain(..).next() else { break };
            zipper.follow(first.answer);
        }
        evaluator.work += 1;
    }
    // The frames that were entered on the way may have other steps beside them.
    zipper.takes_the_first = false;
    while zipper.frames.len() > kept && zipper.rise(evaluator.signature) {}
    zipper.refocus(code, evaluator);
    zipper.steps(query, evaluator, MAX_CHOICES, &ends_with_another).ok()?;
    (query.found.is_empty() || ends_with_another(&query.found)).then_some(zipper)
}

/// Whether the last of these steps leads elsewhere than the first.
pub fn ends_with_another(steps: &[Solution]) -> bool {
    steps.first().map(|step| &step.answer) != steps.last().map(|step| &step.answer)
}
