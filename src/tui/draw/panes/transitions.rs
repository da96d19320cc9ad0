//! What the panes show where steps have labels: the transitions to choose from, and the derivation of the one chosen.

use super::content::{Content, Room};
use super::term::outline;
use crate::engine::Derivation;
use crate::render::{Branch, Line, Row, TreeWriter, arrow, blackboard, counted, redexes, widest};
use crate::syntax::{Mark, Role};
use crate::tui::state::Scene;
use std::cmp::Reverse;
use std::rc::Rc;

/// Beside the rule, the derivation needs at least this many columns.
const LEAST_TREE: usize = 64;
const LEAST_TARGET: usize = 24;
const GAP: usize = 3;
const MAX_ROWS: usize = 400;
/// Where each rule has one premise, the outer ones only repeat the context.
const CHAIN_ROWS: usize = 6;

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
    Content {
        title: Line::new("Transitions", Role::Heading).and(scene.choices(steps.len())),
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

/// A step's derivation. Where it is too tall, the rules in the middle go, and its conclusion and its axioms stay.
pub fn tree(scene: &Scene, step: &Derivation, room: Room) -> Content {
    let (writer, root) = (TreeWriter::new(&scene.writer, &scene.session.program.semantics.rules), Branch::Done(step));
    let is_whole = scene.session.view.hidden == 0;
    let board = || blackboard(&writer, root, (room.width, room.height), room.width, &|_, _| false);
    if let Some(lines) = is_whole.then(board).flatten() {
        return Content::new("Derivation", lines);
    }
    let all: Vec<Row> = Row::outline(root, |_, _| false).take(MAX_ROWS).collect();
    // The conclusion comes first, then the axioms, then where the tree forks, and then what is nearest the axioms.
    let rank =
        |index: &usize| (*index > 0, [0, 2, 1][all[*index].branch.premises().len().min(2)], Reverse(all[*index].depth));
    let mut kept: Vec<usize> = (0..all.len()).collect();
    kept.sort_by_cached_key(rank);
    let is_chain = !room.is_scrolling && all.last().is_some_and(|last| last.depth + 1 == all.len());
    kept.truncate(room.most_lines().clamp(1, if is_chain { CHAIN_ROWS } else { usize::MAX }));
    kept.sort_unstable();
    let (mut rows, mut open) = (Vec::new(), Vec::<usize>::new());
    for (index, row) in all.iter().enumerate() {
        open.retain(|depth| *depth < row.depth);
        if kept.binary_search(&index).is_ok() {
            rows.push(Row { depth: open.len(), ..*row });
            open.push(row.depth);
        }
    }
    for index in 0..rows.len() {
        let depth = rows[index].depth;
        rows[index].is_last =
            rows[index + 1..].iter().find(|later| later.depth <= depth).is_none_or(|later| later.depth < depth);
    }
    let left_out = (all.len() - rows.len() + scene.session.view.hidden) as u64;
    let note = (left_out > 0).then(|| Line::faint(format!("  {} left out: d shows more", counted(left_out, "rule"))));
    let title = Line::new("Derivation", Role::Heading).and(note.unwrap_or_default());
    Content { title, lines: outline(&writer, &rows, 0..rows.len(), room.width), anchor: 0 }
}

/// The derivation, and beside or under it, if there is room, the rule that it turns on.
pub fn derivation(scene: &Scene, step: &Derivation, room: Room) -> Content {
    let rule = scene.rule(principal(step).rule);
    let beside = Some(rule.draw(room.width / 2)).filter(|drawn| widest(drawn) + GAP + LEAST_TREE <= room.width);
    let width = room.width - beside.as_ref().map_or(0, |drawn| widest(drawn) + GAP);
    let mut content = tree(scene, step, Room { width, ..room });
    let lines = &mut content.lines;
    match beside {
        Some(drawn) => {
            lines.resize(lines.len().max(drawn.len()), Line::default());
            lines
                .iter_mut()
                .zip(drawn)
                .for_each(|(line, rule)| *line = std::mem::take(line).padded(width + GAP).and(rule));
        }
        None => {
            let drawn = Some(rule.draw(width)).filter(|drawn| lines.len() + 1 + drawn.len() <= room.height);
            lines.extend(drawn.into_iter().flat_map(|drawn| [Line::default()].into_iter().chain(drawn)));
        }
    }
    content
}
