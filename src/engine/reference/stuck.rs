//! Why a term is stuck: the innermost goal that blocks, and how each of its rules fails.
//!
//! The reference tries the rules of that one goal, and the machine answers their premises.

use super::{Failure, Found, Refusal, apply};
use crate::definition::{Answer, Goal, Language, Origin, RuleSet, Style, metavariables};
use crate::engine::machine::{Activation, Code, Keep, Query, Remember};
use crate::engine::run::MAX_TYPING_MOVES;
use crate::engine::{Derivation, Semantics};
use crate::matching::{Bindings, Evaluator, Matcher, Range};
use crate::syntax::SortKind;
use crate::term::{Classes, Con, Path, Span, Term};
use std::cell::RefCell;

/// Rules may send the search round in a circle, so it goes no further than this into premises that are no subterms.
const MAX_DETOURS: usize = 64;
/// A premise that the run did not finish may never end, and an explanation is not worth waiting for.
const MAX_EXPLAINING_MOVES: u64 = 100_000;

#[derive(Clone, Default)]
pub struct Stuck {
    pub goal: Goal,
    /// Where the blocking term stands in the one that was asked about.
    pub place: Path,
    /// Where it stands in the source, or else the nearest goal that waits for it.
    pub span: Option<Span>,
    pub refusals: Vec<Refusal>,
    /// Whether the run went back from here, and found no other way either.
    pub had_other_ways: bool,
    /// In a deadlock: each process that has actions to offer, with those.
    pub waits: Vec<(Term, Vec<Term>)>,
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

/// How the rules fail on a goal. Its premises have the answers that `known` holds, or else those that `query` finds: all of
/// them for a small step, and otherwise the first, since that is the way that the run went.
pub(super) fn refusals(query: &mut Query, goal: &Goal, known: &[(Goal, Answer)], ev: &mut Evaluator) -> Vec<Refusal> {
    let (rules, query) = (&*query.code.rules, RefCell::new(query));
    let prove = |ev: &mut Evaluator, premise: &Goal, found: Found| {
        let leaf = |answer| Derivation::assumed(rules, premise.clone(), answer);
        if let Some((_, answer)) = known.iter().find(|(own, _)| own == premise) {
            return found(ev, leaf(answer.clone()));
        }
        query.borrow_mut().solve(premise, ev, &|_| rules.style != Style::Steps)?;
        let solutions = std::mem::take(&mut query.borrow_mut().found);
        solutions
            .into_iter()
            .filter(|own| rules[own.redex].origin != Origin::Escape)
            .try_for_each(|own| found(ev, leaf(own.answer)))
    };
    apply(ev, rules, goal, &prove, &mut |_, _| Ok(()))
}

impl Code {
    /// For the goal at which a big step or a typing has failed.
    pub(in crate::engine) fn why_no_rule(&self, open: &Activation, evaluator: &mut Evaluator) -> Stuck {
        let (goal, mut query) = (open.goal(), Query::new(self, Keep::Answer, Remember::Nothing));
        // Types are found by unification, so a typing's premises are derived again, on a copy, from where the goal was entered.
        let mut unifier = evaluator.unifier.as_ref().map(|unifier| unifier.as_it_was(open.types));
        let known = if unifier.is_some() { Vec::new() } else { open.answered(evaluator) };
        query.budget = if unifier.is_some() { MAX_TYPING_MOVES } else { MAX_EXPLAINING_MOVES };
        let refusals = refusals(&mut query, &goal, &known, &mut Evaluator::new(&self.language, unifier.as_mut()));
        let goal = goal.map(|part| evaluator.resolve(part));
        Stuck { span: open.stack().find_map(Activation::place), goal, refusals, ..Stuck::default() }
    }
}

impl Semantics {
    /// How each rule that could fit the goal's head fails on it.
    pub fn refusals(&self, goal: &Goal) -> Vec<Refusal> {
        refusals(&mut Query::new(&self.code, Keep::Answer, Remember::WhenLong), goal, &[], &mut self.code.evaluator())
    }

    /// For a goal with no derivation.
    pub fn why_stuck(&self, mut goal: Goal) -> Stuck {
        if self.rules.is_labelled() {
            return self.deadlock(goal);
        } else if goal.judgment.0 == 0 {
            goal.judgment = self.rules.stepper;
        }
        let mut query = Query::new(&self.code, Keep::OpenGoals, Remember::Always);
        let mut refusals = |goal: &Goal| refusals(&mut query, goal, &[], &mut self.code.evaluator());
        let mut stuck = Stuck { span: goal.subject.span(), refusals: refusals(&goal), goal, ..Stuck::default() };
        let mut detours = 0;
        while let Some((inner, place)) = self.first_blocked(&stuck.refusals) {
            match place.filter(|_| detours == 0) {
                Some(place) => stuck.place.0.extend(place.0),
                None if detours == MAX_DETOURS => break,
                None => detours += 1,
            }
            stuck.span = inner.subject.span().or(stuck.span);
            (stuck.refusals, stuck.goal) = (refusals(&inner), inner);
        }
        self.within_contexts(stuck)
    }

    /// Where contexts have no frames, a rule about `E[l]` fails on the whole term. The fault is at the innermost place
    /// that `E` reaches and that is no value.
    fn within_contexts(&self, mut stuck: Stuck) -> Stuck {
        let is_elsewhere =
            |own: &mut Refusal| matches!(&own.failure, Failure::Form { pattern, .. } if pattern.con() == Con::PLUG);
        let Some(last) = stuck.refusals.extract_if(.., is_elsewhere).last() else { return stuck };
        let (rule, evaluator) = (&self.rules[last.attempt.rule], &mut self.code.evaluator());
        let (ranges, pattern) = (Range::of_rule(&self.language.notation, rule), &rule.conclusion.goal.subject);
        let is_unfinished = |part: &Term| self.proper_end(part, &stuck.goal.state).is_none();
        let bindings = &mut Bindings::new(rule);
        let found = (pattern.con() == Con::PLUG).then(|| {
            Matcher::new(evaluator, &ranges, bindings).innermost(pattern, &stuck.goal.subject, &is_unfinished)
        });
        if let Some((part, place)) =
            found.flatten().and_then(|place| Some((stuck.goal.subject.at(&place)?.clone(), place)))
        {
            (stuck.span, stuck.place, stuck.goal.subject) =
                (part.span().or(stuck.span), stuck.place.join(&place), part);
        }
        stuck
    }

    /// The first premise that is blocked. A rule with a context has one for each place that the context reaches, and
    /// then it is the innermost at which some rule was hoped for.
    fn first_blocked(&self, refusals: &[Refusal]) -> Option<(Goal, Option<Path>)> {
        let rule = refusals.iter().find(|refusal| self.blocked_premise(refusal).is_some())?.attempt.rule;
        let mut blocked =
            refusals.iter().filter(|own| own.attempt.rule == rule).filter_map(|own| self.blocked_premise(own));
        if !self.rules[rule].conclusion.goal.subject.contains(Con::PLUG) {
            return blocked.next();
        }
        blocked.rev().max_by_key(|(goal, place)| {
            let is_unfinished = !goal.subject.is(self.rules.values);
            let is_hoped_for = !self.rules.candidates(goal).is_empty();
            (
                is_unfinished,
                is_hoped_for,
                goal.subject.classes() == Classes::NONE,
                place.as_ref().map(|place| place.len()),
            )
        })
    }

    /// A premise that should have a derivation and has none. That a value takes no step is no such fault.
    fn blocked_premise(&self, refusal: &Refusal) -> Option<(Goal, Option<Path>)> {
        let Failure::Premise(goal, index) = &refusal.failure else { return None };
        let is_done = match goal.judgment {
            // A relation that does not hold, or a call that has no result, is a fault of the rule that asks.
            own if !self.rules.judgments[own.0].has_state() => return None,
            own if own.0 == 0 || own == self.rules.stepper => self.proper_end(&goal.subject, &goal.state).is_some(),
            // A sort with steps of its own has no declared values: what no rule is about is taken for one.
            _ => self.rules.candidates(goal).is_empty() && goal.subject.kids().is_empty() && goal.subject.is_closed(),
        };
        if is_done && self.rules.is_step(goal.judgment) {
            return None;
        }
        let rule = &self.rules[refusal.attempt.rule];
        let (pattern, bindings) = (&rule.conclusion.goal.subject, &refusal.attempt.bindings);
        let place = rule.premises[*index].place.as_ref().filter(|_| !rule.premises[*index].is_repeated);
        Some((goal.clone(), place.map(|place| bindings.place_in_term(self.language.signature(), pattern, place))))
    }
}
