//! Definition files: read, checked, and expanded into plain named rules.

mod built_in_rows;
mod classes;
mod condition;
mod document;
mod exceptions;
mod grammar;
mod judgment;
mod language;
mod preamble;
mod production;
mod read_condition;
mod read_rule;
mod rule;
mod rule_set;
mod schedule;

pub use condition::{Condition, Connective, Expression, Relation};
pub use judgment::{Answer, Claim, Goal, Judgment, JudgmentId};
pub use language::{Component, Language, Library};
pub use rule::{Instruction, Origin, Premise, Rule, RuleId, metavariables};
pub use rule_set::{RuleSet, Style};
