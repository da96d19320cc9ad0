//! Where a run ends, and whether two runs are told apart by that.

use crate::debugger::{Agreement, Ended, Limits, Program};
use crate::definition::{Answer, Style};
use crate::engine::{End, Purpose};
use crate::syntax::SortKind;
use crate::term::Con;

/// How long a second big step is sought.
const MAX_MOVES: u64 = 100_000;

pub struct Outcome {
    pub program: Program,
    pub end: End,
    pub last: Answer,
    pub steps: u64,
}

impl Outcome {
    pub fn of(program: Program, limits: &Limits) -> Outcome {
        let mut run = program.start(Purpose::Outcome);
        let end = limits.run(&mut *run, &program.chooser, |_| {});
        Outcome { end, last: run.configuration(), steps: run.steps(), program }
    }

    pub fn has_a_result(&self) -> bool {
        matches!(self.end, End::Value | End::Exception)
    }

    /// By their results, their stores or their output. `None` if there is no telling: a run is cut off, or might have gone otherwise.
    pub fn differs_from(&self, other: &Outcome) -> Option<bool> {
        let ends = [self, other].map(|Outcome { program, end, last, .. }| Ended {
            program,
            end,
            term: &last.result,
            state: &last.state,
        });
        let differs = match Agreement::of(ends) {
            Agreement::Unfinished | Agreement::Closures => return None,
            Agreement::Same | Agreement::NoResult => false,
            Agreement::Different => self.has_a_result() || other.has_a_result(),
            Agreement::OnlyResult => self.leaves_another_state(other),
        };
        (!differs || self.is_the_only_one() && other.is_the_only_one()).then_some(differs)
    }

    /// What a machine keeps for itself does not count.
    fn leaves_another_state(&self, other: &Outcome) -> bool {
        let (language, pairs) = (self.program.language(), self.last.state.kids().iter().zip(other.last.state.kids()));
        language.state.iter().zip(pairs).any(|(component, (own, theirs))| {
            let is_seen =
                own.con() == Con::MAP || matches!(language.notation[component.sort].kind, SortKind::Output(_));
            is_seen && !component.is_part && !language.signature().alpha_equal(own, theirs)
        })
    }

    /// Whether the run had no choice to make.
    fn is_the_only_one(&self) -> bool {
        let Program { semantics, term, state, .. } = &self.program;
        let mut goal = semantics.goal(term.clone(), state.clone());
        if semantics.rules.style != Style::Steps {
            let most = usize::from(self.has_a_result());
            return semantics.derivations_within(&goal, 2, MAX_MOVES).is_ok_and(|all| all.len() <= most);
        }
        (0..self.steps).all(|_| match semantics.derivations(&goal, usize::MAX).as_deref() {
            Ok([first, others @ ..]) => {
                goal = semantics.goal(first.answer.result.clone(), first.answer.state.clone());
                others.iter().all(|other| other.answer == first.answer)
            }
            Ok([]) => true,
            Err(_) => false,
        })
    }
}
