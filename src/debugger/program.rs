//! A program that is ready to run: its term and state, under one semantics.

use crate::definition::{Language, RuleSet};
use crate::engine::{Chooser, Machine, Purpose, Semantics, Typing};
use crate::syntax::{Diagnostic, Source, Unfit};
use crate::term::Term;
use std::any::Any;
use std::rc::Rc;

#[derive(Clone)]
pub struct Program {
    pub source: Source,
    /// The program as it was read, and the term that its semantics begins with.
    pub written: Term,
    pub term: Term,
    pub state: Term,
    pub semantics: Rc<Semantics>,
    pub chooser: Chooser,
    /// What the user should know about how the file was read.
    pub notes: Rc<[Diagnostic]>,
    /// The same in a word, where it bears on every step.
    pub dialect: Option<&'static str>,
    pub claims: Rc<[Box<dyn Any>]>,
    pub typing: Option<Rc<RuleSet>>,
}

impl Program {
    pub fn language(&self) -> &Language {
        &self.semantics.language
    }

    pub fn start(&self, purpose: Purpose) -> Box<dyn Machine> {
        self.semantics.start(self.term.clone(), self.state.clone(), purpose)
    }

    /// The same program under another semantics of its language.
    pub fn under(&self, semantics: &str) -> Result<Program, Diagnostic> {
        let language = self.semantics.language.clone();
        let (rules, definitions) = (language.semantics(Some(semantics))?, self.semantics.context.clone());
        let keeps_definitions = language.notation.has_definitions() && rules.main().context.is_some();
        let semantics = Semantics::new(language, rules);
        let semantics = if keeps_definitions { semantics.in_context(definitions) } else { semantics };
        Program { semantics, ..self.clone() }.begun()
    }

    /// With the term that its semantics begins with, unless that refuses it.
    pub(super) fn begun(self) -> Result<Program, Diagnostic> {
        let (language, rules) = (self.semantics.language.clone(), self.semantics.rules.clone());
        if let Some((part, reason)) = rules.preamble.refusal(&self.written) {
            let word = language.notation.row_of(part.con()).and_then(|row| row.keyword(0));
            let word = word.map_or("", |word| &language.notation[word].text);
            let other = language.first_semantics(|other| {
                other.proves() == rules.proves() && other.preamble.reason_against(part.con()).is_none()
            });
            let message = format!("the semantics `{}` has no `{word}`: {reason}", rules.name);
            let error = self.source.error(part.span().unwrap_or_default(), message);
            return Err(error.maybe_help(other.map(|name| format!("`--semantics {name}` has it"))));
        }
        let prepared = language.notation.prepared(&self.written, rules.proves());
        let prepared = prepared.map_err(|Unfit { span, message, help }| self.source.error(span, message).help(help))?;
        Ok(match rules.preamble.begin(&language, &prepared) {
            (term, Some(context)) => Program { term, semantics: self.semantics.in_context(context), ..self },
            (term, None) => Program { term, ..self },
        })
    }

    /// Whether a term of this run and one of another are the same, but for bound names and what either has erased.
    pub fn agrees(&self, own: &Term, other: &Program, theirs: &Term) -> bool {
        let notation = &self.language().notation;
        match self.semantics.rules.preamble.erases() == other.semantics.rules.preamble.erases() {
            true => notation.signature.alpha_equal(own, theirs),
            false => notation.signature.alpha_equal(&notation.erased(own), &notation.erased(theirs)),
        }
    }

    pub fn typing_rules(&self) -> Option<&RuleSet> {
        self.typing.as_deref()
    }

    /// The typing of the program as it starts, if the language has types.
    pub fn typing(&self, purpose: Purpose) -> Option<Typing> {
        let term = if self.semantics.rules.preamble.erases() { &self.written } else { &self.term };
        self.typing_of(term.clone(), &self.state, purpose)
    }

    pub fn typing_of(&self, term: Term, state: &Term, purpose: Purpose) -> Option<Typing> {
        Some(Typing::new(&self.semantics, self.typing.as_ref()?, term, state, purpose))
    }
}
