//! Decides where in its layer each node stands, and in which columns the edges pass.
//!
//! The edges from a node down share one line, a trunk, from which each branches off above its other end. So do the
//! edges that come up to it. A layer is placed by those above it alone, so the top stays as it is while a graph grows.

use super::diagram::Diagram;
use crate::render::widest;

/// Between two nodes. It holds the marks before a node too.
const GAP: i32 = 4;
/// How much more a node resists being pushed aside than a passing trunk does.
const NODE_WEIGHT: i32 = 64;

pub struct Columns {
    /// For each node, its first column; and for each edge, where it meets its lower end.
    pub nodes: Vec<i32>,
    pub ports: Vec<i32>,
    pub trunks: Vec<Trunk>,
}

#[derive(Default)]
pub struct Trunk {
    pub node: usize,
    pub is_upward: bool,
    /// Each with its lower end.
    pub edges: Vec<(usize, usize)>,
    /// Its column under its node, and then in each layer that it passes.
    pub columns: Vec<i32>,
}

/// A node, or a trunk on its way past. It takes the columns from `before` its centre to `after` it.
struct Slot {
    node: Option<usize>,
    /// For a node: each edge from above, with its trunk and its distance from the centre.
    ports: Vec<(usize, usize, i32)>,
    trunk: usize,
    centre: i32,
    before: i32,
    after: i32,
}

/// The columns that an edge's arrowhead and label take, with the space after them.
fn port_width(diagram: &Diagram, edge: usize) -> i32 {
    diagram.edges[edge].label.width() as i32 + 4
}

/// `extras` are the columns that each node needs on its right.
pub fn columns(diagram: &Diagram, layers: &[usize], extras: &[i32]) -> Columns {
    let widths: Vec<i32> = diagram.nodes.iter().map(|lines| widest(lines) as i32).collect();
    let mut all = Columns { nodes: vec![0; layers.len()], ports: vec![0; diagram.edges.len()], trunks: Vec::new() };
    all.trunks.extend((0..2 * layers.len()).map(|at| Trunk {
        node: at / 2,
        is_upward: at % 2 == 1,
        ..Trunk::default()
    }));
    let mut arrivals = vec![Vec::new(); layers.len()];
    for (number, edge) in diagram.edges.iter().enumerate().filter(|(_, edge)| edge.source != edge.target) {
        let is_upward = layers[edge.target] < layers[edge.source];
        let (trunk, lower) =
            if is_upward { (2 * edge.target + 1, edge.source) } else { (2 * edge.source, edge.target) };
        all.trunks[trunk].edges.push((number, lower));
        arrivals[lower].push((number, trunk));
    }
    let ends: Vec<usize> =
        all.trunks.iter().map(|trunk| trunk.edges.iter().map(|(_, lower)| layers[*lower]).max().unwrap_or(0)).collect();
    let mut open: Vec<usize> = Vec::new();
    for layer in 0..=layers.iter().copied().max().unwrap_or(0) {
        let tops: Vec<i32> = all.trunks.iter().map(|trunk| trunk.columns.last().copied().unwrap_or(0)).collect();
        let nodes = (0..layers.len()).filter(|node| layers[*node] == layer);
        let mut slots: Vec<Slot> =
            nodes.map(|node| node_slot(diagram, node, &arrivals[node], &tops, widths[node], extras[node])).collect();
        let passing =
            |&trunk: &usize| Slot { node: None, ports: Vec::new(), trunk, centre: tops[trunk], before: 0, after: 1 };
        slots.extend(open.iter().filter(|trunk| ends[**trunk] > layer).map(passing));
        slots.sort_by_key(|slot| slot.centre);
        spread(&mut slots);
        // In the column of another trunk, a line would run into that one.
        let clear = |column: i32, own: usize| {
            column + i32::from(open.iter().any(|other| *other != own && tops[*other] == column))
        };
        for slot in &slots {
            let Some(node) = slot.node else {
                all.trunks[slot.trunk].columns.push(clear(slot.centre, slot.trunk));
                continue;
            };
            let left = slot.centre - widths[node] / 2;
            all.nodes[node] = left;
            let mut least = left;
            for (nth, &(edge, trunk, offset)) in slot.ports.iter().enumerate() {
                let next = slot.ports.get(nth + 1).map_or(slot.after + 2, |next| next.2);
                let most = (slot.centre + next - port_width(diagram, edge)).min(left + widths[node] - 1);
                let is_straight = (least..=most).contains(&tops[trunk]);
                let column = if is_straight { tops[trunk] } else { slot.centre + offset };
                // The last has room to stand well clear, so that its corner does not touch the line that it avoids.
                let is_last = nth + 1 == slot.ports.len();
                let aside = if is_last && clear(column, trunk) != column { column + 2 } else { column };
                all.ports[edge] = clear(aside, trunk);
                least = column + port_width(diagram, edge);
            }
            // The edges that come up to a node keep to the side on which fewer others are on their way up.
            let rising = slots.iter().filter(|other| other.node.is_none() && all.trunks[other.trunk].is_upward);
            let side = if rising.map(|other| (other.centre - slot.centre).signum()).sum::<i32>() > 0 { -2 } else { 2 };
            let has_both = ends[2 * node] > 0 && ends[2 * node + 1] > 0;
            all.trunks[2 * node].columns.push(slot.centre);
            all.trunks[2 * node + 1].columns.push(slot.centre + if has_both { side } else { 0 });
        }
        open.extend(slots.iter().filter_map(|slot| slot.node).flat_map(|node| [2 * node, 2 * node + 1]));
        open.retain(|trunk| ends[*trunk] > layer);
    }
    all.trunks.retain(|trunk| !trunk.edges.is_empty());
    all
}

/// A node would stand under the middle of the trunks that lead down to it.
fn node_slot(
    diagram: &Diagram,
    node: usize,
    arrivals: &[(usize, usize)],
    tops: &[i32],
    width: i32,
    extra: i32,
) -> Slot {
    let mut ports: Vec<(usize, usize, i32)> = arrivals.iter().map(|&(edge, trunk)| (edge, trunk, 0)).collect();
    ports.sort_by_key(|(_, trunk, _)| tops[*trunk]);
    let (mut last, mut end) = (0, 0);
    for (edge, _, offset) in &mut ports {
        (*offset, last, end) = (end, end, end + port_width(diagram, *edge));
    }
    let parents: Vec<_> = ports.iter().filter(|port| diagram.edges[port.0].target == node).copied().collect();
    let above = if parents.is_empty() { &ports } else { &parents };
    let centre = above.iter().map(|(_, trunk, _)| tops[*trunk]).sum::<i32>().div_euclid(above.len().max(1) as i32);
    let middle = if let [(.., offset)] = parents[..] { offset } else { last / 2 };
    ports.iter_mut().for_each(|(.., offset)| *offset -= middle);
    let (before, after) = ((width / 2).max(middle).max(2), (width - width / 2 + extra).max(end - middle - 2).max(3));
    Slot { node: Some(node), ports, trunk: 0, centre, before, after }
}

/// Moves the slots apart, in their order and as little as it can: those that collide move as one block.
fn spread(slots: &mut [Slot]) {
    // Each slot's distance from the first if all were packed tight, and each block's first slot, weight and weighted shift.
    let (mut packed, mut blocks) = (Vec::<i32>::new(), Vec::<(usize, i64, i64)>::new());
    for (at, slot) in slots.iter().enumerate() {
        let gap = if slot.node.is_some() { GAP } else { 2 };
        packed.push(at.checked_sub(1).map_or(0, |last| packed[last] + slots[last].after + gap + slot.before));
        let weight = i64::from(if slot.node.is_some() { NODE_WEIGHT } else { 1 });
        let mut block = (at, weight, weight * i64::from(slot.centre - packed[at]));
        while let Some(last) = blocks.pop_if(|last| last.2 * block.1 > block.2 * last.1) {
            block = (last.0, last.1 + block.1, last.2 + block.2);
        }
        blocks.push(block);
    }
    let mut end = slots.len();
    for (first, weight, shift) in blocks.into_iter().rev() {
        (first..end).for_each(|at| slots[at].centre = packed[at] + (2 * shift + weight).div_euclid(2 * weight) as i32);
        end = first;
    }
}
