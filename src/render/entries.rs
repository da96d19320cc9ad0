//! A run as a list of entries: one for each small step, or for each rule concluded.

use super::frames::{Frame, Frames, next_step};
use crate::debugger::Program;
use crate::definition::{Answer, RuleId, Style};
use crate::engine::{Ahead, Derivation, Growth, Machine, Purpose, Tree, View};
use crate::term::Term;
use std::rc::Rc;

/// A trace for people shows this many levels of context around a redex.
const REACH: usize = 400;
/// A step of up to this many rules is quicker to derive from the root than to keep frames for.
const SHALLOW: usize = 8;

/// Goes through a run, up to a last step that is known beforehand, so that a loop is cut where it first closes.
pub struct Trace<'a> {
    program: &'a Program,
    machine: Box<dyn Machine>,
    is_whole: bool,
    frames: Frames,
    /// Whether the last step was far from the root.
    is_deep: bool,
    /// In a big-step run: the rules of the outermost open goals, as far as they are known not to have changed.
    open_rules: Vec<Option<RuleId>>,
    pub last: u64,
    is_done: bool,
}

/// One configuration of a small-step run, or one rule concluded in a big-step run.
pub struct Entry<'a> {
    pub number: u64,
    /// What encloses the view's term, the step and the answer's result, from the outermost.
    pub frames: &'a mut [Frame],
    pub view: View,
    /// From the root to the redex, for the step that comes next or the rule being concluded.
    pub rules: Vec<RuleId>,
    /// The small step that comes next.
    pub step: Option<Rc<Derivation>>,
    /// What that step or that rule gives.
    pub answer: Option<Answer>,
    pub concludes: bool,
}

impl Entry<'_> {
    /// What the step rewrites, or the subject of the rule that is concluded.
    pub fn redex(&self, program: &Program) -> Option<&Term> {
        match &self.step {
            Some(step) => self.view.term.at(&step.spine(&program.semantics).1),
            None => self.concludes.then_some(&self.view.term),
        }
    }
}

impl<'a> Trace<'a> {
    /// With `is_whole`, entries hold the entire term and all the rules, however deep the redex is.
    pub fn new(program: &'a Program, last: u64, is_whole: bool) -> Self {
        let (machine, (frames, open_rules)) = (program.start(Purpose::Trace), Default::default());
        Trace { program, machine, is_whole, frames, is_deep: false, open_rules, last, is_done: false }
    }

    /// An entry borrows the trace's frames, so a trace cannot be an iterator.
    pub fn next_entry(&mut self) -> Option<Entry<'_>> {
        while !self.is_done {
            if self.program.semantics.rules.style == Style::Steps {
                return Some(self.small_step());
            }
            let entry = self.conclusion();
            self.advance();
            if entry.is_some() {
                return entry;
            }
        }
        None
    }

    fn advance(&mut self) {
        let step = self.machine.steps();
        self.is_done = step >= self.last
            || self.machine.advance(step + 1, u64::MAX, &self.program.chooser).is_some()
                && self.machine.steps() <= step;
    }

    fn small_step(&mut self) -> Entry<'_> {
        let (program, number) = (self.program, self.machine.steps());
        let (rules, reach) = (&program.semantics.rules, if self.is_whole { usize::MAX } else { REACH });
        // Labelled steps are always derived from the root, so they have no frames to keep.
        let has_frames = self.is_deep && number < self.last && !rules.is_labelled();
        let (view, step) = match has_frames.then(|| self.frames.follow(&mut *self.machine, program, reach)).flatten() {
            Some((view, step)) => (view, Some(step)),
            None => {
                self.frames = Frames::default();
                let view = self.machine.view(reach);
                let step = next_step(&view, &*self.machine, program).filter(|_| number < self.last);
                (view, step)
            }
        };
        self.advance();
        let frames = self.frames.within(reach);
        let inner_rules = step.as_ref().map(|step| step.rules(rules)).unwrap_or_default();
        let rules: Vec<_> = frames.iter().map(|frame| frame.rule).chain(inner_rules).collect();
        self.is_deep = rules.len() > SHALLOW;
        let answer = step.as_ref().map(|step| step.answer.clone());
        Entry { number, frames, view, rules, step, answer, concludes: false }
    }

    fn conclusion(&mut self) -> Option<Entry<'static>> {
        let mut view = (self.machine.steps() < self.last).then(|| self.machine.view(1))?;
        if matches!(view.ahead, Ahead::Growth(Growth::GiveUp(_))) {
            self.open_rules.clear();
        }
        let Ahead::Growth(Growth::Conclude(answer)) = &view.ahead else { return None };
        let answer = Some(answer.clone());
        if self.is_whole && view.hidden > self.open_rules.len() {
            view = self.machine.view(view.hidden + 1 - self.open_rules.len());
        }
        let Some(Tree::Growing(goals)) = &view.tree else { return None };
        self.open_rules.truncate(if self.is_whole { view.hidden } else { 0 });
        self.open_rules.extend(goals.iter().map(|goal| goal.survivors.first().map(|attempt| attempt.rule)));
        let rules = self.open_rules.iter().flatten().copied().collect();
        // This goal is closed, and its result may send its parent on to another rule.
        self.open_rules.truncate(self.open_rules.len().saturating_sub(2));
        Some(Entry {
            number: self.machine.counted() + 1,
            frames: &mut [],
            view,
            rules,
            step: None,
            answer,
            concludes: true,
        })
    }
}
