//! The subset construction, made as it is needed; and a search for the shortest trace to something.

use super::silence::closure;
use super::{Graph, Label, State, TAU, after, sorted};
use crate::analysis::Bounds;
use crate::engine::{End, Limit};
use rustc_hash::FxHashMap;
use std::hash::Hash;
use std::rc::Rc;

/// The sets of states that a process may be in after a trace, by number.
pub struct Subsets<'a> {
    graph: &'a Graph,
    is_weak: bool,
    pub sets: Vec<Rc<[State]>>,
    numbers: FxHashMap<Rc<[State]>, usize>,
    moves: FxHashMap<(usize, Label), usize>,
}

impl<'a> Subsets<'a> {
    /// With `is_weak`, silent steps are no part of a trace.
    pub fn new(graph: &'a Graph, is_weak: bool) -> Self {
        Subsets { graph, is_weak, sets: Vec::new(), numbers: FxHashMap::default(), moves: FxHashMap::default() }
    }

    pub fn number(&mut self, states: impl IntoIterator<Item = State>) -> usize {
        let set: Rc<[State]> = if self.is_weak { closure(self.graph, states) } else { sorted(states) }.into();
        *self.numbers.entry(set.clone()).or_insert_with(|| {
            self.sets.push(set);
            self.sets.len() - 1
        })
    }

    pub fn labels(&self, set: usize) -> impl Iterator<Item = Label> {
        self.sets[set]
            .iter()
            .flat_map(|state| &self.graph[*state as usize])
            .map(|step| step.0)
            .filter(|label| !self.is_weak || *label != TAU)
    }

    pub fn after(&mut self, set: usize, label: Label) -> usize {
        self.moves.get(&(set, label)).copied().unwrap_or_else(|| {
            let (graph, states) = (self.graph, self.sets[set].clone());
            let next = self.number(states.iter().flat_map(|state| after(graph, *state, label)));
            self.moves.insert((set, label), next);
            next
        })
    }
}

/// Goes breadth first from `start`, until `look` finds something at a node. Otherwise that gives the node's successors.
/// With `is_weak`, a silent step adds nothing to the length.
pub fn shortest<N: Copy + Eq + Hash, F>(
    start: N,
    is_weak: bool,
    bounds: &mut Bounds,
    mut look: impl FnMut(N) -> Result<Vec<(Label, N)>, F>,
) -> Result<Option<(Vec<Label>, F)>, Limit> {
    let (mut nodes, mut parents, mut next) = (vec![start], FxHashMap::from_iter([(start, None)]), 0);
    // The steps that lead one event further. They wait, since a silent way to the same nodes may yet be found.
    let mut further: Vec<(Label, N, N)> = Vec::new();
    loop {
        let mut reach = |nodes: &mut Vec<N>, (label, from, to): (Label, N, N)| {
            parents.entry(to).or_insert_with(|| {
                nodes.push(to);
                Some((label, from))
            });
        };
        if next == nodes.len() {
            further.drain(..).for_each(|step| reach(&mut nodes, step));
        }
        let Some(&node) = nodes.get(next) else { return Ok(None) };
        match look(node) {
            Ok(successors) => {
                for (label, successor) in successors {
                    if is_weak && label == TAU {
                        reach(&mut nodes, (label, node, successor))
                    } else {
                        further.push((label, node, successor))
                    }
                }
            }
            Err(found) => {
                let mut trace: Vec<Label> = std::iter::successors(parents[&node], |(_, parent)| parents[parent])
                    .map(|(label, _)| label)
                    .collect();
                trace.reverse();
                return Ok(Some((trace, found)));
            }
        }
        if let Some(most) = bounds.states.filter(|most| nodes.len() > *most) {
            return Err(Limit::States(most as u64));
        } else if let Some(End::Limit(limit)) = bounds.limits.out_of_memory(200) {
            return Err(limit);
        }
        (bounds.progress)(nodes.len() as u64);
        next += 1;
    }
}
