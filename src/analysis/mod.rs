//! Questions about all runs rather than one: state spaces, proofs, and random tests of a definition.

mod explore;
mod generate;
mod grammar;
pub mod hoare;
pub mod lts;
mod secrecy;
mod shrink;
mod soundness;
#[cfg(test)]
mod tests;

pub use explore::{Bounds, Ending, State, StateSpace, Transition};
pub use secrecy::{MAX_OVERHEARD, Secrecy};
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
