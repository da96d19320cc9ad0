//! Orders a rule's premises and conditions so that each metavariable is bound before it is used, or says why it can't.

use super::collections::Collection;
use super::document::Text;
use super::renaming::renamings;
use super::{Claim, Condition, Expression, Instruction, Relation, Rule, metavariables};
use crate::syntax::{Diagnostic, Format, Notation, SortId, SortKind};
use crate::term::{Con, Name, Term, deep};

/// Where the parts of a rule stand in its file, and what kind of rule it is.
pub struct Setting<'a> {
    pub premises: &'a [Text],
    pub conditions: &'a [Text],
    pub conclusion: &'a Text,
    /// In typing rules: the sort whose metavariables may stay open. They become type variables.
    pub types: Option<SortId>,
    /// Whether other metavariables may stay open too, for a search to find.
    pub may_search: bool,
    pub is_clause: bool,
}

/// Returns whether it takes a search by unification to find some metavariable.
pub fn schedule(rule: &mut Rule, notation: &Notation, setting: &Setting) -> Result<bool, Diagnostic> {
    let (bound, conditions) = (vec![None; rule.metas.len()], rule.conditions.clone());
    let (program, repeated_calls, lengths, collections, searches) = Default::default();
    let mut flow =
        Flow { rule, notation, setting, bound, program, conditions, repeated_calls, lengths, collections, searches };
    let (goal, conclusion) = (&rule.conclusion.goal, setting.conclusion);
    for pattern in [&goal.context, &goal.subject, &goal.state] {
        flow.bind_whole(pattern, false, conclusion)?;
    }
    flow.take_apart(conclusion)?;
    if conclusion.format == Format::Two {
        renamings(rule, notation).into_iter().for_each(|renaming| flow.add(renaming));
    }
    for (index, (premise, text)) in rule.premises.iter().zip(setting.premises).enumerate() {
        let [inputs @ .., result, label, state] = premise.claim.terms();
        flow.check_all(&inputs)?;
        let was_open = flow.bound.clone();
        inputs.iter().try_for_each(|input| flow.require(input, premise.is_repeated, text))?;
        // A type that nothing gives is found by unification, but as the input of a relation it has to be guessed.
        let is_open = |slot: usize| was_open[slot].is_none() && rule.metas[slot].stands_for.is_none();
        flow.searches |= conclusion.format == Format::Two && metavariables(inputs[1]).any(is_open);
        if premise.is_repeated && !flow.repeat_together(inputs) {
            return Err(text.error("nothing in this premise stands under a `…` of the conclusion"));
        }
        [result, label, state].into_iter().try_for_each(|pattern| flow.obtain(pattern, text))?;
        flow.program.push(Instruction::Derive(index));
        flow.bind(result, premise.is_repeated, text)?;
        flow.bind(label, false, text)?;
        flow.bind(state, false, text)?;
    }
    let outputs = [&rule.conclusion.answer.result, &rule.conclusion.answer.label, &rule.conclusion.answer.state];
    flow.check_all(&outputs)?;
    if let Some(stranded) = flow.waiting().first().copied() {
        let ((reads, binds), text) = (rule.conditions[stranded].terms(), &setting.conditions[stranded]);
        reads.iter().rev().try_for_each(|term| flow.require(term, false, text))?;
        let unused = binds.or(reads.first().copied()).and_then(|term| metavariables(term).next());
        let unused = unused.map_or("", |slot| &rule.metas[slot].name);
        return Err(text.error(if binds.is_some() {
            format!("nothing uses `{unused}`")
        } else {
            format!("nothing says what `{unused}` is")
        }));
    }
    flow.program.extend(setting.is_clause.then_some(Instruction::Commit));
    outputs.iter().try_for_each(|output| flow.require(output, false, conclusion))?;
    let Flow { program, conditions, repeated_calls, searches, .. } = flow;
    repeated_calls.into_iter().for_each(|index| rule.premises[index].is_repeated = true);
    (rule.program, rule.conditions) = (program, conditions);
    Ok(searches)
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Depth {
    Single,
    Repeated,
}

struct Flow<'a> {
    rule: &'a Rule,
    notation: &'a Notation,
    setting: &'a Setting<'a>,
    bound: Vec<Option<Depth>>,
    program: Vec<Instruction>,
    conditions: Vec<Condition>,
    repeated_calls: Vec<usize>,
    /// Sets of metavariables that are known to stand for equally many.
    lengths: Vec<Vec<usize>>,
    /// The sets and maps that have been matched whole, and are yet to be taken apart.
    collections: Vec<(Term, Collection)>,
    searches: bool,
}

impl Flow<'_> {
    /// Each metavariable of a term, and whether it stands under `…`.
    fn occurrences<'t>(&self, term: &'t Term, repeated: bool, found: &mut Vec<(&'t Term, bool)>) {
        if term.con() == Con::META {
            found.push((term, repeated));
        }
        let runs: Vec<&[Term]> = self.runs(term).collect();
        for kid in term.kids() {
            let in_item = runs.iter().any(|run| run.as_ptr_range().contains(&std::ptr::from_ref(kid)));
            deep(|| self.occurrences(kid, repeated || in_item, found));
        }
    }

    /// The items among a term's children that are followed by `…`. In `{v/x …}e`, that is the value with the name, and in `Γ, x:T …` the entry.
    fn runs<'t>(&self, term: &'t Term) -> impl Iterator<Item = &'t [Term]> + use<'t> {
        let stride = if term.con() == Con::SUBSTITUTE { Some(2) } else { self.notation.signature[term.con()].stride };
        let items = stride.map(|stride| term.kids().chunks_exact(stride));
        let entry = term.kids().get(1..3).filter(|entry| term.con().is_operation() && entry[1].con() == Con::REPEATED);
        items.into_iter().flatten().filter(|item| item[0].con() == Con::REPEATED).chain(entry)
    }

    fn add(&mut self, condition: Condition) {
        self.program.push(Instruction::Check(self.conditions.len()));
        self.conditions.push(condition);
    }

    /// Whether some metavariable of the terms stands for many. In format 2 the rule fails unless all such stand for equally many.
    fn repeat_together<'t>(&mut self, terms: impl IntoIterator<Item = &'t Term>) -> bool {
        let mut found = Vec::new();
        terms.into_iter().for_each(|term| self.occurrences(term, false, &mut found));
        found.retain(|(meta, is_inner)| !is_inner && self.bound[meta.number()] == Some(Depth::Repeated));
        for (other, _) in found.iter().skip(1).filter(|_| self.setting.conclusion.format == Format::Two) {
            let pair = [found[0].0, other];
            if !self.lengths.iter().any(|alike| pair.iter().all(|meta| alike.contains(&meta.number())))
                && pair[0] != pair[1]
            {
                self.lengths.push(pair.map(Term::number).into());
                let lengths = Box::new(pair.map(|meta| Expression::Length(meta.clone())));
                self.add(Condition::Holds(Expression::Compare(Relation::EQUAL, lengths)));
            }
        }
        !found.is_empty()
    }

    fn bind(&mut self, pattern: &Term, repeated: bool, text: &Text) -> Result<(), Diagnostic> {
        self.bind_whole(pattern, repeated, text)?;
        self.take_apart(text)
    }

    fn take_apart(&mut self, text: &Text) -> Result<(), Diagnostic> {
        for (whole, collection) in std::mem::take(&mut self.collections) {
            if self.bound[whole.number()] == Some(Depth::Repeated) {
                return Err(text.error("a set or a map that stands for many cannot be taken apart"));
            }
            let (rule, signature) = (self.rule, &self.notation.signature);
            let is_used = |rest: &Term| {
                let written = rule.conditions[..rule.written_conditions].iter().flat_map(|own| own.terms().0);
                let mut others = rule.claims().flat_map(Claim::terms).chain(written).flat_map(metavariables);
                let uses_it = |slot| slot != whole.number() && self.mentions(&Term::marker(Con::META, slot), rest);
                others.any(uses_it)
            };
            let is_set = collection.is_a_set(rule, self.notation);
            for condition in collection.conditions(signature, &whole, is_set, |key| self.is_known(key), is_used) {
                let pattern = condition.pattern().cloned().unwrap_or_default();
                self.add(condition);
                self.bind(&pattern, false, text)?;
            }
        }
        Ok(())
    }

    fn bind_whole(&mut self, pattern: &Term, repeated: bool, text: &Text) -> Result<(), Diagnostic> {
        for part in pattern.subterms() {
            if part.con().is_operation() {
                let help = "match the map by its letter, and say what it holds in a condition, such as `Γ(x) = T`";
                let help = (part.con() != Con::SUBSTITUTE && text.format == Format::Two).then(|| help.to_owned());
                return Err(text.error("a substitution or an update can be built, but not matched").maybe_help(help));
            } else if part.con() == Con::META
                && self.rule.metas[part.number()].stands_for.is_some()
                && self.bound[part.number()].is_none()
            {
                if let Some(collection) = Collection::of(self.rule, part.number()) {
                    self.collections.push((part.clone(), collection));
                    continue;
                }
                let help = "write a metavariable here, and say in a condition what it must equal";
                return Err(text
                    .source
                    .error(part.span().unwrap_or(text.span), "this can be worked out, but not matched")
                    .help(help));
            } else if text.format == Format::One && self.runs(part).count() > 2 {
                return Err(text.error("a pattern has `…` at most twice in one list: before an item and after it"));
            }
            let runs: Vec<Vec<usize>> =
                self.runs(part).map(|run| run.iter().flat_map(metavariables).collect()).collect();
            self.lengths.extend(runs);
        }
        let mut found = Vec::new();
        self.occurrences(pattern, repeated, &mut found);
        for (meta, repeated) in found {
            let depth =
                *self.bound[meta.number()].get_or_insert(if repeated { Depth::Repeated } else { Depth::Single });
            if depth == Depth::Repeated && !repeated && text.format == Format::Two {
                return Err(self.needs_dots(meta, text));
            }
        }
        Ok(())
    }

    fn needs_dots(&self, leaf: &Term, text: &Text) -> Diagnostic {
        let meta = &self.rule.metas[leaf.number()];
        let name = if meta.is_hidden { "this".to_owned() } else { format!("`{}`", meta.name) };
        text.source.error(leaf.span().unwrap_or(text.span), format!("{name} stands for many, so it needs a `…`"))
    }

    /// Schedules the calls and operations within a term.
    fn obtain(&mut self, term: &Term, text: &Text) -> Result<(), Diagnostic> {
        let rule = self.rule;
        for slot in metavariables(term).filter(|slot| rule.metas[*slot].stands_for.is_some()) {
            let gives = |result: &Term| result.con() == Con::META && result.number() == slot;
            if self.bound[slot].is_some() {
                continue;
            } else if let Some(index) =
                rule.premises.iter().position(|own| own.is_call && gives(&own.claim.answer.result))
            {
                let call = &rule.premises[index].claim.goal.subject;
                self.require(call, true, text)?;
                let is_repeated = self.repeat_together([call]);
                self.repeated_calls.extend(is_repeated.then_some(index));
                self.program.push(Instruction::Derive(index));
                self.bound[slot] = Some(if is_repeated { Depth::Repeated } else { Depth::Single });
            } else if let Some(index) = (rule.written_conditions..rule.conditions.len())
                .find(|own| rule.conditions[*own].pattern().is_some_and(gives))
            {
                self.require_inputs(&rule.conditions[index], text)?;
                self.program.push(Instruction::Check(index));
                self.bound[slot] = Some(Depth::Single);
            }
        }
        Ok(())
    }

    fn require_inputs(&mut self, condition: &Condition, text: &Text) -> Result<(), Diagnostic> {
        fn measures(expression: &Expression, term: &Term) -> bool {
            matches!(expression, Expression::Length(own) if std::ptr::eq(own, term))
                || expression.binary().is_some_and(|(.., sides)| sides.iter().any(|side| measures(side, term)))
        }
        let may_be_many = |term: &Term| match condition {
            Condition::Holds(value) | Condition::Matches { value, .. } => {
                text.format == Format::Two && measures(value, term)
            }
            _ => matches!(condition, Condition::New { .. }),
        };
        condition.terms().0.into_iter().try_for_each(|term| self.require(term, may_be_many(term), text))
    }

    fn require(&mut self, template: &Term, repeated: bool, text: &Text) -> Result<(), Diagnostic> {
        self.obtain(template, text)?;
        let mut found = Vec::new();
        self.occurrences(template, repeated, &mut found);
        for (leaf, repeated) in found {
            let meta = &self.rule.metas[leaf.number()];
            match self.bound[leaf.number()] {
                None if Some(meta.sort) == self.setting.types && !repeated => {
                    self.bound[leaf.number()] = Some(Depth::Single)
                }
                None if self.may_be_searched_for(leaf.number()) && !repeated => {
                    (self.bound[leaf.number()], self.searches) = (Some(Depth::Single), true)
                }
                None => {
                    let help = "a metavariable gets its value from the left of the conclusion, \
                                from the right of an earlier premise, or from a `where`";
                    let place = leaf.span().unwrap_or(text.span);
                    return Err(text.source.error(place, format!("nothing says what `{}` is", meta.name)).help(help));
                }
                Some(Depth::Repeated) if !repeated => return Err(self.needs_dots(leaf, text)),
                Some(_) => {}
            }
        }
        let runs: Vec<&[Term]> = template.subterms().flat_map(|part| self.runs(part)).collect();
        for run in runs {
            if !self.repeat_together(run.iter().map(Term::unrepeated)) && text.format == Format::Two {
                let place = run[0].unrepeated().span().unwrap_or(text.span);
                return Err(text.source.error(place, "nothing here stands for many, so it cannot be followed by `…`"));
            }
        }
        Ok(())
    }

    /// One that occurs only once is more likely a slip than something to find, unless a premise has it within a form,
    /// as `A ∧ B true` has the `B` that its conclusion drops.
    fn may_be_searched_for(&self, slot: usize) -> bool {
        let uses = self.rule.claims().flat_map(Claim::terms).flat_map(metavariables).filter(|own| *own == slot).count();
        let meta = &self.rule.metas[slot];
        let is_within = |premise: &super::Premise| {
            let depth = 1 + usize::from(
                self.notation.row_of(premise.claim.goal.subject.con()).is_some_and(|row| row.is_internal),
            );
            let mut places = premise.claim.goal.subject.places();
            places.any(|(path, part)| path.len() >= depth && part.con() == Con::META && part.number() == slot)
        };
        let is_meant = uses > 1 || self.rule.written_premises().any(is_within);
        self.setting.may_search && is_meant && meta.class.is_none() && self.notation[meta.sort].kind == SortKind::Forms
    }

    fn mentions(&self, term: &Term, meta: &Term) -> bool {
        let within =
            |slot: usize| self.rule.metas[slot].stands_for.as_ref().is_some_and(|written| self.mentions(written, meta));
        metavariables(term).any(|slot| slot == meta.number() || within(slot))
    }

    fn is_name(&self, term: &Term) -> bool {
        term.con() == Con::META && self.rule.metas[term.number()].leaf == Some(Con::VARIABLE) && self.is_known(term)
    }

    fn is_a_set(&self, term: &Term) -> bool {
        let meta = self.rule.metas.get(term.number()).filter(|_| term.con() == Con::META);
        meta.is_some_and(|meta| meta.stands_for.is_some() || matches!(self.notation[meta.sort].kind, SortKind::Set(_)))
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
        let can_be_worked_out =
            |slot: usize| self.rule.metas[slot].stands_for.as_ref().is_some_and(|written| self.is_known(written));
        metavariables(term).all(|slot| self.bound[slot].is_some() || can_be_worked_out(slot))
    }

    fn waiting(&self) -> Vec<usize> {
        (0..self.setting.conditions.len()).filter(|index| !self.program.contains(&Instruction::Check(*index))).collect()
    }

    /// `name` as a new name or location, which nothing that is known so far has.
    fn fresh(&self, name: &Term) -> Condition {
        let meta = &self.rule.metas[name.number()];
        let may_have_it = |slot: &usize| {
            let other = &self.rule.metas[*slot];
            let is_state = other.is_hidden || matches!(self.notation[other.sort].kind, SortKind::Map { .. });
            self.bound[*slot].is_some() && (is_state || meta.leaf == Some(Con::VARIABLE))
        };
        let avoided = (0..self.bound.len()).filter(may_have_it).map(|slot| Term::marker(Con::META, slot)).collect();
        let letter = Name::new(meta.name.trim_end_matches(|c: char| c == '\'' || c.is_numeric()));
        Condition::New { name: name.clone(), sort: meta.sort, letter, avoided }
    }

    /// Schedules every condition that is ready. A generalisation waits until `next` needs it, when the most is known.
    fn check_all(&mut self, next: &[&Term]) -> Result<(), Diagnostic> {
        while let Some((index, ready)) =
            self.waiting().into_iter().find_map(|index| Some((index, self.ready(&self.conditions[index], next)?)))
        {
            let text = &self.setting.conditions[index];
            if let Condition::Renamed(name) = &ready {
                // It has been renamed already, if it is bound in the subject.
                let is_renamed =
                    |own: &Condition| matches!(own, Condition::Rename { renamed, .. } if renamed[0] == *name);
                if !self.conditions.iter().any(is_renamed) {
                    return Err(text
                        .error("this name is given, so it cannot be chosen fresh")
                        .help("use another metavariable, or write `x ∉ fv(e)`"));
                }
            }
            self.require_inputs(&ready, text)?;
            if let Some(pattern) = ready.pattern() {
                self.obtain(pattern, text)?;
                self.bind(pattern, false, text)?;
            }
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
                .filter(|(index, own)| !own.is_call && !self.program.contains(&Instruction::Derive(*index)));
            premises
                .flat_map(|(_, premise)| {
                    metavariables(&premise.claim.answer.result).chain(metavariables(&premise.claim.answer.label))
                })
                .any(|own| own == slot)
        };
        match condition {
            Condition::Holds(whole @ Expression::Compare(Relation::EQUAL, sides)) => {
                // What a premise is about to give is waited for and compared, not guessed beforehand.
                let is_awaited = |slot: usize| {
                    let is_mentioned = |term: &Term| self.mentions(term, &Term::marker(Con::META, slot));
                    self.bound[slot].is_none() && later(slot) && whole.terms().into_iter().any(is_mentioned)
                };
                let is_worked_out_later = |slot: usize| {
                    self.rule.metas[slot].stands_for.is_some() && !self.is_known(&Term::marker(Con::META, slot))
                };
                if (0..self.bound.len()).any(is_awaited)
                    || whole.terms().into_iter().flat_map(metavariables).any(is_worked_out_later)
                {
                    return None;
                }
                let as_pattern =
                    [(0, true), (1, false)].into_iter().find_map(|(side, pattern_first)| match &sides[side] {
                        Expression::Term(pattern)
                            if evaluable(&sides[1 - side])
                                && (!self.is_known(pattern) || self.setting.types.is_some()) =>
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
            Condition::New { name, .. } if self.is_known(name) => Some(Condition::Renamed(name.clone())),
            // It waits until it is needed, so that it avoids what the premises before that have given.
            Condition::New { name, .. } => {
                let is_last = self.rule.written_premises().count()
                    == self
                        .program
                        .iter()
                        .filter(|own| matches!(own, Instruction::Derive(index) if !self.rule.premises[*index].is_call))
                        .count();
                (is_last || next.iter().any(|term| self.mentions(term, name))).then(|| self.fresh(name))
            }
            Condition::Member { key, map, wanted: false }
                if !self.is_known(key)
                    && self.rule.metas[key.number()].leaf == Some(Con::VARIABLE)
                    && self.setting.conclusion.format == Format::Two =>
            {
                (self.is_known(map) && !later(key.number())).then(|| self.fresh(key))
            }
            Condition::Member { key, map, wanted: false } if !self.is_known(key) => {
                let is_location = self.rule.metas[key.number()].leaf == Some(Con::LOCATION);
                (self.is_known(map) && is_location && !later(key.number()))
                    .then(|| Condition::Fresh { key: key.clone(), map: map.clone() })
            }
            Condition::Among { item: Expression::Term(pattern), list, wanted: true }
                if !self.is_known(pattern) || self.setting.may_search && !self.is_name(pattern) =>
            {
                (evaluable(list) && !metavariables(pattern).any(later))
                    .then(|| Condition::Each { pattern: pattern.clone(), list: list.clone() })
            }
            Condition::Among { item: Expression::Term(name), list: term @ Expression::Term(inner), wanted }
                if self.is_name(name) && !self.is_list(inner) && !self.is_a_set(inner) =>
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
