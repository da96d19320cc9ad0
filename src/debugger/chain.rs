//! The chain F⁰⊥, F¹⊥, … of a loop at one state, found by running the loop ahead.

use super::Program;
use crate::engine::{Derivation, End, Purpose};
use crate::term::Term;

/// How many steps a loop is followed for, which must fit in a frame.
const STEPS_AHEAD: u64 = 1_000;

pub struct Chain {
    /// How many rounds were seen to begin. Every link up to that one is undefined.
    pub rounds: u64,
    pub rest: Rest,
}

pub enum Rest {
    /// The next link, and all after it, give this state.
    Defined(Term),
    /// The loop never ends, or gets stuck.
    Undefined,
    Unknown,
}

impl Chain {
    /// `None` unless the semantics says that the redex's rule is at a loop.
    pub fn at(program: &Program, redex: &Derivation) -> Option<Chain> {
        let rules = &program.semantics.rules;
        let round = rules.preamble.chain.first().filter(|_| rules.preamble.chain.contains(&rules[redex.rule].name))?;
        let semantics = program.semantics.in_context(redex.goal.context.clone());
        let mut machine = semantics.start(redex.goal.subject.clone(), redex.goal.state.clone(), Purpose::Outcome);
        let (mut rounds, mut work) = (0, 0);
        for step in 1..=STEPS_AHEAD {
            let end = match machine.probe(&program.chooser, false) {
                Ok(event) => {
                    rounds +=
                        u64::from(event.depth == 0 && matches!(event.rules[..], [only] if rules[only].name == *round));
                    work += event.work;
                    machine.advance(step, u64::MAX, &program.chooser)
                }
                Err(end) => Some(end),
            };
            let rest = match end {
                None if work < STEPS_AHEAD * 200 => continue,
                Some(End::Value) => Rest::Defined(machine.configuration().state),
                None | Some(End::Limit(_)) => Rest::Unknown,
                Some(_) => Rest::Undefined,
            };
            return Some(Chain { rounds, rest });
        }
        Some(Chain { rounds, rest: Rest::Unknown })
    }
}
