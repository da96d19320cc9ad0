//! Random terms from a notation table alone, with no regard for types.

use crate::syntax::{Notation, Row, SortId, SortKind};
use crate::term::{Classes, Con, Name, Shape, Term};
use fastrand::Rng;

/// Few names, so that shadowing and capture come up. A language that reserves them all gets a longer one.
const NAMES: [&str; 4] = ["x", "y", "z", "f"];
const LABELS: [&str; 3] = ["a", "b", "c"];
const STRINGS: [&str; 4] = ["", "a", "ab", "\"\\\n"];
const NUMBERS: [i32; 8] = [0, 0, 1, 1, 2, 3, 7, -1];
/// How far past its size a term may grow while it looks for a form that ends.
const OVERRUN: i32 = -6;

pub struct Grammar<'a> {
    pub notation: &'a Notation,
    pub rng: Rng,
}

/// Books take it for granted that the labels of one list differ, and so do the names in a list of declarations.
pub fn repeats_a_label(notation: &Notation, term: &Term) -> bool {
    let is_label = |sort: SortId| notation[sort].kind == SortKind::Label;
    // A declaration is the one form of its sort, and cannot be nested. Its name is its label, or else its first part.
    let name_in = |declaration: &Term| {
        let row = notation.row_of(declaration.con())?;
        let is_nested = row.holes().any(|(_, sort)| sort == row.sort || notation.reaches(sort, row.sort));
        let has_siblings = notation
            .rows
            .iter()
            .any(|own| own.sort == row.sort && own.con().is_some_and(|con| con != declaration.con()) && !own.is_call);
        let (kid, _) = row.holes().find(|(_, sort)| is_label(*sort)).or_else(|| row.holes().next())?;
        declaration.kids().get(kid).filter(|_| !is_nested && !has_siblings).cloned()
    };
    term.subterms().any(|list| {
        let (Some(stride), Some(row)) = (notation.signature[list.con()].stride, notation.row_of(list.con())) else {
            return false;
        };
        row.holes().any(|(kid, sort)| {
            let column = list.kids().iter().skip(kid).step_by(stride);
            let names: Vec<Term> =
                column.filter_map(|own| if is_label(sort) { Some(own.clone()) } else { name_in(own) }).collect();
            (1..names.len()).any(|index| names[..index].contains(&names[index]))
        })
    })
}

/// Whether a row has a hole of this sort, itself or in one of its lists.
fn has_hole_for(notation: &Notation, row: &Row, sort: SortId) -> bool {
    row.holes()
        .any(|(_, own)| own == sort || notation.hidden_row(own).is_some_and(|list| has_hole_for(notation, list, sort)))
}

impl<'a> Grammar<'a> {
    pub fn new(notation: &'a Notation, seed: u64) -> Self {
        Grammar { notation, rng: Rng::with_seed(seed) }
    }

    pub fn pick<T: Clone>(&mut self, items: &[T]) -> Option<T> {
        (!items.is_empty()).then(|| items[self.rng.usize(..items.len())].clone())
    }

    /// A literal of a built-in sort.
    pub fn leaf(&mut self, kind: SortKind) -> Option<Term> {
        let (notation, signature) = (self.notation, &self.notation.signature);
        Some(match kind {
            SortKind::Integer => signature.integer(self.pick(&NUMBERS)?.into()),
            SortKind::Natural => signature.integer(self.pick(&NUMBERS)?.abs().into()),
            SortKind::Name => signature.variable(Name::new(
                self.pick(&NAMES).filter(|name| notation.keyword(name).is_none()).unwrap_or("name"),
            )),
            SortKind::Label => signature.label(Name::new(self.pick(&LABELS)?)),
            SortKind::String => signature.string(self.pick(&STRINGS)?),
            SortKind::Location => signature.location(self.rng.u32(1..=2)),
            _ => return None,
        })
    }

    /// Whether a program can hold this form, as it is written or as it is printed.
    pub fn is_writable(&self, con: Con) -> bool {
        let has_leaf = |row: &Row| row.only_hole().is_some_and(|sort| self.notation[sort].kind.leaf() == Some(con));
        self.notation
            .rows
            .iter()
            .any(|row| (!row.is_internal || row.is_print_only) && (row.con() == Some(con) || has_leaf(row)))
    }

    pub fn term(&mut self, sort: SortId, size: i32) -> Option<Term> {
        let notation = self.notation;
        if let SortKind::Set(item) = notation[sort].kind {
            let members: Option<Vec<Term>> = (0..self.rng.usize(..3)).map(|_| self.term(item, size)).collect();
            return Some(notation.signature.set(members?));
        } else if notation[sort].kind != SortKind::Forms || size < OVERRUN {
            let leaf = self.leaf(notation[sort].kind)?;
            return Some(match leaf.name().filter(|_| leaf.con() == Con::VARIABLE) {
                Some(name) => notation.signature.variable(notation.name(sort, &self.spelled(sort, &name.text()))),
                None => leaf,
            });
        }
        let is_form = |row: &&Row| {
            row.sort == sort
                && !row.is_internal
                && !row.is_call
                && !row.is_annotation
                && (row.con().is_some() || row.included().is_some())
        };
        let branches = |row: &Row| has_hole_for(notation, row, sort);
        let all: Vec<&Row> = notation.rows.iter().filter(is_form).collect();
        let fitting: Vec<&Row> = all.iter().copied().filter(|row| branches(row) == (size > 1)).collect();
        let row = self.pick(&fitting).or_else(|| self.pick(&all))?;
        match row.con() {
            Some(con) => self.node(con, &[], size),
            None => self.term(row.holes().next()?.1, size - 1),
        }
    }

    /// In capitals if the sort's metavariable is, so that a reader can tell a type variable from a term's.
    fn spelled(&self, sort: SortId, name: &str) -> String {
        let (notation, capital) = (self.notation, name.to_uppercase());
        let stem = notation.stems.iter().find(|stem| stem.sort == sort);
        let is_capital = stem.is_some_and(|stem| stem.text.starts_with(char::is_uppercase));
        let is_free = notation.keyword(&capital).is_none();
        if is_capital && is_free && notation.has_format_two() { capital } else { name.to_owned() }
    }

    /// A node whose children have these shapes, as far as any are given.
    fn node(&mut self, con: Con, shapes: &[Shape], size: i32) -> Option<Term> {
        let notation = self.notation;
        let Some(row) = notation.row_of(con) else {
            return self.leaf(notation.sorts.iter().map(|sort| sort.kind).find(|kind| kind.leaf() == Some(con))?);
        };
        let mut holes: Vec<(usize, SortId)> = row.holes().collect();
        holes.sort_by_key(|(kid, _)| *kid);
        let items = if row.repeat.is_some() { self.rng.usize(..3) } else { 1 };
        let share =
            (size - 1) / holes.iter().filter(|(_, sort)| notation[*sort].kind == SortKind::Forms).count().max(1) as i32;
        // Division would bring a size that is below zero back up, and the term might then never end.
        let share = if notation[row.sort].is_hidden() { size / items.max(1) as i32 } else { share }.min(size);
        let kid = |(kid, sort): (usize, SortId)| match shapes.get(kid) {
            Some(Shape::Class(class)) => self.member(*class, share),
            Some(Shape::Node(con, inner)) => self.node(*con, inner, share),
            Some(Shape::Exactly(leaf)) => Some(leaf.clone()),
            _ if row.is_optional(kid) && self.rng.u8(..4) > 0 => Some(Term::marker(Con::OMITTED, 0)),
            _ if notation.type_sort == Some(sort) => self.term(sort, share.min(3)),
            // The expression of a command has a size of its own, or the last commands would have none but leaves.
            _ if sort != row.sort && notation[sort].kind == SortKind::Forms && !notation.reaches(sort, row.sort) => {
                let own = self.rng.i32(1..=4);
                self.term(sort, own)
            }
            _ => self.term(sort, share.min(size - 1)),
        };
        let kids: Option<Vec<Term>> = holes.repeat(items).into_iter().map(kid).collect();
        Some(notation.signature.node(con, kids?))
    }

    pub fn member(&mut self, class: Classes, size: i32) -> Option<Term> {
        let signature = &self.notation.signature;
        let writable = signature
            .cons()
            .filter(|con| signature.alternatives(class, *con).next().is_some() && self.is_writable(*con));
        let all: Vec<(Con, &[Shape])> =
            writable.flat_map(|con| signature.alternatives(class, con).map(move |shapes| (con, shapes))).collect();
        let ending: Vec<_> = all.iter().copied().filter(|(_, shapes)| size > 1 || shapes.is_empty()).collect();
        let (con, shapes) = self.pick(&ending).or_else(|| self.pick(&all)).filter(|_| size >= OVERRUN)?;
        self.node(con, shapes, size.min(8) - 1)
    }
}
