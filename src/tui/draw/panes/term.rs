//! The Term pane: the term with its redex marked, or the tree that a big-step run has grown.

use unicode_width::UnicodeWidthStr;

use super::content::{Content, Room};
use crate::engine::{End, Tree};
use crate::render::{Branch, ContextNames, Line, Row, TreeWriter, blackboard, grouped, marked_term, with_parts_marked};
use crate::syntax::{Mark, Role};
use crate::tui::state::Scene;

/// An outline is indented by at most one level for this many columns of its width.
const COLUMNS_A_LEVEL: usize = 12;
const MARKED_CHOICES: usize = 64;

pub fn content(scene: &Scene, room: Room) -> Content {
    let (session, view) = (scene.session, &scene.session.view);
    if let Some(tree) = &view.tree {
        return grown_tree(scene, tree, room);
    }
    let signature = session.program.language().signature();
    let (mut term, mut centre) = marked_term(&session.program, view, session.next_step().map(|next| &**next));
    let rules = &session.program.semantics.rules;
    if let Some((step, redex)) = scene.spine.last().zip(view.term.at(&centre)).filter(|_| !rules.is_labelled()) {
        let redex = with_parts_marked(&scene.writer, &rules[step.rule], &step.bindings, redex);
        term = signature.replace(&view.term, &centre, Mark::Redex.around(redex, signature));
    }
    if let Some(pointed) = &scene.secret {
        (term, centre) = (Mark::Selected.at(&view.term, pointed, signature), pointed.clone());
    } else if let Some(produced) = view.produced.as_ref().filter(|produced| !produced.is_empty() || view.hidden > 0) {
        term = Mark::Produced.at(&term, produced, signature);
    }
    if let Some((steps, chosen)) =
        session.choices().filter(|_| scene.secret.is_none() && !session.program.semantics.rules.is_labelled())
    {
        let others = steps.iter().skip(chosen.saturating_sub(MARKED_CHOICES / 2)).take(MARKED_CHOICES);
        let mut places: Vec<_> =
            others.map(|step| step.spine(&session.program.semantics).1).filter(|place| *place != centre).collect();
        places.dedup();
        term = places.iter().fold(term, |term, place| Mark::Possible.at(&term, place, signature));
    }
    let so_far = (!view.labels.is_empty() && room.height > 2).then(|| labels_so_far(scene, room.width));
    let room = Room { height: room.height - usize::from(so_far.is_some()), ..room };
    let mut lines = scene.writer.block(&term, &centre, view.hidden > 0, room.width, room.most_lines());
    let is_marked = |line: &Line| [Mark::Redex, Mark::Stuck, Mark::Selected].iter().any(|mark| line.has(*mark));
    let mut anchor = lines.iter().position(is_marked).unwrap_or(0);
    if lines.len() < room.height && lines.iter().filter(|line| is_marked(line)).count() == 1 {
        lines.splice(anchor + 1..anchor + 1, bar(&lines[anchor]));
    }
    let with_bars: Vec<Line> = with_choice_bars(&lines);
    if with_bars.len() <= room.height {
        lines = with_bars;
    }
    if lines.len() < room.height && room.height > 4 {
        lines.insert(0, Line::default());
        anchor += 1;
    }
    if let Some(so_far) = so_far {
        lines.resize(lines.len().max(room.height), Line::default());
        lines.push(so_far);
    }
    Content { anchor, ..Content::new("Term", lines) }
}

/// The labels so far, as many of the last as fit.
fn labels_so_far(scene: &Scene, width: usize) -> Line {
    let (labels, mut room) = (&scene.session.view.labels, width.saturating_sub(10));
    let fitting = labels
        .iter()
        .rev()
        .map(|label| scene.writer.line(label, width / 2))
        .take_while(|label| room.checked_sub(label.width() + 2).map(|left| room = left).is_some());
    let mut shown: Vec<Line> = fitting.collect();
    shown.extend(((shown.len() as u64) < scene.session.step).then(|| Line::faint("…")));
    Line::faint("so far  ").and(Line::joined(shown.into_iter().rev(), &Line::faint(", ")))
}

fn grown_tree(scene: &Scene, tree: &Tree, room: Room) -> Content {
    let (session, root) = (scene.session, Branch::root(tree));
    let is_stuck = matches!(session.end(), Some(End::Stuck(_) | End::Loop { .. }));
    let current = Some(if is_stuck { Mark::Stuck } else { Mark::Redex });
    let writer = TreeWriter { current, ..TreeWriter::new(&scene.writer, &session.program.semantics.rules) };
    let hidden = session.view.hidden;
    let board = (hidden == 0)
        .then(|| blackboard(&writer, root, (room.width, room.height), room.width, &|_, _| false))
        .flatten();
    if let Some(lines) = board {
        // The root stays on the floor, and the tree grows upward.
        let above = std::iter::repeat_n(Line::default(), room.height - lines.len());
        return Content::new("Derivation", above.chain(lines).collect());
    }
    let most = room.most_lines();
    let fits =
        |levels: usize| Row::outline(root, |path, branch| is_old(path.len(), branch, levels)).nth(most).is_none();
    // Finished premises fold once the whole tree no longer fits. A finished tree shows as many levels as do.
    let levels =
        if fits(usize::MAX) { usize::MAX } else { (2..most).take_while(|levels| fits(*levels)).last().unwrap_or(2) };
    let is_growing = matches!(tree, Tree::Growing(_)) && levels != usize::MAX;
    let rows: Vec<Row> =
        Row::outline(root, |path, branch| is_old(path.len(), branch, if is_growing { 0 } else { levels })).collect();
    let first = if is_growing { rows.len().saturating_sub(most) } else { 0 };
    // Names for long maps would change from step to step if the tree were not in sight from its root.
    let spare = if hidden == 0 { room.height.saturating_sub(rows.len() + 1) } else { 0 };
    let names = ContextNames::new(&writer, rows.iter().take(most).map(|row| row.branch), room.width, spare);
    let writer = TreeWriter { contexts: Some(&names), ..writer };
    let mut lines = outline(&writer, &rows, first..rows.len().min(first + most), room.width);
    let below = hidden + rows.get(first).map_or(0, |row| row.depth);
    let depth =
        if below > 0 { Line::faint(format!("  from depth {}", grouped(below as u64))) } else { Line::default() };
    let anchor = if matches!(tree, Tree::Growing(_)) { lines.len().saturating_sub(1) } else { 0 };
    lines.extend((!names.legend.is_empty()).then(Line::default).into_iter().chain(names.legend.clone()));
    Content { title: Line::new("Derivation", Role::Heading).and(depth), lines, anchor }
}

fn is_old(depth: usize, branch: Branch, levels: usize) -> bool {
    matches!(branch, Branch::Done(_)) && depth >= levels
}

pub fn outline(writer: &TreeWriter, rows: &[Row], shown: std::ops::Range<usize>, width: usize) -> Vec<Line> {
    writer.rows(rows, shown, width / COLUMNS_A_LEVEL, width)
}

/// A line under the redex, which tells it without colour.
fn bar(line: &Line) -> Option<Line> {
    let mark = [Mark::Redex, Mark::Stuck, Mark::Selected].into_iter().find(|mark| line.has(*mark))?;
    let stroke = match mark {
        Mark::Stuck => "~",
        Mark::Selected => "^",
        _ => "━",
    };
    let under = line.underline(&[mark])?.text();
    let strokes = under.trim_start();
    Some(Line::blank(under.len() - strokes.len()).then(strokes.replace('^', stroke), Role::Bar(mark)))
}

/// Under each line and its bar, a thinner one for the redexes that could be chosen instead: a row for each level of them.
fn with_choice_bars(lines: &[Line]) -> Vec<Line> {
    let is_bar = |line: &Line| line.spans.iter().any(|span| matches!(span.role, Role::Bar(_)));
    let with_bars = |rows: &[Line]| {
        let spans = &rows[0].spans;
        let level = |level: usize| {
            let under = spans.iter().map(|span| if span.choices > level { "─" } else { " " }.repeat(span.text.width()));
            Line::new(under.collect::<String>().trim_end(), Role::Bar(Mark::Possible))
        };
        rows.iter()
            .cloned()
            .chain((0..spans.iter().map(|span| span.choices).max().unwrap_or(0)).map(level))
            .collect::<Vec<_>>()
    };
    lines.chunk_by(|_, next| is_bar(next)).flat_map(with_bars).collect()
}
