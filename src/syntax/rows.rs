//! Reads terms by the rows of the notation table: operator precedence, with backtracking among rows that begin alike.

use super::expected::Expected;
use super::items::{Kids, empty_kids};
use super::lexer::TokenKind;
use super::parser::Miss;
use super::{At, Format, Mode, Parsed, Parser, Part, Power, Row, RowId, SortId, SortKind};
use crate::term::{Con, Term, deep};
use smallvec::SmallVec;
use std::cell::Cell;

pub const MAX_NESTING: u32 = 100_000;

/// An infix form that waits for its right operand to be complete.
struct Pending<'a> {
    row: &'a Row,
    kids: Kids,
    start: At,
}

/// An infix or postfix form, read up to the first operand of its right side.
struct Continuation<'a> {
    row: &'a Row,
    kids: Kids,
    /// That operand, and where it starts.
    right: Option<(At, Term)>,
}

/// Turns a miss into `None`, and lets a refusal through.
pub(super) fn attempt<T>(parsed: Parsed<T>) -> Result<Option<(At, T)>, nom::Err<Miss>> {
    match parsed {
        Err(nom::Err::Error(_)) => Ok(None),
        other => other.map(Some),
    }
}

pub(super) fn miss<T>() -> Parsed<T> {
    Err(nom::Err::Error(Miss))
}

impl<'a> Parser<'a> {
    pub fn term(&self, sort: SortId, at: At) -> Parsed<Term> {
        self.term_above(sort, 0, at)
    }

    /// A term whose operators all hold at least as tightly as `power`. Chains of them take no recursion.
    pub fn term_above(&self, sort: SortId, power: Power, mut start: At) -> Parsed<Term> {
        if let Some(row) = self.notation.hidden_row(sort) {
            return self.row(row, start);
        }
        let mut pending: Vec<Pending> = Vec::new();
        let (mut at, mut term) = self.operand(sort, 0, start)?;
        loop {
            if self.is_format_2() {
                (at, term) = self.with_substitutions(sort, term, start, at)?;
            }
            let next = self.continuation(sort, power, at)?;
            let left = next.as_ref().and_then(|(_, Continuation { row, .. })| row.left_power());
            while let Some(mut done) = pending.pop_if(|top| left.is_none() || top.row.right_power() > left) {
                done.kids[last_kid(done.row)] = term;
                (start, term) = (done.start, self.build(done.row, done.kids, done.start, at));
            }
            let Some((end, Continuation { row, mut kids, right })) = next else { return Ok((at, term)) };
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

    /// An infix or postfix row that goes on from here.
    fn continuation(
        &self,
        sort: SortId,
        power: Power,
        at: At,
    ) -> Result<Option<(At, Continuation<'a>)>, nom::Err<Miss>> {
        let is_end = self.until.get().is_some_and(|operator| self.is_keyword(at, operator));
        let Some(token) = self.token(at).filter(|_| !is_end) else { return Ok(None) };
        let following = &self.notation[sort].following;
        let keyed = token.keyword.and_then(|keyword| following.get(&Some(keyword)));
        let found = self.continuation_among(keyed.or_else(|| following.get(&None)), power, at)?;
        // A bracket that begins no suffix may begin an argument: `f (x)` beside `f(x)`, or `t [x ↦ v]t` beside `t [T]`.
        let is_of_format_2 = |rows: &Vec<RowId>| rows.iter().all(|row| self.notation[*row].format == Format::Two);
        if found.is_none() && keyed.is_some_and(is_of_format_2) && matches!(self.text(at), "(" | "[" | "{") {
            return self.continuation_among(following.get(&None), power, at);
        }
        Ok(found)
    }

    fn continuation_among(
        &self,
        rows: Option<&'a Vec<RowId>>,
        power: Power,
        at: At,
    ) -> Result<Option<(At, Continuation<'a>)>, nom::Err<Miss>> {
        let mut best: Option<(At, Continuation)> = None;
        for row in self.usable(rows).filter(|row| row.left_power() >= Some(power) && self.may_follow(row, at)) {
            if best.as_ref().is_none_or(|(_, best)| self.may_outdo(row, best.row))
                && let Some(found) = attempt(self.continue_with(row, at))?
                && found.0 > best.as_ref().map_or(at, |(end, _)| *end)
            {
                best = Some(found);
            }
        }
        Ok(best)
    }

    fn continue_with(&self, row: &'a Row, at: At) -> Parsed<Continuation<'a>> {
        let mut kids = empty_kids(row);
        let inner = 1..row.items.len() - usize::from(row.right_power().is_some());
        let is_juxtaposition = inner.is_empty();
        let (end, ()) = self.items(row, inner, &mut kids, None, at)?;
        if row.right_power().is_none() {
            return Ok((end, Continuation { row, kids, right: None }));
        }
        let least_level = if is_juxtaposition { row.fixity.level().unwrap_or(0) + 1 } else { 0 };
        let (after, right) = self.operand(row.sort, least_level, end)?;
        Ok((after, Continuation { row, kids, right: Some((end, right)) }))
    }

    /// Whether `row` is still tried once an earlier one fits. If it fits too, the longer is read.
    #[inline]
    fn may_outdo(&self, row: &Row, earlier: &Row) -> bool {
        let is_parenthesised = || earlier.con().is_none() && earlier.keyword(0) == self.notation.keyword("(");
        row.format.max(earlier.format) == Format::Two
            || self.looks_past_parentheses.get() && row.included().is_some() && is_parenthesised()
    }

    /// A suffix of another sort, as a renaming is, must begin with one of its keywords. It is not offered in messages.
    fn may_follow(&self, row: &Row, at: At) -> bool {
        match (row.items[1].part, self.mode) {
            (Part::Hole { sort, .. }, Mode::Program | Mode::Query)
                if sort != row.sort && self.notation[sort].kind == SortKind::Forms =>
            {
                let (table, keyword) = (&self.notation[sort], self.token(at).and_then(|token| token.keyword));
                table.is_hidden()
                    || !table.borrowing.is_empty()
                    || keyword.is_some_and(|keyword| table.leading.contains_key(&keyword))
            }
            _ => true,
        }
    }

    fn usable(&self, rows: Option<&'a Vec<RowId>>) -> impl Iterator<Item = &'a Row> + use<'a> {
        let (notation, in_rule) = (self.notation, matches!(self.mode, Mode::Rule { .. } | Mode::Query));
        rows.into_iter().flatten().map(move |id| &notation[*id]).filter(move |row| in_rule || !row.is_internal)
    }

    /// An atom or a prefix form. As an argument, it must be of `least_level` or above.
    pub(super) fn operand(&self, sort: SortId, least_level: u32, at: At) -> Parsed<Term> {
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
        // `[x ↦ v]ρ` begins as a map does.
        if matches!(self.notation[sort].kind, SortKind::Map { .. })
            && self.is_format_2()
            && let Some(found) = attempt(self.substitution(sort, at))?
        {
            return Ok(found);
        }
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
        let rows = literals.into_iter().chain(leading).chain(others);
        let found =
            self.operand_among(rows.filter(|row| row.fixity.level().is_none_or(|own| own >= least_level)), at)?;
        // An empty list gives way to a metavariable for the whole of it.
        let empty = match found {
            Some(found) if found.0 > at => return Ok(found),
            empty => empty,
        };
        if self.is_format_2()
            && self.is_in_a_rule()
            && table.kind == SortKind::Forms
            && let Ok(hole) = self.hole(at)
        {
            return Ok(hole);
        }
        let leaf = attempt(self.numeral(sort, at))?.map_or_else(|| self.leaf(sort, at, false), Ok);
        match attempt(leaf)?.or(empty) {
            None if self.is_format_2() && self.is_in_a_rule() && table.kind == SortKind::Forms => {
                self.map_applied(sort, at)
            }
            found => found.map_or_else(miss, Ok),
        }
    }

    fn operand_among(&self, rows: impl Iterator<Item = &'a Row>, at: At) -> Result<Option<(At, Term)>, nom::Err<Miss>> {
        let mut best: Option<(&Row, (At, Term))> = None;
        for row in rows {
            if best.as_ref().is_none_or(|(earlier, _)| self.may_outdo(row, earlier))
                && !self.stands_alone(row, at)
                && let Some(found) = attempt(self.row(row, at))?
                && best.as_ref().is_none_or(|(_, (end, _))| found.0 > *end)
            {
                best = Some((row, found));
            }
        }
        Ok(best.map(|(_, found)| found))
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
