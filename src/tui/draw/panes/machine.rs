//! The panes of an abstract machine: all the parts of its configuration, and those that the next step changes.

use super::content::{Content, Room};
use crate::debugger::{Part, Parts};
use crate::render::Line;
use crate::syntax::Role;
use crate::term::{Name, Term};
use crate::tui::state::{Pane, Scene};

/// Stands in a frame for the rest of its stack, which is on the next row.
const BELOW: &str = "↓";
const MAX_ROWS_A_PART: usize = 60;

/// `None` where the pane is as it is for any semantics.
pub fn content(scene: &Scene, pane: Pane, room: Room) -> Option<Content> {
    let parts = Parts::of(&scene.session.program)?;
    match pane {
        Pane::Term => Some(configuration(scene, &parts, room)),
        Pane::Redex => changes(scene, &parts, room),
        _ => None,
    }
}

fn configuration(scene: &Scene, parts: &Parts, room: Room) -> Content {
    let (session, view) = (scene.session, &scene.session.view);
    let earlier = session.run.earlier_views(session.step.saturating_sub(1)..session.step, 0).pop();
    let column = parts.all.iter().map(|part| Line::plain(&part.letter).width()).max().unwrap_or(0);
    let head = |part: &Part| {
        let is_new =
            earlier.as_ref().is_some_and(|old| part.differs((&old.term, &old.state), (&view.term, &view.state)));
        let pointer = if is_new { Line::new("▸ ", Role::Key) } else { Line::blank(2) };
        pointer.and(Line::new(&part.letter, Role::Meta(0)).padded(column)).then(" = ", Role::Symbol)
    };
    let width = room.width.saturating_sub(column + "  ".len() + " = ".len()).max(1);
    let rows = |part: &Part, height: usize| part_rows(scene, parts, part.of(&view.term, &view.state), width, height);
    let most = room.most_lines().min(MAX_ROWS_A_PART);
    let wanted: Vec<usize> = parts.all.iter().map(|part| rows(part, most.max(1)).len()).collect();
    let lines = parts.all.iter().zip(shares(&wanted, room.most_lines()));
    Content::new("Machine", lines.flat_map(|(part, height)| head(part).hanging(rows(part, height))).collect())
}

/// Each part gets one row, and the other rows go round those that want more.
fn shares(wanted: &[usize], rows: usize) -> Vec<usize> {
    let mut shares = vec![1; wanted.len()];
    for _ in wanted.len()..rows {
        match (0..wanted.len()).filter(|part| shares[*part] < wanted[*part]).min_by_key(|part| shares[*part]) {
            Some(part) => shares[part] += 1,
            None => break,
        }
    }
    shares
}

/// A long map has an entry to a row. A stack has a frame to a row, and its last row holds all that is left.
fn part_rows(scene: &Scene, parts: &Parts, part: &Term, width: usize, height: usize) -> Vec<Line> {
    if let Some(map) = part.map().filter(|map| (2..=height).contains(&map.len()))
        && scene.writer.line(part, 2 * width).width() > width
    {
        let row = |(index, (key, value)): (usize, (&Term, &Term))| {
            let opening = Line::plain(if index == 0 { "{" } else { " " });
            let head = opening.and(scene.writer.line(key, width / 2)).then(" ↦ ", Role::Symbol);
            let value = scene.writer.line(value, width.saturating_sub(head.width() + 1).max(1));
            head.and(value).say(if index + 1 == map.len() { "}" } else { "," })
        };
        return map.iter().enumerate().map(row).collect();
    } else if parts.pop(part).is_none() && height > 1 {
        return scene.writer.block(part, &[], false, width, height);
    }
    let (signature, mut rows, mut rest) = (scene.writer.language.signature(), Vec::new(), part);
    while rows.len() + 1 < height
        && let Some((top, below)) = parts.pop(rest).filter(|(_, below)| parts.pop(below).is_some())
    {
        let frame = signature.replace(rest, &[top.len()], signature.label(Name::new(BELOW)));
        rows.push(scene.writer.line(&frame, width));
        rest = below;
    }
    rows.push(scene.writer.line(rest, width));
    rows
}

/// What the next step makes of the parts that it changes. Where there are several steps, the Redex pane lists them.
fn changes(scene: &Scene, parts: &Parts, room: Room) -> Option<Content> {
    let (view, Some(([step], _))) = (&scene.session.view, scene.session.choices()) else { return None };
    let after = (&step.answer.result, &step.answer.state);
    let changed: Vec<&Part> = parts.all.iter().filter(|part| part.differs((&view.term, &view.state), after)).collect();
    let line = |part: &Part, width: usize| {
        let head = Line::new(&part.letter, Role::Meta(0)).then(" = ", Role::Symbol);
        let room = width.saturating_sub(head.width()).max(1);
        head.and(scene.writer.line(part.of(after.0, after.1), room))
    };
    let gap = Line::blank(3);
    let row = |row: &[&Part]| {
        let wanted: Vec<usize> = row.iter().map(|part| line(part, room.width).width()).collect();
        let widths = shares(&wanted, room.width.saturating_sub(gap.width() * (row.len() - 1)));
        Line::joined(row.iter().zip(widths).map(|(part, width)| line(part, width)), &gap)
    };
    let each = changed.len().div_ceil(room.height.max(1)).max(1);
    Some(Content::new("After this step", changed.chunks(each).map(row).collect()))
}
