//! What a file can claim of its programs, for `verify` to decide.

use crate::analysis::{Bounds, Validity};
use crate::debugger::Program;
use crate::render::Line;
use crate::syntax::Diagnostic;
use crate::term::Term;
use serde_json::Value;
use std::any::Any;

pub trait Claim {
    /// As the file has it.
    fn text(&self) -> &str;

    fn decide(&self, program: &Program, bounds: &mut Bounds, text: TermText) -> Result<Report, Diagnostic>;
}

/// How the caller wants a term written in a report.
pub type TermText<'a> = &'a dyn Fn(&Term) -> String;

pub struct Report {
    pub validity: Validity,
    pub reason: Option<String>,
    pub counterexample: Value,
    /// For people.
    pub details: Vec<Line>,
}

impl Report {
    pub fn new(validity: Validity, reason: Option<String>) -> Report {
        Report { validity, reason, counterexample: Value::Null, details: Vec::new() }
    }
}

/// A claim as a file's contents hold it. They belong to a layer that cannot name the trait.
pub(super) fn opaque(claim: impl Claim + 'static) -> Box<dyn Any> {
    Box::new(Box::new(claim) as Box<dyn Claim>)
}

/// In the order of the file.
pub fn claims(program: &Program) -> impl Iterator<Item = &dyn Claim> {
    program.claims.iter().filter_map(|claim| claim.downcast_ref::<Box<dyn Claim>>()).map(Box::as_ref)
}
