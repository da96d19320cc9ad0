//! Terms, rules, trees and explanations as tagged text, for the screen, for traces and for LaTeX.

mod blackboard;
mod branch;
mod contexts;
mod entries;
mod explain;
mod filling;
mod folding;
mod frames;
mod handout;
mod latex;
mod layout;
mod redex;
mod refusals;
mod rule;
mod text;
mod trace;
mod tree;
mod type_errors;
mod writer;

pub use blackboard::blackboard;
pub use branch::{Branch, Row};
pub use contexts::ContextNames;
pub use entries::Trace;
pub use explain::{Explainer, limit_text, outcome_word, validity_word};
pub use filling::{Filling, with_parts_marked};
pub use frames::enclosed;
pub use handout::{Handout, Medium};
pub use redex::{Replacement, redexes, renamings};
pub use rule::{RuleWriter, arrow};
pub use text::{Line, Span, counted, grouped, set_ascii, shown, widest};
pub use trace::{TraceWriter, chain, marked_term, renaming};
pub use tree::{Share, TreeWriter};
pub use type_errors::Verdicts;
pub use writer::Writer;
