//! What the command line asks of the debugger.

use crate::debugger::{Input, Limits, Recipe};
use crate::lecture::Settings;

#[derive(Default)]
pub struct Launch {
    /// With none and no lecture, the debugger opens on the list of samples.
    pub recipe: Option<Recipe>,
    /// In the place of a recipe.
    pub lecture: Option<Input>,
    /// What holds for each block of a lecture that does not say otherwise.
    pub defaults: Settings,
    pub compare: Option<String>,
    pub breakpoints: Vec<String>,
    pub goto: Option<u64>,
    pub theme: Option<String>,
    pub folds: bool,
    pub limits: Limits,
    pub solver_seconds: u32,
}
