//! Runs rules. It knows no language and no convention: only patterns, premises and side conditions.
//!
//! `reference` says what rules mean, `machine` runs them fast, and `run` takes a program through the machine step by step.

mod derivation;
mod machine;
mod reference;
mod run;
mod semantics;

pub use derivation::Derivation;
pub use machine::Setback;
#[cfg(test)]
pub use machine::{Code, Keep, Query, Remember};
pub use reference::{Attempt, Failure, Flow, Found, Refusal, Stuck, apply, apply_rule};
pub use run::{
    Ahead, BigSteps, Chooser, Configuration, End, Event, Growth, MAX_CHOICES, Machine, OpenGoal, Purpose, Retry,
    Successor, Successors, Tree, Typing, Verdict, View,
};
pub use semantics::{Limit, Semantics};
