//! The rows that no definition has to write: parentheses, and the notations of maps and queues.

use super::grammar::Grammar;
use crate::syntax::{Fixity, Gap, Item, Meaning, Part, Row, SortId, SortKind};
use crate::term::{Con, Map, Term};

impl Grammar {
    /// Parentheses for every sort, `_` for an annotation left out, and the notations of maps and queues.
    pub(super) fn add_built_in_rows(&mut self) {
        use Word::{Hole, Spaced, Symbol};
        let optional =
            self.notation.rows.iter().flat_map(|row| row.optional.iter().flat_map(|run| &row.items[run.clone()]));
        let annotations: Vec<SortId> = optional
            .filter_map(|item| if let Part::Hole { sort, .. } = item.part { Some(sort) } else { None })
            .collect();
        for sort in (0..self.notation.sorts.len()).map(SortId) {
            let template = |term| Meaning::Template(term);
            let rows = match self.notation[sort].kind {
                SortKind::Forms if !self.notation[sort].is_hidden() => {
                    let mut rows =
                        vec![(vec![Symbol("("), Hole(sort), Symbol(")")], template(Term::marker(Con::META, 0)))];
                    if annotations.contains(&sort) && !self.notation[sort].takes_names {
                        rows.push((vec![Symbol("_")], template(Term::marker(Con::OMITTED, 0))));
                    }
                    rows
                }
                SortKind::Map { key, value } => vec![
                    (vec![Symbol("∅")], template(Map::default().into())),
                    (vec![Symbol("{"), Symbol("}")], template(Map::default().into())),
                    (
                        vec![Hole(sort), Symbol("["), Hole(key), Spaced, Symbol("↦"), Spaced, Hole(value), Symbol("]")],
                        Meaning::Con(Con::UPDATE),
                    ),
                    (
                        vec![Hole(sort), Symbol(","), Spaced, Hole(key), Spaced, Symbol("↦"), Spaced, Hole(value)],
                        Meaning::Con(Con::BIND),
                    ),
                    (
                        vec![Hole(sort), Symbol(","), Spaced, Hole(key), Symbol(":"), Hole(value)],
                        Meaning::Con(Con::ASSUME),
                    ),
                    (vec![Hole(sort), Spaced, Symbol("\\"), Spaced, Hole(key)], Meaning::Con(Con::REMOVE)),
                ],
                SortKind::Input(item) | SortKind::Stack(item) => vec![
                    (vec![Symbol("ε")], Meaning::Con(Con::EMPTY)),
                    (vec![Hole(item), Symbol("·"), Hole(sort)], Meaning::Con(Con::FRONT)),
                ],
                SortKind::Output(item) => vec![
                    (vec![Symbol("ε")], Meaning::Con(Con::EMPTY)),
                    (vec![Hole(sort), Symbol("·"), Hole(item)], Meaning::Con(Con::BACK)),
                ],
                _ => Vec::new(),
            };
            rows.into_iter().for_each(|(words, meaning)| self.add_built_in_row(sort, &words, meaning));
        }
    }

    fn add_built_in_row(&mut self, sort: SortId, words: &[Word], meaning: Meaning) {
        let (mut items, mut gap, mut kids) = (Vec::new(), Gap::None, 0..);
        for word in words {
            let part = match *word {
                Word::Symbol(text) => Part::Keyword(self.notation.intern(text)),
                Word::Hole(sort) => Part::Hole { sort, kid: kids.next().unwrap_or(0), power: 0 },
                Word::Spaced => {
                    gap = Gap::Space;
                    continue;
                }
            };
            items.push(Item { part, gap: std::mem::replace(&mut gap, Gap::None) });
        }
        let fixity =
            if matches!(words[0], Word::Hole(first) if first == sort) { Fixity::Left(1) } else { Fixity::Atom };
        let is_internal = self.notation[sort].kind != SortKind::Forms;
        self.notation.add_row(Row { is_internal, ..Row::new(sort, items, meaning, fixity) });
    }
}

#[derive(Clone, Copy)]
enum Word {
    Symbol(&'static str),
    Hole(SortId),
    Spaced,
}
