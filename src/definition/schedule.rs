//! Orders a rule's premises and conditions so that each metavariable is bound before it is used, or says why it can't.

use super::document::Text;
use super::{Condition, Expression, Instruction, Relation, Rule, metavariables};
use crate::syntax::{Diagnostic, Notation, SortId};
use crate::term::{Con, Term};

/// In typing rules, `types` is the sort whose metavariables may stay open: they become type variables.
pub fn schedule(
    rule: &mut Rule,
    notation: &Notation,
    types: Option<SortId>,
    premises: &[Text],
    conditions: &[Text],
    conclusion: &Text,
) -> Result<(), Diagnostic> {
    let mut flow = Flow {
        rule,
        notation,
        types,
        bound: vec![None; rule.metas.len()],
        program: Vec::new(),
        conditions: rule.conditions.clone(),
    };
    let goal = &rule.conclusion.goal;
    [&goal.context, &goal.subject, &goal.state]
        .into_iter()
        .try_for_each(|pattern| flow.bind(pattern, false, conclusion))?;
    for (index, (premise, text)) in rule.premises.iter().zip(premises).enumerate() {
        let [inputs @ .., result, label, state] = premise.claim.terms();
        flow.check_all(&inputs, conditions)?;
        inputs.iter().try_for_each(|input| flow.require(input, premise.is_repeated, text))?;
        let repeats =
            inputs.iter().flat_map(|input| metavariables(input)).any(|slot| flow.bound[slot] == Some(Depth::Repeated));
        if premise.is_repeated && !repeats {
            return Err(text.error("nothing in this premise stands under a `…` of the conclusion"));
        }
        flow.program.push(Instruction::Derive(index));
        flow.bind(result, premise.is_repeated, text)?;
        flow.bind(label, false, text)?;
        flow.bind(state, false, text)?;
    }
    let outputs = [&rule.conclusion.answer.result, &rule.conclusion.answer.label, &rule.conclusion.answer.state];
    flow.check_all(&outputs, conditions)?;
    if let Some(stranded) = (0..conditions.len()).find(|index| !flow.program.contains(&Instruction::Check(*index))) {
        let (reads, binds) = rule.conditions[stranded].terms();
        reads.iter().rev().try_for_each(|term| flow.require(term, false, &conditions[stranded]))?;
        let unused =
            binds.map_or("", |pattern| metavariables(pattern).next().map_or("", |slot| &rule.metas[slot].name));
        return Err(conditions[stranded].error(format!("nothing uses `{unused}`")));
    }
    outputs.iter().try_for_each(|output| flow.require(output, false, conclusion))?;
    (rule.program, rule.conditions) = (flow.program, flow.conditions);
    Ok(())
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Depth {
    Single,
    Repeated,
}

struct Flow<'a> {
    rule: &'a Rule,
    notation: &'a Notation,
    types: Option<SortId>,
    bound: Vec<Option<Depth>>,
    program: Vec<Instruction>,
    conditions: Vec<Condition>,
}

impl Flow<'_> {
    /// Each metavariable of a term, and whether it stands under `…`.
    fn occurrences<'t>(&self, term: &'t Term, repeated: bool, found: &mut Vec<(&'t Term, bool)>) {
        if term.con() == Con::META {
            found.push((term, repeated));
        }
        let stride = self.notation.signature[term.con()].stride;
        for (index, kid) in term.kids().iter().enumerate() {
            let in_item = stride.is_some_and(|stride| term.kid(index - index % stride).con() == Con::REPEATED);
            self.occurrences(kid, repeated || in_item, found);
        }
    }

    fn bind(&mut self, pattern: &Term, repeated: bool, text: &Text) -> Result<(), Diagnostic> {
        for part in pattern.subterms() {
            if part.con().is_operation() {
                return Err(text.error("a substitution or an update can be built, but not matched"));
            }
            if part.kids().iter().filter(|kid| kid.con() == Con::REPEATED).count() > 2 {
                return Err(text.error("a pattern has `…` at most twice in one list: before an item and after it"));
            }
        }
        let mut found = Vec::new();
        self.occurrences(pattern, repeated, &mut found);
        for (meta, repeated) in found {
            self.bound[meta.number()].get_or_insert(if repeated { Depth::Repeated } else { Depth::Single });
        }
        Ok(())
    }

    fn require(&mut self, template: &Term, repeated: bool, text: &Text) -> Result<(), Diagnostic> {
        let mut found = Vec::new();
        self.occurrences(template, repeated, &mut found);
        for (leaf, repeated) in found {
            let meta = &self.rule.metas[leaf.number()];
            let place = leaf.span().unwrap_or(text.span);
            match self.bound[leaf.number()] {
                None if Some(meta.sort) == self.types && !repeated => self.bound[leaf.number()] = Some(Depth::Single),
                None => {
                    let help = "a metavariable gets its value from the left of the conclusion, \
                                from the right of an earlier premise, or from a `where`";
                    return Err(text.source.error(place, format!("nothing says what `{}` is", meta.name)).help(help));
                }
                Some(Depth::Repeated) if !repeated => {
                    return Err(text
                        .source
                        .error(place, format!("`{}` stands for many, so it needs a `…`", meta.name)));
                }
                Some(_) => {}
            }
        }
        Ok(())
    }

    fn is_name(&self, term: &Term) -> bool {
        term.con() == Con::META && self.rule.metas[term.number()].leaf == Some(Con::VARIABLE) && self.is_known(term)
    }

    /// Whether it is a form with `…`, or of a sort that has no other forms.
    fn is_list(&self, term: &Term) -> bool {
        let (signature, is_meta) = (&self.notation.signature, term.con() == Con::META);
        let may_be = |con: &Con| {
            if is_meta { self.notation.holds(self.rule.metas[term.number()].sort, *con) } else { *con == term.con() }
        };
        signature.cons().filter(may_be).all(|con| signature[con].stride.is_some())
    }

    fn is_known(&self, term: &Term) -> bool {
        metavariables(term).all(|slot| self.bound[slot].is_some())
    }

    /// Schedules every condition that is ready. A generalisation waits until `next` needs it, when the most is known.
    fn check_all(&mut self, next: &[&Term], texts: &[Text]) -> Result<(), Diagnostic> {
        let waiting = |flow: &Self| {
            (0..texts.len()).filter(|index| !flow.program.contains(&Instruction::Check(*index))).collect::<Vec<_>>()
        };
        while let Some((index, ready)) =
            waiting(self).into_iter().find_map(|index| Some((index, self.ready(&self.conditions[index], next)?)))
        {
            let (reads, binds) = ready.terms();
            reads.iter().try_for_each(|term| self.require(term, false, &texts[index]))?;
            binds.into_iter().try_for_each(|pattern| self.bind(pattern, false, &texts[index]))?;
            self.conditions[index] = ready;
            self.program.push(Instruction::Check(index));
        }
        Ok(())
    }

    /// The condition as it will run, if it can run now.
    fn ready(&self, condition: &Condition, next: &[&Term]) -> Option<Condition> {
        let evaluable = |expression: &Expression| expression.terms().iter().all(|term| self.is_known(term));
        let later = |slot: usize| {
            let premises = self
                .rule
                .premises
                .iter()
                .enumerate()
                .filter(|(index, _)| !self.program.contains(&Instruction::Derive(*index)));
            premises
                .flat_map(|(_, premise)| {
                    metavariables(&premise.claim.answer.result).chain(metavariables(&premise.claim.answer.label))
                })
                .any(|own| own == slot)
        };
        match condition {
            Condition::Holds(whole @ Expression::Compare(Relation::EQUAL, sides)) => {
                // What a premise is about to give is waited for and compared, not guessed beforehand.
                let is_awaited = |slot: usize| self.bound[slot].is_none() && later(slot);
                if whole.terms().into_iter().flat_map(metavariables).any(is_awaited) {
                    return None;
                }
                let as_pattern =
                    [(0, true), (1, false)].into_iter().find_map(|(side, pattern_first)| match &sides[side] {
                        Expression::Term(pattern)
                            if evaluable(&sides[1 - side]) && (!self.is_known(pattern) || self.types.is_some()) =>
                        {
                            Some(Condition::Matches {
                                pattern: pattern.clone(),
                                value: sides[1 - side].clone(),
                                pattern_first,
                            })
                        }
                        _ => None,
                    });
                as_pattern.or_else(|| evaluable(whole).then(|| condition.clone()))
            }
            Condition::Member { key, map, wanted: false } if !self.is_known(key) => {
                let is_location = self.rule.metas[key.number()].leaf == Some(Con::LOCATION);
                (self.is_known(map) && is_location && !later(key.number()))
                    .then(|| Condition::Fresh { key: key.clone(), map: map.clone() })
            }
            Condition::Among { item: Expression::Term(pattern), list, wanted: true } if !self.is_known(pattern) => {
                (evaluable(list) && !metavariables(pattern).any(later))
                    .then(|| Condition::Each { pattern: pattern.clone(), list: list.clone() })
            }
            Condition::Among { item: Expression::Term(name), list: term @ Expression::Term(inner), wanted }
                if self.is_name(name) && !self.is_list(inner) =>
            {
                evaluable(term).then(|| Condition::Free { name: name.clone(), term: term.clone(), wanted: *wanted })
            }
            Condition::Generalises { scheme, .. } => {
                let mut needed = next.iter().flat_map(|term| metavariables(term));
                needed.any(|slot| metavariables(scheme).any(|own| own == slot)).then(|| condition.clone())
            }
            _ => condition.terms().0.iter().all(|term| self.is_known(term)).then(|| condition.clone()),
        }
    }
}
