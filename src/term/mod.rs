//! The one tree that holds the programs, types, stores and rule patterns of every language.

mod classes;
mod cons;
mod constructor;
mod delayed;
mod entries;
mod equal;
mod free;
mod heads;
mod integer;
mod intern;
mod map;
mod name;
mod node;
mod path;
mod patterns;
mod pool;
mod set;
mod signature;
mod stack;
mod string;
mod substitute;
mod unify;

pub use classes::{Classes, Shape};
pub use cons::Con;
pub use constructor::{Binder, Constructor};
use heads::HeadTest;
pub use heads::{Heads, at_kid};
pub use integer::{Arithmetic, ArithmeticError, MAX_INTEGER_BITS};
pub use intern::Interner;
pub use map::Map;
pub use name::Name;
pub use node::{Identity, Span, Term};
pub use path::Path;
pub use signature::Signature;
pub use stack::Stack;
pub use substitute::Substitution;
pub use unify::{Clash, Moment, Unifier};

/// Runs `work` with room on the stack. Every recursion on the depth of a user's data goes through here.
#[inline]
pub fn deep<R>(work: impl FnOnce() -> R) -> R {
    stacker::maybe_grow(128 * 1024, 4 * 1024 * 1024, work)
}
