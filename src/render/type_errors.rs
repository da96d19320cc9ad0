//! Puts into words why a program has no type.

use super::{Explainer, Line};
use crate::definition::Goal;
use crate::engine::{Failure, Refusal, Stuck, Verdict};
use crate::syntax::{Reservation, Role, did_you_mean};
use crate::term::{Span, Term};

/// The typings of a program and of the term that its run has ended at, as far as they are known.
#[derive(Clone, Copy, Default)]
pub struct Verdicts<'a> {
    pub first: Option<&'a Verdict>,
    pub last: Option<&'a Verdict>,
}

impl Explainer<'_> {
    /// A type error in one sentence, and its place in the source.
    pub fn type_error(&self, stuck: &Stuck) -> (Line, Option<Span>) {
        let is_deeper = |refusal: &&Refusal| !matches!(refusal.failure, Failure::Form { .. });
        let refusal = stuck.refusals.iter().find(is_deeper).or(stuck.refusals.first());
        let (rules, notation) = (self.program.typing_rules(), &self.program.language().notation);
        let term = |goal: &Goal| {
            rules
                .map_or(goal.subject.clone(), |rules| rules.judgments[goal.judgment.0].term_in(notation, &goal.subject))
        };
        let Some((refusal, rules)) = refusal.zip(rules) else {
            return (
                Line::plain("no typing rule gives a type to ").and(self.term(&term(&stuck.goal))),
                term(&stuck.goal).span(),
            );
        };
        let inner = if let Failure::Result { goal, .. } = &refusal.failure { term(goal).span() } else { None };
        let name = Line::new(&rules[refusal.attempt.rule].name, Role::RuleName);
        (
            name.say(" ").and(self.refusal(rules, refusal)),
            inner
                .or(term(&stuck.goal).span())
                .or(stuck.span.filter(|_| rules.judgments[stuck.goal.judgment.0].is_relation())),
        )
    }

    /// What the definition says of the typing rule that fails, or else what may have been meant.
    pub fn advice(&self, stuck: &Stuck) -> Option<String> {
        let mut tried = stuck.refusals.iter().filter(|refusal| !matches!(refusal.failure, Failure::Form { .. }));
        let hint = self.program.typing_rules().and_then(|rules| tried.next()?.hint(rules));
        hint.map(str::to_owned).or_else(|| self.on_a_free_name(stuck))
    }

    fn on_a_free_name(&self, stuck: &Stuck) -> Option<String> {
        let (name, notation) = (stuck.goal.subject.name()?, &self.program.language().notation);
        let binds = |part: &&Term| {
            notation.signature[part.con()].binders.iter().any(|binder| part.kid(binder.position).name() == Some(name))
        };
        if let Some(span) = self.program.term.distinct_subterms().find(binds).and_then(Term::span) {
            let line = self.program.source.position(span).line;
            return Some(format!(
                "`{name}` is bound on line {line}, but is not in scope here; is that binding meant to be recursive, or to reach further?"
            ));
        }
        if let Some((_, hint)) = notation.hints.iter().find(|(word, _)| **word == *name.text()) {
            return Some(hint.clone());
        }
        let words = notation.spellings().filter(|(_, word)| !word.is_internal && word.reservation != Reservation::Free);
        let is_cell = !self.program.language().state.is_empty()
            && crate::debugger::location(self.program.language(), &name.text()).is_some();
        is_cell.then(|| format!("`--set {name}=0` declares it as a location")).or_else(|| {
            did_you_mean(
                &name.text(),
                words.filter(|(own, _)| !notation.is_only_sugar(*own)).map(|(_, word)| &*word.text),
            )
        })
    }

    /// What the types have to say of a program that got stuck.
    pub fn hindsight(&self, Verdicts { first, last }: Verdicts) -> Option<Line> {
        match first? {
            Verdict::Typed(found) => {
                Some(Line::plain("The program is well-typed (").and(self.term(found)).say(match last {
                    Some(Verdict::Typed(_)) => ") and stuck all the same: progress fails.",
                    Some(last @ Verdict::IllTyped(_)) if !last.lacks_annotation() => {
                        "), but its steps have led to a term that is not: preservation fails."
                    }
                    _ => ") and stuck all the same.",
                }))
            }
            Verdict::IllTyped(stuck) => {
                let (error, place) = self.type_error(stuck);
                let line = place
                    .map(|place| format!(" (line {})", self.program.source.position(place).line))
                    .unwrap_or_default();
                Some(Line::plain(format!("The types saw it coming{line}: ")).and(error).say("."))
            }
            Verdict::Undecided => None,
        }
    }
}
