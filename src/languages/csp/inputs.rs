//! Inputs: how they are made to bind when they are read, and how they are printed back.

use super::forms::{Form, Forms};
use super::values::NEXT_FIELD;
use crate::syntax::Printer;
use crate::term::{Con, Name, Term};
use rustc_hash::FxHashSet;

/// `c?x -> P` binds x. With more fields after an input, it is a choice: `c?x!y -> P` is `[] x:T @ c.x!y -> P`.
pub fn with_inputs_bound(forms: Forms, constructors: &FxHashSet<Name>, prefix: Term) -> Term {
    let span = prefix.span().unwrap_or_default();
    let (mut event, mut fields) = (prefix.kid(0).clone(), Vec::new());
    while let Some(form @ (Form::Dot | Form::Output | Form::Query)) = forms.form(&event) {
        fields.push((form, event.kid(1).clone()));
        event = event.kid(0).clone();
    }
    let (mut choices, mut is_pattern, mut last) = (Vec::new(), false, None);
    while let Some((form, field)) = fields.pop() {
        is_pattern = form == Form::Query || is_pattern && form == Form::Dot;
        let (name, within) = if forms.form(&field) == Some(Form::Within) {
            (field.kid(0), Some(field.kid(1).clone()))
        } else {
            (&field, None)
        };
        let variable = name.name().filter(|name| is_pattern && !constructors.contains(name));
        match variable {
            Some(_) if fields.is_empty() => last = Some((name.clone(), within)),
            Some(variable) if event.has_free(variable) => return prefix,
            Some(_) => {
                choices.push([name.clone(), within.unwrap_or_else(|| forms.call(NEXT_FIELD, [event.clone()]))]);
                event = forms.node(Form::Dot, [event, name.clone()]);
            }
            None => event = forms.node(if is_pattern { Form::Dot } else { form }, [event, field]).with_span(span),
        }
    }
    let inner = match last {
        Some((name, Some(within))) => forms.node(Form::InputFrom, [event, name, within, prefix.kid(1).clone()]),
        Some((name, None)) => forms.node(Form::Input, [event, name, prefix.kid(1).clone()]),
        None => forms.node(Form::Prefix, [event, prefix.kid(1).clone()]),
    };
    choices.into_iter().rfold(inner.with_span(span), |inner, [name, values]| {
        forms.node(Form::Replicated, [name, values, inner]).with_span(span)
    })
}

/// Prints such a choice as the inputs that it was written as.
pub fn print(printer: &mut Printer, cons: &[Con], choice: &Term) -> bool {
    let (forms, mut inner, mut inputs) = (Forms::new(printer.notation, cons), choice, Vec::new());
    while let (Some(Form::Replicated), [name, values, rest]) = (forms.form(inner), inner.kids()) {
        let is_any = forms.form(values) == Some(Form::Call) && values.kid(0).name() == Some(Name::new(NEXT_FIELD));
        inputs
            .push((name, if is_any { name.clone() } else { forms.node(Form::Within, [name.clone(), values.clone()]) }));
        inner = rest;
    }
    if !matches!(forms.form(inner), Some(Form::Prefix | Form::Input | Form::InputFrom)) {
        return false;
    }
    let (mut event, mut fields) = (inner.kid(0), Vec::new());
    while let Some(form @ (Form::Dot | Form::Output)) = forms.form(event) {
        let input = inputs.pop_if(|(name, _)| form == Form::Dot && *name == event.kid(1));
        fields.push(input.map_or((form, event.kid(1).clone()), |(_, field)| (Form::Query, field)));
        event = event.kid(0);
    }
    let event = fields.into_iter().rfold(event.clone(), |event, (form, field)| forms.node(form, [event, field]));
    // In `[] x:A @ c.f(x).x -> P`, the name is used before the place where an input would bind it.
    let (mut before, mut is_bound_in_time) = (&event, true);
    while let Some(form @ (Form::Dot | Form::Output | Form::Query)) = forms.form(before) {
        let name = before.kid(1).name().or_else(|| before.kid(1).kids().first()?.name());
        is_bound_in_time &= form != Form::Query || name.is_none_or(|name| !before.kid(0).has_free(name));
        before = before.kid(0);
    }
    (inputs.is_empty() && is_bound_in_time)
        .then(|| printer.instead(&forms.signature.replace(inner, &[0], event)))
        .is_some()
}
