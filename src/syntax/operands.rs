//! Reads what format 2 lets stand for a term: an operation, a filled context, and the maps and sets that books write.
//!
//! Where the language has an operator of its own, the sort that is expected decides which is meant.

use super::parser::Miss;
use super::rows::attempt;
use super::{At, Operation, Parsed, Parser, SortId, SortKind};
use crate::term::{Arithmetic, Con, Map, Term};

const MISS: Parsed<Term> = Err(nom::Err::Error(Miss));
const ARITHMETIC: [Operation; 5] = [
    Operation::Calculate(Arithmetic::Add),
    Operation::Calculate(Arithmetic::Subtract),
    Operation::Calculate(Arithmetic::Multiply),
    Operation::Calculate(Arithmetic::Divide),
    Operation::Calculate(Arithmetic::Remainder),
];
const OF_SETS: [Operation; 3] = [Operation::Union, Operation::Difference, Operation::Intersection];

impl Parser<'_> {
    /// Operands of a built-in sort with operators between them, where `sort` is expected.
    pub(super) fn calculation(&self, sort: SortId, at: At) -> Parsed<Term> {
        let notation = self.notation;
        let is_own = |at: At| {
            let keyword = self.token(at).and_then(|token| token.keyword);
            keyword.is_some() && notation.within(sort).any(|inner| notation[inner].following.contains_key(&keyword))
        };
        for inner in notation.within(sort) {
            let operations: &[Operation] = match notation[inner].kind {
                SortKind::Integer | SortKind::Natural => &ARITHMETIC,
                SortKind::Set(item) => return self.set_with_items(item, at),
                SortKind::Map { key, value } => return self.updated_map(inner, [key, value], at),
                _ if notation.can_be_appended(inner) => &[Operation::Append],
                _ => continue,
            };
            let operand = |at| self.plain_operand(inner, 0, at).or_else(|_| self.parenthesised(inner, at));
            let found = attempt(self.infix(operations, 1, &operand, &is_own, at))?;
            // Within parentheses alone, it is for the sort that is expected to say again whose `+` that is.
            let is_only_grouped =
                |end: At| inner != sort && self.parenthesised(inner, at).is_ok_and(|(own, _)| own == end);
            if let Some(found) = found.filter(|(end, term)| term.con() == Con::OPERATION && !is_only_grouped(*end)) {
                return Ok(found);
            }
        }
        MISS
    }

    fn parenthesised(&self, sort: SortId, at: At) -> Parsed<Term> {
        self.between("(", |at| self.term(sort, at), ")", at)
    }

    fn between(&self, open: &str, read: impl FnOnce(At) -> Parsed<Term>, close: &str, at: At) -> Parsed<Term> {
        let (end, term) = if self.text(at) == open { read(at.next())? } else { return MISS };
        if self.text(end) == close { Ok((end.next(), term)) } else { MISS }
    }

    fn infix(
        &self,
        operations: &[Operation],
        level: u32,
        operand: &dyn Fn(At) -> Parsed<Term>,
        is_taken: &dyn Fn(At) -> bool,
        start: At,
    ) -> Parsed<Term> {
        let tighter = |at| if level == 1 { self.infix(operations, 2, operand, is_taken, at) } else { operand(at) };
        let (mut at, mut left) = tighter(start)?;
        let is_next = |own: &Operation, at| own.level() == Some(level) && own.spellings().contains(&self.text(at));
        while let Some(operation) = operations.iter().find(|own| is_next(own, at) && !is_taken(at))
            && let Some((end, right)) = attempt(tighter(at.next()))?
        {
            (at, left) = (end, self.operation(*operation, [left, right], start, end));
        }
        Ok((at, left))
    }

    fn operation(&self, operation: Operation, operands: impl IntoIterator<Item = Term>, start: At, end: At) -> Term {
        operation.on(self.signature(), operands).with_span(self.span(start, end))
    }

    /// `E[e]`, `ρ(x)` or `|s|`.
    pub(super) fn applied(&self, sort: SortId, at: At) -> Parsed<Term> {
        let notation = self.notation;
        let includes = |outer: SortId, inner: SortId| notation.within(outer).any(|own| own == inner);
        let touches = self.token(at).zip(self.token(at.next())).is_some_and(|(a, b)| a.span.end == b.span.start);
        match notation
            .stem(self.text(at))
            .filter(|_| self.is_in_a_rule())
            .map(|stem| (stem.sort, notation[stem.sort].kind))
        {
            Some((own, SortKind::Context(whole))) if includes(sort, whole) => {
                let (end, context) = self.leaf(own, at, false)?;
                let inside = |at| {
                    self.term(sort, at)
                        .ok()
                        .filter(|(end, _)| self.text(*end) == "]")
                        .map_or_else(|| self.any_term(at), Ok)
                };
                let filled = if touches { attempt(self.between("[", inside, "]", end))? } else { None };
                let plug = |(end, inner)| {
                    (end, self.signature().node(Con::PLUG, [context.clone(), inner]).with_span(self.span(at, end)))
                };
                Ok(filled.map_or((end, context.clone()), plug))
            }
            Some((own, SortKind::Map { key, value }))
                if touches && (includes(sort, value) || includes(value, sort)) =>
            {
                let (end, map) = self.leaf(own, at, false)?;
                let (end, key) = self.between("(", |at| self.term(key, at), ")", end)?;
                Ok((end, self.operation(Operation::Lookup, [map, key], at, end)))
            }
            _ if matches!(notation[sort].kind, SortKind::Integer | SortKind::Natural) => {
                let (end, measured) = self.between("|", |at| self.any_term(at), "|", at)?;
                Ok((end, self.operation(Operation::Length, [measured], at, end)))
            }
            _ => MISS,
        }
    }

    /// The hole of a context, as its definition writes it.
    pub(super) fn hole(&self, at: At) -> Parsed<Term> {
        let is = |texts: &[&str]| (at.0..).zip(texts).all(|(at, text)| self.text(At(at)) == *text);
        let spellings: [&[&str]; 7] =
            [&["[", "]"], &["[]"], &["□"], &["[", "·", "]"], &["[", ".", "]"], &["[", "-", "]"], &["∘"]];
        spellings
            .into_iter()
            .find(|texts| is(texts))
            .map_or(MISS, |texts| Ok((At(at.0 + texts.len()), Term::default())))
    }

    /// The longest term of any sort. Of several as long, that of the first sort.
    pub fn any_term(&self, at: At) -> Parsed<Term> {
        let sorts = (0..self.notation.sorts.len()).rev().map(SortId).filter(|sort| !self.notation[*sort].is_hidden());
        let found = sorts.filter_map(|sort| self.term(sort, at).ok()).max_by_key(|(end, _)| *end);
        found.filter(|(end, _)| *end > at).map_or(MISS, Ok)
    }

    /// A set with members of a sort, or of any.
    pub fn set(&self, item: Option<SortId>, at: At) -> Parsed<Term> {
        self.infix(&OF_SETS, 1, &|at| self.set_operand(item, at), &|_| false, at)
    }

    fn set_operand(&self, item: Option<SortId>, at: At) -> Parsed<Term> {
        let (notation, signature) = (self.notation, self.signature());
        let mut declared =
            (0..notation.sorts.len()).map(SortId).filter(|own| matches!(notation[*own].kind, SortKind::Set(_)));
        if let Some(found) = declared.find_map(|own| self.plain_operand(own, 0, at).ok()) {
            return Ok(found);
        }
        let named =
            [Operation::FreeNames, Operation::Domain].into_iter().find(|own| own.spellings().contains(&self.text(at)));
        match (named, self.text(at)) {
            (Some(operation), _) => {
                let (end, of) = self.between("(", |at| self.any_term(at), ")", at.next())?;
                Ok((end, self.operation(operation, [of], at, end)))
            }
            (_, "∅" | "·" | "•") => Ok((at.next(), signature.node(Con::SET, []))),
            (_, "{") if self.text(at.next()) == "}" => Ok((at.next().next(), signature.node(Con::SET, []))),
            (_, "{") => {
                let (end, members) = self.between("{", |at| self.members(item, at), "}", at)?;
                Ok((end, self.operation(Operation::Set, [members], at, end)))
            }
            _ => self.between("(", |at| self.nested(&self.nesting, at, || self.set(item, at)), ")", at),
        }
    }

    fn members(&self, item: Option<SortId>, mut at: At) -> Parsed<Term> {
        let mut members = Vec::new();
        loop {
            let (end, member) = item.map_or_else(|| self.any_term(at), |item| self.term(item, at))?;
            let is_repeated = self.is_in_a_rule() && matches!(self.text(end), "…" | "...");
            members.push(if is_repeated { self.signature().node(Con::REPEATED, [member]) } else { member });
            at = At(end.0 + usize::from(is_repeated));
            if self.text(at) != "," {
                return Ok((at, self.signature().node(Con::SEQUENCE, members)));
            }
            at = at.next();
        }
    }

    /// `Γ, A, B`, `A, Γ` or `Γ, Δ`, as hypotheses are written.
    fn set_with_items(&self, item: SortId, start: At) -> Parsed<Term> {
        let insert = |set, member, end| self.operation(Operation::Insert, [set, member], start, end);
        let alone = |(end, member)| (end, insert(self.signature().node(Con::SET, []), member, end));
        let (mut at, mut set) = self.set(Some(item), start).or_else(|_| self.term(item, start).map(alone))?;
        while self.text(at) == "," && self.stands_by_itself(start) {
            (at, set) = match (attempt(self.term(item, at.next()))?, self.set(Some(item), at.next())) {
                (Some((end, member)), _) => (end, insert(set, member, end)),
                (None, Ok((end, other))) => (end, self.operation(Operation::Join, [set, other], start, end)),
                (None, Err(_)) => break,
            };
        }
        Ok((at, set))
    }

    /// Within a form, as in `f(A, x)`, a comma is the form's, unless what begins here has parentheses of its own.
    fn stands_by_itself(&self, start: At) -> bool {
        let before = |back: usize| start.0.checked_sub(back).map_or("", |at| self.text(At(at)));
        let follows_a_word = before(2).starts_with(super::is_word_char);
        before(1).is_empty() || before(1) == "(" && !follows_a_word
    }

    /// `σ t` or `match(p, v) t`, where nothing that the language has begins so.
    pub(super) fn map_applied(&self, sort: SortId, start: At) -> Parsed<Term> {
        let notation = self.notation;
        let keyword = self.token(start).and_then(|token| token.keyword);
        let begins_here = |own: &SortId| {
            let mut rows = keyword.and_then(|keyword| notation[*own].leading.get(&keyword)).into_iter().flatten();
            matches!(notation[*own].kind, SortKind::Map { key, .. } if notation[key].kind == SortKind::Name)
                && (notation.stem(self.text(start)).is_some_and(|stem| stem.sort == *own)
                    || rows.any(|row| notation[*row].is_call))
        };
        let Some(maps) = (0..notation.sorts.len()).map(SortId).find(begins_here) else { return MISS };
        let (at, map) = self.plain_operand(maps, 0, start)?;
        let (end, body) = self.operand(sort, u32::MAX, at)?;
        Ok((end, self.operation(Operation::Apply, [map, body], start, end)))
    }

    /// `map` with another of its sort after it, or with `…` for all that it stands for.
    fn joined(&self, sort: SortId, map: &Term, start: At, at: At) -> Option<(At, Term)> {
        let keyword = self.token(at)?.keyword;
        let is_own = |row: &super::RowId| self.notation[*row].is_call;
        let operation = [Operation::Join, Operation::Override, Operation::Compose]
            .into_iter()
            .find(|own| own.spellings().contains(&self.text(at)))
            .filter(|own| *own != Operation::Join || self.stands_by_itself(start))
            .filter(|_| !self.notation[sort].following.get(&keyword).is_some_and(|rows| rows.iter().any(is_own)))?;
        let many = |map: Term| self.signature().node(Con::SEQUENCE, [self.signature().node(Con::REPEATED, [map])]);
        let has_dots = |at: At| self.is_in_a_rule() && matches!(self.text(at), "…" | "...");
        if has_dots(at.next()) {
            let end = at.next().next();
            return Some((end, self.operation(operation, [many(map.clone())], start, end)));
        }
        let (end, other) = self.plain_operand(sort, 0, at.next()).ok()?;
        let (end, other) = if has_dots(end) { (end.next(), many(other)) } else { (end, other) };
        Some((end, self.operation(operation, [map.clone(), other], start, end)))
    }

    /// `x ↦ 1`, `x:T` or `{x ↦ 1, y ↦ 2}`; and `s + {l ↦ n}`, `σ{x ↦ n}`, `σ[x := n]` or `σ[n/x]`.
    fn updated_map(&self, sort: SortId, parts: [SortId; 2], start: At) -> Parsed<Term> {
        let empty = || Term::from(Map::default());
        let first = self
            .entries(&empty(), parts, ["{", "}"], start)
            .or_else(|_| self.entries(&empty(), parts, ["[", "]"], start));
        let begins_with_an_entry = self.entry(&empty(), parts, start).is_ok();
        let (mut at, mut map) =
            match first.or_else(|_| self.entry(&empty(), parts, start)).or_else(|_| self.parenthesised(sort, start)) {
                Ok(found) => found,
                Err(_) if matches!(self.text(start), "·" | "•") => (start.next(), empty()),
                Err(_) => self.plain_operand(sort, 0, start)?,
            };
        loop {
            let from = At(at.0 + usize::from(matches!(self.text(at), "+" | "⊕" | "∪")));
            let more =
                self.entries(&map, parts, ["{", "}"], from).or_else(|_| self.entries(&map, parts, ["[", "]"], from));
            let assumption = || {
                let found = (self.text(at) == ",").then(|| self.entry(&map, parts, at.next()).ok()).flatten();
                found.filter(|(_, entry)| entry.con() == Con::ASSUME || entry.kid(2).con() == Con::REPEATED)
            };
            // In `Γ, x:T, Δ ⊢ e`, where a judgment has two maps, the first comma must not be taken for the judgment's.
            let joined = || self.joined(sort, &map, start, at).filter(|_| !begins_with_an_entry);
            let Some(more) = more.ok().or_else(assumption).or_else(joined) else { return Ok((at, map)) };
            (at, map) = more;
        }
    }

    fn entries(&self, map: &Term, parts: [SortId; 2], [open, close]: [&str; 2], at: At) -> Parsed<Term> {
        let all = |first| {
            let (mut at, mut map) = self.entry(map, parts, first)?;
            let mut keys = rustc_hash::FxHashSet::from_iter([self.text(first)]);
            while self.text(at) == "," || self.text(at) == ";" && !self.is_in_a_rule() {
                let (key, is_one_word) = (at.next(), matches!(self.text(at.next().next()), "↦" | "|->"));
                (at, map) = self.entry(&map, parts, key)?;
                if is_one_word && !self.is_in_a_rule() && !keys.insert(self.text(key)) {
                    return self
                        .refuse(self.span(key, at), format!("`{}` has a value already in this map", self.text(key)));
                }
            }
            Ok((at, map))
        };
        self.between(open, all, close, at)
    }

    /// `∀X Y. T`, or `∀XY. T` as it is printed, in a context that the user has written.
    fn scheme(&self, sort: SortId, at: At) -> Parsed<Term> {
        if self.is_in_a_rule() || !matches!(self.text(at), "∀" | "forall") {
            return MISS;
        }
        let words: Vec<&str> =
            (at.0 + 1..).map(|at| self.text(At(at))).take_while(|word| !matches!(*word, "." | "")).collect();
        let (end, body) = self.term(sort, At(at.0 + words.len() + 2))?;
        let is_named = |name: &str| {
            let ends_there =
                |word: &str, at: usize| !word[at + name.len()..].starts_with(|c: char| c.is_numeric() || c == '\'');
            words.iter().any(|word| word.match_indices(name).any(|(at, _)| ends_there(word, at)))
        };
        Ok((end, self.signature().quantified(&body, |label| label.name().is_some_and(|name| is_named(&name.text())))))
    }

    fn entry(&self, map: &Term, [key, value]: [SortId; 2], start: At) -> Parsed<Term> {
        let key_first = || {
            let (at, key) = self.plain_operand(key, 0, start).ok()?;
            let con = match self.text(at) {
                ":" => Con::ASSUME,
                "↦" | "|->" if map.con() == Con::MAP || map.con() == Con::BIND => Con::BIND,
                "↦" | "|->" | ":=" => Con::UPDATE,
                _ => return None,
            };
            let found = self.term(value, at.next()).or_else(|_| self.scheme(value, at.next()));
            found.ok().map(|(end, value)| (end, con, key, value))
        };
        let value_first = || {
            let (at, value) = self.plain_operand(value, 0, start).ok().filter(|(at, _)| self.text(*at) == "/")?;
            self.plain_operand(key, 0, at.next()).ok().map(|(end, key)| (end, Con::UPDATE, key, value))
        };
        let Some((end, con, key, value)) = key_first().or_else(value_first) else { return MISS };
        let is_repeated = self.is_in_a_rule() && matches!(self.text(end), "…" | "...");
        let (end, value) =
            if is_repeated { (end.next(), self.signature().node(Con::REPEATED, [value])) } else { (end, value) };
        Ok((end, self.signature().node(con, [map.clone(), key, value]).with_span(self.span(start, end))))
    }
}
