//! What is drawn from the state. A frame changes only what depends on its size: scrolling, and where a click lands.

mod arrange;
mod canvas;
mod chrome;
mod panes;
mod screen;
mod slide;
mod steps;
mod views;

pub use chrome::{banner, position, type_of};
pub use panes::{Room, content};
pub use screen::draw;
pub use steps::{STEP_REACH, step_line};
