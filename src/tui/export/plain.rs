//! A run as plain text, for print and for a browser without scripts.

use crate::debugger::Session;
use crate::engine::Tree;
use crate::render::{Branch, Handout, Line, Medium, TreeWriter};
use crate::term::Term;
use crate::tui::state::{Scene, proof};
use std::io;

pub const COLUMNS: usize = 90;

/// What is kept of one semantics' run as it goes.
#[derive(Default)]
pub struct Plain {
    /// For each step: its line, and what it has changed.
    steps: Vec<Vec<Line>>,
    state: Vec<Term>,
}

impl Plain {
    /// `line` is the present step. One that has been noted before replaces itself and those after it.
    pub fn note(&mut self, scene: &Scene, line: Line) {
        let (session, state) = (scene.session, scene.session.view.state.kids());
        let is_new = |(index, part): &(usize, &Term)| match self.state.get(*index) {
            Some(old) => old != *part,
            None => !part.kids().is_empty() || part.map().is_some_and(|map| map.len() > 0),
        };
        let changes = state
            .iter()
            .enumerate()
            .filter(is_new)
            .map(|(index, part)| scene.writer.component(index, part, COLUMNS - 24));
        let choices = session.choices().filter(|(all, _)| all.len() > 1);
        let choices = choices.map(|(all, taken)| Line::plain(format!("choice {} of {}", taken + 1, all.len())));
        let notes: Vec<Line> = changes.chain(choices).map(|note| note.indented(23)).collect();
        self.steps.truncate(session.step as usize);
        self.steps.push([line].into_iter().chain(notes).collect());
        self.state = state.to_vec();
    }

    /// A proof as `verify` has it, a finished tree as `derive` has it, and any other run a step to a line.
    pub fn write(&self, scene: &Scene, out: &mut Vec<u8>) -> io::Result<()> {
        let Session { program, view, run, .. } = scene.session;
        let mut handout = Handout { out, medium: Medium::Text { width: COLUMNS } };
        match (&view.tree, scene.verifier.zip(proof(scene.session))) {
            (Some(Tree::Complete(_)), Some((verifier, proof))) => return verifier.write(proof, &mut handout),
            (Some(tree @ Tree::Complete(_)), None) => {
                handout.tree(&TreeWriter::new(&scene.writer, &program.semantics.rules), Branch::root(tree))?
            }
            _ => handout.lines(&self.steps.concat())?,
        }
        handout.gap()?;
        match scene.session.end() {
            _ if scene.session.awaits_input() => handout.lines(&[Line::plain("It reads, and no input is left.")]),
            Some(end) => handout.outcome(program, run.machine(), end, scene.session.original_type()),
            None => Ok(()),
        }
    }
}
