//! A graph as it is to be drawn: nodes that are lines of text, and edges with labels. It may stand for anything.

use crate::render::Line;

#[derive(Default)]
pub struct Diagram {
    /// Where a cycle leaves it open which node stands higher, the earlier one does.
    pub nodes: Vec<Vec<Line>>,
    pub edges: Vec<Edge>,
}

pub struct Edge {
    pub source: usize,
    pub target: usize,
    pub label: Line,
    pub is_heavy: bool,
}
