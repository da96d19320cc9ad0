//! One row of the notation table: the keywords and holes of a form, and how tightly it holds.

use super::{Format, Keyword, SortId};
use crate::term::{Con, Term};
use std::ops::Range;

/// How tightly an edge of a form holds on: twice its level, plus one on the side it does not associate to.
pub type Power = u32;

#[derive(Clone)]
pub struct Row {
    pub sort: SortId,
    pub items: Vec<Item>,
    pub meaning: Meaning,
    pub fixity: Fixity,
    /// Runs of items that may be left out.
    pub optional: Vec<Range<usize>>,
    /// The constant that is not printed in such a run.
    pub default: Option<Con>,
    pub repeat: Option<Repeat>,
    /// For each child that binds a name: its position, and the children it is bound in.
    pub binders: Vec<crate::term::Binder>,
    /// Only a run produces it.
    pub is_internal: bool,
    /// It is a call of a function, which is worked out wherever a rule has it.
    pub is_call: bool,
    /// It only says something of a program, so random programs do without it.
    pub is_annotation: bool,
    /// It is tried before the earlier rows that begin with no keyword.
    pub is_first: bool,
    /// For people, an operand that is an infix form of another kind is put in parentheses.
    pub encloses: bool,
    /// Only the printer uses it.
    pub is_print_only: bool,
    /// A decimal numeral stands for that many of this form around this constructor.
    pub counts_from: Option<Con>,
    /// Its last operand ends at this operator, however tightly that holds.
    pub until: Option<Keyword>,
    /// That of its file. Of rows that fit, format 1 reads the first and format 2 the longest.
    pub format: Format,
    /// The next keyword of each longer form that begins as this one does, or `None` for a hole.
    pub goes_on_with: Vec<Option<Keyword>>,
}

#[derive(Clone)]
pub enum Meaning {
    Con(Con),
    /// Sugar: a term whose metavariable number `i` stands for child `i`.
    Template(Term),
    Hook(usize),
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Fixity {
    Atom,
    Prefix(u32),
    Left(u32),
    Right(u32),
    /// Read as `Left`, but printed with parentheses on either side.
    Neither(u32),
}

#[derive(Clone)]
pub struct Repeat {
    pub items: Range<usize>,
    pub separator: Option<Keyword>,
    pub placement: Placement,
    /// Whether the separator has a space before it.
    pub is_spaced: bool,
    /// One item alone is followed by the separator, as in `(a,)`, since parentheses only group it otherwise.
    pub marks_single: bool,
}

/// Where a list has its separators.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Placement {
    Between,
    /// `f(e0, e, …)`
    Before,
    /// `{e; … e0}`
    After,
}

#[derive(Clone, Copy)]
pub struct Item {
    pub part: Part,
    pub gap: Gap,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Part {
    Keyword(Keyword),
    Hole { sort: SortId, kid: usize, power: Power },
}

/// What the printer puts before an item.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Gap {
    None,
    Space,
    Break,
}

impl Fixity {
    pub fn level(self) -> Option<u32> {
        match self {
            Fixity::Atom => None,
            Fixity::Prefix(level) | Fixity::Left(level) | Fixity::Right(level) | Fixity::Neither(level) => Some(level),
        }
    }

    pub fn right_power(self) -> Power {
        self.level().map_or(0, |level| 2 * level + u32::from(self != Fixity::Right(level)))
    }
}

impl Row {
    pub fn new(sort: SortId, items: Vec<Item>, meaning: Meaning, fixity: Fixity) -> Row {
        let (optional, binders) = (Vec::new(), Vec::new());
        let (is_internal, is_print_only) = (false, false);
        Row {
            sort,
            items,
            meaning,
            fixity,
            optional,
            default: None,
            repeat: None,
            binders,
            is_internal,
            is_call: false,
            is_annotation: false,
            is_first: false,
            encloses: false,
            is_print_only,
            counts_from: None,
            until: None,
            format: Format::One,
            goes_on_with: Vec::new(),
        }
    }

    fn is_own_hole(&self, item: Option<&Item>) -> bool {
        matches!(item, Some(Item { part: Part::Hole { sort, .. }, .. }) if *sort == self.sort) && self.repeat.is_none()
    }

    /// Present when the row begins with a term of its own sort.
    #[inline]
    pub fn left_power(&self) -> Option<Power> {
        self.is_own_hole(self.items.first()).then(|| 2 * self.fixity.level().unwrap_or(0))
    }

    /// Present when the row ends with a term of its own sort.
    pub fn right_power(&self) -> Option<Power> {
        self.is_own_hole(self.items.last()).then(|| self.fixity.right_power())
    }

    #[inline]
    pub fn keyword(&self, index: usize) -> Option<Keyword> {
        match self.items.get(index)?.part {
            Part::Keyword(keyword) => Some(keyword),
            Part::Hole { .. } => None,
        }
    }

    pub fn keywords(&self) -> impl Iterator<Item = Keyword> + '_ {
        (0..self.items.len()).filter_map(|index| self.keyword(index))
    }

    /// Each hole's child and sort.
    pub fn holes(&self) -> impl Iterator<Item = (usize, SortId)> + '_ {
        self.items.iter().filter_map(|item| match item.part {
            Part::Hole { kid, sort, .. } => Some((kid, sort)),
            Part::Keyword(_) => None,
        })
    }

    /// The sort that a row such as `n` in `syntax e` includes.
    pub fn included(&self) -> Option<SortId> {
        let is_plain =
            self.items.len() == 1 && matches!(&self.meaning, Meaning::Template(term) if term.con() == Con::META);
        self.holes().next().filter(|_| is_plain).map(|(_, sort)| sort)
    }

    /// Whether a child may be left out.
    pub fn is_optional(&self, child: usize) -> bool {
        let mut items = self.optional.iter().flat_map(|run| &self.items[run.clone()]);
        items.any(|item| matches!(item.part, Part::Hole { kid, .. } if kid == child))
    }

    /// Whether `kids` leave out a run of items that may be left out.
    pub fn omits(&self, run: &Range<usize>, kids: &[Term]) -> bool {
        let is_absent = |kid: &Term| kid.con() == Con::OMITTED || Some(kid.con()) == self.default;
        self.items[run.clone()].iter().any(|item| matches!(item.part, Part::Hole { kid, .. } if is_absent(&kids[kid])))
    }

    /// The same keywords and sorts in the same order.
    pub fn looks_like(&self, other: &Row) -> bool {
        let list = |row: &Row| row.repeat.as_ref().map(|repeat| (repeat.items.clone(), repeat.separator));
        self.outline().eq(other.outline()) && (self.format == Format::One || list(self) == list(other))
    }

    fn outline(&self) -> impl Iterator<Item = Result<Keyword, SortId>> {
        self.items.iter().map(|item| match item.part {
            Part::Keyword(keyword) => Ok(keyword),
            Part::Hole { sort, .. } => Err(sort),
        })
    }

    /// Whether `other` is this row and more.
    pub(super) fn is_prefix_of(&self, other: &Row) -> bool {
        self.items.len() < other.items.len() && self.outline().eq(other.outline().take(self.items.len()))
    }

    /// Whether it is a list and nothing else.
    pub fn is_bare_list(&self) -> bool {
        self.repeat.as_ref().is_some_and(|repeat| repeat.items.len() == self.items.len())
    }

    /// The sort of its hole, if that is all it has.
    #[inline]
    pub fn only_hole(&self) -> Option<SortId> {
        match self.items[..] {
            [Item { part: Part::Hole { sort, .. }, .. }] if self.repeat.is_none() => Some(sort),
            _ => None,
        }
    }

    pub fn con(&self) -> Option<Con> {
        if let Meaning::Con(con) = self.meaning { Some(con) } else { None }
    }
}
