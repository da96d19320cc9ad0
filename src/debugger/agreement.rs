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
    /// Both are stuck, or both loop.
    NoResult,
    /// A run has met a limit.
    Unfinished,
    /// They are written differently, but a closure may be the same function as a term.
    Closures,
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
            (End::Limit(_), _) | (_, End::Limit(_)) => Agreement::Unfinished,
            _ if std::mem::discriminant(a.end) != std::mem::discriminant(b.end) => Agreement::Different,
            (End::Stuck(_) | End::Loop { .. }, _) => Agreement::NoResult,
            _ if differ() && [a.term, b.term].into_iter().any(has_a_closure) => Agreement::Closures,
            _ if differ() => Agreement::Different,
            _ if a.state != b.state && [a.state, b.state].into_iter().any(stores_a_closure) => Agreement::Closures,
            _ if a.state != b.state => Agreement::OnlyResult,
            _ => Agreement::Same,
        }
    }

    /// `None` where there is no telling, or nothing to compare.
    pub fn is_same_result(self) -> Option<bool> {
        match self {
            Agreement::Same | Agreement::OnlyResult => Some(true),
            Agreement::Different => Some(false),
            Agreement::NoResult | Agreement::Unfinished | Agreement::Closures => None,
        }
    }

    pub fn sentence(self) -> &'static str {
        match self {
            Agreement::Same => "The same result",
            Agreement::OnlyResult => "The same result, but not the same state",
            Agreement::Different => "The results differ",
            Agreement::NoResult => "Neither run has a result",
            Agreement::Closures => "A run has ended with closures, so the results cannot be compared",
            Agreement::Unfinished => "A run has met a limit, so the results cannot be compared",
        }
    }
}

fn has_a_closure(term: &Term) -> bool {
    term.distinct_subterms().any(|part| part.con() == Con::MAP)
}

fn stores_a_closure(state: &Term) -> bool {
    state.kids().iter().filter_map(Term::map).any(|store| store.iter().any(|(_, value)| has_a_closure(value)))
}
