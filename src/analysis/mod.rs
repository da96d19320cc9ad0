//! Questions about all runs rather than one: state spaces, and random tests of a definition.

mod explore;
mod generate;
mod grammar;
mod shrink;
mod soundness;

pub use explore::{Ending, StateSpace};
#[cfg(test)]
pub use generate::Generator;
pub use soundness::{Counterexample, Fault, Property, Tester};
