//! Prints what every language has: numbers, names, maps, type variables, marks.

use super::{Printer, TypeNames};
use crate::syntax::precedence::Place;
use crate::syntax::{Mark, Meta, Piece, Printed, Role};
use crate::term::{Con, Name, Term, deep};
use std::rc::Rc;

impl<'a> Printer<'a> {
    #[inline(never)]
    pub(super) fn built_in(&mut self, term: &Term, place: Place<'a>) -> bool {
        match term.con() {
            Con::INTEGER if self.notation.is_argument(place) && term.is_negative() || self.is_negated(place) => {
                self.text("(", Role::Symbol);
                self.term(term);
                self.text(")", Role::Symbol);
            }
            Con::INTEGER => match term.small_integer() {
                Some(small) => self.text(itoa::Buffer::new().format(small), Role::Constant),
                None => self.text(&term.integer().unwrap_or_default().to_string(), Role::Constant),
            },
            Con::VARIABLE | Con::LABEL => {
                self.text(&term.name().map(|name| name.text()).unwrap_or_default(), Role::Name)
            }
            // As a name is, it is left as its author wrote it where symbols are put in ASCII.
            Con::STRING => self.text(&crate::syntax::string::quoted(&term.text().unwrap_or_default()), Role::Name),
            Con::LOCATION if term.number() == 0 => self.text("l", Role::Constant),
            Con::LOCATION => self.text(&format!("l{}", term.number()), Role::Constant),
            Con::META => match self.metas.get(term.number()) {
                Some(Meta { stands_for: Some(written), .. }) => self.placed(written, place),
                Some(meta) if self.is_for_people() => {
                    self.text(&crate::syntax::subscripted(&meta.name), Role::Meta(term.number()))
                }
                Some(meta) => self.text(&meta.name, Role::Meta(term.number())),
                None => self.text("_", Role::Faint),
            },
            Con::UNKNOWN | Con::GENERIC => self.unknown(term.number()),
            Con::DONE => self.text("done", Role::Constant),
            Con::HOLE => self.text("□", Role::Symbol),
            Con::SOUGHT => self.text("?", Role::Key),
            Con::OMITTED | Con::WILDCARD => self.text("_", Role::Faint),
            Con::ELIDED if term.kids().first().is_some_and(|whole| whole.con() == Con::INTEGER) => {
                let digits = term.kid(0).integer().map_or(0, |value| value.bits()) as f64 * std::f64::consts::LOG10_2;
                self.text(&format!("‹about {digits:.0} digits›"), Role::Constant);
            }
            Con::ELIDED if term.kids().first().is_some_and(|whole| whole.con() == Con::STRING) => {
                let length = term.kid(0).text().map_or(0, |text| text.chars().count());
                self.text(&format!("‹{length} characters›"), Role::Constant);
            }
            Con::ELIDED => self.text("…", Role::Faint),
            Con::FOLDED => {
                let name = term.kid(0).name().map(|name| name.text()).unwrap_or_default();
                let subscript = Some(term.kid(1).number())
                    .filter(|nth| *nth > 0)
                    .map(|nth| crate::syntax::subscripted(&nth.to_string()))
                    .unwrap_or_default();
                self.text(&format!("{name}{subscript}"), Role::Folded);
            }
            Con::MARKED => {
                let Some((mark, inner)) = Mark::on(term) else { return false };
                self.marked(mark, inner, place);
            }
            Con::REPEATED => self.placed(term.kid(0), place),
            Con::UPDATE | Con::BIND | Con::ASSUME if term.kid(2).con() == Con::REPEATED => {
                self.placed(&self.notation.signature.replace(term, &[2], term.kid(2).kid(0).clone()), place);
                self.text(" …", Role::Faint);
            }
            Con::SUBSTITUTE => self.substitution(term, place),
            Con::SCHEME => self.scheme(term.kid(0)),
            Con::MAP => {
                let entries = term.map().into_iter().flat_map(|map| map.iter());
                let entries: Vec<Term> = entries.flat_map(|(key, value)| [key.clone(), value.clone()]).collect();
                self.entries(&entries);
            }
            Con::ENTRIES => self.entries(term.kids()),
            Con::SEQUENCE | Con::STATE => self.sequence(term.kids()),
            Con::SET if term.kids().is_empty() => self.text("∅", Role::Symbol),
            Con::SET => {
                self.text("{", Role::Symbol);
                self.sequence(term.kids());
                self.text("}", Role::Symbol);
            }
            Con::OPERATION => self.operation(term, place.power > 1 || self.notation.is_argument(place)),
            Con::PLUG => {
                self.term(term.kid(0));
                self.bracketed("[", term.kid(1), "]");
            }
            Con::CONTEXT => self.placed(term.kid(0), place),
            _ => return false,
        }
        true
    }

    /// `-(7)` is a negation, and `-7` a number.
    fn is_negated(&self, place: Place) -> bool {
        let sign = place.parent.filter(|(_, item)| *item == 1).and_then(|(row, _)| row.keyword(0));
        sign.is_some_and(|sign| &*self.notation[sign].text == "-")
    }

    /// The mark covers the term, but not the parentheses around it.
    fn marked(&mut self, mark: Mark, inner: &Term, place: Place<'a>) {
        let bare = Mark::strip(inner);
        let row = self.notation.row_of(bare.con());
        let enclosed = row.is_some_and(|row| self.notation.needs_parentheses(row, bare, place, self.parentheses));
        let (start, offset) = (self.printed.pieces.len(), self.printed.text.len());
        self.push(Piece::Mark(mark));
        self.placed(inner, place);
        self.push(Piece::Unmark);
        let Printed { text, pieces } = &mut self.printed;
        if enclosed && matches!(pieces[start + 1], Piece::Text(1, _)) && text[offset..].starts_with('(') {
            let end = pieces.len() - 1;
            pieces.swap(start, start + 1);
            pieces.swap(end - 1, end);
        }
    }

    fn unknown(&mut self, number: usize) {
        let (TypeNames { given, next }, notation) = (&mut self.unknowns, self.notation);
        let name = given
            .entry(number)
            .or_insert_with(|| {
                loop {
                    let (letter, round) = (["X", "Y", "Z"][*next % 3], *next / 3);
                    let name: Rc<str> = if round == 0 { letter.into() } else { format!("{letter}{round}").into() };
                    *next += 1;
                    // Where base types have any name, one that the program has used is not taken for a variable.
                    if !(Name::is_in_use(&name)
                        && notation.type_sort.is_some_and(|types| notation.holds(types, Con::LABEL)))
                    {
                        break name;
                    }
                }
            })
            .clone();
        self.text(&name, Role::Type);
    }

    fn scheme(&mut self, body: &Term) {
        self.text("∀", Role::Symbol);
        let mut seen = Vec::new();
        for generic in body.subterms().filter(|part| part.con() == Con::GENERIC) {
            if !seen.contains(&generic.number()) {
                seen.push(generic.number());
                self.unknown(generic.number());
            }
        }
        self.text(".", Role::Symbol);
        self.push(Piece::Space);
        self.term(body);
    }

    fn entries(&mut self, entries: &[Term]) {
        self.text("{", Role::Symbol);
        self.separated(entries.chunks(2), |printer, entry| {
            printer.term(&entry[0]);
            if let Some(value) = entry.get(1) {
                printer.text(" ↦ ", Role::Symbol);
                deep(|| printer.term(value));
            }
        });
        self.text("}", Role::Symbol);
    }
}
