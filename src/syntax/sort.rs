//! Sorts, and the metavariables that range over them.

use super::{Keyword, Notation, RowId, SortId};
use crate::term::{Classes, Con, Term};
use rustc_hash::FxHashMap;
use std::rc::Rc;

pub struct Sort {
    /// For messages: "an expression".
    pub noun: String,
    pub kind: SortKind,
    /// Rows by the keyword they begin with.
    pub(super) leading: FxHashMap<Keyword, Vec<RowId>>,
    /// Rows that begin with a term of another sort.
    pub(super) borrowing: Vec<RowId>,
    /// Rows that begin with a term of this sort, by their next keyword; under `None`, juxtaposition.
    pub(super) following: FxHashMap<Option<Keyword>, Vec<RowId>>,
    /// Whether a bare name is a term of this sort.
    pub takes_names: bool,
    /// For a sort of names: what tells them from names of other sorts that are spelled the same.
    pub namespace: usize,
    /// The row of a hidden sort, which is in none of the tables above.
    pub(super) only_row: Option<RowId>,
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum SortKind {
    Forms,
    Integer,
    Natural,
    Name,
    Label,
    Location,
    String,
    Map {
        key: SortId,
        value: SortId,
    },
    Input(SortId),
    Stack(SortId),
    Output(SortId),
    Set(SortId),
    /// Contexts that make terms of this sort when they are filled.
    Context(SortId),
}

/// The letters that a family of metavariables shares: `e` for `e1` and `e'`.
#[derive(Clone)]
pub struct Stem {
    pub text: String,
    pub sort: SortId,
    /// The class it ranges over, if not over the whole sort.
    pub class: Option<Classes>,
}

/// A metavariable of one rule.
#[derive(Clone)]
pub struct Meta {
    pub name: Rc<str>,
    pub sort: SortId,
    pub class: Option<Classes>,
    /// The one constructor it can match, if it is of a built-in sort.
    pub leaf: Option<Con>,
    /// Added by a convention, and not shown.
    pub is_hidden: bool,
    /// What the rule has written in its place: a call or an operation, of which it holds the result.
    pub stands_for: Option<Term>,
}

impl Sort {
    /// Whether it is only a part of one form: a list, or a binder with its scope in an item of one.
    pub fn is_hidden(&self) -> bool {
        self.only_row.is_some()
    }
}

impl Notation {
    /// The leaf for a metavariable, which is added to `metas` if it is new. Its classes are those of all it matches.
    pub fn metavariable(&self, word: &str, metas: &mut Vec<Meta>) -> Option<Term> {
        let stem = self.stem(word)?;
        let decoration = &word[word.trim_end_matches('\'').trim_end_matches(char::is_numeric).len()..];
        let digit =
            |c: char| if ('₀'..='₉').contains(&c) { char::from(b'0' + (c as u32 - '₀' as u32) as u8) } else { c };
        let name: String = stem.text.chars().chain(decoration.chars().map(digit)).collect();
        let slot = metas.iter().position(|meta| *meta.name == name).unwrap_or_else(|| {
            let leaf = self[stem.sort].kind.leaf();
            metas.push(Meta {
                name: name.into(),
                sort: stem.sort,
                class: stem.class,
                leaf,
                is_hidden: false,
                stands_for: None,
            });
            metas.len() - 1
        });
        let literal = self[stem.sort].kind.leaf().map_or(Classes::NONE, |con| self.signature.classes_of(con));
        let implied = stem.class.map_or(Classes::NONE, |class| self.signature.implied_by(class));
        Some(Term::classed_marker(Con::META, literal | implied, slot))
    }
}

impl SortKind {
    /// The one constructor of a built-in sort.
    pub fn leaf(self) -> Option<Con> {
        match self {
            SortKind::Integer | SortKind::Natural => Some(Con::INTEGER),
            SortKind::Name => Some(Con::VARIABLE),
            SortKind::Label => Some(Con::LABEL),
            SortKind::Location => Some(Con::LOCATION),
            SortKind::String => Some(Con::STRING),
            _ => None,
        }
    }
}
