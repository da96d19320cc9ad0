//! Reads one row of the notation table: its keywords and holes, from left to right.

use super::rows::{attempt, miss};
use super::{At, Format, Gap, HookAction, Meaning, Mode, Parsed, Parser, Part, Power, Row, SortId, SortKind};
use crate::term::{Con, Term, deep};
use smallvec::SmallVec;
use std::ops::Range;

pub(super) type Kids = SmallVec<[Term; 4]>;

impl Parser<'_> {
    pub(super) fn row(&self, row: &Row, start: At) -> Parsed<Term> {
        if let Meaning::Hook(index) = row.meaning
            && let (hook, cons) = &self.notation.hooks[index]
            && let HookAction::Form { parse, .. } = hook.action
        {
            return parse(self, cons, start);
        }
        if let Some(sort) = row.only_hole().filter(|sort| self.notation[*sort].kind.leaf().is_some()) {
            // Where `l1` may be a name, a program can bind it. It is made a location later, if it is free.
            let may_be_a_name = self.notation[row.sort].takes_names && matches!(self.mode, Mode::Program);
            if may_be_a_name && self.notation[sort].kind == SortKind::Location {
                return miss();
            }
            let (end, leaf) =
                if self.is_format_2() { self.plain_operand(sort, 0, start)? } else { self.leaf(sort, start, false)? };
            return Ok((end, self.build(row, [leaf].into_iter().collect(), start, end)));
        }
        let (mut kids, opener) = (empty_kids(row), row.keyword(0).map(|_| start));
        let end = match &row.repeat {
            Some(repeat) => self.list(row, repeat, opener, start).map(|(end, items)| {
                kids = items;
                end
            })?,
            None => self.items(row, 0..row.items.len(), &mut kids, opener, start)?.0,
        };
        Ok((end, self.build(row, kids, start, end)))
    }

    pub(super) fn items(
        &self,
        row: &Row,
        items: Range<usize>,
        kids: &mut Kids,
        opener: Option<At>,
        mut at: At,
    ) -> Parsed<()> {
        let mut index = items.start;
        while index < items.end {
            let inner = |run: &&Range<usize>| run.start == index && run.len() < items.len();
            if let Some(run) = row.optional.iter().find(inner) {
                if row.keyword(index).is_none_or(|keyword| self.is_keyword(at, keyword)) {
                    at = attempt(self.items(row, run.clone(), kids, None, at))?.map_or(at, |(end, ())| end);
                }
                index = run.end;
            } else {
                (at, ()) = self.item(row, index, kids, opener, at)?;
                index += 1;
            }
        }
        Ok((at, ()))
    }

    fn item(&self, row: &Row, index: usize, kids: &mut Kids, opener: Option<At>, at: At) -> Parsed<()> {
        let (sort, kid, power) = match row.items[index].part {
            Part::Keyword(_) if row.format == Format::Two && self.opens_an_argument(row, index, at) => return miss(),
            Part::Keyword(keyword) => return self.expect(keyword, opener, at),
            Part::Hole { sort, kid, power } => (sort, kid, power),
        };
        let (end, term) = if row.binders.iter().any(|binder| binder.position == kid && !binder.is_pattern) {
            self.binder(sort, at)?
        } else {
            let bound = row.binders.iter().filter(|binder| binder.covers(kid)).map(|binder| &kids[binder.position]);
            let outer = self.until.get();
            let list = row.repeat.as_ref().filter(|repeat| row.format == Format::Two && index + 1 == repeat.items.end);
            let until = row.until.or(outer).filter(|_| index + 1 == row.items.len());
            self.until.set(list.map_or(until, |repeat| repeat.separator));
            let term = self.within(bound, || self.term_in_hole(sort, power, at));
            self.until.set(outer);
            term?
        };
        kids[kid] = term;
        Ok((end, ()))
    }

    /// Where terms stand side by side, `f (x)` is that, and only `f(x)` is the form that is written so.
    fn opens_an_argument(&self, row: &Row, index: usize, at: At) -> bool {
        let touches_a_hole = index > 0 && row.keyword(index - 1).is_none() && row.items[index].gap == Gap::None;
        touches_a_hole
            && self.text(at) == "("
            && self.notation[row.sort].following.contains_key(&None)
            && self.span(At(at.0.saturating_sub(1)), at).end < self.span(at, at).start
    }

    /// Rows that begin alike read the same holes, and would read those within them again at every depth.
    fn term_in_hole(&self, sort: SortId, power: Power, at: At) -> Parsed<Term> {
        let key = (at, sort, power, self.until.get());
        if let Some(known) = self.terms.borrow().get(&key) {
            return known.clone();
        }
        let term = deep(|| self.term_above(sort, power, at));
        // Even a term of one token may have been found only after a long attempt at more.
        if self.notation.reads_longest {
            self.terms.borrow_mut().insert(key, term.clone());
        }
        term
    }

    pub(super) fn build(&self, row: &Row, kids: Kids, start: At, end: At) -> Term {
        let span = self.span(start, end);
        match &row.meaning {
            Meaning::Con(con) => self.signature().node(*con, kids).with_span(span),
            Meaning::Template(template) => self.signature().rewrite(template, &mut |part| match part.con() {
                Con::META => kids.get(part.number()).cloned().unwrap_or(part),
                _ => part.with_span(span),
            }),
            Meaning::Hook(_) => Term::default(),
        }
    }
}

pub(super) fn empty_kids(row: &Row) -> Kids {
    let count = row.holes().map(|(kid, _)| kid + 1).max().unwrap_or(0);
    std::iter::repeat_n(Term::marker(Con::OMITTED, 0), count).collect()
}
