//! Every configuration that a program can reach, breadth first, with α-equivalent ones as one.

use super::growth::Growth;
use crate::debugger::{Limits, Program};
use crate::definition::{Answer, RuleId, Style};
use crate::engine::{BigSteps, Configuration, End, Limit, Successors};
use crate::term::{Interner, Signature, Term};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use std::rc::Rc;

pub struct StateSpace {
    /// In the order they were found. The first is the start.
    pub states: Vec<State>,
    /// The labels of the transitions, by their numbers.
    pub labels: Vec<Term>,
    /// Each distinct end, the nearest first.
    pub endings: Vec<Ending>,
    /// What stopped the search short, if anything did.
    pub cut_short: Option<Limit>,
}

pub struct State {
    pub configuration: Configuration,
    /// The state before this one on a shortest path, and that step.
    parent: Option<(u32, Transition)>,
    pub successors: SmallVec<[Transition; 1]>,
    /// Whether those are all that it has.
    pub is_whole: bool,
}

#[derive(Clone, Copy)]
pub struct Transition {
    pub label: u32,
    pub target: u32,
    /// The one at the redex.
    pub rule: RuleId,
}

pub struct Ending {
    pub state: usize,
    pub end: End,
}

/// How far a search may go, and whom it tells how far it has come.
pub struct Bounds<'a> {
    pub states: Option<usize>,
    pub limits: Limits,
    pub progress: &'a mut dyn FnMut(u64),
}

/// What a search makes of the states that it finds.
pub trait Surveyor {
    /// What counts of the part of a configuration beside its term.
    fn essence(&self, state: &Term) -> Term {
        state.clone()
    }

    fn visit(&mut self, _number: usize, _state: &State) -> Visit {
        Visit::Expand
    }
}

pub enum Visit {
    Expand,
    Skip,
    Stop,
}

impl Surveyor for () {}

/// A state space that is found a state at a time, in the order that its user asks.
pub struct Explorer<'a> {
    program: &'a Program,
    engine: Successors<'a>,
    pub space: StateSpace,
    /// By the hashes of the term and of the essence.
    known: FxHashMap<(u32, u32), SmallVec<[u32; 2]>>,
    essences: Vec<Term>,
    labels: FxHashMap<Term, u32>,
    growth: Growth,
    interner: Interner,
}

impl<'a> Explorer<'a> {
    /// It knows only the start.
    pub fn new(program: &'a Program, surveyor: &dyn Surveyor) -> Self {
        let space = StateSpace { states: Vec::new(), labels: Vec::new(), endings: Vec::new(), cut_short: None };
        let (mut engine, (known, essences, labels, growth)) = (Successors::new(&program.semantics), Default::default());
        let start = engine.first(program.term.clone(), program.state.clone());
        let mut explorer =
            Explorer { program, engine, space, known, essences, labels, growth, interner: Interner::default() };
        explorer.number(start, surveyor.essence(&program.state), None);
        explorer
    }

    /// Finds the successors of a state. Those that there is no room for are left out, and the state is then not whole.
    pub fn expand(&mut self, state: usize, bounds: &Bounds, surveyor: &dyn Surveyor) -> Result<(), Limit> {
        let (from, work) = (self.space.states[state].configuration.clone(), self.engine.work());
        let (semantics, signature) = (&self.program.semantics, self.program.language().signature());
        let steps = self.engine.of(&from)?;
        let (mut successors, count) = (SmallVec::<[Transition; 1]>::with_capacity(steps.len()), steps.len());
        for step in steps {
            let (before, label) = (self.space.states.len(), self.label(&step.label));
            let essence = surveyor.essence(&step.target.state);
            let Some(target) = self.number(step.target, essence, bounds.states) else {
                self.space.cut_short = Some(Limit::States(before as u64));
                continue;
            };
            let transition = Transition { label, target, rule: step.rule };
            successors.push(transition);
            self.space.states[before..].iter_mut().for_each(|new| new.parent = Some((state as u32, transition)));
        }
        self.space.states[state].is_whole = successors.len() == count;
        successors.sort_by_key(|own| (own.target, own.label));
        successors.dedup_by_key(|own| (own.target, own.label));
        self.space.states[state].successors = successors;
        if count == 0 {
            let goal = semantics.goal(from.term(signature), from.state.clone());
            let end = semantics
                .proper_end(&goal.subject, &goal.state)
                .unwrap_or_else(|| End::Stuck(Rc::new(semantics.why_stuck(goal))));
            self.space.endings.push(Ending { state, end });
        }
        let work = self.engine.work() - work;
        // Without labels a step costs the same at any depth, and the limit on states comes soon enough.
        let is_watched = semantics.rules.is_labelled() && bounds.states.is_some();
        let states = &self.space.states;
        let lineage = std::iter::successors(Some(state), |own| states[*own].parent.map(|(parent, _)| parent as usize));
        let lineage = lineage.map(|own| states[own].configuration.term(signature));
        if is_watched && let Some(depth) = self.growth.observe(lineage, work) {
            return Err(Limit::Nesting(depth));
        }
        match bounds.limits.out_of_memory(work * 4) {
            Some(End::Limit(limit)) => Err(limit),
            _ => Ok(()),
        }
    }

    /// The number of a configuration, which is added if it is new and there is room.
    fn number(&mut self, configuration: Configuration, essence: Term, most: Option<usize>) -> Option<u32> {
        let (signature, states) = (self.program.language().signature(), &mut self.space.states);
        let alike = self.known.entry((configuration.hash_code(), essence.hash_code())).or_default();
        let is_same = |own: &u32| {
            signature.alpha_equal(&self.essences[*own as usize], &essence)
                && states[*own as usize].configuration.has_term_of(&configuration, signature)
        };
        alike.iter().copied().find(is_same).or_else(|| {
            let number = u32::try_from(states.len()).ok().filter(|_| most.is_none_or(|most| states.len() < most))?;
            alike.push(number);
            self.essences.push(essence);
            // The states of processes in parallel are made of few parts, in many combinations.
            states.push(State::new(
                match self.program.semantics.rules.is_labelled() {
                    true => Configuration::whole(
                        self.interner.share_parts(signature, configuration.term(signature)),
                        configuration.state,
                    ),
                    false => configuration,
                },
                None,
            ));
            Some(number)
        })
    }

    fn label(&mut self, label: &Term) -> u32 {
        *self.labels.entry(label.clone()).or_insert_with(|| {
            self.space.labels.push(label.clone());
            self.space.labels.len() as u32 - 1
        })
    }
}

impl StateSpace {
    pub fn new(program: &Program, bounds: &mut Bounds) -> StateSpace {
        match program.semantics.rules.style {
            Style::Steps => StateSpace::surveyed(program, bounds, &mut ()),
            Style::Evaluates | Style::Types => StateSpace::of_results(program, bounds),
        }
    }

    /// The program, with one big step to each of its results.
    fn of_results(program: &Program, bounds: &mut Bounds) -> StateSpace {
        let (semantics, start) =
            (&program.semantics, Configuration::whole(program.term.clone(), program.state.clone()));
        let (states, labels) = (vec![State::new(start, None)], vec![Term::default()]);
        let mut space = StateSpace { states, labels, endings: Vec::new(), cut_short: None };
        let mut run =
            BigSteps::exhaustive(semantics.clone(), semantics.goal(program.term.clone(), program.state.clone()));
        let last = loop {
            let (end, state) = (bounds.limits.run(&mut run, &program.chooser, |_| {}), space.states.len());
            let Some((answer, rule)) = run.take_result() else { break end };
            if bounds.states.is_some_and(|most| state >= most) {
                break End::Limit(Limit::States(state as u64));
            }
            // Results may come too quickly for the run itself to look at the memory.
            if let Some(end) = bounds.limits.out_of_memory(64) {
                break end;
            }
            let step = Transition { label: 0, target: state as u32, rule };
            space.states[0].successors.push(step);
            space.states.push(State::new(Configuration::whole(answer.result, answer.state), Some((0, step))));
            space.endings.push(Ending { state, end });
            (bounds.progress)(state as u64);
        };
        match last {
            End::Limit(limit) => space.cut_short = Some(limit),
            // A branch that is stuck is no outcome of a big step, unless all are.
            End::Stuck(_) if space.endings.is_empty() => space.endings.push(Ending { state: 0, end: last }),
            _ => {}
        }
        if let Some(goal) = run.circular_goal() {
            space.endings.push(Ending { state: space.states.len(), end: End::Loop { since: 0 } });
            space.states.push(State::new(Configuration::whole(goal.subject, goal.state), None));
        }
        space.cut_short = space.cut_short.or(run.may_miss_results.then_some(Limit::Circular));
        space
    }

    pub fn surveyed(program: &Program, bounds: &mut Bounds, surveyor: &mut dyn Surveyor) -> StateSpace {
        let (mut explorer, mut next) = (Explorer::new(program, surveyor), 0);
        while let Some(state) = explorer.space.states.get(next) {
            let outcome = match surveyor.visit(next, state) {
                Visit::Stop => break,
                Visit::Skip => Ok(()),
                Visit::Expand => explorer.expand(next, bounds, surveyor),
            };
            if let Err(limit) = outcome {
                explorer.space.cut_short = Some(limit);
                break;
            }
            next += 1;
            (bounds.progress)(explorer.space.states.len() as u64);
        }
        let mut space = explorer.space;
        space.find_loops();
        space
    }

    /// A loop is a cycle with no other choice on the way round.
    fn find_loops(&mut self) {
        let mut visited_from = vec![None; self.states.len()];
        for start in 0..self.states.len() {
            let mut at = start;
            while let (None, [only], true) =
                (visited_from[at], &self.states[at].successors[..], self.states[at].is_whole)
            {
                visited_from[at] = Some(start);
                at = only.target as usize;
                if visited_from[at] == Some(start) {
                    self.endings.push(Ending { state: at, end: End::Loop { since: self.path(at).len() as u64 } });
                }
            }
        }
        self.endings.sort_by_key(|ending| ending.state);
    }

    /// A shortest way from the start.
    pub fn path(&self, mut state: usize) -> Vec<Transition> {
        let mut path = Vec::new();
        while let Some((parent, step)) = self.states[state].parent {
            path.push(step);
            state = parent as usize;
        }
        path.reverse();
        path
    }
}

impl State {
    fn new(configuration: Configuration, parent: Option<(u32, Transition)>) -> State {
        State { configuration, parent, successors: SmallVec::new(), is_whole: false }
    }

    /// Its whole term, and its state.
    pub fn whole(&self, signature: &Signature) -> Answer {
        Answer::unlabelled(self.configuration.term(signature), self.configuration.state.clone())
    }
}
