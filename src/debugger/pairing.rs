//! Keeps compiled code beside its source: for each step of the source, the step of the machine that stands for it.
//!
//! An instruction has the place in the source of the step that it carries out, or none if it only joins two of them.

use super::Program;
use crate::definition::Style;
use crate::engine::{Chooser, Machine, Purpose};
use crate::term::Term;

/// How many steps of the source are followed in one go, and lie between two checkpoints at first.
const BATCH: u64 = 64;
const MAX_CHECKPOINTS: usize = 4_096;

type Pair = [Box<dyn Machine>; 2];

pub struct Pairing {
    current: Pair,
    /// In order, `spacing` steps of the source apart.
    checkpoints: Vec<Pair>,
    spacing: u64,
}

fn copy(pair: &Pair) -> Pair {
    pair.each_ref().map(|machine| machine.snapshot())
}

impl Pairing {
    /// `None` unless the first runs the source under the default semantics, and the second its code.
    pub fn new([source, code]: [&Program; 2]) -> Option<Pairing> {
        let (rules, default) = (&source.semantics.rules, source.language().semantics_names()[0]);
        let is_source = rules.name == default && rules.style == Style::Steps && !rules.preamble.compiles();
        (is_source && code.semantics.rules.preamble.compiles()).then(|| {
            let current = [source, code].map(|program| program.start(Purpose::Outcome));
            Pairing { checkpoints: vec![copy(&current)], current, spacing: BATCH }
        })
    }

    /// Works for a while, and gives the machine's step once it is known.
    pub fn partner(&mut self, step: u64) -> Option<u64> {
        let nearest = &self.checkpoints[((step / self.spacing) as usize).min(self.checkpoints.len() - 1)];
        if !(nearest[0].steps()..=step).contains(&self.current[0].steps()) {
            self.current = copy(nearest);
        }
        for _ in 0..BATCH {
            if self.current[0].steps() >= step || !self.follow() {
                return Some(self.current[1].steps());
            }
            self.keep();
        }
        None
    }

    fn keep(&mut self) {
        if self.current[0].steps() == self.checkpoints.len() as u64 * self.spacing {
            self.checkpoints.push(copy(&self.current));
        }
        if self.checkpoints.len() > MAX_CHECKPOINTS {
            self.checkpoints = std::mem::take(&mut self.checkpoints).into_iter().step_by(2).collect();
            self.spacing *= 2;
        }
    }

    /// Takes a step of the source, and the machine's steps for it. Returns whether there was one.
    fn follow(&mut self) -> bool {
        let ([source, machine], chooser) = (&mut self.current, Chooser::default());
        let redex = |machine: &mut Box<dyn Machine>| machine.probe(&chooser, false).ok()?.redex;
        let step = |machine: &mut Box<dyn Machine>| machine.advance(machine.steps() + 1, u64::MAX, &chooser).is_none();
        let Some(command) = redex(source) else { return false };
        // The `if` that a loop unfolds to is in no source, but its condition is.
        let place = command.span().or(command.kids().first().and_then(Term::span));
        let belongs = |instruction: Term| instruction.span().is_none_or(|own| Some(own) == place);
        while redex(machine).is_some_and(belongs) && step(machine) {}
        step(source)
    }
}
