//! What the parts of a rule mean: how a pattern matches, what a template builds, and when a side condition holds.
//!
//! The reference, the machine and the generator of programs all take it from here.

mod contexts;
mod evaluator;
mod head_test;
mod operations;
mod pattern;

pub use evaluator::{Evaluator, NamesInUse, Unmet};
pub use head_test::HeadTest;
pub use pattern::{Bindings, Matcher, Mismatch, Range, binders_of};
