//! What a caller can ask of the machine, and what it gets back.

use crate::definition::{Answer, RuleId};
use crate::engine::Derivation;
use std::rc::Rc;

#[derive(Clone, Copy, Default)]
pub struct Options {
    pub keep: Keep,
    pub remember: Remember,
}

/// How much of a derivation is kept.
#[derive(Clone, Copy, Default, PartialEq, PartialOrd)]
pub enum Keep {
    /// Only its answer. A last premise whose answer is the conclusion's takes the place of its goal.
    #[default]
    Answer,
    OpenGoals,
    Recent,
    Everything,
}

/// Which answers are remembered, beside those that one rule has had and a later one asks for.
#[derive(Clone, Copy, Default, PartialEq, PartialOrd)]
pub enum Remember {
    #[default]
    Nothing,
    /// All, once one search has grown long, lest rules that ask twice take exponential time.
    WhenLong,
    /// Those found after a choice point, once many branches have failed.
    AfterDeadEnds,
    /// Those found after a choice point.
    AmongChoices,
    /// All, from one search to the next. All the answers to a premise are found before one is used, which takes no
    /// choice points. It is for small steps: equal results of a big step would each be kept.
    Always,
}

/// Why a goal is given up.
#[derive(Clone, Copy, Default, PartialEq)]
pub enum Setback {
    #[default]
    NoRule,
    /// It has given this answer before.
    Repeated,
    /// It is among its own premises.
    Circular,
    TooDeep,
    /// Its answer is not the one that the question claims.
    NotClaimed,
}

#[derive(Clone)]
pub struct Solution {
    pub answer: Answer,
    /// The rule at its root. If it is a step, also the one at its redex.
    pub rule: RuleId,
    pub redex: RuleId,
    pub is_step: bool,
    pub derivation: Option<Rc<Derivation>>,
}

#[derive(Clone, Copy, Default)]
pub struct Counts {
    pub moves: u64,
    pub concluded: u64,
}
