//! Programs and their runs: history, motions and breakpoints. It knows no terminal.

mod agreement;
mod breakpoint;
mod chain;
mod history;
mod limits;
mod lockstep;
mod monitor;
mod origin;
mod pairing;
mod parting;
mod parts;
mod program;
pub mod quiz;
mod recipe;
mod run;
mod samples;
mod session;
mod watch;

pub use agreement::{Agreement, Ended};
pub use breakpoint::Breakpoint;
pub use chain::{Chain, Rest};
pub use limits::{Limits, mebibytes_in_use};
pub use lockstep::Lockstep;
pub use monitor::{Monitor, Point};
pub use origin::{Input, Origin};
pub use parting::Parting;
pub use parts::{Part, Parts};
pub use program::Program;
pub use recipe::{Recipe, location};
pub use run::{Motion, Run};
pub use samples::{LECTURES, SAMPLES, Sample, Topic, open};
pub use session::Session;
pub use watch::Watch;
