//! The sets of states that a specification may be in after a trace, found only for the traces that are asked about.

use crate::analysis::lts::{Graph, Label, State, TAU, TICK, divergent, sorted};
use crate::analysis::{Bounds, Explorer};
use crate::debugger::Program;
use crate::engine::Limit;
use crate::term::Term;
use rustc_hash::{FxHashMap, FxHashSet};
use std::rc::Rc;

pub struct Specification<'a> {
    explorer: Explorer<'a>,
    /// The numbers of the labels: first those of the process that it is compared with.
    labels: FxHashMap<Term, Label>,
    /// The same for each label of the explorer.
    own_labels: Vec<Label>,
    /// The transitions of the states that have been needed.
    steps: FxHashMap<State, Vec<(Label, State)>>,
    sets: Vec<Rc<Possibilities>>,
    numbers: FxHashMap<Vec<State>, usize>,
    /// The number of the set that silent steps lead to from some states.
    closures: FxHashMap<Vec<State>, usize>,
    /// Once a limit is met, no further state is looked at.
    limit: Option<Limit>,
}

/// What a specification may do after some trace. It has no states if it cannot do that trace.
pub struct Possibilities {
    pub is_empty: bool,
    pub may_diverge: bool,
    /// What each state offers that can refuse all else.
    pub acceptances: Vec<Vec<Label>>,
    /// In order, and without the silent ones.
    pub steps: Vec<(Label, State)>,
}

/// What a state offers while it refuses all else, if it can. One that can terminate can refuse every event.
pub fn acceptance(steps: &[(Label, State)]) -> Option<Vec<Label>> {
    let labels = sorted(steps.iter().map(|step| step.0));
    if labels.contains(&TICK) { Some(vec![TICK]) } else { (!labels.contains(&TAU)).then_some(labels) }
}

impl<'a> Specification<'a> {
    pub fn new(program: &'a Program, labels: &[Term]) -> Self {
        let labels = labels.iter().cloned().zip(0..labels.len() as Label).rev().collect();
        let (own_labels, steps, sets, numbers, closures, limit) = Default::default();
        Specification {
            explorer: Explorer::new(program, &()),
            labels,
            own_labels,
            steps,
            sets,
            numbers,
            closures,
            limit,
        }
    }

    pub fn possibilities(&self, set: usize) -> Rc<Possibilities> {
        self.sets[set].clone()
    }

    pub fn start(&mut self, bounds: &Bounds) -> Result<usize, Limit> {
        self.closure(vec![0], bounds)
    }

    pub fn after(&mut self, set: usize, label: Label, bounds: &Bounds) -> Result<usize, Limit> {
        let steps = &self.sets[set].steps;
        let alike = steps[steps.partition_point(|step| step.0 < label)..].iter().take_while(|step| step.0 == label);
        self.closure(alike.map(|step| step.1).collect(), bounds)
    }

    fn steps_of(&mut self, state: State, bounds: &Bounds) -> Result<&[(Label, State)], Limit> {
        if !self.steps.contains_key(&state) {
            self.limit = self
                .limit
                .or_else(|| self.explorer.expand(state as usize, bounds, &()).err())
                .or(self.explorer.space.cut_short);
            self.limit.map_or(Ok(()), Err)?;
            let space = &self.explorer.space;
            for label in &space.labels[self.own_labels.len()..] {
                let next = self.labels.len() as Label + TICK + 1;
                self.own_labels.push(*self.labels.entry(label.clone()).or_insert(next));
            }
            let steps = space.states[state as usize].successors.iter();
            self.steps.insert(state, sorted(steps.map(|step| (self.own_labels[step.label as usize], step.target))));
        }
        Ok(&self.steps[&state])
    }

    fn closure(&mut self, first: Vec<State>, bounds: &Bounds) -> Result<usize, Limit> {
        if let Some(known) = self.closures.get(&first) {
            return Ok(*known);
        }
        let (mut states, mut seen, mut next) = (first.clone(), FxHashSet::from_iter(first.iter().copied()), 0);
        while let Some(&state) = states.get(next) {
            let silent = self.steps_of(state, bounds)?.iter().take_while(|step| step.0 == TAU);
            states.extend(silent.map(|step| step.1).filter(|target| seen.insert(*target)));
            next += 1;
        }
        let states = sorted(states);
        let number = self.numbers.get(&states).copied().unwrap_or_else(|| {
            self.sets.push(Rc::new(self.summary(&states)));
            self.numbers.insert(states, self.sets.len() - 1);
            self.sets.len() - 1
        });
        self.closures.insert(first, number);
        Ok(number)
    }

    /// No silent step leads out of `states`, which are in order.
    fn summary(&self, states: &[State]) -> Possibilities {
        let all = || states.iter().map(|state| &self.steps[state]);
        let within = |step: &(Label, State)| (TAU, states.partition_point(|own| *own < step.1) as State);
        let silent: Graph =
            all().map(|steps| steps.iter().take_while(|step| step.0 == TAU).map(within).collect()).collect();
        Possibilities {
            is_empty: states.is_empty(),
            may_diverge: divergent(&silent).contains(&true),
            acceptances: sorted(all().filter_map(|steps| acceptance(steps))),
            steps: sorted(all().flatten().copied().filter(|step| step.0 != TAU)),
        }
    }
}
