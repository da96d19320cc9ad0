//! Reads terms by the rows of the notation table: operator precedence, with backtracking among rows that begin alike.

use super::expected::Expected;
use super::lexer::TokenKind;
use super::parser::Miss;
use super::{At, HookAction, Meaning, Mode, Parsed, Parser, Part, Power, Repeat, Row, RowId, SortId, SortKind};
use crate::term::{Con, Term, deep};
use nom::Parser as _;
use nom::combinator::opt;
use rustc_hash::FxHashSet;
use smallvec::SmallVec;
use std::cell::Cell;
use std::ops::Range;

pub const MAX_NESTING: u32 = 100_000;

type Kids = SmallVec<[Term; 4]>;

/// An infix form that waits for its right operand to be complete.
struct Pending<'a> {
    row: &'a Row,
    kids: Kids,
    start: At,
}

/// Turns a miss into `None`, and lets a refusal through.
pub(super) fn attempt<T>(parsed: Parsed<T>) -> Result<Option<(At, T)>, nom::Err<Miss>> {
    match parsed {
        Err(nom::Err::Error(_)) => Ok(None),
        other => other.map(Some),
    }
}

impl<'a> Parser<'a> {
    pub fn term(&self, sort: SortId, at: At) -> Parsed<Term> {
        self.term_above(sort, 0, at)
    }

    /// A term whose operators all hold at least as tightly as `power`. Chains of them take no recursion.
    pub fn term_above(&self, sort: SortId, power: Power, mut start: At) -> Parsed<Term> {
        let mut pending: Vec<Pending> = Vec::new();
        let (mut at, mut term) = self.operand(sort, 0, start)?;
        loop {
            let next = self.continuation(sort, power, at)?;
            let left = next.as_ref().and_then(|(_, (row, ..))| row.left_power());
            while let Some(mut done) = pending.pop_if(|top| left.is_none() || top.row.right_power() > left) {
                done.kids[last_kid(done.row)] = term;
                (start, term) = (done.start, self.build(done.row, done.kids, done.start, at));
            }
            let Some((end, (row, mut kids, right))) = next else { return Ok((at, term)) };
            kids[row.holes().next().map_or(0, |(kid, _)| kid)] = term;
            term = match right {
                Some((right_start, right)) => {
                    pending.push(Pending { row, kids, start });
                    start = right_start;
                    right
                }
                None => self.build(row, kids, start, end),
            };
            at = end;
        }
    }

    /// An infix or postfix row that goes on from here, read up to the first operand of its right side.
    #[expect(clippy::type_complexity)]
    fn continuation(
        &self,
        sort: SortId,
        power: Power,
        at: At,
    ) -> Result<Option<(At, (&'a Row, Kids, Option<(At, Term)>))>, nom::Err<Miss>> {
        let is_end = self.until.get().is_some_and(|operator| self.is_keyword(at, operator));
        let Some(token) = self.token(at).filter(|_| !is_end) else { return Ok(None) };
        let following = &self.notation[sort].following;
        let rows = token.keyword.and_then(|keyword| following.get(&Some(keyword))).or_else(|| following.get(&None));
        for row in self.usable(rows).filter(|row| row.left_power() >= Some(power) && self.may_follow(row, at)) {
            let mut kids = empty_kids(row);
            let inner = 1..row.items.len() - usize::from(row.right_power().is_some());
            let is_juxtaposition = inner.is_empty();
            let Some((end, ())) = attempt(self.items(row, inner, &mut kids, None, at))? else { continue };
            if row.right_power().is_none() {
                return Ok(Some((end, (row, kids, None))));
            }
            let least_level = if is_juxtaposition { row.fixity.level().unwrap_or(0) + 1 } else { 0 };
            if let Some((after, right)) = attempt(self.operand(sort, least_level, end))? {
                return Ok(Some((after, (row, kids, Some((end, right))))));
            }
        }
        Ok(None)
    }

    /// A suffix of another sort, as a renaming is, must begin with one of its keywords. It is not offered in messages.
    fn may_follow(&self, row: &Row, at: At) -> bool {
        match (row.items[1].part, self.mode) {
            (Part::Hole { sort, .. }, Mode::Program | Mode::Query)
                if sort != row.sort && self.notation[sort].kind == SortKind::Forms =>
            {
                let (table, keyword) = (&self.notation[sort], self.token(at).and_then(|token| token.keyword));
                !table.borrowing.is_empty() || keyword.is_some_and(|keyword| table.leading.contains_key(&keyword))
            }
            _ => true,
        }
    }

    fn usable(&self, rows: Option<&'a Vec<RowId>>) -> impl Iterator<Item = &'a Row> + use<'a> {
        let (notation, in_rule) = (self.notation, matches!(self.mode, Mode::Rule { .. } | Mode::Query));
        rows.into_iter().flatten().map(move |id| &notation[*id]).filter(move |row| in_rule || !row.is_internal)
    }

    /// An atom or a prefix form. As an argument, it must be of `least_level` or above.
    fn operand(&self, sort: SortId, least_level: u32, at: At) -> Parsed<Term> {
        if let Some(known) = self.operands.borrow().get(&(at, sort, least_level, self.until.get())) {
            return known.clone();
        }
        let result = self.nested(&self.nesting, at, || self.read_operand(sort, least_level, at));
        match result {
            Ok((end, _)) if end == at.next() => return result,
            Err(nom::Err::Error(_)) if least_level == 0 => self.misses.borrow_mut().record(at, Expected::Sort(sort)),
            _ => {}
        }
        self.operands.borrow_mut().insert((at, sort, least_level, self.until.get()), result.clone());
        result
    }

    /// Runs `read` one level deeper in `nesting`, unless that is past the limit.
    pub fn nested(&self, nesting: &Cell<u32>, at: At, read: impl FnOnce() -> Parsed<Term>) -> Parsed<Term> {
        if nesting.get() > MAX_NESTING {
            return self.refuse(self.span(at, at), "this is nested deeper than the limit of 100,000 levels");
        }
        nesting.set(nesting.get() + 1);
        let result = deep(read);
        nesting.set(nesting.get() - 1);
        result
    }

    fn read_operand(&self, sort: SortId, least_level: u32, at: At) -> Parsed<Term> {
        let calculation =
            if self.is_format_2() && least_level == 0 { attempt(self.calculation(sort, at))? } else { None };
        calculation.map_or_else(|| self.plain_operand(sort, least_level, at), Ok)
    }

    /// An operand with no built-in operator at its top.
    pub(super) fn plain_operand(&self, sort: SortId, least_level: u32, at: At) -> Parsed<Term> {
        let table = &self.notation[sort];
        if self.is_format_2()
            && let Some(found) = attempt(self.applied(sort, at))?
        {
            return Ok(found);
        }
        if let Some(found) = attempt(self.substitution(sort, at))? {
            return Ok(found);
        }
        let keyword = self.token(at).and_then(|token| token.keyword);
        if matches!(self.mode, Mode::Query) && self.text(at) == "?" {
            return Ok((at.next(), Term::marker(Con::SOUGHT, 0)));
        } else if matches!(self.mode, Mode::Rule { .. }) && keyword.is_none() && self.text(at) == "?" {
            return self.term(sort, at.next()).map(|(end, found)| (end, self.signature().node(Con::SOUGHT, [found])));
        }
        let keyword = keyword.filter(|keyword| !(table.takes_names && self.is_rebound(*keyword)));
        let leading = self.usable(keyword.and_then(|keyword| table.leading.get(&keyword)));
        // A negative number is a number before it is a negation.
        let (literals, others): (SmallVec<[_; 4]>, SmallVec<[_; 4]>) =
            self.usable(Some(&table.borrowing)).partition(|row| row.items.len() == 1 && self.text(at) == "-");
        for row in literals.into_iter().chain(leading).chain(others) {
            if row.fixity.level().is_some_and(|level| level < least_level) || self.stands_alone(row, at) {
                continue;
            }
            if let Some(found) = attempt(self.row(row, at))? {
                return Ok(found);
            }
        }
        if self.is_format_2()
            && self.is_in_a_rule()
            && table.kind == SortKind::Forms
            && let Ok(hole) = self.hole(at)
        {
            return Ok(hole);
        }
        attempt(self.numeral(sort, at))?.map_or_else(|| self.leaf(sort, at, false), Ok)
    }

    /// In `raise - 1`, `raise` has no operand: it is a constant too, and an operator follows it. In `raise -1` it has.
    fn stands_alone(&self, row: &Row, at: At) -> bool {
        let next = self.token(at.next()).and_then(|token| token.keyword);
        let sign_and_digits =
            self.token(at.next()).zip(self.token(at.next().next()).filter(|token| token.kind == TokenKind::Number));
        row.items.len() == 2
            && sign_and_digits
                .is_none_or(|(sign, digits)| sign.span.end < digits.span.start || self.text(at.next()) != "-")
            && next.is_some_and(|next| self.notation[row.sort].following.contains_key(&Some(next)))
            && row.keyword(0).is_some_and(|word| self.notation.constant(&self.notation[word].text).is_some())
    }

    fn row(&self, row: &Row, start: At) -> Parsed<Term> {
        if let Meaning::Hook(index) = row.meaning
            && let (hook, cons) = &self.notation.hooks[index]
            && let HookAction::Form { parse, .. } = hook.action
        {
            return parse(self, cons, start);
        }
        if let [item] = row.items[..]
            && let Part::Hole { sort, .. } = item.part
            && self.notation[sort].kind.leaf().is_some()
        {
            let (end, leaf) =
                if self.is_format_2() { self.plain_operand(sort, 0, start)? } else { self.leaf(sort, start, false)? };
            return Ok((end, self.build(row, [leaf].into_iter().collect(), start, end)));
        }
        let mut kids = empty_kids(row);
        let (end, ()) = self.items(row, 0..row.items.len(), &mut kids, row.keyword(0).map(|_| start), start)?;
        Ok((end, self.build(row, kids, start, end)))
    }

    fn items(&self, row: &Row, items: Range<usize>, kids: &mut Kids, opener: Option<At>, mut at: At) -> Parsed<()> {
        let mut index = items.start;
        while index < items.end {
            let inner = |run: &&Range<usize>| run.start == index && run.len() < items.len();
            if let Some(repeat) = row.repeat.as_ref().filter(|repeat| inner(&&repeat.items)) {
                (at, *kids) = self.repeated(row, repeat, at)?;
                index = repeat.items.end;
            } else if let Some(run) = row.optional.iter().find(inner) {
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
            Part::Keyword(keyword) => return self.expect(keyword, opener, at),
            Part::Hole { sort, kid, power } => (sort, kid, power),
        };
        let (end, term) = if row.binders.iter().any(|binder| binder.position == kid) {
            self.binder(sort, at)?
        } else {
            let bound = row.binders.iter().filter(|binder| binder.covers(kid)).map(|binder| &kids[binder.position]);
            let outer = self.until.get();
            self.until.set(row.until.or(outer).filter(|_| index + 1 == row.items.len()));
            let term = self.within(bound, || self.term_above(sort, power, at));
            self.until.set(outer);
            term?
        };
        kids[kid] = term;
        Ok((end, ()))
    }

    fn repeated(&self, row: &Row, repeat: &Repeat, mut at: At) -> Parsed<Kids> {
        let (mut all, mut labels, mut next) = (Kids::new(), FxHashSet::default(), at);
        loop {
            let mut kids = empty_kids(row);
            let Some((end, ())) = attempt(self.items(row, repeat.items.clone(), &mut kids, None, next))? else { break };
            for label in kids.iter().filter(|kid| kid.con() == Con::LABEL) {
                if let Some(name) = label.name().filter(|name| !labels.insert(*name)) {
                    return self.refuse(label.span().unwrap_or_default(), format!("the label `{name}` is used twice"));
                }
            }
            at = end;
            if matches!(self.mode, Mode::Rule { .. }) && matches!(self.text(at), "…" | "...") {
                kids[0] = self.signature().node(Con::REPEATED, [kids[0].clone()]);
                at = at.next();
            }
            all.extend(kids);
            match attempt(self.expect(repeat.separator, None, at))? {
                Some((after, ())) => next = after,
                None => break,
            }
        }
        Ok((at, all))
    }

    fn build(&self, row: &Row, kids: Kids, start: At, end: At) -> Term {
        let span = self.span(start, end);
        match &row.meaning {
            Meaning::Con(con) => self.signature().node(*con, kids).with_span(span),
            Meaning::Template(template) => self.signature().rewrite(template, &mut |part| match part.con() {
                Con::META => kids[part.number()].clone(),
                _ => part.with_span(span),
            }),
            Meaning::Hook(_) => Term::default(),
        }
    }

    /// `{v/x}e`, in a rule.
    fn substitution(&self, sort: SortId, at: At) -> Parsed<Term> {
        let miss = Err(nom::Err::Error(Miss));
        let names = self.notation.sorts.iter().position(|sort| sort.kind == SortKind::Name).map(SortId);
        let (Mode::Rule { .. } | Mode::Query, "{", Some(names)) = (self.mode, self.text(at), names) else {
            return miss;
        };
        let with_names = |sort: &SortId| self.notation[*sort].takes_names;
        let value_sort = Some(sort).filter(with_names).or((0..self.notation.sorts.len()).map(SortId).find(with_names));
        let (over, value) = opt(|at| self.term(value_sort.unwrap_or(sort), at)).parse(at.next())?;
        let (Some(value), Some(TokenKind::Over)) = (value, self.token(over).map(|token| token.kind)) else {
            return miss;
        };
        let (close, name) = self.binder(names, over.next())?;
        let (end, body) = self.operand(sort, 0, close.next())?;
        Ok((end, self.signature().node(Con::SUBSTITUTE, [value, name, body]).with_span(self.span(at, end))))
    }

    /// `3` for `succ (succ (succ 0))`.
    fn numeral(&self, sort: SortId, at: At) -> Parsed<Term> {
        let is_number = self.token(at).is_some_and(|token| token.kind == TokenKind::Number);
        let mut rows = self.notation.rows.iter().filter(|row| row.sort == sort);
        let found = is_number.then(|| rows.find_map(|row| row.con().zip(row.counts_from))).flatten();
        let Some((successor, zero)) = found else { return Err(nom::Err::Error(Miss)) };
        let span = self.span(at, at);
        let Some(count) = self.text(at).parse().ok().filter(|count: &u32| *count <= MAX_NESTING) else {
            return self.refuse(span, "this numeral is nested deeper than the limit of 100,000 levels");
        };
        let node = |con, kid: Option<Term>| self.signature().node(con, kid).with_span(span);
        Ok((at.next(), (0..count).fold(node(zero, None), |inner, _| node(successor, Some(inner)))))
    }
}

fn last_kid(row: &Row) -> usize {
    row.holes().last().map_or(0, |(kid, _)| kid)
}

fn empty_kids(row: &Row) -> Kids {
    let count = row.holes().map(|(kid, _)| kid + 1).max().unwrap_or(0);
    std::iter::repeat_n(Term::marker(Con::OMITTED, 0), count).collect()
}
