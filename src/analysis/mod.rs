//! Questions about all runs rather than one: state spaces, the solver, and random tests of a definition.

mod explore;
mod generate;
mod grammar;
pub mod lts;
mod shrink;
mod solver;
mod soundness;
#[cfg(test)]
mod tests;

pub use explore::{Bounds, Ending, State, StateSpace, Surveyor, Transition, Visit};
pub use solver::{Reply, Solver, stop_solver};
pub use soundness::{Counterexample, Fault, Property, Tester};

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
