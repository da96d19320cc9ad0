//! Reads a substitution in a rule, as `{v/x}e` or in the way that the definition spells it.

use super::lexer::TokenKind;
use super::rows::{attempt, miss};
use super::{At, Keyword, Mode, Notation, Operation, Parsed, Parser, SortId, SortKind, ascii};
use crate::term::{Con, Term};

/// `[x ↦ v]t`, `e[v/x]`: a pair in brackets, on one side of the body.
#[derive(Clone)]
pub struct SubstitutionForm {
    pub open: String,
    pub middle: String,
    pub close: String,
    pub is_spaced: bool,
    pub is_value_first: bool,
    pub is_postfix: bool,
}

impl Default for SubstitutionForm {
    fn default() -> SubstitutionForm {
        let [open, middle, close] = ["{", "/", "}"].map(str::to_owned);
        SubstitutionForm { open, middle, close, is_spaced: false, is_value_first: true, is_postfix: false }
    }
}

/// A value and the name that it replaces.
type Pair = [Term; 2];

impl Notation {
    /// Each sort of names with each sort that its values may be written in. Those that suit `body` come first.
    fn replaceable(&self, body: SortId) -> Vec<(SortId, SortId)> {
        let sorts = || (0..self.sorts.len()).map(SortId);
        let includes = |outer: SortId, inner: SortId| self.within(outer).any(|own| own == inner);
        let mut all = Vec::new();
        for names in sorts().filter(|sort| self[*sort].kind == SortKind::Name) {
            let values: Vec<SortId> = sorts().filter(|sort| *sort != names && includes(*sort, names)).collect();
            let otherwise = values.is_empty().then_some(body);
            all.extend(values.into_iter().chain([names]).chain(otherwise).map(|value| (names, value)));
        }
        all.sort_by_key(|(names, value)| (!includes(body, *names), *value != body));
        all
    }
}

impl Parser<'_> {
    /// A substitution that stands before its body.
    pub(super) fn substitution(&self, sort: SortId, at: At) -> Parsed<Term> {
        if !self.is_format_2() {
            return self.substitution_in_format_1(sort, at);
        }
        let (start, pairs) = self.bracketed_pairs(sort, false, at)?;
        let (end, body) = self.operand(sort, 0, start)?;
        let body = if self.text(start) == "(" { self.finished_first(body) } else { body };
        Ok((end, self.substituted(pairs, body, at, end)))
    }

    /// `body`, which began at `start`, with the substitutions that follow it.
    pub(super) fn with_substitutions(&self, sort: SortId, mut body: Term, start: At, mut at: At) -> Parsed<Term> {
        while let Some((end, pairs)) = attempt(self.bracketed_pairs(sort, true, at))? {
            (at, body) = (end, self.substituted(pairs, self.finished_first(body), start, end));
        }
        Ok((at, body))
    }

    /// Substitutions side by side before a body are simultaneous. One in parentheses, or after the body, has its own turn.
    fn finished_first(&self, body: Term) -> Term {
        let span = body.span().unwrap_or_default();
        if body.con() == Con::SUBSTITUTE { Operation::Group.on(self.signature(), [body]).with_span(span) } else { body }
    }

    fn substituted(&self, pairs: Vec<Pair>, body: Term, start: At, end: At) -> Term {
        pairs.into_iter().rfold(body, |body, [value, name]| {
            self.signature().node(Con::SUBSTITUTE, [value, name, body]).with_span(self.span(start, end))
        })
    }

    fn spells(&self, at: At, symbol: &str) -> bool {
        self.text(at) == symbol || self.text(at) == ascii(symbol)
    }

    fn bracketed_pairs(&self, body: SortId, is_postfix: bool, at: At) -> Parsed<Vec<Pair>> {
        if self.notation[body].kind.leaf().is_some() {
            return miss();
        }
        let default = (self.text(at) == "{").then(SubstitutionForm::default);
        let forms = self.notation.substitutions.iter().chain(&default);
        for form in forms.filter(|form| form.is_postfix == is_postfix && self.spells(at, &form.open)) {
            let (mut pairs, mut next) = (Vec::new(), at.next());
            while let Some((end, pair)) = attempt(self.pair(form, body, next))? {
                pairs.push(pair);
                match self.text(end) {
                    "," => next = end.next(),
                    _ if self.spells(end, &form.close) => return Ok((end.next(), pairs)),
                    _ => break,
                }
            }
        }
        miss()
    }

    /// `v/x` or `x ↦ v`, perhaps with `…`, up to a comma or the closing bracket.
    fn pair(&self, form: &SubstitutionForm, body: SortId, at: At) -> Parsed<Pair> {
        for (names, values) in self.notation.replaceable(body) {
            let Some((end, [value, name])) = attempt(self.pair_of_sorts(form, names, values, at))? else { continue };
            let (end, value) = match self.dots(At(end.0 + usize::from(self.text(end) == ","))) {
                Some(end) => (end, self.signature().node(Con::REPEATED, [value])),
                None => (end, value),
            };
            if self.text(end) == "," || self.spells(end, &form.close) {
                return Ok((end, [value, name]));
            }
        }
        miss()
    }

    fn pair_of_sorts(&self, form: &SubstitutionForm, names: SortId, values: SortId, at: At) -> Parsed<Pair> {
        let past_middle = |at: At| if self.spells(at, &form.middle) { Ok((at.next(), ())) } else { miss() };
        if form.is_value_first {
            let (at, value) = self.term_until(values, self.notation.keyword(&form.middle), at)?;
            let (end, name) = self.binder(names, past_middle(at)?.0)?;
            Ok((end, [value, name]))
        } else {
            let (at, name) = self.leaf(names, at, true)?;
            let (end, value) = self.term_until(values, self.notation.keyword(","), past_middle(at)?.0)?;
            Ok((end, [value, name]))
        }
    }

    fn term_until(&self, sort: SortId, operator: Option<Keyword>, at: At) -> Parsed<Term> {
        let outer = self.until.replace(operator);
        let term = self.term(sort, at);
        self.until.set(outer);
        term
    }

    /// `{v/x}e`, with a name of the first sort of names.
    fn substitution_in_format_1(&self, sort: SortId, at: At) -> Parsed<Term> {
        let (Mode::Rule { .. }, "{") = (self.mode, self.text(at)) else { return miss() };
        let sorts = || (0..self.notation.sorts.len()).map(SortId);
        let Some(names) = sorts().find(|sort| self.notation[*sort].kind == SortKind::Name) else { return miss() };
        let value_sort = [sort].into_iter().chain(sorts()).find(|sort| self.notation[*sort].takes_names);
        let (over, value) = self.term(value_sort.unwrap_or(sort), at.next())?;
        if self.token(over).is_none_or(|token| token.kind != TokenKind::Over) {
            return miss();
        }
        let (close, name) = self.binder(names, over.next())?;
        let (end, body) = self.operand(sort, 0, close.next())?;
        Ok((end, self.substituted(vec![[value, name]], body, at, end)))
    }
}
