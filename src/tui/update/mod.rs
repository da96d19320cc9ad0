//! What keys, clicks and the passing of time do to the state.

mod actions;
mod clock;
mod cursor;
mod editor;
mod events;
mod exercise;
mod files;
mod graph;
mod handout;
mod lecture_keys;
mod motions;
mod prompt;
mod quiz;
mod restart;
mod slides;
mod views;

pub use clock::{patience, tick};
pub use editor::{edit, editor};
pub use events::{on_event, start};
