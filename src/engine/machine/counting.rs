//! Counts the steps of a term without building them, so that a run which picks one at random builds only that one.
//!
//! The steps under a frame are those of its child. A step changes only the nodes on one path, and the counts of all the
//! others are remembered.

use super::execute::Mode;
use super::program::{DEAD_END, Operation};
use super::{Code, Conclusion, Frame, Keep, Query, Remember};
use crate::definition::{Answer, Goal, RuleId};
use crate::matching::Evaluator;
use crate::term::{Identity, Term, deep};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

/// How many counts are remembered from earlier steps. Each keeps its node alive.
const MAX_REMEMBERED: usize = 200_000;

/// Its methods give `None` where the search must do the work, as when a limit is met.
pub struct StepCounter<'a> {
    query: Query<'a>,
    /// Counting stops at this many.
    most: usize,
    /// The last goal. The counts hold for its judgment, environment and state.
    goal: Goal,
    counts: FxHashMap<Identity, (Term, usize)>,
}

/// A rule that fits a term.
enum Way<'a> {
    Axiom(&'a Conclusion),
    Inside(Frame),
}

impl<'a> StepCounter<'a> {
    pub fn new(code: &'a Code, most: usize) -> Self {
        let query = Query::new(code, Keep::Answer, Remember::WhenLong);
        StepCounter { query, most, goal: Goal::default(), counts: FxHashMap::default() }
    }

    /// How many steps a goal has. [`StepCounter::step`] then gives any of them.
    pub fn count(&mut self, goal: Goal, evaluator: &mut Evaluator) -> Option<usize> {
        let setting = |goal: &Goal| (goal.judgment, goal.context.identity(), goal.state.identity());
        if setting(&goal) != setting(&self.goal) || self.counts.len() > MAX_REMEMBERED {
            self.counts = FxHashMap::default();
        }
        let subject = goal.subject.clone();
        self.goal = goal;
        // With no frame at the top, counting would be the whole search.
        self.ways(&subject, evaluator)?;
        self.count_of(&subject, evaluator)
    }

    /// The step with this index in the order of the rules, and the rule at its root.
    pub fn step(&mut self, index: usize, evaluator: &mut Evaluator) -> Option<(Answer, RuleId)> {
        self.step_of(&self.goal.subject.clone(), index, evaluator)
    }

    fn count_of(&mut self, term: &Term, evaluator: &mut Evaluator) -> Option<usize> {
        if let Some((_, count)) = self.counts.get(&term.identity()) {
            return Some(*count);
        }
        let mut count = 0;
        match self.ways(term, evaluator) {
            Some((ways, _)) => {
                for way in ways {
                    count += if count < self.most { self.count_by(&way, term, evaluator)? } else { 0 };
                }
            }
            None => count = self.search(term, self.most, evaluator)?,
        }
        count = count.min(self.most);
        self.counts.insert(term.identity(), (term.clone(), count));
        Some(count)
    }

    fn count_by(&mut self, way: &Way, term: &Term, evaluator: &mut Evaluator) -> Option<usize> {
        match way {
            Way::Axiom(_) => Some(1),
            Way::Inside(frame) => deep(|| self.count_of(term.kid(frame.hole as usize), evaluator)),
        }
    }

    fn step_of(&mut self, term: &Term, mut index: usize, evaluator: &mut Evaluator) -> Option<(Answer, RuleId)> {
        let Some((ways, mut registers)) = self.ways(term, evaluator) else {
            self.search(term, index + 1, evaluator)?;
            return self.query.found.drain(..).nth(index).map(|step| (step.answer, step.rule));
        };
        for way in ways {
            match (index.checked_sub(self.count_by(&way, term, evaluator)?), way) {
                (Some(later), _) => index = later,
                (None, Way::Axiom(own)) => return Some((own.answer(&mut registers, evaluator), own.rule)),
                (None, Way::Inside(frame)) => {
                    let (inner, _) = deep(|| self.step_of(term.kid(frame.hole as usize), index, evaluator))?;
                    let mut result = term.clone();
                    evaluator.signature.plug(&mut result, frame.hole as usize, inner.result);
                    return Some((Answer { result, ..inner }, frame.rule));
                }
            }
        }
        None
    }

    /// The rules that fit a term, with the registers that they have filled; unless one is neither an axiom nor a frame.
    fn ways(&self, term: &Term, evaluator: &mut Evaluator) -> Option<(SmallVec<[Way<'a>; 4]>, Vec<Term>)> {
        let program = self.query.code.program(self.goal.judgment, term);
        let mut registers = Vec::with_capacity(program.registers);
        registers.extend([self.goal.context.clone(), term.clone(), self.goal.state.clone()]);
        registers.resize_with(program.registers, Term::default);
        evaluator.work += 4;
        let (mut ways, mut at) = (SmallVec::new(), 0);
        while at != DEAD_END {
            let stop = program.execute(at, &mut registers, evaluator, Mode::LookAheadInPlace).ok()?;
            let Some(line) = program.lines.get(stop) else { break };
            ways.push(match &line.operation {
                Operation::Conclude(conclusion) => Way::Axiom(conclusion),
                other => Way::Inside(other.call()?.frame.filter(|frame| !frame.can_end && !frame.changes_goal)?),
            });
            at = line.fail;
        }
        Some((ways, registers))
    }

    fn search(&mut self, term: &Term, most: usize, evaluator: &mut Evaluator) -> Option<usize> {
        let goal = Goal { subject: term.clone(), ..self.goal.clone() };
        self.query.solve(&goal, evaluator, &|found| found.len() >= most).ok()?;
        Some(self.query.found.len())
    }
}
