//! What each pane says, as lines that fit it. A pane sees only the scene.

mod code;
mod content;
mod machine;
mod proof;
mod quiz;
mod redex;
mod rule;
mod source;
mod state;
mod term;
mod transitions;

pub use content::Room;
pub use term::outline;

use super::steps::{STEP_REACH, step_line};
use crate::engine::{Ahead, End, View};
use crate::render::{Line, Verdicts, grouped};
use crate::tui::state::{EarlierStep, Pane, Quiz, Scene};
use content::{Content, spaced};
use std::cell::RefCell;

pub fn content(scene: &Scene, quiz: Option<&Quiz>, pane: Pane, room: Room) -> Content {
    let asked = quiz.and_then(|quiz| quiz::content(quiz, scene, pane, room));
    if let Some(content) =
        asked.or_else(|| proof::content(scene, pane, room)).or_else(|| machine::content(scene, pane, room))
    {
        return content;
    }
    match (pane, scene.session.end()) {
        (Pane::Assertions, _) => proof::assertions(scene, room),
        (Pane::Term, _) => code::content(scene, room).unwrap_or_else(|| term::content(scene, room)),
        (Pane::Source, _) => source::content(scene, room),
        (Pane::Derivation, _) => match scene.session.next_step().filter(|_| scene.secret.is_none()) {
            Some(step) => transitions::tree(scene, step, room),
            None => Content::new("Derivation", Vec::new()),
        },
        (Pane::Trail, _) => trail(scene, room),
        (Pane::Environment, _) => state::environment(scene, room),
        (Pane::Store, _) => state::store(scene, room),
        (Pane::Redex | Pane::Rule, Some(end)) => ending(scene, end, room),
        (Pane::Redex | Pane::Rule, None) if scene.session.program.semantics.rules.is_labelled() => {
            match scene.session.choices() {
                Some((steps, chosen)) if pane == Pane::Redex => transitions::content(scene, steps, chosen, room),
                choices => choices
                    .map(|(steps, chosen)| transitions::derivation(scene, &steps[chosen], room))
                    .unwrap_or_default(),
            }
        }
        (Pane::Redex, None) => redex::content(scene, room),
        (Pane::Rule, None) => rule::content(scene, room),
    }
}

fn trail(scene: &Scene, room: Room) -> Content {
    let first = scene.session.step.saturating_sub(room.height as u64);
    let (session, margin) = (scene.session, grouped(scene.session.step).len());
    let (width, folds) = (room.width.saturating_sub(margin + 2), scene.writer.is_folding());
    let mut written = scene.earlier_lines.map(RefCell::take).unwrap_or_default();
    let line = |(step, view): (u64, View)| {
        let choice = if let Ahead::Steps(all) = &view.ahead { session.run.chooser().pick(step, all.len()) } else { 0 };
        let key = EarlierStep { step, term: view.term.hash_code(), choice, width, folds };
        let text = written.remove(&key).unwrap_or_else(|| step_line(session, &view, step, folds, width));
        scene.earlier_lines.inspect(|kept| drop(kept.borrow_mut().insert(key, text.clone())));
        Line::faint(format!("{:>margin$}  ", grouped(step))).and(text)
    };
    let views = session.run.earlier_views(first..session.step, STEP_REACH);
    Content::new("Earlier steps", (first..).zip(views).map(line).collect())
}

fn ending(scene: &Scene, end: &End, room: Room) -> Content {
    if scene.session.awaits_input() {
        let text = match scene.session.program.semantics.rules.is_labelled() {
            _ if !scene.takes_keys => "The program reads, and the recording was given no input for it.",
            true => "Only an input is possible. A step asks you for the message.",
            false => "The program reads, and no input is left. A step asks for some. Without it, the term is stuck.",
        };
        return Content::new("Rule", spaced(vec![Line::plain(text).wrapped(room.width, 0)], room.height));
    }
    let verdicts = Verdicts { first: scene.session.original_type(), last: scene.session.current_type() };
    let parts = scene.explainer(room.width).paragraph(end, &scene.session.view.term, verdicts, room.width);
    Content::new("Rule", spaced(parts, room.height))
}
