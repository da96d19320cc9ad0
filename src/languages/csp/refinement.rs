//! Decides refinement in three models, and freedom from deadlock and from divergence.

use crate::analysis::lts::{Graph, Label, Lts, State, Subsets, TAU, TICK, after, divergent, shortest, sorted};
use crate::analysis::{Bounds, StateSpace};
use crate::debugger::Program;
use crate::engine::{End, Limit};
use crate::term::Term;

pub enum Question {
    Refinement { specification: Term, model: Model, implementation: Term },
    DeadlockFreedom(Term, Model),
    DivergenceFreedom(Term),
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
    Deadlock,
    Divergence,
}

/// What a state offers while it refuses all else, if it can. One that can terminate can refuse every event.
fn acceptance(graph: &Graph, state: State) -> Option<Vec<Label>> {
    let can = |label| after(graph, state, label).next().is_some();
    if can(TICK) {
        Some(vec![TICK])
    } else {
        (!can(TAU)).then(|| sorted(graph[state as usize].iter().map(|step| step.0)))
    }
}

/// A breach that is found is one, however many states are left unseen. That there is none needs them all.
pub fn decide(program: &Program, question: &Question, bounds: &mut Bounds) -> Result<Option<Breach>, Limit> {
    let mut explored = |process: &Term| StateSpace::new(&Program { term: process.clone(), ..program.clone() }, bounds);
    let (specification, model) = match question {
        Question::Refinement { specification, model, .. } => (Some(explored(specification)), *model),
        Question::DeadlockFreedom(_, model) => (None, *model),
        Question::DivergenceFreedom(_) => (None, Model::FailuresDivergences),
    };
    specification.as_ref().and_then(|space| space.cut_short).map_or(Ok(()), Err)?;
    let space = explored(question.subject());
    let lts = Lts::new(&program.language().notation, &[&space].into_iter().chain(&specification).collect::<Vec<_>>());
    let (graph, diverges, mut subsets) = (&lts.graph, divergent(&lts.graph), Subsets::new(&lts.graph, true));
    let is_deadlock = |state: State| {
        let ending = space
            .endings
            .binary_search_by_key(&(state as usize), |ending| ending.state)
            .map(|index| &space.endings[index].end);
        matches!((question, ending), (Question::DeadlockFreedom(..), Ok(End::Stuck(_))))
    };
    let labels = |labels: Vec<Label>| {
        labels.into_iter().filter(|label| *label != TAU).map(|label| lts.labels[label as usize].clone()).collect()
    };
    let mut summaries: Vec<Option<(bool, Vec<Vec<Label>>)>> = Vec::new();
    let start = (0, lts.starts.get(1).map(|start| subsets.number([*start])));
    let found = shortest(start, true, bounds, |(state, allowed): (State, Option<usize>)| {
        let (mut is_anything_allowed, mut refusal) = (false, None);
        if let Some(allowed) = allowed {
            summaries.resize(subsets.sets.len(), None);
            let set = &subsets.sets[allowed];
            let (may_diverge, acceptances) = summaries[allowed].get_or_insert_with(|| {
                (
                    set.iter().any(|own| diverges[*own as usize]),
                    sorted(set.iter().filter_map(|own| acceptance(graph, *own))),
                )
            });
            is_anything_allowed = *may_diverge && model == Model::FailuresDivergences;
            let is_too_little = |offered: &Vec<Label>| {
                !acceptances.iter().any(|needed| needed.iter().all(|label| offered.binary_search(label).is_ok()))
            };
            refusal = acceptance(graph, state)
                .filter(|_| model != Model::Traces && space.states[state as usize].is_whole)
                .filter(is_too_little);
        }
        match refusal {
            _ if allowed.is_some_and(|allowed| subsets.sets[allowed].is_empty()) => Err((state, Fault::Trace)),
            _ if is_anything_allowed => Ok(Vec::new()),
            _ if model == Model::FailuresDivergences && diverges[state as usize] => Err((state, Fault::Divergence)),
            _ if is_deadlock(state) => Err((state, Fault::Deadlock)),
            Some(offered) => Err((state, Fault::Refusal(labels(offered)))),
            None => {
                let follow = |&(label, target): &(Label, State)| {
                    (label, (target, allowed.map(|set| if label == TAU { set } else { subsets.after(set, label) })))
                };
                Ok(graph[state as usize].iter().map(follow).collect())
            }
        }
    })?;
    match found {
        Some((trace, (state, fault))) => Ok(Some(Breach {
            trace: labels(trace),
            fault,
            process: space.states[state as usize].configuration.term(program.language().signature()),
        })),
        None => space.cut_short.map_or(Ok(None), Err),
    }
}
