//! The Source pane: the program as it was written, with the place that the redex came from, and the breakpoints.

use super::content::{Content, Room};
use crate::debugger::Breakpoint;
use crate::engine::End;
use crate::render::Line;
use crate::syntax::{Mark, Role};
use crate::term::{Span, Term};
use crate::tui::state::Scene;

/// Where the redex, the innermost open goal or the stuck term was written.
fn origin(scene: &Scene) -> Option<(Span, Mark)> {
    let session = scene.session;
    match (session.end(), scene.spine.last(), session.view.innermost()) {
        _ if scene.secret.is_some() => None,
        (Some(End::Stuck(stuck)), ..) => Some((stuck.span?, Mark::Stuck)),
        (_, Some(redex), _) => Some((redex.goal.subject.source_place()?, Mark::Redex)),
        (.., goal) => Some((goal.map(|goal| &goal.subject).and_then(Term::source_place)?, Mark::Redex)),
    }
}

pub fn content(scene: &Scene, room: Room) -> Content {
    let (source, listing) = (&scene.session.program.source, scene.session.listing());
    let origin = origin(scene).filter(|(place, _)| place.end as usize <= source.text.len());
    let here = origin.map(|(place, _)| listing.line_of(place));
    let top = listing.lines.iter().position(|line| line.end > line.start).unwrap_or(0);
    let above = if room.is_scrolling { room.most_lines() / 2 } else { room.height / 3 };
    let first = here.unwrap_or(0).saturating_sub(above).min(listing.lines.len().saturating_sub(room.height)).max(top);
    let last = listing.lines.len().min(first + room.most_lines());

    let (stops, others): (Vec<_>, Vec<_>) = scene
        .breakpoints
        .iter()
        .map(|spec| (Breakpoint::line_number(spec), spec))
        .partition(|(line, _)| line.is_some());
    let margin = last.to_string().len();
    let width = room.width.saturating_sub(margin + 4);
    let line = |index: usize| {
        let stop = if stops.iter().any(|(line, _)| *line == Some(index + 1)) { "●" } else { " " };
        let pointer = if here == Some(index) { " ▸ " } else { "   " };
        let head =
            Line::new(stop, Role::Bad).then(format!("{:>margin$}", index + 1), Role::Faint).then(pointer, Role::Key);
        head.and(text(scene, listing.lines[index], origin, width))
    };
    let names = others.into_iter().map(|(_, spec)| Line::new(spec, Role::RuleName));
    let names = Some(Line::joined(names, &Line::faint(", "))).filter(|names| names.width() > 0);
    let stops_at = names.map(|names| Line::new("  ● ", Role::Bad).and(names)).unwrap_or_default();
    let (lines, anchor) = ((first..last).map(line).collect(), here.unwrap_or(0).saturating_sub(first));
    Content { title: Line::new("Source", Role::Heading).and(stops_at), lines, anchor }
}

/// One line. If the origin begins out of sight, the line is shown from a little before that.
fn text(scene: &Scene, line: Span, origin: Option<(Span, Mark)>, width: usize) -> Line {
    let (listing, all) = (scene.session.listing(), scene.session.program.source.slice(line));
    let before = origin.and_then(|(place, _)| all.get(..place.start.checked_sub(line.start)? as usize));
    let is_far = |before: &&str| before.chars().nth(width * 3 / 4).is_some();
    let start =
        before.filter(is_far).and_then(|before| before.char_indices().nth_back(width / 3)).map_or(0, |(at, _)| at);
    let (mut shown, mut is_indentation) = (Line::faint(if start > 0 { "…" } else { "" }), true);
    for (at, c) in all[start..].char_indices().take(width + 1) {
        let offset = line.start + (start + at) as u32;
        is_indentation &= c.is_whitespace();
        let mark = origin.filter(|(place, _)| (place.start..place.end).contains(&offset) && !is_indentation);
        let mut bytes = [0; 4];
        let text = if c == '\t' { "    " } else { c.encode_utf8(&mut bytes) };
        shown.push(text, listing.role_at(offset), mark.map(|(_, mark)| mark));
    }
    shown
}
