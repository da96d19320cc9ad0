//! Puts a frame together.

use super::app::{App, Scroll, Target};
use super::arrange::{Placed, sides};
use super::canvas::{Canvas, Trim};
use super::chrome::position;
use super::panes::{Content, Pane, Room, Scene};
use super::theme::Paint;
use crate::render::{Line, grouped};
use crate::syntax::{Diagnostic, Role, printable};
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

impl App {
    /// Returns where the cursor goes, if the user is typing.
    pub fn draw(&mut self, buffer: &mut Buffer) -> Option<Position> {
        let (area, theme) = (buffer.area, self.themes.current.clone());
        let mut canvas = Canvas { buffer, theme: &theme };
        canvas.clear(area);
        self.targets.clear();
        if area.width < LEAST_SIZE.0 || area.height < LEAST_SIZE.1 {
            canvas.lines(area, &Line::plain("The window is too small. q quits.").wrapped(area.width.into(), 0));
            return None;
        }
        let (width, body) = (usize::from(area.width) - 2, Rect { y: area.y + 1, height: area.height - 3, ..area });
        canvas.line(row(area, area.y), &self.header(width));
        if self.view.is_some() {
            self.draw_view(&mut canvas, body);
        } else if self.compare.is_some() {
            canvas.line(row(area, body.y), &self.banner(width));
            let halves = sides(Rect { y: body.y + 1, height: body.height - 1, ..body });
            for (side, half) in halves.into_iter().enumerate() {
                let placed = if self.is_zoomed {
                    vec![(Pane::Term, half, trim_for(half))]
                } else {
                    self.needs[side].arrange_side(half)
                };
                self.draw_panes(&mut canvas, side, placed);
            }
        } else {
            let placed = if self.is_zoomed {
                vec![(self.focus, body, trim_for(body))]
            } else {
                self.needs[0].arrange(
                    body,
                    if self.quiz.is_some() && self.focus == Pane::Term { Pane::Redex } else { self.focus },
                )
            };
            self.draw_panes(&mut canvas, 0, placed);
        }
        if let Some(problem) = self.prompt.as_ref().and_then(|prompt| prompt.error.as_ref()).or(self.problem.as_ref()) {
            draw_problem(&mut canvas, body, problem, self.prompt.is_none());
        }
        if self.prompt.is_some() {
            return self.draw_prompt(&mut canvas, row(area, area.bottom() - 2), row(area, area.bottom() - 1));
        }
        self.draw_timeline(&mut canvas, row(area, area.bottom() - 2));
        canvas.line(row(area, area.bottom() - 1), &self.footer(width));
        None
    }

    fn draw_view(&mut self, canvas: &mut Canvas, area: Rect) {
        let trim = trim_for(area);
        let inner = trim.inner(area);
        let Some(page) = self.page(inner.width.into(), inner.height.into()) else { return };
        canvas.frame(area, trim, &page.title, &page.note, Paint::Focus);
        canvas.lines(inner, &page.lines);
        self.targets.push((inner, page.first_row.map_or(Target::Pane(self.focus), Target::Rows)));
    }

    fn draw_panes(&mut self, canvas: &mut Canvas, side: usize, mut placed: Placed) {
        let session = &self.runs.sessions[side];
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
        let mut scene =
            Scene::new(session, self.folds && !session.program.semantics.rules.proves(), self.proving.verifier());
        scene.secret = self.quiz.as_ref().and_then(|quiz| quiz.pointer().cloned());
        let is_led = self.runs.alone.unwrap_or(0) == side;
        for (pane, area, trim) in placed.into_iter().filter(|(_, area, _)| !area.is_empty()) {
            let inner = trim.inner(area);
            let scroll = if pane == self.focus && is_led { self.scroll } else { Scroll::Following };
            let room = Room {
                width: inner.width.into(),
                height: inner.height.into(),
                is_scrolling: scroll != Scroll::Following,
            };
            let mut content = self.content(&scene, pane, room);
            let last = content.lines.len().saturating_sub(room.height);
            let following = (content.anchor + 1).saturating_sub(room.height);
            let first = match scroll {
                Scroll::Following => following,
                Scroll::Begun(by) => content.anchor.saturating_sub(room.height / 2).min(last).saturating_add_signed(by),
                Scroll::At(first) => first,
            };
            let first = first.min(last);
            if room.is_scrolling {
                self.scroll = Scroll::At(first);
            }
            let has_focus = if self.compare.is_some() {
                pane == Pane::Term && self.runs.alone == Some(side)
            } else {
                pane == self.focus
            };
            if self.compare.is_some() && pane == Pane::Term {
                content.title = Line::new(&session.program.semantics.rules.name, Role::Heading)
                    .and(position(session, self.proving.verifier()).indented(2));
            }
            // The Term pane has the focus at the start, and is not made to look special for that.
            let is_marked = has_focus && (pane != Pane::Term || self.compare.is_some());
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
            self.targets.push((area, Target::Pane(if self.compare.is_some() { Pane::Term } else { pane })));
            if pane == Pane::Redex
                && is_led
                && self.quiz.is_none()
                && session.choices().is_some_and(|(steps, _)| steps.len() > 1)
            {
                self.targets.push((inner, Target::Choices(first)));
            }
        }
    }

    fn content(&self, scene: &Scene, pane: Pane, room: Room) -> Content {
        match (&self.quiz, pane) {
            (Some(quiz), Pane::Redex) if quiz.pointer().is_some() || quiz.is_answered() => quiz.question(scene, room),
            (Some(quiz), Pane::Rule) if quiz.pointer().is_some() => quiz.options(scene.session, room),
            _ => scene.content(pane, room),
        }
    }

    fn draw_timeline(&mut self, canvas: &mut Canvas, area: Rect) {
        let (step, furthest) = (self.runs.step(), self.runs.furthest());
        let count = format!("{} / {}", grouped(step), grouped(furthest));
        // The count has room to grow, so that the bar keeps its length.
        let width = usize::from(area.width).saturating_sub(2 + (2 * grouped(furthest).len() + 3).max(9));
        let at = self.column_of(step, width);
        if width > 2 {
            let x = canvas.paint(area.x, area.y, &format!("{}●", "━".repeat(at)), Paint::Timeline);
            canvas.paint(x, area.y, &"─".repeat(width - at - 1), Paint::Border);
            let parted =
                self.runs.parting.as_ref().and_then(|parting| parting.step).filter(|parted| *parted <= furthest);
            if let Some(column) = parted.map(|parted| self.column_of(parted, width)).filter(|column| *column != at) {
                canvas.paint(area.x + column as u16, area.y, "◆", Paint::Role(Role::Bad));
            }
            self.targets.push((Rect { width: width as u16, ..area }, Target::Timeline));
        }
        canvas.paint(area.right().saturating_sub(count.len() as u16), area.y, &count, Paint::Role(Role::Faint));
    }

    fn draw_prompt(&self, canvas: &mut Canvas, upper: Rect, lower: Rect) -> Option<Position> {
        let prompt = self.prompt.as_ref()?;
        canvas.line(upper, &self.advice(&prompt.question));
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
}

fn draw_problem(canvas: &mut Canvas, body: Rect, problem: &Diagnostic, can_be_dismissed: bool) {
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
    let note =
        if can_be_dismissed { Line::faint("the run above is the last good one · Esc") } else { Line::default() };
    canvas.frame(area, trim, &Line::new("Error", Role::Bad), &note, Paint::Role(Role::Bad));
    canvas.lines(trim.inner(area), &lines);
}
