//! Reads the side conditions of format 2, whose sides are terms with calls and operations in them.

use super::document::Text;
use super::read_claim::furthest;
use super::read_rule::Reader;
use super::{Condition, Expression, Relation};
use crate::syntax::{Diagnostic, SortId, SortKind};
use crate::term::{Con, Name, Term};

const RELATIONS: [(&str, Relation); 9] = [
    ("=", Relation::EQUAL),
    ("≠", Relation::UNEQUAL),
    ("!=", Relation::UNEQUAL),
    ("<", Relation::LESS),
    (">", Relation::GREATER),
    ("≤", Relation::AT_MOST),
    ("<=", Relation::AT_MOST),
    ("≥", Relation::AT_LEAST),
    (">=", Relation::AT_LEAST),
];

const ONE_SORT: &str = "compare two terms of one sort";

type Read = Option<Result<Condition, Diagnostic>>;

impl Reader<'_> {
    /// `x is fresh`, `A ⊆ B`, `x:T ∈ Γ`, `a ∈ A ∪ B` or `E ≠ []`; `None` for any other.
    pub(super) fn newer_condition(&self, text: &Text) -> Read {
        let notation = &self.language.notation;
        if let Some(name) =
            ["is fresh", "fresh"].iter().find_map(|words| text.str().strip_suffix(words)?.strip_suffix(' '))
        {
            let (word, name) = (text.part(name), self.metavariable(name)?);
            let meta = self.meta(&name);
            return Some(match meta.leaf {
                Some(Con::VARIABLE | Con::LOCATION) => {
                    Ok(Condition::New { name, sort: meta.sort, letter: Name::new(&meta.name), avoided: Vec::new() })
                }
                _ => Err(word.error(format!(
                    "`{}` is {}, and only a name or a location can be fresh",
                    word.str(),
                    notation[meta.sort].noun
                ))),
            });
        }
        for (symbol, wanted) in [("⊆", true), ("⊈", false), ("subset", true)] {
            if let Some((small, large)) = text.cuts(symbol).pop() {
                return Some(
                    self.set(&small)
                        .and_then(|small| Ok(Condition::Subset { sides: [small, self.set(&large)?], wanted })),
                );
            }
        }
        for (symbol, wanted) in [("∉", false), ("not in", false), ("∈", true), ("in", true)] {
            if let Some(found) = text.cuts(symbol).pop().and_then(|(item, all)| self.membership(&item, &all, wanted)) {
                return Some(Ok(found));
            }
        }
        let (relation, (context, hole)) =
            RELATIONS[..3].iter().find_map(|(symbol, relation)| Some((*relation, text.cuts(symbol).pop()?)))?;
        let context = self
            .metavariable(context.str())
            .filter(|own| matches!(notation[self.meta(own).sort].kind, SortKind::Context(_)))?;
        let empty =
            notation.signature.node(Con::CONTEXT, [Term::default(), notation.signature.node(Con::SEQUENCE, [])]);
        matches!(hole.str(), "[]" | "[ ]" | "□").then(|| {
            Ok(Condition::Holds(Expression::Compare(relation, Box::new([context, empty].map(Expression::Term)))))
        })
    }

    fn set(&self, text: &Text) -> Result<Term, Diagnostic> {
        self.parser(text).and_then(|parser| parser.whole(|at| parser.set(None, at)))
    }

    fn membership(&self, item: &Text, all: &Text, wanted: bool) -> Option<Condition> {
        let notation = &self.language.notation;
        let bare = all.str().trim_start_matches("dom").trim_start_matches("Dom").trim_matches(['(', ')', ' ']);
        let Some((sort, SortKind::Map { key, .. })) =
            notation.stem(bare).map(|stem| (stem.sort, notation[stem.sort].kind))
        else {
            let list = Expression::Term(self.set(all).or_else(|_| self.term_of_any_sort(all)).ok()?);
            return Some(Condition::Among { item: Expression::Term(self.term_of_any_sort(item).ok()?), list, wanted });
        };
        let map = self.metavariable(bare)?;
        if let Ok(key) = self.term(key, item) {
            return Some(Condition::Member { key, map, wanted });
        }
        // `x:T ∈ Γ` says what `Γ(x) = T` does.
        let entry = self.term(sort, item).ok().filter(|_| wanted)?;
        let [_, key, value] = entry.kids() else { return None };
        let sides = [Expression::Lookup { map, key: key.clone() }, Expression::Term(value.clone())];
        Some(Condition::Holds(Expression::Compare(Relation::EQUAL, Box::new(sides))))
    }

    /// Both sides are of one sort. Numbers are tried first, so that `+` is arithmetic unless a side is no number.
    pub(super) fn comparison(&self, text: &Text) -> Read {
        let (notation, mut errors) = (&self.language.notation, Vec::new());
        let is_number = |sort: &SortId| matches!(notation[*sort].kind, SortKind::Integer | SortKind::Natural);
        let mut sorts: Vec<SortId> = (0..notation.sorts.len()).map(SortId).collect();
        sorts.sort_by_key(|sort| !is_number(sort));
        for (symbol, relation) in RELATIONS {
            for (left, right) in text.cuts(symbol) {
                let both = |read: &dyn Fn(&Text) -> Result<Term, Diagnostic>| Ok([read(&left)?, read(&right)?]);
                let of_sorts = sorts
                    .iter()
                    .filter(|sort| relation.is_equality() || is_number(sort))
                    .map(|sort| both(&|side| self.term(*sort, side)));
                let of_sets = relation.is_equality().then_some(()).into_iter().map(|()| both(&|side| self.set(side)));
                if let Some(sides) =
                    of_sorts.chain(of_sets).find_map(|sides| sides.map_err(|error| errors.push(error)).ok())
                {
                    return Some(Ok(Condition::Holds(Expression::Compare(
                        relation,
                        Box::new(sides.map(Expression::Term)),
                    ))));
                } else if self.call(&left).or(self.call(&right)).is_some() || right.str().contains("with every") {
                    return None;
                } else if [&left, &right].iter().all(|side| self.term_of_any_sort(side).is_ok()) {
                    let message = if relation.is_equality() {
                        "these two are of different sorts, so they are never equal".to_owned()
                    } else {
                        format!("`{symbol}` compares numbers, and these are not both numbers")
                    };
                    return Some(Err(text.error(message).help(ONE_SORT)));
                }
            }
        }
        // A function whose result is `true` or `false`.
        let is_call = |term: &Term| notation.row_of(term.con()).is_some_and(|row| row.is_call);
        let (negated, rest) =
            text.str().strip_prefix("not ").map_or((false, text.clone()), |rest| (true, text.part(rest)));
        let call = self
            .term_of_any_sort(&rest)
            .ok()
            .filter(|call| is_call(call) && self.language.booleans[1].is_some())
            .map(Expression::Term);
        call.map(|call| Ok(Condition::Holds(if negated { Expression::Not(Box::new(call)) } else { call })))
            .or(furthest(errors).map(Err))
    }

    /// Whether some term is of both sorts.
    fn may_be_equal(&self, a: SortId, b: SortId) -> bool {
        let notation = &self.language.notation;
        let is_alike = |a: SortId, b: SortId| match (notation[a].kind, notation[b].kind) {
            (SortKind::Forms, _) | (_, SortKind::Forms) => a == b,
            (a, b) => {
                a.leaf() == b.leaf() && (a.leaf().is_some() || std::mem::discriminant(&a) == std::mem::discriminant(&b))
            }
        };
        notation.within(a).any(|a| notation.within(b).any(|b| is_alike(a, b)))
    }

    /// Refuses arithmetic on what is never a number, and an entry of what is no map.
    pub(super) fn check_sorts(&self, expression: &Expression, text: &Text) -> Result<(), Diagnostic> {
        let notation = &self.language.notation;
        let wrong = |term: &Term, what: &str| {
            let meta = self.meta(term);
            let error = text.error(format!("`{}` is {}, and this needs {what}", meta.name, notation[meta.sort].noun));
            Err(error.help(format!("match {what} in the rule, and use its metavariable here")))
        };
        let needs_numbers = matches!(expression, Expression::Calculate(..))
            || matches!(expression, Expression::Compare(relation, _) if !relation.is_equality());
        let sort_of = |side: &Expression| match side {
            Expression::Term(term) if term.con() == Con::META => Some(self.meta(term).sort),
            _ => None,
        };
        match expression {
            Expression::Compare(_, sides)
                if sort_of(&sides[0]).zip(sort_of(&sides[1])).is_some_and(|(a, b)| !self.may_be_equal(a, b)) =>
            {
                Err(text.error("these two are of different sorts, so they are never equal").help(ONE_SORT))
            }
            Expression::Lookup { map, .. } if map.con() != Con::META => {
                Err(text.error("only a map has entries to look up"))
            }
            Expression::Lookup { map, .. } if !matches!(notation[self.meta(map).sort].kind, SortKind::Map { .. }) => {
                wrong(map, "a map")
            }
            Expression::Not(inner) | Expression::Instance(inner) => self.check_sorts(inner, text),
            _ => expression.binary().into_iter().flat_map(|(.., sides)| sides).try_for_each(|side| match side {
                Expression::Term(term)
                    if needs_numbers
                        && term.con() == Con::META
                        && !notation.holds(self.meta(term).sort, Con::INTEGER) =>
                {
                    wrong(term, "a number")
                }
                _ => self.check_sorts(side, text),
            }),
        }
    }
}
