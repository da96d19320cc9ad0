//! The graph of states that is being looked through: what it holds, how it is laid out, and which state is selected.

mod columns;
mod diagram;
mod layers;
mod layout;
mod states;

pub use diagram::Diagram;
pub use layout::{Layout, MARGIN, Place, Wire};
pub use states::{Size, written};

use crate::analysis::{Neighbourhood, Route};
use crate::debugger::Session;
use layers::layers;
use states::Texts;

pub const NO_GRAPH: &str = "A big-step run has no states between its start and its end, so it has no graph.";

/// How many states are added around the run, and how many around a state that has been selected.
const OPENING_STATES: usize = 32;
const GROWING_STATES: usize = 10;
const GROWING_DEPTH: usize = 3;
/// A node is abridged to fit its share of the width, but to no less than this.
const LEAST_NODE_WIDTH: usize = 34;
/// The width of the page, for keys that come before the first frame.
const USUAL_WIDTH: usize = 76;

pub struct GraphView {
    pub around: Neighbourhood,
    pub selected: usize,
    pub diagram: Diagram,
    pub layout: Layout,
    /// Where the selected node stands on the page. It stays there when the graph grows around it.
    pub anchor: Option<(i32, i32)>,
    /// Whether the selected state has the whole page.
    pub is_zoomed: bool,
    pub has_run_moved: bool,
    texts: Texts,
    /// The width of the page, and whether functions are folded.
    style: (usize, bool),
    is_laid_out: bool,
    /// How many nodes stood side by side when it opened. Later growth does not change how a node is written.
    breadth: usize,
}

impl GraphView {
    /// `None` for a big-step run.
    pub fn new(session: &Session) -> Option<GraphView> {
        let mut around = Neighbourhood::new(&session.program, &session.run, session.step)?;
        around.grow(around.path.clone().into_iter().rev(), usize::MAX, OPENING_STATES);
        let mut layers = layers(around.states.len(), around.steps.iter().map(|step| (step.source, step.target)));
        layers.sort_unstable();
        Some(GraphView {
            selected: around.present(),
            breadth: layers.chunk_by(|a, b| a == b).map(<[_]>::len).max().unwrap_or(1),
            around,
            diagram: Diagram::default(),
            layout: Layout::default(),
            anchor: None,
            is_zoomed: false,
            has_run_moved: false,
            texts: Texts::default(),
            style: (USUAL_WIDTH, true),
            is_laid_out: false,
        })
    }

    /// Catches up with the run. Returns false if that is now one with no graph.
    pub fn follow(&mut self, session: &Session) -> bool {
        if !self.has_run_moved {
            return true;
        } else if self.around.follow(&session.program, &session.run, session.step) {
            self.select(self.around.present());
            (self.has_run_moved, self.is_laid_out) = (false, false);
        } else if let Some(fresh) = GraphView::new(session) {
            *self = GraphView { style: self.style, is_zoomed: self.is_zoomed, ..fresh };
        }
        !self.has_run_moved
    }

    pub fn fit(&mut self, width: usize, folds: bool) {
        self.is_laid_out &= std::mem::replace(&mut self.style, (width, folds)) == (width, folds);
        self.lay_out();
    }

    fn lay_out(&mut self) {
        if std::mem::replace(&mut self.is_laid_out, true) {
            return;
        }
        let (width, folds) = self.style;
        let whole = width.saturating_sub(16).max(12);
        let share = (width / self.breadth).saturating_sub(5).max(LEAST_NODE_WIDTH).min(whole);
        self.diagram = self.texts.diagram(&self.around, share, folds);
        self.layout = Layout::new(&self.diagram);
    }

    fn select(&mut self, state: usize) {
        if let [Some(old), Some(new)] = [self.selected, state].map(|node| self.layout.nodes.get(node)) {
            self.anchor = self.anchor.map(|(x, y)| (x + new.x - old.x, y + new.y - old.y));
        }
        self.selected = state;
        self.change(|around| around.grow([state], GROWING_DEPTH, GROWING_STATES));
    }

    fn change(&mut self, change: impl FnOnce(&mut Neighbourhood)) {
        let extent = |around: &Neighbourhood| {
            (around.first, around.steps.len(), around.states.iter().map(|own| own.waiting()).collect::<Vec<_>>())
        };
        let before = extent(&self.around);
        change(&mut self.around);
        self.is_laid_out &= extent(&self.around) == before;
    }

    /// To the next node of the layer. Returns whether there is one.
    pub fn move_across(&mut self, is_rightward: bool) -> bool {
        self.lay_out();
        let (nodes, here) = (&self.layout.nodes, self.layout.nodes[self.selected]);
        let is_that_way = |own: &Place| own.layer == here.layer && own.x != here.x && (own.x > here.x) == is_rightward;
        let next = (0..nodes.len())
            .filter(|node| is_that_way(&nodes[*node]))
            .min_by_key(|node| nodes[*node].x.abs_diff(here.x));
        next.inspect(|next| self.select(*next)).is_some()
    }

    /// To the next layer: along the path taken, or along another edge, or to the nearest node. Returns whether there is one.
    pub fn move_along(&mut self, is_downward: bool, session: &Session) -> bool {
        if !is_downward && self.selected == self.around.path[0] {
            self.change(|around| around.reach_back(&session.run));
        }
        self.lay_out();
        let (nodes, here) = (&self.layout.nodes, self.layout.nodes[self.selected]);
        let layer = here.layer.checked_add_signed(if is_downward { 1 } else { -1 });
        let rank = |node: &usize| {
            let ends = [(self.selected, *node), (*node, self.selected)];
            let joining = self.diagram.edges.iter().filter(|edge| ends.contains(&(edge.source, edge.target)));
            (std::cmp::Reverse(joining.map(|edge| edge.is_heavy).max()), nodes[*node].centre().abs_diff(here.centre()))
        };
        let next = (0..nodes.len()).filter(|node| Some(nodes[*node].layer) == layer).min_by_key(rank);
        self.select(next.unwrap_or(self.selected));
        next.is_some()
    }

    /// How the run would come to the selected state.
    pub fn route(&self, session: &Session) -> Option<Route> {
        self.around.route(self.selected, session.run.chooser(), session.end().is_none())
    }
}
