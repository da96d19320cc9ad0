//! Runs of a program: the one trait that the debugger and the commands know, and the data that it hands them.

mod big_step;
mod claim;
mod cycle;
mod leap;
mod memo;
mod scope;
mod small_step;
mod successors;
mod typing;
mod zipper;

pub use big_step::BigSteps;
pub use successors::{Configuration, Successor, Successors};
pub use typing::{MAX_TYPING_MOVES, Typing, Verdict};

use super::machine::{Activation, Code, Keep, Setback};
use super::{Attempt, Derivation, Limit, Semantics, Stuck};
use crate::definition::{Answer, Goal, Origin, RuleId, Style};
use crate::term::{Path, Span, Term};
use fastrand::Rng;
use smallvec::SmallVec;
use std::collections::BTreeMap;
use std::rc::Rc;

pub const MAX_CHOICES: usize = 1_000;
/// How many of an environment's bindings a view holds.
const SCOPE_REACH: usize = 256;

/// A run at one of its steps.
pub trait Machine {
    /// How many times it has moved.
    fn steps(&self) -> u64;

    /// The steps that count toward a limit. A big-step run counts the rules it has concluded.
    fn counted(&self) -> u64 {
        self.steps()
    }

    /// Moves until step `until`, the end, or about `work` nodes' worth of effort.
    ///
    /// A loop may be noticed late. The machine then goes back to the first step at which a configuration returned.
    fn advance(&mut self, until: u64, work: u64, chooser: &Chooser) -> Option<End>;

    /// The step that comes next, or the end. With `near`, the event holds the terms around the redex too.
    fn probe(&mut self, chooser: &Chooser, near: bool) -> Result<Event, End>;

    /// The rules of all the levels that enclose the redex that [`Machine::probe`] found, outermost first.
    fn context_rules(&self) -> Vec<RuleId> {
        Vec::new()
    }

    /// The way down through the same levels.
    fn context_path(&self) -> Path;

    /// Cheap at any depth.
    fn snapshot(&self) -> Box<dyn Machine>;

    /// What there is to see within `reach` levels of the focus.
    fn view(&self, reach: usize) -> View;

    /// Moves the focus out by so many levels, after which it is good only for [`Machine::configuration`]. Returns
    /// whether that is now cheap.
    fn rise(&mut self, _levels: usize) -> bool {
        true
    }

    /// The whole term and the state. It costs the depth of the focus.
    fn configuration(&self) -> Answer;

    /// The same for a search of the states that follow, and cheap at any depth. A big-step run has none.
    fn shared_configuration(&self) -> Option<Configuration> {
        None
    }
}

/// How a run ends.
#[derive(Clone)]
pub enum End {
    Value,
    Exception,
    Stuck(Rc<Stuck>),
    /// The configuration of step `since` came back.
    Loop {
        since: u64,
    },
    Limit(Limit),
}

/// What a breakpoint needs to know of the next step.
#[derive(Default)]
pub struct Event {
    /// How many levels of context enclose the redex, and how many of them have stood since the last step.
    pub depth: usize,
    pub kept: usize,
    /// The rules of the levels that have not, outermost first.
    pub entered: Vec<RuleId>,
    /// The rules at the redex.
    pub rules: SmallVec<[RuleId; 2]>,
    pub redex: Option<Term>,
    /// The place in the source of the redex, or of the innermost open goal.
    pub place: Option<Span>,
    /// The way to the redex from the levels that have stood, and how deep the part is that the step rewrites.
    pub route: Path,
    pub rewrites: usize,
    /// In a big step: the subject, and the same with the operands that are done replaced by their values.
    pub evaluated: Option<[Term; 2]>,
    pub label: Term,
    /// The environment that the redex is evaluated in.
    pub context: Term,
    /// What the last step produced, and the terms entered on the way to the redex.
    pub near: Vec<Term>,
    /// The keys that the step writes in the store.
    pub written: Vec<Term>,
    /// How many nodes' worth of effort it took to find.
    pub work: u64,
    /// How many steps are possible.
    pub choices: usize,
}

pub struct View {
    /// The term, or the part of it within reach.
    pub term: Term,
    /// How many levels of context are out of reach.
    pub hidden: usize,
    /// Where in `term` the last step put its result.
    pub produced: Option<Path>,
    pub state: Term,
    /// The state before the last step.
    pub earlier_state: Term,
    /// Names and their values, innermost first: the environment, or the substitutions that enclose the redex.
    pub scope: Vec<(Term, Term)>,
    /// The tree of a big-step run.
    pub tree: Option<Tree>,
    /// The labels of the last steps, oldest first.
    pub labels: Vec<Term>,
    pub ahead: Ahead,
}

pub enum Ahead {
    /// Every step that `term` can take.
    Steps(Vec<Rc<Derivation>>),
    Growth(Growth),
    End(End),
}

/// What happens next to the innermost open goal.
pub enum Growth {
    Enter(Goal),
    Conclude(Answer),
    /// No rule is left for it, so the run goes back to the last goal that has another way.
    GiveUp(Box<Retry>),
}

pub struct Retry {
    /// The subject that the run goes back to, and the rule that it then tries.
    pub subject: Term,
    pub rule: Option<RuleId>,
    pub setback: Setback,
    /// In a view: why the goal that is given up has failed.
    pub why: Option<Stuck>,
}

pub enum Tree {
    /// The open goals within reach, each a premise of the one before.
    Growing(Vec<OpenGoal>),
    Complete(Rc<Derivation>),
}

pub struct OpenGoal {
    pub goal: Goal,
    pub premises: Vec<Rc<Derivation>>,
    /// The rules that may still conclude it, the one being tried first.
    pub survivors: Vec<Attempt>,
    /// Its premises are derived from right to left.
    pub is_backward: bool,
}

/// Decides between steps. It depends on nothing but the step's number, so a replay chooses as the run did.
#[derive(Clone, Default)]
pub struct Chooser {
    pub seed: Option<u64>,
    pub picked: BTreeMap<u64, usize>,
    /// Steps that the user asked for beyond the first [`MAX_CHOICES`]. Each is one choice more, while it is the one picked.
    pub unlisted: BTreeMap<u64, Rc<Derivation>>,
}

impl Chooser {
    pub fn unlisted_at(&self, step: u64) -> Option<&Rc<Derivation>> {
        self.unlisted.get(&step).filter(|_| self.picked.get(&step) == Some(&MAX_CHOICES))
    }

    fn takes_the_first(&self) -> bool {
        self.seed.is_none() && self.picked.is_empty()
    }

    pub fn pick(&self, step: u64, choices: usize) -> usize {
        let random = |seed: u64| Rng::with_seed(seed.rotate_left(32) ^ step.wrapping_mul(0x9e37_79b9_7f4a_7c15));
        let picked = self.picked.get(&step).copied().filter(|picked| *picked < choices);
        picked.or_else(|| self.seed.map(|seed| random(seed).u64(..choices as u64) as usize)).unwrap_or(0)
    }
}

/// What a run is for, which decides how much it remembers.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Purpose {
    /// Only the end matters.
    Outcome,
    /// Each step will be printed.
    Trace,
    /// Each step will be shown.
    Watching,
    /// The whole tree is wanted.
    Tree,
}

impl Purpose {
    fn keep(self) -> Keep {
        match self {
            Purpose::Outcome => Keep::Answer,
            Purpose::Trace => Keep::OpenGoals,
            Purpose::Watching => Keep::Recent,
            Purpose::Tree => Keep::Everything,
        }
    }
}

impl Semantics {
    pub fn start(self: &Rc<Self>, term: Term, state: Term, purpose: Purpose) -> Box<dyn Machine> {
        match self.rules.style {
            Style::Steps => Box::new(small_step::SmallSteps::new(self.clone(), self.goal(term, state), purpose)),
            Style::Evaluates | Style::Types => Box::new(BigSteps::new(self.clone(), self.goal(term, state), purpose)),
        }
    }
}

impl Tree {
    /// The innermost `reach` of the goals that are open from `top` down.
    fn growing(code: &Code, top: &Activation, reach: usize) -> Tree {
        let (rules, evaluator) = (&*code.rules, &mut code.evaluator());
        // Beside an axiom no other rule is worth naming, and those that only let an exception out go without saying.
        let is_telling = |id: &RuleId| {
            rules[*id].origin == Origin::Written && !rules[*id].conclusion.answer.result.is(code.language.exceptions)
        };
        let open = |goal: &Activation| {
            let is_axiom = goal.rule().is_none_or(|rule| rules[rule].premises.is_empty());
            let others = if is_axiom || rules.style == Style::Types { Vec::new() } else { goal.candidates(evaluator) };
            let rivals = others.into_iter().skip(1).filter(is_telling);
            let survivors = goal.attempt().into_iter().chain(rivals.map(|rule| Attempt { rule, ..Attempt::default() }));
            let premises = goal.premises.iter().filter(|own| !own.is_a_call_of(&goal.goal(), rules)).cloned().collect();
            OpenGoal { goal: goal.goal(), premises, survivors: survivors.collect(), is_backward: rules.proves() }
        };
        let mut goals: Vec<OpenGoal> = top.stack().take(reach).map(open).collect();
        goals.reverse();
        Tree::Growing(goals)
    }
}

/// The latest entries of an environment.
fn entries(environment: Option<&Term>) -> impl Iterator<Item = (Term, Term)> {
    let latest = environment.and_then(Term::map).into_iter().flat_map(|map| map.latest()).take(SCOPE_REACH);
    latest.map(|(name, value)| (name.clone(), value.clone()))
}

/// The keys that a step from `before` to `after` has written in the maps of the state.
fn written(before: &Term, after: &Term) -> Vec<Term> {
    let maps = before.kids().iter().zip(after.kids()).filter_map(|(before, after)| before.map().zip(after.map()));
    maps.flat_map(|(before, after)| after.written_since(before)).cloned().collect()
}

impl View {
    /// The innermost open goal of a big-step run.
    pub fn innermost(&self) -> Option<&Goal> {
        let Some(Tree::Growing(goals)) = &self.tree else { return None };
        goals.last().map(|open| &open.goal)
    }

    /// Changes each term of a big-step run's view.
    fn change_terms(&mut self, change: &mut dyn FnMut(&Term) -> Term) {
        self.term = change(&self.term);
        self.scope.iter_mut().for_each(|(_, value)| *value = change(value));
        match &mut self.ahead {
            Ahead::Growth(Growth::Enter(goal)) => *goal = goal.map(&mut *change),
            Ahead::Growth(Growth::Conclude(answer)) => *answer = answer.map(&mut *change),
            Ahead::Growth(Growth::GiveUp(retry)) => retry.subject = change(&retry.subject),
            Ahead::Steps(_) | Ahead::End(_) => {}
        }
        match &mut self.tree {
            Some(Tree::Complete(whole)) => *whole = whole.map(change),
            Some(Tree::Growing(goals)) => {
                for open in goals {
                    open.goal = open.goal.map(&mut *change);
                    open.premises.iter_mut().for_each(|premise| *premise = premise.map(change));
                    let bound = open.survivors.iter_mut().flat_map(|attempt| &mut attempt.bindings.0);
                    bound.for_each(|term| *term = change(term));
                }
            }
            None => {}
        }
    }

    /// The keys that the last step wrote.
    pub fn written(&self) -> Vec<Term> {
        written(&self.earlier_state, &self.state)
    }
}
