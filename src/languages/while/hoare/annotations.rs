//! An annotated program as a run sees it: the bare commands, and the assertions beside them.

use super::{Form, Vocabulary};
use crate::term::{Con, Identity, Signature, Span, Term, deep};

pub struct Annotation {
    pub position: Position,
    /// An assertion, or a variant's expression.
    pub term: Term,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Position {
    Pre,
    Post,
    Invariant(Loop),
    Variant(Loop),
    /// The assertion's node, by which its [`Edge`](super::Edge) is found.
    Between(Identity),
}

/// The places of a loop and of its test.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Loop {
    pub whole: Span,
    pub test: Option<Span>,
}

pub(super) fn strip(signature: &Signature, cons: &[Con], program: &Term) -> Term {
    let vocabulary = Vocabulary::new(signature, cons);
    let is_annotation = |part: &Term| {
        matches!(vocabulary.form(part), Some(Form::Triple { .. } | Form::PartialLoop | Form::TotalLoop | Form::Assert))
    };
    if program.distinct_subterms().any(is_annotation) { vocabulary.bare(program) } else { program.clone() }
}

impl Vocabulary<'_> {
    fn bare(self, term: &Term) -> Term {
        let (bare, span) = (|kid: &Term| deep(|| self.bare(kid)), term.span().unwrap_or_default());
        match (self.form(term), term.kids()) {
            (Some(Form::Triple { .. }), [_, command, _]) => bare(command),
            (Some(Form::Sequence), [assertion, command] | [command, assertion])
                if self.form(assertion) == Some(Form::Assert) =>
            {
                bare(command)
            }
            (Some(Form::Assert), _) => self.node(Form::Skip, []).with_span(span),
            (Some(Form::PartialLoop | Form::TotalLoop), [test, .., body]) => {
                self.node(Form::While, [test.clone(), bare(body)]).with_span(span)
            }
            (_, []) => term.clone(),
            (_, kids) => self.signature.rebuild(term, kids.iter().map(bare).collect::<Vec<_>>()),
        }
    }

    /// In the order of the text.
    pub fn annotations(self, program: &Term) -> Vec<Annotation> {
        let (mut found, mut post) = (Vec::new(), None);
        for part in program.distinct_subterms() {
            let places =
                Loop { whole: part.span().unwrap_or_default(), test: part.kids().first().and_then(Term::span) };
            let at = |position, kid| Annotation { position, term: part.kid(kid).clone() };
            match self.form(part) {
                Some(Form::Triple { .. }) => {
                    found.push(at(Position::Pre, 0));
                    post = Some(at(Position::Post, 2));
                }
                Some(Form::PartialLoop) => found.push(at(Position::Invariant(places), 1)),
                Some(Form::TotalLoop) => {
                    found.extend([at(Position::Invariant(places), 1), at(Position::Variant(places), 2)])
                }
                Some(Form::Assert) => found.push(at(Position::Between(part.identity()), 0)),
                _ => {}
            }
        }
        found.into_iter().chain(post).collect()
    }

    /// What is left of a bare program when its run has come to the command that holds or follows this offset in its text.
    pub fn resumed(self, command: &Term, offset: u32) -> Term {
        let reaches = |part: &Term| part.span().is_some_and(|span| span.end > offset);
        let resumed = |part: &Term| deep(|| self.resumed(part, offset));
        match (self.form(command), command.kids()) {
            _ if command.span().is_some_and(|span| span.start >= offset) => command.clone(),
            (Some(Form::Sequence), [first, rest]) if reaches(first) => {
                self.node(Form::Sequence, [resumed(first), rest.clone()])
            }
            (Some(Form::Sequence), [_, rest]) => resumed(rest),
            (Some(Form::If), [_, yes, no]) => {
                let is_in_else = !reaches(yes) && no.span().is_some_and(|span| span.start <= offset);
                resumed(if is_in_else { no } else { yes })
            }
            (Some(Form::While), [_, body]) => self.node(Form::Sequence, [resumed(body), command.clone()]),
            _ => self.node(Form::Skip, []),
        }
    }
}
