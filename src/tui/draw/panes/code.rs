//! The code of a compiled program as a listing: an instruction to a line, labels at the margin, and a pointer at the next.

use super::content::{Content, Room};
use crate::engine::End;
use crate::render::Line;
use crate::syntax::{Mark, Role};
use crate::term::Term;
use crate::tui::state::Scene;

/// `None` unless the term is the rest of the program's code, or the run is over.
pub fn content(scene: &Scene, room: Room) -> Option<Content> {
    let (program, view) = (&scene.session.program, &scene.session.view);
    let notation = &program.language().notation;
    if !program.semantics.rules.preamble.compiles() || scene.secret.is_some() {
        return None;
    }
    let joins = |con| notation.is_infix(con);
    let code: Vec<&Term> = program.term.listed(joins).collect();
    let (mark, left) = match scene.session.end() {
        Some(End::Value | End::Exception) => (Mark::Redex, 0),
        Some(End::Stuck(_)) => (Mark::Stuck, view.term.listed(joins).count()),
        _ => (Mark::Redex, view.term.listed(joins).count()),
    };
    let next = code.len().checked_sub(left)?;
    // A label is where some jump goes, and the environment has the code from there on.
    let is_label = |instruction: &Term| {
        let target = instruction.kids().first().and_then(|name| program.semantics.context.map()?.get(name));
        target.is_some_and(|code| code.listed(joins).next() == Some(instruction))
    };
    let command = code.get(next).and_then(|own| own.span());
    let same_command = code[next..].iter().take_while(|own| command.is_some() && own.span() == command).count();
    let first = next
        .saturating_sub(room.most_lines() / if room.is_scrolling { 2 } else { 3 })
        .min(code.len().saturating_sub(room.height));
    let line = |(index, instruction): (usize, &&Term)| {
        let text = scene.writer.line(instruction, room.width.saturating_sub(6).max(1));
        let (pointer, text) = match index.checked_sub(next) {
            Some(0) => ("▸ ", text.marked(mark)),
            Some(ahead) if ahead < same_command => ("  ", text.marked(Mark::Replaced)),
            _ => ("  ", text),
        };
        match is_label(instruction) {
            true => Line::new(pointer, Role::Key).and(text),
            false => Line::new(pointer, Role::Key).indented(4).and(text),
        }
    };
    let lines = code.iter().enumerate().skip(first).take(room.most_lines()).map(line).collect();
    Some(Content { anchor: next - first.min(next), ..Content::new("Code", lines) })
}
