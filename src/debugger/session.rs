//! A program being debugged: its run, what there is to see at the cursor, and the current term's type.

use super::{Limits, Program, Run};
use crate::definition::{RuleId, Style};
use crate::engine::{Ahead, Derivation, End, Machine, Purpose, Tree, Typing, Verdict, View};
use crate::syntax::Listing;
use crate::term::{Con, Term};
use std::cell::OnceCell;
use std::rc::Rc;

/// How many levels of context a frame of the screen reads.
const REACH: usize = 160;
/// How much typing is done for one frame, or in one idle moment.
const TYPING_MOVES: u64 = 3_000;

/// Typing takes about half a kilobyte a level, so a deeper term is left untyped.
const MAX_TYPED_DEPTH: usize = 1_500_000;

pub struct Session {
    pub program: Program,
    pub run: Run,
    pub view: View,
    /// The step that `view` shows.
    pub step: u64,
    /// The types of the program as it started, and of the term at the cursor.
    original: TypeJob,
    current: TypeJob,
    /// Typings of earlier terms. A deep one takes a while even to free, so that is done when idle too.
    abandoned: Vec<Typing>,
    listing: OnceCell<Listing>,
    /// Whether anything can ever be in the environment of its judgment.
    pub uses_environment: bool,
}

enum TypeJob {
    /// The language has no types, or the term's type is that of the program.
    None,
    /// The whole term has yet to be put together.
    Assembling(Box<dyn Machine>),
    Running(Box<Typing>),
    Done(Verdict),
}

impl TypeJob {
    fn new(typing: Option<Typing>) -> TypeJob {
        let mut job = typing.map_or(TypeJob::None, |typing| TypeJob::Running(Box::new(typing)));
        job.work();
        job
    }

    fn work(&mut self) {
        if let TypeJob::Running(typing) = self
            && let Some(verdict) = typing.work(TYPING_MOVES)
        {
            *self = TypeJob::Done(verdict);
        }
    }

    fn is_pending(&self) -> bool {
        matches!(self, TypeJob::Assembling(_) | TypeJob::Running(_))
    }

    fn verdict(&self) -> Option<&Verdict> {
        if let TypeJob::Done(verdict) = self { Some(verdict) } else { None }
    }
}

impl Session {
    pub fn new(program: Program, limits: Limits) -> Session {
        let run = Run::new(&program, limits);
        let (view, original) = (run.view(REACH), TypeJob::new(program.typing(Purpose::Outcome)));
        let (uses_environment, (abandoned, listing)) = (program.uses_environment(), Default::default());
        Session { program, run, view, step: 0, original, current: TypeJob::None, abandoned, listing, uses_environment }
    }

    pub fn listing(&self) -> &Listing {
        self.listing.get_or_init(|| Listing::new(&self.program.language().notation, &self.program.source))
    }

    pub fn end(&self) -> Option<&End> {
        if let Ahead::End(end) = &self.view.ahead { Some(end) } else { None }
    }

    pub fn awaits_input(&self) -> bool {
        matches!(self.end(), Some(End::Stuck(stuck)) if stuck.wants_input(&self.program.semantics))
    }

    /// Among processes, one that would take a step if it were sent a message.
    pub fn reader(&self) -> Option<Term> {
        let (semantics, signature) = (&self.program.semantics, self.program.language().signature());
        let drained =
            |part: &Term| if part.con() == Con::FRONT { signature.node(Con::EMPTY, []) } else { part.clone() };
        let state = signature.rebuild(&self.view.state, self.view.state.kids().iter().map(drained));
        let readers =
            semantics.rules.is_labelled().then(|| semantics.readers(&semantics.goal(self.view.term.clone(), state)));
        readers?.into_iter().next().map(|(process, _)| process)
    }

    /// Brings the view up to the cursor.
    pub fn refresh(&mut self) {
        (self.view, self.step) = (self.run.view(REACH), self.run.step());
        let job = match self.program.semantics.rules.style {
            Style::Steps
                if self.step > 0 && self.program.typing_rules().is_some() && self.view.term.con() != Con::DONE =>
            {
                match self.view.hidden {
                    0 => {
                        TypeJob::new(self.program.typing_of(self.view.term.clone(), &self.view.state, Purpose::Outcome))
                    }
                    hidden if hidden > MAX_TYPED_DEPTH => TypeJob::Done(Verdict::Undecided),
                    _ => TypeJob::Assembling(self.run.machine().snapshot()),
                }
            }
            _ => TypeJob::None,
        };
        if let TypeJob::Running(typing) = std::mem::replace(&mut self.current, job) {
            self.abandoned.push(*typing);
            self.abandoned.pop_if(|typing| typing.shed(TYPING_MOVES));
        }
    }

    /// The steps that are possible, and the number of the one that will be taken.
    pub fn choices(&self) -> Option<(&[Rc<Derivation>], usize)> {
        let Ahead::Steps(steps) = &self.view.ahead else { return None };
        Some((steps, self.run.chooser().pick(self.step, steps.len())))
    }

    /// The small step that comes next.
    pub fn next_step(&self) -> Option<&Rc<Derivation>> {
        self.choices().map(|(steps, chosen)| &steps[chosen])
    }

    /// The rule at the redex, or the one being tried on the innermost goal.
    pub fn next_rule(&self) -> Option<RuleId> {
        match &self.view.tree {
            Some(Tree::Growing(goals)) => goals.last()?.survivors.first().map(|attempt| attempt.rule),
            _ => self.next_step()?.spine(&self.program.semantics).0.last().map(|redex| redex.rule),
        }
    }

    pub fn has_idle_work(&self) -> bool {
        self.original.is_pending() || self.current.is_pending() || !self.abandoned.is_empty()
    }

    pub fn idle(&mut self) {
        if !self.abandoned.is_empty() {
            self.abandoned.pop_if(|typing| typing.shed(TYPING_MOVES));
            return;
        } else if let TypeJob::Assembling(machine) = &mut self.current
            && machine.rise(TYPING_MOVES as usize)
        {
            let whole = machine.configuration();
            self.current = TypeJob::new(self.program.typing_of(whole.result, &whole.state, Purpose::Outcome));
        }
        self.original.work();
        self.current.work();
    }

    /// The typing of the whole term at the cursor. A big-step run has no term but the program.
    pub fn typing(&self, purpose: Purpose) -> Option<Typing> {
        if self.program.semantics.rules.style != Style::Steps {
            return self.program.typing(purpose);
        }
        let whole = self.run.machine().configuration();
        self.program.typing_of(whole.result, &whole.state, purpose)
    }

    pub fn original_type(&self) -> Option<&Verdict> {
        self.original.verdict()
    }

    /// `None` while it is being worked out. A term that has only lost what told a record's type keeps the program's.
    pub fn current_type(&self) -> Option<&Verdict> {
        match &self.current {
            TypeJob::None => self.original_type(),
            TypeJob::Done(verdict) if verdict.lacks_annotation() => self.original_type(),
            job => job.verdict(),
        }
    }
}
