use crate::debugger::{Limits, Recipe};
pub struct Launch {
    pub recipe: Option<Recipe>,
    pub compare: Option<String>,
    pub breakpoints: Vec<String>,
    pub goto: Option<u64>,
    pub theme: Option<String>,
    pub folds: bool,
    pub limits: Limits,
}
pub fn run(_: Launch) -> anyhow::Result<()> {
    Ok(())
}
