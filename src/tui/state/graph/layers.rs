//! Puts the nodes of a graph in layers, so that only an edge which closes a cycle points upward.

/// The layer of each node, counted from the top. The two ends of an edge share one only if they are the same node.
pub fn layers(count: usize, edges: impl Iterator<Item = (usize, usize)> + Clone) -> Vec<usize> {
    let mut targets = vec![Vec::new(); count];
    edges.clone().for_each(|(source, target)| targets[source].push(target));
    let (mut below, mut above) = (vec![Vec::new(); count], vec![0; count]);
    let mut reached: Vec<Option<Vec<bool>>> = vec![None; count];
    for (source, target) in edges.filter(|(source, target)| source != target) {
        // Every cycle has an edge to an earlier node, so none is left once those edges are turned round.
        let closes_a_cycle =
            target < source && reached[target].get_or_insert_with(|| reachable(&targets, target))[source];
        let (upper, lower) = if closes_a_cycle { (target, source) } else { (source, target) };
        below[upper].push(lower);
        above[lower] += 1;
    }
    let (mut layers, mut ready) = (vec![0; count], (0..count).filter(|node| above[*node] == 0).collect::<Vec<_>>());
    while let Some(upper) = ready.pop() {
        for &lower in &below[upper] {
            layers[lower] = layers[lower].max(layers[upper] + 1);
            above[lower] -= 1;
            ready.extend((above[lower] == 0).then_some(lower));
        }
    }
    layers
}

fn reachable(targets: &[Vec<usize>], start: usize) -> Vec<bool> {
    let (mut seen, mut stack) = (vec![false; targets.len()], vec![start]);
    while let Some(node) = stack.pop() {
        stack.extend(targets[node].iter().filter(|next| !std::mem::replace(&mut seen[**next], true)));
    }
    seen
}
