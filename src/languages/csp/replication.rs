//! Replicated operators, and the built-in processes that are defined with them.

use super::forms::{Form, Forms, Joint, Operator};
use super::values::{Evaluator, Outcome, wrong};
use crate::languages::processes::balanced;
use crate::term::{Con, Name, Substitution, Term};

/// The definitions of `RUN`, `CHAOS` and `DIV`.
pub fn built_in_processes(forms: Forms) -> [(&'static str, Term); 3] {
    let signature = forms.signature;
    let [event, set] = ["x", "A"].map(|name| signature.variable(Name::new(name)));
    let any_event = |name: &str| {
        let prefix = forms.node(Form::Prefix, [event.clone(), forms.call(name, [set.clone()])]);
        forms.node(Form::Replicated, [event.clone(), set.clone(), prefix])
    };
    let function = |name: &'static str, body: Term| {
        let parts = [signature.label(Name::new(name)), forms.node(Form::Arguments, [set.clone()]), body];
        (name, signature.node(Con::SEQUENCE, [forms.node(Form::Clause, parts)]))
    };
    let diverges = signature.label(Name::new("DIV"));
    [
        function("RUN", any_event("RUN")),
        function("CHAOS", forms.apply(Operator::Internal, [forms.apply(Operator::Stop, []), any_event("CHAOS")])),
        ("DIV", forms.apply(Operator::Internal, [diverges.clone(), diverges])),
    ]
}

impl Evaluator<'_> {
    /// `body` with each member of `set` for `variable`.
    pub fn instances(&mut self, variable: &Term, set: &Term, body: &Term) -> Outcome<Vec<Term>> {
        let Some(name) = variable.name() else { return wrong(variable, "is not a variable") };
        let signature = self.forms.signature;
        let instance = |member: &Term| Substitution::new(signature, name, member.clone()).apply(body.clone());
        Ok(self.set(set)?.kids().iter().map(instance).collect())
    }

    fn processes(&mut self, variable: &Term, set: &Term, body: &Term) -> Outcome<Vec<Term>> {
        self.instances(variable, set, body)?.iter().map(|instance| self.checked(instance)).collect()
    }

    /// False if the branches of `[] x:A @ body` are seen to be stable, so that no silent step need be looked for.
    pub fn may_begin_silently(&self, mut body: &Term) -> bool {
        while let (Some(Form::Replicated | Form::Guard), Some(inner)) = (self.forms.form(body), body.kids().last()) {
            body = inner;
        }
        !matches!(self.forms.form(body), Some(Form::Prefix | Form::Input | Form::InputFrom))
    }

    /// Of `|~| x:A @ P`.
    pub fn branches(&mut self, choice: &Term) -> Outcome<Term> {
        let [variable, set, body] = choice.kids() else { return wrong(choice, "is not a replicated choice") };
        match self.processes(variable, set, body)? {
            branches if branches.is_empty() => wrong(choice, "has nothing to choose from"),
            branches => Ok(self.forms.signature.node(Con::SEQUENCE, branches)),
        }
    }

    /// With a binary operator between the instances. A choice among none is `STOP`, and a parallel of none is `SKIP`.
    pub fn spelled_out(&mut self, whole: &Term) -> Outcome<Term> {
        let forms = self.forms;
        let skip = || forms.apply(Operator::Skip, []);
        match (forms.form(whole), whole.kids()) {
            (Some(Form::Replicated), [variable, set, body]) => {
                let joined =
                    balanced(self.processes(variable, set, body)?, |a, b| forms.apply(Operator::Choice, [a, b]));
                Ok(joined.unwrap_or_else(|| forms.apply(Operator::Stop, [])))
            }
            (Some(Form::Over(Joint::Interleaving)), [variable, set, body]) => {
                let join = |a, b| forms.apply(Operator::Interleaving, [a, b]);
                Ok(balanced(self.processes(variable, set, body)?, join).unwrap_or_else(skip))
            }
            (Some(Form::Over(Joint::Interface)), [shared, variable, set, body]) => {
                self.check_events(shared)?;
                let join = |a, b| forms.node(Form::Interface, [a, shared.clone(), b]);
                Ok(balanced(self.processes(variable, set, body)?, join).unwrap_or_else(skip))
            }
            (Some(Form::Over(Joint::Alphabetised)), [variable, set, alphabet, body]) => {
                let mut parts = Vec::new();
                let alphabets = self.instances(variable, set, alphabet)?;
                for (process, alphabet) in self.processes(variable, set, body)?.into_iter().zip(alphabets) {
                    self.check_events(&alphabet)?;
                    parts.push((process, self.set(&alphabet)?));
                }
                // A process that stands alone is still held to its alphabet.
                parts.extend((parts.len() == 1).then(|| (skip(), self.set_of(Vec::new()))));
                let join = |(p, a): (Term, Term), (q, b): (Term, Term)| {
                    let both = self.set_of([a.kids(), b.kids()].concat());
                    (forms.apply(Operator::Alphabetised, [p, a, b, q]), self.named(both.clone(), &both))
                };
                Ok(balanced(parts, join).map_or_else(skip, |(process, _)| process))
            }
            _ => wrong(whole, "is not a replicated operator"),
        }
    }
}
