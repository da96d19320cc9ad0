//! Who waits for what, where steps have labels: the transitions of parts that no rule lets through to the whole.

use super::stuck::refusals;
use super::{Failure, Refusal, Stuck, apply};
use crate::definition::{Claim, Goal, Rule};
use crate::engine::machine::{Keep, Query, Remember};
use crate::engine::{Derivation, MAX_CHOICES, Semantics};
use crate::syntax::SortKind;
use crate::term::Term;
use rustc_hash::FxHashSet;
use std::iter::successors;
use std::rc::Rc;

/// How many parts of a process are looked at.
const MAX_GOALS: usize = 2_000;

impl Semantics {
    pub(super) fn deadlock(&self, goal: Goal) -> Stuck {
        let mut waits: Vec<(Term, Vec<Term>)> = Vec::new();
        let offers = self.language.notation.waits(&goal.subject).unwrap_or_else(|| self.blocked_actions(&goal));
        for (process, action) in offers {
            match waits.iter_mut().find(|(own, _)| *own == process) {
                Some((_, actions)) => actions.extend(Some(action).filter(|action| !actions.contains(action))),
                None => waits.push((process, vec![action])),
            }
        }
        let hinted = self.refused(&goal, |refusal| refusal.hint(&self.rules).is_some());
        Stuck { goal, waits, refusals: hinted.into_iter().map(|(_, refusal)| refusal).collect(), ..Stuck::default() }
    }

    /// The parts that would take a step if there were more input, each with how it fails for now.
    pub fn readers(&self, goal: &Goal) -> Vec<(Term, Refusal)> {
        self.refused(goal, |refusal| matches!(refusal.drained(&self.language, &self.rules), Some(SortKind::Input(_))))
    }

    /// The parts for which a rule fails in a way that `is_wanted`. Only a language with a state has such failures to tell.
    fn refused(&self, goal: &Goal, is_wanted: impl Fn(&Refusal) -> bool) -> Vec<(Term, Refusal)> {
        let mut query = Query::new(&self.code, Keep::Answer, Remember::Always);
        let mut evaluator = self.code.evaluator();
        let parts = if self.language.state.is_empty() { Vec::new() } else { self.parts(goal) };
        let mut wanted = |part: &Goal| refusals(&mut query, part, &[], &mut evaluator).into_iter().find(&is_wanted);
        parts.into_iter().filter_map(|(part, _)| Some((part.subject.clone(), wanted(&part)?))).collect()
    }

    fn blocked_actions(&self, goal: &Goal) -> Vec<(Term, Term)> {
        let (mut query, mut found) = (Query::new(&self.code, Keep::Everything, Remember::Always), Vec::new());
        for (outer, inner) in self.parts(goal) {
            let taken = query.derive(&outer, usize::MAX).unwrap_or_default();
            let passed: FxHashSet<_> =
                taken.iter().flat_map(|own| &own.premises).map(|premise| &premise.answer).collect();
            let offered = inner.iter().flat_map(|inner| query.derive(inner, usize::MAX).unwrap_or_default());
            for step in offered.filter(|step| !passed.contains(&step.answer)).take(MAX_CHOICES) {
                found.extend(self.actors(&step).into_iter().map(|actor| (actor, step.answer.label.clone())));
            }
        }
        found
    }

    /// The sequential processes that take a step: those inside all the operators that the step leaves standing.
    fn actors(&self, step: &Derivation) -> Vec<Term> {
        let stands = |step: &Derivation| {
            let Rule { premises, conclusion: Claim { goal, answer }, .. } = &self.rules[step.rule];
            !premises.is_empty() && goal.subject.con() == answer.result.con() && !goal.subject.kids().is_empty()
        };
        let unfolds = |step: &Derivation| self.rules[step.rule].premises.iter().all(|premise| premise.place.is_none());
        let (mut pending, mut found) = (vec![step], Vec::new());
        while let Some(next) = pending.pop() {
            let mut unfolded =
                successors(Some(next), |own| own.premises.first().filter(|_| unfolds(own)).map(Rc::as_ref));
            match unfolded.find(|own| stands(own)) {
                Some(operator) => pending.extend(operator.premises.iter().rev().map(Rc::as_ref)),
                None => found.push(next.goal.subject.clone()),
            }
        }
        found
    }

    /// A goal and those that its rules ask about, each with the ones that it asks about itself.
    fn parts(&self, goal: &Goal) -> Vec<(Goal, Vec<Goal>)> {
        let (mut pending, mut found) = (vec![goal.clone()], Vec::new());
        while let Some(outer) = pending.pop().filter(|_| found.len() < MAX_GOALS) {
            // If no premise has a derivation, each rule fails at its first.
            let mut inner = Vec::new();
            for refusal in apply(&mut self.code.evaluator(), &self.rules, &outer, &|_, _, _| Ok(()), &mut |_, _| Ok(()))
            {
                if let Failure::Premise(premise, _) = refusal.failure
                    && !inner.contains(&premise)
                {
                    inner.push(premise);
                }
            }
            pending.extend(inner.iter().rev().cloned());
            found.push((outer, inner));
        }
        found
    }
}
