//! Fills a rule's patterns in with what their metavariables stand for, and marks the same parts in a term.

use super::Writer;
use crate::definition::{Rule, metavariables};
use crate::matching::Bindings;
use crate::syntax::{Abridger, Mark, SortKind};
use crate::term::{Con, Path, Term, deep};
use std::cell::Cell;

/// The most items of a `…` that are written out.
const MAX_ITEMS: usize = 6;
/// A redex is compared with and without its marks in this many columns.
const COMPARED_COLUMNS: usize = 120;

pub struct Filling<'a> {
    pub(super) writer: &'a Writer<'a>,
    rule: &'a Rule,
    /// By metavariable: its term, or each of its items if it stands for many.
    values: Vec<Option<Value<'a>>>,
    /// How many parts of each term are shown. At 0, only the smallest terms are filled in.
    pub(super) budget: Cell<usize>,
    /// In a conclusion a call is written as its value. Above the bar it stays a call, or `f(x) = y` would say nothing.
    pub(super) keeps_calls: Cell<bool>,
}

enum Value<'a> {
    One(Abridger<'a>),
    /// The first few, and how many there are.
    Many(Vec<Abridger<'a>>, usize),
}

/// A store, an environment and a context are shown in panes of their own, so they keep their letters.
fn is_filled_in(writer: &Writer, rule: &Rule, slot: usize) -> bool {
    let meta = &rule.metas[slot];
    match (&meta.stands_for, writer.language.notation[meta.sort].kind) {
        (Some(_), _) => metavariables(&rule.conclusion.goal.subject).all(|own| own != slot),
        (
            _,
            SortKind::Map { .. } | SortKind::Context(_) | SortKind::Input(_) | SortKind::Output(_) | SortKind::Stack(_),
        ) => false,
        _ => !meta.is_hidden,
    }
}

impl<'a> Filling<'a> {
    /// No term will be shown with more than `most` parts.
    pub fn new(writer: &'a Writer<'a>, rule: &'a Rule, bindings: &Bindings, most: usize) -> Filling<'a> {
        let ranked = |term: &Term| writer.abridger(term, &[], most);
        let value = |slot: usize| {
            let term = bindings.get(slot).filter(|term| term.con() != Con::MAP && is_filled_in(writer, rule, slot))?;
            Some(match term.con() {
                Con::SEQUENCE => {
                    Value::Many(term.kids().iter().take(MAX_ITEMS).map(ranked).collect(), term.kids().len())
                }
                _ => Value::One(ranked(term)),
            })
        };
        Filling {
            writer,
            rule,
            values: (0..rule.metas.len()).map(value).collect(),
            budget: Cell::new(most),
            keeps_calls: Cell::new(true),
        }
    }

    pub fn is_empty(&self) -> bool {
        self.values.iter().all(Option::is_none)
    }

    fn value(&self, slot: usize) -> Option<&Value<'a>> {
        self.values[slot].as_ref().filter(|_| !self.keeps_calls.get() || self.rule.metas[slot].stands_for.is_none())
    }

    /// A metavariable says more than `…` does.
    fn says_too_little(&self, cut: &Term) -> bool {
        let is_elided = |part: &Term| part.con() == Con::ELIDED;
        let (kids, is_list) = (cut.kids(), self.writer.language.signature()[cut.con()].stride.is_some());
        is_elided(cut)
            || is_list && !kids.is_empty() && kids.iter().all(is_elided)
            || self.budget.get() == 0 && cut.subterms().any(is_elided)
    }

    /// How many items a part of a pattern stands for, if that is known.
    pub(super) fn count<'t>(&self, patterns: impl IntoIterator<Item = &'t Term>) -> Option<usize> {
        patterns.into_iter().flat_map(metavariables).find_map(|slot| match &self.values[slot] {
            Some(Value::Many(_, count)) => Some(*count),
            _ => None,
        })
    }

    /// `item` says which of its terms a metavariable under `…` stands for. With none, it stands for them all.
    pub(super) fn fill(&self, pattern: &Term, item: Option<usize>) -> Term {
        let signature = self.writer.language.signature();
        let marked = |value: &Abridger| match value.cut(self.budget.get().max(1)).0 {
            omitted if omitted.con() == Con::OMITTED => omitted,
            cut if item.is_none() && self.says_too_little(&cut) => pattern.clone(),
            term => Mark::Part(pattern.number()).around(term, signature),
        };
        let dots = || Term::marker(Con::ELIDED, 0);
        match (pattern.con(), pattern.kids()) {
            (Con::META, _) => match (self.value(pattern.number()), item) {
                (Some(Value::One(value)), _) => marked(value),
                (Some(Value::Many(items, _)), Some(item)) => items.get(item).map_or_else(dots, marked),
                (Some(Value::Many(items, count)), None) => {
                    let shown = items.iter().map(marked).chain((*count > items.len()).then(dots));
                    signature.node(Con::SEQUENCE, shown.collect::<Vec<_>>())
                }
                (None, _) => match &self.rule.metas[pattern.number()].stands_for {
                    Some(written) => self.fill(written, item),
                    None => pattern.clone(),
                },
            },
            (_, []) => pattern.clone(),
            (con, kids) => {
                let stride = signature[con].stride;
                let each = |run: &[Term]| -> Vec<Term> {
                    match self.count(run).filter(|_| stride.is_some() && run[0].con() == Con::REPEATED) {
                        Some(count) => (0..count.min(MAX_ITEMS + 1))
                            .flat_map(|item| run.iter().map(move |kid| self.fill(kid.unrepeated(), Some(item))))
                            .collect(),
                        None => run.iter().map(|kid| self.fill(kid, item)).collect(),
                    }
                };
                signature.node(con, deep(|| kids.chunks(stride.unwrap_or(1)).flat_map(each).collect::<Vec<_>>()))
            }
        }
    }
}

/// `redex` with each part marked by the metavariable that matched it, as far as that leaves its text as it is: a list
/// or a numeral that is taken apart would be written in another way.
pub fn with_parts_marked(writer: &Writer, rule: &Rule, bindings: &Bindings, redex: &Term) -> Term {
    let (signature, subject) = (writer.language.signature(), &rule.conclusion.goal.subject);
    let pattern = if subject.con() == Con::PLUG { subject.kid(1) } else { subject };
    let is_whole = |path: &Path| {
        (0..=path.len()).all(|depth| pattern.at(&path[..depth]).is_some_and(|own| own.con() != Con::REPEATED))
    };
    let parts: Vec<(Path, usize)> = (pattern.places())
        .filter(|(path, part)| part.con() == Con::META && is_filled_in(writer, rule, part.number()) && is_whole(path))
        .map(|(path, part)| (bindings.place_in_term(signature, pattern, &path), part.number()))
        .filter(|(path, _)| redex.at(path).is_some_and(|part| part.con() != Con::OMITTED))
        .collect();
    let text = |term: &Term| writer.line(term, COMPARED_COLUMNS).text();
    let is_in_a_name = |path: &Path| {
        writer.is_folding()
            && (0..path.len()).any(|depth| redex.at(&path[..depth]).is_some_and(|own| own.folded_name().is_some()))
    };
    let parts = parts.iter().filter(|(path, _)| !is_in_a_name(path));
    let mark = |term: &Term, (path, slot): &(Path, usize)| Mark::Part(*slot).at(term, path, signature);
    let plain = text(redex);
    // A mark counts as a part, so a long redex is cut a little sooner with them.
    let is_alike = |own: &Term| {
        let text = text(own);
        text == plain || plain.contains('…') && text.split('…').next().is_some_and(|start| plain.starts_with(start))
    };
    let one_by_one =
        || parts.clone().fold(redex.clone(), |term, part| Some(mark(&term, part)).filter(is_alike).unwrap_or(term));
    Some(parts.clone().fold(redex.clone(), |term, part| mark(&term, part))).filter(is_alike).unwrap_or_else(one_by_one)
}
