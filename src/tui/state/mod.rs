//! What the debugger remembers. Nothing here takes a key or paints a cell.

mod app;
mod cursor;
mod deck;
mod exercise;
pub mod graph;
mod launch;
mod menu;
mod needs;
mod prompt;
mod proving;
mod quiz;
mod samples;
mod scene;
mod stamps;
mod tree;
mod view;

pub use app::{App, Errand, Home, Player, Request, Scroll, Target, breakpoint};
pub use cursor::Cursor;
pub use deck::{Deck, Ending, Exhibit, Place, Prose};
pub use exercise::{Exercise, Work};
pub use launch::Launch;
pub use menu::{Menu, MenuKind, rule_sets};
pub use needs::{Needs, Pane};
pub use prompt::{Prompt, Question};
pub use proving::{Proving, proof};
pub use quiz::Quiz;
pub use samples::{SampleList, SampleRow};
pub use scene::{EarlierLines, EarlierStep, Scene};
pub use stamps::Stamps;
pub use tree::{TreeKind, TreeView};
pub use view::View;
