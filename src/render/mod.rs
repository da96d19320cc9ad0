//! Terms, rules, trees and explanations as tagged text, for the screen, for traces and for LaTeX.

mod blackboard;
mod contexts;
mod explain;
mod folding;
mod handout;
mod latex;
mod layout;
mod outline;
mod proof;
mod rule;
mod text;
mod trace;
mod tree;
mod writer;

pub use blackboard::blackboard;
pub use explain::{Explainer, limit_text, outcome_word};
pub use handout::{Handout, Medium};
pub use outline::Outline;
pub use proof::{ProofWriter, doubt_text, validity_word};
pub use rule::{RuleWriter, arrow};
pub use text::{Line, Span, counted, grouped, set_ascii, shown, widest};
pub use trace::{Trace, TraceWriter, chain, marked_term, renaming};
pub use tree::{Branch, Row, Share, TreeWriter};
pub use writer::Writer;
