//! Definition files: read, checked, and expanded into plain named rules.

mod built_in_rows;
mod classes;
mod condition;
mod document;
mod exceptions;
mod form_rows;
mod grammar;
mod judgment;
mod language;
mod names;
mod outline;
mod preamble;
mod production;
mod read_condition;
mod read_rule;
mod rule;
mod rule_set;
mod schedule;
mod unreadable;

pub use condition::{Condition, Connective, Expression, Relation};
pub use judgment::{Answer, Claim, Goal, Judgment, JudgmentId};
pub use language::{Component, Language, Library};
pub use rule::{Instruction, Origin, Premise, Rule, RuleId, metavariables};
pub use rule_set::{RuleSet, Style};
