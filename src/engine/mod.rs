//! Runs rules. It knows no language and no convention: only patterns, premises and side conditions.

mod attempt;
mod condition;
mod cycle;
mod deadlock;
mod decision;
mod derivation;
mod evaluation;
mod interpreter;
mod machine;
mod overlap;
mod pattern;
mod plan;
mod prover;
mod quick;
mod relay;
mod stack;
mod stepper;
mod stuck;
mod successors;
mod typing;
mod unify;
mod walker;

pub use attempt::{Attempt, Failure};
pub use derivation::{Derivation, Replacement};
pub use interpreter::Interpreter;
pub use machine::{Ahead, Chooser, End, Event, Growth, Limit, Machine, OpenGoal, Purpose, Semantics, Tree, View};
pub use pattern::{Bindings, Matcher, Workbench};
pub use stuck::{Refusal, Stuck};
pub use successors::Successors;
pub use typing::{Typing, Verdict};
pub use unify::{Clash, Moment, Unifier};
