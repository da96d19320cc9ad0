//! What the command line asks of the debugger.

use crate::debugger::{Limits, Recipe};

#[derive(Default)]
pub struct Launch {
    /// With none, the debugger opens on the list of samples.
    pub recipe: Option<Recipe>,
    pub compare: Option<String>,
    pub breakpoints: Vec<String>,
    pub goto: Option<u64>,
    pub theme: Option<String>,
    pub folds: bool,
    pub limits: Limits,
    pub solver_seconds: u32,
}
