//! How the user plays the environment of a process, by sending it messages.

use crate::debugger::{Recipe, Session};
use crate::syntax::Diagnostic;

pub struct Environment {
    /// What the user can type.
    pub advice: &'static str,
    pub send: fn(&Recipe, &Session, &str) -> Result<Delivery, Diagnostic>,
}

pub struct Delivery {
    /// With the message as its last input.
    pub recipe: Recipe,
    /// The number of a step that reads it.
    pub choice: usize,
}
