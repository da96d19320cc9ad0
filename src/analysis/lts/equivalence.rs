//! Whether two processes are equivalent, and if not, what tells them apart.

use super::bisimulation::Partition;
use super::silence::saturated;
use super::subsets::{Subsets, shortest};
use super::{Formulas, Graph, Label, Lts, State, quotient, sorted};
use crate::analysis::Bounds;
use crate::engine::Limit;

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Equivalence {
    Strong,
    Weak,
    Traces,
    WeakTraces,
}

pub enum Difference {
    /// The first process satisfies it, and the second does not.
    Formula(Formulas),
    /// Only the process with this number can do it.
    Trace(Vec<Label>, usize),
}

/// Of the first two state spaces of `lts`, both of which are whole.
pub fn compare(lts: &Lts, by: Equivalence, bounds: &mut Bounds) -> Result<Option<Difference>, Limit> {
    let starts = [lts.starts[0], lts.starts[1]];
    let (graph, classes) = minimal(&lts.graph, vec![0; lts.graph.len()]);
    let [a, b] = starts.map(|start| classes[start as usize]);
    let formula = |graph: &Graph, a, b| {
        Formulas::between(graph, &Partition::new(graph, vec![0; graph.len()]), a, b).map(Difference::Formula)
    };
    match by {
        _ if a == b => Ok(None),
        Equivalence::Strong => Ok(formula(&graph, a, b)),
        Equivalence::Weak => {
            let (weak, classes) =
                saturated(&graph).ok_or(Limit::WeakTransitions(super::silence::MAX_WEAK_TRANSITIONS as u64))?;
            Ok(formula(&weak, classes[a as usize], classes[b as usize]))
        }
        Equivalence::Traces | Equivalence::WeakTraces => {
            let mut subsets = Subsets::new(&graph, by == Equivalence::WeakTraces);
            let found = shortest([a, b].map(|start| subsets.number([start])), false, bounds, |sets| {
                if let Some(lacking) = sets.iter().position(|set| subsets.sets[*set].is_empty()) {
                    return Err(1 - lacking);
                }
                let labels = sorted(sets.iter().filter(|_| sets[0] != sets[1]).flat_map(|set| subsets.labels(*set)));
                Ok(labels.into_iter().map(|label| (label, sets.map(|set| subsets.after(set, label)))).collect())
            });
            Ok(found?.map(|(trace, able)| Difference::Trace(trace, able)))
        }
    }
}

/// The graph with strongly bisimilar states as one, and where each state went. Those that differ in `kinds` stay apart.
/// The classes are numbered in the order of their first states.
pub fn minimal(graph: &Graph, kinds: Vec<State>) -> (Graph, Vec<State>) {
    let mut numbers = rustc_hash::FxHashMap::default();
    let renumbered = |block: State| {
        let next = numbers.len() as State;
        *numbers.entry(block).or_insert(next)
    };
    let classes: Vec<State> = Partition::new(graph, kinds).blocks.into_iter().map(renumbered).collect();
    (quotient(graph, &classes, false), classes)
}
