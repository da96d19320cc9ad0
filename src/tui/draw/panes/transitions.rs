//! What the panes show where steps have labels: the transitions to choose from, and the derivation of the one chosen.

use super::content::{Content, Room};
use super::term::outline;
use crate::engine::Derivation;
use crate::render::{Branch, Line, Row, RuleWriter, TreeWriter, arrow, blackboard, redexes, widest};
use crate::syntax::{Mark, Role};
use crate::tui::state::Scene;
use std::rc::Rc;

/// Beside the rule, the derivation needs at least this many columns.
const LEAST_TREE: usize = 64;
const LEAST_TARGET: usize = 24;
const GAP: usize = 3;
const MAX_ROWS: usize = 400;

/// Where a derivation forks, and else its last rule.
fn principal(step: &Derivation) -> &Derivation {
    std::iter::successors(Some(step), |step| if let [only] = &step.premises[..] { Some(&**only) } else { None })
        .last()
        .unwrap_or(step)
}

pub fn content(scene: &Scene, steps: &[Rc<Derivation>], chosen: usize, room: Room) -> Content {
    let near = chosen.saturating_sub(room.most_lines())..steps.len().min(chosen + room.most_lines() + 1);
    let heads: Vec<Line> = steps[near.clone()].iter().map(|step| action(scene, step, room.width / 2)).collect();
    // The heads make a column, unless that leaves too little beside the short ones.
    let column = Some(widest(&heads) + 2).filter(|column| column + LEAST_TARGET <= room.width).unwrap_or(0);
    let line = |(index, step): (usize, &Rc<Derivation>)| {
        let Some(head) = index.checked_sub(near.start).and_then(|nth| heads.get(nth)) else {
            return Line::default();
        };
        let column = column.max(head.width() + 2);
        let target = outcome(scene, step, room.width.saturating_sub(column + 2));
        match index == chosen {
            true => Line::new("▸ ", Role::Key).and(head.clone().marked(Mark::Selected).padded(column)).and(target),
            false => head.clone().padded(column).and(target).indented(2),
        }
    };
    let note = if steps.len() > 1 { format!("  {} choices: ↑ ↓", steps.len()) } else { String::new() };
    Content {
        title: Line::new("Transitions", Role::Heading).then(note, Role::Faint),
        lines: steps.iter().enumerate().map(line).collect(),
        anchor: chosen,
    }
}

/// Where a step leads, if there is room for all of it. Otherwise what tells it from the others: what the part
/// that takes it becomes, or who the partners are.
fn outcome(scene: &Scene, step: &Derivation, width: usize) -> Line {
    let (semantics, whole) = (&scene.session.program.semantics, scene.writer.line(&step.answer.result, 2 * width));
    let places = redexes(step, semantics.language.signature(), &semantics.rules);
    if whole.width() <= width {
        return whole;
    } else if let ([place], (spine, below)) = (&places[..], step.spine(semantics))
        && *place == below
    {
        return scene.writer.line_around(&spine[spine.len() - 1].answer.result, &[], !place.is_empty(), width);
    }
    // A process is known by how it begins. What a short one leaves of its share goes to the others.
    let actors = places.iter().filter_map(|place| step.goal.subject.at(place));
    let actors: Vec<Line> = actors.map(|actor| scene.writer.line(actor, 4 * width)).collect();
    let room = (width + 2).saturating_sub(5 * actors.len());
    let fits = |each: &usize| actors.iter().map(|actor| actor.width().min(*each)).sum::<usize>() <= room;
    let each = (1..=room).rev().find(fits).unwrap_or(1);
    let actors = actors.into_iter().map(|actor| actor.clipped(each));
    Line::faint("by ").and(Line::joined(actors, &Line::faint(" and "))).clipped(width)
}

/// `─a→`, and for a silent step what it hides: `─τ→ 'a with a`.
fn action(scene: &Scene, step: &Derivation, width: usize) -> Line {
    let (rules, last) = (&scene.session.program.semantics.rules, principal(step));
    let inner: Vec<&Derivation> =
        if last.premises.is_empty() { vec![last] } else { last.premises.iter().map(Rc::as_ref).collect() };
    let mut hidden: Vec<String> = inner
        .iter()
        .filter(|own| own.answer.label != step.answer.label)
        .map(|own| scene.writer.line(&own.answer.label, width).text())
        .collect();
    hidden.dedup();
    let is_plain = step.answer.label.kids().is_empty() && step.answer.label.name().is_none();
    let why = if hidden.is_empty() && is_plain { rules[last.rule].name.clone() } else { hidden.join(" with ") };
    arrow(rules.main(), || scene.writer.line(&step.answer.label, width))
        .then(if why.is_empty() { why } else { format!(" {why}") }, Role::Faint)
        .clipped(width + 2)
}

pub fn derivation(scene: &Scene, step: &Derivation, room: Room) -> Content {
    let program = &scene.session.program;
    let (rules, root) = (&program.semantics.rules, Branch::Done(step));
    let (writer, last) = (TreeWriter::new(&scene.writer, rules), principal(step));
    let rule = RuleWriter::new(program.language(), rules, &rules[last.rule]);
    let beside = Some(rule.draw(room.width / 2)).filter(|drawn| widest(drawn) + GAP + LEAST_TREE <= room.width);
    let width = room.width - beside.as_ref().map_or(0, |drawn| widest(drawn) + GAP);
    let mut lines = blackboard(&writer, root, (width, room.height), width, &|_, _| false).unwrap_or_else(|| {
        let rows: Vec<Row> = Row::outline(root, |_, _| false).take(MAX_ROWS).collect();
        outline(&writer, &rows, 0..rows.len(), width)
    });
    let (anchor, first) = (lines.len() - 1, lines.len().saturating_sub(room.height));
    match beside {
        Some(drawn) => {
            lines.resize(lines.len().max(first + drawn.len()), Line::default());
            lines[first..]
                .iter_mut()
                .zip(drawn)
                .for_each(|(line, rule)| *line = std::mem::take(line).padded(width + GAP).and(rule));
        }
        None => {
            let drawn = rule.draw(width);
            lines.extend(
                [Line::default()].into_iter().chain(drawn.clone()).filter(|_| anchor + 2 + drawn.len() <= room.height),
            );
        }
    }
    Content { anchor, ..Content::new("Derivation", lines) }
}
