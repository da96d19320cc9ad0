//! Reads the terms of a ProVerif file.

use super::forms::Form;
use super::process::{Reader, Symbol};
use super::theory::projected;
use crate::syntax::{At, Parsed};
use crate::term::{Name, Term};

impl Reader<'_> {
    pub fn arguments(&mut self, at: At) -> Parsed<Vec<Term>> {
        let (at, ()) = self.word("(", at)?;
        let (end, terms) =
            if self.parser.text(at) == ")" { (at, Vec::new()) } else { self.list(at, ",", Reader::term)? };
        Ok((self.word(")", end)?.0, terms))
    }

    /// A declared name is a label, unless a binder hides it. Any other is a variable.
    pub fn name(&self, name: Name, at: At) -> Term {
        let is_declared =
            self.declared.symbols.contains_key(&name) && self.bound.get(&name).is_none_or(|count| *count == 0);
        let signature = self.forms.signature;
        if is_declared { signature.label(name) } else { signature.variable(name).with_span(self.parser.span(at, at)) }
    }

    pub fn term(&mut self, start: At) -> Parsed<Term> {
        self.nested(start, |this| {
            if this.parser.text(start) == "(" {
                let (end, mut parts) = this.arguments(start)?;
                return Ok((end, if parts.len() == 1 { parts.remove(0) } else { this.forms.node(Form::Tuple, parts) }));
            }
            let (at, name) = this.named_as("a term", start)?;
            let (end, arguments) = if this.parser.text(at) == "(" { this.arguments(at)? } else { (at, Vec::new()) };
            let (term, span) = (this.name(name, start), this.parser.span(start, end));
            let arity = match this.declared.symbols.get(&name).filter(|_| term.is_closed()) {
                Some(Symbol::Function { arity, .. }) => *arity,
                Some(Symbol::Process(_)) => {
                    return this.parser.refuse(span, format!("`{name}` is a process, where a term is needed"));
                }
                _ if end == at => return Ok((end, term)),
                _ if projected(&name.text()).is_some() => 1,
                _ => {
                    return this.parser.refuse(
                        span,
                        format!(
                            "the function `{name}` is undefined: declare it above, as in `fun {name}/{}.`",
                            arguments.len()
                        ),
                    );
                }
            };
            match (arity == arguments.len(), this.forms.signature.label(name)) {
                (true, constant) if arity == 0 => Ok((end, constant)),
                (true, function) => Ok((end, this.forms.apply(function, arguments))),
                (false, _) => this
                    .parser
                    .refuse(span, format!("`{name}` takes {arity} argument{}", if arity == 1 { "" } else { "s" })),
            }
        })
    }
}
