//! Matches a rule's patterns against terms, and builds its templates from what they matched.

use super::unify::{Clash, Moment, Unifier};
use crate::definition::{Language, Rule, metavariables};
use crate::syntax::SortKind;
use crate::term::{Con, Name, Signature, Substitution, Term, deep};

/// What each metavariable of a rule stands for. One that stands for nothing yet holds a hole.
#[derive(Clone, Default)]
pub struct Bindings {
    slots: Box<[Term]>,
    /// What the conclusion's subject matched. A rule that writes it again gets this, with its place in the source.
    pub subject: Term,
    /// In a pattern such as `{l1 = v1 …, l = e, l2 = e2 …}`, the item that `l = e` matched.
    pub pivot: Option<u32>,
}

/// Where a term does not fit a pattern.
#[derive(Clone)]
pub struct Mismatch {
    pub pattern: Term,
    pub found: Term,
    pub clash: Clash,
}

/// What applying a rule needs beside the rule.
pub struct Workbench<'a> {
    pub language: &'a Language,
    /// Present in typing, with the moment at which the present goal was entered.
    pub types: Option<(&'a mut Unifier, Moment)>,
    pub work: u64,
    pub renamed: Vec<(Name, Name)>,
}

/// A rule being applied.
pub struct Matcher<'a, 'w> {
    pub bench: &'a mut Workbench<'w>,
    pub rule: &'a Rule,
    pub bindings: &'a mut Bindings,
}

impl Bindings {
    pub fn new(rule: &Rule) -> Bindings {
        Bindings::with_slots(rule.metas.len())
    }

    pub(super) fn with_slots(count: usize) -> Bindings {
        Bindings { slots: (0..count).map(|_| Term::default()).collect(), subject: Term::default(), pivot: None }
    }

    pub(super) fn len(&self) -> usize {
        self.slots.len()
    }

    /// Empties the first so many slots.
    #[inline]
    pub(super) fn forget(&mut self, count: usize) {
        self.slots[..count].iter_mut().for_each(|slot| *slot = Term::default());
    }

    pub fn get(&self, slot: usize) -> Option<&Term> {
        self.slots.get(slot).filter(|term| term.con() != Con::HOLE)
    }

    pub fn set(&mut self, slot: usize, term: Term) -> Term {
        std::mem::replace(&mut self.slots[slot], term)
    }

    /// The metavariables of `templates` that stand for sequences, with those sequences.
    pub fn sequences<'t>(&self, templates: impl IntoIterator<Item = &'t Term>) -> Vec<(usize, Term)> {
        let bound =
            templates.into_iter().flat_map(metavariables).filter_map(|slot| Some((slot, self.get(slot)?.clone())));
        bound.filter(|(_, term)| term.con() == Con::SEQUENCE).collect()
    }
}

impl std::ops::Index<usize> for Bindings {
    type Output = Term;

    #[inline]
    fn index(&self, slot: usize) -> &Term {
        &self.slots[slot]
    }
}

impl<'w> Workbench<'w> {
    pub fn new(language: &'w Language) -> Self {
        Workbench { language, types: None, work: 0, renamed: Vec::new() }
    }
}

fn mismatch<T>(pattern: &Term, found: &Term, clash: Clash) -> Result<T, Mismatch> {
    Err(Mismatch { pattern: pattern.clone(), found: found.clone(), clash })
}

impl<'w> Matcher<'_, 'w> {
    pub fn signature(&self) -> &'w Signature {
        self.bench.language.signature()
    }

    /// Among the items of a list, no pivot before `first_pivot` is tried.
    #[inline(always)]
    pub fn matches(&mut self, pattern: &Term, term: &Term, first_pivot: u32) -> Result<(), Mismatch> {
        match pattern.con() {
            Con::OMITTED | Con::HOLE => Ok(()),
            // Most of what a rule matches is a metavariable that takes any term, and is met for the first time.
            Con::META if self.takes(pattern.number(), term) => {
                self.bindings.slots[pattern.number()] = term.clone();
                Ok(())
            }
            _ => self.matches_slowly(pattern, term, first_pivot),
        }
    }

    #[inline]
    fn takes(&self, slot: usize, term: &Term) -> bool {
        let meta = &self.rule.metas[slot];
        self.bench.types.is_none()
            && meta.leaf.is_none()
            && meta.class.is_none_or(|class| term.is(class))
            && !term.con().is_unmatchable()
            && self.bindings.get(slot).is_none()
    }

    fn matches_slowly(&mut self, pattern: &Term, term: &Term, first_pivot: u32) -> Result<(), Mismatch> {
        if (pattern.con(), term.con()) == (Con::STATE, Con::STATE) {
            return self.matches_all(pattern.kids(), term.kids());
        }
        let resolved = self.bench.types.as_ref().map(|(unifier, _)| unifier.head(term));
        let term = resolved.as_ref().unwrap_or(term);
        match (pattern.con(), term.con()) {
            (_, Con::OMITTED) if resolved.is_some() => Ok(()),
            (Con::META, _) => self.bind(pattern, term),
            (Con::REPEATED, _) => self.matches(pattern.kid(0), term, first_pivot),
            (_, Con::UNKNOWN) if pattern.subterms().any(|part| part.con() == Con::REPEATED) => {
                mismatch(pattern, term, Clash::Undetermined)
            }
            (_, Con::UNKNOWN) => {
                let built = self.build(pattern);
                self.same(&built, term).or_else(|clash| mismatch(pattern, term, clash))
            }
            (expected, found) if expected != found => mismatch(pattern, term, Clash::Different),
            (con, _) if self.signature()[con].stride.is_some() => self.matches_items(pattern, term, first_pivot),
            _ if pattern.kids().is_empty() && pattern != term => mismatch(pattern, term, Clash::Different),
            _ => deep(|| {
                pattern
                    .kids()
                    .iter()
                    .zip(term.kids())
                    .try_for_each(|(pattern, kid)| self.matches(pattern, kid, first_pivot))
            }),
        }
    }

    fn bind(&mut self, leaf: &Term, term: &Term) -> Result<(), Mismatch> {
        let (slot, notation) = (leaf.number(), &self.bench.language.notation);
        let meta = &self.rule.metas[slot];
        let fits = !term.con().is_unmatchable()
            && meta.leaf.is_none_or(|con| term.con() == con)
            && meta.class.is_none_or(|class| term.is(class))
            && !(notation[meta.sort].kind == SortKind::Natural && term.is_negative());
        if !fits {
            return mismatch(leaf, term, Clash::Different);
        }
        let term = match &mut self.bench.types {
            // What has a place in the source is an annotation, which may leave parts out.
            Some((unifier, _)) if notation.type_sort == Some(meta.sort) && term.span().is_some() => {
                unifier.fill(&notation.signature, term)
            }
            _ => term.clone(),
        };
        match self.bindings.get(slot).cloned() {
            Some(earlier) => self.same(&earlier, &term).or_else(|clash| mismatch(leaf, &term, clash)),
            None => {
                self.bindings.set(slot, term);
                Ok(())
            }
        }
    }

    /// Types are unified, and other terms compared up to the names of bound variables.
    pub fn same(&mut self, a: &Term, b: &Term) -> Result<(), Clash> {
        match &mut self.bench.types {
            Some((unifier, _)) => unifier.unify(a, b),
            None => self.signature().alpha_equal(a, b).then_some(()).ok_or(Clash::Different),
        }
    }

    fn matches_items(&mut self, pattern: &Term, term: &Term, first_pivot: u32) -> Result<(), Mismatch> {
        let stride = self.signature()[pattern.con()].stride.unwrap_or(1);
        let patterns: Vec<&[Term]> = pattern.kids().chunks(stride).collect();
        let runs: Vec<usize> = (0..patterns.len()).filter(|index| patterns[*index][0].con() == Con::REPEATED).collect();
        let spare = (term.kids().len() / stride)
            .checked_sub(patterns.len() - runs.len())
            .filter(|spare| *spare == 0 || !runs.is_empty());
        let Some(spare) = spare else { return mismatch(pattern, term, Clash::Different) };
        let pivots = if runs.len() < 2 { spare..=spare } else { first_pivot as usize..=spare };
        for pivot in pivots {
            let length = |index: usize| match runs.iter().position(|run| *run == index) {
                None => 1,
                Some(0) => pivot,
                Some(_) => spare - pivot,
            };
            let items =
                |index: usize| &term.kids()[(0..index).map(length).sum::<usize>() * stride..][..length(index) * stride];
            let before = self.bindings.clone();
            // The single items come first, because they are what rules a wrong pivot out at once.
            let mut singles = (0..patterns.len()).filter(|index| !runs.contains(index));
            let fitted = singles
                .try_for_each(|index| self.matches_all(patterns[index], items(index)))
                .and_then(|()| runs.iter().try_for_each(|run| self.matches_run(patterns[*run], items(*run))));
            match fitted {
                Ok(()) if runs.len() < 2 => return Ok(()),
                Ok(()) => {
                    self.bindings.pivot = Some(pivot as u32);
                    return Ok(());
                }
                Err(mismatch) if runs.len() < 2 => return Err(mismatch),
                Err(_) => *self.bindings = before,
            }
        }
        mismatch(pattern, term, Clash::Different)
    }

    fn matches_all(&mut self, patterns: &[Term], terms: &[Term]) -> Result<(), Mismatch> {
        patterns.iter().zip(terms).try_for_each(|(pattern, term)| self.matches(pattern, term, 0))
    }

    /// Matches each item in turn, and binds the pattern's new metavariables to sequences.
    pub fn matches_run(&mut self, patterns: &[Term], items: &[Term]) -> Result<(), Mismatch> {
        let known = self.bindings.sequences(patterns);
        let slots = patterns.iter().flat_map(metavariables).filter(|slot| self.bindings.get(*slot).is_none());
        let mut columns: Vec<(usize, Vec<Term>)> = slots.map(|slot| (slot, Vec::new())).collect();
        columns.sort_by_key(|(slot, _)| *slot);
        columns.dedup_by_key(|(slot, _)| *slot);
        if let Some((_, sequence)) =
            known.iter().find(|(_, sequence)| sequence.kids().len() * patterns.len() != items.len())
        {
            return mismatch(&patterns[0], sequence, Clash::Different);
        }
        for (index, item) in items.chunks(patterns.len()).enumerate() {
            self.at_item(&known, index, |this| this.matches_all(patterns, item))?;
            columns.iter_mut().for_each(|(slot, column)| column.push(self.bindings.set(*slot, Term::default())));
        }
        self.bench.work += items.len() as u64;
        for (slot, column) in columns {
            self.bindings.set(slot, self.signature().node(Con::SEQUENCE, column));
        }
        Ok(())
    }

    /// Runs `work` with each of `sequences` standing for its item at `index`.
    pub fn at_item<T>(&mut self, sequences: &[(usize, Term)], index: usize, work: impl FnOnce(&mut Self) -> T) -> T {
        sequences.iter().for_each(|(slot, sequence)| drop(self.bindings.set(*slot, sequence.kid(index).clone())));
        let result = work(self);
        sequences.iter().for_each(|(slot, sequence)| drop(self.bindings.set(*slot, sequence.clone())));
        result
    }

    #[inline(always)]
    pub fn build(&mut self, template: &Term) -> Term {
        match template.con() {
            Con::HOLE => Term::default(),
            Con::META => self.bindings.get(template.number()).cloned().unwrap_or_else(|| self.build_slowly(template)),
            _ => deep(|| self.build_slowly(template)),
        }
    }

    fn build_slowly(&mut self, template: &Term) -> Term {
        let signature = self.signature();
        match (template.con(), template.kids()) {
            (Con::META, _) => match &mut self.bench.types {
                Some((unifier, _)) => {
                    let fresh = unifier.fresh();
                    self.bindings.set(template.number(), fresh.clone());
                    fresh
                }
                None => template.clone(),
            },
            (Con::SUBSTITUTE, _) => self.substitute(template),
            (Con::UPDATE | Con::BIND | Con::ASSUME, [map, key, value]) => {
                let (map, key, value) = (self.build(map), self.build(key), self.build(value));
                map.map().map_or(map.clone(), |map| map.with(key, value).into())
            }
            (Con::REMOVE, [map, key]) => {
                let (map, key) = (self.build(map), self.build(key));
                map.map().map_or(map.clone(), |map| map.without(&key).into())
            }
            (Con::REPEATED, [inner]) => self.build(inner),
            (Con::INTEGER, _) => signature.integer(template.integer().unwrap_or_default().into_owned()),
            (Con::MAP | Con::VARIABLE | Con::LABEL, _) => template.clone(),
            (con, [_, ..]) if con == self.bindings.subject.con() && self.is_subject(template) => {
                self.bindings.subject.clone()
            }
            (con, kids) => match signature[con].stride {
                Some(stride) => {
                    signature.node(con, kids.chunks(stride).flat_map(|item| self.build_item(item)).collect::<Vec<_>>())
                }
                None => signature.node(con, kids.iter().map(|kid| self.build(kid))),
            },
        }
    }

    /// [`Matcher::build`], but `start` itself if no component differs from its own.
    pub fn build_state(&mut self, template: &Term, start: &Term) -> Term {
        let is_kept = |(part, own): (&Term, &Term)| {
            part.con() == Con::META && self.bindings.get(part.number()).is_some_and(|part| part.is_identical(own))
        };
        let is_start = template.con() == Con::STATE && template.kids().iter().zip(start.kids()).all(is_kept);
        if is_start { start.clone() } else { self.build(template) }
    }

    fn is_subject(&self, template: &Term) -> bool {
        let is_exact = |part: &Term| !matches!(part.con(), Con::OMITTED | Con::REPEATED);
        let subject = &self.rule.conclusion.goal.subject;
        self.bench.types.is_none()
            && template.hash_code() == subject.hash_code()
            && template == subject
            && template.subterms().all(is_exact)
    }

    fn build_item(&mut self, item: &[Term]) -> Vec<Term> {
        let sequences = if item[0].con() == Con::REPEATED { self.bindings.sequences(item) } else { Vec::new() };
        let count = sequences.iter().map(|(_, sequence)| sequence.kids().len()).min().unwrap_or(1);
        let build = |this: &mut Self| item.iter().map(|kid| this.build(kid)).collect::<Vec<_>>();
        (0..count).flat_map(|index| self.at_item(&sequences, index, build)).collect()
    }

    /// The names and values of `{v1/x}{v2/y}e`, outermost first, and its body.
    pub fn substitutions(&mut self, mut template: &Term) -> (Vec<(Name, Term)>, Term) {
        let mut pairs = Vec::new();
        while let (Con::SUBSTITUTE, [value, name, body]) = (template.con(), template.kids()) {
            pairs.extend(self.build(name).name().zip(Some(self.build(value))));
            template = body;
        }
        (pairs, self.build(template))
    }

    /// Substitutions written side by side are simultaneous: none reaches into another's value.
    fn substitute(&mut self, template: &Term) -> Term {
        let signature = self.signature();
        let (mut pairs, mut body) = self.substitutions(template);
        while let Some((name, value)) = pairs.pop() {
            for index in 0..pairs.len() {
                let outer = pairs[index].0;
                if value.has_free(outer) {
                    let is_taken = |new| {
                        [&body, &value]
                            .into_iter()
                            .chain(pairs.iter().map(|(_, value)| value))
                            .any(|term| term.has_free(new))
                    };
                    let apart =
                        outer.variant(|new| is_taken(new) || new == name || pairs.iter().any(|(own, _)| *own == new));
                    if outer != name {
                        body = Substitution::new(signature, outer, signature.variable(apart)).apply(body);
                    }
                    pairs[index].0 = apart;
                }
            }
            let mut substitution = Substitution::new(signature, name, value);
            body = substitution.apply(body);
            self.bench.work += substitution.rebuilt;
            self.bench.renamed.append(&mut substitution.renamed);
        }
        body
    }
}
