//! Definition files: read, checked, and expanded into plain named rules.

mod built_in_rows;
mod classes;
mod condition;
mod document;
mod exceptions;
mod grammar;
mod induction;
mod judgment;
mod language;
mod overlap;
mod preamble;
mod production;
mod read_condition;
mod read_rule;
mod rule;
mod rule_set;
mod schedule;

pub use condition::{Condition, Connective, Expression, Relation};
pub use induction::{normal_classes, self_evaluating_classes};
pub use judgment::{Answer, Claim, Goal, Judgment, JudgmentId};
pub use language::{Component, Language, Library};
pub use overlap::{disjoint, needs_another_result, shape};
pub use rule::{Instruction, Origin, Premise, Rule, RuleId, metavariables};
pub use rule_set::{RuleSet, Style};
