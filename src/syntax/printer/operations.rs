//! Prints what a rule works out within a term, and the contexts and sets that format 2 adds.

use super::Printer;
use crate::syntax::{Operation, Piece, Role};
use crate::term::{Con, Term};

impl Printer<'_> {
    pub(super) fn operation(&mut self, term: &Term, is_operand: bool) {
        let Some((operation, operands)) = Operation::of(term) else { return self.text("…", Role::Faint) };
        let symbol = operation.spellings()[0];
        match (operation, operands) {
            (Operation::Insert, [set, member]) if set.con() == Con::SET && set.kids().is_empty() => self.term(member),
            (Operation::Lookup, [map, key]) => {
                self.term(map);
                self.bracketed("(", key, ")");
            }
            (Operation::Length, [measured]) => self.bracketed("|", measured, "|"),
            (Operation::Set, [members]) => self.bracketed("{", members, "}"),
            (Operation::Group, [inner]) => self.bracketed("(", inner, ")"),
            (Operation::Apply, [map, body]) => {
                self.side(map, Some(u32::MAX));
                self.push(Piece::Space);
                if body.kids().is_empty() { self.term(body) } else { self.bracketed("(", body, ")") }
            }
            (Operation::Join | Operation::Override | Operation::Compose, [many]) => {
                self.term(many.kid(0));
                (operation != Operation::Join).then(|| self.push(Piece::Space));
                self.text(symbol, Role::Symbol);
                self.text(" …", Role::Faint);
            }
            (_, [of]) => {
                self.text(symbol, Role::Keyword);
                self.bracketed("(", of, ")");
            }
            (_, [_, _]) if is_operand && symbol != "," => self.bracketed("(", term, ")"),
            (_, [left, right]) => {
                self.side(left, operation.level());
                if symbol != "," {
                    self.push(Piece::Space);
                }
                self.text(symbol, Role::Symbol);
                self.push(Piece::Fill);
                self.side(right, operation.level().map(|level| level + 1));
            }
            _ => {}
        }
    }

    fn side(&mut self, term: &Term, least: Option<u32>) {
        let level = Operation::of(self.meant(term)).and_then(|(operation, _)| operation.level());
        if level.is_some() && level < least { self.bracketed("(", term, ")") } else { self.term(term) }
    }

    /// What the rule has written where this term stands.
    pub(super) fn meant<'t>(&self, term: &'t Term) -> &'t Term
    where
        Self: 't,
    {
        let meta = self.metas.get(term.number()).filter(|_| term.con() == Con::META);
        meta.and_then(|meta| meta.stands_for.as_ref()).unwrap_or(term)
    }

    pub(super) fn bracketed(&mut self, open: &str, term: &Term, close: &str) {
        self.text(open, Role::Symbol);
        self.term(term);
        self.text(close, Role::Symbol);
    }

    /// Items with commas between them, each followed by `…` if it stands for many.
    pub(super) fn sequence(&mut self, items: &[Term]) {
        self.separated(items.iter(), |printer, item| {
            printer.term(item);
            if item.con() == Con::REPEATED {
                printer.text(" …", Role::Faint);
            }
        });
    }
}
