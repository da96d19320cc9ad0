//! Side conditions: the small fixed vocabulary that follows `where`.

use crate::syntax::{Callee, Operation, SortId};
use crate::term::{Arithmetic, Classes, Name, Term};
use std::cmp::Ordering;

#[derive(Clone, PartialEq)]
pub enum Condition {
    Holds(Expression),
    /// `n = n1 + n2`, or with the sides the other way round, `σ(l) = v`.
    Matches {
        pattern: Term,
        value: Expression,
        pattern_first: bool,
    },
    /// `l ∈ σ` or `l ∉ σ`.
    Member {
        key: Term,
        map: Term,
        wanted: bool,
    },
    /// `l ∉ σ`, where nothing else says what `l` is.
    Fresh {
        key: Term,
        map: Term,
    },
    /// `a ∈ L` or `a ∉ L`, for a form with `…`.
    Among {
        item: Expression,
        list: Expression,
        wanted: bool,
    },
    /// `x ∈ e` or `x ∉ e`, for a name and a term that is no list: whether the name is free in it.
    Free {
        name: Term,
        term: Expression,
        wanted: bool,
    },
    /// `v is not n`: the term is not of a form. The form's metavariables stand for anything, and are not bound.
    Unlike {
        term: Term,
        form: Form,
    },
    /// `v ∈ L`, where nothing else says what `v` is. The rule applies once for each.
    Each {
        pattern: Term,
        list: Expression,
    },
    /// `A ⊆ B`
    Subset {
        sides: [Term; 2],
        wanted: bool,
    },
    /// `x is fresh`: a name or a location, of this sort and much like `letter`, that none of `avoided` has.
    New {
        name: Term,
        sort: SortId,
        letter: Name,
        avoided: Vec<Term>,
    },
    /// If one of `avoided` has the bound name that comes first in `renamed`, it is renamed there and in the rest, which
    /// are its scope. The metavariables then stand for the new terms.
    Rename {
        renamed: Vec<Term>,
        avoided: Vec<Term>,
    },
    /// `x is fresh`, of a bound name that has been renamed so that it is.
    Renamed(Term),
    /// `S = gen T if e is w`
    Generalises {
        scheme: Term,
        of: Term,
        provided: Option<(Term, Classes, String)>,
    },
}

#[derive(Clone, PartialEq)]
pub struct Form {
    pub pattern: Term,
    /// The bits that tell it by a term's head, as [`Term::head_bits`] gives them.
    pub head: (u32, u32),
}

#[derive(Clone, PartialEq)]
pub enum Expression {
    Term(Term),
    Calculate(Arithmetic, Box<[Expression; 2]>),
    Compare(Relation, Box<[Expression; 2]>),
    Connect(Connective, Box<[Expression; 2]>),
    Not(Box<Expression>),
    Lookup {
        map: Term,
        key: Term,
    },
    /// `|A|`: how many items a form with `…` has.
    Length(Term),
    /// `m with every k from m'`: the map that is `m'` on all keys of the sort of `k`, and `m` on the rest.
    Override {
        base: Term,
        key: Term,
        top: Term,
    },
    /// A type scheme with fresh variables for its quantified ones.
    Instance(Box<Expression>),
    /// A function that a hook provides.
    Call(Callee, Vec<Term>),
    /// One on strings, lists or sets.
    Operation(Operation, Vec<Term>),
}

/// The set of orderings that a comparison accepts.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Relation(u8);

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Connective {
    And,
    Or,
}

#[derive(Clone, Copy)]
pub(super) enum Operator {
    Calculate(Arithmetic),
    Compare(Relation),
    Connect(Connective),
}

/// Loosest first. The first spelling of each is the one shown.
pub(super) const OPERATORS: [&[(&[&str], Operator)]; 5] = [
    &[
        (&["≠", "!=", "<>"], Operator::Compare(Relation::UNEQUAL)),
        (&["≤", "<="], Operator::Compare(Relation::AT_MOST)),
        (&["≥", ">="], Operator::Compare(Relation::AT_LEAST)),
        (&["<"], Operator::Compare(Relation::LESS)),
        (&[">"], Operator::Compare(Relation::GREATER)),
        (&["="], Operator::Compare(Relation::EQUAL)),
    ],
    &[(&["or", "∨"], Operator::Connect(Connective::Or))],
    &[(&["and", "∧"], Operator::Connect(Connective::And))],
    &[(&["+"], Operator::Calculate(Arithmetic::Add)), (&["-"], Operator::Calculate(Arithmetic::Subtract))],
    &[
        (&["*", "×"], Operator::Calculate(Arithmetic::Multiply)),
        (&["/"], Operator::Calculate(Arithmetic::Divide)),
        (&["%"], Operator::Calculate(Arithmetic::Remainder)),
    ],
];

impl Relation {
    pub const LESS: Relation = Relation(0b001);
    pub const EQUAL: Relation = Relation(0b010);
    pub const GREATER: Relation = Relation(0b100);
    pub const AT_MOST: Relation = Relation(0b011);
    pub const AT_LEAST: Relation = Relation(0b110);
    pub const UNEQUAL: Relation = Relation(0b101);

    /// The same with its sides the other way round.
    pub fn mirrored(self) -> Relation {
        Relation(self.0.reverse_bits() >> 5)
    }

    #[inline]
    pub fn accepts(self, order: Ordering) -> bool {
        self.0 >> (order as i8 + 1) & 1 == 1
    }

    pub fn negated(self) -> Relation {
        Relation(!self.0 & 0b111)
    }

    pub fn excludes(self, other: Relation) -> bool {
        self.0 & other.0 == 0
    }

    /// `=` and `≠` compare any terms; the others, integers.
    pub fn is_equality(self) -> bool {
        self == Relation::EQUAL || self == Relation::UNEQUAL
    }
}

impl Expression {
    /// The symbol of a binary expression, how tightly it holds, and its operands.
    pub fn binary(&self) -> Option<(&'static str, usize, &[Expression; 2])> {
        let rows = OPERATORS.iter().enumerate().flat_map(|(level, row)| row.iter().map(move |entry| (level, entry)));
        rows.into_iter().find_map(|(level, (spellings, operator))| match (self, operator) {
            (Expression::Calculate(a, sides), Operator::Calculate(b)) if a == b => {
                Some((spellings[0], level, &**sides))
            }
            (Expression::Compare(a, sides), Operator::Compare(b)) if a == b => Some((spellings[0], level, &**sides)),
            (Expression::Connect(a, sides), Operator::Connect(b)) if a == b => Some((spellings[0], level, &**sides)),
            _ => None,
        })
    }

    fn terms_mut(&mut self) -> Vec<&mut Term> {
        match self {
            Expression::Term(term) | Expression::Length(term) => vec![term],
            Expression::Override { base, key, top } => vec![base, key, top],
            Expression::Lookup { map, key } => vec![map, key],
            Expression::Call(_, arguments) | Expression::Operation(_, arguments) => arguments.iter_mut().collect(),
            Expression::Not(inner) | Expression::Instance(inner) => inner.terms_mut(),
            Expression::Calculate(_, sides) | Expression::Compare(_, sides) | Expression::Connect(_, sides) => {
                sides.iter_mut().flat_map(Expression::terms_mut).collect()
            }
        }
    }

    pub fn terms(&self) -> Vec<&Term> {
        match self {
            Expression::Term(term) | Expression::Length(term) => vec![term],
            Expression::Override { base, key, top } => vec![base, key, top],
            Expression::Lookup { map, key } => vec![map, key],
            Expression::Call(_, arguments) | Expression::Operation(_, arguments) => arguments.iter().collect(),
            Expression::Not(inner) | Expression::Instance(inner) => inner.terms(),
            Expression::Calculate(_, sides) | Expression::Compare(_, sides) | Expression::Connect(_, sides) => {
                sides.iter().flat_map(Expression::terms).collect()
            }
        }
    }
}

impl Condition {
    /// What the value that it gives must match.
    pub fn pattern(&self) -> Option<&Term> {
        match self {
            Condition::Matches { pattern, .. }
            | Condition::Each { pattern, .. }
            | Condition::Fresh { key: pattern, .. }
            | Condition::New { name: pattern, .. }
            | Condition::Generalises { scheme: pattern, .. } => Some(pattern),
            _ => None,
        }
    }

    /// The same with `change` made to each term that it reads, and with no pattern.
    pub fn reading(&self, change: &mut impl FnMut(&Term) -> Term) -> Condition {
        let mut copy = self.clone();
        let (reads, pattern) = copy.terms_mut();
        reads.into_iter().for_each(|term| *term = change(term));
        pattern.map(std::mem::take);
        copy
    }

    pub(super) fn terms_mut(&mut self) -> (Vec<&mut Term>, Option<&mut Term>) {
        match self {
            Condition::Subset { sides, .. } => (sides.iter_mut().collect(), None),
            Condition::New { name, avoided, .. } => (avoided.iter_mut().collect(), Some(name)),
            Condition::Rename { renamed, avoided } => (renamed.iter_mut().chain(avoided).collect(), None),
            Condition::Holds(expression) => (expression.terms_mut(), None),
            Condition::Member { key, map, .. } => (vec![key, map], None),
            Condition::Free { name, term, .. } => ([name].into_iter().chain(term.terms_mut()).collect(), None),
            Condition::Unlike { term, .. } | Condition::Renamed(term) => (vec![term], None),
            Condition::Among { item, list, .. } => {
                (item.terms_mut().into_iter().chain(list.terms_mut()).collect(), None)
            }
            Condition::Matches { pattern, value, .. } | Condition::Each { pattern, list: value } => {
                (value.terms_mut(), Some(pattern))
            }
            Condition::Fresh { key, map } => (vec![map], Some(key)),
            Condition::Generalises { scheme, of, provided } => {
                ([of].into_iter().chain(provided.as_mut().map(|(term, ..)| term)).collect(), Some(scheme))
            }
        }
    }

    /// The terms it reads, and the pattern it binds.
    pub fn terms(&self) -> (Vec<&Term>, Option<&Term>) {
        match self {
            Condition::Subset { sides, .. } => (sides.iter().collect(), None),
            Condition::New { name, avoided, .. } => (avoided.iter().collect(), Some(name)),
            Condition::Rename { renamed, avoided } => (renamed.iter().chain(avoided).collect(), None),
            Condition::Holds(expression) => (expression.terms(), None),
            Condition::Matches { pattern, value, .. } => (value.terms(), Some(pattern)),
            Condition::Member { key, map, .. } => (vec![key, map], None),
            Condition::Fresh { key, map } => (vec![map], Some(key)),
            Condition::Among { item, list, .. } => ([item.terms(), list.terms()].concat(), None),
            Condition::Free { name, term, .. } => ([vec![name], term.terms()].concat(), None),
            Condition::Unlike { term, .. } | Condition::Renamed(term) => (vec![term], None),
            Condition::Each { pattern, list } => (list.terms(), Some(pattern)),
            Condition::Generalises { scheme, of, provided } => {
                ([of].into_iter().chain(provided.as_ref().map(|(term, ..)| term)).collect(), Some(scheme))
            }
        }
    }
}
