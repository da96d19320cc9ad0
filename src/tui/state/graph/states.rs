//! Writes the states around a run as the nodes of a diagram, and their steps as its edges.

use super::diagram::{Diagram, Edge};
use crate::analysis::Neighbourhood;
use crate::debugger::{Parts, Program};
use crate::engine::{Configuration, End};
use crate::render::{Line, Writer, outcome_word, shown, widest};
use crate::syntax::Role;
use crate::term::{Con, Term};

const LABEL_WIDTH: usize = 20;

/// How much of a state is written.
#[derive(Clone, Copy)]
pub struct Size {
    pub width: usize,
    /// The most lines of the term, and of each store.
    pub term: usize,
    pub store: usize,
    /// How many levels around the redex may be shown.
    pub reach: usize,
}

impl Size {
    /// Processes that run side by side may differ anywhere, so less of them can be left out.
    fn node(program: &Program, width: usize) -> Size {
        Size { width, term: if program.semantics.rules.is_labelled() { 3 } else { 2 }, store: 1, reach: 24 }
    }
}

/// What has been written of a neighbourhood, so that each state and each label is written once.
#[derive(Default)]
pub struct Texts {
    /// The width of a node, and whether functions are folded.
    style: (usize, bool),
    states: Vec<Vec<Line>>,
    labels: Vec<Line>,
}

impl Texts {
    pub fn diagram(&mut self, around: &Neighbourhood, width: usize, folds: bool) -> Diagram {
        if self.style != (width, folds) {
            *self = Texts { style: (width, folds), ..Texts::default() };
        }
        let (program, rules) = (&around.program, &around.program.semantics.rules);
        let new = &around.states[self.states.len()..];
        self.states
            .extend(new.iter().map(|state| written(program, &state.configuration, folds, Size::node(program, width))));
        let writer = Writer::new(program.language()).folding([], &[]);
        self.labels.extend(around.steps[self.labels.len()..].iter().map(|step| match step.rule {
            Some(rule) => Line::new(&rules[rule].name, Role::RuleName).clipped(LABEL_WIDTH),
            None => writer.line(&step.label, LABEL_WIDTH),
        }));
        let node = |(state, lines): (usize, &Vec<Line>)| lines.iter().cloned().chain(remark(around, state)).collect();
        let edges = around.steps.iter().zip(&self.labels).enumerate().map(|(number, (step, label))| Edge {
            source: step.source,
            target: step.target,
            label: label.clone(),
            is_heavy: around.taken.contains(&number),
        });
        Diagram { nodes: self.states.iter().enumerate().map(node).collect(), edges: edges.collect() }
    }
}

/// How a state ends the run, or that it has steps which are not drawn.
fn remark(around: &Neighbourhood, state: usize) -> Option<Line> {
    let own = &around.states[state];
    Some(match (&own.end, own.waiting()) {
        (Some(End::Stuck(stuck)), _) if stuck.wants_input(&around.program.semantics) => {
            Line::new("waits for input", Role::Heading)
        }
        (Some(End::Value), _) => Line::new("end: value", Role::Good),
        (Some(end), _) => Line::new(format!("end: {}", outcome_word(end)), Role::Bad),
        (None, None) => Line::faint("… not explored"),
        (None, Some(0)) => around.begins_a_loop(state).then(|| Line::new("loop starts here", Role::Bad))?,
        (None, Some(waiting)) => Line::faint(format!("… {waiting} not drawn")),
    })
}

/// A state's term, and then its stores and queues.
pub fn written(program: &Program, state: &Configuration, folds: bool, size: Size) -> Vec<Line> {
    let (language, rules) = (program.language(), &program.semantics.rules);
    let (term, centre, is_inner) = state.near(size.reach, language.signature());
    let writer = Writer::new(language);
    let writer = if folds { writer.folding([&term, &state.state], &centre) } else { writer };
    let lines = |term: &Term, centre: &[usize], is_inner: bool, height: usize| {
        let line = writer.line_around(term, centre, is_inner, size.width);
        if height == 1 || !line.text().contains(&*shown("…")) {
            return vec![line];
        }
        // They are of one width, so that they keep their indentation wherever they are put.
        let mut lines = writer.block(term, centre, is_inner, size.width, height);
        let width = widest(&lines).min(size.width);
        lines = lines.into_iter().map(|line| line.clipped(width).padded(width)).collect();
        if lines.len() <= height { lines } else { vec![line] }
    };
    if Parts::of(program).is_some() {
        return lines(&program.headline(&term, &state.state), &[], false, size.term);
    }
    let is_empty = |part: &Term| part.con() == Con::EMPTY || part.map().is_some_and(|map| map.len() == 0);
    let parts = state.state.kids().iter().enumerate();
    let parts = parts.filter(|(index, part)| rules.parts(language).any(|own| own == *index) || !is_empty(part));
    let part = |(index, part): (usize, &Term)| match part.map().filter(|_| !language.state[index].is_part) {
        Some(_) => lines(part, &[], false, size.store),
        None => vec![writer.component(index, part, size.width).clipped(size.width)],
    };
    lines(&term, &centre, is_inner, size.term).into_iter().chain(parts.flat_map(part)).collect()
}
