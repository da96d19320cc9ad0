//! Runs the search on one goal after another, each to its end and within a budget.

use super::{Code, Keep, Next, Options, Remember, Search, Solution};
use crate::definition::{Goal, Style};
use crate::engine::{Derivation, Limit};
use crate::matching::Evaluator;
use std::rc::Rc;

/// How deeply premises may nest that are not about a subterm, as in a rule that unfolds a definition.
pub const MAX_DETOURS: u32 = 10_000;
const MAX_MOVES: u64 = 4_000_000;

/// Whether the solutions so far are all that is wanted.
pub type Enough<'e> = &'e dyn Fn(&[Solution]) -> bool;

pub struct Query<'a> {
    pub code: &'a Code,
    search: Search,
    /// How many moves one goal may take.
    pub budget: u64,
    /// The solutions of the last goal. Steps are in the order of the rules.
    pub found: Vec<Solution>,
}

impl<'a> Query<'a> {
    pub fn new(code: &'a Code, keep: Keep, remember: Remember) -> Self {
        Query { code, search: Search::new(Options { keep, remember }), budget: MAX_MOVES, found: Vec::new() }
    }

    /// Looks for solutions until there are no more, or those found are `enough`.
    pub fn solve(&mut self, goal: &Goal, evaluator: &mut Evaluator, enough: Enough) -> Result<(), Limit> {
        let (code, search) = (self.code, &mut self.search);
        let last_move = search.counts.moves + self.budget;
        // A big step may go round a loop any number of times.
        let most_detours = if code.rules.style == Style::Evaluates { u32::MAX } else { MAX_DETOURS };
        self.found.clear();
        search.start(code, goal.clone(), evaluator);
        while search.counts.moves < last_move && search.top.detours <= most_detours {
            let next = search.next(code, evaluator)?;
            if search.is_out_of_order {
                code.shares_premises.set(false);
                return self.solve(goal, evaluator, enough);
            }
            match next {
                Next::Enter(goal) => search.enter(code, goal, evaluator),
                Next::Conclude => {
                    let answer = search.answer(evaluator);
                    if let Some(solution) = search.conclude(code, answer, evaluator) {
                        self.found.push(solution);
                        if !search.has_choices() || enough(&self.found) || !search.go_back(code, evaluator) {
                            return Ok(());
                        }
                    }
                }
                Next::Found(solution) => {
                    self.found.push(solution);
                    if enough(&self.found) {
                        return Ok(());
                    }
                }
                Next::Fail => return Ok(()),
            }
        }
        Err(Limit::Search)
    }

    /// The first `most` derivations of a goal that is no typing, if this query keeps them.
    pub fn derive(&mut self, goal: &Goal, most: usize) -> Result<Vec<Rc<Derivation>>, Limit> {
        self.solve(goal, &mut self.code.evaluator(), &|found| found.len() >= most)?;
        Ok(self.found.drain(..).filter_map(|solution| solution.derivation).collect())
    }
}
