//! Hoare logic: the conditions that a proof rests on, and whether they hold.

mod judge;
mod lapse;
mod proof;
mod refute;
mod smt;
mod solver;
mod states;

pub use judge::{Doubt, Finding, Judge};
pub use lapse::{Broken, Lapse};
pub use proof::{Condition, Duty, Proof};
pub use refute::{Diagnosis, Failure, started_from};
pub use solver::stop_solver;
