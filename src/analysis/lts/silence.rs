//! Silent steps: where they go on for ever, and the graph of weak transitions, in which they are passed over.

use super::{Graph, Label, State, TAU, after, predecessors, quotient, sorted};
use rustc_hash::{FxHashMap, FxHashSet};

/// How much work may go into merging states before they are saturated, and how many weak transitions there may be.
const MERGING_WORK: usize = 300_000_000;
pub const MAX_WEAK_TRANSITIONS: usize = 40_000_000;

/// The states that silent steps lead to from any of `states`, those included.
pub fn closure(graph: &Graph, states: impl IntoIterator<Item = State>) -> Vec<State> {
    let mut pending = sorted(states);
    let mut seen: FxHashSet<State> = pending.iter().copied().collect();
    while let Some(state) = pending.pop() {
        pending.extend(after(graph, state, TAU).filter(|next| seen.insert(*next)));
    }
    sorted(seen)
}

/// For each state: whether it can take silent steps for ever. Those that cannot are peeled off from the ones that have none.
pub fn divergent(graph: &Graph) -> Vec<bool> {
    let sources = predecessors(graph, |label| label == TAU);
    let mut left: Vec<usize> = (0..graph.len() as State).map(|state| after(graph, state, TAU).count()).collect();
    let mut settled: Vec<usize> = (0..graph.len()).filter(|state| left[*state] == 0).collect();
    while let Some(state) = settled.pop() {
        for source in sources[state].iter().map(|source| *source as usize) {
            left[source] -= 1;
            settled.extend((left[source] == 0).then_some(source));
        }
    }
    left.into_iter().map(|count| count > 0).collect()
}

/// Numbers the cycles of silent steps, by Kosaraju's method. A silent step never leads to a lower number.
fn cycles(graph: &Graph) -> Vec<State> {
    let (mut is_seen, mut finished) = (vec![false; graph.len()], Vec::new());
    let mut pending: Vec<(State, bool)> = (0..graph.len() as State).map(|state| (state, false)).collect();
    while let Some((state, is_finished)) = pending.pop() {
        if is_finished {
            finished.push(state);
        } else if !std::mem::replace(&mut is_seen[state as usize], true) {
            pending.push((state, true));
            pending.extend(after(graph, state, TAU).map(|next| (next, false)));
        }
    }
    let (sources, mut numbers, mut count) = (predecessors(graph, |label| label == TAU), vec![None; graph.len()], 0);
    for root in finished.into_iter().rev() {
        let (mut pending, is_new) = (vec![root], numbers[root as usize].is_none());
        while let Some(state) = pending.pop() {
            if numbers[state as usize].is_none() {
                numbers[state as usize] = Some(count);
                pending.extend(&sources[state as usize]);
            }
        }
        count += State::from(is_new);
    }
    numbers.into_iter().flatten().collect()
}

/// Branching bisimilarity, which implies the weak kind and needs no saturation. `None` if it takes too long.
/// Every silent step of `graph` leads to a higher number.
fn branching(graph: &Graph) -> Option<Vec<State>> {
    let (mut blocks, mut count, mut work): (Vec<State>, _, _) = (vec![0; graph.len()], 1, 0);
    loop {
        let mut signatures: Vec<Vec<(Label, State)>> = vec![Vec::new(); graph.len()];
        for state in (0..graph.len()).rev() {
            let seen = |&(label, target): &(Label, State)| match (label, blocks[target as usize]) {
                (TAU, block) if block == blocks[state] => signatures[target as usize].clone(),
                step => vec![step],
            };
            signatures[state] = sorted(graph[state].iter().flat_map(seen));
            work = Some(work + 8 * (1 + graph[state].len() + signatures[state].len()))
                .filter(|work| *work < MERGING_WORK)?;
        }
        let mut numbers = FxHashMap::default();
        for (block, signature) in blocks.iter_mut().zip(signatures) {
            let next = numbers.len() as State;
            *block = *numbers.entry((*block, signature)).or_insert(next);
        }
        if std::mem::replace(&mut count, numbers.len()) == numbers.len() {
            return Some(blocks);
        }
    }
}

/// A graph whose strong bisimilarity is this one's weak, and where each state went. `None` if it would be too large.
pub fn saturated(graph: &Graph) -> Option<(Graph, Vec<State>)> {
    let mut classes = cycles(graph);
    let mut graph = quotient(graph, &classes, true);
    if let Some(blocks) = branching(&graph) {
        classes.iter_mut().for_each(|class| *class = blocks[*class as usize]);
        graph = quotient(&graph, &blocks, true);
    }
    let mut room = MAX_WEAK_TRANSITIONS;
    let weak = |state: State| {
        let silent = closure(&graph, [state]);
        let visible = sorted(silent.iter().flat_map(|state| &graph[*state as usize]).filter(|step| step.0 != TAU));
        let visible = visible
            .chunk_by(|a, b| a.0 == b.0)
            .map(|alike| (alike[0].0, closure(&graph, alike.iter().map(|step| step.1))));
        let steps: Vec<_> = [(TAU, silent)]
            .into_iter()
            .chain(visible)
            .flat_map(|(label, targets)| targets.into_iter().map(move |target| (label, target)))
            .collect();
        room = room.checked_sub(steps.len())?;
        Some(steps)
    };
    Some(((0..graph.len() as State).map(weak).collect::<Option<_>>()?, classes))
}
