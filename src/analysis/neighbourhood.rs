//! The states around a run's present one, found a few at a time, with α-equivalent ones as one.

use crate::debugger::{Program, Run};
use crate::definition::RuleId;
use crate::engine::{Chooser, Configuration, End, MAX_CHOICES, Successor, Successors};
use crate::term::Term;
use std::collections::VecDeque;

/// It grows no further than these, so that it can be drawn again after any key.
const MAX_STATES: usize = 200;
const MAX_STEPS: usize = 500;
/// How many steps of the run's past it begins with, and the most that it keeps.
const PAST: u64 = 12;
const MAX_PAST: u64 = 120;
/// How many of one state's steps are added at a time.
const FAN: usize = 8;
/// The work after which it stops growing: about a millisecond.
const WORK: u64 = 40_000;

pub struct Neighbourhood {
    pub program: Program,
    /// In the order they were found. A state keeps its number as others are added.
    pub states: Vec<Neighbour>,
    pub steps: Vec<Step>,
    /// The run's states from step `first` to the present one, and the steps between them.
    pub path: Vec<usize>,
    pub taken: Vec<usize>,
    pub first: u64,
}

pub struct Neighbour {
    pub configuration: Configuration,
    hash: u32,
    /// In the order in which a [`Chooser`] numbers them. `None` until they have been derived.
    choices: Option<Vec<Choice>>,
    /// Present if it takes no step.
    pub end: Option<End>,
}

enum Choice {
    Waiting(Successor),
    Added(usize),
}

#[derive(PartialEq)]
pub struct Step {
    pub source: usize,
    pub target: usize,
    pub label: Term,
    /// The one at the redex. Steps with labels are told apart by those alone.
    pub rule: Option<RuleId>,
}

/// How a run comes to a state: it goes back to step `from`, and then makes these choices, each one of so many.
pub struct Route {
    pub from: u64,
    pub choices: Vec<(usize, usize)>,
}

impl Neighbour {
    /// How many of its steps have yet to be added, if that is known.
    pub fn waiting(&self) -> Option<usize> {
        Some(self.choices.as_ref()?.iter().filter(|choice| matches!(choice, Choice::Waiting(_))).count())
    }

    fn choices(&self) -> &[Choice] {
        self.choices.as_deref().unwrap_or_default()
    }
}

impl Neighbourhood {
    /// Only the last steps of the run, up to `step`. A big-step run has none.
    pub fn new(program: &Program, run: &Run, step: u64) -> Option<Neighbourhood> {
        let (states, steps, path, taken) = Default::default();
        let mut this = Neighbourhood { program: program.clone(), states, steps, path, taken, first: 0 };
        let first = step.saturating_sub(PAST);
        let start = this.number(run.configuration_at(first)?);
        this.trace(start, first..step, run.chooser());
        Some(this)
    }

    pub fn present(&self) -> usize {
        self.path[self.taken.len()]
    }

    pub fn step(&self) -> u64 {
        self.first + self.taken.len() as u64
    }

    pub fn is_full(&self) -> bool {
        self.states.len() >= MAX_STATES || self.steps.len() >= MAX_STEPS
    }

    pub fn is_whole(&self) -> bool {
        self.first == 0 && self.states.iter().all(|state| state.waiting() == Some(0))
    }

    /// Follows the run to `step` and keeps the states that it has. Returns false if the run has left them behind.
    pub fn follow(&mut self, program: &Program, run: &Run, step: u64) -> bool {
        let is_near = (self.first..=(self.step() + 2 * PAST).min(self.first + MAX_PAST)).contains(&step);
        let is_same_run = std::rc::Rc::ptr_eq(&program.semantics, &self.program.semantics)
            && is_near
            && run.configuration_at(self.first).is_some_and(|start| self.find(&start) == Some(self.path[0]));
        if is_same_run && !self.is_full() {
            self.trace(self.path[0], self.first..step, run.chooser());
            return true;
        }
        false
    }

    /// Adds some earlier steps of the run.
    pub fn reach_back(&mut self, run: &Run) {
        let (first, step) = (self.first.saturating_sub(PAST), self.step());
        let has_room = first < self.first && step - first <= MAX_PAST && !self.is_full();
        if let Some(start) = has_room.then(|| run.configuration_at(first)).flatten() {
            let start = self.number(start);
            self.trace(start, first..step, run.chooser());
        }
    }

    fn trace(&mut self, start: usize, steps: std::ops::Range<u64>, chooser: &Chooser) {
        let semantics = self.program.semantics.clone();
        let mut engine = Successors::lazy(&semantics);
        (self.first, self.path, self.taken) = (steps.start, vec![start], Vec::new());
        for step in steps {
            let state = self.present();
            let count @ 1.. = self.derive(state, &mut engine) else { break };
            // The graph has only the steps that are listed, so the path begins anew after any other.
            if let Some(own) = chooser.unlisted_at(step) {
                let next = self.number(Configuration::whole(own.answer.result.clone(), own.answer.state.clone()));
                (self.first, self.path, self.taken) = (step + 1, vec![next], Vec::new());
                continue;
            }
            let taken = self.add(state, chooser.pick(step, count));
            self.path.push(self.steps[taken].target);
            self.taken.push(taken);
        }
    }

    /// Grows breadth first from `roots`, to `depth` steps from them or by about `most` states.
    pub fn grow(&mut self, roots: impl IntoIterator<Item = usize>, depth: usize, most: usize) {
        let (semantics, most) = (self.program.semantics.clone(), self.states.len() + most);
        let (mut engine, mut seen) = (Successors::lazy(&semantics), Vec::new());
        let mut queue: VecDeque<(usize, usize)> = roots.into_iter().map(|root| (root, 0)).collect();
        while let Some((state, distance)) = queue.pop_front() {
            if self.states.len() >= most || self.is_full() || engine.work() > WORK {
                break;
            } else if distance >= depth || seen.contains(&state) {
                continue;
            }
            seen.push(state);
            let most_steps = self.steps.len() + FAN;
            for choice in 0..self.derive(state, &mut engine) {
                if self.steps.len() < most_steps {
                    let step = self.add(state, choice);
                    queue.push_back((self.steps[step].target, distance + 1));
                }
            }
        }
    }

    /// Returns how many choices the state has.
    fn derive(&mut self, state: usize, engine: &mut Successors) -> usize {
        let own = &mut self.states[state];
        if own.choices.is_none() {
            let found = engine.at_most(&own.configuration, MAX_CHOICES);
            own.end = match &found {
                Ok(steps) => steps.is_empty().then(|| engine.end(&own.configuration)),
                Err(limit) => Some(End::Limit(*limit)),
            };
            own.choices = Some(found.unwrap_or_default().into_iter().map(Choice::Waiting).collect());
        }
        own.choices().len()
    }

    /// The number of the step that a choice makes.
    fn add(&mut self, source: usize, choice: usize) -> usize {
        let Successor { target, label, rule } = match &self.states[source].choices()[choice] {
            Choice::Added(step) => return *step,
            Choice::Waiting(successor) => successor.clone(),
        };
        let rule = (!self.program.semantics.rules.is_labelled()).then_some(rule);
        let step = Step { source, target: self.number(target), label, rule };
        let number = self.steps.iter().position(|known| *known == step).unwrap_or(self.steps.len());
        self.steps.extend((number == self.steps.len()).then_some(step));
        self.states[source].choices.iter_mut().for_each(|choices| choices[choice] = Choice::Added(number));
        number
    }

    fn find(&self, wanted: &Configuration) -> Option<usize> {
        let (signature, hash) = (self.program.language().signature(), wanted.near_hash_code());
        self.states.iter().position(|own| {
            own.hash == hash
                && signature.alpha_equal(&own.configuration.state, &wanted.state)
                && own.configuration.has_term_of(wanted, signature)
        })
    }

    fn number(&mut self, configuration: Configuration) -> usize {
        self.find(&configuration).unwrap_or_else(|| {
            self.states.push(Neighbour {
                hash: configuration.near_hash_code(),
                configuration,
                choices: None,
                end: None,
            });
            self.states.len() - 1
        })
    }

    fn target(&self, choice: &Choice) -> Option<usize> {
        if let Choice::Added(step) = choice { Some(self.steps[*step].target) } else { None }
    }

    /// Whether `state` is the first that was found of a cycle with no other choice on the way round.
    pub fn begins_a_loop(&self, state: usize) -> bool {
        let only = |state: &usize| {
            let (first, others) = self.states[*state].choices().split_first()?;
            self.target(first).filter(|target| others.iter().all(|other| self.target(other) == Some(*target)))
        };
        std::iter::successors(only(&state), only).take(self.states.len()).find(|next| *next <= state) == Some(state)
    }

    /// The way that keeps the most of the run. With `may_step`, one step on is better than going back to an equal state.
    pub fn route(&self, target: usize, chooser: &Chooser, may_step: bool) -> Option<Route> {
        let is_next = || self.states[self.present()].choices().iter().any(|own| self.target(own) == Some(target));
        if let Some(index) = self.path.iter().rposition(|state| *state == target)
            && (target == self.present() || !may_step || !is_next())
        {
            return Some(Route { from: self.first + index as u64, choices: Vec::new() });
        }
        // A way through a state of the path would be a loop, at which the run ends.
        let mut seen: Vec<bool> = (0..self.states.len()).map(|state| self.path.contains(&state)).collect();
        for (index, start) in self.path.iter().enumerate().rev() {
            let from = self.first + index as u64;
            let mut queue = VecDeque::from([(*start, Vec::new())]);
            while let Some((state, choices)) = queue.pop_front() {
                let own = self.states[state].choices();
                // Of two ways that are as short, the run keeps the one that it would have taken.
                let usual = (!own.is_empty()).then(|| chooser.pick(from + choices.len() as u64, own.len()));
                for choice in usual.into_iter().chain(0..own.len()) {
                    let Some(next) = self.target(&own[choice]) else { continue };
                    let longer = || [&choices[..], &[(choice, own.len())]].concat();
                    if next == target {
                        return Some(Route { from, choices: longer() });
                    } else if !std::mem::replace(&mut seen[next], true) {
                        queue.push_back((next, longer()));
                    }
                }
            }
        }
        None
    }
}
