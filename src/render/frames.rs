//! The evaluation context of a trace, kept from step to step, so that each step is derived only near its redex.

use crate::debugger::Program;
use crate::definition::RuleId;
use crate::engine::{Ahead, Derivation, Event, Machine, View};
use crate::term::{Signature, Term};
use std::rc::Rc;

/// One level of context: a congruence rule, and its term with a hole for the child that steps.
pub struct Frame {
    pub rule: RuleId,
    pub hole: usize,
    parent: Term,
}

/// Shows `look` the `term` inside `frames`, which are listed from the outermost. The frames lend their own nodes and
/// take them back, so nothing is allocated.
pub fn enclosed<T>(frames: &mut [Frame], term: Term, signature: &Signature, look: impl FnOnce(&Term) -> T) -> T {
    let mut whole = frames.iter_mut().rfold(term, |kid, frame| {
        signature.plug(&mut frame.parent, frame.hole, kid);
        std::mem::take(&mut frame.parent)
    });
    let seen = look(&whole);
    for frame in frames {
        let kid = whole.take_kid(frame.hole);
        frame.parent = std::mem::replace(&mut whole, kid);
    }
    seen
}

/// A copy of the innermost frames of a machine.
#[derive(Default)]
pub struct Frames {
    frames: Vec<Frame>,
    /// How many of the machine's frames lie outside these.
    skipped: usize,
}

impl Frames {
    /// Catches up with a machine that has taken one step since the last call. Gives a view of what the frames enclose,
    /// and the step that it takes; or `None` if there is no step, or if some frame is no plain congruence rule.
    pub fn follow(
        &mut self,
        machine: &mut dyn Machine,
        program: &Program,
        reach: usize,
    ) -> Option<(View, Rc<Derivation>)> {
        let mut frames = std::mem::take(&mut self.frames);
        let Event { depth, kept, .. } = machine.probe(&program.chooser, false).ok()?;
        frames.truncate(kept.saturating_sub(self.skipped));
        // Twice the reach is copied, so that a run which is leaving its frames needs more only now and then.
        let farthest = depth.saturating_sub(reach.saturating_mul(2));
        if self.skipped > depth.saturating_sub(reach) || self.skipped + frames.len() < farthest {
            (frames, self.skipped) = (Vec::new(), farthest);
        }
        let entered = depth - self.skipped - frames.len();
        let mut view = machine.view(entered);
        let outer = next_step(&view, machine, program).filter(|_| view.hidden + entered == depth)?;
        let mut step = &outer;
        for &hole in outer.spine(&program.semantics).1.get(..entered)? {
            let congruence = program.semantics.rules[step.rule].congruence.as_deref();
            let (Some([_]), [inner]) = (congruence, &step.premises[..]) else { return None };
            let kid = view.term.take_kid(hole);
            frames.push(Frame { rule: step.rule, hole, parent: std::mem::replace(&mut view.term, kid) });
            step = inner;
        }
        (self.frames, view.hidden) = (frames, depth.saturating_sub(reach));
        Some((view, step.clone()))
    }

    /// The innermost `reach` of them.
    pub fn within(&mut self, reach: usize) -> &mut [Frame] {
        let first = self.frames.len().saturating_sub(reach);
        &mut self.frames[first..]
    }
}

/// The step that the run takes, of those in a view.
pub fn next_step(view: &View, machine: &dyn Machine, program: &Program) -> Option<Rc<Derivation>> {
    let Ahead::Steps(steps) = &view.ahead else { return None };
    let listed = &steps[program.chooser.pick(machine.steps(), steps.len())];
    Some(program.chooser.unlisted_at(machine.steps()).unwrap_or(listed).clone())
}
