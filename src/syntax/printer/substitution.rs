//! Prints a rule's substitutions in the way that its definition spells them.

use super::Printer;
use crate::syntax::precedence::{Follow, Place};
use crate::syntax::{Mark, Role, SubstitutionForm};
use crate::term::{Con, Term};

impl<'a> Printer<'a> {
    pub(super) fn substitution(&mut self, term: &Term, place: Place<'a>) {
        let (declared, default) = (self.notation.substitutions.last(), SubstitutionForm::default());
        let form = declared.unwrap_or(&default);
        // Books write simultaneous substitutions in one pair of brackets, and format 1 side by side.
        let (mut pairs, mut body) = (vec![term], term.kid(2));
        while declared.is_some() && body.con() == Con::SUBSTITUTE {
            pairs.push(body);
            body = body.kid(2);
        }
        let tightest = Place { power: u32::MAX, ..Place::default() };
        let row = self.notation.row_of(Mark::strip(self.meant(body)).con());
        if !form.is_postfix {
            self.pairs(form, &pairs);
            // What a rule is filled in with may be any term.
            if Mark::on(body).is_some() && row.is_some_and(|row| row.keyword(row.items.len() - 1).is_none()) {
                return self.bracketed("(", body, ")");
            }
            return self.placed(body, Place { follow: place.follow, ..tightest });
        }
        if row.is_some_and(|row| row.keyword(row.items.len() - 1).is_none() || row.left_power().is_some()) {
            self.bracketed("(", body, ")");
        } else {
            self.placed(body, tightest);
        }
        self.pairs(form, &pairs);
    }

    fn pairs(&mut self, form: &SubstitutionForm, pairs: &[&Term]) {
        self.text(&form.open, Role::Symbol);
        for (index, pair) in pairs.iter().enumerate() {
            (index > 0).then(|| self.text(", ", Role::Symbol));
            let (value, name) = (pair.kid(0), pair.kid(1));
            let is_spaced = form.is_spaced
                || !Mark::strip(value.unrepeated()).kids().is_empty() && Mark::strip(value).con() != Con::FOLDED;
            let middle = if is_spaced { format!(" {} ", form.middle) } else { form.middle.clone() };
            let until = self.notation.keyword(if form.is_value_first { &form.middle } else { "," });
            let place = Place { until, follow: Follow::Nothing, ..Place::default() };
            self.placed(if form.is_value_first { value } else { name }, place);
            self.text(&middle, Role::Symbol);
            self.placed(if form.is_value_first { name } else { value }, place);
            (value.con() == Con::REPEATED).then(|| self.text(" …", Role::Faint));
        }
        self.text(&form.close, Role::Symbol);
    }
}
