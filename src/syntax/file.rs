//! What goes into the reading of a whole file, and what comes out.

use super::{Diagnostic, Notation, Source};
use crate::term::{Con, Term};
use std::any::Any;

pub struct Request<'a> {
    pub notation: &'a Notation,
    pub cons: &'a [Con],
    pub source: &'a Source,
    pub reading: &'a Reading,
}

/// What the user has said about how to read it.
#[derive(Clone, Default)]
pub struct Reading {
    pub names: Option<Names>,
    /// A file whose definitions the text may use.
    pub opened: Option<Source>,
    /// The process to start from.
    pub start: Option<Source>,
}

/// Whether `xy` is one name or two.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Names {
    Words,
    Letters,
}

#[derive(Default)]
pub struct Contents {
    pub programs: Vec<Term>,
    /// What the file defines, as the map that stands before `⊢` in a run.
    pub definitions: Option<Term>,
    /// What it claims of its programs. Only the language that has read a claim knows what it says.
    pub claims: Vec<Box<dyn Any>>,
    /// What the user should know about how it was read; and the same in a word, where it bears on every step.
    pub notes: Vec<Diagnostic>,
    pub dialect: Option<&'static str>,
    /// Whether its language can read `xy` as two names.
    pub has_letters: bool,
}

impl Request<'_> {
    /// The texts to read, in order. Only places in the program's own may be kept.
    pub fn texts(&self) -> impl Iterator<Item = &Source> {
        self.reading.opened.iter().chain([self.source]).chain(&self.reading.start)
    }

    /// `term` as a run may have it, which was read from `text`.
    pub fn placed(&self, term: Term, text: &Source) -> Term {
        if std::ptr::eq(text, self.source) { term } else { self.notation.signature.without_spans(&term) }
    }
}
