//! Whether two semantics have given a program the same result.

use super::Program;
use crate::engine::End;
use crate::term::{Con, Term};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Agreement {
    Same,
    /// The same result, with different states beside it.
    OnlyResult,
    Different,
    /// A run has met a limit.
    Unknown,
}

/// Where a run has ended.
#[derive(Clone, Copy)]
pub struct Ended<'a> {
    pub program: &'a Program,
    pub end: &'a End,
    pub term: &'a Term,
    pub state: &'a Term,
}

impl Agreement {
    pub fn of([a, b]: [Ended; 2]) -> Agreement {
        let differ = || {
            !a.program.agrees(a.term, b.program, b.term)
                || a.term.con() == Con::DONE && a.state.kids().first() != b.state.kids().first()
        };
        match (a.end, b.end) {
            (End::Limit(_), _) | (_, End::Limit(_)) => Agreement::Unknown,
            _ if std::mem::discriminant(a.end) != std::mem::discriminant(b.end) => Agreement::Different,
            (End::Value | End::Exception, _) if differ() => Agreement::Different,
            _ if a.state != b.state => Agreement::OnlyResult,
            _ => Agreement::Same,
        }
    }

    pub fn sentence(self) -> &'static str {
        match self {
            Agreement::Same => "The same result",
            Agreement::OnlyResult => "The same result, but not the same state",
            Agreement::Different => "The results differ",
            Agreement::Unknown => "A run has met a limit, so the results cannot be compared",
        }
    }
}
