//! Every configuration that a program can reach, breadth first, with α-equivalent ones as one.

use crate::debugger::{Limits, Program};
use crate::definition::{Answer, RuleId};
use crate::engine::{End, Limit};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use std::rc::Rc;

pub struct StateSpace {
    /// In the order they were found. The first is the start.
    pub states: Vec<State>,
    /// Each distinct end, the nearest first.
    pub endings: Vec<Ending>,
    /// What stopped the search short, if anything did.
    pub cut_short: Option<Limit>,
}

pub struct State {
    pub configuration: Answer,
    /// The state before this one on a shortest path, and the rule at the redex of that step.
    parent: Option<(usize, RuleId)>,
    pub successors: SmallVec<[(usize, RuleId); 1]>,
}

pub struct Ending {
    pub state: usize,
    pub end: End,
}

impl StateSpace {
    pub fn new(program: &Program, most: Option<usize>, limits: &Limits, mut progress: impl FnMut(u64)) -> StateSpace {
        let (semantics, signature) = (&program.semantics, program.language().signature());
        let start = Answer { result: program.term.clone(), state: program.state.clone() };
        let hash = |configuration: &Answer| (configuration.result.hash_code(), configuration.state.hash_code());
        let mut known: FxHashMap<_, SmallVec<[usize; 1]>> = FxHashMap::from_iter([(hash(&start), [0].into())]);
        let first = State { configuration: start, parent: None, successors: SmallVec::new() };
        let mut space = StateSpace { states: vec![first], endings: Vec::new(), cut_short: None };
        let mut next = 0;
        while let Some(Answer { result, state }) = space.states.get(next).map(|state| state.configuration.clone()) {
            let (goal, mut interpreter) = (semantics.goal(result, state), semantics.interpreter());
            match interpreter.derive(&goal) {
                Ok(steps) if steps.is_empty() => {
                    let end = semantics
                        .proper_end(&goal.subject)
                        .unwrap_or_else(|| End::Stuck(Rc::new(semantics.why_stuck(goal))));
                    space.endings.push(Ending { state: next, end });
                }
                Ok(steps) => {
                    for step in steps {
                        let (answer, rule) = (&step.answer, step.redex_rule(&semantics.rules));
                        let alike = known.entry(hash(answer)).or_default();
                        let is_same = |own: &Answer| {
                            signature.alpha_equal(&own.result, &answer.result)
                                && signature.alpha_equal(&own.state, &answer.state)
                        };
                        let target =
                            match alike.iter().copied().find(|index| is_same(&space.states[*index].configuration)) {
                                Some(index) => index,
                                None if most.is_some_and(|most| space.states.len() >= most) => {
                                    space.cut_short = Some(Limit::States(space.states.len() as u64));
                                    continue;
                                }
                                None => {
                                    alike.push(space.states.len());
                                    space.states.push(State {
                                        configuration: answer.clone(),
                                        parent: Some((next, rule)),
                                        successors: SmallVec::new(),
                                    });
                                    space.states.len() - 1
                                }
                            };
                        let successors = &mut space.states[next].successors;
                        successors.extend(successors.iter().all(|(own, _)| *own != target).then_some((target, rule)));
                    }
                }
                Err(limit) => space.cut_short = Some(limit),
            }
            if let Some(End::Limit(limit)) = limits.out_of_memory(interpreter.work() * 4) {
                space.cut_short = Some(limit);
                break;
            }
            next += 1;
            progress(space.states.len() as u64);
        }
        if space.cut_short.is_none() {
            space.find_loops();
        }
        space
    }

    /// A loop is a cycle with no other choice on the way round.
    fn find_loops(&mut self) {
        let mut visited_from = vec![None; self.states.len()];
        for start in 0..self.states.len() {
            let mut at = start;
            while let (None, [(only, _)]) = (visited_from[at], &self.states[at].successors[..]) {
                visited_from[at] = Some(start);
                at = *only;
                if visited_from[at] == Some(start) {
                    self.endings.push(Ending { state: at, end: End::Loop { since: self.path(at).len() as u64 } });
                }
            }
        }
        self.endings.sort_by_key(|ending| ending.state);
    }

    pub fn transitions(&self) -> usize {
        self.states.iter().map(|state| state.successors.len()).sum()
    }

    /// A shortest way from the start: each step's rule, and the state it leads to.
    pub fn path(&self, mut state: usize) -> Vec<(RuleId, usize)> {
        let mut path = Vec::new();
        while let Some((parent, rule)) = self.states[state].parent {
            path.push((rule, state));
            state = parent;
        }
        path.reverse();
        path
    }
}
