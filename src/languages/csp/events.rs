//! Events: a channel with a value for each of its fields.

use super::forms::Form;
use super::values::{Evaluator, MAX_MEMBERS, Outcome, wrong};
use crate::term::Term;

pub const TOO_MANY_EVENTS: &str = "has more than 100,000 events";

fn check_count(beginnings: usize, types: &[Term], about: &Term) -> Outcome<()> {
    let count = types.iter().fold(beginnings, |count, values| count.saturating_mul(values.kids().len().max(1)));
    if count > MAX_MEMBERS { wrong(about, TOO_MANY_EVENTS) } else { Ok(()) }
}

impl<'a> Evaluator<'a> {
    /// The parts of a dotted value.
    pub fn fields(&self, mut value: &Term) -> Vec<Term> {
        let mut fields = Vec::new();
        while self.forms.form(value) == Some(Form::Dot) {
            fields.push(value.kid(1).clone());
            value = value.kid(0);
        }
        fields.into_iter().chain([value.clone()]).rev().collect()
    }

    pub fn channel<'t>(&self, mut event: &'t Term) -> &'t Term {
        while matches!(self.forms.form(event), Some(Form::Dot | Form::Output)) {
            event = event.kid(0);
        }
        event
    }

    pub fn joined(&self, first: Term, fields: &[Term]) -> Term {
        fields.iter().fold(first, |dotted, field| self.forms.node(Form::Dot, [dotted, field.clone()]))
    }

    /// The value of the beginning of an event, and the types of the fields that it lacks.
    pub fn missing(&mut self, beginning: &Term) -> Outcome<(Term, &'a [Term])> {
        let value = self.value(beginning)?;
        let fields = self.fields(&value);
        let channel = fields[0].name().and_then(|name| self.definitions.get(&self.forms.signature.variable(name)));
        let Some(types) = channel.map(Term::kids) else { return wrong(&fields[0], "is not a channel") };
        let Some(missing) = types.get(fields.len() - 1..) else {
            return wrong(&value, "has more fields than its channel");
        };
        match types.iter().zip(&fields[1..]).all(|(allowed, field)| self.has(allowed, field)) {
            true => Ok((value, missing)),
            false => wrong(&value, "has a value that its channel does not carry"),
        }
    }

    pub fn event(&mut self, term: &Term) -> Outcome<Term> {
        let (event, missing) = self.missing(term)?;
        if missing.is_empty() {
            Ok(event)
        } else {
            wrong(&event, "lacks a field of its channel, so it is no event; `{| c |}` is the set of all that `c` has")
        }
    }

    /// Every way to put a value of each of `types` after one of `beginnings`.
    fn extended(&self, beginnings: &[Term], types: &[Term], about: &Term) -> Outcome<Vec<Term>> {
        check_count(beginnings.len(), types, about)?;
        Ok(types.iter().fold(beginnings.to_vec(), |all, values| {
            all.iter()
                .flat_map(|own| {
                    values.kids().iter().map(|value| self.forms.node(Form::Dot, [own.clone(), value.clone()]))
                })
                .collect()
        }))
    }

    pub fn check_input(&mut self, beginning: &Term) -> Outcome<()> {
        match self.missing(beginning)? {
            (beginning, []) => wrong(&beginning, "has no field left to input"),
            (_, [_]) => Ok(()),
            (beginning, missing) => check_count(1, missing, &beginning),
        }
    }

    /// The values that complete an event.
    pub fn inputs(&mut self, beginning: &Term) -> Outcome<Term> {
        let (beginning, missing) = self.missing(beginning)?;
        let Some((first, rest)) = missing.split_first() else { return wrong(&beginning, "has no field left to input") };
        let first = self.offered(first)?;
        if rest.is_empty() {
            return Ok(first);
        }
        Ok(self.forms.node(Form::Set, self.extended(first.kids(), rest, &beginning)?))
    }

    /// `{| c, d.1 |}`
    pub fn productions(&mut self, term: &Term) -> Outcome<Term> {
        let mut events = Vec::new();
        for beginning in term.kids() {
            let (beginning, missing) = self.missing(beginning)?;
            events.extend(self.extended(&[beginning], missing, term)?);
        }
        Ok(self.set_of(events))
    }

    /// What `P[[c <- d]]` may do in place of an action. A pair of channels renames all their events.
    pub fn renamed(&mut self, renaming: &Term, action: &Term) -> Outcome<Term> {
        let (fields, mut images) = (self.fields(action), Vec::new());
        for pair in renaming.kids() {
            let (old, new) = (self.missing(pair.kid(0))?.0, self.value(pair.kid(1))?);
            if let Some(rest) = fields.strip_prefix(&self.fields(&old)[..]) {
                images.push(self.event(&self.joined(new, rest))?);
            }
        }
        Ok(self.set_of(if images.is_empty() { vec![action.clone()] } else { images }))
    }
}
