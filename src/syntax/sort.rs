//! Sorts, and the metavariables that range over them.

use super::{Keyword, RowId, SortId};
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
