//! Every configuration that a program can reach, breadth first, with α-equivalent ones as one.

use crate::debugger::{Limits, Program};
use crate::definition::{Answer, RuleId};
use crate::engine::{End, Limit, Successors};
use crate::term::Term;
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
    pub term: Term,
    pub state: Term,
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

struct Search<'a> {
    program: &'a Program,
    space: StateSpace,
    /// By the hashes of the term and of the essence.
    known: FxHashMap<(u32, u32), SmallVec<[u32; 2]>>,
    essences: Vec<Term>,
    labels: FxHashMap<Term, u32>,
}

impl Search<'_> {
    /// The number of a configuration, which is added if it is new and there is room.
    fn number(&mut self, Answer { result, state, .. }: &Answer, essence: Term, most: Option<usize>) -> Option<u32> {
        let (signature, states) = (self.program.language().signature(), &mut self.space.states);
        let alike = self.known.entry((result.hash_code(), essence.hash_code())).or_default();
        let is_same = |a: &Term, b: &Term| a == b || signature.alpha_equal(a, b);
        let found = alike.iter().copied().find(|own| {
            is_same(&states[*own as usize].term, result) && is_same(&self.essences[*own as usize], &essence)
        });
        found.or_else(|| {
            let number = u32::try_from(states.len()).ok().filter(|_| most.is_none_or(|most| states.len() < most))?;
            alike.push(number);
            self.essences.push(essence);
            states.push(State {
                term: result.clone(),
                state: state.clone(),
                parent: None,
                successors: SmallVec::new(),
                is_whole: false,
            });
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
        StateSpace::surveyed(program, bounds, &mut ())
    }

    pub fn surveyed(program: &Program, bounds: &mut Bounds, surveyor: &mut dyn Surveyor) -> StateSpace {
        let space = StateSpace { states: Vec::new(), labels: Vec::new(), endings: Vec::new(), cut_short: None };
        let mut search =
            Search { program, space, known: FxHashMap::default(), essences: Vec::new(), labels: FxHashMap::default() };
        search.number(
            &Answer::unlabelled(program.term.clone(), program.state.clone()),
            surveyor.essence(&program.state),
            None,
        );
        let (semantics, mut engine, mut next) = (&program.semantics, Successors::new(&program.semantics), 0);
        while let Some(state) = search.space.states.get(next) {
            let (goal, work) = (semantics.goal(state.term.clone(), state.state.clone()), engine.work());
            match surveyor.visit(next, state) {
                Visit::Stop => break,
                Visit::Skip => {}
                Visit::Expand => match engine.of(&goal) {
                    Ok(steps) => {
                        let mut successors = SmallVec::<[Transition; 1]>::with_capacity(steps.len());
                        for step in steps.iter() {
                            let (before, label) = (search.space.states.len(), search.label(&step.answer.label));
                            let Some(target) =
                                search.number(&step.answer, surveyor.essence(&step.answer.state), bounds.states)
                            else {
                                search.space.cut_short = Some(Limit::States(before as u64));
                                continue;
                            };
                            successors.push(Transition { label, target, rule: step.rule });
                            search.space.states[before..]
                                .iter_mut()
                                .for_each(|new| new.parent = successors.last().map(|step| (next as u32, *step)));
                        }
                        search.space.states[next].is_whole = successors.len() == steps.len();
                        successors.sort_by_key(|own| (own.target, own.label));
                        successors.dedup_by_key(|own| (own.target, own.label));
                        search.space.states[next].successors = successors;
                        if steps.is_empty() {
                            let end = semantics
                                .proper_end(&goal.subject)
                                .unwrap_or_else(|| End::Stuck(Rc::new(semantics.why_stuck(goal))));
                            search.space.endings.push(Ending { state: next, end });
                        }
                    }
                    Err(limit) => {
                        search.space.cut_short = Some(limit);
                        break;
                    }
                },
            }
            if let Some(End::Limit(limit)) = bounds.limits.out_of_memory((engine.work() - work) * 4) {
                search.space.cut_short = Some(limit);
                break;
            }
            next += 1;
            (bounds.progress)(search.space.states.len() as u64);
        }
        let mut space = search.space;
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
    pub fn configuration(&self) -> Answer {
        Answer::unlabelled(self.term.clone(), self.state.clone())
    }
}
