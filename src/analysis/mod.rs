//! Questions about all runs rather than one: state spaces, and random tests of a definition.

mod explore;
mod generate;
mod grammar;
mod shrink;
mod soundness;
#[cfg(test)]
mod tests;

pub use explore::{Ending, StateSpace};
pub use soundness::{Counterexample, Fault, Property, Tester};
