//! Decides refinement in three models, determinism, and freedom from deadlock and from divergence.

use super::regrowth::regrowing;
use super::specification::{Specification, acceptance};
use crate::analysis::lts::{Label, Lts, State, TAU, divergent, shortest};
use crate::analysis::{Bounds, StateSpace};
use crate::debugger::Program;
use crate::engine::{End, Limit};
use crate::term::Term;

pub enum Question {
    Refinement { specification: Term, model: Model, implementation: Term },
    DeadlockFreedom(Term, Model),
    DivergenceFreedom(Term),
    Determinism(Term, Model),
}

/// How much of a process is observed.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Model {
    Traces,
    Failures,
    FailuresDivergences,
}

impl Question {
    /// What it is asked of.
    pub fn subject(&self) -> &Term {
        match self {
            Question::Refinement { implementation: term, .. }
            | Question::DeadlockFreedom(term, _)
            | Question::Determinism(term, _)
            | Question::DivergenceFreedom(term) => term,
        }
    }
}

/// After these events, the process does what it must not.
pub struct Breach {
    pub trace: Vec<Term>,
    pub fault: Fault,
    /// The process that it has then become.
    pub process: Term,
}

pub enum Fault {
    /// The specification cannot do the last of them.
    Trace,
    /// It may offer only these.
    Refusal(Vec<Term>),
    /// It may do this, and may refuse it.
    Nondeterminism(Term),
    Deadlock,
    Divergence,
}

/// A breach that is found is one, however many states are left unseen. That there is none needs them all.
pub fn decide(program: &Program, question: &Question, bounds: &mut Bounds) -> Result<Option<Breach>, Limit> {
    let starting_from = |process: &Term| Program { term: process.clone(), ..program.clone() };
    // A process is deterministic if it never refuses what it may do, so it is followed as its own specification.
    let (specification, model) = match question {
        Question::Refinement { specification, model, .. } | Question::Determinism(specification, model) => {
            (Some(starting_from(specification)), *model)
        }
        Question::DeadlockFreedom(_, model) => (None, *model),
        Question::DivergenceFreedom(_) => (None, Model::FailuresDivergences),
    };
    let space = StateSpace::new(&starting_from(question.subject()), bounds);
    let lts = Lts::new(&program.language().notation, &[&space]);
    let mut diverges = divergent(&lts.graph);
    if space.cut_short.is_some() && model == Model::FailuresDivergences {
        regrowing(program, &space).into_iter().for_each(|state| diverges[state] = true);
    }
    let specification = specification.as_ref().map(|own| Specification::new(own, &lts.labels));
    let own_bounds = Bounds { states: bounds.states, limits: bounds.limits.clone(), progress: &mut |_| {} };
    let mut search =
        Search { question, model, space: &space, lts: &lts, diverges, specification, bounds: own_bounds, doubt: None };
    let allowed = search.specification.as_mut().map(|own| own.start(&search.bounds)).transpose()?;
    match shortest((0, allowed), true, bounds, |pair| search.look(pair).map_err(|fault| (pair.0, fault)))? {
        Some((trace, (state, fault))) => Ok(Some(Breach {
            trace: search.events(trace),
            fault,
            process: space.states[state as usize].configuration.term(program.language().signature()),
        })),
        None => search.doubt.or(space.cut_short).map_or(Ok(None), Err),
    }
}

/// A state of the process, and the set of those that the specification may be in after the same trace.
type Pair = (State, Option<usize>);

struct Search<'a> {
    question: &'a Question,
    model: Model,
    space: &'a StateSpace,
    lts: &'a Lts,
    diverges: Vec<bool>,
    specification: Option<Specification<'a>>,
    bounds: Bounds<'a>,
    /// Why the specification could not be followed along some trace.
    doubt: Option<Limit>,
}

impl Search<'_> {
    fn events(&self, labels: Vec<Label>) -> Vec<Term> {
        labels.into_iter().filter(|label| *label != TAU).map(|label| self.lts.labels[label as usize].clone()).collect()
    }

    fn is_deadlock(&self, state: usize) -> bool {
        let endings = &self.space.endings;
        let ending = endings.binary_search_by_key(&state, |ending| ending.state).map(|index| &endings[index].end);
        matches!(ending, Ok(End::Stuck(_)))
    }

    /// What is wrong with a pair, or else the pairs that it leads to.
    fn look(&mut self, (state, set): Pair) -> Result<Vec<(Label, Pair)>, Fault> {
        let (state, steps) = (state as usize, &self.lts.graph[state as usize]);
        let allowed = self.specification.as_ref().zip(set).map(|(own, set)| own.possibilities(set));
        let (sees_divergence, is_refinement) =
            (self.model == Model::FailuresDivergences, matches!(self.question, Question::Refinement { .. }));
        match &allowed {
            Some(allowed) if allowed.is_empty => return Err(Fault::Trace),
            Some(allowed) if allowed.may_diverge && sees_divergence && is_refinement => return Ok(Vec::new()),
            _ if sees_divergence && self.diverges[state] => return Err(Fault::Divergence),
            None if matches!(self.question, Question::DeadlockFreedom(..)) && self.is_deadlock(state) => {
                return Err(Fault::Deadlock);
            }
            _ => {}
        }
        let sees_refusals = self.model != Model::Traces && self.space.states[state].is_whole;
        if let Some(allowed) = allowed.filter(|_| sees_refusals)
            && let Some(offered) = acceptance(steps)
        {
            let is_offered = |label: &Label| offered.binary_search(label).is_ok();
            if is_refinement && !allowed.acceptances.iter().any(|needed| needed.iter().all(is_offered)) {
                return Err(Fault::Refusal(self.events(offered)));
            } else if !is_refinement {
                // A label that the process's own search did not come to has no name here, and that search is in doubt anyway.
                let mut refused = allowed.steps.iter().filter(|step| !is_offered(&step.0));
                if let Some(event) = refused.find_map(|step| self.lts.labels.get(step.0 as usize)) {
                    return Err(Fault::Nondeterminism(event.clone()));
                }
            }
        }
        let follow = |&(label, target): &(Label, State)| {
            let next = match self.specification.as_mut().zip(set).filter(|_| label != TAU) {
                Some((own, set)) => own.after(set, label, &self.bounds).map(Some),
                None => Ok(set),
            };
            self.doubt = self.doubt.or(next.err());
            Some((label, (target, next.ok()?)))
        };
        Ok(steps.iter().filter_map(follow).collect())
    }
}
