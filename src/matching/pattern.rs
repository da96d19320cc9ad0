//! Matches patterns against terms, and builds templates from what they matched.

use super::Evaluator;
use super::contexts;
use super::evaluator::Unmet;
use crate::definition::{Condition, Rule, metavariables};
use crate::syntax::{Meta, Notation, SortId, SortKind};
use crate::term::{Clash, Classes, Con, Name, Path, Signature, Term, deep};
use std::rc::Rc;

/// What each metavariable of a rule stands for. One that stands for nothing yet holds a hole.
#[derive(Clone, Default)]
pub struct Bindings(pub Vec<Term>);

/// The terms that a metavariable can stand for.
#[derive(Clone, Copy, PartialEq)]
pub struct Range {
    pub leaf: Option<Con>,
    pub class: Classes,
    /// Classes that a premise of its rule is known to fail on.
    pub excluded: Classes,
    pub is_natural: bool,
    pub is_type: bool,
    /// The kind of context that it stands for, if it is for one.
    pub context: Option<SortId>,
}

/// Where a term does not fit a pattern.
pub struct Mismatch {
    pub pattern: Term,
    pub found: Term,
    pub clash: Clash,
}

/// One way to match: how many items each `…` takes that is not the last of its list, and which split each context is.
pub type Splits = Vec<usize>;

pub struct Matcher<'a, 'e> {
    pub evaluator: &'a mut Evaluator<'e>,
    pub bindings: &'a mut Bindings,
    ranges: &'a [Range],
    /// Each split, with the most that its `…` could take; and how many have been used.
    splits: Vec<(usize, usize)>,
    used: usize,
    /// The places that contexts can reach, by the number of the split that chooses among them.
    places: Vec<(usize, Rc<[Path]>)>,
    /// The whole pattern that is being matched, and the whole term.
    whole: [Term; 2],
}

impl Range {
    pub fn new(notation: &Notation, meta: &Meta) -> Range {
        let (is_natural, is_type) =
            (notation[meta.sort].kind == SortKind::Natural, notation.type_sort == Some(meta.sort));
        let context = Some(meta.sort).filter(|sort| matches!(notation[*sort].kind, SortKind::Context(_)));
        Range {
            context,
            leaf: meta.leaf,
            class: meta.class.unwrap_or_default(),
            excluded: Classes::NONE,
            is_natural,
            is_type,
        }
    }

    pub fn of_rule(notation: &Notation, rule: &Rule) -> Vec<Range> {
        rule.metas.iter().map(|meta| Range::new(notation, meta)).collect()
    }

    fn is_narrow(&self) -> bool {
        self.leaf.is_some() || self.class != Classes::NONE || self.context.is_some()
    }

    fn admits(&self, term: &Term) -> bool {
        let is_of_its_kind =
            self.leaf.is_none_or(|con| term.con() == con) && (self.class == Classes::NONE || term.is(self.class));
        let is_barred = term.con().is_unmatchable() || term.is(self.excluded) || self.is_natural && term.is_negative();
        is_of_its_kind && !is_barred
    }
}

impl Bindings {
    pub fn new(rule: &Rule) -> Bindings {
        Bindings(vec![Term::default(); rule.metas.len()])
    }

    pub fn get(&self, slot: usize) -> Option<&Term> {
        self.0.get(slot).filter(|term| term.con() != Con::HOLE)
    }

    pub fn set(&mut self, slot: usize, term: Term) -> Term {
        std::mem::replace(&mut self.0[slot], term)
    }

    /// The metavariables of `templates` that stand for sequences, with those sequences.
    pub fn sequences<'t>(&self, templates: impl IntoIterator<Item = &'t Term>) -> Vec<(usize, Term)> {
        let slots = templates.into_iter().flat_map(metavariables);
        let bound = slots.filter_map(|slot| Some((slot, self.get(slot)?.clone())));
        bound.filter(|(_, term)| term.con() == Con::SEQUENCE).collect()
    }

    /// A place in a pattern as a place in the term it matched. An item under `…` stands for any number of them, and a
    /// context for the way to its hole.
    pub fn place_in_term(&self, signature: &Signature, pattern: &Term, place: &[usize]) -> Path {
        let mut path = Vec::new();
        for (depth, &index) in place.iter().enumerate() {
            let parent = pattern.at(&place[..depth]).unwrap_or(pattern);
            match signature[parent.con()].stride {
                _ if parent.con() == Con::PLUG => {
                    path.extend(self.get(parent.kid(0).number()).map(contexts::context_place).unwrap_or_default().0)
                }
                Some(stride) => {
                    let runs =
                        parent.kids()[..index].chunks_exact(stride).filter(|item| item[0].con() == Con::REPEATED);
                    let length = |run| self.sequences(run).first().map_or(1, |(_, own)| own.kids().len());
                    path.push(runs.fold(index, |index, run| index + length(run) * stride - stride));
                }
                None => path.push(index),
            }
        }
        Path(path)
    }
}

/// The metavariables that a pattern has for bound names, as often as they are bound.
pub fn binders_of<'t>(signature: &'t Signature, pattern: &'t Term) -> impl Iterator<Item = &'t Term> {
    let of_form = |form: &'t Term| signature[form.con()].binders.iter().filter_map(|own| form.kids().get(own.position));
    pattern.subterms().flat_map(of_form).filter(|name| name.con() == Con::META)
}

/// A quick test that every term passes which a pattern matches.
fn may_fit(ranges: &[Range], pattern: &Term, term: &Term) -> bool {
    match pattern.unrepeated().con() {
        _ if term.has_unknowns() => true,
        Con::META => ranges[pattern.unrepeated().number()].admits(term),
        con if con.is_built_in() => true,
        con if pattern.contains(Con::REPEATED) => con == term.con(),
        con => {
            con == term.con()
                && pattern.kids().iter().zip(term.kids()).all(|(own, kid)| deep(|| may_fit(ranges, own, kid)))
        }
    }
}

fn mismatch<T>(pattern: &Term, found: &Term, clash: Clash) -> Result<T, Mismatch> {
    Err(Mismatch { pattern: pattern.clone(), found: found.clone(), clash })
}

impl<'a, 'e> Matcher<'a, 'e> {
    pub fn new(evaluator: &'a mut Evaluator<'e>, ranges: &'a [Range], bindings: &'a mut Bindings) -> Self {
        Matcher {
            evaluator,
            bindings,
            ranges,
            splits: Vec::new(),
            used: 0,
            places: Vec::new(),
            whole: Default::default(),
        }
    }

    /// Every way in which `term` matches. It leaves the bindings and the type variables as they were.
    pub fn ways(&mut self, pattern: &Term, term: &Term) -> Vec<Splits> {
        let (mut ways, bindings, types) = (Vec::new(), self.bindings.clone(), self.evaluator.now());
        self.splits.clear();
        self.places.clear();
        self.whole = [pattern.clone(), term.clone()];
        loop {
            self.used = 0;
            if self.fit(pattern, term).is_ok() {
                ways.push(self.splits.iter().map(|(taken, _)| *taken).collect());
            }
            self.bindings.0.clone_from(&bindings.0);
            self.evaluator.undo(types);
            // Like an odometer: the last split that can move on does, and those after it start again.
            while self.splits.pop_if(|(taken, most)| taken >= most).is_some() {}
            self.places.retain(|(split, _)| *split < self.splits.len());
            let Some((taken, _)) = self.splits.last_mut() else { return ways };
            *taken += 1;
        }
    }

    /// Matches in the way that `splits` says.
    pub fn matches(&mut self, pattern: &Term, term: &Term, splits: &[usize]) -> Result<(), Mismatch> {
        (self.splits, self.used) = (splits.iter().map(|taken| (*taken, *taken)).collect(), 0);
        self.places.clear();
        self.whole = [pattern.clone(), term.clone()];
        self.fit(pattern, term)
    }

    pub fn matches_first(&mut self, pattern: &Term, term: &Term) -> Option<()> {
        let way = if pattern.contains(Con::REPEATED) || pattern.contains(Con::PLUG) {
            self.ways(pattern, term).into_iter().next()?
        } else {
            Vec::new()
        };
        self.matches(pattern, term, &way).ok()
    }

    /// The deepest place in a term that a pattern's context reaches, and whose subterm is wanted.
    pub fn innermost(&mut self, pattern: &Term, term: &Term, is_wanted: &dyn Fn(&Term) -> bool) -> Option<Path> {
        let kind = self.ranges[pattern.kid(0).number()].context?;
        contexts::places(self.evaluator, kind, term, is_wanted).into_iter().rev().max_by_key(|path| path.len())
    }

    /// [`Evaluator::check`], of a condition as its rule writes it.
    pub fn check(&mut self, condition: &Condition) -> Result<Term, Unmet> {
        self.evaluator
            .check(condition, &mut |evaluator, part| Matcher::new(evaluator, self.ranges, self.bindings).build(part))
    }

    fn fit(&mut self, pattern: &Term, term: &Term) -> Result<(), Mismatch> {
        let resolved = self.evaluator.unifier.as_ref().map(|unifier| unifier.head(term));
        let term = resolved.as_ref().unwrap_or(term);
        match (pattern.con(), term.con()) {
            (Con::OMITTED | Con::HOLE, _) => Ok(()),
            (Con::REPEATED, _) => self.fit(pattern.kid(0), term),
            // In typing, an annotation that is left out fits anything, and its parts are to be found.
            (_, Con::OMITTED) if resolved.is_some() => {
                self.build(pattern);
                Ok(())
            }
            (Con::META, _) => self.bind(pattern, term),
            (Con::PLUG, found) if found != Con::UNKNOWN => self.fit_context(pattern, term),
            (_, Con::UNKNOWN) if pattern.contains(Con::REPEATED) || self.cannot_be_guessed(pattern) => {
                self.evaluator.doubt();
                mismatch(pattern, term, Clash::Undetermined)
            }
            (_, Con::UNKNOWN) => {
                let built = self.build(pattern);
                self.evaluator.unify(&built, term).or_else(|clash| mismatch(pattern, term, clash))
            }
            (expected, found) if expected != found => mismatch(pattern, term, Clash::Different),
            (con, _) => match self.evaluator.signature[con].stride {
                Some(stride) => self.fit_list(pattern, term, stride),
                None if pattern.kids().is_empty() && pattern != term => mismatch(pattern, term, Clash::Different),
                None => match self.with_the_rules_names(pattern, term) {
                    Some(renamed) => deep(|| self.fit_all(pattern.kids(), renamed.kids())),
                    None => deep(|| self.fit_all(pattern.kids(), term.kids())),
                },
            },
        }
    }

    /// In `∀X. S <: ∀X. T` one name is bound twice, and any two bound names can be made that one. `None` if none changes.
    fn with_the_rules_names(&mut self, pattern: &Term, term: &Term) -> Option<Term> {
        let (signature, [whole_pattern, whole]) = (self.evaluator.signature, &self.whole);
        let mut renamed: Option<Term> = None;
        for binder in &signature[pattern.con()].binders {
            let (meta, node) = (pattern.kid(binder.position), renamed.as_ref().unwrap_or(term));
            let Some(old) = node.kid(binder.position).name().filter(|_| meta.con() == Con::META) else { continue };
            let occurs = |name: Name| node.kids().iter().any(|kid| kid.has_free(name));
            let new = match self.bindings.get(meta.number()) {
                Some(known) => known.name().filter(|new| !occurs(*new) && !node.has_unknowns()),
                None if whole.has_free(old)
                    && binders_of(signature, whole_pattern).filter(|own| *own == meta).count() > 1 =>
                {
                    Some(old.variant(|name| whole.has_free(name) || occurs(name)))
                }
                None => None,
            };
            renamed = new.map(|new| signature.rename_bound(node, old, new)).or(renamed);
        }
        renamed
    }

    /// Whether a pattern asks more of its new metavariables than an unknown can promise.
    fn cannot_be_guessed(&self, pattern: &Term) -> bool {
        let is_narrow = |slot: usize| self.bindings.get(slot).is_none() && self.ranges[slot].is_narrow();
        self.evaluator.unifier.as_ref().is_some_and(|unifier| unifier.is_for_everything)
            && metavariables(pattern).any(is_narrow)
    }

    fn fit_context(&mut self, pattern: &Term, term: &Term) -> Result<(), Mismatch> {
        let (meta, inner, term) = (pattern.kid(0), pattern.kid(1), &self.evaluator.resolve(term));
        let places = self.places.iter().find(|(split, _)| *split == self.used).map(|(_, places)| places.clone());
        let places = places.unwrap_or_else(|| {
            let (ranges, kind) = (self.ranges, self.ranges[meta.number()].context);
            let found =
                kind.map(|kind| contexts::places(self.evaluator, kind, term, &|part| may_fit(ranges, inner, part)));
            self.places.push((self.used, found.unwrap_or_default().into()));
            self.places[self.places.len() - 1].1.clone()
        });
        let chosen = self.choose(|| places.len().saturating_sub(1));
        // Within a larger pattern, a context must not bind a name that the rule has from outside it.
        let is_outside = |name: Name| {
            self.whole[1].has_free(name)
                || self
                    .bindings
                    .0
                    .iter()
                    .any(|own| own.has_free(name) || contexts::binds(self.evaluator.signature, own).contains(&name))
        };
        let apart = places.get(chosen).filter(|_| !self.whole[0].is_identical(pattern));
        let term =
            &apart.map_or(term.clone(), |path| contexts::kept_apart(self.evaluator.signature, term, path, &is_outside));
        let Some((path, filling)) = places.get(chosen).and_then(|path| Some((path, term.at(path)?))) else {
            return mismatch(pattern, term, Clash::Different);
        };
        self.fit(inner, filling)?;
        self.bind(meta, &contexts::context(self.evaluator.signature, term, path))
    }

    /// The next of the choices that make up a way to match, which is a number up to `most`.
    fn choose(&mut self, most: impl FnOnce() -> usize) -> usize {
        if self.used == self.splits.len() {
            self.splits.push((0, most()));
        }
        self.used += 1;
        self.splits[self.used - 1].0
    }

    fn fit_all(&mut self, patterns: &[Term], terms: &[Term]) -> Result<(), Mismatch> {
        patterns.iter().zip(terms).try_for_each(|(pattern, term)| self.fit(pattern, term))
    }

    fn bind(&mut self, meta: &Term, term: &Term) -> Result<(), Mismatch> {
        let range = self.ranges[meta.number()];
        let resolved = (range.class != Classes::NONE && term.has_unknowns()).then(|| self.evaluator.resolve(term));
        let term = resolved.as_ref().unwrap_or(term);
        if !range.admits(term) {
            if term.has_unknowns() {
                self.evaluator.doubt();
            }
            return mismatch(meta, term, Clash::Different);
        }
        let term = match &mut self.evaluator.unifier {
            // What has a place in the source is an annotation, which may leave parts out.
            Some(unifier) if range.is_type && term.span().is_some() => unifier.fill(self.evaluator.signature, term),
            _ => term.clone(),
        };
        match self.bindings.get(meta.number()) {
            Some(earlier) => self.evaluator.unify(earlier, &term).or_else(|clash| mismatch(meta, &term, clash)),
            None => {
                self.bindings.set(meta.number(), term);
                Ok(())
            }
        }
    }

    fn fit_list(&mut self, pattern: &Term, term: &Term, stride: usize) -> Result<(), Mismatch> {
        let patterns: Vec<&[Term]> = pattern.kids().chunks(stride).collect();
        let (runs, singles): (Vec<usize>, Vec<usize>) =
            (0..patterns.len()).partition(|index| patterns[*index][0].con() == Con::REPEATED);
        let spare = (term.kids().len() / stride).checked_sub(singles.len());
        let Some(spare) = spare.filter(|spare| *spare == 0 || !runs.is_empty()) else {
            return mismatch(pattern, term, Clash::Different);
        };
        let (mut lengths, mut left) = (vec![1; patterns.len()], spare);
        for (nth, &run) in runs.iter().enumerate() {
            // A run cannot pass an item of the wrong class.
            let (ranges, start) = (self.ranges, lengths[..run].iter().sum::<usize>());
            let fits =
                |item: &&[Term]| patterns[run].iter().zip(*item).all(|(own, kid)| deep(|| may_fit(ranges, own, kid)));
            let most = || term.kids()[start * stride..].chunks(stride).take(left).take_while(fits).count();
            lengths[run] = if nth + 1 == runs.len() { left } else { self.choose(most).min(left) };
            left -= lengths[run];
        }
        let items =
            |index: usize| &term.kids()[lengths[..index].iter().sum::<usize>() * stride..][..lengths[index] * stride];
        // The single items come first, because they rule a wrong split out at once.
        let fitted = singles.iter().try_for_each(|index| self.fit_all(patterns[*index], items(*index)));
        let fitted = fitted.and_then(|()| runs.iter().try_for_each(|run| self.fit_run(patterns[*run], items(*run))));
        if fitted.is_err() && runs.len() > 1 { mismatch(pattern, term, Clash::Different) } else { fitted }
    }

    /// Matches each item in turn, and binds the pattern's new metavariables to sequences.
    fn fit_run(&mut self, patterns: &[Term], items: &[Term]) -> Result<(), Mismatch> {
        let known = self.bindings.sequences(patterns);
        if let Some((_, other)) = known.iter().find(|(_, own)| own.kids().len() * patterns.len() != items.len()) {
            return mismatch(&patterns[0], other, Clash::Different);
        }
        let slots = patterns.iter().flat_map(metavariables).filter(|slot| self.bindings.get(*slot).is_none());
        let mut columns: Vec<(usize, Vec<Term>)> = slots.map(|slot| (slot, Vec::new())).collect();
        columns.sort_by_key(|(slot, _)| *slot);
        columns.dedup_by_key(|(slot, _)| *slot);
        for (index, item) in items.chunks(patterns.len()).enumerate() {
            self.at_item(&known, index, |this| this.fit_all(patterns, item))?;
            columns.iter_mut().for_each(|(slot, column)| column.push(self.bindings.set(*slot, Term::default())));
        }
        self.evaluator.work += items.len() as u64;
        for (slot, column) in columns {
            self.bindings.set(slot, self.evaluator.signature.node(Con::SEQUENCE, column));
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

    /// In typing, a metavariable that stands for nothing yet becomes a new type variable.
    pub fn build(&mut self, template: &Term) -> Term {
        let signature = self.evaluator.signature;
        deep(|| match (template.con(), template.kids()) {
            (Con::META, _) => {
                if let (None, Some(unifier)) = (self.bindings.get(template.number()), &mut self.evaluator.unifier) {
                    self.bindings.set(template.number(), unifier.fresh());
                }
                self.bindings.get(template.number()).unwrap_or(template).clone()
            }
            (Con::SUBSTITUTE, _) => {
                let (pairs, body) = self.substitutions(template);
                self.evaluator.substitute_all(pairs, body)
            }
            (Con::UPDATE | Con::BIND | Con::ASSUME, [map, key, value]) => {
                let (map, entries) = (self.build(map), self.build_item(&[value.clone(), key.clone()]));
                entries.chunks(2).fold(map, |map, entry| map.with_entry(entry[1].clone(), entry[0].clone()))
            }
            (Con::REMOVE, [map, key]) => self.build(map).without_entry(&self.build(key)),
            (Con::REPEATED, [inner]) => self.build(inner),
            (Con::INTEGER, _) => signature.integer(template.integer().unwrap_or_default().into_owned()),
            (Con::PLUG, [context, inner]) => {
                let (context, inner) = (self.build(context), self.build(inner));
                context
                    .kids()
                    .first()
                    .map_or(inner.clone(), |outer| signature.replace(outer, &contexts::context_place(&context), inner))
            }
            (con, _) if con == Con::MAP || con.has_datum() => template.clone(),
            (con, kids) => {
                let items = kids.chunks(signature[con].stride.unwrap_or(1));
                signature.node(con, items.flat_map(|item| self.build_item(item)).collect::<Vec<_>>())
            }
        })
    }

    fn build_item(&mut self, item: &[Term]) -> Vec<Term> {
        let sequences = if item[0].con() == Con::REPEATED { self.bindings.sequences(item) } else { Vec::new() };
        let count = sequences.iter().map(|(_, sequence)| sequence.kids().len()).min().unwrap_or(1);
        let mut kids = Vec::new();
        for index in 0..count {
            self.at_item(&sequences, index, |this| kids.extend(item.iter().map(|kid| this.build(kid))));
        }
        kids
    }

    /// The names and values of `{v1/x}{v2/y}e`, outermost first, and its body.
    pub fn substitutions(&mut self, mut template: &Term) -> (Vec<(Name, Term)>, Term) {
        let mut pairs = Vec::new();
        while let (Con::SUBSTITUTE, [value, name, body]) = (template.con(), template.kids()) {
            let items = self.build_item(&[value.clone(), name.clone()]);
            pairs.extend(items.chunks(2).filter_map(|pair| Some((pair[1].name()?, pair[0].clone()))));
            template = body;
        }
        (pairs, self.build(template))
    }
}
