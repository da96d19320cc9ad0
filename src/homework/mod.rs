//! Marks written reductions and derivations, writes them, and sets questions. It has no code for any one language.

mod abbreviations;
mod answer;
mod arrow;
mod class;
pub mod elsa;
mod exercises;
mod mark;
mod page;
pub mod practice;
mod question;
mod reader;
mod reduction;
mod review;
mod rule_names;
mod sameness;
mod sheet;
mod solve;
#[cfg(test)]
mod tests;
mod tree;
mod writing;

pub use class::{Grader, Marked};
pub use exercises::{Exercises, Topic};
pub use mark::{Mark, Mistake, Verdict};
pub use review::review;
pub use sheet::{Entry, Sheet};
pub use solve::{Solution, Working, WrittenLine};
