//! Gives each node of a diagram its cells, and each edge its way between them.

use super::columns::{Columns, Trunk, columns};
use super::diagram::Diagram;
use super::layers::layers;
use crate::render::{Line, widest};
use std::ops::Range;

/// The columns before a node, for the marks that point at it.
pub const MARGIN: i32 = 3;

#[derive(Default)]
pub struct Layout {
    pub nodes: Vec<Place>,
    pub wires: Vec<Wire>,
    /// All that it takes. The rows begin at 0.
    pub columns: Range<i32>,
    pub height: i32,
}

#[derive(Clone, Copy)]
pub struct Place {
    pub layer: usize,
    pub x: i32,
    pub y: i32,
    pub width: i32,
    pub height: i32,
}

/// An edge as it is drawn. Wires of one trunk join where they meet, and others cross.
pub struct Wire {
    pub edge: usize,
    pub trunk: usize,
    pub corners: Vec<(i32, i32)>,
    pub arrowheads: Vec<(i32, i32, &'static str)>,
    pub label: (i32, i32),
}

impl Place {
    pub fn centre(&self) -> i32 {
        self.x + self.width / 2
    }
}

impl Layout {
    pub fn new(diagram: &Diagram) -> Layout {
        let layers = layers(diagram.nodes.len(), diagram.edges.iter().map(|edge| (edge.source, edge.target)));
        // The edges from a node to itself stand on its right, with a row for each and one for their way back.
        let mut loops = vec![Vec::new(); layers.len()];
        let own = diagram.edges.iter().enumerate().filter(|(_, edge)| edge.source == edge.target);
        own.for_each(|(number, edge)| loops[edge.source].push(number));
        let extra = |edges: &Vec<usize>| edges.iter().map(|edge| diagram.edges[*edge].label.width() as i32 + 5).max();
        let extras: Vec<i32> = loops.iter().map(|edges| extra(edges).unwrap_or(0)).collect();
        let columns = columns(diagram, &layers, &extras);
        let place = |(node, lines): (usize, &Vec<Line>)| {
            let (width, height) = (widest(lines) as i32, lines.len() as i32);
            Place { layer: layers[node], x: columns.nodes[node], y: 0, width, height }
        };
        let mut layout = Layout { nodes: diagram.nodes.iter().enumerate().map(place).collect(), ..Layout::default() };
        // For each trunk, the row in which it turns under each layer.
        let mut turns = vec![Vec::new(); columns.trunks.len()];
        for layer in 0..=layers.iter().copied().max().unwrap_or(0) {
            let top = layout.height;
            for (node, place) in layout.nodes.iter_mut().enumerate().filter(|(_, place)| place.layer == layer) {
                place.y = top;
                layout.height = layout.height.max(top + place.height.max(loops[node].len() as i32 + 1));
            }
            layout.add_band(&columns, layer, &mut turns);
        }
        for (number, trunk) in columns.trunks.iter().enumerate() {
            for &(edge, lower) in &trunk.edges {
                let wire = layout.wire(trunk, &turns[number], lower, columns.ports[edge]);
                layout.wires.push(Wire { edge, trunk: number, ..wire });
            }
        }
        loops.iter().enumerate().for_each(|(node, edges)| layout.add_loops(node, edges));
        let texts = layout.nodes.iter().flat_map(|place| [place.x - MARGIN, place.x + place.width]);
        let labels = layout.wires.iter().map(|wire| wire.label.0 + diagram.edges[wire.edge].label.width() as i32);
        let corners = layout.wires.iter().flat_map(|wire| &wire.corners).flat_map(|(x, _)| [*x, x + 1]);
        layout.columns = texts.chain(labels).chain(corners).fold(0..0, |all, x| all.start.min(x)..all.end.max(x));
        layout
    }

    /// Adds the rows under a layer: one for arrowheads that point up at it, those in which trunks turn, and one for labels.
    fn add_band(&mut self, columns: &Columns, layer: usize, turns: &mut [Vec<i32>]) {
        let fork = |(number, trunk): (usize, &Trunk)| {
            let nth = layer.checked_sub(self.nodes[trunk.node].layer)?;
            let top = *trunk.columns.get(nth)?;
            let ending = trunk.edges.iter().filter(|(_, lower)| self.nodes[*lower].layer == layer + 1);
            let bottoms: Vec<i32> =
                ending.map(|(edge, _)| columns.ports[*edge]).chain(trunk.columns.get(nth + 1).copied()).collect();
            let (left, right) = bottoms.iter().fold((top, top), |(left, right), x| (left.min(*x), right.max(*x)));
            Some(Fork { trunk: number, top, bottoms, left, right, has_arrowhead: trunk.is_upward && nth == 0 })
        };
        let forks: Vec<Fork> = columns.trunks.iter().enumerate().filter_map(fork).collect();
        if forks.is_empty() {
            return;
        }
        let mut order: Vec<&Fork> = forks.iter().collect();
        order.sort_by_cached_key(|own| {
            forks.iter().map(|other| own.crossings(other) - other.crossings(own)).sum::<i32>()
        });
        let (first, mut rows) = (self.height + i32::from(forks.iter().any(|fork| fork.has_arrowhead)), Vec::new());
        for (nth, fork) in order.iter().enumerate() {
            let in_the_way = order[..nth].iter().zip(&rows).filter(|(other, _)| fork.overlaps(other));
            let row: i32 = in_the_way.map(|(_, row)| row + 1).max().unwrap_or(first);
            turns[fork.trunk].push(row);
            rows.push(row);
        }
        let last_turn = order.iter().zip(rows).filter(|(fork, _)| fork.left < fork.right).map(|(_, row)| row).max();
        self.height = last_turn.unwrap_or(self.height) + 2;
    }

    fn wire(&self, trunk: &Trunk, turns: &[i32], lower: usize, port: i32) -> Wire {
        let (upper, lower) = (self.nodes[trunk.node], self.nodes[lower]);
        let (start, end) = ((trunk.columns[0], upper.y + upper.height), (port, lower.y - 1));
        let columns = [&trunk.columns[..lower.layer - upper.layer], &[port]].concat();
        let bends = columns.windows(2).zip(turns).filter(|(pair, _)| pair[0] != pair[1]);
        // It begins behind its node, so that a bend right under the node has a line up to it.
        let mut corners = vec![(start.0, start.1 - 1)];
        corners.extend(bends.flat_map(|(pair, y)| [(pair[0], *y), (pair[1], *y)]).chain([end]));
        let arrowheads = match trunk.is_upward {
            true => vec![(start.0, start.1, "▲"), (end.0, end.1, "▲")],
            false => vec![(end.0, end.1, "▼")],
        };
        Wire { edge: 0, trunk: 0, corners, arrowheads, label: (end.0 + 2, end.1) }
    }

    fn add_loops(&mut self, node: usize, edges: &[usize]) {
        let Place { x, y: top, width, .. } = self.nodes[node];
        let (x, trunk) = (x + width + 1, usize::MAX - node);
        for (y, &edge) in (top + 1..).zip(edges) {
            let (corners, arrowheads) = (vec![(x, y), (x + 2, y), (x + 2, top), (x, top)], vec![(x, top, "◀")]);
            self.wires.push(Wire { edge, trunk, corners, arrowheads, label: (x + 4, y) });
        }
    }
}

/// What a trunk does between two layers: it comes down in one column, and goes on in others.
struct Fork {
    trunk: usize,
    top: i32,
    bottoms: Vec<i32>,
    left: i32,
    right: i32,
    has_arrowhead: bool,
}

impl Fork {
    /// How often they cross if this one turns above the other.
    fn crossings(&self, lower: &Fork) -> i32 {
        let crossed = self.bottoms.iter().filter(|x| (lower.left..=lower.right).contains(x)).count();
        crossed as i32 + i32::from((self.left..=self.right).contains(&lower.top))
    }

    fn overlaps(&self, other: &Fork) -> bool {
        self.left < self.right
            && other.left < other.right
            && self.left <= other.right + 1
            && other.left <= self.right + 1
    }
}
