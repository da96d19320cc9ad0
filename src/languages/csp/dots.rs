//! CSPm's dot holds less tightly than comparisons and `and`, `or` and `not`: `c!x == y` sends a truth value.
//!
//! The grammar has it the other way, so that `e == c.1` compares two events. Where an event is meant, it is regrouped here.

use super::forms::{Form, Forms};
use crate::term::{Name, Span, Term, deep};
use rustc_hash::FxHashMap;

/// For each channel, which of its fields are declared `Bool`.
pub type Truths = FxHashMap<Name, Vec<bool>>;

pub struct Dots<'a> {
    pub forms: Forms<'a>,
    pub text: &'a str,
    pub truths: &'a Truths,
}

/// A field, with the sign before it.
type Field = (Form, Term);

fn is_loose(form: Option<Form>) -> bool {
    matches!(form, Some(Form::Compare(_) | Form::And | Form::Or | Form::Not))
}

impl Dots<'_> {
    /// With the events among its children regrouped.
    pub fn within(&self, part: Term) -> Term {
        let (forms, form) = (self.forms, self.forms.form(&part));
        let regrouped = |(index, kid): (usize, &Term)| {
            let is_an_event = match form {
                Some(Form::Prefix) => index == 0,
                Some(Form::Productions) => true,
                _ => false,
            };
            let is_a_condition = is_loose(form) || matches!(form, Some(Form::If | Form::Guard)) && index == 0;
            if !is_an_event && (is_a_condition || !is_loose(forms.form(kid))) {
                return None;
            }
            let fields = self.fields(kid);
            (fields.len() > 1 && (is_an_event || self.carries_truth(&fields))).then(|| self.joined(fields, kid))
        };
        let kids: Vec<Option<Term>> = part.kids().iter().enumerate().map(regrouped).collect();
        if kids.iter().all(Option::is_none) {
            return part;
        }
        let kids: Vec<Term> = kids.into_iter().zip(part.kids()).map(|(new, old)| new.unwrap_or(old.clone())).collect();
        forms.signature.rebuild(&part, kids)
    }

    /// Whether these are a channel and its fields, with each condition in a field of `Bool`.
    fn carries_truth(&self, fields: &[Field]) -> bool {
        fields[0].1.name().and_then(|name| self.truths.get(&name)).is_some_and(|truths| {
            let fits = |(field, is_truth): (&Field, &bool)| *is_truth || !is_loose(self.forms.form(&field.1));
            truths.len() + 1 == fields.len() && fields[1..].iter().zip(truths).all(fits)
        })
    }

    fn is_parenthesised(&self, part: &Term) -> bool {
        let around = |span: Span| self.text.get(..span.range().start).zip(self.text.get(span.range().end..));
        part.span()
            .and_then(around)
            .is_some_and(|(before, after)| before.trim_end().ends_with('(') && after.trim_start().starts_with(')'))
    }

    /// There is at least one.
    fn fields(&self, event: &Term) -> Vec<Field> {
        let of = |part: &Term| match self.is_parenthesised(part) {
            true => vec![(Form::Dot, part.clone())],
            false => deep(|| self.fields(part)),
        };
        let signature = self.forms.signature;
        match (self.forms.form(event), event.kids()) {
            (Some(sign @ (Form::Dot | Form::Output | Form::Query)), [left, right]) => {
                let (mut all, mut rest) = (of(left), of(right));
                rest[0].0 = sign;
                all.append(&mut rest);
                all
            }
            (Some(Form::Not), [operand]) => {
                let mut all = of(operand);
                all[0].1 = signature.rebuild(event, [all[0].1.clone()]);
                all
            }
            (form, [left, right]) if is_loose(form) => {
                let (mut all, mut rest) = (of(left), of(right));
                let last = all.len() - 1;
                all[last].1 = signature.rebuild(event, [all[last].1.clone(), rest.remove(0).1]);
                all.append(&mut rest);
                all
            }
            _ => vec![(Form::Dot, event.clone())],
        }
    }

    fn joined(&self, fields: Vec<Field>, written: &Term) -> Term {
        if !fields.iter().any(|(_, field)| is_loose(self.forms.form(field))) {
            return written.clone();
        }
        let span = written.span().unwrap_or_default();
        let join =
            |(own, event): Field, (sign, field): Field| (own, self.forms.node(sign, [event, field]).with_span(span));
        fields.into_iter().reduce(join).map_or(written.clone(), |(_, event)| event)
    }
}
