//! Puts a frame together.

use super::arrange::{Placed, arrange, arrange_side, sides};
use super::canvas::{Canvas, Trim};
use super::chrome::{advice, banner, footer, header, position};
use super::panes::{self, Room};
use super::{slide, views};
use crate::render::{Line, grouped};
use crate::syntax::{Diagnostic, Role, printable};
use crate::tui::state::{App, Pane, Scene, Scroll, Target, View};
use crate::tui::theme::Paint;
use ratatui::buffer::Buffer;
use ratatui::layout::{Position, Rect};

const LEAST_SIZE: (u16, u16) = (20, 6);

/// A row of the screen, within its margins.
fn row(area: Rect, y: u16) -> Rect {
    Rect::new(area.x + 1, y, area.width - 2, 1)
}

fn trim_for(area: Rect) -> Trim {
    if area.width < 60 || area.height < 12 { Trim::Ruled } else { Trim::Boxed }
}

/// Returns where the cursor goes, if the user is typing.
pub fn draw(app: &mut App, buffer: &mut Buffer) -> Option<Position> {
    let (area, theme) = (buffer.area, app.themes.current.clone());
    let mut canvas = Canvas { buffer, theme: &theme };
    canvas.clear(area);
    app.targets.clear();
    if area.width < LEAST_SIZE.0 || area.height < LEAST_SIZE.1 {
        canvas.lines(area, &Line::plain("The window is too small. q quits.").wrapped(area.width.into(), 0));
        return None;
    }
    let (width, body) = (usize::from(area.width) - 2, Rect { y: area.y + 1, height: area.height - 3, ..area });
    canvas.line(row(area, area.y), &header(app, width));
    let body = draw_prose(app, &mut canvas, body);
    if app.view.is_some() {
        draw_view(app, &mut canvas, body);
    } else if !app.shows_run() {
        draw_slide(app, &mut canvas, body);
    } else if app.compare.is_some() {
        canvas.line(row(area, body.y), &banner(&app.runs, &app.needs, width));
        let halves = sides(Rect { y: body.y + 1, height: body.height - 1, ..body });
        for (side, half) in halves.into_iter().enumerate() {
            let placed = if app.is_zoomed {
                vec![(Pane::Term, half, trim_for(half))]
            } else {
                arrange_side(app.needs[side], half)
            };
            draw_panes(app, &mut canvas, side, placed);
        }
    } else {
        let placed = if app.is_zoomed {
            vec![(app.focus, body, trim_for(body))]
        } else {
            arrange(
                app.needs[0],
                body,
                if app.quiz.is_some() && app.focus == Pane::Term { Pane::Redex } else { app.focus },
            )
        };
        draw_panes(app, &mut canvas, 0, placed);
    }
    if let Some(problem) = app.prompt.as_ref().and_then(|prompt| prompt.error.as_ref()).or(app.problem.as_ref()) {
        let note = match (&app.prompt, app.shows_run()) {
            (Some(_), _) => "",
            (None, true) => "the run above is the last good one · Esc",
            (None, false) => "Esc",
        };
        draw_problem(&mut canvas, body, problem, note);
    }
    if app.prompt.is_some() {
        return draw_prompt(app, &mut canvas, row(area, area.bottom() - 2), row(area, area.bottom() - 1));
    }
    match app.deck.as_ref().filter(|deck| !deck.shows_run()) {
        _ if matches!(app.view, Some(View::Samples(_))) => {}
        Some(_) if app.view.is_some() => {}
        Some(deck) => canvas.line(row(area, area.bottom() - 2), &slide::scroll_note(deck)),
        None => draw_timeline(app, &mut canvas, row(area, area.bottom() - 2)),
    }
    canvas.line(row(area, area.bottom() - 1), &footer(app, width));
    None
}

/// Returns the room that is left for the run. A zoomed pane has all of it, and so has a list that is not about the run.
fn draw_prose(app: &mut App, canvas: &mut Canvas, body: Rect) -> Rect {
    let is_hidden = app.is_zoomed || matches!(app.view, Some(View::Help { .. } | View::Menu(_) | View::Samples(_)));
    let offers_more = app.view.is_none() && app.focus == Pane::Term && app.runs.alone.is_none();
    match app.deck.as_mut().filter(|deck| deck.shows_run() && !is_hidden) {
        Some(deck) => slide::above_a_run(deck, canvas, body, offers_more),
        None => body,
    }
}

/// The prose with no run, above the slide's error if it has one.
fn draw_slide(app: &mut App, canvas: &mut Canvas, body: Rect) {
    let Some(deck) = &mut app.deck else { return };
    let taken = match deck.exhibit() {
        Some(Err(error)) => draw_problem(canvas, body, error, ""),
        _ => 0,
    };
    slide::alone(deck, canvas, Rect { height: body.height - taken, ..body });
    app.targets.push((body, Target::Pane(app.focus)));
}

fn draw_view(app: &mut App, canvas: &mut Canvas, area: Rect) {
    let trim = trim_for(area);
    let inner = trim.inner(area);
    let Some(page) = views::page(app, inner.width.into(), inner.height.into()) else { return };
    canvas.frame(area, trim, &page.title, &page.note, Paint::Focus);
    canvas.lines(inner, &page.lines);
    app.targets.push((inner, page.first_row.map_or(Target::Pane(app.focus), Target::Rows)));
    let preview = inner.height.min(page.preview_lines as u16);
    app.targets.push((Rect { y: inner.bottom() - preview, height: preview, ..inner }, Target::Pane(app.focus)));
}

fn draw_panes(app: &mut App, canvas: &mut Canvas, side: usize, mut placed: Placed) {
    let session = &app.runs.sessions[side];
    // The end of a run has no redex, and its explanation takes that pane's place too.
    if session.end().is_some()
        && let [Some(redex), Some(rule)] =
            [Pane::Redex, Pane::Rule].map(|wanted| placed.iter().position(|(pane, ..)| *pane == wanted))
    {
        let (upper, lower) = (placed[redex].1, placed[rule].1);
        let above =
            placed.iter().position(|(_, area, _)| (area.x, area.bottom()) == (upper.x, upper.y)).unwrap_or(rule);
        let grown = if upper.width == lower.width || upper.y == lower.y { rule } else { above };
        placed[grown].1 = if upper.is_empty() { placed[grown].1 } else { placed[grown].1.union(upper) };
        placed.remove(redex);
    }
    let mut scene = Scene::new(session, app.folds && !session.program.semantics.rules.proves(), app.proving.verifier());
    (scene.breakpoints, scene.earlier_lines) = (&app.breakpoints, Some(&app.earlier_lines).filter(|_| side == 0));
    scene.secret = app.quiz.as_ref().and_then(|quiz| quiz.pointer().cloned());
    let is_led = app.runs.alone.unwrap_or(0) == side;
    for (pane, area, trim) in placed.into_iter().filter(|(_, area, _)| !area.is_empty()) {
        let inner = trim.inner(area);
        let scroll = if pane == app.focus && is_led { app.scroll } else { Scroll::Following };
        let room =
            Room { width: inner.width.into(), height: inner.height.into(), is_scrolling: scroll != Scroll::Following };
        let mut content = panes::content(&scene, app.quiz.as_ref(), pane, room);
        let last = content.lines.len().saturating_sub(room.height);
        let following = (content.anchor + 1).saturating_sub(room.height);
        let first = match scroll {
            Scroll::Following => following,
            Scroll::Begun(by) => content.anchor.saturating_sub(room.height / 2).min(last).saturating_add_signed(by),
            Scroll::At(first) => first,
        };
        let first = first.min(last);
        if room.is_scrolling {
            app.scroll = Scroll::At(first);
        }
        let has_focus =
            if app.compare.is_some() { pane == Pane::Term && app.runs.alone == Some(side) } else { pane == app.focus };
        if app.compare.is_some() && pane == Pane::Term {
            content.title = Line::new(&session.program.semantics.rules.name, Role::Heading)
                .and(position(session, app.proving.verifier()).indented(2));
        }
        // The Term pane has the focus at the start, and is not made to look special for that.
        let is_marked = has_focus && (pane != Pane::Term || app.compare.is_some());
        let title = if is_marked { Line::new("▸ ", Role::Key).and(content.title) } else { content.title };
        let note = [(first > 0, "↑"), (first < last, "↓"), (last > 0, "more")]
            .into_iter()
            .filter_map(|(is_so, word)| is_so.then_some(word));
        canvas.frame(
            area,
            trim,
            &title,
            &Line::faint(note.collect::<Vec<_>>().join(" ")),
            if is_marked { Paint::Focus } else { Paint::Border },
        );
        if pane == Pane::Term {
            canvas.term(inner, &content.lines[first..])
        } else {
            canvas.lines(inner, &content.lines[first..])
        }
        app.targets.push((area, Target::Pane(if app.compare.is_some() { Pane::Term } else { pane })));
        if pane == Pane::Redex
            && is_led
            && app.quiz.is_none()
            && session.choices().is_some_and(|(steps, _)| steps.len() > 1)
        {
            app.targets.push((inner, Target::Choices(first)));
        }
    }
}

fn draw_timeline(app: &mut App, canvas: &mut Canvas, area: Rect) {
    let (step, furthest) = (app.runs.step(), app.runs.furthest());
    let count = format!("{} / {}", grouped(step), grouped(furthest));
    // The count has room to grow, so that the bar keeps its length.
    let width = usize::from(area.width).saturating_sub(2 + (2 * grouped(furthest).len() + 3).max(9));
    let at = column_of(app, step, width);
    if width > 2 {
        let x = canvas.paint(area.x, area.y, &format!("{}●", "━".repeat(at)), Paint::Timeline);
        canvas.paint(x, area.y, &"─".repeat(width - at - 1), Paint::Border);
        let parted = app.runs.parting.as_ref().and_then(|parting| parting.step).filter(|parted| *parted <= furthest);
        if let Some(column) = parted.map(|parted| column_of(app, parted, width)).filter(|column| *column != at) {
            canvas.paint(area.x + column as u16, area.y, "◆", Paint::Role(Role::Bad));
        }
        app.targets.push((Rect { width: width as u16, ..area }, Target::Timeline));
    }
    canvas.paint(area.right().saturating_sub(count.len() as u16), area.y, &count, Paint::Role(Role::Faint));
}

/// The column of `step` on a timeline this wide, which spans only the steps that have been visited.
fn column_of(app: &App, step: u64, width: usize) -> usize {
    (u128::from(step) * width.saturating_sub(1) as u128 / u128::from(app.runs.furthest().max(step).max(1))) as usize
}

fn draw_prompt(app: &App, canvas: &mut Canvas, upper: Rect, lower: Rect) -> Option<Position> {
    let prompt = app.prompt.as_ref()?;
    canvas.line(upper, &advice(app, &prompt.question));
    let label = Line::new(prompt.label(), Role::Key);
    let visible = |text: String| Line::plain(printable(&text.replace('\n', " ")));
    let (typed, cursor) = (prompt.input.value().chars(), prompt.input.cursor());
    let (before, after) = (visible(typed.clone().take(cursor).collect()), visible(typed.skip(cursor).collect()));
    let hidden = (label.width() + before.width() + 2).saturating_sub(lower.width.into());
    let head = label.and(before.split(hidden).1);
    let column = head.width() as u16;
    canvas.line(lower, &head.and(after));
    Some(Position::new(lower.x + column.min(lower.width), lower.y))
}

/// Returns how many rows it has taken, at the foot of `body`.
fn draw_problem(canvas: &mut Canvas, body: Rect, problem: &Diagnostic, note: &str) -> u16 {
    let trim = trim_for(body);
    let width = usize::from(trim.inner(body).width);
    let line = |(index, text): (usize, &str)| {
        let line = Line::new(text.replace('\t', " "), if index == 0 { Role::Bad } else { Role::Plain });
        if index == 0 || text.trim_start().starts_with('=') { line.wrapped(width, 2) } else { vec![line] }
    };
    let rendered = problem.render(width);
    let lines: Vec<Line> = rendered.lines().enumerate().filter(|(_, text)| text.trim() != "|").flat_map(line).collect();
    let height = (lines.len() as u16).saturating_add(body.height - trim.inner(body).height).min(body.height);
    let area = Rect { y: body.bottom() - height, height, ..body };
    canvas.clear(area);
    canvas.frame(area, trim, &Line::new("Error", Role::Bad), &Line::faint(note), Paint::Role(Role::Bad));
    canvas.lines(trim.inner(area), &lines);
    height
}
