//! Questions about all runs rather than one: state spaces, the solver, and random tests of a definition.

mod agreement;
mod conversion;
mod coverage;
mod explore;
mod generate;
mod grammar;
mod growth;
mod hidden;
mod instance;
pub mod lts;
mod neighbourhood;
mod outcome;
mod questions;
mod shrink;
mod solver;
mod soundness;
mod subtyping;
#[cfg(test)]
mod tests;
mod theorem;
mod trial;
mod vary;

pub use agreement::Comparison;
pub use conversion::Conversion;
pub use explore::{Bounds, Ending, Explorer, State, StateSpace, Surveyor, Transition, Visit};
pub use hidden::HiddenRule;
pub use neighbourhood::{Neighbourhood, Route};
pub use outcome::Outcome;
pub use solver::{Reply, Solver, stop_solver};
pub use soundness::{Counterexample, Tester, Untestable};
pub use theorem::TheoremTest;
pub use trial::{Fault, Property};

/// What has been found of a claim.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Validity {
    Valid,
    Invalid,
    Unknown,
}

impl Validity {
    pub fn word(self) -> &'static str {
        match self {
            Validity::Valid => "valid",
            Validity::Invalid => "invalid",
            Validity::Unknown => "unknown",
        }
    }
}
