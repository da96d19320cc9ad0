//! A run as a list of entries: one for each small step, or for each rule concluded.

use crate::debugger::Program;
use crate::definition::{RuleId, Style};
use crate::engine::{Ahead, Derivation, Growth, Machine, Purpose, Tree, View};
use crate::term::{Name, Term};
use std::rc::Rc;

/// A trace for people shows this much context around a redex, and this many lines of one term.
const REACH: usize = 400;

/// Goes through a run, up to a last step that is known beforehand, so that a loop is cut where it first closes.
pub struct Trace<'a> {
    program: &'a Program,
    machine: Box<dyn Machine>,
    reach: usize,
    pub last: u64,
    is_done: bool,
}

/// One configuration of a small-step run, or one rule concluded in a big-step run.
pub struct Entry {
    pub number: u64,
    pub view: View,
    /// From the root to the redex, for the step that comes next or the rule being concluded.
    pub rules: Vec<RuleId>,
    pub redex: Option<Term>,
    /// The small step that comes next.
    pub step: Option<Rc<Derivation>>,
    /// What that step or that rule gives.
    pub answer: Option<crate::definition::Answer>,
    pub concludes: bool,
    /// The binders that the step renames, old name first.
    pub renamed: Vec<(Name, Name)>,
}

impl<'a> Trace<'a> {
    /// With `whole`, views hold the entire term however deep its redex is.
    pub fn new(program: &'a Program, last: u64, whole: bool) -> Self {
        let (machine, reach) = (program.start(Purpose::Trace), if whole { usize::MAX } else { REACH });
        Trace { program, machine, reach, last, is_done: false }
    }

    fn small_step(&self) -> Entry {
        let (number, view) = (self.machine.steps(), self.machine.view(self.reach));
        let step = match &view.ahead {
            Ahead::Steps(steps) if number < self.last => {
                Some(steps[self.program.chooser.pick(number, steps.len())].clone())
            }
            _ => None,
        };
        let next = step.as_deref();
        let redex = next.and_then(|next| view.term.at(&next.spine(&self.program.semantics).1)).cloned();
        let (rules, answer) = (
            next.map(|next| next.rules(&self.program.semantics.rules)).unwrap_or_default(),
            next.map(|next| next.answer.clone()),
        );
        let semantics = &self.program.semantics;
        let replacement = next.and_then(|next| next.spine(semantics).0.pop()?.replacement(semantics));
        let renamed = replacement.map(|replacement| replacement.renamed).unwrap_or_default();
        Entry { number, rules, redex, step, answer, concludes: false, renamed, view }
    }

    fn conclusion(&mut self) -> Option<Entry> {
        let is_concluding = self.machine.probe(&self.program.chooser, false).is_ok_and(|event| !event.rules.is_empty());
        let view = (is_concluding && self.machine.steps() < self.last).then(|| self.machine.view(self.reach))?;
        let (Ahead::Growth(Growth::Conclude(answer)), Some(Tree::Growing(goals))) = (&view.ahead, &view.tree) else {
            return None;
        };
        let rules = goals.iter().filter_map(|goal| goal.survivors.first()).map(|attempt| attempt.rule).collect();
        let (redex, answer) = (Some(view.term.clone()), Some(answer.clone()));
        Some(Entry {
            number: self.machine.counted() + 1,
            rules,
            redex,
            step: None,
            answer,
            concludes: true,
            renamed: Vec::new(),
            view,
        })
    }
}

impl Iterator for Trace<'_> {
    type Item = Entry;

    fn next(&mut self) -> Option<Entry> {
        while !self.is_done {
            let entry = if self.program.semantics.rules.style == Style::Steps {
                Some(self.small_step())
            } else {
                self.conclusion()
            };
            let step = self.machine.steps();
            self.is_done = step >= self.last
                || self.machine.advance(step + 1, u64::MAX, &self.program.chooser).is_some()
                    && self.machine.steps() <= step;
            if entry.is_some() {
                return entry;
            }
        }
        None
    }
}
