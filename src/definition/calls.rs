//! Takes what must be worked out from within a rule's terms. A call becomes a premise, and an operation a condition.
//!
//! A hidden metavariable stands in the place of each, and is shown as what was written there.

use super::document::Text;
use super::{Answer, Claim, Condition, Expression, Goal, JudgmentId, Premise, Rule};
use crate::syntax::{Diagnostic, Meta, Notation, Operation, SortId};
use crate::term::{Con, Term};

struct Extractor<'a> {
    notation: &'a Notation,
    /// The judgment of the functions.
    functions: JudgmentId,
    metas: &'a mut Vec<Meta>,
    calls: Vec<Claim>,
    conditions: Vec<Condition>,
    stray_hole: bool,
}

pub fn extract(rule: &mut Rule, notation: &Notation, functions: JudgmentId, text: &Text) -> Result<(), Diagnostic> {
    let (calls, conditions, stray_hole) = Default::default();
    let mut this = Extractor { notation, functions, metas: &mut rule.metas, calls, conditions, stray_hole };
    let head = &rule.conclusion.goal;
    // A clause's own call is what it defines, so only its arguments are looked at.
    let subject = (head.judgment == functions).then(|| this.within(&head.subject));
    rule.conclusion.goal.subject = subject.as_ref().map_or(rule.conclusion.goal.subject.clone(), |_| Term::default());
    for premise in &mut rule.premises {
        premise.claim = premise.claim.map(|term| this.term(term));
        if premise.is_repeated {
            premise.claim.goal = premise.claim.goal.map(|term| this.whole_lists(term));
        }
    }
    for condition in &mut rule.conditions {
        let (reads, pattern) = condition.terms_mut();
        reads.into_iter().chain(pattern).for_each(|term| *term = this.term(term));
    }
    rule.conclusion = rule.conclusion.map(|term| this.term(term));
    rule.conclusion.goal.subject = subject.unwrap_or(rule.conclusion.goal.subject.clone());
    rule.conclusion.goal = rule.conclusion.goal.map(|pattern| this.matched_maps(pattern));
    if this.stray_hole {
        return Err(text
            .error("this rule has a `[]`, which only the alternatives of a context may have")
            .help("declare them under `contexts`, and write `E[e]` here"));
    }
    let Extractor { calls, conditions, .. } = this;
    rule.premises.extend(
        calls.into_iter().map(|claim| Premise { is_call: true, ..Premise::new(claim, false, &rule.conclusion) }),
    );
    rule.conditions.extend(conditions);
    Ok(())
}

impl Extractor<'_> {
    fn within(&mut self, term: &Term) -> Term {
        self.stray_hole |= term.con() != Con::CONTEXT && term.kids().iter().any(|kid| kid.con() == Con::HOLE);
        let kids: Vec<Term> = crate::term::deep(|| term.kids().iter().map(|kid| self.term(kid)).collect());
        if kids.is_empty() { term.clone() } else { self.notation.signature.rebuild(term, kids) }
    }

    fn term(&mut self, term: &Term) -> Term {
        let term = self.within(term);
        if let Some(row) = self.notation.row_of(term.con()).filter(|row| row.is_call) {
            let (result, is_new) = self.hidden(&term, row.sort);
            let arguments: Vec<Term> = term.kids().iter().map(|kid| self.whole_lists(kid)).collect();
            let term = if arguments.is_empty() { term } else { self.notation.signature.rebuild(&term, arguments) };
            let goal = Goal { judgment: self.functions, subject: term, ..Goal::default() };
            self.calls
                .extend(is_new.then(|| Claim { goal, answer: Answer::unlabelled(result.clone(), Term::default()) }));
            return result;
        }
        let Some((operation, operands)) = Operation::of(&term) else { return term };
        let value = match (operation, operands) {
            (Operation::Calculate(operation), [a, b]) => {
                Expression::Calculate(operation, Box::new([a, b].map(|side| Expression::Term(side.clone()))))
            }
            (Operation::Lookup, [map, key]) => Expression::Lookup { map: map.clone(), key: key.clone() },
            (Operation::Length, [list]) => Expression::Length(list.clone()),
            _ => Expression::Operation(operation, operands.to_vec()),
        };
        let (pattern, is_new) = self.hidden(&term, self.sort_of(&value));
        self.conditions.extend(is_new.then(|| Condition::Matches {
            pattern: pattern.clone(),
            value,
            pattern_first: true,
        }));
        pattern
    }

    /// A map that is matched as `Γ, x:T` is matched whole, and then taken apart.
    fn matched_maps(&mut self, pattern: &Term) -> Term {
        if matches!(pattern.con(), Con::BIND | Con::ASSUME) {
            return self.hidden(pattern, self.notation.program_sort()).0;
        }
        let kids: Vec<Term> = crate::term::deep(|| pattern.kids().iter().map(|kid| self.matched_maps(kid)).collect());
        if kids.is_empty() { pattern.clone() } else { self.notation.signature.rebuild(pattern, kids) }
    }

    /// In what may be done for each item of one list, another list is whole each time. So that is built beforehand.
    fn whole_lists(&mut self, term: &Term) -> Term {
        if term.kids().iter().any(|kid| kid.con() == Con::REPEATED) {
            let (pattern, is_new) = self.hidden(term, self.notation.program_sort());
            let value = Expression::Term(term.clone());
            self.conditions.extend(is_new.then(|| Condition::Matches {
                pattern: pattern.clone(),
                value,
                pattern_first: true,
            }));
            return pattern;
        }
        let kids: Vec<Term> = crate::term::deep(|| term.kids().iter().map(|kid| self.whole_lists(kid)).collect());
        if kids.is_empty() { term.clone() } else { self.notation.signature.rebuild(term, kids) }
    }

    /// Arithmetic on naturals has a natural for its result, so it fails below zero. Other results need no sort.
    fn sort_of(&self, value: &Expression) -> SortId {
        let operands = value.terms().into_iter().filter(|term| term.con() == Con::META);
        let sort = operands.map(|term| self.metas[term.number()].sort).next();
        sort.filter(|_| matches!(value, Expression::Calculate(..))).unwrap_or(self.notation.program_sort())
    }

    /// The metavariable that stands for something written, and whether it is the first time that is written.
    fn hidden(&mut self, written: &Term, sort: SortId) -> (Term, bool) {
        let known = self.metas.iter().position(|meta| meta.stands_for.as_ref() == Some(written));
        let stands_for = Some(written.clone());
        self.metas.extend(known.is_none().then(|| Meta {
            name: "".into(),
            sort,
            class: None,
            leaf: None,
            is_hidden: true,
            stands_for,
        }));
        let leaf = Term::marker(Con::META, known.unwrap_or(self.metas.len() - 1));
        (leaf.with_span(written.span().unwrap_or_default()), known.is_none())
    }
}
