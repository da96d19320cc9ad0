//! A term held as a focus and the frames around it. Refocusing finds the next redex from the last one, so a step costs
//! the same at any depth.

use crate::definition::{Answer, Goal, JudgmentId, Origin, RuleSet};
use crate::engine::Limit;
use crate::engine::machine::{
    CONTEXT, Code, Conclusion, Descent, Enough, Frame, Program, Query, STATE, SUBJECT, Scratch,
};
use crate::matching::Evaluator;
use crate::term::{Con, Path, Signature, Stack, Term};

#[derive(Clone, Default)]
pub struct Zipper {
    /// The goal at the focus, where the machine expects it.
    pub registers: Vec<Term>,
    judgment: JudgmentId,
    pub frames: Stack<Level>,
    /// A copy of the last of those, at hand for the questions that every step asks.
    innermost: Frame,
    /// For each frame that changes it: the setting outside that frame.
    outer: Stack<Setting>,
    pub steps: u64,
    /// How many frames have stood since the last step.
    pub kept: usize,
    /// Whether it also goes into a frame beside which later rules may have steps.
    pub takes_the_first: bool,
}

/// A judgment, and the environment of its goals.
type Setting = (JudgmentId, Term);

/// A frame in use, with its term. That has a hole where the child was.
#[derive(Clone, PartialEq)]
pub struct Level {
    pub frame: Frame,
    pub parent: Term,
}

/// Is told where refocusing goes.
pub trait Observer {
    /// A term has come into focus. Gives whether it has put another there.
    fn arrive(&mut self, _: &mut Zipper) -> bool {
        false
    }

    /// The focus is about to be put back in its frame.
    fn leave(&mut self, _: &Zipper) {}
}

impl Observer for () {}

impl Zipper {
    pub fn new(Goal { context, subject, state, .. }: Goal, rules: &RuleSet) -> Zipper {
        Zipper { registers: vec![context, subject, state], judgment: rules.stepper, ..Zipper::default() }
    }

    #[inline(always)]
    pub fn focus(&self) -> &Term {
        &self.registers[SUBJECT]
    }

    #[inline(always)]
    pub fn state(&self) -> &Term {
        &self.registers[STATE]
    }

    pub fn goal(&self) -> Goal {
        let [context, subject, state] = [CONTEXT, SUBJECT, STATE].map(|register| self.registers[register].clone());
        Goal { judgment: self.judgment, context, subject, state }
    }

    /// The goal, for the rules as they are written and not for their copies without contexts.
    pub fn written_goal(&self, rules: &RuleSet) -> Goal {
        Goal { judgment: if self.judgment == rules.stepper { JudgmentId(0) } else { self.judgment }, ..self.goal() }
    }

    /// Moves the focus to where the next step is to be derived, and gives the program for that.
    #[inline(never)]
    pub fn refocus<'c>(&mut self, code: &'c Code, evaluator: &mut Evaluator) -> &'c Program {
        self.refocus_with(code, evaluator, &mut ())
    }

    #[inline(always)]
    pub fn refocus_with<'c>(
        &mut self,
        code: &'c Code,
        ev: &mut Evaluator,
        observer: &mut impl Observer,
    ) -> &'c Program {
        observer.arrive(self);
        let mut must_rise = self.has_another_head();
        loop {
            if must_rise || self.focus().is(code.normal[self.judgment.0]) {
                let is_item = !must_rise && self.focus().is(self.innermost.done);
                must_rise = false;
                observer.leave(self);
                if is_item && self.next_item(code) || self.rise(ev.signature) {
                    continue;
                }
            }
            let program = code.program(self.judgment, self.focus());
            must_rise = match program.descent {
                // A child that may end its frame, and has no frame of its own, is derived together with its parent.
                Descent::None if self.can_end() || program.is_empty() && self.has_no_rules(code) => true,
                Descent::None => return program,
                _ => match self.descend(code, program, ev, observer) {
                    Some(program) => return program,
                    None => self.has_another_head(),
                },
            };
        }
    }

    /// Whether the focus has lost the constructor that its frame rests on.
    #[inline(always)]
    fn has_another_head(&self) -> bool {
        self.innermost.head != Con::HOLE && self.innermost.head != self.focus().con()
    }

    #[inline(always)]
    pub fn innermost(&self) -> Frame {
        self.innermost
    }

    #[inline(always)]
    pub fn can_end(&self) -> bool {
        self.innermost.can_end
    }

    #[inline(never)]
    fn has_no_rules(&self, code: &Code) -> bool {
        self.frames.len() > 0 && code.rules.for_head(self.judgment, self.focus().con()).is_empty()
    }

    /// `None` where the observer has changed the focus.
    #[inline(always)]
    fn descend<'c>(
        &mut self,
        code: &'c Code,
        mut program: &'c Program,
        evaluator: &mut Evaluator,
        observer: &mut impl Observer,
    ) -> Option<&'c Program> {
        loop {
            let (frame, goal) = match program.descent {
                Descent::None => return Some(program),
                Descent::Always(frame) => (frame, None),
                _ => match self.find_frame(code, program, evaluator) {
                    Some(found) => found,
                    None => return Some(program),
                },
            };
            let judgment = goal.as_ref().map_or(self.judgment, |(judgment, _)| *judgment);
            let inner = code.program(judgment, self.focus().kid(frame.hole as usize));
            if frame.can_end && matches!(inner.descent, Descent::None) {
                return Some(program);
            }
            if let Some((judgment, context)) = goal {
                let outer = std::mem::replace(&mut self.registers[CONTEXT], context);
                self.outer.push((std::mem::replace(&mut self.judgment, judgment), outer));
            }
            let kid = self.registers[SUBJECT].take_kid(frame.hole as usize);
            self.frames.push(Level { frame, parent: std::mem::replace(&mut self.registers[SUBJECT], kid) });
            (program, self.innermost) = (inner, frame);
            if observer.arrive(self) {
                return None;
            }
        }
    }

    /// A frame that the heads alone do not decide, with its child's setting if that changes.
    #[inline(never)]
    fn find_frame(&mut self, code: &Code, program: &Program, ev: &mut Evaluator) -> Option<(Frame, Option<Setting>)> {
        if let Descent::Items(frame) = program.descent {
            return Some((Frame { hole: first_undone(code, self.focus(), frame)?, ..frame }, None));
        }
        self.registers.resize_with(program.registers, Term::default);
        let (frame, context) = program.frame(self.takes_the_first, &mut self.registers, ev)?;
        let judgment = code.rules[frame.rule].premises[0].claim.goal.judgment;
        Some((frame, frame.changes_goal.then_some((judgment, context))))
    }

    /// Goes from a finished item of a list straight to the next that is not, so that a step need not look at them all.
    #[inline(never)]
    fn next_item(&mut self, code: &Code) -> bool {
        let focus = &mut self.registers[SUBJECT];
        let Some(Level { frame, parent }) = self.frames.last_mut() else { return false };
        let stride = code.language.signature()[parent.con()].stride.unwrap_or(1) as u32;
        let next = first_undone(code, parent, Frame { hole: frame.hole + stride, ..*frame });
        let Some(next) = next.filter(|_| focus.is_closed()) else { return false };
        parent.swap_kid(frame.hole as usize, focus);
        parent.swap_kid(next as usize, focus);
        frame.hole = next;
        self.kept = self.kept.min(self.frames.len() - 1);
        true
    }

    /// Puts the focus back in its frame, if it has one.
    #[inline(always)]
    pub fn rise(&mut self, signature: &Signature) -> bool {
        let Some(Level { frame, mut parent }) = self.frames.pop() else { return false };
        let focus = &mut self.registers[SUBJECT];
        signature.plug(&mut parent, frame.hole as usize, std::mem::take(focus));
        focus.fill(parent);
        self.innermost = self.frames.last().map(|level| level.frame).unwrap_or_default();
        if frame.changes_goal {
            (self.judgment, self.registers[CONTEXT]) = self.outer.pop().unwrap_or_default();
        }
        self.kept = self.kept.min(self.frames.len());
        true
    }

    /// The conclusion that makes the next step of the focus, where that takes no search.
    #[inline(always)]
    pub fn only_conclusion<'c>(
        &mut self,
        code: &Code,
        program: &'c Program,
        scratch: &mut Scratch,
        evaluator: &mut Evaluator,
    ) -> Option<&'c Conclusion> {
        if self.registers.len() < program.registers {
            self.registers.resize_with(program.registers, Term::default);
        }
        program.only_conclusion(code, &mut self.registers, scratch, evaluator)
    }

    /// Takes that step, unless it would end the innermost frame.
    #[inline(always)]
    pub fn contract(&mut self, conclusion: &Conclusion, evaluator: &mut Evaluator) -> bool {
        if self.can_end() {
            return self.contract_with_care(conclusion, evaluator);
        }
        conclusion.contract(&mut self.registers, evaluator);
        (self.steps, self.kept) = (self.steps + 1, self.frames.len());
        true
    }

    #[inline(never)]
    fn contract_with_care(&mut self, conclusion: &Conclusion, evaluator: &mut Evaluator) -> bool {
        let answer = conclusion.answer(&mut self.registers, evaluator);
        let is_taken = self.innermost.takes(&answer.result);
        if is_taken {
            self.follow(answer);
        }
        is_taken
    }

    /// Leaves in `query` the steps of the focus, up to `most` or `enough` of them. The focus first rises past any frame that
    /// one of them ends.
    pub fn steps(&mut self, query: &mut Query, ev: &mut Evaluator, most: usize, enough: Enough) -> Result<(), Limit> {
        self.steps_in_frames(query, ev, most, enough)?;
        // The rules as written decide what becomes of a context, and in which order several steps come.
        let rules = &*query.code.rules;
        let needs_its_context = query.found.iter().any(|step| rules[step.redex].origin == Origin::Escape);
        if rules.stepper.0 == 0 || !needs_its_context && query.found.len() < 2 {
            return Ok(());
        }
        while self.rise(ev.signature) {}
        query.solve(&self.written_goal(rules), ev, &|found| found.len() >= most || enough(found))
    }

    fn steps_in_frames(
        &mut self,
        query: &mut Query,
        ev: &mut Evaluator,
        most: usize,
        enough: Enough,
    ) -> Result<(), Limit> {
        // It rises ever faster, so that a step which ends many frames is derived only a few times.
        for levels in (0..usize::BITS).map(|round| 1usize << round) {
            let Some(&Level { frame, .. }) = self.frames.last().filter(|level| level.frame.can_end) else { break };
            query.solve(&self.goal(), ev, &|found| found.len() >= most)?;
            if query.found.iter().all(|step| frame.takes(&step.answer.result)) {
                return Ok(());
            }
            (0..levels).all(|_| self.rise(ev.signature));
        }
        query.solve(&self.goal(), ev, &|found| found.len() >= most || enough(found))
    }

    #[inline(always)]
    pub fn follow(&mut self, answer: Answer) {
        (self.registers[SUBJECT], self.registers[STATE]) = (answer.result, answer.state);
        (self.steps, self.kept) = (self.steps + 1, self.frames.len());
    }

    /// Goes to what the focus is known to become in so many steps.
    pub fn skip_to(&mut self, result: Term, steps: u64) {
        (self.registers[SUBJECT], self.steps, self.kept) = (result, self.steps + steps, self.frames.len());
    }

    /// Whether both hold one and the same configuration, with the focus at the same place.
    #[inline(always)]
    pub fn coincides(&self, other: &Zipper) -> bool {
        self.frames.len() == other.frames.len()
            && self.focus().head() == other.focus().head()
            && self.focus().kid_heads() == other.focus().kid_heads()
            && self.frames.last().map(|level| level.frame.hole) == other.frames.last().map(|level| level.frame.hole)
            && (self.focus(), self.state()) == (other.focus(), other.state())
            && self.frames.iter().eq(other.frames.iter())
    }

    /// The focus, and then the terms that enclose it, outward.
    pub fn enclosing<'a>(&'a self, signature: &'a Signature) -> impl Iterator<Item = Term> + 'a {
        let mut levels = self.frames.iter();
        std::iter::successors(Some(self.focus().clone()), move |inner| {
            let Level { frame, mut parent } = levels.next()?.clone();
            signature.plug(&mut parent, frame.hole as usize, inner.clone());
            Some(parent)
        })
    }

    pub fn whole(&self, signature: &Signature) -> Term {
        self.enclosing(signature).last().unwrap_or_default()
    }

    /// The place of the focus in the term that begins `hidden` frames from the root.
    pub fn place(&self, hidden: usize) -> Path {
        let mut holes: Vec<usize> =
            self.frames.iter().take(self.frames.len() - hidden).map(|level| level.frame.hole as usize).collect();
        holes.reverse();
        Path(holes)
    }
}

/// The first item of a list, from the frame's hole on, that is not done; unless that takes no step either.
fn first_undone(code: &Code, list: &Term, frame: Frame) -> Option<u32> {
    let (kids, stride) = (list.kids(), code.language.signature()[list.con()].stride?);
    let first = (frame.hole as usize..kids.len()).step_by(stride).find(|index| !kids[*index].is(frame.done))?;
    let judgment = code.rules[frame.rule].conclusion.goal.judgment;
    code.may_derive(judgment, kids[first].head()).then_some(first as u32)
}
