//! Labelled transition systems as plain graphs, and their equivalences.

mod bisimulation;
mod equivalence;
mod formula;
mod silence;
mod subsets;

pub use equivalence::{Difference, Equivalence, compare, minimal};
pub use formula::Formulas;
pub use silence::divergent;
pub use subsets::shortest;

use super::StateSpace;
use crate::syntax::Notation;
use crate::term::Term;
use rustc_hash::FxHashMap;

pub type State = u32;
pub type Label = u32;

/// The silent action, and termination.
pub const TAU: Label = 0;
pub const TICK: Label = 1;

/// For each state, its transitions in order.
pub type Graph = Vec<Vec<(Label, State)>>;

pub struct Lts {
    pub graph: Graph,
    pub labels: Vec<Term>,
    /// Of each state space that it was made from.
    pub starts: Vec<State>,
}

impl Lts {
    /// The state spaces side by side.
    pub fn new(notation: &Notation, spaces: &[&StateSpace]) -> Lts {
        let mut labels: Vec<Term> = ["τ", "✓"].map(|word| notation.constant(word).unwrap_or_default()).into();
        let mut numbers: FxHashMap<Term, Label> = labels.iter().cloned().zip(0..2).rev().collect();
        let (mut graph, mut starts) = (Graph::new(), Vec::new());
        for space in spaces {
            let number = |label: &Term| {
                *numbers.entry(label.clone()).or_insert_with(|| {
                    labels.push(label.clone());
                    labels.len() as Label - 1
                })
            };
            let (own, start): (Vec<Label>, _) = (space.labels.iter().map(number).collect(), graph.len() as State);
            starts.push(start);
            graph.extend(space.states.iter().map(|state| {
                sorted(state.successors.iter().map(|step| (own[step.label as usize], start + step.target)))
            }));
        }
        Lts { graph, labels, starts }
    }
}

pub fn sorted<T: Ord>(items: impl IntoIterator<Item = T>) -> Vec<T> {
    let mut items: Vec<T> = items.into_iter().collect();
    items.sort_unstable();
    items.dedup();
    items
}

/// Where a state's transitions with one label lead.
pub fn after(graph: &Graph, state: State, label: Label) -> impl Iterator<Item = State> {
    let own = &graph[state as usize];
    own[own.partition_point(|step| step.0 < label)..].iter().take_while(move |step| step.0 == label).map(|step| step.1)
}

/// For each state, those that have a transition to it that `counts`.
fn predecessors(graph: &Graph, counts: impl Fn(Label) -> bool) -> Vec<Vec<State>> {
    let mut found = vec![Vec::new(); graph.len()];
    for (source, steps) in graph.iter().enumerate() {
        steps.iter().filter(|step| counts(step.0)).for_each(|step| found[step.1 as usize].push(source as State));
    }
    found
}

/// The graph of the classes. With `drops_silence`, a silent step within a class is none.
fn quotient(graph: &Graph, classes: &[State], drops_silence: bool) -> Graph {
    let mut merged = vec![Vec::new(); classes.iter().max().map_or(0, |last| *last as usize + 1)];
    for (steps, &class) in graph.iter().zip(classes) {
        let steps = steps.iter().map(|&(label, target)| (label, classes[target as usize]));
        merged[class as usize].extend(steps.filter(|step| !(drops_silence && *step == (TAU, class))));
    }
    merged.into_iter().map(sorted).collect()
}
