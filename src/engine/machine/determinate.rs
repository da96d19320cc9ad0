//! Runs a goal that leaves no choice point, as most steps do. It needs no open goals: each premise has its registers on a
//! stack, and is done with before the next. Where a goal turns out to need more, the search takes it from the start.

use super::execute::Mode;
use super::program::{Call, Conclusion, DEAD_END, Operation};
use super::{CONTEXT, Code, Frame, Program, STATE, SUBJECT};
use crate::matching::Evaluator;
use crate::term::Term;

const REGISTERS: usize = 192;
/// Rules may ask for one premise again and again, and only the search remembers answers.
const MAX_PREMISES: u32 = 128;

/// The stack of registers. Between goals they hold no nodes.
#[derive(Default)]
pub struct Scratch(Vec<Term>);

/// A goal has two answers, or a loop, or is too large.
struct NeedsSearch;

struct Run<'a, 'e> {
    code: &'a Code,
    evaluator: &'a mut Evaluator<'e>,
    premises: u32,
}

impl Program {
    /// The conclusion of the goal in `registers`, if it has just one derivation and that takes no search to find.
    #[inline(always)]
    pub fn only_conclusion(
        &self,
        code: &Code,
        registers: &mut [Term],
        scratch: &mut Scratch,
        evaluator: &mut Evaluator,
    ) -> Option<&Conclusion> {
        let at = self.execute(0, registers, evaluator, Mode::LookAheadInPlace).ok()?;
        match self.lines.get(at).map(|line| (&line.operation, line.fail))? {
            (Operation::Conclude(conclusion), DEAD_END) => Some(conclusion),
            _ => self.only_conclusion_from(at, registers, scratch, &mut Run { code, evaluator, premises: 0 }),
        }
    }

    #[inline(never)]
    fn only_conclusion_from(
        &self,
        at: usize,
        registers: &mut [Term],
        stack: &mut Scratch,
        run: &mut Run,
    ) -> Option<&Conclusion> {
        stack.0.resize_with(REGISTERS, Term::default);
        run.conclusion(self, at, registers, &mut stack.0).ok()?
    }

    /// The frame that the tests lead to, with the environment of its hole. They must rule out all else, unless only the
    /// first step is wanted and the frame's rule comes first.
    pub fn frame(
        &self,
        wants_the_first: bool,
        registers: &mut [Term],
        evaluator: &mut Evaluator,
    ) -> Option<(Frame, Term)> {
        let mut from = |at| self.execute(at, registers, evaluator, Mode::LookAheadInPlace).ok();
        let line = self.lines.get(from(0)?)?;
        let call = line.operation.call()?;
        let frame = call.frame?;
        let comes_first = wants_the_first && line.rules.first() == Some(&frame.rule);
        let stands = comes_first || line.fail == DEAD_END || from(line.fail) == Some(DEAD_END);
        stands.then(|| (frame, call.goal[CONTEXT].build::<false>(registers, evaluator)))
    }
}

impl Run<'_, '_> {
    /// Tries every rule from line `at` on. No two rules write to one register, so a later one spoils nothing of an earlier.
    #[inline(always)]
    fn conclusion<'p>(
        &mut self,
        program: &'p Program,
        mut at: usize,
        registers: &mut [Term],
        stack: &mut [Term],
    ) -> Result<Option<&'p Conclusion>, NeedsSearch> {
        let mut found = None;
        while at != DEAD_END {
            at = program.execute(at, registers, self.evaluator, Mode::LookAheadInPlace).or(Err(NeedsSearch))?;
            let Some(line) = program.lines.get(at) else { break };
            at = match &line.operation {
                Operation::Conclude(conclusion) if found.replace(&**conclusion).is_none() => line.fail,
                Operation::Call(call) if self.premise(call, line.register, registers, stack)? => at + 2,
                Operation::Call(_) => line.fail,
                Operation::Commit => at + 1,
                Operation::Receive => program.lines[at - 1].fail,
                _ => return Err(NeedsSearch),
            };
        }
        Ok(found)
    }

    /// Puts the premise's answer in the caller's registers from `answer` on. Gives whether it has one.
    #[inline(never)]
    fn premise(
        &mut self,
        call: &Call,
        answer: usize,
        caller: &mut [Term],
        stack: &mut [Term],
    ) -> Result<bool, NeedsSearch> {
        let subject = call.goal[SUBJECT].build::<false>(caller, self.evaluator);
        let program = self.code.program(call.judgment, &subject);
        (self.premises, self.evaluator.work) = (self.premises + 1, self.evaluator.work + 1);
        let room = stack.split_at_mut_checked(program.registers).filter(|_| self.premises < MAX_PREMISES);
        let Some((own @ [_, _, _, ..], stack)) = room else { return Err(NeedsSearch) };
        own[SUBJECT].fill(subject);
        own[CONTEXT].fill(call.goal[CONTEXT].build::<false>(caller, self.evaluator));
        own[STATE].fill(call.goal[STATE].build::<false>(caller, self.evaluator));
        let found = self.conclusion(program, 0, own, stack);
        if let (Ok(Some(Conclusion { answer: parts, .. })), [result, label, state]) =
            (&found, &mut caller[answer..answer + 3])
        {
            *result = parts[0].build::<false>(own, self.evaluator);
            *label = parts[1].build::<false>(own, self.evaluator);
            *state = parts[2].build::<false>(own, self.evaluator);
        }
        own.iter_mut().for_each(Term::clear);
        found.map(|found| found.is_some())
    }
}
