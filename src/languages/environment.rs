//! How the user plays the environment of a process, by sending it messages.

use crate::debugger::{Recipe, Session};
use crate::engine::Derivation;
use crate::syntax::Diagnostic;
use std::rc::Rc;

pub struct Environment {
    /// What the user can type.
    pub advice: &'static str,
    pub send: fn(&Recipe, &Session, &str) -> Result<Delivery, Diagnostic>,
}

pub enum Delivery {
    /// A recipe with the message as its last input, and the number of a step that reads it.
    Input { recipe: Box<Recipe>, choice: usize },
    /// The number of a step that is listed already.
    Choice(usize),
    /// A step beyond those that are listed.
    Unlisted(Rc<Derivation>),
}
