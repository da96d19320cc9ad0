//! Rust that a definition calls by name, for what no row of the table can say.

use super::{At, Contents, Diagnostic, Notation, Parsed, Parser, Printer, Reading, Request, Source};
use crate::term::{Con, Signature, Span, Term};

pub struct Hook {
    pub name: &'static str,
    /// The rows whose constructors it is given, as the definition writes them.
    pub needs: &'static [&'static str],
    pub action: HookAction,
}

type Print = fn(&mut Printer, &[Con], &Term) -> bool;
type Disambiguate = fn(&Signature, &Term) -> Option<Term>;

pub enum HookAction {
    /// Reads a form; and may print terms of its first constructor, returning whether it did.
    Form { parse: fn(&Parser, &[Con], At) -> Parsed<Term>, print: Option<Print> },
    /// May print terms of its first constructor, returning whether it did.
    Print(Print),
    /// Reads the programs of a file, in place of the table. Of several, the last is used.
    Read(fn(&Parser, &[Con], At) -> Parsed<Vec<Term>>),
    /// Changes the tokens of a file before its programs are read.
    Respell(fn(&mut Parser)),
    /// Reads a whole file, which may define names; and may rename the binders of a term that it would misread.
    File { read: fn(&Request) -> Result<Contents, Diagnostic>, disambiguate: Option<Disambiguate> },
    /// Gives the code that a program is compiled to, and the context that it runs in.
    Compile(fn(&Signature, &[Con], &Term) -> (Term, Term)),
    /// Revises a whole program once it is read.
    Revise(fn(&Signature, &[Con], Term) -> Term),
    /// Takes the annotations off a program that is to be run; and makes one ready that is to be proved.
    Annotations {
        strip: fn(&Signature, &[Con], &Term) -> Term,
        prepare: fn(&Signature, &[Con], &Term) -> Result<Term, Unfit>,
    },
    /// Functions for side conditions to call.
    Functions(&'static [Function]),
    /// Gives the parts of a process that can take no step, each with the action that it waits for.
    Waits(fn(&Signature, &[Con], &Term) -> Waiting),
    /// Gives the names that a result goes by, such as `3` for a Church numeral.
    Recognise(fn(&[Con], &Term) -> Vec<String>),
}

pub type Waiting = Vec<(Term, Term)>;
/// The error is a mistake in the program that shows only as it runs.
pub type Returned = Result<Term, String>;

pub struct Function {
    pub name: &'static str,
    pub arity: usize,

    pub call: fn(&Notation, &[Con], &[Term]) -> Returned,
}

/// A function, with the number of the hook that provides it.
#[derive(Clone, Copy)]
pub struct Callee {
    pub function: &'static Function,
    hook: usize,
}

impl PartialEq for Callee {
    fn eq(&self, other: &Callee) -> bool {
        std::ptr::eq(self.function, other.function)
    }
}

impl Callee {
    pub fn call(self, notation: &Notation, arguments: &[Term]) -> Result<Term, String> {
        (self.function.call)(notation, &notation.hooks[self.hook].1, arguments)
    }
}

/// Why a program cannot be proved as it is.
pub struct Unfit {
    pub span: Span,
    pub message: &'static str,
    pub help: &'static str,
}

impl Notation {
    /// What a file holds. It has at least one program.
    pub fn read(&self, source: &Source, reading: &Reading) -> Result<Contents, Diagnostic> {
        let hooked = self.hooks.iter().rev().find_map(|(hook, cons)| match hook.action {
            HookAction::File { read, .. } => Some(read(&Request { notation: self, cons, source, reading })),
            _ => None,
        });
        let contents = hooked.unwrap_or_else(|| Parser::programs(self, source))?;
        if contents.programs.is_empty() {
            let but = if source.text.trim().is_empty() { "" } else { " but for comments" };
            return Err(Diagnostic::new(format!("{} is empty{but}: there is no program to run", source.name)));
        }
        Ok(contents)
    }

    pub fn callee(&self, name: &str) -> Option<Callee> {
        self.hooks.iter().enumerate().find_map(|(hook, (own, _))| match own.action {
            HookAction::Functions(functions) => {
                Some(Callee { function: functions.iter().find(|function| function.name == name)?, hook })
            }
            _ => None,
        })
    }

    /// Whether [`Notation::waits`] gives the action of the partner that is lacking, and not the process's own.
    pub fn names_partners(&self) -> bool {
        self.hooks.iter().any(|(hook, _)| matches!(hook.action, HookAction::Waits(_)))
    }

    /// `None` if the language leaves it to its rules to show who waits for what.
    pub fn waits(&self, process: &Term) -> Option<Vec<(Term, Term)>> {
        self.hooks.iter().find_map(|(hook, cons)| match hook.action {
            HookAction::Waits(waits) => Some(waits(&self.signature, cons, process)),
            _ => None,
        })
    }

    /// The constructors that a hook asked for, if the language has that hook.
    pub fn cons_of(&self, hook: &Hook) -> Option<&[Con]> {
        self.hooks.iter().find(|(own, _)| own.name == hook.name).map(|(_, cons)| &cons[..])
    }

    /// A program as it is run, or as it is proved.
    pub fn prepared(&self, program: &Term, is_proved: bool) -> Result<Term, Unfit> {
        self.hooks.iter().try_fold(program.clone(), |program, (hook, cons)| match hook.action {
            HookAction::Annotations { prepare, .. } if is_proved => prepare(&self.signature, cons, &program),
            HookAction::Annotations { strip, .. } => Ok(strip(&self.signature, cons, &program)),
            _ => Ok(program),
        })
    }

    /// Whether a file gives names to terms, beside its programs.
    pub fn has_definitions(&self) -> bool {
        self.hooks.iter().any(|(hook, _)| matches!(hook.action, HookAction::File { .. }))
    }

    /// `None` if the text of `term` reads back as it is.
    pub fn disambiguated(&self, term: &Term) -> Option<Term> {
        self.hooks.iter().find_map(|(hook, _)| match hook.action {
            HookAction::File { disambiguate, .. } => disambiguate?(&self.signature, term),
            _ => None,
        })
    }

    /// The names that a result goes by. `None` if the language has no such names at all.
    pub fn readings(&self, result: &Term) -> Option<Vec<String>> {
        self.hooks.iter().find_map(|(hook, cons)| match hook.action {
            HookAction::Recognise(recognise) => Some(recognise(cons, result)),
            _ => None,
        })
    }
}
