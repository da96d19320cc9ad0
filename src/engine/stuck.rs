//! Why a term is stuck: the innermost goal that blocks, and how each of its rules fails.

use super::derivation::place_in_term;
use super::{Attempt, Failure, Semantics};
use crate::definition::{Goal, JudgmentId, Language, RuleSet, metavariables};
use crate::syntax::SortKind;
use crate::term::{Con, Path, Span, Term};

/// Rules may send the search round in a circle, so it goes no further than this into premises that are no subterms.
const MAX_DETOURS: usize = 64;

#[derive(Clone)]
pub struct Stuck {
    pub goal: Goal,
    /// Where the blocking term stands in the one that was asked about.
    pub place: Path,
    /// Where it stands in the source, or else the nearest goal that waits for it.
    pub span: Option<Span>,
    pub refusals: Vec<Refusal>,
    /// In a deadlock: each process that has actions to offer, with those.
    pub waits: Vec<(Term, Vec<Term>)>,
}

#[derive(Clone)]
pub struct Refusal {
    pub attempt: Attempt,
    pub failure: Failure,
}

impl Stuck {
    /// Whether a rule would apply if only there were more input.
    pub fn wants_input(&self, semantics: &Semantics) -> bool {
        let drained = |refusal: &Refusal| refusal.drained(&semantics.language, &semantics.rules);
        self.refusals.iter().any(|refusal| matches!(drained(refusal), Some(SortKind::Input(_))))
    }
}

impl Refusal {
    /// The plain words that the definition has for this failure.
    pub fn hint<'r>(&self, rules: &'r RuleSet) -> Option<&'r str> {
        let condition = if let Failure::Condition(index) = self.failure { Some(index) } else { None };
        rules.preamble.hint(&rules[self.attempt.rule].name, condition)
    }

    /// The kind of the input or the stack that the rule found empty.
    pub fn drained(&self, language: &Language, rules: &RuleSet) -> Option<SortKind> {
        let rule = &rules[self.attempt.rule];
        let pattern = match &self.failure {
            Failure::Form { pattern, found } if found.con() == Con::EMPTY => pattern,
            Failure::Condition(index) => rule.conditions[*index].pattern()?,
            _ => return None,
        };
        let rest = metavariables(pattern).last().filter(|_| pattern.con() == Con::FRONT)?;
        Some(language.notation[rule.metas[rest].sort].kind)
    }
}

impl Semantics {
    /// For a goal with no derivation.
    pub fn why_stuck(&self, goal: Goal) -> Stuck {
        if self.rules.is_labelled() {
            return self.deadlock(goal);
        }
        let mut interpreter = self.interpreter();
        let mut stuck = Stuck {
            refusals: interpreter.refusals(&goal),
            span: goal.subject.span(),
            goal,
            place: Path::default(),
            waits: Vec::new(),
        };
        let mut detours = 0;
        while let Some((inner, place)) = stuck.refusals.iter().find_map(|refusal| self.blocked_premise(refusal)) {
            match place.filter(|_| detours == 0) {
                Some(place) => stuck.place.0.extend(place.0),
                None if detours == MAX_DETOURS => break,
                None => detours += 1,
            }
            stuck.span = inner.subject.span().or(stuck.span);
            (stuck.refusals, stuck.goal) = (interpreter.refusals(&inner), inner);
        }
        stuck
    }

    /// A premise that should have a derivation and has none. That a value takes no step is no such fault.
    fn blocked_premise(&self, refusal: &Refusal) -> Option<(Goal, Option<Path>)> {
        let Failure::Premise(goal) = &refusal.failure else { return None };
        let is_done = match goal.judgment {
            JudgmentId(0) => self.proper_end(&goal.subject).is_some(),
            // A sort with steps of its own has no declared values: what no rule is about is taken for one.
            _ => self.rules.candidates(goal).is_empty() && goal.subject.kids().is_empty() && goal.subject.is_closed(),
        };
        if is_done && self.rules.is_step(goal.judgment) {
            return None;
        }
        let rule = &self.rules[refusal.attempt.rule];
        let place = rule.premises[refusal.attempt.awaited(&self.rules)?].place.as_ref();
        let (signature, pivot) = (self.language.signature(), refusal.attempt.bindings.pivot);
        Some((goal.clone(), place.map(|place| place_in_term(signature, &rule.conclusion.goal.subject, place, pivot))))
    }
}
